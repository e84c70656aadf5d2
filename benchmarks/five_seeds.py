"""Which verdicts at `standard` depend on the seed?

    python benchmarks/five_seeds.py FOLDER [TARGET ...] [--seeds 0 101 102 103 104] [--cores 2]

Each seed is built in a folder of its own, without figures, and a second call goes on where the first
stopped. It fails if a claim is `reproduced` with one seed and `differs` with another.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
from timing import begin_table, print_row

TARGETS = [
    "case_studies",
    "random_networks",
    "constraint_sets",
    "diversity_stability",
    "atn_recovery",
    "multi_simulator",
]
VERDICTS = ["reproduced", "differs", "not checkable"]
# The tables beside the claims need these runs and no claim reads them, so they are made as small as can be.
_TOKEN = {"size": 20, "chains": 4, "max_steps": 8}
UNREAD = {
    "random_networks": {"large": {"sizes": [5]}},
    "atn_recovery": {"posterior": _TOKEN, "coverage": {"posterior": _TOKEN}},
}


def claims_of(folder: Path, seed: int, targets: list[str], cores: int) -> pd.DataFrame:
    folder, files = folder / f"seed_{seed}", [f"results/standard/{target}/claims.csv" for target in targets]
    folder.mkdir(parents=True, exist_ok=True)
    settings = [f"seed={seed}", *(f"{target}={json.dumps(changes)}" for target, changes in UNREAD.items())]
    command = [sys.executable, "-m", "ecosemble", "run", *files, "--cores", str(cores), "--config", *settings]
    subprocess.run(command, cwd=folder, check=True, stdout=sys.stderr)
    return pd.concat(pd.read_csv(folder / file) for file in files).assign(seed=seed)


def report(claims: pd.DataFrame) -> bool:
    """Print the counts and each verdict that moves. True if none passes from one decision to the other."""
    published = claims[claims["kind"] == "published"]
    begin_table(["seed", *VERDICTS])
    for seed, verdicts in published.groupby("seed")["verdict"]:
        print_row(str(seed), *(str((verdicts == verdict).sum()) for verdict in VERDICTS))
    verdicts = claims.pivot(index=["id", "kind"], columns="seed", values="verdict")
    moved = verdicts[verdicts.nunique(axis=1) > 1]
    print()
    begin_table(["claim", "kind", *map(str, moved.columns)])
    for names, row in moved.iterrows():
        print_row(*names, *row)
    return not any({"reproduced", "differs"} <= set(row) for row in moved.to_numpy())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("targets", nargs="*", default=TARGETS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 101, 102, 103, 104])
    parser.add_argument("--cores", type=int, default=2)
    given = parser.parse_args()
    found = [claims_of(given.folder, seed, given.targets, given.cores) for seed in given.seeds]
    sys.exit(not report(pd.concat(found)))
