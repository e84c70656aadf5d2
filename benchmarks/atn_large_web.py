"""Why is VI's relative error of B0 on TN4 above the paper's 69%?

    python benchmarks/atn_large_web.py results/standard/atn_recovery [FITS]

It splits the error of several estimates by the size of the true B0. FITS is the number of fits by a model of
the authors' own optimiser, which take a minute each.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.linalg.lapack import dsyevr
from scipy.special import logit
from timing import begin_table, print_row

from ecosemble.fit.outcomes import SOLVED
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.atn_recovery.losses import BayesByBackprop
from ecosemble.papers.atn_recovery.mode import descend
from ecosemble.papers.atn_recovery.study_files import read_data_set, read_fits

NAME, SMALL = "TN4_cv0.3", 0.2
OFFSPRING, CALLS, FROZEN = 100, 26, 2e-3


def authors_call(loss: BayesByBackprop, mean: Floats, rng: np.random.Generator) -> Floats:
    """One call as Evolutionary.jl 0.11.1 makes it, up to where its step is too short to matter.

    It is not the textbook's CMA-ES in three ways, each marked below.
    """
    size, half, step = len(mean), OFFSPRING // 2, loss.first_step
    weights = np.log((OFFSPRING + 1) / 2 / np.arange(1, OFFSPRING + 1))
    weights /= weights[:half].sum()
    parents = 1 / (weights[:half] ** 2).sum()
    one = 2 / ((size + 1.3) ** 2 + parents)
    many = 2 * (parents - 2 + 1 / parents) / ((size + 2) ** 2 + parents)
    weights[half:] *= (1 + one / many) / -weights[half:].sum()
    rates = np.array(
        [[(4 + parents / size) / (size + 4 + 2 * parents / size)], [(parents + 2) / (size + parents + 5)]]
    )
    shape, paths = np.eye(size, order="F"), np.zeros((2, size))
    while True:
        # 1. The decomposition overwrites the covariance, which is then used again.
        variances, axes, *_ = dsyevr(shape, overwrite_a=True)
        normals = rng.standard_normal((OFFSPRING, size))
        moves = normals @ (axes * np.sqrt(variances.clip(0))).T
        values, outcomes = loss.losses(mean + step * moves, rng)
        order = np.argsort(np.where(outcomes == SOLVED, values, np.inf), kind="stable")
        normals, moves = normals[order], moves[order]
        if step * moves.std() < FROZEN:
            return mean + step * moves[0]
        move, whitened = weights[:half] @ moves[:half], axes @ (weights[:half] @ normals[:half])
        mean = mean + step * move
        paths = (1 - rates) * paths + np.sqrt(parents * rates * (2 - rates)) * [move, whitened]
        # 2. The covariance learns from the standard normals, and not from the moves.
        learnt = np.where(weights > 0, weights, weights * size / (normals**2).sum(axis=1))
        shape *= 1 - one - many * weights.sum()
        shape += one * np.outer(paths[0], paths[0]) + many * (normals.T * learnt) @ normals
        # 3. The path's length is not squared, so the step shrinks whatever the losses are.
        step *= np.exp(rates[1, 0] / (1 + rates[1, 0]) * (np.linalg.norm(paths[1]) / size - 1) / 2)


def authors_fit(loss: BayesByBackprop, rng: np.random.Generator) -> Floats:
    answers = [loss.start]
    for _ in range(CALLS):
        answers.append(authors_call(loss, answers[-1], rng))
    values, outcomes = loss.losses(np.array(answers), rng)
    return answers[np.argmin(np.where(outcomes == SOLVED, values, np.inf))]


if __name__ == "__main__":
    folder, count = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    data, fits = read_data_set(folder / f"data/{NAME}.h5"), read_fits([folder / f"fits/{NAME}.published.h5"])
    loss = BayesByBackprop(data.ecosystem.web, data.training, data.bounds, fit_noise=False)
    truth, (low, high) = (
        data.ecosystem.parameters[: len(data.ecosystem.web.links)],
        data.bounds.half_saturation,
    )
    ours = [fit for name, fit in fits[NAME].items() if name.startswith("vi")]
    estimates = {
        "the initial values": loss.estimates(loss.start[None]),
        "our fits": [fit["estimate"] for fit in ours],
        "the nearest mode to each": [fit["mode"] for fit in ours],
        "the nearest mode to the truth": loss.estimates(
            descend(loss, logit((truth - low) / (high - low))).means[None]
        ),
    }
    if count:
        answers = [authors_fit(loss, np.random.default_rng(number)) for number in range(count)]
        estimates["the authors' optimiser"] = loss.estimates(np.array(answers))
    small = truth < SMALL
    of_small = f"from the {small.sum()} links with B0 < {SMALL}, whose mean is {truth[small].mean():.2f}"
    begin_table(["estimate", "fits", "relative error", "least", "most", of_small, "their mean estimate"])
    for name, rows in estimates.items():
        found = np.array(rows)[:, : len(truth)]
        errors = np.abs(found / truth - 1)
        each = errors.mean(axis=1)
        shares = (f"{share:.0%}" for share in (each.mean(), each.min(), each.max(), (errors * small).mean()))
        print_row(name, len(found), *shares, f"{found[:, small].mean():.2f}")
