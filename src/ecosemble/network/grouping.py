"""Merging species into groups."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecosemble.errors import InputError
from ecosemble.io.table import name_key
from ecosemble.network.names import species_index
from ecosemble.network.network import Mask, Network
from ecosemble.progress import log


def grouped(
    network: Network, groups: Mapping[str, Sequence[str]], place: str, weights: ArrayLike | None = None
) -> Network:
    """The network with each group as one species, which stands where its first member stood.

    A link between groups is uncertain only if all the members' links are, and unsigned if their signs
    conflict. Its sizes span theirs, if each has a range. Feeding within a group is cannibalism. A group's
    diet is the mean of its consumers' diets, weighted by `weights` (one for each species of `network`, such
    as its consumption), and is unknown if one of theirs is. `place` opens any message.
    """
    names, group_of = membership(network, groups, place)
    members = (group_of == np.arange(len(names))[:, None]).astype(float)

    def any_of(marks: Mask) -> Mask:
        return members @ marks @ members.T > 0

    inside = (group_of[:, None] == group_of) & ~np.eye(network.size, dtype=bool)
    # Within a group, harm adds to self-limitation. Help would leave even that in doubt, so it is left out.
    linked = (network.signs != 0) & ~(inside & (network.signs > 0))
    eats = any_of(network.eats)
    helps = any_of(linked & (network.signs > 0))
    harms = any_of(linked & ((network.signs < 0) | network.unsigned))
    cannibals = np.diag(eats.diagonal())
    helps, harms = helps & ~cannibals, harms | cannibals
    signs = np.where(helps, 1, -harms.astype(int))

    counted = linked | (inside & network.eats)
    uncertain = (signs != 0) & ~any_of(counted & ~network.uncertain)
    # Several lines come and go each by itself, but a group has only one, so it is paired if they all are.
    paired = uncertain & ~any_of(counted & ~network.paired) & ~np.eye(len(names), dtype=bool)
    lost = any_of(inside & (network.signs > 0) & ~network.eats).diagonal()
    notes = [
        f"{place}: some members of '{names[k]}' help each other, and the group leaves that out."
        for k in np.flatnonzero(lost)
    ]
    for note in notes:
        log.warning(note)
    return Network(
        names,
        signs,
        uncertain=uncertain,
        sizes=_spanned(network.sizes, linked, group_of),
        paired=paired & paired.T,
        unsigned=helps & harms,
        eats=eats,
        diet=_mean_diets(network, members, weights, place),
        notes=[*network.notes, *notes],
    )


def membership(
    network: Network, groups: Mapping[str, Sequence[str]], place: str
) -> tuple[list[str], NDArray[np.int64]]:
    """The species of the grouped network, and which of them each old species has become."""
    owners: dict[int, str] = {}
    for group, listed in groups.items():
        if not listed:
            raise InputError(f"{place}.{group}: this group is empty. List its species, or remove it.")
        for name in [listed] if isinstance(listed, str) else listed:
            i = species_index(network, name, f"{place}.{group}")
            if i in owners:
                raise InputError(f"{place}.{group}: '{name}' is already in '{owners[i]}'. Name it once.")
            owners[i] = str(group)
    taken = {name_key(name) for i, name in enumerate(network.species) if i not in owners}
    for group in map(str, groups):
        if name_key(group) in taken:
            raise InputError(
                f"{place}.{group}: another species or group has this name. Rename the group, or put that "
                "species in it."
            )
        taken.add(name_key(group))
    index: dict[str, int] = {}
    group_of = [index.setdefault(owners.get(i, name), len(index)) for i, name in enumerate(network.species)]
    return list(index), np.array(group_of, np.int64)


def _spanned(sizes: NDArray[np.float64], linked: Mask, group_of: NDArray[np.int64]) -> NDArray[np.float64]:
    count = group_of.max() + 1
    low, high = np.full((count, count), np.inf), np.zeros((count, count))
    pairs = tuple(group_of[side] for side in np.nonzero(linked))
    with np.errstate(invalid="ignore"):  # A link without a range spreads its NaN.
        np.minimum.at(low, pairs, sizes[linked, 0])
        np.maximum.at(high, pairs, sizes[linked, 1])
    return np.where((high > 0)[..., None], np.stack([low, high], axis=2), np.nan)


def _mean_diets(
    network: Network, members: NDArray[np.float64], weights: ArrayLike | None, place: str
) -> NDArray[np.float64]:
    given = np.ones(network.size) if weights is None else np.asarray(weights, float)
    if given.shape != (network.size,) or (given < 0).any() or np.isinf(given).any():
        raise InputError(f"{place}: the weights must be {network.size} finite numbers, and none negative.")
    consumers = network.eats.any(axis=1) | ~np.isnan(network.diet[:, 0])
    diets = np.full((len(members), len(members)), np.nan)
    for group, within in enumerate(members):
        eaters = np.flatnonzero(within * consumers)
        if not len(eaters) or np.isnan(network.diet[eaters]).any():
            continue
        shares = given[eaters] if len(eaters) > 1 else np.ones(1)
        if not shares.sum() > 0:
            name = network.species[eaters[np.argmax(np.isnan(shares))]]
            raise InputError(
                f"{place}: '{name}' has no weight, so its diet cannot be averaged with the rest of its "
                "group. Give it one above 0."
            )
        diets[group] = members @ (shares @ network.diet[eaters]) / shares.sum()
    return diets
