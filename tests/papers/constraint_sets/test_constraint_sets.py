import numpy as np
import pandas as pd
import pytest

from ecosemble.io.table_file import load_tables
from ecosemble.papers.constraint_sets.claims import constraint_claims

FIGURES = [f"figure_{number}" for number in [1, 2, 3, 4, "s1", "s2", "s3", "s4", "s5"]]


def test_the_smoke_run_draws_every_figure_and_accounts_for_every_member(smoke):
    folder = smoke("constraint_sets") / "constraint_sets"
    for name in FIGURES:
        assert (folder / "figures" / f"{name}.png").stat().st_size > 10_000
    effects = pd.read_csv(folder / "effects.csv")
    assert (effects[["compared", "exploded", "failed"]].sum(axis=1) == 300).all()
    claims = pd.read_csv(folder / "claims.csv", index_col="id")["verdict"]
    for id in ("three_species_limits", "set_4_prevents_rapid_change"):
        assert claims[id] == "reproduced"
    assert claims["adaptive_faster_set_4"] == "not checkable"
    table = pd.read_csv(folder / "table_s4.csv", index_col="set")
    assert table["sampler"].tolist() == ["rejection", "gibbs", "gibbs", "gibbs"]
    assert table["basis"].tolist() == ["estimated", *["not measured"] * 3]


@pytest.fixture
def tables(smoke):
    folder = smoke("constraint_sets") / "constraint_sets" / "summaries"
    return {name: load_tables(folder / f"{name}.h5") for name in ("three_species", "semiarid")}


def claim(tables, id):
    found = next(one for one in constraint_claims(**tables) if one.id == id)
    assert bool(found.reason) == (found.verdict != "reproduced")
    return found


@pytest.mark.parametrize(
    ("periods", "error", "verdict"),
    [(1.8, 0.01, "reproduced"), (1, 0.01, "differs"), (1.8, 0.5, "not checkable")],
)
def test_the_adaptive_gain_is_judged_by_the_time_integrated(tables, periods, error, verdict):
    tables["semiarid"]["runs"] = pd.DataFrame(
        {"set": "set_3", "series": ["smc", "adaptive_smc"], "mean_periods": [periods, 1], "seconds": [1.8, 1]}
    ).assign(particles=500, mixed=True, mean_periods_error=error)
    found = claim(tables, "adaptive_faster_set_3")
    assert found.verdict == verdict and "500 particles" in found.claim
    tables["semiarid"]["runs"]["mixed"] = [True, False]
    assert claim(tables, "adaptive_faster_set_3").verdict == "not checkable"


@pytest.mark.parametrize(
    ("effect", "noise", "verdict"),
    [(0.1, 0.001, "reproduced"), (0, 0, "differs"), (-0.1, 0.001, "differs"), (0.02, 0.3, "not checkable")],
)
def test_bands_that_drift_as_published_need_a_cull_to_count_as_a_response(tables, effect, noise, verdict):
    levels = [["set_1", "set_2", "set_4"], ["action", "counterfactual"], range(10), np.linspace(1, 1.5, 6)]
    rows = pd.MultiIndex.from_product(levels, names=["set", "stage", "batch", "time"]).to_frame(index=False)
    change = rows["time"] + effect * (rows["stage"] == "action")
    scatter = noise * (rows["stage"] == "action") * (-1) ** rows["batch"]
    high = 100 * np.exp(np.where(rows["set"] == "set_1", change, -change) + scatter)
    tables["semiarid"]["response_batches"] = rows.assign(high=high)
    assert claim(tables, "band_trends").verdict == verdict
    assert claim(tables, "band_top_set_4").verdict == "differs"


@pytest.mark.parametrize(
    ("table", "id"),
    [("comparisons", "algorithms_agree_set_3"), ("forecast_distances", "algorithms_forecast_alike")],
)
@pytest.mark.parametrize(
    ("distance", "limit", "verdict"),
    [
        (0.03, 0.1, "reproduced"),
        (0.2, 0.1, "differs"),
        (0.03, 0.3, "not checkable"),
        (0.4, 0.3, "not checkable"),
    ],
)
def test_only_the_effective_size_makes_agreement_checkable(tables, table, id, distance, limit, verdict):
    row = {"set": "set_3", "first": "smc", "second": "adaptive_smc", "distance": distance}
    tables["semiarid"][table] = pd.DataFrame([row]).assign(limit=limit, median_limit=limit)
    assert claim(tables, id).verdict == verdict


@pytest.mark.parametrize(
    ("system", "table", "values", "id"),
    [
        ("three_species", "rapid_change", {"share": 0.5}, "set_4_prevents_rapid_change"),
        ("three_species", "rapid_change", {"share": 0.0, "error": 0.0}, "set_4_prevents_rapid_change"),
        ("three_species", "set_distances", {"distance": 0.01, "median_limit": 0.1}, "sets_change_parameters"),
        ("three_species", "limits", {"lower": 0, "upper": 1e9}, "three_species_limits"),
        ("semiarid", "effects", {"lower": 0.95, "lower_error": 0.01}, "cull_certainty"),
        ("semiarid", "effects", {"lower": 0.5, "lower_error": 0.01}, "cull_decrease_set_1"),
        ("semiarid", "equilibria", {"share": 0.9, "error": 0.01}, "infeasible_or_unstable_set_3"),
    ],
)
def test_a_claim_differs_on_results_that_contradict_it(tables, system, table, values, id):
    tables[system][table] = tables[system][table].assign(**values)
    assert claim(tables, id).verdict == "differs"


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
