"""Gathering a network from the links that a file lists."""

from pathlib import Path

import numpy as np

from ecosemble.errors import InputError
from ecosemble.io.table import name_key
from ecosemble.network.network import MAX_SPECIES, Network


class Links:
    """Collects a file's species and links in any order. Names that differ only in case or spacing are one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._index: dict[str, int] = {}
        self._names: list[str] = []
        self._links: dict[tuple[int, int], tuple[int, bool, tuple[float, float], str]] = {}

    def species(self, name: str) -> int:
        if name_key(name) not in self._index:
            if len(self._names) == MAX_SPECIES:
                raise InputError(
                    f"{self.path} names over {MAX_SPECIES} species, which is the limit. Merge some."
                )
            self._index[name_key(name)] = len(self._names)
            self._names.append(name)
        return self._index[name_key(name)]

    def add(
        self,
        affecting: str,
        affected: str,
        sign: int,
        place: str,
        uncertain: bool = False,
        sizes: tuple[float, float] = (np.nan, np.nan),
    ) -> None:
        """A link may be given twice with the same sign. It is uncertain only if every mention says so."""
        source, target = self.species(affecting), self.species(affected)
        if sign == 0:
            return
        earlier_sign, earlier_doubt, _, earlier_place = self._links.get(
            (target, source), (sign, True, sizes, place)
        )
        if earlier_sign != sign:
            raise InputError(
                f"{self.path}, {place}: the effect of '{affecting}' on '{affected}' has the opposite sign at "
                f"{earlier_place}. Keep one of the two."
            )
        self._links[target, source] = sign, uncertain and earlier_doubt, sizes, place

    def lists_self_limitation(self) -> bool:
        return any(affected == affecting for affected, affecting in self._links)

    def limit_every_species(self) -> None:
        for name in self._names:
            self.add(name, name, -1, "")

    def network(self) -> Network:
        count = len(self._names)
        if not count:
            raise InputError(f"{self.path} names no species. Check that it is the right file.")
        signs, uncertain = np.zeros((count, count), int), np.zeros((count, count), bool)
        sizes = np.full((count, count, 2), np.nan)
        for pair, link in self._links.items():
            signs[pair], uncertain[pair], sizes[pair], _ = link
        return Network(self._names, signs, uncertain=uncertain, sizes=sizes)
