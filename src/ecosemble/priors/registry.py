"""The kinds of prior that a study can name."""

from ecosemble.plugins import registry
from ecosemble.priors.prior import PriorKind

PRIORS: dict[str, PriorKind] = registry(
    "ecosemble.priors.uniform",
    "ecosemble.priors.balanced",
    "ecosemble.priors.qualitative",
    "ecosemble.priors.centred",
)
