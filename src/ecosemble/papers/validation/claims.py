"""Our own aims for forecasts of real data. The rules were fixed before the held-out data were scored.

Each is judged on these very data. Its error, clustered by community, plot or stock, says how far the result
might differ on others.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import MEAN, OURS, RANDOM_WALK, mean_with_clustered_error
from ecosemble.papers.claims import Claim, in_our_set_up, judged, not_checkable
from ecosemble.papers.validation import tasks as t
from ecosemble.papers.validation.jars import NO_CHANGE, UNTOUCHED

COVERAGE = (0.85, 0.95)

_NO_DATA = in_our_set_up("the data are not supplied; set outside_data")
_TUNED = in_our_set_up(f"this run lacks one of the temperatures {UNTOUCHED}, on which nothing was tuned")


class Aim(NamedTuple):
    task: str
    statement: str
    most: float  # that the score may be, or its ratio to the best baseline's
    baselines: tuple[str, ...] = ()
    score: Callable[[pd.DataFrame], pd.Series] = lambda table: table["crps"]


AIMS = [
    Aim(t.SIGNS, "From signs alone, the effects of an absence have a CRPS of at most 0.45.", 0.45),
    Aim(
        t.ONE_COMMUNITY,
        "From one community's series, their CRPS is at most that of no change.",
        1.0,
        (NO_CHANGE,),
    ),
    Aim(
        t.OTHER_COMMUNITIES,
        "From the other communities, their median errs by no more than ridge regression.",
        1.0,
        (t.RIDGE,),
        t.absolute_errors,
    ),
    Aim(
        t.LAST_SIX,
        "The CRPS of the last six samples is at most 90% of the random walk's.",
        0.9,
        (RANDOM_WALK,),
    ),
    Aim(
        t.PORTAL,
        "At Portal, the CRPS is at most that of the best baseline.",
        1.0,
        (RANDOM_WALK, MEAN, t.CONTROLS),
    ),
    Aim(
        t.NORTH_SEA,
        "In the North Sea, the CRPS is at most that of the best baseline.",
        1.0,
        (RANDOM_WALK, MEAN, "simulators_mean"),
    ),
]


def validation_claims(tasks: t.Tasks) -> Iterator[Claim]:
    for aim in AIMS:
        covers = f"{t.TASKS[aim.task]}. The 90% intervals hold about 90% of the values."
        if aim.task not in tasks:
            yield not_checkable(
                f"{aim.task}_score", aim.statement, published=aim.most, reason=_NO_DATA, kind="ours"
            )
            yield not_checkable(f"{aim.task}_coverage", covers, published=0.9, reason=_NO_DATA, kind="ours")
            continue
        table, unsure = tasks[aim.task], ""
        # Nothing was tuned for the task of one community.
        if "temperature" in table and aim.task != t.ONE_COMMUNITY:
            unsure = "" if set(UNTOUCHED) <= set(table["temperature"]) else _TUNED
            table = table if unsure else t.untouched(table)
        yield _score_claim(aim, table, unsure)
        ours = table[table["method"] == OURS]
        share, error = mean_with_clustered_error(ours["covered"].to_numpy(float), list(ours["cluster"]))
        yield judged(
            f"{aim.task}_coverage",
            covers,
            published=0.9,
            reproduced=share,
            error=error,
            rule=f"the share is from {COVERAGE[0]:g} to {COVERAGE[1]:g}",
            holds=COVERAGE[0] <= share <= COVERAGE[1],
            kind="ours",
            if_not=in_our_set_up(f"the intervals are too {'narrow' if share < COVERAGE[0] else 'wide'}"),
            unsure=unsure,
        )


def _score_claim(aim: Aim, table: pd.DataFrame, unsure: str) -> Claim:
    """Every method has the same rows, in the same order."""
    scores = {str(method): aim.score(own).to_numpy() for method, own in table.groupby("method")}
    ours, clusters = scores[OURS], list(table.loc[table["method"] == OURS, "cluster"])
    best = min(aim.baselines, key=lambda method: scores[method].mean(), default=None)
    theirs = scores[best] if best else np.ones(len(ours))
    value = ours.mean() / theirs.mean()
    error = mean_with_clustered_error(ours - value * theirs, clusters)[1] / theirs.mean()
    here = f" Here: {ours.mean():.3f} against {theirs.mean():.3f} ({t.METHODS[best]})." if best else ""
    return judged(
        f"{aim.task}_score",
        aim.statement + here,
        published=aim.most,
        reproduced=value,
        error=None if math.isnan(error) else error,
        rule=f"{'the ratio' if best else 'it'} is at most {aim.most:g}",
        holds=value <= aim.most,
        kind="ours",
        if_not=in_our_set_up(
            f"a baseline wins ({t.METHODS[best]})" if best and value > 1 else "the aim is missed"
        ),
        unsure=unsure,
    )
