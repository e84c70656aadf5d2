import numpy as np
import pytest
from plain_atn import by_scipy
from scipy import stats

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.observations import Observations
from ecosemble.fit.simulation import Disturbance
from ecosemble.fit.target import Target, Walker

TIMES = np.array([0.0, 0.3, 2.0, 2.0, 4.0, 4.5, 9.25, 17.0])
THREE = (Disturbance(1.5, 0.5), Disturbance(4.0, 1.8), Disturbance(4.2, 0.7))
CASES = [(True, ()), (True, (Disturbance(4.0, 0.5),)), (False, ()), (False, (Disturbance(3.3, 0.4),))]
CASES += [(True, THREE), (False, THREE)]


def case(ecosystem, steady, disturbances):
    """Uneven times, a replicate, gaps, zeros, and a guild that was never measured."""
    rng = np.random.default_rng(3)
    biomass = (ecosystem.dynamics[0] * rng.normal(1, 0.7, (len(TIMES), 10))).clip(min=0)
    biomass[rng.random(biomass.shape) < 0.15] = biomass[:, 4] = np.nan
    assert (biomass == 0).any()
    target = Target(
        ecosystem.web, Observations(TIMES, biomass), Bounds(capacity=(0.8, 1.3)), steady, disturbances
    )
    walker, (low, high) = Walker(target, rng, tolerance=1e-10), target.problem.ranges
    position = rng.normal(0, 0.3, walker.size)
    position[: len(low)] = stats.norm.ppf((ecosystem.parameters - low) / (high - low))
    return target, walker, position


@pytest.mark.parametrize(("steady", "disturbances"), CASES)
def test_the_likelihood_matches_scipy(ecosystem, steady, disturbances):
    target, walker, position = case(ecosystem, steady, disturbances)
    particle, web, data = walker.particles(position[None])[0], ecosystem.web, target.data.biomass
    start = ecosystem.dynamics[0] if steady else particle[-11:-1]

    def at(time):
        state, began = start, 0.0
        for event in (event for event in disturbances if event.time <= time):
            state = by_scipy(web, ecosystem.parameters, state, [began, event.time])[-1]
            state, began = state * np.where(web.is_producer, 1, event.share), event.time
        return by_scipy(web, ecosystem.parameters, state, [began, time])[-1] if time > began else state

    model = stats.norm([at(time) for time in TIMES], target.noise(position[None]))
    terms = np.where(data == 0, model.logcdf(0), model.logpdf(data) + 0.5 * np.log(2 * np.pi))
    assert particle[-1] == pytest.approx(np.nansum(terms), abs=1e-3)


@pytest.mark.parametrize(("steady", "disturbances"), CASES)
def test_the_gradient_matches_finite_differences(ecosystem, steady, disturbances):
    _, walker, position = case(ecosystem, steady, disturbances)
    gradient, steps = (
        walker.particles(position[None])[0, walker.size : 2 * walker.size],
        1e-4 * np.eye(walker.size),
    )
    expected = (walker.particles(position + steps)[:, -1] - walker.particles(position - steps)[:, -1]) / 2e-4
    exact = steady and not disturbances
    assert np.linalg.norm(gradient - expected) < (1e-4 if exact else 0.05) * np.linalg.norm(expected)
