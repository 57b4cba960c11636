"""An identified unit over its load."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

import phx
from phx._internal import tolerances_of
from phx._shared.sides import SIDES
from studies._bands.draws import coarse, rate_draws
from studies._base.labels import System, label
from studies._base.lazy_types import Figure
from studies._identify.spread import LOADS, at_loads
from studies._output import style
from studies._output.chart_parts import legend, title_of

_POINTS = 16


def load_chart(case: phx.Case, stated: Mapping[str, float], system: System) -> Figure:
    """The duty and the pressure drops, with all multipliers at either end of their tolerances."""
    loads, ends = np.linspace(*LOADS, _POINTS), np.repeat([0.0, -1.0, 1.0], _POINTS)
    changes = at_loads(case, np.tile(loads, 3))
    for own in tolerances_of(case):
        if own.relative and own.name.endswith("_multiplier"):
            changes |= {key: case.get(key) * (1.0 + own.half_width) ** ends for key in own.keys}
    table = rate_draws(coarse(case, case), changes)
    names = ("duty", *(f"{side}.pressure_drop" for side in SIDES))
    figure, panels = style.new_figure(1, 3, names=names, title=title_of(case), size=(9.0, 3.6))
    for axes, name in zip(panels, names, strict=True):
        shown = label(name)
        rated, low, high = shown.convert(table[name], system).reshape(3, -1)
        axes.fill_between(100 * loads, low, high, color=style.BLUE, alpha=0.2, linewidth=0, label="90 % band")
        axes.plot(100 * loads, rated, color=style.BLUE, label="identified unit")
        if name in stated:
            axes.plot(100, shown.convert(stated[name], system), "o", color=style.RED, label="sheet")
        axes.set(xlabel="Share of the design flows [%]", ylabel=shown.axis(system))
        axes.set_ylim(bottom=min(0.0, axes.get_ylim()[0]))
    legend(figure, *panels)
    return figure
