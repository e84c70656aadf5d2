"""The kinds of prior that a study names. Every statement must be one that some kind reads."""

from collections.abc import Sequence

from ecosemble.errors import InputError, suggestion
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, joined
from ecosemble.network.network import Network
from ecosemble.priors.prior import PriorKind
from ecosemble.priors.registry import PRIORS


def read_kinds(network: Network, given: Settings, known: Settings, own: Sequence[str]) -> list[PriorKind]:
    """`own` names the models' further parameters."""
    named = given.get("kind", "centred" if "series" in known else "uniform")
    names = [named] if isinstance(named, str) else named
    for name in names:
        if name not in PRIORS:
            raise InputError(f"priors.kind: there is no prior '{name}'. {suggestion(name, PRIORS)}")
    kinds = [PRIORS[name] for name in names]
    sections = [("priors", given, "keys", ["kind", "species", *own])]
    for i, of_species in by_species(network, given.get("species", {}), "priors.species").items():
        sections.append((f"priors.species.{network.species[i]}", of_species, "species_keys", [*own]))
    for number, entry in enumerate(given.get("links", [])):
        sections.append((f"priors.links.{number}", entry, "link_keys", ["from", "to"]))
    sections.append(("known", known, "known_keys", [key for key in known if key != "efficiency"]))
    for place, section, field, general in sections:
        read = general + [key for kind in kinds for key in getattr(kind, field)]
        for key in (key for key in section if key not in read):
            if readers := [name for name, kind in PRIORS.items() if key in getattr(kind, field)]:
                raise InputError(
                    f"{place}.{key}: this is for the prior {joined(readers).replace(' and ', ' or ')}, and "
                    f"the study has {joined(names)}. Set priors.kind, or leave it out."
                )
            raise InputError(f"{place}: no model of this study has '{key}'. {suggestion(str(key), read)}")
    return kinds
