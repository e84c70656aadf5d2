"""Gathering a network from the links that a file lists."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecosemble.errors import InputError
from ecosemble.io.table import name_key
from ecosemble.network.network import MAX_SPECIES, Network, gains_and_harms
from ecosemble.progress import log

NO_SIZES = (math.nan, math.nan)


class _Link(NamedTuple):
    sign: int | None
    uncertain: bool
    sizes: tuple[float, float]
    place: str


class Links:
    """Collects a file's species and links in any order. Names that differ only in case or spacing are one.

    In a `feeding` web every species limits itself. `lists_feeding` says that the file names all its feeding
    links, so that no other pair of a gain and a loss is one. To a `complete` file nothing is added.
    """

    def __init__(self, path: Path, feeding: bool = False) -> None:
        self.path, self.feeding, self.lists_feeding = path, feeding, feeding
        self.complete = False
        self.names: list[str] = []
        self.diets: dict[int, dict[int, float]] = {}
        self._by_key: dict[str, int] = {}
        self._by_spelling: dict[str, int] = {}
        self._links: dict[tuple[int, int], _Link] = {}
        self._meals: dict[tuple[int, int], tuple[bool, str]] = {}
        self._pairs: set[tuple[int, int]] = set()
        self._notes: list[str] = []

    def note(self, words: str) -> None:
        """Warn now, and keep the warning with the network. Its folder means nothing to a later reader."""
        log.warning(f"{self.path}: {words}")
        self._notes.append(f"{self.path.name}: {words}")

    def species(self, name: str) -> int:
        if name not in self._by_spelling:
            key = name_key(name)
            if key not in self._by_key:
                if len(self.names) == MAX_SPECIES:
                    raise InputError(
                        f"{self.path} names over {MAX_SPECIES:,} species, which is the limit. Merge some."
                    )
                self._by_key[key] = len(self.names)
                self.names.append(name)
            self._by_spelling[name] = self._by_key[key]
        return self._by_spelling[name]

    def add(
        self,
        affecting: str,
        affected: str,
        sign: int | None,
        place: str,
        uncertain: bool = False,
        sizes: tuple[float, float] = NO_SIZES,
    ) -> None:
        """One effect, whose sign is None if unknown. Given twice, it is uncertain only if both say so."""
        source, target = self.species(affecting), self.species(affected)
        if sign == 0:
            return
        link = _Link(sign, uncertain, sizes, place)
        earlier = self._links.get((target, source), link)
        if earlier.sign != sign:
            raise self._conflict(affecting, affected, link, earlier)
        self._links[target, source] = link._replace(uncertain=uncertain and earlier.uncertain)

    def add_line(
        self, first: str, second: str, signs: tuple[int | None, int | None], place: str, uncertain: bool
    ) -> None:
        """The effect of the first on the second, and the effect back, which come and go together."""
        self.add(first, second, signs[0], place, uncertain)
        self.add(second, first, signs[1], place, uncertain)
        if uncertain and 0 not in signs:
            self.pair(first, second)

    def pair(self, first: str, second: str) -> None:
        self._pairs.add((self.species(first), self.species(second)))

    def feed(self, predator: str, prey: str, place: str, uncertain: bool = False) -> None:
        """The predator gains and the prey loses. They may be one species, or may eat each other."""
        pair = self.species(predator), self.species(prey)
        self._meals[pair] = uncertain and self._meals.get(pair, (True, ""))[0], place

    def network(self) -> Network:
        count = len(self.names)
        if not count:
            raise InputError(f"{self.path} names no species. Check that it is the right file.")
        links = self._with_meals(self._links | self._missing_self_limitation())
        signs, sizes = np.zeros((count, count), np.int8), np.full((count, count, 2), np.nan)
        uncertain, unsigned, paired, eats = np.zeros((4, count, count), bool)
        for pair, link in links.items():
            signs[pair], unsigned[pair] = link.sign or 1, link.sign is None
            uncertain[pair], sizes[pair] = link.uncertain, link.sizes
        for i, j in self._pairs:
            paired[i, j] = paired[j, i] = i != j and uncertain[i, j] and uncertain[j, i]
        for pair in self._meals:
            eats[pair] = True
        diet = np.full((count, count), np.nan)
        for predator, shares in self.diets.items():
            diet[predator] = 0
            diet[predator, list(shares)] = list(shares.values())
        try:
            return Network(
                self.names,
                signs,
                uncertain=uncertain,
                sizes=sizes,
                paired=paired,
                unsigned=unsigned,
                eats=eats if self.lists_feeding else eats | gains_and_harms(signs, unsigned),
                diet=diet,
                notes=self._notes,
            )
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    def _missing_self_limitation(self) -> dict[tuple[int, int], _Link]:
        if self.complete or any(affected == affecting for affected, affecting in self._links):
            return {}
        if not self.feeding:
            self.note("it lists no self-limitation, so every species is given it.")
        return {(i, i): _Link(-1, False, NO_SIZES, "") for i in range(len(self.names))}

    def _with_meals(self, links: dict[tuple[int, int], _Link]) -> dict[tuple[int, int], _Link]:
        for (predator, prey), (uncertain, place) in self._meals.items():
            mutual = (prey, predator) in self._meals
            effects = {(predator, prey): None if mutual else 1, (prey, predator): None if mutual else -1}
            for (i, j), sign in ({(prey, prey): -1} if predator == prey else effects).items():
                link = _Link(sign, uncertain, NO_SIZES, place)
                earlier = links.get((i, j), link)
                if earlier.sign != sign and (earlier.sign is not None or i == j):
                    raise self._conflict(self.names[j], self.names[i], link, earlier)
                links[i, j] = earlier._replace(uncertain=uncertain and earlier.uncertain)
        return links

    def _conflict(self, affecting: str, affected: str, link: _Link, other: _Link) -> InputError:
        differs = "the opposite sign" if link.sign and other.sign else "another sign"
        return InputError(
            f"{self.path}, {link.place}: the effect of '{affecting}' on '{affected}' has {differs} at "
            f"{other.place}. Keep one of the two."
        )
