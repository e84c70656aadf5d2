"""An ensemble of models of one network, and the record of how it was sampled."""

from dataclasses import KW_ONLY, dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.sampling.diagnostics import Diagnostics

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class Members(NamedTuple):
    """All that is needed to simulate some models. They may be draws from a prior, and in no ensemble."""

    network: Network
    model: ModelKind
    parameters: Floats
    replicate: Ints


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble:
    """Models of one network that agree with what is known.

    `sample`, `run_study` and `load_ensemble` make them.

    Each array has a row per member. Neighbouring members may be related, so thin evenly: `[::k]`.

    Attributes
    ----------
    growth, links : the growth rates, and the signed strengths in the order of `link_index`.
    equilibrium : the populations at equilibrium, where the evidence defines one.
    extra : by name, the model's further parameters, any `initial` populations, and those of `today`. With a
        series, also each species' `process_noise` and `observation_error`.
    acceptance_rate : the share of the prior that agrees with the evidence. NaN from NUTS.
    diagnostics : R-hat, the effective sample sizes, and any warning.

    Examples
    --------
    >>> import ecosemble
    >>> ensemble = ecosemble.sample(ecosemble.Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), 100)
    >>> list(ensemble.to_frame())[:3]
    ['r[Fox]', 'r[Hare]', 'α[Fox ← Fox]']
    """

    network: Network
    _: KW_ONLY
    model: ModelKind
    growth: Floats
    links: Floats
    equilibrium: Floats | None
    replicate: Ints  # the independent run that each member comes from
    sampler: str
    seed: int
    settings: dict[str, Any]
    acceptance_rate: float
    acceptance_error: float
    evaluations: int
    check_evaluations: int  # spent on pilots and on runs that only judge the members
    seconds: float
    diagnostics: Diagnostics
    extra: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.growth)

    def __repr__(self) -> str:
        checks = self.diagnostics
        state = "NOT MIXED" if checks.warning else f"worth {checks.smallest_ess:,.0f} independent ones"
        models = f"{len(self):,} {self.model.title} models of {self.network.size} species"
        return f"<Ensemble of {models}, by {self.sampler}: {state}>"

    def _repr_html_(self) -> str:
        quantiles = (
            self.to_frame().quantile([0.025, 0.5, 0.975]).T.set_axis(["2.5%", "median", "97.5%"], axis=1)
        )
        text = f"{self.model.title}: {self.summary()}\n{self.diagnostics.warning}"
        return f"<pre>{escape(text)}</pre>{quantiles.to_html(max_rows=20, float_format='{:.3g}'.format)}"

    @property
    def species(self) -> tuple[str, ...]:
        """The names, in the order of every array."""
        return self.network.species

    @property
    def link_index(self) -> Ints:
        """The affected and the affecting species of each column of `links`."""
        return self.network.link_index

    @property
    def parameters(self) -> Floats:
        """The growth rates, the links, and then the model's further parameters."""
        return np.hstack([self.growth, self.links, *(self.extra[name] for name in self.model.own)])

    @property
    def parameter_names(self) -> list[str]:
        """The name of each column of `parameters`."""
        return self.network.parameter_names() + [
            f"{own}[{name}]" for own in self.model.own for name in self.species
        ]

    def members(self, chosen: slice | Ints = slice(None)) -> Members:
        """The parameters of the chosen members, with their network and their model."""
        return Members(self.network, self.model, self.parameters[chosen], self.replicate[chosen])

    def _by_species(self) -> dict[str, Floats]:
        return self.extra | ({} if self.equilibrium is None else {"equilibrium": self.equilibrium})

    def to_frame(self) -> "pd.DataFrame":
        """A row per member, and a column for each parameter and each population."""
        import pandas as pd  # These two are slow to import.

        columns = dict(zip(self.parameter_names, self.parameters.T, strict=True))
        for kind, values in self._by_species().items():
            labels = self.species if values.shape[1] == self.network.size else range(values.shape[1])
            columns |= {f"{kind}[{label}]": column for label, column in zip(labels, values.T, strict=True)}
        return pd.DataFrame(columns).rename_axis("member")

    def to_xarray(self) -> "xr.Dataset":
        """With the dimensions `member`, `species` and `link`.

        A link has the labels `affected` and `affecting`.
        """
        import xarray as xr

        names, (affected, affecting) = np.array(self.species), self.link_index.T
        variables = {
            kind: (("member", "species" if values.shape[1] == len(names) else f"{kind}_index"), values)
            for kind, values in ({"growth": self.growth} | self._by_species()).items()
        }
        labels = {
            "species": names,
            "link": self.network.parameter_names()[len(names) :],
            "affected": ("link", names[affected]),
            "affecting": ("link", names[affecting]),
            "replicate": ("member", self.replicate),
        }
        record = {"model": self.model.title, "sampler": self.sampler, "acceptance_rate": self.acceptance_rate}
        return xr.Dataset(variables | {"links": (("member", "link"), self.links)}, labels, record)

    def matrices(self) -> Floats:
        """Each member's interaction matrix: members × affected × affecting."""
        matrices = np.zeros((len(self), self.network.size, self.network.size))
        matrices[:, *self.link_index.T] = self.links
        return matrices

    def summary(self) -> str:
        """The size, the acceptance rate and the diagnostics, in three lines."""
        checks, rate = (
            self.diagnostics,
            f"acceptance rate {self.acceptance_rate:.3g} ± {self.acceptance_error:.2g}, ",
        )
        return (
            f"{len(self):,} models of {self.network.size} species, by {self.sampler}\n"
            f"{'' if np.isnan(self.acceptance_rate) else rate}"
            f"from {self.evaluations:,} evaluations\n"
            f"largest R-hat {checks.largest_rhat:.3f}, smallest ESS {checks.smallest_ess:,.0f} "
            f"({checks.smallest_tail_ess:,.0f} in the tails), "
            f"duplicates {checks.duplicates:.1%}, over {checks.replicates} independent replicates"
        )
