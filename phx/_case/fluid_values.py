"""The ways in which a case gives a property of its fluid: a number, rows, a model's name or an estimate."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import media
from phx._shared.errors import Faults, InputError, under
from phx._shared.kinds import Changes, Choice, Context, Integer, Kind, Number, Text, normal_key
from phx._shared.record import Record, Subtable, TableList, declare
from phx._shared.wording import brief

TEMPERATURE = Number("temperature", above=0)
MAX_ROWS = 1000
#: Each property's dimension, and the other names that its column may have in a file.
COLUMNS = {
    "density": ("density", ("rho", "ρ", "Dichte")),
    "heat_capacity": (
        "heat_capacity",
        (
            "specific heat capacity",
            "specific heat",
            "cp",
            "c_p",
            "spezifische Wärmekapazität",
            "Wärmekapazität",
        ),
    ),
    "viscosity": (
        "viscosity",
        ("dynamic viscosity", "mu", "μ", "eta", "η", "dynamische Viskosität", "Viskosität"),
    ),
    "kinematic_viscosity": ("kinematic_viscosity", ("nu", "ν", "kinematische Viskosität")),
    "conductivity": ("conductivity", ("thermal conductivity", "k", "lambda", "λ", "Wärmeleitfähigkeit")),
    "vapour_pressure": ("pressure", ("vapor pressure", "saturation pressure", "p_sat", "psat", "Dampfdruck")),
    "surface_tension": ("surface_tension", ("sigma", "σ", "Oberflächenspannung")),
}
#: In SI. They catch kilojoules written as joules, and kg/m³ as g/cm³, and leave room for idealised fluids.
_PLAUSIBLE = {"density": (1e-6, 1e5), "heat_capacity": (20.0, math.inf)}
_TEMPERATURE_NAMES = ("temperature", "temp", "T", "θ", "Temperatur")


class Row(Record):
    """One row of a data sheet."""

    temperature: float = declare(TEMPERATURE)
    density: float | None = declare(Number("density", above=0), default=None)
    heat_capacity: float | None = declare(Number("heat_capacity", above=0), default=None)
    viscosity: float | None = declare(Number("viscosity", above=0), default=None)
    kinematic_viscosity: float | None = declare(Number("kinematic_viscosity", above=0), default=None)
    conductivity: float | None = declare(Number("conductivity", above=0), default=None)
    vapour_pressure: float | None = declare(Number("pressure", at_least=0), default=None)
    surface_tension: float | None = declare(Number("surface_tension", above=0), default=None)


@dataclass(frozen=True)
class Sheet(TableList):
    """A data sheet: the path of a CSV or Excel file, CSV text, or a list of rows. A case keeps the rows."""

    def read(self, value: Any, context: Context) -> tuple[Record, ...]:
        if isinstance(value, str | Path):
            rows = super().read(sheet_rows(str(value), context), Context())
        elif (
            isinstance(value, list | tuple) and value and all(isinstance(row, list | tuple) for row in value)
        ):
            text = "\n".join("\t".join(str(cell) for cell in row) for row in value)
            rows = super().read(sheet_rows(text + "\n", context), Context())
        elif isinstance(value, Mapping):
            rows = super().read(_rows_of_columns(value), context)
        else:
            rows = super().read(value, context)
        if not any(row.model_fields_set & COLUMNS.keys() for row in rows):
            raise InputError(f"has no values; expected rows of temperature and some of {', '.join(COLUMNS)}")
        return rows


def sheet_rows(text: str, context: Context, named: Mapping[str, str] = {}) -> list[dict[str, float]]:
    """The rows of a file, or of a text of several lines. ``named`` gives the column of a property."""
    from phx._shared.files.reading import parse_table, read_table

    names = {key: (key, *others) for key, (_, others) in COLUMNS.items()} | {
        "temperature": _TEMPERATURE_NAMES
    }
    named = {Choice(*names).read(key, context): heading for key, heading in named.items()}
    expect = [*named.values(), *(name for each in names.values() for name in each)]
    if "\n" in text:
        table = parse_table(text.strip() + "\n", "the rows", expect=expect)
    else:
        table = read_table((context.folder or Path()) / Path(text).expanduser(), expect=expect)
    found = table.assign(named, names)
    temperature = found.pop("temperature", "temperature")
    unit = (table.unit(found["viscosity"]) or "") if "viscosity" in found else ""
    if re.search(r"st$|/\s*s$", unit, re.IGNORECASE) and "g" not in unit:
        # Data sheets often head a kinematic viscosity with the bare word.
        found.setdefault("kinematic_viscosity", found.pop("viscosity"))
    if "viscosity" in found:
        found.pop("kinematic_viscosity", None)
    dimensions = {temperature: "temperature"} | {name: COLUMNS[key][0] for key, name in found.items()}
    columns = table.columns(dimensions, allow_empty=True)
    rows = []
    for index, T in enumerate(columns[temperature].tolist()):
        row = {key: float(columns[name][index]) for key, name in found.items()}
        row = {key: number for key, number in row.items() if not math.isnan(number)}
        if row and not math.isfinite(T):
            table.remarks.append(f"{table.place(index)}: the row has no temperature, and is left out.")
        elif row:
            row["temperature"] = T
            try:
                Row(**row)
            except InputError as error:
                raise InputError(f"{table.place(index)}: {str(error).splitlines()[0]}") from None
            rows.append(row)
    table.warn_of_unused()
    return rows


def _rows_of_columns(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    lengths = set()
    for name, column in columns.items():
        if not isinstance(column, list | tuple | np.ndarray):
            raise Faults([(str(name), f"expected a list of values; got {brief(column)}")])
        lengths.add(len(column))
    if len(lengths) > 1:
        sizes = ", ".join(f"{name} {len(column)}" for name, column in columns.items())
        raise InputError(f"the columns differ in length: {sizes}")
    return [
        {
            name: cell
            for name, cell in zip(columns, cells, strict=True)
            if cell not in ("", "-", None) and cell == cell
        }
        for cells in zip(*columns.values(), strict=True)
    ]


@dataclass(frozen=True)
class Pairs(Kind):
    """A table whose keys are not fixed, held as sorted pairs. Keys are in lower case, as in a file."""

    values: Kind

    def read(self, value: Any, context: Context) -> tuple[tuple[str, Any], ...]:
        if not isinstance(value, Mapping | tuple):
            raise InputError(f"expected a table of keys and values; got {brief(value)}")
        pairs, faults = [], []
        for key, item in dict(value).items():
            try:
                pairs.append((str(key).lower(), self.values.read(item, context)))
            except InputError as error:
                faults += under(str(key), error)
        if faults:
            raise Faults(faults)
        return tuple(sorted(pairs))

    def dump(self, value: Any, *, for_file: bool) -> dict[str, Any]:
        return dict(value)

    def child(self, value: Any, part: str) -> tuple[Kind, Any]:
        return self.values, {normal_key(key): item for key, item in value or ()}.get(part)

    def update(self, value: Any, changes: Changes, context: Context) -> Any:
        spelling = {normal_key(key): key for key, _ in value or ()}
        new = {spelling.get(".".join(key), ".".join(key)): item for key, item in changes.items()}
        merged = dict(value or ()) | new
        return self.read({key: item for key, item in merged.items() if item is not None}, context)


@dataclass(frozen=True)
class Methods(Kind):
    """One name, or a list of one for the liquid and one for the gas."""

    category = "text"

    def read(self, value: Any, context: Context) -> str | tuple[str, ...]:
        if isinstance(value, list | tuple):
            return tuple(Text().read(item, context) for item in value)
        return Text().read(value, context)

    def dump(self, value: Any, *, for_file: bool) -> Any:
        return list(value) if isinstance(value, tuple) else value


class Anchor(Record):
    """A measured point through which an estimate passes."""

    temperature: float = declare(TEMPERATURE)
    #: Without it the point is of the saturated liquid, or of the dilute gas if only a gas method is named.
    pressure: float | None = declare(Number("pressure", above=0), default=None)
    value: float = declare(Number(above=0))


class ViscosityAnchor(Anchor):
    value: float = declare(Number("viscosity", above=0))


class ConductivityAnchor(Anchor):
    value: float = declare(Number("conductivity", above=0))


class TensionAnchor(Anchor):
    value: float = declare(Number("surface_tension", above=0))


class Constants(Record):
    """What an estimate needs to know of a fluid that has no equation of state."""

    molar_mass: float | None = declare(Number("molar_mass", above=0), default=None)
    critical_temperature: float | None = declare(TEMPERATURE, default=None)
    critical_pressure: float | None = declare(Number("pressure", above=0), default=None)
    critical_density: float | None = declare(Number("density", above=0), default=None)
    acentric_factor: float | None = declare(Number(), default=None)
    boiling_temperature: float | None = declare(TEMPERATURE, default=None)
    #: At 20 °C.
    liquid_density: float | None = declare(Number("density", above=0), default=None)


class Estimate(Record):
    """A property that is estimated from the molecule's structure, as `media.estimation.estimate` does."""

    #: One method, or one for the liquid and one for the gas. A phase without one gets the best that applies.
    method: str | tuple[str, ...] | None = declare(Methods(), default=None)
    #: The molecule. Needs RDKit, the extra ``smiles``. The shipped fluids need no structure.
    smiles: str | None = declare(Text(), default=None)
    #: In place of ``smiles``: the counts of the groups of the one group method that is named.
    groups: tuple[tuple[str, int], ...] | None = declare(Pairs(Integer(at_least=0)), default=None)
    constants: Constants | None = declare(Subtable(Constants), default=None)
    #: Its phase is scaled to pass through it. The stated error stays that of the unanchored estimate.
    anchor: Anchor | None = declare(Subtable(Anchor), default=None)

    def _model(self, fluid: media.Medium, quantity: str) -> Any:
        from media import estimation

        names = (self.method,) if isinstance(self.method, str) else self.method or ()
        methods = [
            method for name in names if (method := estimation.METHODS.get(normal_key(name).replace("_", "-")))
        ]
        spelling = {
            group.lower(): group for method in methods if method.takes_groups for group in method.groups
        }
        return estimation.estimate(
            fluid,
            quantity,
            method=self.method,
            smiles=self.smiles,
            groups=None if self.groups is None else {spelling.get(key, key): n for key, n in self.groups},
            constants=self.constants.to_dict() if self.constants else None,
            anchor=estimation.Anchor(**self.anchor.to_dict()) if self.anchor else None,
        )


