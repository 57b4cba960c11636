"""A study's own matplotlib chart as interactive ones, so that no chart is laid out twice."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from studies._app import plots
from studies._app.plots import Plot
from studies._base.lazy_types import Axes, Figure

_DASHES = {"-": "solid", "--": "dash", ":": "dot", "-.": "dashdot"}
_MARKERS = {"o": "circle", "*": "star", "s": "square", "D": "diamond"}
#: With room for a fouling resistance's digits.
_MARGIN = {"l": 84, "r": 14, "t": 20, "b": 48}
_DAY_IN_MILLISECONDS = 86_400e3


def redrawn(figure: Figure) -> list[Plot]:
    """One plot for each panel, with its lines, marks, bands and texts."""
    panels, named = [_panel(axes) for axes in figure.axes], set[str]()
    for panel in panels:
        for trace in panel["data"]:
            trace["showlegend"] = trace["name"] not in named
        named |= {trace["name"] for trace in panel["data"]}
    return panels


def _panel(axes: Axes) -> Plot:
    from matplotlib.dates import date2num

    dated = any(np.asarray(own.get_xdata()).dtype.kind == "M" for own in axes.lines)
    epoch = date2num(np.datetime64("1970-01-01"))

    def places(values: Any) -> list[Any]:
        if not dated:
            return plots.numbers(values)
        times = (np.asarray(values, float) - epoch) * _DAY_IN_MILLISECONDS
        return [round(time) if np.isfinite(time) else None for time in times.tolist()]

    traces = [trace | {"x": places(x)} for x, trace in (*_bands(axes), *_lines(axes))]
    x = plots.axis(_plain(axes.get_xlabel()), type="date" if dated else axes.get_xscale())
    y = plots.axis(_plain(axes.get_ylabel()), range=plots.numbers(axes.get_ylim()))
    if x["type"] == "log":
        x |= {"dtick": "D2", "minorloglabels": "complete"}
    if dated:
        x |= {"range": places(axes.get_xlim()), "hoverformat": "%Y-%m-%d %H:%M"}
    notes = [
        {"text": plots.symbols(_plain(own.get_text())), "font": {"color": _colour(own.get_color())}}
        | {
            "xref": "paper",
            "x": 0,
            "y": float(own.get_position()[1]),
            "yanchor": "bottom",
            "showarrow": False,
        }
        for own in axes.texts
    ]
    return plots.plot(traces, x, y, annotations=notes, margin=_MARGIN)


def _bands(axes: Axes) -> Iterator[tuple[Any, Plot]]:
    gap = np.full((1, 2), np.nan)
    for band in axes.collections:
        if paths := band.get_paths():
            x, y = np.vstack([part for path in paths for part in (path.vertices, gap)]).T
            yield x, plots.area((), y, _name(band), _colour(band.get_facecolor()[0]))


def _lines(axes: Axes) -> Iterator[tuple[Any, Plot]]:
    for own in axes.lines:
        x, y = np.asarray(own.get_xydata(), float).T
        # A guide runs across the whole panel.
        across = [not inside for inside in own.get_transform().contains_branch_seperately(axes.transData)]
        x, y = np.array(axes.get_xlim()) if across[0] else x, np.array(axes.get_ylim()) if across[1] else y
        colour, dash = _colour(own.get_color()), _DASHES.get(str(own.get_linestyle()))
        trace = plots.line((), y, _name(own), colour, dash=dash, width=1.3 * own.get_linewidth())
        if dash is None:
            look = {
                "symbol": _MARKERS.get(str(own.get_marker()), "circle"),
                "size": 1.6 * own.get_markersize(),
            }
            look |= {"color": _colour(own.get_markerfacecolor()), "line": {"color": colour, "width": 1}}
            trace = {"y": trace["y"], "name": trace["name"], "mode": "markers", "marker": look}
        yield x, trace | ({"hoverinfo": "skip"} if any(across) else {})


def _name(artist: Any) -> str:
    return "" if artist.get_label().startswith("_") else _plain(artist.get_label())


def _colour(colour: Any) -> str:
    from matplotlib.colors import to_rgba

    *shares, alpha = to_rgba(colour)
    return f"rgba({','.join(str(round(255 * share)) for share in shares)},{alpha:g})"


def _plain(label: str) -> str:
    r"""A label without its mathematics.

    >>> _plain("Pressure drop $\\Delta p_\\mathrm{hot}$\n[kPa]")
    'Pressure drop Δp_hot [kPa]'
    """
    label = label.replace(r"\Delta ", "Δ").replace(r"\dot{m}", "ṁ").replace(" [–]", "")
    return " ".join(re.sub(r"\\(?:mathrm|dot)\{([^}]*)\}", r"\1", label).replace("$", "").split())
