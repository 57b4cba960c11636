"""What a duty asks of packs of one plate, worked out along ideal counterflow and without solving any."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phx._model.balances import Balances
from phx._model.grid import Layout, build_grid
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import FloatArray
from phx._steady.guess import try_duty

#: The steps of heat in which the streams are followed.
_STEPS = 12
_ONE_PASS = Layout((1, 1), (1, 1), True, (False, True), every_channel=False)


class Estimate(NamedTuple):
    """One entry for each pack. The last three have a row for each side."""

    #: The area that the duty takes [m²].
    area: FloatArray
    #: The friction [Pa/m] as a mean over that area, and where it is least.
    mean_gradient: FloatArray
    least_gradient: FloatArray
    greatest_density: FloatArray


@np.errstate(all="ignore")
def estimate(physics: Physics, parameters: Parameters, channels: FloatArray, duty: float) -> Estimate:
    """For one exchanger's plate and streams, with these channels per pass, indexed [side, pack].

    Both streams stay at their inlet pressures.
    """
    size = channels.shape[1]
    simple = replace(physics, layout=_ONE_PASS, upwind=False, gravity=False, acceleration=False)
    hot, cold = (
        side._replace(channels=own) for side, own in zip(parameters.sides, channels * 1.0, strict=True)
    )
    packs = parameters._replace(length_fraction=np.ones(size), sides=(hot, cold))
    trial = try_duty(
        Balances(simple, packs, build_grid(_ONE_PASS, _STEPS)), np.full(size, duty), np.ones(size)
    )
    area, first = np.bincount(trial.exchanger, trial.need), np.searchsorted(trial.exchanger, np.arange(size))
    films = [flow.film for flow in trial.segments.sides]
    return Estimate(
        area.astype(float),
        np.array([np.add.reduceat(film.friction_gradient * trial.need, first) / area for film in films]),
        np.array([np.minimum.reduceat(film.friction_gradient, first) for film in films]),
        np.array([np.maximum.reduceat(film.properties.density, first) for film in films]),
    )
