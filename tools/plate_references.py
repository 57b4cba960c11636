"""What is known of real plates, as ratios to any correlation.

All of it is second-hand. It comes from other people's transcriptions of papers (ORCmKit, LaboThapPy, ht,
OptimalGshpFlow.jl and M. Guesmi's cell model), and most of it is fits to measurements, not the readings.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import ht
import numpy as np

import correlations
import media
from correlations import Channel, Correlation, Phase, SinglePhaseFlow, TwoPhaseFlow
from media.internal.tables import table_for
from phx._model.laws import pool_coefficient

HEAT_TRANSFER, FRICTION = "heat_transfer", "friction"


class Comparison(NamedTuple):
    """One source's values over a correlation's. It is not ``blind`` if the correlation was fitted to them."""

    source: str
    ratios: np.ndarray
    blind: bool


#: Longo and co-workers' brazed exchanger, of 4 refrigerant channels and 8 plates that transfer heat.
LONGO_PLATE = Channel(corrugation_depth=0.002, enlargement_factor=1.24, chevron_angle=65.0, length=0.278)
#: Condensing hydrocarbons (Longo 2010): Nu/Pr^(1/3) on 2 b and the projected area, by the mean Re_eq.
LONGO_CONDENSATION = {1000.0: 55.8, 1600.0: 55.8, 3000.0: 76.9, 3400.0: 82.2}
#: Propane boiling at 20 °C from x = 0.2 to 1 (Longo et al. 2016): friction [Pa], by the mass flux.
LONGO_PROPANE = {10.0: 2400.0, 20.0: 8500.0}
HYDROCARBONS = ("propane", "isobutane", "propylene")

#: Stands in where a fit is compared without its own plate.
_STAND_IN = Channel(corrugation_depth=0.002, enlargement_factor=1.17, chevron_angle=60.0, length=0.5)
_WATER = Phase(density=994.0, viscosity=7e-4, conductivity=0.62, heat_capacity=4180.0)
#: At which the fits to many fluids are compared [kg/(m² s)]. Ammonia's latent heat is six times R134a's.
_USUAL_FLUXES = {"R134a": (10, 30, 100), "ammonia": (5, 10, 20)}
_SHARES = (np.arange(100) + 0.5) / 100

#: Focke, Zachariades and Olivier (1985): Darcy's factor on 2 b as C/Re^p in turbulent flow, with Φ = 1.464.
_FOCKE = {30.0: (3.59, 0.263), 45.0: (5.84, 0.177), 60.0: (26.8, 0.209), 72.0: (132.0, 0.296)}
_FOCKE_ENLARGEMENT = 1.464

#: Correlation over reference, where only that is on record: the ends of a range, or single points.
_QUOTED = {
    ("single_phase", "martin", HEAT_TRANSFER): {"Okada": (0.88, 0.97), "a selection program": (0.92,)},
    ("single_phase", "martin", FRICTION): {"a selection program": (0.59,)},
    ("condensation", "longo", HEAT_TRANSFER): {"Zhang": (0.6, 0.8)},
    ("condensation", "thonon-bontemps", HEAT_TRANSFER): {"Zhang": (2.7, 1.7, 1.1)},
    ("two_phase_friction", "lockhart-martinelli", FRICTION): {"Kuo": (0.33, 0.64)},
}

#: The sources that went into a correlation, or probably did.
_FITTED_TO = {
    "martin": ("Heavner", "Wanniarachchi", "Focke"),
    "heavner": ("Wanniarachchi",),
    "wanniarachchi": ("Heavner",),
    "longo": ("Longo", "Shah"),
    "shah": ("Longo", "Yan"),
    "amalfi": ("Longo", "Hsieh", "Huang"),
    "amalfi-chisholm": ("Longo", "Hsieh"),
}


def comparisons(correlation: Correlation, quantity: str) -> list[Comparison]:
    """The references of known geometry over a shipped correlation's heat transfer or friction."""
    sources = _SOURCES.get((correlation.kind, quantity))
    if sources is None:
        return []
    found = [(source, np.ravel(ratios)) for source, ratios in sources(correlation)]
    quoted = _QUOTED.get((correlation.kind, correlation.name, quantity), {})
    found += [(source, 1.0 / np.array(ratios)) for source, ratios in quoted.items()]
    fitted = _FITTED_TO.get(correlation.name, ())
    return [Comparison(source, ratios, not source.startswith(fitted)) for source, ratios in found]


