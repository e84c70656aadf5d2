"""A user's data with the fitted dynamics."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ecosemble.figures.style import BLACK, BLUE, GREY, add_footer, literal, panel_grid
from ecosemble.fit.observations import Observations
from ecosemble.fit.own_data import OwnFit, described
from ecosemble.fit.simulation import Disturbance


def own_fit_figure(fit: OwnFit, data: Observations, disturbances: tuple[Disturbance, ...]) -> Figure:
    target = fit.posterior.target
    figure, panels = panel_grid(target.web.size, min(max(target.web.size // 2, 3), 5), (2.6, 1.9))
    for index, (guild, axes) in enumerate(zip(target.web.guilds, panels, strict=True)):
        curve = fit.curves[fit.curves.guild == guild]
        axes.fill_between(
            curve.time, curve.observation_q05, curve.observation_q95, color=BLUE, alpha=0.13, lw=0
        )
        axes.fill_between(curve.time, curve.dynamics_q05, curve.dynamics_q95, color=BLUE, alpha=0.4, lw=0)
        axes.plot(curve.time, curve["median"], color=BLUE)
        axes.plot(
            data.times,
            data.biomass[:, index],
            ".",
            color=BLACK,
            markersize=3.5,
            clip_on=False,
            in_layout=False,
        )
        for disturbance in disturbances:
            axes.axvline(disturbance.time, color=GREY, linestyle=":")
        axes.set_title(literal(guild) + ("" if data.counts[index] else " (not measured)"))
        axes.set_ylim(bottom=0)
        axes.locator_params(nbins=4)
    figure.suptitle(f"Allometric trophic network, fitted {described(target)}")
    figure.supxlabel(f"Days since {data.origin:%Y-%m-%d}" if data.origin else "Time")
    figure.supylabel("Biomass")
    legend = [
        Line2D([], [], color=BLACK, marker=".", linestyle="", label="Data"),
        Line2D([], [], color=BLUE, label="Posterior median"),
        Patch(color=BLUE, alpha=0.4, lw=0, label="90%: dynamics"),
        Patch(color=BLUE, alpha=0.13, lw=0, label="90%: observations"),
    ]
    if disturbances:
        legend.append(Line2D([], [], color=GREY, linestyle=":", label="Disturbance"))
    add_footer(figure, "\n".join(fit.warnings), legend, len(legend))
    return figure
