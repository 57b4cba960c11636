"""What a worker does with one chunk of points: rate them, and spell them as lines of CSV."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import phx
from phx._internal import TEXT_FIGURES, Anchors, rate_points
from phx._shared.arrays import take
from phx._shared.errors import OK
from phx._shared.files.writing import csv_safe
from studies._sweep.coupled import Columns

#: Stands between a point's warnings in a file, where each point has one line.
WARNING_SEPARATOR = " | "

#: Property tables grow as they are used, so the threads of one Dask worker take turns.
_TURN = threading.Lock()


class Rows(NamedTuple):
    status: NDArray[Any]
    #: One row for each figure, one column for each point.
    figures: NDArray[np.float64]
    #: The figures that are words.
    texts: NDArray[Any]
    warnings: NDArray[Any]


class Lines(NamedTuple):
    text: bytes
    points: int
    failed: int
    warned: int


@dataclass(frozen=True)
class Chunk:
    case: phx.Case
    changes: Columns
    parameters: Columns
    #: Those that are words come last.
    figures: tuple[str, ...]
    anchors: Anchors | None

    def rows(self) -> Rows:
        with _TURN:
            return _rate(self.case, self.changes, self.figures, self.anchors)

    def lines(self) -> Lines:
        rows = self.rows()
        fields = [_fields(values) for values in self.parameters.values()]
        fields += [
            _fields(rows.status),
            _numbers(rows.figures.T),
            *map(_fields, rows.texts),
            _fields(rows.warnings),
        ]
        text = b"\n".join([*map(b",".join, zip(*fields, strict=True)), b""])
        return Lines(text, len(rows.status), int((rows.status != OK).sum()), int((rows.warnings != "").sum()))


def header(names: Iterable[str]) -> bytes:
    return b",".join(map(_field, names)) + b"\n"


def _rate(case: phx.Case, changes: Columns, figures: tuple[str, ...], anchors: Anchors | None) -> Rows:
    size = len(next(iter(changes.values())))
    words = sum(name in TEXT_FIGURES for name in figures)
    block, texts = np.full((len(figures) - words, size), np.nan), np.full((words, size), "", object)
    try:
        found = rate_points(case, changes, anchors)
    except (ValueError, ArithmeticError, phx.SolveError) as error:
        # One point, for which a user's own correlation may raise, must not cost the others their results.
        if size == 1 and anchors is not None:
            return _rate(case, changes, figures, None)
        if size == 1:
            reason = "; ".join(f"{type(error).__name__}: {error}".splitlines())
            return Rows(np.array([reason], object), block, texts, np.array([""], object))
        halves = [
            _rate(
                case,
                {key: values[half] for key, values in changes.items()},
                figures,
                anchors and (anchors[0], take(anchors[1], half)),
            )
            for half in np.array_split(np.arange(size), 2)
        ]
        return Rows(*(np.concatenate(parts, axis=-1) for parts in zip(*halves, strict=True)))
    for row, name in zip((*block, *texts), figures, strict=True):
        if name in found:
            row[:] = found[name]
    block[np.isinf(block)] = np.nan
    return Rows(found["status"], block, texts, found["warnings"])


def _numbers(block: NDArray[Any]) -> list[bytes]:
    """Each row's numbers, with the fewest digits that read back exactly. orjson is 20 times pandas' speed."""
    import orjson

    text = orjson.dumps(np.ascontiguousarray(block), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[2:-2].replace(b"null", b"").split(b"],[")


def _fields(values: NDArray[Any]) -> list[bytes]:
    if values.dtype.kind in "fi":
        return _numbers(values[:, None])
    items = values.tolist()
    spelt = {item: _field(str(item)) for item in set(items)}
    return [spelt[item] for item in items]


def _field(text: str) -> bytes:
    text = csv_safe(text).replace("\n", WARNING_SEPARATOR)
    if any(mark in text for mark in ',";'):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode("utf-8", "replace")
