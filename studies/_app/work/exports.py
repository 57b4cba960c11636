"""The files that can be downloaded. They are those that the commands write."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from phx._shared.files.writing import write_table
from studies._app.requests import Request
from studies._app.work import exploring, rating, sizing, unit
from studies._bands.run import LEVEL
from studies._output.result import CaseResult, Result
from studies._output.table import Table
from studies._sweep import findings
from studies._sweep.folder import REPORT, RESULTS, Folder
from studies._sweep.output import ChartOptions, present
from studies._sweep.running import save
from studies._sweep.workers import Workers

_RESULTS: dict[str, Callable[[Request], Result]] = {
    "rating": rating.result_of,
    "sizing": sizing.result_of,
    "identification": unit.identification_of,
    "monitoring": unit.monitoring_of,
}
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_WIDEST_COLUMN = 44


class Export(NamedTuple):
    #: A key of `_RESULTS`, or "sweep".
    study: str
    #: The ending of the file: html, xlsx, csv, json or toml.
    kind: str
    request: Request
    #: Tables that the page has put together itself.
    tables: tuple[Table, ...] = ()


def export(asked: Export) -> Iterator[Any]:
    yield "Writing the report" if asked.kind == "html" else "Writing the file"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"{asked.study}.{asked.kind}")
        (_write_sweep if asked.study == "sweep" else _write_result)(asked, file)
        yield {"file": (file.name, file.read_bytes())}


def _write_result(asked: Export, file: Path) -> None:
    result, system = _RESULTS[asked.study](asked.request.work), asked.request.system
    if asked.kind == "html":
        result.report(file, system=system)
    elif asked.kind == "xlsx":
        _write_shown(
            file, [*filter(None, result._titles()), *result._blocks(system), *result._all_warnings()]
        )
    elif asked.kind == "csv":
        write_table(file, result.to_frame())
    elif asked.kind == "toml" and isinstance(result, CaseResult):
        result.write_case(file)
    else:
        file.write_text(json.dumps(result.to_dict(), indent=2, allow_nan=False), encoding="utf-8")


def _write_sweep(asked: Export, file: Path) -> None:
    request = exploring.curve_request(asked.request)
    if asked.kind == "xlsx":
        _write_shown(file, [*asked.tables, findings.points_table(exploring.view_of(request), request.system)])
        return
    folder = file.with_name("sweep")
    save(Folder(folder, exploring.plan_of(request), overwrite=False), Workers(), lambda count: None)
    if asked.kind == "html":
        present(folder, ChartOptions(("svg",), request.system, LEVEL))
    (folder / (REPORT if asked.kind == "html" else RESULTS)).rename(file)


def _write_shown(file: Path, blocks: Iterable[str | Table]) -> None:
    """The texts and tables below each other, in the units of the page. No text becomes a formula."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    workbook = Workbook()
    sheet, number = workbook.worksheets[0], 0
    sheet.title = "results"

    def add(texts: Iterable[str], *, bold: bool = False, widen: bool = False) -> None:
        nonlocal number
        number += 1
        for column, text in enumerate(texts, 1):
            cell = sheet.cell(number, column)
            if _NUMBER.fullmatch(text):
                cell.value = float(text)
            elif text:
                cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("", text), "s"
                cell.font = Font(bold=bold)
            size = sheet.column_dimensions[cell.column_letter]
            size.width = max(size.width, min(len(text) + 2, _WIDEST_COLUMN) * widen)

    for block in blocks:
        if isinstance(block, Table):
            for heading in filter(None, ([block.caption] * bool(block.caption), block.header)):
                add(heading, bold=True, widen=heading is block.header)
            for row in block.cells:
                add(row, widen=True)
        for text in (block.note if isinstance(block, Table) else block).splitlines():
            add([text])
        add([])
    workbook.save(file)
