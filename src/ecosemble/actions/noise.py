"""Process noise in a forecast: random factors on the populations, at many moments of its schedule."""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.member import Member, load, new_member
from ecosemble.dynamics.schedule import Schedule
from ecosemble.evidence.series.evidence import PROCESS_NOISE
from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.numerics.streams import Stream, generator, new_streams, normal
from ecosemble.sampling.ensemble import Ensemble, Members

# Kicks are this far apart, in units of the fastest rate. A population's variance is then 4% too small.
_SPACING = 0.5
_MOST_KICKS = 2000
_MEMBERS_FOR_SPEED = 50


class Noise(NamedTuple):
    """With the same times and start, a member gets the same kicks under every schedule."""

    sizes: Floats  # members × species: the standard deviation of a log abundance after one unit of time
    seed: int


class Kicks(NamedTuple):
    schedule: Schedule  # with a moment for each kick
    spans: Floats  # of each moment: the root of the time that its kick stands for, or 0
    sizes: Floats
    streams: Stream  # of each member


def noise_of(ensemble: Ensemble) -> Noise | None:
    return Noise(ensemble.extra[PROCESS_NOISE], ensemble.seed) if PROCESS_NOISE in ensemble.extra else None


def kicks_for(
    members: Members, initial: Floats, times: Floats, schedule: Schedule, noise: Noise | None
) -> Kicks:
    """The gaps between the times are cut into equal parts, each with a kick at its middle."""
    count, size = len(members.parameters), members.network.size
    if noise is None or len(times) < 2:
        return Kicks(schedule, np.zeros(0), np.zeros((count, 0)), np.zeros((count, 0), np.uint64))
    member, slopes, few = (
        new_member(members.network, members.model),
        np.zeros((size, size)),
        -(-count // _MEMBERS_FOR_SPEED),
    )
    pairs = zip(members.parameters[::few], initial[::few], strict=True)
    speeds = [
        _speed(member, np.array(parameters), np.array(start, float), slopes) for parameters, start in pairs
    ]
    per_time = min(float(np.median(speeds)) / _SPACING, _MOST_KICKS / (times[-1] - times[0]))
    gaps = np.diff(times)
    parts = np.maximum(np.ceil(gaps * per_time), 1).astype(int)
    lengths = (gaps / parts).repeat(parts)
    moments = lengths.cumsum() - lengths / 2
    at = np.union1d(schedule.at, moments)
    rows, spans = np.searchsorted(schedule.at, at, "right") - 1, np.zeros(len(at))
    np.add.at(spans, np.searchsorted(at, moments), lengths)
    own = np.isin(at, schedule.at)[:, None]
    kicked = schedule._replace(
        at=at,
        factors=np.where(own, schedule.factors[rows], 1.0),
        released=own * schedule.released[rows],
        shares=schedule.shares[rows],
        mortality=schedule.mortality[rows],
    )
    return Kicks(
        kicked,
        np.sqrt(spans),
        np.ascontiguousarray(noise.sizes),
        new_streams(generator(noise.seed, "noise"), count),
    )


@kernel
def _speed(member: Member, parameters: Floats, abundance: Floats, slopes: Floats) -> float:
    load(member, parameters)
    member.rate_slopes(abundance, slopes)
    fastest = 0.0
    for i in range(abundance.size):
        pull = 0.0
        for j in range(abundance.size):
            pull += abs(slopes[i, j])
        fastest = pull if abundance[i] > 0.0 and pull > fastest else fastest
    return fastest


@kernel
def draw_factors(kicks: Kicks, member: int, out: Floats) -> None:
    """The schedule's factors for one member. With no noise they are left as they are."""
    for moment in range(kicks.spans.size):
        for i in range(out.shape[1] if kicks.spans[moment] else 0):
            kick = kicks.spans[moment] * kicks.sizes[member, i] * normal(kicks.streams[member])
            out[moment, i] = kicks.schedule.factors[moment, i] * math.exp(kick)
