"""Whether a converged solution is accurate enough, and whether it may be returned at all."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.parameters import Parameters
from phx._results.cells import CellResults
from phx._results.figures import Outlets, heat_from_enthalpy, outlet_state
from phx._results.warnings import Finding
from phx._shared.arrays import BoolArray, Column, FloatArray
from phx._shared.errors import Cause, Failure, failure
from phx._shared.fused import Rows, fused
from phx._shared.sides import COLD, HOT

#: What the default grid is good for.
_DUTY_ACCURACY = 2e-4
_ENTROPY_ACCURACY = 5e-3
_PRESSURE_DROP_ACCURACY = 1e-2
#: A crossing of temperatures inside a cell that is larger than this [K] is a fault of the grid.
_OVERSHOOT = 1e-3
#: Safety factors: on the gap between the entropy's parts and total, and on the upwind scheme's last change.
_GAP_WEIGHT, _FIRST_ORDER_MARGIN = 2.5, 1.25
_MORE_CELLS = "Set model.cells higher."
#: Of several, the last is reported.
_FAULTS = {
    "open": "the energy balance does not close",
    "negative": "the end states show a negative entropy production: the grid is too coarse, or a fluid's "
    "enthalpy and entropy do not fit together",
    "crossed": "the temperatures cross inside a cell; set model.cells higher, or leave it out",
    "no_heat": "no heat flows from the hot side to the cold: the pressure drop takes away the temperature "
    "difference. Raise the hot inlet's temperature or pressure, or add channels",
    "no_state": "an outlet state lies outside its fluid's range",
}


class Verdict(NamedTuple):
    too_coarse: BoolArray
    #: Why a result must not be returned, by place in the batch.
    faults: dict[int, Failure]
    findings: list[Finding]


def verdict(local: CellResults, found: Rows, outlets: Outlets, coarse: FloatArray | None) -> Verdict:
    """``coarse`` holds the outlet states on a grid with half the cells, where that has a solution."""
    physics, before = local.physics, None if coarse is None else coarse.transpose(1, 2, 0)
    given = local.parameters, local.leaving, before, outlets.rows, found, local.sums, local.overshoot()
    checks = _checks(physics.upwind, physics.cells is None, *given)
    findings = []
    if np.count_nonzero(checks["doubtful"]):
        findings.append(
            _grid_finding("gap between the entropy's parts and total", checks["gap"], _ENTROPY_ACCURACY)
        )
        findings.append(_grid_finding("estimated error in duty", checks["duty"], _DUTY_ACCURACY))
        findings.append(
            _grid_finding("estimated error in entropy production", checks["entropy"], _ENTROPY_ACCURACY)
        )
    faults = {
        place: failure(Cause.UNPHYSICAL, reason)
        for name, reason in (_FAULTS.items() if np.count_nonzero(checks["faulty"]) else ())
        for place in checks[name].nonzero()[0].tolist()
    }
    return Verdict(checks["too_coarse"] > 0.0, faults, findings)


@fused
def _checks(
    upwind: bool,
    refines: bool,
    given: Parameters,
    leaving: FloatArray,
    coarse: FloatArray | None,
    outlets: FloatArray,
    found: Mapping[str, FloatArray],
    sums: Mapping[str, FloatArray],
    overshoot: Column,
) -> dict[str, Column]:
    """The grid's relative errors, which of the `_FAULTS` there are, and what follows from both."""
    production, reversible, hot, cold = found["entropy.production"], found["entropy.reversible"], *given.sides
    imbalance = np.abs(heat_from_enthalpy(cold, leaving[COLD], sums["cold.mechanical_power"]) - found["duty"])
    faults: dict[str, Any] = {
        "open": imbalance > 1e-8 * np.abs(found["duty"]) + 1e-9 * (hot.mass_flow + cold.mass_flow),
        "negative": production < -1e-7 * np.abs(reversible),
        "crossed": overshoot > _OVERSHOOT,
        "no_heat": ~(found["duty"] > 0.0),
        "no_state": np.isnan(production),
    }
    # Entropy production is a difference of flows, and cannot be known to better than their rounding.
    scale = np.abs(production) + 1e-6 * np.abs(reversible)
    parts = found["entropy.conduction"] + found["entropy.dissipation"] + found["entropy.mixing"]
    gap = np.abs(parts - production) / scale
    errors: Any = [np.inf if refines else 0.0] * 3
    if refines and coarse is not None:
        errors = _last_changes(
            given, leaving, (leaving - coarse) * (_FIRST_ORDER_MARGIN if upwind else 1.0), outlets
        )
        errors[0], errors[1] = errors[0] / np.abs(found["duty"]), errors[1] / scale
    duty, entropy, drop = errors
    inaccurate = (gap > _ENTROPY_ACCURACY) | (duty > _DUTY_ACCURACY) | (entropy > _ENTROPY_ACCURACY)
    too_coarse = (
        inaccurate
        | faults["crossed"]
        | (drop > _PRESSURE_DROP_ACCURACY)
        | (_GAP_WEIGHT * gap > _ENTROPY_ACCURACY)
    )
    return faults | {
        "faulty": sum(faults.values()),
        "gap": gap,
        "duty": duty,
        "entropy": entropy,
        "doubtful": inaccurate,
        "too_coarse": too_coarse & refines,
    }


def _grid_finding(quantity: str, share: FloatArray, allowed: float) -> Finding:
    return Finding(
        None, "grid", quantity, 0.0, 100 * share, 0.0, 100 * allowed, "%", _MORE_CELLS, "grid", "model.cells"
    )


def _last_changes(
    given: Parameters, leaving: FloatArray, change: FloatArray, outlets: FloatArray
) -> list[Column]:
    """What halving the cells changed: the duty [W], the entropy production [W/K], a pressure drop (relative).

    A second-order scheme has a third of that as its error, a first-order scheme all of it.
    """
    entropy: Column = 0.0
    drop: Column = 0.0
    for side, (inlet, outlet) in enumerate(zip(given.sides, map(outlet_state, outlets), strict=True)):
        entropy += inlet.mass_flow * (change[side, ENTHALPY] - change[side, PRESSURE] / outlet.rho) / outlet.T
        whole = np.maximum(np.abs(inlet.pressure - leaving[side, PRESSURE]), 1e-4 * inlet.pressure)
        drop = np.maximum(drop, np.abs(change[side, PRESSURE]) / whole)
    return [np.abs(given.sides[HOT].mass_flow * change[HOT, ENTHALPY]), np.abs(entropy), drop]
