"""Writing that never leaves half a file behind."""

from __future__ import annotations

import errno
import io
import math
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from phx._shared.errors import InputError
from phx._shared.files.text import PathName

EXCEL_MAX_ROWS = 1_048_575

_REASONS = {
    errno.ENOSPC: "the disk is full; free some space or choose another folder",
    errno.EDQUOT: "the disk quota is used up; free some space or choose another folder",
    errno.EROFS: "the folder is read-only; choose another",
    errno.EACCES: "permission denied; choose a folder that you may write to, or close the file elsewhere",
    errno.EPERM: "permission denied; choose a folder that you may write to",
    errno.EISDIR: "a folder has this name",
    errno.ENOTDIR: "a file stands where a folder is needed",
    errno.EEXIST: "a file stands where a folder is needed",
}
#: A spreadsheet takes a cell of a CSV file that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
#: XML cannot hold these.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


@contextmanager
def writing_to(path: PathName) -> Iterator[None]:
    """Turn the system's refusal to write ``path`` into an `InputError` that says what to do."""
    try:
        yield
    except OSError as error:
        reason = _REASONS.get(error.errno or 0, error.strerror or error)
        raise InputError(f"{path}: cannot be written: {reason}") from error


def make_folder(path: PathName) -> Path:
    """The folder, made with its parents if need be."""
    folder = Path(path).expanduser()
    with writing_to(path):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def atomic_path(path: PathName) -> Iterator[Path]:
    """A hidden file, with the same suffix, that takes the place of ``path`` once the block has written it."""
    with writing_to(path):
        target = Path(path).expanduser()
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        if target.exists() and not target.is_file():
            # A device or a pipe is written to, never replaced.
            yield target
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".draft-{uuid.uuid4().hex[:12]}{Path(path).suffix}")
        try:
            draft.touch()
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_bytes(path: PathName, content: bytes) -> None:
    """Write a file atomically."""
    with atomic_path(path) as draft:
        draft.write_bytes(content)


def write_text(path: PathName, text: str) -> None:
    """Write a text file atomically, as UTF-8."""
    write_bytes(path, text.encode("utf-8", "replace"))


def write_table(path: PathName, table: Any) -> None:
    """Write a DataFrame, or columns by name, atomically: as Excel for ``.xlsx``, else as CSV."""
    import pandas as pd

    frame = pd.DataFrame(table)
    suffix = Path(path).suffix.lower()
    if suffix in (".xls", ".xlsm", ".ods"):
        raise InputError(f"{path}: tables are written as .csv or .xlsx")
    if suffix == ".xlsx":
        _write_workbook(path, frame)
    else:
        text = csv_text(frame)
        # Excel reads UTF-8 only after a byte-order mark, which other programs are best spared.
        write_text(path, text if text.isascii() else "\ufeff" + text)


def csv_text(frame: Any, *, header: bool = True) -> str:
    """A DataFrame as CSV with exact numbers. Text that would pass for a formula gets a leading apostrophe."""
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "fiubMm":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(csv_safe))
    safe.columns = [csv_safe(name) for name in frame.columns]
    return str(safe.to_csv(index=False, header=header, lineterminator="\n"))


def csv_safe(cell: Any) -> Any:
    """A cell that no spreadsheet takes for a formula."""
    if not isinstance(cell, str):
        return cell
    return (
        ("'" + cell if cell.startswith(_FORMULA_STARTS) else cell).replace("\r\n", "\n").replace("\r", "\n")
    )


def csv_plain(text: str) -> str:
    """A cell's text without the apostrophe that `csv_safe` gave it."""
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS) else text


def _write_workbook(path: PathName, frame: Any) -> None:
    import pandas as pd
    from xlsxwriter import Workbook

    if len(frame) > EXCEL_MAX_ROWS:
        raise InputError(f"{path}: Excel holds {EXCEL_MAX_ROWS} rows, the table has {len(frame)}; write CSV")

    content = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd h:mm:ss", "remove_timezone": True}
    with Workbook(content, options) as workbook:
        sheet = workbook.add_worksheet("results")
        sheet.freeze_panes(1, 0)
        for row, values in enumerate(chain([map(str, frame.columns)], frame.to_numpy(object).tolist())):
            for column, value in enumerate(values):
                if isinstance(value, float):
                    if math.isfinite(value):
                        sheet.write_number(row, column, value)
                elif isinstance(value, str) or not pd.api.types.is_scalar(value):
                    if text := _CONTROL_CHARACTERS.sub("", str(value)):
                        sheet.write_string(row, column, text)
                elif not pd.isna(value):
                    sheet.write(row, column, value.item() if hasattr(value, "item") else value)
    write_bytes(path, content.getvalue())
