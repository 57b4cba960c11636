"""A sweep's folder, in which results are saved as they finish.

``sweep.json`` says what is swept. Chunks are appended in order to ``results.partial.csv``, and then noted
with their checksum in ``results.journal``; whatever the journal does not vouch for is computed again. The
last step renames the table to ``results.csv``, which therefore is either whole or absent.
"""

from __future__ import annotations

import json
import math
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import phx
from phx._internal import TEXT_FIGURES
from phx._shared.errors import OK
from phx._shared.files.writing import make_folder, write_text, writing_to
from phx._shared.kinds import PYTHON, Format
from studies._output.paper import panel_files
from studies._output.provenance import versions
from studies._output.saving import occupied, remove
from studies._output.style import FORMATS
from studies._sweep.chunks import Lines, header
from studies._sweep.plan import Plan

FORMAT = 1
MANIFEST, RESULTS, PARTIAL, JOURNAL = "sweep.json", "results.csv", "results.partial.csv", "results.journal"
WORKBOOK, REPORT = "results.xlsx", "report.html"
CHARTS = ("n-over-ntu", "criteria", "performance", "numbers", "normalised", "contours")
#: All that a sweep may leave in its folder, beside the manifest.
_PRODUCTS = (RESULTS, PARTIAL, JOURNAL, WORKBOOK, REPORT, *(f"{c}.{f}" for c in CHARTS for f in FORMATS))
_WITNESSES = ("duty", "entropy.production", "hot.pressure_drop", "cold.pressure_drop")
_TYPES = {"f": "float", "i": "integer", "b": "flag", "O": "text"}


class Tally(NamedTuple):
    """What is saved so far. ``length`` counts bytes."""

    length: int = 0
    points: int = 0
    failed: int = 0
    warned: int = 0

    def plus(self, *more: int) -> Tally:
        return Tally(*(own + other for own, other in zip(self, more, strict=True)))


def read_manifest(path: Path, newest: int, needed: Iterable[str]) -> dict[str, Any]:
    """One of our JSON files, of a format that this version reads."""
    try:
        data = json.loads(path.read_bytes())
        Format(newest).read(data["format"], PYTHON)
        for key in needed:
            data[key]
    except phx.InputError as error:
        raise phx.InputError(f"{path}: {error}") from None
    except OSError as error:
        raise phx.InputError(f"{path}: cannot be read ({error.strerror})") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise phx.InputError(f"{path}: damaged, or not written by phx") from None
    return dict(data)


def sweep_manifest(folder: Path) -> dict[str, Any]:
    needed = ("name", "case", "axes", "points", "columns", "design", "versions", "fingerprint", "chunk_size")
    return read_manifest(folder / MANIFEST, FORMAT, needed)


