"""A case as the model needs it: the physics that a batch shares, and the numbers that may differ."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from correlations import Channel, Correlation
from media import Medium, State
from media.internal.tables import PropertyTable, table_for
from phx._case import Case
from phx._case.geometry import Geometry, derive
from phx._case.inlet import SYMBOLS, inlet_states, mass_flow_of
from phx._model.grid import Layout
from phx._model.laws import FluidConstants, Laws, constants_of, laws_for
from phx._shared.arrays import BoolArray, Column, FloatArray
from phx._shared.cached import cached_property
from phx._shared.record import declaration
from phx._shared.sides import COLD, HOT, SIDES

_NO_FLUID = FluidConstants()


@dataclass(frozen=True)
class Stream:
    """One side's medium and correlations. ``phase_change`` is condensation if hot, boiling if cold."""

    medium: Medium
    table: PropertyTable
    has_friction: bool
    glide_resistance: bool
    single_phase: Correlation
    two_phase_friction: Correlation
    phase_change: Correlation
    void_fraction: Correlation
    #: Whether temperature and pressure state the inlet, and whether its fluid is named as steam.
    inlet_by_temperature: bool = False
    called_steam: bool = False
    #: Unless the case gives an overall coefficient.
    has_film: bool = True

    @cached_property
    def laws(self) -> Laws:
        chosen = self.single_phase, self.two_phase_friction, self.phase_change, self.void_fraction
        return laws_for(self.medium, chosen, self.has_film, self.has_friction, self.glide_resistance)

    @cached_property
    def constants(self) -> FluidConstants:
        return constants_of(self.medium, self.table, self.phase_change)


@dataclass(frozen=True)
class Physics:
    """The fluids, the arrangement and the model options, which all exchangers of a batch share."""

    layout: Layout
    streams: tuple[Stream, Stream]
    #: The names of what lies between the films, from the hot side to the cold.
    wall_parts: tuple[str, ...]
    cells: int | None
    upwind: bool
    wall_viscosity: bool
    wet_wall: bool
    subcooled_boiling: bool
    gravity: bool
    acceleration: bool
    #: "U" or "Z" if the ports share out the flow; None if it is uniform.
    manifold: str | None

    @property
    def shared_cells(self) -> bool:
        """Whether a cell may lie between two walls."""
        return self.layout.every_channel


class _DuctValues(NamedTuple):
    corrugation_depth: Column
    enlargement_factor: Column
    chevron_angle: Column
    plate_length: Column
    mass_flux: Column
    heat_transfer_multiplier: Column
    friction_multiplier: Column
    two_phase_heat_transfer_multiplier: Column
    two_phase_friction_multiplier: Column
    #: Stands in for the correlations where the case gives an overall coefficient.
    fixed_coefficient: Column | None
    fluid: FluidConstants


class Duct(_DuctValues):
    """Channel geometry and mass flux at each wall element, and the fluid's constants."""

    @cached_property
    def channel(self) -> Channel:
        return Channel(
            corrugation_depth=self.corrugation_depth,
            enlargement_factor=self.enlargement_factor,
            chevron_angle=self.chevron_angle,
            length=self.plate_length,
        )


class SideParameters(NamedTuple):
    """The flow, the inlet state, the channels of one pass, and their free depth."""

    mass_flow: Column
    pressure: Column
    enthalpy: Column
    temperature: Column
    entropy: Column
    density: Column
    quality: Column
    channels: Column
    depth: Column
    heat_transfer_multiplier: Column
    friction_multiplier: Column
    two_phase_heat_transfer_multiplier: Column
    two_phase_friction_multiplier: Column

    def inlet(self, medium: Medium) -> State:
        return State(
            medium, self.temperature, self.pressure, self.density, self.enthalpy, self.entropy, self.quality
        )


