"""Distributions, unknown signs and links that come in pairs."""

import numpy as np
import pytest
from scipy import stats

import ecosemble
from ecosemble import Network, run_study
from ecosemble.priors.distributions import Coordinates, read_distribution, shaped
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.choice import moves_for
from ecosemble.sampling.moves.coexistence import RowMoves
from ecosemble.sampling.moves.windows import WindowMoves


@pytest.mark.parametrize(
    ("given", "least", "theirs"),
    [
        ([2, 5], 0, stats.uniform(2, 3)),
        ({"log_uniform": [0.1, 10]}, 0, stats.loguniform(0.1, 10)),
        ({"normal": [-1, 2]}, -np.inf, stats.norm(-1, 2)),
        ({"normal": [1, 2]}, 0, stats.truncnorm(-0.5, np.inf, 1, 2)),
        ({"log_normal": [200, 1.5]}, 0, stats.lognorm(1.5, scale=200)),
        ({"beta": [0.5, 3]}, 0, stats.beta(0.5, 3)),
    ],
)
def test_the_quantiles_are_scipys(given, least, theirs):
    coordinates = Coordinates()
    coordinates.add(read_distribution(given, "here", least), 0)
    box, shapes = coordinates.box_and_shapes()
    places = np.array([1e-5, 0.01, 0.2, 0.5, 0.77, 0.999, 1 - 1e-5])
    ours = [shaped(shapes, box.low + place * (box.high - box.low), 0) for place in places]
    assert ours == pytest.approx(theirs.ppf(places), rel=1e-4)


def test_the_uniform_prior_takes_them_too():
    priors = {"growth": {"normal": [1, 1]}, "strength": {"log_normal": [0.5, 1]}}
    (ensemble,) = run_study(
        {"network": Network(["Hare"], [[-1]]), "priors": priors, "size": 3000}
    ).ensembles.values()
    assert ensemble.acceptance_rate == pytest.approx(stats.norm.cdf(1), abs=0.025)
    assert stats.kstest(ensemble.growth[:, 0], stats.truncnorm(-1, np.inf, 1, 1).cdf).pvalue > 1e-3
    assert stats.kstest(-ensemble.links[:, 0], stats.lognorm(1, scale=0.5).cdf).pvalue > 1e-3


@pytest.mark.parametrize("sampler", ["rejection", "gibbs"])
@pytest.mark.parametrize("kind", ["uniform", "balanced", "qualitative"])
def test_a_pair_comes_and_goes_as_one(cases, kind, sampler):
    study = {
        "network": cases / "qpress_export.csv",
        "priors": {"kind": kind},
        "size": 1000,
        "sampler": sampler,
    }
    (ensemble,) = run_study(study).ensembles.values()
    there, back = (ensemble.matrices()[:, *pair] != 0 for pair in np.argwhere(ensemble.network.paired))
    assert (there == back).all()
    assert 0.1 < there.mean() < 0.9


def test_a_study_can_pair_two_links():
    links = [{"from": "Fox", "to": "Hare", "presence": 0.3, "paired": True}]
    study = {"network": Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), "size": 4000}
    (ensemble,) = run_study(study | {"priors": {"kind": "qualitative", "links": links}}).ensembles.values()
    present = ensemble.matrices() != 0
    assert (present[:, 0, 1] == present[:, 1, 0]).all()
    assert present[:, 0, 1].mean() == pytest.approx(0.3, abs=0.03)  # Every such model is stable.


def test_an_unknown_sign_is_as_in_plain_rejection(tmp_path):
    network = Network(["A", "B"], [[-1, 1], [-1, -1]], unsigned=[[False, True], [False, False]])
    rng = np.random.default_rng(0)
    matrices = rng.uniform([[-1, -1], [-1, -1]], [[0, 1], [0, 0]], (40_000, 2, 2))
    equilibria = np.linalg.solve(-matrices, rng.uniform(0, 5, (40_000, 2, 1)))
    kept = (equilibria > 0).all(axis=(1, 2)) & (np.linalg.eigvals(equilibria * matrices).real.max(axis=1) < 0)
    ensemble = ecosemble.sample(network.to_networkx(), 4000)
    assert stats.ks_2samp(ensemble.matrices()[:, 0, 1], matrices[kept, 0, 1]).pvalue > 1e-3
    ecosemble.save_ensemble(ensemble, tmp_path / "kept.h5")
    again = ecosemble.load_ensemble(tmp_path / "kept.h5")
    assert (again.network.unsigned == network.unsigned).all()
    assert not again.extra


def test_an_unknown_sign_keeps_the_row_moves_unless_its_size_has_a_gap_at_0():
    # Only the open sign can limit A.
    network = Network(["A", "B"], [[0, 1], [1, -1]], unsigned=[[False, True], [False, False]])
    assert moves_for(problem_of(network)) is RowMoves
    assert moves_for(problem_of(network, strength=(0.1, 1))) is WindowMoves
    by_rows, exact = (
        ecosemble.sample(network, 3000, sampler=one).matrices()[:, 0, 1] for one in ("gibbs", "rejection")
    )
    assert (exact < 0).all()
    assert stats.ks_2samp(by_rows[::3], exact).pvalue > 1e-3


def test_a_loss_of_unknown_sign_cannot_cap_a_gain():
    network = Network(
        ["A", "B"],
        [[-1, 1], [1, -1]],
        unsigned=[[False, False], [True, False]],
        eats=[[False, True], [False, False]],
    )
    with pytest.raises(ecosemble.InputError, match="both links have a known sign"):
        run_study({"network": network, "priors": {"kind": "uniform"}, "known": {"efficiency": 0.5}})
