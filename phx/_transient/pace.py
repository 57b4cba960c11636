"""Notice when the integrator's steps are held at its limit of stability rather than by its accuracy.

Above the second order, BDF lets the shortest waves of a stream grow at steps of a few cells' transit time.
The error test then keeps the steps there long after a front has passed.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from phx._shared.arrays import FloatArray

_STEPS = 20
#: In so many steps, a fluttering state moves by fewer tolerances than the first; a lively one by more than
#: the second.
_FLUTTERING, _LIVELY = 30.0, 1000.0


class Pace:
    """The latest steps of states whose tolerances are ``scale``."""

    def __init__(self, scale: FloatArray) -> None:
        self._weights = 1.0 / (scale * math.sqrt(len(scale)))
        self._recent: deque[tuple[float, FloatArray]] = deque(maxlen=_STEPS + 1)

    def note(self, times: list[float], vectors: FloatArray) -> None:
        self._recent.extend(zip(times, vectors, strict=True))

    def forget(self) -> None:
        self._recent.clear()

    def flutters(self) -> bool:
        """Whether the state hardly moves, and yet the steps do not grow."""
        if not self._moved() < _FLUTTERING:
            return False
        first, middle, last = (self._recent[index][0] for index in (0, _STEPS // 2, -1))
        return last - middle < 1.5 * (middle - first)

    def is_lively(self) -> bool:
        return self._moved() > _LIVELY

    def _moved(self) -> float:
        if len(self._recent) <= _STEPS:
            return math.nan
        return float(np.linalg.norm((self._recent[-1][1] - self._recent[0][1]) * self._weights))
