"""Model sloppiness: the combinations of parameters that the constraints pin down most tightly.

The sensitivity matrix is the inverse of the covariance of the logarithms of the parameters' sizes
(Monsalve-Bravo et al. 2022). Each eigenvector v names an eigenparameter, the product of θᵢ^vᵢ.
"""

from dataclasses import dataclass

import numpy as np

from ecosemble.errors import InputError
from ecosemble.numerics.kernels import Floats
from ecosemble.sampling.ensemble import Ensemble


@dataclass(frozen=True, eq=False, repr=False)
class Sloppiness:
    """Eigenparameters, stiffest first. Each row of `exponents` is scaled so that its largest entry is 1."""

    parameter_names: list[str]
    eigenvalues: Floats
    exponents: Floats

    def __repr__(self) -> str:
        return (
            f"<Sloppiness of {len(self.eigenvalues)} parameters. The stiffest combination: {self.formula(0)}>"
        )

    def formula(self, index: int, *, smallest: float = 0.2, most: int = 6) -> str:
        """For example 'r[Turf algae] · r[Macroalgae]^-0.6'.

        Exponents below `smallest` in size are left out. Factors beyond the `most` largest become '…'.
        """
        row = self.exponents[index]
        kept = [k for k in np.argsort(-abs(row), kind="stable") if abs(row[k]) >= smallest]
        factors = [f"{self.parameter_names[k]}^{row[k]:.1f}".removesuffix("^1.0") for k in kept]
        return " · ".join(factors[:most] + ["…"] * (len(factors) > most))

    def log_values(self, parameters: Floats, count: int) -> Floats:
        """The base-10 logarithms of the `count` stiffest eigenparameters, for each row of parameters."""
        used = self.exponents[:count].any(axis=0)
        return np.log10(abs(parameters[:, used])) @ self.exponents[:count, used].T


def sloppiness(ensemble: Ensemble) -> Sloppiness:
    """The combinations of parameters that the evidence pins down, stiffest first.

    Only sizes enter, so a growth rate that takes both signs is analysed without its sign. A parameter that is
    fixed, or that is 0 in some members, is left out.

    Parameters
    ----------
    ensemble : of any model, with more members than parameters.

    Examples
    --------
    >>> import ecosemble
    >>> ensemble = ecosemble.sample(ecosemble.Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), 500)
    >>> len(sloppiness(ensemble).eigenvalues)
    6
    """
    parameters = ensemble.parameters
    varying = (np.ptp(parameters, axis=0) > 0) & (parameters != 0).all(axis=0)
    if len(np.unique(parameters.sum(axis=1))) <= varying.sum() + 1:
        raise InputError(
            f"Sloppiness needs more distinct models than the {len(varying)} parameters, and there are "
            f"{len(ensemble)}. Sample at least {10 * len(varying):,}."
        )
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(np.log(abs(parameters[:, varying])), rowvar=False)))
    exponents = np.zeros((len(variances), len(varying)))
    exponents[:, varying] = (axes / axes[abs(axes).argmax(axis=0), np.arange(len(axes))]).T
    return Sloppiness(ensemble.parameter_names, 1 / variances, exponents)
