"""Which ensemble of semiarid set 4 is right about the dingo cull: SMC's, or Gibbs's?

    python benchmarks/longer_walk.py results/paper/constraint_sets/ensembles/semiarid/set_4.{smc,auto}.h5

Members walk on by SMC-EEM's own Metropolis move, which shares no move with Gibbs. It leaves a true sample as
it is, and draws any other towards one. An ensemble takes three minutes on one core.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from threadpoolctl import threadpool_limits
from timing import begin_table, print_row

from ecosemble import Constraints, Ensemble, load_ensemble
from ecosemble.actions.changes import ratio_of
from ecosemble.actions.pulse import respond
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.priors.box import Box
from ecosemble.sampling.ensemble import Members
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.random_walk import Particles, RandomWalk
from ecosemble.sampling.target import Target

SETTINGS = yaml.safe_load((Path(__file__).parents[1] / "config/scales/constraint_sets.yaml").read_text())
SYSTEM, PULSE = SETTINGS["standard"]["systems"]["semiarid"], SETTINGS["standard"]["pulse"]
THINNING, ROUNDS, STEPS = 12, 14, 2000
# The published step is accepted once in 3,000 tries here, and a third of it about a hundred times as often.
SHORTER = 0.33


def particles_of(ensemble: Ensemble, prior: Box, every: int = 1) -> Particles:
    members = np.hstack([ensemble.parameters, ensemble.extra["initial"]])[::every].copy()
    places = (members - prior.low) / (prior.high - prior.low)
    return Particles(places / (1 - places), members, np.zeros(len(members)))


def decreases(ensemble: Ensemble, members: Floats) -> Bools:
    network, at = ensemble.network, SYSTEM["period"]
    models, initial = map(np.ascontiguousarray, np.hsplit(members, [network.parameter_count]))
    times, factors = np.array([0, at, at + PULSE["read_after"]]), {PULSE["species"]: PULSE["factor"]}
    moved = Members(network, ensemble.model, models, np.zeros(len(members), int))
    response = respond(moved, initial, factors, times, at, times[-1], None)
    return (ratio_of(response.with_action, response.without_action) < 1)[
        :, network.species.index(PULSE["watched"])
    ]


def walk_on(file: Path) -> None:
    ensemble = load_ensemble(file)
    constraints = Constraints(**ensemble.settings["constraints"])
    target = Target(problem_of(ensemble.network, constraints, **SYSTEM["prior"]))
    # The step's shape comes from a third run, so that it favours neither.
    third = particles_of(load_ensemble(file.with_name("set_4.repeat.h5")), target.box)
    walk = RandomWalk.fitted_to(third.odds, target, 0.0)
    walk = replace(walk, root=(SHORTER * walk.root).astype(np.float32))
    particles, rng = particles_of(ensemble, target.box, THINNING), np.random.default_rng(1)
    shares = [decreases(ensemble, particles.coordinates)]
    for _ in range(ROUNDS):
        walk.move(particles, np.arange(len(particles.odds)), STEPS, rng, None)
        shares.append(decreases(ensemble, particles.coordinates))
        print(f"{file.name}: {shares[-1].mean():.1%}", file=sys.stderr)
    cells = []
    for each in (shares[0], np.mean(shares[len(shares) // 2 :], axis=0)):
        cells.append(f"{100 * each.mean():.1f} ± {each.std() / len(each) ** 0.5:.1%}")
    print_row(file.name, *cells)


if __name__ == "__main__":
    begin_table(["ensemble", "decreases at the start", "over the second half of the walk"])
    with threadpool_limits(1):
        for name in sys.argv[1:]:
            walk_on(Path(name))
