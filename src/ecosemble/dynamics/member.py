"""One member of an ensemble, of any model, under management.

The model is called by address, so the integrator and the samplers are compiled once, and not once for each.
A member's parameters are one vector: the growth rates, the links, and then each further parameter of the
model.
"""

from typing import Any, NamedTuple

import numpy as np

from ecosemble.dynamics.model import Model
from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.network.network import Network
from ecosemble.numerics.callbacks import MATRIX, VECTOR, Signature, unpacked
from ecosemble.numerics.kernels import Bools, Floats, Ints, inline_kernel


def _enter_rates(data: Any, abundance: Floats, out: Floats) -> float:
    model: Model = unpacked(data)
    model.rates(abundance, out)
    return 0.0


def _enter_slopes(data: Any, abundance: Floats, out: Floats) -> float:
    model: Model = unpacked(data)
    model.rate_slopes(abundance, out)
    return 0.0


_RATES, _SLOPES = Signature(_enter_rates, VECTOR, VECTOR), Signature(_enter_slopes, VECTOR, MATRIX)
_call_rates, _call_slopes = _RATES.call, _SLOPES.call


class Member(NamedTuple):
    """Each thread needs its own."""

    rates_callback: Ints
    slopes_callback: Ints
    parameters: Floats  # which the model reads
    mortality: Floats  # added, per capita
    held: Bools  # these populations do not change

    def rates(self, abundance: Floats, out: Floats) -> None:
        _call_rates(self.rates_callback, (abundance, out))
        for i in range(out.size):
            out[i] = 0.0 if self.held[i] else out[i] - self.mortality[i]

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        _call_slopes(self.slopes_callback, (abundance, out))
        for i in range(abundance.size):
            if self.held[i]:
                for j in range(abundance.size):
                    out[i, j] = out[j, i] = 0.0


def parameter_count(network: Network, kind: ModelKind) -> int:
    return network.parameter_count + len(kind.own) * network.size


def new_member(network: Network, kind: ModelKind, held: Bools | None = None) -> Member:
    parameters, size, end = np.zeros(parameter_count(network, kind)), network.size, network.parameter_count
    own = parameters[end:].reshape(-1, size)
    model = kind.build(parameters[:size], parameters[size:end], kind.wiring(network), *own)
    held = np.zeros(size, bool) if held is None else held.copy()
    return Member(_RATES.bind(model), _SLOPES.bind(model), parameters, np.zeros(size), held)


@inline_kernel
def load(member: Member, parameters: Floats) -> None:
    """Become the member whose parameters begin this vector."""
    for k in range(member.parameters.size):
        member.parameters[k] = parameters[k]
