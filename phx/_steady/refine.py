"""Solve a batch on finer and finer grids until each result is accurate, and let through only sound ones."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phx._model.balances import Balances
from phx._model.grid import Grid, build_grid
from phx._model.limits import phase_change_possible
from phx._model.parameters import Parameters, Physics
from phx._results.cells import CellResults
from phx._results.checks import verdict
from phx._results.figures import Outlets, main_figures
from phx._results.warnings import RatingWarning, property_warnings, range_findings, warnings_by_exchanger
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.errors import Cause, Failure
from phx._shared.fused import Rows
from phx._steady import continuation as steady
from phx._steady.diagnosis import outside_range
from phx._steady.guess import zone_guess
from phx._steady.newton import TOLERANCE
from phx._steady.transfer import transfer
from phx._steady.warm import Guide

#: The first grids; the last of each is the coarsest that may give a result. Each further one has twice the
#: cells.
_ONE_PHASE_GRIDS = (6, 12)
_TWO_PHASE_GRIDS = (16, 32)
#: Where a phase boundary sticks at a node, these put the nodes elsewhere.
_OTHER_GRIDS = ((5, 10, 20, 40), (3, 7, 14, 28))
#: Up to so many cells, states that do not quite settle go on to the next grid instead.
_FINEST_ROUGH = 128
_MOST_CELLS = {False: 1024, True: 16_384}
_MOST_ELEMENTS = 250_000
#: Batches of about so many elements keep their arrays in the processor's cache. With two phases they are
#: larger, since each costs many small iterations for its last few exchangers.
_BATCH_ELEMENTS = {False: 8192, True: 16_384}
#: On a grid that only prepares and checks a finer one; by whether a stream may change phase.
_COARSE_TOLERANCE = {False: 5e-3, True: 5e-4}


class Rated(NamedTuple):
    """A solved batch whose ``chosen`` exchangers are final; ``number`` is their place in the first one."""

    number: IntArray
    chosen: BoolArray
    local: CellResults
    outlets: Outlets
    figures: Rows
    warnings: list[list[RatingWarning]]


class Failed(NamedTuple):
    number: int
    reason: Failure


class _Job(NamedTuple):
    number: IntArray
    parameters: Parameters
    #: From the solution on the last grid, if there is one: the states to start from, and those at the
    #: outlets.
    start: FloatArray | None = None
    coarse_outlets: FloatArray | None = None
    guide: Guide | None = None


def rate_batch(
    physics: Physics, parameters: Parameters, guide: Guide | None = None
) -> Iterator[Rated | Failed]:
    """The outcome for each exchanger, in no particular order. None depends on the others."""
    job = _Job(np.arange(parameters.size), parameters)
    changing = phase_change_possible(physics, parameters)
    for may_change_phase, chosen in ((False, ~changing), (True, changing)):
        grids: tuple[int, ...] = _TWO_PHASE_GRIDS if may_change_phase else _ONE_PHASE_GRIDS
        if physics.cells is not None:
            # A phase boundary crosses only about one cell in each iteration, so it is placed on coarse grids.
            coarser = (16, 64, 256) if may_change_phase else ()
            grids = (*(cells for cells in coarser if 2 * cells <= physics.cells), physics.cells)
        if not chosen.any():
            continue
        waiting = job if chosen.all() else take(job, chosen)
        if guide is not None:
            cold = []
            for outcome in _refine(physics, waiting._replace(guide=guide), grids, may_change_phase):
                if isinstance(outcome, Failed):
                    cold.append(outcome.number)
                else:
                    yield outcome
            if not cold:
                continue
            waiting = take(job, np.array(sorted(cold)))
        others = _OTHER_GRIDS if may_change_phase and physics.cells is None else ()
        for attempt, sequence in enumerate((grids, *others)):
            stuck = []
            for outcome in _refine(physics, waiting, sequence, may_change_phase):
                if (
                    attempt < len(others)
                    and isinstance(outcome, Failed)
                    and outcome.reason.cause is Cause.NOT_CONVERGED
                ):
                    stuck.append(outcome.number)
                else:
                    yield outcome
            if not stuck:
                break
            waiting = take(job, np.array(sorted(stuck)))


def _refine(
    physics: Physics, job: _Job, grids: tuple[int, ...], may_change_phase: bool
) -> Iterator[Rated | Failed]:
    grid = build_grid(physics.layout, grids[0])
    room = max(_BATCH_ELEMENTS[may_change_phase] // grid.elements, 1)
    if len(job.number) > room:
        for part in np.array_split(np.arange(len(job.number)), -(-len(job.number) // room)):
            yield from _refine(physics, take(job, part), grids, may_change_phase)
        return

    preliminary = len(grids) > 1
    balances = Balances(physics, job.parameters, grid)
    tolerance = _COARSE_TOLERANCE[may_change_phase] if preliminary else TOLERANCE
    grids = grids[1:] or (2 * grid.cells,)
    with np.errstate(all="ignore"):
        if job.guide is not None:
            solved = job.guide.solve(
                balances, job.number, tolerance, may_change_phase, build_grid(physics.layout, grids[0])
            )
        else:
            start = job.start
            if start is None:
                start = (
                    zone_guess(physics, job.parameters, grid)
                    if may_change_phase
                    else balances.uniform_states()
                )
            solved = steady.solve(balances, start, tolerance)
        balances, states, outlets, failures, at, hopeless, rough = solved
        if not preliminary:
            failures = outside_range(balances, states) | failures
    good = np.ones(balances.size, bool)
    good[list(failures)] = False
    if not (
        preliminary or (physics.cells is None and grid.cells <= _FINEST_ROUGH and _may_double(physics, grid))
    ):
        rough = {}
    final = hopeless if preliminary else failures.keys() - rough.keys()
    yield from (Failed(int(job.number[place]), failures[place]) for place in final)
    if rough:
        yield from _refine(physics, _from_rough(job, solved, grids[0]), grids, may_change_phase)
    if again := sorted(failures.keys() - final - rough.keys()):
        afresh = _Job(job.number, job.parameters)
        yield from _refine(physics, take(afresh, np.array(again)), grids, may_change_phase)
    if not good.any():
        return

    job = job._replace(parameters=balances.parameters)
    if failures:
        balances, states, at, job = balances.select(good), states[good], None, take(job, good)
        outlets = outlets[good]
    with np.errstate(all="ignore"):
        if at is None and not (preliminary and job.guide):
            at = balances.evaluate(states)
        outcomes, finer = (
            _judge(CellResults(balances, at), job) if at and not preliminary else ([], good[good])
        )
        if finer.any():
            start = (
                None if job.guide or not at else transfer(balances, at, build_grid(physics.layout, grids[0]))
            )
            job = job._replace(start=start, coarse_outlets=outlets)
    yield from outcomes
    if finer.any():
        yield from _refine(physics, job if finer.all() else take(job, finer), grids, may_change_phase)


def _may_double(physics: Physics, grid: Grid) -> bool:
    return 2 * grid.cells <= _MOST_CELLS[physics.upwind] and 2 * grid.elements <= _MOST_ELEMENTS


@np.errstate(all="ignore")
def _from_rough(job: _Job, solved: steady.Steady, cells: int) -> _Job:
    """On a grid that is too coarse for it, a phase boundary may swing between two cells for ever. Such states
    still start the next grid, but only the steadiest can vouch for its accuracy."""
    index, errors = np.array(list(solved.rough)), np.array(list(solved.rough.values()))
    part = solved.balances.select(index)
    start = transfer(part, part.evaluate(solved.states[index]), build_grid(part.grid.layout, cells))
    outlets = np.where(errors[:, None, None] < _COARSE_TOLERANCE[True], solved.outlets[index], np.inf)
    return _Job(job.number[index], part.parameters, start, outlets)


def _judge(local: CellResults, job: _Job) -> tuple[list[Rated | Failed], BoolArray]:
    """The results that are final, and the exchangers that need a finer grid."""
    physics, grid = local.physics, local.grid
    outlets = Outlets(local)
    found = main_figures(local, outlets)
    finer, faults, findings = verdict(local, found, outlets, job.coarse_outlets)
    if not _may_double(physics, grid):
        finer[:] = False

    chosen = ~finer
    outcomes: list[Rated | Failed] = [
        Failed(int(job.number[place]), reason) for place, reason in faults.items() if chosen[place]
    ]
    chosen[list(faults)] = False
    if chosen.any():
        estimates = property_warnings(physics, job.parameters.overall_coefficient is None)
        own = warnings_by_exchanger(
            range_findings(local, outlets.states, found["pinch"]) + findings, len(chosen)
        )
        warnings = [own.get(place, []) + estimates for place in np.flatnonzero(chosen).tolist()]
        outcomes.append(Rated(job.number[chosen], chosen, local, outlets, found, warnings))
    return outcomes, finer
