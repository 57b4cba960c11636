"""Numba's cache on disk, renewed by any source that a kernel can depend on, and healed if it is damaged.

Numba itself watches only the kernel's own file, although the machine code holds all that it calls. And
before it loads a kernel it sets up its whole compiler, SciPy included, which takes longer than a rating.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite.binding import address_of_symbol
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

#: The lines that bring a name into a module's globals, from where a kernel takes it.
_IMPORT = re.compile(rb"^(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
#: Ours; in site-packages, other projects lie under the same root.
_PACKAGES = ("media", "correlations", "phx")


class _Files(IndexDataCacheFile):
    """A data file says what it was compiled for, since two processes may give two signatures one file."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        return found[2] if found is not None and found[:2] == (self._source_stamp, key) else None


class _MachineCode(CompileResultCacheImpl):
    """Stored with the names that it takes from the process; a few exist only once the compiler is set up."""

    def reduce(self, result: Any) -> Any:
        needed = None
        with suppress(AttributeError):
            module = result.library._final_module
            names = [own.name for own in (*module.functions, *module.global_variables) if own.is_declaration]
            needed = [name for name in names if not name.startswith("llvm.")]
        return needed, super().reduce(result)

    def rebuild(self, context: Any, payload: Any) -> Any:
        needed, code = payload
        if needed is None or not all(map(address_of_symbol, needed)):
            context.refresh()
        return super().rebuild(context, code)


class KernelCache(FunctionCache):
    _impl_class = _MachineCode

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        file = Path(function.__code__.co_filename).absolute()
        root = file.parents[function.__module__.count(".") + (file.stem == "__init__")]
        try:
            stamp = source_stamp(file, root)
        except OSError:  # There are no sources, as in a frozen program.
            stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own way, which first sets up the compiler, is the fallback.
        with suppress(Exception):
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        # A cache that cannot be written, or read in order to add to it, costs time but no result.
        with suppress(Exception):
            super().save_overload(signature, data)


def source_stamp(file: Path, root: Path) -> str:
    """A digest of a module, and of all modules under ``root`` that it imports, however indirectly."""
    digests, waiting = {}, [file]
    while waiting:
        if (path := waiting.pop()) not in digests:
            digests[path], imported = _read(path, root)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


@cache
def _read(file: Path, root: Path) -> tuple[bytes, tuple[Path, ...]]:
    source = file.read_bytes()
    return hashlib.sha256(source).digest(), tuple(_imported(source, root))


def _imported(source: bytes, root: Path) -> Iterator[Path]:
    for package, names, module in _IMPORT.findall(source):
        parts = (package or module).decode().split(".")
        if parts[0] not in _PACKAGES:
            continue
        place = root.joinpath(*parts)
        if place.is_dir():
            for name in re.findall(r"\w+", re.sub(r"\bas \w+", "", names.decode())) or [""]:
                own = place / f"{name}.py"
                yield own if own.is_file() else place / "__init__.py"
        else:
            yield place.with_suffix(".py")
