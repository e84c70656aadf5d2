"""The posterior of one web given its data: the prior, and the data laid out for the kernels."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecosemble.dynamics.integration import new_integrator
from ecosemble.dynamics.models.allometric import allometric_model
from ecosemble.fit import likelihood
from ecosemble.fit.bounds import Bounds, parameter_names
from ecosemble.fit.chains import Move, run_chains
from ecosemble.fit.likelihood import Problem, Scratch
from ecosemble.fit.observations import Observations
from ecosemble.fit.outcomes import EXTINCTION_THRESHOLD, OUTCOMES
from ecosemble.fit.rerouting import SCRATCH_ROWS
from ecosemble.fit.simulation import Disturbance
from ecosemble.fit.steady import steady_work
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import new_streams

# A guild's noise sd is its mean observation times the floor plus a log-normal with this median and σ = 1.
NOISE_FLOOR, NOISE_MEDIAN = 0.01, 0.3
TOLERANCE = 1e-4

# The grid of the gradient has this spacing, or else about this many nodes.
_SPACING, _MOST_NODES = 1.0, 400
_EARLIEST = 3


@dataclass(frozen=True)
class Target:
    """With `steady_start` the web rests at its steady state until the first disturbance, if there is one.

    Otherwise the biomasses at the first time are unknown too. All times are in the model's unit.
    """

    web: FoodWeb
    data: Observations
    bounds: Bounds
    steady_start: bool = True
    disturbances: tuple[Disturbance, ...] = ()  # in order of time

    @property
    def names(self) -> list[str]:
        """What each coordinate of a position stands for."""
        parameters = parameter_names(self.web)
        kinds = ["noise"] if self.steady_start else ["noise", "initial"]
        unknown = [parameters[k] for k in self.problem.unknown]
        return unknown + [f"{kind}: {guild}" for kind in kinds for guild in self.web.guilds]

    @property
    def began(self) -> float:
        return min([self.data.times[0], *(event.time for event in self.disturbances)])

    def parameters(self, positions: Floats) -> Floats:
        (low, high), unknown = self.problem.ranges, self.problem.unknown
        shares = 0.5 * np.vectorize(math.erfc)(-positions[:, : len(unknown)] / math.sqrt(2))
        parameters = np.tile(low, (len(positions), 1))
        parameters[:, unknown] += (high - low)[unknown] * shares
        return parameters

    def noise(self, positions: Floats) -> Floats:
        scores = positions[:, len(self.problem.unknown) :][:, : self.web.size]
        return self.data.typical * (NOISE_FLOOR + NOISE_MEDIAN * np.exp(scores))

    @cached_property
    def problem(self) -> Problem:
        times, node_of, spells = self._grid()
        biomass, typical = self.data.biomass, self.data.typical
        positive = np.nan_to_num(biomass)
        nodes = np.zeros((3, len(times), self.web.size))
        np.add.at(nodes[likelihood.COUNT], node_of, positive > 0)
        np.add.at(nodes[likelihood.MEAN], node_of, positive)
        np.add.at(nodes[likelihood.ZEROS], node_of, biomass == 0)
        nodes[likelihood.MEAN] /= nodes[likelihood.COUNT].clip(min=1)
        guilds = np.ones((5, self.web.size))
        guilds[likelihood.SCATTER] = ((positive - nodes[likelihood.MEAN, node_of]) ** 2 * (positive > 0)).sum(
            axis=0
        )
        guilds[likelihood.NOISE_FLOOR] = NOISE_FLOOR * typical
        guilds[likelihood.NOISE_MEDIAN] = NOISE_MEDIAN * typical
        for i, column in enumerate(biomass.T):
            earliest = column[column > 0][:_EARLIEST]
            guilds[likelihood.START_MEDIAN, i] = earliest.mean() if earliest.size else typical[i]
            guilds[likelihood.START_SPREAD, i] = 1.0 if earliest.size else 2.0
        factors = np.array([event.factors(self.web) for event in self.disturbances]).reshape(
            -1, self.web.size
        )
        ranges, unknown = np.array(self.bounds.ends(self.web)), self.bounds.unknown(self.web)
        threshold = EXTINCTION_THRESHOLD * self.bounds.unit
        return Problem(
            ranges, unknown, times, nodes, guilds, spells, factors, bool(self.steady_start), threshold
        )

    def _grid(self) -> tuple[Floats, np.ndarray, np.ndarray]:
        """The nodes' times, each observation's node, and where each spell between disturbances begins."""
        times, events = self.data.times, [event.time for event in self.disturbances]
        spell_of = np.searchsorted(events, times, side="right")
        grids, node_of = [], np.zeros(len(times), int)
        for spell in range(len(events) + 1):
            inside, edges = spell_of == spell, events[max(spell - 1, 0) : spell + 1]
            if spell == 0 and self.steady_start:
                grids.append(np.array(edges or [times[0]], float))
                continue
            grid = _refined(np.append(times[inside], edges))
            node_of[inside] = sum(map(len, grids)) + np.searchsorted(grid, times[inside])
            grids.append(grid)
        return np.concatenate(grids), node_of, np.cumsum([0, *map(len, grids)])


def _refined(times: Floats) -> Floats:
    distinct = np.unique(times)
    pieces = np.ceil(np.diff(distinct) / max(_SPACING, np.ptp(distinct) / _MOST_NODES)).astype(int)
    gaps = zip(distinct[:-1], distinct[1:], pieces, strict=True)
    return np.concatenate([*(np.linspace(*gap, endpoint=False) for gap in gaps), distinct[-1:]])


class Walker:
    """Evaluates and moves the particles of one target, on one thread. See `run_chains` for their layout."""

    def __init__(self, target: Target, rng: np.random.Generator, tolerance: float = TOLERANCE) -> None:
        problem, guilds = target.problem, target.web.size
        self.size, self.tally = len(target.names), np.zeros(len(OUTCOMES), np.int64)
        self._guess, self._stream = target.data.typical, new_streams(rng, 1)[0]
        path, pull = np.zeros((2, len(problem.times), guilds))
        self._work = (
            problem,
            allometric_model(target.web),
            steady_work(guilds),
            new_integrator(guilds, tolerance, np.inf, int(2000 + 20 * np.ptp(problem.times))),
            Scratch(
                path,
                pull,
                np.zeros_like(problem.ranges),
                np.zeros((3, guilds)),
                np.zeros((SCRATCH_ROWS, max(len(target.web.links), guilds))),
            ),
        )

    def particles(self, positions: Floats) -> Floats:
        """Where the model has no solution, the log likelihood is minus infinity."""
        starts = np.zeros((len(positions), 2 * self.size + len(self._guess) + 1))
        starts[:, : self.size], starts[:, 2 * self.size : -1] = positions, self._guess
        return self.chains(starts, 1, Move(0.0, np.eye(self.size), 0.0, 0, np.empty((0, 0)), 0))[0][:, 0]

    def chains(self, starts: Floats, length: int, move: Move) -> tuple[Floats, float]:
        """Chains × length particles that begin with `starts`, and the mean acceptance."""
        chains = np.empty((len(starts), length, starts.shape[1]))
        chains[:, 0] = starts
        spare = np.zeros((4, starts.shape[1]))
        accepted = run_chains(*self._work, move, chains, self._stream, spare, self.tally)
        return chains, accepted / max(len(starts) * (length - 1), 1)
