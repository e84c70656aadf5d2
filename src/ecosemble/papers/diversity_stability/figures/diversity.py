"""Curves of the chance of coexistence against the number of species (Cicchini 2025, Figures 2 to 5)."""

from typing import NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecosemble.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    add_footer,
    panel_grid,
    tick_label,
)
from ecosemble.papers.diversity_stability.counts import rows_of, shares

SETTING_NAMES = {"uniform": "The report's uniform priors", "hatton": "Hatton's setting"}
_CLASSIC_NAMES = {"uniform": "Lotka-Volterra", "hatton": "Logistic"}
_NOTE = "Synthetic random communities. Bands are exact 95% binomial intervals."
_SPARSE = 20  # a curve with no more points than this gets markers


class Curve(NamedTuple):
    label: str
    rows: pd.DataFrame
    outcome: str
    colour: str
    line: str = "-"


def draw_curves(panels: dict[str, list[Curve]], columns: int, note: str = "") -> tuple[Figure, pd.DataFrame]:
    """A panel for each title. Curves with the same label share one entry of the legend."""
    figure, axes = panel_grid(len(panels), columns, (6.4, 3.0) if columns == 1 else (4.0, 2.5))
    plotted = []
    legend: dict[object, Artist] = {}
    for axis, (title, curves) in zip(axes, panels.items(), strict=True):
        axis.set(title=title, xlabel="Number of species", ylabel="Share of draws", ylim=(-0.03, 1.03))
        plotted += [_draw(axis, curve).assign(panel=title, curve=curve.label) for curve in curves]
        legend |= {line.get_label(): line for line in axis.lines}
    add_footer(figure, f"{_NOTE} {note}", legend.values(), columns + 1)
    return figure, pd.concat(plotted)


def _draw(axis: Axes, curve: Curve) -> pd.DataFrame:
    points = shares(curve.rows, curve.outcome)
    axis.fill_between(points["size"], points["low"], points["high"], color=curve.colour, alpha=0.2, lw=0)
    style = curve.line + ("o" if len(points) <= _SPARSE else "")
    # Markers of two sizes, so that curves which coincide both show.
    size = 4.5 if curve.line == "-" else 2.5
    axis.plot(points["size"], points["share"], style, color=curve.colour, ms=size, label=curve.label)
    return points


def _both_models(counts: pd.DataFrame, setting: str) -> list[Curve]:
    sublinear, classic = rows_of(counts, setting, "sublinear"), rows_of(counts, setting, "lotka_volterra")
    return [
        Curve("Sublinear: the dynamics settle", sublinear, "settles", BLUE),
        Curve("Sublinear: a stable root was found", sublinear, "stable", BLACK, ":"),
        Curve(f"{_CLASSIC_NAMES[setting]}: feasible and stable", classic, "stable", VERMILION),
    ]


def _draws(counts: pd.DataFrame) -> str:
    return f"{counts['draws'].max():,} draws per size"


def models_figure(counts: pd.DataFrame, setting: str) -> tuple[Figure, pd.DataFrame]:
    return draw_curves({f"{SETTING_NAMES[setting]}, {_draws(counts)}": _both_models(counts, setting)}, 1)


def draws_figure(fewer: pd.DataFrame, counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    panels = {
        f"(a) The first {_draws(fewer)}": _both_models(fewer, "uniform"),
        f"(b) All {_draws(counts)}": _both_models(counts, "uniform"),
    }
    return draw_curves(panels, 2, f"{SETTING_NAMES['uniform']}.")


def outcomes_figure(counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    panels = {}
    for letters, (setting, name) in zip(("ab", "cd"), SETTING_NAMES.items(), strict=True):
        rows = rows_of(counts, setting, "sublinear")
        panels[f"({letters[0]}) {name}: Newton's method"] = [
            Curve("Feasible: a root was found", rows, "feasible", SKY),
            Curve("Stable root", rows, "stable", BLACK, ":"),
            Curve("Unstable root", rows, "unstable", VERMILION),
            Curve("Newton's method failed", rows, "newton_failed", GREY, "--"),
        ]
        panels[f"({letters[1]}) {name}: the dynamics"] = [
            Curve("Settle", rows, "settles", BLUE),
            Curve("Explode", rows, "explodes", ORANGE),
            Curve("Keep moving", rows, "keeps_moving", GREEN),
            Curve("The integrator failed", rows, "integrator_failed", PURPLE, "--"),
        ]
    note = f"Sublinear growth, {_draws(counts)}. Where Newton's method fails there may still be a root."
    return draw_curves(panels, 2, note)


def misprints_figure(counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    def rows(model: str) -> pd.DataFrame:
        return rows_of(counts, "uniform", model)

    stable = Curve("Corrected: a stable root was found", rows("sublinear"), "stable", BLACK, ":")
    panels = {
        "(a) The sign of the death rate (Eq. 3)": [
            Curve("Corrected: the dynamics settle", rows("sublinear"), "settles", BLUE),
            stable,
            Curve("z as printed: the dynamics settle", rows("printed_death"), "settles", VERMILION),
            Curve("z as printed: a stable root was found", rows("printed_death"), "stable", ORANGE, "--"),
        ],
        "(b) The Jacobian (Eq. 12), at the corrected roots": [
            stable,
            Curve("Eq. 12 as printed, with (k − 1)²", rows("printed_jacobian"), "stable", PURPLE),
            Curve("With (k − 1), but no factor n*", rows("rate_jacobian"), "stable", GREEN),
        ],
    }
    return draw_curves(panels, 2, f"{SETTING_NAMES['uniform']}, {_draws(counts)}.")


def capped_figure(counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    panels = {}
    colours = {"uniform": [GREEN, PURPLE, GREY], "hatton": [ORANGE, VERMILION, SKY]}
    for letters, (setting, name) in zip(("ab", "cd"), SETTING_NAMES.items(), strict=True):
        by_cap = rows_of(counts, setting, "capped").groupby("cap_below")
        for letter, outcome, words in zip(
            letters, ("settles", "loses_species"), ("all species settle", "a species is lost"), strict=True
        ):
            panels[f"({letter}) {name}: {words}"] = [
                Curve("No cap", rows_of(counts, setting, "sublinear"), outcome, BLUE),
                *(
                    Curve(f"Capped below {tick_label(cap)}", rows, outcome, colour)
                    for (cap, rows), colour in zip(by_cap, colours[setting], strict=False)
                ),
            ]
    return draw_curves(
        panels, 2, f"Per-capita growth stops rising below the cap's abundance. {_draws(counts)}."
    )