class Parameters(NamedTuple):
    """The numbers of a batch. Each is one float for all its exchangers, or an array with one entry each."""

    #: One entry per exchanger: the share of the plates' length and of the ports' loss that counts. It is 1
    #: except while continuation grows a short exchanger into the real one.
    length_fraction: FloatArray
    #: That of the area, and that over which friction acts.
    length: Column
    port_distance: Column
    width: Column
    #: What a channel holds, over gap × length × width.
    volume_factor: Column
    enlargement: Column
    #: The mean and the lesser of two mixed plates' angles; NaN for a plate without chevrons.
    chevron_angle: Column
    least_angle: Column
    #: Of each of the wall's parts [m² K/W].
    resistances: tuple[Column, ...]
    overall_coefficient: Column | None
    port_area: Column | None
    port_loss_coefficient: Column
    ambient_temperature: Column
    sides: tuple[SideParameters, SideParameters]
    #: Each lane's share of its side's flow, indexed [exchanger, lane]; None where the flow is uniform.
    lane_share: FloatArray | None = None

    @property
    def size(self) -> int:
        return len(self.length_fraction)

    @property
    def flow_length(self) -> FloatArray:
        """The length of one pass from port to port [m]."""
        return self.length_fraction * self.port_distance

    def plates(self, layout: Layout) -> Column:
        """How many pass heat."""
        hot, cold = self.sides
        return layout.passes[HOT] * hot.channels + layout.passes[COLD] * cold.channels - 1.0

    def plate_area(self, cells: int = 1, plates: Column = 1.0) -> FloatArray:
        """The developed area [m²] of so many plates, or of one of their ``cells``."""
        return plates * (self.length_fraction * self.length) / cells * self.width * self.enlargement

    def cross_section(self, side: int) -> Column:
        """The flow area of one channel [m²]."""
        return self.sides[side].depth * self.width

    def flow_area(self, side: int) -> Column:
        """That of one pass [m²]."""
        return self.cross_section(side) * self.sides[side].channels

    def channel_volume(self, side: int) -> FloatArray:
        """What one channel holds [m³]."""
        return self.length_fraction * self.length * self.cross_section(side) * self.volume_factor

    def duct(
        self,
        side: int,
        mass_flux: Column,
        each: Callable[[Column], Column] = lambda value: value,
        fluid: FluidConstants = _NO_FLUID,
    ) -> Duct:
        """One side's channels at this mass flux. ``each`` repeats an exchanger's value for its elements."""
        own, fixed = self.sides[side], self.overall_coefficient
        return Duct(
            corrugation_depth=each(own.depth),
            enlargement_factor=each(self.enlargement),
            chevron_angle=each(self.chevron_angle),
            plate_length=each(self.length),
            mass_flux=mass_flux,
            heat_transfer_multiplier=each(own.heat_transfer_multiplier),
            friction_multiplier=each(own.friction_multiplier),
            two_phase_heat_transfer_multiplier=each(own.two_phase_heat_transfer_multiplier),
            two_phase_friction_multiplier=each(own.two_phase_friction_multiplier),
            # Each side has half of a given overall resistance.
            fixed_coefficient=None if fixed is None else each(2.0 * fixed),
            fluid=fluid,
        )

    def suspect(self, has_inlet: Sequence[bool] = (True, True)) -> BoolArray:
        """The exchangers whose numbers, each valid by itself, may not fit together."""
        hot, cold = self.sides
        warmer, colder = (
            hot.temperature if has_inlet[0] else np.inf,
            cold.temperature if has_inlet[1] else 0.0,
        )
        fine = (warmer > colder) & (hot.depth > 0.0) & (cold.depth > 0.0)
        if self.port_area is not None:
            fine = fine & (self.port_area < np.pi / 4 * np.maximum(self.length, self.width) ** 2)
        return ~np.broadcast_to(fine, self.size)


class _Values:
    """A case's values by dotted key, with arrays in place of some."""

    def __init__(self, case: Case, columns: Mapping[str, FloatArray]) -> None:
        self.case, self.columns = case, columns

    def __call__(self, key: str) -> Any:
        if key in self.columns:
            return self.columns[key]
        return _reader(key)(self.case)


@lru_cache(maxsize=512)
def _reader(key: str) -> Callable[[Case], Any]:
    side, layers, rest = key.partition(".layers.")
    if not layers:
        return attrgetter(key)
    index, _, name = rest.partition(".")
    return lambda case: getattr(getattr(case, side).layers[int(index)], name)


def is_batched(key: str) -> bool:
    """Whether the values of a dotted key may differ between the exchangers of one batch."""
    declared = declaration(Case, key)
    return declared is not None and declared.batched


