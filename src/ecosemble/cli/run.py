"""ecosemble run"""

import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from ecosemble.pipeline.project import project_folder

USAGE = """usage: ecosemble run [TARGET ...] [Snakemake's arguments]

Run the pipeline in the current folder, on all cores unless told otherwise. Results go to results/<scale>/.
Settings in config/config.yaml here override the defaults.

examples:
  ecosemble run                                 the papers' six targets, and the report
  ecosemble run case_studies --cores 2          one target
  ecosemble run --config scale=smoke            a quick trial
  ecosemble run archive                         pack the results for `ecosemble redraw`
  ecosemble run --profile slurm                 on a cluster

targets: all, figures, archive, studies (your own), case_studies, random_networks, constraint_sets,
         diversity_stability, atn_recovery, multi_simulator

`snakemake --help` lists Snakemake's arguments."""

# Arguments that set the number of cores, directly or through a profile.
_CHOOSES_CORES = re.compile(r"-[a-zA-Z]*[cj](\d*|all|unlimited)|--(cores|jobs|(workflow-)?profile)(=.*)?")


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    """The command that runs the packaged workflow. -P stops a user's .py file from shadowing a module."""
    snakefile = project_folder() / "workflow" / "Snakefile"
    always = [f"--snakefile={snakefile}", "--rerun-incomplete"]
    return [sys.executable, "-P", "-m", "snakemake", *always, *arguments]


def hand_over(arguments: Sequence[str]) -> NoReturn:
    """Replace this process with Snakemake, which then receives the signals and sets the exit status."""
    if {"-h", "--help"} & set(arguments):
        print(USAGE)
        sys.exit(0)
    chosen = "SNAKEMAKE_PROFILE" in os.environ or any(map(_CHOOSES_CORES.fullmatch, arguments))
    command = snakemake_command(
        ([] if chosen else ["--cores=all", "--max-jobs-per-timespan=1000/5s"])
        + with_profiles_found(arguments)
    )
    os.execv(command[0], command)


def with_profiles_found(arguments: Sequence[str]) -> list[str]:
    words = []
    for before, word in zip(["", *arguments], arguments, strict=False):
        if before == "--profile":
            words.append(_profile(word))
        elif word.startswith("--profile="):
            words.append(f"--profile={_profile(word.partition('=')[2])}")
        else:
            words.append(word)
    return words


def _profile(name: str) -> str:
    """The user's own profile of that name if Snakemake finds one, and otherwise the packaged one."""
    from snakemake.cli import get_profile_dir  # Slow to import, and needed only here.

    workflow = project_folder() / "workflow"
    for packaged in (workflow / "profiles" / name, workflow.parent / name):
        if name and packaged.parent == workflow / "profiles" and packaged.is_dir():
            return name if get_profile_dir(name) else str(packaged)
    return name
