"""What a point without a solution costs, and how surely two-phase packs converge at channel resolution.

    python -m benchmarks.convergence [COUNT] [FIRST_SEED] [DIVISOR]

The packs are those of ``tools/random_cases.py``, with their 48 channels and their flows divided by 4. Times
are CPU times. Each pack is rated once, which includes the tables and expressions that its fluids lack.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from typing import Any

import numpy as np

import phx
import studies
from tools.random_cases import faults, random_pack

AIR = {"cold.fluid": "air", "cold.pressure": "1.2 bar"}
CHILLER = {"hot.temperature": 281, "hot.pressure": 3e5, "cold.fluid": "propane", "cold.pressure": 3e5}
#: The causes that say a pack has no steady state, rather than that none was found.
IMPOSSIBLE = ("pressure_used_up", "freezes", "out_of_range")


def up_to(limit: float) -> Any:
    """The boiling correlation of the evaporator, without a value above this quality."""
    boiling = studies.example("orc-evaporator").cold.boiling
    return lambda flow, heat_flux: np.where(flow.quality > limit, np.nan, boiling(flow, heat_flux))


#: An example, the changes that give the good rating, and those that then leave it without a solution.
HOPELESS: dict[str, tuple[str, dict[str, Any], dict[str, Any]]] = {
    "Pressure of a liquid": ("41W2", {}, {"hot.mass_flow": 300}),
    "The same, 10 % beyond the limit": ("41W2", {}, {"plate.length": 160}),
    "The same, 1 % beyond": ("41W2", {}, {"plate.length": 147}),
    "Pressure in the ports": ("41W2", {}, {"plate.port_diameter": 0.01}),
    "Pressure of a gas": ("41W2", AIR | {"cold.mass_flow": 0.2}, {"cold.mass_flow": 3}),
    "A gas that chokes": (
        "41W2",
        AIR | {"cold.mass_flow": 0.2, "model.acceleration": True},
        {"cold.mass_flow": 3},
    ),
    "Pressure in an evaporator": ("orc-evaporator", {}, {"cold.mass_flow": 25}),
    "Pressure in a condenser": ("heat-pump-condenser", {}, {"hot.mass_flow": 3}),
    "Water that freezes": ("orc-evaporator", {}, CHILLER | {"cold.quality": 0.2, "hot.mass_flow": 1}),
    "A liquid model that boils": ("11W1", {}, {"cold.fluid": "MEG-30%", "cold.pressure": 2.5e5}),
    "A correlation without a value": (
        "orc-evaporator",
        {"cold.boiling": up_to(1)},
        {"cold.boiling": up_to(0.6)},
    ),
}


def timed(case: phx.Case) -> tuple[float, phx.Rating | phx.SolveError]:
    begin = time.process_time()
    try:
        outcome: phx.Rating | phx.SolveError = phx.rate(case)
    except phx.SolveError as error:
        outcome = error
    return time.process_time() - begin, outcome


def hopeless_points() -> None:
    print(
        "| No solution | Cause | Time, ms | A good rating, ms | Ratio (target: 10) |\n|---|---|--:|--:|--:|"
    )
    for title, (name, changes, fatal) in HOPELESS.items():
        good = studies.example(name).replace(changes)
        runs = [(timed(good), timed(good.replace(fatal))) for _ in range(7)]
        (_, rating), (_, error) = runs[0]
        assert isinstance(rating, phx.Rating) and isinstance(error, phx.SolveError), title
        once, lost = (1e3 * min(seconds for seconds, _ in column) for column in zip(*runs, strict=True))
        print(f"| {title} | {error.cause} | {lost:.1f} | {once:.1f} | {lost / once:.1f} |")

    case, flows = studies.example("41W2"), np.linspace(5, 20, 1000)
    mixed = np.where(np.arange(len(flows)) % 50 == 0, 30 * flows + 150, flows)
    seconds = np.full(2, np.inf)
    for column in (0, 1) * 4:
        begin = time.process_time()
        table = phx.rate_many(case, {"hot.mass_flow": (flows, mixed)[column]})
        seconds[column] = min(seconds[column], time.process_time() - begin)
    count, once = np.count_nonzero(table["status"] != "ok"), min(timed(case)[0] for _ in range(7))
    extra = (seconds[1] - seconds[0]) / count / once
    print(f"\nAmong {len(flows)} flows, each of {count} hopeless ones adds {extra:.2f} single ratings.\n")


def random_packs(seeds: range, divisor: int) -> None:
    outcomes: Counter[str] = Counter()
    seconds = []
    for seed in seeds:
        case = random_pack(seed, divisor)
        taken, outcome = timed(case)
        seconds.append(taken)
        if isinstance(outcome, phx.Rating):
            problem = "; ".join(faults(outcome))
            outcomes["unsound" if problem else "sound"] += 1
        else:
            problem = str(outcome)
            outcomes["impossible" if outcome.cause in IMPOSSIBLE else "not converged"] += 1
        if problem:
            print(f"{case.name}: {problem}", file=sys.stderr)
    kinds = ("sound", "unsound", "impossible", "not converged")
    share = 1.0 - outcomes["not converged"] / (len(seeds) - outcomes["impossible"])
    print(f"{len(seeds)} packs: {', '.join(f'{outcomes[kind]} {kind}' for kind in kinds)}.", end=" ")
    print(f"{share:.1%} of the possible ones converge (target: 99.8%).\n")
    times = 1e3 * np.array(seconds)
    median, most = np.median(times), times.max()
    print("| Median, ms | 99 %, ms | Slowest, ms | Seed | In medians (target: 20) | Packs above 20 |")
    print("|--:|--:|--:|--:|--:|--:|")
    print(
        f"| {median:.0f} | {np.percentile(times, 99):.0f} | {most:.0f} | {seeds[times.argmax()]} |", end=" "
    )
    print(f"{most / median:.0f} | {np.count_nonzero(times > 20 * median)} |")


def main(count: int = 100, first_seed: int = 30_000, divisor: int = 4) -> None:
    hopeless_points()
    if count:
        random_packs(range(first_seed, first_seed + count), divisor)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
