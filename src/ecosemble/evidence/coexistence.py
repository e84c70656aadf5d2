"""Some species coexist: they have an equilibrium within limits, and it is stable."""

from dataclasses import dataclass

import numpy as np

from ecosemble.dynamics.member import new_member
from ecosemble.dynamics.steady_state import steady_work
from ecosemble.errors import InputError, SamplingError
from ecosemble.evidence import equilibrium_tests as tests
from ecosemble.evidence.constraints import Constraints, Limits, checked_among, ranges_in_words
from ecosemble.evidence.kind import Evidence, EvidenceKind, Known, Setting, Stage
from ecosemble.evidence.reach import check_reach, web_and_ranges
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import listed, mask
from ecosemble.network.network import Network
from ecosemble.network.parts import parameters_among, web_among
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.priors.box import reach_of


@dataclass(frozen=True)
class Coexistence(Evidence):
    order = 10

    present: Bools
    limits: Limits | None  # on the equilibrium of the whole network. Without any, it need not be positive
    stable: bool = True
    label: str = "the web"
    further_words: tuple[str, ...] = ()

    @property
    def limited(self) -> bool:
        return self.limits is not None and bool(
            self.limits.lower.any() or np.isfinite(self.limits.upper).any()
        )

    def words(self) -> list[str]:
        subject = self.label[0].upper() + self.label[1:]
        return [f"{subject} has a stable equilibrium with all of its species.", *self.further_words]

    def adjectives(self) -> list[str]:
        parts = {
            "feasible": self.limits is not None,
            "equilibrium-bounded": self.limited,
            "stable": self.stable,
        }
        return [word for word, holds in parts.items() if holds]

    def absences(self) -> Bools:
        return ~self.present

    def stages(self, setting: Setting) -> list[Stage]:
        network, model, equilibrium = setting.network, setting.model, setting.equilibrium(self.present)
        feasibility: tuple[object, ...]
        stability: tuple[object, ...]
        if model.linear_in:
            web, places = self.linear_web(network), parameters_among(network, self.present)
            values, logarithmic = np.zeros(len(places)), model.linear_in != "abundance"
            feasibility = tests.LinearFeasibility(web, places, values, logarithmic, self.stable, equilibrium)
            stability = tests.LinearStability(web, values)
        else:
            member, work = new_member(network, model, ~self.present), steady_work(network, model)
            feasibility = tests.Feasibility(member, work, *self._bounds(), equilibrium)
            stability = tests.Stability(member, work, equilibrium)
        states = dict.fromkeys(
            ["equilibrium", "today"] if (self.present == setting.today).all() else [], equilibrium
        )
        wanted, summed = (
            "within its limits" if self.limited else "with all of its species",
            model.linear_in == "abundance",
        )
        return [
            Stage(
                feasibility,
                f"{self.label} never had an equilibrium {wanted}",
                cheap=True,
                summed=summed,
                states=states,
            ),
            Stage(stability, f"{self.label} was never stable", cheap=True, summed=summed),
        ][: 1 + self.stable]

    def linear_web(self, network: Network) -> tests.LinearWeb:
        return tests.linear_web(
            web_among(network, self.present), *(side[self.present] for side in self._bounds())
        )

    def _bounds(self) -> Limits:
        return self.limits or Limits(np.full(self.present.size, -np.inf), np.full(self.present.size, np.inf))

    def check(self, setting: Setting) -> None:
        network, model, size = setting.network, setting.model, setting.network.size
        if model.needs_positive_growth and setting.prior.transform is None:
            declining = self.present & (reach_of(setting.prior.box)[1][:size] <= 0)
            if declining.any():
                raise InputError(
                    f"priors: in {model.title}, growth is the fastest that a species can grow when well "
                    f"fed, so {listed(network, declining)} cannot persist with a growth of 0 or less. Allow "
                    "more, and for a species that needs food set baseline: 0."
                )
        if setting.plain_lotka_volterra and self.limits is not None:
            check_reach(
                setting,
                self.present,
                self.limits,
                Limits(*np.zeros((2, size))),
                f"be at an equilibrium in {self.label}",
            )
            if self.stable and (obstacle := _obstacle(*web_and_ranges(setting, self.present))):
                raise SamplingError(f"No model of {self.label} is feasible and stable: {obstacle}")


