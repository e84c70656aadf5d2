"""From the study's settings to its data sets and fits. The workflow imports this, so it needs no NumPy."""

from typing import Any

from ecosemble.errors import InputError, suggestion

Settings = dict[str, Any]
LARGE = 15


def data_sets(settings: Settings) -> dict[str, Settings]:
    """Each data set by name: its web's settings, with a single noise level."""
    names = [web["name"] for web in settings["webs"]]
    if len(set(names)) < len(names):
        raise InputError("atn_recovery.webs: two webs have the same name. Give each its own.")
    found = {
        f"{web['name']}_cv{noise:g}": web | {"noise": noise}
        for web in settings["webs"]
        for noise in web["noise"]
    }
    mentions = {
        "shown": [settings["shown"]],
        "comparison.data_sets": settings["comparison"]["data_sets"] or [],
        "disturbed": settings["disturbed"],
    }
    for key, mentioned in mentions.items():
        for name in mentioned:
            if name not in found:
                raise InputError(
                    f"atn_recovery.{key}: there is no data set '{name}'. {suggestion(name, found)}"
                )
    for name in [settings["shown"], *settings["disturbed"]]:
        if not (settings["large"] if found[name]["guilds"] > LARGE else settings)["posterior"]:
            raise InputError(f"atn_recovery: {name} is shown or disturbed, so its posterior cannot be null.")
    if not settings["coverage"]["posterior"]:
        raise InputError("atn_recovery.coverage.posterior cannot be null. Give size, chains and max_steps.")
    offspring = [
        budget["offspring"] for budget in [settings["training"], *settings["comparison"]["training"]]
    ]
    if len(set(offspring)) < len(offspring):
        raise InputError("atn_recovery.comparison.training: give each fit another number of offspring.")
    return found


def is_large(settings: Settings, name: str) -> bool:
    return data_sets(settings)[name]["guilds"] > LARGE


def effort(settings: Settings, name: str) -> Settings | None:
    """What the calibrated posterior may spend on this data set, or None to leave it out."""
    return (settings["large"] if is_large(settings, name) else settings)["posterior"]


def budgets(settings: Settings, name: str) -> dict[str, list[Settings]]:
    """What CMA-ES may spend on this data set, by method. The first of each is the main fit."""
    listed = settings["comparison"]["data_sets"]
    compared = name in listed if listed else not is_large(settings, name)
    others = settings["comparison"]["training"] if compared else []
    return {
        method: [settings["training"] | ({"calls": calls} if is_large(settings, name) else {}), *others]
        for method, calls in settings["large"]["calls"].items()
    }


def noise_draws(settings: Settings, name: str) -> dict[str, int]:
    """How many draws of the noise each published method is fitted to. The first is the data set's own."""
    if is_large(settings, name):
        return dict.fromkeys(["vi", "ols"], settings["large"]["noise_draws"])
    return {"vi": settings["noise_draws"], "ols": settings["noise_draws"] + settings["further_ols_draws"]}


def replicate_batches(settings: Settings) -> list[str]:
    """The first and last replicate of each job, as in 0-9."""
    count, per_job = settings["coverage"]["replicates"], settings["coverage"]["per_job"]
    return [f"{first}-{min(first + per_job, count) - 1}" for first in range(0, count, per_job)]
