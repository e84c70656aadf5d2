"""Actions against SciPy, and what is read off them."""

import numba
import numpy as np
import plain_study as plain
import pytest
from plain_study import draws_of, run_together

from ecosemble import InputError, Network, compare, forecast, load_ensemble, pulse, run_study, sloppiness
from ecosemble.actions.effects import futures
from ecosemble.analysis.sensitivity import rank_links, shares_of_variance
from ecosemble.dynamics.member import new_member
from ecosemble.events.action import schedule_of
from ecosemble.study.reading import read_study

FUNCTIONS = {
    "Lotka-Volterra": plain.lotka_volterra,
    "Gompertz": plain.gompertz,
    "Bimler-Baker": plain.bimler_baker,
    "Sublinear": plain.sublinear,
    "Holling": plain.holling,
}
# Each action, and the same for SciPy: factors, numbers released, species held, and added death rates.
LASTING = {
    "Cull": ({"pulse": {"Rabbit": 0.3}}, [1, 0.3, 1], 0, [], 0),
    "Hold": ({"control": {"Rabbit": 0.2}}, [1, 0.2, 1], 0, [1], 0),
    "Hunt": ({"harvest": {"Rabbit": 0.7}, "pulse": {"Grass": 2}}, [1, 1, 2], 0, [], [0, 0.7, 0]),
}
WITH_ABSENCE = {
    "Remove": ({"eradicate": "Rabbit"}, [1, 0, 1], 0, [], 0),
    "Release": ({"introduce": {"Fox": 0.05}}, 1, [0.05, 0, 0], [], 0),
}


def settings_for(web, own_model, actions, **more):
    models = ["lotka_volterra", "bimler_baker", "sublinear", own_model] + ["gompertz"] * (actions is LASTING)
    named = {name: action[0] for name, action in actions.items()}
    common = {"network": web, "priors": {"handling": [0, 2]}, "horizon": 1.5, "size": 200}
    return common | {"model": models, "actions": named} | more


TRANSIENT = {"known": {"coexist": False, "abundance": [0.5, 8], "period": 0.2}}


@pytest.mark.parametrize(
    ("actions", "more"),
    [(LASTING, {"known": {"equilibrium": [1e-6, 1e6]}}), (WITH_ABSENCE, {}), (WITH_ABSENCE, TRANSIENT)],
)
def test_every_action_in_every_model_matches_scipy(web, own_model, actions, more):
    settings = settings_for(web, own_model, actions, **more)
    study, result = read_study(settings), run_study(settings)
    for candidate in study.candidates:
        ensemble, model = result.ensembles[candidate.title], FUNCTIONS[candidate.title]
        draws, today = draws_of(ensemble, ensemble.model.own), ensemble.extra["today"]
        left = run_together(model, draws, today, 1.5)
        for action in study.actions:
            _, factors, released, held, mortality = actions[action.name]
            expected = run_together(model, draws, today * factors + released, 1.5, held, np.array(mortality))
            ours = futures(ensemble, schedule_of(action.steps, 1.5), np.array([0, 1.5]), 1, 1).final
            np.testing.assert_allclose(ours, expected, rtol=2e-4, atol=1e-20)

            rows = result.tables["outcomes"].query("model == @candidate.title and action == @action.name")
            shown = (today[0] + released) > 0
            ratios = expected[:, shown] / (left + released)[:, shown]
            assert list(rows["species"]) == list(np.array(plain.SPECIES)[shown])
            np.testing.assert_allclose(
                rows["chance_of_decline"], (ratios < 1 - 1e-4).mean(axis=0), atol=0.011
            )
            np.testing.assert_allclose(
                rows["chance_of_halving"], (ratios <= 0.5 + 1e-9).mean(axis=0), atol=0.011
            )
            np.testing.assert_allclose(rows["median_change"] + 1, np.median(ratios, axis=0), rtol=3e-4)
            bands = result.tables["forecasts"].query(
                "model == @candidate.title and action == @action.name and time == 1.5 and measure == "
                "'relative'"
            )
            np.testing.assert_allclose(bands["high"], np.quantile(ratios, 0.975, axis=0), rtol=3e-4)


