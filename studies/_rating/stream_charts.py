"""The two streams of a rating, drawn over the plate, over the heat transferred and over entropy."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import phx
from media import Medium, State
from phx import units
from phx._internal import ZONES
from phx._shared.arrays import FloatArray
from phx._shared.sides import SIDES
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Axes, Figure
from studies._output import style
from studies._output.chart_parts import STYLES, arrow, legend, rating_figure, spare, stream_name
from studies._output.paper import Size, fitted
from studies._rating.datasheet import changes_phase

_TEMPERATURE = Label("Temperature", "T", "temperature")
#: A single-phase stream this close to saturation [K] is drawn with its dome.
_NEAR_DOME = 10.0


def temperature_profile(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The temperatures of both streams and of the plate, along the hot stream.

    With several passes there is one section for each pair of passes that face each other. At channel
    resolution the lines are means, and bands show the range among the channels.
    """
    from scipy.interpolate import PchipInterpolator

    figure, (axes,) = rating_figure(rating, "temperature_profile")
    profile, length = rating.profile, Label("Distance along the hot stream", "", "length")
    sections = _sections(rating.case)
    span = length.convert(rating.case.plate.length, system) if len(sections) == 1 else 1.0
    faces = np.linspace(0, 1, rating.cells + 1)
    # Between the faces a single phase runs smoothly; a phase boundary is a true kink.
    smooth = not any(changes_phase(rating, side) for side in SIDES) and rating.cells < 50
    heights = np.linspace(0, 1, 4 * rating.cells + 1) if smooth else faces
    for place, passes in enumerate(sections):
        lanes = [getattr(profile, side).channel for side in SIDES]
        hot_pass, cold_pass = (profile.channels.pass_number[lane] for lane in lanes)
        walls = (hot_pass == passes[0]) & (cold_pass == passes[1])
        if not walls.any():
            continue
        upward = [bool(profile.channels.upward[lane[walls][0]]) for lane in lanes]
        x = span * (place + (heights if upward[0] else 1 - heights))
        means = []
        for side, lane, rises in zip(SIDES, lanes, upward, strict=True):
            each = _TEMPERATURE.convert(profile.channels.temperature[lane[walls]], system)
            each = PchipInterpolator(faces, each, axis=1)(heights)
            means.append(each.mean(axis=0))
            axes.plot(x, means[-1], label=_stream_label(rating, side, system), **STYLES[side])
            if len(set(lane[walls])) > 1:
                band = {"color": STYLES[side]["color"], "alpha": 0.15, "linewidth": 0}
                axes.fill_between(
                    x, each.min(axis=0), each.max(axis=0), label="range among the channels", **band
                )
            arrow(axes, x[:: 1 if rises else -1], means[-1][:: 1 if rises else -1], STYLES[side]["color"])
        share = np.interp(heights, (faces[1:] + faces[:-1]) / 2, _wall_share(rating, walls))
        axes.plot(x, means[0] + share * (means[1] - means[0]), label="plate", **style.WALL)
    axes.set(xlim=(0, span * len(sections)), xlabel=length.axis(system), ylabel=_TEMPERATURE.axis(system))
    if len(sections) > 1:
        _name_sections(axes, sections, units.show(rating.case.plate.length, "length", system=system))
    legend(figure, axes)
    return fitted(figure, size, panel)


def _stream_label(rating: phx.Rating, side: str, system: System) -> str:
    stream = getattr(rating, side)
    inlet, outlet = _TEMPERATURE.convert([stream.inlet_temperature, stream.outlet_temperature], system)
    return f"{stream_name(rating, side)}, {inlet:z.1f} → {outlet:z.1f} {_TEMPERATURE.unit(system)}"


def _sections(case: phx.Case) -> list[tuple[int, int]]:
    """The hot and the cold pass that face each other, stretch by stretch from the fixed frame on."""
    hot, cold = case.hot.passes, case.cold.passes
    starts = sorted({Fraction(index, passes) for passes in (hot, cold) for index in range(passes)})
    return [
        (int(start * hot) + 1, cold - int(start * cold) if case.counter_flow else int(start * cold) + 1)
        for start in starts
    ]


def _wall_share(rating: phx.Rating, walls: Any) -> FloatArray:
    """Where the plate lies between the streams in each cell: 0 at the hot one, 1 at the cold."""
    profile = rating.profile
    hot, cold, wall = (
        values[walls]
        for values in (profile.hot.temperature, profile.cold.temperature, profile.wall_temperature)
    )
    difference = np.abs(hot - cold).sum(axis=0)
    return np.clip(np.abs(hot - wall).sum(axis=0) / np.maximum(difference, 1e-12), 0, 1)


