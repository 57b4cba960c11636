"""The film coefficients that depend on the heat flux: boiling and condensation, also at the wall."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from correlations import TwoPhaseFlow
from media.internal.tables import Properties
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._model.films import PROPERTIES, STATE, TEMPERATURES, Film, phase_change_law, saturated_flow
from phx._model.laws import Laws
from phx._model.means import typical_difference
from phx._model.parameters import Duct
from phx._model.passages import Elements
from phx._model.wall_change import SubcooledBoiling, WetWall
from phx._shared.arrays import BoolArray, Column, FloatArray, IntArray
from phx._shared.fused import fused, iterate
from phx._shared.sides import COLD, HOT

_FLUX_TOLERANCE = 1e-11
_FLUX_ITERATIONS = 60
#: The search for the heat flux starts from this resistance of a two-phase film [m² K/W], a typical one.
_FIRST_RESISTANCE = 3e-4
#: In the logarithm of the flux: the bracket's half width, the longest step, and the first slope, which lies
#: between 1 for a constant α and 1/3 for nucleate boiling.
_BRACKET, _LONGEST_STEP, _FIRST_SLOPE = 60.0, 4.0, 0.75
#: A wet wall's condensation is that of this quality, since some correlations fail at 1 (Thome's advice).
_WET_WALL_QUALITY = 0.99
#: A change of phase at the wall fades out over this share of the critical pressure.
_WALL_CHANGE_FADE = 0.05

#: The rows of `Film.at_wall`: the saturation temperature at start and end, the enthalpy halfway, and dT/dh
#: just inside the dome.
_SATURATION, _MIDDLE, _GLIDE = slice(2), 2, 3
#: Where a film's phase changes: in the stream, or at the wall alone.
_IN_STREAM, _AT_WALL = "stream", "wall"

#: A coefficient, for the heat flux and the resistance beyond the film.
_FluxLaw = Callable[[FloatArray, Column], FloatArray]


def find_wall_change(film: Film, other: Film, ends: FloatArray) -> None:
    """Mark where a stream has yet to condense or boil, and the other one lies beyond its saturation."""
    laws, table, line = film.stream.laws, film.stream.table, int(film.side == HOT)
    if not laws.has_dome or (
        film.side == HOT and other.temperature.min() > film.stream.constants.critical_temperature
    ):
        return
    rows, pressures = np.zeros((_GLIDE + 1, len(film.pressure))), ends[PRESSURE].ravel()
    table.fill(pressures, table.boundaries(pressures)[line], rows[_SATURATION].reshape(1, -1))
    reached = _reaches_saturation(film.side, film.phases, film.enthalpy, rows, other.temperature)
    if not len(places := reached[0].nonzero()[0]):
        return
    film.wall_places, film.at_wall = places, rows
    rows[_MIDDLE] = 0.5 * (ends[ENTHALPY, START] + ends[ENTHALPY, END])
    if film.side == HOT and laws.glide_resistance:
        bubble, dew = film.phases[:2, places]
        inside = dew - (1.0 - _WET_WALL_QUALITY) * (dew - bubble)
        rows[_GLIDE, places] = table.properties(film.pressure[places], inside).dT_dh


@fused
def _reaches_saturation(
    side: int, phases: FloatArray, enthalpy: FloatArray, at_wall: FloatArray, other: FloatArray
) -> tuple[FloatArray]:
    sign = 1.0 if side == HOT else -1.0
    reach = sign * (other - at_wall[_SATURATION])
    before = sign * (enthalpy - phases[int(side == HOT)]) >= 0.0
    return (before & (reach.min(axis=0) < 0.0) & np.isfinite(reach.sum(axis=0)),)


def on_wet_wall(flow: TwoPhaseFlow) -> TwoPhaseFlow:
    """The flow whose condensation a wet wall has."""
    return replace(flow, quality=_WET_WALL_QUALITY + 0.0 * flow.quality)


def flux_settler(films: tuple[Film, Film], coefficients: FloatArray, guess: FloatArray) -> Callable[[], None]:
    """A function that sets the coefficients of a change of phase to those at the flux which they let through.

    It replaces those of one phase in ``coefficients``, which has a row for each side. ``guess`` holds an
    overall coefficient to start from, or NaN.
    """
    hot, cold = films
    convection = np.empty_like(coefficients)
    calls = [
        _settled.bind(
            *(hot.stream.laws, hot_kind, hot.local, hot_kind and hot.phases, hot.at_wall),
            *(cold.stream.laws, cold_kind, cold.local, cold_kind and cold.phases, cold.at_wall),
            *(hot.elements, convection, guess),
            at=places,
            out=coefficients,
        )
        for hot_kind, cold_kind, places in _groups(hot, cold)
    ]

    def settle() -> None:
        convection[:] = coefficients
        for call in calls:
            call()

    return settle


def changes_phase(film: Film) -> dict[str | None, IntArray]:
    """The places whose coefficient depends on the heat flux, by where the phase changes."""
    kinds = {_IN_STREAM: film.wet if film.stream.has_film else None, _AT_WALL: film.wall_places}
    return {kind: places for kind, places in kinds.items() if places is not None}


def _groups(hot: Film, cold: Film) -> Iterator[tuple[str | None, str | None, IntArray]]:
    """The places that have the same two kinds of film, unless both are plain."""
    sides = changes_phase(hot), changes_phase(cold)
    if not (sides[HOT] and sides[COLD]):
        yield from ((kind, None, places) for kind, places in sides[HOT].items())
        yield from ((None, kind, places) for kind, places in sides[COLD].items())
        return
    numbers = np.zeros((2, len(hot.pressure)), np.intp)
    for row, kinds in zip(numbers, sides, strict=True):
        for number, places in enumerate(kinds.values(), start=1):
            row[places] = number
    for (first, hot_kind), (second, cold_kind) in product(*(enumerate([None, *kinds]) for kinds in sides)):
        if (first or second) and len(
            places := ((numbers[HOT] == first) & (numbers[COLD] == second)).nonzero()[0]
        ):
            yield hot_kind, cold_kind, places


class _Search(NamedTuple):
    """For the logarithm of the heat flux, with the excess and the coefficients of the last trial."""

    log_flux: Column
    low: Column
    high: Column
    last: Column = np.nan
    excess: Column = np.nan
    hot: Column = np.nan
    cold: Column = np.nan


@fused
def _settled(
    hot_laws: Laws,
    hot_kind: str | None,
    hot: FloatArray,
    hot_phases: FloatArray,
    hot_wall: FloatArray,
    cold_laws: Laws,
    cold_kind: str | None,
    cold: FloatArray,
    cold_phases: FloatArray,
    cold_wall: FloatArray,
    elements: Elements,
    convection: FloatArray,
    guess: FloatArray,
) -> list[FloatArray]:
    """Both coefficients at the root of ``q (R + 1/α_hot(q) + 1/α_cold(q)) = ΔT``, or NaN.

    There is one root. In logarithms the equation is nearly linear, and a secant iteration inside a bracket
    finds it.
    """
    differences, known = hot[TEMPERATURES] - cold[TEMPERATURES], elements.resistance
    laws: dict[int, _FluxLaw] = {}
    # The hot film comes last: a wet wall needs all other resistances.
    for side, own, kind, rows, phases, wall in (
        (COLD, cold_laws, cold_kind, cold, cold_phases, cold_wall),
        (HOT, hot_laws, hot_kind, hot, hot_phases, hot_wall),
    ):
        duct = elements.sides[side].duct
        if kind == _IN_STREAM:
            laws[side] = _stream_law(own, duct, rows, phases)
        elif kind == _AT_WALL:
            laws[side] = _wall_law(side, own, duct, rows, phases, wall, convection[side], differences)
        else:
            known = known + 1.0 / convection[side]
    target = np.log(typical_difference(differences))

    def step(now: _Search) -> tuple[_Search, BoolArray]:
        flux, total, found = np.exp(now.log_flux), known, list(convection)
        for side, law in laws.items():
            found[side] = law(flux, total)
            total = total + 1.0 / found[side]
        excess = now.log_flux + np.log(total) - target
        slope = np.where(np.isnan(now.last), _FIRST_SLOPE, (excess - now.excess) / (now.log_flux - now.last))
        low, high = (
            np.where(excess < 0.0, now.log_flux, now.low),
            np.where(excess > 0.0, now.log_flux, now.high),
        )
        proposal = now.log_flux - np.clip(excess / slope, -_LONGEST_STEP, _LONGEST_STEP)
        proposal = np.where((proposal > low) & (proposal < high), proposal, 0.5 * (low + high))
        unsettled = np.abs(excess) > _FLUX_TOLERANCE
        following = np.where(unsettled, proposal, now.log_flux)
        return _Search(following, low, high, now.log_flux, excess, *found), unsettled

    first = target + np.log(np.where(np.isnan(guess), 1.0 / (known + _FIRST_RESISTANCE), guess))
    last = iterate(step, _Search(first, first - _BRACKET, first + _BRACKET), _FLUX_ITERATIONS)
    failed = np.abs(last.excess) > 1e3 * _FLUX_TOLERANCE
    return [
        np.where(failed, np.nan, found) if side in laws else convection[side]
        for side, found in enumerate((last.hot, last.cold))
    ]


def _stream_law(laws: Laws, duct: Duct, rows: FloatArray, phases: FloatArray) -> _FluxLaw:
    flow = saturated_flow(laws, duct, rows[STATE][PRESSURE], phases)
    law = phase_change_law(laws, duct, flow, Properties._make(rows[PROPERTIES]).dT_dh)
    return lambda heat_flux, _: law(heat_flux)


def _wall_law(
    side: int,
    laws: Laws,
    duct: Duct,
    rows: FloatArray,
    phases: FloatArray,
    wall: FloatArray,
    convection: FloatArray,
    differences: FloatArray,
) -> _FluxLaw:
    flow = saturated_flow(laws, duct, rows[STATE][PRESSURE], phases)
    distance = (1.0 if side == HOT else -1.0) * (rows[TEMPERATURES] - wall[_SATURATION])
    margin = np.clip((1.0 - flow.reduced_pressure) / _WALL_CHANGE_FADE, 0.0, 1.0)
    shared = convection, np.maximum(distance, 0.0), differences, margin * margin * (3.0 - 2.0 * margin)
    if side == COLD:
        multiplier = duct.heat_transfer_multiplier * duct.two_phase_heat_transfer_multiplier
        return SubcooledBoiling(flow, *shared, multiplier).coefficient
    flow, superheat = on_wet_wall(flow), wall[_MIDDLE] - phases[1]
    law = phase_change_law(laws, duct, flow, wall[_GLIDE])
    return WetWall(flow, *shared, law, 1.0 + superheat / flow.latent_heat).coefficient