def describe(
    case: Case, columns: Mapping[str, FloatArray] | None = None, size: int = 1
) -> tuple[Physics, Parameters]:
    """A batch of ``size`` exchangers: the case, with arrays for some keys that it sets; see `is_batched`.

    At pass resolution the sides' channels may be among them. The layout then holds those of the case.
    """
    value = _Values(case, columns or {})
    plate = _geometry(value)
    wall = _wall_resistances(value, plate.thickness)
    angle, second_angle = value("plate.chevron_angle"), value("plate.second_chevron_angle")
    angle, port_diameter = np.nan if angle is None else angle, value("plate.port_diameter")
    parameters = Parameters(
        length_fraction=np.ones(size),
        length=plate.length,
        port_distance=plate.port_distance,
        width=plate.width,
        volume_factor=plate.volume_factor,
        enlargement=plate.enlargement_factor,
        chevron_angle=angle if second_angle is None else (angle + second_angle) / 2,
        least_angle=angle if second_angle is None else np.minimum(angle, second_angle),
        resistances=tuple(wall.values()),
        overall_coefficient=value("model.overall_coefficient"),
        port_area=None if port_diameter is None else np.pi / 4 * port_diameter**2,
        port_loss_coefficient=value("plate.port_loss_coefficient"),
        ambient_temperature=value("ambient_temperature"),
        sides=(
            _side_parameters(value, "hot", plate.hot_gap),
            _side_parameters(value, "cold", plate.cold_gap),
        ),
    )
    model = case.model
    physics = Physics(
        layout=Layout(
            passes=(case.hot.passes, case.cold.passes),
            channels=(case.hot.channels, case.cold.channels),
            counter_flow=case.counter_flow,
            starts_upward=(case.hot_starts_upward, case.cold_starts_upward),
            every_channel=model.resolution == "channel",
        ),
        streams=(_stream(value, "hot", case.hot.condensation), _stream(value, "cold", case.cold.boiling)),
        wall_parts=tuple(wall),
        cells=model.cells,
        upwind=model.scheme == "upwind",
        wall_viscosity=model.wall_viscosity_correction and model.overall_coefficient is None,
        wet_wall=model.wet_wall and model.overall_coefficient is None,
        subcooled_boiling=model.subcooled_boiling and model.overall_coefficient is None,
        gravity=model.gravity,
        acceleration=model.acceleration,
        manifold=case.pack.port_arrangement if model.maldistribution else None,
    )
    return physics, parameters


def _geometry(value: _Values) -> Geometry:
    """A plate whose dimensions do not fit together has no gap, which makes it `Parameters.suspect`."""
    plate = value.case.plate
    keys = {key: f"plate.{key}" for key in plate._stated_dimensions()}
    if not any(key in value.columns for key in keys.values()):
        return plate._geometry
    found = derive({name: value(key) for name, key in keys.items()})
    possible = found.is_possible()
    return found if np.all(possible) else found._replace(hot_gap=np.where(possible, found.hot_gap, np.nan))


def _stream(value: _Values, name: str, phase_change: Correlation) -> Stream:
    side = value(name)
    return Stream(
        medium=side.medium,
        table=table_for(side.medium),
        glide_resistance=value("model.glide_resistance"),
        has_friction=bool(np.count_nonzero(value(f"{name}.friction_multiplier"))),
        single_phase=side.single_phase,
        two_phase_friction=side.two_phase_friction,
        phase_change=phase_change,
        void_fraction=side.void_fraction,
        inlet_by_temperature=side.temperature is not None and side.pressure is not None,
        called_steam=isinstance(side.fluid, str) and "steam" in side.fluid.lower(),
        has_film=value("model.overall_coefficient") is None,
    )


def _side_parameters(value: _Values, name: str, depth: Column) -> SideParameters:
    """The inlet and the flow are NaN where the case leaves them to be found."""
    side = value(name)
    if len(side._inlet_values()) < 2:
        inlet = State(side.medium, *[np.nan] * 6)
    elif any(f"{name}.{key}" in value.columns for key in SYMBOLS):
        inlet = inlet_states(side.medium, **{key: value(f"{name}.{key}") for key in SYMBOLS})
    else:
        inlet = side.inlet
    flows = {key: value(f"{name}.{key}") for key in side._flows()}
    for index, layer in enumerate(side.layers):
        if layer.narrows_channel:
            depth = depth - 2.0 * value(f"{name}.layers.{index}.thickness")
    return SideParameters(
        mass_flow=mass_flow_of(side.medium, inlet.rho, flows) if flows else np.nan,
        pressure=inlet.p,
        enthalpy=inlet.h,
        temperature=inlet.T,
        entropy=inlet.s,
        density=inlet.rho,
        quality=inlet.x,
        channels=1.0 * value(f"{name}.channels"),
        depth=depth,
        heat_transfer_multiplier=value(f"{name}.heat_transfer_multiplier"),
        friction_multiplier=value(f"{name}.friction_multiplier"),
        two_phase_heat_transfer_multiplier=value(f"{name}.two_phase_heat_transfer_multiplier"),
        two_phase_friction_multiplier=value(f"{name}.two_phase_friction_multiplier"),
    )


def _wall_resistances(value: _Values, thickness: Column) -> dict[str, Column]:
    """What lies between the films, from hot to cold. An overall coefficient includes the plate."""
    outward: list[dict[str, Column]] = []
    for name in SIDES:
        keys = {f"{name}_layer_{index}": f"{name}.layers.{index}" for index in range(len(value(name).layers))}
        layers = {
            part: value(f"{key}.thickness") / value(f"{key}.conductivity") for part, key in keys.items()
        }
        outward.append(layers | {f"{name}_fouling": value(f"{name}.fouling_resistance")})
    plate: Column = 0.0
    if value("model.wall") and value("model.overall_coefficient") is None:
        plate = thickness / value.columns.get("plate.conductivity", value("plate.wall_conductivity"))
    return dict(reversed(outward[0].items())) | {"plate": plate} | outward[1]
