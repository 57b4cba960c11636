"""The numbers of a case that can be varied, each with its range and the stops of its slider."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

import phx
from phx._internal import MAX_CHANNELS
from phx._shared.arrays import FloatArray
from phx._shared.kinds import Kind, Number
from phx._shared.record import declaration
from phx._shared.sides import SIDES
from phx._shared.units.numbers import format_number
from studies._app.fields import WRITTEN
from studies._base.arguments import is_factor, read, times_design
from studies._base.labels import Label, System, label
from studies._sweep.coupled import COUPLED, coupled_columns
from studies._sweep.values import Values

#: These have a slider if the case gives them.
_USUAL = (
    *("plate_count", "plate.length", "plate.width", "plate.chevron_angle", "duty"),
    *(
        f"{side}.{key}"
        for side in SIDES
        for key in ("mass_flow", "volume_flow", "temperature", "saturation_temperature")
    ),
)
_ALWAYS = ("plate.length", "plate.width", *(f"{side}.fouling_resistance" for side in SIDES))
_STOPS, _FEWEST_PLATES = 101, 3

# How far a range reaches from the design value unless the user says otherwise: by a factor, by a difference
# in SI, or between two values. The optimum of N_W is flat, and needs the widest.
_FACTORS = {"plate.length": 4.0, "plate_count": 4.0, "aspect_ratio": 4.0}
_FACTOR, _PRESSURE_FACTOR = 2.5, 1.4
_DIFFERENCES = {"temperature": 10.0, "enthalpy": 50e3}
_ENDS = {"angle": (25.0, 70.0), "fouling_resistance": (0.0, 3e-4), "temperature_difference": (0.0, 10.0)}


class Span(NamedTuple):
    """The ends of a range, as text."""

    low: str
    high: str
    logarithmic: bool

    def text(self, count: int) -> str:
        """As ``--vary`` takes it."""
        return f"{self.low}:{self.high}:{count}{':log' * self.logarithmic}"


class Slider(NamedTuple):
    key: str
    text: str
    stops: tuple[str, ...]
    #: The stop of the case's own value.
    design: int


def parameters_of(case: phx.Case) -> dict[str, str]:
    """The text of each key that can be varied."""
    plate = [f"plate.{name}" for name in phx.Plate.model_fields]
    sides = [f"{side}.{name}" for side in SIDES for name in phx.Side.model_fields if "max_" not in name]
    keys = [key for key in (*plate, "duty", *sides, "model.overall_coefficient") if _is_given(case, key)]
    coupled = [key for key in COUPLED if key != "capacity_ratio" or case._is_plain]
    return {key: label_of(key).text for key in (*coupled, *keys)}


def _is_given(case: phx.Case, key: str) -> bool:
    declared, (table, _, name) = declaration(phx.Case, key), key.rpartition(".")
    given = name in (case.get(table) if table else case).model_fields_set
    return bool(declared and declared.batched and (given or key in _ALWAYS))


def label_of(key: str) -> Label:
    return COUPLED[key].label if key in COUPLED else label(key)


def _kind(key: str) -> Kind:
    declared = COUPLED.get(key) or declaration(phx.Case, key)
    assert declared is not None
    return declared.kind


@contextmanager
def _blamed_on(key: str) -> Iterator[None]:
    """Give an error that names no field to this one."""
    try:
        yield
    except phx.InputError as error:
        raise (error if error.keys else phx.InputError.at(key, str(error))) from None


def value_of(key: str, text: str, name: str | None = None) -> float:
    """The SI value of a slider's text."""
    return float(read(name or key, text, _kind(key), WRITTEN))


def design_of(case: phx.Case, key: str) -> float:
    return float(COUPLED[key].design(case) if key in COUPLED else case.get(key))


def _shown(key: str, value: float, system: System, digits: int = 3) -> str:
    own = label_of(key)
    number = float(own.convert(value, system))
    if own.dimension == "temperature" and digits == 3:
        number, digits = round(number, 1), 5
    whole = _kind(key).category == "integer"
    number = round(number) if whole else float(f"{number:.{digits}g}")
    return f"{format_number(number, 12 if whole else digits, zeros=False)} {own.unit(system)}".rstrip()


