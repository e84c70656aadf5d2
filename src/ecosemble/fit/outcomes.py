"""How an attempt to solve the dynamics can end. Every fit counts these."""

from ecosemble.numerics.kernels import Ints

# REFUTED: the steady-state shortcut gave an answer that full integration did not confirm.
SOLVED, EXTINCT, UNSTEADY, FAILED, REFUTED = range(5)
OUTCOMES = ("solved", "extinct", "unsteady", "failed", "refuted")

EXTINCTION_THRESHOLD = 1e-6


def named_counts(tally: Ints) -> dict[str, int]:
    return dict(zip(OUTCOMES, map(int, tally), strict=True))
