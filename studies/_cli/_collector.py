"""Python's garbage collector, set for a process that runs one command."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

#: New objects between two collections. Python's 700 suit scripts that import little.
_YOUNG_OBJECTS = 10_000


@contextmanager
def lasting_objects() -> Iterator[None]:
    """What is made in here, such as modules, stays to the end, so no collection needs to look at it.

    Nor is anything collected at the end, when the system takes back the memory anyway.
    """
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(_YOUNG_OBJECTS)
        atexit.register(gc.freeze)
        if collecting:
            gc.enable()
