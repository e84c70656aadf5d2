"""A quantity that a study may state for all species, and for each."""

import math
from collections.abc import Sequence

from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species
from ecosemble.network.network import Network
from ecosemble.priors.distributions import Distribution, read_distribution


def of_each_species(
    network: Network,
    given: Settings,
    name: str,
    default: Sequence[float] | Sequence[Distribution] | None,
    least: float = -math.inf,
) -> list[Distribution]:
    """`given` is the section `priors`. The default is a range, or a distribution for each species."""
    found, own = [], by_species(network, given.get("species", {}), "priors.species")
    for i, species in enumerate(network.species):
        if name in own.get(i, {}):
            found.append(read_distribution(own[i][name], f"priors.species.{species}.{name}", least))
        elif name in given:
            found.append(read_distribution(given[name], f"priors.{name}", least))
        elif default is None:
            raise InputError(
                f"priors: the growth function takes '{name}', and none is given for '{species}'. Give its "
                f"range, as {name}: [1, 2], or each species' own, as species: {{{species}: "
                f"{{{name}: 1.5}}}}."
            )
        else:
            one = default[i] if isinstance(default[0], Distribution) else default
            found.append(one if isinstance(one, Distribution) else read_distribution(one, name))
    return found
