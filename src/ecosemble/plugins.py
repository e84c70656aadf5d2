"""Registries of plug-ins. `sources.py` reads their lines as imports, so an edit to a plug-in is noticed."""

import importlib
from typing import Any


def registry(*modules: str) -> dict[str, Any]:
    """Each module's `KIND`, by its key and in this order."""
    kinds = [importlib.import_module(module).KIND for module in modules]
    return {kind.key: kind for kind in kinds}
