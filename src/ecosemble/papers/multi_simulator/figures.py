"""The figures of Spence et al. (2018), and the scores of the combined forecast."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ecosemble.combine.convergence import Convergence
from ecosemble.combine.figures import Drawn, best_guess_figure, finish, forecast_figure, known_truth_figure
from ecosemble.combine.forecast import Forecast
from ecosemble.figures import style
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.multi_simulator import end_of_fishing as case
from ecosemble.papers.multi_simulator import recovery_data, scores

_SYNTHETIC = (
    "SYNTHETIC DATA with the paper's years and sums: this says nothing about any real species. "
    "Dotted lines mark the first survey and the last year of fishing."
)
_BY_GROUP = f"{_SYNTHETIC} A title counts the simulators that give that group alone, and within a sum."
_MARKS = (case.SURVEY_YEARS[0], case.LAST_FISHED)
_RELATIVE = f"log₁₀ biomass relative to {case.REFERENCE_YEAR}"
_PRIOR_NOTE = "Draws from the priors of the paper's Appendix D. No data are involved."
_BINS = 40


def recovery_figure(consensus: Floats, convergence: Convergence) -> Drawn:
    figure = style.new_figure(7.6, 4.0)
    axes = figure.add_subplot()
    draws, places = consensus.reshape(-1, consensus.shape[-1]), np.arange(consensus.shape[-1])
    levels = np.array([0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995])
    quantiles = np.quantile(draws, levels, axis=0)
    bodies = [
        column[(low < column) & (column < high)]
        for column, low, high in zip(draws.T, quantiles[0], quantiles[-1], strict=True)
    ]
    shape = {"cut": 0, "inner": None, "density_norm": "width", "linewidth": 0, "alpha": 0.5}
    sns.violinplot(bodies, color=style.SKY, ax=axes, **shape)
    axes.vlines(places, quantiles[2], quantiles[4], color=style.BLUE, linewidth=4)
    axes.plot(places, quantiles[3], "_", color="white", markersize=4)
    legend = [Line2D([], [], color=style.BLUE, linewidth=4, label="Consensus: quartiles")]
    for index, (name, marker) in enumerate(zip(recovery_data.SIMULATORS, "osD^v", strict=True)):
        outputs = np.log10(recovery_data.YEARS[:, index])
        look: dict[str, Any] = {"color": style.BLACK, "mfc": "none", "markersize": 4, "label": name}
        legend += axes.plot(places + 0.14 + 0.05 * index, outputs, marker, **look)
    axes.set_xticks(places, [textwrap.fill(name, 13) for name in recovery_data.INDICATORS])
    axes.set_yticks(range(-2, 4), ["0.01", "0.1", "1", "10", "100", "1000"])
    axes.set(xlabel="Indicator", ylabel="Recovery time (years)")
    note = (
        "Shapes hold the central 99% of the posterior. The priors on the correlations are reconstructed: "
        "they are fitted to the paper's prior mean of the covariance."
    )
    finish(figure, "The simulators' consensus on recovery times", note, convergence, legend)
    years = {f"years_q{level:g}": 10**row for level, row in zip(levels, quantiles, strict=True)}
    return figure, pd.DataFrame({"indicator": recovery_data.INDICATORS, **years})


def _neutral(forecast: Forecast) -> Forecast:
    """The fits of release 0.1.0 have the real names. Each group's title says how much is known of it."""
    outputs = [members for *_, given in case.SIMULATORS.values() for members in given]
    titles = [
        f"{name}: alone in {outputs.count((j,))}, summed in {sum(j in m and m != (j,) for m in outputs)}"
        for j, name in enumerate(case.NEUTRAL_GROUPS)
    ]
    return replace(forecast, species=titles, simulators=list(case.NEUTRAL_SIMULATORS))


def _truth_figure(forecast: Forecast, note: str) -> Drawn:
    return known_truth_figure(forecast, "The end of fishing (synthetic data)", _RELATIVE, note, _MARKS)


def groups_figure(forecast: Forecast) -> Drawn:
    return _truth_figure(_neutral(forecast), _BY_GROUP)


def total_figure(forecast: Forecast) -> Drawn:
    total = replace(
        forecast,
        species=["Groups A to E together, if all are equally catchable"],
        truth=forecast.extras["total"][..., None],
        extras={"known_truth": forecast.extras["known_total"][:, None]},
    )
    return _truth_figure(total, _SYNTHETIC)


def best_guesses_figure(forecast: Forecast) -> Drawn:
    title = "Median best guesses (synthetic data)"
    return best_guess_figure(_neutral(forecast), title, "log₁₀ biomass (t/km²)", _BY_GROUP, _MARKS)