def _name_sections(axes: Axes, sections: list[tuple[int, int]], length: str) -> None:
    step = 1 + len(sections) // 14
    names = [f"{hot} / {cold}" for hot, cold in sections]
    axes.set_xticks(np.arange(len(sections))[::step] + 0.5, names[::step])
    axes.tick_params(axis="x", length=0)
    axes.grid(False, axis="x")
    for edge in range(1, len(sections)):
        axes.axvline(edge, **style.GUIDE)
    axes.set_xlabel(f"Hot pass / cold pass, each over {length} along the hot stream")


class _Course(NamedTuple):
    """A stream's states from inlet to outlet, closely spaced, with those on the phase boundaries."""

    position: FloatArray
    states: State
    #: Indices of the first and the last state, and of the phase boundaries between them.
    breaks: list[int]


def _course(rating: phx.Rating, side: str) -> _Course:
    path, medium = getattr(rating.profile, side).path, getattr(rating.case, side).medium
    faces = np.arange(len(path.position), dtype=float)
    crossings = []
    if changes_phase(rating, side):
        for quality in (0.0, 1.0):
            beyond = path.enthalpy - medium.state(p=path.pressure, x=quality, errors="nan").h
            before = np.flatnonzero(beyond[:-1] * beyond[1:] < 0)
            crossings += list(before + beyond[before] / (beyond[before] - beyond[before + 1]))
    # Points evenly spaced in enthalpy, since a single cell may hold most of the duty.
    travelled = np.append(0, np.cumsum(np.abs(np.diff(path.enthalpy))))
    even = np.interp(np.linspace(0, travelled[-1], 80), travelled, faces)
    places = np.unique([*faces[:: 1 + len(faces) // 200], faces[-1], *even, *crossings])
    position, pressure, enthalpy = (
        np.interp(places, faces, values) for values in (path.position, path.pressure, path.enthalpy)
    )
    breaks = sorted({0, len(places) - 1, *np.searchsorted(places, crossings).tolist()})
    return _Course(position, medium.state(p=pressure, h=enthalpy, errors="nan"), breaks)


def duty_curves(rating: phx.Rating) -> tuple[dict[str, tuple[_Course, FloatArray]], float]:
    """Each side's course with the heat transferred along it, and that heat at the pinch [W]."""
    curves = {}
    for side in SIDES:
        course = _course(rating, side)
        change = course.states.h - course.states.h[0]
        done = change / change[-1]
        curves[side] = (
            course,
            rating.duty * (1 - done if side == "hot" and rating.case.counter_flow else done),
        )

    course, heat = curves["hot"]
    # Between two faces, temperature places the pinch better than distance does.
    near = np.flatnonzero(np.abs(course.position - rating.pinch_position) <= 0.5 / rating.cells + 1e-9)
    near = (
        near if near.size else np.abs(course.position - rating.pinch_position).argmin(axis=0, keepdims=True)
    )
    return curves, float(heat[near[np.abs(course.states.T[near] - rating.pinch_temperature).argmin()]])


def pinch_name(rating: phx.Rating, system: System) -> str:
    local = len(rating.profile.area) > 1 and (
        rating.case.hot.passes != rating.case.cold.passes
        or rating.case.counter_flow != rating.case.counter_pass_flow
        or rating.case.model.resolution == "channel"
    )
    return f"{'local ' * local}pinch, {label('pinch').show(rating.pinch, system)}"


def temperature_duty(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The T-Q chart: each stream's mixed temperature over the heat transferred, with pinch and zones."""
    figure, (axes,) = rating_figure(rating, "temperature_duty")
    heat = Label("Heat transferred", "Q", "power")
    duty = heat.convert(rating.duty, system)
    curves, at_pinch = duty_curves(rating)
    for side, (course, transferred) in curves.items():
        x, y = heat.convert(transferred, system), _TEMPERATURE.convert(course.states.T, system)
        axes.plot(x, y, label=_stream_label(rating, side, system), **STYLES[side])
        arrow(axes, x, y, STYLES[side]["color"])
        if changes_phase(rating, side):
            _mark_zones(axes, side, getattr(rating.case, side).medium, course, x)
    axes.set(xlim=(-0.015 * duty, 1.015 * duty), xlabel=heat.axis(system), ylabel=_TEMPERATURE.axis(system))
    axes.set_ymargin(0.12)

    ends = _TEMPERATURE.convert(rating.pinch_temperature - np.array([0.0, rating.pinch]), system)
    look: dict[str, Any] = style.DESIGN | {"linestyle": "-", "markersize": 4.5, "linewidth": 1.2}
    axes.plot([heat.convert(at_pinch, system)] * 2, ends, label=pinch_name(rating, system), **look)
    legend(figure, axes)
    return fitted(figure, size, panel)


def _mark_zones(axes: Axes, side: str, medium: Medium, course: _Course, x: FloatArray) -> None:
    """Name the zones of the hot side along the top, those of the cold along the bottom."""
    colour, states = STYLES[side]["color"], course.states
    for index in course.breaks[1:-1]:
        axes.axvline(x[index], **style.GUIDE)
    for start, end in pairwise(course.breaks):
        pressure, enthalpy = ((values[start] + values[end]) / 2 for values in (states.p, states.h))
        bubble, dew = medium.state(p=pressure, x=np.array([0.0, 1.0]), errors="nan").h
        zone = "liquid" if enthalpy < bubble else "vapour" if enthalpy > dew else "two_phase"
        if zone == "two_phase":
            axes.axvspan(x[start], x[end], color=colour, alpha=0.06, linewidth=0)
        width = abs(x[end] - x[start]) / np.ptp(x)
        if width > 0.02:
            name = axes.text(
                (x[start] + x[end]) / 2,
                0.985 if side == "hot" else 0.015,
                ZONES[zone],
                transform=axes.get_xaxis_transform(),
                rotation=0 if width > 0.011 * len(zone) else 90,
                ha="center",
                va="top" if side == "hot" else "bottom",
                color=colour,
                fontsize=9,
            )
            spare(name, width)


def temperature_entropy(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The T-s chart of each stream, with its saturation dome unless it is a liquid far from boiling."""
    figure, panels = rating_figure(rating, *SIDES, columns=2, size=(7.6, 4.4), sharey=True)
    unit = "kJ/(kg K)" if system == "si" else "Btu/(lb °R)"

    def shown(states: State) -> tuple[FloatArray, FloatArray]:
        return units.from_si(states.s, unit, "heat_capacity"), _TEMPERATURE.convert(states.T, system)

    courses = [_course(rating, side).states for side in SIDES]
    low, high = (
        np.nanmin([states.T.min() for states in courses]),
        np.nanmax([states.T.max() for states in courses]),
    )
    margin = 0.15 * (high - low)
    domes = [_dome(rating, side, low - margin) for side in SIDES]
    # A dome's top is shown if that leaves the streams at least a third of the height.
    tops = [np.nanmax(dome.T) for dome in domes if dome is not None]
    top = max([high, *(top for top in tops if top < high + 2 * (high - low))]) + margin
    for axes, side, states, dome in zip(panels, SIDES, courses, domes, strict=True):
        x, y = shown(states)
        if dome is not None:
            axes.plot(*shown(dome), color="black", linestyle="-", linewidth=0.8, label="saturation")
        axes.plot(x, y, linewidth=2, **STYLES[side])
        for name, end, fill in (("inlet", 0, "black"), ("outlet", -1, "white")):
            axes.plot(x[end], y[end], "ko", label=name, markerfacecolor=fill, zorder=5)
        axes.set_title(stream_name(rating, side), fontsize=10)
        axes.set_xlabel(f"Specific entropy $s$ [{unit}]")
        axes.locator_params(axis="x", nbins=6)
    panels[0].set(ylim=_TEMPERATURE.convert([low - margin, top], system), ylabel=_TEMPERATURE.axis(system))
    legend(figure, *panels)
    return fitted(figure, size, panel)


def _dome(rating: phx.Rating, side: str, lowest_temperature: float) -> State | None:
    """The bubble line up to the critical point, then the dew line down."""
    medium, stream = getattr(rating.case, side).medium, getattr(rating, side)
    if medium.saturation_pressure_range is None:
        return None
    liquid = all(zone.area == 0 for name, zone in stream.zones.items() if name != "liquid")
    far = stream.subcooling is None or stream.subcooling > _NEAR_DOME
    low, critical = medium.saturation_pressure_range
    if (liquid and far) or lowest_temperature > (medium.critical_temperature or np.inf):
        return None
    start = float(medium.state(T=lowest_temperature, x=1.0, errors="nan").p)
    start = start if start > low else low * (1 + 1e-6)
    # Crowded towards the critical point, where the dome turns fastest.
    pressures = critical * (start / critical) ** (np.linspace(1, 3e-3, 60) ** 2.5)
    return medium.state(p=np.append(pressures, pressures[::-1]), x=np.repeat([0.0, 1.0], 60), errors="nan")
