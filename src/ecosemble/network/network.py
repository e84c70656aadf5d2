"""The signed network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecosemble.errors import InputError

MAX_SPECIES = 200


class Network:
    """Species, and the sign of each effect: `signs[i, j]` is the effect of species j on species i.

    `uncertain[i, j]` marks a link that may not exist. `sizes[i, j]` holds the smallest and largest size
    of a link that has a range of its own, and NaN for the others.

    `paired[i, j]` says that an uncertain link comes and goes together with the link back. `unsigned[i, j]` marks a
    link whose sign is unknown; `signs` then holds 1 for it. `eats[i, j]` says that i eats j, and by default is
    wherever i gains from a species that it harms. Two species that eat each other have unsigned links, and a
    cannibal limits itself. `diet[i, j]` is the share of j in the food of i, and a row of NaN an unknown diet. What a
    row lacks of 1 is imported. `notes` are the reader's warnings, which a study's page repeats.
    """

    def __init__(
        self,
        species: Sequence[str],
        signs: ArrayLike,
        *,
        uncertain: ArrayLike | None = None,
        sizes: ArrayLike | None = None,
        paired: ArrayLike | None = None,
        unsigned: ArrayLike | None = None,
        eats: ArrayLike | None = None,
        diet: ArrayLike | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.species = tuple(map(str, species))
        size = len(self.species)
        if not 1 <= size <= MAX_SPECIES:
            raise InputError(f"A network has from 1 to {MAX_SPECIES} species, and this one has {size}.")
        if len(set(self.species)) < size:
            raise InputError("Two species of the network have the same name. Give each its own.")
        matrix = np.array(signs, dtype=object)
        if matrix.shape != (size, size) or not np.isin(matrix, (-1, 0, 1)).all():
            raise InputError(f"The signs of {size} species must be a {size} × {size} matrix of -1, 0 and 1.")
        self.signs: NDArray[np.int8] = matrix.astype(np.int8)
        self.signs.flags.writeable = False
        self.uncertain = np.zeros((size, size), bool) if uncertain is None else np.array(uncertain, bool)
        self.sizes = np.full((size, size, 2), np.nan) if sizes is None else np.array(sizes, float)
        if self.uncertain.shape != (size, size) or self.sizes.shape != (size, size, 2):
            raise InputError(
                f"`uncertain` must have the shape {(size, size)}, and `sizes` {(size, size, 2)}."
            )
        self.paired, self.unsigned = (
            np.zeros((size, size), bool) if marks is None else np.array(marks, bool)
            for marks in (paired, unsigned)
        )
        self.eats = (
            (self.signs > 0) & (self.signs.T < 0) & ~self.unsigned if eats is None else np.array(eats, bool)
        )
        self.diet = np.full((size, size), np.nan) if diet is None else np.array(diet, float)
        self.notes = tuple(notes)
        low, high = self.sizes[~np.isnan(self.sizes).all(axis=2)].T
        if not ((low >= 0) & (low <= high) & (high > 0) & (high < np.inf)).all():
            raise InputError(
                "A link's sizes run from 0 or more up to a finite size above 0, or are both NaN."
            )

    def matrices(self) -> dict[str, NDArray[Any]]:
        """All that is known of each pair of species, by the names that the constructor takes."""
        return {
            name: getattr(self, name)
            for name in ("signs", "uncertain", "sizes", "paired", "unsigned", "eats", "diet")
        }

    def changed(self, **matrices: ArrayLike) -> "Network":
        return Network(self.species, **{**self.matrices(), **matrices}, notes=self.notes)

    def __repr__(self) -> str:
        return f"<Network of {self.size} species and {len(self.link_index)} links>"

    @property
    def size(self) -> int:
        return len(self.species)

    @property
    def link_index(self) -> NDArray[np.int64]:
        """The (affected, affecting) species of each link, row by row, self-limitation included."""
        return np.ascontiguousarray(np.argwhere(self.signs), dtype=np.int64)

    @property
    def parameter_count(self) -> int:
        """A growth rate per species and a strength per link."""
        return self.size + len(self.link_index)

    def reach(self) -> NDArray[np.bool_]:
        """Whether species j affects species i along any path. Each species reaches itself."""
        reached = (self.signs != 0) | np.eye(self.size, dtype=bool)
        for via in range(self.size):
            reached |= np.outer(reached[:, via], reached[via])
        return reached

    def feedback_groups(self) -> list[NDArray[np.int64]]:
        """The sets of species that all affect each other. The Jacobian's eigenvalues split among them."""
        reached = self.reach()
        leader = (reached & reached.T).argmax(axis=1)
        return [np.flatnonzero(leader == first) for first in np.unique(leader)]

    def parameter_names(self) -> list[str]:
        """r[Dingo] is a growth rate, and α[Dingo ← Grass] the effect of grass on dingoes."""
        names = self.species
        return [f"r[{name}]" for name in names] + [f"α[{names[i]} ← {names[j]}]" for i, j in self.link_index]
