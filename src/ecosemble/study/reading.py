"""From a study file to a `Study`. All that can be refused without sampling is refused here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.dynamics.models.kinds import BIMLER_BAKER, USER
from ecosemble.errors import EcosembleError, InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.settings import checked
from ecosemble.io.yaml_files import Settings, read_yaml
from ecosemble.network.network import Network
from ecosemble.network.parts import web_among
from ecosemble.network.reading import read_network
from ecosemble.sampling.knowledge import Knowledge
from ecosemble.sampling.sample import DEFAULT_SIZE, check_request
from ecosemble.study.names import listed
from ecosemble.study.plan import Action, Candidate, Study
from ecosemble.study.read_actions import read_action
from ecosemble.study.read_known import read_known
from ecosemble.study.read_models import read_models
from ecosemble.study.read_priors import LinkPriors, check_names, joint_prior, network_for, read_links

DEFAULT_HORIZON = 10.0


def read_study(study: PathLike | Mapping[str, Any]) -> Study:
    """Paths in a file are relative to it, and those in a mapping to the working folder."""
    if isinstance(study, Mapping):
        source, name, folder, written = "the study", "Study", Path(), _plain(study)
    else:
        file = Path(study)
        source, name, folder, written = str(file), file.stem, file.parent, read_yaml(file)
    settings = checked(_without_blanks(written), read_yaml(Path(__file__).with_name("schema.yaml")), source)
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
    time_unit, priors = settings.get("time_unit", "years"), settings.get("priors", {})
    known = read_known(network, settings.get("known", {}), actions, time_unit)
    check_names(network, priors, [choice.form for choice in choices])
    links = read_links(network, priors, settings.get("known", {}).get("efficiency"))
    known.words.extend(_caps_in_words(links))

    size, seed, budget = (
        settings.get("size", DEFAULT_SIZE),
        settings.get("seed", 0),
        settings.get("max_evaluations"),
    )
    candidates = []
    for key, form, code, _ in choices:
        own = network_for(links, form)
        candidates.append(
            Candidate(key, form, own, joint_prior(own, links, form, priors, known.knowledge.limits), code)
        )
        _check_fit(candidates[-1], known.knowledge, actions)
        check_request(candidates[-1].prior.low.size, size, seed, None, budget)
    return Study(
        source=source,
        title=settings.get("title", name),
        note=settings.get("note", ""),
        settings=settings,
        network=links.network,
        candidates=tuple(candidates),
        known=known,
        actions=actions,
        horizon=float(settings.get("horizon", DEFAULT_HORIZON)),
        time_unit=time_unit,
        size=size,
        seed=seed,
        sampler=settings.get("sampler", "auto"),
        max_evaluations=budget,
        files=(*files.values(), *(choice.file for choice in choices if choice.file)),
    )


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


def needs_absence(knowledge: Knowledge, actions: tuple[Action, ...]) -> np.ndarray:
    """The species whose population is 0 at some point of the study."""
    interventions = [one.intervention for one in actions]
    interventions += [one.intervention for one in knowledge.observations]
    absences = [
        ~knowledge.today,
        *(~web.present for web in knowledge.webs),
        *(one.removed() for one in interventions),
    ]
    return np.any(absences, axis=0)


def _check_fit(candidate: Candidate, knowledge: Knowledge, actions: tuple[Action, ...]) -> None:
    form, network = candidate.form, candidate.network
    absent = needs_absence(knowledge, actions)
    if absent.any() and not form.takes_absence:
        raise InputError(
            f"model: {form.title} takes the logarithm of every population, so {listed(network, absent)} "
            "cannot be absent, eradicated or introduced. Use control with a small share, or leave this model "
            "out."
        )
    if (candidate.prior.partner >= 0).any() and not form.takes_efficiency:
        raise InputError(
            f"known.efficiency: in {form.title}, what a predator gains and what its prey loses are not in "
            "the same units. Leave out the efficiency, or this model."
        )
    coexisting = np.any([np.zeros(network.size, bool), *(web.present for web in knowledge.webs)], axis=0)
    declining = coexisting & (candidate.prior.high[: network.size] <= 0)
    if form.code == BIMLER_BAKER and declining.any():
        raise InputError(
            f"priors: in {form.title}, growth is the fastest that a species can grow when well fed, so "
            f"{listed(network, declining)} cannot persist with a growth of 0 or less. Allow more, and for a "
            "species that needs food set baseline: 0."
        )
    for number, seen in enumerate(knowledge.observations if form.code != USER else ()):
        acted = seen.intervention.managed() | seen.intervention.introduced()
        there = knowledge.webs[seen.web].present | acted
        must_move = (seen.factors.lower > 1) | (seen.factors.upper < 1)
        must_move[there] &= ~web_among(network, there).reach()[:, acted[there]].any(axis=1)
        if must_move.any():
            raise InputError(
                f"known.responses.{number}: no chain of links leads from {listed(network, acted)} to "
                f"{listed(network, must_move)}, so no model can repeat this. Add a link, or leave it out."
            )


def _caps_in_words(links: LinkPriors) -> list[str]:
    names, words = links.network.species, []
    for share in np.unique(links.share[links.share > 0]):
        pairs = "; ".join(f"{names[i]} from {names[j]}" for i, j in np.argwhere(links.share == share))
        words.append(f"These gain at most {100 * share:g}% of what their prey loses: {pairs}.")
    return words
