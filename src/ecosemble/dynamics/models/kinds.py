"""The forms of model that a study can choose, and what each asks of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

LOTKA_VOLTERRA, GOMPERTZ, BIMLER_BAKER, SUBLINEAR, USER = range(5)


@dataclass(frozen=True)
class Form:
    """`own` holds the further parameters, which each species has, with their default priors."""

    code: int
    title: str
    equation: str
    own: Mapping[str, tuple[float, float] | None] = field(default_factory=dict)
    takes_absence: bool = True  # whether a population can be 0
    takes_efficiency: bool = True  # whether a gain and a loss are in the same units
    takes_self_limitation: bool = True
    load_function: Callable[[], Callable[..., Any]] | None = None  # of a user's own form


FORMS = {
    "lotka_volterra": Form(LOTKA_VOLTERRA, "Lotka-Volterra", "g = r + Σ α·n"),
    "gompertz": Form(GOMPERTZ, "Gompertz", "g = r + Σ α·log n", takes_absence=False, takes_efficiency=False),
    "bimler_baker": Form(
        BIMLER_BAKER,
        "Bimler-Baker",
        "g = r·(1 − exp(−baseline − Σ⁺ α·n)) + Σ⁻ α·n",
        {"baseline": (0.0, 1.0)},
        takes_efficiency=False,
    ),
    # The exponent is that of Hatton et al. 2024, and the death rates are those of Cicchini 2025.
    "sublinear": Form(
        SUBLINEAR,
        "Sublinear",
        "g = r·n^(exponent − 1) − death + Σ α·n",
        {"death": (1.0, 3.0), "exponent": (0.75, 0.75)},
        takes_self_limitation=False,
    ),
}
