"""The figures that follow from the end states: Thorade (2014), sections 2.2 and 2.3."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from media import Medium
from phx._shared.arrays import Column

#: The pressure of the dead state [Pa].
AMBIENT_PRESSURE = 101_325.0
#: ε, NTU and C* are undefined if friction moves a temperature by over this share of the inlet difference.
_MOSTLY_HEAT = 0.1
#: Friction carries a pinched stream a little past the other's inlet temperature. Up to here, ε counts as 1.
_PINCHED = 1.01


class End(NamedTuple):
    temperature: Column
    pressure: Column
    enthalpy: Column
    entropy: Column


class StreamEnds(NamedTuple):
    """One stream's flow, and its states at inlet and outlet."""

    medium: Medium
    mass_flow: Column
    inlet: End
    outlet: End


class References(NamedTuple):
    """What the criteria need of the media, beside the end states."""

    #: The hot stream's entropy at its inlet pressure and its outlet enthalpy.
    without_friction: Column
    #: Each side's enthalpy and entropy at ambient conditions; NaN if its fluid has no state there.
    dead_states: tuple[tuple[Column, Column], tuple[Column, Column]]


def entropy_gain(side: StreamEnds) -> Column:
    """Ṁ (s_out − s_in) [W/K]. The sum over both streams is the production Ṡ_irr (eq. 2.11)."""
    return side.mass_flow * (side.outlet.entropy - side.inlet.entropy)


def reversible_entropy(hot: StreamEnds, without_friction: Column) -> Column:
    """Ṡ_rev = Ṁ (s_in − s(p_in, h_out)) of the hot stream [W/K] (eq. 2.46 and 2.47)."""
    return hot.mass_flow * (hot.inlet.entropy - without_friction)


def entropic_efficiency(reversible: Column, production: Column) -> Column:
    """η = Ṡ_rev / (Ṡ_rev + Ṡ_irr) (eq. 2.45)."""
    return reversible / (reversible + production)


def n_w(production: Column, duty: Column, ambient: Column) -> Column:
    """N_W = Ṡ_irr T_∞ / Q̇ (table 2.1, after Witte and Shamsundar 1983)."""
    return production / duty * ambient


def n_b(production: Column, duty: Column, smaller_change: Column) -> Column:
    """N_B = Ṡ_irr ΔT(Ċ_max) / Q̇ = Ṡ_irr / Ċ_max (table 2.1, after Bejan 1977)."""
    return production / duty * smaller_change


def n_s(production: Column, duty: Column, larger_change: Column) -> Column:
    """N_S = Ṡ_irr ΔT(Ċ_min) / Q̇ = Ṡ_irr / Ċ_min (table 2.1, after Shah and Skiepko 2004)."""
    return production / duty * larger_change


def n_x(production: Column, duty: Column, inlet_difference: Column) -> Column:
    """N_X = Ṡ_irr ΔT_max / Q̇ (table 2.1, after Xu, Yang and Chen 1996)."""
    return production / duty * inlet_difference


def n_h(production: Column, duty: Column, cold_inlet: Column) -> Column:
    """N_H = Ṡ_irr T_cold,in / Q̇ (table 2.1, after Hesselgreaves 2000)."""
    return production / duty * cold_inlet


def n_o(production: Column, duty: Column, mean_difference: Column) -> Column:
    """N_O = Ṡ_irr ΔT_m / Q̇ = Ṡ_irr / kA (table 2.1, after Ogiso 2003)."""
    return production / duty * mean_difference


