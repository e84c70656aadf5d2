"""Lynx and hare in PyMC, with the model and the prior of a study: `python series_pymc.py FILE.csv`.

PyMC is no dependency of ours, so run this in an environment of its own. It samples the states, which a study
integrates out, so it also checks the filter. They lie on a grid of half years, a Runge-Kutta step apart.
"""

import sys
import time

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

PARTS = 2
SIGNS = np.array([[-1, -1], [1, -1]])


def model_of(values: np.ndarray) -> pm.Model:
    logs, mean = np.log(values), values.mean(axis=0)
    spread, step = logs.std(axis=0), np.sqrt((np.diff(logs, axis=0) ** 2).mean(axis=0))
    grid = np.arange((len(logs) - 1) * PARTS + 1) / PARTS
    with pm.Model() as model:
        effects = SIGNS * (step / spread)[:, None] * pm.Exponential("sizes", 1.0, shape=(2, 2))
        pace = step / spread
        hare, lynx = pace[0] * pm.Normal("rate") - effects[0].sum(), -pace[1] * pm.Exponential("death", 1.0)
        growth = pm.Deterministic("growth", pt.stack([hare, lynx]))
        links = pm.Deterministic("links", effects / mean)
        noise, error = pm.Uniform("noise", 0, 2 * step), pm.Uniform("error", 0.01, 2 * spread)
        start = np.column_stack([np.interp(grid, np.arange(len(logs)), column) for column in logs.T])
        states = pm.Flat("states", shape=start.shape, initval=start)
        slopes, length = [], 1 / PARTS
        for reach in (0, 0.5, 0.5, 1):
            slopes.append(
                growth + pt.exp(states[:-1] + (reach * length * slopes[-1] if slopes else 0)) @ links.T
            )
        moved = states[:-1] + length * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3]) / 6
        errors = [
            np.log(share) + pm.logp(pm.Normal.dist(states[::PARTS], k * error), logs)
            for share, k in ((0.95, 1), (0.05, 4))
        ]
        pm.Potential(
            "first", pm.logp(pm.Normal.dist(np.log(mean), np.maximum(2 * spread, 1)), states[0]).sum()
        )
        pm.Potential("process", pm.logp(pm.Normal.dist(moved, noise * length**0.5), states[1:]).sum())
        pm.Potential("values", pt.logaddexp(*errors).sum())
    return model


def main(file: str) -> None:
    table = pd.read_csv(file, comment="#", skipinitialspace=True)
    began = time.perf_counter()
    with model_of(table[["Hare", "Lynx"]].to_numpy()):
        trace = pm.sample(2000, chains=4, cores=2, target_accept=0.9, random_seed=0, progressbar=False)
    print(az.summary(trace, ["growth", "links", "noise", "error"], round_to=4).to_string())
    sampling = trace.posterior.attrs["sampling_time"]
    print(
        f"PyMC {pm.__version__}: {time.perf_counter() - began:.0f} s, of which {sampling:.0f} s are sampling"
    )


if __name__ == "__main__":
    main(sys.argv[1])
