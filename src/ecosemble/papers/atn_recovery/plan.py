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


def published_fits(settings: Settings, name: str) -> dict[str, tuple[str, Settings, int]]:
    """Each fit of this data set by CMA-ES: its method, its budget, and its draw of the noise.

    They are named as `read_fits` says. Draw 0 is the data set's own.
    """
    fits: dict[str, tuple[str, Settings, int]] = {}
    large, comparison = is_large(settings, name), settings["comparison"]
    compared = name in comparison["data_sets"] if comparison["data_sets"] else not large
    for method, calls in settings["large"]["calls"].items():
        budget = settings["training"] | ({"calls": calls} if large else {})
        further = settings["further_ols_draws"] if method == "ols" else 0
        count = settings["large"]["noise_draws"] if large else settings["noise_draws"] + further
        series = {method: (budget, count)}
        for other in comparison["training"] if compared else []:
            series[f"{method}_{other['offspring']}"] = other, comparison["noise_draws"]
        for label, (budget, count) in series.items():
            fits |= {f"{label}.{draw}" if draw else label: (method, budget, draw) for draw in range(count)}
    return fits


def replicate_batches(settings: Settings) -> list[str]:
    """The first and last replicate of each job, as in 0-9."""
    count, per_job = settings["coverage"]["replicates"], settings["coverage"]["per_job"]
    return [f"{first}-{min(first + per_job, count) - 1}" for first in range(0, count, per_job)]
