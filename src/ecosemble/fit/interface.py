"""`fit_food_web`: the public function, which `ecosemble fit` calls too."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.errors import InputError, SamplingError, suggestion
from ecosemble.fit.bounds import Bounds, Range
from ecosemble.fit.feeding_links import read_food_web
from ecosemble.fit.own_data import STARTS, Assumptions, disturbance_option, fit_own_data
from ecosemble.fit.posterior import Effort
from ecosemble.fit.reading import read_biomass
from ecosemble.fit.result import FoodWebFit, check_outputs
from ecosemble.fit.simulation import Disturbance
from ecosemble.io.arguments import as_number, as_whole_number, is_number
from ecosemble.io.atomic import PathLike
from ecosemble.io.frames import TableLike
from ecosemble.io.kept_warnings import kept_warnings
from ecosemble.io.layout import Layout, headings_schema, layout_schemas
from ecosemble.io.option_names import option
from ecosemble.io.settings import checked
from ecosemble.progress import log
from ecosemble.sampling.sample import check_request

_SIZES = range(20, 20_001)
_FEWEST_STEPS = 8


def fit_food_web(
    links: TableLike,
    biomass: TableLike,
    *,
    time: str | Sequence[str] | None = None,
    species: str | None = None,
    value: str | None = None,
    columns: str | Sequence[str] | None = None,
    rename: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    unmeasured: str | Sequence[str] = (),
    half_saturation: float | Sequence[float] = Bounds.half_saturation,
    hill: float | Sequence[float] = Bounds.hill,
    capacity: float | Sequence[float] = Bounds.capacity[0],
    growth_rate: float = Assumptions.growth_rate,
    start: str = Assumptions.start,
    disturbances: Sequence[Sequence[float]] = (),
    size: int = Effort.size,
    max_steps: int = Effort.max_steps,
    seed: int = 0,
    threads: int | None = None,
    out: PathLike | None = None,
) -> FoodWebFit:
    """Fit an allometric trophic network to a food web and its biomass over time, as `ecosemble fit` does.

    The defaults are in units in which the producers' growth rate and capacity are 1. For other units, set
    `growth_rate`, `capacity` and `half_saturation`. A pair (low, high) is the range of a uniform prior, and
    one number fixes the parameter.

    Parameters
    ----------
    links : a file or a data frame with a row for each feeding link, in the columns `consumer` and `resource`
    biomass : a file or a data frame with a column of times and one for each guild, or with the three columns
        `time`, `guild` and `biomass`. The times may be a named index, or an index of dates
    time : the heading of the times, or those of the year, the month and perhaps the day. This and the next
        five are needed only where the headings of `biomass` leave a doubt
    species : in a long table, the heading of the guilds' names
    value : in a long table, the heading of their biomasses
    columns : in a wide table, the headings to read
    rename : from a name in `biomass` to its guild
    where : from a heading to the value, or the list of values, of the rows to read
    unmeasured : the guilds that `biomass` does not have
    half_saturation : each link's half-saturation biomass B0, in the unit of `biomass`
    hill : each link's Hill exponent, which is at least 1
    capacity : the producers' shared carrying capacity K, in the unit of `biomass`
    growth_rate : the producers' intrinsic growth rate per unit of time, which is a day for dates
    start : "steady" if the data begin at a steady state, "free" if they do not, or "auto" to test them
    disturbances : pairs (time, share). At each time, every consumer's biomass was multiplied by the share
    size : the number of posterior draws to keep, from 20 to 20,000
    max_steps : the longest that the chains run while they disagree
    seed : the same seed gives the same result
    threads : by default, every core. The result does not depend on it
    out : if given, the `.h5` file to write the posterior to. A summary and a figure go beside it

    Returns
    -------
    parameters : a data frame of each unknown's mean, interval, R-hat and ESS
    curves : a data frame of each guild's fitted biomass over time, with 90% intervals
    posterior : the draws, as an xarray Dataset with the dimensions `draw`, `link` and `guild`
    warnings : a list of the warnings about the tables and the fit. They are logged too
    figure() : the data and the fitted dynamics, as a matplotlib Figure
    save(out) : writes the files that `out` would have

    Examples
    --------
    These chains are too short to trust. Leave out `size` and `max_steps` for a real fit.

    >>> import ecosemble, pandas as pd
    >>> biomass = pd.read_csv("config/examples/pond_biomass.csv", comment="#")
    >>> fit = ecosemble.fit_food_web("config/examples/pond_links.csv", biomass, size=100, max_steps=8)
    >>> list(fit.parameters)
    ['parameter', 'mean', 'sd', 'q05', 'median', 'q95', 'contraction', 'rhat', 'ess']
    >>> fit.posterior["half_saturation"].sel(link="Water fleas eats Diatoms").shape
    (100,)
    """
    given = {
        "time": time,
        "species": species,
        "value": value,
        "columns": columns,
        "rename": rename,
        "where": where,
    }
    sheet = _sheet_settings(given | {"unmeasured": _items(unmeasured) or None})
    with kept_warnings() as table_warnings:
        web = read_food_web(links)
        data = read_biomass(
            biomass, web, replace(Layout.from_settings(sheet), key=option), sheet.get("unmeasured", ())
        )
    bounds = Bounds(
        _range(half_saturation, "half_saturation"), _range(hill, "hill"), _range(capacity, "capacity")
    )
    if not isinstance(start, str) or start not in STARTS:
        raise InputError(f"{option('start')} is {start!r}. {suggestion(str(start), STARTS)}")
    assumed = Assumptions(bounds, as_number(growth_rate, "growth_rate"), start, _events(disturbances))
    effort, seed = _effort(size, max_steps), as_whole_number(seed, "seed")
    check_request(1, effort.size, seed, threads, None)
    files = [Path(table) for table in (links, biomass) if not isinstance(table, pd.DataFrame)]
    if out is not None:
        check_outputs(out, files)

    try:
        fit = fit_own_data(web, data, assumed, effort, seed, threads)
    except SamplingError as error:
        unwritten = "" if out is None else " No file was written."
        raise SamplingError(f"{_name(biomass, 'biomass')}: {error}{unwritten}") from None
    settings = {
        "links": _name(links, "a data frame"),
        "biomass": _name(biomass, "a data frame"),
        **sheet,
        **{name: sorted(set(ends)) for name, ends in asdict(bounds).items()},
        "growth_rate": assumed.growth_rate,
        "start": start,
        "disturbance": [[event.time, event.share] for event in assumed.disturbances] or None,
        "size": effort.size,
        "max_steps": effort.max_steps,
        "seed": seed,
    }
    result = FoodWebFit(fit, data, assumed.disturbances, settings, files, table_warnings)
    if out is not None:
        result.save(out)
    for warning in fit.warnings:
        log.warning(warning)
    return result


def _name(table: TableLike, of_frame: str) -> str:
    return of_frame if isinstance(table, pd.DataFrame) else str(table)


def _items(value: Any) -> list[Any]:
    """The items of an ordered collection, or else the value alone."""
    if isinstance(value, np.ndarray | pd.Series):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]


def _sheet_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, as a study's file would hold them, and with the same checks."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
            value = value.tolist()
        return list(map(plain, value)) if isinstance(value, list | tuple | range) else value

    schemas = layout_schemas() | {"unmeasured": headings_schema() | {"description": "Give guilds' names."}}
    return {
        key: checked(plain(value), schemas[key], option(key))
        for key, value in given.items()
        if value is not None
    }


def _range(value: Any, keyword: str) -> Range:
    ends = [as_number(end, keyword) for end in _items(value)]
    if len(ends) not in (1, 2):
        raise InputError(f"{option(keyword)} takes one number or two, and was given {len(ends)}.")
    return ends[0], ends[-1]


def _events(disturbances: Any) -> tuple[Disturbance, ...]:
    pairs = [_items(pair) for pair in _items(disturbances)]
    if not all(len(pair) == 2 and all(map(is_number, pair)) for pair in pairs):
        raise InputError(
            f"{disturbance_option()} is {disturbances!r}. "
            "Give a list of pairs (time, share), such as [(10, 0.5)]."
        )
    return tuple(Disturbance(float(time), float(share)) for time, share in pairs)


def _effort(size: Any, max_steps: Any) -> Effort:
    effort = Effort(as_whole_number(size, "size"), max_steps=as_whole_number(max_steps, "max_steps"))
    if effort.size not in _SIZES or effort.max_steps < _FEWEST_STEPS:
        raise InputError(
            f"{option('size')} is from {_SIZES[0]} to {_SIZES[-1]:,}, "
            f"and {option('max_steps')} is at least {_FEWEST_STEPS}."
        )
    return effort
