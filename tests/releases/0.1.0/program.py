"""A user's program, with every attribute that the docs of this release give. It writes constrained.h5."""

from operator import attrgetter

import ecosemble

network = ecosemble.read_network("web.csv")
plain = ecosemble.sample(network, 100)
known = ecosemble.Constraints(abundance=(0.1, 20), period=0.1)
constrained = ecosemble.sample_constrained(network, known, 100)
ecosemble.save_ensemble(constrained, "constrained.h5")
forecast = ecosemble.forecast(plain, [1, 1, 1], [0, 1])
response = ecosemble.pulse(constrained, constrained.extra["initial"], {"Fox": 0.5}, [0, 1, 2], at=1)
sloppiness = ecosemble.sloppiness(plain)
study = ecosemble.run_study({"network": "web.csv", "size": 100})

for thing, names in [
    (network, "species signs uncertain sizes size link_index"),
    (plain, "network species growth links link_index equilibrium replicate extra sampler seed settings"),
    (plain, "acceptance_rate acceptance_error evaluations check_evaluations seconds"),
    (plain.diagnostics, "rhat ess largest_rhat smallest_ess duplicates replicates warning"),
    (forecast, "exploded failed running"),
    (response, "before action counterfactual with_action without_action"),
    (sloppiness, "eigenvalues exponents parameter_names"),
    (study, "ensembles tables page"),
]:
    attrgetter(*names.split())(thing)

assert plain.matrices().shape == (len(plain), 3, 3)
assert forecast.quantiles(levels=[0.5]).shape == (1, 2, 3)
assert plain.summary() and sloppiness.formula(index=0)
assert list(study.ensembles) == ["Lotka-Volterra"]
assert issubclass(ecosemble.InputError, ecosemble.EcosembleError)
assert issubclass(ecosemble.SamplingError, ecosemble.EcosembleError)

TABLES = {
    "forecast": forecast.table(),
    "pulse": response.table(),
    "compare": ecosemble.compare(plain, ecosemble.sample(network, 100, seed=1)),
}
