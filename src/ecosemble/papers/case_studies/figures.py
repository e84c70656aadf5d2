"""Figures 5 to 7 and S3 to S13 of Vollert, Drovandi & Adams 2024."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ecosemble.figures.densities import draw_densities, parameter_figure
from ecosemble.figures.forecast import draw_forecasts, outcomes_note
from ecosemble.figures.network import draw_network, draw_weights, link_legend, weight_legend
from ecosemble.figures.series import Series, legend_lines
from ecosemble.figures.style import (
    GREY,
    SAMPLER_COLOURS,
    SAMPLER_NAMES,
    SKY,
    add_footer,
    literal,
    new_figure,
    panel_grid,
)
from ecosemble.network.network import Network
from ecosemble.papers.case_studies.published import CASES, caveat

Drawn = tuple[Figure, pd.DataFrame]

_NAMES = SAMPLER_NAMES | {"smc_repeat": "Second SMC-EEM run"}
_COLOURS = SAMPLER_COLOURS | {"smc_repeat": SKY}
_DASHES = {"rejection": "-", "smc": "--", "smc_repeat": "-.", "gibbs": "-"}
_SMALLEST_MARKED = 0.1


@dataclass(frozen=True)
class Case:
    name: str
    network: Network
    tables: Mapping[str, pd.DataFrame]

    def title(self, subject: str) -> str:
        return f"{CASES[self.name].title}: {subject}"

    def series(self, table: pd.DataFrame) -> list[Series]:
        """The legend gives each ensemble's size, and says if it has not mixed."""
        runs = self.tables["runs"]
        return [Series("prior", "Prior", GREY)] + [
            Series(
                key,
                f"{_NAMES[key]}, {models:,} models{'' if mixed else ' (NOT MIXED)'}",
                _COLOURS[key],
                _DASHES[key],
            )
            for key, models, mixed in runs[["series", "models", "mixed"]].to_numpy()
            if key in set(table["series"])
        ]

    def note(self, *sentences: str) -> str:
        return " ".join([*sentences, caveat(self.name)]).strip()

    def sizes_note(self) -> str:
        published = CASES[self.name].models
        smaller = (self.tables["runs"]["models"] < published).any()
        return f"The paper has {published:,} models per ensemble." if smaller else ""

    def reference_note(self) -> str:
        best = self.tables["runs"].query("best").iloc[0]
        return f"Eigenparameters come from the {_NAMES[best['series']]} ensemble."


def equilibria(case: Case) -> Drawn:
    table, count = case.tables["equilibria"], case.network.size
    series, columns = case.series(table), 3 if count < 10 else 4
    rows = math.ceil(count / columns)
    figure = new_figure(6 + 1.95 * columns, max(1.4 * rows + 1.1, 6))
    halves = figure.add_gridspec(1, 2, width_ratios=[6, 1.95 * columns])
    left, right = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    web = left.add_subplot()
    draw_network(web, case.network)
    left.suptitle("(a) The network")
    left.legend(handles=link_legend(), loc="outside lower center", ncols=3)
    grid = right.add_gridspec(rows, columns)
    draw_densities([right.add_subplot(grid[k]) for k in range(count)], table, series, logarithmic=True)
    right.suptitle("(b) Equilibrium abundances")
    right.supxlabel("Equilibrium abundance (logarithmic scale)")
    right.supylabel("Density per decade")
    figure.suptitle(CASES[case.name].title, weight="bold")
    note = case.note("The prior's negative equilibria lie off these axes.", case.sizes_note())
    add_footer(figure, note, legend_lines(series), len(series))
    return figure, table


def parameters(case: Case) -> Drawn:
    table = case.tables["parameters"]
    series = case.series(table)
    figure = parameter_figure(table, series, case.title("parameter distributions"))
    note = case.note("r is a growth rate, and α[A ← B] the effect of B on A.", case.sizes_note())
    add_footer(figure, note, legend_lines(series), len(series))
    return figure, table


