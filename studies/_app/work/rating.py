"""One rating: its figures, datasheet and charts; and afterwards its bands and its pack."""

from __future__ import annotations

import base64
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

import phx
from phx._internal import check_case
from phx._shared.errors import UnusedInputWarning, joined
from phx._shared.ranges import in_units
from phx._shared.record import kind_of
from phx._shared.sides import SIDES
from studies._app import commands, plots
from studies._app.fields import Frozen, read_case
from studies._app.requests import Request, Unsized
from studies._bands.text import band_tables
from studies._base.arguments import rate_quietly
from studies._base.labels import Label, System, label
from studies._output import style
from studies._rating import pack_charts, stream_charts
from studies._rating.datasheet import datasheet_tables, description, entropy_parts, grid_note, percentage
from studies._rating.pack_diagram import pack_diagram
from studies._rating.required import required_tables
from studies._rating.result import RatingWithCase

Found = TypeVar("Found")

#: The figures that stand above all else.
KEY_FIGURES = (
    *("duty", "area", "entropy.n_w", "entropy.efficiency"),
    *(f"{side}.{name}" for side in SIDES for name in ("outlet_temperature", "pressure_drop")),
)
#: A field that is left empty shows the value that these have in the rated case.
_HINTED = (
    *(f"{side}.{key}" for side in SIDES for key in ("mass_flow", "temperature", "pressure", "channels")),
    *(f"plate.{key}" for key in phx.Plate.model_fields),
)
_TEMPERATURE, _HEAT = Label("Temperature", "T", "temperature"), Label("Heat transferred", "Q", "power")


class Source(NamedTuple):
    """A place in which entropy is made."""

    place: str
    cause: str
    amount: str
    #: Of the largest.
    share: float


def with_omissions(reader: Callable[[], Found]) -> tuple[Found, list[str]]:
    """What it returns, and its warnings of input that was left out."""
    with warnings.catch_warnings(record=True, action="always", category=UnusedInputWarning) as caught:
        found = reader()
    return found, [str(own.message) for own in caught if own.category is UnusedInputWarning]


@lru_cache(maxsize=8)
def _read(fields: Frozen) -> tuple[phx.Case, list[str]]:
    return with_omissions(lambda: read_case(dict(fields)))


def case_of(request: Request) -> phx.Case:
    return _read(request.entry.fields)[0]


def packed_case(request: Request) -> phx.Case:
    """The case, which must have its pack."""
    case = case_of(request)
    try:
        check_case(case, stated=True)
    except phx.InputError as error:
        if not case._statements():
            raise
        unsized = Unsized()
        unsized._faults = joined([error]).faults
        raise unsized from None
    return case


@lru_cache(maxsize=2)
def result_of(request: Request) -> RatingWithCase:
    return RatingWithCase(rate_quietly(packed_case(request)), compare=False)


def rate(request: Request) -> Iterator[Any]:
    yield "Rating"
    rating, system = result_of(request.work).rating, request.system
    words, download = commands.case_words(request.entry, case_of(request))
    yield {
        "title": (rating.case.name or "Rating", description(rating.case, system)),
        "figures": figures_of(rating, KEY_FIGURES),
        "warnings": [*_read(request.entry.fields)[1], *warnings_of(rating, system)],
        "stated": required_tables(rating, system),
        "datasheet": datasheet_tables(rating, system),
        "notes": [grid_note(rating), *map(str, rating.notes)],
        "temperatures": temperature_plot(rating, system),
        "sources": sources_of(rating, system),
        "hints": _hints(rating.case, system),
        "command": commands.command(["rate", *words], system, download),
    }


def bands(request: Request) -> Iterator[Any]:
    yield "Working out the bands"
    result = result_of(request.work)
    yield {
        "tables": band_tables(result.rating, result.bands, request.system),
        "ends": {name: result.bands[name] for name in KEY_FIGURES if name in result.bands.shares},
    }


def pack(request: Request) -> Iterator[Any]:
    yield "Drawing the pack"
    figure = pack_diagram(packed_case(request), system=request.system)
    figure.suptitle("", visible=False)
    yield {"image": f"data:image/svg+xml;base64,{base64.b64encode(style.render(figure, 'svg')).decode()}"}


def figures_of(rating: phx.Rating, names: tuple[str, ...]) -> dict[str, float | None]:
    return {name: attrgetter(name)(rating) for name in names}


def warnings_of(rating: phx.Rating, system: System) -> list[str]:
    return [str(in_units(warning, system)) for warning in rating.warnings]


def sources_of(rating: phx.Rating, system: System) -> list[Source]:
    parts, rate = entropy_parts(rating), label("entropy.production")
    return [
        Source(
            label(f"entropy.parts.{name}", rating.case).text,
            pack_charts._CAUSE_OF_PLACE.get(name.rpartition("_")[2], "heat conduction"),
            f"{rate.show(value, system)} · {percentage(value, sum(parts.values()))} %",
            round(value / max(parts.values()), 3),
        )
        for name, value in parts.items()
    ]


def temperature_plot(rating: phx.Rating, system: System) -> plots.Plot:
    """The T-Q chart."""
    curves, pinch = stream_charts.duty_curves(rating)
    traces = [
        plots.line(
            _HEAT.convert(heat, system),
            _TEMPERATURE.convert(course.states.T, system),
            f"{side}: {getattr(rating.case, side).medium.name}",
            colour,
            dash=dash,
            width=2.5,
        )
        for (side, (course, heat)), colour, dash in zip(
            curves.items(), (style.RED, style.BLUE), ("solid", "dash"), strict=True
        )
    ]
    ends = _TEMPERATURE.convert(rating.pinch_temperature - np.array([0.0, rating.pinch]), system)
    name = stream_charts.pinch_name(rating, system)
    gap = plots.line([_HEAT.convert(pinch, system)] * 2, ends, name, plots.INK, width=1.2)
    marks = {"mode": "lines+markers", "marker": {"color": "white", "size": 6, "line": {"width": 1.2}}}
    return plots.plot([*traces, gap | marks], plots.axis(_HEAT, system), plots.axis(_TEMPERATURE, system))


def _hints(case: phx.Case, system: System) -> dict[str, str]:
    hints = {}
    for key in _HINTED:
        with suppress(phx.InputError):
            if (value := case.get(key)) is not None:
                dimension = kind_of(case, key).dimension
                hints[key] = phx.units.show(value, dimension, system=system) if dimension else str(value)
    return hints
