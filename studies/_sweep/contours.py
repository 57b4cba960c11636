"""The results of a sweep over two keys, as maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

import phx
from phx._shared.arrays import FloatArray
from studies._base.labels import System, label, literal
from studies._base.lazy_types import DataFrame, Figure
from studies._output import style
from studies._output.chart_parts import logarithmic
from studies._output.paper import Size, fitted
from studies._sweep.charts import PRESSURE_DROPS, finish, title
from studies._sweep.landmarks import HELD, is_level
from studies._sweep.view import N_W, Point, View

_BANDS = 9
#: No band spans less than this part of all values.
_NARROWEST = 0.004
_OUTLINED = {"markeredgecolor": "black", "markerfacecolor": "white", "clip_on": False}


def contours(
    table: DataFrame,
    *,
    results: Sequence[str] = (N_W, "duty", *PRESSURE_DROPS),
    case: phx.Case | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """One map for each of the ``results``, with the design point and the lowest N_W.

    The maps span the two keys that have the most values; other keys keep their values at the best point.
    Bands are narrow where values lie close, so that a flat optimum shows. Failed points stay blank.
    """
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm, ListedColormap

    view = View(table, case)
    results = [results] if isinstance(results, str) else list(results)
    if not results:
        raise phx.InputError.at("results", "expected the names of results")
    view.require(N_W, *results)
    first, second, fixed = view.section
    heading = title(view) + (f"\n{literal(view.describe(fixed, system))}" if fixed else "")
    rows, columns = -(-len(results) // 2), min(len(results), 2)
    inches = (1.0 + 4.7 * columns, 1.0 + 3.3 * rows)
    figure, panels = style.new_figure(rows, columns, names=results, title=heading, size=inches)
    x, y = (each.position(each.levels, system) for each in (first, second))
    marks: list[tuple[Point | None, str, dict[str, Any]]] = [
        (view.design, "design point", style.DESIGN | _OUTLINED),
        (view.surface_optimum(), "lowest $N_\\mathrm{W}$", style.OPTIMUM | _OUTLINED | {"markersize": 14}),
    ]
    # The darkest colours would swallow the lines.
    colours = ListedColormap(colormaps[style.COLOUR_MAP](np.linspace(0.25, 1, 256)))

    for axes, name in zip(panels, results, strict=False):
        own = label(name, view.case)
        z = own.convert(view.surface(name), system).T
        axes.grid(False)
        axes.set_title(own.axis(system), fontsize=10)
        if np.isfinite(z).any() and not is_level(z, HELD):
            levels = _levels(z[np.isfinite(z)])
            bands = axes.contourf(x, y, z, levels, cmap=colours, norm=BoundaryNorm(levels, colours.N))
            axes.contour(x, y, z, levels, colors="black", linewidths=0.4, linestyles="-")
            figure.colorbar(bands, ax=axes, ticks=levels, format="%.6g", pad=0.02)
        else:
            text = f"{np.nanmax(z):.4g} everywhere" if np.isfinite(z).any() else "undefined"
            axes.text(0.5, 0.9, text, transform=axes.transAxes, ha="center")
        for point, text, look in marks if len(x) > 1 else ():
            if point is not None:
                at = [float(each.position(point[each.column], system)) for each in (first, second)]
                if x[0] <= at[0] <= x[-1] and y[0] <= at[1] <= y[-1]:
                    axes.plot(*at, label=text, **look)
        axes.set(xlabel=first.axis(system), ylabel=second.axis(system), xlim=x[[0, -1]], ylim=y[[0, -1]])
        if first.logarithmic:
            logarithmic(axes.xaxis)
        if second.logarithmic:
            logarithmic(axes.yaxis)
    for axes in panels[len(results) :]:
        axes.set_visible(False)
    finish(figure, panels)
    return fitted(figure, size, panel)


def _levels(values: FloatArray) -> FloatArray:
    """Round numbers near the quantiles, from below the least value to above the greatest."""
    exact = np.unique(np.quantile(values, np.linspace(0, 1, _BANDS + 1)))
    # Where a result levels off, bands would differ by next to nothing.
    kept = [exact[0]]
    for level in exact[1:-1]:
        if min(level - kept[-1], exact[-1] - level) > _NARROWEST * (exact[-1] - exact[0]):
            kept.append(level)
    exact = np.array([*kept, exact[-1]])
    gaps = np.diff(exact)
    steps = 10.0 ** np.floor(np.log10(np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))))
    counts = exact / steps
    rounded = np.round(counts)
    rounded[0], rounded[-1] = np.floor(counts[0]), np.ceil(counts[-1])
    return np.unique([float(f"{level:.12g}") for level in rounded * steps])
