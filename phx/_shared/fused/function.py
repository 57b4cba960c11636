"""Run an elementwise NumPy function in one compiled call.

A rating works on arrays of a dozen numbers, where NumPy's time is all overhead. So a function is traced once,
with stand-ins for its arrays, and from then on one kernel runs the list of its operations. The equations
stay plain NumPy, and no function needs compiling. What cannot be traced runs as it is written.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial, update_wrapper
from typing import Any, NamedTuple

import numpy as np

from phx._shared.arrays import FloatArray, IntArray
from phx._shared.fused.machine import SOURCES, run
from phx._shared.fused.packed import Packed, pack
from phx._shared.fused.program import Program, assemble
from phx._shared.fused.rows import Names, Rows
from phx._shared.fused.tracing import AFTER, BEFORE, LOOPING, UNIFORM, Detail, Loop, Node, Trace, Traced

#: So many kinds of call are kept for each function; a fit may try new constants without end.
_MOST_PROGRAMS = 256
_RECORDS = (Packed, tuple)
_NOWHERE = np.empty(0, np.intp)
_UNUSED = [(np.empty(0),) * (SOURCES - count) for count in range(SOURCES + 1)]


class _Compiled(NamedTuple):
    program: Program
    rows: int
    #: The keys of a result that is a mapping.
    names: Names | None


class fused:
    """A function in which each place, along the last axis, is worked out by itself.

    Arguments are float arrays of that length, floats, tuples of both (`pack` them to use them often), `Rows`,
    and hashable settings, for each of which the function is traced anew. A setting whose ``traceable`` is
    false keeps it from being traced at all. The function returns a sequence, and the call gives an array with
    a row for each value; or, if it is always traced, a mapping, and the call gives `Rows`. With ``at``, only
    these places of ``out`` are filled. Floating-point faults are silent.

    >>> @fused
    ... def legs(angle, length):
    ...     return length * np.cos(angle), length * np.sin(angle)
    >>> legs(np.array([0.0, np.pi / 2]), 2.0).round(9).tolist()
    [[2.0, 0.0], [0.0, 2.0]]
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.plain = function
        self._programs: dict[tuple[Hashable, ...], _Compiled | None] = {}
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, at: IntArray | None = None, out: FloatArray | None = None) -> Any:
        again, out, names = self._prepare(arguments, at, out)
        again()
        return out if names is None else Rows(names, out)

    def bind(self, *arguments: Any, at: IntArray | None = None, out: FloatArray) -> Callable[[], None]:
        """The call, to be made often. Each time it reads what its arrays, if contiguous, hold by then."""
        return self._prepare(arguments, at, out)[0]

    def _prepare(
        self, arguments: Sequence[Any], at: IntArray | None, out: FloatArray | None
    ) -> tuple[Callable[[], None], FloatArray, Names | None]:
        kinds: list[Hashable] = []
        sources: list[FloatArray] = []
        width = 1
        for argument in arguments:
            kind = type(argument)
            if kind is np.ndarray:
                shape = argument.shape
                kinds.append(shape[:-1])
                sources.append(argument.ravel() if argument.flags.writeable else argument.flatten())
                width = shape[-1]
            elif kind is Packed or isinstance(argument, tuple):
                packed = argument if kind is Packed else pack(argument)
                kinds.append(packed.form)
                sources += packed.flat, packed.numbers
                width = packed.width or width
            elif kind is Rows:
                kinds.append(argument.names)
                sources.append(argument.array.ravel())
                width = argument.array.shape[1]
            elif isinstance(argument, float):
                kinds.append(float)
                sources.append(np.array([argument]))
            else:
                kinds.append(argument)
        key = tuple(kinds)
        try:
            known = self._programs[key]
        except KeyError:
            if len(self._programs) >= _MOST_PROGRAMS:
                self._programs.clear()
            known = self._programs[key] = self._trace(arguments)
        if known is None:
            if out is None:
                out = self._by_numpy(arguments, width, at, None)
                return lambda: None, out, None
            return partial(self._by_numpy, arguments, width, at, out), out, None
        program, rows, names = known
        if out is None:
            out = np.empty((rows, width))
        elif out.shape != (rows, width) or not out.flags.c_contiguous:
            raise ValueError(f"out: expected a contiguous array of the shape {(rows, width)}")
        sources += _UNUSED[len(sources)]
        return (
            partial(run, *program, tuple(sources), _NOWHERE if at is None else at, at is None, out),
            out,
            names,
        )

    def _trace(self, arguments: Sequence[Any]) -> _Compiled | None:
        if not all(getattr(argument, "traceable", True) for argument in arguments):
            return None
        trace, sources = Trace(), iter(range(SOURCES))

        def rows(shape: tuple[int, ...], stage: int = BEFORE) -> Any:
            source = next(sources)
            details = (Detail(source, row) for row in range(math.prod(shape)))
            values: list[Any] = [trace.note(Node("load", (), stage, detail)) for detail in details]
            for length in shape[:0:-1]:
                values = [
                    Traced(trace, values[first : first + length]) for first in range(0, len(values), length)
                ]
            return (Traced(trace, values) if values else ()) if shape else values[0]

        def stand_in(argument: Any) -> Any:
            if isinstance(argument, _RECORDS):
                packed = pack(argument)
                return packed.form.fill(rows((len(packed.rows),)), rows(packed.numbers.shape, UNIFORM))
            if isinstance(argument, Rows):
                return dict(zip(argument, rows((len(argument),)), strict=True))
            if isinstance(argument, np.ndarray):
                return rows(argument.shape[:-1])
            return rows((), UNIFORM) if isinstance(argument, float) else argument

        with np.errstate(all="ignore"):
            result = self.plain(*[stand_in(argument) for argument in arguments])
        names = Names(result) if isinstance(result, dict) else None
        numbers = [trace.number(value) for value in (result if names is None else result.values())]
        return _Compiled(assemble(trace, numbers), len(numbers), names)

    @np.errstate(all="ignore")
    def _by_numpy(
        self, arguments: Sequence[Any], width: int, at: IntArray | None, out: FloatArray | None
    ) -> Any:
        def plain(argument: Any) -> Any:
            if isinstance(argument, _RECORDS):
                packed = pack(argument)
                return (packed if at is None else packed.take(at)).record
            return argument[..., at] if isinstance(argument, np.ndarray) and at is not None else argument

        result = self.plain(*map(plain, arguments))
        out = np.empty((len(result), width)) if out is None else out
        for row, value in zip(out, result, strict=True):
            row[slice(None) if at is None else at] = value
        return out


def iterate(step: Callable[[Any], tuple[Any, Any]], state: Any, rounds: int) -> Any:
    """Repeat ``state, unsettled = step(state)`` while any place is unsettled; once in a fused function.

    The state is a named tuple. A settled place must stay as it is, however many more rounds follow.
    """
    trace = next((value.trace for value in state if isinstance(value, Traced)), None)
    if trace is None:
        for _ in range(rounds):
            state, unsettled = step(state)
            if not np.any(unsettled):
                break
        return state
    if trace.loop is not None:
        raise TypeError("a fused function may hold one loop")

    def copies(values: Any, operation: str, stage: int) -> list[Traced]:
        operands = [(trace.number(value),) for value in values]
        return [
            trace.note(Node(operation, each, stage, Detail(row=row))) for row, each in enumerate(operands)
        ]

    carried = copies(state, "carried", LOOPING)
    following, unsettled = step(state._make(carried))
    # Copies, since one value's next may be another's present.
    *numbers, flag = map(trace.number, copies((*following, unsettled), "positive", LOOPING))
    trace.loop = Loop([trace.number(each) for each in carried], numbers, flag, rounds)
    return state._make(copies(carried, "positive", AFTER))
