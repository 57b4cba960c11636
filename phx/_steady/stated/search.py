"""Starting values: the members of a family whose duty the pack delivers, by an estimate or a coarse grid."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import HEAT_SIGN
from phx._model.heat_balance import Ends
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.errors import Cause, Failure, failure
from phx._shared.sides import COLD, HOT
from phx._steady.guess import flows_counter, ideal_pack, try_duty
from phx._steady.stated.batch import FLOW, INLET_ENTHALPY, INLET_PRESSURE, CoarseSolver, inputs_of
from phx._steady.stated.family import DROP, Family
from phx._steady.stated.roots import around, brackets, narrowed, nearest

#: The steps of heat in an estimate. A change of phase adds its own.
_STEPS = 4
#: The surplus of a duty at which the temperatures cross, less a unit for each kelvin by which they do.
_CROSSED = -30.0
#: The most rounds between the streams and their pressure drops, where those matter.
_ROUNDS = 5
#: A pressure drop matters if it is stated, or moves a temperature by this share of the inlets' difference.
_NOTABLE_DRIFT = 0.01
_NARROWING_STEPS, _ZOOMS, _ZOOM_POINTS = 9, 2, 9
_COARSE_TOLERANCE = 1e-4
#: Estimated drops, over the pressure: one that may use it up, and one that surely does.
_NEAR_LIMIT, _HOPELESS = 0.5, 3.0
_USED_UP = failure(Cause.PRESSURE_USED_UP, "the pressure drop uses up a stream's pressure; add channels")


class Performance(NamedTuple):
    """A pack's surplus and pressure drops at some members of a family."""

    #: Positive where it does more than the member's duty; NaN where that cannot be told.
    surplus: FloatArray
    inputs: FloatArray
    duty: FloatArray
    hydraulics: FloatArray
    #: The larger share of its inlet pressure that a stream would lose, and whether the drops matter.
    lost_share: FloatArray
    drop_matters: BoolArray
    #: Why a member has no solution, or None.
    reason: NDArray[Any]


Probe = Callable[[Family, FloatArray, FloatArray], Performance]


def _end_differences(family: Family, duty: FloatArray, ends: list[Ends]) -> tuple[FloatArray, FloatArray]:
    """The least difference of temperature at the pack's two ends, and that of the inlets."""
    (hot_in, hot_out), (cold_in, cold_out) = (
        (
            known.table.temperature(own.pressure, own.enthalpy),
            known.table.temperature(own.outlet_pressure, own.enthalpy + sign * duty / own.mass_flow),
        )
        for known, own, sign in zip(family.batch.job.sides, ends, HEAT_SIGN, strict=True)
    )
    if flows_counter(family.batch.physics.layout):
        return np.minimum(hot_in - cold_out, hot_out - cold_in), hot_in - cold_in
    return np.minimum(hot_in - cold_in, hot_out - cold_out), hot_in - cold_in


def _moved(old: FloatArray, new: FloatArray, share: float) -> BoolArray:
    return np.asarray((np.abs(new - old) > share * np.abs(new)).any(axis=(1, 2)))


