"""A study as it was understood: checked, and in the network's order."""

import hashlib
import json
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecosemble.events.action import Action
from ecosemble.evidence.kind import Evidence
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools
from ecosemble.sampling.problem import Problem


class Candidate(NamedTuple):
    """One of the problems that a study compares."""

    key: str  # its name in files
    title: str
    problem: Problem
    code: str  # the text of a user's file, and of the modules beside it that it imports


@dataclass(frozen=True)
class Study:
    source: str  # for messages
    title: str
    note: str
    settings: dict[str, Any]  # as they were written
    network: Network
    candidates: tuple[Candidate, ...]
    today: Bools  # the species that are there
    evidence: tuple[Evidence, ...]
    actions: tuple[Action, ...]
    horizon: float
    time_unit: str
    size: int
    seed: int
    sampler: str
    max_evaluations: int | None
    files: tuple[Path, ...]  # that it names

    def candidate(self, key: str) -> Candidate:
        return next(one for one in self.candidates if one.key == key)

    def sampling_digest(self, key: str) -> str:
        """Changes with all that this model's ensemble depends on, and with nothing else."""
        candidate = self.candidate(key)
        problem = candidate.problem
        model = [problem.network.species, problem.network.signs, problem.model.equation, candidate.code]
        request = [self.size, self.seed, self.sampler, self.max_evaluations]
        return digest([model, problem.prior, problem.evidence, problem.today, request])

    @property
    def at_rest(self) -> bool:
        """Whether today is an equilibrium."""
        return "initial" not in self.candidates[0].problem.added

    @property
    def removed(self) -> Bools:
        """The species that some action sets to 0."""
        return np.any([np.zeros_like(self.today), *(action.removed for action in self.actions)], axis=0)

    def known_words(self) -> list[str]:
        return [sentence for piece in self.evidence for sentence in piece.words()]

    def actions_digest(self) -> str:
        return digest([self.actions, self.horizon])


def digest(parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return [type(value).__name__, vars(value)]
    return value.tolist() if hasattr(value, "tolist") else repr(value)
