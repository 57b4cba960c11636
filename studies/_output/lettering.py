"""The texts of a small chart: wrapped, thinned and checked. This module imports matplotlib."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from phx._shared.arrays import FloatArray
from studies._output.ticks import label_boxes, located

#: A formula, a unit in brackets, and a number with its unit are not cut.
_WORD = re.compile(r"(?:\\\$|\$.*?\$(?: (?=\[–\]))?|\[.{0,18}?\]|\d (?=%|°|K\b)|\S (?=\[–\])|\S)+")
#: The least gap between the tick labels of an abscissa [pt].
_GAP = 3.0
#: A text's box is higher than its letters, so boxes may overlap by this much [pt].
_LEEWAY = 0.75


def width_of(words: str, like: Text, renderer: Any) -> float:
    """The pixels that one line takes in the font of a text."""
    formula = "$" in words.replace(r"\$", "")
    return float(renderer.get_text_width_height_descent(words, like.get_fontproperties(), formula)[0])


def wrapped(text: str, like: Text, room: float, renderer: Any) -> str:
    """The text in lines of at most so many pixels, where its words allow it."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        if width_of(paragraph, like, renderer) <= room:
            lines.append(paragraph)
            continue
        lines.append("")
        for word in _WORD.findall(paragraph):
            if lines[-1] and width_of(f"{lines[-1]} {word}", like, renderer) > room:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    return "\n".join(lines)


def titles_of(axes: Any) -> list[Text]:
    """The title in the middle, and those at the ends."""
    return [own for own in axes.get_children() if isinstance(own, Text) and own not in axes.texts]


def names_ticks(axis: Any) -> bool:
    """Whether its ticks bear names, of which none can be spared."""
    named = isinstance(axis.get_major_locator(), FixedLocator)
    return named and isinstance(axis.get_major_formatter(), FuncFormatter)


def legend(figure: Figure, entries: Mapping[str, Any], size: float, renderer: Any) -> None:
    """A legend below the panels, in as few rows as the figure's width allows."""
    like, em = Text(fontsize=size), renderer.points_to_pixels(size)
    # In ems. The handle is long enough to show the pattern of its dashes.
    handle, pad, spacing = 2.6, 0.5, 1.0
    room = figure.bbox.width - 1.5 * em
    names = [wrapped(name, like, room - (handle + pad) * em, renderer) for name in entries]
    widths = [max(width_of(line, like, renderer) for line in name.split("\n")) for name in names]

    def fits(count: int) -> bool:
        text = sum(max(widths[column::count]) for column in range(count))
        return bool(text + (count * (handle + pad + spacing) - spacing) * em <= room)

    counts = [count for count in range(1, len(names) + 1) if count == 1 or fits(count)]
    columns = min(counts, key=lambda count: math.ceil(len(names) / count))
    # A legend is filled column by column; this puts the first entries in its first row.
    order = [at for column in range(columns) for at in range(column, len(names), columns)]
    handles = list(entries.values())
    figure.legend(
        [handles[at] for at in order],
        [names[at] for at in order],
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=size,
        handlelength=handle,
        handletextpad=pad,
        columnspacing=spacing,
        labelspacing=0.3,
        borderpad=0.1,
        borderaxespad=0.3,
    )


def thin_ticks(axis: Any, renderer: Any) -> bool:
    """Make room between tick labels that run into each other, and tell whether any did."""
    along = int(axis.axis_name == "y")
    places, boxes = _tick_labels(axis, renderer)
    gap = renderer.points_to_pixels(-_LEEWAY if along else _GAP)
    spans = sorted(tuple(box[:, along]) for _, box in boxes)
    if all(after[0] - before[1] >= gap for before, after in pairwise(spans)):
        return False
    if names_ticks(axis):
        if along or axis.majorTicks[0].label1.get_rotation() == 90:
            return False
        for name in axis.get_ticklabels():
            name.set(rotation=90, ha="right", va="center", rotation_mode="anchor")
    elif isinstance(locator := axis.get_major_locator(), MaxNLocator) and len(places) > 3:
        locator.set_params(nbins=len(places) - 1)
    else:
        axis.set_major_locator(FixedLocator(places[::2].tolist()))
    return True


def spare_texts(figure: Any, renderer: Any) -> None:
    """Hide those of the figure's ``spare`` texts that would cover another."""
    found = list(_texts(figure, renderer))
    taken = [box for text, _, box in found if text not in figure.spare]
    for text, _, box in found:
        if text is not None and text in figure.spare:
            if _covers(box, taken, renderer).any():
                text.set_visible(False)
            else:
                taken.append(box)


def fault(figure: Figure, renderer: Any) -> str | None:
    """What is wrong with the first text that is cut off or covers another."""
    found = [(" ".join(words.split()), box) for _, words, box in _texts(figure, renderer)]
    leeway = renderer.points_to_pixels(_LEEWAY)
    for index, (words, box) in enumerate(found):
        if (box[0] < -leeway).any() or (box[1] > figure.bbox.size + leeway).any():
            return f"{words!r} is cut off"
        if (covered := _covers(box, [other for _, other in found[:index]], renderer)).any():
            return f"{words!r} covers {found[covered.argmax()][0]!r}"
    return None


def _covers(box: FloatArray, others: list[FloatArray], renderer: Any) -> Any:
    corners = np.reshape(others, (-1, 2, 2))
    shared = np.minimum(corners[:, 1], box[1]) - np.maximum(corners[:, 0], box[0])
    return (shared > renderer.points_to_pixels(_LEEWAY)).all(axis=1)


def _tick_labels(axis: Any, renderer: Any) -> tuple[FloatArray, list[tuple[str, FloatArray]]]:
    """The places of the major ticks, and the texts and boxes of their labels."""
    tick = axis.majorTicks[0]
    label = tick.label2 if tick.label2.get_visible() else tick.label1
    if not (axis.axes.axison and label.get_visible()):
        return np.empty(0), []
    places, texts = located(axis, axis.major)
    boxes = label_boxes(axis, label, places, texts, renderer)
    return places, [(text, box) for text, box in zip(texts, boxes, strict=True) if text]


def _texts(figure: Figure, renderer: Any) -> Iterator[tuple[Text | None, str, FloatArray]]:
    """Each text that is drawn, with its words and its corners. A legend counts as one."""
    texts = list(figure.texts)
    for own in figure.legends:
        yield None, own.texts[0].get_text(), own.get_window_extent(renderer).get_points()
    for axes in figure.axes:
        # This puts its labels and titles in their places.
        axes.get_tightbbox(renderer)
        texts += [*titles_of(axes), *axes.texts]
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            texts += [axis.label, axis.offsetText]
            yield from ((None, *pair) for pair in _tick_labels(axis, renderer)[1])
    for text in texts:
        if text.get_visible() and text.get_text().strip():
            # Without the arrow of an annotation.
            yield text, text.get_text(), Text.get_window_extent(text, renderer).get_points()
