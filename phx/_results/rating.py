"""The result of rating one exchanger. All values are SI; one that is undefined is None.

Each figure is declared here, once, and worked out in `figures.py` or `criteria.py` under the same name.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Annotated, Any, TypeVar

import numpy as np

from phx import units
from phx._case import Case
from phx._case.inlet import SYMBOLS
from phx._results.brief import Brief
from phx._results.cells import FLOW_PLACES, CellResults
from phx._results.figures import Outlets, further_figures
from phx._results.profile import Profile, profile_of
from phx._results.segments import ZONES
from phx._results.warnings import RatingWarning
from phx._shared.fused import Names, Rows
from phx._shared.quantity import Quantity, quantities_of
from phx._shared.sides import SIDES

_Record = TypeVar("_Record")


@dataclass(frozen=True)
class Zone:
    """The part of the exchanger in which one stream is in one state, with all its production."""

    duty: Annotated[float, Quantity("Duty", "Q", "power")]
    area: Annotated[float, Quantity("Area", "A", "area")]
    #: That of both streams and the wall there.
    entropy_production: Annotated[float, Quantity("Entropy production", "", "entropy_rate")]


@dataclass(frozen=True)
class SideRating:
    """What becomes of one stream."""

    inlet_temperature: Annotated[float, Quantity("Inlet temperature", "", "temperature", brief=True)]
    inlet_pressure: Annotated[float, Quantity("Inlet pressure", "", "pressure", brief=True)]
    #: With CoolProp's reference states.
    inlet_enthalpy: Annotated[float, Quantity("Inlet enthalpy", "", "enthalpy")]
    #: The outlet is the mixed state.
    outlet_temperature: Annotated[float, Quantity("Outlet temperature", "", "temperature", brief=True)]
    outlet_pressure: Annotated[float, Quantity("Outlet pressure", "", "pressure")]
    outlet_enthalpy: Annotated[float, Quantity("Outlet enthalpy", "", "enthalpy")]
    #: Of this and the next two, whichever applies is defined.
    outlet_quality: Annotated[float | None, Quantity("Outlet quality", brief=True)]
    #: At the outlet, above the dew point.
    superheat: Annotated[float | None, Quantity("Superheat", "", "temperature_difference")]
    #: At the outlet, below the bubble point.
    subcooling: Annotated[float | None, Quantity("Subcooling", "", "temperature_difference")]
    #: Inlet minus outlet pressure; the sum of the next two.
    pressure_drop: Annotated[float, Quantity("Pressure drop", "Δp", "pressure_difference", brief=True)]
    channel_pressure_drop: Annotated[
        float, Quantity("Pressure drop in the channels", "", "pressure_difference")
    ]
    port_pressure_drop: Annotated[float, Quantity("Pressure drop in the ports", "", "pressure_difference")]
    #: In the inlet or the outlet port, whichever is higher.
    port_velocity: Annotated[float | None, Quantity("Port velocity", "", "velocity")]
    #: What goes into potential and kinetic energy, with ``model.gravity`` or ``model.acceleration`` [W].
    mechanical_power: Annotated[float, Quantity("Mechanical power", "", "power")]
    #: The area mean of the film's heat transfer coefficient α.
    coefficient: Annotated[float, Quantity("Film coefficient", "α", "heat_transfer_coefficient", brief=True)]
    #: In the channels, with the side's void fraction.
    mass: Annotated[float, Quantity("Fluid held", "", "mass")]
    #: Under "liquid", "two_phase", "vapour" and "supercritical". A fluid without a saturation line counts as
    #: liquid, and a humid gas as vapour.
    zones: Mapping[str, Zone]
    #: As given or found.
    mass_flow: Annotated[float, Quantity("Mass flow", "ṁ", "mass_flow", brief=True)]
    #: The condensing or evaporating temperature: the dew point at the inlet pressure of the hot side, and at
    #: the outlet pressure of the cold side.
    saturation_temperature: Annotated[float | None, Quantity("Saturation temperature", "", "temperature")]
    #: At the same pressure.
    bubble_temperature: Annotated[float | None, Quantity("Bubble point", "", "temperature")]
    #: The dew point less the bubble point.
    glide: Annotated[float | None, Quantity("Glide", "", "temperature_difference")]
    inlet_quality: Annotated[float | None, Quantity("Inlet quality", brief=True)]
    #: One of the names of the ``zones``; the only figure that is text. A saturated vapour is "vapour", with a
    #: quality of 1.
    inlet_phase: Annotated[str, Quantity("Inlet phase")]
    #: At the inlet's or the outlet's density, whichever is lower.
    channel_velocity: Annotated[float, Quantity("Channel velocity", "", "velocity")]
    #: An area mean. With two phases, that of the whole flow as liquid.
    reynolds: Annotated[float | None, Quantity("Reynolds number", "Re")]
    #: The area mean of the friction gradient times d_h / 4.
    wall_shear_stress: Annotated[float, Quantity("Wall shear stress", "", "stress")]
    #: Of the surface that the stream wets.
    min_wall_temperature: Annotated[float, Quantity("Lowest wall temperature", "", "temperature")]
    #: Of the same surface.
    max_wall_temperature: Annotated[float, Quantity("Highest wall temperature", "", "temperature")]
    #: Of the channels, without the ports.
    volume: Annotated[float, Quantity("Volume", "", "volume")]


@dataclass(frozen=True)
class Entropy:
    """Entropy flows [W/K] and the criteria of Thorade (2014), table 2.1."""

    #: Σ Ṁ (s_out − s_in), from the end states (equation 2.11).
    production: Annotated[float, Quantity("Entropy production", "Ṡ_irr", "entropy_rate", brief=True)]
    #: Ṁ_hot (s_in − s(p_in, h_out)) (equation 2.47).
    reversible: Annotated[float, Quantity("Entropy transferred", "Ṡ_rev", "entropy_rate")]
    #: This and the next two are summed over the grid; together they give the production.
    conduction: Annotated[float, Quantity("Production by heat conduction", "", "entropy_rate", brief=True)]
    dissipation: Annotated[float, Quantity("Production by dissipation", "", "entropy_rate", brief=True)]
    mixing: Annotated[float, Quantity("Production by mixing", "", "entropy_rate")]
    #: Ṡ_rev / (Ṡ_rev + Ṡ_irr) (equation 2.45).
    efficiency: Annotated[float, Quantity("Entropic efficiency", "η", brief=True)]
    #: T_∞ Ṡ_irr / Q, with the ambient temperature T_∞.
    n_w: Annotated[float, Quantity("Entropy production number", "N_W", brief=True)]
    #: Ṡ_irr / Ċ_max.
    n_b: Annotated[float, Quantity("Entropy production number", "N_B")]
    #: Ṡ_irr / Ċ_min.
    n_s: Annotated[float | None, Quantity("Entropy production number", "N_S")]
    #: ΔT_max Ṡ_irr / Q.
    n_x: Annotated[float, Quantity("Entropy production number", "N_X")]
    #: T_cold,in Ṡ_irr / Q.
    n_h: Annotated[float, Quantity("Entropy production number", "N_H")]
    #: Ṡ_irr / kA.
    n_o: Annotated[float, Quantity("Entropy production number", "N_O")]
    #: The production by place: ``hot_film``, ``hot_fouling``, ``hot_layer_0`` and so on, ``plate``,
    #: ``hot_friction``, ``hot_ports``, ``hot_headers``, the same for the cold side, and ``stirred_cells``.
    parts: Mapping[str, float]


@dataclass(frozen=True)
class Exergy:
    """Thorade (2014), equations 2.38 to 2.41, with the dead state at the ambient temperature and 1 atm."""

    #: T_∞ Ṡ_irr (equation 2.38).
    loss: Annotated[float, Quantity("Exergy loss", "", "power", brief=True)]
    #: Gain / (gain + loss) (equation 2.39). The gain is the cold stream's or, below ambient, the hot one's.
    efficiency: Annotated[float, Quantity("Exergetic efficiency")]
    #: The loss over the exergy that enters (equation 2.40). Undefined if a fluid has no dead state.
    lost_fraction: Annotated[float | None, Quantity("Fraction of exergy lost")]
    #: 1 minus that (equation 2.41).
    retained_fraction: Annotated[float | None, Quantity("Fraction of exergy retained")]


@dataclass(frozen=True)
class Statement:
    """A result that the case stated, beside the rating's figure of that name."""

    key: str
    stated: float
    #: None if the figure is undefined, as the superheat of a wet outlet is.
    achieved: float | None
    #: Whether the inputs were found so as to meet it.
    held: bool


