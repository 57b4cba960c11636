"""The points of a sweep, which are worked out chunk by chunk and never held all at once."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import phx
from phx._internal import (
    TEXT_FIGURES,
    Anchors,
    check_case,
    describe,
    figure_names,
    flow_key_of,
    is_batched,
    phase_change_possible,
)
from phx._shared.arrays import IntArray
from phx._shared.errors import Fault, Faults, under
from phx._shared.kinds import PYTHON, Context
from phx._shared.record import Record, kind_of
from phx._shared.wording import brief, closest
from studies._base.arguments import dotted
from studies._base.labels import STATED
from studies._sweep.anchors import runs_smoothly, stencil_of
from studies._sweep.coupled import COUPLED, Columns, coupled_columns
from studies._sweep.values import check_size, read_values

#: The points of one chunk of the simplest kind: enough to spread a batch's overhead, and soon done.
CHUNK_POINTS = 2000
#: So many points are tried to tell a sweep of which none is valid.
_TRIED_POINTS = 1000
_FIRST_DEFAULTS = {
    *("format", "name", "ambient_temperature", "port_loss_coefficient", "port_layout", "port_arrangement"),
    *("passes", "fouling_resistance", "heat_transfer_multiplier", "friction_multiplier", "layers"),
    *(
        "single_phase",
        "two_phase_friction",
        "boiling",
        "condensation",
        "void_fraction",
    ),
    *(
        "resolution",
        "scheme",
        "wall",
        "wall_viscosity_correction",
        "acceleration",
        "gravity",
        "maldistribution",
    ),
}
_COUNTS = ("hot.channels", "cold.channels", "pack.plates")
_DERIVED = {coupled.column for coupled in COUPLED.values()}


@dataclass(frozen=True)
class Axis:
    """Columns of equal length that are varied together. The first is the parameter that charts show."""

    columns: Columns
    #: The parameter's value in the case, if that is a number.
    design: float | None
    relative: bool

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))

    @cached_property
    def shown(self) -> Columns:
        """The columns as a table holds them: what is no number becomes text."""
        return {name: _shown(values) for name, values in self.columns.items()}


@dataclass(frozen=True)
class Plan:
    """The grid of all axes on one case. The last axis runs fastest."""

    case: phx.Case
    axes: tuple[Axis, ...]

    @property
    def size(self) -> int:
        return math.prod(axis.size for axis in self.axes)

    def changes(self, start: int, stop: int) -> Columns:
        """The values of the case's keys at these points."""
        return self._changes_at(np.arange(start, stop))

    def _changes_at(self, points: IntArray) -> Columns:
        return _keys(self._at(points, [axis.columns for axis in self.axes]))

    def anchors(self, start: int, stop: int) -> Anchors | None:
        """Those of these points, if the fastest axis has any."""
        if not self._has_anchors:
            return None
        numbers, stencil = stencil_of(next(iter(self.axes[-1].columns.values())), np.arange(start, stop))
        return self._changes_at(numbers), stencil

    @cached_property
    def _has_anchors(self) -> bool:
        return runs_smoothly(_keys(self.axes[-1].columns))

    def parameters(self, start: int, stop: int) -> Columns:
        """The table's leading columns at these points."""
        columns = self._at(np.arange(start, stop), [axis.shown for axis in self.axes])
        return {self._headings[name]: values for name, values in columns.items()}

    @cached_property
    def _headings(self) -> dict[str, str]:
        """Each varied key's column. A statement that is not held leaves its name to the figure."""
        names, compared = [name for axis in self.axes for name in axis.columns], set()
        if self._first_case is not None:
            with suppress(phx.InputError):
                compared = set(self._first_case._problem.compared)
        return {name: f"{STATED}{name}" if name in compared else name for name in names}

    @cached_property
    def _first_case(self) -> phx.Case | None:
        """That of the first valid point."""
        for index in range(min(self.size, _TRIED_POINTS)):
            with suppress(phx.InputError):
                return self._case_at(index)
        return None

    def _at(self, points: IntArray, tables: list[Columns]) -> Columns:
        places = np.unravel_index(points, [axis.size for axis in self.axes])
        return {
            name: values[place]
            for table, place in zip(tables, places, strict=True)
            for name, values in table.items()
        }

    def chunks(self, first: int = 0) -> Iterator[tuple[int, int]]:
        """Start and stop of each chunk, from the point ``first`` on."""
        for start in range(first, self.size, self.chunk_size):
            yield start, min(start + self.chunk_size, self.size)

    @cached_property
    def chunk_size(self) -> int:
        """Fewer points where each costs more. It depends on the sweep alone, never on who computes it."""
        case, by_pass = self.case, self.case.model.resolution == "pass"
        cost = max(case.hot.passes, case.cold.passes)
        cost *= 1 if by_pass else 4 * case.hot.channels
        if case._is_plain:
            cost *= (2 if by_pass else 8) if phase_change_possible(*describe(case)).any() else 1
        else:
            cost *= 8 if any(side.medium.saturation_pressure_range for side in (case.hot, case.cold)) else 2
        batch = math.prod(
            axis.size
            for axis in self.axes
            if all(is_batched(name) or (by_pass and name in _COUNTS) for name in _keys(axis.columns))
        )
        return max(min(CHUNK_POINTS // cost, 32 * batch), 1)

    @cached_property
    def figures(self) -> tuple[str, ...]:
        """The names of all results. Layers bring names of their own, and a sweep may add layers."""
        cases = [self.case]
        stride = self.size
        for axis in self.axes:
            stride //= axis.size
            if any(".layers" in name or name in ("hot", "cold") for name in axis.columns):
                tables = any(values.dtype == object for values in axis.columns.values())
                for place in range(axis.size) if tables else (0, axis.size - 1):
                    with suppress(phx.InputError):
                        cases.append(self._case_at(place * stride))
        parts = dict.fromkeys(part for case in cases for part in describe(case)[0].wall_parts)
        names = [name for name in figure_names(tuple(parts)) if name not in self._headings.values()]
        return tuple(sorted(names, key=TEXT_FIGURES.__contains__))

    @cached_property
    def case_text(self) -> str | None:
        """The case as a file; None if it holds a function or a medium made in Python."""
        try:
            return self.case.to_toml()
        except phx.InputError:
            return None

    def description(self) -> dict[str, Any]:
        """What charts need to know beside the table, as plain data."""
        return {
            "name": self.case.name,
            "case": self.case_text,
            "axes": [
                {
                    "columns": [self._headings[name] for name in axis.columns],
                    "size": axis.size,
                    "design": axis.design,
                    "relative": axis.relative,
                }
                for axis in self.axes
            ],
        }

    def fingerprint(self) -> str | None:
        """Equal for equal sweeps; None if objects made in Python keep that from being known."""
        if self.case_text is None:
            return None
        digest = hashlib.sha256()
        try:
            shapes = [[list(axis.columns), axis.size] for axis in self.axes]
            digest.update(json.dumps([_identity(self.case), shapes], sort_keys=True, default=_plain).encode())
            for axis in self.axes:
                for name, values in axis.columns.items():
                    if values.dtype != object:
                        digest.update(values.astype("<f8").tobytes())
                        continue
                    kind = kind_of(self.case, name)
                    items = [
                        item
                        if isinstance(item, str | float | int | None) and not _names_file(name, item)
                        else kind.dump(kind.read(item, PYTHON), for_file=True)
                        for item in values
                    ]
                    digest.update(json.dumps(items, sort_keys=True, default=_plain).encode())
        except (phx.InputError, TypeError):
            return None
        return digest.hexdigest()

    def check_any_valid(self) -> None:
        """Refuse a sweep of which no point is a valid case."""
        first = None
        for index in range(min(self.size, _TRIED_POINTS)):
            try:
                _ = self._case_at(index)._problem
                return
            except phx.InputError as error:
                first = first or error
        if first is not None and self.size <= _TRIED_POINTS:
            one_side = sum(key.endswith(".channels") for key in self.changes(0, 1)) == 1
            hint = "\nTo change both sides' channels together, vary plate_count." * one_side
            raise phx.InputError(f"no point of the sweep is a valid case. The first one:\n{first}{hint}")

    def _case_at(self, index: int) -> phx.Case:
        changes = self.changes(index, index + 1)
        return self.case.replace({key: values.tolist()[0] for key, values in changes.items()})


def make_plan(
    case: phx.Case, vary: Mapping[str, Any], *, together: bool = False, context: Context = PYTHON
) -> Plan:
    """The plan for the values of some keys. Raises `InputError` with all their faults."""
    check_case(case, stated=True)
    if not isinstance(vary, Mapping) or not vary:
        raise phx.InputError(
            f'expected keys with their values, such as {{"plate.length": [1.0, 2.0]}}; got {brief(vary)}'
        )
    axes: list[Axis] = []
    faults: list[Fault] = []
    varied_by: dict[str, str] = {}
    for key, given in vary.items():
        name = flow_key_of(dotted(key), given, case)
        try:
            axes.append(_axis(case, name, given, context))
        except phx.InputError as error:
            faults += error.faults if isinstance(error, _UnknownKey) else under(name, error)
            continue
        for column in axes[-1].columns:
            if column in varied_by:
                also = "" if varied_by[column] == name else f", by {varied_by[column]} and by {name}"
                faults.append((column, f"varied twice{also}"))
            varied_by[column] = name
    if faults:
        raise Faults(faults)
    if together:
        if len({axis.size for axis in axes}) > 1:
            counts = ", ".join(f"{next(iter(axis.columns))} has {axis.size}" for axis in axes)
            raise phx.InputError(f"keys that are varied together need equally many values; {counts}")
        columns = {name: values for axis in axes for name, values in axis.columns.items()}
        axes = [Axis(columns, axes[0].design, axes[0].relative)]
    plan = Plan(case, tuple(axes))
    check_size(plan.size)
    return plan


def _keys(columns: Columns) -> Columns:
    """Those that are keys of the case."""
    return {name: values for name, values in columns.items() if name not in _DERIVED}


def _identity(record: Record, *, whole: bool = True) -> dict[str, Any]:
    """A case as data, without the defaults that format 1 did not have: older folders can still be resumed."""
    data, stated = {}, record.to_dict()
    for name, value in record:
        key = record.model_fields[name]
        if whole and name in ("plate", "hot", "cold", "pack", "model"):
            data[name] = _identity(value, whole=False)
        elif name in _FIRST_DEFAULTS and value is not None:
            data[name] = key.kind.dump(value, for_file=False)
        elif name in stated and (
            value != key.default or (isinstance(record, phx.Pack) and name.endswith("flow"))
        ):
            data[name] = stated[name]
    return data


class _UnknownKey(Faults):
    """Its faults name their keys in full."""


def _axis(case: phx.Case, name: str, given: Any, context: Context) -> Axis:
    design: float | None
    if coupled := COUPLED.get(name):
        design = coupled.design(case)
        values = read_values(given, coupled.kind, design, context)
        return Axis(coupled_columns(coupled, case, values), design, values.relative)
    try:
        kind = kind_of(case, name)
    except Faults as error:
        meant = f"plate.{name}" if name in phx.Plate.model_fields else closest(name, COUPLED)
        faults = [(name, f'unknown key. Did you mean "{meant}"?')] if meant and "." not in name else None
        raise _UnknownKey(faults or error.faults) from None
    design = case.get(name) if kind.dimension else None
    values = read_values(given, kind, design, context)
    if context.folder and values.array.dtype == object:
        for place, item in enumerate(values.array):
            if _names_file(name, item):
                values.array[place] = str(context.folder / Path(item).expanduser())
    return Axis({name: values.array}, design, values.relative)


def _names_file(key: str, value: Any) -> bool:
    """Whether a value is the path of a data sheet or of a fluid's own file."""
    if not isinstance(value, str) or "\n" in value:
        return False
    return key.endswith(".fluid.table") or (".fluid" in key and value.lower().endswith(".json"))


def _shown(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype != object:
        return values
    if all(isinstance(value, float | int | None) for value in values):
        return values.astype(float)
    return np.array([" ".join(_text(value).split()) for value in values], object)


def _text(value: Any) -> str:
    if isinstance(value, Record):
        value = {name: getattr(value, name) for name in sorted(value.model_fields_set)}
    if isinstance(value, Mapping):
        name = value.get("name")
        rest = ", ".join(f"{key} = {_text(item)}" for key, item in value.items() if key != "name")
        return f"{name} ({rest})" if name and rest else str(name or rest)
    if isinstance(value, list | tuple):
        return "; ".join(map(_text, value)) or "none"
    if constants := getattr(value, "constants", None):
        return f"{value.name} ({_text(constants)})"
    return "none" if value is None else str(getattr(value, "name", value))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(type(value).__name__)
