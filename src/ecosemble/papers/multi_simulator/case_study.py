"""The end of fishing on synthetic outputs: the fit, and draws from its priors."""

import numpy as np

from ecosemble.combine.convergence import Convergence
from ecosemble.combine.evidence import log_sum
from ecosemble.combine.fit import fit_ensemble
from ecosemble.combine.forecast import Forecast
from ecosemble.combine.nuts import sample_tape
from ecosemble.combine.tape import Tape
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.multi_simulator import end_of_fishing as case
from ecosemble.papers.multi_simulator.synthetic import REFERENCE_BIOMASS, end_of_fishing_data
from ecosemble.sampling.nuts_chains import Effort


def fit_end_of_fishing(effort: Effort, seed: int, threads: int | None) -> Forecast:
    synthetic = end_of_fishing_data(generator(seed, "synthetic outputs"))
    fit = fit_ensemble(synthetic.evidence, case.ElicitedPriors(), effort, derived_seed(seed, "fit"), threads)
    return fit.forecast(
        known_truth=synthetic.truth,
        total=_total(fit.draws["truth"]),
        known_total=_total(synthetic.truth),
    )


def _total(truth: Floats) -> Floats:
    """All groups together, relative to the reference year, as if the survey caught them equally well."""
    return log_sum(truth + np.log10(REFERENCE_BIOMASS / REFERENCE_BIOMASS.sum()), 10.0)


def draw_priors(effort: Effort, seed: int) -> tuple[dict[str, Floats], Convergence]:
    """By NUTS, because five correlation matrices are almost never all positive definite by chance."""
    tape = Tape()
    case.ElicitedPriors().parameters(tape, len(case.GROUPS), len(case.SIMULATORS)).report(tape)
    draws, convergence = sample_tape(tape, effort, derived_seed(seed, "priors"))
    kept = {
        "long_term_correlation": draws["long_term_correlation"],
        "long_term_variance": np.diagonal(draws["long_term_covariance"], axis1=-2, axis2=-1),
        "freezing_rate": draws["individual_freezing_rate"],
        "persistence": draws["individual_persistence"],
        "sd": draws["individual_sd"],
        "correlation": draws["individual_correlation"][..., *np.tril_indices(len(case.GROUPS), -1)],
    }
    return {name: values.reshape(-1, *values.shape[2:]) for name, values in kept.items()}, convergence
