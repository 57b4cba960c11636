"""The plate, and the layers that may lie on it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

from phx import units
from phx._case import geometry
from phx._case.generic_plates import GENERIC_PLATES, PlateName
from phx._case.geometry import DEPTH, FACTOR, LENGTHS, TIED, Geometry
from phx._case.materials import MATERIALS, MaterialName
from phx._shared.errors import Fault, Faults, InputError, under
from phx._shared.kinds import PYTHON, Changes, Choice, Context, Flag, Number, Text
from phx._shared.record import Record, declare

_SIZE = Number("length", above=0)
#: Millimetres that were written as metres lie beyond these.
_WIDTH = Number("length", above=0, plausible=(1e-6, 50.0))
_THIN = Number("length", above=0, plausible=(1e-12, 0.1))
_ANGLE = Number(
    "angle", above=0, below=90, hint="The angle is measured from the flow direction; 25 to 75 deg is usual"
)
_CONDUCTIVITY = Number("conductivity", above=0)
_DENSITY = Number("density", above=0)
_HEAT_CAPACITY = Number("heat_capacity", above=0)
#: A generic plate keeps its name if only these keys change.
_BESIDE_THE_SHAPE = {
    "material",
    "conductivity",
    "density",
    "heat_capacity",
    "port_loss_coefficient",
    "port_layout",
}
_MISSING = {
    "length": "missing; give it, or port_distance, or width and area",
    "width": "missing; give it, or area and length",
    "thickness": "missing; give it, or pitch and corrugation_depth",
    DEPTH: "missing; give it, or pitch and thickness, or channel_volume with length and width",
    FACTOR: "missing; give it or enlargement_factor (1 for a flat plate), or area with length and width",
}


class Plate(Record):
    """One plate of the pack, in SI units and degrees.

    Give ``wavelength`` or ``enlargement_factor``, and ``conductivity`` or ``material``; or the ``name`` of a
    generic plate. A length that is left out follows from ``area``, ``channel_volume``, ``pitch`` and
    ``port_distance``, and can be read like one that was given.
    """

    #: In place of all dimensions. Further keys change it; it keeps its name, and with that the limits of its
    #: frame, as long as its shape stays.
    name: str | None = declare(PlateName(), "Generic plate", default=None)
    #: Of the field that carries heat, along the flow. It sets the area.
    length: float = declare(_SIZE, "Plate length", "L", default=None, batched=True)
    #: Of the field that carries heat.
    width: float = declare(_WIDTH, "Plate width", "W", default=None, batched=True)
    #: Of the sheet.
    thickness: float = declare(_THIN, "Plate thickness", default=None, batched=True)
    #: Twice the amplitude; the mean gap of a channel.
    corrugation_depth: float = declare(_THIN, "Corrugation depth", default=None, batched=True)
    #: Give it or ``enlargement_factor``.
    wavelength: float | None = declare(_SIZE, "Corrugation wavelength", "Λ", default=None, batched=True)
    #: The developed over the projected area; 1 for a flat plate.
    enlargement_factor: float | None = declare(
        Number(at_least=1), "Enlargement factor", "Φ", default=None, batched=True
    )
    #: Developed. It may differ by 5 % from what the other keys give; then it holds, and sets Φ.
    area: float | None = declare(Number("area", above=0), "Area of one plate", default=None, batched=True)
    #: It may differ by 25 % from what the other keys give. Then it holds for what a channel stores, ports
    #: included; the velocity is that in the gap.
    channel_volume: float | None = declare(
        Number("volume", above=0), "Volume of one channel", default=None, batched=True
    )
    #: From plate to plate, not from ridge to ridge. If the other keys fix it, it is only checked, within 2 %.
    pitch: float | None = declare(_THIN, "Plate pitch", default=None, batched=True)
    #: The length over which friction and gravity act. If nothing else fixes one of it and ``length``, that is
    #: taken to be the other.
    port_distance: float | None = declare(_SIZE, "Port distance", default=None, batched=True)
    #: For unequal channels; by default the corrugation depth. Both sides keep the plate's Φ and angle, and
    #: the shipped correlations were measured on equal gaps.
    hot_gap: float | None = declare(_THIN, "Gap of a hot channel", default=None, batched=True)
    #: The mean of the two gaps is the corrugation depth, within 2 %. Both hold as given.
    cold_gap: float | None = declare(_THIN, "Gap of a cold channel", default=None, batched=True)
    #: From the flow direction, between 0° and 90°; larger is harder. Not needed with a power law on both
    #: sides.
    chevron_angle: float | None = declare(_ANGLE, "Chevron angle", "φ", default=None, batched=True)
    #: For a pack of mixed plates. The correlations see the mean of the two.
    second_chevron_angle: float | None = declare(
        _ANGLE, "Second chevron angle", "φ_2", default=None, batched=True
    )
    #: Give it or ``conductivity``. Neither is needed with ``model.overall_coefficient`` or ``model.wall =
    #: false``.
    material: str | None = declare(MaterialName(), "Plate material", default=None)
    #: Give it where you know your supplier's: published values for titanium, for one, reach 22 W/(m K).
    conductivity: float | None = declare(_CONDUCTIVITY, "Plate conductivity", "λ", default=None, batched=True)
    #: By default the material's. Needed only in transients.
    density: float | None = declare(_DENSITY, "Plate density", default=None)
    #: By default the material's. Needed only in transients.
    heat_capacity: float | None = declare(_HEAT_CAPACITY, "Plate heat capacity", default=None)
    #: Without it there is no port loss.
    port_diameter: float | None = declare(_SIZE, "Port diameter", default=None, batched=True)
    #: Velocity heads of the port that each pass loses: half on the way in and half on the way out, each at
    #: the density there.
    port_loss_coefficient: float = declare(
        Number(at_least=0), "Port loss coefficient", default=1.5, batched=True
    )
    #: It only places the nozzles in diagrams: a one-dimensional model cannot tell the two apart.
    port_layout: str = declare(Choice("vertical", "diagonal"), "Port layout", default="vertical")

    @cached_property
    def _geometry(self) -> Geometry:
        given = {key: getattr(self, key) for key in self._stated_dimensions()}
        try:
            return geometry.derive(given)
        except KeyError as missing:
            raise AttributeError(missing) from None

    def _stated_dimensions(self) -> list[str]:
        return [key for key in geometry.KEYS if key in self.model_fields_set]

    @property
    def enlargement(self) -> float:
        """The developed over the projected area, as given or derived."""
        return float(self._geometry.enlargement_factor)

    @property
    def mean_chevron_angle(self) -> float:
        """The angle that the correlations see [deg]: for mixed plates, the mean of the two. NaN if none."""
        if self.chevron_angle is None:
            return math.nan
        return (self.chevron_angle + (self.second_chevron_angle or self.chevron_angle)) / 2

    @property
    def wall_conductivity(self) -> float | None:
        """The conductivity as given or from the material [W/(m K)]; None if unknown."""
        return self._property("conductivity")

    @property
    def wall_density(self) -> float | None:
        """The density as given or from the material [kg/m³]; None if unknown."""
        return self._property("density")

    @property
    def wall_heat_capacity(self) -> float | None:
        """The specific heat capacity as given or from the material [J/(kg K)]; None if unknown."""
        return self._property("heat_capacity")

    def _property(self, name: str) -> float | None:
        given = getattr(self, name)
        return float(getattr(MATERIALS[self.material], name)) if given is None and self.material else given

    @cached_property
    def _derivation_text(self) -> str:
        return "; ".join(self._derivations())

    def _derivations(self) -> Iterator[str]:
        """What was derived from a catalogue's figures, and what holds where they say a thing twice."""
        for key, sources in geometry.origins(self._stated_dimensions()).items():
            if key in (*LENGTHS, FACTOR, "hot_gap", "cold_gap") and (
                key != FACTOR or self.wavelength is None
            ):
                yield f"{key} {self._shown(key, getattr(self._geometry, key))} from {_listed(sources)}"
        uses = {"area": "sets the enlargement factor", "channel_volume": "counts for the hold-up only"}
        for tie, stated, implied in self._geometry.ties:
            if self._shown(tie.key, stated) != self._shown(tie.key, implied):
                share = f"{100 * (stated / implied - 1):+.2g} %"
                use = uses.get(tie.key, "is only checked")
                yield f"{tie.key} differs by {share} from {tie.words}, and {use}"

    def _shown(self, key: str, value: Any) -> str:
        return units.show(value, self.model_fields[key].quantity.dimension)

    @classmethod
    def _read(cls, data: Any, context: Context) -> Self:
        if isinstance(data, str):
            data = {"name": PlateName().read(data, context)}
        return super()._read(data, context)

    @classmethod
    def _build(
        cls, base: Self | None, changes: Changes, context: Context, faults: list[Fault] | None = None
    ) -> Self:
        """A name stands for a whole plate, on which the other changes are laid."""
        if (name := changes.get(("name",))) is not None:
            try:
                values = GENERIC_PLATES[PlateName().read(name, context)].values
            except InputError as error:
                raise Faults(under("name", error)) from None
            base = super()._build(None, {(key,): value for key, value in values.items()}, PYTHON)
        plate = super()._build(base, changes, context, faults)
        if plate.name is not None and not plate._is_as_shipped(plate.name):
            vars(plate)["name"] = None
            plate.model_fields_set.discard("name")
        return plate

    def _is_as_shipped(self, name: str) -> bool:
        shipped = GENERIC_PLATES[name].values
        return all(
            value == shipped.get(key) or math.isclose(value or 0.0, shipped.get(key) or 0.0)
            for key, value in self
            if key != "name" and key not in _BESIDE_THE_SHAPE
        )

    def _dump(self, *, for_file: bool) -> dict[str, Any]:
        data = super()._dump(for_file=for_file)
        return {
            key: value for key, value in data.items() if key not in LENGTHS or key in self.model_fields_set
        }

    def _identity(self) -> tuple[Any, ...]:
        return (*super()._identity(), *self._stated_dimensions())

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        changes: dict[str, Any] = dict.fromkeys(
            key for key in {*LENGTHS} - self.model_fields_set if getattr(self, key)
        )
        changes |= self._displaced_dimensions(names & {*TIED}, removed & {*TIED})
        if "material" in names:
            changes |= dict.fromkeys(("conductivity", "density", "heat_capacity"))
        elif "conductivity" in names and self.material:
            changes["material"] = None
            changes |= {key: self._written(key, self._property(key)) for key in ("density", "heat_capacity")}
        return changes

    def _displaced_dimensions(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        """A key that the plate states changes alone. A new one, and the length, hold the other dimensions."""
        corrugation = {"wavelength", FACTOR}
        stated = {*TIED} & self.model_fields_set
        alone = (stated | corrugation if stated & corrugation else stated) - {"length"}
        if removed or names <= alone or "_unread" in vars(self):
            return dict.fromkeys(corrugation if names & corrugation else ())
        held = {*LENGTHS, FACTOR if self.wavelength is None or self.area is not None else "wavelength"}
        kept = geometry.independent(names, held | (stated - corrugation))
        fixed = {key: self._written(key, getattr(self._geometry, key)) for key in kept - names - stated}
        if FACTOR in kept - names:
            fixed[FACTOR] = max(self.enlargement, 1.0)
        return dict.fromkeys(stated - kept) | fixed

    def _written(self, key: str, value: Any) -> Any:
        """With its unit, since changes may come from a file."""
        return self.model_fields[key].kind.dump(value, for_file=True)

    def _check_dimensions(self) -> Iterator[Fault]:
        """Fills in the lengths that were left out, for the checks that follow and for every reader."""
        values = vars(self)
        faulty = [key for key in geometry.KEYS if key not in values]
        for key in LENGTHS:
            if key not in self.model_fields_set:
                values.pop(key, None)
        given = [*self._stated_dimensions(), *faulty]
        origins = geometry.origins(given)
        missing = [key for key in _MISSING if key not in {*given, *origins}]
        if DEPTH in missing and "wavelength" in given:
            missing.remove(FACTOR)
        for key in missing:
            yield "wavelength" if key == FACTOR else key, _MISSING[key]
        if self.wavelength is not None and self.enlargement_factor is not None:
            yield FACTOR, "give it or wavelength, not both"
        elif not missing and not faulty:
            values |= {key: getattr(self._geometry, key) for key in LENGTHS}
            yield from self._impossible_dimensions(origins)

    def _impossible_dimensions(self, origins: dict[str, tuple[str, ...]]) -> Iterator[Fault]:
        for key, small in self._geometry.too_small():
            if small:
                sources = origins.get(key, ()) if self.area is None or key != FACTOR else ()
                sources = sources or tuple(dict.fromkeys(("area", *origins.get(key, ("length", "width")))))
                value = self._shown(key, getattr(self._geometry, key))
                limit = "at least 1" if key == FACTOR else "above 0"
                yield sources[0], f"{_listed(sources)} give {key} = {value}, which must be {limit}"
                return
        for tie, stated, implied in self._geometry.ties:
            if geometry.contradicts(tie, stated, implied):
                yield (
                    tie.key,
                    f"{self._shown(tie.key, stated)} contradicts {tie.words}, which is "
                    f"{self._shown(tie.key, implied)}; they may differ by {100 * tie.tolerance:g} %. "
                    "Leave out the one that you trust least, and it follows from the others",
                )

    def _check_angles(self) -> Iterator[Fault]:
        if self.second_chevron_angle is not None and self.chevron_angle is None:
            yield "chevron_angle", "missing; second_chevron_angle needs it"

    def _check_material(self) -> Iterator[Fault]:
        if self.material is not None and self.conductivity is not None:
            yield "conductivity", "give it or material, not both"

    def _check_port(self) -> Iterator[Fault]:
        if self.port_diameter is not None and self.port_diameter > max(self.width, self.length):
            yield "port_diameter", f"{units.show(self.port_diameter, 'length')} is larger than the plate"


def _listed(keys: tuple[str, ...]) -> str:
    return " and ".join(filter(None, (", ".join(keys[:-1]), keys[-1])))


class Layer(Record):
    """A coating or a deposit on one side of every plate, in SI units.

    Without ``density`` and ``heat_capacity`` it stores no heat. With ``narrows_channel`` it takes its
    thickness from the channel at both walls.
    """

    #: By which a dotted key reaches the layer, as it does by its position from 0.
    name: str | None = declare(Text(max_length=80), default=None)
    thickness: float = declare(Number("length", at_least=0), batched=True)
    conductivity: float = declare(_CONDUCTIVITY, batched=True)
    density: float | None = declare(_DENSITY, default=None)
    heat_capacity: float | None = declare(_HEAT_CAPACITY, default=None)
    #: The gap shrinks by twice the thickness.
    narrows_channel: bool = declare(Flag(), default=False)

    def _check_storage(self) -> Iterator[Fault]:
        if (self.density is None) != (self.heat_capacity is None):
            missing = "density" if self.density is None else "heat_capacity"
            yield missing, "missing; a layer stores heat only with both density and heat_capacity"
