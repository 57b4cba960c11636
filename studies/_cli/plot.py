"""``phx plot``: charts and report again, from saved results."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from studies._cli import _sweeping as shared
from studies._cli._output import PanelOption, SizeOption, UnitsOption, read_paper, tell


def command(
    results: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a sweep or of a study.")],
    formats: shared.FormatOption = "png,svg,pdf",
    system: UnitsOption = "si",
    bands: shared.BandsOption = False,
    size: SizeOption = None,
    panel: PanelOption = None,
) -> None:
    """Draw the charts and the report of saved results again, in their folder."""
    from studies._study import output, running
    from studies._sweep.folder import REPORT, locked
    from studies._sweep.output import ChartOptions, present
    from studies._sweep.table import sweep_folder

    look = ChartOptions.of(formats, system, bands=bands, paper=read_paper(size, panel))
    folder = results.expanduser()
    if (folder / output.MANIFEST).is_file():
        tables = running.present(folder, look, progress=True)[1]
        if panel is None:
            shared.print_tables(tables)
    else:
        folder = sweep_folder(results)
        with locked(folder):
            view = present(folder, look)
        if panel is None:
            shared.print_findings(view, system, look.level)
    if panel is None:
        tell(f"Wrote {folder / REPORT}, with charts beside it")
    for file in look.written:
        tell(f"Wrote {file}")
