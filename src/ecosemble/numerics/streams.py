"""Explicit random streams. A seed and a few labels name a stream, whatever thread or job runs it.

Python code uses NumPy's generators. Kernels use xoshiro256+ (Blackman & Vigna 2021), whose state is four
words, so that every particle can carry its own.
"""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.kernels import Ints, inline_kernel
from ecosemble.numerics.lanes import LANES, Lanes, Number
from ecosemble.numerics.simd import as_floats, as_singles, element

Stream = NDArray[np.uint64]
Words = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
Label = int | float | str

_BITS_OF_ONE = np.float64(1).view(np.uint64)
_MANTISSAS, _EXPONENTS = np.uint64(0x007FFFFF007FFFFF), np.uint64(0x3F8000003F800000)


def _sequence(seed: int, labels: tuple[Label, ...]) -> np.random.SeedSequence:
    digest = hashlib.sha256("\0".join(map(str, labels)).encode()).digest()
    return np.random.SeedSequence(seed, spawn_key=np.frombuffer(digest[:16], "<u4").tolist())


def generator(seed: int, *labels: Label) -> np.random.Generator:
    return np.random.default_rng(_sequence(seed, labels))


def derived_seed(seed: int, *labels: Label) -> int:
    """The seed of one job among many."""
    return int(_sequence(seed, labels).generate_state(1, np.uint64)[0] >> np.uint64(1))


def new_streams(rng: np.random.Generator, count: int) -> Stream:
    """`count` independent streams, one per row. The first rows do not depend on `count`."""
    return rng.integers(1, 2**64, (count, 4), dtype=np.uint64)


def new_lane_streams(rng: np.random.Generator) -> Lanes:
    """An independent stream in each lane."""
    streams = Lanes(4, dtype=np.uint64)
    streams[:] = new_streams(rng, LANES).T
    return streams


@inline_kernel
def xoshiro_step(words: Words) -> tuple[np.uint64, Words]:
    """64 random bits, and the next state. The words may also be SIMD vectors."""
    a, b, c, d = words
    bits, c, d = a + d, c ^ a, d ^ b
    return bits, (a ^ d, b ^ c, c ^ (b << np.uint64(17)), (d << np.uint64(45)) | (d >> np.uint64(19)))


@inline_kernel
def uniform(stream: Stream | Lanes) -> Number:
    """A draw from the open interval (0, 1)."""
    bits, words = xoshiro_step((stream[0], stream[1], stream[2], stream[3]))
    stream[0], stream[1], stream[2], stream[3] = words
    return as_floats(bits >> np.uint64(12) | _BITS_OF_ONE) - (1.0 - 2.0**-53)


@inline_kernel
def singles_from(bits: Number) -> Number:
    """A vector of random words as twice as many draws from [1, 2), in single precision."""
    return as_singles(bits & _MANTISSAS | _EXPONENTS)


@inline_kernel
def below(stream: Stream | Lanes, count: int) -> int:
    """A whole number from 0 to count - 1. Lanes share one."""
    return int(element(uniform(stream), 0) * count)


@inline_kernel
def normal(stream: Stream) -> float:
    """A standard normal draw, by Marsaglia's polar method."""
    while True:
        x, y = 2.0 * uniform(stream) - 1.0, 2.0 * uniform(stream) - 1.0
        radius = x * x + y * y
        if radius < 1.0:
            return x * math.sqrt(-2.0 * math.log(radius) / radius)


@inline_kernel
def random_order(stream: Stream | Lanes, order: Ints, count: int) -> None:
    """Fill the start of `order` with a random permutation of range(count)."""
    for i in range(count):
        j = below(stream, i + 1)
        order[i] = order[j]
        order[j] = i
