"""Studies of series, from the file to the page. Run as `python benchmarks/series.py FOLDER [JOB...]`.

FOLDER holds hudson-bay-lynx-hare.csv and species_biomass_BEEP_OES.csv. The other series are synthetic.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import PROJECT, begin_table, print_row, timed

from ecosemble.io.yaml_files import as_yaml

sys.path.append(str(PROJECT / "tests"))
from plain_series import path, sheet

CILIATES = ["Colp", "Dexio", "Loxo", "Para", "Spiro", "Tetra"]


def synthetic(species: int, dates: int, folder: Path) -> tuple[pd.DataFrame, dict[str, object]]:
    """A stable web in which half of the pairs are predator and prey, with noise and errors of 10%."""
    rng, names = np.random.default_rng(0), [f"Species {i + 1}" for i in range(species)]
    eats = np.tril(rng.random((species, species)) < 0.5, -1) | np.eye(species, k=-1, dtype=bool)
    strengths = eats * rng.uniform(0.1, 0.5, eats.shape)
    matrix, times = strengths - strengths.T - np.diag(rng.uniform(0.2, 0.6, species)), np.arange(float(dates))
    logs = path(lambda n: (n - 1) @ matrix.T, np.ones(species), 0.1, times, rng)
    sheet(times, np.exp(logs + rng.normal(0, 0.1, logs.shape)), names).to_csv(
        folder / "counts.csv", index=False
    )
    return pd.DataFrame(np.sign(matrix).astype(int), names, names), {"table": "counts.csv"}


def job(name: str, data: Path, folder: Path) -> tuple[pd.DataFrame, dict[str, object]]:
    if name == "lynx":
        pair = ["Hare", "Lynx"]
        return pd.DataFrame([[-1, -1], [1, -1]], pair, pair), {
            "table": str(data / "hudson-bay-lynx-hare.csv")
        }
    if name == "jars":
        series = {
            "table": str(data / "species_biomass_BEEP_OES.csv"),
            "value": "species_biomass",
            "site": "microcosmID",
        }
        return pd.DataFrame(-1, CILIATES, CILIATES), series | {
            "where": {"temperature": 19},
            "detection": 1e-4,
        }
    species, dates = map(int, name.split("x"))
    return synthetic(species, dates, folder)


def run(folder: Path) -> float:
    """The peak memory, in GB."""
    child = subprocess.Popen(
        [sys.executable, "-m", "ecosemble", "study", "study.yaml", "--quiet"], cwd=folder
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit("The study failed.")
    return usage.ru_maxrss / 2**20


def main(data: Path, names: list[str]) -> None:
    begin_table(
        ["series", "file to page, s", "sampling, s", "largest R-hat", "smallest ESS", "peak memory, GB"]
    )
    for number, name in enumerate(["lynx", *names]):
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            web, series = job(name, data.absolute(), folder)
            priors = {"other_food": list(web)} if name[0].isdigit() else {}
            web.to_csv(folder / "web.csv")
            (folder / "study.yaml").write_text(
                as_yaml({"network": "web.csv", "known": {"series": series}, "priors": priors})
            )
            memory, seconds = timed(lambda folder=folder: run(folder))
            row = pd.read_csv(folder / "study_results" / "diagnostics.csv").iloc[0]
        if number:  # The first run compiles.
            print_row(
                name,
                f"{seconds:.1f}",
                f"{row.seconds:.1f}",
                f"{row.largest_rhat:.3f}",
                f"{row.smallest_ess:.0f}",
                f"{memory:.2f}",
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or ["lynx", "jars", "10x500", "3x200", "3x2000"])