def _water(reynolds: Any, angles: Any, enlargement: float = _STAND_IN.enlargement_factor) -> SinglePhaseFlow:
    channel = replace(_STAND_IN, chevron_angle=np.array(angles)[:, None], enlargement_factor=enlargement)
    mass_flux = np.array(reynolds) * _WATER.viscosity / channel.hydraulic_diameter
    return SinglePhaseFlow(channel=channel, mass_flux=mass_flux, fluid=_WATER)


def _shipped_fits(model: Correlation, output: int) -> Iterator[tuple[str, Any]]:
    """The shipped single-phase fits, each at the angles of its own plates."""
    for source, name, reynolds, angles in (
        ("Heavner", "heavner", (500, 2000, 8000), (23, 34, 45, 56.5, 67.5)),
        ("Wanniarachchi", "wanniarachchi", (500, 2000, 8000), (30, 45, 60)),
        ("Kumar", "kumar", (500, 2000, 8000), (25, 30, 40, 45, 60)),
        ("Thonon", "thonon", (500, 2000, 8000), (30, 45, 60)),
        ("Muley and Manglik", "muley-manglik", (1000, 3000, 8000), (30, 45, 60)),
    ):
        if name != model.name:
            flow = _water(reynolds, angles)
            yield source, correlations.get("single_phase", name)(flow)[output] / model(flow)[output]


def _single_phase_heat_transfer(model: Correlation) -> Iterator[tuple[str, Any]]:
    yield from _shipped_fits(model, 1)
    flow = _water((500, 2000, 7000), (30, 45, 60))
    junqi = 0.964 * flow.reynolds**0.671 * flow.prandtl**0.32 * (flow.chevron_angle / 180.0) ** 1.022
    yield "Junqi", junqi / model(flow)[1]
    flow = _water((500, 1000, 2000), (30, 45, 60))
    khan = ht.Nu_plate_Khan_Khan(flow.gap_reynolds, flow.prandtl, flow.chevron_angle)
    yield "Khan", khan / flow.enlargement_factor / model(flow)[1]


def _single_phase_friction(model: Correlation) -> Iterator[tuple[str, Any]]:
    yield from _shipped_fits(model, 0)
    flow = _water((2500, 8000), list(_FOCKE), _FOCKE_ENLARGEMENT)
    factor, exponent = np.array(list(_FOCKE.values())).T[..., None]
    yield "Focke", factor * flow.gap_reynolds**-exponent / _FOCKE_ENLARGEMENT / model(flow)[0]


@cache
def saturated(name: str, temperature: float) -> TwoPhaseFlow:
    """A fluid at a saturation temperature [K], on Longo's plate, at a unit mass flux and x = 0.5."""
    fluid = media.fluid(name)
    liquid, vapour = (fluid.state(T=temperature, x=quality) for quality in (0.0, 1.0))
    phases = [
        Phase(density=at.rho, viscosity=at.viscosity, conductivity=at.conductivity, heat_capacity=at.cp)
        for at in (liquid, vapour)
    ]
    return TwoPhaseFlow(
        channel=LONGO_PLATE,
        mass_flux=1.0,
        quality=0.5,
        liquid=phases[0],
        vapour=phases[1],
        latent_heat=vapour.h - liquid.h,
        surface_tension=liquid.surface_tension,
        reduced_pressure=liquid.p / fluid.critical_pressure,
        molar_mass=fluid.molar_mass,
        pool_coefficient=pool_coefficient(table_for(fluid), fluid.critical_pressure),
        single_phase=correlations.get("single_phase", "martin"),
    )


def _course(name: str, temperature: float, mass_flux: Any, start: float, **changes: Any) -> TwoPhaseFlow:
    """Flows indexed [mass flux, quality], with the quality from ``start`` to 1."""
    quality, mass_flux = start + (1.0 - start) * _SHARES, np.array(mass_flux, float)[:, None]
    return replace(saturated(name, temperature), mass_flux=mass_flux, quality=quality, **changes)


def _mean(coefficient: Any) -> Any:
    """Over the quality, at one heat flux: that of the mean temperature difference."""
    return 1.0 / np.mean(1.0 / coefficient, axis=-1)


def _longo_condensation(model: Correlation, name: str) -> Any:
    middle, plate = saturated(name, 303.15), LONGO_PLATE
    flow = _course(name, 303.15, np.array(list(LONGO_CONDENSATION)) / middle.gap_equivalent_reynolds, 0.0)
    # Each channel condenses all its flow on two plates.
    heat_flux = (
        flow.evaporation_flux * plate.corrugation_depth / (2 * plate.length * plate.enlargement_factor)
    )
    scale = middle.liquid.conductivity / (2 * plate.corrugation_depth) * np.cbrt(middle.liquid.prandtl)
    readings = np.array(list(LONGO_CONDENSATION.values())) * scale / plate.enlargement_factor
    return readings / _mean(model(flow, heat_flux))


