"""A selection sheet or a name plate: a case with an incomplete plate, and one or more design points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import phx
from phx._internal import FLOWS, MARGIN, balanced, describe, largest_duty
from phx._shared.errors import Faults, joined, under
from phx._shared.files.toml import read_toml
from phx._shared.kinds import PYTHON, Context, Number, split_key
from phx._shared.record import Record
from phx._shared.sides import SIDES
from studies._base.arguments import read
from studies._base.examples import case_path
from studies._base.labels import label

Source = str | PathLike[str] | Mapping[str, Any] | phx.Case

#: A design point sets a correlation's level, so only its trend with the flow counts. This one has no step
#: from Re = 1 to 10,000, and its trend lies amid those of the others; see docs/evidence/validation.md.
SINGLE_PHASE = "wanniarachchi"
SERVICE, CLEAN = "service_coefficient", "clean_coefficient"
_COEFFICIENT = Number("heat_transfer_coefficient", above=0)
_RESERVES = {SERVICE: _COEFFICIENT, CLEAN: _COEFFICIENT, "margin": MARGIN}
_OUTLETS = ("outlet_temperature", "outlet_quality", "superheat", "subcooling")
#: What a further design point does not take over from the first; and keys of which it replaces all by one.
_OWN = (*FLOWS, *_OUTLETS, "outlet_pressure", "pressure_drop")
_RIVALS = (
    ("pressure", "saturation_temperature"),
    ("temperature", "quality", "enthalpy", "liquid_temperature"),
)
_OF_THE_PACK = ("channels", "passes", "volume")
#: A liquid's pressure hardly matters. So much [Pa] beyond its drop and its vapour pressure keeps it liquid.
_LIQUID_PRESSURE, _LIQUID_DENSITY = 5e5, 500.0
#: Two figures for one area, or for one volume, agree within this share.
_ROUNDING = 0.06


class Point(NamedTuple):
    """One design point. ``case`` has plain streams, and no plate."""

    #: What stands before its keys in the sheet.
    prefix: str
    stated: phx.Case
    case: phx.Case
    duty: float
    #: No area gives more.
    largest_duty: float
    drops: dict[str, float]
    #: Those of `SERVICE`, `CLEAN` and "margin" that are given.
    reserves: dict[str, float]

    @property
    def duty_key(self) -> str:
        """The figure of the sheet that sets the duty."""
        keys = ("duty", *(f"{side}.{key}" for side in SIDES for key in _OUTLETS))
        return self.prefix + next(key for key in keys if self.stated.get(key) is not None)


class Sheet(NamedTuple):
    #: The plate's keys that are stated, or that follow from the pack's ``totals``; in SI.
    plate: dict[str, Any]
    #: For a key of the plate, the key of the whole pack that gave it.
    totals: dict[str, str]
    points: list[Point]
    #: The keys of the first point's streams that were assumed.
    assumed: list[str]
    notes: list[str]
    #: Whether it leaves the choice of the single-phase correlation open.
    any_correlation: bool

    def key_of(self, name: str) -> str:
        """The sheet's key for one of the plate."""
        return self.totals.get(name, f"plate.{name}")


def read_sheet(source: Source, changes: Mapping[str, Any] = {}) -> Sheet:
    """``changes`` holds dotted keys that replace the source's; None removes one."""
    data, context = _tables(source)
    for key, value in changes.items():
        _set(data, split_key(key), value)
    notes: list[str] = []
    if isinstance(model := data.get("model"), dict) and "overall_coefficient" in model:
        raise phx.InputError.at(
            "model.overall_coefficient",
            f"it would hold k at every flow. Give the sheet's k as {SERVICE} or {CLEAN}, at the top",
        )
    any_correlation = _choose_correlations(data)
    plate = _stated_plate(data.pop("plate", {}), context)
    totals = {"area": data.pop("area", None)}
    totals |= {f"{s}.volume": data[s].pop("volume", None) for s in SIDES if isinstance(data.get(s), dict)}

    points, assumed = list[Point](), list[str]()
    for prefix, tables in _design_points(data):
        with _within(prefix):
            point, pressures = _point(prefix, tables, context, notes)
        assumed += pressures * (not points)
        points.append(point)
    origins = _share_out(totals, plate, points[0].case, context, notes)
    return Sheet(plate, origins, points, assumed, notes, any_correlation)


def _choose_correlations(data: dict[str, Any]) -> bool:
    """Where the sheet names none. True if it named the single-phase one of neither side."""
    if not isinstance(model := data.setdefault("model", {}), dict) or "correlations" in model:
        return False
    model["correlations"] = "recommended"
    unnamed = [own for own in map(data.get, SIDES) if isinstance(own, dict) and "single_phase" not in own]
    for side in unnamed:
        side["single_phase"] = SINGLE_PHASE
    return len(unnamed) == len(SIDES)


