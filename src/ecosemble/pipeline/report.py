"""The report of a run: a summary, the claims, each paper's figures and tables, then how the run was made."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ecosemble.io.atomic import PathLike
from ecosemble.io.csv_tables import load_table
from ecosemble.io.yaml_files import as_yaml, read_yaml
from ecosemble.notation import printed
from ecosemble.pages.render import render_page
from ecosemble.pipeline.papers import Paper, label, paper_order
from ecosemble.pipeline.run_record import now, versions

VERDICTS = ["reproduced", "differs", "not checkable"]

# The kinds of row that are shown and not counted.
OTHER_KINDS = {
    "input": "restates one of our inputs",
    "ours": "is a check of our own",
    "peer": "compares with another program",
}

# A statement ends with its rule. In release 0.1.0 it could end with the reason that it has none.
_STATEMENT_AND_RULE = r"(?s)^(.*?)(?: \[((?:Rule|Not checkable): .*)\])?$"

_VALUES = ["published", "reproduced", "error"]


@dataclass(frozen=True)
class Exhibit:
    """A figure's PNG or a table's CSV."""

    study: str
    path: Path
    caption: str

    @property
    def label(self) -> str:
        return label(self.path.stem)

    @property
    def anchor(self) -> str:
        return f"{self.study}-{self.path.stem}"

    @property
    def is_table(self) -> bool:
        return self.path.suffix == ".csv"

    def table(self) -> dict[str, Any]:
        """A table of a few long rows is turned on its side, to fit the page."""
        table = load_table(self.path)
        if len(table) <= 5 and len(table.columns) > 9:
            turned = table.astype(object).set_index(table.columns[0]).T.rename(index=_heading)
            return _shown(turned.reset_index(names=table.columns[0]))
        return _shown(table)


def write_report(
    path: PathLike, papers: Sequence[Paper], exhibits: Sequence[Exhibit], records: Mapping[str, str]
) -> None:
    """`records` names the files of the run's `claims`, `config`, `versions` and `run_times`."""
    claims = load_table(records["claims"], dtype=str, keep_default_na=False)
    # The table of release 0.1.0 does not say which rows are published, so all of its rows are counted.
    has_kinds = "kind" in claims
    if not has_kinds:
        claims = claims.assign(kind="", reason="")
    claims["counted"] = ~claims["kind"].isin(OTHER_KINDS)
    claims[["statement", "rule"]] = claims["claim"].str.extract(_STATEMENT_AND_RULE).fillna("")
    claims[_VALUES] = claims[_VALUES].map(_readable)
    in_order = sorted(exhibits, key=lambda exhibit: paper_order(exhibit.path.stem))
    settings, made_with = read_yaml(records["config"]), read_yaml(records["versions"])
    times = load_table(records["run_times"])
    render_page(
        "report.html",
        path,
        folder=Path(path).parent,
        verdicts=VERDICTS,
        other_kinds=OTHER_KINDS,
        has_kinds=has_kinds,
        counts=_counts(claims),
        papers=[
            _section(paper, claims, in_order)
            for paper in papers
            if paper.is_paper or claims["study"].isin(paper.studies).any()
        ],
        scale=settings.pop("scale"),
        seed=settings.pop("seed"),
        settings={key: as_yaml(value) for key, value in settings.items() if value},
        finished=made_with.pop("finished"),
        made_with=made_with,
        written=now(),
        written_with={name: found for name, found in versions().items() if found != made_with.get(name)},
        times=_shown(times.drop(columns="jobs_timed")),
        untimed=int(times["jobs"].sum() - times["jobs_timed"].sum()),
        minutes=times["seconds"].sum() / 60,
    )


def _counts(claims: pd.DataFrame) -> dict[str, int]:
    verdicts = claims["verdict"][claims["counted"]]
    counts = {verdict: int((verdicts == verdict).sum()) for verdict in VERDICTS}
    return counts | {"all": len(verdicts), "others": len(claims) - len(verdicts)}


def _section(paper: Paper, claims: pd.DataFrame, exhibits: Sequence[Exhibit]) -> dict[str, Any]:
    own = claims[claims["study"].isin(paper.studies)].sort_values("counted", ascending=False, kind="stable")
    shown = {f"{e.study}/{e.path.stem}": e for e in exhibits if e.study in paper.studies}
    return {
        "about": paper,
        "counts": _counts(own),
        "claims": own.to_dict("records"),
        "exhibits": list(shown.values()),
        "main": shown[paper.main_figure] if paper.is_paper else shown.get(paper.main_figure),
    }


def _shown(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "columns": list(map(_heading, table)),
        "numeric": [dtype.kind in "if" for dtype in table.dtypes],
        "rows": [[_cell(value) for value in row] for row in table.itertuples(index=False)],
    }


def _heading(column: object) -> str:
    return str(column).replace("_", " ")


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return _readable(f"{value:.0f}" if 1000 <= abs(value) < 1e6 else f"{value:.4g}")
    return _readable(str(value))


def _readable(text: str) -> str:
    if re.fullmatch(r"-?\d+(\.\d+)?(e[+-]\d+)?", text):
        return printed(text)
    # `write_table` puts a quote before what a spreadsheet would take for a formula.
    return re.sub(r"^'(?=[=@+-])", "", text)
