import pandas as pd
import pytest
from plain_numpy import feasible_and_stable

from ecosemble import load_ensemble, read_network
from ecosemble.io.table_file import load_tables
from ecosemble.papers.case_studies.claims import Evidence, case_study_claims
from ecosemble.papers.case_studies.figures import FIGURES, Case

NETWORKS = {"semiarid": 2, "phillip_island": 3, "reef": 4}


@pytest.fixture(scope="module")
def results(smoke):
    return smoke("case_studies") / "case_studies"


@pytest.fixture
def evidence(project, results):
    cases = {}
    for name, number in NETWORKS.items():
        tables = load_tables(results / "summaries" / f"{name}.h5")
        cases[name] = Evidence(
            name,
            read_network(project / "config" / "networks" / f"{name}.csv"),
            tables["runs"].set_index("series"),
            pd.read_csv(results / f"table_{number}.csv", index_col="sampler"),
            tables["comparisons"],
            tables["eigenvectors"].set_index("parameter"),
        )
    return cases


def verdicts(cases):
    return {claim.id: claim.verdict for claim in case_study_claims(cases)}


def test_every_figure_is_drawn_with_its_numbers(results):
    names = ["5", "6", "7", *(f"s{number}" for number in range(3, 14))]
    expected = {f"figure_{name}.{kind}" for name in names for kind in ("png", "pdf", "csv")}
    assert {file.name for file in (results / "figures").glob("figure*")} == expected


def test_every_stored_member_is_feasible_and_stable(results):
    files = list((results / "ensembles").glob("*/*.h5"))
    assert len(files) == 9
    for ensemble in map(load_ensemble, files):
        assert feasible_and_stable(ensemble.matrices(), ensemble.growth)[1].all()


def test_scaled_costs_are_marked_as_estimates(results):
    reef = pd.read_csv(results / "table_4.csv", index_col="sampler")
    assert reef["basis"].str.startswith("estimated").all()
    assert reef.at["rejection", "evaluations"] == pytest.approx(1e5 / reef.at["gibbs", "acceptance_rate"])


def test_the_reef_is_always_called_a_reconstruction(results, evidence):
    claims = pd.read_csv(results.parent / "claims.csv")
    assert claims[claims["id"].str.startswith("reef")]["claim"].str.contains("reconstruction").all()
    assert pd.read_csv(results / "table_4.csv")["note"].str.contains("reconstruction").all()
    case = Case("reef", evidence["reef"].network, load_tables(results / "summaries" / "reef.h5"))
    for draw in FIGURES.values():
        assert any("reconstruction" in text.get_text() for text in draw(case)[0].texts)


def test_verdicts_follow_the_evidence(evidence):
    island = evidence["phillip_island"]
    for models, distance, agreement, too_few in [
        (10_000, 0.2, "not checkable", "reproduced"),
        (10_000, 0.01, "reproduced", "differs"),
        (100_000, 0.2, "differs", "not checkable"),
    ]:
        island.runs.loc["smc", "models"] = models
        island.comparisons["distance"] = distance
        found = verdicts(evidence)
        assert (found["phillip_island_forecast_agreement"], found["phillip_island_too_few"]) == (
            agreement,
            too_few,
        )
    for rate, verdict in [(1.72e-6, "reproduced"), (3e-6, "differs")]:
        island.runs[["acceptance_rate", "acceptance_error"]] = rate, 1e-7
        assert verdicts(evidence)["phillip_island_acceptance"] == verdict
