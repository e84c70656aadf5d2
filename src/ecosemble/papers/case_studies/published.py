"""What Vollert, Drovandi & Adams 2024 report. These values are compared with, and never set, a result."""

from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float  # on 12 cores
    evaluations: float


class Case(NamedTuple):
    title: str
    parameters: int
    connectance: float
    connectance_rounding: float
    models: int
    rejection: Cost
    smc: Cost


# The reef's rejection costs are orders of magnitude, which the paper estimates from 20 models.
CASES = {
    "semiarid": Case("Semiarid Australia", 33, 0.39, 0.005, 10_000, Cost(5.9, 8.7e4), Cost(32.4, 10.3e4)),
    "phillip_island": Case(
        "Phillip Island", 110, 0.18, 0.005, 100_000, Cost(9.3e6, 5.8e10), Cost(2.1e4, 7.8e7)
    ),
    "reef": Case("Great Barrier Reef", 118, 0.4, 0.05, 100_000, Cost(1e10, 1e13), Cost(7.6e4, 1.5e8)),
}

RECONSTRUCTED = "The signs of the reef's links are a model-labelled reconstruction."


def caveat(network: str) -> str:
    """What must be said wherever this network's results are shown."""
    return RECONSTRUCTED if network == "reef" else ""