def _two_phase_fits(model: Correlation, *fits: tuple[str, str, list[TwoPhaseFlow], Any]) -> Iterator[Any]:
    """Shipped fits, each for its own fluids, mass fluxes and heat fluxes."""
    for source, name, flows, heat_fluxes in fits:
        if name != model.name:
            fit, flux = correlations.get(model.kind, name), np.array(heat_fluxes)[:, None, None]
            yield source, [_mean(fit(flow, flux)) / _mean(model(flow, flux)) for flow in flows]


def _condensation(model: Correlation) -> Iterator[tuple[str, Any]]:
    yield "Longo's readings", [_longo_condensation(model, name) for name in HYDROCARBONS]
    wide = [_course(name, 303.15, fluxes, 0.0, channel=_STAND_IN) for name, fluxes in _USUAL_FLUXES.items()]
    fast = [_course("R134a", 303.15, (60, 90, 120), 0.0, channel=_STAND_IN)]
    yield from _two_phase_fits(
        model, ("Yan, Lio and Lin", "yan-lio-lin", fast, [1e4]), ("Shah", "shah", wide, [1e4])
    )


def _boiling(model: Correlation) -> Iterator[tuple[str, Any]]:
    slow = [_course(name, 283.15, (10, 20, 30), 0.2) for name in ("R134a", "propane")]
    fast = [_course("R410A", 283.15, (50, 125), 0.2, channel=_STAND_IN)]
    wide = [_course(name, 283.15, fluxes, 0.2, channel=_STAND_IN) for name, fluxes in _USUAL_FLUXES.items()]
    yield from _two_phase_fits(
        model,
        ("Longo's fit", "longo", slow, [5e3, 15e3]),
        ("Hsieh and Lin", "hsieh-lin", fast, [5e3, 15e3]),
        ("Amalfi", "amalfi", wide, [5e3, 15e3]),
    )
    flow, flux = _course("R134a", 283.15, (10, 25, 50), 0.2, channel=_STAND_IN), np.array([[3e3], [1e4]])
    liquid = flow.liquid
    huang = ht.h_boiling_Huang_Sheer(
        rhol=liquid.density,
        rhog=flow.vapour.density,
        mul=liquid.viscosity,
        kl=liquid.conductivity,
        Hvap=flow.latent_heat,
        sigma=flow.surface_tension,
        Cpl=liquid.heat_capacity,
        q=flux,
        Tsat=283.15,
    )
    yield "Huang", huang / _mean(model(flow, flux[..., None]))


def _two_phase_friction(model: Correlation) -> Iterator[tuple[str, Any]]:
    def over(gradient: Any, flow: TwoPhaseFlow) -> Any:
        return np.mean(gradient * np.ones(len(_SHARES)), axis=-1) / np.mean(model(flow), axis=-1)

    def velocity_heads(count: float, flow: TwoPhaseFlow) -> Any:
        return over(count / LONGO_PLATE.length * flow.mass_flux**2 / (2 * flow.homogeneous_density), flow)

    flow = _course("propane", 293.15, list(LONGO_PROPANE), 0.2)
    drops = np.array(list(LONGO_PROPANE.values()))[:, None]
    yield "Longo's propane", over(drops / LONGO_PLATE.length, flow)
    flows = [_course(name, 303.15, (6, 15, 28), 0.0) for name in HYDROCARBONS]
    yield "Longo's condensing hydrocarbons", [velocity_heads(1900.0, flow) for flow in flows]
    flows = [_course(name, 283.15, (10, 20, 30), 0.2) for name in ("R134a", "R410A")]
    yield "Longo's boiling HFCs", [velocity_heads(1490.0, flow) for flow in flows]
    for source, name, flow in (
        ("Hsieh and Lin", "hsieh-lin", _course("R410A", 283.15, (50, 125), 0.2, channel=_STAND_IN)),
        ("Amalfi", "amalfi", _course("R134a", 283.15, (10, 30, 60), 0.2, channel=_STAND_IN)),
    ):
        if not model.name.startswith(name):
            yield source, over(correlations.get(model.kind, name)(flow), flow)


_SOURCES: dict[tuple[str, str], Callable[[Correlation], Iterator[tuple[str, Any]]]] = {
    ("single_phase", HEAT_TRANSFER): _single_phase_heat_transfer,
    ("single_phase", FRICTION): _single_phase_friction,
    ("condensation", HEAT_TRANSFER): _condensation,
    ("boiling", HEAT_TRANSFER): _boiling,
    ("two_phase_friction", FRICTION): _two_phase_friction,
}
