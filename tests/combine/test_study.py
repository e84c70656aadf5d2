import math

import numpy as np
import pytest

from ecosemble.combine.questions import parse_question
from ecosemble.combine.study import read_study
from ecosemble.errors import InputError

STUDY = """
scale: log
observations: {table: seen.csv, sd: {sole: 0.2, cod: 0.1}}
simulators:
  first: {table: first.csv, covariance: covariance.csv}
  second: {runs: runs.csv, sums: {Both: [Cod, Sole]}}
"""
FILES = {
    "study.yaml": STUDY,
    "seen.csv": "year,Cod,Sole\n2001,1.5,\n2000,1,2\n2003,NA,3\n",
    "first.csv": "sole,Year,COD\n4,2003,5\n6,2004,7\n",
    "covariance.csv": ",Cod,Sole\nSole,0.01,0.04\nCod,0.09,0.01\n",
    "runs.csv": "run,year,Both\na,2004,1\nb,2004,3\na,2005,2\nb,2005,6\nc,2005,4\n",
}


def read(folder, **changes):
    """Each change is a pair of texts to replace in the file of that stem."""
    for name, text in FILES.items():
        old, new = changes.get(name.partition(".")[0], ("", ""))
        assert old in text
        (folder / name).write_text(text.replace(old, new))
    return read_study(folder / "study.yaml")


def test_columns_and_covariances_are_matched_by_name(tmp_path):
    study = read(tmp_path)
    seen, first, second = study.evidence.sources
    assert study.evidence.species == ("Cod", "Sole")
    np.testing.assert_equal(seen.values, [[1, 2], [1.5, np.nan], [np.nan, 3]])
    np.testing.assert_allclose(seen.covariance, np.diag([0.01, 0.04]))
    assert first.members == ((1,), (0,))
    np.testing.assert_allclose(first.covariance, [[0.04, 0.01], [0.01, 0.09]])
    assert second.members == ((0, 1),)
    assert [q.text for q in study.questions] == ["Cod in 2005 > Cod in 2003", "Sole in 2005 > Sole in 2003"]


def test_a_column_of_remarks_is_left_out(tmp_path):
    remarked = "year,Cod,Remarks,Sole\n2000,1,checked,2\n2003,4,,3\n"
    study = read(tmp_path, seen=(FILES["seen.csv"], remarked))
    np.testing.assert_equal(study.evidence.observations.values, [[1, 2], [4, 3]])


def test_runs_give_their_mean_and_their_pooled_covariance(tmp_path):
    pooled = read(tmp_path).evidence.simulators[1]
    np.testing.assert_allclose(pooled.values, [[2], [4]])
    np.testing.assert_allclose(pooled.covariance, [[(2 + 8) / 3]])


def test_runs_may_be_separate_files_on_the_natural_scale(tmp_path):
    (tmp_path / "a.csv").write_text("year,Cod,Sole\n2003,1,1\n2004,10,1\n2005,1,\n")
    (tmp_path / "b.csv").write_text("year,Sole,Cod\n2003,100,1\n2004,1,1000\n2005,10,100\n")
    text = STUDY.replace("log", "natural").replace("runs.csv, sums: {Both: [Cod, Sole]}", "[a.csv, b.csv]")
    pooled = read(tmp_path, study=(STUDY, text)).evidence.simulators[1]
    np.testing.assert_allclose(pooled.values / math.log(10), [[0, 1], [2, 0], [1, 1]])
    np.testing.assert_allclose(pooled.covariance / math.log(10) ** 2, np.identity(2), atol=1e-12)