class ViscosityEstimate(Estimate):
    anchor: ViscosityAnchor | None = declare(Subtable(ViscosityAnchor), default=None)


class ConductivityEstimate(Estimate):
    anchor: ConductivityAnchor | None = declare(Subtable(ConductivityAnchor), default=None)


class TensionEstimate(Estimate):
    anchor: TensionAnchor | None = declare(Subtable(TensionAnchor), default=None)


_ESTIMATES: dict[str, type[Estimate]] = {
    "viscosity": ViscosityEstimate,
    "conductivity": ConductivityEstimate,
    "surface_tension": TensionEstimate,
}


@dataclass(frozen=True)
class Property(Kind):
    """A constant, pairs of temperature and value, a model's name, an estimate, or in Python a function."""

    category = "number"
    dimension: str = ""

    @property
    def _number(self) -> Number:
        return Number(self.dimension, above=0, plausible=_PLAUSIBLE.get(self.dimension))

    def read(self, value: Any, context: Context) -> Any:
        transport = self.dimension in _ESTIMATES
        if isinstance(value, Mapping) and value and not any(isinstance(key, str) for key in value):
            value = list(value.items())
        if isinstance(value, list | tuple):
            return self._pairs(value, context)
        if transport and isinstance(value, Mapping | Estimate):
            return _ESTIMATES[self.dimension]._read(value, context)
        if transport and isinstance(value, str) and value.strip()[:1].isalpha():
            return Text().read(value, context).strip()
        if callable(value):
            try:
                hash(value)
            except TypeError:
                raise InputError("a function must be hashable; wrap it in a def or a lambda") from None
            return value
        return self._number.read(value, context)

    def _pairs(self, rows: Any, context: Context) -> tuple[tuple[float, float], ...]:
        if len(rows) > MAX_ROWS:
            raise InputError(f"the limit is {MAX_ROWS} rows; got {len(rows)}")
        pairs = []
        for index, row in enumerate(rows):
            try:
                if not isinstance(row, list | tuple) or len(row) != 2:
                    raise InputError(
                        f'expected a temperature and a value, as in ["20 degC", …]; got {brief(row)}'
                    )
                pairs.append((TEMPERATURE.read(row[0], context), self._number.read(row[1], context)))
            except InputError as error:
                raise InputError(f"row {index + 1}: {error}") from None
        return tuple(pairs)

    def dump(self, value: Any, *, for_file: bool) -> Any:
        if isinstance(value, Estimate):
            return value._dump(for_file=for_file)
        if isinstance(value, tuple):
            kinds = (TEMPERATURE, self._number)
            return [
                [kind.dump(x, for_file=for_file) for kind, x in zip(kinds, row, strict=True)] for row in value
            ]
        if callable(value) and for_file:
            raise InputError("a function was given in Python, and a file cannot describe it")
        return self._number.dump(value, for_file=for_file) if isinstance(value, float) else value

    def child(self, value: Any, part: str) -> tuple[Kind, Any]:
        if self.dimension not in _ESTIMATES:
            return super().child(value, part)
        return Subtable(_ESTIMATES[self.dimension]).child(
            value if isinstance(value, Estimate) else None, part
        )

    def update(self, value: Any, changes: Changes, context: Context) -> Any:
        if self.dimension not in _ESTIMATES:
            return super().update(value, changes, context)
        return _ESTIMATES[self.dimension]._build(
            value if isinstance(value, Estimate) else None, changes, context
        )
