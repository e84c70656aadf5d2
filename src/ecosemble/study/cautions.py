"""Where the uniform prior does not suit what a study says of its web."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ecosemble.errors import EcosembleError, InputError
from ecosemble.evidence.limits import TrajectoryLimits
from ecosemble.evidence.series.evidence import Counts
from ecosemble.network.names import listed
from ecosemble.priors.box import has_caps
from ecosemble.priors.distributions import spans_of
from ecosemble.priors.links import feeding
from ecosemble.sampling.problem import Problem
from ecosemble.study.plan import Candidate, Study

_BALANCED = "priors: {kind: balanced}"
_HOPELESS = 1e-15
_FAR = 100  # times the prior's own scale, or that much below it


def cautions(study: Study) -> list[str]:
    """All that a reader must be told of the study's inputs."""
    found = [*study.network.notes, *study.facts.cautions, *(study.series.cautions if study.series else ())]
    if study.facts.one_unit and any(one.kind.key == "balanced" for one in study.candidates):
        found.append(
            "The biomasses and rates of the table of species, and any diets, are taken as exact. The chances "
            "here leave out their errors, and so are surer than the data allow."
        )
    for candidate in study.candidates:
        found += [misfit_of_units(candidate), _unfed(study, candidate), *candidate.problem.prior.cautions]
    return list(dict.fromkeys(filter(None, found)))


@contextmanager
def naming_units(candidate: Candidate) -> Iterator[None]:
    """End the message of any error with a misfit of units, which is then its likely cause."""
    try:
        yield
    except EcosembleError as error:
        error.args = (f"{error} {misfit_of_units(candidate)}".strip(),)
        raise


def misfit_of_units(candidate: Candidate) -> str:
    """The prior's scale for a population is a growth rate over the strength of that population's effects."""
    problem, network = candidate.problem, candidate.problem.network
    if not problem.prior.distributions or problem.model.linear_in == "log abundance":
        return ""
    sizes = abs(spans_of(problem.prior.distributions)).mean(axis=1)
    affecting, links = network.link_index[:, 1], sizes[network.size : network.parameter_count]
    counts = np.bincount(affecting, minlength=network.size)
    with np.errstate(all="ignore"):
        scale = sizes[: network.size].mean() * counts / np.bincount(affecting, links, network.size)
    limits = [piece.abundance for piece in problem.evidence if isinstance(piece, TrajectoryLimits)]
    limits += [web.limits] if (web := problem.coexistence) and web.limits else []
    for means in (piece.measured.abundance for piece in problem.evidence if isinstance(piece, Counts)):
        if (far := (means > _FAR * scale) | (means < scale / _FAR)).any():
            return (
                f"The series of {listed(network, far)} do not fit the units of the uniform prior, in which "
                f"such a population is near {np.median(scale[far]):.2g}. To work in their units, leave out "
                "priors.kind."
            )
    for lower, upper in limits:
        if (far := (lower > _FAR * scale) | (upper < scale / _FAR)).any():
            return (
                f"The limits on {listed(network, far)} do not fit the units of the uniform prior, in which "
                f"such a population is near {np.median(scale[far]):.2g}. To work in your own units, use "
                f"{_BALANCED}, with today's numbers under known.equilibrium."
            )
    return ""


def check_units(study: Study, candidate: Candidate) -> None:
    """Spare the user a search that would only end in the same message, minutes later."""
    misfit = misfit_of_units(candidate) if study.max_evaluations is None else ""
    if misfit and (share := _most_within_limits(candidate.problem)) < _HOPELESS:
        raise InputError(
            f"known.equilibrium: under {share:.0e} of the prior can meet these limits. {misfit} To search "
            "all the same, set max_evaluations."
        )


def _most_within_limits(problem: Problem) -> float:
    """A bound on the share of the prior.

    Where nothing helps a species, its growth must match all its losses.
    """
    network, box, web = problem.network, problem.box, problem.coexistence
    if not (problem.setting().plain_lotka_volterra and web and web.limits) or has_caps(box):
        return 1.0
    share, (affected, affecting) = 1.0, network.link_index.T
    for i in np.flatnonzero(problem.today & ~(network.signs > 0).any(axis=1)):
        links = np.flatnonzero(affected == i)
        places = network.size + links
        widths = (
            (box.high - box.low)[places] * web.limits.lower[affecting[links]] * (box.presence[places] == 1)
        )
        ratios = max(box.high[i], 0) / widths[widths > max(box.high[i], 0)]
        share *= ratios.prod() / math.factorial(len(ratios))  # the volume of a simplex
    return share


def _unfed(study: Study, candidate: Candidate) -> str:
    problem, size = candidate.problem, study.network.size
    consumers = feeding(study.network).any(axis=1) & study.facts.population
    if candidate.kind.key == "qualitative" and not all(map(study.at_new_equilibrium, study.actions)):
        unfed = consumers
    elif problem.prior.distributions and not (problem.model.load_function or problem.model.starves_consumers):
        highest = spans_of(problem.prior.distributions)[:, 1]
        fed_by = highest[-size:] if "baseline" in problem.model.own else highest[:size]
        unfed = consumers & (fed_by > 0)
    else:
        return ""
    if not unfed.any():
        return ""
    names = listed(study.network, unfed) if unfed.sum() <= 6 else f"{unfed.sum()} of them here"
    return (
        f"Under the {candidate.kind.key} prior, consumers can live without food ({names}), so the loss of a "
        f"prey may seem harmless. With {_BALANCED} they cannot."
    )
