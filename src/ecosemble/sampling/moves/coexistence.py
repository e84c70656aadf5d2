"""Lotka-Volterra's fastest moves: whole rows, drawn exactly, and slices where stability turns those down."""

import math

import numpy as np

from ecosemble.dynamics.equilibrium import equilibria
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import Stream
from ecosemble.numerics.threads import Spares
from ecosemble.priors.box import has_caps
from ecosemble.sampling.moves.kind import Moves, Pace
from ecosemble.sampling.moves.rows import new_chain, new_chains, run_chains
from ecosemble.sampling.moves.slices import new_slicer, run_slices
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.target import Target

_ROWS = Pace((250, 1250), 128, 0.5, 0.15, records_per_mixing_time=6, most_sweeps=1024, doubling=True)
# A sweep of slices is dear, and moves most quantities far. So they carry fewer particles, and wait less for
# the slowest quantity at each level.
_SLICES = _ROWS._replace(particles=(50, 1250), per_chunk=10, level_correlation=0.8, final_correlation=0.25)
# Slices take over once a sweep of row moves needs this many tests.
_TESTS_BEFORE_SLICING = 3


class RowMoves(Moves):
    start_cost, cost_per_model = 10**6, 100

    def __init__(self, target: Target, always_slice: bool = False) -> None:
        super().__init__(target)
        assert target.problem.coexistence is not None
        self._network, self._always_slice = target.problem.network, always_slice
        self._web = web = target.problem.coexistence.linear_web(self._network)
        self._chains = Spares(lambda: new_chains(web, target.box))
        self._slicers = Spares(lambda: (new_chain(web, target.box), new_slicer(web.lower.size, target.width)))
        self.tuning = {"rows_per_test": self._network.size, "slicing": False}

    @staticmethod
    def valid_for(problem: Problem) -> bool:
        """These kernels test feasibility and stability themselves, so those must be all the evidence."""
        web = problem.coexistence
        alone = len(problem.evidence) == 1 and problem.only(Coexistence) and problem.today.all()
        box_fits = problem.setting().plain_lotka_volterra and not has_caps(problem.box)
        return bool(alone and box_fits and web and web.stable and web.limits is not None)

    @property
    def pace(self) -> Pace:
        return _SLICES if self.tuning["slicing"] else _ROWS

    @property
    def _tests_per_sweep(self) -> int:
        return math.ceil(self._network.size / self.tuning["rows_per_test"])

    def least_cost(self, looseness: Floats) -> int:
        if self.tuning["slicing"]:
            return self.target.width
        return self._tests_per_sweep if looseness[1] < np.inf else 1

    def at_new_level(self, looseness: Floats) -> None:
        if looseness[0] == 0 and looseness[1] < np.inf:
            self.tuning["slicing"] |= self._always_slice or self._tests_per_sweep >= _TESTS_BEFORE_SLICING

    def run(self, particles: Floats, streams: Stream, looseness: Floats, sweeps: int, out: Floats) -> Floats:
        (slack, shift), rows = looseness, self.tuning["rows_per_test"]
        if self.tuning["slicing"]:
            with self._slicers() as scratch:
                made = run_slices(*scratch, particles, streams, shift, sweeps, out)
            return np.array([made - sweeps * out.size, 0, 0], float)
        with self._chains() as lanes:
            tests = run_chains(*lanes, particles, streams, slack, shift, sweeps, rows, out)
        return np.array([0, *tests], float)

    def tune(self, counts: Floats) -> None:
        """Choose the rows per test that keep the most row moves per unit of work."""
        _, tests, passes = counts
        if tests:
            # Doubled, because failures fall on the particles near the boundary, which most need to move.
            hazard_per_sweep = -2 * math.log(max(passes / tests, 1e-4)) * self._tests_per_sweep
            choices = np.arange(1, self._network.size + 1)
            # A test costs about as much as a sweep's row moves.
            best = choices[np.argmax(np.exp(-hazard_per_sweep / choices) / (1 + choices))]
            self.tuning["rows_per_test"] = math.ceil(self._network.size / best)

    def watched(self, particles: Floats) -> Floats:
        """The populations too, since in a large web they mix far more slowly than any parameter."""
        return np.hstack([particles, np.arcsinh(equilibria(self._web.wiring, particles, 1))])

    def settings(self) -> dict[str, float]:
        return {name: int(value) for name, value in self.tuning.items()}
