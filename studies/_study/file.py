"""Study files: several sweeps, each on the study's case or on one of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import phx
from phx._shared.errors import Fault, Faults, under
from phx._shared.files.toml import read_toml
from phx._shared.kinds import Choice, Context, Flag, Format, Kind, Text
from phx._shared.record import Record, Subtable, TableList, declare, kind_of
from phx._shared.wording import brief
from studies._base.examples import example, example_path, find_case
from studies._output.style import file_stem
from studies._sweep.folder import CHARTS
from studies._sweep.plan import Plan, make_plan
from studies._sweep.values import RANGE_KEYS

FORMAT = 1
MAX_SWEEPS = 200
SHIPPED = Path(__file__).parent / "shipped"

#: Names that Windows keeps for devices.
_RESERVED = {"con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10))}


class _Keys(Kind):
    """A table whose keys are those of a case, and are read once the case is known."""

    def read(self, value: Any, context: Context) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise phx.InputError(f"expected a table of the case's keys; got {brief(value)}")
        return dict(value)


class _ChartNames(Kind):
    def read(self, value: Any, context: Context) -> tuple[str, ...]:
        names = value if isinstance(value, list | tuple) else [value]
        return tuple(dict.fromkeys(Choice(*CHARTS).read(name, context) for name in names))


class _SweepTable(Record):
    #: It also names the folder; by default it is the varied keys.
    name: str | None = declare(Text(max_length=80), default=None)
    #: For the report.
    description: str = declare(Text(max_length=10_000), default="")
    #: Replaces the study's.
    case: str | None = declare(Text(), default=None)
    #: Changes to the case, after the study's.
    set: dict[str, Any] | None = declare(_Keys(), default=None)
    #: Keys with their values; several form a grid. Values are a list, a range such as ``{ from = "1 m", to =
    #: "3 m", count = 21, spacing = "log" }``, or the text of ``--vary``. A number needs its unit, or an x
    #: that makes it a factor of the design value.
    vary: dict[str, Any] = declare(_Keys())
    #: Pairs the keys' values one by one.
    together: bool = declare(Flag(), default=False)
    #: Any of "criteria", "performance", "contours", "n-over-ntu", "numbers" and "normalised". By default the
    #: first two, and contours for a grid. ``[]`` also leaves the sweep out of the overview chart.
    charts: tuple[str, ...] | None = declare(_ChartNames(), default=None)


class _StudyTable(Record):
    #: A newer one is refused.
    format: int = declare(Format(FORMAT), default=FORMAT)
    #: For the report.
    name: str | None = declare(Text(max_length=200), default=None)
    #: For the report.
    description: str = declare(Text(max_length=10_000), default="")
    #: A case file, relative to the study file, or a shipped case.
    case: str | None = declare(Text(), default=None)
    #: Changes to the case, by dotted keys. ``""`` removes a key.
    set: dict[str, Any] | None = declare(_Keys(), default=None)
    #: The faults of all are reported at once, before anything is run; ``sweep.0`` is the first.
    sweep: tuple[_SweepTable, ...] = declare(TableList(_SweepTable, max_length=MAX_SWEEPS))

    def _check_sweeps(self) -> Iterator[Fault]:
        if not self.sweep:
            yield "sweep", "a study needs at least one [[sweep]]"
        if self.case is None and any(sweep.case is None for sweep in self.sweep):
            yield "case", 'missing; give a case file or a shipped case, as in case = "41W2"'


@dataclass(frozen=True)
class Entry:
    """One sweep of a study, apart from its points."""

    name: str
    #: Within the study's folder.
    folder: str
    description: str
    #: None for the usual ones.
    charts: tuple[str, ...] | None


@dataclass(frozen=True)
class Study:
    name: str
    description: str
    #: The name under which it ships, if it does.
    shipped: str | None
    entries: tuple[Entry, ...]


def study_path(name_or_path: str | PathLike[str]) -> Path:
    """A user's file, or else the shipped study of this name."""
    path = Path(name_or_path).expanduser()
    shipped = {found.stem: found for found in sorted(SHIPPED.glob("*.toml"))}
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise phx.InputError(f"{name_or_path}: cannot be read ({error.strerror})") from None
    if found := shipped.get(str(name_or_path).strip().lower()):
        return found
    reason = "a folder, not a study file" if path.is_dir() else "no such file"
    raise phx.InputError(f"{name_or_path}: {reason}. Shipped studies: {', '.join(shipped)}")


