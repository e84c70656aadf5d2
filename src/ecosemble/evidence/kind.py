"""What a piece of evidence is: it reads its own keys, describes itself, and gives the sampler stages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.evidence.constraints import Limits
from ecosemble.io.yaml_files import Settings
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats, compile_methods
from ecosemble.priors.prior import Prior

if TYPE_CHECKING:
    from ecosemble.evidence.series.records import Series  # It brings pandas, which is slow to import.

# What a sampler asks of a test:
#   TEST     only whether it is missed by no more than `level`. Any value on the right side of that will do
#   MEASURE  how far it is missed, which is known to be no more than `level`
#   SUMMED   its term in the discrepancy of SMC-EEM. Once past `level`, any larger value will do
# A test that has no short cut and no published term may give the same answer to all three.
TEST, MEASURE, SUMMED = range(3)


class Test(Protocol):
    """A NamedTuple of numbers and contiguous arrays. Each thread has its own, so it may hold scratch."""

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        """A constraint gives 0 if it is met, and infinity if nothing guides a search.

        A likelihood: −log L.
        """


class Smooth(Protocol):
    """What the test of a likelihood may also have, so that NUTS can sample it."""

    def log_likelihood(self, parameters: Floats, gradient: Floats) -> float:
        """Also adds its derivatives to `gradient`."""


compile_methods(Test)
compile_methods(Smooth)


class Stage(NamedTuple):
    """A stage is tested only after those before it, so it may read what they wrote."""

    test: tuple[Any, ...]
    obstacle: str  # what to say if no model passes it
    likelihood: bool = False  # else it is a constraint
    cheap: bool = False  # enough to be tested after every move. A stage that integrates is not
    summed: bool = False  # whether it can be judged while earlier stages are missed, as SMC-EEM does
    states: Mapping[str, Floats] = {}  # the arrays in which it leaves "equilibrium" or "today"

    @property
    def smooth(self) -> bool:
        return hasattr(self.test, "log_likelihood")


@dataclass
class Setting:
    """The problem as its evidence sees it. Each thread has its own."""

    network: Network
    model: ModelKind
    prior: Prior
    today: Bools  # the species that are there
    places: Mapping[str, slice]  # of the evidence's own parameters, in the whole vector
    _equilibria: dict[bytes, Floats] = field(default_factory=dict)

    def equilibrium(self, present: Bools) -> Floats:
        """Where the `Coexistence` of these species leaves their equilibrium, for later stages."""
        return self._equilibria.setdefault(present.tobytes(), np.zeros(self.network.size))

    @property
    def plain_lotka_volterra(self) -> bool:
        """Whether the coordinates are Lotka-Volterra's own parameters, as its fast kernels need."""
        return self.model.linear_in == "abundance" and self.prior.transform is None


class Evidence(ABC):
    """A frozen dataclass of plain values, since a stored ensemble is matched to its study by them."""

    order: ClassVar[int] = 50  # Stages are tested from low to high, and likelihoods after all constraints.
    ends_today: ClassVar[bool] = False  # whether today is where it leaves off, and so is no equilibrium

    @abstractmethod
    def words(self) -> list[str]:
        """Sentences for the page."""

    @abstractmethod
    def stages(self, setting: Setting) -> list[Stage]: ...

    def adjectives(self) -> list[str]:
        """What a model that meets it is, to complete 'no model is ...'."""
        return ["consistent"]

    def own_parameters(self) -> dict[str, Limits]:
        """The uniform priors of any parameters that it adds, such as the initial populations."""
        return {}

    def last_states(
        self, setting: Setting, parameters: Floats, seed: int, threads: int | None
    ) -> Floats | None:
        """Each member's populations today, if they must be drawn and so cannot be left by a stage."""
        return None

    def absences(self) -> Bools | None:
        """The species whose population it ever sets to 0."""
        return None

    def check(self, setting: Setting) -> None:  # noqa: B027
        """Refuse what can be ruled out without sampling."""

    def until(self, share: float) -> Self:
        """Judged over only this share of its period, if it has one."""
        return self


class Known(NamedTuple):
    """What a study file gives a kind of evidence."""

    given: Settings  # its section `known`
    network: Network
    today: Bools
    time_unit: str
    folder: Path
    series: "Series | None" = None  # read beforehand, since the priors need its scales


@dataclass(frozen=True)
class EvidenceKind:
    key: str
    schemas: Callable[[], Settings]  # of the keys that it reads under `known`
    read: Callable[[Known], list[Evidence]]
