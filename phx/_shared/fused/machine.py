"""The one compiled kernel that runs every fused function: a list of instructions, block by block."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from media.internal.jit import compiled
from phx._shared.arrays import FloatArray, IntArray
from phx._shared.fused.operations import LANES, copy, on_stack, operate

#: So many places pass through the instructions together. Their registers stay in the fastest cache.
BLOCK = 64
#: The number of arrays that a function may read.
SOURCES = 12
#: Instructions beside the operations, which count from 0.
CONSTANT, LOAD, STORE, REPEAT = -1, -2, -3, -4

INSTRUCTION = np.dtype(
    [
        ("operation", np.int32),
        # Positions in the registers, and each operand's step from one vector to the next.
        ("target", np.int32),
        ("first", np.int32),
        ("second", np.int32),
        ("third", np.int32),
        ("first_step", np.int32),
        ("second_step", np.int32),
        ("third_step", np.int32),
        # What is loaded or stored; or the instruction from which a loop repeats, and how often at most.
        ("source", np.int32),
        ("row", np.int32),
        ("back", np.int32),
        ("rounds", np.int32),
        ("constant", np.float64),
    ],
    align=True,
)


# Without Numba's runtime, which allocates and counts references, a call costs half as much.
@compiled(_nrt=False)
def run(
    code: NDArray[Any],
    uniform: int,
    room: int,
    sources: tuple[FloatArray, ...],
    places: IntArray,
    everywhere: bool,
    out: FloatArray,
) -> None:
    """Fill ``out``, at these ``places`` or everywhere. A source holds rows as long as those of ``out``.

    The first ``uniform`` instructions give what is the same at all places, and run once.
    """
    width = out.shape[1]
    count = width if everywhere else len(places)
    registers = on_stack(room)
    for block in range(0, count, BLOCK):
        size = min(BLOCK, count - block)
        line, rounds = uniform if block else 0, 1
        while line < len(code):
            step = code[line]
            vectors = 1 if line < uniform else (size + LANES - 1) // LANES
            # Unsigned indices spare each access the test for a negative one.
            target, first = np.uint64(step.target), np.uint64(step.first)
            if step.operation >= 0:
                starts = np.int64(step.first), np.int64(step.second), np.int64(step.third)
                steps = np.int64(step.first_step), np.int64(step.second_step), np.int64(step.third_step)
                operate(step.operation, registers, vectors, step.target, starts, steps)
            elif line < uniform:
                value = step.constant if step.operation == CONSTANT else sources[step.source][step.row]
                for lane in range(LANES):
                    registers[target + np.uint64(lane)] = value
            elif step.operation == LOAD:
                source, row = sources[step.source], step.row * width
                if row + width > len(source):
                    raise ValueError("the arrays of a fused function differ in length")
                if everywhere:
                    copy(registers, step.target, source, row + block, size)
                else:
                    for i in range(size):
                        registers[target + np.uint64(i)] = source[np.uint64(row + places[block + i])]
                for i in range(size, vectors * LANES):
                    registers[target + np.uint64(i)] = registers[target]
            elif step.operation == STORE:
                if everywhere:
                    copy(out, step.row * width + block, registers, step.first, size)
                else:
                    for i in range(size):
                        out[step.row, np.uint64(places[block + i])] = registers[first + np.uint64(i)]
            elif rounds < step.rounds:
                for i in range(size):
                    if registers[first + np.uint64(i)] != 0.0:
                        line, rounds = step.back - 1, rounds + 1
                        break
            line += 1
