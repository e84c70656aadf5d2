"""The gradient of the Kalman filter's log likelihood, by running its steps backwards.

A name that ends in `_bar` is the derivative of the log likelihood by that thing.
"""

from ecosemble.combine.kalman import Adjoints, Filtered, add_weights
from ecosemble.combine.lanes import LANES, add_row, clear_row, dot_rows, set_product, set_row
from ecosemble.combine.sums import FREE, reverse_sum
from ecosemble.combine.system import CONTRAST, Dynamics, Measurements
from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import load_at, store_at, total, zeros


@kernel
def reverse_filter(
    dynamics: Dynamics, rows: Measurements, values: Floats, values_bar: Floats, out: Filtered, bar: Adjoints
) -> None:
    """Add the derivatives of the last `run_filter` to `values_bar`."""
    width = rows.widths[0]
    clear_row(bar.mean, 0, width)
    for i in range(width):
        clear_row(bar.covariance, i, width)
    for time in range(rows.widths.size - 1, -1, -1):
        for block in range(rows.first_block[time + 1] - 1, rows.first_block[time] - 1, -1):
            _reverse_update(rows, values, values_bar, rows.widths[time], block, out, bar)
        if time:
            _reverse_predict(dynamics, values, values_bar, time, rows.widths[time], out, bar)
    for i in range(width):
        for j in range(width):
            values_bar[dynamics.initial[i, j]] += bar.covariance[i, j]


@inline_kernel
def _reverse_predict(
    dynamics: Dynamics,
    values: Floats,
    values_bar: Floats,
    time: int,
    width: int,
    out: Filtered,
    bar: Adjoints,
) -> None:
    decayed, decays, decays_bar = out.decayed[time], out.decays, bar.gains[0]
    processes, species = dynamics.slots.shape
    for process in range(processes):
        pace, pace_bar = values[dynamics.pace[time, process]], 0.0
        for a in range(species):
            i = dynamics.slots[process, a]
            if i < width and pace != 0.0:
                for b in range(species):
                    j, node = dynamics.slots[process, b], dynamics.covariance[process, a, b]
                    if j < width:
                        values_bar[node] += pace * bar.covariance[i, j]
                        pace_bar += values[node] * bar.covariance[i, j]
        values_bar[dynamics.pace[time, process]] += pace_bar
    for i in range(width):
        decay, sums = decays[time, i], zeros(LANES)
        # A state that does not decay is a constant, a random walk or frozen, whatever the parameters.
        if decay == 1.0:
            for j in range(0, width, LANES):
                weighted = load_at(bar.covariance, i, j, LANES) * load_at(decays, time, j, LANES)
                store_at(bar.covariance, i, j, weighted)
            decays_bar[i] = 0.0
            continue
        for j in range(0, width, LANES):
            weighted = load_at(bar.covariance, i, j, LANES) * load_at(decays, time, j, LANES)
            sums = sums + weighted * load_at(decayed, i, j, LANES)
            store_at(bar.covariance, i, j, weighted * decay)
        decays_bar[i] = 2.0 * total(sums) + bar.mean[0, i] * out.means[time - 1, i]
        bar.mean[0, i] *= decay
    for process in range(processes):
        pace_node = dynamics.pace[time, process]
        for a in range(species):
            i, node = dynamics.slots[process, a], dynamics.persistence[process, a]
            if i < width:
                values_bar[node] += decays_bar[i] * values[pace_node]
                values_bar[pace_node] -= decays_bar[i] * (1.0 - values[node])


@inline_kernel
def _reverse_update(
    rows: Measurements,
    values: Floats,
    values_bar: Floats,
    width: int,
    block: int,
    out: Filtered,
    bar: Adjoints,
) -> None:
    first, count = rows.first_row[block], rows.first_row[block + 1] - rows.first_row[block]
    gains, lower, variances = out.gains[first:], out.lower[first:], out.variances[first:]
    innovations = out.innovations[first:]
    gains_bar, lower_bar, covariance_bar = bar.gains, bar.lower, bar.covariance
    variances_bar, innovations_bar = bar.variances, bar.innovations

    set_product(gains_bar, gains, covariance_bar, count, width)
    for j in range(count):
        precision, through_mean = 1.0 / variances[j], dot_rows(gains, j, bar.mean, 0, width)
        through_covariance = dot_rows(gains, j, gains_bar, j, width)
        variances_bar[j] = (through_covariance - through_mean * innovations[j]) * precision * precision
        innovations_bar[j] = through_mean * precision
        set_row(gains_bar, j, -2.0 * precision, gains_bar, j, width)
        add_row(gains_bar, j, innovations[j] * precision, bar.mean, 0, width)
        for k in range(j):
            lower_bar[j, k] = 0.0

    for j in range(count - 1, -1, -1):
        kind = rows.kind[first + j]
        if kind == CONTRAST:
            values_bar[rows.value[first + j]] += bar.sums[FREE, j]
            continue
        start = j - kind
        if kind:
            reverse_sum(
                rows.log_base,
                lower[start:, start:],
                variances[start:],
                out.sums[:, first + start :],
                innovations[start : j + 1],
                lower_bar[start:, start:],
                variances_bar[start:],
                innovations_bar[start:],
                bar.sums[:, start:],
            )
        else:
            pull = innovations[j] / variances[j]
            variances_bar[j] += 0.5 * (pull * pull - 1.0 / variances[j])
            innovations_bar[j] = pull - innovations_bar[j]
            values_bar[rows.value[first + j]] -= innovations_bar[j]
        for i in range(start, j + 1):
            prediction_bar = innovations_bar[i]
            add_weights(bar.mean, 0, prediction_bar, rows, first + i)
            for k in range(start):
                innovations_bar[k] += prediction_bar * lower[i, k]
                lower_bar[i, k] += prediction_bar * innovations[k]

    for j in range(count - 1, -1, -1):
        variance_bar = variances_bar[j]
        for k in range(j):
            factor = lower[j, k]
            variances_bar[k] -= variance_bar * factor * factor
            lower_bar[j, k] -= (
                dot_rows(gains_bar, j, gains, k, width) + 2.0 * variance_bar * factor * variances[k]
            )
            add_row(gains_bar, k, -factor, gains_bar, j, width)
        add_weights(gains_bar, j, variance_bar, rows, first + j)
        for k in range(j - 1, -1, -1):
            entry_bar = lower_bar[j, k] / variances[k]
            variances_bar[k] -= entry_bar * lower[j, k]
            for m in range(k):
                lower_bar[j, m] -= entry_bar * lower[k, m] * variances[m]
                lower_bar[k, m] -= entry_bar * lower[j, m] * variances[m]
                variances_bar[m] -= entry_bar * lower[j, m] * lower[k, m]
            add_weights(gains_bar, j, entry_bar, rows, first + k)

    # Half goes to a state's row and half to its column, which keeps the matrix symmetric.
    for j in range(count):
        for entry in span(rows.first_entry[first + j], rows.first_entry[first + j + 1]):
            add_row(covariance_bar, rows.columns[entry], 0.5 * rows.weights[entry], gains_bar, j, width)
    for j in range(count):
        for entry in span(rows.first_entry[first + j], rows.first_entry[first + j + 1]):
            column, half = rows.columns[entry], 0.5 * rows.weights[entry]
            for i in span(0, width):
                covariance_bar[i, column] += half * gains_bar[j, i]
