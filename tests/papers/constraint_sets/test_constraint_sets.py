import pandas as pd
import pytest

from ecosemble.papers.constraint_sets.claims import _speed

FIGURES = [f"figure_{number}" for number in [1, 2, 3, 4, "s1", "s2", "s3", "s4", "s5"]]


def test_the_smoke_run_draws_every_figure_and_accounts_for_every_member(smoke):
    folder = smoke("constraint_sets") / "constraint_sets"
    for name in FIGURES:
        assert (folder / "figures" / f"{name}.png").stat().st_size > 10_000
    effects = pd.read_csv(folder / "effects.csv")
    assert (effects[["compared", "exploded", "failed"]].sum(axis=1) == 300).all()
    claims = pd.read_csv(folder / "claims.csv", index_col="id")["verdict"]
    assert claims["three_species_limits"] == "reproduced"
    assert claims["adaptive_faster_set_4"] == "not checkable"
    table = pd.read_csv(folder / "table_s4.csv", index_col="set")
    assert table["sampler"].tolist() == ["rejection", "gibbs", "gibbs", "gibbs"]
    assert table["basis"].tolist() == ["estimated", *["not measured"] * 3]


@pytest.mark.parametrize(
    ("particles", "verdicts"), [(50_000, ["reproduced", "differs"]), (500, ["not checkable"] * 2)]
)
def test_the_adaptive_gain_is_judged_only_at_the_paper_s_size(particles, verdicts):
    index = pd.MultiIndex.from_product([["set_3", "set_4"], ["smc", "adaptive_smc"]])
    runs = pd.DataFrame({"seconds": [2, 1, 2, 1], "particles": particles}, index)
    assert [claim.verdict for claim in _speed(runs)] == verdicts


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("{abundance: {Dingos: [1, 2]}}", "no species 'Dingos'. Did you mean 'Dingo'?"),
        ("{rates: [30, null]}", "'Dingo' cannot change at a rate between 30 and inf"),
    ],
)
def test_bad_limits_stop_the_workflow_before_any_job(snakemake, checkout, change, message):
    config = [f"constraint_sets={{systems: {{semiarid: {change}}}}}"]
    finished = snakemake(checkout, "constraint_sets", "--dry-run", config=config, checkout=checkout)
    (line,) = (finished.stdout + finished.stderr).strip().splitlines()
    assert finished.returncode != 0
    assert "constraint_sets.systems.semiarid" in line and message in line
