"""The outputs of one simulated network (Vollert et al. 2024, Figure 4)."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ecosemble.figures.network import draw_network, link_legend
from ecosemble.figures.series import legend_lines
from ecosemble.figures.style import add_footer, new_figure
from ecosemble.network.network import Network
from ecosemble.papers.case_studies.figures import Case
from ecosemble.papers.density_panels import draw_densities, eigenparameter_title
from ecosemble.papers.forecast_panels import draw_forecasts, outcomes_note

_PLOTTED = ["parameters", "eigenparameters", "equilibria", "bands"]


def example_figure(tables: Mapping[str, pd.DataFrame]) -> tuple[Figure, pd.DataFrame]:
    network = Network(list(tables["signs"]), tables["signs"].to_numpy())
    series = Case("example", network, tables).series(tables["parameters"])
    figure = new_figure(13, 13)
    grid = figure.add_gridspec(4, 2, width_ratios=[1, 2.6], height_ratios=[4.6, 4.2, 1.9, 2.1])
    web, parameters = figure.add_subfigure(grid[0, 0]), figure.add_subfigure(grid[0, 1])
    stiff, equilibria, bands = (figure.add_subfigure(at) for at in (grid[1, :], grid[2, :], grid[3, :]))

    draw_network(web.add_subplot(), network)
    web.suptitle("(a) The network")
    web.legend(handles=link_legend(), loc="outside lower center", ncols=2)
    panels = _panels(parameters, "(b) Parameters", "Value", "Density", network.parameter_count, 7)
    draw_densities(panels, tables["parameters"], series, logarithmic=False)
    per_decade = "Value (logarithmic scale)", "Density per decade"
    panels = _panels(stiff, "(c) The stiffest eigenparameters", *per_decade, 9, 3)
    draw_densities(panels, tables["eigenparameters"], series, logarithmic=True, title=eigenparameter_title)
    panels = _panels(equilibria, "(d) Equilibrium abundances", *per_decade, network.size, network.size)
    draw_densities(panels, tables["equilibria"], series, logarithmic=True)
    title = "(e) Forecasts from one random start: medians and the central 95%"
    draw_forecasts(
        _panels(bands, title, "Time", "Abundance", network.size, network.size), tables["bands"], series
    )

    rate = tables["runs"].set_index("series").loc["rejection", "acceptance_rate"]
    note = (
        f"A synthetic network of {network.parameter_count} parameters, with an acceptance rate of "
        f"{rate:.2g}. It is not the paper's, whose rate is 0.037. {outcomes_note(tables['outcomes'], series)}"
    )
    add_footer(figure, note, legend_lines(series), len(series))
    return figure, pd.concat(tables[name].assign(part=name) for name in _PLOTTED)


def _panels(part: SubFigure, title: str, across: str, up: str, count: int, columns: int) -> list[Axes]:
    part.suptitle(title)
    part.supxlabel(across, size=9)
    part.supylabel(up, size=9)
    grid = part.add_gridspec(-(-count // columns), columns)
    return [part.add_subplot(grid[k]) for k in range(count)]
