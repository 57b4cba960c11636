"""From the nodes of a trace to instructions: what is unused is dropped, and registers are used again."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phx._shared.fused.machine import BLOCK, CONSTANT, INSTRUCTION, LOAD, REPEAT, STORE
from phx._shared.fused.operations import LANES, OPERATIONS
from phx._shared.fused.tracing import BEFORE, LOOPING, UNIFORM, Detail, Node, Trace

_CODES = {name: number for number, name in enumerate(OPERATIONS)}
_CODES |= {
    "constant": CONSTANT,
    "load": LOAD,
    "store": STORE,
    "repeat": REPEAT,
    "carried": _CODES["positive"],
}


class Program(NamedTuple):
    """The first arguments of `machine.run`."""

    code: NDArray[Any]
    uniform: int
    room: int


class _Line(NamedTuple):
    """The node that gets a value, if any, and how."""

    target: int | None
    node: Node


def assemble(trace: Trace, results: list[int]) -> Program:
    """The program that stores these nodes, one in each row."""
    lines, loop = _schedule(trace, results)
    last_use = {operand: place for place, line in enumerate(lines) for operand in line.node.operands}
    # What a loop reads from before it must last until its end.
    for line in lines[loop.start : loop.stop]:
        for operand in line.node.operands:
            if trace.nodes[operand].stage < LOOPING or trace.nodes[operand].operation == "carried":
                last_use[operand] = max(last_use[operand], loop.stop - 1)

    #: Each node's position in the registers, and its step from one vector to the next.
    starts, steps = [0] * len(trace.nodes), [0] * len(trace.nodes)
    free: list[int] = []
    room, code, placed = 0, [], set()
    for place, (target, node) in enumerate(lines):
        first, second, third = (*node.operands, 0, 0, 0)[:3]
        read = starts[first], starts[second], starts[third], steps[first], steps[second], steps[third]
        free += [starts[each] for each in set(node.operands) if steps[each] and last_use[each] == place]
        if target is not None and target not in placed:
            placed.add(target)
            steps[target] = 0 if node.stage == UNIFORM else LANES
            if steps[target] and free:
                starts[target] = free.pop()
            else:
                starts[target], room = room, room + (BLOCK if steps[target] else LANES)
        code.append((_CODES[node.operation], starts[target or 0], *read, *node.detail))
    return Program(np.array(code, INSTRUCTION), sum(line.node.stage == UNIFORM for line in lines), room)


def _schedule(trace: Trace, results: list[int]) -> tuple[list[_Line], range]:
    """The lines in the order in which they run, and those of them that form the loop."""
    nodes, loop = trace.nodes, trace.loop
    results = [_everywhere(trace, each) for each in results]
    needed = {*results, *((*loop.carried, *loop.following, loop.unsettled) if loop else ())}
    for number in range(len(nodes) - 1, -1, -1):
        if number in needed:
            needed.update(nodes[number].operands)

    rows: dict[int, list[int]] = {}
    for row, result in enumerate(results):
        rows.setdefault(result, []).append(row)
    stages: list[list[_Line]] = [[], [], [], []]
    waiting: set[int] = set()
    for number in sorted(needed):
        node = nodes[number]
        stage = stages[BEFORE if node.operation == "carried" else node.stage]
        if node.operation == "load" and node.stage == BEFORE and number not in rows:
            waiting.add(number)
            continue
        # A row is loaded when it is first needed, and a result is stored at once: that saves registers.
        for operand in node.operands:
            if operand in waiting:
                waiting.remove(operand)
                stages[BEFORE].append(_Line(operand, nodes[operand]))
        stage.append(_Line(number, node))
        if number in rows:
            stage += [
                _Line(None, Node("store", (number,), node.stage, Detail(row=row))) for row in rows[number]
            ]
    start = len(stages[UNIFORM]) + len(stages[BEFORE])
    if loop is not None:
        for carried, following in zip(loop.carried, loop.following, strict=True):
            stages[LOOPING].append(_Line(carried, Node("positive", (following,), LOOPING)))
        again = Detail(back=start, rounds=loop.rounds)
        stages[LOOPING].append(_Line(None, Node("repeat", (loop.unsettled,), LOOPING, again)))
    return [line for stage in stages for line in stage], range(start, start + len(stages[LOOPING]))


def _everywhere(trace: Trace, number: int) -> int:
    """A node that has its value at each place."""
    if trace.nodes[number].stage != UNIFORM:
        return number
    return trace.number(trace.note(Node("positive", (number,), BEFORE)))
