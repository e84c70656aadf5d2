"""Fitting a user's web and data, in the user's units."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ecosemble.errors import InputError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.checks import LEAST_VALUES, looks_steady, misfits
from ecosemble.fit.observations import Observations
from ecosemble.fit.posterior import Effort, Posterior, sample_posterior
from ecosemble.fit.simulation import Disturbance
from ecosemble.fit.target import Target
from ecosemble.io.option_names import option
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator
from ecosemble.progress import log

STARTS = ("auto", "steady", "free")
_LONGEST_SPAN = 20_000
_DRAWN_TIMES, _DRAWN_PATHS = 200, 500


@dataclass(frozen=True)
class Assumptions:
    bounds: Bounds
    growth_rate: float = 1.0  # the producers', per unit of the data's time
    start: str = "auto"
    disturbances: tuple[Disturbance, ...] = ()


@dataclass(frozen=True)
class OwnFit:
    posterior: Posterior
    curves: pd.DataFrame  # by guild and time: the median, and 90% intervals of dynamics and observations
    warnings: list[str]

    def parameter_table(self) -> pd.DataFrame:
        """`contraction` is 1 - posterior variance/variance of the uniform prior: 0 if nothing was learnt."""
        posterior, problem = self.posterior, self.posterior.target.problem
        draws, widths = posterior.unknowns, np.diff(problem.ranges, axis=0)[0, problem.unknown]
        low, median, high = np.quantile(draws, (0.05, 0.5, 0.95), axis=0)
        prior_variance = np.append(widths**2 / 12, np.full(draws.shape[1] - len(widths), np.nan))
        columns = {"parameter": posterior.target.names, "mean": draws.mean(axis=0), "sd": draws.std(axis=0)}
        columns |= {
            "q05": low,
            "median": median,
            "q95": high,
            "contraction": 1 - draws.var(axis=0) / prior_variance,
        }
        return pd.DataFrame(columns | {"rhat": posterior.diagnostics.rhat, "ess": posterior.diagnostics.ess})


def fit_own_data(
    web: FoodWeb, data: Observations, assumed: Assumptions, effort: Effort, seed: int, threads: int | None
) -> OwnFit:
    _check(web, data, assumed)
    events, rate = sorted(assumed.disturbances, key=lambda event: event.time), assumed.growth_rate
    steady, warnings = _choose_start(
        data.at(data.times < (events[0].time if events else math.inf)), assumed.start
    )
    scaled = [replace(event, time=rate * event.time) for event in events]
    past = sum(event.time <= data.times[-1] for event in events)
    target = Target(web, replace(data, times=rate * data.times), assumed.bounds, steady, tuple(scaled[:past]))
    log.info(f"Fitting {len(target.names)} unknowns to {data.counts.sum()} values, {described(target)}.")
    posterior = sample_posterior(target, effort, seed, data.typical, threads)

    times = _drawn_times(data, events)
    if early := [time for time in data.blank_times if time < times[0]]:
        warnings.append(f"Nothing is predicted for the {len(early)} blank row(s) before the first value.")
    shown = slice(None, None, math.ceil(len(posterior.parameters) / _DRAWN_PATHS))
    paths = posterior.predict(rate * times, shown, scaled[past:])
    median = np.nanmedian(paths, axis=0)
    missed = misfits(data, np.column_stack([np.interp(data.times, times, path) for path in median.T]))
    if missed:
        warnings.append(
            f"THE MODEL MISSES THE DATA of {', '.join(web.guilds[i] for i in missed)}, so do not trust the "
            f"intervals: {'; '.join(f'{web.guilds[i]} {one.words}' for i, one in missed.items())}. "
            + " ".join(dict.fromkeys(_cure(one.kind) for one in missed.values()))
            + " This model has no process noise. For real counts, give them to a study under `known.series`, "
            "which estimates the rates and the noise: see docs/series.md."
        )
    if posterior.diagnostics.warning:
        warnings.append(
            posterior.diagnostics.warning.replace("ENSEMBLE", "POSTERIOR") + f" Raise {option('max_steps')}."
        )
    scatter = posterior.noise[shown, None] * generator(seed, "noise").standard_normal(
        (len(paths), 1, web.size)
    )
    bands = {"dynamics": paths, "observation": (paths + scatter).clip(min=0)}
    curves = {
        "guild": np.tile(web.guilds, len(times)),
        "time": times.repeat(web.size),
        "median": median.ravel(),
    }
    for name, values in bands.items():
        curves[f"{name}_q05"], curves[f"{name}_q95"] = np.nanquantile(values, (0.05, 0.95), axis=0).reshape(
            2, -1
        )
    return OwnFit(posterior, pd.DataFrame(curves), warnings)


def described(target: Target) -> str:
    if not target.steady_start:
        return "by integration from unknown initial biomasses"
    return "by integration from a disturbed steady state" if target.disturbances else "as a steady state"


def disturbance_option() -> str:
    return option("disturbances", flag="--disturbance")


def _cure(misfit: str) -> str:
    rate, biomasses = option("growth_rate"), f"{option('capacity')}, {option('half_saturation')}"
    return {
        "level": f"Check the links, and {biomasses} and {rate} in your units.",
        "cycles": "The data cycle, and the fitted dynamics do not: this model's responses and fixed rates "
        "damp cycles, in any units.",
        "course": f"Check the links and {rate}, and name any event with {disturbance_option()}.",
    }[misfit]


def _check(web: FoodWeb, data: Observations, assumed: Assumptions) -> None:
    events, rate = assumed.disturbances, assumed.growth_rate
    if not 0 < rate < math.inf:
        raise InputError(f"{option('growth_rate')} must be a positive number, and not {rate:g}.")
    last = max([data.times[-1], *data.blank_times])
    for event in events:
        if not (-math.inf < event.time <= last and 0 < event.share < math.inf):
            raise InputError(
                f"{disturbance_option()} takes a time no later than the last one ({last:g}) and then a "
                f"positive share, and not {event.time:g} {event.share:g}."
            )
    span = rate * (last - min([data.times[0], *(event.time for event in events)]))
    if span > _LONGEST_SPAN and (events or assumed.start != "steady"):
        raise InputError(
            f"The data span {span:,.0f} growth times of the producers, and at most {_LONGEST_SPAN:,} can be "
            f"integrated. Give {option('growth_rate')} per unit of your times."
        )
    producers = np.nanmedian(data.biomass[:, web.is_producer & (data.counts > 0)], axis=0).sum()
    if producers > 1.5 * assumed.bounds.capacity[1]:
        raise InputError(
            f"The producers' biomass adds up to about {producers:.3g}, which a capacity of "
            f"{assumed.bounds.capacity[1]:g} cannot hold. "
            f"Give {option('capacity')} and {option('half_saturation')} in your units."
        )


def _choose_start(undisturbed: Observations, start: str) -> tuple[bool, list[str]]:
    """Whether the start is steady, and any warning about that."""
    if start == "free":
        return False, []
    steady = not len(undisturbed.times) or looks_steady(undisturbed)
    if start == "steady" and not steady and len(undisturbed.times) >= LEAST_VALUES:
        free = option("start", "free")
        return True, [f"The data change with time, and were fitted as steady all the same. Try {free}."]
    return steady or start == "steady", []


def _drawn_times(data: Observations, events: list[Disturbance]) -> Floats:
    """An even grid, the data's own times if they are few, the blank rows, and both sides of each event."""
    moments = np.array([event.time for event in events])
    first, last = min([data.times[0], *moments]), max([data.times[-1], *data.blank_times])
    own = np.unique(data.times)
    parts = [np.linspace(first, last, _DRAWN_TIMES), own[:: math.ceil(len(own) / _DRAWN_TIMES)]]
    times = np.unique(np.concatenate([*parts, data.blank_times, moments, moments - 1e-6 * (last - first)]))
    return times[times >= first]
