"""Follow the steady state while the plates grow from nothing, to their full length or to where it ends.

Each point of the path is predicted along the tangent and corrected roughly. Where a pressure falls fast, that
pressure is held and the length is the unknown, so the corrections converge right up to the longest plates
that have a solution, and beyond a flow that chokes. The tangent then tells how little length is left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import Balances, Evaluation
from phx._model.grid import Grid
from phx._model.limits import enthalpy_spans
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.errors import Failure
from phx._shared.sides import COLD, HOT
from phx._steady.diagnosis import pressure_used_up, why_no_value, why_used_up
from phx._steady.guess import first_guess
from phx._steady.jacobian import blocks_of, jacobian
from phx._steady.newton import LEAST_PRESSURE, newton, relative_error
from phx._steady.transfer import transfer

#: The share of the length at which the first tangent is taken, and the step of the derivative by the length.
_SHORT, _LENGTH_STEP = 1e-6, 1e-5
#: A point is on the path below this error. It gets so many corrections, and the whole path so many steps.
_ON_PATH, _CORRECTIONS, _STEPS = 0.05, 5, 60
#: A correction of one stride counts as this error, where that is the lesser.
_STEP_WEIGHT = 0.4
#: The first plates lose about this share of a pressure, which a gas survives; found in so many iterations.
_FIRST_LOSS, _FIRST_ITERATIONS = 0.35, 12
#: A full stride takes this share of the pressure that is left, or this share of an enthalpy's span.
_PRESSURE_STRIDE, _ENTHALPY_STRIDE = 0.75, 0.6
#: The stride grows after a point that needed little correction, and shrinks after one that was not found.
_GROWTH, _SHRINKAGE, _LEAST_STRIDE = 2.0, 0.35, 2e-3
#: A step of this share of a full stride is too short to be wrong by much.
_SURE_STRIDE = 0.04
#: A pressure is held once it falls by this many per cent for each per cent of length.
_SENSITIVE = 0.5
#: Above these Mach numbers at an inlet, acceleration matters even to the first tangent; and a gas chokes with
#: more than a third of its pressure left, so well before that tangent has used all of it.
_FAST, _CHOKING = 0.3, 0.55
#: From this one on, it chokes within a small part of one hydraulic diameter.
_SONIC = 0.9
#: Below this share of its inlet pressure a stream does not recover, not even by condensing. It is then taken
#: to last at most so many times as far as the tangent says.
_COLLAPSED, _MARGIN = 0.12, 2.0


class Path(NamedTuple):
    #: The last point of each exchanger. Where it has ``arrived``, that is close to a solution at full length.
    states: FloatArray
    length: FloatArray
    arrived: BoolArray
    #: Why a path ends short of the full length, by place in the batch; and a bound on the share that it has.
    failures: dict[int, Failure]
    longest: FloatArray


class _Point(NamedTuple):
    states: FloatArray
    length: FloatArray
    #: The derivative of the states by the length.
    tangent: FloatArray


class _Walk:
    """The exchangers of a batch, each at its own point. Methods act on those in ``index``."""

    def __init__(self, balances: Balances, enough: float) -> None:
        self.balances, self.enough, size = balances, enough, balances.size
        self.inlets = inlets = balances.uniform_states()
        spans = enthalpy_spans(balances.physics, balances.parameters)
        self.spans = 1.0 + spans.take(balances.grid.node_side, axis=1)
        #: A stream that enters fast chokes early: it can lose only about this share of its pressure.
        self.mach = _inlet_mach(balances)
        self.leeway = 1.0 - self.mach.take(balances.grid.node_side, axis=1)
        #: The last point on the path, and the one that is being corrected.
        self.last = _Point(inlets.copy(), np.zeros(size), np.zeros(inlets.shape))
        self.states, self.length = inlets.copy(), np.full(size, _SHORT)
        #: Each node's pressure stays above this; and whether that is because the flow chokes.
        self.floor, self.chokes = LEAST_PRESSURE * inlets[..., PRESSURE], np.zeros(size, bool)
        self.stride, self.corrections = np.ones(size), np.zeros(size, np.intp)
        self.going, self.retreated = np.ones(size, bool), np.zeros(size, bool)
        self.path = Path(self.last.states, self.last.length, np.zeros(size, bool), {}, np.full(size, np.inf))

    def shortened(self, index: IntArray, length: FloatArray) -> Balances:
        whole = self.balances
        parameters = take(whole.parameters, index)._replace(length_fraction=length)
        return Balances(whole.physics, parameters, whole.grid)

    def linearise(self, index: IntArray, first: bool) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The error, Newton's step at a fixed length, and the tangent."""
        states, length = self.states[index], self.length[index]
        part = self.shortened(index, length)
        at = part.evaluate(states)
        error = np.where(_films_conduct(at), relative_error(part, at), np.nan)
        if not np.isfinite(error).any():
            return error, np.full(states.shape, np.nan), np.full(states.shape, np.nan)
        # Uniform states on a saturation line have no derivatives worth the name.
        exact = np.isfinite(error) & ((self.mach[index] > _FAST).any(axis=1) | (not first))
        numerical = exact[:, None].repeat(part.grid.elements, axis=1)
        matrix = jacobian(part, at, numerical, near=np.zeros(part.size, bool))

        def step_for(residual: FloatArray) -> FloatArray:
            right = -residual.reshape(part.size, -1)
            return blocks_of(part.grid).pattern.solve(matrix, right).reshape(states.shape)

        step = step_for(at.residual)
        if first:
            return error, step, step / _SHORT
        longer = self.shortened(index, length * (1.0 + _LENGTH_STEP))
        change = longer.evaluate(states, part.overall_coefficients(at)).residual - at.residual
        return error, step, step_for(change) / (_LENGTH_STEP * length)[:, None, None]

    def begin(self, start: FloatArray) -> None:
        """Begin with plates that take a part of the pressure, if they have a solution, and else with none."""
        whole = self.balances
        length = _FIRST_LOSS / np.maximum(_estimated_loss(whole, start), 2.0 * _FIRST_LOSS)
        for place, side in np.argwhere(self.mach >= _SONIC):
            where = "at once, as the stream would enter the channels at the speed of sound or near it"
            self.end(place, pressure_used_up(side, whole.inlet_states[place, side, PRESSURE], where), 0.0)
        if len(index := np.flatnonzero(self.going & (length > 0.0))):
            part = self.shortened(index, length[index])
            outcome = newton(part, first_guess(part), _ON_PATH, _FIRST_ITERATIONS, patience=2)
            index = index[outcome.converged]
            self.place(index, outcome.states[outcome.converged], length[index])
        if len(index := np.flatnonzero(self.going & (self.last.length == 0.0))):
            self.last.tangent[index] = self.linearise(index, first=True)[2]
            sound = np.isfinite(self.last.tangent[index]).all(axis=(1, 2))
            self.end_without_value(index[~sound])
            fast = index[sound & (self.mach[index] > _CHOKING).any(axis=1)]
            self.chokes[fast] = True
            self.end_without_pressure(fast, np.zeros(len(fast)))
            self.predict(index[sound & self.going[index]])

    def place(self, index: IntArray, states: FloatArray, length: FloatArray) -> None:
        self.states[index] = self.last.states[index] = states
        self.length[index] = self.last.length[index] = length

    def finish(self) -> Path:
        for _ in range(_STEPS):
            if not self.going.any():
                break
            self.advance()
        return self.path

    def advance(self) -> None:
        """Correct each point, and go on from it or retreat, as it turns out."""
        index = np.flatnonzero(self.going)
        error, step, tangent = self.linearise(index, first=False)
        states, length, rows = self.states[index], self.length[index], np.arange(len(index))
        pressure = states[..., PRESSURE]
        rates = tangent[..., PRESSURE] / pressure
        node = np.abs(rates).argmax(axis=1)
        rate = rates[rows, node]
        held = np.abs(rate) * length > _SENSITIVE * self.leeway[index, node]
        growth = np.where(held, -step[rows, node, PRESSURE] / tangent[rows, node, PRESSURE], 0.0)
        step += growth[:, None, None] * tangent
        size = np.maximum(self.strides_in(index, np.abs(step), pressure), 2.0 * np.abs(growth) / length)
        share = 1.0 / np.maximum(size, 1.0)
        found = _Point(states + share[:, None, None] * step, length + share * growth, tangent)

        lost = ~np.isfinite(error + size)
        doubt = np.minimum(error, _STEP_WEIGHT * size)
        on_path = ~lost & (doubt < _ON_PATH) & (size < 0.5)
        warming = np.abs(tangent[..., ENTHALPY] / self.spans[index]).max(axis=1)
        # Beyond choking, a lower pressure belongs to shorter plates.
        choked = on_path & held & (rate > warming) & (self.last.tangent[index, node, PRESSURE] < 0.0)
        choked &= pressure[rows, node] < self.last.states[index, node, PRESSURE]
        self.floor[index[choked], node[choked]] = pressure[rows, node][choked]
        self.chokes[index[choked]] = True
        on_path &= ~choked

        tries = self.corrections[index]
        self.end_without_value(index[lost & (tries == 0) & (self.stride[index] <= _SURE_STRIDE)])
        failed = lost | ~on_path & ~choked & (tries >= _CORRECTIONS)
        again = ~(on_path | choked | failed)
        self.states[index[again]], self.length[index[again]] = found.states[again], found.length[again]
        self.corrections[index] += 1

        for kept, new in zip(self.last, found, strict=True):
            kept[index[on_path]] = new[on_path]
        easy = on_path & (tries <= 1) & ~self.retreated[index]
        factor = np.where(failed, _SHRINKAGE, np.where(easy, _GROWTH, 1.0))
        self.stride[index] = np.minimum(factor * self.stride[index], 1.0)
        self.retreated[index[~again]] = failed[~again]
        self.going &= self.stride > _LEAST_STRIDE
        self.end_without_pressure(index[on_path | choked], doubt[on_path | choked])
        self.predict(index[~again & self.going[index]])

    def strides_in(self, index: IntArray, change: FloatArray, pressure: FloatArray) -> FloatArray:
        """How many full strides a change of the states is. Only a rise counts of ``change``'s pressures."""
        heat = np.abs(change[..., ENTHALPY]) / (_ENTHALPY_STRIDE * self.spans[index])
        fall = change[..., PRESSURE] / (_PRESSURE_STRIDE * self.leeway[index] * pressure)
        return np.maximum(heat, fall).max(axis=1)

    def predict(self, index: IntArray) -> None:
        """Go one stride along the tangent, but no further than the full length."""
        states, length, tangent = take(self.last, index)
        left = np.maximum(states[..., PRESSURE] - self.floor[index], 1e-9)
        speed = self.strides_in(index, -tangent, left)
        growth = np.minimum(self.stride[index] / speed, 1.0 - length)
        self.states[index], self.length[index] = states + growth[:, None, None] * tangent, length + growth
        self.stride[index] = np.minimum(self.stride[index], np.maximum(growth * speed, _SURE_STRIDE))
        self.corrections[index] = 0
        there = index[(length > 0.0) & (np.abs(1.0 - length) * speed < _SURE_STRIDE) | (length >= 1.0)]
        self.path.states[there], self.path.arrived[there], self.going[there] = self.states[there], True, False

    def end_without_pressure(self, index: IntArray, doubt: FloatArray) -> None:
        """End the paths on which a pressure cannot last to the full length."""
        states, length, tangent = take(self.last, index)
        pressure, rows = states[..., PRESSURE], np.arange(len(index))
        rates = -tangent[..., PRESSURE] / np.maximum(pressure - self.floor[index], 1e-9)
        node = rates.argmax(axis=1)
        left = 1.0 / rates[rows, node]
        collapsed = self.chokes[index] | (pressure < _COLLAPSED * self.inlets[index, :, PRESSURE])[rows, node]
        longest = length * (1.0 + doubt) + _MARGIN * left
        if 0.0 < self.enough < 1.0:
            # Beyond that length a finer grid decides, so the likely end will do.
            longest = np.where(length > self.enough, length + left, longest)
        ends = collapsed & (left > 0.0) & (longest < np.where(length < self.enough, self.enough, 1.0))
        for row in np.flatnonzero(ends):
            side, reached = self.balances.grid.node_side[node[row]], length[row] + left[row]
            self.end(index[row], why_used_up(self.balances, states[[row]], side, reached), longest[row])

    def end_without_value(self, index: IntArray) -> None:
        """End the paths on which a short stride has led to states without a value."""
        for place in index:
            beyond, length, reached = self.states[[place]], self.length[place], self.last.length[place]
            longest = length + _MARGIN * (length - reached)
            if longest < 1.0:
                one = self.shortened(np.array([place]), np.array([length]))
                self.end(place, why_no_value(one, beyond, self.last.states[[place]], reached), longest)

    def end(self, place: int, reason: Failure | None, longest: float) -> None:
        self.going[place] = False
        if reason is not None:
            self.path.failures[int(place)], self.path.longest[place] = reason, longest


