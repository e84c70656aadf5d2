"""The entry point. Each command is a module with `add_arguments` and `run`, imported only when used."""

import argparse
import importlib
import io
import logging
import os
import signal
import sys
from collections import Counter
from collections.abc import Sequence

from ecosemble import __version__
from ecosemble.errors import EcosembleError, InputError
from ecosemble.progress import log, show_log

COMMANDS = {
    "run": "Run the pipeline in this folder. It takes Snakemake's arguments.",
    "redraw": "Redraw every figure and the report from an archive of results, without sampling.",
    "new": "Write a commented study of a network, which runs as it is.",
    "study": "Compare management actions in your own food web, from one YAML file.",
    "combine": "Combine observations and several simulators into one forecast.",
    "check": "Read a network back in plain words, and draw it.",
    "sample": "Draw an ensemble of feasible and stable models of a network.",
    "fit": "Fit an allometric trophic network to biomass over time.",
}
_REPEATABLE = {"--disturbance", "--quiet"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 2 for bad input, and 1 for work that could not succeed."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["run"]:
        # Its arguments are Snakemake's, and are not ours to parse.
        from ecosemble.cli.run import hand_over

        hand_over(words[1:])
    parser = argparse.ArgumentParser(prog="ecosemble", description="Ensemble ecosystem modelling.")
    parser.add_argument("--version", action="version", version=f"ecosemble {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = importlib.import_module(f"ecosemble.cli.{name}")
            module.add_arguments(command)
            command.add_argument("--quiet", action="store_true", help="show no progress, only warnings")
            command.set_defaults(run=module.run)
    options = parser.parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A species' name that the terminal cannot show must not end a finished run.
        sys.stdout.reconfigure(errors="backslashreplace")
    show_log(logging.WARNING if options.quiet else logging.INFO)
    for flag in _repeated(words):
        log.warning(f"{flag} is given more than once, and only the last counts.")
    # A scheduler's request to stop is treated like Ctrl-C, so that a partial file is removed.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        options.run(options)
    except EcosembleError as error:
        print(f"ecosemble: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("ecosemble: interrupted. No partial file was left.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python would fail again on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _repeated(words: Sequence[str]) -> list[str]:
    flags = Counter(word.partition("=")[0] for word in words if word.startswith("--"))
    return [flag for flag, count in flags.items() if count > 1 and flag not in _REPEATABLE]
