"""What `combine_simulators` returns: the forecast as tables, as an xarray, in words, and as files."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from ecosemble.analysis.scores import validation_table
from ecosemble.combine.convergence import mean_error
from ecosemble.combine.fit import Fit
from ecosemble.combine.hold_out import verdicts
from ecosemble.combine.posterior_file import posterior_groups, write_posterior
from ecosemble.combine.prior_check import prior_summary
from ecosemble.combine.questions import Question, parse_question
from ecosemble.combine.study import Study
from ecosemble.errors import InputError, suggestion
from ecosemble.io.arguments import as_path
from ecosemble.io.atomic import PathLike, check_writable
from ecosemble.io.csv_tables import write_table
from ecosemble.io.option_names import option

# Figure code is imported only to draw, because importing it changes matplotlib's style in a notebook.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAWN = (".png", ".pdf", ".csv")
_OUTPUTS = (
    "posterior.nc",
    "answers.csv",
    *(name + end for name in ("forecast", "prior_check") for end in _DRAWN),
)
_SCORES = ("validation.csv", *(f"held_out{end}" for end in _DRAWN))


class CombinedForecast:
    """The docstring of `combine_simulators` describes the attributes."""

    def __init__(
        self,
        study: Study,
        fit: Fit,
        settings: Mapping[str, Any],
        warnings: list[str],
        check: pd.DataFrame,
        held_out: pd.DataFrame | None,
    ) -> None:
        self._check, self._held_out = check, held_out
        self._study, self._fit, self._settings, self._forecast = study, fit, settings, fit.forecast()
        self.answers = self._answer(study.questions)
        self.forecast = self._forecast.table()
        self.prior_check = check.copy()
        self.held_out = None if held_out is None else held_out.copy()
        self.validation = None if held_out is None else validation_table(held_out)
        self.converged = fit.convergence.converged
        self.warnings = warnings

    @cached_property
    def posterior(self) -> xr.Dataset:
        """The group `posterior` of posterior.nc. It is a copy, so editing it changes no answer."""
        return posterior_groups(self._fit, self._settings)["posterior"].copy(deep=True)

    def ask(self, *questions: str) -> pd.DataFrame:
        """The probability of each question, such as "cod in 2050 > cod in 2010"."""
        parsed = []
        for text in questions:
            if not isinstance(text, str):
                raise InputError(f"{text!r} is not a question. Give each one as text, in its own argument.")
            try:
                parsed.append(parse_question(text, self._study.evidence, self._study.natural_scale))
            except InputError as error:
                raise InputError(f"In the question '{text}': {error}") from None
        return self._answer(parsed)

    def summary(self) -> str:
        """The lines that `ecosemble combine` prints."""
        rows = self._answer(self._study.questions).itertuples()
        lines = [f"P({row.question}) = {row.probability:.3f} ± {row.error:.3f}" for row in rows]
        lines += [prior_summary(self._check), str(self._fit.convergence)]
        if self._held_out is not None:
            origins = ", ".join(map(str, self._held_out["origin"].unique()))
            lines.append(
                f"Observations from {self._study.hold_out} were held out, and forecast from {origins}."
            )
            lines += [words for _, words in verdicts(self._held_out)]
        return "\n".join(lines)

    def figure(self, name: str = "forecast") -> "Figure":
        """The forecast beside its inputs, the check of the priors, or the held-out observations."""
        from ecosemble.combine.check_figures import held_out_figure, prior_check_figure
        from ecosemble.combine.figures import forecast_figure

        if name not in (names := list(self._plotted())):
            raise InputError(f"This result has no figure {name!r}. {suggestion(str(name), names)}")
        study, evidence = self._study, self._study.evidence
        label = "Natural logarithm" if evidence.log_base == math.e else "Logarithm to base 10"
        label = "Value, in the tables' unit" if evidence.linear else label
        if name == "prior_check":
            return prior_check_figure(self._check, label, study.note)
        if name == "held_out":
            return held_out_figure(self._fit, self._plotted()[name], study.note)
        held = "" if study.hold_out is None else f", from the observations before {study.hold_out}"
        return forecast_figure(self._forecast, f"Combined forecast{held}", label, study.note)[0]

    def _plotted(self) -> dict[str, pd.DataFrame]:
        tables = {"forecast": self._forecast.table(), "prior_check": self._check}
        return tables if self._held_out is None else tables | {"held_out": self._held_out}

    def save(self, out: PathLike) -> None:
        """Write the posterior, the answers, any scores and the figures into this folder."""
        from ecosemble.figures.style import save_figure

        check_outputs(out, self._study)
        folder, plotted = Path(out), self._plotted()
        figures = {name: self.figure(name) for name in plotted}
        _remove_scores(folder)
        write_posterior(folder / "posterior.nc", self._fit, self._settings)
        write_table(self._answer(self._study.questions), folder / "answers.csv")
        if self._held_out is not None:
            write_table(validation_table(self._held_out), folder / "validation.csv")
        for name, figure in figures.items():
            save_figure(figure, plotted[name], folder / f"{name}.png")

    def _answer(self, questions: Sequence[Question]) -> pd.DataFrame:
        rows = []
        for question in questions:
            holds = question.holds(self._fit.draws["truth"])
            rows.append(
                [question.text, holds.mean(), float(mean_error(holds)), self._fit.convergence.converged]
            )
        return pd.DataFrame(rows, columns=["question", "probability", "error", "converged"])

    def __repr__(self) -> str:
        forecast = self._forecast
        lines = [
            f"species: {', '.join(forecast.species)}; years: {forecast.years[0]} to {forecast.years[-1]}",
            f"simulators: {', '.join(forecast.simulators)}",
            *self.summary().splitlines(),
            *(f"warning: {warning}" for warning in self.warnings if warning not in self.summary()),
            "see .answers, .forecast, .posterior, .warnings, .ask(question), .figure() and .save(out)",
        ]
        return "\n  ".join(["<CombinedForecast>", *lines])


def _remove_scores(folder: Path) -> None:
    """Those of an earlier run would pass for this one's. A user's own files of these names are left alone."""
    with suppress(OSError), (folder / "validation.csv").open("rb") as file:
        if file.readline().startswith(b"species,method,count,crps,"):
            for name in _SCORES:
                (folder / name).unlink(missing_ok=True)


def check_outputs(out: PathLike, study: Study) -> None:
    """Raise an error if any output cannot be written, or would replace an input."""
    for path in (
        as_path(out, "out") / name for name in _OUTPUTS + (() if study.hold_out is None else _SCORES)
    ):
        check_writable(path)
        if path.exists() and any(source.exists() and path.samefile(source) for source in study.files):
            raise InputError(
                f"{path} is an input of this study, and would be lost. Choose another {option('out')}."
            )
