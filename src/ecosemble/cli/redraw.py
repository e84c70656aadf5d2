"""ecosemble redraw"""

import argparse
import subprocess
from pathlib import Path

from ecosemble import __version__
from ecosemble.cli.run import snakemake_command
from ecosemble.errors import EcosembleError, InputError
from ecosemble.pipeline.archive import unpack
from ecosemble.progress import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "archive",
        type=Path,
        metavar="ARCHIVE",
        help="the zip file of `ecosemble run archive`, or a folder unzipped from it",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="a new folder, or that of an earlier redraw (default: <ARCHIVE's name>-redrawn, in this folder)",
    )
    parser.add_argument("--cores", type=int, metavar="N", help="how many cores to use (default: all)")


def run(options: argparse.Namespace) -> None:
    if options.cores is not None and options.cores < 1:
        raise InputError(f"--cores is {options.cores}. Give 1 or more.")
    folder = options.out or Path(f"{options.archive.absolute().stem}-redrawn")
    manifest = unpack(options.archive, folder)
    log.info(f"Checked {len(manifest.files)} files, and unpacked them in {folder}.")
    if manifest.package_version != __version__:
        log.warning(f"The archive is from ecosemble {manifest.package_version}, and this is {__version__}.")

    # Run every rule that draws and no other, whatever the dates of the files.
    arguments = ["write_report", "--forceall", "--allowed-rules", "copy_network", *manifest.rules]
    arguments += [f"--cores={options.cores or 'all'}", "--profile=none", "--nolock"]
    arguments += ["--quiet", "all" if options.quiet else "rules"]
    if subprocess.run(snakemake_command(arguments), cwd=folder).returncode:
        raise EcosembleError(
            f"{options.archive} could not be redrawn. The cause is above, or in the logs under "
            f"{folder / 'results'}. It was packed for the code of ecosemble {manifest.package_version}."
        )
