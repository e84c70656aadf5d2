"""The pipeline's settings: each study's defaults at the chosen scale, under the user's changes."""

from collections.abc import Sequence
from pathlib import Path

from ecosemble.pipeline.project import config_file
from ecosemble.tables.settings import Settings, checked, merged, read_yaml

_CHANGES = {"type": ["object", "null"]}
_SCALES = {
    "description": "It holds every setting under 'standard', and what 'smoke' and 'paper' change.",
    "required": ["standard"],
    "properties": {"standard": {"type": "object"}, "smoke": _CHANGES, "paper": _CHANGES},
}


def resolve_config(project: Path, studies: Sequence[str], overrides: Settings) -> Settings:
    """Later layers win: standard, the chosen scale, config/config.yaml, then the command line.

    An install's files lie under those of the working folder, which may lack the keys of later releases.
    The result is checked after each layer, so that an error names the layer that brought it.
    """
    schemas = project / "workflow" / "schemas"
    layers = [(file, read_yaml(file)) for file in _packaged_and_own(project, "config/config.yaml")]
    layers.append(("--config or --configfile", overrides))

    general_schema = read_yaml(schemas / "config.schema.yaml")
    general_schema["properties"] |= {study: {"type": "object"} for study in studies}
    config = _layered(layers, general_schema)

    for study in studies:
        defaults = []
        for file in _packaged_and_own(project, f"config/scales/{study}.yaml"):
            scales = checked(read_yaml(file), _SCALES, file)
            defaults.append((file, merged(scales["standard"], scales.get(config["scale"]) or {})))
        changes = [(f"{source}, under {study}", layer.get(study, {})) for source, layer in layers]
        config[study] = _layered([*defaults, *changes], read_yaml(schemas / f"{study}.schema.yaml"))
    return config


def _packaged_and_own(project: Path, path: str) -> list[str]:
    """In a checkout they are one file."""
    files = (str(project / path), config_file(project, path))
    return list({Path(file).resolve(): file for file in files}.values())


def _layered(layers: Sequence[tuple[str, Settings]], schema: Settings) -> Settings:
    settings: Settings = {}
    for source, layer in layers:
        settings = checked(merged(settings, layer), schema, source)
    return settings