def eigenparameters(case: Case) -> Drawn:
    table = case.tables["eigenparameters"]
    series = case.series(table)
    figure, panels = panel_grid(table["panel"].nunique(), 3, (4.2, 2.4))
    draw_densities(panels, table, series, logarithmic=True, title_width=66)
    figure.suptitle(case.title("the stiffest eigenparameters"))
    figure.supxlabel("Eigenparameter (logarithmic scale)")
    figure.supylabel("Density per decade")
    titles = "In the titles, α is a link's size without its sign, and small exponents are left out."
    note = case.note(case.reference_note(), titles, case.sizes_note())
    add_footer(figure, note, legend_lines(series), len(series))
    return figure, table


def forecasts(case: Case) -> Drawn:
    table = case.tables["bands"]
    series = case.series(table)
    figure, panels = panel_grid(case.network.size, 4 if case.network.size <= 16 else 5, (2.6, 1.9))
    draw_forecasts(panels, table, series)
    figure.suptitle(case.title("forecasts from one random start"))
    figure.supxlabel("Time")
    figure.supylabel("Abundance (logarithmic scale)")
    bands = "Thick lines are medians, and dotted lines bound the central 95%."
    note = case.note(bands, outcomes_note(case.tables["outcomes"], series), case.sizes_note())
    add_footer(figure, note, legend_lines(series), len(series))
    return figure, table


def eigenvectors(case: Case) -> Drawn:
    table = case.tables["eigenvectors"]
    rows = math.ceil(len(table) / 2)
    figure = new_figure(11, 0.17 * rows + 1.2)
    panels = figure.subplots(1, 2)
    for axes, part in zip(panels, (table[:rows], table[rows:]), strict=True):
        exponents = part.iloc[:, 1:].to_numpy()
        image = axes.imshow(exponents, cmap="RdBu", vmin=-1, vmax=1, aspect="auto")
        for (row, column), value in np.ndenumerate(exponents.round(1)):
            if value:
                colour = "white" if abs(value) > 0.55 else "black"
                axes.text(column, row, f"{value:.1f}", ha="center", va="center", size=7, color=colour)
        axes.hlines(np.arange(len(part)) + 0.5, *axes.get_xlim(), color="#DDDDDD", linewidth=0.5)
        axes.set_yticks(range(len(part)), map(literal, part["parameter"]), size=7)
        axes.set_xticks(range(exponents.shape[1]), map(str, range(1, exponents.shape[1] + 1)))
        axes.set_xlabel("Eigenparameter")
    figure.colorbar(image, ax=panels, shrink=0.3, label="Exponent")
    figure.suptitle(case.title("exponents of the five stiffest eigenparameters"))
    add_footer(figure, case.note(case.reference_note(), "Blank cells round to 0.0.", _fit_note(case)))
    return figure, table


def eigenvectors_on_network(case: Case) -> Drawn:
    table = case.tables["eigenvectors"]
    weights = table.iloc[:, 1:].abs().to_numpy().T
    figure, panels = panel_grid(len(weights), 3, (4.8, 4.8))
    for number, (axes, row) in enumerate(zip(panels, weights, strict=True), 1):
        draw_weights(axes, case.network, np.where(row.round(1) >= _SMALLEST_MARKED, row, 0))
        axes.set_title(f"Eigenparameter {number}")
    figure.suptitle(case.title("where the five stiffest eigenparameters lie in the network"))
    marks = f"Marks grow with the size of the exponent, from {_SMALLEST_MARKED} to 1."
    add_footer(figure, case.note(case.reference_note(), marks, _fit_note(case)), weight_legend())
    return figure, table


def _fit_note(case: Case) -> str:
    return "Agreement with the paper's eigenvectors is a fit, not a test." if caveat(case.name) else ""


FIGURES: dict[str, Callable[[Case], Drawn]] = {
    draw.__name__: draw
    for draw in (equilibria, parameters, eigenparameters, forecasts, eigenvectors, eigenvectors_on_network)
}
