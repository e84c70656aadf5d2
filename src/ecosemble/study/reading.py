"""From a study file to a `Study`. All that can be refused without sampling is refused here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.errors import EcosembleError, InputError, suggestion
from ecosemble.events.action import Action
from ecosemble.events.reading import event_schemas, read_action
from ecosemble.evidence.kind import Known
from ecosemble.evidence.registry import EVIDENCE
from ecosemble.io.atomic import PathLike
from ecosemble.io.settings import checked
from ecosemble.io.yaml_files import Settings, read_yaml
from ecosemble.network.names import by_species, joined, listed, mask
from ecosemble.network.network import Network
from ecosemble.network.reading import read_network
from ecosemble.numerics.kernels import Bools
from ecosemble.priors.prior import PriorKind, Request
from ecosemble.priors.registry import PRIORS
from ecosemble.sampling.problem import Problem, in_order
from ecosemble.sampling.sample import DEFAULT_SIZE, check_request, check_sampler
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.read_models import Choice, read_models

DEFAULT_HORIZON = 10.0


def read_study(study: PathLike | Mapping[str, Any]) -> Study:
    """Paths in a file are relative to it, and those in a mapping to the working folder."""
    if isinstance(study, Mapping):
        source, name, folder, written = "the study", "Study", Path(), _plain(study)
    else:
        file = Path(study)
        source, name, folder, written = str(file), file.stem, file.parent, read_yaml(file)
    settings = checked(_without_blanks(written), _schema(), source)
    with blaming(source):
        return _understood(settings, source, name, folder)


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
    return str(value) if isinstance(value, Path) else value


def _without_blanks(settings: Settings) -> Settings:
    """A section whose lines are all commented out is left out."""
    sections = ("priors", "known")
    return {
        key: _without_blanks(value) if key in sections and isinstance(value, dict) else value
        for key, value in settings.items()
        if value not in (None, [])
    }


def _understood(settings: Settings, source: str, name: str, folder: Path) -> Study:
    options = settings["network"] if isinstance(settings["network"], dict) else {"file": settings["network"]}
    files = {key: folder / options[key] for key in ("file", "upper") if key in options}
    network = _network(files, options)
    choices = read_models(settings.get("model", "lotka_volterra"), folder)
    actions = tuple(
        read_action(network, str(label), given, f"actions.{label}")
        for label, given in settings.get("actions", {}).items()
    )
    time_unit, priors, known = (
        settings.get("time_unit", "years"),
        settings.get("priors", {}),
        settings.get("known", {}),
    )
    today = _there_today(network, known, actions)
    given = Known(known, network, today, time_unit, folder)
    evidence = in_order(piece for kind in EVIDENCE.values() for piece in kind.read(given))
    kind = _prior_kind(network, priors, choices)
    candidates = []
    for model, code, _ in choices:
        own, prior = kind.read(Request(network, model, priors, known, today, folder))
        candidates.append(
            Candidate(model.key, model.title, Problem(own, model, prior, evidence, today), code)
        )
    study = Study(
        source=source,
        title=settings.get("title", name),
        note=settings.get("note", ""),
        settings=settings,
        network=network,
        candidates=tuple(candidates),
        today=today,
        evidence=evidence,
        actions=actions,
        horizon=float(settings.get("horizon", DEFAULT_HORIZON)),
        time_unit=time_unit,
        size=settings.get("size", DEFAULT_SIZE),
        seed=settings.get("seed", 0),
        sampler=settings.get("sampler", "auto"),
        max_evaluations=settings.get("max_evaluations"),
        files=(*files.values(), *(choice.file for choice in choices if choice.file)),
    )
    for candidate in study.candidates:
        check_request(candidate.problem.box.low.size, study.size, study.seed, None, study.max_evaluations)
        check_sampler(study.sampler, candidate.problem)
        candidate.problem.check(study.removed)
    return study


def _schema() -> Settings:
    schema, events = read_yaml(Path(__file__).with_name("schema.yaml")), event_schemas()
    for kind in EVIDENCE.values():
        schema["properties"]["known"]["properties"] |= kind.schemas()
    action = {"description": f"An action has one or more of {joined(list(events))}.", "properties": events}
    schema["properties"]["actions"]["additionalProperties"] |= action
    return schema


def _network(files: dict[str, Path], options: Settings) -> Network:
    try:
        return read_network(
            files["file"],
            rows=options.get("rows", "affected"),
            twos=options.get("twos"),
            upper=files.get("upper"),
        )
    except InputError as error:
        hint = " In a study, options go under network: {file: ..., rows: ..., twos: ..., upper: ...}."
        raise InputError(f"network: {error}{hint if ' --' in str(error) else ''}") from None


def _there_today(network: Network, given: Settings, actions: Sequence[Action]) -> Bools:
    """A species that any action introduces is not there yet."""
    today = ~mask(network, given.get("absent", []), "known.absent")
    for action in actions:
        today &= ~action.introduced
    if not today.any():
        raise InputError(
            "known.absent: every species is absent or introduced. Keep at least one in today's web."
        )
    for action in actions:
        missing = action.managed & ~today
        if missing.any():
            raise InputError(
                f"actions.{action.name}: {listed(network, missing)} cannot be acted on, being absent today "
                "or introduced by another action. Make that a study of its own."
            )
    return today


def _prior_kind(network: Network, given: Settings, choices: Sequence[Choice]) -> PriorKind:
    name = given.get("kind", "uniform")
    if name not in PRIORS:
        raise InputError(f"priors.kind: there is no prior '{name}'. {suggestion(name, PRIORS)}")
    kind, own = PRIORS[name], [name for choice in choices for name in choice.model.own]
    sections = [("priors", given, ["kind", "species", *kind.keys, *own])]
    for i, of_species in by_species(network, given.get("species", {}), "priors.species").items():
        sections.append((f"priors.species.{network.species[i]}", of_species, [*kind.species_keys, *own]))
    for place, section, known in sections:
        for key in section:
            if key not in known:
                raise InputError(
                    f"{place}: no model of this study has '{key}'. {suggestion(str(key), known)}"
                )
    return kind
