"""The ensemble model as a state-space model.

The state holds y, η, δ, and for each simulator zᵢ and its offset γᵢ − δ. A driver or a pair has the like, and
the truth's own variation and the observations' unknown errors are states too. Each element decays on its own,
so one that no later output depends on can be left out. The elements are ordered by their last use, and each
year the filter works on a leading part of the state. An output that sums species brings rows of contrasts
with it: see `sums.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ecosemble.combine.evidence import Evidence, Source
from ecosemble.combine.lanes import padded
from ecosemble.combine.priors import Parameters
from ecosemble.combine.system import CONTRAST, Dynamics, Measurements
from ecosemble.combine.tape import Tape, Terms, exp, log, softplus
from ecosemble.numerics.kernels import Floats, Ints

# The variance given to an exact constraint, since the filter needs every variance above 0.
EXACT = 1e-12
# The error variance of a source that has none, in units of its species' variance.
_ROUNDING = 1e-8
# A frozen contrast has no variance left, so each gets this share of its output's own error variance.
_CONTRAST_NOISE = 1e-4
# The log of the ratio beyond which the smaller species barely changes a sum.
_VAGUE_CONTRAST = math.log(30)
# Sources are updated together up to this many rows, which is what `set_product` takes at once.
_BLOCK_ROWS = 5


@dataclass(frozen=True)
class Slots:
    """Where each quantity is in the state."""

    truth: Ints
    shared_short_term: Ints
    shared_long_term: Ints
    individual_short_term: Ints  # of the simulators, the drivers and the pairs
    offsets: Ints
    own_variation: Ints  # one row, or none
    errors: Ints  # the same

    @classmethod
    def of(cls, places: Ints, species: int, parameters: Parameters) -> "Slots":
        table = places.reshape(-1, species)
        own = 3 + 2 * sum(len(group.persistence) for group in parameters.groups)
        errors = own + bool(parameters.own_variation)
        return cls(
            table[0], table[1], table[2], table[3:own:2], table[4:own:2], table[own:errors], table[errors:]
        )


# The states that add up to each species in a source, with their weights.
_Weights = list[dict[int, float]]


class _Row(NamedTuple):
    weights: dict[int, float]
    value: Terms
    kind: int


class _Block(NamedTuple):
    rows: list[_Row]
    noise: Floats


def state_space(
    tape: Tape, evidence: Evidence, parameters: Parameters
) -> tuple[Dynamics, Measurements, Slots]:
    species = len(evidence.species)
    members = sum(len(group.persistence) for group in parameters.groups)
    extras = bool(parameters.own_variation) + (parameters.observation_sd is not None)
    size = species * (3 + 2 * members + extras)
    unordered = Slots.of(np.arange(size), species, parameters)
    seen = list(zip(_with_errors(evidence), _seen(evidence, unordered), strict=True))
    yearly = [_merged(_blocks(tape, evidence, parameters, unordered, seen, year)) for year in evidence.years]

    last_use = np.full(size, -1)
    for time, blocks in enumerate(yearly):
        last_use[[state for block in blocks for row in block.rows for state in row.weights]] = time
    places = np.argsort(np.argsort(-last_use, kind="stable"))
    slots = Slots.of(places, species, parameters)

    blocks = [block for blocks in yearly for block in blocks]
    rows = [row for block in blocks for row in block.rows]
    widest = max(len(block.rows) for block in blocks)
    measurements = Measurements(
        widths=np.array([padded(int(np.sum(last_use >= time))) for time in range(len(yearly))]),
        first_block=np.cumsum([0, *map(len, yearly)]),
        first_row=np.cumsum([0, *(len(block.rows) for block in blocks)]),
        first_entry=np.cumsum([0, *(len(row.weights) for row in rows)]).astype(np.uint32),
        columns=places[[state for row in rows for state in row.weights]].astype(np.uint32),
        weights=np.array([weight for row in rows for weight in row.weights.values()]),
        noise=np.vstack([np.pad(block.noise, [(0, 0), (0, widest - len(block.rows))]) for block in blocks]),
        value=tape.nodes([row.value for row in rows]).astype(np.uint32),
        kind=np.array([row.kind for row in rows]),
        log_base=math.log(evidence.log_base),
    )
    return _dynamics(tape, parameters, slots, evidence.years, padded(size)), measurements, slots


def _dynamics(tape: Tape, parameters: Parameters, slots: Slots, years: Ints, size: int) -> Dynamics:
    species, walk = len(slots.truth), np.ones(len(slots.truth))
    places = [slots.truth, slots.shared_short_term, *slots.individual_short_term]
    places += [*slots.own_variation, *slots.errors]
    covariances = [parameters.truth_steps, parameters.shared_covariance]
    persistences, long_term = [walk, parameters.shared_persistence], []
    for group in parameters.groups:
        covariances += list(group.covariance)
        persistences += list(group.persistence)
        long_term += [group.long_term_covariance] * len(group.persistence)
    if parameters.own_variation:
        covariances.append(parameters.own_variation.covariance)
        persistences.append(parameters.own_variation.persistence)
    if parameters.observation_sd is not None:
        covariances.append(np.diag(parameters.observation_sd * parameters.observation_sd))
        persistences.append(0 * walk)

    initial = np.zeros((size, size), dtype=object)
    initial[slots.truth, slots.truth] = parameters.start_sd**2
    for place, covariance, persistence in zip(places[1:], covariances[1:], persistences[1:], strict=True):
        initial[np.ix_(place, place)] = covariance / (1.0 - np.outer(persistence, persistence))
    simulators = slots.offsets[: len(parameters.individual_persistence)]
    signs = np.array([1.0, *[-1.0] * len(simulators)])
    lasting = np.concatenate([slots.shared_long_term, *simulators])
    shared = parameters.shared_long_term_sd**2 * np.identity(species)
    initial[np.ix_(lasting, lasting)] = np.kron(np.outer(signs, signs), shared)
    for place, covariance in zip(slots.offsets, long_term, strict=True):
        initial[np.ix_(place, place)] += covariance

    pace = np.ones((len(years), len(places)), dtype=object)
    if freezing := parameters.freezing:
        # η stands still in the state, so that steps in the truth's slots are steps of the consensus.
        places.append(slots.truth)
        covariances.append(freezing.consensus_steps)
        persistences.append(walk)
        pace = np.column_stack([pace, np.zeros(len(years), dtype=object)])
        yearly_factor = exp(-np.array([*freezing.individual_rates, freezing.consensus_rate]))
        remaining = 1.0
        for time in np.flatnonzero(years > freezing.year):
            remaining = remaining * yearly_factor
            pace[time] = [0.0, 0.0, *remaining]
    nodes = [tape.nodes(terms) for terms in (covariances, persistences, pace, initial)]
    return Dynamics(*(array.astype(np.uint32) for array in (np.array(places), *nodes)))


def _with_errors(evidence: Evidence) -> Iterator[Source]:
    spreads = evidence.sizes()[1]
    for source in evidence.sources:
        least = [_ROUNDING * spreads[list(members)].max() ** 2 for members in source.members]
        yield source if source.has_errors else replace(source, covariance=np.diag(least))


def _seen(evidence: Evidence, at: Slots) -> Iterator[_Weights]:
    species = range(len(evidence.species))
    yield [{part[j]: 1.0 for part in (at.truth, *at.own_variation, *at.errors)} for j in species]
    for own in map(evidence.discrepancies_of, evidence.simulators):
        parts = [*at.offsets[own], *at.individual_short_term[own]]
        yield [
            {at.truth[j]: 1.0, at.shared_short_term[j]: -1.0} | {p[j]: 1.0 for p in parts} for j in species
        ]


def _blocks(
    tape: Tape,
    evidence: Evidence,
    parameters: Parameters,
    at: Slots,
    seen: list[tuple[Source, _Weights]],
    year: int,
) -> Iterator[_Block]:
    """Sums come last, so that the prediction of their contrasts has the rest of the year's data."""
    species = range(len(evidence.species))
    if year == parameters.reference_year:
        relative = [{at.truth[j]: 1.0, at.shared_short_term[j]: -1.0} for j in species]
        yield _Block([_Row({at.truth[j]: 1.0}, 0.0, 0) for j in species], EXACT * np.identity(len(species)))
        yield _Block([_Row(weights, 0.0, 0) for weights in relative], np.identity(len(species)))
    for source, weights in sorted(seen, key=lambda pair: max(map(len, pair[0].members))):
        if not np.isfinite(source.values[source.years == year]).any():
            continue
        if evidence.linear:
            yield _linear_block(source, year, weights)
        else:
            yield _source_block(tape, source, year, weights, math.log(evidence.log_base))