def estimate(family: Family, parameter: FloatArray, hydraulics: FloatArray) -> Performance:
    """The area that each duty needs in pure counter or parallel flow, which takes no iteration."""
    duty, ends = family.member(parameter, hydraulics)
    physics, parameters, job = family.batch
    inputs, (least, widest) = inputs_of(ends), _end_differences(family, duty, ends)
    valid = (
        (duty > 0.0) & (inputs[..., FLOW] > 0.0).all(axis=1) & np.isfinite(least + inputs.sum(axis=(1, 2)))
    )
    surplus = np.where(valid, _CROSSED + np.minimum(least, 0.0), np.nan)
    drops, drift = np.full((len(duty), 2), np.nan), np.zeros(len(duty))
    # A flow that follows from its drop has to be corrected even while the temperatures cross.
    if len(chosen := np.flatnonzero(valid & ((least > 0.0) | bool(job.problem.flow_by_drop)))):
        parameters, own = take(parameters, chosen), inputs[chosen]
        hot, cold = (
            given._replace(
                mass_flow=own[:, side, FLOW],
                pressure=own[:, side, INLET_PRESSURE],
                enthalpy=own[:, side, INLET_ENTHALPY],
            )
            for side, given in enumerate(parameters.sides)
        )
        parameters = parameters._replace(sides=(hot, cold))
        passes = physics.layout.passes
        area = parameters.plate_area(plates=parameters.plates(physics.layout))
        lost = np.column_stack([each.pressure - each.outlet_pressure for each in ends])[chosen]
        segments, exchanger, need, differences = try_duty(
            ideal_pack(physics, parameters, _STEPS), duty[chosen], area, lost
        )
        need = np.abs(need) + 1e-12
        total = np.bincount(exchanger, need)
        crossed = (np.bincount(exchanger, differences.min(axis=0) <= 1e-4) > 0) | (least[chosen] <= 0.0)
        surplus[chosen] = np.where(crossed, surplus[chosen], -np.log(total))
        share, count = need / total[exchanger], np.bincount(exchanger)
        for side, flow in enumerate(segments.sides):
            drop = np.bincount(exchanger, flow.film.friction_gradient * share) * parameters.flow_length
            if parameters.port_area is not None:
                volume = np.bincount(exchanger, 1.0 / flow.film.properties.density) / count
                mass_flux = own[:, side, FLOW] / parameters.port_area
                drop += 0.5 * parameters.port_loss_coefficient * mass_flux**2 * volume
            drops[chosen, side] = passes[side] * drop
            slope = np.bincount(exchanger, np.abs(flow.film.properties.dT_dp)) / count
            drift[chosen] += slope * np.minimum(drops[chosen, side], own[:, side, INLET_PRESSURE])
    new = family.updated(hydraulics, ends, drops)
    is_stated = [
        bool(known.keys.outlet_pressure) or known.name in job.problem.flow_by_drop for known in job.sides
    ]
    lost_share = np.where(is_stated, 0.0, np.nan_to_num(drops / inputs[..., INLET_PRESSURE])).max(axis=1)
    matters = np.isfinite(drops[:, HOT]) & (
        any(is_stated) | (drift > _NOTABLE_DRIFT * widest) & (lost_share < 1.0)
    )
    return Performance(
        surplus,
        inputs,
        duty,
        new,
        lost_share,
        matters & _moved(hydraulics, new, 0.03),
        np.full(len(duty), None),
    )


def coarse_rating(family: Family, parameter: FloatArray, hydraulics: FloatArray) -> Performance:
    """The duty that the pack delivers at pass resolution on a coarse grid, beside each member's."""
    duty, ends = family.member(parameter, hydraulics)
    inputs, size = inputs_of(ends), len(duty)
    solver = CoarseSolver(family.batch.physics, size, every_channel=False)
    outlets = solver.outlets(
        np.arange(size), family.batch.with_inputs(inputs), _COARSE_TOLERANCE, checked=True
    )
    delivered = inputs[:, COLD, FLOW] * (outlets[:, COLD, ENTHALPY] - inputs[:, COLD, INLET_ENTHALPY])
    new = family.updated(hydraulics, ends, inputs[..., INLET_PRESSURE] - outlets[..., PRESSURE])
    reason = np.full(size, None)
    for place, why in solver.failures.items():
        reason[place] = why
    surplus = np.log(delivered / duty)
    job = family.batch.job
    stated = job.problem.flow_by_drop or any(known.keys.outlet_pressure for known in job.sides)
    feeds_back = bool(stated) or not all(known.keys.knows_pressure for known in job.sides)
    return Performance(
        surplus, inputs, duty, new, np.zeros(size), _moved(hydraulics, new, 1e-3) & feeds_back, reason
    )


def settled(probe: Probe, family: Family, parameter: FloatArray, hydraulics: FloatArray) -> Performance:
    """The performance, worked out again where the pressure drops change the streams."""
    performance = probe(family, parameter, hydraulics)
    for _ in range(_ROUNDS - 1):
        if len(again := np.flatnonzero(performance.drop_matters)):
            _put(
                performance,
                again,
                probe(take(family, again), parameter[again], performance.hydraulics[again]),
            )
    return performance


def _where_possible(
    probe: Probe, members: Family, parameter: FloatArray, estimated: Performance
) -> Performance:
    """The performance of the members not far beyond their pressure; failing to solve the rest is slow."""
    performance = estimated._replace(surplus=np.full(len(parameter), np.nan))
    near_limit = performance.lost_share > _NEAR_LIMIT
    if len(chosen := np.flatnonzero(performance.lost_share <= _HOPELESS)):
        _put(
            performance,
            chosen,
            settled(probe, take(members, chosen), parameter[chosen], performance.hydraulics[chosen]),
        )
    performance.reason[near_limit & np.isnan(performance.surplus) & ~performance.reason.astype(bool)] = (
        _USED_UP
    )
    return performance


def _put(performance: Performance, places: IntArray, new: Performance) -> None:
    for values, fresh in zip(performance, new, strict=True):
        values[places] = fresh


