"""Named rows of one array, as a fused function gives and takes them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from phx._shared.arrays import FloatArray


class Names:
    """The row of each name. It compares by identity."""

    def __init__(self, names: Iterable[str]) -> None:
        self.rows = {name: row for row, name in enumerate(names)}


class Rows(Mapping[str, FloatArray]):
    __slots__ = ("array", "names")

    def __init__(self, names: Names, array: FloatArray) -> None:
        self.names, self.array = names, array

    def __getitem__(self, name: str) -> FloatArray:
        return self.array[self.names.rows[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names.rows)

    def __len__(self) -> int:
        return len(self.array)
