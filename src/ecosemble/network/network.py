"""The signed network."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecosemble.errors import InputError

if TYPE_CHECKING:
    import networkx
    import pandas

MAX_SPECIES = 1000

Mask = NDArray[np.bool_]

_ROUNDING = 1e-6


class Network:
    """Species, and the sign of each effect between them.

    Parameters
    ----------
    species
        Up to 1,000 names, in the order of the rows and the columns of every matrix.
    signs
        `signs[i, j]` is the effect of species j on species i: 1 for help, -1 for harm and 0 for no link.
    uncertain
        Marks the links that may not exist.
    sizes
        `sizes[i, j]` holds the smallest and largest size of a link that has a range of its own, and NaN
        for the others.
    paired
        Marks the uncertain links that come and go together with the link back. It is symmetric.
    unsigned
        Marks the links whose sign is unknown. `signs` holds 1 for them.
    eats
        `eats[i, j]` says that i eats j. By default that is wherever i gains from a species that it harms.
        Two species that eat each other have unsigned links, and a cannibal limits itself.
    diet
        `diet[i, j]` is the share of j in the food of i. What a row lacks of 1 is imported. A row of NaN is
        an unknown diet, or that of a species that eats nothing.
    notes
        The reader's warnings, which a study's page repeats.

    Examples
    --------
    >>> web = Network(["Fox", "Rabbit", "Grass"], [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])
    >>> web
    <Network of 3 species (Fox, Rabbit, Grass) and 7 links; to itself: 3, feeding: 2>
    >>> [web.species[prey] for prey in web.eats[0].nonzero()[0]]
    ['Rabbit']
    >>> web.to_networkx().edges["Fox", "Rabbit"]["sign"]
    -1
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
            raise InputError(f"A network has from 1 to {MAX_SPECIES:,} species, and this one has {size:,}.")
        if len(set(self.species)) < size:
            raise InputError("Two species of the network have the same name. Give each its own.")
        self.signs = _checked_signs(signs, size)
        self.uncertain: Mask = _filled("uncertain", uncertain, False, (size, size))
        self.sizes: NDArray[np.float64] = _filled("sizes", sizes, np.nan, (size, size, 2))
        self.paired: Mask = _filled("paired", paired, False, (size, size))
        self.unsigned: Mask = _filled("unsigned", unsigned, False, (size, size))
        self.eats: Mask = _filled("eats", eats, False, (size, size))
        if eats is None:
            self.eats = gains_and_harms(self.signs, self.unsigned)
        self.diet: NDArray[np.float64] = _filled("diet", diet, np.nan, (size, size))
        self.notes = (notes,) if isinstance(notes, str) else tuple(map(str, notes))
        self._link_index = np.ascontiguousarray(np.argwhere(self.signs), dtype=np.int64)
        self._check()

    def _check(self) -> None:
        low, high = self.sizes[..., 0], self.sizes[..., 1]
        ranged = (low >= 0) & (low <= high) & (high > 0) & (high < np.inf)
        if not (ranged | (np.isnan(low) & np.isnan(high))).all():
            raise InputError(
                "A link's sizes run from 0 or more up to a finite size above 0, or are both NaN."
            )
        unknown = np.isnan(self.diet)
        faults = {
            "`unsigned` marks the effect of '{j}' on '{i}', so `signs` must hold 1 for it.": (
                self.unsigned & (self.signs != 1)
            ),
            "`paired` marks the effect of '{j}' on '{i}'. That link and the link back must both exist, and "
            "be uncertain and paired.": self.paired
            & ~(self.paired.T & _may_pair(self.signs, self.uncertain)),
            "`eats` says that '{i}' eats '{j}', and the signs do not. An eater gains and its food loses, two "
            "that eat each other have unsigned links, and a cannibal limits itself.": (
                self.eats & ~_may_eat(self.signs, self.unsigned)
            ),
            "The diet of '{i}' has NaN for '{j}'. Write 0, or NaN in the whole row.": (
                unknown & ~unknown.all(axis=1, keepdims=True)
            ),
            "The diet of '{i}' has a negative share of '{j}'. Shares run from 0 to 1.": self.diet < 0,
            "The diet of '{i}' has a share of '{j}', which it does not eat. Add that link.": (
                (self.diet > 0) & ~self.eats
            ),
            "The diet of '{i}' sums to more than 1. Give shares of the whole.": (
                self.diet.sum(axis=1, keepdims=True) > 1 + _ROUNDING
            ),
        }
        for message, wrong in faults.items():
            if wrong.any():
                i, j = np.argwhere(wrong)[0]
                raise InputError(message.format(i=self.species[i], j=self.species[j]))

    def matrices(self) -> dict[str, NDArray[Any]]:
        """All that is known of each pair of species, by the names that the constructor takes."""
        return {
            name: getattr(self, name)
            for name in ("signs", "uncertain", "sizes", "paired", "unsigned", "eats", "diet")
        }

    def changed(self, **matrices: ArrayLike) -> "Network":
        """A copy with these matrices. The others lose what no longer fits, such as a lost link's pairing."""
        shape = self.signs.shape
        signs = _checked_signs(matrices.get("signs", self.signs), self.size)
        uncertain = _filled("uncertain", matrices.get("uncertain", self.uncertain), False, shape)
        unsigned = _filled("unsigned", matrices.get("unsigned", self.unsigned & (signs == 1)), False, shape)
        new = gains_and_harms(signs, unsigned) & ~gains_and_harms(self.signs, self.unsigned)
        eats = _filled(
            "eats", matrices.get("eats", self.eats & _may_eat(signs, unsigned) | new), False, shape
        )
        fitted = {
            "unsigned": unsigned,
            "paired": self.paired & _may_pair(signs, uncertain),
            "eats": eats,
            "diet": self.diet * eats,
        }
        return Network(self.species, **{**self.matrices(), **fitted, **matrices}, notes=self.notes)

    def __repr__(self) -> str:
        names = ", ".join(self.species if self.size <= 5 else [*self.species[:4], "…"])
        marks = {
            "to itself": self.signs.diagonal(),
            "feeding": self.eats,
            "uncertain": self.uncertain,
            "of unknown sign": self.unsigned,
            "known diets": ~np.isnan(self.diet[:, 0]),
        }
        counts = ", ".join(
            f"{kind}: {np.count_nonzero(mark):,}" for kind, mark in marks.items() if mark.any()
        )
        whole = f"Network of {self.size:,} species ({names}) and {len(self._link_index):,} links"
        return f"<{whole}; {counts}>" if counts else f"<{whole}>"

    @property
    def size(self) -> int:
        """The number of species."""
        return len(self.species)

    @property
    def link_index(self) -> NDArray[np.int64]:
        """The (affected, affecting) species of each link, row by row, self-limitation included."""
        # A copy, since a read-only array would be another type to the kernels.
        return self._link_index.copy()

    @property
    def parameter_count(self) -> int:
        """A growth rate per species and a strength per link."""
        return self.size + len(self._link_index)

    def reach(self) -> Mask:
        """Whether species j affects species i along any path. Each species reaches itself."""
        return reachable(self.signs != 0)

    def feedback_groups(self) -> list[NDArray[np.int64]]:
        """The sets of species that all affect each other. The Jacobian's eigenvalues split among them."""
        reached = self.reach()
        leader = (reached & reached.T).argmax(axis=1)
        return [np.flatnonzero(leader == first) for first in np.unique(leader)]

    def parameter_names(self) -> list[str]:
        """r[Dingo] is a growth rate, and α[Dingo ← Grass] the effect of grass on dingoes."""
        names, links = self.species, self._link_index.tolist()
        return [f"r[{name}]" for name in names] + [f"α[{names[i]} ← {names[j]}]" for i, j in links]

    def to_frame(self) -> "pandas.DataFrame":
        """An edge list that `read_network` reads back. It opens with each species' effect on itself."""
        import pandas  # Slow to import.

        return pandas.DataFrame(self._edge_columns())

    def to_networkx(self) -> "networkx.DiGraph":
        """A graph with an edge from each species to those that it affects, and `to_frame`'s columns on it."""
        import networkx  # Slow to import.

        graph, columns = networkx.DiGraph(), self._edge_columns()
        graph.add_nodes_from(self.species)
        for source, target, *values in zip(*columns.values(), strict=True):
            # NaN is left out, since it is the only value that differs from itself.
            known = {
                key: value for key, value in zip(list(columns)[2:], values, strict=True) if value == value
            }
            if known["sign"]:
                graph.add_edge(source, target, **known)
        return graph

    def _edge_columns(self) -> dict[str, list[Any]]:
        own = np.arange(self.size)
        between = self._link_index[self._link_index[:, 0] != self._link_index[:, 1]]
        i, j = np.vstack([np.column_stack([own, own]), between]).T
        names = np.array(self.species, object)
        always = {
            "from": names[j],
            "to": names[i],
            "sign": self.signs[i, j],
            "uncertain": self.uncertain[i, j],
            "eaten": self.eats[i, j],
        }
        marks = {"unsigned": self.unsigned[i, j], "paired": self.paired[i, j]}
        numbers = {
            "diet_share": np.where(self.eats[i, j], self.diet[i, j], np.nan),
            "min_size": self.sizes[i, j, 0],
            "max_size": self.sizes[i, j, 1],
        }
        always |= {name: column for name, column in marks.items() if column.any()}
        always |= {name: column for name, column in numbers.items() if not np.isnan(column).all()}
        return {name: column.tolist() for name, column in always.items()}


