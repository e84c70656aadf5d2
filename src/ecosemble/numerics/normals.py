"""Normal draws in bulk, by the ziggurat method (Marsaglia & Tsang 2000), several times faster than NumPy's.

The density is covered by 256 layers of equal area. Nearly every draw falls in the part of its layer that lies
wholly under the density, and costs one comparison.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.kernels import kernel
from ecosemble.numerics.streams import Stream, normal, uniform, xoshiro_step

_LAYERS = 256
_TAIL = 3.6541528853610088


def _layer_widths() -> list[float]:
    height = math.exp(-0.5 * _TAIL**2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    widths = [area / height, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(math.sqrt(-2 * math.log(area / widths[-1] + math.exp(-0.5 * widths[-1] ** 2))))
    return [*widths, 0.0]


_WIDTHS = np.array(_layer_widths())
_HEIGHTS = np.exp(-0.5 * _WIDTHS**2)


@kernel
def fill_normals(stream: Stream, spare: Stream, out: NDArray[np.float32]) -> None:
    """Fill a vector. `spare` is a second stream, for the rare draws that need more bits."""
    words = stream[0], stream[1], stream[2], stream[3]
    for k in range(out.size):
        bits, words = xoshiro_step(words)
        layer = (bits >> np.uint64(3)) & np.uint64(_LAYERS - 1)
        x = float(np.int64(bits) >> 11) * 2.0**-52 * _WIDTHS[layer]
        out[k] = x if abs(x) < _WIDTHS[layer + np.uint64(1)] else _at_the_edge(spare, int(layer), x)
    stream[0], stream[1], stream[2], stream[3] = words


@kernel
def _at_the_edge(stream: Stream, layer: int, x: float) -> float:
    if layer == 0:
        while True:
            beyond = -math.log(uniform(stream)) / _TAIL
            if beyond * beyond < -2.0 * math.log(uniform(stream)):
                return math.copysign(_TAIL + beyond, x)
    height = _HEIGHTS[layer] + uniform(stream) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
    return x if height < math.exp(-0.5 * x * x) else normal(stream)
