"""Long logs: intervals of the calendar, means over them, and dates on an axis."""

from __future__ import annotations

import datetime
import math
from typing import Any

import numpy as np

from phx._shared.arrays import BoolArray, FloatArray, IntArray
from phx._shared.files.stamps import DAY, Clock
from studies._base.lazy_types import Axes

HOUR = 3600.0

_LENGTHS = (1, 5, 10, 30, 60, 300, 600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 7 * DAY)
#: A log of so many days is averaged over whole days, which takes its daily cycle out.
_MANY_DAYS = 20
#: An interval of days is cut short if it has less than this share of the usual time in service.
_WHOLE = 0.9
_WORDS = (("day", DAY), ("hour", HOUR), ("minute", 60.0), ("second", 1.0))


def round_length(seconds: float) -> float:
    """The next length of an interval that fits the calendar.

    >>> round_length(700) / 60, round_length(1.2 * DAY) / DAY, round_length(9 * DAY) / DAY
    (30.0, 2.0, 14.0)
    """
    if seconds > DAY:
        unit = DAY if seconds <= 4 * DAY else 7 * DAY
        return math.ceil(seconds / unit) * unit
    return float(next(length for length in _LENGTHS if length >= seconds))


def interval_for(span: float, most: int) -> float:
    """The length of at most so many intervals that cover a log."""
    return round_length(max(span / most, DAY * (span >= _MANY_DAYS * DAY)))


def interval_numbers(clock: Clock, seconds: FloatArray, length: float) -> IntArray:
    """The interval that each time lies in, counted from the first day's midnight."""
    start = clock.start or datetime.datetime.min
    since_midnight = HOUR * start.hour + 60 * start.minute + start.second
    return np.floor((seconds + since_midnight) / length).astype(np.intp)


def cut_short(length: float, service: Any) -> BoolArray:
    """Which intervals' means hold only a part of the daily cycle, by each one's time or rows in service."""
    usual = np.median(service[service > 0]) if service.any() else 0.0
    return np.asarray((service > 0) & (service < _WHOLE * usual) & (length >= DAY))


def cut_short_look(colour: str, *, named: bool = True) -> dict[str, Any]:
    """For the mean of such an interval, which no line joins."""
    marks = {"marker": "o", "markersize": 3, "markerfacecolor": "none", "markeredgewidth": 0.6, "alpha": 0.7}
    return {"label": "interval cut short" if named else None, "color": colour, "linestyle": "none", **marks}


def numbered_runs(*keys: Any) -> IntArray:
    """A number for each entry, from 0, that rises by one wherever a key changes."""
    changes = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return np.concatenate([[0], np.cumsum(changes)]).astype(np.intp)


def means(groups: IntArray, values: FloatArray, weights: FloatArray | float = 1.0) -> FloatArray:
    """Each group's mean over its finite values; NaN if it has none."""
    known = np.isfinite(values) & (np.asarray(weights) > 0)
    sums = np.bincount(groups, np.where(known, values * weights, 0.0))
    totals = np.bincount(groups, np.where(known, weights, 0.0))
    return np.divide(sums, totals, out=np.full(len(sums), np.nan), where=totals > 0)


def span_text(seconds: float) -> str:
    """As in "6 hours" and "41.5 days"."""
    word, size = next((pair for pair in _WORDS if seconds >= pair[1]), _WORDS[-1])
    number = f"{seconds / size:.3g}" if seconds < 1000 * size else f"{seconds / size:.0f}"
    return f"{number} {word}{'s' * (number != '1')}"


def moment(clock: Clock, seconds: float) -> datetime.datetime:
    """The date and time, to the second."""
    assert clock.start is not None
    return clock.start.replace(microsecond=0) + datetime.timedelta(seconds=round(seconds))


def dates(clock: Clock, seconds: Any) -> Any:
    """Times as the log's own clock shows them, for an axis."""
    assert clock.start is not None
    elapsed = np.round(1e3 * np.asarray(seconds)).astype("timedelta64[ms]")
    return np.datetime64(clock.start.replace(tzinfo=None)) + elapsed


def date_axis(axes: Axes) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    locator = AutoDateLocator(minticks=4, maxticks=9)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def broken_at_gaps(numbers: IntArray, *columns: Any) -> list[Any]:
    """The times and values of these intervals, with NaN values where a line is not to join them."""
    gaps = np.flatnonzero(np.diff(numbers) != 1) + 1
    times, *rest = columns
    return [np.insert(times, gaps, times[gaps]), *(np.insert(values, gaps, np.nan) for values in rest)]
