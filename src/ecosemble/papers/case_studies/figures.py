"""Figures 5 to 7 and S3 to S13 of Vollert, Drovandi & Adams 2024."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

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
from ecosemble.papers.case_studies.many_parameters import GAPS_NOTE, many_parameters_figure
from ecosemble.papers.case_studies.published import CASES, caveat
from ecosemble.papers.density_panels import draw_densities, eigenparameter_title, parameter_figure
from ecosemble.papers.forecast_panels import draw_forecasts, draw_survival, outcomes_note

Drawn = tuple[Figure, pd.DataFrame]

_NAMES = SAMPLER_NAMES | {"smc_repeat": "Second SMC-EEM run"}
_COLOURS = SAMPLER_COLOURS | {"smc_repeat": SKY}
_DASHES = {"rejection": "-", "smc": "--", "smc_repeat": "-.", "gibbs": "-"}
_SMALLEST_MARKED = 0.1
_MOST_PANELS = 50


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
        too_few = "" if self.name == "semiarid" else " It too found 10,000 to be too few for SMC-EEM here."
        return f"The paper has {published:,} models per ensemble.{too_few}" if smaller else ""

    def reference_note(self) -> str:
        best = self.tables["runs"].query("best").iloc[0]
        return f"Eigenparameters come from the {_NAMES[best['series']]} ensemble."


def equilibria(case: Case) -> Drawn:
    table, count = case.tables["equilibria"], case.network.size
    series, columns = case.series(table), 3 if count < 10 else 4
    rows = math.ceil(count / columns)
    # In less room, the lines of a large web must bend round the names, and bunch up.
    web_width = 6 if count < 20 else 9
    figure = new_figure(web_width + 1.95 * columns, max(1.4 * rows + 1.1, 6))
    halves = figure.add_gridspec(1, 2, width_ratios=[web_width, 1.95 * columns])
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
    table, title = case.tables["parameters"], case.title("parameter distributions")
    models = case.tables["runs"].set_index("series")["models"]
    # Beside ensembles ten times its size, one would show only its own noise.
    small = models[
        (models < models.max() / 10) & (models.index != "smc") & models.index.isin(table["series"])
    ]
    small = small.drop("smc_repeat", errors="ignore")
    table = table[~table["series"].isin(small.index)]
    series, notes = case.series(table), ["r is a growth rate, and α[A ← B] the effect of B on A."]
    notes += [f"The {count:,} models by {_NAMES[key]} are too few to draw." for key, count in small.items()]
    if case.network.parameter_count <= _MOST_PANELS:
        figure = parameter_figure(table, series, title)
    else:
        figure = many_parameters_figure(case.network, table, series, title)
        notes.append(GAPS_NOTE)
    add_footer(figure, case.note(*notes, case.sizes_note()), legend_lines(series), len(series))
    return figure, table


def eigenparameters(case: Case) -> Drawn:
    table = case.tables["eigenparameters"]
    series = case.series(table)
    figure, panels = panel_grid(table["panel"].nunique(), 3, (4.2, 2.4))
    draw_densities(panels, table, series, logarithmic=True, title=eigenparameter_title)
    figure.suptitle(case.title("the stiffest eigenparameters"))
    figure.supxlabel("Eigenparameter (logarithmic scale)")
    figure.supylabel("Density per decade")
    titles = "Each is a product of powers of all the parameters. Its title names the largest powers."
    note = case.note(case.reference_note(), titles, case.sizes_note())
    add_footer(figure, note, legend_lines(series), len(series))
    return figure, table


def forecasts(case: Case) -> Drawn:
    table = case.tables["bands"]
    series = case.series(table)
    figure, panels = panel_grid(case.network.size + 1, 3 if case.network.size < 9 else 6, (2.5, 1.9))
    draw_forecasts(panels[:-1], table, series)
    draw_survival(panels[-1], table, series)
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
        sns.heatmap(
            exponents,
            cmap="RdBu",
            vmin=-1,
            vmax=1,
            annot=np.where(exponents.round(1), np.char.mod("%.1f", exponents), ""),
            fmt="",
            annot_kws={"size": 7},
            linewidths=0.5,
            linecolor="#DDDDDD",
            xticklabels=False,
            yticklabels=False,
            cbar=False,
            ax=axes,
        )
        axes.set_yticks(np.arange(len(part)) + 0.5, map(literal, part["parameter"]), size=7)
        axes.set_xticks(np.arange(exponents.shape[1]) + 0.5, map(str, range(1, exponents.shape[1] + 1)))
        axes.set_xlabel("Eigenparameter")
    figure.colorbar(panels[0].collections[0], ax=panels, shrink=0.3, label="Exponent")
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
