"""An exchanger over its service life."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import phx
from phx._shared.sides import SIDES
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Axes, Figure
from studies._base.stated import found_figures
from studies._fouling.series import DAY
from studies._output import style
from studies._output.analysis import Columns
from studies._output.chart_parts import STYLES, legend, title_of

#: More cleanings than these are plain from the curves, and their lines would hide them.
_MOST_MARKS = 30
#: A figure that changes by less than this share is held.
_MOVES = 1e-4


class Life(NamedTuple):
    case: phx.Case
    columns: Columns
    cleanings: tuple[float, ...]


def performance(life: Life, minimum_duty: float | None, limit_time: float | None, system: System) -> Figure:
    """The deposits, the duty beside its limit, the pressure drops, and what holding the statements takes."""
    found = [
        name
        for name in found_figures(life.case)
        if np.ptp(life.columns[name]) > _MOVES * life.columns[name][0]
    ]
    figure, (deposits, duties, drops, *further) = _figure(
        life, "deposit_thickness", "duty", "pressure_drop", *found[:2]
    )
    for axes, name in zip(further, found, strict=False):
        _curve(axes, life, name, label(name), system)
        axes.set_ylabel(axes.get_ylabel().replace(" ", "\n", 1))
    time, duty = life.columns["time"] / DAY, label("duty")
    for axes, name, own in (
        (deposits, "deposit_thickness", Label("Deposit thickness", "", "length")),
        (drops, "pressure_drop", Label("Pressure drop", "Δp", "pressure_difference")),
    ):
        for side in SIDES:
            if (values := life.columns.get(f"{side}.{name}")) is not None:
                axes.plot(time, own.convert(values, system), label=side, **STYLES[side])
        axes.set_ylabel(own.axis(system))
        axes.set_ylim(bottom=0)
    _curve(duties, life, "duty", duty, system)
    if np.ptp(life.columns["duty"]) < _MOVES * life.columns["duty"][0]:
        duties.set_ylim(0, 1.2 * duty.convert(life.columns["duty"][0], system))
    if minimum_duty is not None:
        limit = duty.convert(minimum_duty, system)
        duties.axhline(limit, label="limit", **style.WALL)
        if limit_time:
            duties.plot(limit_time / DAY, limit, label="limit reached", **style.DESIGN)
    legend(figure, drops, duties)
    return figure


def entropy(life: Life, system: System) -> Figure:
    """N_W and the exergy loss."""
    figure, (numbers, losses) = _figure(life, "entropy.n_w", "exergy.loss")
    _curve(numbers, life, "entropy.n_w", Label("", "N_W"), system)
    _curve(losses, life, "exergy.loss", label("exergy.loss"), system)
    if numbers.get_legend_handles_labels()[0]:
        legend(figure, numbers)
    return figure


def _figure(life: Life, *names: str) -> tuple[Figure, list[Axes]]:
    rows = len(names)
    figure, panels = style.new_figure(
        rows, names=names, title=title_of(life.case), size=(7.0, 1.0 + 2.0 * rows), sharex=True
    )
    for axes in panels:
        for time in life.cleanings if len(life.cleanings) <= _MOST_MARKS else ():
            axes.axvline(time / DAY, label="cleaning", zorder=1, **style.GUIDE)
    panels[-1].set_xlabel("Time in service [d]")
    figure.align_ylabels()
    return figure, panels


def _curve(axes: Axes, life: Life, name: str, own: Label, system: System) -> None:
    axes.plot(life.columns["time"] / DAY, own.convert(life.columns[name], system), **style.line(0))
    axes.set_ylabel(own.axis(system))
