"""A diagram of the pack: its channels from the side, with ducts and nozzles, and one plate from the front."""

from __future__ import annotations

from functools import partial
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

import phx
from phx import units
from phx._shared.sides import SIDES
from studies._base.labels import System
from studies._base.lazy_types import Axes, Figure
from studies._output import style
from studies._output.chart_parts import STYLES, legend, spare, stream_name, title_of
from studies._output.paper import Size, fitted

#: A pack with more channels is abridged.
_MOST_CHANNELS = 26
#: With many passes, the diagram grows up to so many times as wide.
_WIDEST = 2.0
#: A chart below this width [in] shows so many channels for each inch.
_NARROW, _CHANNELS_PER_INCH = 6.0, 3.6
#: The height of the plate's panel over its width.
_FACE_ASPECT = 2.7
#: The plates run from 0 to 1 in height; each side's ducts lie this far outside them.
_DUCT = {"hot": 0.08, "cold": 0.28}
_RETURN = 0.1
_TINTS = {"hot": "#f8e3e0", "cold": "#eef4fb"}


class _Channel(NamedTuple):
    number: int
    side: str
    #: From 0, in the order of flow.
    pass_index: int
    upward: bool


def pack_diagram(
    source: phx.Case | phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The flow paths and nozzles of a case or a rating, not to scale. Large packs are abridged."""
    case = source.case if isinstance(source, phx.Rating) else source
    if not isinstance(case, phx.Case):
        raise phx.InputError.at("source", f"expected a case or a rating; got {type(source).__name__}")
    columns = _abridged(_channels(case))
    stretch = min(max(len(columns) / _MOST_CHANNELS, 1), _WIDEST)
    figure, (pack, face) = style.new_figure(
        columns=2, names=("pack", "plate"), title=title_of(case), size=(1.4 + 7.2 * stretch, 4.2)
    )
    pack.get_gridspec().set_width_ratios([5 * stretch, 1])  # type: ignore[union-attr]
    _draw_pack(pack, case, columns, narrow=False)
    _draw_face(face, case, system)
    face.set_axis_off()
    face.set_ylim(-0.67, 1.45)
    legend(figure, pack)
    figure.narrow = partial(_narrow, pack, face, case)
    if panel == "plate":
        face.set_box_aspect(_FACE_ASPECT)
    return fitted(figure, size, panel)


def _draw_pack(axes: Axes, case: phx.Case, columns: list[_Channel | None], *, narrow: bool) -> None:
    # Frames and nozzles are shares of this length, so that their size on paper is the same for all packs.
    span = (len(columns) + 4) * (1.7 if narrow else 1.0)
    _draw_plates(axes, columns, span, narrow=narrow)
    for side in SIDES:
        _draw_stream(axes, case, side, columns, span)
    axes.set_axis_off()
    axes.set_ylim(-0.8 if narrow else -0.67, 1.45)


def _narrow(pack: Axes, face: Axes, case: phx.Case, width: float) -> None:
    """Show fewer channels where the chart is narrow."""
    face.set_box_aspect(_FACE_ASPECT)
    for line in face.lines:
        # The ports hold words, which shrink less than marks do.
        line.set_markersize(1.2 * line.get_markersize())
    if width < _NARROW and pack.figure is not None:
        for old in (*pack.lines, *pack.collections, *pack.texts):
            old.remove()
        _draw_pack(pack, case, _abridged(_channels(case), round(_CHANNELS_PER_INCH * width)), narrow=True)


def _channels(case: phx.Case) -> list[_Channel]:
    """All channels, from the fixed frame on."""
    totals = {side: getattr(case, side).channels * getattr(case, side).passes for side in SIDES}
    order = sorted(SIDES, key=lambda side: -totals[side])
    channels = []
    for index in range(sum(totals.values())):
        side = order[index % 2]
        stream = getattr(case, side)
        turn = index // 2 // stream.channels
        if side == "cold" and case.counter_flow:
            turn = stream.passes - 1 - turn
        channels.append(_Channel(index + 1, side, turn, getattr(case, f"{side}_starts_upward") != turn % 2))
    return channels


def _abridged(channels: list[_Channel], most: int = _MOST_CHANNELS) -> list[_Channel | None]:
    """The channels to draw: those at the ends and where passes meet. None stands for a run of the others."""
    count = len(channels)
    if count <= most:
        return list(channels)
    turns = [at for at in range(2, count) if channels[at].pass_index != channels[at - 2].pass_index]
    # Ever fewer channels before and after each turn, down to the first of each pass.
    for before, after in ((6, 5), (4, 3), (2, 1), (0, 1)):
        shown = {*range(max(before, 2)), *range(count - max(before, 2), count)}
        shown |= {at for turn in turns for at in range(turn - before, turn + after)}
        columns: list[_Channel | None] = []
        for kept, run in groupby(range(count), shown.__contains__):
            members = [channels[at] for at in run]
            columns += members if kept or len(members) == 1 else [None]
        if len(columns) <= most:
            break
    return columns


def _draw_plates(axes: Axes, columns: list[_Channel | None], span: float, *, narrow: bool) -> None:
    count = len(columns)
    block, reach = 0.03 * span, (0.1 if narrow else 0.21) * span
    axes.vlines(np.arange(count + 1) - 0.5, 0, 1, color="#555555", linewidth=0.9, zorder=2)
    size = min(7.5, 190 * _WIDEST / count)
    for x, channel in enumerate(columns):
        if channel is None:
            spare(axes.text(x, 0.5, "⋯", ha="center", va="center", fontsize=1.2 * size))
            continue
        axes.fill_between([x - 0.5, x + 0.5], 0, 1, color=_TINTS[channel.side], linewidth=0)
        turn = 90 if count > 18 and columns[-1].number > 99 else 0  # type: ignore[union-attr]
        number = axes.text(x, -0.44, str(channel.number), ha="center", va="top", fontsize=size, rotation=turn)
        spare(number, 1 / (count + 2 * reach))
    axes.text((count - 1) / 2, -0.75 if narrow else -0.63, "channel", ha="center", va="center", fontsize=8.5)
    for edge, outward, name in ((-0.5, -1, "fixed frame"), (count - 0.5, 1, "pressure plate")):
        axes.fill_between([edge, edge + outward * block], -0.43, 1.43, color="#c9c9c9", linewidth=0)
        middle = edge + outward * 0.5 * block
        axes.text(middle, 0.5, name, rotation=90, ha="center", va="center", fontsize=8, clip_on=False)
    axes.set_xlim(-0.5 - reach, count - 0.5 + reach)


def _nozzle_ends(case: phx.Case, side: str) -> tuple[bool, bool]:
    """Whether the inlet, and whether the outlet, lies in the fixed frame."""
    passes, modelled = getattr(case, side).passes, case.model.maldistribution
    enters = side == "hot" or not case.counter_flow or passes == 1
    # Several passes end at the far end, unless a way back is asked for.
    asked = passes == 1 or modelled or "port_arrangement" in case.pack.model_fields_set
    return enters, enters == (asked and case.pack.port_arrangement == "U")


def _draw_stream(axes: Axes, case: phx.Case, side: str, columns: list[_Channel | None], span: float) -> None:
    count, last = len(columns), getattr(case, side).passes - 1
    look: dict[str, Any] = STYLES[side] | {"linewidth": 1.3, "zorder": 3}
    duct: dict[str, Any] = look | {"linewidth": 2.0, "zorder": 4, "solid_capstyle": "projecting"}
    own = [(x, channel) for x, channel in enumerate(columns) if channel and channel.side == side]
    places = [[x for x, channel in own if channel.pass_index == turn] for turn in range(last + 1)]

    def level(turn: int) -> float:
        """The height of the duct that feeds a pass."""
        return -_DUCT[side] if getattr(case, f"{side}_starts_upward") != turn % 2 else 1 + _DUCT[side]

    for x, channel in own:
        axes.plot([x, x], [-_DUCT[side], 1 + _DUCT[side]], **look)
        head: dict[str, Any] = {
            "marker": "^" if channel.upward else "v",
            "markersize": min(6.5, 170 * _WIDEST / count),
        }
        axes.plot(x, 0.5, color=look["color"], zorder=4, **head)
    for turn, (before, after) in enumerate(pairwise(places), 1):
        axes.plot([min(before + after), max(before + after)], [level(turn)] * 2, **duct)

    ends = _nozzle_ends(case, side)
    for name, at_frame, xs, y in zip(
        ("in", "out"), ends, (places[0], places[last]), (level(0), level(last + 1)), strict=True
    ):
        outward = -1 if at_frame else 1
        wall = (-0.5 if at_frame else count - 0.5) + outward * 0.04 * span
        far, near = (max(xs), min(xs)) if at_frame else (min(xs), max(xs))
        route = [(far, y), (wall, y)]
        if name == "out" and last and ends[0] == ends[1]:
            # The way back passes outside the ducts of the earlier passes.
            step = y + np.copysign(_RETURN, y)
            route, y = [(far, y), (near, y), (near, step), (wall, step)], step
        axes.plot(*zip(*route, strict=True), label=stream_name(case, side), **duct)
        tip = wall + outward * 0.05 * span
        tail, head_end = ((tip, y), (wall, y))[:: 1 if name == "in" else -1]
        pointer = {"arrowstyle": "-|>", "color": look["color"], "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", head_end, tail, arrowprops=pointer)
        axes.annotate(
            f"{side} {name}",
            (tip, y),
            (4 * outward, 0),
            textcoords="offset points",
            ha="right" if at_frame else "left",
            va="center",
            color=look["color"],
            fontsize=9,
        )


def _draw_face(axes: Axes, case: phx.Case, system: System) -> None:
    """One plate, with its chevrons and each side's way from port to port in its first pass."""
    from matplotlib.patches import FancyBboxPatch, Rectangle

    plate = case.plate
    axes.set_xlim(-0.08, 1.08)
    outline: dict[str, Any] = {
        "boxstyle": "round,pad=0,rounding_size=0.08",
        "facecolor": "#f4f4f4",
        "edgecolor": "#555555",
    }
    axes.add_patch(FancyBboxPatch((0, -0.3), 1, 1.6, mutation_aspect=0.45, linewidth=0.9, **outline))
    # A unit of this panel's width is about 0.65 of a unit of its height on paper.
    rise = 0.45 * 0.65 / np.tan(np.radians(np.clip(plate.chevron_angle or 90, 10, 89)))
    field = Rectangle((0.05, 0), 0.9, 1, transform=axes.transData)
    for foot in np.arange(-rise, 1, 0.09) if plate.chevron_angle else ():
        (ridge,) = axes.plot(
            [0.05, 0.5, 0.95], foot + np.array([0, rise, 0]), "-", color="#c4c4c4", linewidth=0.8
        )
        ridge.set_clip_path(field)
    for side, x in zip(SIDES, (0.22, 0.78), strict=True):
        ports = [(x, -0.15), (1 - x if plate.port_layout == "diagonal" else x, 1.15)]
        start, end = ports[:: 1 if getattr(case, f"{side}_starts_upward") else -1]
        colour = STYLES[side]["color"]
        axes.plot(*zip(start, end, strict=True), linewidth=1.5, **STYLES[side])
        ring: dict[str, Any] = {
            "markersize": 19,
            "markerfacecolor": "white",
            "markeredgewidth": 1.5,
            "linestyle": "none",
        }
        axes.plot(*zip(start, end, strict=True), marker="o", color=colour, **ring)
        for name, port in (("in", start), ("out", end)):
            axes.text(*port, name, ha="center", va="center", fontsize=7.5, color=colour)
    width, length = (units.show(side, "length", system=system) for side in (plate.width, plate.length))
    caption = f"{plate.port_layout} ports\n{length.split()[0]} × {width}"
    caption += "\nflow of the first passes" * (case.hot.passes * case.cold.passes > 1)
    axes.text(0.5, -0.39, caption, ha="center", va="top", fontsize=8.5)
