"""The arithmetic of the machine, on eight numbers at a time, in LLVM's portable vector type.

Numba has no exponential or logarithm for vectors. These are within a few units of the last place, and since
every number takes the same path, a result does not depend on its neighbours or on its place among them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8
_REAL, _WHOLE = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)
#: The layout of a float64.
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
#: Adding this rounds to a whole number, which then stands in the low bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
#: ln 2 in two parts, of which the first times a whole exponent is exact.
_LN2_HIGH = math.floor(math.log(2.0) * 2.0**32) / 2.0**32
_LN2_LOW = 1.9082149292705877e-10
#: Beyond this the exponential is zero or infinite.
_LARGEST_EXPONENT = 746.0


class _Vector:
    """Eight numbers in a function that is being built."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        self.value = _REAL([float(value)] * LANES) if isinstance(value, int | float) else value

    def like(self, value: Any) -> _Vector:
        return value if isinstance(value, _Vector) else _Vector(self.builder, value)

    def __add__(self, other: Any) -> _Vector:
        return self.like(self.builder.fadd(self.value, self.like(other).value))

    def __sub__(self, other: Any) -> _Vector:
        return self.like(self.builder.fsub(self.value, self.like(other).value))

    def __mul__(self, other: Any) -> _Vector:
        return self.like(self.builder.fmul(self.value, self.like(other).value))

    def __truediv__(self, other: Any) -> _Vector:
        return self.like(self.builder.fdiv(self.value, self.like(other).value))

    def call(self, name: str, *others: Any) -> _Vector:
        """One of LLVM's own functions."""
        values = [self.value, *(self.like(other).value for other in others)]
        signature = ir.FunctionType(_REAL, [_REAL] * len(values))
        function = cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.{name}.v{LANES}f64")
        return self.like(self.builder.call(function, values))

    def choose(self, relation: str, other: Any, then: Any, otherwise: Any) -> _Vector:
        """``then`` where the relation holds, which it never does for a NaN."""
        holds = self.builder.fcmp_ordered(relation, self.value, self.like(other).value)
        return self.like(self.builder.select(holds, self.like(then).value, self.like(otherwise).value))

    def polynomial(self, coefficients: list[float]) -> _Vector:
        """Estrin's scheme, from the constant term up."""
        terms, x = [self.like(coefficient) for coefficient in coefficients], self
        while len(terms) > 1:
            pairs = [odd.call("fmuladd", x, even) for even, odd in zip(terms[::2], terms[1::2], strict=False)]
            terms, x = pairs + terms[2 * len(pairs) :], x * x
        return terms[0]

    @property
    def bits(self) -> Any:
        return self.builder.bitcast(self.value, _WHOLE)

    def from_bits(self, bits: Any) -> _Vector:
        return self.like(self.builder.bitcast(bits, _REAL))


def _whole(number: int) -> Any:
    return _WHOLE([number] * LANES)


def _reduced(x: _Vector) -> tuple[_Vector, _Vector]:
    """The whole k and ``exp(r) − 1`` in ``x = k ln 2 + r``."""
    x = x.choose(">", _LARGEST_EXPONENT, _LARGEST_EXPONENT, x)
    x = x.choose("<", -_LARGEST_EXPONENT, -_LARGEST_EXPONENT, x)
    k = x * (1.0 / math.log(2.0)) + _ROUNDER - _ROUNDER
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    return k, (r * r).call("fmuladd", r.polynomial([1.0 / math.factorial(n) for n in range(2, 14)]), r)


def _scaled(value: _Vector, k: _Vector) -> _Vector:
    """``value × 2^k``, in two steps, so that it overflows and underflows as it should."""
    half = k * 0.5 + _ROUNDER - _ROUNDER
    for part in (half, k - half):
        biased = (part + (_ROUNDER + _EXPONENT_BIAS)).bits
        value = value * value.from_bits(value.builder.shl(biased, _whole(_MANTISSA_BITS)))
    return value


def _exp(x: _Vector) -> _Vector:
    k, excess = _reduced(x)
    return _scaled(excess + 1.0, k)


def _expm1(x: _Vector) -> _Vector:
    k, excess = _reduced(x)
    return k.choose("==", 0.0, excess, _scaled(excess + 1.0, k) - 1.0)


