"""What the library must know of a model, besides its rates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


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
