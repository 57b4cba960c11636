"""The one way in which this project compiles a function."""

from __future__ import annotations

import gc
import multiprocessing
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event

from media._kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _Notice(event.Listener):
    """Says once why the program pauses."""

    given = False

    def on_start(self, event: Any) -> None:
        if _is_ours(event) and not self.given and multiprocessing.parent_process() is None:
            self.given = True
            print(
                "phx is compiling its numerical kernels. This first run takes longer than later ones.",
                file=sys.stderr,
            )

    def on_end(self, event: Any) -> None:
        pass


class _CollectorPause(event.Listener):
    """The compiler makes millions of objects that live until it is done, so looking for garbage is in vain.

    Compilations nest, and Numba lets one thread compile at a time.
    """

    def __init__(self) -> None:
        self._was_collecting: list[bool] = []

    def on_start(self, event: Any) -> None:
        self._was_collecting.append(gc.isenabled())
        if _is_ours(event):
            gc.disable()

    def on_end(self, event: Any) -> None:
        if self._was_collecting and self._was_collecting.pop():
            gc.enable()


def _is_ours(event: Any) -> bool:
    return event.data["dispatcher"].py_func.__module__.partition(".")[0] in ("media", "phx")


event.register("numba:compile", _Notice())
event.register("numba:compile", _CollectorPause())


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(**options: Any) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, /, **options: Any) -> Any:
    """Compile with Numba on first use, with NumPy's division rules and an on-disk cache.

    Where neither the package's folder nor the user's cache folder can be written, each process compiles anew.
    """

    def decorate(function: Function) -> Function:
        kernel = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        if not numba.config.DISABLE_JIT:
            with suppress(RuntimeError):
                kernel._cache = KernelCache(function)
        return cast(Function, kernel)

    return decorate if function is None else decorate(function)
