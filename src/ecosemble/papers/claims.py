"""Published statements, each with what we found and a verdict that follows from a stated rule."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from ecosemble.io.atomic import PathLike
from ecosemble.io.csv_tables import load_table, write_table

COLUMNS = ["id", "study", "claim", "published", "reproduced", "error", "verdict"]
ERRORS_ALLOWED = 3


@dataclass(frozen=True)
class Claim:
    id: str
    claim: str
    published: float | str
    reproduced: float | str | None
    error: float | None  # the Monte Carlo standard error of `reproduced`
    verdict: str


def judged(
    id: str,
    statement: str,
    *,
    published: float | str,
    reproduced: float | str,
    error: float | None,
    rule: str,
    holds: bool,
) -> Claim:
    """A claim with a rule of its own: `rule` says in words what `holds` computed."""
    verdict = "reproduced" if holds else "differs"
    return Claim(id, f"{statement} [Rule: {rule}.]", published, reproduced, error, verdict)


def matches(
    id: str, statement: str, *, published: float, rounding: float, reproduced: float, error: float
) -> Claim:
    """A published number. `rounding` is half a unit of its last printed digit."""
    return judged(
        id,
        statement,
        published=published,
        reproduced=reproduced,
        error=error,
        rule=f"within {ERRORS_ALLOWED} errors plus the published rounding of {rounding:g}",
        holds=abs(reproduced - published) <= ERRORS_ALLOWED * error + rounding,
    )


def not_checkable(
    id: str,
    statement: str,
    *,
    published: float | str,
    reason: str,
    reproduced: float | str | None = None,
    error: float | None = None,
) -> Claim:
    return Claim(id, f"{statement} [Not checkable: {reason}.]", published, reproduced, error, "not checkable")


def write_claims(study: str, claims: Iterable[Claim], path: PathLike) -> None:
    rows = [
        [c.id, study, c.claim, _text(c.published, 6), _text(c.reproduced, 4), _text(c.error, 2), c.verdict]
        for c in claims
    ]
    write_table(pd.DataFrame(rows, columns=COLUMNS), path)


def gather_claims(parts: Iterable[PathLike], path: PathLike) -> None:
    """Join the studies' tables into one."""
    tables = [load_table(part, dtype=str, keep_default_na=False) for part in parts]
    write_table(pd.concat(tables), path)


def _text(value: float | str | None, digits: int) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.{digits}g}"
