"""The cost of a gradient of the ensemble model, and the effective draws per second of the North Sea fit.

python benchmarks/combine.py [northseamsy.RData, or a folder of its CSVs]
"""

import sys

import numpy as np
from timing import PROJECT, begin_table, peak_memory_mb, print_row, timed

from ecosemble.combine.fit import fit_ensemble
from ecosemble.combine.model import EnsembleModel
from ecosemble.numerics.streams import derived_seed
from ecosemble.papers.multi_simulator import coverage, north_sea
from ecosemble.papers.multi_simulator.end_of_fishing import ElicitedPriors
from ecosemble.papers.multi_simulator.north_sea_files import north_sea_files
from ecosemble.papers.multi_simulator.synthetic import end_of_fishing_data
from ecosemble.pipeline.config import resolve_config
from ecosemble.sampling.nuts_chains import Effort

REPEATS = 200


def gradient_milliseconds(model: EnsembleModel) -> float:
    density, point = model.new_density(), np.array(model.tape.start)
    density(point)
    return 1e3 * timed(lambda: [density(point) for _ in range(REPEATS)])[1] / REPEATS


studies = {
    "replicate": (coverage.design(), coverage.PRIORS),
    "end of fishing": (end_of_fishing_data(np.random.default_rng(0)).evidence, ElicitedPriors()),
}
if sys.argv[1:]:
    studies["North Sea"] = (north_sea.read_north_sea(north_sea_files(sys.argv[1])), north_sea.PRIORS)

begin_table(["model", "parameters left to NUTS", "ms per gradient"])
for name, study in studies.items():
    model = EnsembleModel(*study)
    print_row(name, len(model.tape.start), f"{gradient_milliseconds(model):.2f}")

if "North Sea" in studies:
    settings = resolve_config(PROJECT, ["multi_simulator"], {"scale": "standard"})
    effort = Effort(**settings["multi_simulator"]["nuts"]["north_sea"])
    seed = derived_seed(settings["seed"], "north sea")
    fit, seconds = timed(lambda: fit_ensemble(*studies["North Sea"], effort, seed, threads=None))
    ess = fit.convergence.bulk_ess
    begin_table(["North Sea fit", "seconds", "smallest bulk ESS per second", "peak MB"])
    print_row(fit.convergence, f"{seconds:.0f}", f"{ess / seconds:.1f}", f"{peak_memory_mb():.0f}")