class _OnUse:
    """A figure of the whole exchanger that is worked out when it is first read."""

    def __init__(self, quantity: Quantity) -> None:
        self.quantity = quantity

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, rating: Any, owner: type) -> Any:
        return self if rating is None else rating._further[self.name]


@dataclass(frozen=True)
class Rating:
    """A solved exchanger. `to_dict` gives its figures as plain data, and `profile` the local values."""

    #: The heat flow.
    duty: Annotated[float, Quantity("Duty", "Q", "power", brief=True)]
    #: Developed, of the plates that carry heat.
    area: Annotated[float, Quantity("Area", "A", "area", brief=True)]
    #: Q / ΔT_m.
    ka: Annotated[float, Quantity("Conductance", "kA", "conductance", brief=True)]
    #: The area mean of hot minus cold.
    mean_temperature_difference: Annotated[
        float, Quantity("Mean temperature difference", "ΔT_m", "temperature_difference")
    ]
    #: ΔT_m / ΔT_max, where ΔT_max is the difference of the inlet temperatures.
    theta: Annotated[float, Quantity("Dimensionless mean difference", "Θ")]
    #: Q / (Ċ_min ΔT_max). A side's capacity rate Ċ is Q over its temperature change.
    effectiveness: Annotated[float | None, Quantity("Effectiveness", "ε", brief=True)]
    #: kA / Ċ_min.
    ntu: Annotated[float | None, Quantity("Number of transfer units", "NTU", brief=True)]
    #: Ċ_min / Ċ_max.
    capacity_ratio: Annotated[float | None, Quantity("Capacity ratio", "C*", brief=True)]
    #: The smallest local temperature difference; 0 if it is negative by less than 1 mK.
    pinch: Annotated[float, Quantity("Pinch", "ΔT_min", "temperature_difference", brief=True)]
    #: Per pass, on the grid that gave this result.
    cells: Annotated[int, Quantity("Cells per pass")]
    entropy: Entropy
    exergy: Exergy
    #: What not to trust.
    warnings: tuple[RatingWarning, ...]
    #: Advice, such as to use channel resolution, and why a figure is undefined or 0.
    notes: tuple[str, ...]
    #: The complete case, without stated results.
    case: Case = field(repr=False)
    #: With the outlet states. What a loop over many ratings may never read is worked out from it on first
    #: use.
    _solution: tuple[CellResults, Outlets] = field(repr=False, compare=False)
    #: The case as it was given, if ``case`` had to be completed from it.
    _stated: Case | None = field(default=None, repr=False, compare=False)

    #: From 0 to 1, along the hot stream's path.
    pinch_position = _OnUse(Quantity("Pinch position along the hot path"))
    pinch_temperature = _OnUse(Quantity("Hot temperature at the pinch", "", "temperature"))
    #: The duty at zero pinch, in counterflow without pressure drop.
    largest_duty = _OnUse(Quantity("Largest possible duty", "Q_max", "power"))
    #: How near an evaporator, a condenser or a gas cooler is to its limit. It can pass 1 where the pressure
    #: drop helps, as by lowering a boiling temperature.
    duty_ratio = _OnUse(Quantity("Duty over the largest possible"))

    @property
    def hot(self) -> SideRating:
        """What becomes of the hot stream."""
        return self._further["hot"]

    @property
    def cold(self) -> SideRating:
        """What becomes of the cold stream."""
        return self._further["cold"]

    @property
    def statements(self) -> tuple[Statement, ...]:
        """The results that the case stated."""
        if (case := self._stated) is None:
            return ()
        return tuple(
            Statement(key, case.get(key), attrgetter(key)(self), key in case._problem.held)
            for key in case._statements()
        )

    @property
    def found(self) -> dict[str, float]:
        """The keys that ``case`` has in place of what was left out, with their values."""
        if (case := self._stated) is None:
            return {}
        keys = (f"{side}.{key}" for side in SIDES for key in ("mass_flow", *SYMBOLS))
        return {
            key: self.case.get(key)
            for key in keys
            if case.get(key) is None and self.case.get(key) is not None
        }

    @cached_property
    def profile(self) -> Profile:
        """The local values."""
        return profile_of(self._solution[0])

    @cached_property
    def _further(self) -> dict[str, Any]:
        groups = _grouped(further_figures(*self._solution))
        for side in SIDES:
            zones = {zone: _made(Zone, groups[f"{side}.zones.{zone}"]) for zone in ZONES}
            phase = PHASES[int(groups[side]["inlet_phase"])]
            groups[""][side] = _made(SideRating, groups[side] | {"zones": zones, "inlet_phase": phase})
        return groups[""]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"profile": self.profile, "_further": self._further, "_solution": None}

    def n_a(self, reference: Rating) -> float:
        """The entropy production over that of a reference rating (equation 2.36); below 1 is better."""
        return self.entropy.production / reference.entropy.production

    def to_dict(self) -> dict[str, Any]:
        """The figures as nested dictionaries that JSON can hold."""
        data = {name: getattr(self, name) for name in OWN_FIGURES}
        data |= {name: dict(vars(getattr(self, name))) for name in _GROUPS}
        data["entropy"]["parts"] = dict(self.entropy.parts)
        for side in SIDES:
            data[side]["zones"] = {name: dict(vars(zone)) for name, zone in data[side]["zones"].items()}
        if self._stated is not None:
            data |= {"statements": [asdict(each) for each in self.statements], "found": self.found}
        return data | {"warnings": [str(warning) for warning in self.warnings], "notes": list(self.notes)}

    def _brief(self) -> Brief:
        whole = {name: own for name, own in (OWN_FIGURES | SECOND_LAW_FIGURES).items() if own.brief}
        return Brief(self, whole, {name: own for name, own in SIDE_FIGURES.items() if own.brief})

    def __repr__(self) -> str:
        name, count = f" of {self.case.name!r}" if self.case.name else "", len(self.warnings)
        warnings = f", {count} warning{'s' * (count > 1)}" if count else ""
        return f"<Rating{name}: duty {units.show(self.duty, 'power')}, N_W {self.entropy.n_w:.4g}{warnings}>"

    def __str__(self) -> str:
        return self._brief().text()

    def _repr_html_(self) -> str:
        return self._brief().html()


