"""What an ensemble that was fitted to a series predicts for values of it: the next ones, and later ones."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ecosemble.actions.noise import Noise
from ecosemble.actions.simulate import simulate
from ecosemble.events.action import schedule_of
from ecosemble.events.kind import Step
from ecosemble.evidence.series import filtering
from ecosemble.evidence.series.evidence import OBSERVATION_ERROR, PROCESS_NOISE, Counts
from ecosemble.evidence.series.history import INSTANT, rounded, steps_after
from ecosemble.evidence.series.jumps import OUTLIER_FACTOR
from ecosemble.evidence.series.records import Records
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.sampling.draws import evenly_spaced
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.problem import Problem

# The members that predict, and the numbers that they may take in all.
_FEWEST_MEMBERS, _MOST_MEMBERS, _MOST_NUMBERS = 100, 1000, 3 * 10**6
# A member that explodes, or cannot be followed, is scored as this multiple of the species' mean.
EXPLODED_AT = 1e4
_LARGEST_COUNT = 1e15


class Predictor:
    """Evenly thinned members of an ensemble."""

    def __init__(self, problem: Problem, ensemble: Ensemble, values: int, threads: int | None) -> None:
        """`values` is how many it will be asked for."""
        self.problem, self.threads, self.seed = problem, threads, ensemble.seed
        self.counts = next(piece for piece in problem.evidence if isinstance(piece, Counts))
        wanted = min(max(_MOST_NUMBERS // values, _FEWEST_MEMBERS), _MOST_MEMBERS, len(ensemble))
        chosen = evenly_spaced(wanted, len(ensemble))
        self.members = ensemble.members(chosen)
        self.added = {name: ensemble.extra[name][chosen] for name in problem.added}
        self.parameters = np.hstack([self.members.parameters, *self.added.values()])

    def next_values(self) -> tuple[Floats, Floats]:
        """Draws of each fitted value given those before it, and its log score.

        The score is the term of WAIC (Watanabe 2010): it is lowered by what the fit gained from that value.
        """
        records, rng = self.counts.records, generator(self.seed, "next values")
        found = self.counts.filtered(
            self.problem.setting(), self.parameters, self.seed, self.threads
        ).predictions
        mean, variance, density = (
            found[..., k] for k in (filtering.MEAN, filtering.VARIANCE, filtering.DENSITY)
        )
        levels = mean + np.sqrt(variance.clip(0)) * rng.standard_normal(mean.shape)
        scores = logsumexp(density, axis=0) - np.log(len(density)) - density.var(axis=0)
        return self.measured(np.exp(levels.clip(max=600)), records.species, rng), scores

    def later_values(self, records: Records, origin: float, wanted: Ints) -> Floats:
        """Draws of these values of `records`, given those before `origin`. They must be `forecastable`."""
        past, sites = records.only((records.times < origin) & records.held), np.unique(records.site[wanted])
        seen, seed = past.ends[sites] > -np.inf, derived_seed(self.seed, "origin", origin)
        # A site with no values yet is empty.
        ends = np.where(past.ends > -np.inf, past.ends, rounded(origin - INSTANT))
        states = np.zeros((len(self.parameters), len(sites), self.problem.network.size))
        if seen.any():
            asked, setting = (sites[seen], ends[sites[seen]]), self.problem.setting()
            states[:, seen] = self.counts.filtered(
                setting, self.parameters, seed, self.threads, past, asked
            ).states
        out = np.empty((len(self.parameters), len(wanted)))
        for number, site in enumerate(sites.tolist()):
            own = np.flatnonzero(records.site[wanted] == site)
            times, which = np.unique(records.times[wanted[own]], return_inverse=True)
            steps = steps_after(records.sites[site].steps, ends[site])
            paths = self.followed(
                states[:, number], rounded(times - ends[site]), steps, derived_seed(seed, site)
            )
            out[:, own] = paths[:, which, records.species[wanted[own]]]
        return self.measured(out, records.species[wanted], generator(seed, "errors"))

    def followed(self, initial: Floats, times: Floats, steps: list[Step], seed: int) -> Floats:
        """Members × times × species, with process noise. The times count from `initial`.

        A past control holds a share of what there is when it begins, so each one starts a new leg.
        """
        out, state = np.empty((len(initial), len(times), initial.shape[1])), initial
        begins = sorted({0.0, *(step.at for step in steps if step.held.any() and step.at <= times[-1])})
        for start, end in pairwise([*begins, np.inf]):
            # What happens at a time shows in its values, and in the next leg only.
            inside, last = (start <= times) & (times < end), min(end, times[-1])
            ahead = [
                replace(step, at=max(step.at - INSTANT, 0.0), until=step.until - INSTANT)
                for step in steps_after(steps, start - INSTANT)
            ]
            schedule = schedule_of(
                [Step.nothing(state.shape[1]), *ahead],
                last - start + (INSTANT if end == np.inf else -INSTANT),
            )
            schedule = schedule._replace(at=rounded(schedule.at), own_units=True)
            grid = np.unique(rounded(np.concatenate([[start, last], times[inside]]) - start))
            noise = Noise(self.added[PROCESS_NOISE], derived_seed(seed, start))
            paths = np.concatenate(
                [
                    part.abundance
                    for part in simulate(self.members, state, grid, schedule, self.threads, noise)
                ]
            )
            out[:, inside], state = (
                paths[:, np.searchsorted(grid, rounded(times[inside] - start))],
                paths[:, -1],
            )
        return out

    def measured(self, abundance: Floats, species: Ints, rng: np.random.Generator) -> Floats:
        """What would be written down: members × values, of these species."""
        records, ceiling = self.counts.records, EXPLODED_AT * self.counts.measured.abundance[species]
        odd = np.where(rng.random(abundance.shape) < records.outliers, OUTLIER_FACTOR, 1.0)
        errors = self.added[OBSERVATION_ERROR][:, species] * odd * rng.standard_normal(abundance.shape)
        values = np.fmin(abundance, ceiling) * np.exp(errors)
        counted = records.counted[species]
        values[:, counted] = rng.poisson(values[:, counted].clip(max=_LARGEST_COUNT))
        return values


def on_log_scale(records: Records, values: Floats, species: Ints) -> Floats:
    """As `Records.logs`.

    A forecast of an extinction is scored as a hundred-millionth of the least value seen.
    """
    least = records.values[records.values > 0].min() / EXPLODED_AT**2
    return np.log(np.maximum(values, np.maximum(records.floors[species], least)))


def values_table(records: Records, names: tuple[str, ...]) -> pd.DataFrame:
    """With the column `observed` on the scale of the scores."""
    sites = np.array([site.name for site in records.sites], object)
    columns = {
        "species": np.array(names, object)[records.species],
        "site": sites[records.site],
        "time": records.times,
    }
    return pd.DataFrame(columns | {"value": records.values, "observed": records.logs})
