"""T-s and log p-h diagrams of a fluid that boils."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from media import Medium, State
from phx import units
from phx._shared.arrays import FloatArray
from phx._shared.errors import InputError
from studies._base.labels import literal
from studies._base.lazy_types import Axes, Figure
from studies._output import style
from studies._output.chart_parts import spare
from studies._output.paper import Size, fitted

System = Literal["si", "us"]

_POINTS = 120
_DOME = {"color": "black", "linestyle": "-", "linewidth": 1.6}
_QUALITY = {"color": style.GREY, "linestyle": ":", "linewidth": 0.8}
_ISOBAR = _ISENTROPE = {**style.COLD, "linewidth": 0.8}
_ISOTHERM = {**style.HOT, "linewidth": 0.8}


@dataclass(frozen=True)
class _Axis:
    """A property of a state, in the unit in which it is drawn."""

    attribute: str
    title: str
    dimension: str
    unit: str

    def of(self, state: State) -> Any:
        return self.shown(getattr(state, self.attribute))

    def shown(self, values: Any) -> Any:
        return units.from_si(values, self.unit, self.dimension)

    def si(self, values: Any) -> Any:
        return units.to_si(values, self.unit, self.dimension)

    def round_values(self, low: float, high: float, count: int) -> FloatArray:
        """SI values between two others that are round numbers in this unit."""
        from matplotlib.ticker import MaxNLocator

        ticks = MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(self.shown(low), self.shown(high))
        values = self.si(np.round(ticks, 9))
        return values[(values > low) & (values < high)]


class _Diagram:
    """The part of a fluid's range that surrounds its two-phase region, and a chart of it."""

    def __init__(self, medium: Medium, x: str, y: str, mark: State | None, system: System) -> None:
        if medium.saturation_pressure_range is None or medium.critical_temperature is None:
            raise InputError(f"{medium.name} has no two-phase region, so there is no diagram to draw")
        self.medium, self.mark = medium, mark
        lowest, critical = medium.saturation_pressure_range
        # Below this, a heavy fluid's dome would fill the chart with pressures that no plant has.
        self.p_low, self.p_high = max(lowest * (1 + 1e-6), min(2e-4 * critical, 600.0)), 4 * critical
        self.t_high = 1.35 * medium.critical_temperature
        if mark is not None:
            self.p_low, self.p_high = min(self.p_low, mark.p / 1.5), max(self.p_high, 1.5 * mark.p)
            self.t_high = max(self.t_high, 1.05 * mark.T)
        self.p_high = min(self.p_high, medium.max_pressure)
        self.t_high = min(self.t_high, float(medium.temperature_range(critical)[1]))
        # Crowded towards the critical point, where the dome turns fastest.
        start = max(self.p_low, lowest * (1 + 1e-6))
        self.boiling = critical * (start / critical) ** (np.linspace(1, 1e-3, _POINTS) ** 2.5)
        self.liquid, self.vapour = (self.states(p=self.boiling, x=quality) for quality in (0.0, 1.0))
        self.t_low = float(np.nanmin([*self.liquid.T, mark.T if mark else np.inf]))

        def axis(attribute: str, title: str, dimension: str) -> _Axis:
            return _Axis(attribute, title, dimension, units.display_unit(dimension, system=system))

        self.axis = {
            "T": axis("T", "Temperature", "temperature"),
            "p": axis("p", "Pressure", "pressure"),
            "h": axis("h", "Specific enthalpy", "enthalpy"),
            "s": _Axis(
                "s", "Specific entropy", "heat_capacity", "kJ/(kg K)" if system == "si" else "Btu/(lb °R)"
            ),
        }
        self.x, self.y = self.axis[x], self.axis[y]
        self.figure, (self.axes,) = style.new_figure(
            names=[f"{y}{x}_diagram".lower()], title=literal(medium.name), size=(9.0, 6.2)
        )
        self._in_legend: set[str] = set()

    def states(self, **inputs: Any) -> State:
        return self.medium.state(**inputs, errors="nan")

    def curve(self, x: FloatArray, y: FloatArray, family: str, look: dict[str, Any]) -> None:
        """A line through SI points; the first of each family enters the legend."""
        label = None if family in self._in_legend else family
        self._in_legend.add(family)
        self.axes.plot(self.x.shown(x), self.y.shown(y), label=label, **look)

    def label(self, x: float, y: float, value: float, look: dict[str, Any], side: str = "top") -> None:
        """The value of an isoline, beside the SI point at which it ends."""
        offset, turn = {"top": ((0, 3), 90), "right": ((3, 0), 0)}[side]
        note = self.axes.annotate(
            f"{value:.6g}",
            (self.x.shown(x), self.y.shown(y)),
            xytext=offset,
            textcoords="offset points",
            color=look["color"],
            fontsize=7.5,
            rotation=turn,
            ha="left" if side == "right" else "center",
            va="center" if side == "right" else "bottom",
            annotation_clip=False,
        )
        spare(note)

    def finish(self) -> Figure:
        """Add the two-phase region, the marked state and the lettering."""
        axes: Axes = self.axes
        along = self.x.attribute, self.y.attribute
        for quality in (0.2, 0.4, 0.6, 0.8):
            wet = self.states(p=self.boiling, x=quality)
            x, y = (getattr(wet, name) for name in along)
            self.curve(x, y, "quality 0.2 to 0.8", _QUALITY)
        # A mixture's two phases reach beyond its critical pressure.
        cap = getattr(self.medium, "_cap", None)
        x, y = (
            np.concatenate(
                [getattr(self.liquid, name), getattr(cap, name, []), getattr(self.vapour, name)[::-1]]
            )
            for name in along
        )
        known = np.isfinite(x + y)
        self.curve(x[known], y[known], "saturation", _DOME)
        if self.mark is not None:
            axes.plot(self.x.of(self.mark), self.y.of(self.mark), label="given state", **style.DESIGN)
        axes.set_xlabel(f"{self.x.title} [{self.x.unit}]")
        axes.set_ylabel(f"{self.y.title} [{self.y.unit}]")
        self.figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
        return self.figure


