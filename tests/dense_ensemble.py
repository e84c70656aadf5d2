"""The ensemble model as one dense Gaussian, to check the Kalman filter against.

Every quantity is a matrix that turns independent standard normal shocks into it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from ecosemble.combine.evidence import Evidence, Source
from ecosemble.combine.priors import Discrepancies, Freezing, Parameters, Process
from ecosemble.papers.multi_simulator.synthetic import simulate


@dataclass
class Known:
    """Priors that leave no parameter free."""

    values: Parameters

    def parameters(self, tape, species, simulators):
        return self.values


def random_covariance(size, rng, scale=0.3):
    root = rng.normal(size=(size, size + 2))
    return scale**2 * root @ root.T / (size + 2)


def random_study(rng, species=3, simulators=2, years=7, frozen=False, sums=False):
    """Sources with their own years, species and gaps. Frozen studies freeze after their fourth year."""

    def source(name, first, last):
        chosen = rng.permutation(species)[: rng.integers(1, species + 1)]
        members = tuple((int(j),) for j in chosen)
        values = np.where(rng.random((last - first, len(members))) < 0.2, np.nan, 0.0)
        values[0, 0] = 0.0
        return Source(name, np.arange(first, last), values, random_covariance(len(members), rng), members)

    outputs = [source(f"s{i}", rng.integers(3), years - i) for i in range(simulators)]
    if sums:
        members = (tuple(range(species)), (0,), (species - 1, 1))
        errors = random_covariance(3, rng, 0.1) + 0.2**2 * np.identity(3)
        outputs[-1] = Source("sums", np.array([2, 3, 5]), np.zeros((3, 3)), errors, members)
        outputs[-1].values[1:, 2] = np.nan
    parameters = Parameters(
        start_sd=0.7,
        truth_steps=random_covariance(species, rng),
        shared_long_term_sd=0.5,
        shared_covariance=random_covariance(species, rng),
        shared_persistence=rng.uniform(-0.8, 0.8, species),
        long_term_covariance=random_covariance(species, rng),
        individual_covariance=np.array([random_covariance(species, rng) for _ in outputs]),
        individual_persistence=rng.uniform(-0.8, 0.8, (simulators, species)),
    )
    if frozen:
        freezing = Freezing(3, random_covariance(species, rng), 0.4, rng.uniform(0.2, 6, simulators))
        parameters = replace(parameters, freezing=freezing, reference_year=2)
    design = Evidence(tuple("abcdefg"[:species]), source("seen", 0, 4), tuple(outputs), 10.0)
    return simulate(design, parameters, rng).evidence, parameters


def driven_study(rng, species=2, linear=False):
    """Two simulators under two drivers with a pair missing, and one with no driver.

    Some errors are unknown.
    """
    evidence, parameters = random_study(rng, species, 4, years=8)

    def source(given, name, driver=""):
        members, known = given.members, rng.random() < 0.5
        if linear and species > 1:
            members = (tuple(range(species)), *members[1:])
        return replace(given, name=name, driver=driver, members=members, covariance=known * given.covariance)

    def group(members):
        each = np.array([random_covariance(species, rng) for _ in range(members)])
        return Discrepancies(
            random_covariance(species, rng), each, rng.uniform(-0.8, 0.8, (members, species))
        )

    names = [("a", "warm"), ("b", "cold"), ("a", "cold"), ("c", "")]
    runs = tuple(source(run, *name) for run, name in zip(evidence.simulators, names, strict=True))
    evidence = Evidence(evidence.species, source(evidence.observations, "seen"), runs, linear=linear)
    pairs = sum(not run.covariance.any() for run in runs[:3])
    return evidence, replace(
        parameters,
        start_sd=rng.uniform(0.5, 1, species),
        shared_long_term_sd=rng.uniform(0.2, 1, species),
        individual_covariance=parameters.individual_covariance[:3],
        individual_persistence=parameters.individual_persistence[:3],
        drivers=group(2),
        pairs=group(pairs) if pairs else None,
        own_variation=Process(random_covariance(species, rng), rng.uniform(0, 0.95, species)),
        observation_sd=None if evidence.observations.covariance.any() else rng.uniform(0.1, 0.3, species),
    )


class Dense:
    def __init__(self, evidence, p):
        years, species = evidence.years, len(evidence.species)
        count = (len(years) + 1) * (len(evidence.simulators) * (3 if p.drivers else 1) + 4)
        fresh = iter(np.identity(count * species).reshape(count, species, -1))

        def shock(covariance):
            return np.linalg.cholesky(covariance) @ next(fresh)

        def pace(rate, year):
            return np.exp(-rate * max(year - p.freezing.year, 0)) if p.freezing else 1.0

        def autoregression(persistence, covariance, rate):
            decay = np.diag(persistence)
            path = [shock(linalg.solve_discrete_lyapunov(decay, covariance))]
            for h in (pace(rate, year) for year in years[1:]):
                now = decay + (np.identity(species) - decay) * (1 - h)
                path.append(now @ path[-1] + np.sqrt(h) * shock(covariance))
            return np.array(path)

        delta = np.reshape(p.shared_long_term_sd, (-1, 1)) * next(fresh)
        eta = autoregression(p.shared_persistence, p.shared_covariance, 0.0)
        truth = [np.reshape(p.start_sd, (-1, 1)) * next(fresh)]
        for t, year in enumerate(years[1:], 1):
            if p.freezing and year > p.freezing.year:
                step = np.sqrt(pace(p.freezing.consensus_rate, year)) * shock(p.freezing.consensus_steps)
                truth.append(truth[-1] - eta[t - 1] + step + eta[t])
            else:
                truth.append(truth[-1] + shock(p.truth_steps))
        truth = np.array(truth)
        rates = p.freezing.individual_rates if p.freezing else np.zeros(len(p.individual_persistence))
        gamma = np.array([shock(p.long_term_covariance) for _ in rates])
        z = np.array(list(map(autoregression, p.individual_persistence, p.individual_covariance, rates)))
        if p.reference_year is not None:
            relative = (truth - eta)[p.reference_year - years[0]]

        def group(given):
            lasting = [shock(given.long_term_covariance) for _ in given.persistence]
            passing = [
                autoregression(*own, 0.0) for own in zip(given.persistence, given.covariance, strict=True)
            ]
            return np.array(lasting), np.array(lasting)[:, None] + passing

        # Simulators, drivers and pairs each come in the order of their first run.
        unused, taken = {"simulator": iter(gamma[:, None] + z)}, {}
        if p.drivers:
            iota, paths = group(p.drivers)
            unused |= {"driver": iter(paths), "pair": iter(group(p.pairs)[1] if p.pairs else ())}
        discrepancies = []
        for run in evidence.simulators:
            keys = [("simulator", run.name)] + [("driver", run.driver)] * bool(run.driver)
            keys += [("pair", run.name, run.driver)] * bool(run.driver and not run.covariance.any())
            taken |= {key: next(unused[key[0]]) for key in keys if key not in taken}
            discrepancies.append(sum(taken[key] for key in keys))
        self.states = {
            "truth": truth,
            "consensus": truth - delta - eta,
            "best_guess": truth - delta - eta + np.array(discrepancies),
            "shared_long_term": delta if p.reference_year is None else relative,
            "individual_long_term": gamma,
        }

        if p.drivers:
            self.states["driver_long_term"] = iota
        if p.own_variation:
            own = autoregression(p.own_variation.persistence, p.own_variation.covariance, 0.0)
            truth = truth + own
            self.states |= {"truth": truth, "own_variation": own}

        rows, data, noise = [], [], []
        self.with_sums = []
        for source, path in zip(evidence.sources, [truth, *self.states["best_guess"]], strict=True):
            if max(map(len, source.members)) > 1 and not evidence.linear:
                self.with_sums.append((source, path[source.years - years[0]]))
                continue
            adds = np.array([np.isin(range(species), members) for members in source.members], float)
            errors = source.covariance
            if source is evidence.observations and p.observation_sd is not None:
                errors = adds @ np.diag(p.observation_sd**2) @ adds.T
            for year, values in zip(source.years, source.values, strict=True):
                given = np.isfinite(values)
                rows.append(adds[given] @ path[year - years[0]])
                data.append(values[given])
                noise.append(errors[np.ix_(given, given)])
        if p.reference_year is not None:
            rows += [relative, truth[p.reference_year - years[0]]]
            data.append(np.zeros(2 * species))
            noise += [np.identity(species), np.zeros((species, species))]
        rows, self.data = np.vstack(rows), np.concatenate(data)
        self.data_covariance = rows @ rows.T + linalg.block_diag(*noise)
        gain = np.linalg.solve(self.data_covariance, rows).T
        # Of the shocks, given every source that has no sums.
        self.mean, self.covariance = gain @ self.data, np.identity(len(gain)) - gain @ rows
