"""Published statements, each with what we found and a verdict that follows from a stated rule."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ecosemble.io.atomic import PathLike
from ecosemble.io.csv_tables import load_table, write_table

COLUMNS = ["id", "study", "claim", "published", "reproduced", "error", "verdict", "kind", "reason"]
ERRORS_ALLOWED = 3
# A number must be this near to be credited, or noise would carry it from one verdict straight to the other.
_ERRORS_TO_MATCH = 2

# A statement of a paper, a restatement of our inputs, a check of our own, or a value from another program.
Kind = Literal["published", "input", "ours", "peer"]


@dataclass(frozen=True)
class Claim:
    id: str
    claim: str
    published: float | str
    reproduced: float | str | None
    error: float | None  # the Monte Carlo standard error of `reproduced`
    verdict: str
    kind: Kind = "published"
    reason: str = ""  # why it is not reproduced


def in_the_paper(cause: str) -> str:
    return f"The paper: {cause}."


def in_our_set_up(cause: str) -> str:
    return f"Our set-up: {cause}."


UNEXPLAINED = in_our_set_up("no cause has been found, so we do not lay it on the paper")


def too_close(value: float, error: float, threshold: float) -> str:
    """For `unsure`: a reason if the value is within its own noise of a rule's threshold, on either side."""
    if abs(value - threshold) > ERRORS_ALLOWED * error:
        return ""
    return in_our_set_up(f"at this size the result is within {ERRORS_ALLOWED} errors of the rule's threshold")


def judged(
    id: str,
    statement: str,
    *,
    published: float | str,
    reproduced: float | str,
    error: float | None,
    rule: str,
    holds: bool,
    kind: Kind = "published",
    if_not: str = UNEXPLAINED,
    unsure: str = "",
) -> Claim:
    """A claim with a rule of its own: `rule` says in words what `holds` computed.

    `if_not` is the reason, should it differ. `unsure` is a reason that this run cannot settle it, which must
    not depend on `holds`.
    """
    verdict = "not checkable" if unsure else "reproduced" if holds else "differs"
    reason = unsure or ("" if holds else if_not)
    return Claim(id, f"{statement} [Rule: {rule}.]", published, reproduced, error, verdict, kind, reason)


def matches(
    id: str,
    statement: str,
    *,
    published: float,
    rounding: float,
    reproduced: float,
    error: float,
    assumed_error: float = 0.0,
    kind: Kind = "published",
    if_not: str = UNEXPLAINED,
    unsure: str = "",
) -> Claim:
    """A published number. `rounding` is half a unit of its last printed digit.

    `assumed_error` is a guess at the paper's own. It can withhold a `differs`, and never earns a match.
    """
    gap = abs(reproduced - published)
    if _ERRORS_TO_MATCH * error + rounding < gap <= ERRORS_ALLOWED * error + rounding:
        unsure = unsure or in_our_set_up("at this size the gap may be noise, or a real difference")
    elif ERRORS_ALLOWED * error < gap - rounding <= ERRORS_ALLOWED * math.hypot(error, assumed_error):
        unsure = unsure or in_the_paper("it gives no Monte Carlo error, and a usual one would cover the gap")
    return judged(
        id,
        statement,
        published=published,
        reproduced=reproduced,
        error=error,
        rule=f"within {_ERRORS_TO_MATCH} errors plus the published rounding of {rounding:g}; "
        f"it differs beyond {ERRORS_ALLOWED}",
        holds=gap <= ERRORS_ALLOWED * error + rounding,
        kind=kind,
        if_not=if_not,
        unsure=unsure,
    )


def bounded(
    id: str,
    statement: str,
    *,
    published: float | str,
    values: Mapping[str, tuple[float, float]],
    low: float = -math.inf,
    high: float = math.inf,
    kind: Kind = "published",
    if_not: str = UNEXPLAINED,
    unsure: str = "",
) -> Claim:
    """Every one of these named values, each with its error, lies between two bounds.

    The row shows the value that decides: the one with the fewest errors to spare.
    """
    ends = [f"{word} {end:g}" for word, end in (("above", low), ("below", high)) if math.isfinite(end)]

    def to_spare(name: str) -> float:
        value, error = values[name]
        room = min(value - low, high - value)
        # Without an error a value settles nothing, as if it lay on the bound.
        return 0.0 if math.isnan(room + error) else room / max(error, 1e-300)

    value, error = values[min(values, key=to_spare)]
    if math.isnan(value + error):
        unsure = unsure or in_our_set_up("this run is too small to give the result an error")
    subject = "each" if len(values) > 1 else "it"
    if len(values) > 1:
        listed = ", ".join(f"{name} {mean:.3g} ± {sd:.2g}" for name, (mean, sd) in values.items())
        statement = f"{statement} Here: {listed}."
    return judged(
        id,
        statement,
        published=published,
        reproduced=value,
        error=None if math.isnan(error) else error,
        rule=f"{subject} is {' and '.join(ends)}, by over {ERRORS_ALLOWED} errors",
        holds=low < value < high,
        kind=kind,
        if_not=if_not,
        unsure=unsure or too_close(value, error, low) or too_close(value, error, high),
    )


def not_checkable(
    id: str,
    statement: str,
    *,
    published: float | str,
    reason: str,
    reproduced: float | str | None = None,
    error: float | None = None,
    kind: Kind = "published",
) -> Claim:
    """`reason` comes from `in_the_paper` or `in_our_set_up`."""
    return Claim(id, statement, published, reproduced, error, "not checkable", kind, reason)


def write_claims(study: str, claims: Iterable[Claim], path: PathLike) -> None:
    rows = [
        [
            c.id,
            study,
            c.claim,
            _text(c.published, 6),
            _text(c.reproduced, 4),
            _text(c.error, 2),
            c.verdict,
            c.kind,
            c.reason,
        ]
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
