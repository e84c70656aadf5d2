"""The effects of an absence among the ciliates, forecast from the signs of their web alone."""

import numpy as np
import pandas as pd

from ecosemble.actions.simulate import simulate
from ecosemble.analysis.scores import OURS, scored
from ecosemble.events.action import schedule_of
from ecosemble.events.kind import Step
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.validation.jars import NAMES, SETTLED_DAYS, Effects, no_change
from ecosemble.papers.validation.tasks import WITHOUT_ERROR
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

# An observed effect is a difference of means over two or three jars, so it has an error of its own: a Laplace
# distribution of this scale, which was chosen on the tuning temperatures.
ERROR_OF_EFFECT = 0.35


def changes_from_signs(richness: int, size: int, seed: int, threads: int | None) -> Floats:
    """Each model's change of one competitor's mean log abundance, once another is gone."""
    network = Network(NAMES[:richness], -np.ones((richness, richness), int))
    study = read_study(
        {"network": network, "priors": {"kind": "balanced"}, "size": size, "seed": seed, "time_unit": "days"}
    )
    ensemble, step = sample_candidate(study, study.candidates[0], threads), Step.nothing(richness)
    step.factors[0], today = 0.0, ensemble.extra["today"]
    times = np.append(0.0, SETTLED_DAYS)
    paths = simulate(ensemble.members(), today, times, schedule_of([step], times[-1]), threads)
    later = np.concatenate([part.abundance[:, 1:, 1] for part in paths])
    changes = np.log(later.clip(1e-300)).mean(axis=1) - np.log(today[:, 1])
    return np.asarray(changes[np.isfinite(changes)])


def score_signs(effects: Effects, size: int, seed: int, threads: int | None) -> pd.DataFrame:
    """The species are alike in their signs, so the forecast depends only on how many there are."""
    parts = []
    for richness, rows in effects.table.groupby(effects.table["community"].str.count(" ") + 1):
        own_seed = derived_seed(seed, "signs", str(richness))
        changes = changes_from_signs(int(str(richness)), size, own_seed, threads)
        seen = changes + generator(own_seed, "error").laplace(0.0, ERROR_OF_EFFECT, len(changes))
        parts += [
            scored(rows, name, np.tile(draws[:, None], len(rows)))
            for name, draws in ((OURS, seen), (WITHOUT_ERROR, changes))
        ]
        parts.append(no_change(rows))
    return pd.concat(parts, ignore_index=True)
