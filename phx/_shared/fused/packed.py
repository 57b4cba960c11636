"""A record of columns in two arrays, which a fused function takes in at little cost."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Generic, TypeVar

import numpy as np

from phx._shared.arrays import FloatArray, IntArray

Record = TypeVar("Record")

#: The leaves of a form that stand for a row and for a single number. Any other leaf stands for itself.
_ROW, _NUMBER = object(), object()


class Form:
    """The nesting of a record. There is one for all like records, so that it compares by identity."""

    def __init__(self, nesting: Any) -> None:
        self._nesting = nesting

    def fill(self, rows: Any, numbers: Any) -> Any:
        """The record with these leaves."""
        return _filled(self._nesting, iter(rows), iter(numbers))


_form_of = lru_cache(maxsize=256)(Form)


class Packed(Generic[Record]):
    """Tuples, named or not and however deeply nested, of numbers and of arrays of one length."""

    __slots__ = ("_record", "flat", "form", "numbers", "rows", "width")

    def __init__(
        self, form: Form, rows: FloatArray, numbers: FloatArray, record: Record | None = None
    ) -> None:
        self.form, self.rows, self.numbers, self._record = form, rows, numbers, record
        self.flat, self.width = rows.ravel(), rows.shape[-1]

    @property
    def record(self) -> Record:
        if self._record is None:
            self._record = self.form.fill(self.rows, self.numbers.tolist())
        return self._record

    def take(self, index: IntArray) -> Packed[Record]:
        """The record at some places."""
        return Packed(self.form, self.rows.take(index, axis=1), self.numbers) if len(self.rows) else self


def pack(record: Record | Packed[Record]) -> Packed[Record]:
    if isinstance(record, Packed):
        return record
    rows: list[FloatArray] = []
    numbers: list[float] = []
    form = _form_of(_nesting(record, rows, numbers))
    return Packed(form, np.array(rows, float), np.array(numbers, float), record)


def _nesting(record: Any, rows: list[FloatArray], numbers: list[float]) -> tuple[Any, ...]:
    parts: list[Any] = [type(record)]
    for part in record:
        if isinstance(part, float):
            numbers.append(part)
            parts.append(_NUMBER)
        elif isinstance(part, np.ndarray):
            rows.append(part)
            parts.append(_ROW)
        else:
            parts.append(_nesting(part, rows, numbers) if isinstance(part, tuple) else part)
    return tuple(parts)


def _filled(nesting: Any, rows: Iterator[Any], numbers: Iterator[Any]) -> Any:
    parts = [
        next(rows)
        if part is _ROW
        else next(numbers)
        if part is _NUMBER
        else _filled(part, rows, numbers)
        if isinstance(part, tuple)
        else part
        for part in nesting[1:]
    ]
    return tuple.__new__(nesting[0], parts)