def read_study(name_or_path: str | PathLike[str]) -> tuple[Study, list[Plan]]:
    """The study and the plan of each of its sweeps. Raises `InputError` with all faults."""
    path = study_path(name_or_path)
    data = read_toml(path)
    context = Context(folder=path.absolute().parent, needs_units=True)
    if "plate" in data and "sweep" not in data:
        raise phx.InputError(f"{path}: a case, not a study. Run it with phx rate or phx sweep")
    # A newer format may have any keys; faults about those would only mislead.
    try:
        Format(FORMAT).read(data.get("format", FORMAT), context)
    except phx.InputError as error:
        raise Faults(under("format", error)) from None
    table = _StudyTable._read(data, context)

    cases: dict[str, phx.Case] = {}
    faults: list[Fault] = []
    entries: dict[str, Entry] = {}
    plans = []
    for index, sweep in enumerate(table.sweep):
        own = f"sweep.{index}"
        place = f"{own}.case" if sweep.case else "case"
        try:
            source = sweep.case or table.case or ""
            case = cases[source] = cases.get(source) or _case(source, path.parent)
            for place, changes in (("set", table.set), (f"{own}.set", sweep.set)):  # noqa: B007
                case = _changed(case, changes, context)
            place = f"{own}.vary"
            vary = dict(_dotted(sweep.vary, lambda key, inner: not inner.keys() & {*RANGE_KEYS}))
            plan = make_plan(case, vary, together=sweep.together, context=context)
            plan.check_any_valid()
        except phx.InputError as error:
            faults += under(place, error)
            continue
        name = sweep.name or ", ".join(vary)
        entry = Entry(name, folder_name(name), sweep.description, sweep.charts)
        if entry.folder.lower() in entries:
            earlier = entries[entry.folder.lower()].name
            faults.append(
                (f"{own}.name", f"{brief(name)} would share a folder with {brief(earlier)}; rename it")
            )
        faults += [(f"{own}.charts", text) for text in _unfit_charts(plan, sweep.charts or ())]
        entries[entry.folder.lower()] = entry
        plans.append(plan)
    if faults:
        raise Faults(faults)
    shipped = path.stem if path.parent == SHIPPED else None
    return Study(table.name or path.stem, table.description, shipped, tuple(entries.values())), plans


def _case(source: str, folder: Path) -> phx.Case:
    """A path starts at the study file's folder."""
    path = folder / Path(source).expanduser()
    return example(source) if example_path(source) and not path.is_file() else find_case(path)


def _changed(case: phx.Case, changes: Mapping[str, Any] | None, context: Context) -> phx.Case:
    def is_group(key: str, inner: Mapping[str, Any]) -> bool:
        return isinstance(kind_of(case, key), Subtable | TableList)

    flat = {key: None if value == "" else value for key, value in _dotted(changes or {}, is_group)}
    return case._replace(flat, context) if flat else case


def _dotted(
    table: Mapping[str, Any], is_group: Callable[[str, Mapping[str, Any]], bool], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Keys with their values. TOML turns a dotted key without quotes into nested tables."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and is_group(prefix + key, value):
            yield from _dotted(value, is_group, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def folder_name(name: str) -> str:
    """Without dots, so that it is never the name of one of the study's files."""
    stem = file_stem(name.replace(".", " "))[:60]
    return f"{stem}-sweep" if stem.lower() in _RESERVED else stem


def _unfit_charts(plan: Plan, charts: tuple[str, ...]) -> Iterator[str]:
    leads = [next(iter(axis.columns.values())) for axis in plan.axes]
    spans = sum(values.dtype.kind in "fi" and len(set(values.tolist())) > 2 for values in leads)
    if "contours" in charts and spans < 2:
        yield '"contours" needs a grid of two keys with three or more numbers each'
    if sum(axis.size > 1 for axis in plan.axes) > 1:
        yield from (
            f'"{name}" shows one key, and no grid'
            for name in ("n-over-ntu", "numbers", "normalised")
            if name in charts
        )
