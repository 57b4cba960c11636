"""Compiled look-up. A kernel marks the pending nodes that it needs, and returns how many states met one."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from media._jit import compiled
from media._medium import FloatArray
from media._tables import _layout as at
from media._tables._layout import ORDER
from media._tables._polynomials import curves_at, surface_at

_BELOW_ONE = float(np.nextafter(1.0, 0.0))
#: States pass through the stages of a look-up in chunks. Short loops let the processor overlap them.
_CHUNK = 128
_NONE = -1

#: What the stages know about one state.
_PLACE = np.dtype(
    [
        ("strip", np.int32),
        ("region", np.int32),
        ("block", np.int32),
        # The local pressure coordinate in the strip, and its derivative by pressure.
        ("along_strip", np.float64),
        ("strip_scale", np.float64),
        # The enthalpies that bound the region, and their derivatives by that coordinate.
        ("start", np.float64),
        ("end", np.float64),
        ("start_slope", np.float64),
        ("end_slope", np.float64),
        # The local coordinates in the patch, u by pressure and v by position, and their derivatives.
        ("u", np.float64),
        ("v", np.float64),
        ("du_dp", np.float64),
        ("dv_dp", np.float64),
        ("dv_dh", np.float64),
    ],
    align=True,
)


@compiled(inline="always")
def _descend(nodes: NDArray[Any], index: int, pressure: float, position: float) -> int:
    """The first node at or below `index` that holds this point and is not split."""
    # Unsigned indices spare each step the test for a negative one.
    here = np.uint64(index)
    while nodes[here].kind <= at.POSITION_SPLIT:
        node = nodes[here]
        coordinate = pressure if node.kind == at.PRESSURE_SPLIT else position
        here = np.uint64(np.uint32(node.child + (coordinate >= node.split)))
    return int(np.int64(here))


@compiled(_nrt=False)
def extremes(ends: FloatArray) -> tuple[float, float]:
    """The greatest enthalpy and the least pressure at the ends of segments, of those that are numbers."""
    greatest, least = -np.inf, np.inf
    for end in range(2):
        for i in range(ends.shape[2]):
            enthalpy, pressure = ends[0, end, i], ends[1, end, i]
            greatest = enthalpy if enthalpy > greatest else greatest
            least = pressure if pressure < least else least
    return greatest, least


@compiled
def look_up_segments(nodes: NDArray[Any], blocks: FloatArray, ends: FloatArray, out: FloatArray) -> int:
    """As `PropertyTable.along`."""
    enthalpy, pressure = out[at.ROW_ENTHALPY], out[at.ROW_PRESSURE]
    for i in range(ends.shape[2]):
        enthalpy[i], pressure[i] = (
            0.5 * (ends[0, 0, i] + ends[0, 1, i]),
            0.5 * (ends[1, 0, i] + ends[1, 1, i]),
        )
    missed = look_up_states(nodes, blocks, pressure, enthalpy, out[: at.ROW_START])
    for end in range(2):
        row = at.ROW_START + end
        missed += look_up_states(nodes, blocks, ends[1, end], ends[0, end], out[row : row + 1])
    return missed


@compiled
def look_up_curves(
    nodes: NDArray[Any], blocks: FloatArray, pressures: FloatArray, curves: NDArray[np.int64], out: FloatArray
) -> int:
    """Fill one row of `out` for each of the strips' `curves`, which are in rising order."""
    missed = 0
    low, high, scale, first_block = np.inf, -np.inf, 0.0, _NONE
    values = np.empty(at.STRIP_BLOCKS * ORDER)
    for i in range(pressures.size):
        p = pressures[i]
        if not low <= p < high:
            strip = nodes[_descend(nodes, 0, p, 0.0)]
            low, high = strip.low_pressure, strip.high_pressure
            if strip.kind < at.PLAIN_STRIP or not low <= p < high:
                if strip.kind == at.PENDING and low <= p < high:
                    strip.wanted = True
                    missed += 1
                low = np.inf
                for row in range(curves.size):
                    out[row, i] = np.nan
                continue
            scale, first_block = 2 / (high - low), strip.block
        for block in range(curves[-1] // ORDER + 1):
            block_values = curves_at(blocks, first_block + block, (p - low) * scale - 1)[0]
            for column in range(ORDER):
                values[block * ORDER + column] = block_values[column]
        for row in range(curves.size):
            out[row, i] = values[np.uint64(curves[row])]
    return missed


@compiled
def look_up_states(
    nodes: NDArray[Any], blocks: FloatArray, pressures: FloatArray, enthalpies: FloatArray, out: FloatArray
) -> int:
    """Fill `out` with the temperature if it has one row, else with all of `Properties`."""
    missed = 0
    places = np.empty(min(_CHUNK, pressures.size), dtype=_PLACE)
    for first in range(0, pressures.size, _CHUNK):
        p, h = pressures[first : first + _CHUNK], enthalpies[first : first + _CHUNK]
        missed += _find_regions(nodes, blocks, p, h, places)
        missed += _find_patches(nodes, p, h, places)
        _evaluate(nodes, blocks, h, places, out, first)
    return missed


@compiled(no_cpython_wrapper=True)
def _find_regions(
    nodes: NDArray[Any],
    blocks: FloatArray,
    pressures: FloatArray,
    enthalpies: FloatArray,
    places: NDArray[Any],
) -> int:
    missed = 0
    low, high, scale, index, block, dome = np.inf, -np.inf, 0.0, 0, 0, False
    for i in range(pressures.size):
        p, h, place = pressures[i], enthalpies[i], places[i]
        if not low <= p < high:
            index = _descend(nodes, 0, p, 0.0)
            strip = nodes[index]
            low, high = strip.low_pressure, strip.high_pressure
            if strip.kind < at.PLAIN_STRIP or not low <= p < high:
                if strip.kind == at.PENDING and low <= p < high:
                    strip.wanted = True
                    missed += 1
                low, place.strip = np.inf, _NONE
                continue
            scale, block, dome = 2 / (high - low), strip.block, strip.kind == at.DOME_STRIP
        along_strip = (p - low) * scale - 1
        place.strip = index if abs(h) < np.inf else _NONE
        place.along_strip, place.strip_scale = along_strip, scale
        edges, slopes = curves_at(blocks, block, along_strip)
        place.region = at.LIQUID
        place.start, place.start_slope = edges[at.LOWEST], slopes[at.LOWEST]
        place.end, place.end_slope = edges[at.HIGHEST], slopes[at.HIGHEST]
        if not dome:
            continue
        if h <= edges[at.BUBBLE]:
            place.end, place.end_slope = edges[at.BUBBLE], slopes[at.BUBBLE]
        elif h >= edges[at.DEW]:
            place.region = at.VAPOUR
            place.start, place.start_slope = edges[at.DEW], slopes[at.DEW]
        else:
            place.region = at.TWO_PHASE
            place.start, place.start_slope = edges[at.BUBBLE], slopes[at.BUBBLE]
            place.end, place.end_slope = edges[at.DEW], slopes[at.DEW]
    return missed


@compiled(no_cpython_wrapper=True)
def _find_patches(
    nodes: NDArray[Any], pressures: FloatArray, enthalpies: FloatArray, places: NDArray[Any]
) -> int:
    missed = 0
    patch, du_dp, position_scale = nodes[0], 0.0, 0.0
    for i in range(pressures.size):
        p, h, place = pressures[i], enthalpies[i], places[i]
        place.block = _NONE
        if place.strip == _NONE:
            continue
        per_enthalpy = 1 / (place.end - place.start)
        position = (h - place.start) * per_enthalpy
        if not (0 <= position < 1 and per_enthalpy > 0):
            position = _BELOW_ONE if position > 0.5 else 0.0
            if not (place.start <= h <= place.end and place.start < place.end):
                per_enthalpy = 0.0
        if not (
            patch.strip == place.strip
            and patch.region == place.region
            and patch.low_position <= position < patch.high_position
            and patch.low_pressure <= p < patch.high_pressure
        ):
            patch = nodes[_descend(nodes, nodes[place.strip].child + place.region, p, position)]
            du_dp = 2 / (patch.high_pressure - patch.low_pressure)
            position_scale = 2 / (patch.high_position - patch.low_position)
        if patch.kind == at.PATCH:
            place.block, place.du_dp = patch.block, du_dp
            place.u = (p - patch.low_pressure) * du_dp - 1
            place.v = (position - patch.low_position) * position_scale - 1
            place.dv_dh = dv_dh = position_scale * per_enthalpy
            drift = place.start_slope + position * (place.end_slope - place.start_slope)
            place.dv_dp = -dv_dh * place.strip_scale * drift
        elif patch.kind == at.PENDING:
            patch.wanted = True
            missed += 1
    return missed


@compiled(no_cpython_wrapper=True)
def _evaluate(
    nodes: NDArray[Any],
    blocks: FloatArray,
    enthalpies: FloatArray,
    places: NDArray[Any],
    out: FloatArray,
    first: int,
) -> None:
    rows = out.shape[0]
    for i in range(enthalpies.size):
        place, column = places[i], np.uint64(first + i)
        block, u, v, du_dp, dv_dp, dv_dh = (
            place.block,
            place.u,
            place.v,
            place.du_dp,
            place.dv_dp,
            place.dv_dh,
        )
        if block == _NONE:
            for row in range(rows):
                out[row, column] = np.nan
            continue
        if rows == 1:
            out[at.ROW_T, column] = surface_at(blocks, block + at.TEMPERATURE, u, v)[0]
        else:
            temperature, T_by_u, T_by_v = surface_at(blocks, block + at.TEMPERATURE, u, v)
            density, rho_by_u, rho_by_v = surface_at(blocks, block + at.DENSITY, u, v)
            viscosity = surface_at(blocks, block + at.VISCOSITY, u, v)[0]
            conductivity = surface_at(blocks, block + at.CONDUCTIVITY, u, v)[0]
            if place.region == at.TWO_PHASE:
                density = 1 / density
                rho_by_u *= -density * density
                rho_by_v *= -density * density
            out[at.ROW_T, column] = temperature
            out[at.ROW_DT_DH, column] = T_by_v * dv_dh
            out[at.ROW_DT_DP, column] = T_by_v * dv_dp + T_by_u * du_dp
            out[at.ROW_RHO, column] = density
            out[at.ROW_DRHO_DH, column] = rho_by_v * dv_dh
            out[at.ROW_DRHO_DP, column] = rho_by_v * dv_dp + rho_by_u * du_dp
            out[at.ROW_VISCOSITY, column] = viscosity
            out[at.ROW_CONDUCTIVITY, column] = conductivity

        if dv_dh == 0:
            # Beyond a limit, or in a region of no width: the temperature continues along its tangent.
            h = enthalpies[i]
            edge, edge_slope, curve = place.start, place.start_slope, at.SLOPE_BELOW
            if h > place.end:
                edge, edge_slope, curve = place.end, place.end_slope, at.SLOPE_ABOVE
            values, slopes = curves_at(blocks, nodes[place.strip].block + curve // ORDER, place.along_strip)
            slope = values[curve % ORDER]
            out[at.ROW_T, column] += slope * (h - edge)
            if rows > 1:
                out[at.ROW_DT_DH, column] = slope
                drift = slopes[curve % ORDER] * (h - edge) - slope * edge_slope
                out[at.ROW_DT_DP, column] += drift * place.strip_scale
