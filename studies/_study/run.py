"""Several sweeps from one file, with one report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from studies._base.labels import System
from studies._base.lazy_types import DataFrame
from studies._output.paper import Paper, Size
from studies._study.file import read_study
from studies._study.output import summary
from studies._study.running import present, save_all
from studies._sweep.output import ChartOptions
from studies._sweep.running import gather, progress_bar
from studies._sweep.table import load_results
from studies._sweep.view import View
from studies._sweep.workers import workers_for


@dataclass(frozen=True, eq=False)
class StudyResults:
    """What `run_study` returns."""

    name: str
    #: Each sweep's table, under its name.
    tables: Mapping[str, DataFrame] = field(repr=False)
    #: One row for each sweep's design point, optimum, knee and local extremum.
    summary: DataFrame = field(repr=False)


def run_study(
    study: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    workers: int = 1,
    client: Any = None,
    overwrite: bool = False,
    formats: Iterable[str] = ("png",),
    system: System = "si",
    size: Size = None,
    progress: bool = False,
) -> StudyResults:
    """Run the sweeps of a study file, or of a shipped study, "thorade" or "glide".

    With ``out`` the results are saved in that folder as they finish, and the same call resumes; charts in the
    ``formats``, tables and ``report.html`` follow, in the units of ``system``. ``size`` is that of the
    charts' files, such as "85 mm". The rest is as for `sweep`.
    """
    look = ChartOptions.of(formats, system, paper=Paper.of(size, None))
    described, plans = read_study(study)
    if out is None:
        total = sum(plan.size for plan in plans)
        with workers_for(workers, client) as pool, progress_bar(total, "Rating", shown=progress) as advance:
            tables = {
                entry.name: gather(plan, pool, advance)
                for entry, plan in zip(described.entries, plans, strict=True)
            }
        views = {name: View(table) for name, table in tables.items()}
        return StudyResults(described.name, tables, summary(views))

    folder = Path(out).expanduser()
    with workers_for(workers, client) as pool:
        save_all(described, plans, folder, pool, overwrite=overwrite, progress=progress)
    found = summary(present(folder, look, progress=progress)[0])
    tables = {entry.name: load_results(folder / entry.folder) for entry in described.entries}
    return StudyResults(described.name, tables, found)
