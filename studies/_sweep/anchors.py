"""The anchors of a long sweep, from whose solutions the points between them start."""

from __future__ import annotations

import numpy as np

from phx._internal import Stencil, is_batched
from phx._shared.arrays import FloatArray, IntArray
from studies._sweep.coupled import Columns

#: A shorter axis has its points too far apart to gain.
_LEAST_POINTS = 256
#: An axis gets about so many anchors, unless they would then lie closer or further apart than this.
_ANCHORS, _STRIDES = 64, (4, 32)
#: A cubic runs through so many.
_NEIGHBOURS = 4


def runs_smoothly(columns: Columns) -> bool:
    """Whether an axis is long, and all its keys are numbers of one batch that steadily rise or fall."""
    return all(
        len(values) >= _LEAST_POINTS
        and is_batched(name)
        and values.dtype.kind == "f"
        and np.isfinite(values).all()
        and ((np.diff(values) > 0.0).all() or (np.diff(values) < 0.0).all())
        for name, values in columns.items()
    )


def stencil_of(values: FloatArray, points: IntArray) -> tuple[IntArray, Stencil]:
    """The anchors of these points, as numbers in a sweep whose fastest axis has these values."""
    size = len(values)
    stride = min(max(size // _ANCHORS, _STRIDES[0]), _STRIDES[1])
    places = np.linspace(0, size - 1, size // stride + 1).round().astype(np.intp)
    line, place = np.divmod(points, size)
    first = np.clip(places.searchsorted(place, "right") - _NEIGHBOURS // 2, 0, len(places) - _NEIGHBOURS)
    around = places[first[:, None] + np.arange(_NEIGHBOURS)]
    around = np.take_along_axis(
        around, np.abs(around - place[:, None]).argsort(axis=1, kind="stable"), axis=1
    )

    # Lagrange's weights.
    weights, nodes = np.ones(around.shape), values[around]
    for own in range(_NEIGHBOURS):
        for other in range(_NEIGHBOURS):
            if other != own:
                weights[:, own] *= (values[place] - nodes[:, other]) / (nodes[:, own] - nodes[:, other])
    numbers, anchors = np.unique(line[:, None] * size + around, return_inverse=True)
    return numbers, Stencil(anchors.reshape(around.shape), weights)