def span_of(case: phx.Case, key: str, system: System, asked: Mapping[str, str] = {}) -> Span:
    """``asked`` may hold its ends, under "from" and "to"."""
    design, kind = design_of(case, key), _kind(key)
    dimension, logarithmic = kind.dimension or "", False
    if dimension in _DIFFERENCES:
        ends = [design - _DIFFERENCES[dimension], design + _DIFFERENCES[dimension]]
    elif dimension in _ENDS or getattr(kind, "at_most", None) == 1:
        low, high = _ENDS.get(dimension, (0.0, 1.0))
        ends = [min(low, design), max(high, design)]
    elif design <= 0:
        ends = [0.0, 1.0]
    else:
        factor = _FACTORS.get(key, _PRESSURE_FACTOR if dimension == "pressure" else _FACTOR)
        ends, logarithmic = (
            [max(design / factor, getattr(kind, "at_least", None) or 0), design * factor],
            True,
        )
    if key == "plate_count":
        ends = [max(ends[0], _FEWEST_PLATES), min(ends[1], MAX_CHANNELS + 1)]
    texts = [_shown(key, end, system) for end in ends]
    for place, name in enumerate(("from", "to")):
        if text := asked.get(name):
            with _blamed_on(name):
                texts[place] = (
                    _shown(key, times_design(text, kind, design), system) if is_factor(text) else text
                )
    low, high = (value_of(key, text, name) for text, name in zip(texts, ("from", "to"), strict=True))
    if low >= high:
        raise phx.InputError.at("to", f"must be above {texts[0]}; got {texts[1]}")
    return Span(texts[0], texts[1], logarithmic and low > 0)


def _round_steps(own: Label, ends: tuple[float, float], system: System) -> FloatArray:
    """Evenly spaced values that are round in their display unit."""
    low, high = own.convert(ends, system)
    decade = 10 ** np.floor(np.log10((high - low) / _STOPS))
    step = next(decade * size for size in (1, 2, 5, 10) if (high - low) / (decade * size) <= _STOPS)
    inside = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    return np.array([*ends, *phx.units.to_si(inside, own.unit(system), own.dimension)])


def slider_of(case: phx.Case, key: str, span: Span, system: System) -> tuple[Slider, list[float]]:
    """The slider, and the SI value of each stop."""
    design, ends = design_of(case, key), (value_of(key, span.low), value_of(key, span.high))
    values = np.geomspace(*ends, _STOPS) if span.logarithmic else _round_steps(label_of(key), ends, system)
    if key == "plate_count":
        with _blamed_on("to"):
            values = coupled_columns(COUPLED[key], case, Values(values, ranged=True))[key]
    own, reader = _shown(key, design, system, digits=5), Number(label_of(key).dimension)
    stops = {text: reader.parse(text) for text in {_shown(key, value, system) for value in values.tolist()}}
    ordered = sorted((stops | {own: design}).items(), key=lambda stop: stop[1])
    texts = tuple(text for text, _ in ordered)
    return Slider(key, label_of(key).text, texts, texts.index(own)), [value for _, value in ordered]


def shown_keys(parameters: Mapping[str, str], varied: str, moved: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for key in (varied, *_USUAL, *moved) if key in parameters))


def changes_of(case: phx.Case, moved: Mapping[str, str]) -> tuple[phx.Case, dict[str, str]]:
    """The case with these sliders moved, and the values of its own keys that this takes."""
    changes = {key: text for key, text in moved.items() if key not in COUPLED}
    changed = case._replace(changes, WRITTEN) if changes else case
    for key in (key for key in moved if key in COUPLED):
        with _blamed_on(key):
            columns = coupled_columns(COUPLED[key], changed, Values(np.array([value_of(key, moved[key])])))
        for name, (value,) in list(columns.items())[1:]:
            changes[name] = phx.units.show(value, label(name).dimension, digits=6)
        changed = case._replace(changes, WRITTEN)
    return changed, changes
