"""Following models through a schedule of events. Forecasts, pulses and a study's actions all come here."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ecosemble.actions.noise import Kicks, Noise, draw_factors, kicks_for
from ecosemble.dynamics.integration import FAILED, OK, Integrator, new_integrator
from ecosemble.dynamics.member import Member, load, new_member
from ecosemble.dynamics.press import PressWork, press_response, press_work
from ecosemble.dynamics.schedule import EXPLOSION, TOLERANCE, Schedule, follow
from ecosemble.dynamics.schedule_lanes import Journeys, follow_in_lanes, new_schedule_lanes
from ecosemble.events.action import schedule_of
from ecosemble.events.kind import Step
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.threads import chunks, each_in_threads, in_threads
from ecosemble.progress import progress_bar
from ecosemble.sampling.ensemble import Members

MAX_STEPS = 100_000  # between two events

_MEMBERS_PER_CHUNK, _NUMBERS_PER_CHUNK = 256, 2**16


class Paths(NamedTuple):
    """Of some neighbouring members."""

    members: slice
    abundance: Floats  # members × times × species. NaN from the time that a member exploded or failed
    status: Ints  # OK, EXPLODED or FAILED


def simulate(
    members: Members,
    initial: Floats,
    times: Floats,
    schedule: Schedule | None = None,
    threads: int | None = None,
    noise: Noise | None = None,
) -> Iterator[Paths]:
    """From `initial` (members × species) at the first time.

    It yields chunks, so that no caller need keep all.
    """
    network, count = members.network, len(members.parameters)
    events = schedule or schedule_of([Step.nothing(network.size)], times[-1] - times[0])
    new_member(network, members.model)  # It compiles here, and not in each thread.
    kicks = kicks_for(members, initial, times, events, noise)
    in_lanes = members.model.linear_in == "abundance" and not kicks.spans.size

    def work(part: slice) -> Paths:
        parameters, starts = (
            np.ascontiguousarray(members.parameters[part]),
            np.array(initial[part], float, order="C"),
        )
        out, status = np.empty((len(starts), len(times), network.size)), np.full(len(starts), FAILED)
        journeys = Journeys(
            kicks.schedule._replace(factors=kicks.schedule.factors.copy()),
            parameters,
            starts,
            times,
            out,
            status,
        )
        if in_lanes:
            follow_in_lanes(new_schedule_lanes(network), journeys)
        if (status != OK).any():
            _follow_the_rest(
                new_member(network, members.model),
                kicks._replace(sizes=kicks.sizes[part], streams=kicks.streams[part]),
                new_integrator(network.size, TOLERANCE, EXPLOSION, MAX_STEPS),
                journeys,
                np.empty(network.size),
            )
        return Paths(part, out, status)

    with progress_bar("Forecast", count, "models") as bar:
        for paths in each_in_threads(work, chunks(count, _chunk_length(members)), threads):
            yield paths
            bar.update(len(paths.status))


def _chunk_length(members: Members) -> int:
    return min(max(_NUMBERS_PER_CHUNK // members.parameters.shape[1], 1), _MEMBERS_PER_CHUNK)


@kernel
def _follow_the_rest(
    member: Member, kicks: Kicks, integrator: Integrator, journeys: Journeys, state: Floats
) -> None:
    schedule, parameters, initial, times, out, status = journeys
    for i in range(len(parameters)):
        if status[i] != OK:
            load(member, parameters[i])
            draw_factors(kicks, i, schedule.factors)
            status[i] = follow(member, schedule, integrator, initial[i], times, state, out[i])


def press_responses(
    members: Members, equilibrium: Floats, mortality: Floats, threads: int | None = None
) -> Floats:
    """The change of each log equilibrium, to first order: members × species. NaN where there is none."""
    network, out = members.network, np.empty(equilibrium.shape)
    new_member(network, members.model)

    def work(part: slice) -> None:
        parameters, start = (
            np.ascontiguousarray(members.parameters[part]),
            np.array(equilibrium[part], order="C"),
        )
        member = new_member(network, members.model)
        _press_each(member, press_work(network.size), parameters, start, mortality, out[part])

    in_threads(work, chunks(len(out), 8 * _chunk_length(members)), threads)
    return out


@kernel
def _press_each(
    member: Member, work: PressWork, parameters: Floats, equilibrium: Floats, mortality: Floats, out: Floats
) -> None:
    for i in range(len(parameters)):
        load(member, parameters[i])
        if not press_response(member, work, equilibrium[i], mortality, out[i]):
            out[i, :] = np.nan
