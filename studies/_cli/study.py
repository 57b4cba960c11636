"""``phx study``: the sweeps of a study file, and their report."""

from __future__ import annotations

from typing import Annotated

import typer

import phx
from studies._cli import _sweeping as shared
from studies._cli._output import OverwriteOption, SizeOption, UnitsOption, read_paper, tell


def command(
    study: Annotated[
        str, typer.Argument(metavar="NAME_OR_FILE", help="A study file, or a shipped one: thorade or glide.")
    ],
    out: shared.FolderOption,
    workers: shared.WorkersOption = 1,
    scheduler: shared.SchedulerOption = None,
    overwrite: OverwriteOption = False,
    formats: shared.FormatOption = "png",
    system: UnitsOption = "si",
    size: SizeOption = None,
) -> None:
    """Run several sweeps, with one report. Results are saved as they finish; the same command resumes."""
    from studies._study.file import read_study
    from studies._study.output import remarks
    from studies._study.running import present, save_all
    from studies._sweep.folder import REPORT
    from studies._sweep.output import ChartOptions
    from studies._sweep.workers import workers_for

    look, folder = ChartOptions.of(formats, system, paper=read_paper(size)), out.expanduser()
    described, plans = read_study(study)
    with shared.resumable(out):
        with workers_for(workers, scheduler) as pool:
            earlier = save_all(described, plans, folder, pool, overwrite=overwrite, progress=True)
        if earlier:
            tell(f"{earlier:,} of the {sum(plan.size for plan in plans):,} points were saved already.")
        views, tables = present(folder, look, progress=True)
    shared.print_tables(tables)
    for line in remarks(views, system):
        tell(line)
    for kind, text in (("failed", "have no result"), ("warned", "have warnings")):
        if count := sum(view.origin[kind] for view in views.values()):
            tell(f"{count:,} of the points {text}; the report says why.")
    tell(f"Wrote {out / REPORT}, with charts and tables beside it")
    if all(view.origin["failed"] == view.origin["points"] for view in views.values()):
        raise phx.SolveError("no point of the study has a solution")
