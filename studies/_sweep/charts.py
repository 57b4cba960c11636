"""The results of a sweep, drawn over its parameter and over NTU, ε and Θ."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

import phx
from studies._base.labels import System, label, literal
from studies._base.lazy_types import Axes, DataFrame, Figure
from studies._base.wording import lower_first
from studies._output import style
from studies._output.chart_parts import STYLES, legend, logarithmic
from studies._output.paper import Size, fitted
from studies._sweep.landmarks import HELD, is_level
from studies._sweep.view import EFFICIENCY, N_W, PRODUCTION, Parameter, SweepLine, View

#: Stands for the varied quantity among the abscissae.
PARAMETER = "parameter"
ABSCISSAE = (PARAMETER, "ntu", "effectiveness", "theta")
NUMBERS = tuple(f"entropy.n_{index}" for index in "wxhsbo")
PERFORMANCE = ("duty", "ka", "mean_temperature_difference", "effectiveness", "ntu", "theta")
PRESSURE_DROPS = ("hot.pressure_drop", "cold.pressure_drop")
CAUSES = ("entropy.conduction", "entropy.dissipation")

KNEE: dict[str, Any] = style.DESIGN | {
    "marker": "D",
    "markersize": 5,
    "markerfacecolor": "#b0b0b0",
    "zorder": 4,
}
#: Up to so many points are each shown on their line.
_FEW_POINTS = 12
_MARKERS = "s^vDXPo"
#: Where no lines join the points, these tell apart the results that share a panel.
_SHAPES = dict(zip((*PRESSURE_DROPS, *CAUSES), "^vDX", strict=True))
_NORMALISED_PRODUCTION = r"$\dot{S}_\mathrm{irr}^{\,*}$"


def criteria(
    table: DataFrame,
    *,
    over: Sequence[str] | None = None,
    case: phx.Case | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """N_W, η and the entropy production over its largest value, with the design point and the optimum.

    There is one column for each name in ``over``: "parameter", or any result; by default the parameter, NTU,
    ε and Θ. A grid gives a family of curves. ``case`` gives the design point to a table that lacks it.
    """
    view = View(table, case)
    if over is None:
        over = ABSCISSAE if view.varied[0].numeric else ABSCISSAE[:1]
    over = [over] if isinstance(over, str) else list(over)
    if not over:
        raise phx.InputError.at("over", 'expected "parameter" or the names of results')
    view.require(N_W, EFFICIENCY, PRODUCTION, *(name for name in over if name != PARAMETER))
    names = [f"{name}/{abscissa}" for name in (N_W, EFFICIENCY, PRODUCTION) for abscissa in over]
    inches = (max(1.0 + 2.5 * len(over), 6.0), 7.4)
    figure, panels = style.new_figure(
        3, len(over), names=names, title=title(view), size=inches, sharex="col", sharey="row"
    )
    rows = [panels[start : start + len(over)] for start in range(0, len(panels), len(over))]
    alone = len(view.curves) == 1
    largest = float(np.nanmax(table[PRODUCTION]))

    for name, row in zip((N_W, EFFICIENCY, PRODUCTION), rows, strict=True):
        scale = largest if name == PRODUCTION else 1.0
        marks = [(view.design, "design point", style.DESIGN)]
        for index, curve in enumerate(view.curves):
            look = style.OPTIMUM if alone else optimum_look(index, 8)
            marks.append((curve.optimum(), "optimum of $N_\\mathrm{W}$", look))
            marks.append((curve.knee() if alone else None, "knee of $N_\\mathrm{W}$", KNEE))
        for axes, abscissa in zip(row, over, strict=True):
            for index, curve in enumerate(view.curves):
                look = {"color": style.BLUE, "linestyle": "-"} if alone else _family_look(curve, index)
                text = None if alone else curve_name(view, curve, system)
                _draw(axes, curve, abscissa, curve[name] / scale, system, label=text, **look)
            for point, text, look in marks:
                if point is not None:
                    x = _position(view.varied[0], abscissa, point[_column(view.varied[0], abscissa)], system)
                    _mark(axes, x, point[name] / scale, text, look)
    texts = (
        "Entropy production\nnumber $N_\\mathrm{W}$ [–]",
        "Entropic\nefficiency $\\eta$ [–]",
        f"Normalised entropy\nproduction {_NORMALISED_PRODUCTION} [–]",
    )
    for row, text in zip(rows, texts, strict=True):
        row[0].set_ylabel(text)
    for axes, abscissa in zip(rows[-1], over, strict=True):
        _name_abscissa(axes, view, abscissa, system)
    figure.align_ylabels([row[0] for row in rows])
    finish(figure, panels)
    return fitted(figure, size, panel)


def performance(
    table: DataFrame,
    *,
    case: phx.Case | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """The conventional figures over the parameter, with the pressure drops and the entropy production."""
    view = View(table, case)
    view.require(*PERFORMANCE, *PRESSURE_DROPS, *CAUSES, PRODUCTION)
    figure, panels = style.new_figure(2, 4, title=title(view), size=(11.0, 5.8), sharex=True)
    alone, along = len(view.curves) == 1, view.varied[0]
    plain = {"color": "#222222", "linestyle": "-"}
    contents: list[tuple[str, list[tuple[str, str | None, dict[str, Any]]]]] = [
        (label(name).text, [(name, None, plain)]) for name in PERFORMANCE
    ]
    drops = [
        (name, f"{name.partition('.')[0]} side", STYLES[name.partition(".")[0]]) for name in PRESSURE_DROPS
    ]
    if alone:
        causes = [(name, name.partition(".")[2], style.line(place)) for place, name in enumerate(CAUSES, 3)]
        contents.insert(3, ("Pressure drop", list(drops)))
        contents.append(("Entropy production", [(PRODUCTION, None, plain), *causes]))
    else:
        contents.insert(3, (label(PRESSURE_DROPS[0]).text, [drops[0]]))
        contents.append((label(PRESSURE_DROPS[1]).text, [drops[1]]))

    for axes, (heading, lines) in zip(panels, contents, strict=True):
        own = label(lines[0][0])
        axes.set_label("pressure_drop" if lines == drops else lines[0][0])
        for name, text, look in lines:
            for index, curve in enumerate(view.curves):
                if not alone:
                    text, look = curve_name(view, curve, system), _family_look(curve, index)
                elif not curve.joined and name in _SHAPES:
                    look = look | {"marker": _SHAPES[name]}
                _draw(axes, curve, PARAMETER, own.convert(curve[name], system), system, label=text, **look)
        for name, _, _ in lines:
            if view.design is None or name in CAUSES:
                continue
            x, y = along.position(view.design[along.column], system), own.convert(view.design[name], system)
            _mark(axes, x, y, "design point", style.DESIGN | {"markersize": 6})
        drawn = axes.dataLim.intervaly
        if drawn[0] > 0.0 and np.isfinite(drawn).all() and is_level(drawn, HELD):
            axes.set_ylim(0.0, 1.2 * drawn[1])
        axes.set_title(heading, fontsize=10)
        axes.ticklabel_format(axis="y", scilimits=(-5, 9))
        symbol = r"$\Delta p$" if own.dimension == "pressure_difference" else own.math
        axes.set_ylabel(f"{symbol} [{own.unit(system) or '–'}]")
    for axes in panels[4:]:
        _name_abscissa(axes, view, PARAMETER, system)
    figure.align_ylabels()
    finish(figure, panels)
    return fitted(figure, size, panel)


def entropy_numbers(
    table: DataFrame,
    *,
    normalised: bool = False,
    case: phx.Case | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """All six entropy production numbers of a sweep over one parameter; ``normalised`` by their maxima."""
    view = View(table, case)
    view.require(*NUMBERS, PRODUCTION, *ABSCISSAE[1:])
    if len(view.curves) > 1:
        raise phx.InputError.at("table", "this chart shows one curve; choose the rows along one key")
    (curve,) = view.curves
    figure, panels = style.new_figure(2, 2, names=ABSCISSAE, title=title(view), size=(9.0, 6.8), sharey=True)
    for axes, abscissa in zip(panels, ABSCISSAE, strict=True):
        for index, name in enumerate((*NUMBERS, PRODUCTION) if normalised else NUMBERS):
            values, text = curve[name], label(name).math
            if normalised:
                values, text = values / np.fmax.reduce(np.append(values, 1e-300)), f"{text[:-1]}^{{\\,*}}$"
            # Several of the curves coincide. Markers at different places keep each of them in sight.
            look = style.line(index) | {"marker": _MARKERS[index], "markersize": 4.5, "linewidth": 1.2}
            look |= {"markevery": (0.035 * index, 0.25)} if len(values) > _FEW_POINTS else {}
            _draw(axes, curve, abscissa, values, system, label=text, **look)
        if view.design is not None:
            x = _position(curve.parameter, abscissa, view.design[_column(curve.parameter, abscissa)], system)
            if np.isfinite(x).all():
                axes.axvline(float(np.squeeze(x)), label="design point", zorder=1, **style.GUIDE)
        _name_abscissa(axes, view, abscissa, system, width=50)
    for axes in panels[::2]:
        axes.set_ylabel("Value over its maximum [–]" if normalised else "Entropy production number [–]")
    if normalised:
        panels[0].set_ylim(0, 1.04)
    else:
        panels[0].set_yscale("log")
    entries = panels[0].get_legend_handles_labels()
    figure.legend(
        *entries, loc="outside lower center", ncols=8, frameon=False, handlelength=3, columnspacing=1.2
    )
    return fitted(figure, size, panel)


def curve_look(index: int) -> dict[str, Any]:
    """`style.line`, with a colour of its own for the eighth curve, the first that has markers."""
    return style.line(index) | ({"color": "#d16ba5", "markersize": 3.5} if index == 7 else {})


def optimum_look(index: int, size: float) -> dict[str, Any]:
    """The mark of an optimum, in the colour of the `index`-th of several curves."""
    colour = curve_look(index)["color"]
    return style.OPTIMUM | {"markerfacecolor": colour, "markeredgewidth": 0.5, "markersize": size}


def title(view: View) -> str:
    varied = " and ".join(lower_first(each.label.text) for each in view.varied)
    text = f"{view.name}: {varied}" if view.name else varied[0].upper() + varied[1:]
    return literal(textwrap.shorten(text, 90, placeholder="…"))


def curve_name(view: View, curve: SweepLine, system: System) -> str:
    return literal(textwrap.shorten(view.describe(curve.fixed, system), 80, placeholder="…"))


def finish(figure: Figure, panels: Sequence[Axes]) -> None:
    """The legend, if anything needs one."""
    if any(axes.get_legend_handles_labels()[0] for axes in panels):
        legend(figure, *panels)


def _family_look(curve: SweepLine, index: int) -> dict[str, Any]:
    """Points that no line joins are told apart by their shape."""
    return style.line(index) | ({} if curve.joined else {"marker": _MARKERS[index], "fillstyle": "none"})


def _column(parameter: Parameter, abscissa: str) -> str:
    return parameter.column if abscissa == PARAMETER else abscissa


def _position(parameter: Parameter, abscissa: str, values: Any, system: System) -> Any:
    if abscissa == PARAMETER:
        return parameter.position(values, system)
    return label(abscissa).convert(np.asarray(values, float), system)


def _draw(axes: Axes, curve: SweepLine, abscissa: str, y: Any, system: System, **look: Any) -> None:
    x = _position(curve.parameter, abscissa, curve.x if abscissa == PARAMETER else curve[abscissa], system)
    if not curve.joined:
        look |= {"linestyle": "none", "marker": look.get("marker") or "s", "markevery": None, "markersize": 5}
    elif np.isfinite(y).sum() <= _FEW_POINTS:
        look = {"marker": ".", "markersize": 6} | look | {"markevery": None}
    axes.plot(x, y, **look)


def _mark(axes: Axes, x: Any, y: float, text: str, look: dict[str, Any]) -> None:
    if np.isfinite(x).all() and np.isfinite(y):
        axes.plot(x, y, label=text, **look)


def _name_abscissa(axes: Axes, view: View, abscissa: str, system: System, width: int = 24) -> None:
    parameter = view.varied[0]
    if abscissa != PARAMETER:
        short = {"ntu": r"$\mathrm{NTU}$ [–]", "theta": r"Mean difference $\Theta$ [–]"}
        axes.set_xlabel(short.get(abscissa) or label(abscissa).axis(system))
        axes.locator_params(axis="x", nbins=5)
        return
    text = parameter.axis(system)
    # Only the words are wrapped, so that no formula is cut.
    words = literal(parameter.label.text)
    if len(words) > width:
        text = textwrap.fill(words, width - 8) + text[len(words) :]
    axes.set_xlabel(text)
    if not parameter.numeric:
        names = [literal(parameter.show(level, system)[:28]) for level in parameter.levels]
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right", rotation_mode="anchor")
        axes.set_xlim(-0.5, len(names) - 0.5)
    elif parameter.logarithmic:
        logarithmic(axes.xaxis)
    else:
        axes.locator_params(axis="x", nbins=5, integer=not (parameter.continuous or parameter.relative))
