"""The three real networks, against values from separate programs."""

import numpy as np
import pytest
from plain_numpy import feasible_and_stable

from ecosemble import load_ensemble, read_network, sample, sloppiness
from ecosemble.cli.main import main

# The acceptance rate, its relative error, and the median equilibria.
INDEPENDENT = {
    "semiarid": (0.116, 0.01, "12.4 18.1 11.2 23.4 18.1 13.0 16.4 23.4"),
    "phillip_island": (
        1.73e-6,
        0.012,
        "8.5 6.9 10.7 3.7 5.2 3.6 4.2 13.4 11.9 3.1 35 23 27 19 8.1 23 10.2 23 11.9 22 27 33",
    ),
    "reef": (4.5e-9, 0.2, "3.9 3.5 3.5 0.38 0.70 0.42 0.56 0.50 0.48 0.91 4.2 2.0 1.2 0.88 2.1 3.2"),
}


@pytest.fixture(scope="module")
def network(project):
    return lambda name: read_network(project / "config" / "networks" / f"{name}.csv")


@pytest.fixture(scope="module")
def ensembles(network):
    return {name: sample(network(name), 20_000) for name in INDEPENDENT}


@pytest.mark.parametrize("name", INDEPENDENT)
def test_rates_and_medians(ensembles, name):
    rate, relative_error, medians = INDEPENDENT[name]
    ensemble = ensembles[name]
    assert abs(ensemble.acceptance_rate - rate) < 3 * np.hypot(
        ensemble.acceptance_error, rate * relative_error
    )
    np.testing.assert_allclose(
        np.median(ensemble.equilibrium, axis=0), np.array(medians.split(), float), rtol=0.07
    )
    assert feasible_and_stable(ensemble.matrices(), ensemble.growth)[1].all()
    assert not ensemble.diagnostics.warning


def test_auto_takes_rejection_only_where_it_is_cheap(ensembles):
    assert [ensemble.sampler for ensemble in ensembles.values()] == ["rejection", "gibbs", "gibbs"]


def test_rejection_finds_the_rate_of_phillip_island(network):
    ensemble = sample(network("phillip_island"), 100, sampler="rejection")
    assert abs(ensemble.acceptance_rate - 1.73e-6) < 3 * ensemble.acceptance_error


def test_the_reefs_stiffest_eigenparameter(ensembles):
    found = sloppiness(ensembles["reef"])
    assert found.formula(0).startswith("r[Turf algae] · r[Macroalgae]^")
    assert found.exponents[0, found.parameter_names.index("r[Macroalgae]")] == pytest.approx(-0.6, abs=0.1)


def test_a_small_smc_population_warns_and_stores_the_warning(project, tmp_path, capsys):
    island, out = str(project / "config" / "networks" / "phillip_island.csv"), str(tmp_path / "out.h5")
    assert main(["sample", island, "--out", out, "--size", "500", "--sampler", "smc", "--quiet"]) == 0
    assert "NOT MIXED" in capsys.readouterr().err
    assert "NOT MIXED" in load_ensemble(out).diagnostics.warning
    assert load_ensemble(out).diagnostics.smallest_ess < 50
