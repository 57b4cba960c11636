"""The fouling over calendar dates."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from phx._shared.files.stamps import DAY
from phx._shared.sides import SIDES
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Axes, Figure
from studies._base.wording import lower_first
from studies._measured.timeline import (
    broken_at_gaps,
    cut_short,
    cut_short_look,
    date_axis,
    dates,
    interval_numbers,
)
from studies._monitor.findings import Findings
from studies._monitor.outlook import FIGURES
from studies._monitor.signals import DEPOSIT
from studies._output import style
from studies._output.analysis import Columns
from studies._output.chart_parts import STYLES, legend, logarithmic, title_of

#: The outlook takes at most so many times the width of the log.
_MOST_AHEAD = 2.0
_LOGGED = ("mass_flow", "inlet_temperature", "ka", "heat_balance_error")
_BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}
_DOTS: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 2.5}


def trend(found: Findings, system: System) -> Figure:
    """Each signal with its interval, its cleanings, its fitted growth, and its limits."""
    signals, periods = list(found.trend.signals), found.evidence.periods
    size = (7.0, 2.0 + 2.0 * len(signals))
    names = ["fouling" if name == DEPOSIT else f"{name}.pressure_drop" for name in signals]
    figure, panels = style.new_figure(
        len(signals), names=names, title=title_of(found.case), size=size, sharex=True
    )
    end = float(periods.last[-1])
    reached = [time for own in found.forecasts for time in own.times or () if math.isfinite(time)]
    until = end + min(
        1.08 * max([0.0, *(time - end for time in reached)]), _MOST_AHEAD * (end - periods.first[0])
    )
    for axes, name in zip(panels, signals, strict=True):
        if name == DEPOSIT:
            own = FIGURES["fouling_resistance" if found.area else "thermal_resistance"]
            axes.set_ylabel(own.axis(system).replace(" [", "\n["))
            axes.ticklabel_format(axis="y", scilimits=(0, 0), useMathText=True)
            scale = own.convert(found.area or 1.0, system)
        else:
            axes.set_ylabel(f"Rise of the {name}\npressure drop [%]")
            scale = 100.0
        _signal(axes, found, name, scale, until)
    _calendar(figure, panels, found)
    return figure


def _signal(axes: Axes, found: Findings, name: str, scale: float, until: float) -> None:
    clock, course = found.trend.clock, found.trend.courses[name]
    values, low, high = scale * np.array(found.trend.interval(name, found.confidence))
    times, *bounds = _broken(found)(low, high)
    axes.fill_between(
        times, *bounds, color=style.BLUE, label=f"{100 * found.confidence:g} % interval", **_BAND
    )
    axes.plot(dates(clock, found.trend.times), values, color=style.BLUE, label="corrected", **_DOTS)
    axes.axhline(0, zorder=1, **style.GUIDE)
    for growth in (cycle[name] for cycle in found.cycles if name in cycle and cycle[name].significant):
        span = np.linspace(growth.first, growth.last, 100)
        line: dict[str, Any] = {"color": "black", "linewidth": 1.0}
        axes.plot(
            dates(clock, span), scale * growth.law.at(span), linestyle="-", label="fitted growth", **line
        )
        if growth is found.cycles[-1].get(name) and until > growth.last:
            span = np.linspace(growth.last, until, 100)
            axes.plot(
                dates(clock, span), scale * growth.law.at(span), linestyle="--", label="outlook", **line
            )
            # The band may run off without bound, and is not to set the scale.
            limits = [scale * own.threshold for own in found.forecasts if own.signal == name]
            bottom, top = axes.get_ylim()
            axes.set_ylim(bottom, max([top, *(1.1 * limit for limit in limits)]))
            axes.fill_between(
                dates(clock, span), *scale * growth.band(span, found.confidence), color="black", **_BAND
            )
    for own in (own for own in found.forecasts if own.signal == name):
        axes.axhline(scale * own.threshold, color=style.RED, linestyle="--", linewidth=1.0)
        text = f" limit of the {lower_first(FIGURES[own.name].text)}"
        place = axes.get_yaxis_transform()
        axes.text(0, scale * own.threshold, text, transform=place, va="bottom", color=style.RED, fontsize=8)
        if own.times and course.times[0] < own.times[0] <= until:
            axes.plot(
                dates(clock, [own.times[0]]), [scale * own.threshold], label="limit reached", **style.DESIGN
            )


def operation(found: Findings, columns: Columns, system: System) -> Figure:
    """The flows, the inlets, kA without correction, and the heat balance."""
    balance = 100 * columns["measured.heat_balance_error"]
    count = 3 + bool(np.isfinite(balance).any())
    figure, panels = style.new_figure(
        count, names=_LOGGED, title=title_of(found.case), size=(7.0, 1.2 + 1.6 * count), sharex=True
    )
    broken, times = _broken(found), dates(found.trend.clock, found.trend.times)
    short = cut_short(found.trend.length, columns["time_in_service"])

    def draw(axes: Axes, values: Any, **look: Any) -> None:
        axes.plot(*broken(np.where(short, np.nan, values)), **look)
        if short.any():
            axes.plot(times[short], values[short], **cut_short_look(look["color"], named=False))

    streams = Label("Flow", "", "mass_flow"), Label("Inlet", "", "temperature")
    for axes, name, own in zip(panels, _LOGGED, streams, strict=False):
        for side in SIDES:
            draw(axes, own.convert(columns[f"measured.{side}.{name}"], system), label=side, **STYLES[side])
        axes.set_ylabel(own.axis(system))
    ka = Label("", "kA", label("ka").dimension)
    draw(panels[2], ka.convert(columns["measured.ka"], system), color="black", **_DOTS)
    panels[2].set_ylabel(ka.axis(system))
    for axes in panels[3:]:
        draw(axes, balance, color="black", **_DOTS)
        axes.axhline(0, zorder=1, **style.GUIDE)
        axes.set_ylabel("Balance error [%]")
    for axes in panels if short.any() else ():
        axes.plot(times[:0], [], **cut_short_look("black"))
    _calendar(figure, panels, found)
    return figure


def cost(found: Findings) -> Figure:
    """The yearly cost over the time between cleanings."""
    own = found.schedule
    assert own is not None
    figure, (axes,) = style.new_figure(names=["cost"], title=title_of(found.case), size=(7.0, 3.8))
    near = (own.intervals > own.interval / 5) & (own.intervals < 5 * own.interval)
    axes.plot(own.intervals[near] / DAY, own.costs[near], color=style.BLUE)
    axes.plot(own.interval / DAY, own.yearly_cost, label="least cost", **style.OPTIMUM)
    axes.set(xlabel="Time between cleanings [days]", ylabel="Cost per year", ylim=(0, None))
    logarithmic(axes.xaxis)
    legend(figure, axes)
    return figure


def _broken(found: Findings) -> Callable[..., list[Any]]:
    trend = found.trend
    numbers = interval_numbers(trend.clock, trend.times, trend.length)
    numbers += 2 * np.searchsorted([own.time for own in trend.cleanings], trend.times)
    return lambda *columns: broken_at_gaps(numbers, dates(trend.clock, trend.times), *columns)


def _calendar(figure: Figure, panels: list[Axes], found: Findings) -> None:
    for axes in panels:
        for own in found.trend.cleanings:
            axes.axvline(dates(found.trend.clock, own.time), label="cleaning", **style.WALL)
    date_axis(panels[-1])
    figure.align_ylabels()
    legend(figure, *panels)
