"""The enthalpy at a temperature, from the table's own temperatures."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from media._jit import compiled
from media._medium import FloatArray
from media._tables import _layout as at
from media._tables._kernels import look_up_states

#: In kelvin: so near to saturation counts as on it, and from so near one more Newton step is enough.
_ON_LINE, _CLOSE = 1e-7, 1e-4
_ROUNDS = 60
#: Beyond the medium's range the table continues linearly, and a bracket opens so far [J/kg].
_OPEN = 1e9


@compiled
def find_enthalpies(
    nodes: NDArray[Any],
    blocks: FloatArray,
    pressures: FloatArray,
    temperatures: FloatArray,
    edges: FloatArray,
    vapour: bool,
    enthalpies: FloatArray,
) -> int:
    """Newton's method within the phase that each temperature lies in, kept inside a bracket.

    ``edges`` holds the first eight curves of each strip. An enthalpy in that phase serves as a start.
    """
    count = len(pressures)
    low, high, rows = np.empty(count), np.empty(count), np.empty((at.ROW_START, count))
    for i in range(count):
        goal, first, last = temperatures[i] + (_ON_LINE if vapour else -_ON_LINE), at.LOWEST, at.HIGHEST
        if goal > edges[at.EDGE_TEMPERATURE + at.DEW, i]:
            first = at.DEW
        elif goal < edges[at.EDGE_TEMPERATURE + at.BUBBLE, i]:
            last = at.BUBBLE
        elif math.isfinite(edges[at.DEW, i]):
            first, last = at.BUBBLE, at.DEW
        coldest, warmest = edges[at.EDGE_TEMPERATURE + first, i], edges[at.EDGE_TEMPERATURE + last, i]
        low[i] = -_OPEN if first == at.LOWEST and goal < coldest + _CLOSE else edges[first, i]
        high[i] = _OPEN if last == at.HIGHEST and goal > warmest - _CLOSE else edges[last, i]
        if not low[i] < enthalpies[i] < high[i]:
            share = (temperatures[i] - coldest) / (warmest - coldest)
            share = min(share, 1.0 - 1e-12) if share > 1e-12 else 1e-12
            enthalpies[i] = edges[first, i] + share * (edges[last, i] - edges[first, i])

    for _ in range(_ROUNDS):
        missed, unsettled = look_up_states(nodes, blocks, pressures, enthalpies, rows), False
        if missed:
            return missed
        for i in range(count):
            excess = rows[at.ROW_T, i] - temperatures[i]
            proposal = enthalpies[i] - excess / rows[at.ROW_DT_DH, i]
            if low[i] == high[i]:
                continue
            if abs(excess) > _CLOSE:
                low[i], high[i] = (enthalpies[i], high[i]) if excess < 0.0 else (low[i], enthalpies[i])
                enthalpies[i], unsettled = (
                    proposal if low[i] < proposal < high[i] else 0.5 * (low[i] + high[i]),
                    True,
                )
            else:
                if math.isfinite(proposal):
                    enthalpies[i] = min(max(proposal, low[i]), high[i])
                elif math.isnan(temperatures[i]):
                    enthalpies[i] = math.nan
                low[i] = high[i] = 0.0
        if not unsettled:
            break
    return 0