def test_slopes_match_finite_differences(web, own_model):
    slopes_of = numba.njit(lambda member, n, out: member.rate_slopes(n, out))
    rng = np.random.default_rng(0)
    for candidate in read_study(settings_for(web, own_model, LASTING)).candidates:
        parameters, n = rng.uniform(*candidate.problem.box[:2]), rng.uniform(0.5, 2, 3)
        ours, matrix, end = np.ones((3, 3)), np.zeros((3, 3)), candidate.problem.network.parameter_count
        member = new_member(candidate.problem.network, candidate.problem.model)
        member.parameters[:] = parameters
        slopes_of(member, n, ours)
        matrix[candidate.problem.network.signs != 0] = parameters[3:end]
        rest, model = (
            (parameters[:3], matrix, *parameters[end:].reshape(-1, 3)),
            FUNCTIONS[candidate.title],
        )
        moved = np.exp(1e-6 * np.eye(3))
        np.testing.assert_allclose(
            ours.T, (model(n * moved, *rest) - model(n / moved, *rest)) / 2e-6, atol=1e-7
        )


def test_the_errors_are_the_spread_between_seeds(web):
    settings = {"network": web, "size": 1000, "sampler": "gibbs", "known": {"absent": "Fox"}}
    settings["actions"] = {"Release": {"introduce": {"Fox": 3}}}
    rows = [run_study(settings | {"seed": seed}).tables["outcomes"].iloc[0] for seed in range(16)]
    for column in ("chance_of_decline", "median_change", "median_decline"):
        spread = np.std([row[column] for row in rows], ddof=1)
        assert 0.55 < spread / np.mean([row[f"{column}_error"] for row in rows]) < 1.7


def test_shares_match_a_closed_form():
    inputs = np.random.default_rng(1).normal(size=(20_000, 4))
    outputs = np.column_stack([2 * inputs[:, 0] + inputs[:, 1], np.sign(inputs[:, 2]), np.ones(len(inputs))])
    shares, errors = shares_of_variance(inputs, outputs)
    # Twelve bins keep 96.8% of a normal's variance.
    expected = [[0.8 * 0.968, 0, 0], [0.2 * 0.968, 0, 0], [0, 1, 0], [0, 0, 0]]
    np.testing.assert_allclose(shares, expected, atol=0.02)
    assert 0.001 < errors[0, 0] < 0.01


def test_the_link_that_decides_is_ranked_first(web):
    """Held rabbits feed the foxes, and nothing else that touches the foxes is left free."""
    priors = {"species": {"Fox": {"growth": 1, "self_limitation": 0.5}}}
    settings = {
        "network": web,
        "priors": priors,
        "known": {"equilibrium": {"Rabbit": [1.9, 2.1]}},
        "size": 2000,
    }
    rankings = run_study(settings | {"actions": {"Hold": {"control": {"Rabbit": 0.2}}}}).tables["rankings"]
    first = rankings.query("species == 'Fox'").iloc[0]
    assert (first["from"], first["to"]) == ("Rabbit", "Fox")
    assert first["share"] > 0.9
    assert rankings.query("species == 'Rabbit'").empty


def test_a_population_held_at_a_half_has_halved_in_every_model(web):
    settings = {"network": web, "size": 200, "actions": {"Hold": {"control": {"Fox": 0.5}}}}
    assert run_study(settings).tables["outcomes"]["chance_of_halving"][0] == 1


