"""Explore: the curve with its marks, the sliders, and pinned designs side by side."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from htmltools import Tag, TagList, tags

from studies._app import plots
from studies._app.desk import MOST_PINS, Desk, Pin
from studies._app.forms import Field, Row
from studies._app.views import inputs, parts
from studies._app.work.exploring import COMPARED, CURVE_FIGURES, Curve, Design
from studies._app.work.sliders import Slider, Span, label_of
from studies._bands.run import LEVEL
from studies._base.labels import MISSING, System, label
from studies._output import style
from studies._output.table import Table

_PIN_COLOURS = dict(
    zip("ABCDEF", ("#1b8a5a", "#7b4fa3", "#c0392b", "#2a8fa8", "#8a6d1b", "#c2569b"), strict=True)
)
_NOW, _BAND, _RANGE = "#e07b00", "rgba(31,95,168,0.14)", "rgba(31,95,168,0.45)"


def curve_plot(
    shown: Mapping[str, Any],
    band: Mapping[str, list[Any]] | None,
    pins: Sequence[Pin],
    figure: str,
    over_ntu: bool,
    system: System,
) -> plots.Plot:
    """``shown`` holds the parts of the exploration."""
    key, curve, design, now = shown["curve_of"], shown["curve"], shown["design"], shown["now"]
    along = "ntu" if over_ntu and any(curve.columns["ntu"]) else "parameter"
    abscissa = label("ntu") if along == "ntu" else label_of(key)

    def x(values: Sequence[Any]) -> list[Any]:
        return [None if value is None else abscissa.convert(value, system) for value in values]

    def line(own: Curve, name: str, colour: str, **look: Any) -> plots.Plot:
        values = [plots.text(label_of(key).show(value, system)) for value in own.columns["parameter"]]
        return plots.line(x(own.columns[along]), own.columns[figure], name, colour, **look) | {"text": values}

    def mark(point: Mapping[str, Any], name: str, **look: Any) -> plots.Plot:
        return plots.mark(x([point.get(along)])[0], point.get(figure), name, **look)

    def comparable(own: Design) -> bool:
        return along == "ntu" or own.parameter == key

    traces, shapes = [], []
    if band is not None:
        known = [at for at in zip(x(band[along]), band["low"], band["high"], strict=True) if None not in at]
        outline = [(at, low) for at, low, _ in known] + [(at, high) for at, _, high in known[::-1]]
        traces.append(
            plots.area([at for at, _ in outline], [y for _, y in outline], f"{100 * LEVEL:g} % band", _BAND)
        )
        if figure == CURVE_FIGURES[0] and None not in (ends := x(band[f"optimum.{along}"])):
            shapes.append(
                {"type": "line", "x0": ends[0], "x1": ends[1], "yref": "paper", "y0": 0.012, "y1": 0.012}
                | {"line": {"color": _RANGE, "width": 7}, "name": "range of the optimum"}
            )
    if shown["design_curve"] != curve:
        traces.append(line(shown["design_curve"], "design's curve", plots.FAINT, width=1.5))
    for pin in pins:
        if pin.curve not in (None, curve, shown["design_curve"]) and pin.design.parameter == key:
            assert pin.curve is not None
            traces.append(line(pin.curve, "", _PIN_COLOURS[pin.letter], width=1.2, dash="dot"))
    traces.append(line(curve, f"{label_of(key).text} varied", style.BLUE, width=2.5) | {"meta": "curve"})
    if best := curve.optima.get(figure):
        name = f"optimum, {label_of(key).show(best['parameter'], system)}"
        traces.append(mark(best, name, symbol="star", size=15, color=plots.INK))
    for pin in (pin for pin in pins if comparable(pin.design)):
        look = {"mode": "markers+text", "text": [pin.letter], "textposition": "top center"}
        colour = _PIN_COLOURS[pin.letter]
        traces.append(mark(pin.design.figures, pin.letter, symbol="diamond", size=11, color=colour) | look)
    if design is not None and comparable(design):
        ring = {"color": plots.INK, "width": 1.6}
        traces.append(mark(design.figures, "design point", size=15, color="rgba(255,255,255,0.7)", line=ring))
    if comparable(now):
        traces.append(mark(now.figures, "now", size=10, color=_NOW) | {"meta": "now"})
    axes = plots.axis(abscissa, system), plots.axis(label(figure), system)
    return plots.plot(traces, *axes, shapes=shapes, uirevision=f"{key} {figure} {along} {system}")


def range_form(key: str, parameters: Mapping[str, str], span: Span) -> TagList:
    ends = tuple(
        Field(name, f"Range {name}", label_of(key).dimension, text)
        for name, text in (("from", span.low), ("to", span.high))
    )
    chooser = inputs.control(
        "range", Field("parameter", "Parameter", choices=tuple(parameters.items())), data_default=key
    )
    return TagList(
        tags.div(tags.label("Parameter", {"for": chooser.attrs["id"]}), chooser, class_="field"),
        inputs.row("range", Row("From, to", ends)),
    )


def slider_form(sliders: Sequence[Slider]) -> TagList:
    """The first is that of the curve's parameter."""
    rows = []
    for own in sliders:
        typed = inputs.control(
            "sliders", Field(own.key, own.text, label_of(own.key).dimension, own.stops[own.design])
        )
        thumb = tags.input(
            {"data-slider": own.key, "data-stops": json.dumps(own.stops), "data-design": str(own.design)},
            {"aria-label": own.text, "aria-valuetext": own.stops[own.design], "id": f"slider:{own.key}"},
            {"min": "0", "max": str(len(own.stops) - 1), "value": str(own.design)},
            type="range",
            class_="form-range",
        )
        track = tags.div(
            thumb, class_="track", style=f"--design:{own.design / max(len(own.stops) - 1, 1):.4f}"
        )
        rows.append(
            tags.div(tags.label(own.text, {"for": thumb.attrs["id"]}), typed, track, class_="field slider")
        )
    return TagList(*rows)


