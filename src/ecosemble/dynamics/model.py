"""What a population model is: dnᵢ/dt = nᵢ·gᵢ(n), with per-capita growth rates g.

A model is a NamedTuple of its parameters with the two methods below. Kernels such as the integrator call
them directly, so a new model is one new file. The methods must not allocate: keep scratch arrays as fields.
"""

from typing import Protocol

from ecosemble.numerics.kernels import Floats, compile_methods, kernel


class Model(Protocol):
    def rates(self, abundance: Floats, out: Floats) -> None:
        """Write the per-capita growth rates gᵢ(n)."""

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        """Write every entry of ∂gᵢ/∂log nⱼ = nⱼ·∂gᵢ/∂nⱼ.

        At an equilibrium this matrix is similar to the system's Jacobian, so it decides stability.
        """


compile_methods(Model)


@kernel
def evaluate(model: Model, abundance: Floats, rates: Floats, slopes: Floats) -> None:
    """Both methods. Python must call them through this, since they may use SIMD vectors."""
    model.rates(abundance, rates)
    model.rate_slopes(abundance, slopes)
