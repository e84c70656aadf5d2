"""The study's systems and sets, from their settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ecosemble.errors import InputError
from ecosemble.evidence.constraints import Constraints, Limits, check_constraints, limits_of
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import species_index
from ecosemble.network.network import Network

_ON_TRAJECTORIES = {"bounded_trajectories", "bounded_rates"}


def on_trajectories(parts: Sequence[str]) -> bool:
    return bool(_ON_TRAJECTORIES.intersection(parts))


def constraints_of(system: Settings, parts: Sequence[str]) -> Constraints:
    """A system's limits on populations serve its equilibrium, its trajectories and their starts."""
    timed = on_trajectories(parts)
    return Constraints(
        positive="positive_equilibrium" in parts,
        equilibrium=system["abundance"] if "bounded_equilibrium" in parts else None,
        stable="stable_equilibrium" in parts,
        abundance=system["abundance"] if "bounded_trajectories" in parts else None,
        rates=system["rates"] if "bounded_rates" in parts else None,
        period=system["period"] if timed else None,
        initial=(system["initial"] or system["abundance"]) if timed else None,
    )


def initial_limits(network: Network, system: Settings) -> Limits:
    """Where the members of a set without initial populations start."""
    return check_constraints(constraints_of(system, ["bounded_trajectories"]), network).initial


def population_limits(network: Network, system: Settings) -> Limits:
    return limits_of(system["abundance"], network, "abundance", 0.0)


def rate_limits(network: Network, system: Settings) -> Limits:
    return check_constraints(constraints_of(system, ["bounded_rates"]), network).rates


def describe_set(parts: Sequence[str]) -> str:
    kinds = {
        "equilibria": {
            "positive_equilibrium": "positive",
            "bounded_equilibrium": "bounded",
            "stable_equilibrium": "stable",
        },
        "trajectories": {"bounded_trajectories": "bounded", "bounded_rates": "slow-changing"},
    }
    used = {noun: [word for part, word in words.items() if part in parts] for noun, words in kinds.items()}
    return "; ".join(f"{', '.join(words)} {noun}" for noun, words in used.items() if words)


def check_study(networks: dict[str, Network], settings: Settings) -> None:
    """Refuse bad limits while the workflow loads, before any job starts."""
    for name, network in networks.items():
        system = settings["systems"][name]
        with _placed(f"systems.{name}"):
            population_limits(network, system)
            initial_limits(network, system)
            for parts in settings["sets"].values():
                check_constraints(constraints_of(system, parts), network)
    action = settings["pulse"]
    with _placed("pulse"):
        species_index(networks["semiarid"], action["species"], "species")
        species_index(networks["semiarid"], action["watched"], "watched")
        if action["read_after"] > action["follow_for"]:
            raise InputError("read_after is later than follow_for. Read the effect within the forecast.")
    for name, sizes in settings["sizes"]["semiarid"].items():
        with _placed(f"sizes.semiarid.{name}"):
            if sizes.get("adaptive_smc") and not on_trajectories(settings["sets"][name]):
                raise InputError("adaptive_smc needs a set that constrains trajectories. Set its size to 0.")


@contextmanager
def _placed(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"The config, at constraint_sets.{key}: {error}") from None
