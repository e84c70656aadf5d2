"""From a real web's file to its page, under the balanced prior; and the qualitative prior beside a loop in R.

python benchmarks/real_webs.py FOLDER [--only NAME ...] [--out FOLDER]

FOLDER holds other people's files, which docs/performance.md lists. Each study is the one that `ecosemble new`
writes, with 2,000 models, and runs in a new process once the kernels are compiled.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ecosemble
from ecosemble.actions.simulate import press_responses
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

GEORGES_BANK = "GeorgesBank_DiaReDo.dia"
# A network, its options, and any table of species.
WEBS = {
    "phillip_island": (Path(__file__).parents[1] / "config/networks/phillip_island.csv", [], None),
    "georges_bank": (GEORGES_BANK, [], None),
    "bering_sea": ("Ecosense_EBS_diet.csv", [], "Ecosense_EBS_base.csv"),
    "barents_sea": ("BarentsBoreal_FW.csv", ["--prey", "rows"], None),
    "weddell_sea": ("WeddellSea_FW.csv", [], None),
}
COMMAND = [sys.executable, "-m", "ecosemble"]
R_LOOP = """
signs <- as.matrix(read.table(commandArgs(TRUE)[1])); links <- which(signs != 0); found <- 0; tried <- 0
seconds <- system.time(while (found < 2000) {
  B <- signs; B[links] <- signs[links] * runif(length(links)); tried <- tried + 1
  if (all(Re(eigen(B, symmetric = FALSE, only.values = TRUE)$values) < 0)) {
    response <- -solve(B); found <- found + 1
  }
})[["elapsed"]]
cat(found / seconds, found / tried)
"""


def time_study(name: str, data: Path, out: Path) -> str:
    network, options, table = WEBS[name]
    study = out / f"{name}.yaml"
    subprocess.run([*COMMAND, "new", data / network, *options, "--out", study, "--quiet"], check=True)
    text = study.read_text(encoding="utf-8")
    study.write_text(
        text.replace("# table: species.csv", f"table: {data / table}") if table else text, encoding="utf-8"
    )
    began = time.perf_counter()
    process = subprocess.Popen([*COMMAND, "study", study, "--out", out / name, "--quiet", "--threads", "2"])
    _, status, usage = os.wait4(process.pid, 0)
    return (
        f"{time.perf_counter() - began:.1f} s, {usage.ru_maxrss / 2**20:.2f} GB" if status == 0 else "failed"
    )


def time_uniform(data: Path) -> str:
    """The papers' prior on a real web of 40 species, in which one draw in 10²⁷ coexists."""
    study = {"network": data / "FW_001.csv", "priors": {"kind": "uniform"}, "size": 2000}
    began = time.perf_counter()
    (ensemble,) = ecosemble.run_study(study).ensembles.values()
    checks = ensemble.diagnostics
    seconds, rate = time.perf_counter() - began, ensemble.acceptance_rate
    return (
        f"{seconds:.0f} s, ESS {checks.smallest_ess:,.0f}, R-hat {checks.largest_rhat:.3f}, rate {rate:.1e}"
    )


def beside_r(data: Path, out: Path) -> str:
    """Both find stable models and their responses to a press.

    R has one core, so ours is also timed on one.
    """
    if not shutil.which("Rscript"):
        return "not run, since it needs R's Rscript"
    study = read_study({"network": data / GEORGES_BANK, "priors": {"kind": "qualitative"}, "size": 20_000})
    press, rates = np.eye(study.network.size)[study.network.species.index("BottomTemperature")], {}
    for threads in (2, 2, 1):
        began = time.perf_counter()
        ensemble = sample_candidate(study, study.candidates[0], threads)
        press_responses(ensemble.members(), ensemble.extra["today"], -press, threads)
        rates[threads] = len(ensemble) / (time.perf_counter() - began)
    np.savetxt(out / "signs.txt", study.network.signs)
    printed = subprocess.run(
        ["Rscript", "-e", R_LOOP, out / "signs.txt"], capture_output=True, text=True, check=True
    )
    theirs, share = map(float, printed.stdout.split())
    ours = ", ".join(
        f"{rate:,.0f}/s on {threads} ({rate / theirs:.0f} times)" for threads, rate in rates.items()
    )
    return f"R: {theirs:,.0f}/s. Ours: {ours}. Stable: {share:.3f} and {ensemble.acceptance_rate:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--only", nargs="+", choices=[*WEBS, "qpress", "uniform"], default=[*WEBS, "qpress", "uniform"]
    )
    parser.add_argument("--out", type=Path, help="keep the pages here")
    options = parser.parse_args()
    chain = ecosemble.Network(["Fox", "Hare"], [[-1, 1], [-1, -1]])
    ecosemble.run_study(
        {"network": chain, "priors": {"kind": "balanced"}, "actions": {"Cull": {"eradicate": "Fox"}}}
    )
    with tempfile.TemporaryDirectory() as scratch:
        data, out = options.data.resolve(), options.out or Path(scratch)
        out.mkdir(exist_ok=True)
        others = {"qpress": lambda: beside_r(data, out), "uniform": lambda: time_uniform(data)}
        for name in options.only:
            print(f"{name}: {others[name]() if name in others else time_study(name, data, out)}", flush=True)


if __name__ == "__main__":
    main()
