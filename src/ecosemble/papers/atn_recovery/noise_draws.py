"""Means over the draws of the noise. The webs are the paper's and are fixed, so only the draws give an error.

Each series is indexed by data set and draw.
"""

import math

import pandas as pd

Estimate = tuple[float, float]  # a value and its standard error


def mean_over_draws(values: pd.Series) -> Estimate:
    """Each data set has the same weight. With a single draw of any, the error is NaN."""
    groups = values.groupby(level="data_set")
    error = math.sqrt((groups.sem() ** 2).sum(skipna=False)) / groups.ngroups
    return float(groups.mean().mean(skipna=False)), error


def ratio_of_means(top: pd.Series, bottom: pd.Series) -> Estimate:
    """By the delta method. Fits to the same draws are paired."""
    (above, above_error), (below, below_error) = mean_over_draws(top), mean_over_draws(bottom)
    ratio = above / below
    if set(top.index) == set(bottom.index):
        return ratio, mean_over_draws(top - ratio * bottom)[1] / below
    return ratio, math.hypot(above_error, ratio * below_error) / below