def test_explosions_are_counted_and_left_out(tmp_path):
    """Two mutualists that only their enemy holds in check."""
    web = plain.write_web(tmp_path, signs=np.array([[-1, 1, 1], [-1, -1, 1], [-1, 1, -1]]))
    result = run_study(
        {"network": web, "size": 500, "actions": {"Go": {"eradicate": "Fox"}}}, tmp_path / "out"
    )
    matrices, row = result.ensembles["Lotka-Volterra"].matrices(), result.tables["outcomes"].iloc[1]
    assert row["exploded"] == pytest.approx((np.linalg.det(matrices[:, 1:, 1:]) < 0).sum(), abs=3)
    assert row["compared"] + row["exploded"] + row["failed"] == 500
    assert f"{row['exploded']} models grew without limit" in result.page.read_text(encoding="utf-8")


def test_a_function_that_numba_cannot_compile_gives_the_same_models(web, own_model):
    def growth(n, r, matrix, handling):
        return list(plain.holling(n, r, matrix, handling))

    settings = {"network": web, "priors": {"handling": [0, 2]}, "size": 100, "sampler": "rejection"}
    settings["known"] = {"coexist": False, "abundance": [0.1, 50], "period": 0.01}
    (slow,), (fast,) = (
        run_study(settings | {"model": model}).ensembles.values()
        for model in ({"function": growth}, own_model)
    )
    np.testing.assert_allclose(slow.extra["today"], fast.extra["today"], rtol=1e-9)


def test_every_function_takes_the_ensemble_of_any_model(web, own_model, tmp_path):
    result = run_study(
        settings_for(web, own_model, LASTING, size=600, known={"equilibrium": [1e-6, 1e6]}), tmp_path
    )
    for title, ensemble in result.ensembles.items():
        draws, today = draws_of(ensemble, ensemble.model.own), ensemble.equilibrium
        response = pulse(ensemble, today, {"Rabbit": 0.3}, [0, 1.5], at=0)
        expected = run_together(FUNCTIONS[title], draws, today * [1, 0.3, 1], 1.5)
        np.testing.assert_allclose(response.with_action, expected, rtol=2e-4)
        outcomes = result.tables["outcomes"].query("model == @title and action == 'Cull'")
        assert response.table()["decrease"].tolist() == pytest.approx(
            outcomes["chance_of_decline"].tolist(), abs=0.004
        )
        medians = forecast(ensemble, today * [1, 0.3, 1], [0, 1.5]).quantiles([0.5])[0, 1]
        np.testing.assert_allclose(medians, np.median(expected, axis=0), rtol=0.03)
        further = {f"{own}[Fox]" for own in ensemble.model.own}
        assert further <= set(compare(ensemble, ensemble)["quantity"]) & set(
            sloppiness(ensemble).parameter_names
        )
        assert ensemble.to_frame()["equilibrium[Fox]"].equals(
            ensemble.to_xarray()["equilibrium"].sel(species="Fox").to_series()
        )
        assert title in repr(ensemble)

    stored, in_memory = tmp_path / "ensembles" / "holling.h5", result.ensembles["Holling"]
    assert sloppiness(load_ensemble(stored)).parameter_names[-1] == "handling[Grass]"
    with pytest.raises(InputError, match="Pass it again"):
        forecast(load_ensemble(stored), [1, 1, 1], [0, 1])
    with pytest.raises(InputError, match="Pass that of"):
        load_ensemble(stored, function=plain.lotka_volterra)
    again = load_ensemble(stored, function=in_memory.model.load_function())
    assert forecast(again, [1, 1, 1], [0, 1]).table().equals(forecast(in_memory, [1, 1, 1], [0, 1]).table())


@pytest.mark.parametrize("presence", [0.1, 0.85, 0.95])
def test_a_link_of_fixed_strength_decides_by_being_there(presence):
    there = np.random.default_rng(2).random((4000, 1)) < presence
    (row,) = rank_links(Network(["A"], [[-1]]), -0.5 * there, 1.5 - there, ["A"]).itertuples()
    assert (row.share, row.decline_if_weak, row.decline_if_strong) == pytest.approx((1, 0, 1))
