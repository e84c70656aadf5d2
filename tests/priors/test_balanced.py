"""The priors that start from today, against plain NumPy and the values that others found."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ecosemble import InputError, Network, read_network, run_study
from ecosemble.priors.draws import draw_from
from ecosemble.sampling.target import Target
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

NAMES = ["Cat", "Rat", "Petrel", "Grass", "Flea"]
# The flea gains from the rat without harming it.
ISLAND = Network(
    NAMES, [[-1, 1, 1, 0, 0], [-1, -1, 1, 1, 0], [-1, -1, -1, 0, 0], [0, -1, 0, -1, 0], [0, 1, 0, 0, -1]]
)


def balanced(network=ISLAND, known=None, **priors):
    return {"network": network, "priors": {"kind": "balanced"} | priors, "known": known or {}}


def prior_draws(study, count=4000):
    """The growth rates and the matrices, before any test of stability."""
    problem = read_study(study).candidates[0].problem
    size = problem.network.size
    parameters = Target(problem).parameters(draw_from(problem.box, count, np.random.default_rng(1)), 1)
    matrices = np.zeros((count, size, size))
    matrices[:, *problem.network.link_index.T] = parameters[:, size:]
    return parameters[:, :size], matrices


def sampled(study, size):
    plan = read_study(study | {"size": size})
    return sample_candidate(plan, plan.candidates[0], None)


def plain_balanced(signs, count):
    rng, size = np.random.default_rng(2), len(signs)
    matrices = np.zeros((count, size, size))
    for i in range(size):
        others = np.arange(size) != i
        helpers, harmers = (signs[i] > 0) & others, (signs[i] < 0) & others
        if helpers.any():
            fed = 1.0 if (signs[helpers, i] < 0).any() else rng.uniform(size=(count, 1))
            matrices[:, i, helpers] = fed * rng.dirichlet(np.ones(helpers.sum()), count)
        losses = rng.dirichlet(np.ones(2 + harmers.any()), count)
        matrices[:, i, i] = -losses[:, 0]
        if harmers.any():
            matrices[:, i, harmers] = -losses[:, 2:] * rng.dirichlet(np.ones(harmers.sum()), count)
    return matrices * 10 ** rng.uniform(-1, 1, (count, size, 1))


def plain_qualitative(signs, count):
    return signs * np.random.default_rng(3).uniform(size=(count, *signs.shape))


def leading(matrices):
    return np.linalg.eigvals(matrices).real.max(axis=1)


@pytest.mark.parametrize("sampler", ["rejection", "gibbs"])
@pytest.mark.parametrize(
    ("kind", "plain"), [("balanced", plain_balanced), ("qualitative", plain_qualitative)]
)
def test_the_ensemble_is_that_of_plain_numpy(kind, plain, sampler):
    ensemble = sampled({"network": ISLAND, "priors": {"kind": kind}, "sampler": sampler}, 8000)
    drawn = plain(ISLAND.signs, 12000)
    theirs, ours = drawn[leading(drawn) < 0], ensemble.matrices()[::4]
    assert ensemble.equilibrium == pytest.approx(1, abs=1e-6)
    assert ensemble.acceptance_rate == pytest.approx(
        len(theirs) / len(drawn), abs=4 * ensemble.acceptance_error + 0.015
    )
    for i, j in ISLAND.link_index:
        assert stats.ks_2samp(ours[:, i, j], theirs[:, i, j]).pvalue > 1e-4
    assert stats.ks_2samp(leading(ours), leading(theirs)).pvalue > 1e-4
    correlations = [stats.spearmanr(one[:, *ISLAND.link_index.T]).statistic for one in (ours, theirs)]
    assert correlations[0] == pytest.approx(correlations[1], abs=0.12)


@pytest.mark.parametrize(
    ("file", "share", "error"),
    [
        ("semiarid.csv", 0.58, 0.01),
        ("phillip_island.csv", 0.20, 0.01),
        ("reef.csv", 0.66, 0.01),
        ("GeorgesBank_DiaReDo.dia", 0.68, 0.02),
        ("StatusQuo_EdgesList.csv", 0.20, 0.02),
        ("Ecosense_EBS_diet.csv", 0.27, 0.02),
    ],
)
def test_the_stable_shares_that_were_found_independently(request, file, share, error):
    ours = request.config.rootpath / "config/networks" / file
    network = read_network(
        ours if ours.exists() else request.getfixturevalue("shared_data") / "networks" / file
    )
    ensemble = sampled(balanced(network.changed(diet=np.full(network.diet.shape, np.nan))), 1000)
    assert ensemble.acceptance_rate == pytest.approx(
        share, abs=3 * np.hypot(error, ensemble.acceptance_error)
    )


def test_the_answer_on_georges_bank_depends_on_the_prior(shared_data, tmp_path):
    study = {
        "network": shared_data / "networks/GeorgesBank_DiaReDo.dia",
        "priors": {"kind": ["qualitative", "balanced"]},
        "actions": {"Warming": {"press": {"BottomTemperature": "up"}}},
        "size": 3000,
    }
    chances = run_study(study).tables["outcomes"].set_index(["prior", "species"])["chance_of_decline"]
    names = ["ForageFish", "CommercialGroundfishFishery", "Groundfish"]
    assert chances["qualitative"][names].tolist() == pytest.approx([0.74, 0.62, 0.07], abs=0.035)
    assert chances["balanced"][names].tolist() == pytest.approx([0.24, 0.09, 0.11], abs=0.035)


@pytest.mark.parametrize("model", ["lotka_volterra", "gompertz"])
@pytest.mark.parametrize("kind", ["balanced", "qualitative"])
def test_a_change_of_unit_changes_no_chance(model, kind):
    def outcomes(units):
        today = {name: [unit, 3 * unit] for name, unit in zip(NAMES, units, strict=True)}
        actions = {"Hold": {"control": {"Cat": 0.2}}, "Press": {"press": {"Grass": "up"}}}
        study = {"network": ISLAND, "model": model, "priors": {"kind": kind}, "known": {"equilibrium": today}}
        result = run_study(study | {"actions": actions, "size": 300})
        (ensemble,) = result.ensembles.values()
        assert (
            (ensemble.equilibrium > 0.999 * np.array(units))
            & (ensemble.equilibrium < 3.001 * np.array(units))
        ).all()
        return result.tables["outcomes"].filter(regex="^chance_of_[a-z]+$|^median_change$").to_numpy()

    assert outcomes([100, 2e7, 1e-4, 3e9, 1]) == pytest.approx(outcomes([1] * 5), abs=1e-4)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 7))
def test_any_web_is_in_balance_and_keeps_its_signs(seed, size):
    rng = np.random.default_rng(seed)
    signs = rng.choice([-1, 0, 1], (size, size))
    np.fill_diagonal(signs, -1)
    network = Network(
        list("ABCDEFG")[:size], signs, uncertain=(signs != 0) & (rng.uniform(size=signs.shape) < 0.3)
    )
    growth, matrices = prior_draws(balanced(network, turnover=2), 50)
    assert growth + matrices.sum(axis=2) == pytest.approx(0, abs=1e-12)
    assert (np.sign(matrices) == signs)[:, ~network.uncertain].all()
    assert (matrices * signs >= 0).all()
    assert (matrices.clip(min=0).sum(axis=2) <= 2 + 1e-12).all()
    assert (matrices.clip(max=0).sum(axis=2) >= -2 - 1e-12).all()


def test_what_is_stated_holds_in_every_draw():
    species = {"Cat": {"lifespan": [2, 4], "imported": 0.25}, "Petrel": {"turnover": 1, "crowding": 0.1}}
    links = [{"from": "Rat", "to": "Cat", "share": 0.5}, {"from": "Cat", "to": "Petrel", "share": [0.6, 0.7]}]
    growth, matrices = prior_draws(balanced(species=species, links=links))
    turnover = matrices[:, 0, 1] / 0.5
    assert stats.kstest(1 / turnover, stats.uniform(2, 2).cdf).pvalue > 1e-3
    assert matrices[:, 0, 2] == pytest.approx(0.25 * turnover)
    assert matrices[:, 2, 2] == pytest.approx(-0.1)
    assert stats.kstest(-matrices[:, 2, 0], stats.uniform(0.6, 0.1).cdf).pvalue > 1e-3
    assert (growth[:, 2] < 1).all()


def test_a_species_cannot_last_without_what_it_needs():
    free, _ = prior_draws(balanced())
    growth, matrices = prior_draws(balanced(species={"Flea": {"needs": "Rat"}, "Rat": {"needs": "Grass"}}))
    assert (free[:, 4] > 0).any()
    assert (growth[:, 4] < 0).all()
    assert (growth[:, 1] + matrices[:, 1, 2] < 0).all()
    assert (matrices[:, 1, 2] > 0).all()


def test_what_is_no_population_cannot_starve():
    assert (prior_draws(balanced())[0][:, 0] < 0).all()
    assert (prior_draws(balanced(known={"not_populations": "Cat"}))[0][:, 0] > 0).all()


def test_diets_give_the_gains(cases):
    network = read_network(cases / "diet.csv")
    _, matrices = prior_draws(balanced(network, turnover=1), 20)
    trout = network.species.index("Trout")
    prey = (network.diet[trout] > 0) & (np.arange(network.size) != trout)
    wanted = 0.8 * network.diet[trout, prey] / network.diet[trout, prey].sum()
    assert matrices[:, trout, prey] == pytest.approx(np.tile(wanted, (20, 1)))


def test_two_that_eat_each_other_both_gain_and_lose():
    links = pd.DataFrame(
        {"predator": ["Pike", "Perch", "Pike", "Perch"], "prey": ["Perch", "Pike", "Fly", "Fly"]}
    )
    network = read_network(links)
    pike, perch, fly = map(network.species.index, ["Pike", "Perch", "Fly"])
    row = prior_draws(balanced(network, turnover=1))[1][:, pike]
    gain = 1 - row[:, fly]
    assert stats.kstest(gain, stats.uniform.cdf).pvalue > 1e-3
    assert stats.kstest(gain - row[:, perch], stats.beta(1, 2).cdf).pvalue > 1e-3


def test_a_newcomer_leaves_today_as_it_is_and_stays_near_what_it_might_reach():
    study = balanced(known={"equilibrium": {"Cat": 200, "Rat": 5e4}}) | {"horizon": 100, "size": 300}
    result = run_study(study | {"actions": {"Release": {"introduce": {"Cat": 9}}}})
    assert result.ensembles["Lotka-Volterra"].equilibrium == pytest.approx(
        np.tile([0, 5e4, 1, 1, 1], (300, 1))
    )
    cats = result.tables["forecasts"].query("species == 'Cat' and measure == 'abundance'").iloc[[0, -1]]
    assert cats["median"].iloc[0] == pytest.approx(9)
    assert 9 < cats["median"].iloc[1] < 200
    assert cats["high"].iloc[1] < 600


def test_an_absent_enemy_has_no_part_in_a_newcomers_balance():
    growth, matrices = prior_draws(balanced(known={"absent": ["Cat", "Petrel"]}), 50)
    assert growth[:, 2] + matrices[:, 2, 1:].sum(axis=1) == pytest.approx(0, abs=1e-12)
    assert (matrices[:, 2, 0] < 0).all()


def test_stated_shares_leave_a_consumer_no_food_from_nowhere(cases):
    links = [{"from": ["Rat", "Petrel"], "to": "Cat", "share": [0.2, 0.6]}]
    assert prior_draws(balanced(links=links, turnover=1), 50)[1][:, 0, 1:3].sum(axis=1) == pytest.approx(1)
    with pytest.raises(InputError, match=r"add up to 0\.6 at most"):
        read_study(balanced(links=[links[0] | {"share": 0.3}]))
    with pytest.raises(InputError, match="today there is none"):
        read_study(balanced(cases / "diet.csv", {"absent": "Algae"}))


CHAIN = Network(["Fox", "Hare", "Grass"], [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])


def with_table(tmp_path, text, network=CHAIN):
    (tmp_path / "species.csv").write_text(text)
    return balanced(network, table=str(tmp_path / "species.csv"))


def test_a_gain_and_a_loss_are_one_flow(tmp_path):
    study = with_table(tmp_path, "Group,Biomass,PB,QB\nFox,1,0.5,10\nHare,100,2,20\nGrass,5000,4,0\n")
    _, matrices = prior_draws(study, 50)
    # Foxes eat 10 of the 200 that hares produce, and hares 2,000 of the 20,000 of grass.
    assert -matrices[:, 1, 0] * 1 / 2 == pytest.approx(10 / 200)
    assert -matrices[:, 2, 1] * 100 / 4 == pytest.approx(0.1)
    assert matrices[:, 0, 1] / -matrices[:, 1, 0] == pytest.approx(0.5 / 10)
    assert not read_study(study).candidates[0].problem.prior.cautions


def test_an_efficiency_ties_them_too():
    known = {"equilibrium": {"Fox": 1, "Hare": 1e3, "Grass": 1e6}, "efficiency": 0.2}
    _, matrices = prior_draws(balanced(CHAIN, known, turnover=[1, 2]))
    assert stats.kstest(matrices[:, 0, 1] / -matrices[:, 1, 0], stats.uniform(0.1, 0.1).cdf).pvalue > 1e-3


def test_overeating_is_capped_and_reported(tmp_path):
    study = with_table(tmp_path, "Group,Biomass,PB,QB\nFox,100,0.5,10\nHare,100,2,20\nGrass,5000,4,\n")
    assert -prior_draws(study, 5)[1][:, 1, 0] * 100 / 2 == pytest.approx(0.95)
    assert "more than is produced by Hare." in read_study(study).candidates[0].problem.prior.cautions[0]


def test_a_count_beside_a_table_of_biomasses_is_pointed_out(tmp_path):
    study = with_table(tmp_path, "Group,Biomass\nFox,1\nHare,100\nGrass,50000\n")
    (caution,) = (
        read_study(study | {"known": {"equilibrium": {"Hare": 500}}}).candidates[0].problem.prior.cautions
    )
    assert "gives Hare another abundance" in caution


def test_groups_add_up_their_members(tmp_path):
    study = with_table(tmp_path, "Species,Biomass,Lifespan\nFox,1,2\nHare,3,0.5\nGrass,5000,1\nOwl,1,1\n")
    plan = read_study(study | {"network": {"file": CHAIN, "groups": {"Mammals": ["Fox", "Hare"]}}})
    assert plan.network.species == ("Mammals", "Grass")
    assert plan.facts.abundance.tolist() == [4, 5000]
    assert plan.facts.turnover.tolist() == [(0.5 + 6) / 4, 1]
    assert "Owl" in plan.facts.cautions[0]


def test_the_bering_sea_keeps_its_ecopath_flows(shared_data):
    diets, base = (shared_data / f"networks/Ecosense_EBS_{name}.csv" for name in ("diet", "base"))
    study, table = balanced(str(diets), table=str(base)), pd.read_csv(base, index_col=0)
    network = read_study(study).network
    cod, copepods, whales = map(network.species.index, ["Pacific cod", "Copepods", "Bowhead whales"])
    matrix = prior_draws(study, 1)[1][0]
    eaten = table["QB"]["Bowhead whales"] * network.diet[whales, copepods]
    assert -matrix[copepods, whales] * table["Biomass"]["Copepods"] == pytest.approx(eaten, rel=1e-3)
    detritus, microbes, gulls = map(network.species.index, ["Pelagic detritus", "Pelagic microbes", "Larids"])
    losses = -matrix[detritus] * table["Biomass"][list(network.species)].to_numpy()
    assert 0 < losses[gulls] < 1e-6 * losses[microbes]
    assert sampled(study, 100).equilibrium[:, cod] == pytest.approx(table["Biomass"]["Pacific cod"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Group,Colour\nFox,red\n", "no column is a biomass"),
        ("Group,Biomass\nFox,1\nfox,2\n", "line 3, column 'Group': 'fox' is also on line 2"),
        ("Group,Biomass\nFox,-1\n", "line 2, column 'Biomass': the biomass must be above 0"),
        ("Group,Biomass\nFocks,1\n", "no name is a species of the web"),
        ("Group,Biomass,Count\nFox,1,2\n", "both a biomass and an abundance"),
        ("Group,PB,QB\nFox,10,1\n", "'Fox' produces 10 times what it eats"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_study(with_table(tmp_path, text))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (balanced(growth=[0, 1]), "priors.growth: this is for the prior uniform"),
        (balanced(kind="uniform", turnover=1), "priors.turnover: this is for the prior balanced"),
        (balanced(kind="qualitative", known={"efficiency": 0.1}), "known.efficiency: this is for the prior"),
        (balanced(known={"efficiency": 0.1}), "both need a biomass in one unit"),
        (balanced(turnover=1, lifespan=1), "Give one of the two"),
        (balanced(known={"equilibrium": {"Cat": [1, None]}}), "both ends of a range"),
        (balanced(known={"equilibrium": {"Cat": 0}}), "must be above 0"),
        (balanced(known={"equilibrium": {"Cat": {"gamma": [1, 2]}}}), "a distribution is one of"),
        (balanced(kind="uniform", known={"equilibrium": {"Cat": 200}}), "kind: balanced"),
        (balanced(species={"Cat": {"imported": 20}}), "For 20%, write 0.2"),
        (balanced(species={"Cat": {"crowding": 0.7, "background": 0.7}}), "add up to 1.4"),
        (balanced(species={"Cat": {"needs": "Grass"}}), "does not help it"),
        (balanced(known={"absent": ["Rat", "Petrel"]}), "today there is none"),
        (balanced() | {"model": "sublinear"}, "for the Lotka-Volterra and Gompertz models"),
        (balanced() | {"actions": {"Release": {"introduce": {"Cat": 9}}}}, "abundance that it might reach"),
    ],
)
def test_what_cannot_be_meant_is_refused(study, message):
    with pytest.raises(InputError, match=message):
        read_study(study)
