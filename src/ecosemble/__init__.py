"""Ensemble ecosystem modelling. The names in `__all__` are the public interface; the modules are not."""

import importlib
from typing import Any

__version__ = "0.2.0"

# Loaded on first use, so that a command imports only what it needs.
_HOMES = {
    "EcosembleError": "errors",
    "InputError": "errors",
    "SamplingError": "errors",
    "Network": "network.network",
    "read_network": "network.reading",
    "Ensemble": "sampling.ensemble",
    "sample": "sampling.interface",
    "Constraints": "evidence.constraints",
    "sample_constrained": "sampling.interface",
    "load_ensemble": "sampling.ensemble_file",
    "save_ensemble": "sampling.ensemble_file",
    "compare": "analysis.comparison",
    "forecast": "actions.forecast",
    "pulse": "actions.pulse",
    "run_study": "study.run",
    "sloppiness": "analysis.sloppiness",
    "fit_food_web": "fit.interface",
    "combine_simulators": "combine.interface",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ecosemble' has no attribute '{name}'")
    return getattr(importlib.import_module(f"ecosemble.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
