"""An hour of operation with a step every five minutes, against the clock on the wall.

Run ``python benchmarks/transient.py``. Each run gives a row for every second. The time is the processor's,
and includes the steady start and all results; compiled code and property tables are ready beforehand. It is
also given in warm design points of TESPy's SectionedHeatExchanger on the same streams, as in ``rating.py``.
"""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable

import numpy as np

import phx
import studies
from benchmarks.rating import in_turns

HOUR, BETWEEN_STEPS = 3600, 300
#: How many times faster than real time each case must run.
TARGETS = {"41W2": 5000, "orc-evaporator": 1000}
#: The outlets may differ by 1 % of a step [K] from those at a much tighter tolerance, in this much time [s].
MOST_ERROR, TIGHT, COMPARED = 0.05, 1e-6, 6 * BETWEEN_STEPS
#: The duty at the end may differ from the rating's by the default accuracy of that.
MOST_OFFSET = 2e-4
LONGER, MOST_COST = 10, 12
RUNS = (
    ("41W2", "mixed", 1),
    ("41W2", "temperature", 1),
    ("41W2", "flow", 1),
    ("41W2", "mixed", LONGER),
    ("orc-evaporator", "mixed", 1),
)


def with_steps(case: phx.Case, duration: int) -> phx.Case:
    """In turn: the hot inlet 5 K colder, 20 % more cold flow, 20 % less hot flow, and each back again."""
    hot, cold = case.hot, case.cold
    changes = [
        {"hot.temperature": hot.temperature - 5},
        {"cold.mass_flow": 1.2 * cold.mass_flow},
        {"hot.mass_flow": 0.8 * hot.mass_flow},
        {"hot.temperature": hot.temperature},
        {"cold.mass_flow": cold.mass_flow},
        {"hot.mass_flow": hot.mass_flow},
    ]
    starts = range(0, duration, BETWEEN_STEPS)
    steps = [{"time": start} | changes[index % len(changes)] for index, start in enumerate(starts)]
    return case.replace({"transient": {"steps": steps}})


def square_wave(usual: float, other: float) -> Callable[[float], float]:
    return lambda now: usual if now // BETWEEN_STEPS % 2 else other


def inputs_of(case: phx.Case, kind: str) -> dict[str, Callable[[float], float]] | None:
    """Steps of one kind alone, as a function that has to be searched for its jumps."""
    temperature, flow = case.hot.temperature, case.cold.mass_flow
    return {
        "temperature": {"hot.temperature": square_wave(temperature, temperature - 5)},
        "flow": {"cold.mass_flow": square_wave(flow, 1.2 * flow)},
    }.get(kind)


def timed(case: phx.Case, kind: str, duration: int) -> tuple[float, phx.History]:
    inputs = inputs_of(case, kind)
    planned = case if inputs else with_steps(case, duration)
    start = time.process_time()
    history = phx.simulate(planned, np.arange(duration + 1.0), inputs=inputs)
    return time.process_time() - start, history


def tespy_point(case: phx.Case) -> float:
    table = studies.sweep(case, {"plate.length": case.plate.length * np.linspace(0.9, 1.1, 200)})
    return in_turns(case, table, lambda: 0.0)[1]


def outlet_error(case: phx.Case, kind: str, history: phx.History) -> float:
    inputs = inputs_of(case, kind)
    planned = (case if inputs else with_steps(case, COMPARED)).replace({"transient.tolerance": TIGHT})
    close = phx.simulate(planned, history.time[: COMPARED + 1], inputs=inputs)
    names = ("hot.outlet_temperature", "cold.outlet_temperature")
    return max(np.abs(history[name][: COMPARED + 1] - close[name]).max() for name in names)


def main() -> None:
    logging.disable()
    print(
        "| Case | Steps | Hours | Cells | Time, s | Times real time | Target | An hour in TESPy's points "
        "| Outlets off by, K | Duty at the end, off by |\n|---|---|--:|--:|--:|--:|--:|--:|--:|--:|"
    )
    cost, peer = {}, {name: tespy_point(studies.example(name)) for name in TARGETS}
    for name, kind, hours in RUNS:
        case = studies.example(name)
        timed(case, kind, 3 * BETWEEN_STEPS)
        spent, history = timed(case, kind, hours * HOUR)
        cost[name, kind, hours] = spent
        error = outlet_error(case, kind, history)
        offset = np.abs(history["duty"][-1] / phx.rate(case).duty - 1)
        print(
            f"| {name} | {kind} | {hours} | {history.cells} | {spent:.2f} | {hours * HOUR / spent:.0f} | "
            f"{TARGETS[name]} | {spent / hours / peer[name]:.1f} | {error:.3f} | {offset:.0e} |",
            flush=True,
        )
        if not (error < MOST_ERROR and offset < MOST_OFFSET):
            sys.exit(f"{name}: the run misses its accuracy")
    ratio = cost["41W2", "mixed", LONGER] / cost["41W2", "mixed", 1]
    print(
        f"\n{LONGER} times the duration costs {ratio:.1f} times as much; the target is at most {MOST_COST}."
    )


if __name__ == "__main__":
    main()
