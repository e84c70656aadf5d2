"""Where a study's results go."""

import re
from pathlib import Path

from ecosemble.errors import InputError
from ecosemble.io.atomic import check_writable
from ecosemble.study.plan import Candidate, Study

NO_ACTION = "(no action)"  # its name in the forecasts table
PAGE = "study.html"
TABLES = ("outcomes", "rankings", "forecasts", "choices", "links", "diagnostics")
SERIES_TABLES, SCORE_TABLES = ("fit", "noise", "weights"), ("validation", "held_out")

_FIGURE = re.compile(r"(web|series|action_\d\d?)\.(png|pdf|csv)")


def ensemble_path(folder: Path, candidate: Candidate) -> Path:
    return folder / "ensembles" / f"{candidate.key}.h5"


def table_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.csv"


def figures_in(folder: Path) -> list[Path]:
    """The files that have the names of a study's figures."""
    return [path for path in (folder / "figures").glob("*") if _FIGURE.fullmatch(path.name)]


def series_figure_path(folder: Path) -> Path:
    return folder / "figures" / "series.png"


def stale_tables(folder: Path) -> list[Path]:
    """Those that only some studies write, if an earlier one did. A user's file of such a name is left."""
    headings = ("model,prior,", "species,method,count,", "species,site,time,value,observed,")
    paths = [path for name in (*SERIES_TABLES, *SCORE_TABLES) if (path := table_path(folder, name)).is_file()]
    return [path for path in paths if path.read_text(errors="replace").startswith(headings)]


def check_folder(folder: Path, study: Study) -> None:
    """Refuse, before the work, a folder that cannot be written or in which a user's file would be lost."""
    names = [*TABLES, *(SERIES_TABLES + SCORE_TABLES if study.series else ())]
    written = [folder / PAGE, *(table_path(folder, name) for name in names), *figures_in(folder)]
    inputs = {file.resolve() for file in study.files}
    for path in written:
        check_writable(path)
        if path.exists() and (path.resolve() in inputs or not (folder / "ensembles").is_dir()):
            raise InputError(
                f"{path} is no result of an earlier study, so it is left alone. Choose another folder."
            )


def figure_paths(folder: Path, study: Study) -> list[Path]:
    """The web, and then each action. A PDF and a CSV go beside each."""
    names = ["web", *(f"action_{number + 1}" for number in range(len(study.actions)))]
    return [folder / "figures" / f"{name}.png" for name in names]
