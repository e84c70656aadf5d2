"""The ensemble model for one set of evidence: its density for NUTS, and its states given a draw."""

from itertools import pairwise

import numpy as np

from ecosemble.combine.evidence import Evidence
from ecosemble.combine.kalman import Adjoints, Filtered, run_filter, workspace
from ecosemble.combine.kalman_gradient import reverse_filter
from ecosemble.combine.priors import Priors
from ecosemble.combine.smoother import Smoother
from ecosemble.combine.state_space import state_space
from ecosemble.combine.system import Dynamics, Measurements
from ecosemble.combine.tape import Program, Scratch, Tape, differentiate, evaluate, new_scratch
from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.numerics.streams import new_streams
from ecosemble.sampling.nuts_chains import Density

_STATE_DIMENSIONS = {
    "truth": ("year", "species"),
    "consensus": ("year", "species"),
    "shared_long_term": ("species",),
    "individual_long_term": ("simulator", "species"),
    "driver_long_term": ("driver", "species"),
    "own_variation": ("year", "species"),
}


@kernel
def _log_posterior(
    point: Floats,
    gradient: Floats,
    program: Program,
    scratch: Scratch,
    dynamics: Dynamics,
    rows: Measurements,
    filtered: Filtered,
    adjoints: Adjoints,
) -> float:
    total = evaluate(program, point, scratch) + run_filter(dynamics, rows, scratch.values, filtered)
    reverse_filter(dynamics, rows, scratch.values, scratch.adjoints, filtered, adjoints)
    differentiate(program, scratch, gradient)
    return total


class EnsembleModel:
    def __init__(self, evidence: Evidence, priors: Priors) -> None:
        self.evidence, self.years = evidence, evidence.years
        self.tape = Tape()
        self.parameters = priors.parameters(self.tape, len(evidence.species), len(evidence.simulator_names))
        self.parameters.report(self.tape)
        self.dynamics, self.rows, self._slots = state_space(self.tape, evidence, self.parameters)
        self.program = self.tape.program()

    @property
    def dimensions(self) -> dict[str, tuple[str, ...]]:
        """Of each state and parameter. With drivers, a simulator has several runs."""
        run = "run" if self.evidence.drivers else "simulator"
        states = _STATE_DIMENSIONS | {"best_guess": (run, "year", "species")}
        return states | {name: names for name, (_, names) in self.tape.reported.items()}

    def new_density(self) -> Density:
        memory = workspace(self.dynamics, self.rows)
        fixed = (self.program, new_scratch(self.program), self.dynamics, self.rows, *memory)

        def density(point: Floats) -> tuple[float, Floats]:
            gradient = np.empty(point.size)
            return _log_posterior(point, gradient, *fixed), gradient

        return density

    def draw_states(self, points: Floats, rng: np.random.Generator) -> dict[str, Floats]:
        """One draw of the states for each row of `points`."""
        scratch, (filtered, _) = new_scratch(self.program), workspace(self.dynamics, self.rows)
        smoother = Smoother(self.dynamics, self.rows)
        paths = np.empty((len(points), len(self.years), len(self.dynamics.initial)))
        for path, point, stream in zip(paths, points, new_streams(rng, len(points)), strict=True):
            evaluate(self.program, point, scratch)
            run_filter(self.dynamics, self.rows, scratch.values, filtered)
            path[:] = smoother.draw(scratch.values, filtered, stream)
            if self.parameters.freezing:
                self._release_shared(path, scratch.values, self.parameters.freezing.year, rng)
        return self._named(paths)

    def _release_shared(self, path: Floats, values: Floats, year: int, rng: np.random.Generator) -> None:
        """Draw η after the freeze from its prior. No data depend on it then, so the filter held it fixed."""
        covariance = values[self.tape.reported["shared_covariance"][0]]
        persistence = values[self.tape.reported["shared_persistence"][0]]
        last = year - self.years[0]
        shared = path[last:, self._slots.shared_short_term]
        shared[1:] = rng.standard_normal(shared[1:].shape) @ np.linalg.cholesky(covariance).T
        for before, after in pairwise(shared):
            after += persistence * before
        path[last:, self._slots.shared_short_term] = shared
        path[last:, self._slots.truth] += shared - shared[0]

    def _named(self, paths: Floats) -> dict[str, Floats]:
        at = self._slots
        truth, long_term = paths[:, :, at.truth], paths[:, 0, at.shared_long_term]
        year = self.parameters.reference_year
        if year is not None:
            truth[:, year - self.years[0]] = 0.0  # The smoother leaves it within a millionth of that.
        relative = truth - paths[:, :, at.shared_short_term]
        parts = paths[:, :, at.offsets] + paths[:, :, at.individual_short_term]
        runs = [
            parts[:, :, self.evidence.discrepancies_of(run)].sum(axis=2) for run in self.evidence.simulators
        ]
        offsets, simulators = paths[:, 0, at.offsets], len(self.evidence.simulator_names)
        named = {
            "truth": truth,
            "consensus": relative - long_term[:, None],
            "best_guess": relative[:, None] + np.stack(runs, axis=1),
            "shared_long_term": long_term if year is None else relative[:, year - self.years[0]],
            "individual_long_term": offsets[:, :simulators] + long_term[:, None],
        }
        if drivers := len(self.evidence.drivers):
            named["driver_long_term"] = offsets[:, simulators : simulators + drivers]
        for place in at.own_variation:
            named |= {"own_variation": paths[:, :, place], "truth": truth + paths[:, :, place]}
        return named
