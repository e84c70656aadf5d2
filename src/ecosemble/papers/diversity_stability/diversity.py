"""The chunks of the diversity sweep: which models are tried on which draws."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.diversity_stability.coexistence import (
    Verdicts,
    judge_by_rate_jacobian,
    judge_lotka_volterra,
    judge_sublinear,
)
from ecosemble.papers.diversity_stability.communities import SETTINGS, Communities, Setting, draw_communities
from ecosemble.papers.diversity_stability.outcomes import Series
from ecosemble.progress import log

# Given a few draws, yields the name, the cap and the verdicts of each model.
Judge = Callable[[Communities], Iterator[tuple[str, float, Verdicts]]]
# The settings to run at one size. With caps, a setting's capped and misprinted variants run as well.
Plan = Mapping[str, Sequence[float] | None]


def sweep_sizes(sizes: range, draws: range, seed: int, plans: Mapping[int, Plan]) -> list[Series]:
    def one_size(size: int) -> list[Series]:
        log.info(f"{size} species")
        return sweep_size(size, draws, seed, plans[size])

    return [series for found in resumed_map("sizes", one_size, sizes) for series in found]


def sweep_size(size: int, draws: range, seed: int, plan: Plan | None) -> list[Series]:
    """Both models in each setting. Without a plan, both settings and no variants."""
    series = []
    for name, caps in (plan or dict.fromkeys(SETTINGS)).items():
        series += _run(SETTINGS[name], size, draws, seed, _models(SETTINGS[name], caps))
    return series


def sweep_interactions(
    size: int, draws: range, seed: int, means: Sequence[float], spreads: Sequence[float]
) -> list[Series]:
    """The sublinear model in both settings, with other means and spreads of the interactions."""
    cells = [
        replace(setting, mean=float(mean), spread=float(spread))
        for setting, mean, spread in product(SETTINGS.values(), means, spreads)
    ]
    return resumed_map("interactions", lambda cell: sublinear_series(cell, size, draws, seed), cells)


def sublinear_series(setting: Setting, size: int, draws: range, seed: int) -> Series:
    def judge(drawn: Communities) -> Iterator[tuple[str, float, Verdicts]]:
        yield "sublinear", 0.0, judge_sublinear(drawn, setting.exponent)

    return _run(setting, size, draws, seed, judge)[0]


def _models(setting: Setting, caps: Sequence[float] | None) -> Judge:
    k = setting.exponent

    def judge(drawn: Communities) -> Iterator[tuple[str, float, Verdicts]]:
        corrected = judge_sublinear(drawn, k)
        yield "sublinear", 0.0, corrected
        yield "lotka_volterra", 0.0, judge_lotka_volterra(drawn)
        for cap in caps or ():
            yield "capped", float(cap), judge_sublinear(drawn, k, cap)
        if caps is not None and setting.name == "uniform":
            yield "printed_death", 0.0, judge_sublinear(drawn._replace(death=-drawn.death), k)
            yield "printed_jacobian", 0.0, judge_by_rate_jacobian(drawn, k, corrected, (k - 1) ** 2)
            yield "rate_jacobian", 0.0, judge_by_rate_jacobian(drawn, k, corrected, k - 1)

    return judge


def _run(setting: Setting, size: int, draws: range, seed: int, judge: Judge) -> list[Series]:
    parts: dict[tuple[str, float], list[Verdicts]] = {}
    for drawn in draw_communities(setting, size, draws, seed):
        for model, cap, verdicts in judge(drawn):
            parts.setdefault((model, cap), []).append(verdicts)
    return [
        Series(
            setting.name,
            model,
            size,
            setting.mean,
            setting.spread,
            cap,
            draws.start,
            np.concatenate([block.root for block in blocks]),
            np.concatenate([block.fate for block in blocks]),
        )
        for (model, cap), blocks in parts.items()
    ]
