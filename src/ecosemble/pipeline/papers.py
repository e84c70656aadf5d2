"""The papers that the studies repeat, and the names and captions of their figures and tables."""

import re
from dataclasses import dataclass
from pathlib import Path

from ecosemble.io.yaml_files import read_yaml

_NUMBERED = re.compile(r"(figure|table)_([a-z]?)(\d+)")


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    studies: list[str]
    main_figure: str  # <study>/<name>, which the report opens with
    note: str  # what it has that we do not draw
    is_paper: bool = True  # else it is work of our own, which may have no figure


def read_papers(path: Path) -> list[Paper]:
    return [Paper(name, **entry) for name, entry in read_yaml(path).items()]


def label(name: str) -> str:
    """'Figure S3' for figure_s3. What has no number in a paper is an extra of ours."""
    if numbered := _NUMBERED.fullmatch(name):
        return f"{numbered[1].capitalize()} {numbered[2].upper()}{numbered[3]}"
    return f"Extra: {name.replace('_', ' ')}"


def paper_order(name: str) -> tuple[bool, str, str, int]:
    """A key that sorts figures, then tables, as a paper numbers them, and leaves the extras last."""
    numbered = _NUMBERED.fullmatch(name)
    return (False, numbered[1], numbered[2], int(numbered[3])) if numbered else (True, "", "", 0)
