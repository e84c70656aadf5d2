"""From a study file to a `Study`. All that can be refused without sampling is refused here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.errors import EcosembleError, InputError
from ecosemble.events.action import Action
from ecosemble.events.reading import action_schema, read_action
from ecosemble.evidence.kind import Known
from ecosemble.evidence.registry import EVIDENCE
from ecosemble.evidence.series.reading import read_series
from ecosemble.io.atomic import PathLike
from ecosemble.io.settings import checked
from ecosemble.io.yaml_files import Settings, read_yaml
from ecosemble.network.names import by_species, listed, mask
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.priors.distributions import distribution_schema
from ecosemble.priors.prior import Request
from ecosemble.sampling.problem import Problem, in_order
from ecosemble.sampling.sample import DEFAULT_SIZE, check_request, check_sampler
from ecosemble.study.cautions import check_units, naming_units
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.read_models import Choice, read_models
from ecosemble.study.read_priors import read_kinds
from ecosemble.study.read_web import Web, read_web

DEFAULT_HORIZON = 10.0
SIZE_WITH_SERIES = 2000
MOST_CANDIDATES = 6


def read_study(study: PathLike | Mapping[str, Any], hold_out: float | str | None = None) -> Study:
    """Paths in a file are relative to it, and those in a mapping to the working folder."""
    if isinstance(study, Mapping):
        source, name, folder, written = "the study", "Study", Path(), _plain(study)
        if not isinstance(written.get("network"), str | dict | list | int | float | None):
            written["network"] = {"file": written["network"]}  # a network, a data frame or a graph
    else:
        file = Path(study)
        source, name, folder, written = str(file), file.stem, file.parent, read_yaml(file)
    settings = checked(_without_blanks(written), _schema(), source)
    with blaming(source):
        return _understood(settings, source, name, folder, hold_out)


def read_listed_studies(files: Sequence[str]) -> dict[str, Study]:
    """The studies of the workflow's config, by the names of their folders of results."""
    names = [Path(file).stem for file in files]
    for file, name in zip(files, names, strict=True):
        if names.count(name) > 1 or not re.fullmatch(r"\w[\w .()+-]*", name):
            raise InputError(
                f"studies: the results of {file} go to a folder named '{name}', so that name must be its "
                "own, and be made of letters, digits, spaces and dashes. Rename the file."
            )
    return dict(zip(names, map(read_study, files), strict=True))


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Begin the message of any error with the study that it is about."""
    try:
        yield
    except EcosembleError as error:
        error.args = (f"{source}: {error}",)
        raise


def _plain(value: Any) -> Any:
    """Python's and NumPy's values as YAML would give them."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path | date) else value


def _without_blanks(settings: Settings) -> Settings:
    """A section whose lines are all commented out is left out."""
    sections = ("priors", "known")
    return {
        key: _without_blanks(value) if key in sections and isinstance(value, dict) else value
        for key, value in settings.items()
        if value is not None and not (isinstance(value, list) and not value)
    }


def _understood(
    settings: Settings, source: str, name: str, folder: Path, hold_out: float | str | None
) -> Study:
    web = read_web(settings, folder)
    network, choices = web.network, read_models(settings.get("model", "lotka_volterra"), folder)
    horizon, time_unit = float(settings.get("horizon", DEFAULT_HORIZON)), settings.get("time_unit", "years")

    def actions_in(unit: str) -> tuple[Action, ...]:
        entries = settings.get("actions", {}).items()
        return tuple(
            read_action(network, str(label), one, f"actions.{label}", horizon, unit) for label, one in entries
        )

    given, actions, series = settings.get("known", {}), actions_in(time_unit), None
    today = _there_today(network, given, actions)
    if "series" in given:
        series = read_series(settings, network, today, folder, hold_out)
        today, unit = series.today, series.records.clock.unit
        actions, time_unit = actions if unit == time_unit else actions_in(unit), unit
    elif hold_out is not None:
        raise InputError(
            "hold-out: the study has no counts over time to hold out. Give them under known.series."
        )
    _check_acted_on(network, actions, today)
    known = Known(given, network, today, time_unit, folder, series)
    study = Study(
        source=source,
        title=settings.get("title", name),
        note=settings.get("note", ""),
        settings=settings,
        network=network,
        facts=web.facts,
        candidates=tuple(_candidates(web, choices, settings.get("priors", {}), known, actions)),
        today=today,
        actions=actions,
        goals=_goals(network, settings.get("goals", {}), actions, today),
        gone_below=_thresholds(web, settings.get("gone_below", {})),
        horizon=horizon,
        time_unit=time_unit,
        size=settings.get("size", SIZE_WITH_SERIES if series else DEFAULT_SIZE),
        seed=settings.get("seed", 0),
        sampler=settings.get("sampler", "auto"),
        max_evaluations=settings.get("max_evaluations"),
        files=(
            *web.files,
            *(choice.file for choice in choices if choice.file),
            *(series.files if series else ()),
        ),
        series=series,
    )
    for candidate in study.candidates:
        check_request(candidate.problem.box.low.size, study.size, study.seed, None, study.max_evaluations)
        check_sampler(study.sampler, candidate.problem)
        with naming_units(candidate):
            candidate.problem.check(study.removed)
        check_units(study, candidate)
    return study


