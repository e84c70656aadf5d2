"""What `combine_simulators` returns: the forecast as tables, as an xarray, in words, and as files."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from ecosemble.combine.convergence import mean_error
from ecosemble.combine.fit import Fit
from ecosemble.combine.posterior_file import posterior_groups, write_posterior
from ecosemble.combine.questions import Question, parse_question
from ecosemble.combine.study import Study
from ecosemble.errors import InputError
from ecosemble.io.arguments import as_path
from ecosemble.io.atomic import PathLike, check_writable
from ecosemble.io.csv_tables import write_table
from ecosemble.io.option_names import option

# Figure code is imported only to draw, because importing it changes matplotlib's style in a notebook.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

OUTPUTS = ("posterior.nc", "answers.csv", "forecast.png", "forecast.pdf", "forecast.csv")


class CombinedForecast:
    """The docstring of `combine_simulators` describes the attributes."""

    def __init__(self, study: Study, fit: Fit, settings: Mapping[str, Any], warnings: list[str]) -> None:
        self._study, self._fit, self._settings, self._forecast = study, fit, settings, fit.forecast()
        self.answers = self._answer(study.questions)
        self.forecast = self._forecast.table()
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
        return "\n".join([*lines, str(self._fit.convergence)])

    def figure(self) -> "Figure":
        """The forecast, the observations and the simulators' outputs, with a panel for each species."""
        from ecosemble.combine.figures import forecast_figure

        label = "Natural logarithm" if self._study.evidence.log_base == math.e else "Logarithm to base 10"
        return forecast_figure(self._forecast, "Combined forecast", label, self._study.note)[0]

    def save(self, out: PathLike) -> None:
        """Write the posterior, the answers and the figure into this folder."""
        from ecosemble.figures.style import save_figure

        check_outputs(out, self._study.files)
        folder, figure = Path(out), self.figure()
        write_posterior(folder / "posterior.nc", self._fit, self._settings)
        write_table(self._answer(self._study.questions), folder / "answers.csv")
        save_figure(figure, self._forecast.table(), folder / "forecast.png")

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
            *(f"warning: {warning}" for warning in self.warnings),
            "see .answers, .forecast, .posterior, .warnings, .ask(question), .figure() and .save(out)",
        ]
        return "\n  ".join(["<CombinedForecast>", *lines])


def check_outputs(out: PathLike, inputs: Sequence[Path]) -> None:
    """Raise an error if any output cannot be written, or would replace an input."""
    for path in (as_path(out, "out") / name for name in OUTPUTS):
        check_writable(path)
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(
                f"{path} is an input of this study, and would be lost. Choose another {option('out')}."
            )
