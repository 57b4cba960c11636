"""Charts of an optimum, and of the front of area against entropy production."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from studies._base.labels import Label, System, label
from studies._base.lazy_types import Figure
from studies._optimize.flatness import Cut
from studies._output.chart_parts import logarithmic
from studies._output.style import BLUE, DESIGN, GREY, LIMIT, OPTIMUM, new_figure

_BAND = "#d8e6f5"


def cut_chart(
    by_key: Mapping[str, Cut], objective: Label, best: float, edge: float, system: System
) -> Figure:
    """The objective along each key through the optimum. It is flat up to the value ``edge``."""
    cuts = list(by_key.values())
    columns = len(cuts) if len(cuts) < 4 else 2 if len(cuts) == 4 else 3
    rows = -(-len(cuts) // columns)
    figure, panels = new_figure(
        rows, columns, names=list(by_key), size=(3.0 + 3.2 * columns, 1.3 + 3.0 * rows), sharey=True
    )
    shown_best, shown_edge = objective.convert(best, system), objective.convert(edge, system)
    farthest = shown_edge
    for axes, cut in zip(panels, cuts, strict=False):
        values, scores = cut.label.convert(cut.values, system), objective.convert(cut.objective, system)
        flat = cut.label.convert(np.array([cut.flat.low, cut.flat.high]), system)
        axes.axvspan(*flat, color=_BAND, zorder=0, label="flat range")
        axes.plot(
            values, scores, color=GREY, linestyle=":", label="breaks a constraint" * (not cut.feasible.all())
        )
        axes.plot(values, np.where(cut.feasible, scores, np.nan), color=BLUE, linestyle="-")
        axes.axhline(shown_edge, label="tolerance", **LIMIT)
        axes.plot(cut.label.convert(cut.best, system), shown_best, label="optimum", **OPTIMUM)
        axes.set_xlabel(cut.label.axis(system))
        logarithmic(axes.xaxis, from_ratio=8)
        farthest = max(farthest, *scores[np.isfinite(scores)], key=lambda score: abs(score - shown_best))
    # A steep branch would squeeze the flat one out of sight.
    reach = 30.0 * (shown_edge - shown_best)
    if abs(farthest - shown_best) > abs(reach) > 0.0:
        constrained = not all(cut.feasible.all() for cut in cuts)
        panels[0].set_ylim(*sorted([shown_best - (0.4 if constrained else 0.05) * reach, shown_best + reach]))
    for axes in panels[len(cuts) :]:
        axes.set_visible(False)
    for axes in panels[::columns]:
        axes.set_ylabel(objective.axis(system))
    entries = {
        name: handle
        for axes in panels
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def front_chart(
    front: Mapping[str, Any],
    cloud: Mapping[str, Any],
    names: Sequence[str],
    knee: int,
    own: Mapping[str, float] | None,
    system: System,
) -> Figure:
    """Each of ``names`` over the area: the front, its knee, other rated designs, and the case's own."""
    figure, panels = new_figure(1, len(names), names=names, size=(9.4, 4.3))
    area = label("area")
    for axes, name in zip(panels, names, strict=True):

        def point(source: Mapping[str, Any], name: str = name) -> tuple[Any, Any]:
            return area.convert(source["area"], system), label(name).convert(source[name], system)

        across, up = point(front)
        axes.plot(across, up, color=BLUE, linestyle="-", marker="o", markersize=4, label="front", zorder=3)
        axes.plot(across[knee], up[knee], label="knee", **OPTIMUM)
        if own is not None:
            axes.plot(*point(own), label="the case as it is", **DESIGN)
        axes.margins(0.08, 0.15)
        logarithmic(axes.xaxis, from_ratio=8)
        axes.set(
            xlim=axes.get_xlim(),
            ylim=axes.get_ylim(),
            xlabel=area.axis(system),
            ylabel=label(name).axis(system),
        )
        axes.plot(
            *point(cloud),
            color="#b5b5b5",
            linestyle="none",
            marker=".",
            markersize=3,
            label="other designs",
            zorder=2,
        )
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure
