"""Panels whose ticks cost little. This module imports matplotlib.

matplotlib builds six objects for each tick, and measures each of them several times in one drawing. Here an
axis keeps only its first tick, and draws it at every place. Once somebody asks for the single ticks, perhaps
to change one, the axis is matplotlib's own again. Both ways give the same picture.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, Tick, XAxis, YAxis
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox

from phx._shared.arrays import FloatArray
from studies._output.texts import font_settings

#: A tick this share of the axis beyond its end counts as on it, as in matplotlib.
_ROUNDING = 1e-10
#: The corners of tick labels around their anchors [pixels], by text and look; and how many are kept.
_EXTENTS: dict[tuple[Any, ...], FloatArray] = {}
_MOST_EXTENTS = 20_000
_LOCATED: ContextVar[dict[Any, Any]] = ContextVar("located")


@contextmanager
def unchanged() -> Iterator[None]:
    """Within the block no locator or formatter is altered, so ticks need not be found twice."""
    token = _LOCATED.set(_LOCATED.get({}))
    try:
        yield
    finally:
        _LOCATED.reset(token)


class _StampedAxis(Axis):
    #: The coordinate that runs along it: 0 for x, 1 for y.
    _along: int
    _label_is_placed = False

    def set_label_coords(self, *place: Any, **more: Any) -> None:
        self._label_is_placed = True
        super().set_label_coords(*place, **more)

    def set_clip_path(self, *path: Any, **more: Any) -> None:
        with self._sparing_minor_ticks():
            super().set_clip_path(*path, **more)

    def set_tick_params(self, *which: Any, **look: Any) -> None:
        with self._sparing_minor_ticks():
            super().set_tick_params(*which, **look)

    @contextmanager
    def _sparing_minor_ticks(self) -> Iterator[None]:
        """The first minor tick is built on first use, with all settings so far. Most axes never need it."""
        unused = "minorTicks" not in vars(self)
        vars(self).setdefault("minorTicks", [])
        try:
            yield
        finally:
            if unused:
                vars(self).pop("minorTicks", None)

    def get_tightbbox(self, renderer: Any = None, *, for_layout_only: bool = False) -> Bbox | None:
        if renderer is None or not self._is_plain() or not self.get_in_layout():
            return super().get_tightbbox(renderer, for_layout_only=for_layout_only)
        boxes = [self._place_texts(renderer)]
        if self.offsetText.get_visible() and self.offsetText.get_text():
            boxes.append(self.offsetText.get_window_extent(renderer).get_points())
        if self.label.get_visible() and self.label.get_text():
            boxes.append(self.label.get_window_extent(renderer).get_points().copy())
            if for_layout_only:
                # No margin helps a label that is longer than its axis.
                boxes[-1][:, self._along] = boxes[-1][:, self._along].mean()
        return Bbox(_around(boxes))

    def draw(self, renderer: Any) -> None:
        if not self._is_plain():
            return super().draw(renderer)
        renderer.open_group("axis", gid=self.get_gid())
        for tick, places, texts in (ticks := self._ticks()):
            if tick.gridline.get_visible():
                ends = np.repeat(places, 3), np.tile([0.0, 1.0, np.nan], len(places))
                self._stamp(tick.gridline, ends, renderer)
            for mark, edge in ((tick.tick1line, 0.0), (tick.tick2line, 1.0)):
                if mark.get_visible():
                    self._stamp(mark, (places, np.full(len(places), edge)), renderer)
            for place, text in zip(places, texts, strict=False):
                _moved(self, tick.label1, place, text).draw(renderer)
        self._place_texts(renderer, ticks)
        self.label.draw(renderer)
        self.offsetText.draw(renderer)
        renderer.close_group("axis")
        self.stale = False

    def _is_plain(self) -> bool:
        """Whether all ticks are alike, and all texts stand below or to the left."""
        groups = self.majorTicks, vars(self).get("minorTicks", ())
        return (
            self.get_visible()
            and all(len(ticks) <= 1 for ticks in groups)
            and not any(tick.label2.get_visible() for ticks in groups for tick in ticks)
            and self.get_label_position() in ("bottom", "left")
            and not self._label_is_placed
        )

    def _ticks(self, *, labelled: bool = False) -> list[tuple[Tick, FloatArray, list[str]]]:
        """For the major and the minor ticks: the first one, the places within view, and their texts."""
        found = []
        for minor, ticker in enumerate((self.major, self.minor)):
            if isinstance(ticker.locator, NullLocator):
                continue
            tick = (self.minorTicks if minor else self.majorTicks)[0]
            if labelled and not tick.label1.get_visible():
                continue
            places, texts = located(self, ticker)
            found.append((tick, places, texts if tick.label1.get_visible() else []))
        return found

    def _stamp(self, line: Any, points: tuple[FloatArray, FloatArray], renderer: Any) -> None:
        own = line.get_data()
        line.set_data(points[::-1] if self._along else points)
        line.draw(renderer)
        line.set_data(own)

    def _tick_box(self, renderer: Any, ticks: Any = None) -> FloatArray:
        """The corners of what the ticks and their labels cover, with the panel's edge [pixels]."""
        across, first = 1 - self._along, self.majorTicks[0]
        edge = self.axes.bbox.get_points().copy()
        length = first.get_tick_padding() * first.tick1line.get_visible()
        edge[:, across] = edge[0, across] - renderer.points_to_pixels(length)
        boxes = [edge]
        for tick, places, texts in ticks or self._ticks(labelled=True):
            if any(texts):
                boxes += label_boxes(self, tick.label1, places, texts, renderer)
        return _around(boxes)

    def _place_texts(self, renderer: Any, ticks: Any = None) -> FloatArray:
        """Put the label and the common factor beside the ticks, and return `_tick_box`."""
        box, across = self._tick_box(renderer, ticks), 1 - self._along
        if self.label.get_text():
            others = self.axes.figure.aligned_with(self.axes) if self._along else []  # type: ignore[union-attr]
            boxes = [box, *(other.yaxis._tick_box(renderer) for other in others)]
            outside = _around(boxes)[0, across] - renderer.points_to_pixels(self.labelpad)
            (self.label.set_x if self._along else self.label.set_y)(outside)
        if self.offsetText.get_visible():
            pad = renderer.points_to_pixels(self.OFFSETTEXTPAD)
            self.offsetText.set_y(self.axes.bbox.ymax + pad if self._along else box[0, 1] - pad)
            self.offsetText.set_text(self.get_major_formatter().get_offset())
        return box