_GROUPS: dict[str, type] = {"hot": SideRating, "cold": SideRating, "entropy": Entropy, "exergy": Exergy}


OWN_FIGURES = quantities_of(Rating)
OWN_FIGURES |= {name: item.quantity for name, item in vars(Rating).items() if isinstance(item, _OnUse)}
OWN_FIGURES["cells"] = OWN_FIGURES.pop("cells")
SIDE_FIGURES = quantities_of(SideRating) | {
    f"zones.{zone}.{name}": Quantity(f"{text.capitalize()} zone's {own.text.lower()}", "", own.dimension)
    for zone, text in ZONES.items()
    for name, own in quantities_of(Zone).items()
}
SECOND_LAW_FIGURES = {
    f"{group}.{name}": own
    for group in ("entropy", "exergy")
    for name, own in quantities_of(_GROUPS[group]).items()
}
#: The figures that are no numbers.
TEXT_FIGURES = tuple(f"{side}.inlet_phase" for side in SIDES)
#: Their words, by the numbers that stand for them in a batch.
PHASES = np.array(list(ZONES), object)


def figure_names(wall_parts: tuple[str, ...]) -> list[str]:
    """The dotted names of all figures, in the order of `Rating.to_dict`."""
    sides = [f"{side}.{name}" for side in SIDES for name in SIDE_FIGURES]
    entropy, exergy = (
        [name for name in SECOND_LAW_FIGURES if name.startswith(group)] for group in ("entropy", "exergy")
    )
    parts = [f"entropy.parts.{name}" for name in ("hot_film", *wall_parts, "cold_film", *FLOW_PLACES)]
    return [*OWN_FIGURES, *sides, *entropy, *parts, *exergy]


