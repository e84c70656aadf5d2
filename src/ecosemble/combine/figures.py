"""Forecasts that combine simulators."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ecosemble.combine.convergence import Convergence
from ecosemble.combine.forecast import Forecast
from ecosemble.figures import style
from ecosemble.numerics.kernels import Floats, Ints

Drawn = tuple[Figure, pd.DataFrame]

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_COLOURS = [style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY]
_DASHES = ["-", "--", "-.", ":"]
OUTER, INNER = "#E2E2E2", "#BDBDBD"
OBSERVED: dict[str, Any] = {
    "marker": "o",
    "markersize": 2.8,
    "linestyle": "none",
    "color": style.BLACK,
    "mfc": "white",
}
_KNOWN: dict[str, Any] = {"color": style.VERMILION, "linewidth": 1.0}


def finish(
    figure: Figure, title: str, note: str, convergence: Convergence, legend: Sequence[Artist] = ()
) -> None:
    """A fit that has not converged says so in its title, and every fit gives its diagnostics below."""
    if convergence.converged:
        figure.suptitle(title)
    else:
        figure.suptitle(f"NOT CONVERGED: {title}", color=style.VERMILION, weight="bold")
    style.add_footer(figure, f"{note}\n{convergence}.".strip(), legend, legend_columns=4)


def year_panels(names: Sequence[str], label: str, marks: Sequence[float]) -> tuple[Figure, list[Axes]]:
    columns = 1 if len(names) == 1 else 2 if len(names) in (2, 4) else max(3, math.isqrt(len(names)))
    figure, panels = style.panel_grid(len(names), columns, (max(7.2 / columns, 2.8), 2.2))
    for axes, name in zip(panels, names, strict=True):
        axes.set_title(style.literal(name))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        for year in marks:
            axes.axvline(year, color=style.GREY, linewidth=0.7, linestyle=":")
    figure.supylabel(label)
    for axes in panels[-columns:]:
        axes.set_xlabel("Year")
    return figure, panels


def _band(axes: Axes, years: Ints, draws: Floats) -> tuple[pd.DataFrame, list[Artist]]:
    quantiles = np.quantile(draws, list(_QUANTILES.values()), axis=(0, 1))
    table = pd.DataFrame({"year": years, **dict(zip(_QUANTILES, quantiles, strict=True))})
    axes.fill_between(years, table["q05"], table["q95"], color=OUTER, linewidth=0)
    axes.fill_between(years, table["q25"], table["q75"], color=INNER, linewidth=0)
    (median,) = axes.plot(years, table["median"], color=style.BLACK, label="Posterior median", zorder=3)
    return table, [median, Patch(color=INNER, label="Quartiles"), Patch(color=OUTER, label="90% interval")]


def _simulator_lines(axes: Axes, forecast: Forecast, values: Floats) -> list[Line2D]:
    lines = []
    for index, (name, series) in enumerate(zip(forecast.simulators, values, strict=True)):
        turn, colour = divmod(index, len(_COLOURS))
        given = np.isfinite(series)
        look: dict[str, Any] = {"color": _COLOURS[colour], "linestyle": _DASHES[turn % len(_DASHES)]}
        lines += axes.plot(
            forecast.years[given], series[given], linewidth=0.9, label=style.literal(name), **look
        )
    return lines


def forecast_figure(forecast: Forecast, title: str, label: str, note: str) -> Drawn:
    """The truth, with the observations and the simulators' own outputs."""
    figure, panels = year_panels(forecast.species, label, [forecast.last_observed])
    tables = []
    for j, axes in enumerate(panels):
        table, legend = _band(axes, forecast.years, forecast.truth[..., j])
        legend += axes.plot(forecast.years, forecast.observed[:, j], label="Observed", zorder=4, **OBSERVED)
        legend += _simulator_lines(axes, forecast, forecast.simulated[..., j])
        outputs = {
            f"simulator {n}": v[:, j] for n, v in zip(forecast.simulators, forecast.simulated, strict=True)
        }
        tables.append(table.assign(observed=forecast.observed[:, j], **outputs))
    finish(figure, title, note, forecast.convergence, legend)
    return figure, _stacked(tables, forecast.species)


def known_truth_figure(forecast: Forecast, title: str, label: str, note: str, marks: Sequence[int]) -> Drawn:
    figure, panels = year_panels(forecast.species, label, marks)
    tables = []
    for j, axes in enumerate(panels):
        known = forecast.extras["known_truth"][:, j]
        table, legend = _band(axes, forecast.years, forecast.truth[..., j])
        legend += axes.plot(forecast.years, known, label="Known synthetic truth", zorder=4, **_KNOWN)
        tables.append(table.assign(known_synthetic_truth=known))
    finish(figure, title, note, forecast.convergence, legend)
    return figure, _stacked(tables, forecast.species)


def best_guess_figure(forecast: Forecast, title: str, label: str, note: str, marks: Sequence[int]) -> Drawn:
    figure, panels = year_panels(forecast.species, label, marks)
    tables = []
    for j, axes in enumerate(panels):
        medians = forecast.best_guess[..., j]
        legend = _simulator_lines(axes, forecast, medians)
        tables.append(
            pd.DataFrame({"year": forecast.years, **dict(zip(forecast.simulators, medians, strict=True))})
        )
    finish(figure, title, note, forecast.convergence, legend)
    return figure, _stacked(tables, forecast.species)


def _stacked(tables: Sequence[pd.DataFrame], species: Sequence[str]) -> pd.DataFrame:
    return pd.concat(tables, keys=species, names=["species", None]).reset_index(level=0)
