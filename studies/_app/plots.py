"""Charts as the plain data that plotly.js draws. Building them with its Python classes would be too slow."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable
from typing import Any

from studies._base.labels import Label, System
from studies._output.page import _with_subscripts

Plot = dict[str, Any]

INK, FAINT = "#1c2733", "#9aa5b1"
_GRID = "#e6eaee"


def text(words: object) -> str:
    """Users' text as it is: plotly.js reads some tags in a label, links among them."""
    return html.escape(str(words), quote=False)


def symbols(words: str) -> str:
    """`text`, with the subscripts of known symbols lowered."""
    return str(_with_subscripts(words)).replace("&#39;", "'").replace("&#34;", '"')


def numbers(values: Iterable[Any]) -> list[float | None]:
    """With None for a gap, and no more digits than a chart can show."""
    return [float(f"{own:.7g}") if own is not None and math.isfinite(own) else None for own in values]


def line(x: Iterable[Any], y: Iterable[Any], name: str, colour: str, **look: Any) -> Plot:
    look = {"color": colour, "width": 2} | look
    return {"x": numbers(x), "y": numbers(y), "name": symbols(name), "mode": "lines", "line": look}


def mark(x: Any, y: Any, name: str, **look: Any) -> Plot:
    return {"x": numbers([x]), "y": numbers([y]), "name": symbols(name), "mode": "markers", "marker": look}


def area(x: Iterable[Any], y: Iterable[Any], name: str, colour: str) -> Plot:
    """The inside of an outline."""
    filled = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
    return line(x, y, name, colour, width=0) | filled


def axis(title: Label | str, system: System = "si", **more: Any) -> Plot:
    words = symbols(title if isinstance(title, str) else title.heading(system))
    look = {"gridcolor": _GRID, "linecolor": FAINT, "zeroline": False, "ticks": "outside", "tickcolor": FAINT}
    # With these two, plotly.js need not measure each label.
    look |= {"tickangle": 0, "ticklabeloverflow": "allow"}
    return (
        {
            "title": {"text": words, "standoff": 8, "font": {"size": 13}},
            "hoverformat": ".4~g",
            "exponentformat": "none",
        }
        | look
        | more
    )


def plot(traces: list[Plot], x: Plot, y: Plot, **layout: Any) -> Plot:
    """The page draws the legend, since it wraps there and costs no time."""
    frame = {
        "margin": {"l": 64, "r": 14, "t": 12, "b": 48},
        "font": {"family": '"Open Sans", system-ui, sans-serif', "size": 12, "color": INK},
        "showlegend": False,
        "hovermode": "closest",
    }
    return {"data": traces, "layout": frame | {"xaxis": x, "yaxis": y} | layout}
