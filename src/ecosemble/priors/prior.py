"""What a prior is: a box of coordinates, and perhaps a map from those to a model's parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.io.yaml_files import Settings
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats, Ints, compile_methods
from ecosemble.priors.box import Box
from ecosemble.priors.distributions import Distribution
from ecosemble.priors.species_table import SpeciesFacts


class Transform(Protocol):
    """A NamedTuple. Each thread gets a copy of it, so it may hold scratch arrays."""

    def fill(self, coordinates: Floats, parameters: Floats) -> None:
        """Write the model's parameters: the growth rates, the links, and then its own."""


compile_methods(Transform)


@dataclass(frozen=True)
class Prior:
    box: Box
    transform: tuple[Any, ...] | None = None  # without one, the coordinates are the parameters
    owners: Ints | None = None  # with one: the species whose growth each coordinate belongs to
    kind: str = "uniform"
    words: tuple[str, ...] = ()  # for the page
    link_presence: Floats | None = None  # the chance that each link exists, if any may not
    distributions: tuple[Distribution, ...] = ()  # of the parameters, where they are independent
    cautions: tuple[str, ...] = ()  # what a reader of the results must be told
    typical: Floats | None = None  # each species' median abundance, if the prior starts from one


class Measured(NamedTuple):
    """The scales of a study's series. Each array has an entry per species."""

    abundance: Floats  # its mean. NaN for a species that was not measured
    spread: Floats  # the standard deviation of its logarithm
    pace: Floats  # how fast it changes, per unit of time
    jitter: Floats  # the process noise that would explain all of its changes


class Request(NamedTuple):
    """What a study file gives a kind of prior."""

    network: Network
    model: ModelKind
    priors: Settings
    known: Settings
    today: Bools  # the species that are there
    folder: Path  # of the study
    facts: SpeciesFacts  # from its table of species
    released: Floats  # the most that any action or response releases of each at once
    measured: Measured | None = None


@dataclass(frozen=True)
class PriorKind:
    key: str
    # The keys that it reads under `priors`, and under each species there, besides the models' own parameters.
    keys: Sequence[str]
    species_keys: Sequence[str]
    read: Callable[[Request], tuple[Network, Prior]]  # The network has the links that the models have.
    link_keys: Sequence[str] = ()  # in an entry of `priors.links`
    known_keys: Sequence[str] = ()  # under `known`. With "equilibrium", it sets today's abundances itself
    summary: str = ""  # one sentence for the page

    @property
    def sets_today(self) -> bool:
        return "equilibrium" in self.known_keys