def criteria(
    hot: StreamEnds,
    cold: StreamEnds,
    duty: Column,
    mean_difference: Column,
    ambient: Column,
    references: References | None = None,
) -> dict[str, Column]:
    """The dimensionless groups and the entropy and exergy figures, by their dotted names; NaN if undefined.

    A stream whose temperature does not move toward the other's has an infinite capacity rate.
    """
    if references is None:
        without_friction = hot.medium.state(p=hot.inlet.pressure, h=hot.outlet.enthalpy, errors="nan").s
        references = References(without_friction, dead_states(hot.medium, cold.medium, ambient))
    inlet_difference = hot.inlet.temperature - cold.inlet.temperature
    changes = hot.inlet.temperature - hot.outlet.temperature, cold.outlet.temperature - cold.inlet.temperature
    larger = np.maximum(*changes)
    larger = np.where(larger > 1e-9 * inlet_difference, larger, np.nan)
    smaller = np.maximum(np.minimum(*changes), 0.0)

    gains = entropy_gain(hot), entropy_gain(cold)
    production, reversible = gains[0] + gains[1], reversible_entropy(hot, references.without_friction)

    loss = ambient * production
    exergy_gains = [
        side.mass_flow * (side.outlet.enthalpy - side.inlet.enthalpy) - ambient * gain
        for side, gain in zip((hot, cold), gains, strict=True)
    ]
    useful = np.maximum(np.maximum(exergy_gains[0], exergy_gains[1]), 0.0)
    supplied = _exergy(hot, ambient, *references.dead_states[0]) + _exergy(
        cold, ambient, *references.dead_states[1]
    )
    lost_fraction = loss / np.where(supplied > 0.0, supplied, np.nan)
    return {
        "ka": duty / mean_difference,
        "mean_temperature_difference": mean_difference,
        "theta": mean_difference / inlet_difference,
        "effectiveness": larger / inlet_difference,
        "ntu": larger / mean_difference,
        "capacity_ratio": smaller / larger,
        "entropy.production": production,
        "entropy.reversible": reversible,
        "entropy.efficiency": entropic_efficiency(reversible, production),
        "entropy.n_w": n_w(production, duty, ambient),
        "entropy.n_b": n_b(production, duty, smaller),
        "entropy.n_s": n_s(production, duty, larger),
        "entropy.n_x": n_x(production, duty, inlet_difference),
        "entropy.n_h": n_h(production, duty, cold.inlet.temperature),
        "entropy.n_o": n_o(production, duty, mean_difference),
        "exergy.loss": loss,
        "exergy.efficiency": useful / (useful + loss),
        "exergy.lost_fraction": lost_fraction,
        "exergy.retained_fraction": 1.0 - lost_fraction,
    }


def where_meaningful(
    found: dict[str, Column], throttling: Column, hot: StreamEnds, cold: StreamEnds
) -> dict[str, Column]:
    """The figures that take a stream's change of temperature for the work of heat, with NaN where it is not.

    ``throttling`` is the change [K] that the pressure drop alone may cause.
    """
    effectiveness = found["effectiveness"]
    blurred = throttling > _MOSTLY_HEAT * (hot.inlet.temperature - cold.inlet.temperature)
    possible = np.where(effectiveness > _PINCHED, np.nan, np.minimum(effectiveness, 1.0))
    figures = {name: found[name] for name in ("ntu", "capacity_ratio")} | {"effectiveness": possible}
    return {name: np.where(blurred, np.nan, values) for name, values in figures.items()}


def _dead_state(medium: Medium, ambient: Column) -> tuple[Column, Column]:
    state = medium.state(p=AMBIENT_PRESSURE, T=ambient, errors="nan")
    return state.h, state.s


_one_dead_state: Callable[..., tuple[Column, Column]] = lru_cache(maxsize=32)(_dead_state)


def dead_states(
    hot: Medium, cold: Medium, ambient: Column
) -> tuple[tuple[Column, Column], tuple[Column, Column]]:
    find = _dead_state if isinstance(ambient, np.ndarray) else _one_dead_state
    return find(hot, ambient), find(cold, ambient)


def _exergy(side: StreamEnds, ambient: Column, enthalpy: Column, entropy: Column) -> Column:
    """The exergy flow at the inlet, with this dead state."""
    return side.mass_flow * (side.inlet.enthalpy - enthalpy - ambient * (side.inlet.entropy - entropy))
