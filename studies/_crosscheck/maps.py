"""Where in its range a fluid deviates from CoolProp."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from media import Medium
from phx._shared.arrays import FloatArray
from studies._base.labels import literal
from studies._base.lazy_types import Axes, Figure
from studies._crosscheck.comparison import Comparison
from studies._output import style

#: The colour scale ends at a deviation of one. It starts at rounding error, or at a good estimate.
_SMALLEST = {"same model": 1e-16, "older model": 1e-3, "estimate": 1e-3}


def _panels(names: Sequence[str], title: str, *, shared: bool) -> tuple[Figure, list[Axes]]:
    count = len(names)
    columns = min(count, 4 if count > 6 else 3)
    rows = math.ceil(count / columns)
    size = (1.2 + 3.1 * columns, 0.9 + 2.4 * rows)
    figure, panels = style.new_figure(
        rows, columns, names=names, title=title, size=size, sharex=shared, sharey=shared
    )
    for unused in panels[count:]:
        unused.remove()
    for lowest in panels[count - columns : count]:
        lowest.tick_params(labelbottom=True)
    return figure, panels[:count]


def _scatter(axes: Axes, x: FloatArray, y: FloatArray, deviation: FloatArray, kind: str, size: float) -> Any:
    """Dots coloured by deviation, the largest on top, and crosses where we have no value."""
    from matplotlib.colors import LogNorm

    order = np.argsort(np.abs(deviation))
    x, y, sizes = x[order], y[order], np.abs(deviation[order])
    known = np.isfinite(sizes)
    colours: dict[str, Any] = {"cmap": f"{style.COLOUR_MAP}_r", "norm": LogNorm(_SMALLEST[kind], 1.0)}
    shown = np.clip(sizes[known], _SMALLEST[kind], 1.0)
    dots = axes.scatter(x[known], y[known], c=shown, s=size, marker="s", lw=0, rasterized=True, **colours)
    axes.plot(x[~known], y[~known], linestyle="none", marker="x", color=style.RED, markersize=4)
    axes.set(xscale="log", yscale="log")
    axes.grid(visible=False)
    return dots


def _finish(figure: Figure, panels: list[Axes], dots: Any, x: str, y: str) -> Figure:
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = panels[0].get_xlim()
    panels[0].xaxis.set_major_locator(
        LogLocator(
            subs=(1, 1.5, 2, 3, 4, 5, 7) if high < 5 * low else (1, 2, 3, 5) if high < 12 * low else (1, 3)
        )
    )
    panels[0].xaxis.set_major_formatter("{x:g}")
    panels[0].xaxis.set_minor_formatter(NullFormatter())
    figure.colorbar(dots, ax=panels, label="Relative deviation (×: no value from phx)", aspect=40)
    figure.supxlabel(x, fontsize=10)
    figure.supylabel(y, fontsize=10)
    return figure


def deviation_map(comparisons: Sequence[Comparison]) -> Figure | None:
    """One panel for each comparison, all of one fluid and one colour scale; None if nothing was compared."""
    shown = [each for each in comparisons if each.sizes.size]
    if not shown:
        return None
    title = literal(f"{shown[0].fluid} against CoolProp")
    if shown[0].kind == "liquid":
        return _along_temperature(shown, f"{title} ({literal(shown[0].reference)})")
    figure, panels = _panels([each.quantity for each in shown], title, shared=True)
    for axes, each in zip(panels, shown, strict=True):
        dots = _scatter(axes, each.T, each.p / 1e5, each.deviation, each.kind, 14)
        axes.set_title(f"{each.quantity}\nat most {each.sizes.max():.1e}", fontsize=9)
    return _finish(figure, panels, dots, "Temperature [K]", "Pressure [bar]")


def _along_temperature(comparisons: Sequence[Comparison], title: str) -> Figure:
    """A liquid's properties do not depend on pressure, so its maps are curves."""
    figure, panels = _panels([each.quantity for each in comparisons], title, shared=False)
    for axes, each in zip(panels, comparisons, strict=True):
        axes.axhline(0, **style.GUIDE)
        axes.plot(each.T - 273.15, 100 * each.deviation, **style.line(0))
        axes.set_title(each.quantity, fontsize=9)
        if each.sizes.max() < 1e-4:
            axes.set_ylim(-0.01, 0.01)
    figure.supxlabel("Temperature [°C]", fontsize=10)
    figure.supylabel("Deviation [%]", fontsize=10)
    return figure


def overview_map(comparisons: Sequence[Comparison], fluids: Mapping[str, Medium]) -> Figure | None:
    """The deviations of many Helmholtz fluids together, in reduced temperature and pressure."""
    groups: dict[str, list[Comparison]] = {}
    for each in comparisons:
        if each.kind == "same model" and each.sizes.size:
            groups.setdefault(each.quantity, []).append(each)
    count = len({each.fluid for group in groups.values() for each in group})
    if count < 2:
        return None
    figure, panels = _panels(list(groups), f"{count} fluids against CoolProp, the worst on top", shared=True)
    for axes, (quantity, group) in zip(panels, groups.items(), strict=True):
        T = np.concatenate([each.T / (fluids[each.fluid].critical_temperature or 1) for each in group])
        p = np.concatenate([each.p / (fluids[each.fluid].critical_pressure or 1) for each in group])
        dots = _scatter(axes, T, p, np.concatenate([each.deviation for each in group]), "same model", 5)
        axes.set_title(f"{quantity}\nat most {max(each.sizes.max() for each in group):.1e}", fontsize=9)
    panels[0].set_xlim(0.15, 12)
    panels[0].set_ylim(1e-15, 1e4)
    return _finish(
        figure, panels, dots, "Temperature over the critical one", "Pressure over the critical one"
    )
