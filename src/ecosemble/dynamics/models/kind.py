"""What the library must know of a model, besides its rates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal, Protocol

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, compile_methods


class Matching(Protocol):
    """A NamedTuple, through which a prior that draws Lotka-Volterra models serves another model."""

    def match(self, parameters: Floats, abundance: Floats, rates: Floats, pace: Floats) -> None:
        """Turn Lotka-Volterra's parameters into those of a like model of this kind, in place.

        `rates` are the per-capita rates at `abundance`, and `pace` is how fast each species changes.
        """


compile_methods(Matching)


@dataclass(frozen=True)
class ModelKind:
    key: str  # in study files and ensemble files
    title: str
    equation: str
    # From (growth, links, link_index, *own) to a `Model`. It must keep those arrays, and not copies of them:
    # each member is loaded by writing into them.
    build: Callable[..., tuple[Any, ...]]
    # The further parameters, which each species has, with their default priors.
    own: Mapping[str, tuple[float, float] | None] = field(default_factory=dict)
    # Where g = r + A·n or g = r + A·log n, the equilibrium is the solution of a linear system.
    linear_in: Literal["abundance", "log abundance"] | None = None
    takes_absence: bool = True  # whether a population can be 0
    takes_efficiency: bool = True  # whether a gain and a loss are in the same units
    takes_self_limitation: bool = True
    needs_positive_growth: bool = False
    load_function: Callable[[], Callable[..., Any]] | None = None  # a user's own, which may link any species
    growth_is_unfed: bool = False  # whether r is the rate of a rare species that is alone
    starves_consumers: bool = False  # whatever the prior
    least: Mapping[str, float] = field(default_factory=dict)  # that some further parameters can be
    # What `build` gets as `link_index`, if it needs further columns.
    wiring: Callable[[Network], Ints] = attrgetter("link_index")  # A lambda could not go in a checkpoint.
    # From the wiring to a `Matching`. Without one, Lotka-Volterra's growth rates and strengths serve.
    matching: Callable[[Ints], tuple[Any, ...]] | None = None
    # The further parameters that it works out, each from a share that is drawn in this range.
    matched: Mapping[str, tuple[float, float]] = field(default_factory=dict)
