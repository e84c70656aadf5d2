from dataclasses import replace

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
    assert len(files) == 11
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


def test_the_prior_s_band_ends_before_its_survivors_mislead(results, evidence):
    tables = load_tables(results / "summaries" / "semiarid.h5")
    prior = tables["bands"].query("series == 'prior' and species == 'Dingo'")
    assert prior["running"].min() < 0.6 * prior["running"].max()
    median = FIGURES["forecasts"](Case("semiarid", evidence["semiarid"].network, tables))[0].axes[0].lines[0]
    drawn = prior["running"][prior["time"] <= median.get_xdata().max()]
    assert drawn.min() >= 0.9 * prior["running"].max()


def test_inputs_and_our_own_checks_are_not_counted_as_published(evidence):
    claims = list(case_study_claims(evidence))
    for claim in claims:
        restated = claim.id.endswith(("parameters", "connectance", "stiffest", "drivers"))
        assert claim.kind == ("input" if restated else "ours" if "past_prior" in claim.id else "published")
        assert claim.reason.startswith(("The paper: ", "Our set-up: ")) == (claim.verdict != "reproduced")


@pytest.mark.parametrize("name", ["phillip_island", "reef"])
@pytest.mark.parametrize(
    ("models", "distance", "agreement", "too_few"),
    [
        (10_000, 0.2, "not checkable", "reproduced"),
        (10_000, 0.01, "not checkable", "differs"),
        (10_000, 0.055, "not checkable", "not checkable"),
        (100_000, 0.2, "differs", "not checkable"),
        (100_000, 0.01, "reproduced", "not checkable"),
        (100_000, 0.047, "not checkable", "not checkable"),
    ],
)
def test_agreement_is_judged_only_at_its_size_and_beyond_its_noise(
    evidence, name, models, distance, agreement, too_few
):
    case = evidence[name]
    case.runs.loc[case.runs.index != "rejection", "models"] = models
    case.comparisons["distance"] = 0.001
    case.comparisons.loc[case.comparisons["kind"] == "forecast", "distance"] = distance
    found = verdicts(evidence)
    assert (found[f"{name}_agreement"], found[f"{name}_too_few"]) == (agreement, too_few)


@pytest.mark.parametrize(("first", "second"), [(10_000, 100_000), (100_000, 10_000)])
def test_the_reef_s_second_pair_judges_the_claim_of_its_own_size(evidence, first, second):
    def runs_of(models):
        reef, distance = evidence["reef"], {10_000: 0.2, 100_000: 0.01}[models]
        return replace(
            reef, runs=reef.runs.assign(models=models), comparisons=reef.comparisons.assign(distance=distance)
        )

    found = verdicts(evidence | {"reef": replace(runs_of(first), second_pair=runs_of(second))})
    assert found["reef_agreement"] == found["reef_too_few"] == "reproduced"


@pytest.mark.parametrize(("distance", "verdict"), [(0.045, "reproduced"), (0.06, "differs")])
def test_well_mixed_ensembles_are_held_to_what_chance_allows(evidence, distance, verdict):
    evidence["semiarid"].runs[["models", "smallest_ess"]] = 10_000, 4000
    evidence["semiarid"].comparisons["distance"] = distance
    assert verdicts(evidence)["semiarid_agreement"] == verdict


def test_rates_and_eigenvectors_can_differ(evidence):
    for name, rates in {"phillip_island": (1.72e-6, 3e-6), "reef": (3e-9, 3e-8)}.items():
        for rate, verdict in zip(rates, ["reproduced", "differs"], strict=True):
            evidence[name].runs[["acceptance_rate", "acceptance_error"]] = rate, rate / 20
            found = verdicts(evidence)
            assert found[f"{name}_acceptance"] == found[f"{name}_rejection_draws"] == verdict
    evidence["reef"].eigenvectors.loc["r[Plankton]", "eigenparameter_1"] = 2
    found = verdicts(evidence)
    assert found["reef_stiffest"] == found["reef_drivers"] == "differs"


def test_a_count_is_laid_on_the_paper_only_if_the_other_count_fits(evidence):
    case = evidence["semiarid"]
    case.runs.loc["smc", "relative_cost_spread"] = 0.02
    for simulations, cause in [(1e5, "The paper"), (3e5, "Our set-up")]:
        case.costs.loc["smc", ["evaluations", "simulations"]] = 4e5, simulations
        claim = next(one for one in case_study_claims(evidence) if one.id == "semiarid_smc_simulations")
        assert claim.verdict == "differs" and claim.reason.startswith(cause)
