"""Several sweeps in one chart, and the operating characteristic on which they all move."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

import phx
from studies._bands.run import LEVEL, LEVELS
from studies._base.arguments import check_rating, read, read_system
from studies._base.labels import System, label, literal
from studies._base.lazy_types import Axes, DataFrame, Figure
from studies._output import style
from studies._output.chart_parts import logarithmic
from studies._output.paper import Size, fitted
from studies._sweep.band import CurveBand, curve_band
from studies._sweep.charts import curve_look, optimum_look
from studies._sweep.view import N_W, SweepLine, View

_RATIOS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


def n_over_ntu(
    tables: DataFrame | Mapping[str, DataFrame],
    *,
    case: phx.Case | None = None,
    bands: bool | float = False,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """N_W over NTU for a sweep over one key, or for several of one case under their names.

    The second panel enlarges the flat branch, where the optima lie. ``bands`` adds each curve's 90 % band, or
    that of another level, and the range in which its optimum lies.
    """
    named = dict(tables) if isinstance(tables, Mapping) else {"": tables}
    if not named:
        raise phx.InputError.at("tables", "expected at least one sweep")
    level = LEVEL if bands is True else read("bands", bands, LEVELS) if bands else None
    views = {name: View(table, case) for name, table in named.items()}
    figure = draw_n_over_ntu(views, level, read_system(system))
    return fitted(figure, size, panel)


def draw_n_over_ntu(views: Mapping[str, View], level: float | None, system: System) -> Figure:
    curves: dict[str, SweepLine] = {}
    for name, view in views.items():
        view.require(N_W, "ntu")
        if len(view.curves) > 1:
            raise phx.InputError(f"{name or 'table'}: this chart shows sweeps over one key, and no grids")
        curves[name or view.varied[0].label.text] = view.curves[0]
    first = next(iter(views.values()))
    design = first.design
    optima = {name: curve.optimum() for name, curve in curves.items()}
    bands = [curve_band(view, level) for view in views.values()] if level else []
    detail = design is not None and np.isfinite(design["ntu"])

    inches = (10.5 if detail else 7.0, 5.2)
    figure, panels = style.new_figure(
        1, 2 if detail else 1, names=("whole", "detail"), title=literal(first.name), size=inches
    )
    for axes in panels:
        for index, (name, curve) in enumerate(curves.items()):
            look = curve_look(index)
            if not curve.joined:
                look.update(linestyle="none", marker="s")
            axes.plot(
                curve["ntu"],
                curve[N_W],
                label=literal(textwrap.shorten(name, 50, placeholder="…")),
                linewidth=1.6,
                **look,
            )
        for index, band in enumerate(bands):
            # A single curve is black, and a grey band would pass for the shade of the enlarged part.
            _draw_band(axes, band, curve_look(index + (len(bands) == 1))["color"], system)
        for index, optimum in enumerate(optima.values()):
            if optimum is not None:
                axes.plot(optimum["ntu"], optimum[N_W], **optimum_look(index, 12))
        if design is not None:
            axes.plot(design["ntu"], design[N_W], label="design point", **style.DESIGN)
        if any(optima.values()):
            axes.plot([], [], label="optimum", **style.OPTIMUM)
        axes.set(xlabel=label("ntu").axis(), ylabel=label(N_W).axis())
    if design is not None and detail:
        top = min(panels[0].get_ylim()[1], 5 * design[N_W])
        lowest = min(float(np.nanmin(curve[N_W])) for curve in curves.values())
        lowest = min([lowest, *(float(np.nanmin(band.low)) for band in bands)])
        panels[0].set_ylim(max(min(lowest, design[N_W]) - 0.05 * (top - lowest), 0), top)
        marked = [design, *filter(None, optima.values())]
        marked += [
            {"ntu": ntu, N_W: np.interp(place, band.x, edge)}
            for band in bands
            for place, ntu in zip(band.optimum, band.optimum_ntu, strict=True)
            for edge in (band.low, band.high)
            if np.isfinite(np.interp(place, band.x, edge))
        ]
        furthest = max(4 * design["ntu"], *(1.3 * point["ntu"] for point in marked))
        panels[0].set_xlim(0, min(panels[0].get_xlim()[1], furthest))
        _enlarge(panels[0], panels[1], [point["ntu"] for point in marked], [point[N_W] for point in marked])
    handles, names = panels[0].get_legend_handles_labels()
    columns = min(max(int(12 * inches[0] // (max(map(len, names)) + 9)), 1), 6)
    columns = -(-len(names) // -(-len(names) // columns))
    figure.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False, handlelength=3.4)
    return figure


def _draw_band(axes: Axes, band: CurveBand, colour: str, system: System) -> None:
    """The band, shaded more deeply where the optimum may lie."""
    level = f"{100 * band.level:g} %"
    axes.fill_between(
        band.ntu, band.low, band.high, color=colour, alpha=0.15, linewidth=0, label=f"{level} band"
    )
    x = np.linspace(band.optimum[0], band.optimum[1], 50)
    ntu, low, high = (np.interp(x, band.x, values) for values in (band.ntu, band.low, band.high))
    axes.fill_between(
        ntu,
        low,
        high,
        color=colour,
        alpha=0.3,
        linewidth=1,
        label=literal(f"optimum ({level}): {band.optimum_text(system)}"),
    )


def _enlarge(whole: Axes, part: Axes, ntu: Sequence[float], n_w: Sequence[float]) -> None:
    """Show in the second panel the surroundings of some points, and frame them in the first."""
    from matplotlib.patches import Rectangle

    height = max(np.ptp(n_w), 0.03 * n_w[0])
    left, right = 0.65 * np.nanmin(ntu), min(1.25 * np.nanmax(ntu), whole.get_xlim()[1])
    bottom, top = max(min(n_w) - 0.15 * height, 0), max(n_w) + 0.55 * height
    part.set(xlim=(left, right), ylim=(bottom, top), ylabel="")
    whole.add_patch(
        Rectangle((left, bottom), right - left, top - bottom, color="black", alpha=0.08, linewidth=0)
    ).set_label(style.JOINT)
    whole.set_title("All variations" if len(whole.lines) > 4 else "The whole curve", fontsize=10).set_label(
        style.JOINT
    )
    part.set_title("The shaded part, enlarged", fontsize=10).set_label(style.JOINT)


def characteristic(
    ratings: phx.Rating | Sequence[phx.Rating], *, size: Size = None, panel: str | None = None
) -> Figure:
    """NTU over ε for pure counterflow at several capacity ratios, with the points of some ratings."""
    figure, (axes,) = style.new_figure(
        names=["characteristic"], title="Operating characteristic of counterflow", size=(7.0, 5.2)
    )
    ntu = np.geomspace(0.1, 100, 400)
    for index, ratio in enumerate(_RATIOS):
        gain = ntu if ratio == 1 else -np.expm1(-ntu * (1 - ratio)) / (1 - ratio)
        axes.plot(gain / (1 + ratio * gain), ntu, label=f"$C^*$ = {ratio:g}", **style.line(index))
    for rating in ratings if isinstance(ratings, Iterable) else [ratings]:
        check_rating(rating)
        if rating.effectiveness is not None and rating.ntu is not None:
            place = (rating.effectiveness, rating.ntu)
            axes.plot(*place, **style.DESIGN)
            axes.annotate(
                f"{literal(rating.case.name)}, $C^*$ = {rating.capacity_ratio:.2f}",
                place,
                (0.72, 2.6 * rating.ntu if rating.ntu < 10 else 1.3 * rating.ntu),
                ha="right",
                fontsize=9,
                arrowprops={
                    "arrowstyle": "-",
                    "color": style.GREY,
                    "linewidth": 0.7,
                    "shrinkB": 5,
                    "relpos": (1, 0.5),
                },
            )
    axes.set(
        xlabel=label("effectiveness").axis(), ylabel=label("ntu").axis(), xlim=(0, 1.01), ylim=(0.1, 100)
    )
    logarithmic(axes.yaxis)
    axes.legend(frameon=False, loc="lower right", handlelength=3)
    return fitted(figure, size, panel)
