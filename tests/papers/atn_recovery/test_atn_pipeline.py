import pandas as pd
import pytest

from ecosemble.errors import SamplingError
from ecosemble.papers.atn_recovery import coverage
from ecosemble.papers.atn_recovery.coverage_table import coverage_table
from ecosemble.papers.atn_recovery.figures.methods import mixing_note


def test_the_smoke_run_fits_scores_and_draws(smoke):
    folder = smoke("atn_recovery") / "atn_recovery"
    errors = pd.read_csv(folder / "table_2.csv", index_col="method")
    assert errors.index.tolist() == ["initial", "vi", "ols", "smc"]
    assert errors.training_relative["smc"] < min(0.15, errors.training_relative["initial"])
    assert errors.noise_draws.tolist() == [1, 2, 3, 1]
    draws = pd.read_csv(folder / "noise_draws.csv").groupby("method").b0_absolute
    assert draws.nunique().to_dict() == {"ols": 3, "vi": 2}
    assert draws.mean()["vi"] == pytest.approx(errors.b0_absolute["vi"], rel=1e-3)
    assert (errors.shortcut_gap.drop("initial") <= 0.01).all()
    assert pd.read_csv(folder / "offspring.csv").offspring.tolist() == [15, 30, 15, 30]
    assert pd.read_csv(folder / "coverage.csv").replicates.tolist() == [2] * 4
    ranks = pd.read_csv(folder / "identifiability.csv", index_col="data")["rank"]
    assert ranks["steady"] < ranks["disturbed"]
    claims = pd.read_csv(folder / "claims.csv", index_col="id")
    assert float(claims.reproduced["atn_test_error"]) == pytest.approx(errors.test_relative["vi"], rel=1e-3)
    assert len([png for png in (folder / "figures").glob("*.png") if png.stat().st_size > 10_000]) == 10


def test_an_unknown_data_set_is_refused_before_any_work(snakemake, tmp_path):
    finished = snakemake(tmp_path, "atn_recovery", "-n", config=["atn_recovery={shown: TN3_cv0.4}"])
    assert finished.returncode != 0
    assert "no data set 'TN3_cv0.4'. Did you mean 'TN3_cv0.3'?" in finished.stdout + finished.stderr


def test_the_error_of_coverage_comes_from_whole_replicates():
    errors = dict.fromkeys(
        ["b0_width", "b0_absolute", "b0_relative", "training_relative", "test_relative"], 0.1
    )
    fits = {"method": "vi", "links": 10, "b0_covered": [10, 0], "converged": [True, False]}
    row = coverage_table(pd.DataFrame(fits | errors)).iloc[0]
    assert (row.coverage, row.error, row.not_converged) == pytest.approx((0.5, 0.5, 1))


def test_a_method_that_gives_up_counts_as_missing_every_link(monkeypatch):
    def give_up(*_, **__):
        raise SamplingError("No steady model.")

    for method in ("variational", "least_squares", "calibrated"):
        monkeypatch.setattr(coverage, method, give_up)
    settings = {"guilds": 6, "connectance": 0.15, "noise": [0.3], "training": {}, "posterior": {}}
    table = coverage_table(pd.DataFrame(coverage.replicate(0, settings, 0))).set_index("method")
    assert table.gave_up.tolist() == [0, 1, 1, 1]
    assert table.coverage["smc"] == 0 < table.coverage["initial"]


def test_a_figure_s_note_names_only_the_posteriors_that_have_not_mixed():
    mixed = {"converged": True}
    unmixed = {"converged": False, "rhat": pd.Series([1.0, 1.059]), "ess": pd.Series([500, 69.1])}
    fits = {"TN3_cv0.3": {"smc": mixed, "smc_disturbed": unmixed, "vi": unmixed}, "TN5_cv0.3": {"vi": mixed}}
    assert mixing_note(fits) == ""
    assert "for TN3, CV 0.3, disturbed (R-hat" in mixing_note(fits, ["smc", "smc_disturbed"])
    assert mixing_note(fits | {"TN4_cv0.3": {"smc": unmixed}}).endswith(
        "for TN4, CV 0.3 (R-hat 1.06, ESS 69)."
    )
