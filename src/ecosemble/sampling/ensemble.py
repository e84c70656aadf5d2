"""An ensemble of models of one network, and the record of how it was sampled."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.sampling.diagnostics import Diagnostics


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble:
    """Each array has a row per member. Neighbouring members may be related, so thin evenly: `[::k]`."""

    network: Network
    _: KW_ONLY
    growth: Floats
    links: Floats  # signed strengths, in the order of `link_index`
    equilibrium: Floats | None
    replicate: Ints  # the independent run that each member comes from
    sampler: str
    seed: int
    settings: dict[str, Any]
    acceptance_rate: float  # the share of the prior that meets the constraints
    acceptance_error: float
    evaluations: int
    check_evaluations: int  # spent on pilots and on runs that only judge the members
    seconds: float
    diagnostics: Diagnostics
    extra: dict[str, Floats] = field(default_factory=dict)  # the further parameters of other models

    def __len__(self) -> int:
        return len(self.growth)

    def __repr__(self) -> str:
        return f"<Ensemble of {len(self):,} models of {self.network.size} species, by {self.sampler}>"

    @property
    def species(self) -> tuple[str, ...]:
        return self.network.species

    @property
    def link_index(self) -> Ints:
        return self.network.link_index

    @property
    def parameters(self) -> Floats:
        """The growth rates, then the links."""
        return np.hstack([self.growth, self.links])

    def matrices(self) -> Floats:
        """Each member's interaction matrix: members × affected × affecting."""
        matrices = np.zeros((len(self), self.network.size, self.network.size))
        matrices[:, *self.link_index.T] = self.links
        return matrices

    def summary(self) -> str:
        checks = self.diagnostics
        return (
            f"{len(self):,} models of {self.network.size} species, by {self.sampler}\n"
            f"acceptance rate {self.acceptance_rate:.3g} ± {self.acceptance_error:.2g}, "
            f"from {self.evaluations:,} evaluations\n"
            f"largest R-hat {checks.largest_rhat:.3f}, smallest ESS {checks.smallest_ess:,.0f} "
            f"({checks.smallest_tail_ess:,.0f} in the tails), "
            f"duplicates {checks.duplicates:.1%}, over {checks.replicates} independent replicates"
        )
