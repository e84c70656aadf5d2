"""The report's counts, on a table of claims made for the purpose."""

import re

import pandas as pd
import pytest
from PIL import Image

from ecosemble.papers.claims import in_the_paper, judged, write_claims
from ecosemble.pipeline.papers import Paper
from ecosemble.pipeline.report import Exhibit, write_report


def claim(id, holds, kind):
    values = {"published": 1, "reproduced": 2, "error": None, "rule": "a rule"}
    return judged(id, f"Claim {id}", **values, holds=holds, kind=kind, if_not=in_the_paper("a misprint"))


@pytest.fixture
def records(tmp_path):
    rows = [claim("a", True, "ours"), claim("b", True, "published"), claim("c", False, "published")]
    write_claims("pond", [*rows, claim("d", True, "input"), claim("e", False, "peer")], tmp_path / "claims")
    (tmp_path / "config").write_text("{scale: standard, seed: 1}")
    (tmp_path / "versions").write_text("finished: today")
    (tmp_path / "run_times").write_text("rule,jobs,jobs_timed,seconds\ndraw,1,1,2\n")
    return {name: tmp_path / name for name in ["claims", "config", "versions", "run_times"]}


def report(records):
    folder = records["claims"].parent
    exhibits = [Exhibit("pond", folder / f"figure_{number}.png", "A caption.") for number in (1, 2)]
    for exhibit in exhibits:
        Image.new("RGB", (2, 2)).save(exhibit.path)
    paper = Paper("Author 2020", "A title", ["pond"], "pond/figure_2", "A note.")
    write_report(folder / "report.html", [paper], exhibits, records)
    page = (folder / "report.html").read_text(encoding="utf-8")
    summary, rest = page.split('<section id="claims">')
    return summary, rest, list(map(int, re.findall(r'<td class="number">(\d+)', summary)))


def test_it_opens_with_the_published_claims_and_the_main_figure(records):
    summary, rest, counts = report(records)
    assert counts == [2, 1, 1, 0] * 2
    assert re.findall(r'<figure id="(\S+)"', summary + "|" + rest) == ["pond-figure_2", "pond-figure_1"]
    assert '<figure id="pond-figure_2"' in summary
    kinds = re.findall(r"<td>(published|ours|input|peer)</td>", rest)
    assert kinds == ["published", "published", "ours", "input", "peer"]
    assert rest.count("The paper: a misprint.") == 2


def test_a_table_without_kinds_is_counted_whole_and_says_so(records):
    pd.read_csv(records["claims"]).drop(columns=["kind", "reason"]).to_csv(records["claims"], index=False)
    summary, _, counts = report(records)
    assert counts == [5, 3, 2, 0] * 2
    assert "every row is counted" in summary
    assert "published claims" not in summary