def ts_diagram(
    medium: Medium,
    *,
    mark: State | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """Temperature over entropy, with the two-phase region and isobars. `mark` is one state to show."""
    diagram = _Diagram(medium, "s", "T", mark, system)
    pressure = diagram.axis["p"]
    low, high = pressure.shown(diagram.p_low), pressure.shown(diagram.p_high)
    steps = (1, 2, 5) if high / low < 3e3 else (1, 3)
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)))
    for level in (level for level in np.outer(decades, steps).ravel() if low <= level <= high):
        p = pressure.si(level)
        line = diagram.states(p=p, T=np.linspace(diagram.t_low, diagram.t_high, 3 * _POINTS))
        ends = diagram.states(p=p, x=np.array([0.0, 1.0]))
        s, T = _ordered(np.append(line.s, ends.s), np.append(line.T, ends.T))
        if s.size:
            diagram.curve(s, T, f"pressure [{pressure.unit}]", _ISOBAR)
            diagram.label(s[-1], T[-1], level, _ISOBAR)
    diagram.axes.set_ylim(diagram.y.shown(diagram.t_low), diagram.y.shown(diagram.t_high))
    return fitted(diagram.finish(), size, panel)


def ph_diagram(
    medium: Medium,
    *,
    mark: State | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """Pressure, on a logarithmic axis, over enthalpy, with the two-phase region, isotherms and isentropes."""
    diagram = _Diagram(medium, "h", "p", mark, system)
    pressures = np.geomspace(diagram.p_low, diagram.p_high, 3 * _POINTS)
    temperature, entropy = diagram.axis["T"], diagram.axis["s"]
    for T in temperature.round_values(diagram.t_low, diagram.t_high, 18):
        line = diagram.states(p=pressures, T=T)
        ends = diagram.states(T=T, x=np.array([0.0, 1.0]))
        _, h, p = _ordered(
            *(np.append(getattr(line, name), getattr(ends, name)) for name in ("rho", "h", "p"))
        )
        if h.size:
            diagram.curve(h, p, f"temperature [{temperature.unit}]", _ISOTHERM)
            diagram.label(h[-1], p[-1], temperature.shown(T), _ISOTHERM)
    corner = diagram.states(p=diagram.p_low, T=diagram.t_high)
    for s in entropy.round_values(float(np.nanmin(diagram.vapour.s)), corner.s, 10):
        line = diagram.states(p=pressures, s=s)
        dry = np.isnan(line.x) & (diagram.t_high >= line.T)
        if dry.sum() > _POINTS / 5:
            diagram.curve(np.where(dry, line.h, np.nan), line.p, f"entropy [{entropy.unit}]", _ISENTROPE)
            h, p = line.h[dry], line.p[dry]
            end = min(h.size - 1, int(np.searchsorted(p, 0.8 * diagram.p_high)))
            diagram.label(h[end], p[end], entropy.shown(s), _ISENTROPE, "right")
    diagram.axes.set_yscale("log")
    diagram.axes.yaxis.set_major_formatter("{x:g}")
    diagram.axes.set_ylim(diagram.y.shown(diagram.p_low), diagram.y.shown(diagram.p_high))
    return fitted(diagram.finish(), size, panel)


def _ordered(key: FloatArray, *others: FloatArray) -> list[FloatArray]:
    """The arrays in the order of the first, without the places at which it is NaN."""
    order = np.argsort(key)[: np.isfinite(key).sum()]
    return [values[order] for values in (key, *others)]
