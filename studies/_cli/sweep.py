"""``phx sweep``: one case over the values of some keys."""

from __future__ import annotations

from typing import Annotated

import typer

import phx
from phx._shared.kinds import Context
from studies._base.arguments import inline_value
from studies._cli import _sweeping as shared
from studies._cli._options import CaseArgument, SetOption, assignments, read_case
from studies._cli._output import OverwriteOption, SizeOption, UnitsOption, output_option, read_paper, tell
from studies._cli._ranges import swept_values

_FORM = 'KEY=START:STOP:COUNT or KEY=A,B,C, such as "plate.length=0.5 m:3 m:51"'


def command(
    case: CaseArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=START:STOP:COUNT",
            help='A range, as in "plate.length=0.5 m:3 m:51"; factors of the design value, as in '
            "plate.length=0.1x:4x:40; or a list, as in cold.fluid=n-butane,isobutane. Add :log for "
            "logarithmic steps. Repeat it for a grid. Beside the case's keys there are aspect_ratio, "
            "length_at_constant_area, plate_count and capacity_ratio.",
        ),
    ],
    out: shared.FolderOption,
    settings: SetOption = None,
    together: Annotated[
        bool, typer.Option("--together", help="Pair the keys' values one by one, in place of a grid.")
    ] = False,
    workers: shared.WorkersOption = 1,
    scheduler: shared.SchedulerOption = None,
    overwrite: OverwriteOption = False,
    charts: Annotated[
        bool, output_option("--charts/--no-charts", "Write charts, workbook and report beside results.csv.")
    ] = True,
    formats: shared.FormatOption = "png,svg,pdf",
    system: UnitsOption = "si",
    bands: shared.BandsOption = False,
    size: SizeOption = None,
) -> None:
    """Rate a case over a range of values. Results are saved as they finish, and the same command resumes."""
    from studies._sweep.folder import RESULTS, Folder, locked
    from studies._sweep.output import ChartOptions, present, read_view
    from studies._sweep.plan import make_plan
    from studies._sweep.running import progress_bar, save
    from studies._sweep.workers import workers_for

    paper = read_paper(size, lacks=None if charts else "--no-charts writes none")
    look = ChartOptions.of(formats, system, bands=bands, paper=paper)
    exchanger = read_case(case, settings)
    values = {}
    for key, text in assignments(vary, "--vary", _FORM).items():
        value = inline_value(text, f"--vary {key}")
        values[key] = swept_values(exchanger, key, value) if isinstance(value, str) else value
    plan = make_plan(exchanger, values, together=together, context=Context(needs_units=True))
    plan.check_any_valid()
    folder = Folder(out.expanduser(), plan, overwrite=overwrite)
    folder.can_continue()

    with shared.resumable(out):
        with (
            workers_for(workers, scheduler) as pool,
            progress_bar(plan.size, "Rating", shown=True) as advance,
        ):
            earlier = save(folder, pool, advance)
        if earlier:
            tell(f"{earlier:,} of the {plan.size:,} points were saved already.")
        with locked(folder.path):
            view = present(folder.path, look) if charts else read_view(folder.path)
    shared.print_findings(view, system, look.level)
    tell(f"Wrote {out / RESULTS}{', with charts and a report beside it' * charts}")
    if view.origin.get("failed") == plan.size:
        raise phx.SolveError("no point of the sweep has a solution")
