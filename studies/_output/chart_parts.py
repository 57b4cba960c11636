"""Pieces that several charts have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

import phx
from phx._shared.arrays import FloatArray
from studies._base.arguments import check_rating
from studies._base.labels import literal
from studies._base.lazy_types import Axes, Figure
from studies._output import style

if TYPE_CHECKING:
    from matplotlib.axis import Axis

STYLES = {"hot": style.HOT, "cold": style.COLD}


def title_of(case: phx.Case) -> str:
    """The case's name, safe for matplotlib and short enough for one line."""
    return literal(shortened(case.name, 70))


def stream_name(source: phx.Rating | phx.Case, side: str) -> str:
    case = source.case if isinstance(source, phx.Rating) else source
    return f"{side}: {literal(shortened(getattr(case, side).medium.name, 28))}"


def shortened(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def rating_figure(rating: phx.Rating, *names: str, **layout: Any) -> tuple[Figure, list[Axes]]:
    """`style.new_figure`, under the case's name."""
    check_rating(rating)
    layout.setdefault("size", (7.0, 4.4))
    return style.new_figure(names=names, title=title_of(rating.case), **layout)


def legend(figure: Figure, *panels: Axes) -> None:
    """One legend below the panels, where it hides nothing, with each label once and ranges last."""
    found = [pair for axes in panels for pair in zip(*axes.get_legend_handles_labels(), strict=True)]
    entries = {name: handle for handle, name in sorted(found, key=lambda pair: pair[1].startswith("range"))}
    room = 14 * figure.get_figwidth()
    widths = [len(name) + 7 for name in entries]
    columns = len(widths) if sum(widths) <= room else max(int(room // max(widths)), 1)
    # A legend is filled column by column; this puts the first entries in its first row.
    names = [name for column in range(columns) for name in list(entries)[column::columns]]
    figure.legend(
        [entries[name] for name in names],
        names,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=9,
    )


def spare(note: Any, share: float = np.inf) -> None:
    """Let a small chart turn a note that is wider than this share of its panel, or leave it out."""
    note.figure.spare[note] = share


def logarithmic(axis: Axis, *, from_ratio: float = 0.0) -> None:
    """A logarithmic scale with plain numbers; with ``from_ratio``, only for data that span such a factor."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_data_interval()
    if from_ratio and not high > from_ratio * low > 0.0:
        return
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    if high < 50 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def arrow(axes: Axes, x: FloatArray, y: FloatArray, colour: str) -> None:
    """An arrowhead on a curve, which points from its first point toward its last."""
    travelled = np.append(0, np.cumsum(np.abs(np.diff(x))))
    places = travelled[-1] * np.array([0.399, 0.401])
    tail, head = zip(np.interp(places, travelled, x), np.interp(places, travelled, y), strict=True)
    look = {
        "arrowstyle": "-|>",
        "color": colour,
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 14,
        "linewidth": 0,
    }
    axes.annotate("", head, tail, arrowprops=look)
