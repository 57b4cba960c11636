"""Ratings and sweeps beside TESPy's SectionedHeatExchanger, in one run and on one core.

phx finds kA and the pressure drops from the plates. TESPy is given both, for the same streams, and starts
each point from its neighbour's solution. It solves a few neighbouring points at several places of the sweep;
only those that it solves without complaint count.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import phx
import studies
from benchmarks.tespy_script import exchanger

NEIGHBOURS, PLACES = 3, 6


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(case: phx.Case, table, ours: Callable[[], float]) -> tuple[float, float]:
    """The medians of our time and of TESPy's for a warm point, taken in turns at a few places of a sweep."""
    inlets = tuple((s.medium.name, s.inlet_mass_flow, s.inlet.T, s.inlet.p) for s in (case.hot, case.cold))
    network, component = exchanger(inlets, (0.0, 0.0))
    our_times, their_times = [], []
    for place in np.linspace(0, len(table) - NEIGHBOURS - 1, PLACES).astype(int):
        for offset in range(NEIGHBOURS + 1):
            row = table.iloc[place + offset]
            component.set_attr(dp1=row["hot.pressure_drop"], dp2=row["cold.pressure_drop"])
            component.set_attr(Q=None if offset else -row["duty"], UA=row["ka"] if offset else None)
            spent = best_time(lambda: network.solve("design"), 1)
            if offset and network.status == 0:
                their_times.append(spent)
        our_times.append(ours())
    return float(np.median(our_times)), float(np.median(their_times))


def errors(case: phx.Case, changes: dict, found) -> str:
    """Of these results against 400 cells; ends the run if they are not as accurate as the manual says."""
    fine = phx.rate_many(case.replace({"model.cells": 400}), changes)
    duty, entropy = (np.abs(found[key] / fine[key] - 1).max() for key in ("duty", "entropy.production"))
    if not (duty <= 2e-4 and entropy <= 5e-3):
        sys.exit(
            f"{case.name}: the default grid misses its accuracy ({duty:.1e} in duty, {entropy:.1e} in Ṡ_irr)"
        )
    return f"{duty:.0e} in duty, {entropy:.0e} in Ṡ_irr"


def lengths(case: phx.Case, count: int, longest: float) -> dict:
    return {"plate.length": case.plate.length * np.linspace(0.2, longest, count)}


def sweep_row(job: str, target: str, case: phx.Case, vary: dict) -> str:
    table = studies.sweep(case, vary)
    if set(table["status"]) != {"ok"}:
        sys.exit(f"{job}: some points failed")
    times = in_turns(case, table, lambda: best_time(lambda: studies.sweep(case, vary), 1) / len(table))
    sample, keys = table.iloc[:: len(table) // 50], ("plate.length", "hot.channels", "cold.channels")
    changes = {key: sample[key].to_numpy() for key in keys if key in table}
    return _row(f"{job}, per point", target, *times, errors(case, changes, sample))


def single_row(job: str, target: str, case: phx.Case) -> str:
    """Each rating has inlets of its own, so that nothing is remembered from the one before."""
    inlets = {"hot.temperature": case.hot.inlet.T + np.linspace(0.0, 0.3, 40)}
    cases = [case.replace({"hot.temperature": inlet}) for inlet in inlets["hot.temperature"]]
    ratings = [phx.rate(each) for each in cases]
    found = {
        "duty": [each.duty for each in ratings],
        "entropy.production": [each.entropy.production for each in ratings],
    }
    table = studies.sweep(case, {"plate.length": case.plate.length * np.linspace(0.8, 1.2, 200)})
    times = in_turns(
        case, table, lambda: best_time(lambda: [phx.rate(each).to_dict() for each in cases], 1) / len(cases)
    )
    return _row(f"One warm rating of {job}, with `to_dict()`", target, *times, errors(case, inlets, found))


def _row(job: str, target: str, ours: float, theirs: float, remark: str = "") -> str:
    ratio = f"{theirs / ours:.0f} times faster" if theirs > 5 * ours else f"{ours / theirs:.2f} of its time"
    return f"| {job} | {float(f'{1e3 * ours:.3g}'):g} | {1e3 * theirs:.0f} | {ratio} | {target} | {remark} |"


def process_rows() -> list[str]:
    def run(*command: str, **variables: str) -> None:
        # Both programs keep their bytecode, as they do once installed.
        env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
        subprocess.run([sys.executable, *command], check=True, capture_output=True, env=env | variables)

    rate = ("-c", "from studies._cli import main; main()", "rate", "41W2")
    rounds = []
    for _ in range(2):
        with tempfile.TemporaryDirectory() as cache:
            ours = partial(run, *rate, NUMBA_CACHE_DIR=cache)
            script = partial(run, str(Path(__file__).with_name("tespy_script.py")))
            rounds.append((best_time(ours, 1), best_time(script, 1), best_time(ours, 1)))
    first, theirs, later = np.min(rounds, axis=0)
    return [
        _row("`phx rate 41W2`, whole process", "0.25", later, theirs),
        _row("The same, first run", "4", first, theirs),
    ]


def main() -> None:
    logging.disable()
    print(
        "| Job | phx, ms | TESPy, ms | phx is | Target | Error against 400 cells |\n|---|--:|--:|---|--:|---|"
    )
    liquid, evaporator = studies.example("41W2"), studies.example("orc-evaporator")
    evaporators = {
        "orc-evaporator": evaporator,
        "orc-evaporator with the default correlations": evaporator.replace({"model.correlations": "thorade"}),
    }
    print(sweep_row("41W2, 10,000 lengths", "4,000", liquid, lengths(liquid, 10_000, 4.0)), flush=True)
    print(sweep_row("41W2, 20 to 220 plates", "500", liquid, {"plate_count": range(20, 221)}), flush=True)
    for name, case in evaporators.items():
        print(sweep_row(f"{name}, 1,000 lengths", "500", case, lengths(case, 1000, 1.5)), flush=True)
    print(single_row("41W2", "100", liquid), flush=True)
    for name, case in evaporators.items():
        print(single_row(name, "25", case), flush=True)
    print(*process_rows(), sep="\n")


if __name__ == "__main__":
    main()
