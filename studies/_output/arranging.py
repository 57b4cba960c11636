"""A chart's panels: one of them alone, or all in fewer columns. This module imports matplotlib."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from studies._output.style import JOINT
from studies._output.ticks import Panel

#: Panels stay side by side while each keeps this share of its usual width.
_NARROWEST = 0.55


def panels_of(figure: Figure) -> list[Any]:
    """Row by row, without colour bars."""
    return [axes for axes in figure.axes if isinstance(axes, Panel) and axes.get_visible()]


def grid_of(figure: Figure) -> tuple[int, int]:
    """The numbers of rows and of columns."""
    rows, columns = panels_of(figure)[0].get_gridspec().get_geometry()
    return rows, columns


def keep_only(figure: Figure, name: str) -> None:
    """Remove all panels but one, which keeps its limits and gets the labels that it shared."""
    panels = panels_of(figure)
    kept = next(axes for axes in panels if axes.get_label() == name)
    _share_labels(panels)
    kept.set(xlim=kept.get_xlim(), ylim=kept.get_ylim())
    for artist in kept.get_children():
        if artist.get_label() == JOINT:
            artist.set_visible(False)
    for axes in panels:
        if axes is not kept:
            for shown in axes.collections:
                if shown.colorbar:
                    shown.colorbar.remove()
            axes.remove()
    _place(figure, [kept], 1)


def reflow(figure: Figure, usual: tuple[float, float], width: float, height: float) -> None:
    """Give the panels the number of columns that shrinks them least. ``usual`` is a panel's usual room."""
    panels, (rows, columns) = panels_of(figure), grid_of(figure)

    def share(count: int) -> float:
        return min(width / count / usual[0], height / math.ceil(len(panels) / count) / usual[1])

    if width / columns >= _NARROWEST * usual[0] or (best := max(range(columns, 0, -1), key=share)) == columns:
        return
    _share_labels(panels)
    first = panels[0].get_shared_x_axes().get_siblings(panels[0])
    if rows > 1 and len(first) == rows and len(panels) == rows * columns:
        # Each column has an abscissa of its own, and stays together.
        best = max(count for count in range(1, best + 1) if columns % count == 0)
        panels.sort(key=lambda axes: axes.get_subplotspec().colspan.start // best)
    _place(figure, panels, best)
    figure.align_ylabels(panels)


def _share_labels(panels: list[Any]) -> None:
    """Give each panel the labels that stand only below its column and before its row."""
    for axes in panels:
        place = axes.get_subplotspec()
        column = [other for other in panels if other.get_subplotspec().colspan == place.colspan]
        row = [other for other in panels if other.get_subplotspec().rowspan == place.rowspan]
        axes.set_xlabel(axes.get_xlabel() or column[-1].get_xlabel())
        axes.set_ylabel(axes.get_ylabel() or row[0].get_ylabel())


def _place(figure: Figure, panels: list[Any], columns: int) -> None:
    """Fill a new grid row by row. An axis that a panel shares with its neighbour is labelled once."""
    for unused in [axes for axes in figure.axes if not axes.get_visible()]:
        unused.remove()
    grid = figure.add_gridspec(math.ceil(len(panels) / columns), columns)
    for index, axes in enumerate(panels):
        axes.set_subplotspec(grid[index])
        below: Axes | None = panels[index + columns] if index + columns < len(panels) else None
        before: Axes | None = panels[index - 1] if index % columns else None
        own_x = below is None or not axes.get_shared_x_axes().joined(axes, below)
        own_y = before is None or not axes.get_shared_y_axes().joined(axes, before)
        axes.tick_params(labelbottom=own_x, labelleft=own_y)
        axes.set(xlabel=axes.get_xlabel() * own_x, ylabel=axes.get_ylabel() * own_y)
