"""A problem: a network, a model, a prior and the evidence."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ecosemble.dynamics.member import parameter_count
from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.errors import InputError
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.evidence.constraints import Limits
from ecosemble.evidence.kind import Evidence, Setting
from ecosemble.network.names import joined, listed
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools
from ecosemble.priors.box import Box, extended
from ecosemble.priors.prior import Prior


@dataclass(frozen=True)
class Problem:
    """Its parameters are the model's, and then those that the evidence adds. So are its coordinates."""

    network: Network
    model: ModelKind
    prior: Prior
    evidence: tuple[Evidence, ...]  # as `in_order` leaves it
    today: Bools  # the species that are there

    @cached_property
    def added(self) -> dict[str, Limits]:
        return {name: limits for piece in self.evidence for name, limits in piece.own_parameters().items()}

    @cached_property
    def box(self) -> Box:
        box = self.prior.box
        for limits in self.added.values():
            box = extended(box, *limits)
        return box

    @property
    def at_rest(self) -> bool:
        """Whether today is an equilibrium."""
        return not any(piece.ends_today for piece in self.evidence)

    @property
    def goal(self) -> str:
        """The evidence in words, to complete 'no model is ...'."""
        return joined(list(dict.fromkeys(word for piece in self.evidence for word in piece.adjectives())))

    @property
    def rarest(self) -> float:
        """The share of the prior below which a search is given up.

        To coexist, real webs lose far less than one and a half orders of magnitude per species. Each further
        limit can cost a few.
        """
        plain = (
            self.only(Coexistence)
            and len(self.evidence) == 1
            and self.coexistence
            and not self.coexistence.limited
        )
        return max(10.0 ** -(15 + (1.5 if plain else 4) * self.network.size), 1e-250)

    @property
    def coexistence(self) -> Coexistence | None:
        """That of today's web."""
        webs = (piece for piece in self.evidence if type(piece) is Coexistence)
        return next((web for web in webs if (web.present == self.today).all()), None)

    def only(self, *kinds: type[Evidence]) -> bool:
        """Whether all the evidence is of these very classes.

        An accelerator must ask, and so ignores nothing.
        """
        return all(type(piece) in kinds for piece in self.evidence)

    def setting(self) -> Setting:
        places, first = {}, parameter_count(self.network, self.model)
        for name, limits in self.added.items():
            places[name] = slice(first, first := first + len(limits.lower))
        return Setting(self.network, self.model, self.prior, self.today, places)

    def until(self, share: float) -> Self:
        return replace(self, evidence=tuple(piece.until(share) for piece in self.evidence))

    def absences(self) -> Bools:
        """The species whose population is 0 at some point of the evidence."""
        found = [piece.absences() for piece in self.evidence]
        return np.any([~self.today, *(absent for absent in found if absent is not None)], axis=0)

    def check(self, removed: Bools | None = None) -> None:
        """Refuse what can be ruled out without sampling.

        `removed` are the species that actions will set to 0.
        """
        absent = self.absences() | (False if removed is None else removed)
        if absent.any() and not self.model.takes_absence:
            raise InputError(
                f"model: {self.model.title} takes the logarithm of every population, so "
                f"{listed(self.network, absent)} cannot be absent, eradicated, introduced or gone. Use "
                "control with a small share, or leave this model out."
            )
        for piece in self.evidence:
            piece.check(self.setting())


def in_order(evidence: Iterable[Evidence]) -> tuple[Evidence, ...]:
    """As it is tested. Of two statements that one web coexists, the first is kept."""
    pieces: dict[object, Evidence] = {}
    for number, piece in enumerate(evidence):
        pieces.setdefault(piece.present.tobytes() if type(piece) is Coexistence else number, piece)
    return tuple(sorted(pieces.values(), key=lambda piece: piece.order))
