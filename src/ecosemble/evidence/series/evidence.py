"""The series as a piece of evidence."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.member import new_member
from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.dynamics.models.sublinear import SublinearWeb
from ecosemble.evidence.constraints import Limits
from ecosemble.evidence.kind import Evidence, EvidenceKind, Known, Setting, Stage
from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.filtering import Filter, likelihood_of, run_filter
from ecosemble.evidence.series.history import history_of
from ecosemble.evidence.series.motion import rows_of_step
from ecosemble.evidence.series.records import Records
from ecosemble.evidence.series.schema import series_schemas
from ecosemble.evidence.series.timeline import Timeline, timeline_of
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.numerics.streams import generator
from ecosemble.numerics.threads import chunks, in_threads
from ecosemble.priors.prior import Measured

PROCESS_NOISE, OBSERVATION_ERROR = "process_noise", "observation_error"

# Each noise has a uniform prior, up to this multiple of what would explain all the changes by itself.
_MOST_NOISE = 2.0
_LEAST_ERROR = 0.01
# A site's tape has room for so many steps in all, and so many more for each of its moments.
_STEPS, _STEPS_PER_MOMENT = 4000, 12
_FEW_VALUES = 300
_MEMBERS_PER_CHUNK = 50


class Filtered(NamedTuple):
    """Each array begins with the members."""

    predictions: Floats  # × values × (MEAN, VARIANCE, DENSITY). Empty unless they were asked for
    states: Floats  # × the states asked for × species: one draw of the abundances


@dataclass(frozen=True)
class Counts(Evidence):
    order, ends_today = 40, True

    records: Records
    measured: Measured
    starts: tuple[int, ...] = (0,)
    sentences: tuple[str, ...] = ()

    def words(self) -> list[str]:
        return list(self.sentences)

    def own_parameters(self) -> dict[str, Limits]:
        seen = ~np.isnan(self.measured.abundance)
        return {
            PROCESS_NOISE: Limits(np.zeros(seen.size), _MOST_NOISE * self.measured.jitter),
            OBSERVATION_ERROR: Limits(seen * _LEAST_ERROR, seen * _MOST_NOISE * self.measured.spread),
        }

    def absences(self) -> Bools:
        times = self.records.times
        histories = (history_of(site, times.min(), times.max()) for site in self.records.sites)
        return ~np.all([history.alive.all(axis=0) for history in histories], axis=0)

    def stages(self, setting: Setting) -> list[Stage]:
        obstacle = (
            "none could be followed through the series, as they explode or change far faster than it does"
        )
        return [
            Stage(likelihood_of(self.filter(setting, timeline_of(self.records))), obstacle, likelihood=True)
        ]

    def filter(self, setting: Setting, timeline: Timeline, stride: float | None = None) -> Filter:
        network, size, seen = setting.network, setting.network.size, ~np.isnan(self.measured.abundance)
        typical = np.ones(size) if setting.prior.typical is None else setting.prior.typical
        centre = np.log(np.where(seen, self.measured.abundance, typical))
        spread = np.where(seen, np.maximum(2 * self.measured.spread, 1.0), 1.0)
        moments, held = np.diff(timeline.site_starts), timeline.species[:, 0]
        readings = np.diff(timeline.moments[timeline.site_starts, 0])
        rows = (
            np.array([rows_of_step(count) for count in held]) * (_STEPS + _STEPS_PER_MOMENT * moments)
            + 2 * readings
        )
        dynamics = w.Dynamics(
            _form_of(setting.model),
            new_member(network, setting.model),
            network.link_index,
            np.zeros((size, size)),
            np.zeros(size),
            np.zeros(size),
            np.zeros((size, size)),
        )
        return Filter(
            timeline,
            dynamics,
            w.new_workspace(int(held.max()), len(timeline.gaps), int(rows.max())),
            np.array([centre, spread**2]),
            float(self.records.outliers),
            stride or _stride(len(self.records.values), dynamics.form),
            setting.places[PROCESS_NOISE].start,
            np.zeros((len(timeline.readings), 3)),
            np.zeros((timeline.moments[:, -1].max() + 1, size + 1, size)),
        )

    def filtered(
        self,
        setting: Setting,
        parameters: Floats,
        seed: int,
        threads: int | None,
        records: Records | None = None,
        states: tuple[Ints, Floats] | None = None,
    ) -> Filtered:
        """With `states`, a draw of those; else the predictions. NaN for a member that cannot be followed."""
        timeline, size = timeline_of(records or self.records, states), setting.network.size
        predictions = np.full((len(parameters), 0 if states else len(timeline.readings), 3), np.nan)
        drawn = np.full((len(parameters), len(states[0]) if states else 0, size), np.nan)

        def work(part: slice) -> None:
            series, rng = self.filter(setting, timeline), generator(seed, "states", part.start)
            likelihood = likelihood_of(series)
            for member in range(part.start, part.stop):
                if run_filter(likelihood, np.ascontiguousarray(parameters[member]), np.zeros(0)) == -np.inf:
                    continue
                if states:
                    drawn[member] = _drawn(series.states, rng)
                else:
                    predictions[member] = series.predictions

        in_threads(work, chunks(len(parameters), _MEMBERS_PER_CHUNK), threads)
        return Filtered(predictions, drawn)

    def last_states(self, setting: Setting, parameters: Floats, seed: int, threads: int | None) -> Floats:
        """The members are dealt out among the sites that today stands for."""
        out, turn = np.empty((len(parameters), setting.network.size)), len(self.starts)
        for number, site in enumerate(self.starts[: len(out)]):
            own, wanted = (
                self.records.only(self.records.site == site),
                (np.array([site]), self.records.ends[[site]]),
            )
            out[number::turn] = self.filtered(
                setting, parameters[number::turn], seed + site, threads, own, wanted
            ).states[:, 0]
        return out


def _stride(values: int, form: int) -> float:
    """Long steps leave small jumps in the likelihood, on which NUTS can trip.

    A short series needs short steps, since its posterior reaches far, and can afford them.
    """
    shortest = 0.4 if form == w.ANY_MODEL else 0.25
    return float(np.clip(0.25 * (values / _FEW_VALUES) ** 0.5, shortest, 0.8))


def _form_of(model: ModelKind) -> int:
    forms = {"abundance": w.LINEAR, "log abundance": w.LOG_LINEAR, None: w.ANY_MODEL}
    return w.SUBLINEAR if model.build is SublinearWeb else forms[model.linear_in]


def _drawn(states: Floats, rng: np.random.Generator) -> Floats:
    """By eigenvectors, since a species that was just released, or is not there, has no variance."""
    variances, axes = np.linalg.eigh(states[:, :-1])
    along = np.sqrt(variances.clip(0)) * rng.standard_normal(variances.shape)
    return np.exp(states[:, -1] + np.einsum("sij,sj->si", axes, along))


def _read(known: Known) -> list[Evidence]:
    if known.series is None:
        return []
    fitted = known.series.fitted
    return [Counts(fitted, fitted.measured(), known.series.starts, known.series.words)]


KIND = EvidenceKind("series", series_schemas, _read)
