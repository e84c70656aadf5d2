"""The peer: the R package EEMtoolbox (Pascal et al.), timed where it is already installed."""

import shutil
import subprocess
from pathlib import Path

_PROGRAM = """
given <- commandArgs(trailingOnly = TRUE)
signs <- unname(as.matrix(read.csv(given[1], row.names = 1)))
taken <- system.time(EEMtoolbox::EEM(
  signs, n_ensemble = as.integer(given[2]), algorithm = given[3], n_cores = as.integer(given[4])
))
cat("\\n", taken[["elapsed"]])
"""
_ALGORITHMS = {"rejection": "standard-EEM", "smc": "SMC-EEM"}


def is_installed() -> bool:
    if not shutil.which("Rscript"):
        return False
    return subprocess.run(["Rscript", "-e", "library(EEMtoolbox)"], capture_output=True).returncode == 0


def peer_seconds(network: Path, size: int, sampler: str, cores: int) -> float:
    arguments = [str(network), str(size), _ALGORITHMS[sampler], str(cores)]
    printed = subprocess.check_output(["Rscript", "-e", _PROGRAM, *arguments], text=True)
    return float(printed.split()[-1])