def _obstacle(web: Network, low: Floats, high: Floats) -> str:
    """What the signs alone rule out."""
    names, signs, (harms, helps) = web.species, web.signs, np.zeros((2, *web.signs.shape), bool)
    harms[signs != 0], helps[signs != 0] = (
        low[web.size :] < 0,
        high[web.size :] > 0,
    )  # An open sign may do both.
    for i, name in enumerate(names):
        if low[i] >= 0 and not harms[i].any():
            return f"nothing limits '{name}'. Give it self-limitation (-1 on the diagonal) or an enemy."
        if high[i] <= 0 and not helps[i].any():
            return f"nothing sustains '{name}'. Allow a positive growth rate, or give it a resource."
    for group in web.feedback_groups():
        if not harms[group, group].any():
            members = ", ".join(f"'{names[i]}'" for i in group)
            return f"stability needs self-limitation (-1 on the diagonal) for at least one of {members}."
    if np.linalg.matrix_rank(signs * np.random.default_rng(0).uniform(1, 2, signs.shape)) < web.size:
        return "its interaction matrix is singular at any strengths. Give more species self-limitation."
    return ""


def coexistence_of(network: Network, present: Bools, place: str = "") -> Coexistence:
    if not present.any():
        raise InputError(f"{place}: this leaves no species. Keep at least one.")
    positive = Limits(np.zeros(network.size), np.full(network.size, np.inf))
    return Coexistence(present, positive, label=_label(network, present, "the web"))


def _label(network: Network, present: Bools, noun: str) -> str:
    if present.all():
        return noun if "today" in noun else "the whole web"
    if present.sum() < (~present).sum():
        return f"{noun} of {listed(network, present)}"
    return f"{noun} without {listed(network, ~present)}"


def _read(known: Known) -> list[Evidence]:
    given, network, today = known.given, known.network, known.today
    found: list[Evidence] = []
    # A series need not be at rest, or ever come to rest.
    if given.get("coexist", known.series is None or "equilibrium" in given):
        ranges = given.get("equilibrium")
        pairs = ranges.values() if isinstance(ranges, dict) else [ranges]
        if any(pair is not None and not isinstance(pair, list) for pair in pairs):
            raise InputError(
                "known.equilibrium: the uniform prior takes only ranges here, as [low, high]. For a count "
                "or a distribution, use priors: {kind: balanced}."
            )
        try:
            limits = checked_among(Constraints(positive=True, equilibrium=ranges), network, today).equilibrium
        except InputError as error:
            raise InputError(f"known.{error}") from None
        label = _label(network, today, "today's web")
        found.append(
            Coexistence(today, limits, True, label, tuple(ranges_in_words("At equilibrium", ranges)))
        )
    elif "equilibrium" in given or not {"abundance", "rates", "series"} & given.keys():
        raise InputError(
            "known.coexist: without an equilibrium, today's populations must come from limits on abundance "
            "or rates over a period, or from a series. Give those and no equilibrium, or leave coexist out."
        )
    for number, entry in enumerate(given.get("subwebs", [])):
        place = f"known.subwebs.{number}"
        found.append(coexistence_of(network, _subweb(network, entry, today, place), place))
    return found


def _subweb(network: Network, entry: Settings, today: Bools, place: str) -> Bools:
    added, removed, only = (
        mask(network, entry.get(key, []), f"{place}.{key}") for key in ("with", "without", "only")
    )
    if (only.any() and len(entry) > 1) or (added & removed).any():
        raise InputError(f"{place}: these keys contradict each other. Use only, or else with and without.")
    return only if only.any() else (today | added) & ~removed


def _schemas() -> Settings:
    web = {
        "description": "A web is today's with or without some species, or has only those named.",
        "type": "object",
        "additionalProperties": False,
        "minProperties": 1,
        "properties": {key: {"$ref": "#/$defs/names"} for key in ("with", "without", "only")},
    }
    description = "List up to 200 webs, such as - without: [Fox]."
    return {
        "coexist": {"description": "Write true or false.", "type": "boolean"},
        "equilibrium": {"$ref": "#/$defs/abundances"},
        "subwebs": {"description": description, "type": "array", "maxItems": 200, "items": web},
    }


KIND = EvidenceKind("coexistence", _schemas, _read)
