"""Figures 1 to 4 and S1 to S5 of Vollert, Drovandi & Adams, on expert knowledge in place of equilibrium."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from ecosemble.figures.network import draw_network, link_legend
from ecosemble.figures.series import Series, legend_lines, set_panel_title
from ecosemble.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SAMPLER_NAMES,
    SKY,
    VERMILION,
    add_footer,
    literal,
    new_figure,
)
from ecosemble.network.network import Network
from ecosemble.papers.density_panels import parameter_figure
from ecosemble.papers.forecast_panels import draw_forecasts, outcomes_note

Drawn = tuple[Figure, pd.DataFrame]

_SET_STYLES = [(VERMILION, "-"), (ORANGE, "--"), (BLUE, "-"), (GREEN, "-.")]
_SAMPLER_STYLES = {"auto": (GREEN, "-"), "smc": (BLACK, "-"), "adaptive_smc": (SKY, "--")}
_SAMPLER_NAMES = SAMPLER_NAMES | {"adaptive_smc": "Temporally adaptive SMC-EEM"}
_SHADE = "#E8E8E8"
_LIMITS = Patch(color=_SHADE, label="limits on populations")
_HYPOTHETICAL = "The limits are the paper's hypothetical ones, unless the config changes them."
_STARTS = "Sets without initial populations start from uniform draws within the limits."
_PRINTED = "A eats B and B eats C, as in the paper's equations; its programs use the transposed matrix."


@dataclass(frozen=True)
class System:
    title: str
    network: Network
    tables: Mapping[str, pd.DataFrame]

    def sets(self) -> list[Series]:
        rows = zip(self.tables["sets"][["set", "label"]].to_numpy(), _SET_STYLES, strict=True)
        return [
            Series(name, f"Set {name[-1]}, {label}{self._warning(name, 'auto')}", *style)
            for (name, label), style in rows
        ]

    def samplers(self) -> list[Series]:
        runs = self.tables["runs"]
        return [
            Series(
                series,
                f"{_SAMPLER_NAMES[sampler]}, {models:,} models{self._warning('set_3', series)}",
                *_SAMPLER_STYLES[series],
            )
            for series, sampler, models in runs[runs["set"] == "set_3"][
                ["series", "sampler", "models"]
            ].to_numpy()
            if series in _SAMPLER_STYLES
        ]

    def _warning(self, name: str, series: str) -> str:
        return (
            ""
            if self.tables["runs"].set_index(["set", "series"]).at[(name, series), "mixed"]
            else " (NOT MIXED)"
        )

    def shade_limits(self, axes: Axes, species: str) -> None:
        lower, upper = self.tables["limits"].set_index("species").loc[species]
        shown = axes.get_ylim()
        axes.axhspan(lower, min(upper, 2 * max(shown[1], lower)), color=_SHADE, zorder=0)
        axes.set_ylim(shown)


def _wrapped(one: Series, width: int) -> str:
    return textwrap.fill(one.label, width)


def _fates_by_set(fates: pd.DataFrame, sets: Sequence[Series]) -> str:
    return outcomes_note(fates, [one._replace(label=f"set {one.key[-1]}:") for one in sets], ends_early=False)


def _web(figure: SubFigure, system: System) -> None:
    draw_network(figure.add_subplot(), system.network)
    figure.suptitle("(a) The network")
    figure.legend(handles=link_legend(), loc="outside lower center")


def _draw_examples(figure: Figure | SubFigure, system: System, logarithmic: bool) -> None:
    table, limits = system.tables["examples"], system.tables["limits"].set_index("species")
    grid = figure.subplots(len(system.sets()), system.network.size, sharex=True, squeeze=False)
    for row, one in zip(grid, system.sets(), strict=True):
        row[0].set_ylabel(_wrapped(one, 20), size=8)
        for axes, species in zip(row, system.network.species, strict=True):
            own = table[(table["set"] == one.key) & (table["species"] == species)]
            axes.plot(
                own.pivot(index="time", columns="member", values="abundance"), color=one.colour, linewidth=0.8
            )
            upper = limits.at[species, "upper"]
            top = max(own["abundance"].max(), upper if np.isfinite(upper) else 0)
            if logarithmic:
                axes.set_yscale("symlog", linthresh=1, linscale=0.4)
                axes.yaxis.set_minor_locator(NullLocator())
            axes.set_ylim(0, top * (2 if logarithmic else 1.1))
            system.shade_limits(axes, species)
    for axes, species in zip(grid[0], system.network.species, strict=True):
        set_panel_title(axes, literal(species))


def three_species_examples(system: System) -> Drawn:
    figure = new_figure(11, 7)
    left, right = figure.subfigures(1, 2, width_ratios=[1, 2.6], squeeze=False).flat
    _web(left, system)
    _draw_examples(right, system, logarithmic=False)
    right.suptitle("(b) Ten models from each set")
    right.supxlabel("Time")
    right.supylabel("Population")
    add_footer(figure, f"{_PRINTED} {_HYPOTHETICAL} {_STARTS}", [_LIMITS])
    return figure, system.tables["examples"]


def semiarid_examples(system: System) -> Drawn:
    figure = new_figure(15, 7.5)
    _draw_examples(figure, system, logarithmic=True)
    figure.suptitle(f"{system.title}: ten models from each set")
    figure.supxlabel("Time (years)")
    figure.supylabel("Population (logarithmic above 1)")
    add_footer(figure, f"{_HYPOTHETICAL} {_STARTS} A line ends where its model explodes.", [_LIMITS])
    return figure, system.tables["examples"]


def three_species_bands(system: System) -> Drawn:
    table, sets = system.tables["forecasts"], system.sets()
    figure = new_figure(9, 7.5)
    grid = figure.subplots(len(sets), system.network.size, sharex=True, sharey="col")
    for row, one in zip(grid, sets, strict=True):
        row[0].set_ylabel(_wrapped(one, 20), size=8)
        for axes, species in zip(row, system.network.species, strict=True):
            _draw_band(axes, table[(table["series"] == one.key) & (table["species"] == species)], one.colour)
    for column, species in zip(grid.T, system.network.species, strict=True):
        set_panel_title(column[0], literal(species))
        column[0].set_ylim(bottom=0)
        for axes in column:
            system.shade_limits(axes, species)
    figure.suptitle(f"{system.title}: median and central 95% of populations")
    figure.supxlabel("Time")
    figure.supylabel("Population")
    add_footer(
        figure, f"{_fates_by_set(system.tables['forecast_fates'], sets)} {_STARTS} {_PRINTED}", [_LIMITS]
    )
    return figure, table


def _draw_band(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    axes.fill_between(rows["time"], rows["low"], rows["high"], color=colour, alpha=0.3, linewidth=0)
    axes.plot(rows["time"], rows["median"], color=colour)


def cull(system: System) -> Drawn:
    bands, action, sets = system.tables["responses"], system.tables["pulse"].iloc[0], system.sets()
    watched, culled = literal(action["watched"]), literal(action["species"])
    figure = new_figure(15, 7.5)
    layout = figure.add_gridspec(2, 2, width_ratios=[1, 3], height_ratios=[2.6, 1])
    left, top, right = (figure.add_subfigure(place) for place in (layout[:, 0], layout[0, 1], layout[1, 1]))
    _web(left, system)
    grid = top.subplots(2, len(sets), sharex=True, height_ratios=[2.2, 1])
    for (population, change), one in zip(grid.T, sets, strict=True):
        _draw_response(population, change, bands[bands["set"] == one.key], one.colour, action["at"])
        upper = system.tables["limits"].set_index("species").at[action["watched"], "upper"]
        population.set_ylim(0, max(population.get_ylim()[1], 1.1 * upper if np.isfinite(upper) else 0))
        system.shade_limits(population, action["watched"])
        set_panel_title(population, _wrapped(one, 34))
    grid[0, 0].set_ylabel("Population: median and central 95%")
    grid[1, 0].set_ylabel("Change from\nno action (%)")
    top.suptitle(f"(b) {watched}, with {culled} multiplied by {action['factor']:g} at the dashed line")
    top.supxlabel("Time (years)")

    effects = system.tables["effects"]
    effects = effects[(effects["series"] == "auto") & (effects["species"] == action["watched"])]
    # Archives of release 0.1.0 have only `decrease`.
    lower = effects.set_index("set")["lower" if "lower" in effects else "decrease"]
    shares = pd.DataFrame({"fewer": lower, "as many or more": 1 - lower})
    labels = [one._replace(label=_wrapped(one, 60)) for one in sets]
    _draw_shares(right.add_subplot(), shares, labels, [PURPLE, SKY])
    right.suptitle(f"(c) {watched} {365 * action['read_after']:.0f} days later, against no action")
    fates = system.tables["response_fates"].query("stage == 'action'").rename(columns={"set": "series"})
    lost = ", ".join(f"{count:,}" for count in effects["exploded"] + effects["failed"])
    note = (
        f"Each panel of (b) has its own scale. {_fates_by_set(fates, sets)} Lost before the reading, and so "
        f"not in (c), by set: {lost}. {_STARTS} {_HYPOTHETICAL}"
    )
    keys = [("the median", "-"), ("the change in the band's top", "-."), ("with no action", ":")]
    add_footer(
        figure, note, [_LIMITS, *legend_lines(Series("", key, BLACK, dashes) for key, dashes in keys)], 4
    )
    return figure, pd.concat([bands.assign(panel="b"), effects.assign(panel="c")])


def _draw_response(population: Axes, change: Axes, bands: pd.DataFrame, colour: str, at: float) -> None:
    _draw_band(population, bands[bands["stage"] != "counterfactual"], colour)
    acted, alone = (
        bands[bands["stage"] == stage].set_index("time")[["low", "median", "high"]]
        for stage in ("action", "counterfactual")
    )
    population.plot(alone, color=BLACK, linestyle=":", linewidth=0.9)
    percent = 100 * (acted / alone - 1)
    change.axhline(0, color=BLACK, linestyle=":", linewidth=0.9)
    change.plot(percent["median"], color=colour)
    change.plot(percent["high"], color=colour, linestyle="-.", linewidth=0.9)
    for axes in (population, change):
        axes.axvline(at, color=GREY, linestyle="--", linewidth=0.9)


def _draw_shares(axes: Axes, shares: pd.DataFrame, sets: Sequence[Series], colours: Sequence[str]) -> None:
    percent, left = 100 * shares.loc[[one.key for one in sets]].fillna(0), np.zeros(len(sets))
    for (kind, widths), colour in zip(percent.items(), colours, strict=True):
        bars = axes.barh([one.label for one in sets], widths, left=left, color=colour, label=kind)
        axes.bar_label(bars, [f"{width:.0f}%" if width >= 4 else "" for width in widths], label_type="center")
        left = left + widths.to_numpy()
    axes.set(xlim=(0, 100), xlabel="Models (%)")
    axes.invert_yaxis()
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def equilibrium_shares(system: System) -> Drawn:
    table = system.tables["equilibria"]
    figure = new_figure(10, 3)
    shares = table.pivot(index="set", columns="kind", values="share")[table["kind"].unique()]
    _draw_shares(figure.add_subplot(), shares, system.sets(), [SKY, ORANGE, PURPLE, "#C8C8C8"])
    figure.suptitle(f"{system.title}: the equilibria of each set's models")
    add_footer(figure, "Stability is that of the Jacobian at n* = −A⁻¹r, whether or not n* is positive.")
    return figure, table


def algorithms(three_species: System, semiarid: System) -> Drawn:
    schema, table, samplers = (
        three_species.tables["schema"],
        semiarid.tables["forecasts"],
        semiarid.samplers(),
    )
    figure = new_figure(14, 6.5)
    left, right = figure.subfigures(1, 2, width_ratios=[1, 1.6], squeeze=False).flat
    _draw_schema(left, three_species)
    draw_forecasts(list(right.subplots(2, 4).flat[: semiarid.network.size]), table, samplers)
    right.suptitle(f"(b) {semiarid.title}, set 3: median and central 95%")
    right.supxlabel("Time (years)")
    right.supylabel("Population (logarithmic scale)")
    note = (
        "The paper's (a) is a sketch; this one shows particles of runs on the three-species system, whose "
        f"discrepancy covers all species. {outcomes_note(semiarid.tables['forecast_fates'], samplers)}"
    )
    add_footer(figure, note, [_LIMITS, *legend_lines(samplers)], 4)
    return figure, pd.concat([schema.assign(panel="a"), table.assign(panel="b")])


def _draw_schema(figure: SubFigure, system: System) -> None:
    schema, species = system.tables["schema"], system.network.species[0]
    finite = schema["discrepancy"][np.isfinite(schema["discrepancy"])]
    colours = ScalarMappable(
        PowerNorm(0.4, 0, max(finite.quantile(0.95), 1e-9), clip=True),
        LinearSegmentedColormap.from_list("", [BLACK, SKY]),
    )
    grid = figure.subplots(3, 2, sharex=True, sharey=True)
    for column, (series, own) in zip(grid.T, schema.groupby("series", sort=False), strict=True):
        for axes, (_, rows) in zip(column, own.groupby("stage"), strict=True):
            for _, path in rows.groupby("member"):
                colour = colours.to_rgba(path["discrepancy"].iloc[0])
                axes.plot(path["time"], path["abundance"], color=colour, linewidth=0.8)
            name = "SMC-EEM" if series == "smc" else "Adaptive"
            set_panel_title(axes, f"{name}, iteration {rows['step'].iloc[0]}")
    grid[0, 0].set_ylim(0, 1.8 * schema.query("stage == 2")["abundance"].max())
    for axes in grid.flat:
        system.shade_limits(axes, species)
    figure.colorbar(colours, ax=grid, label="Discrepancy", shrink=0.5, extend="max")
    figure.suptitle("(a) How the two algorithms reach the limits")
    figure.supxlabel("Time")
    figure.supylabel(f"Population of {literal(species)}")


def _in_wider_bins(table: pd.DataFrame) -> pd.DataFrame:
    """Each two bins as one. A particle and its copies then weigh less in any."""
    pair = table.groupby(["panel", "series"]).cumcount().rename("pair") // 2
    joined = table.groupby(["panel", "series", pair], sort=False)[["value", "density"]].mean()
    return joined.reset_index().drop(columns="pair")


def _marginals(table: pd.DataFrame, series: Sequence[Series], title: str, note: str = "") -> Drawn:
    figure = parameter_figure(table, series, title)
    meaning = "r is a growth rate, α[A ← B] the effect of B on A, and n₀ an initial population."
    add_footer(figure, f"{meaning} {note}", legend_lines(series), 2)
    return figure, table


def all_figures(three: System, semiarid: System) -> dict[str, Callable[[], Drawn]]:
    return {
        "figure_1": lambda: three_species_examples(three),
        "figure_2": lambda: cull(semiarid),
        "figure_3": lambda: equilibrium_shares(semiarid),
        "figure_4": lambda: algorithms(three, semiarid),
        "figure_s1": lambda: three_species_bands(three),
        "figure_s2": lambda: _marginals(
            three.tables["parameters"], three.sets(), f"{three.title}: parameters under each set", _PRINTED
        ),
        "figure_s3": lambda: semiarid_examples(semiarid),
        "figure_s4": lambda: _marginals(
            semiarid.tables["parameters"], semiarid.sets(), f"{semiarid.title}: parameters under each set"
        ),
        "figure_s5": lambda: _marginals(
            _in_wider_bins(semiarid.tables["sampler_parameters"].reset_index(drop=True)),
            semiarid.samplers(),
            f"{semiarid.title}, set 3: parameters by each sampler",
            "The paper has 50,000 models per ensemble, and compares the two forms of SMC-EEM.",
        ),
    }
