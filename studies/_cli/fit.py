"""``phx fit``: fit the properties of a data sheet, and show how well."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from phx import units
from phx._internal import sheet_fits
from studies._cli._options import assignments, column_option, latest_assignments
from studies._cli._output import PanelOption, SizeOption, read_paper
from studies._fluids.text import aligned

if TYPE_CHECKING:
    from media.liquids import Fit


def _text(fits: list[Fit]) -> str:
    rows = [["Property", "Rows", "Range", "Form", "RMSE", "R²", "Largest miss"]]
    equations = []
    for fit in fits:
        name = fit.quantity.replace("_", " ")
        rmse = units.show(fit.rmse, "pressure" if name == "vapour pressure" else fit.quantity, digits=3)
        span = " to ".join(units.show(T, "temperature") for T in fit.temperature_range)
        figures = [rmse, f"{fit.r_squared:.5f}", f"{100 * fit.max_relative_error:.2f} %"]
        exact = ["exact: as many coefficients as rows", "", ""]
        judged = fit.source.expected_error is not None
        rows.append([name, str(fit.values.size), span, fit.form, *(figures if judged else exact)])
        values = ", ".join(f"{letter} = {x:.8g}" for letter, x in zip("ABCD", fit.coefficients, strict=False))
        equations.append(f"{name} [{fit.unit}] = {fit.equation}; {values}")
    return "\n".join([aligned(rows), "", "With T in kelvin:", *equations])


def command(
    sheet: Annotated[str, typer.Argument(metavar="SHEET", help="A CSV or Excel table, with units.")],
    forms: Annotated[
        list[str] | None,
        typer.Option("--form", metavar="PROPERTY=FORM", help="Such as viscosity=Vogel. Repeatable."),
    ] = None,
    columns: Annotated[list[str] | None, column_option("viscosity=Visc [cSt]")] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "--plot", help="Draw the fits and their residuals: a .png, .svg or .pdf file."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")] = False,
    size: SizeOption = None,
    panel: PanelOption = None,
) -> None:
    """Fit a liquid's data sheet as a case would: equations, RMSE, R², and a plot."""
    paper = read_paper(size, panel, lacks=None if out else "so needs --out")
    chosen = latest_assignments(forms, "--form", "PROPERTY=FORM")
    fits = sheet_fits(sheet, chosen, assignments(columns, "--column", "KEY=HEADING"))
    if out is not None:
        from studies._fluids.fit_chart import fit_chart
        from studies._output import style

        typer.echo(f"Wrote {', '.join(map(str, style.save(paper.fit(fit_chart(fits)), out)))}", err=True)
    typer.echo(json.dumps([fit.to_dict() for fit in fits], indent=2) if as_json else _text(fits))
