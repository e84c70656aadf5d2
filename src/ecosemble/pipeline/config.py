"""The pipeline's settings: each study's defaults at the chosen scale, under the user's changes."""

import os
from collections.abc import Sequence
from pathlib import Path

from ecosemble.tables.settings import Settings, checked, merged, read_yaml


def resolve_config(project: Path, studies: Sequence[str], overrides: Settings) -> Settings:
    """Later layers win: standard, the chosen scale, config/config.yaml, then the command line.

    The result is checked after each layer, so that an error names the layer that brought it.
    """
    schemas = project / "workflow" / "schemas"
    own_file = project / "config" / "config.yaml"
    layers = [(os.path.relpath(own_file), read_yaml(own_file)), ("--config or --configfile", overrides)]

    general_schema = read_yaml(schemas / "config.schema.yaml")
    general_schema["properties"] |= {study: {"type": "object"} for study in studies}
    config = _layered(layers, general_schema)

    for study in studies:
        scales_file = project / "config" / "scales" / f"{study}.yaml"
        scales = read_yaml(scales_file)
        defaults = merged(scales["standard"], scales.get(config["scale"]) or {})
        changes = [(f"{source}, under {study}", layer.get(study, {})) for source, layer in layers]
        schema = read_yaml(schemas / f"{study}.schema.yaml")
        config[study] = _layered([(os.path.relpath(scales_file), defaults), *changes], schema)
    return config


def _layered(layers: Sequence[tuple[str, Settings]], schema: Settings) -> Settings:
    settings: Settings = {}
    for source, layer in layers:
        settings = checked(merged(settings, layer), schema, source)
    return settings