@lru_cache(maxsize=64)
def _split(names: Names) -> list[tuple[str, str]]:
    return [name.rpartition(".")[::2] for name in names.rows]


def _grouped(figures: Rows) -> dict[str, dict[str, Any]]:
    """The figures of a batch of one as plain numbers, under all but the last part of their names."""
    groups: dict[str, dict[str, Any]] = defaultdict(dict)
    for (group, last), value in zip(_split(figures.names), figures.array.ravel().tolist(), strict=True):
        groups[group][last] = value if math.isfinite(value) else None
    return groups


@lru_cache(maxsize=8)
def _blank(kind: Any) -> dict[str, None]:
    return dict.fromkeys(each.name for each in fields(kind))


def _made(kind: type[_Record], values: dict[str, Any]) -> _Record:
    """As ``kind(**values)``, whose initialiser sets the fields of a frozen class slowly."""
    record = object.__new__(kind)
    vars(record).update(_blank(kind), **values)  # type: ignore[arg-type]
    return record


def rating_from(figures: Rows, **rest: Any) -> Rating:
    """The rating for the main figures of a batch of one."""
    groups = _grouped(figures)
    own, entropy = groups[""], _made(Entropy, groups["entropy"] | {"parts": groups["entropy.parts"]})
    own |= {"cells": int(own["cells"]), "entropy": entropy, "exergy": _made(Exergy, groups["exergy"])}
    return _made(Rating, own | rest)
