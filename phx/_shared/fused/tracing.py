"""Stand-ins for arrays, which note down what NumPy code does with them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from phx._shared.fused.operations import OPERATIONS

#: When a value is worked out: once for all places, or for each before, in, or after a loop.
UNIFORM, BEFORE, LOOPING, AFTER = range(4)
#: Up to this whole power, multiplying is the faster way.
_LARGEST_PRODUCT = 4


class Detail(NamedTuple):
    """The last fields of an instruction."""

    source: int = 0
    row: int = 0
    back: int = 0
    rounds: int = 0
    constant: float = 0.0


class Node(NamedTuple):
    """One of `OPERATIONS` on earlier nodes; or a "constant", a "load", or a value "carried" round a loop."""

    operation: str
    operands: tuple[int, ...]
    stage: int
    detail: Detail = Detail()


class Loop(NamedTuple):
    """The nodes that are carried round, their next values, where to go on, and how often at most."""

    carried: list[int]
    following: list[int]
    unsettled: int
    rounds: int


class Trace:
    """The nodes of one function. What is worked out twice is noted once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.loop: Loop | None = None
        self._known: dict[Node, int] = {}

    def note(self, node: Node) -> Traced:
        number = self._known.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return Traced(self, number)

    def number(self, value: Any) -> int:
        if type(value) is Traced and type(value.content) is int:
            return value.content
        # The row tells -0.0 from 0.0, which are equal.
        detail = Detail(row=int(math.copysign(1.0, value)), constant=float(value))
        return self.number(self.note(Node("constant", (), UNIFORM, detail)))

    def apply(self, name: str, *values: Any) -> Any:
        """A function of NumPy. Leading axes are gone through, and broadcast."""
        if depth := max([getattr(value, "ndim", 0) for value in values]):
            length = max(len(value) for value in values if _depth(value) == depth)
            rows = [list(value) if _depth(value) == depth else [value] * length for value in values]
            return Traced(self, [self.apply(name, *row) for row in zip(*rows, strict=True)])
        if name in _COMPOSED:
            return _COMPOSED[name](*values)
        if name not in OPERATIONS:
            raise TypeError(f"{name} cannot be fused")
        operands = tuple(map(self.number, values))
        return self.note(Node(name, operands, max([self.nodes[each].stage for each in operands])))


def _operators(name: str) -> tuple[Any, Any]:
    return (
        lambda self, other: self.trace.apply(name, self, other),
        lambda self, other: self.trace.apply(name, other, self),
    )


class Traced(NDArrayOperatorsMixin):
    """An array whose last axis, that of the places, is left out: a node, or a list along a leading axis.

    A condition may hold anywhere and need not hold everywhere, so a shortcut behind `any` or `all` is not
    taken. Every other look at a value is a `TypeError`.
    """

    def __init__(self, trace: Trace, content: int | list[Any]) -> None:
        self.trace, self.content = trace, content
        self.ndim: int = 0 if isinstance(content, int) else 1 + _depth(content[0])

    # NumPy's own dispatch would double the time of a trace.
    __add__, __radd__ = _operators("add")
    __sub__, __rsub__ = _operators("subtract")
    __mul__, __rmul__ = _operators("multiply")
    __truediv__, __rtruediv__ = _operators("divide")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *values: Any, out: Any = None) -> Any:
        if method != "__call__":
            raise TypeError(f"{ufunc.__name__}.{method} cannot be fused")
        return self.trace.apply(ufunc.__name__, *values)

    def __array_function__(self, function: Callable[..., Any], _: Any, values: Any, named: Any) -> Any:
        if function in (np.ndim, np.shape):
            return self.ndim if function is np.ndim else self._leading()
        if function in (np.any, np.all):
            return function is np.any
        if function is np.stack:
            return Traced(self.trace, list(values[0]))
        return self.trace.apply(function.__name__, *values, *named.values())

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a traced value is no array")

    def __bool__(self) -> bool:
        raise TypeError("a fused function cannot branch on a value")

    def _leading(self) -> tuple[int, ...]:
        return () if isinstance(self.content, int) else (len(self), *np.shape(self.content[0]))

    def _rows(self) -> list[Any]:
        if isinstance(self.content, int):
            raise TypeError("a fused function cannot tell its places apart")
        return self.content

    def __len__(self) -> int:
        return len(self._rows())

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows())

    def __getitem__(self, index: Any) -> Any:
        if not (index := index if isinstance(index, tuple) else (index,)):
            return self
        picked, rest = self._rows()[index[0]], index[1:]
        if isinstance(index[0], slice):
            return Traced(self.trace, [row[rest] if rest else row for row in picked])
        return picked[rest] if rest else picked

    def _folded(self, function: Callable[[Any, Any], Any], axis: int) -> Any:
        if axis != 0:
            raise TypeError("only the first axis can be folded")
        return reduce(function, self._rows())

    def sum(self, axis: int) -> Any:
        return self._folded(np.add, axis)

    def min(self, axis: int) -> Any:
        return self._folded(np.minimum, axis)

    def max(self, axis: int) -> Any:
        return self._folded(np.maximum, axis)


def _depth(value: Any) -> int:
    """The number of leading axes."""
    return getattr(value, "ndim", 0)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Traced):
        return np.exp(exponent * np.log(base))
    if exponent == 0.5:
        return np.sqrt(base)
    if abs(exponent) <= _LARGEST_PRODUCT and exponent == round(float(exponent)):
        product = reduce(np.multiply, [base] * int(abs(exponent))) if exponent else 1.0
        return 1.0 / product if exponent < 0 else product
    return np.exp(exponent * np.log(base))


def _tanh(x: Any) -> Any:
    excess = np.expm1(-2.0 * np.abs(x))
    return np.copysign(excess / (excess + 2.0), x)


_COMPOSED: dict[str, Callable[..., Any]] = {
    "power": _power,
    "tanh": _tanh,
    "negative": lambda x: -1.0 * x,
    "square": lambda x: x * x,
    "cbrt": lambda x: np.copysign(np.abs(x) ** (1.0 / 3.0), x),
    "hypot": lambda x, y: np.sqrt(x * x + y * y),
    "log10": lambda x: np.log(x) / math.log(10.0),
    "radians": lambda x: x * (math.pi / 180.0),
    "clip": lambda x, low, high: np.minimum(np.maximum(x, low), high),
    "greater": lambda x, y: np.less(y, x),
    "greater_equal": lambda x, y: np.less_equal(y, x),
    "not_equal": lambda x, y: 1.0 - np.equal(x, y),
    "isnan": lambda x: 1.0 - np.equal(x, x),
    "isfinite": lambda x: np.abs(x) < math.inf,
    "invert": lambda x: 1.0 - x,
    "logical_not": lambda x: 1.0 - x,
    "bitwise_and": np.multiply,
    "bitwise_or": np.maximum,
}
