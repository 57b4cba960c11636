"""Elementwise NumPy functions, run in one compiled call. See `function`."""

from phx._shared.fused.function import fused, iterate
from phx._shared.fused.packed import Packed, pack
from phx._shared.fused.rows import Names, Rows

__all__ = ["Names", "Packed", "Rows", "fused", "iterate", "pack"]
