"""A model: Lotka-Volterra in which a species feels its own crowding as nᶿ."""

from typing import NamedTuple

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Floats, Ints


class ThetaLogistic(NamedTuple):
    growth: Floats
    links: Floats
    link_index: Ints
    theta: Floats

    def rates(self, abundance: Floats, out: Floats) -> None:
        for i in range(out.size):
            out[i] = self.growth[i]
        for k in range(self.links.size):
            i, j = self.link_index[k, 0], self.link_index[k, 1]
            out[i] += self.links[k] * abundance[j] ** (self.theta[i] if i == j else 1.0)

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        out[:, :] = 0.0
        for k in range(self.links.size):
            i, j = self.link_index[k, 0], self.link_index[k, 1]
            power = self.theta[i] if i == j else 1.0
            out[i, j] = power * self.links[k] * abundance[j] ** power


KIND = ModelKind(
    "theta_logistic", "Theta-logistic", "g = r + αᵢᵢ·nᶿ + Σ α·n", ThetaLogistic, {"theta": (0.5, 2.0)}
)
