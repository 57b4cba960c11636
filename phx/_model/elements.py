"""Heat flow and pressure drops of each wall element, from the states of both streams at its two ends.

An element is cut into *segments* wherever either stream crosses a saturation line. In a segment the
temperature difference is taken to decay exponentially, at the rate that the two capacity rates give. That is
exact for constant properties, of second order otherwise, and free of overshoot however large the element is.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from correlations import GRAVITY
from media.internal.tables import Properties
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._model.cuts import MOST_SEGMENTS, Demand, cut_states, find_cuts, share_area
from phx._model.films import (
    COEFFICIENT,
    FRICTION,
    PROPERTIES,
    SLOPE,
    TEMPERATURES,
    VALUES,
    Film,
    dry_values,
    momentum_volume,
    slip_density,
)
from phx._model.heat_flux import changes_phase, find_wall_change, flux_settler
from phx._model.laws import Laws
from phx._model.means import fitted_weight
from phx._model.parameters import Physics
from phx._model.passages import Elements
from phx._model.wall_viscosity import correct_coefficients
from phx._shared.arrays import BoolArray, Column, FloatArray, IntArray
from phx._shared.cached import cached_property
from phx._shared.fused import Packed, fused, pack
from phx._shared.sides import COLD, HOT

#: A cell between two walls does not tell how much heat passes each, only how it divides among the segments.
#: Their needs are scaled up by this factor, so that they share all the area, and none is left over.
_AMPLE = 1e6
#: Nor does it tell where one wall is pinched. So this share of the change in temperature difference counts
#: as drift, which keeps the shares smooth, and vanishes as the cells shrink.
_BLUR = 1 / 6
#: Keeps some area for a segment that is too thin to show a change of enthalpy [W].
_LEAST_HEAT = 1e-30


class Exchange(NamedTuple):
    """What passes in each segment."""

    heat: FloatArray
    hot_pressure_drop: FloatArray
    cold_pressure_drop: FloatArray
    overall_coefficient: FloatArray
    conductance: FloatArray
    exponent: FloatArray
    #: A stream's mean temperature lies this far from that at the start to that at the end.
    hot_weight: FloatArray
    cold_weight: FloatArray


#: The rows of an `Exchange` that enter the balances, and each side's rows.
BALANCED = slice(3)
HEAT, _DROPS, _WEIGHTS = (
    Exchange._fields.index(name) for name in ("heat", "hot_pressure_drop", "hot_weight")
)


class Flow:
    """The stream on one side of each segment."""

    def __init__(self, film: Film, exchange: FloatArray) -> None:
        self.film, self.temperature = film, film.temperature
        #: dT/dh at constant pressure, over the whole segment.
        self.slope = film.values[SLOPE]
        self.weight, self.pressure_drop = exchange[_WEIGHTS + film.side], exchange[_DROPS + film.side]
        #: The part of the pressure drop that is dissipated [Pa], and the gain in potential and kinetic energy
        #: [J/kg].
        self.pressure_loss: FloatArray = self.pressure_drop
        self.work: Column = 0.0

    @property
    def mean_temperature(self) -> FloatArray:
        return mean_temperature(self.temperature, self.weight)


class Segments:
    """The elements, evaluated. ``owner`` is each segment's element, or None if none was cut."""

    def __init__(
        self,
        owner: IntArray | None,
        ends: FloatArray,
        films: tuple[Film, Film],
        fraction: Column,
        rows: FloatArray,
    ) -> None:
        self.owner, self.ends, self.films = owner, ends, films
        #: Of the element's area.
        self.fraction = fraction
        #: Those of an `Exchange`.
        self.rows = rows

    @cached_property
    def sides(self) -> tuple[Flow, Flow]:
        return Flow(self.films[HOT], self.rows), Flow(self.films[COLD], self.rows)

    @cached_property
    def _exchange(self) -> Exchange:
        return Exchange._make(self.rows)

    @property
    def elements(self) -> Elements:
        return self.films[HOT].elements.record

    @property
    def heat(self) -> FloatArray:
        return self.rows[HEAT]

    @property
    def overall_coefficient(self) -> FloatArray:
        return self._exchange.overall_coefficient

    @property
    def conductance(self) -> FloatArray:
        return self._exchange.conductance

    @property
    def exponent(self) -> FloatArray:
        return self._exchange.exponent

    @cached_property
    def first(self) -> IntArray | None:
        """Each element's first segment."""
        return None if self.owner is None else self.owner.searchsorted(np.arange(self.owner.item(-1) + 1))

    def total(self, values: Any) -> FloatArray:
        """Sum over the segments of each element, along the last axis."""
        return values if self.first is None else np.add.reduceat(values, self.first, axis=-1)

    def with_two_phases(self, at_wall: bool = False) -> BoolArray:
        """Which elements hold two phases on either side or reach a saturation line, be it ``at_wall``."""
        marked = np.zeros(self.rows.shape[1], bool)
        for film in self.films:
            if film.wet is not None:
                marked[film.wet] = True
            if at_wall and film.wall_places is not None:
                marked[film.wall_places] = True
        return marked if self.owner is None else np.bincount(self.owner, marked + 1.0) > 1.0


