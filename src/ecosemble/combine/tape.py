"""A formula that is recorded once in Python, then evaluated and differentiated by two small kernels.

Priors are written as ordinary arithmetic on NumPy arrays of `Term`. They are a small part of the cost of a
density, so a new prior needs neither a derivative nor a compilation of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel

# A Term or a number, or an array of them.
Terms = Any

_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _EXP, _LOG, _SQRT, _SOFTPLUS, _ARCSIN, _LOG_GAMMA = range(10)


class Program(NamedTuple):
    steps: NDArray[np.uint32]  # operation, result node, left node, right node
    constants: Floats  # by node
    inputs: Ints  # the nodes of the free parameters
    total: int  # the node of the log density


class Scratch(NamedTuple):
    values: Floats
    adjoints: Floats
    slopes: Floats  # of each step's result, by its left and its right node


class Tape:
    """Collects free parameters, the terms of a log density, and the quantities to report."""

    def __init__(self) -> None:
        self._steps: list[tuple[int, int, int, int]] = []
        self._constants: list[float] = []
        self._constant_nodes: dict[float, int] = {}
        self._inputs: list[int] = []
        self._total: Terms = 0.0
        self.start: list[float] = []
        self.reported: dict[str, tuple[Ints, tuple[str, ...]]] = {}

    def free(self, start: float | Floats, shape: int | tuple[int, ...]) -> Terms:
        """Unconstrained parameters. Chains begin near `start`."""
        terms = np.empty(shape, dtype=object)
        for index in np.ndindex(terms.shape):
            self._inputs.append(self._new_node())
            self.start.append(float(np.broadcast_to(start, terms.shape)[index]))
            terms[index] = Term(self, self._inputs[-1])
        return terms[()]

    def add(self, log_density: Terms) -> None:
        self._total = self._total + sum(np.ravel(log_density))

    def report(self, name: str, terms: Terms, *dimensions: str) -> Terms:
        self.reported[name] = (self.nodes(terms), dimensions)
        return terms

    def nodes(self, terms: Terms) -> Ints:
        array = np.asarray(terms, dtype=object)
        return np.array([self._node(term) for term in array.flat], dtype=np.int64).reshape(array.shape)

    def program(self) -> Program:
        total = self._node(self._total)
        steps = np.array(self._steps, dtype=np.uint32).reshape(-1, 4)
        return Program(steps, np.array(self._constants), np.array(self._inputs, dtype=np.int64), total)

    def record(self, operation: int, left: Terms, right: Terms = 0.0) -> Terms:
        if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
            return NotImplemented
        if operation == _MULTIPLY and right in (0, 1):
            return left if right else 0.0
        if operation in (_ADD, _SUBTRACT) and right == 0:
            return left
        self._steps.append((operation, self._new_node(), self._node(left), self._node(right)))
        return Term(self, self._steps[-1][1])

    def _new_node(self, constant: float = 0.0) -> int:
        self._constants.append(constant)
        return len(self._constants) - 1

    def _node(self, term: Terms) -> int:
        if isinstance(term, Term):
            return term.node
        if term not in self._constant_nodes:
            self._constant_nodes[term] = self._new_node(float(term))
        return self._constant_nodes[term]


class Term:
    def __init__(self, tape: Tape, node: int) -> None:
        self.tape, self.node = tape, node

    def __add__(self, other: Terms) -> Terms:
        return self.tape.record(_ADD, self, other)

    def __mul__(self, other: Terms) -> Terms:
        return self.tape.record(_MULTIPLY, self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Terms) -> Terms:
        return self.tape.record(_SUBTRACT, self, other)

    def __rsub__(self, other: Terms) -> Terms:
        return self.tape.record(_SUBTRACT, other, self)

    def __truediv__(self, other: Terms) -> Terms:
        return self.tape.record(_DIVIDE, self, other)

    def __rtruediv__(self, other: Terms) -> Terms:
        return self.tape.record(_DIVIDE, other, self)

    def __neg__(self) -> Terms:
        return 0.0 - self


def _elementwise(operation: int, of_number: Any) -> Any:
    return np.frompyfunc(lambda x: x.tape.record(operation, x) if isinstance(x, Term) else of_number(x), 1, 1)


exp = _elementwise(_EXP, math.exp)
log = _elementwise(_LOG, math.log)
sqrt = _elementwise(_SQRT, math.sqrt)
softplus = _elementwise(_SOFTPLUS, lambda x: np.logaddexp(0.0, x))
arcsin = _elementwise(_ARCSIN, math.asin)
log_gamma = _elementwise(_LOG_GAMMA, math.lgamma)


def new_scratch(program: Program) -> Scratch:
    return Scratch(
        program.constants.copy(), np.zeros_like(program.constants), np.zeros((len(program.steps), 2))
    )


@inline_kernel
def _digamma(x: float) -> float:
    if not x > 0.0:
        return math.nan
    shift = 0.0
    while x < 8.0:
        shift += 1.0 / x
        x += 1.0
    s = 1.0 / (x * x)
    return math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240))) - shift


@kernel
def evaluate(program: Program, point: Floats, scratch: Scratch) -> float:
    """Fill in every node's value, clear the adjoints, and return the log density."""
    steps, values, slopes = program.steps, scratch.values, scratch.slopes
    for i in range(point.size):
        values[program.inputs[i]] = point[i]
    for i in range(len(steps)):
        operation, a, b = steps[i, 0], values[steps[i, 2]], values[steps[i, 3]]
        by_b = 0.0
        if operation == _MULTIPLY:
            value, by_a, by_b = a * b, b, a
        elif operation == _ADD:
            value, by_a, by_b = a + b, 1.0, 1.0
        elif operation == _SUBTRACT:
            value, by_a, by_b = a - b, 1.0, -1.0
        elif operation == _DIVIDE:
            by_a = 1.0 / b
            value = a * by_a
            by_b = -value * by_a
        elif operation == _EXP:
            value = by_a = math.exp(a)
        elif operation == _LOG:
            value, by_a = math.log(a), 1.0 / a
        elif operation == _SQRT:
            value = math.sqrt(a)
            by_a = 0.5 / value
        elif operation == _SOFTPLUS:
            small = math.exp(-abs(a))
            value, by_a = max(a, 0.0) + math.log1p(small), (1.0 if a > 0.0 else small) / (1.0 + small)
        elif operation == _ARCSIN:
            value, by_a = math.asin(a), 1.0 / math.sqrt(1.0 - a * a)
        else:
            value, by_a = math.lgamma(a), _digamma(a)
        values[steps[i, 1]], slopes[i, 0], slopes[i, 1] = value, by_a, by_b
    for node in range(values.size):
        scratch.adjoints[node] = 0.0
    return values[program.total]


@kernel
def differentiate(program: Program, scratch: Scratch, gradient: Floats) -> None:
    """The gradient of the log density, plus that of whatever has added to the adjoints since `evaluate`."""
    steps, adjoints, slopes = program.steps, scratch.adjoints, scratch.slopes
    adjoints[program.total] += 1.0
    for i in range(len(steps) - 1, -1, -1):
        adjoint = adjoints[steps[i, 1]]
        adjoints[steps[i, 2]] += adjoint * slopes[i, 0]
        adjoints[steps[i, 3]] += adjoint * slopes[i, 1]
    for i in range(gradient.size):
        gradient[i] = adjoints[program.inputs[i]]
