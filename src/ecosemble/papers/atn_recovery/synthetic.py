"""The paper's synthetic ecosystems, and noisy data from them."""

from dataclasses import dataclass

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.observations import Observations
from ecosemble.fit.outcomes import EXTINCT, FAILED, SOLVED, UNSTEADY
from ecosemble.fit.simulation import SAME_STATE, Disturbance, Simulator
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.atn_recovery.niche import niche_web

TRAINING_TIMES = np.arange(1970.0, 2001.0)
TEST_TIMES = np.arange(2001.0, 2031.0)
ALL_TIMES = np.append(TRAINING_TIMES, TEST_TIMES)
HALVING = Disturbance(time=2003.0, share=0.5)
OTHER_ORIGINS = (0.1, 0.3, 0.5, 0.7)

_REASONS = {EXTINCT: "extinct", UNSTEADY: "unsteady", FAILED: "failed"}
_ATTEMPTS = 50_000


@dataclass(frozen=True)
class Ecosystem:
    web: FoodWeb
    parameters: Floats
    dynamics: Floats  # at ALL_TIMES
    rejected: dict[str, int]  # the earlier draws, by the test that they failed


def paper_dynamics(simulator: Simulator, parameters: Floats) -> Floats:
    """Models × ALL_TIMES × guilds, by full integration from B = 1 at t = 0."""
    return simulator.predict(parameters, 1.0, 0.0, ALL_TIMES, [HALVING])


def is_bistable(simulator: Simulator, parameters: Floats) -> bool:
    """Whether a start from lower biomasses ends anywhere else than the start from 1."""
    model = parameters[None]
    state, _ = simulator.settle(model)
    return any(simulator.gaps(model, state, origin)[0] > SAME_STATE for origin in OTHER_ORIGINS)


def draw_ecosystem(size: int, connectance: float, bounds: Bounds, rng: np.random.Generator) -> Ecosystem:
    """Draw a web and its parameters together until they pass every test.

    Given the web, the parameters are then uniform on those that pass.
    """
    rejected = dict.fromkeys([*_REASONS.values(), "bistable"], 0)
    for _ in range(_ATTEMPTS):
        web = niche_web(size, connectance, rng)
        simulator, parameters = Simulator(web), bounds.draw(web, 1, rng)
        verdict = simulator.settle(parameters)[1][0]
        if verdict != SOLVED:
            rejected[_REASONS[verdict]] += 1
        elif is_bistable(simulator, parameters[0]):
            rejected["bistable"] += 1
        else:
            dynamics = paper_dynamics(Simulator(web, tolerance=1e-9), parameters)[0]
            return Ecosystem(web, parameters[0], dynamics, rejected)
    raise SamplingError(
        f"None of {_ATTEMPTS:,} webs of {size} guilds was persistent and steady ({rejected}). "
        "Use fewer guilds, or a higher capacity."
    )


def observe(
    ecosystem: Ecosystem, noise: float, rng: np.random.Generator
) -> tuple[Observations, Observations]:
    """Training and test data. The noise is Gaussian with this CV, and negative values become 0."""

    def noisy(times: Floats) -> Observations:
        truth = ecosystem.dynamics[np.isin(ALL_TIMES, times)]
        return Observations(times, rng.normal(truth, noise * truth.mean(axis=0)).clip(min=0))

    return noisy(TRAINING_TIMES), noisy(TEST_TIMES)
