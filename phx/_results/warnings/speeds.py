"""Flows that are too fast for the ports, or for a model that knows no choking."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from media import State
from phx._results.cells import CellResults
from phx._results.warnings.finding import Finding
from phx._shared.arrays import any_outside
from phx._shared.sides import SIDES

#: Limits of our own for a port [m/s], after usual practice. A dense gas or a wet mixture is held to the
#: velocity head [Pa] that water has at its limit.
_LIQUID_SPEED, _VAPOUR_SPEED = 6.0, 50.0
_HEAD = 0.5 * 1000.0 * _LIQUID_SPEED**2
#: Above the first density [kg/m³] a stream counts as a liquid; below the second, speed binds before head.
LIQUID_DENSITY, _THIN = 400.0, 2.0 * _HEAD / _VAPOUR_SPEED**2
#: The Mach number up to which a flow counts as incompressible, and a speed [m/s] that is below it in any gas.
_MACH, _SLOW = 0.3, 20.0
_PORT_HINT = (
    "Expect erosion, noise and an uneven flow among the channels. "
    "Raise plate.port_diameter, or share the flow among several units."
)
_CHOKING = "The model knows no choking; near 1 this flow cannot pass. Use more channels or wider ports."


def port_speed_limit(density: float) -> float:
    """The speed [m/s] above which a port is warned of."""
    return _LIQUID_SPEED if density > LIQUID_DENSITY else min(_VAPOUR_SPEED, (2.0 * _HEAD / density) ** 0.5)


def speed_findings(local: CellResults, side: int, outlet: State) -> Iterator[Finding]:
    if local.balances.parameters.port_area is not None:
        yield from _ports(local, side, outlet)
    medium = local.physics.streams[side].medium
    if medium.saturation_pressure_range is not None or medium._gas_only:
        yield from _mach(local, side, outlet)


def _ports(local: CellResults, side: int, outlet: State) -> Iterator[Finding]:
    given = local.balances.parameters
    assert given.port_area is not None
    density = np.minimum(given.sides[side].density, outlet.rho)
    speed = given.sides[side].mass_flow / given.port_area / density
    head = 0.5 * density * speed**2
    if not np.count_nonzero(speed > min(_LIQUID_SPEED, _VAPOUR_SPEED)):
        return
    liquid, thin = density > LIQUID_DENSITY, density < _THIN
    for applies, values, limit, quantity, dimension, what in (
        (liquid, speed, _LIQUID_SPEED, "port velocity", "velocity", " for a liquid"),
        (thin, speed, _VAPOUR_SPEED, "port velocity", "velocity", " for a gas or a vapour"),
        (~liquid & ~thin, head, _HEAD, "port velocity head", "pressure_difference", ""),
    ):
        yield Finding(
            SIDES[side],
            f"ports{what}",
            quantity,
            0.0,
            np.where(applies, values, np.nan),
            0.0,
            limit,
            dimension,
            _PORT_HINT,
            "port",
            "plate.port_diameter",
            f"the {{quantity}} is {{value}}; up to {{limit}} is usual{what}.",
        )


def _mach(local: CellResults, side: int, outlet: State) -> Iterator[Finding]:
    given = local.balances.parameters
    narrowest = given.flow_area(side)
    if given.port_area is not None:
        narrowest = np.minimum(narrowest, given.port_area)
    speed = given.sides[side].mass_flow / narrowest / outlet.rho
    if any_outside(speed, 0.0, _SLOW):
        state = local.physics.streams[side].table.properties(outlet.p, outlet.h)
        fast = (speed > _SLOW) & ~(outlet.x < 0.1)
        mach = np.where(fast, speed * np.sqrt(state.drho_dp + state.drho_dh / state.density), 0.0)
        yield Finding(
            SIDES[side], "friction and port loss", "Mach number", 0.0, mach, 0.0, _MACH, "", _CHOKING
        )
