"""Row operations on small matrices, eight numbers at a time.

The filter's rows are about 40 long. At that length the compiler's own vector loops spend most of their time
on set-up and remainders, and BLAS on packing. Every matrix here has contiguous rows, and every width is a
multiple of LANES. Nothing checks the bounds.
"""

from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES
from ecosemble.numerics.simd import load_at, store_at, total, zeros

# `set_product` works on several rows at once, so its matrices need this many to spare.
SPARE_ROWS = 4


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


@inline_kernel
def clear_row(target: Floats, i: int, width: int) -> None:
    for j in range(0, width, LANES):
        store_at(target, i, j, zeros(LANES))


@inline_kernel
def set_row(target: Floats, i: int, scale: float, source: Floats, k: int, width: int) -> None:
    for j in range(0, width, LANES):
        store_at(target, i, j, load_at(source, k, j, LANES) * scale)


@inline_kernel
def add_row(target: Floats, i: int, scale: float, source: Floats, k: int, width: int) -> None:
    for j in range(0, width, LANES):
        store_at(target, i, j, load_at(target, i, j, LANES) + load_at(source, k, j, LANES) * scale)


@inline_kernel
def dot_rows(left: Floats, i: int, right: Floats, k: int, width: int) -> float:
    sums = zeros(LANES)
    for j in range(0, width, LANES):
        sums = sums + load_at(left, i, j, LANES) * load_at(right, k, j, LANES)
    return total(sums)


@kernel
def add_product(target: Floats, left: Floats, right: Floats, inner: int, width: int) -> None:
    """target[:width, :width] += left[:width, :inner] @ right[:inner, :width]. `left` may be transposed."""
    for first in range(0, width, 4):
        # The mask shows the compiler that i is not negative, so it drops the test for a negative index.
        i = first & 0xFFFFFFF
        for j in range(0, width, LANES):
            a, b = load_at(target, i, j, LANES), load_at(target, i + 1, j, LANES)
            c, d = load_at(target, i + 2, j, LANES), load_at(target, i + 3, j, LANES)
            for k in range(inner):
                row = load_at(right, k, j, LANES)
                a = a + row * left[i, k]
                b = b + row * left[i + 1, k]
                c = c + row * left[i + 2, k]
                d = d + row * left[i + 3, k]
            store_at(target, i, j, a)
            store_at(target, i + 1, j, b)
            store_at(target, i + 2, j, c)
            store_at(target, i + 3, j, d)


@kernel
def set_product(target: Floats, left: Floats, right: Floats, rows: int, width: int) -> None:
    """target[:rows, :width] = left[:rows, :width] @ right[:width, :width], five rows at a time."""
    for first in range(0, rows, 5):
        i = first & 0xFFFFFFF
        for j in range(0, width, LANES):
            a = b = c = d = e = zeros(LANES)
            for k in range(width):
                row = load_at(right, k, j, LANES)
                a = a + row * left[i, k]
                b = b + row * left[i + 1, k]
                c = c + row * left[i + 2, k]
                d = d + row * left[i + 3, k]
                e = e + row * left[i + 4, k]
            store_at(target, i, j, a)
            store_at(target, i + 1, j, b)
            store_at(target, i + 2, j, c)
            store_at(target, i + 3, j, d)
            store_at(target, i + 4, j, e)