def write_manifest(path: Path, data: dict[str, Any]) -> None:
    write_text(path, json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def design_figures(case: phx.Case) -> dict[str, float | None] | None:
    """The figures of the unchanged case; None if it has no solution."""
    found = phx.rate_many(case, {"name": [case.name]})
    if found.pop("status")[0] != OK:
        return None
    numbers = {name: values[0] for name, values in found.items() if values.dtype != object}
    return {name: float(value) if math.isfinite(value) else None for name, value in numbers.items()}


@contextmanager
def locked(path: Path) -> Iterator[Path]:
    """The folder, made if need be, for this process alone. The system frees the lock of a killed process."""
    from filelock import FileLock, Timeout

    folder = make_folder(path)
    with ExitStack() as stack:
        # Some network drives have no locks.
        with writing_to(path), suppress(NotImplementedError):
            try:
                stack.enter_context(FileLock(folder / ".lock", timeout=0))
            except Timeout:
                raise phx.InputError(f"{path}: another run is writing to this folder") from None
        yield folder


def saved(folder: Path) -> tuple[Tally, list[bytes]]:
    """What of an unfinished table is sound, and the journal's lines for it."""
    tally, entries = Tally(), []
    with suppress(FileNotFoundError, ValueError), (folder / PARTIAL).open("rb") as table:
        for entry in (folder / JOURNAL).read_bytes().split(b"\n")[:-1]:
            checksum, length, points, failed, warned = map(int, entry.split())
            if zlib.crc32(table.read(length)) != checksum:
                break
            tally = tally.plus(length, points, failed, warned)
            entries.append(entry + b"\n")
    return tally, entries


class Folder:
    """The place of one plan's results."""

    def __init__(self, path: Path, plan: Plan, *, overwrite: bool) -> None:
        self.path, self.plan, self.overwrite = path, plan, overwrite
        types = {name: _TYPES[values.dtype.kind] for name, values in plan.parameters(0, 1).items()}
        self.manifest = {
            "format": FORMAT,
            "versions": versions(),
            "fingerprint": plan.fingerprint(),
            "points": plan.size,
            "chunk_size": plan.chunk_size,
            **plan.description(),
            "columns": types
            | {"status": "text"}
            | {name: "text" if name in TEXT_FIGURES else "float" for name in plan.figures}
            | {"warnings": "text"},
            "design": design_figures(plan.case),
        }

    @property
    def figures(self) -> tuple[str, ...]:
        """Those of the table. One that an earlier release began keeps the columns that it had."""
        names = list(self.manifest["columns"])
        return tuple(names[names.index("status") + 1 : -1])

    def can_continue(self) -> bool:
        """Whether the folder holds this very sweep. Raises if it holds results that would be lost."""
        with writing_to(self.path):
            held = [name for name in _PRODUCTS if (self.path / name).exists()]
            if not held or (self.overwrite and RESULTS in held):
                return False
            obstacle = self._difference() if (self.path / MANIFEST).exists() else f"already holds {held[0]}"
        if obstacle and not self.overwrite:
            raise occupied(self.path, obstacle)
        return not obstacle

    def _difference(self) -> str | None:
        try:
            old, new = sweep_manifest(self.path), self.manifest
        except phx.InputError as error:
            return f"holds results that cannot be continued ({error})"
        if new["fingerprint"] is None:
            return "holds results, and a sweep with objects made in Python cannot be told from a changed one"
        if old["fingerprint"] != new["fingerprint"]:
            other = "other keys or values" if old["case"] == new["case"] else "another case"
            return f"holds the results of {other}"
        # The design point gives away a model that has changed under the same version number.
        before, now = ([(each["design"] or {}).get(name) or 0 for name in _WITNESSES] for each in (old, new))
        if (
            old["versions"].get("phx") != new["versions"].get("phx")
            or old["format"] != new["format"]
            or not old["columns"].items() <= new["columns"].items()
            or not all(math.isclose(a, b, rel_tol=1e-8) for a, b in zip(before, now, strict=True))
        ):
            return "holds the results of another version of phx, or of its fluid data"
        return None

    def begin(self) -> int:
        """Make the folder ready, and return the number of points that it has already."""
        with writing_to(self.path):
            if not self.can_continue():
                remove([*(self.path / name for name in _PRODUCTS), *panel_files(self.path, CHARTS)])
                write_manifest(self.path / MANIFEST, self.manifest)
            else:
                self.manifest["columns"] = sweep_manifest(self.path)["columns"]
            if (self.path / RESULTS).exists():
                (self.path / JOURNAL).unlink(missing_ok=True)
                return self.plan.size
            self._tally, entries = saved(self.path)
            for name, length in ((JOURNAL, sum(map(len, entries))), (PARTIAL, self._tally.length)):
                with (self.path / name).open("ab") as file:
                    file.truncate(length)
        return self._tally.points

    def append(self, lines: Lines) -> None:
        text = lines.text if self._tally.points else header(self.manifest["columns"]) + lines.text
        counts = (len(text), lines.points, lines.failed, lines.warned)
        entry = " ".join(map(str, (zlib.crc32(text), *counts))).encode() + b"\n"
        for name, content in ((PARTIAL, text), (JOURNAL, entry)):
            with writing_to(self.path / name), (self.path / name).open("ab") as file:
                file.write(content)
        self._tally = self._tally.plus(*counts)

    def finish(self) -> None:
        with writing_to(self.path / RESULTS):
            if (self.path / RESULTS).exists():
                return
            counts = {"failed": self._tally.failed, "warned": self._tally.warned}
            write_manifest(self.path / MANIFEST, self.manifest | counts)
            with (self.path / PARTIAL).open("rb+") as file:
                os.fsync(file.fileno())
            (self.path / PARTIAL).replace(self.path / RESULTS)
            (self.path / JOURNAL).unlink()
