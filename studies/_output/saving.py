"""The rules that all written results share: names, formats, and never replacing a file unasked."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import phx
from phx._shared.files.writing import write_bytes, write_table, writing_to
from studies._base.lazy_types import Figure
from studies._output import style

PathName = str | PathLike[str]

#: Excel is slow to write, and no place for a longer table.
_MOST_EXCEL_ROWS = 20_000


def check_page_name(path: PathName, option: str) -> None:
    """Refuse a name that a browser would not open, and which may well be the case file's."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise phx.InputError.at(option, f"a report is a web page, so its name must end in .html; got {path}")


def check_case_name(path: PathName, option: str) -> None:
    if Path(path).suffix.lower() != ".toml":
        raise phx.InputError.at(option, f"a case file's name must end in .toml; got {path}")


def occupied(place: PathName, obstacle: str) -> phx.InputError:
    """The refusal to write where something would be lost."""
    return phx.InputError(
        f"{place}: {obstacle}. Choose another place, or add --overwrite (overwrite=True in Python)"
    )


def check_free(files: Iterable[Path]) -> None:
    """Refuse if any of the files exists."""
    for file in files:
        with writing_to(file):
            if file.expanduser().exists():
                raise occupied(file, "exists already")


def remove(files: Iterable[Path]) -> None:
    for file in files:
        with writing_to(file):
            file.unlink(missing_ok=True)


def write_tables(stem: Path, table: Any) -> list[Path]:
    """Write a DataFrame as CSV and, unless it is long, as Excel."""
    files = [Path(f"{stem}.csv"), Path(f"{stem}.xlsx")][: 1 + (len(table) <= _MOST_EXCEL_ROWS)]
    for file in files:
        write_table(file, table)
    return files


def write_chart(stem: Path, figure: Figure, formats: Iterable[str] = style.FORMATS) -> list[Path]:
    """Write a chart in each of the formats."""
    files = {suffix: Path(f"{stem}.{suffix}") for suffix in formats}
    with style.laid_out(figure):
        for suffix, file in files.items():
            write_bytes(file, style.render(figure, suffix))
    return list(files.values())
