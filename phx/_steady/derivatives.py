"""How the duty and the pressure drops answer to the inlets, on the grid of one solution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from phx._case import Case
from phx._case.inlet import FLOWS, SYMBOLS
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import Balances, Evaluation
from phx._model.parameters import Parameters, describe, is_batched
from phx._results.cells import CellResults
from phx._results.figures import heat_taken
from phx._results.rating import Rating
from phx._shared.arrays import FloatArray
from phx._shared.errors import Cause, InputError, SolveError, failure
from phx._shared.kinds import split_key
from phx._shared.sides import COLD, HOT, SIDES
from phx._shared.wording import advice
from phx._steady import continuation
from phx._steady.jacobian import blocks_of, jacobian
from phx._steady.rate import rate

FIGURES = ("duty", "hot.pressure_drop", "cold.pressure_drop")
_INLET = ("mass_flow", "pressure", "enthalpy")
INLETS = tuple(f"{side}.{key}" for side in SIDES for key in _INLET)

#: Steps are shares of each value. An enthalpy's zero is arbitrary, so its step is a share of this [J/kg].
ENTHALPY_SCALE = 1e5
#: The step along the tangent, far above rounding; and that between whole solutions, far above their error.
_TANGENT_STEP, _SECANT_STEP = 1e-6, 1e-3
#: The tangent is corrected until a round moves the enthalpies by less than this share, or so many times.
_SETTLED, _ROUNDS = 1e-3, 6


@dataclass(frozen=True, eq=False)
class Derivatives:
    """``derivatives["duty", "hot.mass_flow"]`` is one entry of the ``jacobian``. All values are SI."""

    #: The dotted names of the rows and of the columns.
    figures: tuple[str, ...]
    inputs: tuple[str, ...]
    #: The figures themselves.
    values: FloatArray
    jacobian: FloatArray
    #: At the point itself. Its grid is the one that was held.
    rating: Rating = field(repr=False)

    def __getitem__(self, names: tuple[str, str]) -> float:
        if not isinstance(names, tuple) or len(names) != 2:
            raise KeyError(f"expected a figure and an input, as in ['duty', 'hot.mass_flow']; got {names!r}")
        for name, known in zip(names, (self.figures, self.inputs), strict=True):
            if name not in known:
                raise KeyError(f"{name}: not one of {', '.join(known)}. {advice(str(name), known)}".strip())
        return float(self.jacobian[self.figures.index(names[0]), self.inputs.index(names[1])])


def derivatives(case: Case, also: Sequence[str] = ()) -> Derivatives:
    """The derivatives of the duty and both pressure drops by each inlet's mass flow, pressure and enthalpy.

    Each holds the other five fixed, and the grid on which `rate` ends, so no change of grid disturbs it.
    ``also`` names further keys, such as "plate.length". A case with stated results is completed first. For an
    inlet on a saturation line, they hold toward a higher pressure and a higher enthalpy.
    """
    keys = [".".join(split_key(key)) for key in ([also] if isinstance(also, str) else also)]
    rating = rate(case)
    for key in keys:
        _check_key(rating.case, key)
    local = rating._solution[0]
    found = slopes(local.balances, local.at, rating.case, keys)
    if found is None:
        text = "there are no derivatives: right beside this point the exchanger has no steady state"
        raise SolveError(failure(Cause.NOT_CONVERGED, text))
    count = len(FIGURES)
    return Derivatives(FIGURES, (*INLETS, *keys), responses(local)[0, :count], found[:count], rating)


def _check_key(case: Case, key: str) -> None:
    value, (table, _, name) = case.get(key), key.partition(".")
    if table in SIDES and name in (*FLOWS, *SYMBOLS):
        raise InputError.at(key, "an inlet varies by its mass flow, pressure and enthalpy; leave this out")
    if not is_batched(key):
        raise InputError.at(key, "expected a key that varies smoothly, such as plate.length")
    if not value:
        raise InputError.at(key, "it is zero or not given, which leaves no scale for a step; give it a value")


def responses(local: CellResults) -> FloatArray:
    """For each exchanger the `FIGURES`, and then the enthalpy flow [W] that each stream gains."""
    balances = local.balances
    change = local.at.states[:, local.grid.outlet] - balances.inlet_states
    gains = balances.mass_flow * change[..., ENTHALPY]
    return np.column_stack([-heat_taken(local, HOT), -change[..., PRESSURE], gains])


@np.errstate(all="ignore")
def slopes(balances: Balances, at: Evaluation, case: Case, keys: Sequence[str]) -> FloatArray | None:
    """The derivatives of the `responses` of one solved exchanger by its `INLETS` and these keys."""
    found = None if balances.physics.manifold else _tangents(balances, at, case, keys)
    found = _secants(balances, at, case, keys) if found is None else found
    return found if found is not None and np.isfinite(found).all() else None


def _tangents(balances: Balances, at: Evaluation, case: Case, keys: Sequence[str]) -> FloatArray | None:
    """All neighbours share the solution's Jacobian. Further rounds make up for the terms that it lacks."""
    points, steps = _neighbours(balances.parameters, case, keys, _TANGENT_STEP)
    batch = Balances(balances.physics, _stacked([balances.parameters, *points]), balances.grid)
    everywhere = np.ones((1, balances.grid.elements), bool)
    matrix = jacobian(balances, at, everywhere, np.zeros(1, bool)).repeat(batch.size, axis=0)
    states, guess = (
        at.states.repeat(batch.size, axis=0),
        np.tile(balances.overall_coefficients(at), batch.size),
    )
    for _ in range(_ROUNDS):
        moved = batch.evaluate(states, guess)
        right = (moved.residual[0] - moved.residual).reshape(batch.size, -1)
        step = blocks_of(batch.grid).pattern.solve(matrix, right).reshape(states.shape)
        states = states + step
        if np.abs(step[..., ENTHALPY]).max() < _SETTLED * np.abs((states - at.states)[..., ENTHALPY]).max():
            values = responses(CellResults(batch, replace(moved, states=states)))
            return (values[1:] - values[0]).T / steps
    return None


