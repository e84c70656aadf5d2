"""Figures that test a combined forecast: against held-out observations, and against its own priors."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from ecosemble.analysis.scores import MEAN, OURS, RANDOM_WALK
from ecosemble.combine.figures import INNER, OBSERVED, OUTER, finish, year_panels
from ecosemble.combine.fit import Fit
from ecosemble.combine.hold_out import SIMULATORS_MEAN, observed_values, to_scores, verdicts
from ecosemble.combine.prior_check import FEATURES, prior_summary
from ecosemble.figures import style

_METHODS: dict[str, dict[str, Any]] = {
    OURS: {"label": "Forecast's median", "color": style.BLUE},
    RANDOM_WALK: {"label": "Random walk", "color": style.GREEN, "linestyle": "--"},
    MEAN: {"label": "Mean of the past", "color": style.PURPLE, "linestyle": ":"},
    SIMULATORS_MEAN: {"label": "Simulators' plain mean", "color": style.ORANGE, "linestyle": "-."},
}
_FORECAST_BAND: dict[str, Any] = {
    "color": style.SKY,
    "alpha": 0.35,
    "lw": 0,
    "label": "Forecast's 90% interval",
}
_MARKED: dict[str, Any] = OBSERVED | {"color": style.VERMILION, "mfc": style.VERMILION, "zorder": 4}


def held_out_figure(fit: Fit, forecasts: pd.DataFrame, note: str) -> Figure:
    """The fit, and the forecasts from the first origin. The verdicts below them pool all origins."""
    evidence, origin = fit.evidence, int(forecasts["origin"].min())
    first, past = forecasts[forecasts["origin"] == origin], observed_values(evidence)
    names = list(first["species"].unique())
    label = "Value, in the tables' unit" if evidence.linear else "Natural logarithm"
    figure, panels = year_panels(names, label, [origin - 0.5])
    # A label for the whole figure would be centred on its long footer too.
    figure.supylabel("")
    legend: dict[str, Artist] = {}
    for axes, name in zip(panels, names, strict=True):
        seen, methods = (
            past[past["species"] == name],
            dict(list(first[first["species"] == name].groupby("method"))),
        )
        shown = (evidence.years >= seen["time"].min()) & (evidence.years < origin)
        members = list(evidence.observations.members[seen["output"].iloc[0]])
        truth = evidence.total(fit.draws["truth"][:, :, shown][..., members]) * to_scores(evidence)
        low, high = np.quantile(truth, [0.05, 0.95], axis=(0, 1))
        axes.fill_between(evidence.years[shown], low, high, color=OUTER, lw=0, label="Fit's 90% interval")
        axes.plot(seen["time"], seen["observed"], label="Fitted observations", **OBSERVED)
        ours = methods[OURS]
        axes.fill_between(*_stretch(ours, "low", "high"), **_FORECAST_BAND)
        axes.plot(ours["time"], ours["observed"], label="Held-out observations", **_MARKED)
        for method, look in _METHODS.items():
            if (rows := methods.get(method)) is not None:
                axes.plot(*_stretch(rows, "median"), **look)
        axes.set_ylabel(label)
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    origins = forecasts["origin"].nunique()
    pooled = (
        [f"Over the forecasts from {origins} origins, of which the first is drawn:"] if origins > 1 else []
    )
    words = "\n".join(filter(None, [note, *pooled, *(words for _, words in verdicts(forecasts))]))
    finish(
        figure,
        f"Forecast of the observations held out from {origin}",
        words,
        fit.convergence,
        [*legend.values()],
    )
    return figure


def _stretch(rows: pd.DataFrame, *columns: str) -> list[Any]:
    """The times and these columns. One year alone has no width, so it is given a little."""
    times = rows["time"].to_numpy() + np.array([-0.4, 0.4] if len(rows) == 1 else 0.0)
    return [times, *(np.broadcast_to(rows[column], times.shape) for column in columns)]


def prior_check_figure(check: pd.DataFrame, label: str, note: str) -> Figure:
    """A panel for each feature, with a row for each species."""
    names = [name for name in FEATURES if name in set(check["feature"])]
    species = list(check["species"].unique())
    # A logarithmic axis has no 0, which a constant series gives.
    check = check.assign(data=check["data"].clip(lower=check["q005"] / 1000))
    sizes = check[["data", "q005", "q995"]].to_numpy(float)
    figure, panels = style.panel_grid(max(len(names), 1), 3, (2.8, 0.7 + 0.25 * len(species)))
    for axes, name in zip(panels, names, strict=False):
        rows = check[check["feature"] == name]
        places = [species.index(one) for one in rows["species"]]
        axes.hlines(places, rows["q005"], rows["q995"], color=OUTER, lw=8, label="Priors' 99% interval")
        axes.hlines(places, rows["q25"], rows["q75"], color=INNER, lw=8, label="Priors' quartiles")
        axes.plot(rows["data"], places, label="The data", **_MARKED | {"markersize": 5})
        axes.set(title=name.capitalize(), xscale="log", ylim=(len(species) - 0.5, -0.5))
        axes.set_xlim(sizes.min() / 2, sizes.max() * 2)
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_yticks(range(len(species)), map(style.literal, species))
    figure.suptitle("What the priors predict, beside the data")
    figure.supxlabel(f"Size ({label[0].lower()}{label[1:]})")
    style.add_footer(
        figure, f"{note}\n{prior_summary(check)}".strip(), panels[0].get_legend_handles_labels()[0]
    )
    return figure
