"""A long table's points, grouped by intervals of time. Single points would alias a daily cycle."""

from __future__ import annotations

from typing import Any

import numpy as np

from phx._shared.arrays import FloatArray
from phx._shared.errors import OK
from phx._shared.files.stamps import DAY, Clock
from studies._base.wording import counted
from studies._measured.timeline import cut_short, interval_for, interval_numbers, means, moment, span_text
from studies._output.analysis import Columns


class Intervals:
    """About so many at ``most``. Without times, each holds equally many points."""

    def __init__(self, columns: Columns, clock: Clock | None, most: int) -> None:
        self._clock, self._sound = clock, columns["status"] == OK
        if clock is None:
            self.length = float(-(-len(self._sound) // most))
            self._x = columns["point"].astype(float)
            numbers = (columns["point"] - 1) // int(self.length)
        else:
            # A row without a time goes with those around it.
            known = np.flatnonzero(np.isfinite(clock.seconds))
            self._x = np.interp(np.arange(len(self._sound)), known, clock.seconds[known])
            self.length = interval_for(float(np.ptp(self._x)), most)
            numbers = interval_numbers(clock, self._x, self.length)
        self.numbers, self._groups = np.unique(numbers, return_inverse=True)
        self.middles = means(self._groups, self._x)
        self.flagged = np.bincount(self._groups, ~self._sound).astype(int)
        self.sizes = np.bincount(self._groups)
        self.cut_short = cut_short(self.length if clock else 0.0, self.sizes - self.flagged)

    @property
    def text(self) -> str:
        return span_text(self.length) if self._clock else counted(int(self.length), "point")

    def mean(self, values: FloatArray) -> FloatArray:
        """Over the points without a flag."""
        return means(self._groups, np.where(self._sound, values, np.nan))

    def scatter(self, values: FloatArray) -> FloatArray:
        """The standard deviation of the points without a flag."""
        return np.sqrt(self.mean((values - self.mean(values)[self._groups]) ** 2))

    def starts(self) -> list[Any]:
        """Each interval's first point, for people."""
        first = np.full(len(self.numbers), np.inf)
        np.minimum.at(first, self._groups, self._x)
        if self._clock is None or self._clock.start is None:
            return [f"{x:.12g}{' s' * bool(self._clock)}" for x in first.tolist()]
        form = "%Y-%m-%d" + " %H:%M" * (self.length < DAY) + ":%S" * (self.length < 60)
        return [f"{moment(self._clock, x):{form}}" for x in first.tolist()]
