"""A study as it was understood: checked, and in the network's order."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ecosemble.dynamics.interventions import Intervention
from ecosemble.dynamics.models.kinds import Form
from ecosemble.evidence.constraints import Constraints
from ecosemble.network.network import Network
from ecosemble.sampling.knowledge import JointPrior, Knowledge


class Action(NamedTuple):
    name: str
    words: str
    intervention: Intervention


class Candidate(NamedTuple):
    """One of the models that a study compares."""

    key: str  # its name in files
    form: Form
    network: Network  # with the links that this form has
    prior: JointPrior
    code: str  # the text of a user's file, and of the modules beside it that it imports


class Known(NamedTuple):
    knowledge: Knowledge
    constraints: Constraints  # the part that `sample_constrained` also takes
    words: list[str]


@dataclass(frozen=True)
class Study:
    source: str  # for messages
    title: str
    note: str
    settings: dict[str, Any]  # as they were written
    network: Network
    candidates: tuple[Candidate, ...]
    known: Known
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
        network, form = candidate.network, candidate.form
        model = [network.species, network.signs, form.code, form.equation, candidate.code]
        request = [self.size, self.seed, self.sampler, self.max_evaluations]
        return digest([model, candidate.prior, self.known.knowledge, request])

    def actions_digest(self) -> str:
        return digest([self.actions, self.horizon])


def digest(parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
