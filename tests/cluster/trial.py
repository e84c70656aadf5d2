"""Run the smoke scale through a one-node SLURM, and hold its ensembles to those of a local run.

One job is stopped on the way, and must be retried with more resources and resume from its checkpoint.
"""

import argparse
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np
from cluster.one_node import TrialError, obstacle, one_node_slurm

from ecosemble.io.checkpoints import INTERVAL_VARIABLE
from ecosemble.io.hdf5 import read_result
from ecosemble.pipeline.job import CHECKPOINTS
from ecosemble.sampling.ensemble_file import FORMAT_VERSION

PROJECT = Path(__file__).resolve().parents[2]
RESULTS = Path("results/smoke")
COMPARED_KINDS = ("ensemble", "atn_synthetic", "atn_fits", "diversity outcomes")
CPUS = 2

# The job that is stopped: it takes some seconds, in many levels.
STOPPED_LOG = RESULTS / "logs/sample_case/phillip_island_smc.log"
STOPPED_COMMENT = "rule_sample_case_wildcards_phillip_island_smc"
RETRY_LIMIT = "20:00"  # twice the minutes of its rule
SHORT_TARGETS = [
    RESULTS / "case_studies/ensembles/phillip_island/smc.h5",
    RESULTS / "case_studies/ensembles/semiarid/rejection.h5",
]
THROUGH_SLURM = [
    *("--profile", PROJECT / "workflow/profiles/slurm", "--max-threads", CPUS),
    # The local run has one thread, which must change nothing.
    *("--set-threads", f"sample_case={CPUS}"),
    # This SLURM keeps no accounts, and may be asked often.
    *("--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1),
    *("--max-jobs-per-timespan", "100/2s"),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="two ensembles, and not the whole smoke scale")
    parser.add_argument("--or-skip", action="store_true", help="succeed where no SLURM may be started")
    options = parser.parse_args()
    if options.or_skip and (reason := obstacle()):
        print(f"The SLURM trial is skipped: {reason}.")
        return
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(60 * (10 if options.short else 120))
    try:
        trial(options.short)
    except TrialError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit("The SLURM trial was interrupted, and what it set up is removed.")


def give_up(*_):
    raise TrialError("The trial has taken ten times as long as it should, so something hangs.")


def trial(short):
    targets = SHORT_TARGETS if short else ["all"]
    with one_node_slurm(CPUS) as slurm:
        say(f"Running the smoke scale through {slurm.ask('sinfo', '--version')}, and locally on one core.")
        cluster, local = slurm.folder / "cluster", slurm.folder / "local"
        environment = slurm.environment | {INTERVAL_VARIABLE: "0.05"}
        with snakemake(local, [*targets, "--cores", 1], os.environ):
            with snakemake(cluster, [*targets, *THROUGH_SLURM], environment) as running:
                stop_a_job(slurm, cluster, running, by_time_limit=not short)
            check_retry(slurm, cluster, by_time_limit=not short)
        say(f"All {compare(cluster / RESULTS, local / RESULTS)} files of samples equal the local run's.")
    say("SLURM is stopped, and its folder removed.")


@contextmanager
def snakemake(folder, arguments, environment):
    """Start Snakemake in a new folder, and wait for its success after the block."""
    folder.mkdir()
    command = [sys.executable, "-m", "snakemake", *map(str, arguments)]
    command += ["--snakefile", PROJECT / "Snakefile", "--config", "scale=smoke"]
    log = folder.with_suffix(".log")
    with log.open("w") as file:
        running = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=file, stderr=file, start_new_session=True
        )
    try:
        yield running
        if running.wait():
            logs = [*sorted(folder.glob(".snakemake/slurm_logs/**/*.log"))[:3], log]
            raise TrialError(
                "\n".join([f"The {folder.name} run failed.", *(one.read_text()[-4000:] for one in logs)])
            )
    finally:
        if running.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(running.pid, signal.SIGKILL)
            running.wait()


def attempts(slurm):
    """The id, state, minutes and megabytes of each submission of the job that is stopped."""
    listed = slurm.ask("squeue", "--noheader", "--states=all", "--sort=i", "--format=%k %i %T %l %m")
    return [row[1:] for row in map(str.split, listed.splitlines()) if row[0] == STOPPED_COMMENT]


def stop_a_job(slurm, folder, running, by_time_limit):
    pattern = f"{CHECKPOINTS}/*{STOPPED_LOG.parent.name}.{STOPPED_LOG.stem}/[!.]*"
    while not any(folder.glob(pattern)):
        if running.poll() is not None:
            return  # The run's failure, or else `check_retry`, says what went wrong.
        time.sleep(0.05)
    job = attempts(slurm)[-1][0]
    if by_time_limit:
        # SLURM looks at the limits twice a minute. The job is held still until then.
        slurm.ask("scancel", "--signal=STOP", job)
        slurm.ask("scontrol", "update", f"JobId={job}", "EndTime=now+1")
    else:
        slurm.ask("scancel", "--full", "--signal=KILL", job)
    slurm.check_loopback()


def check_retry(slurm, folder, by_time_limit):
    tried = attempts(slurm)
    story = ", then ".join(f"{state} ({limit}, {memory})" for _, state, limit, memory in tried)
    # Stopping a job overwrites its time limit, so the retry's is held to the rule's.
    if len(tried) != 2 or tried[0][3] == tried[1][3] or tried[1][2] != RETRY_LIMIT:
        raise TrialError(f"The stopped job was not retried once with more memory and time: {story}.")
    if by_time_limit and tried[0][1] != "TIMEOUT":
        raise TrialError(f"The stopped job did not end at its time limit: {story}.")
    if "Resuming from the checkpoint" not in (logged := (folder / STOPPED_LOG).read_text()):
        raise TrialError(f"The stopped job began afresh, and not from its checkpoint. Its log:\n{logged}")
    if left := list((folder / CHECKPOINTS).iterdir()):
        raise TrialError(f"The checkpoints in {left[0].name} have outlived their job.")
    count = slurm.ask("squeue", "--noheader", "--states=all", "--format=%k").count("rule_")
    say(f"SLURM ran {count} jobs. The stopped one resumed from its checkpoint: {story}.")


def compare(first, second):
    """Returns the number of files of samples, if both folders have the same ones, equal but for timings."""
    ours, theirs = samples(first), samples(second)
    if not ours or ours.keys() != theirs.keys():
        raise TrialError(f"The runs wrote no samples, or not the same files: {sorted(ours.keys() ^ theirs)}.")
    for name, kind in ours.items():
        try:
            np.testing.assert_equal(
                *(untimed(vars(read_result(run / name, kind, FORMAT_VERSION))) for run in (first, second))
            )
        except AssertionError as error:
            raise TrialError(f"{name} differs between the runs: {error}") from None
    return len(ours)


def samples(folder):
    kinds = {}
    for path in folder.rglob("*.h5"):
        with h5py.File(path, locking=False) as file:
            kinds[str(path.relative_to(folder))] = file.attrs.get("kind")
    return {name: kind for name, kind in kinds.items() if kind in COMPARED_KINDS}


def untimed(tree):
    if not isinstance(tree, dict):
        return tree
    return {name: untimed(value) for name, value in tree.items() if name not in ("seconds", "threads")}


def say(message):
    print(message, flush=True)


if __name__ == "__main__":
    main()
