"""The inputs of the paper's section 2: its Table 1, and what it prints of the elicited priors."""

import numpy as np

INDICATORS = (
    "Birds and mammals biomass",
    "Large fish indicator",
    "Typical length",
    "Fish population biomass",
    "Zooplankton to phytoplankton ratio",
    "Zooplankton biomass",
)
SIMULATORS = ("Ecopath", "FishSUMS", "mizer", "StrathE2E", "PDMM")
YEARS = np.array(
    [
        [73.4, np.nan, np.nan, 21.5, np.nan],
        [4.7, 7.6, 5.0, np.nan, 8.9],
        [3.7, 4.6, 6.1, np.nan, 7.4],
        [np.nan, np.nan, 0.5, np.nan, 4.1],
        [2.5, np.nan, np.nan, 3.4, 1.6],
        [2.7, np.nan, np.nan, 3.2, 1.6],
    ]
)

VARIANCE_RATE = 3.25
# The prior mean of C below its diagonal, row by row.
PRIOR_MEAN_COVARIANCES = np.array(
    [
        *[0.146],
        *[0.147, 0.200],
        *[0.148, 0.201, 0.202],
        *[0.140, 0.165, 0.170, 0.170],
        *[0.149, 0.186, 0.195, 0.195, 0.191],
    ]
)
# Appendix B: of the concordance between birds and mammals and the other indicators.
ELICITED_QUARTILES = np.array([0.65, 0.75, 0.8])
# The probability that all indicators but the first recover within so many years.
RECOVERED = {10: 0.84, 5: 0.19}
