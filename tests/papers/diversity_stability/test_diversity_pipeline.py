import pandas as pd

FIGURES = [*(f"figure_{number}" for number in range(1, 7)), "misprints", "capped_growth", "interaction_map"]


def test_the_smoke_run_counts_every_draw_and_judges_every_claim(smoke):
    folder = smoke("diversity_stability") / "diversity_stability"
    counts = pd.read_csv(folder / "counts.csv")
    assert set(counts["size"]) == set(range(2, 25))
    assert (counts[["stable", "unstable", "infeasible", "newton_failed"]].sum(axis=1) == 50).all()
    claims = pd.read_csv(folder / "claims.csv", index_col="id")["verdict"]
    assert claims["uniform_sublinear_falls"] == claims["hatton_sublinear_rises"] == "reproduced"
    assert claims["printed_jacobian"] == claims["printed_death_rate"] == "differs"
    for name in FIGURES:
        assert (folder / "figures" / f"{name}.png").stat().st_size > 10_000


def test_adding_a_size_recomputes_no_other(smoke, snakemake):
    folder = smoke("diversity_stability").parents[1]
    plan = snakemake(folder, "diversity_stability", "-n", config=["diversity_stability={sizes: [2-24, 30]}"])
    assert plan.returncode == 0, plan.stderr
    assert plan.stdout.count("rule sweep_") == 1
    assert "wildcards: sizes=30," in plan.stdout
