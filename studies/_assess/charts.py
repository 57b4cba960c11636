"""Measured points and their figures."""

from __future__ import annotations

from typing import Any

import numpy as np

from phx._shared.errors import OK
from phx._shared.files.stamps import Clock
from phx._shared.sides import SIDES
from studies._assess.checks import COVERAGE
from studies._assess.curve import TemperatureCourse
from studies._assess.figures import Setup
from studies._assess.intervals import Intervals
from studies._base.labels import Label, System, label, literal
from studies._base.lazy_types import Axes, Figure
from studies._measured.timeline import broken_at_gaps, cut_short_look, date_axis, dates
from studies._output import style
from studies._output.analysis import Columns
from studies._output.chart_parts import STYLES, arrow, legend, shortened

#: More points than these are drawn as a line with a band; and than these, as means over intervals.
_MOST_MARKERS, _MOST_POINTS = 60, 400
_BALANCE = "heat_balance_error"
_TIME_UNITS = (("d", 86_400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0))
_FLAGGED: dict[str, Any] = {
    "color": style.RED,
    "linestyle": "none",
    "marker": "x",
    "markersize": 7,
    "zorder": 4,
}


def trend(columns: Columns, clock: Clock | None, system: System) -> Figure:
    """Duty, heat-balance error, kA and N_W over time or point by point, scaled to the good points."""
    labels = {"duty": label("duty"), _BALANCE: None, "ka": label("ka"), "entropy.n_w": Label("", "N_W")}
    if np.isnan(columns[_BALANCE]).all():
        del labels[_BALANCE]
    sound = columns["status"] == OK
    intervals = Intervals(columns, clock, _MOST_POINTS) if len(sound) > _MOST_POINTS else None
    count = len(labels) + bool(intervals and not sound.all())
    figure, panels = style.new_figure(
        count, names=[*labels, "flagged"], size=(7.0, 1.0 + 1.6 * count), sharex=True
    )
    if intervals:
        x = _abscissa(panels[-1], clock, intervals.middles)
    else:
        x = columns["point"] if clock is None else clock.seconds
        order = np.argsort(x, kind="stable")[: np.isfinite(x).sum()]
        x = _abscissa(panels[-1], clock, x[order])
    for axes, (name, own) in zip(panels, labels.items(), strict=False):
        axes.set_ylabel(own.axis(system) if own else "Balance error [%]")
        scale = own.convert(1.0, system) if own else 100.0
        values, spread = scale * columns[name], scale * columns[f"uncertainty.{name}"]
        if own is None:
            axes.axhline(0, **style.GUIDE)
            limit = intervals.mean(spread) if intervals else np.where(sound, spread, np.nan)[order]
            for sign in (-1, 1):
                axes.plot(x, sign * COVERAGE * limit, label="what the sensors explain", **style.WALL)
        if intervals:
            _means(axes, x, intervals, values)
        else:
            _points(axes, x, values[order], spread[order], sound[order])
    if intervals and not sound.all():
        panels[-1].vlines(x, 0, 100 * intervals.flagged / intervals.sizes, color=style.RED)
        panels[-1].set(ylabel="Flagged [%]", ylim=(0, None))
    figure.align_ylabels()
    if any(axes.get_legend_handles_labels()[0] for axes in panels):
        legend(figure, *panels)
    return figure


def _abscissa(axes: Axes, clock: Clock | None, x: Any) -> Any:
    from matplotlib.ticker import MaxNLocator

    if clock is None:
        axes.set_xlabel("Point")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return x
    if clock.start is not None:
        date_axis(axes)
        return dates(clock, x)
    unit, size = next((pair for pair in _TIME_UNITS if np.ptp(x) >= 3 * pair[1]), _TIME_UNITS[-1])
    axes.set_xlabel(f"Time [{unit}]")
    return x / size


def _points(axes: Axes, x: Any, values: Any, spread: Any, sound: Any) -> None:
    good = np.where(sound, values, np.nan)
    if len(x) <= _MOST_MARKERS:
        axes.errorbar(
            x, good, spread, color=style.BLUE, linestyle="none", marker="o", markersize=4, capsize=2
        )
    else:
        axes.fill_between(x, good - spread, good + spread, color=style.BLUE, alpha=0.2, linewidth=0)
        axes.plot(x, good, color=style.BLUE, linestyle="-", linewidth=0.8, marker=".", markersize=2)
    if sound.all():
        return
    flagged = values[~sound]
    if sound.any():
        # A flagged point beyond the good ones' range, or without a value, is marked at the edge.
        low, high = axes.get_ylim()
        low, high = axes.set_ylim(low - 0.2 * (high - low), high + 0.2 * (high - low))
        flagged = np.clip(np.nan_to_num(flagged, nan=low), low, high)
    axes.plot(x[~sound], flagged, label="flagged", clip_on=False, **_FLAGGED)


def _means(axes: Axes, x: Any, intervals: Intervals, values: Any) -> None:
    short, mean = intervals.cut_short, intervals.mean(values)
    apart = x[short], mean[short]
    x, mean, scatter = broken_at_gaps(
        intervals.numbers, x, np.where(short, np.nan, mean), intervals.scatter(values)
    )
    band: dict[str, Any] = {
        "color": style.BLUE,
        "alpha": 0.2,
        "linewidth": 0,
        "label": "scatter of the points",
    }
    axes.fill_between(x, mean - scatter, mean + scatter, **band)
    line: dict[str, Any] = {
        "color": style.BLUE,
        "linestyle": "-",
        "linewidth": 1.0,
        "marker": ".",
        "markersize": 2,
    }
    axes.plot(x, mean, label=f"mean over {intervals.text}", **line)
    if short.any():
        axes.plot(*apart, **cut_short_look(style.BLUE))


def temperature_duty(
    columns: Columns, setup: Setup, curve: TemperatureCourse, index: int, system: System
) -> Figure:
    """The curves along which one point's mean temperature difference is integrated."""
    figure, (axes,) = style.new_figure(names=["temperature_duty"], size=(7.0, 4.4))
    temperature = Label("Temperature", "T", "temperature")
    heat = Label("Heat transferred, from the hot inlet", "Q", "power")
    x = heat.convert(curve.share[0] * columns["duty"][index], system)
    lines = {side: temperature.convert(getattr(curve, side)[0], system) for side in SIDES}
    for side, y in lines.items():
        name = literal(shortened(setup.media[side].name, 28))
        axes.plot(x, y, label=f"{side}: {name}", **STYLES[side])
        step = -1 if side == "cold" and setup.counter_flow else 1
        arrow(axes, x[::step], y[::step], STYLES[side]["color"])
        axes.plot(x[[0, -1]], y[[0, -1]], label="end states", **style.DESIGN)
    place = int((lines["hot"] - lines["cold"]).argmin())
    pinch = label("pinch").show(columns["pinch"][index], system)
    ends = [y[place] for y in lines.values()]
    axes.plot([x[place]] * 2, ends, color="black", linestyle="-", linewidth=2, label=f"pinch, {pinch}")
    if len(columns["point"]) > 1:
        axes.set_title(f"Point {index + 1}, of median duty", fontsize=10)
    axes.set(xlabel=heat.axis(system), ylabel=temperature.axis(system))
    legend(figure, axes)
    return figure
