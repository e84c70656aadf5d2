import pandas as pd
import pytest

FIGURES = [*(f"figure_{number}" for number in (1, 4, 5, 6, "a1", "a2", "a3")), "scores"]


def test_the_smoke_run_draws_every_figure_and_labels_what_it_cannot_check(smoke):
    results = smoke("multi_simulator")
    folder = results / "multi_simulator"
    for name in FIGURES:
        assert (folder / "figures" / f"{name}.png").stat().st_size > 10_000
    claims = pd.read_csv(folder / "claims.csv", index_col="id")
    assert claims.loc["recovery_within_10_years", "reproduced"] == pytest.approx(0.82, abs=0.1)
    assert claims.loc["sole_rises", "verdict"] == "not checkable"
    assert "NOT CONVERGED" in claims.loc["end_of_fishing_converges", "claim"]
    assert set(claims.filter(like="north_sea", axis=0)["verdict"]) == {"not checkable"}
    assert "synthetic" in pd.read_csv(folder / "table_a3.csv").columns[0]
    assert "outside_data=download" in (results / "logs" / "summarise_simulators.log").read_text()


def test_turning_the_north_sea_on_plans_its_jobs_and_refits_nothing_else(smoke, snakemake):
    folder = smoke("multi_simulator").parents[1]
    plan = snakemake(folder, "multi_simulator", "--dry-run", config=["multi_simulator={north_sea: download}"])
    assert plan.returncode == 0, plan.stderr
    assert "rule download_outside_data" in plan.stdout
    assert plan.stdout.count("rule fit_") == plan.stdout.count("rule fit_north_sea") == 1