def _log(x: _Vector) -> _Vector:
    """``k ln 2 + 2 artanh((m − 1)/(m + 1))`` for ``x = m 2^k``, with m between √½ and √2."""
    builder, least = x.builder, 2.0 ** (1 - _EXPONENT_BIAS)
    normal = x * x.choose("<", least, 2.0**_MANTISSA_BITS, 1.0)
    whole = builder.ashr(builder.sub(normal.bits, x.like(math.sqrt(0.5)).bits), _whole(_MANTISSA_BITS))
    m = x.from_bits(builder.sub(normal.bits, builder.shl(whole, _whole(_MANTISSA_BITS))))
    k = x.from_bits(builder.add(whole, x.like(_ROUNDER).bits)) - _ROUNDER
    k = k - x.choose("<", least, _MANTISSA_BITS, 0.0)
    s = (m - 1.0) / (m + 1.0)
    series = s * (s * s).polynomial([2.0 / n for n in range(1, 23, 2)])
    result = k * _LN2_HIGH + (series + k * _LN2_LOW)
    return x.choose(">", 0.0, x.choose("<", math.inf, result, x), x.choose("==", 0.0, -math.inf, math.nan))


#: By their names in NumPy. A truth is 1 or 0.
OPERATIONS: dict[str, Callable[..., _Vector]] = {
    "positive": lambda a: a,
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "sqrt": lambda a: a.call("sqrt"),
    "absolute": lambda a: a.call("fabs"),
    "copysign": lambda a, b: a.call("copysign", b),
    "sin": lambda a: a.call("sin"),
    "cos": lambda a: a.call("cos"),
    "exp": _exp,
    "expm1": _expm1,
    "log": _log,
    "minimum": lambda a, b: a.choose("==", a, a.choose("<", b, a, b), a),
    "maximum": lambda a, b: a.choose("==", a, a.choose(">", b, a, b), a),
    "fmin": lambda a, b: b.choose("==", b, a.choose("<", b, a, b), a),
    "fmax": lambda a, b: b.choose("==", b, a.choose(">", b, a, b), a),
    "less": lambda a, b: a.choose("<", b, 1.0, 0.0),
    "less_equal": lambda a, b: a.choose("<=", b, 1.0, 0.0),
    "equal": lambda a, b: a.choose("==", b, 1.0, 0.0),
    "where": lambda a, b, c: a.choose("==", 0.0, c, b),
}


@intrinsic
def on_stack(typing_context: Any, size: Any) -> Any:
    """Room for so many numbers. It starts a cache line, since a vector that straddles two moves slowly."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = builder.alloca(ir.DoubleType(), arguments[0])
        room.align = 8 * LANES
        return room

    return types.CPointer(types.float64)(types.int64), generate


@intrinsic
def copy(typing_context: Any, target: Any, place: Any, source: Any, start: Any, count: Any) -> Any:
    """So many numbers from ``start`` of the source to ``place`` of the target: arrays, or registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def address(argument: int) -> Any:
            kind, data = signature.args[argument], arguments[argument]
            if isinstance(kind, types.Array):
                data = context.make_array(kind)(context, builder, data).data
            return builder.gep(data, [arguments[argument + 1]])

        cgutils.raw_memcpy(builder, address(0), address(2), arguments[4], 8)

    return types.none(target, types.int64, source, types.int64, types.int64), generate


@intrinsic
def operate(
    typing_context: Any, operation: Any, registers: Any, vectors: Any, target: Any, starts: Any, steps: Any
) -> Any:
    """Apply the operation of this number to so many vectors of three operands, of which it may use fewer.

    ``target`` and ``starts`` are positions in ``registers``. An operand's step is `LANES`, or 0 if one vector
    stands for all.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        number, data, count, first, positions, strides = arguments
        operands = list(
            zip(*(cgutils.unpack_tuple(builder, each) for each in (positions, strides)), strict=True)
        )

        def vector_at(start: Any, step: Any, index: Any) -> Any:
            place = builder.gep(data, [builder.add(start, builder.mul(step, index))])
            return builder.bitcast(place, _REAL.as_pointer())

        done = builder.append_basic_block()
        switch = builder.switch(number, done)
        for case, function in enumerate(OPERATIONS.values()):
            switch.add_case(number.type(case), block := builder.append_basic_block())
            builder.position_at_end(block)
            with cgutils.for_range(builder, count) as loop:
                values = [
                    _Vector(builder, builder.load(vector_at(start, step, loop.index), align=8))
                    for start, step in operands[: function.__code__.co_argcount]
                ]
                builder.store(
                    function(*values).value, vector_at(first, count.type(LANES), loop.index), align=8
                )
            builder.branch(done)
        builder.position_at_end(done)

    three = types.UniTuple(types.int64, 3)
    return types.none(types.int64, registers, types.int64, types.int64, three, three), generate