class _X(_StampedAxis, XAxis):
    _along = 0


class _Y(_StampedAxis, YAxis):
    _along = 1


class Panel(Axes):
    """Axes as matplotlib's own, but quicker to lay out and to draw."""

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _X(self, clear=False), _Y(self, clear=False)
        for name, spine in self.spines.items():
            spine.register_axis(self.yaxis if name in ("left", "right") else self.xaxis)
            # To measure a spine is to build all its ticks. The axis reports their length.
            spine.set_in_layout(False)


def located(axis: Any, ticker: Any) -> tuple[FloatArray, list[str]]:
    """The places of the ticks within view, and their texts. Shared axes share their ticker."""
    known, owner = _LOCATED.get({}), ticker.locator.axis or axis
    length = owner.axes.bbox.size[int(axis.axis_name == "y")] / owner.axes.figure.dpi
    state = (*axis.get_view_interval(), round(length, 9))
    if ticker not in known or known[ticker][0] != state:
        places = np.asarray(axis.get_ticklocs(minor=ticker is axis.minor), float)
        scale = axis.get_transform()
        low, high = np.sort(scale.transform(axis.get_view_interval()))
        scaled, slack = scale.transform(places), _ROUNDING * (high - low)
        shown = np.flatnonzero((scaled >= low - slack) & (scaled <= high + slack))
        texts = ticker.formatter.format_ticks(places)
        known[ticker] = state, places[shown], [texts[at] for at in shown]
    return known[ticker][1:]


def label_boxes(axis: Any, label: Text, places: FloatArray, texts: list[str], renderer: Any) -> list[Any]:
    """The corners that a tick's label has at each of these places [pixels]."""
    anchors = np.tile(np.array(label.get_position(), float), (len(places), 1))
    anchors[:, int(axis.axis_name == "y")] = places
    look = (
        *(type(renderer), axis.axes.figure.dpi, hash(label.get_fontproperties()), font_settings()),
        *(label.get_usetex(), label.get_rotation(), label.get_rotation_mode()),
        *(label.get_horizontalalignment(), label.get_verticalalignment()),
    )
    boxes = []
    for place, text, at in zip(places, texts, label.get_transform().transform(anchors), strict=True):
        if (extent := _EXTENTS.get((text, look))) is None:
            if len(_EXTENTS) > _MOST_EXTENTS:
                _EXTENTS.clear()
            extent = _moved(axis, label, place, text).get_window_extent(renderer).get_points() - at
            _EXTENTS[text, look] = extent
        boxes.append(at + extent)
    return boxes


def _moved(axis: Any, label: Text, place: float, text: str) -> Text:
    (label.set_y if axis.axis_name == "y" else label.set_x)(place)
    label.set_text(text)
    return label


def _around(boxes: list[FloatArray]) -> FloatArray:
    corners = np.concatenate(boxes)
    return np.array([corners.min(axis=0), corners.max(axis=0)])
