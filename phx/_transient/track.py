"""Several steps of a backward differentiation formula at once, and the states between them.

The formulas have a fixed leading coefficient, as in Brenan, Campbell and Petzold's DASSL: the new slope is
that of the polynomial through the latest states, plus the departure from that polynomial over γ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from media.internal.jit import compiled
from phx._shared.arrays import FloatArray
from phx._transient.factors import Factors, substitute

#: Higher orders let ripples grow behind a front.
HIGHEST_ORDER = 3


class Steps(NamedTuple):
    """Successive steps. Times, states and slopes are those at the first one's start and at each end."""

    times: FloatArray
    vectors: FloatArray
    slopes: FloatArray
    #: Each step's change over its length, without the rounding of the states.
    secants: FloatArray

    def first(self, count: int) -> Steps:
        ends = slice(count + 1)
        return Steps(self.times[ends], self.vectors[ends], self.slopes[ends], self.secants[:count])

    def at(self, times: FloatArray) -> tuple[FloatArray, FloatArray]:
        """States and slopes on Hermite's cubics, so that the slopes have no jump between two steps."""
        step = np.clip(self.times.searchsorted(times) - 1, 0, len(self.secants) - 1)
        elapsed = (times - self.times[step])[:, None]
        part = elapsed / np.diff(self.times)[step, None]
        first, mean = self.slopes[step], self.secants[step]
        cubic = first + self.slopes[step + 1] - 2.0 * mean
        square = part * (mean - first - cubic)
        cubic *= part**2
        return self.vectors[step] + elapsed * (first + square + cubic), first + 2.0 * square + 3.0 * cubic


def joined(parts: list[Steps]) -> Steps:
    def ends(arrays: tuple[FloatArray, ...]) -> FloatArray:
        return np.concatenate([arrays[0][:1], *(array[1:] for array in arrays)])

    times, vectors, slopes, secants = zip(*parts, strict=True)
    return Steps(ends(times), ends(vectors), ends(slopes), np.concatenate(secants))


class Track(NamedTuple):
    """Steps that are being solved. Each array begins with the state before them."""

    #: Preceded by `HIGHEST_ORDER` earlier times.
    times: FloatArray
    vectors: FloatArray
    #: The formula's own slopes, and those of one order more, which fit better between the states.
    slopes: FloatArray
    fitting_slopes: FloatArray
    #: Indexed [state, order - 1, place]: the divided differences over it and the states before it.
    differences: FloatArray
    #: In tolerances: how far the last sweep moved each state, and its error at each order, indexed as above.
    moves: FloatArray
    errors: FloatArray


@compiled(_nrt=False)
def sweep(
    track: Track,
    first: int,
    rates: FloatArray,
    order: int,
    gamma: float,
    weights: FloatArray,
    factors: Factors,
) -> None:
    """One iteration of Newton's method on each of the states from ``first`` on, whose ``rates`` these are.

    Each takes in what the iteration has made of those before it. ``factors`` are those of I − γ J.
    """
    times, vectors, slopes, differences = track.times, track.vectors, track.slopes, track.differences
    size = len(weights)
    for new in range(first, first + len(rates)):
        now, old = HIGHEST_ORDER + new, new - 1
        # These rows serve as room until they are filled.
        change, departure, move = differences[new, 0], differences[new, 1], differences[new, 2]
        slope, product, inverse = slopes[new], 1.0, 0.0
        for i in range(size):
            change[i] = slope[i] = 0.0
        for lower in range(order):
            span = times[now] - times[now - 1 - lower]
            product, inverse = product * span, inverse + 1.0 / span
            for i in range(size):
                change[i] += product * differences[old, lower, i]
                slope[i] += product * inverse * differences[old, lower, i]
        for i in range(size):
            departure[i] = vectors[new, i] - vectors[old, i] - change[i]
            move[i] = gamma * (rates[new - first, i] - slope[i]) - departure[i]
        substitute(factors, move)

        total, span = 0.0, times[now] - times[now - 1]
        for i in range(size):
            total += (weights[i] * move[i]) ** 2
            departure[i] += move[i]
            slope[i] += departure[i] / gamma
            vectors[new, i] = vectors[old, i] + (change[i] + departure[i])
            change[i] = track.fitting_slopes[new, i] = (change[i] + departure[i]) / span
        track.moves[new], product, inverse = math.sqrt(total), 1.0, 0.0
        for lower in range(HIGHEST_ORDER):
            product, inverse, total = product * span, inverse + 1.0 / span, 0.0
            span = times[now] - times[now - 2 - lower]
            for i in range(size):
                higher = (differences[new, lower, i] - differences[old, lower, i]) / span
                differences[new, lower + 1, i] = higher
                total += (weights[i] * higher) ** 2
                if lower < order:
                    track.fitting_slopes[new, i] += product * higher
            track.errors[new, lower] = math.sqrt(total) * product / inverse
