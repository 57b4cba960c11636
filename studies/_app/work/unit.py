"""A unit that is in service: its plate from the maker's sheet, and its fouling from a log."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import chdir, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import phx
from phx._internal import NAMES, find_columns
from phx._shared.files.reading import read_table
from phx._shared.files.table import TIME_NAMES
from phx._shared.files.toml import dump_toml
from phx._shared.kinds import Number
from phx._shared.ranges import in_units
from phx._shared.sides import SIDES
from studies._app import commands
from studies._app.confined import refuse_files
from studies._app.fields import fields_of, tables_of
from studies._app.requests import Request
from studies._app.work.rating import case_of, with_omissions
from studies._app.work.redrawn import redrawn
from studies._base.arguments import read
from studies._base.labels import System
from studies._identify.result import Identification
from studies._identify.run import identify
from studies._monitor.result import Monitoring
from studies._monitor.run import monitor
from studies._output.result import Result

#: The options of a log that `monitor` takes as text, and as numbers; and what a limit's key starts with.
TEXTS, PRICES = ("baseline", "area", "start", "interval"), ("cleaning_cost", "kwh_price", "heat_price")
LIMITS = "limits."


@lru_cache(maxsize=1)
def identification_of(request: Request) -> Identification:
    tables = tables_of(dict(request.entry.fields))
    refuse_files(tables)
    # In a dictionary, a number without a unit would count as SI.
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder, "sheet.toml")
        sheet.write_text(dump_toml(tables | {side: tables.get(side, {}) for side in SIDES}), encoding="utf-8")
        result, omissions = with_omissions(lambda: identify(sheet))
    return replace(result, warnings=(*omissions, *result.warnings))


def identify_unit(request: Request) -> Iterator[Any]:
    yield "Fitting a plate to the sheet"
    result = identification_of(request.work)
    word, download = commands.sheet_word(request.entry)
    words = ["identify", word, "--write-case", "unit.toml"]
    yield "Drawing the unit over its load"
    yield _shown(result, request.system) | {
        "fields": fields_of(result.case._dump(for_file=True)),
        "command": commands.command(words, request.system, download),
    }


def _log_name(request: Request) -> str:
    """As messages and the command have it; it counts from the folder of the upload."""
    assert request.upload is not None
    sheet = dict(request.options).get("sheet")
    if sheet and request.upload.suffix.lower() not in (".xlsx", ".xlsm"):
        raise phx.InputError.at("sheet", "only an Excel workbook has sheets; leave it out")
    if sheet and any(mark in sheet for mark in "/\\"):
        raise phx.InputError.at("sheet", "the name of a sheet has no slash")
    return f"{request.upload.name}#{sheet}" if sheet else request.upload.name


def _limits(request: Request) -> dict[str, str]:
    return {key.removeprefix(LIMITS): text for key, text in request.options if key.startswith(LIMITS)}


@lru_cache(maxsize=1)
def monitoring_of(request: Request) -> Monitoring:
    assert request.upload is not None
    options: dict[str, Any] = {name: text for name, text in request.options if name in TEXTS}
    options |= {name: read(name, text, Number()) for name, text in request.options if name in PRICES}
    with chdir(request.upload.parent):
        columns = dict(request.settings)
        return monitor(
            _log_name(request), case_of(request), limits=_limits(request), columns=columns, **options
        )


def monitor_log(request: Request) -> Iterator[Any]:
    yield "Following the fouling"
    result = monitoring_of(request.work)
    words, download = commands.case_words(request.entry, case_of(request))
    words = ["monitor", commands.path_word(_log_name(request)), "--case", *words]
    for name, text in request.options:
        value = f"{read(name, text, Number()):.12g}" if name in PRICES else text
        words += [f"--{name.replace('_', '-')}", value] * (name in (*TEXTS, *PRICES))
    words += commands.options("--limit", _limits(request)) + commands.options(
        "--column", dict(request.settings)
    )
    yield "Drawing the trend"
    yield _shown(result, request.system) | {"command": commands.command(words, request.system, download)}


def list_columns(request: Request) -> Iterator[Any]:
    """The log's headings, and those among them that are recognised. `monitor_log` tells of any fault."""
    assert request.upload is not None
    headings: list[str] = []
    found: dict[str, str] = {}
    with chdir(request.upload.parent), suppress(phx.InputError):
        table = read_table(_log_name(request), expect=sum(NAMES.values(), TIME_NAMES))
        headings = table.names
        found = find_columns(table, {}) | ({"time": time} if (time := table.find_time()) else {})
    yield {"headings": headings, "recognised": found}


def _shown(result: Result, system: System) -> dict[str, Any]:
    charts = result.charts(system=system)
    return {
        "title": result._titles(),
        "blocks": result._blocks(system),
        "warnings": [str(in_units(warning, system)) for warning in result._all_warnings()],
        "charts": [(result._CAPTIONS[name], redrawn(figure)) for name, figure in charts.items()],
    }
