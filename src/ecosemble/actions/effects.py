"""The futures of an ensemble under an action, and the tables that say what it does."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.actions.changes import directions
from ecosemble.actions.noise import noise_of
from ecosemble.actions.simulate import simulate
from ecosemble.dynamics.schedule import Schedule
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.numerics.quantiles import quantiles
from ecosemble.numerics.threads import in_threads
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble

TIMES = 51

_LEVELS = {"low": 0.025, "quartile_1": 0.25, "median": 0.5, "quartile_3": 0.75, "high": 0.975}
# The members from which forecast bands are drawn, and the numbers that all their paths may take.
_FEWEST_IN_BANDS, _MOST_IN_BANDS, _MOST_NUMBERS = 200, 10_000, 4 * 10**7


class Futures(NamedTuple):
    final: Floats  # members × species, at the horizon. NaN for a member that did not reach it
    paths: Floats  # species × times × evenly thinned members
    status: Ints


def stride_for(ensemble: Ensemble, futures_held: int) -> int:
    """How the members are thinned for the bands, so that this many futures fit in memory together."""
    room = _MOST_NUMBERS // (futures_held * TIMES * ensemble.network.size)
    return -(-len(ensemble) // min(max(room, _FEWEST_IN_BANDS), _MOST_IN_BANDS))


def futures(
    ensemble: Ensemble, schedule: Schedule, times: Floats, stride: int, threads: int | None
) -> Futures:
    """From today's populations."""
    today = ensemble.extra["today"]
    final, status = np.empty(today.shape), np.empty(len(today), np.int64)
    thinned = np.empty((today.shape[1], len(times), len(today[::stride])))
    for part, paths, fates in simulate(
        ensemble.members(), today, times, schedule, threads, noise_of(ensemble)
    ):
        final[part], status[part] = paths[:, -1], fates
        thinned[..., -(-part.start // stride) : -(-part.stop // stride)] = paths[
            -part.start % stride :: stride
        ].T
    return Futures(final, thinned, status)


def outcome_table(roles: dict[str, str], ratios: Floats, gone: Bools, replicate: Ints) -> pd.DataFrame:
    """`ratios` and `gone` are members × the species of `roles`."""
    rows = []
    for (name, role), ratio, lost in zip(roles.items(), ratios.T, gone.T, strict=True):
        row: dict[str, str | float] = {"species": name, "role": role}
        falls, stays, rises = directions(ratio)
        events = {"decline": falls, "halving": ratio <= 0.5, "rise": rises, "no_change": stays}
        for name, happened in events.items():
            row[f"chance_of_{name}"], row[f"chance_of_{name}_error"] = _chance(happened, replicate)
        row["median_change"], row["median_change_error"] = _median(ratio - 1, replicate)
        row["low_change"], row["high_change"] = quantiles(ratio - 1, (0.025, 0.975))
        row["median_decline"], row["median_decline_error"] = _median(1 - ratio[falls], replicate[falls])
        row["chance_of_extinction"], row["chance_of_extinction_error"] = _chance(lost, replicate)
        rows.append(row)
    return pd.DataFrame(rows)


def _chance(happened: np.ndarray, replicate: Ints) -> tuple[float, float]:
    return mean_with_error(happened, replicate) if len(happened) else (np.nan, np.nan)


def _median(values: Floats, replicate: Ints) -> tuple[float, float]:
    """Its error is that of the share below it, carried through the quantiles."""
    if not len(values):
        return np.nan, np.nan
    median = float(quantiles(values, [0.5])[0])
    error = min(mean_with_error(values <= median, replicate)[1], 0.5)
    below, above = quantiles(values, (0.5 - error, 0.5 + error))
    return median, (above - below) / 2


def band_table(
    action: str,
    species: dict[int, str],
    times: Floats,
    measures: Callable[[int], dict[str, Floats]],
    threads: int | None,
) -> pd.DataFrame:
    """`measures` gives those of one species, each as times × members. So few are held at once."""

    def bands_of(number: int) -> dict[str, Floats]:
        return {name: quantiles(paths, list(_LEVELS.values())) for name, paths in measures(number).items()}

    found, parts = in_threads(bands_of, species, threads), []
    for measure in found[0]:
        levels = np.stack([bands[measure] for bands in found], axis=-1).reshape(len(_LEVELS), -1)
        place = {
            "species": np.tile(np.array(list(species.values()), object), len(times)),
            "time": times.repeat(len(species)),
        }
        parts.append(
            labelled(
                pd.DataFrame(dict(zip(_LEVELS, levels, strict=True))), action=action, measure=measure, **place
            )
        )
    return pd.concat(parts, ignore_index=True)


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    return table.assign(**labels)[[*labels, *table.columns]]
