"""The worked examples of docs/development.md, each registered by one line and held to plain NumPy."""

import numpy as np
import pytest
from plain_numpy import promised_size, same_distribution
from plain_study import (
    SIGNS,
    chosen,
    draw_prior,
    draws_of,
    flat,
    linear_coexistence,
    lotka_volterra,
    run_together,
)

from ecosemble import InputError, forecast, load_ensemble, run_study
from ecosemble.dynamics.models.registry import MODELS
from ecosemble.events.registry import EVENTS
from ecosemble.evidence.registry import EVIDENCE
from ecosemble.plugins import registry
from ecosemble.priors.registry import PRIORS


@pytest.fixture(autouse=True)
def registered(project, monkeypatch):
    monkeypatch.syspath_prepend(project / "docs" / "plugins")
    for kinds, module in [
        (MODELS, "theta_logistic"),
        (EVENTS, "feed"),
        (EVIDENCE, "census"),
        (PRIORS, "mostly_weak"),
    ]:
        monkeypatch.setitem(kinds, *registry(module).popitem())


def test_the_manual_shows_the_example_that_is_tested(project):
    page, example = (project / "docs" / name for name in ("development.md", "plugins/feed.py"))
    assert example.read_text(encoding="utf-8") in page.read_text(encoding="utf-8")


def theta_logistic(n, r, matrix, theta):
    return lotka_volterra(n, r, matrix) + np.einsum("...ii->...i", matrix) * (n**theta - n)


def test_a_new_model_takes_a_new_event_and_is_stored_and_forecast(web, tmp_path):
    study = {
        "network": web,
        "model": "theta_logistic",
        "size": 200,
        "actions": {"Feed": {"feed": {"Rabbit": 0.3}}},
    }
    result = run_study(study | {"horizon": 1}, tmp_path / "out")
    ensemble = load_ensemble(tmp_path / "out/ensembles/theta_logistic.h5")
    draws, today = draws_of(ensemble, ["theta"]), ensemble.equilibrium
    assert abs(theta_logistic(today, *draws)).max() < 1e-8
    fed = run_together(theta_logistic, draws, today, 1, [], np.array([0, -0.3, 0]))
    np.testing.assert_allclose(
        result.tables["outcomes"]["median_change"] + 1, np.median(fed / today, axis=0), rtol=1e-3
    )
    expected = np.median(run_together(theta_logistic, draws, np.ones_like(today), 1), axis=0)
    np.testing.assert_allclose(
        forecast(ensemble, [1, 1, 1], [0, 1]).quantiles([0.5])[0, 1], expected, rtol=0.03
    )
    assert "adding 0.3 to the growth rate of Rabbit" in result.page.read_text(encoding="utf-8")


def test_a_likelihood_turns_the_accelerators_off_and_is_tempered_exactly(web):
    rng = np.random.default_rng(0)
    draws = draw_prior(rng, 400_000)
    kept, n = linear_coexistence(*draws)
    with np.errstate(invalid="ignore"):
        kept &= rng.random(len(n)) < np.exp(-0.5 * (np.log(n[:, 1] / 3) / 0.1) ** 2)
    study = {"network": web, "size": 8000, "known": {"census": {"Rabbit": 3}}}
    (ensemble,) = run_study(study).ensembles.values()
    ours, expected = (
        np.hstack([ensemble.parameters, ensemble.equilibrium]),
        np.hstack([flat(chosen(draws, kept)), n[kept]]),
    )
    assert same_distribution(ours, promised_size(8000, "gibbs"), expected)
    assert np.log(ensemble.equilibrium[:, 1]).std() == pytest.approx(np.log(n[kept, 1]).std(), rel=0.1)
    assert ensemble.settings["log_marginal_likelihood"] == pytest.approx(np.log(kept.mean()), abs=0.25)
    with pytest.raises(InputError, match="takes only constraints"):
        run_study(study | {"sampler": "rejection"})


@pytest.mark.parametrize("sampler", ["rejection", "smc", "gibbs"])
def test_a_new_prior_serves_every_sampler(web, sampler):
    rng = np.random.default_rng(1)
    draws = rng.random((60_000, 3)) ** 3, SIGNS * rng.random((60_000, 3, 3)) ** 3
    kept, n = linear_coexistence(*draws)
    study = {"network": web, "size": 4000, "sampler": sampler, "priors": {"kind": "mostly_weak"}}
    (ensemble,) = run_study(study).ensembles.values()
    ours, expected = (
        np.hstack([ensemble.parameters, ensemble.equilibrium]),
        np.hstack([flat(chosen(draws, kept)), n[kept]]),
    )
    assert same_distribution(ours, promised_size(4000, sampler), expected)
