"""The one record in which a fluid reaches the compiled kernels.

A record of fixed size is passed by address, so a call between kernels costs no reference counting.
"""

from __future__ import annotations

import zlib
from pathlib import Path
from typing import Any

import numpy as np

from media._jit import compiled

MAX_TERMS = 96
MAX_RARE_TERMS = 24
#: The common terms are padded to a multiple of this, so that their loop runs in vector registers throughout.
VECTOR_WIDTH = 8
#: The saturation curve is a chain of polynomials of this degree, a multiple of four.
DEGREE = 16
MAX_PIECES = 48
MAX_NODES = MAX_PIECES * DEGREE + 1
MAX_MELTING_NODES = 640

#: One element of an array of dtype `EQUATION`, or one of its parts.
Packed = Any
#: For kernels that only other kernels call. Leaving out the wrappers shortens the compilation by a third.
inner = compiled(no_cpython_wrapper=True)


def _kernel_checksum() -> int:
    """Numba's cache notices a change in a kernel's file or argument types, but none in what it calls."""
    callees = ("_energy.py", "_boundaries.py", "_results.py", "_isobar.py")
    return zlib.crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in callees))


def _table(size: int, columns: str) -> np.dtype:
    return np.dtype([("count", "i8"), *((name, "f8", (size,)) for name in columns.split())])


_CURVE = np.dtype([("nodes", "f8", (MAX_NODES,)), ("coefficients", "f8", (MAX_PIECES, DEGREE + 1))])
CURVES = ("log_p", "rho_liquid", "log_rho_vapour", "h_liquid", "h_vapour", "s_liquid", "s_vapour")

EQUATION = np.dtype(
    [
        *((name, "f8") for name in ("gas_constant", "T_reducing", "rho_reducing")),
        *((name, "f8") for name in ("T_critical", "p_critical", "rho_critical")),
        *((name, "f8") for name in ("T_min", "T_max", "p_max", "p_triple", "rho_max")),
        # Ideal part: ln δ + constant + linear τ + log_tau ln τ + tau_log_tau τ ln τ, and two sums.
        *((name, "f8") for name in ("constant", "linear", "log_tau", "tau_log_tau")),
        # n τ^t
        ("ideal_power", _table(MAX_RARE_TERMS, "n t")),
        # n ln(c + d exp(θ τ))
        ("einstein", _table(MAX_RARE_TERMS, "n theta c d")),
        # n τ^t δ^d exp(-g δ^l - η (δ - ε)² - β (τ - γ)²), with a whole l below 8
        ("common", _table(MAX_TERMS, "n t d g l eta epsilon beta gamma")),
        # n τ^t δ^d exp(-g δ^l - η (δ - ε)² - k τ^m + bell / (b + β (τ - γ)²))
        ("rare", _table(MAX_RARE_TERMS, "n t d g l eta epsilon k m bell b beta gamma")),
        ("non_analytic", _table(MAX_RARE_TERMS, "n a b beta A B C D")),
        # Saturation, as functions of the depth √(1 - T/T_critical) below the critical point.
        ("node_count", "i8"),
        ("depths", "f8", (MAX_NODES,)),
        *((name, _CURVE) for name in CURVES),
        # The lowest temperature as a polyline over pressure; it falls up to the node `coldest`.
        ("melting", _table(MAX_MELTING_NODES, "p T")),
        ("coldest", "i8"),
        # Holds nothing: its name makes the type, and so the cached kernels, follow the source.
        (f"source_{_kernel_checksum():08x}", "i8"),
    ]
)