def _tables(source: Source) -> tuple[dict[str, Any], Context]:
    if isinstance(source, phx.Case):
        return _given(source), PYTHON
    if isinstance(source, Mapping):
        return _nested(source), PYTHON
    if not isinstance(source, str | PathLike):
        raise phx.InputError.at(
            "sheet", f"expected a file, a dictionary or a case; got {type(source).__name__}"
        )
    path = case_path(source)
    return _nested(read_toml(path)), Context(folder=Path(path).absolute().parent, needs_units=True)


def _nested(source: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in which dotted keys stand in their tables."""
    data: dict[str, Any] = {}
    for key in sorted(source, key=lambda key: len(split_key(key))):
        value = source[key]
        if _set(data, split_key(key), dict(value) if isinstance(value, Mapping) else value) is not None:
            raise phx.InputError.at(key, "given twice")
    return data


def _given(record: Record) -> dict[str, Any]:
    """The keys that were given, with a case's sides and model as tables."""
    return {
        key: _given(value) if key in (*SIDES, "model") else value
        for key, value in record
        if key in record.model_fields_set
    }


def _set(table: Any, parts: tuple[str, ...], value: Any) -> Any:
    """Returns what stood there."""
    *outer, last = parts
    for part in outer:
        listed = isinstance(table, list) and part.isdecimal() and int(part) < len(table)
        table = (
            table[int(part)] if listed else table.setdefault(part, {}) if isinstance(table, dict) else None
        )
    if not isinstance(table, dict):
        raise phx.InputError.at(".".join(parts), f"the sheet has no table {'.'.join(outer)}")
    old = table.pop(last, None)
    if value is not None:
        table[last] = value
    return old


@contextmanager
def _within(prefix: str) -> Iterator[None]:
    try:
        yield
    except phx.InputError as error:
        raise joined((prefix + key if key else key, text) for key, text in error.faults) from None


def _stated_plate(table: Any, context: Context) -> dict[str, Any]:
    """The keys that are given, however few."""
    try:
        plate = phx.Plate._read(table, context)
    except phx.InputError as error:
        if not isinstance(error, Faults) or error.partial is None:
            raise Faults(under("plate", error)) from None
        plate = error.partial
        if unread := vars(plate)["_unread"]:
            raise Faults(f for key, own in unread.items() for f in under(f"plate.{key}", own)) from None
    return {key: vars(plate)[key] for key in phx.Plate.model_fields if key in plate.model_fields_set}


def _design_points(data: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each point's prefix and whole tables. The top of the sheet is one, unless it only serves the others."""
    further = data.pop("points", [])
    if not isinstance(further, list | tuple) or not all(isinstance(each, Mapping) for each in further):
        raise phx.InputError.at("points", "expected a list of tables, each under [[points]]")
    sides: dict[str, Any] = {side: data[side] if isinstance(data.get(side), dict) else {} for side in SIDES}
    own_keys = ("duty", *_RESERVES)
    if not further or data.keys() & own_keys or any(own.keys() & _OWN for own in sides.values()):
        yield "", dict(data)
    for number, point in enumerate(further):
        prefix, tables = f"points.{number}.", {k: v for k, v in data.items() if k not in own_keys}
        with _within(prefix):
            given: dict[str, Any] = {side: {} for side in SIDES} | _nested(point)
        shared = [key for key in given if key not in ("name", *own_keys, *SIDES)]
        for side in SIDES:
            if not isinstance(new := given.pop(side), Mapping):
                raise phx.InputError.at(prefix + side, "expected a table of keys and values")
            shared += [f"{side}.{key}" for key in _OF_THE_PACK if key in new]
            dropped = {*_OWN, *(key for rivals in _RIVALS if new.keys() & rivals for key in rivals)}
            tables[side] = {key: value for key, value in sides[side].items() if key not in dropped} | dict(
                new
            )
        if shared:
            text = f"not a key of a design point, which takes name, {', '.join(own_keys)} and the streams"
            raise Faults((prefix + key, text) for key in shared)
        yield prefix, tables | given


def _point(
    prefix: str, tables: dict[str, Any], context: Context, notes: list[str]
) -> tuple[Point, list[str]]:
    given = {key: tables.pop(key, None) for key in _RESERVES}
    reserves = {key: read(key, own, _RESERVES[key], context) for key, own in given.items() if own is not None}
    case = phx.Case._read(tables, context)
    if not case._has_channels():
        raise phx.InputError.at("pack.plates", "missing; give the number of plates, or each side's channels")
    pressures = {f"{s}.pressure": p for s in SIDES if (p := _liquid_pressure(case.get(s))) is not None}
    case = case.replace(pressures)
    problem = case._problem
    for side in problem.flow_by_drop:
        raise phx.InputError.at(f"{side}.mass_flow", "missing; give it, or this side's outlet and the duty")
    for key in [f"{side}.pressure" for side in problem.pressure_by_balance] + [problem.free or ""]:
        if key == "duty":
            raise phx.InputError.at(key, "missing; a design point needs it, or one side's flow and outlet")
        if key:
            raise phx.InputError.at(key, "missing; the heat balance of a design point must fix both streams")
    found = balanced(case)
    assert found is not None
    notes += [f"{prefix[:-1]}: {note}" if prefix else note for note in found.notes]
    drops = {}
    for side in SIDES:
        own, inlet = case.get(side), float(found.case.get(side).inlet.p)
        if drop := own.pressure_drop or (own.outlet_pressure and inlet - own.outlet_pressure):
            drops[side] = drop
    point = Point(prefix, case, found.case, found.duty, _largest_duty(found.case, drops), drops, reserves)
    if point.duty > point.largest_duty:
        show = label("duty").show
        raise phx.InputError.at(
            point.duty_key.removeprefix(prefix),
            f"the temperatures would cross. The sheet takes {show(point.duty)}, and with these flows and "
            f"inlets no area gives more than {show(point.largest_duty)}",
        )
    return point, list(pressures)


def _liquid_pressure(side: phx.Side) -> float | None:
    """One for a liquid whose sheet gives none."""
    if side.temperature is None or side._given(
        "pressure", "saturation_temperature", "outlet_pressure", "quality", "enthalpy", *_OUTLETS[1:]
    ):
        return None
    medium, pressure = side.medium, _LIQUID_PRESSURE + (side.pressure_drop or 0.0)
    if medium.saturation_pressure_range is not None:
        if medium.name != "Water" or "steam" in str(side.fluid).lower():
            return None
        warmest = max(side.temperature, side.outlet_temperature or 0.0)
        pressure += float(medium.state(T=warmest, x=0.0, errors="nan").p)
    pressure = float(np.ceil(pressure / 1e5) * 1e5)
    return (
        pressure if medium.state(p=pressure, T=side.temperature, errors="nan").rho > _LIQUID_DENSITY else None
    )


def _largest_duty(case: phx.Case, drops: Mapping[str, float]) -> float:
    """In counterflow. A boiling stream gets colder as its pressure falls, so both its ends are tried."""
    case, inlet = case.replace({"plate": "G50L-hard"}), case.cold.inlet
    case = case.replace({"cold.pressure": float(inlet.p), "cold.enthalpy": float(inlet.h)})
    pressures = float(inlet.p) - np.array([0.0, drops.get("cold", 0.0)])
    return float(np.nanmax(largest_duty(*describe(case, {"cold.pressure": pressures}, 2))))


def _share_out(
    totals: Mapping[str, Any], plate: dict[str, Any], case: phx.Case, context: Context, notes: list[str]
) -> dict[str, str]:
    """Put the pack's area and volumes into the ``plate``, or check them against its own."""
    channels = {f"{side}.volume": case.get(side).channels * case.get(side).passes for side in SIDES}
    counts, origins = channels | {"area": sum(channels.values()) - 1}, {}
    each = {
        key: read(key, value, Number(key.rpartition(".")[2], above=0), context) / counts[key]
        for key, value in totals.items()
        if value is not None
    }
    for name, keys in (("area", ["area"]), ("channel_volume", list(channels))):
        if not (keys := [key for key in keys if key in each]):
            continue
        mean = sum(each[key] * counts[key] for key in keys) / sum(counts[key] for key in keys)
        if name not in plate:
            plate[name], origins[name] = mean, keys[0]
        # Some makers count the two end plates.
        elif not 1 - _ROUNDING <= mean / plate[name] <= 1 + _ROUNDING + 2 / counts["area"]:
            show = label(f"plate.{name}").show
            text = f"contradicts plate.{name} = {show(plate[name])}: shared out, it is {show(mean)} each"
            raise phx.InputError.at(keys[0], text)
        if abs(each[keys[0]] / mean - 1) > _ROUNDING and not plate.keys() & {"hot_gap", "cold_gap"}:
            notes.append(
                "The sides' channels differ in volume, and their mean is taken. If the plate is asymmetric, "
                "give plate.hot_gap and plate.cold_gap."
            )
    return origins
