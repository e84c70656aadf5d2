"""How the fits went: the loss curves, the posterior's correlations, and what the data identify."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.lines import Line2D

from ecosemble.figures.style import BLACK, GREY, ORANGE, PURPLE, add_footer, new_figure
from ecosemble.papers.atn_recovery.figures.methods import COLOURS, NAMES, Drawn, data_set_label
from ecosemble.papers.atn_recovery.study_files import Fits

_WINDOWS = {"steady": (PURPLE, "o", "Steady data"), "disturbed": (ORANGE, "^", "Data across the disturbance")}
_MOST_POINTS = 2000


def loss_figure(fits: dict[str, Fits], origin: str) -> Drawn:
    figure, tables = new_figure(8.4, 1.4 * len(fits) + 0.6), []
    for panels, (name, own) in zip(figure.subplots(len(fits), 2, squeeze=False), fits.items(), strict=True):
        for axes, method in zip(panels, ("vi", "ols"), strict=True):
            curve, ends, recorded = (own[method][key] for key in ("curve", "call_ends", "call_losses"))
            shown = np.arange(0, len(curve), len(curve) // _MOST_POINTS + 1)
            axes.plot(shown + 1, curve[shown], color=COLOURS[method], lw=0.8)
            # The first generations are far above the rest.
            low, high = curve.min(), np.quantile(curve, 0.75)
            low, high = low - 0.1 * (high - low), high + 0.3 * (high - low)
            for marker, part in (("o", recorded <= high), ("^", recorded > high)):
                axes.plot(
                    ends[part],
                    recorded[part].clip(low, high),
                    marker,
                    color=BLACK,
                    ms=4,
                    clip_on=False,
                    in_layout=False,
                )
            axes.set(title=f"{NAMES[method]}: {data_set_label(name)}", ylim=(low, high))
            axes.ticklabel_format(useOffset=False)
            axes.locator_params(axis="x", nbins=5)  # Fifty calls make the labels five digits wide.
            columns = {
                "data_set": name,
                "method": method,
                "generation": shown + 1,
                "least_loss": curve[shown],
            }
            tables.append(pd.DataFrame(columns))
    figure.supxlabel("Generation of CMA-ES, counted across restarts")
    figure.supylabel("Least loss of the generation")
    marks = {"o": "Loss evaluated again at the end of a call", "^": "The same, above the panel"}
    add_footer(
        figure, origin, [Line2D([], [], color=BLACK, marker=m, ls="", label=t) for m, t in marks.items()]
    )
    return figure, pd.concat(tables)


def correlations_figure(name: str, fit: dict[str, Any], origin: str) -> Drawn:
    kept = [k for k, parameter in enumerate(fit["names"]) if not parameter.startswith("noise")]
    names, correlation = fit["names"][kept], fit["correlation"][np.ix_(kept, kept)]
    side = max(6.5, 0.15 * len(kept) + 2.2)
    figure = new_figure(side + 0.9, side)
    axes = figure.subplots()
    table = pd.DataFrame(correlation, pd.Index(names, name="parameter"), names)
    bar = {"label": "Correlation", "shrink": 0.7}
    sns.heatmap(table, vmin=-1, vmax=1, cmap="RdBu_r", cbar_kws=bar, xticklabels=1, yticklabels=1, ax=axes)
    axes.set(xlabel="Parameter", ylabel="Parameter")
    axes.tick_params(labelsize=7)
    checked = f"largest R-hat {fit['rhat'].max():.3f}, smallest ESS {fit['ess'].min():.0f}"
    axes.set_title(f"Calibrated posterior of {data_set_label(name)}: {checked}")
    add_footer(figure, f"VI takes every correlation to be 0. {origin}")
    return figure, table.reset_index()


def identifiability_figure(sensitivities: pd.DataFrame, contraction: pd.DataFrame, origin: str) -> Drawn:
    names = contraction.data_set.unique()
    figure = new_figure(10.5, 3.9 * len(names))
    grid = figure.subplots(len(names), 2, squeeze=False, width_ratios=(1, 2))
    for name, (spectrum, shrunk) in zip(names, grid, strict=True):
        for data, (colour, marker, _) in _WINDOWS.items():
            values, rows = (t[(t.data_set == name) & (t.data == data)] for t in (sensitivities, contraction))
            style = {"marker": marker, "color": colour, "markersize": 4, "linestyle": ""}
            spectrum.plot(np.arange(len(values)) + 1, values.singular_value.clip(lower=1e-4), **style)
            shrunk.plot(rows.parameter, rows.contraction, **style)
        spectrum.axhline(1, color=GREY, linestyle="--")
        spectrum.set(yscale="log", xlabel="Direction in parameter space", title=data_set_label(name))
        spectrum.set_ylabel("Sensitivity\n(noise sds per prior sd)")
        shrunk.axhline(0, color=GREY, linestyle="--")
        shrunk.set(ylabel="Contraction\n(1 − posterior/prior variance)", title=data_set_label(name))
        shrunk.tick_params("x", rotation=90, labelsize=7)
    legend = [Line2D([], [], color=c, marker=m, ls="", label=label) for c, m, label in _WINDOWS.values()]
    note = (
        "Above a dashed line the data add to the prior. Sensitivities below 0.0001 are drawn at that value."
    )
    add_footer(figure, f"{note}\n{origin}", legend)
    return figure, pd.concat([sensitivities[sensitivities.data_set.isin(names)], contraction])
