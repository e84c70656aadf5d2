import numpy as np
import pytest
from scipy import special, stats

from ecosemble.errors import SamplingError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.observations import Observations
from ecosemble.fit.outcomes import REFUTED
from ecosemble.fit.simulation import SAME_STATE
from ecosemble.network.food_web import FoodWeb
from ecosemble.papers.atn_recovery.evolution import train
from ecosemble.papers.atn_recovery.losses import BayesByBackprop, LeastSquares
from ecosemble.papers.atn_recovery.strategy import Strategy
from ecosemble.papers.atn_recovery.synthetic import observe


@pytest.fixture
def data(ecosystem):
    return observe(ecosystem, 0.3, np.random.default_rng(0))[0]


def true_shares(ecosystem):
    low, high = (end[:-1] for end in Bounds().ends(ecosystem.web))
    return (ecosystem.parameters[:-1] - low) / (high - low)


def test_the_squares_are_equation_11_and_mirror_at_the_bounds(ecosystem, data):
    shares = true_shares(ecosystem)
    losses, _ = LeastSquares(ecosystem.web, data, Bounds()).losses(
        np.array([shares, -shares, 2 - shares]), None
    )
    np.testing.assert_allclose(losses, ((ecosystem.dynamics[:31] - data.biomass) ** 2).sum(), rtol=1e-6)


def test_the_variational_loss_is_equation_9(ecosystem, data):
    loss, links = BayesByBackprop(ecosystem.web, data, Bounds(), fit_noise=True), len(ecosystem.web.links)
    mean, spread = np.append(special.logit(true_shares(ecosystem)), np.zeros(10)), 1e-3
    assert len(loss.start) == 2 * len(mean) == 4 * links + 20
    found, _ = loss.losses(
        np.append(mean, np.full(len(mean), np.log(np.expm1(spread))))[None], np.random.default_rng(5)
    )

    point = mean + spread * np.random.default_rng(5).standard_normal(len(mean))
    ordered = np.sort(data.biomass, axis=0)
    most_noise = np.max([np.sqrt(((ordered - ordered[k]) ** 2).sum(axis=0) / 30) for k in (4, -5)], axis=0)
    low, high = np.repeat([0.05, 1.3, 0], [links, links, 10]), np.append(np.repeat([1, 2], links), most_noise)
    centre = np.append(np.repeat([0.5, 1.65], links), data.biomass.std(axis=0, ddof=1))
    values = low + (high - low) * special.expit(point)
    state, _ = loss.simulator.settle(np.append(values[:-10], 1)[None])
    expected = (
        stats.norm.logpdf(point, mean, spread).sum()
        - stats.norm.logpdf(point, special.logit((centre - low) / (high - low))).sum()
        - stats.norm.logpdf(data.biomass, state, values[-10:]).sum()
    )
    assert found[0] == pytest.approx(expected, abs=0.02)


def test_least_squares_does_as_well_as_the_truth(ecosystem, data):
    loss = LeastSquares(ecosystem.web, data, Bounds())
    training = train(loss, 40, 2, 150, np.random.default_rng(0))
    assert training.call_losses.min() < ((ecosystem.dynamics[:31] - data.biomass) ** 2).sum()
    assert training.gap <= SAME_STATE
    assert loss.tally.sum() >= 40 * len(training.curve)


def test_a_leader_that_integration_refutes_is_rejected_and_counted(ecosystem, data, monkeypatch):
    loss, shares = LeastSquares(ecosystem.web, data, Bounds()), true_shares(ecosystem)
    verdicts = iter([np.inf, 0.0])
    monkeypatch.setattr(loss.simulator, "gaps", lambda *_: [next(verdicts)])
    generation = loss.generation(np.array([shares, shares]), None)
    assert (generation.leader, generation.losses[0], loss.tally[REFUTED]) == (1, np.inf, 1)


def test_a_call_that_unconfirmed_leaders_mislead_starts_again_and_confirms_them_all(
    ecosystem, data, monkeypatch
):
    loss, checks = LeastSquares(ecosystem.web, data, Bounds()), []
    generation = loss.generation

    def misleading(candidates, rng, confirm):
        checks.append(confirm)
        found = generation(candidates, rng, confirm)
        return found._replace(leader=-1, refuted=True) if len(checks) == 5 else found

    monkeypatch.setattr(loss, "generation", misleading)
    assert len(train(loss, 40, 1, 12, np.random.default_rng(0)).curve) == 12
    assert checks[:5] == [False] * 4 + [True] and all(checks[5:]) and len(checks) >= 17


def test_a_search_whose_leaders_are_refuted_for_long_goes_on(ecosystem, data, monkeypatch):
    loss, refusals = LeastSquares(ecosystem.web, data, Bounds()), iter(range(1100))
    generation = loss.generation

    def slow_to_start(*arguments):
        found = generation(*arguments)
        return found if next(refusals, None) is None else found._replace(leader=-1)

    monkeypatch.setattr(loss, "generation", slow_to_start)
    assert len(train(loss, 10, 1, 4, np.random.default_rng(0)).curve) == 4


def test_the_strategy_is_as_quick_as_the_cma_package_on_an_ill_conditioned_bowl():
    import cma

    def bowl(points):
        return (np.cumsum(points, axis=1) ** 2) @ np.logspace(0, 4, 12)

    ours, rng = Strategy(np.ones(12), 0.5, 40, np.random.default_rng(0)), np.random.default_rng(1)
    options = {"popsize": 40, "CMA_active": False, "verbose": -9, "seed": np.nan}
    theirs = cma.CMAEvolutionStrategy(np.ones(12), 0.5, options | {"randn": lambda *n: rng.normal(size=n)})
    needed = {}
    for generation in range(300):
        candidates, asked = ours.ask(), theirs.ask()
        ours.tell(candidates, np.argsort(bowl(candidates)))
        theirs.tell(asked, bowl(asked).tolist())
        for name, points in {"ours": candidates, "theirs": asked}.items():
            if bowl(points).min() < 1e-10:
                needed.setdefault(name, generation)
    assert needed["ours"] == pytest.approx(needed["theirs"], rel=0.2)


def test_training_stops_where_nothing_persists():
    pair, data = FoodWeb(["algae", "snail"], [(1, 0)]), Observations(np.arange(9.0), np.full((9, 2), 0.1))
    with pytest.raises(SamplingError, match="no persistent, steady model"):
        train(LeastSquares(pair, data, Bounds(capacity=(1e-3, 1e-3))), 10, 1, 50, np.random.default_rng(0))
