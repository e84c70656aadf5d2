"""The statements of Cicchini 2025, and of the two papers that it weighs. None of them prints a number."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecosemble.papers.claims import (
    ERRORS_ALLOWED,
    UNEXPLAINED,
    Claim,
    bounded,
    in_our_set_up,
    in_the_paper,
    judged,
    not_checkable,
)
from ecosemble.papers.diversity_stability.counts import difference, rows_of

_HALVES = "in the larger half of the sizes, minus that in the smaller half"
# A smaller change in a share would not show on an axis from 0 to 1.
_VISIBLE = 0.02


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
            in_the_paper("Eq. 3 subtracts z, which is drawn negative, so death becomes growth"),
        ),
        _beats(
            "printed_jacobian",
            "with the Jacobian of Eq. 12, as printed",
            rows_of(counts, "uniform", "printed_jacobian"),
            classic,
            in_the_paper("Eq. 12 has the factor (k − 1) twice, which makes the diagonal positive"),
        ),
        _jaggedness(sublinear, rows_of(fewer, "uniform", "sublinear")),
        _trend(
            "feasible_and_stable_diverge",
            "The shares of feasible and of stable sublinear systems diverge as diversity grows.",
            sublinear,
            rises=True,
            outcome=("unstable", "The share of the draws that are feasible but unstable"),
            if_not=in_our_set_up(
                "we count a root only if its residual is small, and find few unstable ones. The report "
                "stops on a small step alone, and itself suspects false roots"
            ),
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
    """The statement names no cap, so it counts once, in the setting that it is about. Each cap has a row."""
    measure = (
        "the share of draws that lose a species at the largest size, minus the least in the smaller half of "
        "the sizes."
    )
    id = "capped_growth_loses_species"
    statement = (
        "With per-capita growth capped at low abundance, diversity leads to extinctions in Hatton's setting "
        f"(Aguadé-Gorgorió et al. 2025): {measure}"
    )
    rises = {setting: _rises_in_loss(rows_of(counts, setting, "capped")) for setting in ("hatton", "uniform")}
    if rises["hatton"]:
        values = {f"cap {cap:g}:": rise for cap, rise in rises["hatton"].items()}
        yield bounded(id, statement, published="rises", values=values, low=_VISIBLE)
    else:
        reason = in_our_set_up("no cap was run at two sizes or more")
        yield not_checkable(id, statement, published="rises", reason=reason)
    for setting, name in (("hatton", "In Hatton's setting"), ("uniform", "Under uniform priors")):
        for cap, rise in rises[setting].items():
            yield bounded(
                f"{id}_{cap:g}" if setting == "hatton" else f"{id}_uniform_{cap:g}",
                f"{name}, with our cap of {cap:g}: {measure}",
                published="",
                values={"": rise},
                low=_VISIBLE,
                kind="ours",
                if_not=in_our_set_up("this cap takes no more species at the largest size that was run"),
            )


def _rises_in_loss(capped: pd.DataFrame) -> dict[float, tuple[float, float]]:
    """From the trough, since a few of Hatton's competitors exclude each other with or without a cap."""
    rises = {}
    for cap, rows in capped.sort_values("size").groupby("cap_below"):
        counts = rows[["loses_species", "draws"]].to_numpy()
        if len(counts) > 1:
            least = min(counts[: len(counts) // 2], key=lambda row: row[0] / row[1])
            rises[cap] = difference(*counts[-1], *least)
    return rises


def _trend(
    id: str,
    statement: str,
    rows: pd.DataFrame,
    rises: bool,
    outcome: tuple[str, str] = ("coexists", "The share that coexist"),
    if_not: str = UNEXPLAINED,
) -> Claim:
    columns, published = [outcome[0], "draws"], "rises" if rises else "falls"
    if len(rows) < 2:
        reason = in_our_set_up("it needs two sizes or more")
        return not_checkable(id, statement, published=published, reason=reason)
    larger = rows["size"] > rows["size"].median()
    gap = difference(*rows.loc[larger, columns].sum(), *rows.loc[~larger, columns].sum())
    low, high = (_VISIBLE, np.inf) if rises else (-np.inf, -_VISIBLE)
    statement = f"{statement} {outcome[1]} {_HALVES}."
    return bounded(id, statement, published=published, values={"": gap}, low=low, high=high, if_not=if_not)


def _beats(
    id: str, reading: str, rows: pd.DataFrame, classic: pd.DataFrame, if_not: str = UNEXPLAINED
) -> Claim:
    statement = (
        f"Under uniform priors, sublinear systems coexist more often than Lotka-Volterra's, {reading}: "
        "the difference of the shares, over all sizes."
    )
    if rows.empty:
        reason = in_our_set_up("none of the variants' sizes was run")
        return not_checkable(id, statement, published="higher", reason=reason)
    columns = ["coexists", "draws"]
    alike = classic[classic["size"].isin(rows["size"])]
    gap = difference(*rows[columns].sum(), *alike[columns].sum())
    return bounded(id, statement, published="higher", values={"": gap}, low=_VISIBLE, if_not=if_not)


def _jaggedness(many: pd.DataFrame, few: pd.DataFrame) -> Claim:
    """The bend of a curve at each size, squared, has a mean of 6 binomial variances if it is all noise."""
    id, statement = "jaggedness_is_noise", "The sublinear curve is jagged only for want of draws."
    share = many["stable"].to_numpy() / many["draws"].to_numpy()
    local = (share[:-2] + share[1:-1] + share[2:]) / 3
    sizes = many["size"].to_numpy()
    usable = (sizes[2:] - sizes[:-2] == 2) & (local > 0.05) & (local < 0.95)
    if usable.sum() < 10:
        reason = in_our_set_up("it needs ten consecutive sizes with shares between 0.05 and 0.95")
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
