"""A kind of evidence: a count of one species today, with a log-normal error. It is a likelihood."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ecosemble.events.kind import amounts
from ecosemble.evidence.kind import Evidence, EvidenceKind, Known, Setting, Stage
from ecosemble.network.names import by_species
from ecosemble.numerics.kernels import Floats

ERROR = 0.1


class LogNormalCount(NamedTuple):
    equilibrium: Floats  # which the stage of coexistence has just filled
    species: int
    counted: float

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        return 0.5 * (math.log(self.equilibrium[self.species] / self.counted) / ERROR) ** 2


@dataclass(frozen=True)
class Census(Evidence):
    name: str
    species: int
    counted: float

    def words(self) -> list[str]:
        return [f"A census found {self.counted:g} of {self.name}."]

    def stages(self, setting: Setting) -> list[Stage]:
        test = LogNormalCount(setting.equilibrium(setting.today), self.species, self.counted)
        return [Stage(test, f"none came near the census of {self.name}", likelihood=True)]


def _read(known: Known) -> list[Evidence]:
    counts = by_species(known.network, known.given.get("census", {}), "known.census")
    return [Census(known.network.species[i], i, float(count)) for i, count in counts.items()]


KIND = EvidenceKind(
    "census", lambda: {"census": amounts("Give counts, such as {Hare: 3}.", "positive")}, _read
)
