"""From a slider's move to the redrawn chart in ``phx app``, against ``phx rate`` as a process.

The time is the browser's own: from the slider's event until the frame with the new curve has been painted.
Each move goes to a value that is new to the app, after a pause in which bands may begin, as they do in use.
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time

from tools.browser import CHROMIUM, PHX, browser_page, open_example, running_app, show, visit

#: The first slider moves the point along the curve. The others change the whole curve.
SLIDERS = {
    "41W2": ("plate.length", "cold.mass_flow", "plate_count"),
    "11W1": ("plate.length", "plate.chevron_angle"),
    "propane-evaporator": ("plate.length", "duty"),
}
MOVES, RUNS = 9, 3
#: Between two moves [ms].
PAUSE = 200

_MOVE = """async ([key, whole]) => {
    const chart = document.getElementById("curve"), slider = document.getElementById(`slider:${key}`);
    const name = whole ? "curve" : "now";
    const watched = () => JSON.stringify(chart.plot.data.find((trace) => trace.meta === name));
    const before = watched();
    const drawn = new Promise((resolve) => chart.addEventListener("drawn", function check() {
        if (watched() === before) return;
        chart.removeEventListener("drawn", check);
        // A message that is posted in a frame arrives once that frame has been painted.
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(performance.now());
        requestAnimationFrame(() => port2.postMessage(0));
    }));
    const start = performance.now();
    slider.focus();
    slider.value = Number(slider.value) + 1;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    return (await drawn) - start;
}"""


def process_time(name: str) -> float:
    """The shortest time of ``phx rate`` [ms]."""
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        subprocess.run([*PHX, "rate", name], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return 1e3 * min(times)


def main(names: list[str]) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    processes = {name: process_time(name) for name in names}
    print("| Case | Slider | Redrawn | Median | Slowest | phx rate | Share |\n|---|---|---|---|---|---|---|")
    with running_app(stderr=subprocess.DEVNULL) as address, browser_page() as page:
        visit(page, address)
        for name in names:
            open_example(page, name)
            show(page, "explore")
            page.wait_for_selector("#curve .legend >> text=% band")
            for place, key in enumerate(SLIDERS[name]):
                times = []
                for _ in range(MOVES):
                    times.append(page.evaluate(_MOVE, [key, place > 0]))
                    page.wait_for_timeout(PAUSE)
                usual, whole = statistics.median(times), processes[name]
                print(
                    f"| {name} | {key} | {'curve' if place else 'point'} | {usual:.0f} ms "
                    f"| {max(times):.0f} ms | {whole:.0f} ms | {usual / whole:.3f} |",
                    flush=True,
                )


if __name__ == "__main__":
    if CHROMIUM is None:
        print("This needs chromium on the path.")
    else:
        main(sys.argv[1:] or list(SLIDERS))