def _candidates(
    web: Web, choices: Sequence[Choice], priors: Settings, known: Known, actions: Sequence[Action]
) -> Iterator[Candidate]:
    kinds = read_kinds(
        web.network, priors, known.given, [name for choice in choices for name in choice.model.own]
    )
    if len(kinds) * len(choices) > MOST_CANDIDATES:
        raise InputError(
            f"model: a study compares up to {MOST_CANDIDATES} pairs of a model and a prior. Leave some out."
        )
    observed = [
        read_action(web.network, "", entry, "known.responses")
        for entry in known.given.get("responses", [])
        if "introduce" in entry
    ]
    steps = [step.released for action in (*actions, *observed) for step in action.steps]
    released = np.max([np.zeros(web.network.size), *steps], axis=0)
    measured = known.series.fitted.measured() if known.series else None
    for kind in kinds:
        # A prior that sets today's abundances has taken those in, and they are no further evidence.
        rest = {key: value for key, value in known.given.items() if key not in kind.known_keys}
        evidence = in_order(
            piece for one in EVIDENCE.values() for piece in one.read(known._replace(given=rest))
        )
        for model, code, _ in choices:
            request = Request(
                web.network,
                model,
                priors,
                known.given,
                known.today,
                known.folder,
                web.facts,
                released,
                measured,
            )
            own, prior = kind.read(request)
            key, title = (
                (f"{model.key}_{kind.key}", f"{model.title}, {kind.key}")
                if len(kinds) > 1
                else (model.key, model.title)
            )
            yield Candidate(key, title, Problem(own, model, prior, evidence, known.today), code, kind)


def _goals(
    network: Network, given: Settings | list[str] | str, actions: Sequence[Action], today: Bools
) -> dict[int, int]:
    """A plain list names species that should rise."""
    if given and not actions:
        raise InputError("goals: there is no action to rank. Add some under actions, or leave the goals out.")
    named = (
        given
        if isinstance(given, dict)
        else dict.fromkeys([given] if isinstance(given, str) else given, "up")
    )
    never = mask(network, named, "goals") & ~np.any(
        [today, *(action.introduced for action in actions)], axis=0
    )
    if never.any():
        raise InputError(
            f"goals: no action brings back {listed(network, never)}. Add one, or leave that goal out."
        )
    return {i: 1 if way == "up" else -1 for i, way in by_species(network, named, "goals").items()}


def _thresholds(web: Web, given: Settings | float) -> Floats:
    if not isinstance(given, dict):
        return given * web.facts.population.astype(float)
    thresholds = np.zeros(web.network.size)
    for i, threshold in by_species(web.network, given, "gone_below").items():
        thresholds[i] = threshold
    return thresholds


def _schema() -> Settings:
    schema = read_yaml(Path(__file__).with_name("schema.yaml"))
    for kind in EVIDENCE.values():
        schema["properties"]["known"]["properties"] |= kind.schemas()
    schema["properties"]["actions"]["additionalProperties"] = action_schema()
    schema["$defs"]["range"] = distribution_schema()
    return schema


def _there_today(network: Network, given: Settings, actions: Sequence[Action]) -> Bools:
    """A species that any action introduces is not there yet."""
    today = ~mask(network, given.get("absent", []), "known.absent")
    for action in actions:
        today &= ~action.introduced
    if not today.any():
        raise InputError(
            "known.absent: every species is absent or introduced. Keep at least one in today's web."
        )
    return today


def _check_acted_on(network: Network, actions: Sequence[Action], today: Bools) -> None:
    for action in actions:
        missing = action.managed & ~today & ~action.introduced
        if missing.any():
            raise InputError(
                f"actions.{action.name}: {listed(network, missing)} cannot be acted on, being absent today "
                "or introduced by another action. Make that a study of its own."
            )