def change(name: str, value: float | None, design: float | None, system: System) -> str:
    """From the design's figure: a difference of temperatures, or else a share."""
    if value is None or not design:
        return ""
    if label(name).dimension == "temperature":
        difference = label("pinch")
        return f"{difference.convert(value - design, system):+z.2f} {difference.unit(system)}".replace(
            "-", "−"
        )
    return f"{100 * (value / design - 1):+z.1f} %".replace("-", "−")


def tiles(now: Design, design: Design | None, system: System) -> Tag:
    moved = design is not None and design.figures != now.figures
    remarks = {
        name: f"{change(name, now.figures[name], design.figures[name], system)} from the design"
        for name in COMPARED
        if moved and design is not None
    }
    return parts.tiles(now.figures, remarks, system)


def _columns(design: Design | None, now: Design | None, pins: Sequence[Pin]) -> dict[str, Design]:
    named = {"Design": design, "Now": now} | {pin.letter: pin.design for pin in pins}
    return {name: own for name, own in named.items() if own is not None}


def _comparison(columns: Mapping[str, Design], system: System) -> Table:
    rows = [
        [label(name).title, label(name).unit(system)]
        + [label(name).number(own.figures[name], system) or MISSING for own in columns.values()]
        for name in COMPARED
    ]
    return Table(["", "", *columns], rows)


def comparison_tables(desk: Desk) -> list[Table]:
    """For a download."""
    shown = desk.jobs["sweep"].parts
    columns = _columns(shown.get("design"), shown.get("now"), desk.pins)
    return [_comparison(columns, desk.system), Table([], [[name, own.text] for name, own in columns.items()])]


def comparison(design: Design | None, now: Design, pins: Sequence[Pin], system: System) -> Tag:
    entries = [
        tags.li(
            tags.b(pin.letter, style=f"background:{_PIN_COLOURS[pin.letter]}"),
            tags.span(pin.design.text),
            parts.button(
                "Bring back", "recall", pin.letter, kind="link", aria_label=f"Bring back {pin.letter}"
            ),
            parts.button("Remove", "unpin", pin.letter, kind="link", aria_label=f"Remove {pin.letter}"),
        )
        for pin in pins
    ]
    full = parts.note(
        f"{MOST_PINS} designs are pinned; remove one to pin another." * (len(pins) >= MOST_PINS)
    )
    table = parts.table(_comparison(_columns(design, now, pins), system))
    return parts.card("Pinned designs", tags.ul(*entries, class_="pins"), full, table)


def summary(points: Table | None, remarks: Sequence[str], sentence: str) -> Tag:
    sentences = tags.p(parts.words(sentence)) if sentence else None
    return parts.card(
        "Along the curve", parts.table(points) if points else None, sentences, *map(parts.note, remarks)
    )
