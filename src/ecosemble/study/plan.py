"""A study as it was understood: checked, and in the network's order."""

import hashlib
import json
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecosemble.events.action import Action
from ecosemble.events.kind import Step
from ecosemble.evidence.series.history import going_on
from ecosemble.evidence.series.records import Series
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.priors.prior import PriorKind
from ecosemble.priors.species_table import SpeciesFacts
from ecosemble.sampling.problem import Problem


class Candidate(NamedTuple):
    """One of the problems that a study compares."""

    key: str  # its name in files
    title: str
    problem: Problem
    code: str  # the text of a user's file, and of the modules beside it that it imports
    kind: PriorKind

    @property
    def labels(self) -> dict[str, str]:
        """Its columns in every table."""
        return {"model": self.problem.model.title, "prior": self.kind.key}


@dataclass(frozen=True)
class Study:
    source: str  # for messages
    title: str
    note: str
    settings: dict[str, Any]  # as they were written
    network: Network
    facts: SpeciesFacts
    candidates: tuple[Candidate, ...]
    today: Bools  # the species that are there
    actions: tuple[Action, ...]
    goals: dict[int, int]  # the species that matter, each with 1 if it should rise and -1 if it should fall
    gone_below: Floats
    horizon: float
    time_unit: str
    size: int
    seed: int
    sampler: str
    max_evaluations: int | None
    files: tuple[Path, ...]  # that it names
    series: Series | None = None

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
        return self.candidates[0].problem.at_rest

    @property
    def ongoing(self) -> list[Step]:
        """The series' events that have begun and not ended."""
        if self.series is None:
            return []
        site = self.series.starts[0]
        return going_on(self.series.records.sites[site], self.series.fitted.ends[site])

    @property
    def removed(self) -> Bools:
        """The species that some action, or a threshold, may set to 0."""
        return np.any([self.gone_below > 0, *(action.removed for action in self.actions)], axis=0)

    def known_words(self) -> list[str]:
        pieces = (piece for candidate in self.candidates for piece in candidate.problem.evidence)
        return list(dict.fromkeys(sentence for piece in pieces for sentence in piece.words()))

    def at_new_equilibrium(self, action: Action) -> bool:
        """Whether it is judged where a small press leads in the long run, and not at the horizon."""
        return action.small_press and self.at_rest

    def actions_digest(self) -> str:
        return digest([self.actions, self.horizon, self.goals, self.gone_below, self.ongoing])


def digest(parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return [type(value).__name__, vars(value)]
    return value.tolist() if hasattr(value, "tolist") else repr(value)
