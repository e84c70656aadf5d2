"""Chances, changes and abundances as a page shows them."""

import math


def chance(value: float, error: float | None = None) -> str:
    """A chance is shown as 0% or 100% only if no member says otherwise."""
    if math.isnan(value):
        return "–"
    if 0 < value < 0.0005 or 0.9995 < value < 1:
        return "< 0.1%" if value < 0.5 else "> 99.9%"
    if value in (0, 1) or error is None:
        return f"{100 * value:.0f}%" if value in (0, 1) or 0.01 < value < 0.99 else f"{100 * value:.1f}%"
    return f"{100 * value:.1f} ± {max(100 * error, 0.1):.1f}%"


def change(value: float, error: float = 0.0) -> str:
    """A rise beyond threefold reads better as a factor."""
    if math.isnan(value):
        return "–"
    if value == 0:
        return "none"
    if value >= 2:
        if value > 10**6:
            return "× over a million"
        decimals = 1 if value < 30 else 0
        return f"× {1 + value:,.{decimals}f}" + (
            f" ± {max(error, 10**-decimals):,.{decimals}f}" if error else ""
        )
    decimals = 2 if abs(value) < 0.01 else 1
    spread = f" ± {max(100 * error, 10**-decimals):.{decimals}f}" if error else ""
    return f"{100 * value:+.{decimals}f}{spread}%".replace("-", "−")


def amount(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def rough_change(value: float) -> str:
    """For a sentence."""
    if value >= 2 or abs(value) < 0.1:
        return change(value)
    return f"{100 * value:+.0f}%".replace("-", "−")
