"""The definitions written out in plain NumPy, sharing no code with the library, for tests to be held to."""

import numpy as np
from scipy import stats


def matrices_of(signs, links):
    matrices = np.zeros((len(links), *np.shape(signs)))
    matrices[:, np.array(signs) != 0] = links
    return matrices


def equilibria_of(matrices, growth):
    return np.linalg.solve(-matrices, growth[..., None])[..., 0]


def feasible_and_stable(matrices, growth):
    abundance = equilibria_of(matrices, growth)
    feasible = (abundance > 0).all(axis=1)
    stable = feasible.copy()
    stable[feasible] = (
        np.linalg.eigvals(abundance[feasible, :, None] * matrices[feasible]).real.max(axis=1) < 0
    )
    return feasible, stable


def plain_rejection(signs, growth_range, draws, seed=1):
    """The accepted (growth, links, equilibrium) side by side, and the shares feasible and accepted."""
    signs, rng = np.array(signs), np.random.default_rng(seed)
    growth = rng.uniform(*growth_range, (draws, len(signs)))
    matrices = signs * rng.random((draws, *signs.shape))
    feasible, kept = feasible_and_stable(matrices, growth)
    columns = [growth[kept], matrices[kept][:, signs != 0], equilibria_of(matrices[kept], growth[kept])]
    return np.hstack(columns), feasible.mean(), kept.mean()


def same_distribution(values, effective_size, reference, alarm=1e-3):
    """Whether the margins and the rank correlations agree, at this chance of a false alarm for each."""
    noise = 1 / effective_size + 1 / len(reference)
    distances = stats.ks_2samp(values, reference, axis=0, method="asymp").statistic
    varying = np.ptp(reference, axis=0) > 0
    ours, theirs = (np.corrcoef(stats.rankdata(part[:, varying], axis=0).T) for part in (values, reference))
    # A rank correlation has a variance of about 1/n at most.
    correlations_agree = abs(ours - theirs).max() < stats.norm.isf(alarm / ours.size) * np.sqrt(noise)
    return (
        correlations_agree and (distances < np.sqrt(0.5 * np.log(2 * values.shape[1] / alarm) * noise)).all()
    )


def promised_size(size, sampler):
    """The effective size that a test demands. It is fixed here, so that worse mixing cannot widen a limit."""
    return size if sampler == "rejection" else size / 8
