"""From the nodes of a trace to instructions: what is unused is dropped, and registers are used again."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phx._shared.fused.machine import BLOCK, CONSTANT, INSTRUCTION, LOAD, REPEAT, STORE
from phx._shared.fused.operations import LANES, OPERATIONS
from phx._shared.fused.tracing import BEFORE, LOOPING, UNIFORM, Node, Trace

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

    registers: dict[int | None, int] = {None: 0}
    free: list[int] = []
    room, code = 0, []
    for place, (target, node) in enumerate(lines):
        varying = [each for each in node.operands if trace.nodes[each].stage != UNIFORM]
        free += [registers[each] for each in set(varying) if last_use[each] == place]
        if target not in registers:
            if node.stage == UNIFORM or not free:
                registers[target], room = room, room + (LANES if node.stage == UNIFORM else BLOCK)
            else:
                registers[target] = free.pop()
        operands = (*node.operands, None, None, None)[:3]
        fields = dict.fromkeys(("source", "row", "back", "rounds", "constant"), 0.0)
        if node.operation == "constant":
            fields["constant"] = float.fromhex(node.detail)
        elif node.detail is not None:
            fields.update(node.detail)
        steps = (LANES * (each in varying) for each in operands)
        code.append(
            (
                _CODES[node.operation],
                registers[target],
                *map(registers.get, operands),
                *steps,
                *fields.values(),
            )
        )
    return Program(np.array(code, INSTRUCTION), sum(line.node.stage == UNIFORM for line in lines), room)


def _schedule(trace: Trace, results: list[int]) -> tuple[list[_Line], range]:
    """The lines in the order in which they run, and those of them that form the loop."""
    nodes, loop = trace.nodes, trace.loop
    results = [_everywhere(trace, each) for each in results]
    needed = {*results, *((*loop.carried, *loop.following, loop.unsettled) if loop else ())}
    for number in range(len(nodes) - 1, -1, -1):
        if number in needed:
            needed.update(nodes[number].operands)

    stages: list[list[_Line]] = [[], [], [], []]
    waiting: set[int] = set()
    for number in sorted(needed):
        node = nodes[number]
        stage = stages[BEFORE if node.operation == "carried" else node.stage]
        if node.operation == "load" and node.stage == BEFORE and number not in results:
            waiting.add(number)
            continue
        # A row is loaded when it is first needed, and a result is stored at once: that saves registers.
        stages[BEFORE] += [
            _Line(each, nodes[each]) for each in dict.fromkeys(node.operands) if each in waiting
        ]
        waiting.difference_update(node.operands)
        stage.append(_Line(number, node))
        stage += [
            _Line(None, Node("store", (number,), node.stage, (("row", row),)))
            for row, result in enumerate(results)
            if result == number
        ]
    start = len(stages[UNIFORM]) + len(stages[BEFORE])
    if loop is not None:
        for carried, following in zip(loop.carried, loop.following, strict=True):
            stages[LOOPING].append(_Line(carried, Node("positive", (following,), LOOPING)))
        again = (("back", start), ("rounds", loop.rounds))
        stages[LOOPING].append(_Line(None, Node("repeat", (loop.unsettled,), LOOPING, again)))
    return [line for stage in stages for line in stage], range(start, start + len(stages[LOOPING]))


def _everywhere(trace: Trace, number: int) -> int:
    """A node that has its value at each place."""
    if trace.nodes[number].stage != UNIFORM:
        return number
    return trace.number(trace.note(Node("positive", (number,), BEFORE)))
