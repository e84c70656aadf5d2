"""Figures 3 and 4: each guild's predicted dynamics, in training and in test."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ecosemble.figures.style import BLACK, GREY, add_footer, new_figure
from ecosemble.papers.atn_recovery.figures.methods import (
    COLOURS,
    NAMES,
    Drawn,
    data_set_label,
    mixing_note,
    origin_note,
)
from ecosemble.papers.atn_recovery.study_files import DataSet, Fits
from ecosemble.papers.atn_recovery.synthetic import ALL_TIMES, HALVING, TEST_TIMES

_BANDS = {
    ("vi", "observation_band"): (0.1, "VI, 90% of observations"),
    ("vi", "dynamics_band"): (0.3, "VI, 90% of dynamics"),
    ("smc", "dynamics_band"): (0.35, "Calibrated, 90% of dynamics"),
}
_LINES = {"vi": "-", "ols": "-.", "smc": "-"}


def predictions_figure(data: DataSet, fits: Fits, guilds: np.ndarray) -> Drawn:
    figure, tables = new_figure(8.4, 1.65 * len(guilds) + 0.8), []
    grid = figure.subplots(len(guilds), 2, sharex="col", sharey="row", squeeze=False)
    web, observed = data.ecosystem.web, np.vstack([data.training.biomass, data.test.biomass])
    for guild, panels in zip(guilds, grid, strict=True):
        table = pd.DataFrame({"guild": web.guilds[guild], "time": ALL_TIMES, "data": observed[:, guild]})
        table["truth"] = data.ecosystem.dynamics[:, guild]
        for method in _LINES:
            table[method] = fits[method]["prediction"][:, guild]
        for method, band in _BANDS:
            table[[f"{method}_{band}_q05", f"{method}_{band}_q95"]] = fits[method][band][:, :, guild].T
        tables.append(table)
        for axes, (_, part) in zip(panels, table.groupby(table.time.isin(TEST_TIMES)), strict=True):
            for (method, band), (alpha, _) in _BANDS.items():
                ends = part[f"{method}_{band}_q05"], part[f"{method}_{band}_q95"]
                axes.fill_between(part.time, *ends, color=COLOURS[method], alpha=alpha, lw=0)
            for method, style in _LINES.items():
                axes.plot(part.time, part[method], style, color=COLOURS[method])
            axes.plot(part.time, part.truth, "--", color=BLACK)
            axes.plot(part.time, part.data, ".", color=BLACK, markersize=3)
        panels[1].axvline(HALVING.time, color=GREY, linestyle=":")
        panels[0].set_ylabel(f"{web.guilds[guild]} ({'producer' if web.is_producer[guild] else 'consumer'})")
        panels[0].set_ylim(bottom=0)
    grid[0, 0].set_title(f"Training ({data_set_label(data.name)})")
    grid[0, 1].set_title(f"Test (consumers halved at t = {HALVING.time:g})")
    figure.supxlabel("Time")
    figure.supylabel("Biomass")
    legend = [
        Line2D([], [], color=BLACK, marker=".", linestyle="", label="Data"),
        Line2D([], [], color=BLACK, linestyle="--", label="True dynamics"),
        *(
            Line2D([], [], color=COLOURS[method], ls=style, label=NAMES[method])
            for method, style in _LINES.items()
        ),
        *(
            Patch(color=COLOURS[key[0]], alpha=alpha, lw=0, label=label)
            for key, (alpha, label) in _BANDS.items()
        ),
    ]
    add_footer(figure, origin_note([data]) + mixing_note({data.name: fits}), legend, 4)
    return figure, pd.concat(tables)
