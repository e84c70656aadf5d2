"""The ensemble of one of a study's candidates."""

from dataclasses import replace
from pathlib import Path

from ecosemble.errors import BudgetError, SamplingError
from ecosemble.io.atomic import PathLike
from ecosemble.progress import log
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.ensemble_file import load_ensemble
from ecosemble.sampling.gibbs import sample_by_gibbs
from ecosemble.sampling.population import BlockedError
from ecosemble.sampling.sample import sample_problem
from ecosemble.sampling.target import Target
from ecosemble.sources import source_hash
from ecosemble.study.cautions import misfit_of_units, naming_units
from ecosemble.study.own_function import check_function
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.reading import blaming

_BUDGET_TO_EXPLAIN = 10**8


def stamp(study: Study, candidate: Candidate) -> str:
    """Two ensembles with the same stamp are the same."""
    return f"{study.sampling_digest(candidate.key)}-{source_hash(Path(__file__))}"


def check_candidate(study: Study, candidate: Candidate) -> None:
    """Refuse a user's function that fails. Reading a study runs none of its code."""
    if candidate.problem.model.load_function:
        with blaming(f"{study.source}, {candidate.title}"):
            check_function(candidate.problem, candidate.problem.absences() | study.removed)


def sample_candidate(study: Study, candidate: Candidate, threads: int | None) -> Ensemble:
    log.info(f"Sampling {study.size:,} {candidate.title} models.")
    if misfit := misfit_of_units(candidate):
        log.warning(misfit)
    model = candidate.problem.model
    settings = {
        "model": model.equation if model.load_function else model.key,
        "prior": candidate.kind.key,
        "priors": study.settings.get("priors", {}),
        "known": study.known_words(),
        "stamp": stamp(study, candidate),
    }
    with blaming(f"{study.source}, {candidate.title}"), naming_units(candidate):
        try:
            return sample_problem(
                candidate.problem,
                study.size,
                study.sampler,
                study.seed,
                threads,
                study.max_evaluations,
                settings,
                with_today=True,
            )
        except BudgetError as error:
            raise _explained(error, study, candidate, threads) from None


def load_candidate(path: PathLike, candidate: Candidate) -> Ensemble:
    """With the study's own model, since a file holds no user's function."""
    return replace(load_ensemble(path), model=candidate.problem.model)


def _explained(error: BudgetError, study: Study, candidate: Candidate, threads: int | None) -> SamplingError:
    """Rejection and SMC cannot tell which constraint blocks them, so a small staged search is asked."""
    if study.sampler in ("auto", "gibbs"):
        return error
    try:
        sample_by_gibbs(Target(candidate.problem), 1, study.seed, threads, _BUDGET_TO_EXPLAIN)
    except BlockedError as blocked:
        return SamplingError(f"The {study.sampler} sampler gave up. {blocked}")
    except BudgetError:
        return error
    return SamplingError(
        f"The {study.sampler} sampler gave up, but such models exist. Use the gibbs sampler."
    )
