"""Elementwise NumPy functions, run in one compiled call. See `function`."""

from phx._shared.fused.function import fused, iterate
from phx._shared.fused.packed import Packed, pack

__all__ = ["Packed", "fused", "iterate", "pack"]