def north_sea_figure(forecast: Forecast) -> Drawn:
    named = replace(forecast, species=[name.replace("N.pout", "Norway pout") for name in forecast.species])
    note = "Data: the R package EcoEnsemble (Cefas), from ICES assessments and four simulators."
    title = "The North Sea under maximum sustainable yield"
    return forecast_figure(named, title, "Spawning biomass (natural log of tonnes)", note)


def _histogram(axes: Axes, name: str, draws: Floats, limits: tuple[float, float], label: str) -> pd.DataFrame:
    counts, edges = np.histogram(draws, _BINS, limits)
    density = counts / draws.size / np.diff(edges)
    # Weighted, so that draws beyond the limits still count towards the density.
    bars = {"x": (edges[:-1] + edges[1:]) / 2, "weights": density, "bins": list(edges)}
    sns.histplot(**bars, element="step", color=style.BLUE, alpha=1, linewidth=0, ax=axes)
    axes.set(title=name, xlabel=label, ylabel="")
    axes.locator_params("x", nbins=5)
    return pd.DataFrame(
        {"panel": name.replace("\n", " "), "low": edges[:-1], "high": edges[1:], "density": density}
    )


def _prior_figure(
    panels: Mapping[str, tuple[Floats, tuple[float, float], str]], columns: int, title: str, fit: Convergence
) -> Drawn:
    figure, grid = style.panel_grid(len(panels), columns, (max(7.2 / columns, 2.0), 1.9))
    tables = [_histogram(axes, name, *panels[name]) for axes, name in zip(grid, panels, strict=True)]
    figure.supylabel("Density")
    finish(figure, title, _PRIOR_NOTE, fit)
    return figure, pd.concat(tables)


def prior_figures(draws: Mapping[str, Floats], convergence: Convergence) -> dict[str, Drawn]:
    groups = case.GROUPS
    correlations = {
        f"{groups[j]} and\n{groups[i].lower()}": (
            draws["long_term_correlation"][:, i, j],
            (0.5, 1.0),
            "Correlation",
        )
        for i, j in zip(*np.tril_indices(len(groups), -1), strict=True)
    }
    variances = {
        name: (draws["long_term_variance"][:, j], (0.1, 0.5), "Variance") for j, name in enumerate(groups)
    }
    hierarchy = {
        "Freezing rate": (draws["freezing_rate"], (0.0, case.FASTEST_FREEZING), "k (per year)"),
        "Persistence": (draws["persistence"], (-1.0, 1.0), "Diagonal of R"),
        "Standard deviation": (draws["sd"], (0.0, 2.0), "π"),
        "Correlation": (draws["correlation"], (-1.0, 1.0), "ρ"),
    }
    long_term = "of the long-term individual discrepancies"
    return {
        "figure_a1": _prior_figure(correlations, 5, f"Prior correlations {long_term}", convergence),
        "figure_a2": _prior_figure(variances, 3, f"Prior variances {long_term}", convergence),
        "figure_a3": _prior_figure(
            hierarchy, 2, "Priors of a simulator's short-term discrepancy", convergence
        ),
    }


def scores_figure(replicates: pd.DataFrame) -> Drawn:
    figure = style.new_figure(8.0, 3.4)
    calibration, errors = figure.subplots(1, 2)
    levels = np.arange(1, 10) / 10
    shares = np.array(
        [scores.mean_and_error(replicates, scores.covered(replicates, level)) for level in levels]
    )
    calibration.plot([0, 1], [0, 1], color=style.GREY, linewidth=0.8)
    calibration.errorbar(levels, shares[:, 0], shares[:, 1], fmt="o", markersize=4)
    calibration.set(xlabel="Level of the interval", ylabel="Share that hold the truth")
    table = scores.score_table(replicates)
    table = table[table["method"].isin([scores.METHODS[m] for m in ("combined", *scores.FAIR_BASELINES)])]
    colours = [style.BLUE, *[style.GREY] * (len(table) - 1)]
    errors.barh(table["method"], table["absolute_error"], xerr=table["absolute_error_se"], color=colours)
    errors.invert_yaxis()
    errors.set_xlabel("Mean absolute error (log biomass)")
    note = (
        f"SYNTHETIC DATA: {replicates['replicate'].nunique()} studies of two species and three simulators, "
        "drawn from the model's own priors. Bars are one standard error. R-hat and ESS are the worst of any."
    )
    finish(figure, "Ten-year forecasts of a known truth", note, scores.worst_convergence(replicates))
    return figure, pd.concat(
        [pd.DataFrame({"level": levels, "covered": shares[:, 0], "covered_se": shares[:, 1]}), table]
    )
