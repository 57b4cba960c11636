"""The ``fluid`` of a side: a name, a `media.Medium`, or a table that describes the fluid."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import media
from phx._case.equation import Equation, EquationText, is_fluid_file
from phx._case.fluid_values import COLUMNS, TEMPERATURE, Estimate, Pairs, Property, Row, Sheet, sheet_rows
from phx._case.mixture import BASES, Fraction, MixtureKeys, loose_components
from phx._shared.errors import Fault, Faults, InputError, under
from phx._shared.kinds import Changes, Context, Kind, Text
from phx._shared.record import Record, Subtable, declare
from phx._shared.wording import brief

_CONSTANTS = ("density", "heat_capacity", "viscosity", "conductivity")
#: The keys of a composition, and how `media.liquids` spells them.
_COMPOSITION = {
    name.lower(): name for name in ("mass_fraction", "volume_fraction", "salinity", "NaCl", "KCl", "CaCl2")
}
_ALTERNATIVES = (
    ("name", "equation"),
    ("mass_fraction", "volume_fraction"),
    ("viscosity", "kinematic_viscosity"),
)


class FluidTable(MixtureKeys):
    """A named fluid with its composition and any replaced properties, or a fluid of the user's own.

    Equal tables share one medium.
    """

    #: The content of a fluid file. The case keeps it, so it can be saved, moved and sent to other processes
    #: without the file. Load the case again to take up an edit.
    equation: EquationText | None = declare(Equation(), default=None)
    #: Of a glycol in water, from 0 to 1.
    mass_fraction: float | None = declare(Fraction(), default=None)
    #: Of a glycol, by the volumes before mixing, at 20 °C.
    volume_fraction: float | None = declare(Fraction(), default=None)
    #: Of seawater: 35 g/kg unless stated, and at most 120 g/kg.
    salinity: float | None = declare(Fraction(), default=None)
    #: Mass fraction in a "brine", up to 26.6 %.
    nacl: float | None = declare(Fraction(), default=None)
    #: Likewise, up to 30.6 %.
    kcl: float | None = declare(Fraction(), default=None)
    #: Likewise, up to 51.3 %.
    cacl2: float | None = declare(Fraction(), default=None)
    #: Replaces the property, with h and s to match. An equation of state cannot lose it and stay consistent,
    #: so such a fluid becomes its saturated liquid, incompressible and ending at 0.85 of the critical
    #: temperature.
    density: Any = declare(Property("density"), default=None)
    #: As ``density``.
    heat_capacity: Any = declare(Property("heat_capacity"), default=None)
    #: Replaces the property at all states.
    viscosity: Any = declare(Property("viscosity"), default=None)
    #: In place of ``viscosity``. Two rows, as on an oil's data sheet, follow ASTM D341, without a warning up
    #: to 40 K beyond them.
    kinematic_viscosity: Any = declare(Property("kinematic_viscosity"), default=None)
    #: Replaces the property at all states.
    conductivity: Any = declare(Property("conductivity"), default=None)
    #: As ``density``. Without one, nothing checks a liquid of your own for boiling.
    vapour_pressure: Any = declare(Property("pressure"), default=None)
    #: Replaces the property at all states.
    surface_tension: Any = declare(Property("surface_tension"), default=None)
    #: This and the next three replace the property of one phase. The two phases are blended from 0.8 to 1.2
    #: times the critical density.
    liquid_viscosity: Any = declare(Property("viscosity"), default=None)
    vapour_viscosity: Any = declare(Property("viscosity"), default=None)
    liquid_conductivity: Any = declare(Property("conductivity"), default=None)
    vapour_conductivity: Any = declare(Property("conductivity"), default=None)
    #: Of a liquid from a data sheet.
    freezing_temperature: float | None = declare(TEMPERATURE, default=None)
    #: The equation to fit to a property, as in ``{ density = "linear" }``.
    forms: tuple[tuple[str, str], ...] | None = declare(Pairs(Text()), default=None)
    #: A data sheet: a CSV or Excel file relative to the case file, its text, or a list of rows. Every column
    #: needs its unit, and cells may be empty. In a file the usual symbols and the German names work too, and
    #: other columns are ignored. The case keeps the rows, so it no longer needs the file.
    table: tuple[Row, ...] | None = declare(Sheet(Row), default=None)

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        changes = super()._displaced(names, removed)
        if names & _COMPOSITION.keys() and "name" not in names and self.name and not self._composition():
            changes |= _recipe(self.name)
        for pair in _ALTERNATIVES:
            if names & set(pair):
                changes |= dict.fromkeys(pair)
        return changes

    def _check_complete(self) -> Iterator[Fault]:
        if self._is_mixture:
            for key in self._stated(("equation", *_COMPOSITION)):
                yield key, "is not for a mixture, which takes mass_fractions or mole_fractions"
            return
        if self.name is not None:
            if self.equation is not None:
                yield "equation", "give it or name, not both"
            return
        if self._composition():
            yield "name", 'missing; a concentration needs one, such as "ethylene glycol" or "brine"'
            return
        if self.equation is not None:
            return
        given = {key.removeprefix("kinematic_").removeprefix("liquid_") for key in self._given()}
        only_constants = all(isinstance(value, float) for value in self._given().values())
        for key in _CONSTANTS if only_constants else _CONSTANTS[:2]:
            if key not in given:
                yield (
                    key,
                    "missing" if self.table is None else "missing; give a constant, or a column in table",
                )

    def _composition(self) -> dict[str, float]:
        return {
            name: value for key, name in _COMPOSITION.items() if (value := getattr(self, key)) is not None
        }

    def _given(self) -> dict[str, Any]:
        """Each property's value. One that is stated by itself outranks the data sheet's column."""
        keys = [name for name, key in self.model_fields.items() if isinstance(key.kind, Property)]
        stated = {key: value for key in keys if (value := getattr(self, key)) is not None}
        taken = {key.removeprefix("kinematic_") for key in stated}
        columns = {
            key: tuple(
                (row.temperature, getattr(row, key))
                for row in self.table or ()
                if getattr(row, key) is not None
            )
            for key in COLUMNS
            if key.removeprefix("kinematic_") not in taken
        }
        return {key: rows for key, rows in columns.items() if rows} | stated

    def _medium(self) -> media.Medium:
        given = self._given()
        constants = given.keys() == set(_CONSTANTS) and all(isinstance(x, float) for x in given.values())
        if constants and not (
            self._is_mixture
            or self.equation
            or self._composition()
            or self.forms
            or self.freezing_temperature
        ):
            return media.ConstantFluid(**given, name=self.name or media.ConstantFluid.name)

        from media.internal.definitions import QUANTITIES, own_liquid, with_properties

        properties = self._fitted(given)
        estimates = {key: properties.pop(key) for key, value in given.items() if isinstance(value, Estimate)}
        base = self._base({QUANTITIES[key].removeprefix("kinematic_") for key in given})
        if base is None:
            medium = own_liquid(self.name or "data-sheet liquid", properties, self.freezing_temperature)
        elif self.freezing_temperature is not None:
            raise Faults([("freezing_temperature", f"is for a liquid of your own, not for {base.name}")])
        else:
            medium = with_properties(base, **properties)
        models = {}
        for key, estimate in estimates.items():
            try:
                models[key] = estimate._model(medium if base is None else base, QUANTITIES[key])
            except media.MediaError as error:
                raise Faults([_fault(error, type(estimate), key)]) from error
        return with_properties(medium, **models)

    def _base(self, quantities: set[str]) -> media.Medium | None:
        """The fluid that ``name`` stands for; None where it only labels a fluid of the user's own."""
        from media.internal.definitions import named_liquid

        if self._is_mixture:
            return self._mixture()
        if self.equation is not None:
            return self.equation.medium
        if self.name is None:
            return None
        if composition := self._composition():
            liquid = named_liquid(self.name, **composition)
            if liquid is None:
                text = f"is for a glycol, a brine or seawater; {self.name!r} is none of these"
                raise Faults([(next(iter(composition)).lower(), text)])
            return liquid
        if quantities >= set(_CONSTANTS):
            return None
        try:
            return media.fluid(self.name)
        except media.UnknownFluidError as error:
            if missing := [key for key in _CONSTANTS[:2] if key not in quantities]:
                raise Faults(
                    [("name", f"{error} A fluid of your own needs {' and '.join(missing)}")]
                ) from error
        return None

    def _fitted(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The properties, with rows turned into fits."""
        from media.internal.definitions import QUANTITIES
        from media.liquids import fit

        forms = dict(self.forms or ())
        if "viscosity" in forms and "kinematic_viscosity" in given:
            # A column headed "viscosity" may be the kinematic one.
            forms.setdefault("kinematic_viscosity", forms.pop("viscosity"))
        faults = [
            (f"forms.{key}", "there are no rows of this property to fit")
            for key in forms
            if not isinstance(given.get(key), tuple)
        ]
        properties = dict(given)
        for key, rows in given.items():
            if isinstance(rows, tuple):
                try:
                    temperatures, values = ([row[side] for row in rows] for side in (0, 1))
                    properties[key] = fit(temperatures, values, QUANTITIES[key], form=forms.get(key))
                except media.DefinitionError as error:
                    place = key if getattr(self, key) is not None else f"table.{key}"
                    faults.append((place, error.reason))
        if faults:
            raise Faults(faults)
        return properties


FluidSpec = str | media.Medium | FluidTable


@lru_cache(maxsize=256)
def _table_medium(table: FluidTable) -> media.Medium:
    return table._medium()


def medium_of(fluid: FluidSpec) -> media.Medium:
    """The medium that a valid ``fluid`` stands for."""
    return _table_medium(fluid) if isinstance(fluid, FluidTable) else media.fluid(fluid)


def sheet_fits(path: str, forms: Mapping[str, str], columns: Mapping[str, str] = {}) -> list[Any]:
    """The `media.liquids.Fit` of each column of a data sheet, which need not describe a whole liquid."""
    rows = sheet_rows(path, Context(), columns) if columns else path
    table = FluidTable._read({"name": "data sheet", "table": rows, "forms": forms}, Context())
    return list(table._fitted(table._given()).values())


class Fluid(Kind):
    """The kind of the ``fluid`` key. Relative paths start from ``context.folder``."""

    category = "text"

    def read(self, value: Any, context: Context) -> FluidSpec:
        if isinstance(value, Mapping):
            loose_components(value, FluidTable.model_fields)
            value = FluidTable._read(value, context)
        if isinstance(value, FluidTable) and is_fluid_file(value.name):
            value = value._replace({"equation": _equation(value.name, context)}, context)
        elif is_fluid_file(value):
            value = FluidTable(equation=Equation().read(value, context))
        elif isinstance(value, str):
            value = Text().read(value, context).strip()
        elif not isinstance(value, media.Medium | FluidTable):
            raise InputError(f"expected the name of a fluid or a table of its properties; got {brief(value)}")
        try:
            medium_of(value)
        except media.MediaError as error:
            raise Faults([_fault(error, FluidTable)]) from error
        return value

    def dump(self, value: FluidSpec, *, for_file: bool) -> Any:
        if isinstance(value, str):
            return value
        table = _as_table(value)
        if table is None:
            if for_file:
                raise InputError(
                    f"the medium {value.name!r} was made in Python, and a file cannot describe it"
                )
            return value
        data = {_COMPOSITION.get(key, key): item for key, item in table._dump(for_file=for_file).items()}
        return data["name"] if isinstance(value, media.Medium) and data.keys() == {"name"} else data

    def child(self, value: FluidSpec | None, part: str) -> tuple[Kind, Any]:
        return Subtable(FluidTable).child(_by_fractions(_as_table(value), {part}), part)

    def update(self, value: FluidSpec | None, changes: Changes, context: Context) -> FluidSpec:
        table = _as_table(value)
        if table is None and value is not None:
            raise InputError("this medium was made in Python and has no keys; replace it as a whole")
        table = _by_fractions(table, {key[0] for key in changes if len(key) > 1})
        return self.read(Subtable(FluidTable).update(table, changes, context), context)


def _by_fractions(table: FluidTable | None, keys: set[str]) -> FluidTable | None:
    """The table with its composition written out, if one of these keys is to reach a single fraction."""
    for key in keys & BASES.keys():
        if table is not None and getattr(table, key) is None:
            medium = getattr(medium_of(table), "base", medium_of(table))
            pure = {medium.name: 1.0} if isinstance(medium, media.HelmholtzFluid) else None
            if shares := getattr(medium, key, pure):
                table = table.replace({key: dict(shares)})
    return table


def _equation(name: str | None, context: Context) -> EquationText:
    try:
        return Equation().read(name, context)
    except InputError as error:
        raise Faults(under("name", error)) from None


def _fault(error: media.MediaError, record: type[Record], prefix: str = "") -> Fault:
    """An error of `media` under the key of its field, if the record has that key."""
    if (
        isinstance(error, media.DefinitionError)
        and error.field.lower().partition(".")[0] in record.model_fields
    ):
        return f"{prefix}.{error.field.lower()}".lstrip("."), error.reason
    return prefix, str(error)


def _recipe(fluid: str | media.Medium) -> dict[str, Any]:
    """The name and the composition of a shipped liquid, as keys of a table; empty for any other fluid."""
    try:
        name, composition = getattr(media.fluid(fluid), "_recipe", None) or (None, ())
    except media.MediaError:
        return {}
    return {"name": name, **{key.lower(): value for key, value in composition}} if name else {}


def _as_table(fluid: FluidSpec | None) -> FluidTable | None:
    """The table that describes the fluid; None for a medium that only Python can describe."""
    if fluid is None or isinstance(fluid, FluidTable):
        return fluid
    if isinstance(fluid, media.ConstantFluid):
        return FluidTable(**{name: getattr(fluid, name) for name in ("name", *_CONSTANTS)})
    if recipe := _recipe(fluid):
        return FluidTable(**recipe)
    if isinstance(fluid, str):
        return FluidTable(name=fluid)
    if _has_own_name(fluid):
        return FluidTable(name=fluid.name)
    return FluidTable(**keys) if (keys := getattr(fluid, "_keys", None)) else None


def _has_own_name(medium: media.Medium) -> bool:
    try:
        return media.fluid(medium.name) == medium
    except media.MediaError:
        return False
