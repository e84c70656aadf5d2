"""The ensemble of one of a study's models."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ecosemble.dynamics.equilibrium import equilibria
from ecosemble.dynamics.models.kinds import LOTKA_VOLTERRA
from ecosemble.errors import BudgetError, InputError, SamplingError
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.evidence.constraints import Constraints
from ecosemble.network.parts import parameters_among, web_among
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.priors.box import Prior
from ecosemble.priors.draws import share_within_caps
from ecosemble.progress import log
from ecosemble.sampling.constrained import Constrained, target_of
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.informed import Informed
from ecosemble.sampling.moves.windows import InformedLadder
from ecosemble.sampling.population import BlockedError, sample_in_stages
from ecosemble.sampling.sample import assemble
from ecosemble.sampling.sample_constrained import draw_constrained, draw_staged
from ecosemble.sampling.target import Draws
from ecosemble.sources import source_hash
from ecosemble.study.own_function import check_function
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.reading import blaming, needs_absence

_LEAST_BUDGET = 10**8
_BUDGET_PER_MODEL = 10**4


def stamp(study: Study, candidate: Candidate) -> str:
    """Two ensembles with the same stamp are the same."""
    return f"{study.sampling_digest(candidate.key)}-{source_hash(Path(__file__))}"


def check_candidate(study: Study, candidate: Candidate) -> None:
    """Refuse what the signs and the priors rule out by themselves, and a user's function that fails."""
    knowledge = study.known.knowledge
    with blaming(f"{study.source}, {candidate.form.title}"):
        if study.sampler == "adaptive_smc" and not (_is_plain(study, candidate) and knowledge.limits.period):
            raise InputError(
                "adaptive_smc takes only Lotka-Volterra with limits on trajectories, and no other knowledge "
                "or uncertain link. Use auto."
            )
        if candidate.form.load_function:
            check_function(candidate, needs_absence(knowledge, study.actions))
        if candidate.form.code == LOTKA_VOLTERRA:
            _linear_target(candidate, knowledge.today, study.known.constraints)
            for web in knowledge.webs:
                with blaming(web.label):
                    _linear_target(candidate, web.present, Constraints(positive=True, stable=True))


def sample_candidate(study: Study, candidate: Candidate, threads: int | None) -> Ensemble:
    network, form, knowledge = candidate.network, candidate.form, study.known.knowledge
    log.info(f"Sampling {study.size:,} {form.title} models.")
    with blaming(f"{study.source}, {form.title}"):
        draws, today, equilibrium = (_draw_plain if _is_plain(study, candidate) else _draw_informed)(
            study, candidate, threads
        )
    settings = {
        "model": candidate.key if form.load_function is None else form.equation,
        "requested_sampler": study.sampler,
        "priors": study.settings.get("priors", {}),
        "known": study.known.words,
        "stamp": stamp(study, candidate),
    }
    ensemble = assemble(network, draws, study.seed, settings, equilibrium, links_come_and_go=True)
    further = [*form.own, *(["initial"] if knowledge.limits.period else [])]
    blocks = draws.parameters[:, network.parameter_count :].reshape(study.size, len(further), network.size)
    ensemble.extra.update({name: blocks[:, k].copy() for k, name in enumerate(further)}, today=today)
    return ensemble


def _is_plain(study: Study, candidate: Candidate) -> bool:
    """Whether the faster samplers of `sample_constrained` can take the study."""
    knowledge, prior = study.known.knowledge, candidate.prior
    return bool(
        candidate.form.code == LOTKA_VOLTERRA
        and knowledge.today.all()
        and len(knowledge.webs) == study.known.constraints.stable
        and not knowledge.observations
        and (prior.presence == 1).all()
        and (prior.partner < 0).all()
    )


def _linear_target(
    candidate: Candidate, present: Bools, constraints: Constraints
) -> Coexistence | Constrained:
    """Of a Lotka-Volterra web by itself. The range of an uncertain link reaches to 0."""
    places = parameters_among(candidate.network, present)
    low, high, presence = (side[places] for side in candidate.prior[:3])
    prior = Prior(
        np.where(presence < 1, low.clip(max=0), low), np.where(presence < 1, high.clip(min=0), high)
    )
    return target_of(web_among(candidate.network, present), prior, constraints)


def _draw_plain(
    study: Study, candidate: Candidate, threads: int | None
) -> tuple[Draws, Floats, Floats | None]:
    target = _linear_target(candidate, study.known.knowledge.today, study.known.constraints)
    try:
        draws = draw_constrained(
            target, study.size, study.sampler, study.seed, threads, study.max_evaluations
        )
    except BudgetError as error:
        raise _explained(error, study, candidate, threads) from None
    equilibrium = (
        equilibria(candidate.network, draws.parameters, threads) if study.known.constraints.stable else None
    )
    return draws, target.outcomes(draws.parameters, threads), equilibrium


def _draw_informed(
    study: Study, candidate: Candidate, threads: int | None
) -> tuple[Draws, Floats, Floats | None]:
    target = Informed(candidate.network, candidate.form, candidate.prior, study.known.knowledge)
    budget = study.max_evaluations or (None if study.sampler == "smc" else _budget(study))
    try:
        draws = draw_staged(InformedLadder(target), study.size, study.sampler, study.seed, threads, budget)
    except BudgetError as error:
        raise _explained(error, study, candidate, threads) from None
    capped = share_within_caps(candidate.prior)
    draws = replace(
        draws,
        parameters=draws.parameters if draws.sampler == "gibbs" else target.decoded(draws.parameters),
        acceptance_rate=capped * draws.acceptance_rate,
        acceptance_error=capped * draws.acceptance_error,
    )
    equilibrium = target.equilibria(draws.parameters, threads) if study.known.constraints.stable else None
    return draws, target.today(draws.parameters, threads), equilibrium


def _budget(study: Study) -> int:
    return max(_LEAST_BUDGET, _BUDGET_PER_MODEL * study.size)


def _explained(error: BudgetError, study: Study, candidate: Candidate, threads: int | None) -> SamplingError:
    """Rejection and SMC cannot tell which constraint blocks them, so a small staged search is asked."""
    if study.sampler in ("auto", "gibbs"):
        return error
    target = Informed(candidate.network, candidate.form, candidate.prior, study.known.knowledge)
    try:
        sample_in_stages(InformedLadder(target), 1, study.seed, threads, _LEAST_BUDGET)
    except BlockedError as blocked:
        return SamplingError(f"The {study.sampler} sampler gave up. {blocked}")
    except BudgetError:
        return error
    return SamplingError(
        f"The {study.sampler} sampler gave up, but such models exist. Use the gibbs sampler."
    )