def mean_temperature(ends: FloatArray, weight: Column) -> FloatArray:
    return ends[START] + weight * (ends[END] - ends[START])


def wall_heat(conductance: Column, hot: FloatArray, cold: FloatArray) -> FloatArray:
    """Q = k A (T_hot − T_cold) [W] through a wall that stores nothing (Thorade 2014, eq. 2.26 and 3.14)."""
    return conductance * (hot - cold)


def evaluate(
    physics: Physics, elements: Elements | Packed[Elements], ends: FloatArray, guess: FloatArray | None = None
) -> Segments:
    """Heat flow and pressure drops. ``guess`` is an overall coefficient for each element, to save time."""
    packed, whole = pack(elements), ends
    may_be_wet, lines = _saturation_lines(physics, ends)
    owner, width, ends = (None, None, ends) if lines is None else _cut(ends, lines)
    if owner is not None:
        packed, guess = packed.take(owner), None if guess is None else guess[owner]

    hot, cold = films = (
        Film(physics.streams[HOT], HOT, packed, ends[HOT], may_be_wet[HOT], physics.upwind),
        Film(physics.streams[COLD], COLD, packed, ends[COLD], may_be_wet[COLD], physics.upwind),
    )
    if lines is None and not (physics.upwind or physics.wall_viscosity or physics.subcooled_boiling):
        laws = hot.stream.laws, cold.stream.laws
        rows = _dry_exchange(*laws, physics.shared_cells, packed, ends, hot.local, cold.local)
        hot.values, cold.values = rows[-2 * VALUES : -VALUES], rows[-VALUES:]
        return _with_momentum(physics, Segments(None, ends, films, 1.0, rows[: -2 * VALUES]))

    hot.apply_laws(ends[HOT])
    cold.apply_laws(ends[COLD])
    if physics.upwind:
        for film in films:
            _hold_outlet_temperature(film, whole[film.side], owner)
    if (
        physics.wet_wall
        and lines is not None
        and hot.may_be_wet
        and (whole[HOT, ENTHALPY] >= lines[HOT, 1]).any()
    ):
        find_wall_change(hot, cold, ends[HOT])
    if physics.subcooled_boiling:
        find_wall_change(cold, hot, ends[COLD])
    if physics.wall_viscosity or changes_phase(hot) or changes_phase(cold):
        _settle_coefficients(physics, films, guess)

    both = hot.local, cold.local, hot.values, cold.values
    fraction: Column = 1.0
    if owner is not None and width is not None:
        demand, fraction = (
            Demand._make(_demand(physics.shared_cells, packed, ends, *both)),
            np.empty(len(owner)),
        )
        if physics.upwind:
            fraction = width / demand.overall / np.bincount(owner, width / demand.overall)[owner]
        else:
            share_area(owner, width, hot.temperature, cold.temperature, *demand, fraction)
    rows = _exchange(physics.upwind, physics.shared_cells, packed, fraction, *both)
    return _with_momentum(physics, Segments(owner, ends, films, fraction, rows))


