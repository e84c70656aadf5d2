"""A whole study in one process."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from ecosemble.analysis.scores import validation_table
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import check_replaceable
from ecosemble.io.table_file import concatenated
from ecosemble.progress import log
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.ensemble_file import FORMAT_VERSION, KIND, save_ensemble
from ecosemble.sampling.sample import check_request
from ecosemble.study.folder import PAGE, check_folder, ensemble_path
from ecosemble.study.hold_out import held_out_forecasts
from ecosemble.study.page import write_results
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import check_candidate, load_candidate, sample_candidate, stamp
from ecosemble.study.series_fit import with_weights
from ecosemble.study.summaries import tables_of


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    ensembles: dict[str, Ensemble]  # by the model's title, as in the tables
    tables: dict[str, pd.DataFrame]  # by the CSV file's name
    page: Path | None

    def __repr__(self) -> str:
        return f"<Study of {', '.join(self.ensembles)}, with the tables {', '.join(self.tables)}>"


def run_study(
    study: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    threads: int | None = None,
    hold_out: float | str | None = None,
) -> StudyResult:
    """Sample every model of a study, and compare its actions with doing nothing.

    Parameters
    ----------
    study : a study file, or a mapping with the same keys.
    out : a folder for the page, the tables and the ensembles. An ensemble that is already there is used again
        if nothing that it depends on has changed.
    threads : by default every core.
    hold_out : a time or a date. The series is fitted only before it, and the forecasts of the rest are
        scored.

    Examples
    --------
    >>> actions = {"Remove A": {"eradicate": "A"}}
    >>> study = {"network": "config/networks/three_species.csv", "size": 100, "actions": actions}
    >>> run_study(study).tables["outcomes"]["species"].tolist()
    ['A', 'B', 'C']
    """
    plan, folder = read_study(study, hold_out), None if out is None else Path(out)
    check_request(1, 1, 0, threads, None)
    if folder:
        check_folder(folder, plan)
    for candidate in plan.candidates:
        check_candidate(plan, candidate)
        if folder:
            check_replaceable(ensemble_path(folder, candidate), KIND, FORMAT_VERSION)
    ensembles, parts = {}, []
    with threadpool_limits(1):
        for candidate in plan.candidates:
            ensemble = ensembles[candidate.title] = _ensemble(plan, candidate, folder, threads)
            parts.append(tables_of(plan, candidate, ensemble, threads))
        tables = with_weights(plan, concatenated(parts))
        if plan.series and hold_out is not None:
            fitted = [(one.problem, ensembles[one.title]) for one in plan.candidates]
            held_out = held_out_forecasts(plan.series, fitted, list(tables["weights"]["weight"]), threads)
            tables |= {"validation": validation_table(held_out), "held_out": held_out}
    return StudyResult(ensembles, tables, write_results(plan, tables, folder, threads) if folder else None)


def _ensemble(study: Study, candidate: Candidate, folder: Path | None, threads: int | None) -> Ensemble:
    if folder is None:
        return sample_candidate(study, candidate, threads)
    path = ensemble_path(folder, candidate)
    # Nothing shows whether a function that was passed from Python has changed.
    if path.exists() and (candidate.code or not candidate.problem.model.load_function):
        with suppress(InputError):
            stored = load_candidate(path, candidate)
            if stored.settings.get("stamp") == stamp(study, candidate):
                log.info(f"Using the {candidate.title} models in {path}, which are up to date.")
                return stored
    ensemble = sample_candidate(study, candidate, threads)
    # Should a later model fail, the old page must not stand beside new ensembles.
    (folder / PAGE).unlink(missing_ok=True)
    save_ensemble(ensemble, path)
    return ensemble
