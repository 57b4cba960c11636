"""Charts and the shipped study, against the same curves and labels drawn by plain matplotlib."""

from __future__ import annotations

import io
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

import phx
import studies
from studies import charts
from studies._output.style import render
from studies._study.running import present
from studies._sweep.output import ChartOptions


def plain(chart: Figure, format: str) -> None:
    """What a script would do: the chart's lines, labels and legend in a new figure, and ``savefig``."""
    figure = Figure(chart.get_size_inches(), layout="constrained")
    panels = figure.subplots(*chart.axes[0].get_gridspec().get_geometry(), squeeze=False)
    for axes, own in zip(panels.flat, chart.axes, strict=True):
        for line in own.lines:
            axes.plot(*line.get_data(), linestyle=line.get_linestyle(), marker=line.get_marker())
        axes.set(xlabel=own.get_xlabel(), ylabel=own.get_ylabel(), title=own.get_title())
        shown = {"labelbottom": own.xaxis, "labelleft": own.yaxis}
        axes.tick_params(**{key: axis.majorTicks[0].label1.get_visible() for key, axis in shown.items()})
        axes.grid()
    figure.suptitle(chart.get_suptitle())
    (legend,) = chart.legends
    names = [text.get_text() for text in legend.texts]
    figure.legend(legend.legend_handles, names, loc="outside lower center", ncols=len(names))
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(io.BytesIO(), format=format, dpi=150)


def ours(draw: Callable[[], Figure], format: str) -> None:
    render(draw(), format)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main(repeats: int) -> None:
    case = studies.example("41W2")
    print("| Work | Plain matplotlib, s | phx, s | Ratio |\n|---|--:|--:|--:|")
    # Each round has other numbers, and so other tick labels.
    cases = [case.replace({"hot.temperature": 346 + 7 * turn}) for turn in range(1 + repeats)]
    tables = [studies.sweep(own, {"plate.length": "0.1x:4x:60"}) for own in cases]
    kinds = {
        charts.criteria: tables,
        charts.performance: tables,
        charts.temperature_duty: map(phx.rate, cases),
    }
    for chart, sources in kinds.items():
        draws = [partial(chart, source) for source in sources]
        for format in ("png", "svg", "pdf"):
            rounds = [
                (seconds(partial(plain, draw(), format)), seconds(partial(ours, draw, format)))
                for draw in draws
            ]
            peer, own = np.median(rounds[1:], axis=0)
            print(f"| `{chart.__name__}`, {format.upper()} | {peer:.2f} | {own:.2f} | {peer / own:.1f} |")
    if repeats > 1:
        with tempfile.TemporaryDirectory() as folder:
            whole = seconds(partial(studies.run_study, "thorade", out=folder))
            again = seconds(partial(present, Path(folder), ChartOptions(("png",)), progress=False))
            count = len(list(Path(folder).rglob("*.png")))
        print(f"\nThe study of Thorade: {whole:.1f} s. Its {count} charts, tables and report: {again:.1f} s.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
