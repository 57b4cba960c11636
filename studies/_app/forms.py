"""Which fields each form has. Their labels, units, choices and defaults come from the declared keys."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from inspect import signature
from typing import NamedTuple

import correlations
import media
import phx
from phx._internal import GENERIC_PLATES, MATERIALS, READINGS
from phx._shared.kinds import Choice, Flag
from phx._shared.record import Record, declaration
from phx._shared.sides import SIDES
from studies._app.fields import CONSTANTS
from studies._app.work.sizing import LISTED, SERIES
from studies._app.work.unit import LIMITS
from studies._base.labels import Label, label, side_label
from studies._identify.result import _LABELS as COEFFICIENTS
from studies._monitor.outlook import FIGURES
from studies._size import sizing


class Field(NamedTuple):
    key: str
    #: For those who cannot see its row and column.
    title: str
    dimension: str = "dimensionless"
    #: What holds if it is left empty: a text, or a number in SI.
    default: str | float = ""
    #: Each value with its text, if there are no others.
    choices: tuple[tuple[str, str], ...] = ()
    #: The name of a list of suggestions.
    suggestions: str = ""


class Row(NamedTuple):
    """One field, or one for each side."""

    title: str
    fields: tuple[Field, ...]
    #: Whether it is shown even while it is empty.
    usual: bool = True


class Group(NamedTuple):
    title: str
    rows: tuple[Row, ...]
    hint: str = ""


@cache
def suggestions() -> dict[str, list[str]]:
    """By the last part of a key."""
    kinds = ("single_phase", "two_phase_friction", "boiling", "condensation", "void_fraction")
    named = {"fluid": media.fluid_names(), "material": list(MATERIALS), "plate.name": list(GENERIC_PLATES)}
    return named | {kind: list(correlations.names(kind)) for kind in kinds}


def _field(key: str, own: Label | None = None, prefix: str = "") -> Field:
    declared, own = declaration(phx.Case, key), own or label(key)
    kind, default = (declared.kind, declared.default) if declared else (None, None)
    if isinstance(kind, Choice | Flag):
        words = (
            {"true": "yes", "false": "no"} if isinstance(kind, Flag) else {word: word for word in kind.words}
        )
        # The set of correlations switches some flags, and a sheet has another set than a case.
        certain = isinstance(default, str) and key != "model.correlations"
        usual = f"default ({default})" if certain else "default"
        return Field(prefix + key, own.text, choices=(("", usual), *words.items()))
    listed = next((name for name in (key, key.rpartition(".")[2]) if name in suggestions()), "")
    shown = default if isinstance(default, int | float) else ""
    return Field(prefix + key, own.text, own.dimension, shown, suggestions=listed)


def _rows(usual: str, more: Iterable[str] = (), table: str = "", prefix: str = "") -> tuple[Row, ...]:
    """Rows for the keys of a table, where "side" stands for both. ``usual`` lists some, between blanks."""
    rows = []
    for name in dict.fromkeys([*usual.split(), *more]):
        if table == "side":
            own = Label("Pack volume", "", "volume") if name == "volume" else None
            title, fields = (own or side_label(name)).text, [f"{side}.{name}" for side in SIDES]
        else:
            fields = [f"{table}.{name}".lstrip(".")]
            title = (COEFFICIENTS.get(name) or label(fields[0])).text
        labels = [COEFFICIENTS.get(key) for key in fields]
        made = tuple(_field(key, own, prefix) for key, own in zip(fields, labels, strict=True))
        rows.append(Row(title[0].upper() + title[1:], made, name in usual.split()))
    return tuple(rows)


def _keys(record: type[Record], *, without: Iterable[str] = ()) -> list[str]:
    return [name for name in record.model_fields if name not in without]


_PHASES = (
    "saturation_temperature",
    "liquid_temperature",
    "quality",
    "outlet_quality",
    "superheat",
    "subcooling",
)
_PACK = ("channels", "passes", "direction")
_MODELS = tuple(name for name in phx.Side.model_fields if "multiplier" in name or name in suggestions())[1:]
_STREAMS = _keys(phx.Side, without=(*_PHASES, *_PACK, *_MODELS, "layers"))
_STREAMS += [f"fluid.{name}" for name in CONSTANTS]
_ENDS = "fluid temperature outlet_temperature mass_flow volume_flow pressure"
_PHASE_GROUP = Group(
    "Evaporating or condensing",
    _rows("", _PHASES, "side"),
    "As on a compressor's sheet: the saturation temperature stands in place of the pressure.",
)
_MODEL_GROUP = Group("Model", _rows("correlations", _keys(phx.Model), "model") + _rows("", _MODELS, "side"))
_MORE_OF_THE_PACK = _rows("", _PACK[2:], "side") + _rows("", _keys(phx.Pack, without=["plates"]), "pack")

CASE = (
    Group("Job", _rows("name duty margin", ["ambient_temperature"])),
    Group(
        "Streams",
        _rows(f"{_ENDS} max_pressure_drop fouling_resistance", _STREAMS, "side"),
        "Give what you know. Flows that are left out follow from the duty and the outlets.",
    ),
    _PHASE_GROUP,
    Group(
        "Plate",
        _rows(
            "name length width thickness corrugation_depth wavelength chevron_angle material port_diameter",
            _keys(phx.Plate),
            "plate",
        ),
        "Name a generic plate, give your own, or leave it to the sizing. "
        "Chevrons are measured from the flow direction.",
    ),
    Group("Pack", _rows("plates", (), "pack") + _rows("channels passes", (), "side") + _MORE_OF_THE_PACK),
    Group("Coating or deposit", _rows("", [f"layers.0.{name}" for name in _keys(phx.Layer)], "side")),
    _MODEL_GROUP,
    Group(
        "Further tables",
        _rows("", ["tolerances", "columns", "fouling", "transient"]),
        'In braces, as in a case file: { "hot.mass_flow" = "2 %" }',
    ),
)

_POINT = f"{_ENDS.removeprefix('fluid')} pressure_drop saturation_temperature".split()
SHEET = (
    Group("Design point", _rows("name duty margin", COEFFICIENTS)),
    Group(
        "Streams",
        _rows(f"{_ENDS} pressure_drop", [name for name in _STREAMS if "max_" not in name], "side"),
        "Flows, outlets or both. A liquid needs no pressure.",
    ),
    _PHASE_GROUP,
    Group(
        "Pack",
        _rows("plates", (), "pack") + _rows("area") + _rows("passes volume", ["channels"], "side"),
        "Area and volumes are those of the whole pack.",
    ),
    Group(
        "Plate",
        _rows("length width", _keys(phx.Plate, without=["name"]), "plate"),
        "Whatever is known of it.",
    ),
    Group(
        "Second design point",
        _rows("", ["duty", "margin"], prefix="points.0.") + _rows("", _POINT, "side", "points.0."),
        "It shows the trend with the flow. Fluids and inlets carry over.",
    ),
    _MODEL_GROUP,
)


def _option(key: str, own: Label, default: str = "", *, usual: bool = True) -> Row:
    return Row(own.text, (Field(key, own.text, own.dimension, default),), usual)


def _choice(key: str, title: str, choices: Mapping[str, str]) -> Row:
    return Row(title, (Field(key, title, choices=tuple(choices.items())),))


_PLATES = {"": "the plate in the form"} | {word: f"{word} plates" for word in SERIES} | {LISTED: "my list"}
SIZING = (
    _choice("plates", "Choose from", _PLATES | {"generic": "all generic plates"}),
    _option("passes", Label("Most passes"), str(sizing._PASSES)),
    _option("max_plates", Label("Most plates"), str(sizing._MAX_PLATES)),
    _option("runners_up", Label("Runners-up"), str(signature(sizing.size).parameters["runners_up"].default)),
    _option("pinch", Label("Pinch, at most", "", label("pinch").dimension)),
)


def _column_rows() -> Iterator[Row]:
    def field(key: str) -> Field:
        return Field(key, f"Column: {label(key).text}", suggestions="headings")

    usual = ("inlet_temperature", "outlet_temperature", "mass_flow", "volume_flow", "pressure_drop")
    names = [key.removeprefix("hot.") for key in READINGS if key.startswith("hot.")]
    yield Row("Time", (field("time"),))
    yield Row(label("duty").text, (field("duty"),), usual=False)
    for name in dict.fromkeys([*usual, *names]):
        yield Row(side_label(name).text, tuple(field(f"{side}.{name}") for side in SIDES), name in usual)


COLUMNS = (
    Group(
        "Columns",
        tuple(_column_rows()),
        "Grey ones were recognised. Where the file has no unit, add it: TI-101 [degC]",
    ),
)
LOG = (
    Group(
        "Log",
        (
            _option("baseline", Label("Clean at the start for"), "such as 2 days"),
            _option("area", Label("Area, without a pack", "", "area"), usual=False),
            _option("start", Label("Date of the first row"), usual=False),
            _option("interval", Label("Interval of the trend"), usual=False),
            _option("sheet", Label("Sheet of the workbook"), usual=False),
        ),
    ),
    Group(
        "Limits",
        tuple(
            _option(LIMITS + name, own, usual=name in ("fouling_resistance", "duty"))
            for name, own in FIGURES.items()
            if name != "thermal_resistance"
        ),
        "The date of each is foretold. A duty or a drop may be a share of the clean one: 90 %",
    ),
    Group(
        "Best cleaning interval",
        (
            _option("cleaning_cost", Label("Cost of one cleaning"), usual=False),
            _option("heat_price", Label("Price per kWh of heat"), usual=False),
            _option("kwh_price", Label("Price per kWh of exergy"), usual=False),
        ),
    ),
)


def keys_of(groups: Iterable[Group]) -> set[str]:
    return {field.key for group in groups for row in group.rows for field in row.fields}


def further_rows(keys: Iterable[str]) -> tuple[Row, ...]:
    """For keys of a file that the form has no field for."""
    return tuple(Row(key, (Field(key, key),)) for key in keys)