def _secants(balances: Balances, at: Evaluation, case: Case, keys: Sequence[str]) -> FloatArray | None:
    """Solve every neighbour in full: where the ports share out the flow, or a phase boundary floats."""
    (near, steps), (far, _) = (
        _neighbours(balances.parameters, case, keys, share) for share in (_SECANT_STEP, 2.0 * _SECANT_STEP)
    )
    batch = Balances(balances.physics, _stacked([*near, *far]), balances.grid)
    solved = continuation.solve(batch, at.states.repeat(batch.size, axis=0))
    if solved.failures:
        return None
    values = responses(CellResults(solved.balances, solved.balances.evaluate(solved.states)))
    first, second = np.split(values - responses(CellResults(balances, at)), 2)
    return (2.0 * first - 0.5 * second).T / steps


def _neighbours(
    base: Parameters, case: Case, keys: Sequence[str], share: float
) -> tuple[list[Parameters], FloatArray]:
    """The exchanger with each input raised in turn, and by how much."""
    points, steps = [], []
    for side in (HOT, COLD):
        for name in _INLET:
            value, sides = np.asarray(getattr(base.sides[side], name)).item(), list(base.sides)
            steps.append(share * (ENTHALPY_SCALE if name == "enthalpy" else value))
            sides[side] = sides[side]._replace(**{name: value + steps[-1]})
            points.append(base._replace(sides=(sides[HOT], sides[COLD])))
    own = describe(case)[1] if keys else base
    for key in keys:
        steps.append(share * case.get(key))
        points.append(_shifted(base, own, describe(case.replace({key: case.get(key) + steps[-1]}))[1]))
    return points, np.array(steps)


def _shifted(base: Any, before: Any, after: Any) -> Any:
    """``base`` with the change from ``before`` to ``after``, in every number of a nested tuple."""
    if isinstance(base, tuple):
        return tuple.__new__(type(base), map(_shifted, base, before, after))
    return base if base is None or after is None else base + np.nan_to_num(after - before)


def _stacked(records: Sequence[Any]) -> Any:
    """Batches of one as one batch. A number that all share stays one number."""
    first = records[0]
    if isinstance(first, tuple):
        return tuple.__new__(type(first), map(_stacked, zip(*records, strict=True)))
    if first is None or (not isinstance(first, np.ndarray) and all(each is first for each in records)):
        return first
    return np.concatenate([np.atleast_1d(each) for each in records])
