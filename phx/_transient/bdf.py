"""Backward differentiation formulas of variable step and order, for rates that are dear to call.

One call of the rates costs little more for eight states than for one. So several equal steps are taken
together: first on a linear model of the rates, which needs no call, and then corrected by Newton's method,
for which one call serves them all. With one phase, one such iteration is usually enough.

A sum of states that the rates conserve is conserved by every iteration, and between the steps too.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum

import numpy as np

from phx._shared.arrays import FloatArray
from phx._transient.factors import IterationMatrix
from phx._transient.track import HIGHEST_ORDER, Steps, Track, sweep

#: By order: the step over γ, and how much longer the steps may be than the ones before them.
_LEADING = {1: 1.0, 2: 1.5, 3: 11.0 / 6.0}
_GROWTH = {1: 4.0, 2: 4.0, 3: 3.0}
#: Steps aim at this share of the tolerance; longer ones ring behind a sharp front. One that fails is cut to
#: no less than the second share.
_AIM, _DEEPEST_CUT = 0.1, 0.2
#: They keep their length unless it is off by the first factor. At the second, fewer of them are taken.
_WORTH_CHANGING, _WORTH_STOPPING = 1.1, 2.0
_FIRST_STEP, _MOST_FAILURES = 0.02, 40
#: So many steps are taken together at most. It is always a power of two.
_MOST_TOGETHER = 16
#: A state is found once Newton's method moves it by less than the first share of the tolerance, or is seen to
#: leave less than the second.
_SMALL_MOVE, _NEWTON_ERROR = 0.7, 0.3
#: It gets so many iterations, each of which must leave less than this share of the error.
_NEWTON_ITERATIONS, _MOST_CONTRACTION = 4, 0.5
#: A Jacobian that is far too steep makes every move small. So even a good call counts as partly wasted.
_AGEING = 0.15


class NoStepError(Exception):
    """No step, however short, passes its tests."""


class _Ending(Enum):
    """What became of the first step that was not taken."""

    NOT_TRIED, TOO_LONG, UNSOLVED = range(3)


class Bdf:
    """Steps whose errors are below ``tolerance × (|state| + floor)`` in the root mean square.

    ``rates`` takes times, and states indexed [time, place]. ``jacobian`` gives the entries of ``matrix`` at
    one time and state, for the cost of ``price`` such calls.
    """

    def __init__(
        self,
        rates: Callable[[FloatArray, FloatArray], FloatArray],
        jacobian: Callable[[float, FloatArray], FloatArray],
        matrix: IterationMatrix,
        price: float,
        tolerance: float,
        floor: FloatArray,
    ) -> None:
        self._rates, self._jacobian, self._matrix, self._price = rates, jacobian, matrix, price
        self._floor, self._unit = floor, tolerance * math.sqrt(len(floor))
        self._entries: FloatArray | None = None
        #: The calls that a better Jacobian might have saved, and the γ for which the matrix is factorised.
        self._wasted, self._gamma = 0.0, math.nan

    def restart(self, vector: FloatArray, rates: FloatArray) -> None:
        """Begin at time 0 with this state and its rates, and forget all earlier steps."""
        self.time, self.vector, self.highest_order = 0.0, vector, HIGHEST_ORDER
        self._times, self._slope = np.zeros(HIGHEST_ORDER + 1), rates
        self._differences = np.zeros((HIGHEST_ORDER + 1, len(vector)))
        self._differences[0] = self._fitting_slope = rates
        #: How fast the states and their slopes changed in the last step.
        self._trend = np.zeros((2, len(vector)))
        self._order, self._length, self._together, self._held = 1, _FIRST_STEP, 2, 0

    def advance(self, end: float, longest: Callable[[float], float]) -> Steps:
        """Some steps toward ``end``. ``longest`` gives the longest one that may begin at a time."""
        self._weights = 1.0 / (self._unit * (np.abs(self.vector) + self._floor))
        self._order = min(self._order, self.highest_order)
        if self._entries is None and not self._renew(self.time, self.vector):
            raise NoStepError
        for failures in range(_MOST_FAILURES):
            times = self._plan(end, longest)
            if not (length := float(times[0] - self.time)) > 0.0:
                break
            track, gamma = self._foreseen(times, length / _LEADING[self._order])
            count = self._worth_taking(track, is_sure=not self.time)
            taken, ending = self._correct(track, count, gamma) if count else (0, _Ending.TOO_LONG)
            steps = self._take(track, taken) if taken else None
            if ending is _Ending.UNSOLVED:
                self._length, self._together, self._held = _DEEPEST_CUT * length, 2, 0
            elif ending is _Ending.TOO_LONG:
                self._shorten(length, track.errors[taken + 1].tolist(), failures)
            else:
                self._lengthen(length, track.errors[max(taken - 1, 1) : taken + 1].max(axis=0).tolist())
            if steps is not None:
                return steps
        raise NoStepError

    def _plan(self, end: float, longest: Callable[[float], float]) -> FloatArray:
        """The times that the next steps would reach."""
        length, count = min(self._length, longest(self.time)), self._together
        if (needed := (end - self.time) / length * (1.0 - 1e-3)) < 2 * count:
            length = (end - self.time) / math.ceil(needed)
        times = self.time + length * np.arange(1.0, min(count, math.ceil(needed)) + 1.0)
        if len(times) >= needed:
            times[-1] = end
        too_long = (step for step, time in enumerate(times[:-1].tolist(), 1) if longest(time) < length)
        return times[: next(too_long, None)]

    def _foreseen(self, times: FloatArray, gamma: float) -> tuple[Track, float]:
        """The steps if the rates were linear in the time and in the states."""
        if abs(gamma / self._gamma - 1.0) < 1e-6:
            gamma = self._gamma
        every = np.concatenate([self._times, times])
        count, elapsed = len(times) + 1, (every[HIGHEST_ORDER:] - self.time)[:, None]
        track = Track(
            times=every,
            vectors=self.vector + elapsed * self._trend[0],
            slopes=self._slope + elapsed * self._trend[1],
            fitting_slopes=np.empty((count, len(self.vector))),
            differences=np.empty((count, *self._differences.shape)),
            moves=np.empty(count),
            errors=np.empty((count, HIGHEST_ORDER)),
        )
        track.differences[0], track.fitting_slopes[0] = self._differences, self._fitting_slope
        self._sweep(track, 1, track.slopes[1:].copy(), gamma)
        return track, gamma

    def _sweep(self, track: Track, first: int, rates: FloatArray, gamma: float) -> None:
        if gamma != self._gamma:
            assert self._entries is not None
            self._matrix.factorise(self._entries, gamma)
            self._gamma = gamma
        sweep(track, first, rates, self._order, gamma, self._weights, self._matrix.factors)

    def _worth_taking(self, track: Track, is_sure: bool) -> int:
        """How many of the foreseen steps are neither too long nor much too short."""
        errors, count = track.errors[1:, self._order - 1].tolist(), 1
        if is_sure and errors[0] > 1.0:
            return 0
        small = _AIM / _WORTH_STOPPING ** (self._order + 1)
        while count < len(errors) and max(more := errors[count : 2 * count]) < 1.0:
            if count >= self._order and max(errors[count - 1], *more) < small:
                break
            count += len(more)
        return count

    def _correct(self, track: Track, count: int, gamma: float) -> tuple[int, _Ending]:
        """Newton's method on the first ``count`` steps. Gives how many of them pass."""
        times, first, calls, tries, is_fresh = track.times[HIGHEST_ORDER:], 1, 0, 0, False
        before = unknown = [math.nan] * (count + 1)
        while first <= count:
            start = track.vectors[first : count + 1].copy()
            rates = self._rates(times[first : count + 1], start)
            self._sweep(track, first, rates, gamma)
            moves, calls, tries = track.moves.tolist(), calls + 1, tries + 1
            is_slow = moves[first] > _MOST_CONTRACTION * before[first] or tries > 2
            is_due = self._wasted >= self._price * (2 if self._is_found(moves[count], before[count]) else 1)
            if not is_fresh and (is_due or (is_slow and not self._is_found(moves[first], before[first]))):
                middle = 0 if is_slow else (count - first) // 2
                if self._renew(float(times[first + middle]), start[middle]):
                    track.vectors[first : count + 1] = start
                    self._sweep(track, first, rates, gamma)
                    moves, before, tries, is_fresh = track.moves.tolist(), unknown, 1, not middle
            if not self._is_found(moves[first], before[first]) and (
                tries >= _NEWTON_ITERATIONS or moves[first] > before[first] or not math.isfinite(moves[first])
            ):
                return first - 1, _Ending.UNSOLVED
            while first <= count and self._is_found(moves[first], before[first]):
                if not track.errors[first, self._order - 1] <= 1.0:
                    return first - 1, _Ending.TOO_LONG
                first, tries, is_fresh = first + 1, 1, False
            self._wasted, before = self._wasted + (1.0 if first <= count else _AGEING), moves
            if calls > 1 and first > 1:
                # What is left starts better from the steps that have passed.
                break
        change = 2 if calls == 1 else 1 if first > count else 0.5
        self._together = int(min(max(change * self._together, 2), _MOST_TOGETHER))
        return first - 1, _Ending.NOT_TRIED

    @staticmethod
    def _is_found(move: float, before: float) -> bool:
        """By a state's last two moves, of which the earlier may be unknown."""
        return move < _SMALL_MOVE or move * move < _NEWTON_ERROR * (before - move)

    def _renew(self, time: float, vector: FloatArray) -> bool:
        if not math.isfinite((entries := self._jacobian(time, vector)).sum()):
            return False
        self._entries, self._wasted, self._gamma = entries, 0.0, math.nan
        return True

    def _take(self, track: Track, count: int) -> Steps:
        times, slopes = track.times[HIGHEST_ORDER:], track.slopes
        self.time, self.vector, self._slope = float(times[count]), track.vectors[count], slopes[count]
        self._times, self._differences = (
            track.times[count : count + HIGHEST_ORDER + 1],
            track.differences[count],
        )
        self._trend[0] = self._differences[0]
        self._trend[1] = (slopes[count] - slopes[count - 1]) / (times[count] - times[count - 1])
        self._held, self._fitting_slope = self._held + count, track.fitting_slopes[count]
        return Steps(times, track.vectors, track.fitting_slopes, track.differences[1:, 0]).first(count)

    @staticmethod
    def _factor(order: int, errors: list[float]) -> float:
        return min((_AIM / (errors[order - 1] + 1e-300)) ** (1.0 / (order + 1)), _GROWTH[order])

    def _shorten(self, length: float, errors: list[float], failures: int) -> None:
        orders = range(self._order, max(self._order - 2, 0), -1)
        self._order = max(orders, key=lambda order: self._factor(order, errors))
        factor = min(self._factor(self._order, errors), _DEEPEST_CUT if failures > 1 else 0.9)
        # The first step's length was a guess.
        self._length, self._held = length * (max(factor, _DEEPEST_CUT) if self.time else factor), 0

    def _lengthen(self, length: float, errors: list[float]) -> None:
        """Choose the order that allows the longest steps; of two that do, the higher."""
        if self._held >= self._order:
            orders = range(min(self._order + 1, self.highest_order), max(self._order - 2, 0), -1)
            # The first order's slopes are poor, so it serves only where the others are held back by noise.
            best = max(orders, key=lambda order: self._factor(order, errors) * (0.5 if order == 1 else 1.0))
            if best != self._order:
                self._order, self._held = best, 0
        factor = self._factor(self._order, errors)
        self._length = length * (1.0 if 1.0 / _WORTH_CHANGING < factor < _WORTH_CHANGING else factor)
