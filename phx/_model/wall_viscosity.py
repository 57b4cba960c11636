"""Martin's factor on a liquid's film coefficient, for its viscosity at the wall.

It is meant for liquids, so vapour and two phases are left alone. A wall above the boiling point counts as
saturated. Above the critical pressure the factor fades out from 90 % to 100 % of the critical temperature.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

import correlations
from media.internal.tables import Properties
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.films import PROPERTIES, STATE, Film
from phx._model.laws import FluidConstants, Laws
from phx._model.passages import Elements
from phx._shared.arrays import Column, FloatArray
from phx._shared.fused import fused
from phx._shared.sides import COLD, HOT

#: The factor fades out over this share of the critical temperature.
_CRITICAL_FADE = 0.1
#: The viscosity enters with the power 1/6, so the wall's temperature settles within so many rounds.
_ROUNDS = 3
#: The rows that hold each side's state at the wall: its properties, its enthalpy, and the bubble enthalpy.
_ENTHALPY, _BUBBLE = PROPERTIES.stop, PROPERTIES.stop + 1


def correct_coefficients(
    films: tuple[Film, Film], coefficients: FloatArray, guess: FloatArray, settle: Callable[[], None]
) -> None:
    """Apply the factor to ``coefficients``, in turns with ``settle``, which reads them and ``guess``.

    Each round takes one Newton step of the enthalpy at the wall, toward the temperature that it has by then.
    """
    hot, cold = films
    plain, walls = np.array([hot.coefficient, cold.coefficient]), np.empty((2, _BUBBLE + 1, len(guess)))
    for film, rows in zip(films, walls, strict=True):
        _start_in_stream(film, rows)
    pressures, properties = (hot.pressure, cold.pressure), walls[:, PROPERTIES]
    aim = np.empty((3, len(guess)))
    aim_at_wall = _aim.bind(hot.elements, hot.local, cold.local, walls, coefficients, out=aim)
    laws = hot.stream.laws, cold.stream.laws
    correct = _corrected.bind(*laws, hot.elements, hot.local, cold.local, walls, plain, out=coefficients)
    for _ in range(_ROUNDS):
        aim_at_wall()
        walls[:, _ENTHALPY], guess[:] = aim[:2], aim[2]
        hot.stream.table.fill(pressures[HOT], aim[HOT], properties[HOT])
        cold.stream.table.fill(pressures[COLD], aim[COLD], properties[COLD])
        correct()
        settle()


def _start_in_stream(film: Film, rows: FloatArray) -> None:
    """Fill the rows for a wall at the stream's own state."""
    rows[PROPERTIES], rows[_ENTHALPY] = film.local[PROPERTIES], film.enthalpy
    rows[_BUBBLE] = (film.phases if film.may_be_wet else film.stream.table.boundaries(film.pressure))[0]


def _toward(rows: FloatArray, wall: FloatArray, temperature: FloatArray) -> FloatArray:
    """The liquid's enthalpy at this temperature, by a step from the last at the ``wall``; else NaN."""
    last = Properties._make(wall[PROPERTIES])
    enthalpy = np.fmin(wall[_ENTHALPY] + (temperature - last.temperature) / last.dT_dh, wall[_BUBBLE] - 1.0)
    return np.where(rows[STATE][ENTHALPY] > wall[_BUBBLE], np.nan, enthalpy)


def _factor(laws: Laws, fluid: FluidConstants, rows: FloatArray, wall: FloatArray) -> FloatArray:
    local, state = Properties._make(rows[PROPERTIES]), rows[STATE]
    liquid: Column = float(not laws.gas_only)
    if laws.has_dome:
        fade = np.clip(
            (1.0 / _CRITICAL_FADE) * (1.0 - local.temperature / fluid.critical_temperature), 0.0, 1.0
        )
        liquid = np.where(state[PRESSURE] < fluid.top_of_dome, state[ENTHALPY] <= wall[_BUBBLE], fade)
    factor = correlations.wall_viscosity_factor(local.viscosity, Properties._make(wall[PROPERTIES]).viscosity)
    return np.where(liquid > 0.0, 1.0 + liquid * (factor - 1.0), 1.0)


@fused
def _aim(
    elements: Elements, hot: FloatArray, cold: FloatArray, walls: FloatArray, coefficients: FloatArray
) -> tuple[Column, ...]:
    """Each side's enthalpy at the wall, and the overall coefficient."""
    warmer, colder = (Properties._make(rows[PROPERTIES]).temperature for rows in (hot, cold))
    overall = elements.overall_coefficient(*coefficients)
    flux = (warmer - colder) * overall
    return (
        _toward(hot, walls[HOT], warmer - flux / coefficients[HOT]),
        _toward(cold, walls[COLD], colder + flux / coefficients[COLD]),
        overall,
    )


@fused
def _corrected(
    hot_laws: Laws,
    cold_laws: Laws,
    elements: Elements,
    hot: FloatArray,
    cold: FloatArray,
    walls: FloatArray,
    plain: FloatArray,
) -> tuple[FloatArray, ...]:
    return tuple(
        plain[side] * _factor(laws, elements.sides[side].duct.fluid, rows, walls[side])
        for side, laws, rows in ((HOT, hot_laws, hot), (COLD, cold_laws, cold))
    )


def wall_viscosity_factor(film: Film, wall_excess: FloatArray) -> FloatArray:
    """The factor, with the wall so many kelvin warmer than the stream."""
    wall, temperature = np.empty((_BUBBLE + 1, len(wall_excess))), film.properties.temperature + wall_excess
    _start_in_stream(film, wall)
    for _ in range(2):
        wall[_ENTHALPY] = _toward(film.local, wall, temperature)
        film.stream.table.fill(film.pressure, wall[_ENTHALPY], wall[PROPERTIES])
    return _factor(film.stream.laws, film.stream.constants, film.local, wall)
