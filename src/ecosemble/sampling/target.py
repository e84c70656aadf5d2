"""A problem made ready for the samplers: its stages compiled, and a judge for each thread."""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.member import parameter_count
from ecosemble.evidence.kind import Stage
from ecosemble.numerics.callbacks import stacked
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.threads import Spares, chunks, in_threads
from ecosemble.sampling.judge import TESTS, TRANSFORMS, Judge, fill_parameters, fill_states, measure_each
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.scorers import scorer_for
from ecosemble.sampling.screen import Screen, screen_for

_NUMBERS_PER_CHUNK = 2**15


class Bench(NamedTuple):
    """One thread's judge, and the stages whose arrays it works in."""

    judge: Judge
    stages: list[Stage]


class Target:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.box = problem, problem.box
        self._added = sum(len(limits.lower) for limits in problem.added.values())
        self.width = parameter_count(problem.network, problem.model) + self._added  # of the parameters
        self.bench = Spares(self.new_bench)
        self.scorer = Spares(lambda: scorer_for(problem, self.new_bench().judge))
        with self.bench() as bench:
            self.stages = bench.stages  # only to be read

    @cached_property
    def screen(self) -> Screen | None:
        return screen_for(self.problem)

    @property
    def has_likelihood(self) -> bool:
        return any(stage.likelihood for stage in self.stages)

    def new_bench(self) -> Bench:
        setting, transform = self.problem.setting(), self.problem.prior.transform
        stages = [stage for piece in self.problem.evidence for stage in piece.stages(setting)]
        stages.sort(key=lambda stage: stage.likelihood)
        judge = Judge(
            stacked([TESTS.bind(stage.test) for stage in stages]),
            sum(not stage.likelihood for stage in stages),
            all(stage.summed for stage in stages),
            np.zeros(0, np.int64) if transform is None else TRANSFORMS.bind(copy.deepcopy(transform)),
            self._added,
            np.zeros(self.width),
            np.zeros(len(stages)),
        )
        return Bench(judge, stages)

    def in_chunks(self, work: Callable[[Bench, slice], object], count: int, threads: int | None) -> None:
        def with_bench(part: slice) -> None:
            with self.bench() as bench:
                work(bench, part)

        in_threads(with_bench, chunks(count, min(max(_NUMBERS_PER_CHUNK // self.width, 1), 512)), threads)

    def measure(self, particles: Floats, looseness: Floats, stage: int, threads: int | None) -> Floats:
        out = np.empty(len(particles))
        self.in_chunks(
            lambda bench, part: measure_each(bench.judge, particles[part], looseness, stage, out[part]),
            len(out),
            threads,
        )
        return out

    def parameters(self, coordinates: Floats, threads: int | None) -> Floats:
        if self.problem.prior.transform is None:
            return coordinates
        out = np.empty((len(coordinates), self.width))
        self.in_chunks(
            lambda bench, part: fill_parameters(bench.judge, coordinates[part], out[part]), len(out), threads
        )
        return out

    def states(self, name: str, parameters: Floats, threads: int | None) -> Floats | None:
        """Each member's "equilibrium" or its populations "today", from the last stage that finds them."""
        stage = max((k for k, one in enumerate(self.stages) if name in one.states), default=None)
        if stage is None:
            return None
        out = np.empty((len(parameters), self.problem.network.size))

        def work(bench: Bench, part: slice) -> None:
            fill_states(bench.judge, parameters[part], stage, bench.stages[stage].states[name], out[part])

        self.in_chunks(work, len(out), threads)
        return out

    def diagnosed(self, parameters: Floats, threads: int | None) -> Floats:
        """The quantities that the diagnostics cover: the parameters, and then today's populations."""
        today = self.states("today", parameters, threads)
        return parameters if today is None else np.hstack([parameters, today])
