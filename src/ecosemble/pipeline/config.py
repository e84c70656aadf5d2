"""The pipeline's settings: each target's defaults at the chosen scale, overridden by the user's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ecosemble.io.settings import checked, merged
from ecosemble.io.yaml_files import Settings, read_yaml
from ecosemble.pipeline.project import config_file

_CHANGES = {"type": ["object", "null"]}
_SCALES = {
    "description": "It holds every setting under 'standard', and what 'smoke' and 'paper' change.",
    "required": ["standard"],
    "properties": {"standard": {"type": "object"}, "smoke": _CHANGES, "paper": _CHANGES},
}


def resolve_config(
    project: Path, studies: Sequence[str], overrides: Settings, files: Sequence[Path] = ()
) -> Settings:
    """Merge standard, the chosen scale, config/config.yaml and `overrides`. Each overrides those before it.

    The packaged files are read before the user's own, which may lack keys that later releases added.
    The result is checked after each layer, so that an error names the layer that caused it.
    """
    schemas = project / "workflow" / "schemas"
    layers = [(file, read_yaml(file)) for file in _packaged_and_own(project, "config/config.yaml")]
    layers.append(("--config or --configfile", _read_again(overrides, files)))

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


def _read_again(overrides: Settings, files: Sequence[Path]) -> Settings:
    """Reread as YAML 1.2 the files that Snakemake read as YAML 1.1. Values from --config are kept."""
    from snakemake.common.configfile import load_configfile

    def mended(given: Any, theirs: Any, ours: Any) -> Any:
        if not all(isinstance(value, dict) for value in (given, theirs, ours)):
            return ours if given == theirs else given
        return given | {
            key: mended(given[key], theirs[key], ours[key]) for key in ours if key in theirs and key in given
        }

    for file in files:
        if "__use_yte__" not in (ours := read_yaml(file)):
            overrides = mended(overrides, load_configfile(str(file)), ours)
    return overrides


def _packaged_and_own(project: Path, path: str) -> list[str]:
    """The packaged file, then the working folder's. In a checkout they are the same, and listed once."""
    files = (str(project / path), config_file(project, path))
    return list({Path(file).resolve(): file for file in files}.values())


def _layered(layers: Sequence[tuple[str, Settings]], schema: Settings) -> Settings:
    settings: Settings = {}
    for source, layer in layers:
        settings = checked(merged(settings, layer), schema, source)
    return settings