def _with_momentum(physics: Physics, segments: Segments) -> Segments:
    if physics.gravity or physics.acceleration:
        for flow in segments.sides:
            _add_momentum(physics, flow, segments.ends[flow.film.side], segments.fraction)
    return segments


def _saturation_lines(physics: Physics, ends: FloatArray) -> tuple[list[bool], FloatArray | None]:
    """Which sides are more than liquid; and if any is, the lines as `find_cuts` takes them."""
    beyond_liquid, lines = [False, False], None
    for side, stream in enumerate(physics.streams):
        if not stream.table.is_subcooled(ends[side]):
            if lines is None:
                lines = np.empty(ends.shape)
                lines[1 - side] = np.nan
            beyond_liquid[side] = True
            lines[side] = stream.table.boundaries(ends[side, PRESSURE].ravel()).reshape(2, 2, -1)
    return beyond_liquid, lines


def _cut(ends: FloatArray, lines: FloatArray) -> tuple[IntArray | None, FloatArray | None, FloatArray]:
    """Each segment's element, its share of that element's change of state, and its end states."""
    most = MOST_SEGMENTS * ends.shape[-1]
    owner, edges = np.empty(most, np.intp), np.empty((2, most))
    if (count := find_cuts(ends, lines, owner, edges)) == ends.shape[-1]:
        return None, None, ends
    owner, pieces = owner[:count].copy(), np.empty((2, 2, 2, count))
    cut_states(ends, owner, edges, pieces)
    return owner, edges[END, :count] - edges[START, :count], pieces


def _hold_outlet_temperature(film: Film, whole: FloatArray, owner: IntArray | None) -> None:
    """Upwind: the whole cell is at the temperature with which the stream leaves it."""
    both = film.temperature
    if owner is not None:
        both = film.stream.table.temperature(whole[PRESSURE].ravel(), whole[ENTHALPY].ravel())
        both = both.reshape(2, -1)[:, owner]
    film.temperature[:] = mean_temperature(both, 0.5 + 0.5 * film.elements.record.sides[film.side].sense)


def _settle_coefficients(physics: Physics, films: tuple[Film, Film], guess: FloatArray | None) -> None:
    """Complete the film coefficients that depend on the heat flux or on the wall's temperature."""
    hot, cold = films
    coefficients = np.array([hot.coefficient, cold.coefficient])
    guess = np.full(coefficients.shape[1], np.nan) if guess is None else guess.copy()
    settle = flux_settler(films, coefficients, guess)
    settle()
    if physics.wall_viscosity:
        correct_coefficients(films, coefficients, guess, settle)
    hot.values[COEFFICIENT], cold.values[COEFFICIENT] = coefficients[HOT], coefficients[COLD]


@fused
def _demand(
    shared_cells: bool,
    elements: Elements,
    ends: FloatArray,
    hot: FloatArray,
    cold: FloatArray,
    hot_film: FloatArray,
    cold_film: FloatArray,
) -> tuple[Column, ...]:
    """The rows of a `Demand`."""
    overall = elements.overall_coefficient(hot_film[COEFFICIENT], cold_film[COEFFICIENT])
    changes = np.abs(ends[:, :, END] - ends[:, :, START])
    heat = 0.5 * sum(
        passage.mass_flow * changes[side, ENTHALPY] for side, passage in enumerate(elements.sides)
    )
    drift = sum(
        np.abs(Properties._make(rows[PROPERTIES]).dT_dp) * changes[side, PRESSURE]
        for side, rows in enumerate((hot, cold))
    )
    if shared_cells:
        differences = hot[TEMPERATURES] - cold[TEMPERATURES]
        heat, drift = _AMPLE * heat, drift + _BLUR * np.abs(differences[END] - differences[START])
    return overall * elements.area, overall, heat + _LEAST_HEAT, drift, elements.sides[COLD].sense


