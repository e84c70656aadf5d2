"""The models that a study can name."""

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.plugins import registry

MODELS: dict[str, ModelKind] = registry(
    "ecosemble.dynamics.models.lotka_volterra",
    "ecosemble.dynamics.models.gompertz",
    "ecosemble.dynamics.models.bimler_baker",
    "ecosemble.dynamics.models.sublinear",
    "ecosemble.dynamics.models.saturating",
    "ecosemble.dynamics.models.allometric_web",
)