def test_a_species_that_was_never_observed_can_be_declared(tmp_path):
    study = read(tmp_path, study=("Sole]}}", "Sole, Dab]}}\nunobserved: [Dab]"))
    assert study.evidence.species == ("Cod", "Sole", "Dab")
    assert study.evidence.simulators[1].members == ((0, 1, 2),)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("covariance", "0.01", "0.07", "covariance.csv: .*not positive definite.*'COD'"),
        ("covariance", "0.09", "-0.09", "line 3, column 'Cod': .*not positive definite"),
        ("covariance", "0.09,0.01", "0.09,0.02", "mirror image"),
        ("covariance", "0.09", "NA", "line 3, column 'Cod': this cell is empty"),
        ("covariance", "\nCod", "\nHake", "first column: 'Hake' is not a column of .*first.csv"),
        ("covariance", "Cod,0.09,0.01\n", "", "must be square"),
        ("first", "2004", "2003", "first.csv, line 3: the year 2003 is repeated from line 2"),
        ("first", "2004", "2004.5", "'2004.5' is not a year"),
        ("first", "2004", "Total", "'Total' is not a year.*units or totals"),
        ("first", "5\n6,2004,7", "5t\n6,2004,7t", "'5t' is not a number"),
        ("first", "2004", "20040", "too large.*first.csv"),
        ("first", ",7", ",70000", "scale: natural"),
        ("first", "sole", "cod", "a second column has this name"),
        ("first", "2003", "2006", "first.csv: the simulator 'first' .* overlaps nothing"),
        ("runs", "200", "201", "runs.csv: the simulator 'second' .* overlaps nothing"),
        ("runs", "c,2005", "b,2005", "line 6: the year 2005 is repeated from line 5"),
        ("runs", "3\na,2005,2\nb,2005,6", "1\na,2005,4\nb,2005,4", "not positive definite: 'Both'"),
        ("runs", "b,2004,3\na,2005,2\nb,2005,6\n", "", "no year has two complete runs"),
        ("seen", "Sole", "Soles", "observations.sd: 'sole' is not a column.*Did you mean 'Soles'"),
        ("study", ", sums: {Both: [Cod, Sole]}", "", "column 'Both': 'Both' is not a species of the obs"),
        ("study", "[Cod, Sole]", "[Cod, Sol]", "'Sol' is not a species.*Did you mean 'Sole'"),
        ("study", "[Cod, Sole]", "[Cod, cod]", "lists 'cod' twice"),
        ("study", "{Both:", "{Bath:", "no such column. Did you mean 'Both'"),
        ("study", "runs: runs.csv", "table: runs.csv, sd: 1", "looks like replicate runs"),
        ("study", "table: first.csv, ", "", "at simulators.first: it has covariance. Give"),
        ("study", ", cod: 0.1", "", "'Cod' is missing"),
        ("study", "cod: 0.1", "cod: 0", "observations.sd.cod"),
        ("study", "scale: log", "", "'scale' is a required"),
        ("study", "seen.csv", "unseen.csv", "unseen.csv cannot be read"),
        ("study", "log", "log\nunobserved: [Dab]", "no table has 'Dab'"),
        ("study", "log", "log\npriors: {start_sdd: 1}", "Did you mean 'start_sd'"),
        ("study", "log", "log\nquestions: [cod in 2050 > cod in 2000]", "do not reach 2050"),
        ("study", "log", "log\nquestions: [cot in 2005 > 1]", "no species 'cot'. Did you mean 'Cod'|Choose"),
        ("study", "log", "log\nquestions: [cod in 2005]", "needs one > or <"),
        ("study", "log", "log\nquestions: [cod > 3]", "neither a number nor a species in a year"),
    ],
)
def test_a_mistake_is_named_and_placed(tmp_path, file, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **{file: (old, new)})


def test_the_natural_scale_refuses_zero(tmp_path):
    with pytest.raises(InputError, match="line 2, column 'Cod': 0 has no logarithm"):
        read(tmp_path, study=("log", "natural"), seen=("1.5", "0"))


@pytest.mark.parametrize(
    ("text", "natural", "expected"),
    [
        ("P(cod in 2005 > COD in 2000)", False, lambda n: n[:, 5, 0] > n[:, 0, 0]),
        ("sole in 2001<0.5*cod in 2002", False, lambda n: n[:, 1, 1] < 0.5 * n[:, 2, 0]),
        ("cod + sole in 2004 >= 2 × cod in 2004", False, lambda n: n[:, 4].sum(axis=1) > 2 * n[:, 4, 0]),
        ("cod in 2003 > -0.5", False, lambda n: np.log(n[:, 3, 0]) > -0.5),
        ("2 > cod in 2003", True, lambda n: n[:, 3, 0] < 2),
    ],
)
def test_questions_mean_what_they_say(tmp_path, text, natural, expected):
    truth = np.random.default_rng(0).normal(size=(200, 6, 2))
    question = parse_question(text, read(tmp_path).evidence, natural)
    np.testing.assert_array_equal(question.holds(truth), expected(np.exp(truth)))