@fused
def _exchange(
    upwind: bool,
    shared_cells: bool,
    elements: Elements,
    fraction: Column,
    hot: FloatArray,
    cold: FloatArray,
    hot_film: FloatArray,
    cold_film: FloatArray,
) -> tuple[Column, ...]:
    """The rows of an `Exchange`, from each film's ``local`` and its ``values``."""
    overall = elements.overall_coefficient(hot_film[COEFFICIENT], cold_film[COEFFICIENT])
    conductance, cold_sense = overall * (fraction * elements.area), elements.sides[COLD].sense
    hot_ntu = conductance * hot_film[SLOPE] / elements.sides[HOT].mass_flow
    cold_ntu = conductance * cold_film[SLOPE] / elements.sides[COLD].mass_flow
    exponent = hot_ntu + cold_sense * cold_ntu
    weights: list[Column] = [fitted_weight(exponent)] * 2
    if upwind:
        weights = [0.5 + 0.5 * passage.sense for passage in elements.sides]
    elif shared_cells:
        weights = [
            _without_overshoot(weights[HOT], hot_ntu, 1.0),
            _without_overshoot(weights[COLD], cold_ntu, cold_sense),
        ]
    heat = wall_heat(
        conductance,
        mean_temperature(hot[TEMPERATURES], weights[HOT]),
        mean_temperature(cold[TEMPERATURES], weights[COLD]),
    )
    drops = (film[FRICTION] * (fraction * elements.length) for film in (hot_film, cold_film))
    return heat, *drops, overall, conductance, exponent, *weights


@fused
def _dry_exchange(
    hot_laws: Laws,
    cold_laws: Laws,
    shared_cells: bool,
    elements: Elements,
    ends: FloatArray,
    hot: FloatArray,
    cold: FloatArray,
) -> tuple[Column, ...]:
    """Where nothing comes between them, all steps in one call: the `Exchange`, then each film's values."""
    hot_film = dry_values.plain(hot_laws, HOT, elements, ends[HOT], hot)
    cold_film = dry_values.plain(cold_laws, COLD, elements, ends[COLD], cold)
    return (
        *_exchange.plain(False, shared_cells, elements, 1.0, hot, cold, hot_film, cold_film),
        *hot_film,
        *cold_film,
    )


def _without_overshoot(weight: Column, ntu: FloatArray, sense: Column) -> FloatArray:
    """Move the weight toward the outlet until a warmer inlet cannot give a colder outlet.

    A cell between two walls needs this above an NTU of about 2, as the fit knows of one wall only.
    """
    least = 0.5 - 1.0 / np.maximum(ntu, 1.0)
    return 0.5 + sense * np.maximum(sense * (weight - 0.5), least)


def _add_momentum(physics: Physics, flow: Flow, ends: FloatArray, fraction: Column) -> None:
    """The terms of the momentum balance (eq. 3.10) beside friction: static head and acceleration."""
    stream, passage = flow.film.stream, flow.film.elements.record.sides[flow.film.side]
    density, flow.pressure_loss = flow.film.properties.density, flow.pressure_drop.copy()
    if physics.gravity:
        # Vapour that slips past rising liquid dissipates. Downward, the same models would recover more
        # pressure than the second law allows, so the homogeneous density applies.
        lift = GRAVITY * fraction * passage.rise
        flow.pressure_loss += np.maximum((slip_density(flow.film) - density) * lift, 0.0)
        flow.pressure_drop[:] = flow.pressure_loss + density * lift
        flow.work = lift + np.zeros_like(density)
    if physics.acceleration:
        start, end = (
            momentum_volume(stream, passage.duct, ends[PRESSURE, at], ends[ENTHALPY, at])
            for at in (START, END)
        )
        thrust = passage.sense * passage.duct.mass_flux**2 * (end - start)
        flow.pressure_drop += thrust
        flow.work = flow.work + thrust / density