class Nearest(NamedTuple):
    """The member that comes nearest, of a family without a solution."""

    #: None if no member can be rated.
    inputs: FloatArray | None
    duty: float
    #: Whether it is the last of the range that was searched, or the last that has a solution; and why.
    ends_range: bool
    ends_solutions: bool
    reason: Failure | None


class Starts(NamedTuple):
    """An exchanger may have several; its mildest comes first."""

    exchanger: IntArray
    inputs: FloatArray
    duty: FloatArray


def search(probe: Probe, family: Family, count: int) -> tuple[Starts, dict[int, Nearest]]:
    """Scan each family at ``count`` members, and narrow down where the pack's surplus changes its sign."""
    rows, grid = np.arange(family.batch.size), family.grid(count)
    first, last = grid[:, 0], grid[:, -1]
    found: list[Starts] = []
    misses: dict[int, Nearest] = {}
    for _ in range(1 + _ZOOMS):
        members = take(family, rows.repeat(grid.shape[1]))
        performance = settled(estimate, members, grid.ravel(), members.hydraulics())
        if probe is not estimate:
            performance = _where_possible(probe, members, grid.ravel(), performance)
        surplus = performance.surplus.reshape(grid.shape)
        starts = _narrowed(probe, members, performance, grid, surplus)
        found.append(starts._replace(exchanger=rows[starts.exchanger]))
        left = np.setdiff1d(np.flatnonzero(np.isfinite(surplus).any(axis=1)), starts.exchanger)
        column = nearest(surplus)
        for place in (
            np.setdiff1d(np.arange(len(rows)), starts.exchanger).tolist() if probe is not estimate else ()
        ):
            row = take(performance, np.arange(grid.shape[1]) + place * grid.shape[1])
            at_end = grid[place, column[place]] in (first[rows[place]], last[rows[place]])
            misses[int(rows[place])] = _nearest(row, column[place], at_end)
        rows, grid = rows[left], around(grid[left], column[left], _ZOOM_POINTS)
        if not len(rows):
            break
    whole = Starts(*map(np.concatenate, zip(*found, strict=True)))
    misses = {row: miss for row, miss in misses.items() if row not in whole.exchanger}
    return take(whole, np.argsort(whole.exchanger, kind="stable")), misses


def _nearest(performance: Performance, best: int, ends_range: bool) -> Nearest:
    beside = range(max(best - 1, 0), min(best + 2, len(performance.surplus)))
    gaps = [place for place in beside if np.isnan(performance.surplus[place])]
    reason = next(filter(None, performance.reason if best in gaps else performance.reason[gaps]), None)
    inputs = None if best in gaps else performance.inputs[best]
    return Nearest(inputs, float(performance.duty[best]), ends_range, bool(gaps), reason)


def _narrowed(
    probe: Probe, members: Family, performance: Performance, grid: FloatArray, surplus: FloatArray
) -> Starts:
    found = brackets(grid, surplus)
    pair = (found.row * grid.shape[1] + found.column)[:, None] + np.arange(2)
    found = take(found, possible := performance.lost_share[pair].min(axis=1) < 1.0)
    pair = pair[possible]
    # The drops are carried along from the end at which the pack has area to spare.
    ample = pair[np.arange(len(pair)), found.values.argmax(axis=1)]
    families, hydraulics = take(members, ample), performance.hydraulics[ample]
    best = take(performance, pair[np.arange(len(pair)), nearest(found.values)])

    def surplus_at(which: IntArray, parameter: FloatArray) -> FloatArray:
        own = take(families, which)
        new = probe(own, parameter, hydraulics[which])
        if new.drop_matters.any():
            new = probe(own, parameter, new.hydraulics)
        hydraulics[which] = new.hydraulics
        # Beside a pinch, the last member before the temperatures cross is the best.
        kept = new.surplus > _CROSSED
        _put(best, which[kept], take(new, kept))
        return new.surplus

    narrowed(surplus_at, found, _NARROWING_STEPS, 3e-3 if probe is estimate else 3e-4, steep=-_CROSSED - 1.0)
    return take(Starts(found.row, best.inputs, best.duty), best.lost_share < 1.0)


def first_pressures(family: Family) -> Starts:
    """For a job whose heat balance closes alone: the inlets at which the stated outlet pressures remain."""
    size = family.batch.size
    performance = settled(estimate, family, np.zeros(size), family.hydraulics())
    inputs = performance.inputs
    for side, known in enumerate(family.batch.job.sides):
        if known.outlet_pressure is not None:
            inputs[:, side, INLET_PRESSURE] = known.outlet_pressure + performance.hydraulics[:, side, DROP]
    return Starts(np.arange(size), inputs, performance.duty)
