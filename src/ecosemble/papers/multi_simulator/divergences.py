"""A fit whose chains agree is not called converged while many of its draws diverged."""

from dataclasses import replace

from ecosemble.combine.convergence import Convergence
from ecosemble.combine.forecast import Forecast

# The share above which `combine` warns its users.
_TOLERATED = 0.01


class _Divergent(Convergence):
    def __str__(self) -> str:
        _, _, numbers = super().__str__().partition(": ")
        return (
            f"The chains agree, but over {_TOLERATED:.0%} of draws diverged, which can bias them: {numbers}"
        )


def with_caution(forecast: Forecast) -> Forecast:
    found = forecast.convergence
    if found.converged and found.divergences > _TOLERATED * found.draws:
        return replace(forecast, convergence=_Divergent(**vars(found)))
    return forecast