def row_starts(network: Network) -> NDArray[np.int64]:
    """Where the links that affect each species begin in `link_index`, and last where they end."""
    return np.searchsorted(network.link_index[:, 0], np.arange(network.size + 1))


def reachable(steps: Mask) -> Mask:
    """Whether any number of steps, or none, leads from i to j. Warshall's algorithm, on rows of bits."""
    size = len(steps)
    bits = np.packbits(steps | np.eye(size, dtype=bool), axis=1, bitorder="little")
    for via in range(size):
        bits[(bits[:, via // 8] & (1 << via % 8)) != 0] |= bits[via]
    return np.unpackbits(bits, axis=1, count=size, bitorder="little").astype(bool)


def gains_and_harms(signs: NDArray[Any], unsigned: Mask) -> Mask:
    """Where i gains from a species j that it harms."""
    return (signs > 0) & (signs.T < 0) & ~unsigned


def _may_eat(signs: NDArray[np.int8], unsigned: Mask) -> Mask:
    possible = (signs > 0) & ((signs.T < 0) | unsigned.T)
    np.fill_diagonal(possible, signs.diagonal() < 0)
    return possible


def _may_pair(signs: NDArray[np.int8], uncertain: Mask) -> Mask:
    doubted = uncertain & (signs != 0)
    return doubted & doubted.T & ~np.eye(len(signs), dtype=bool)


def _checked_signs(signs: ArrayLike, size: int) -> NDArray[np.int8]:
    numeric = isinstance(signs, np.ndarray) and signs.dtype.kind in "biuf"
    matrix = np.asarray(signs, dtype=None if numeric else object)
    if matrix.shape != (size, size) or not ((matrix == 0) | (matrix == 1) | (matrix == -1)).all():
        raise InputError(f"The signs of {size} species must be a {size} × {size} matrix of -1, 0 and 1.")
    checked = matrix.astype(np.int8)
    checked.flags.writeable = False
    return checked


def _filled(name: str, given: ArrayLike | None, blank: float, shape: tuple[int, ...]) -> NDArray[Any]:
    """A copy of what is given, of the type of `blank`, or else an array of blanks."""
    try:
        matrix = np.full(shape, blank) if given is None else np.array(given, type(blank))
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must be an array of numbers, of the shape {shape}.") from None
    if matrix.shape != shape:
        raise InputError(f"`{name}` must have the shape {shape}, and has {matrix.shape}.")
    return matrix
