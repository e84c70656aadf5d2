"""The statements of Cicchini 2025, and of the two papers that it weighs. None of them prints a number."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecosemble.papers.claims import ERRORS_ALLOWED, Claim, judged, not_checkable
from ecosemble.papers.diversity_stability.counts import difference, rows_of

_HALVES = "in the larger half of the sizes, minus that in the smaller half,"


def diversity_claims(counts: pd.DataFrame, fewer: pd.DataFrame, false_equilibria: int) -> list[Claim]:
    """`fewer` holds the counts of the first tenth of the draws."""
    sublinear, classic = rows_of(counts, "uniform", "sublinear"), rows_of(counts, "uniform", "lotka_volterra")
    return [
        _trend(
            "hatton_sublinear_rises",
            "In Hatton's setting, diversity makes stable coexistence more likely under sublinear growth.",
            rows_of(counts, "hatton", "sublinear"),
            rises=True,
        ),
        _trend(
            "hatton_logistic_falls",
            "In Hatton's setting, diversity makes stable coexistence less likely under logistic growth.",
            rows_of(counts, "hatton", "lotka_volterra"),
            rises=False,
        ),
        _trend(
            "uniform_sublinear_falls",
            "Under uniform priors, diversity makes stable coexistence less likely under sublinear growth.",
            sublinear,
            rises=False,
        ),
        _trend(
            "uniform_lotka_volterra_falls",
            "Under uniform priors, diversity makes stable coexistence less likely under Lotka-Volterra.",
            classic,
            rises=False,
        ),
        _beats("sublinear_beats_lotka_volterra", "with the corrected equations", sublinear, classic),
        _beats(
            "printed_death_rate",
            "with Eq. 3 and z from U(-3, -1), as printed",
            rows_of(counts, "uniform", "printed_death"),
            classic,
        ),
        _beats(
            "printed_jacobian",
            "with the Jacobian of Eq. 12, as printed",
            rows_of(counts, "uniform", "printed_jacobian"),
            classic,
        ),
        _jaggedness(sublinear, rows_of(fewer, "uniform", "sublinear")),
        _trend(
            "feasible_and_stable_diverge",
            "The shares of feasible and of stable sublinear systems diverge as diversity grows.",
            sublinear,
            rises=True,
            outcome=("unstable", "draws", "the share of the draws that are feasible but unstable"),
        ),
        judged(
            "false_equilibria",
            "Newton's method can find an equilibrium of a system whose abundances go on to diverge.",
            published="one example",
            reproduced=false_equilibria,
            error=false_equilibria**0.5,
            rule="at least one draw under uniform priors has a root, yet explodes",
            holds=false_equilibria > 0,
        ),
        *_capped(counts),
    ]


def _capped(counts: pd.DataFrame) -> Iterator[Claim]:
    """A few competitors exclude each other with or without a cap, so only the cap's own toll is counted.

    The statement names no cap, so each is judged.
    """
    capped, free = rows_of(counts, "hatton", "capped"), rows_of(counts, "hatton", "sublinear")
    statement = (
        "With per-capita growth capped at low abundance, diversity leads to extinctions "
        "(Aguadé-Gorgorió et al. 2025)."
    )
    if capped.empty:
        yield not_checkable(
            "capped_growth_loses_species", statement, published="rises", reason="no cap was run"
        )
    for cap, rows in capped.groupby("cap_below"):
        settled = rows["size"].map(free.set_index("size")["settles"])
        yield _trend(
            f"capped_growth_loses_species_{cap:g}",
            statement,
            rows.assign(settled=settled, lost=(settled - rows["settles"]).clip(lower=0))[settled > 0],
            rises=True,
            outcome=(
                "lost",
                "settled",
                f"in Hatton's setting, the share of the coexistence that a cap of {cap:g} removes",
            ),
        )


def _trend(
    id: str,
    statement: str,
    rows: pd.DataFrame,
    rises: bool,
    outcome: tuple[str, str, str] = ("coexists", "draws", "the share that coexist"),
) -> Claim:
    hits, among, words = outcome
    published = "rises" if rises else "falls"
    if len(rows) < 2:
        return not_checkable(id, statement, published=published, reason="it needs two sizes or more")
    larger = rows["size"] > rows["size"].median()
    gap, error = difference(*rows.loc[larger, [hits, among]].sum(), *rows.loc[~larger, [hits, among]].sum())
    return judged(
        id,
        statement,
        published=published,
        reproduced=gap,
        error=error,
        rule=f"{words} {_HALVES} is more than {ERRORS_ALLOWED} errors {'above' if rises else 'below'} 0",
        holds=(gap if rises else -gap) > ERRORS_ALLOWED * error,
    )


def _beats(id: str, reading: str, rows: pd.DataFrame, classic: pd.DataFrame) -> Claim:
    statement = (
        f"Under uniform priors, sublinear systems coexist more often than Lotka-Volterra's, {reading}."
    )
    if rows.empty:
        return not_checkable(id, statement, published="higher", reason="none of the variants' sizes was run")
    columns = ["coexists", "draws"]
    alike = classic[classic["size"].isin(rows["size"])]
    gap, error = difference(*rows[columns].sum(), *alike[columns].sum())
    return judged(
        id,
        statement,
        published="higher",
        reproduced=gap,
        error=error,
        rule=f"the difference of the shares, over all sizes, is more than {ERRORS_ALLOWED} errors above 0",
        holds=gap > ERRORS_ALLOWED * error,
    )


def _jaggedness(many: pd.DataFrame, few: pd.DataFrame) -> Claim:
    """The bend of a curve at each size, squared, has a mean of 6 binomial variances if it is all noise."""
    id, statement = "jaggedness_is_noise", "The sublinear curve is jagged only for want of draws."
    share = many["stable"].to_numpy() / many["draws"].to_numpy()
    local = (share[:-2] + share[1:-1] + share[2:]) / 3
    sizes = many["size"].to_numpy()
    usable = (sizes[2:] - sizes[:-2] == 2) & (local > 0.05) & (local < 0.95)
    if usable.sum() < 10:
        reason = "it needs ten consecutive sizes with shares between 0.05 and 0.95"
        return not_checkable(id, statement, published=1, reason=reason)
    variance = 6 * (local * (1 - local))[usable]
    few_ratio, ratio = (
        float(np.mean(np.diff(rows["stable"], 2)[usable] ** 2 / variance) / rows["draws"].iloc[0])
        for rows in (few, many)
    )
    # Neighbouring bends share points, and are correlated by -2/3 and 1/6.
    error = (2 * (1 + 2 * (4 / 9 + 1 / 36)) / usable.sum()) ** 0.5
    return judged(
        id,
        statement,
        published=1,
        reproduced=ratio,
        error=error,
        rule=f"its mean squared second difference, over that of binomial noise, is within {ERRORS_ALLOWED} "
        f"errors of 1, both with all draws and with a tenth of them (there {few_ratio:.2f})",
        holds=max(abs(ratio - 1), abs(few_ratio - 1)) <= ERRORS_ALLOWED * error,
    )
