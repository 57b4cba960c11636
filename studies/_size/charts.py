"""Charts of a search for the smallest pack, and of a figure against its target."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from studies._base.labels import Label, System, label, literal
from studies._base.lazy_types import Figure
from studies._output.chart_parts import logarithmic
from studies._output.style import BLUE, DESIGN, GREY, LIMIT, OPTIMUM, line, new_figure
from studies._size.families import Trial
from studies._size.targets import Demand

_WINNER: dict[str, Any] = OPTIMUM | {"markersize": 14}
_PANELS = ("duty", "entropy.n_w", "hot.pressure_drop", "cold.pressure_drop")
_MARKERS = "osD^v<>phX"
#: More groups than this would crowd the legend.
_MOST_GROUPS = 7


def pack_chart(
    trials: Sequence[Trial], ranked: Sequence[Trial], demand: Demand, margin: float, system: System
) -> Figure:
    """Duty, N_W and both pressure drops over the area. Filled marks meet every target."""
    from matplotlib.lines import Line2D

    figure, panels = new_figure(2, 2, names=_PANELS, size=(9.0, 6.8), sharex=True)
    winner, area = ranked[0], label("area")
    limits = {target.name: target.value for target in demand.hydraulic} | {"duty": demand.duty}
    groups: dict[str, list[Trial]] = {}
    for trial in dict.fromkeys([*ranked, *trials]):
        if trial.solved and winner.area / 2 <= trial.area <= 2 * winner.area:
            name = (
                f"{trial.plate}, " * bool(trial.plate)
                + f"{trial.pack.hot_passes}/{trial.pack.cold_passes} passes"
            )
            groups.setdefault(name if name in groups or len(groups) < _MOST_GROUPS else "others", []).append(
                trial
            )
    styles: dict[str, dict[str, Any]] = {
        name: {"color": line(index)["color"], "marker": _MARKERS[index], "linestyle": "none", "markersize": 5}
        for index, name in enumerate(groups)
    }
    if "others" in styles:
        styles["others"] |= {"color": GREY, "marker": "o", "markersize": 3, "zorder": 1}

    for axes, name in zip(panels, _PANELS, strict=True):
        own, reduced = label(name), name == "duty" and margin > 0.0
        points = {
            trial: (
                area.convert(trial.area, system),
                own.convert((trial.reduced if reduced else trial.figures)[name], system),
            )
            for members in groups.values()
            for trial in members
        }
        for group, members in groups.items():
            for trial in members:
                axes.plot(
                    *points[trial], **styles[group], markerfacecolor=None if trial.feasible else "white"
                )
        axes.plot(*points[winner], **_WINNER)
        if name in limits:
            axes.axhline(own.convert(limits[name], system), **LIMIT)
        if name.endswith("pressure_drop") and min(value for _, value in points.values()) > 0.0:
            logarithmic(axes.yaxis, from_ratio=8)
        axes.set_ylabel((Label("Duty without the margin", "", "power") if reduced else own).axis(system))
    for axes in panels[2:]:
        axes.set_xlabel(area.axis(system))
    entries = {literal(name): style for name, style in styles.items()}
    hollow = {"color": GREY, "marker": "o", "markerfacecolor": "white", "linestyle": "none", "markersize": 5}
    entries |= {"hollow: misses a target": hollow, "smallest pack": OPTIMUM, "required or allowed": LIMIT}
    handles = [Line2D([], [], label=name, **style) for name, style in entries.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=3 if winner.plate else 4, frameon=False)
    return figure


def target_chart(
    across: tuple[Label, Any],
    up: tuple[Label, Any],
    solution: tuple[float, float],
    own: tuple[float, float] | None,
    system: System,
) -> Figure:
    """A curve, the point at which it meets its target, and the pack's own point."""
    figure, (axes,) = new_figure(names=["target"])
    (x, inputs), (y, results) = across, up
    axes.plot(x.convert(inputs, system), y.convert(results, system), color=BLUE, linestyle="-")
    axes.axhline(y.convert(solution[1], system), label="target", **LIMIT)
    for name, point, style in (("just meets it", solution, OPTIMUM), ("the pack as it is", own, DESIGN)):
        if point is not None:
            axes.plot(x.convert(point[0], system), y.convert(point[1], system), label=name, **style)
    axes.set(xlabel=x.axis(system), ylabel=y.axis(system))
    axes.legend(frameon=False)
    return figure
