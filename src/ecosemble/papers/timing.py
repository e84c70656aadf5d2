"""Compiling before a run is timed."""

from ecosemble.evidence.constraints import Constraints
from ecosemble.network.network import Network
from ecosemble.sampling.interface import COEXISTING, problem_of
from ecosemble.sampling.sample import draw
from ecosemble.sampling.target import Target


def warm_up(sampler: str, constraints: Constraints = COEXISTING) -> None:
    """Compile or load the kernels that a sampler needs for these kinds of constraint."""
    lenient = Constraints(
        positive=constraints.positive or constraints.equilibrium is not None,
        stable=constraints.stable,
        abundance=(0, 100) if constraints.on_trajectories else None,
        period=1 if constraints.on_trajectories else None,
    )
    target = Target(problem_of(Network(["predator", "prey"], [[-1, 1], [-1, -1]]), lenient))
    for one in ("rejection", "gibbs") if sampler == "auto" else (sampler,):
        draw(target, 1, one, 0, 1, None)
