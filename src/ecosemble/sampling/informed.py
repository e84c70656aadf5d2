"""The target of models of any form, under all that a study can know.

Knowledge is tested in stages, and a stage is reached only if those before it are met: each web has an
equilibrium and then a stable one, the trajectory keeps its limits, and each observed response is repeated.
A model's parameters are those of a `Member`, and then its initial populations where a trajectory is limited.
Rejection and SMC see them as points of the unit cube, which `decode` maps to the prior.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.integration import OK, Integrator, new_integrator
from ecosemble.dynamics.interventions import NEGLIGIBLE, Intervention
from ecosemble.dynamics.member import Layout, Member, intervene, layout_of
from ecosemble.dynamics.models.kinds import LOTKA_VOLTERRA, Form
from ecosemble.dynamics.steady_state import (
    CEILING,
    SteadyWork,
    feedback_order,
    instability_beyond,
    settle,
    steady_work,
)
from ecosemble.dynamics.watch import TOLERANCE, Watch, begin, new_watch, strayed, worst_initial_rate
from ecosemble.network.network import Network
from ecosemble.numerics.apart import address_for, call_at, inner_kernel
from ecosemble.numerics.kernels import Bools, Floats, Ints, lean_kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.threads import chunks, in_threads
from ecosemble.priors.box import Prior
from ecosemble.priors.draws import decode, decode_each
from ecosemble.sampling.knowledge import JointPrior, Knowledge

FEASIBLE, STABLE, INITIAL_RATES, TRAJECTORY, RESPONSE = range(5)

_MOST_STEPS_OF_A_RESPONSE = 20_000
_MEMBERS_PER_CHUNK = 512
# So small a change shows a species that the intervention does not reach, and is no guide to a better model.
_NO_EFFECT = 1e-4 * NEGLIGIBLE


class Webs(NamedTuple):
    """A row per web."""

    absent: Bools
    lower: Floats
    upper: Floats
    abundance: Floats  # each equilibrium, as last found


class Responses(NamedTuple):
    """A row per observation."""

    web: Ints
    interventions: Intervention
    times: Floats
    least: Floats  # the limits on the logarithms of the changes
    most: Floats
    path: Floats
    integrator: Integrator


class InformedJudge(NamedTuple):
    prior: JointPrior
    layout: Layout
    stages: Ints  # the kind, and the web or the observation
    webs: Webs
    steady: SteadyWork
    responses: Responses
    absent_today: Bools
    period: float
    watch: Watch
    no_mortality: Floats
    decoded: Floats
    address: int  # of `_stage_missed`

    def accepts(self, parameters: Floats) -> bool:
        return self.discrepancy(parameters, 0.0) == 0.0

    def discrepancy(self, parameters: Floats, threshold: float) -> float:
        """The stages not reached, plus from 0 to 1 for how far the first that fails is missed."""
        decode(self.prior, parameters, self.decoded)
        for stage in range(len(self.stages)):
            later = len(self.stages) - 1 - stage
            missed = _missed(self, self.decoded, stage, 0.0, later < threshold)
            if missed > 0.0:
                return later + 1.0 / (1.0 + 1.0 / missed) if missed < np.inf else np.inf
        return 0.0


@inner_kernel
def within(judge: InformedJudge, parameters: Floats, looseness: Floats, stages: int) -> bool:
    """Whether each of the first stages is missed by no more than its looseness. Infinity ends the test."""
    for stage in range(stages):
        if looseness[stage] == np.inf:
            break
        if not _missed(judge, parameters, stage, looseness[stage], False) <= looseness[stage]:
            return False
    return True


@inner_kernel
def _missed(judge: InformedJudge, parameters: Floats, stage: int, level: float, measure: bool) -> float:
    return call_at(judge.address, (judge, parameters, np.int64(stage), float(level), bool(measure)))


@lean_kernel
def _stage_missed(judge: InformedJudge, parameters: Floats, stage: int, level: float, measure: bool) -> float:
    """How far a stage is missed. Without `measure`, it need only tell whether `level` is met."""
    kind, number = judge.stages[stage, 0], judge.stages[stage, 1]
    if kind == RESPONSE:
        before = judge.webs.abundance[judge.responses.web[number]]
        return _response_missed(judge.layout, parameters, before, judge.responses, number)
    absent = judge.webs.absent[number] if kind <= STABLE else judge.absent_today
    member = Member(judge.layout, parameters, judge.no_mortality, absent)
    if kind == FEASIBLE:
        return _equilibrium_missed(member, judge.webs, judge.steady, number)
    if kind == STABLE:
        return instability_beyond(member, judge.steady, judge.webs.abundance[number], level, measure)
    initial = parameters[judge.layout.length :]
    if kind == INITIAL_RATES:
        return worst_initial_rate(member, judge.watch, initial)
    begin(judge.watch, initial)
    if measure:
        return strayed(member, judge.watch, 0.0, judge.period, np.inf)
    # A level shortens the period. That guides a search even while most trajectories explode.
    return 0.0 if strayed(member, judge.watch, 0.0, judge.period / (1.0 + level), 0.0) == 0.0 else np.inf


@inner_kernel
def _equilibrium_missed(member: Member, webs: Webs, work: SteadyWork, web: int) -> float:
    abundance, worst = webs.abundance[web], 0.0
    shortfall = settle(member, work, abundance)
    if shortfall == np.inf:
        return np.inf
    for i in range(abundance.size):
        n, lower, upper = abundance[i], webs.lower[web, i], webs.upper[web, i]
        if not (member.held[i] or lower < n < upper):
            # Only Lotka-Volterra's abundances can be negative. The others' range over many decades.
            linear = member.layout.form == LOTKA_VOLTERRA
            beyond = max(lower - n, n - upper) if linear else math.log(max(lower / n, n / upper))
            worst = max(worst, beyond, 1e-300) if abs(n) < np.inf else np.inf
    return shortfall + worst


@inner_kernel
def _response_missed(layout: Layout, parameters: Floats, before: Floats, seen: Responses, k: int) -> float:
    every, worst = seen.interventions, 0.0
    done = Intervention(every.factors[k], every.released[k], every.mortality[k], every.held[k])
    if intervene(layout, parameters, done, before, seen.integrator, seen.times[k], seen.path) != OK:
        return np.inf
    for i in range(before.size):
        if before[i] > 0.0:
            change = math.log(max(seen.path[1, i] / before[i], 1e-300))
            beyond = max(seen.least[k, i] - change, change - seen.most[k, i])
            if beyond > 0.0 and abs(change) < _NO_EFFECT:
                return np.inf
            worst = max(worst, beyond)
    return worst


@lean_kernel
def _fill_states(judge: InformedJudge, parameters: Floats, stage: int, out: Floats) -> None:
    for i in range(len(parameters)):
        _missed(judge, parameters[i], stage, np.inf, True)
        followed = judge.stages[stage, 0] == TRAJECTORY
        copy_vector(judge.watch.series.state[: out.shape[1]] if followed else judge.webs.abundance[0], out[i])


class Informed:
    screen = None
    goal = "consistent"

    def __init__(self, network: Network, form: Form, joint: JointPrior, knowledge: Knowledge) -> None:
        self.network, self.form, self.joint, self.knowledge = network, form, joint, knowledge
        self.prior = Prior(np.zeros(joint.low.size), np.ones(joint.low.size))
        self.layout = layout_of(network, form)
        stages = _stages(knowledge)
        self.stages = np.array([stage[:2] for stage in stages])
        self.obstacles = [stage[2] for stage in stages]
        # Each species can cost a few orders of magnitude for each kind of limit.
        self.rarest = max(10.0 ** -(15 + 4 * network.size), 1e-250)
        self._order, self._address = feedback_order(network, form), 0
        self._address = address_for(_stage_missed, self.judge(), joint.low, 0, 0.0, False)

    def judge(self) -> InformedJudge:
        known, size = self.knowledge, self.network.size
        absent = np.array([~web.present for web in known.webs], bool).reshape(-1, size)
        lower, upper = np.zeros(absent.shape), np.full(absent.shape, np.inf)
        if known.limits.equilibrium is not None:
            lower[0], upper[0] = known.limits.equilibrium
        return InformedJudge(
            self.joint,
            self.layout,
            self.stages,
            Webs(absent, lower, upper, np.zeros(absent.shape)),
            steady_work(*self._order),
            self._responses(),
            ~known.today,
            float(known.limits.period),
            new_watch(*known.limits.abundance, *known.limits.rates),
            np.zeros(size),
            np.zeros(self.joint.low.size),
            self._address,
        )

    def _responses(self) -> Responses:
        seen, size = self.knowledge.observations, self.network.size
        # A spare row gives the arrays their types and shapes where nothing was observed.
        done = [*(one.intervention for one in seen), Intervention.nothing(size)]
        with np.errstate(divide="ignore"):
            limits = np.log([one.factors for one in seen]).reshape(-1, 2, size)
        return Responses(
            np.array([one.web for one in seen], np.int64),
            Intervention(*map(np.array, zip(*done, strict=True))),
            np.array([(0.0, one.after) for one in seen]).reshape(-1, 2),
            limits[:, 0].copy(),
            limits[:, 1].copy(),
            np.zeros((2, size)),
            new_integrator(size, TOLERANCE, CEILING, _MOST_STEPS_OF_A_RESPONSE),
        )

    def decoded(self, places: Floats) -> Floats:
        parameters = np.zeros(places.shape)
        decode_each(self.joint, places, parameters)
        return parameters

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats:
        return self.today(self.decoded(parameters), threads)

    def today(self, parameters: Floats, threads: int | None) -> Floats:
        """The populations at the end of the period, or the equilibrium where there is no period."""
        followed = np.flatnonzero(self.stages[:, 0] == TRAJECTORY)
        return self._states(parameters, int(followed[0]) if len(followed) else 0, threads)

    def equilibria(self, parameters: Floats, threads: int | None) -> Floats:
        return self._states(parameters, 0, threads)

    def _states(self, parameters: Floats, stage: int, threads: int | None) -> Floats:
        out = np.empty((len(parameters), self.network.size))
        in_threads(
            lambda part: _fill_states(self.judge(), parameters[part], stage, out[part]),
            chunks(len(parameters), _MEMBERS_PER_CHUNK),
            threads,
        )
        return out


def _stages(known: Knowledge) -> list[tuple[int, int, str]]:
    """Each stage's kind and number, and what to say if no model passes it."""
    stages = []
    for number, web in enumerate(known.webs):
        limited = (
            number == 0 and known.limits.equilibrium is not None and _is_limited(*known.limits.equilibrium)
        )
        wanted = "within its limits" if limited else "with all of its species"
        stages.append((FEASIBLE, number, f"{web.label} never had an equilibrium {wanted}"))
        stages.append((STABLE, number, f"{web.label} was never stable"))
    if known.limits.period:
        stages.append((INITIAL_RATES, 0, "the initial rates never came within their limits"))
        stages.append((TRAJECTORY, 0, "no trajectory stayed within its limits for the whole period"))
    for number, seen in enumerate(known.observations):
        stages.append((RESPONSE, number, f"none repeated {seen.label}"))
    return stages


def _is_limited(lower: Floats, upper: Floats) -> bool:
    return bool(lower.any() or np.isfinite(upper).any())
