"""``phx identify``: a case of a unit, from its maker's sheet."""

from __future__ import annotations

from typing import Annotated

import typer

from studies._base.arguments import inline_value
from studies._cli import _output as output
from studies._cli._options import SetOption, latest_assignments


@output.with_outputs(writes_case=True)
def command(
    outputs: output.Outputs,
    sheet: Annotated[
        str,
        typer.Argument(
            metavar="SHEET",
            help="A case file with the number of plates, what is known of the plate, the duty and each "
            "side's pressure_drop.",
        ),
    ],
    settings: SetOption = None,
) -> None:
    """Find a plausible plate that reproduces a maker's selection sheet or name plate."""
    from studies._identify.result import Identification
    from studies._identify.run import identify_sheet
    from studies._identify.sheet import read_sheet

    outputs.check(Identification)
    texts = latest_assignments(settings, "--set", 'KEY=VALUE, such as "plate.width=113 mm"')
    changes = {key: inline_value(text, f"--set {key}") if text else None for key, text in texts.items()}
    given = read_sheet(sheet, changes)
    with output.working("Identifying"):
        result = identify_sheet(given)
    outputs.deliver(result)
