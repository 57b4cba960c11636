"""The results as a DataFrame: gathered from the workers, or read from a folder."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import phx
from phx._shared.files.reading import read_table
from phx._shared.files.writing import csv_plain
from phx._shared.kinds import Flag
from phx._shared.wording import advice
from studies._base.lazy_types import DataFrame
from studies._sweep import folder as files
from studies._sweep.chunks import WARNING_SEPARATOR, header

#: The key of ``DataFrame.attrs`` under which a table says what was swept.
ORIGIN = "sweep"
_DTYPES = {"float": float, "integer": np.int64, "flag": bool, "text": object}
_LINES_AT_ONCE = 10_000


class Gatherer:
    """Fills a table from top to bottom, without ever holding it twice."""

    def __init__(self, dtypes: Mapping[str, Any], size: int) -> None:
        self._names = list(dtypes)
        self._floats = [name for name, dtype in dtypes.items() if np.dtype(dtype).kind == "f"]
        # Zeros take no memory until they are written to, and a third of the figures usually stay zero.
        self._block = np.zeros((len(self._floats), size))
        self._others = {name: np.empty(size, dtypes[name]) for name in dtypes if name not in self._floats}
        self._texts: dict[str, str] = {}
        self.filled = 0

    def add(self, columns: Mapping[str, NDArray[Any]]) -> None:
        rows = slice(self.filled, self.filled + len(columns["status"]))
        for target, name in zip(self._block, self._floats, strict=True):
            if columns[name].any():
                target[rows] = columns[name]
        for name, target in self._others.items():
            values = columns[name]
            shared = target.dtype == object
            target[rows] = list(map(self._texts.setdefault, *[values.tolist()] * 2)) if shared else values
        self.filled = rows.stop

    def frame(self, origin: dict[str, Any]) -> DataFrame:
        import pandas as pd

        table = pd.DataFrame(self._block[:, : self.filled].T, columns=self._floats, copy=False)
        for name, values in self._others.items():
            table.insert(self._names.index(name), name, values[: self.filled])
        table.attrs[ORIGIN] = origin
        return table


def kept_columns(names: Sequence[str], wanted: Iterable[str] | None) -> list[str]:
    """The parameters, the status, and those of the other columns that are wanted."""
    if wanted is None:
        return list(names)
    wanted = [wanted] if isinstance(wanted, str) else list(wanted)
    for name in wanted:
        if name not in names:
            raise phx.InputError.at("columns", f"there is no result {name!r}. {advice(str(name), names)}")
    return list(dict.fromkeys([*names[: names.index("status") + 1], *wanted]))


def load_results(path: str | PathLike[str], *, columns: Iterable[str] | None = None) -> DataFrame:
    """The table that a sweep saved in a folder, exactly as `sweep` returns it.

    ``columns`` names the results to read; the varied keys and ``status`` are always there. Of an unfinished
    sweep it returns the points that are done, with a warning.
    """
    table = read_folder(path, columns=columns)
    if len(table) < (points := table.attrs[ORIGIN]["points"]):
        warnings.warn(f"{path}: only {len(table)} of the sweep's {points} points are there", stacklevel=2)
    return table


def sweep_folder(path: str | PathLike[str]) -> Path:
    """The folder of a saved sweep, given as such or by its table."""
    folder = Path(path).expanduser()
    if folder.name in (files.RESULTS, files.PARTIAL, files.MANIFEST) and not folder.is_dir():
        folder = folder.parent
    if not (folder / files.MANIFEST).is_file():
        inner = sorted(found.parent.name for found in folder.glob(f"*/{files.MANIFEST}"))
        hint = f" These folders in it do: {', '.join(inner)}" if inner else ""
        reason = (
            f"holds no sweep ({files.MANIFEST} is missing).{hint}" if folder.exists() else "no such folder"
        )
        raise phx.InputError(f"{path}: {reason}")
    return folder


def read_folder(
    path: str | PathLike[str], *, columns: Iterable[str] | None = None, most: int | None = None
) -> DataFrame:
    """The saved table; with ``most``, an evenly thinned grid of about so many points at most."""
    folder = sweep_folder(path)
    manifest = files.sweep_manifest(folder)
    source, points = folder / files.RESULTS, None
    if not source.exists():
        tally = files.saved(folder)[0]
        if not tally.points:
            raise phx.InputError(f"{path}: no point of this sweep is saved; run it again")
        source, points = folder / files.PARTIAL, tally.points
        manifest |= {"failed": tally.failed, "warned": tally.warned, "saved": points}

    types = {name: manifest["columns"][name] for name in kept_columns(list(manifest["columns"]), columns)}
    chosen = _thinned([axis["size"] for axis in manifest["axes"]], most)
    gatherer = Gatherer({name: _DTYPES[kind] for name, kind in types.items()}, int(chosen.sum()))
    try:
        with source.open("rb") as file:
            if file.readline().rstrip() == header(manifest["columns"]).rstrip():
                lines = compress(islice(file, points), chosen.tobytes())
                parts: Iterable[dict[str, Any]] = _parsed(lines, list(manifest["columns"]), types)
            else:
                parts = [_resaved(source, types, chosen)]
            for part in parts:
                gatherer.add(part)
    except OSError as error:
        raise phx.InputError(f"{source}: cannot be read ({error.strerror})") from None
    except phx.InputError:
        raise
    except (ValueError, TypeError) as error:
        raise phx.InputError(f"{source}: changed since it was written, and unreadable ({error})") from None
    return gatherer.frame({key: value for key, value in manifest.items() if key != "columns"})


def _thinned(shape: list[int], most: int | None) -> NDArray[np.bool_]:
    """Which points to read. Short axes stay whole, and every axis keeps both its ends."""
    counts = list(shape)
    while most is not None and math.prod(counts) > most and max(counts) > 2:
        longest = counts.index(max(counts))
        counts[longest] = max(int(0.9 * counts[longest]), 2)
    if counts == shape:
        return np.ones(math.prod(shape), bool)
    chosen = np.zeros(shape, bool)
    places = [
        np.linspace(0, size - 1, count).round().astype(int) for size, count in zip(shape, counts, strict=True)
    ]
    chosen[np.ix_(*places)] = True
    return chosen.ravel()


def _parsed(lines: Iterator[bytes], names: list[str], types: dict[str, str]) -> Iterator[dict[str, Any]]:
    import pandas as pd

    # From 3.1 on, pandas reads numbers exactly without being asked.
    version = tuple(int(part) for part in pd.__version__.split(".")[:2])
    exact = {"float_precision": "round_trip"} if version < (3, 1) else {}
    while text := b"".join(islice(lines, _LINES_AT_ONCE)):
        part = pd.read_csv(
            io.BytesIO(text),
            names=names,
            usecols=list(types),
            dtype={name: _DTYPES[kind] for name, kind in types.items()},
            keep_default_na=False,
            na_values={name: [""] for name, kind in types.items() if kind == "float"},
            **exact,
        )
        yield {
            name: _restored(name, part[name].tolist()) if kind == "text" else part[name].to_numpy()
            for name, kind in types.items()
        }


def _resaved(source: Path, types: dict[str, str], chosen: NDArray[np.bool_]) -> dict[str, Any]:
    """A table that a spreadsheet has saved again in its own way."""
    table = read_table(source, expect=list(types))
    columns: dict[str, NDArray[Any]] = {}
    for name, kind in types.items():
        if kind == "text":
            columns[name] = _restored(name, table.texts(name))
        elif kind == "flag":
            columns[name] = np.array([Flag().parse(text) for text in table.texts(name)])
        else:
            columns[name] = table.numbers(name, "dimensionless", allow_empty=True)
    return {name: values[chosen[: len(values)]] for name, values in columns.items()}


def _restored(name: str, texts: Sequence[str]) -> NDArray[Any]:
    """Text as it was before it was made safe for a spreadsheet, and fit for one line."""

    def restored(text: str) -> str:
        text = csv_plain(text)
        return text.replace(WARNING_SEPARATOR, "\n") if name == "warnings" else text

    known = {text: restored(text) for text in set(texts)}
    return np.array([known[text] for text in texts], object)
