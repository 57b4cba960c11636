"""How a table lies in memory: a binary tree of nodes, whose leaves point to blocks of coefficients.

The tree first divides pressure into *strips*. A strip holds the curves that bound its regions (liquid,
two-phase and vapour, or a single one). Each region is divided into *patches*, by pressure and by *position*:
the enthalpy scaled from 0 to 1 between the region's bounds.

A block is eight polynomials side by side, one row per power of the local pressure coordinate. In a strip's
block they are eight curves; in a patch's block, the coefficients of one property in the local position.
"""

from __future__ import annotations

import numpy as np

#: Coefficients per polynomial.
ORDER = 8

NODE = np.dtype(
    [
        ("low_pressure", np.float64),
        ("high_pressure", np.float64),
        ("low_position", np.float64),
        ("high_position", np.float64),
        ("split", np.float64),
        # The first of two halves, or of a strip's regions; its siblings follow it.
        ("child", np.int32),
        ("block", np.int32),
        # The strip that a patch belongs to and its region there; NO_STRIP above the patches.
        ("strip", np.int32),
        ("region", np.int8),
        ("kind", np.int8),
        # Set by a kernel that needed this node while it was pending.
        ("wanted", np.bool_),
    ],
    align=True,
)
NO_STRIP = -1

# Kinds of node. A void one is a place where the medium has no answer.
PRESSURE_SPLIT, POSITION_SPLIT, PENDING, VOID, PLAIN_STRIP, DOME_STRIP, PATCH = range(7)

# Regions of a strip. A plain strip has only the first, which then spans all enthalpies.
LIQUID, TWO_PHASE, VAPOUR = range(3)

# A strip's curves. The four edges come first, as enthalpies and then as temperatures.
LOWEST, BUBBLE, DEW, HIGHEST = range(4)
EDGE_TEMPERATURE = 4
# Density, viscosity, conductivity and heat capacity of each saturated phase.
SATURATED_LIQUID, SATURATED_VAPOUR = 8, 12
SURFACE_TENSION = 16
# dT/dh with which the temperature continues beyond the limits.
SLOPE_BELOW, SLOPE_ABOVE = 17, 18
STRIP_BLOCKS = 3

# A patch's blocks. In the two-phase region DENSITY holds the specific volume, which is linear there.
TEMPERATURE, DENSITY, VISCOSITY, CONDUCTIVITY = range(4)
PATCH_BLOCKS = 4

# Rows of the result of a look-up, in the order of `Properties`.
ROW_T, ROW_DT_DH, ROW_DT_DP, ROW_RHO, ROW_DRHO_DH, ROW_DRHO_DP, ROW_VISCOSITY, ROW_CONDUCTIVITY = range(8)
# Further rows for segments: the temperatures at both ends, and the state halfway.
ROW_START, ROW_END, ROW_ENTHALPY, ROW_PRESSURE = range(8, 12)
