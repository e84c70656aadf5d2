"""Integration in which a guild that falls below a threshold is extinct, and stays extinct."""

import math

import numpy as np

from ecosemble.dynamics.integration import OK, Integrator, advance, start
from ecosemble.dynamics.models.allometric import Allometric, load
from ecosemble.dynamics.steps import log_abundance_within
from ecosemble.fit.outcomes import EXTINCT, FAILED, SOLVED
from ecosemble.numerics.kernels import Floats, Ints, kernel


@kernel
def follow(
    model: Allometric, integrator: Integrator, times: Floats, threshold: float, go_on: bool, out: Floats
) -> int:
    """Fill `out` (times × guilds) onwards from its first row. It stops at an extinction, unless `go_on`."""
    work = integrator.work
    clock = start(model, integrator, out[0], times[0])
    outcome, row = SOLVED, 1
    while row < times.size:
        clock = advance(model, integrator, clock, times[-1])
        if clock.status != OK:
            return FAILED
        while row < times.size and times[row] <= clock.time:
            share = 1.0 - (clock.time - times[row]) / clock.last_step
            for i in range(out.shape[1]):
                out[row, i] = math.exp(log_abundance_within(work, i, share))
            row += 1
        lost = False
        for i in range(out.shape[1]):
            if work.abundance[i] < threshold and work.log_start[i] > -np.inf:
                work.abundance[i], lost = 0.0, True
        if lost:
            outcome = EXTINCT
            if not go_on:
                break
            clock = start(model, integrator, work.abundance, clock.time)
    return outcome


@kernel
def follow_each(
    model: Allometric,
    integrator: Integrator,
    parameters: Floats,
    times: Floats,
    threshold: float,
    go_on: bool,
    out: Floats,
    outcomes: Ints,
) -> None:
    for row in range(len(parameters)):
        load(model, parameters[row])
        outcomes[row] = follow(model, integrator, times, threshold, go_on, out[row])