def _linear_block(source: Source, year: int, weights: _Weights) -> _Block:
    (values,) = source.values[source.years == year]
    outputs = np.flatnonzero(np.isfinite(values))
    sums = [dict(item for j in source.members[output] for item in weights[j].items()) for output in outputs]
    rows = [_Row(states, value, 0) for states, value in zip(sums, values[outputs], strict=True)]
    return _Block(rows, source.covariance[np.ix_(outputs, outputs)])


def _source_block(tape: Tape, source: Source, year: int, weights: _Weights, log_base: float) -> _Block:
    (values,) = source.values[source.years == year]
    outputs = sorted(np.flatnonzero(np.isfinite(values)), key=lambda output: len(source.members[output]))
    rows: list[_Row] = []
    variances, places = [], []
    summed: set[int] = set()
    for output in outputs:
        first, *others = source.members[output]
        # In a sum's first year the prediction is vague, so NUTS does better with the contrasts themselves.
        # That does not hold where an earlier sum of this source has already fixed them.
        predicted = np.isfinite(source.values[source.years < year, output]).any()
        predicted |= not summed.isdisjoint(source.members[output])
        summed.update(source.members[output] if others else ())
        contrasts = (
            tape.free(0.0, len(others)) if predicted else _first_contrasts(tape, len(others), log_base)
        )
        datum, excess = values[output], 0.0
        for other, contrast in zip(others, contrasts, strict=True):
            difference = weights[other] | {state: -weight for state, weight in weights[first].items()}
            rows.append(_Row(difference, contrast, CONTRAST if predicted else 0))
            if not predicted:
                excess = excess + softplus(log_base * (contrast - excess)) / log_base
        places.append(len(rows))
        rows.append(_Row(weights[first], datum - excess, len(others) if predicted else 0))
        variances += [_CONTRAST_NOISE * source.covariance[output, output]] * (len(others) + 1)
    noise = np.diag(variances)
    noise[np.ix_(places, places)] = source.covariance[np.ix_(outputs, outputs)]
    return _Block(rows, noise)


def _first_contrasts(tape: Tape, count: int, log_base: float) -> Terms:
    """NUTS samples their asinh, as a sum says little about a species that is a small part of it."""
    growth, unit = exp(tape.free(0.0, count)), _VAGUE_CONTRAST / log_base
    tape.add(log(0.5 * unit * (growth + 1.0 / growth)))
    return 0.5 * unit * (growth - 1.0 / growth)


def _merged(blocks: Iterator[_Block]) -> list[_Block]:
    merged: list[_Block] = []
    for block in blocks:
        if merged and len(merged[-1].rows) + len(block.rows) <= _BLOCK_ROWS:
            earlier = merged.pop()
            between = np.zeros((len(earlier.rows), len(block.rows)))
            noise = np.block([[earlier.noise, between], [between.T, block.noise]])
            merged.append(_Block(earlier.rows + block.rows, noise))
        else:
            merged.append(block)
    return merged
