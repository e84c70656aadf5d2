"""How the Gibbs sampler fares on large random networks."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ecosemble.figures.style import BLACK, PALETTE, add_footer, panel_grid
from ecosemble.sampling.diagnostics import RHAT_LIMIT


def large_networks_figure(tables: Mapping[str, pd.DataFrame]) -> tuple[Figure, pd.DataFrame]:
    figure, (descent, effort, rhat, ess) = panel_grid(4, 2, (4.2, 2.6))
    legend = []
    for run, colour in zip(tables["runs"].to_dict("records"), cycle(PALETTE)):
        levels, quantities = (
            tables[name].query(f"size == {run['size']}") for name in ("levels", "quantities")
        )
        descent.plot(levels["seconds"], levels["share"], color=colour)
        descent.fill_between(
            levels["seconds"], levels["least_share"], levels["most_share"], color=colour, alpha=0.2
        )
        for stage, marker in (("feasibility", "."), ("stability", "x"), ("target", "s")):
            own = levels[levels["stage"] == stage]
            effort.plot(own["share"], own["sweeps"], marker, color=colour, ms=5)
        for axis, values in ((rhat, quantities["rhat"]), (ess, quantities["ess"])):
            axis.plot(np.sort(values), np.linspace(0, 1, len(values)), color=colour)
        verdict = "stopped by its cap" if run["capped"] else "NOT MIXED" if run["warning"] else "mixed"
        label = f"{run['size']} species, {run['models']:,} models: {verdict}"
        legend.append(Line2D([], [], color=colour, label=label))
    share, so_far = "Share of the prior reached", "Share of quantities below"
    descent.set(title="(a) The descent, and the range of the replicates", xlabel="Seconds", ylabel=share)
    descent.set(xscale="log", yscale="log")
    effort.set(title="(b) Sweeps at each level", xlabel=share, ylabel="Sweeps", xscale="log", yscale="log")
    effort.invert_xaxis()
    rhat.set(title="(c) Agreement of the replicates", xlabel="R-hat", ylabel=so_far)
    rhat.locator_params("x", nbins=5)
    ess.set(title="(d) Effective models", xlabel="ESS", ylabel=so_far)
    legend += [
        Line2D([], [], color=BLACK, marker=".", ls="", label="A level of feasibility"),
        Line2D([], [], color=BLACK, marker="x", ls="", label="A level of stability"),
        Line2D([], [], color=BLACK, marker="s", ls="", label="The target"),
        rhat.axvline(RHAT_LIMIT, color=BLACK, ls="--", lw=0.8, label="The limit of R-hat"),
    ]
    note = "Synthetic networks of connectance 0.25. The quantities are all parameters and equilibria."
    add_footer(figure, note, legend)
    return figure, pd.concat(tables[name].assign(part=name) for name in ("levels", "quantities"))
