"""A model of any form, under management.

One type for all forms means that the integrator and the samplers are compiled once, and not once for each.
Its parameters are one vector: the growth rates, the links, and then each further parameter of the form.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.integration import Integrator, integrate
from ecosemble.dynamics.interventions import Intervention
from ecosemble.dynamics.models.bimler_baker import BimlerBaker
from ecosemble.dynamics.models.gompertz import Gompertz
from ecosemble.dynamics.models.kinds import BIMLER_BAKER, GOMPERTZ, LOTKA_VOLTERRA, SUBLINEAR, Form
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.dynamics.models.sublinear import SublinearWeb
from ecosemble.dynamics.models.user_growth import UserGrowth, address_of
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats, Ints, inline_kernel, lean_kernel


class Layout(NamedTuple):
    """What the members of an ensemble share."""

    form: int
    address: int
    link_index: Ints
    length: int  # of the parameters that the dynamics use


class Member(NamedTuple):
    layout: Layout
    parameters: Floats
    mortality: Floats  # added, per capita
    held: Bools  # these populations do not change

    def rates(self, abundance: Floats, out: Floats) -> None:
        form, index, size = self.layout.form, self.layout.link_index, out.size
        growth, links, own = _split(self.layout, self.parameters, size)
        if form == LOTKA_VOLTERRA:
            LotkaVolterra(growth, links, index).rates(abundance, out)
        elif form == GOMPERTZ:
            Gompertz(growth, links, index).rates(abundance, out)
        elif form == BIMLER_BAKER:
            BimlerBaker(growth, links, index, own).rates(abundance, out)
        elif form == SUBLINEAR:
            SublinearWeb(growth, links, index, own[:size], own[size:]).rates(abundance, out)
        else:
            UserGrowth(growth, links, index, own, self.layout.address).rates(abundance, out)
        for i in range(size):
            out[i] = 0.0 if self.held[i] else out[i] - self.mortality[i]

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        form, index, size = self.layout.form, self.layout.link_index, abundance.size
        growth, links, own = _split(self.layout, self.parameters, size)
        if form == LOTKA_VOLTERRA:
            LotkaVolterra(growth, links, index).rate_slopes(abundance, out)
        elif form == GOMPERTZ:
            Gompertz(growth, links, index).rate_slopes(abundance, out)
        elif form == BIMLER_BAKER:
            BimlerBaker(growth, links, index, own).rate_slopes(abundance, out)
        elif form == SUBLINEAR:
            SublinearWeb(growth, links, index, own[:size], own[size:]).rate_slopes(abundance, out)
        else:
            UserGrowth(growth, links, index, own, self.layout.address).rate_slopes(abundance, out)
        for i in range(size):
            if self.held[i]:
                for j in range(size):
                    out[i, j] = out[j, i] = 0.0


def layout_of(network: Network, form: Form) -> Layout:
    address = address_of(form.load_function(), len(form.own)) if form.load_function else 0
    return Layout(
        form.code, address, network.link_index, network.parameter_count + len(form.own) * network.size
    )


@inline_kernel
def _split(layout: Layout, parameters: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    end = size + len(layout.link_index)
    return parameters[:size], parameters[size:end], parameters[end : layout.length]


@lean_kernel
def intervene(
    layout: Layout,
    parameters: Floats,
    intervention: Intervention,
    before: Floats,
    integrator: Integrator,
    times: Floats,
    out: Floats,
) -> int:
    """Act on the populations `before` at the first time, and go on as `integrate` does."""
    largest = 1.0
    for i in range(before.size):
        out[0, i] = before[i] * intervention.factors[i] + intervention.released[i]
        largest = max(largest, out[0, i])
    # Abundances have no units of their own, so an explosion is judged against the start.
    ceiling = min(integrator.ceiling * largest, np.finfo(np.float64).max)
    scaled = Integrator(integrator.work, integrator.tolerance, ceiling, integrator.max_steps)
    member = Member(layout, parameters, intervention.mortality, intervention.held)
    return integrate(member, scaled, out[0], times, out)
