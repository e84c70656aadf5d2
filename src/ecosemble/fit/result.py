"""What `fit_food_web` returns: the fit as tables, as an xarray, in words, and as files."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ecosemble.errors import InputError
from ecosemble.fit.observations import Observations
from ecosemble.fit.own_data import OwnFit, described
from ecosemble.fit.posterior_file import FORMAT_VERSION, KIND, named_draws, save_posterior
from ecosemble.fit.simulation import Disturbance
from ecosemble.io.arguments import as_path
from ecosemble.io.atomic import PathLike, check_writable
from ecosemble.io.csv_tables import write_table
from ecosemble.io.hdf5 import check_replaceable
from ecosemble.io.option_names import option

# xarray and matplotlib are slow to import, and bad input should be refused at once.
if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_SECOND_DIMENSION = {"half_saturation": "link", "hill": "link", "noise": "guild", "initial": "guild"}


class FoodWebFit:
    """The docstring of `fit_food_web` describes the attributes."""

    def __init__(
        self,
        fit: OwnFit,
        data: Observations,
        disturbances: tuple[Disturbance, ...],
        settings: dict[str, Any],
        inputs: Sequence[Path],
        table_warnings: Sequence[str],
    ) -> None:
        self._fit, self._data, self._disturbances, self._settings = fit, data, disturbances, settings
        self._inputs = [file.absolute() for file in inputs]
        self.parameters = fit.parameter_table()
        self.curves = fit.curves.copy()
        self.warnings = [*table_warnings, *fit.warnings]

    @cached_property
    def posterior(self) -> "xarray.Dataset":
        """The draws. `run` says which of the independent runs gave each."""
        import xarray

        posterior = self._fit.posterior
        web = posterior.target.web
        consumers, resources = np.array(web.guilds)[web.links.T]
        variables = {
            name: (("draw", _SECOND_DIMENSION[name]) if values.ndim == 2 else "draw", values.copy())
            for name, values in named_draws(posterior).items()
        }
        labels = {
            "draw": np.arange(len(posterior.run)),
            "run": ("draw", posterior.run.copy()),
            "link": web.link_names,
            "consumer": ("link", consumers),
            "resource": ("link", resources),
            "guild": list(web.guilds),
        }
        return xarray.Dataset(variables, labels)

    def summary(self) -> str:
        """The lines that `ecosemble fit` prints."""
        posterior, table = self._fit.posterior, self._fit.parameter_table()
        web = posterior.target.web
        contraction = table.contraction[table.parameter.str.startswith("B0")]
        producers = np.array(web.guilds)[web.is_producer]
        lines = [
            f"{web.size} guilds and {len(web.links)} links; producers: {', '.join(producers)}",
            f"{len(posterior.parameters):,} draws, fitted {described(posterior.target)}",
            f"largest R-hat {table.rhat.max():.3f}, smallest effective sample size {table.ess.min():.0f}",
            f"the data halve the variance of B0 for {(contraction >= 0.5).sum()} of {len(contraction)} links",
            "solves: " + ", ".join(f"{number:,} {outcome}" for outcome, number in posterior.solves.items()),
        ]
        return "\n".join(lines)

    def figure(self) -> "Figure":
        """The data and the fitted dynamics, with a panel for each guild."""
        from ecosemble.fit.figure import own_fit_figure

        return own_fit_figure(self._fit, self._data, self._disturbances)

    def save(self, out: PathLike) -> None:
        """Write the posterior to this `.h5` file, and the summary and the figure beside it."""
        from ecosemble.figures.style import save_figure

        check_outputs(out, self._inputs)
        (summary, png), figure = companions(out), self.figure()
        save_posterior(self._fit, self._data, self._settings, out)
        write_table(self._fit.parameter_table(), summary)
        save_figure(figure, self._fit.curves, png)

    def __repr__(self) -> str:
        lines = [*self.summary().splitlines(), *(f"warning: {warning}" for warning in self.warnings)]
        lines.append("see .parameters, .curves, .posterior, .warnings, .figure() and .save(out)")
        return "\n  ".join(["<FoodWebFit>", *lines])


def companions(out: PathLike) -> tuple[Path, Path]:
    """The paths of the summary and the figure that go beside a posterior's file."""
    file = Path(out)
    return file.with_name(f"{file.stem}_parameters.csv"), file.with_name(f"{file.stem}_fit.png")


def check_outputs(out: PathLike, inputs: Sequence[Path]) -> None:
    """Raise an error if any output cannot be written, or would replace an input."""
    file = as_path(out, "out")
    check_replaceable(file, KIND, FORMAT_VERSION)
    summary, figure = companions(file)
    for path in (file, summary, figure, figure.with_suffix(".pdf"), figure.with_suffix(".csv")):
        check_writable(path)
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(
                f"{option('out')} {file} would overwrite your table {path}. Choose another name."
            )