def _estimated_loss(balances: Balances, start: FloatArray) -> FloatArray:
    """The greater share of a pressure that would be lost at these enthalpies and the inlet pressures."""
    states = balances.uniform_states()
    states[..., ENTHALPY] = start[..., ENTHALPY]
    losses = balances.evaluate(states).residual[..., PRESSURE] / states[..., PRESSURE] * balances.node_flow
    sums = [losses[:, balances.grid.node_side == side].sum(axis=1) for side in (HOT, COLD)]
    return (np.transpose(sums) / balances.mass_flow).max(axis=1)


def _inlet_mach(balances: Balances) -> FloatArray:
    """In the channels, indexed [exchanger, side]. It is 0 with two phases, and where nothing accelerates."""
    mach, given = np.zeros((balances.size, 2)), balances.parameters
    for side, stream in enumerate(balances.physics.streams if balances.physics.acceleration else ()):
        enthalpy, pressure = np.ascontiguousarray(balances.inlet_states[:, side].T)
        inlet, quality = stream.table.properties(pressure, enthalpy), given.sides[side].quality
        speed = balances.mass_flow[:, side] / (given.flow_area(side) * inlet.density)
        slowness = np.sqrt(np.fmax(inlet.drho_dp + inlet.drho_dh / inlet.density, 0.0))
        mach[:, side] = np.where((quality >= 0.0) & (quality <= 1.0), 0.0, speed * slowness)
    return mach


def _films_conduct(at: Evaluation) -> BoolArray:
    hot, cold = (film.coefficient for film in at.segments.films)
    faults = at.segments.total(1.0 - ((hot > 0.0) & (cold > 0.0)))
    return faults.reshape(len(at.states), -1).sum(axis=1) == 0.0


def follow(balances: Balances, start: FloatArray, enough: float) -> Path:
    """Each exchanger's path. One that ends early goes on until it is plain whether it passes ``enough``."""
    walk = _Walk(balances, enough)
    walk.begin(start)
    return walk.finish()


def follow_on(balances: Balances, states: FloatArray, length: FloatArray, grid: Grid) -> Path:
    """The rest of each path on another grid, from these points."""
    walk = _Walk(Balances(balances.physics, balances.parameters, grid), 0.0)
    short = Balances(balances.physics, balances.parameters._replace(length_fraction=length), balances.grid)
    walk.place(np.arange(balances.size), transfer(short, short.evaluate(states), grid), length)
    return walk.finish()
