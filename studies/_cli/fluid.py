"""``phx fluid``: list the fluids, or show one's sources, a state and its diagrams."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import media
import phx
from phx import units
from phx._shared.errors import joined
from studies._cli._output import SizeOption, read_paper
from studies._fluids import text
from studies._output.paper import Paper

#: For each input of a state, its option and its dimension.
_INPUTS = {
    "T": ("--temperature", "temperature"),
    "p": ("--pressure", "pressure"),
    "x": ("--quality", "dimensionless"),
    "h": ("--enthalpy", "enthalpy"),
    "s": ("--entropy", "heat_capacity"),
    "rho": ("--density", "density"),
}


def _state_option(*names: str, example: str) -> Any:
    return typer.Option(*names, help=f"Such as {example}.", rich_help_panel="A state: any two of")


def _inputs(typed: dict[str, str | None]) -> dict[str, Any]:
    """The SI values of the inputs that were given: two, or none. All faults are reported at once."""
    given = {key: value for key, value in typed.items() if value is not None}
    values, faults = {}, []
    for key, value in given.items():
        option, dimension = _INPUTS[key]
        try:
            values[key] = units.parse(value, dimension)
        except phx.InputError as error:
            faults.append(phx.InputError.at(option, str(error)))
    if len(given) not in (0, 2):
        options = ", ".join(option for option, _ in _INPUTS.values())
        named = ", ".join(_INPUTS[key][0] for key in given)
        faults.append(phx.InputError.at(named, f"a state takes exactly two of {options}"))
    if faults:
        raise joined(faults)
    return values


def _draw(
    fluid: media.Medium, state: media.State | None, out: Path, system: text.System, paper: Paper
) -> None:
    from studies._fluids import diagrams
    from studies._output import style

    figures = {"ts": diagrams.ts_diagram, "ph": diagrams.ph_diagram}
    for kind, draw in figures.items():
        files = style.save(
            paper.fit(draw(fluid, mark=state, system=system)), out / f"{style.file_stem(fluid.name)}-{kind}"
        )
        typer.echo(f"Wrote {', '.join(map(str, files))}", err=True)


def command(
    name: Annotated[str | None, typer.Argument(metavar="[FLUID]", help="Without it, all are listed.")] = None,
    temperature: Annotated[str | None, _state_option("--temperature", "-T", example='"26 degC"')] = None,
    pressure: Annotated[str | None, _state_option("--pressure", "-p", example='"9 bar"')] = None,
    quality: Annotated[str | None, _state_option("--quality", "-x", example="0.5")] = None,
    enthalpy: Annotated[str | None, _state_option("--enthalpy", example='"420 kJ/kg"')] = None,
    entropy: Annotated[str | None, _state_option("--entropy", example='"1.7 kJ/(kg*K)"')] = None,
    density: Annotated[str | None, _state_option("--density", example='"570 kg/m^3"')] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "--diagrams", help="Draw the T-s and log p-h diagrams into this folder."),
    ] = None,
    system: Annotated[Literal["si", "us"], typer.Option("--units", help="For text and diagrams.")] = "si",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")] = False,
    size: SizeOption = None,
) -> None:
    """List the fluids, or show one: its sources and ranges, a state, its T-s and log p-h diagrams."""
    paper = read_paper(size, lacks=None if out else "so needs --out")
    inputs = _inputs(
        {"T": temperature, "p": pressure, "x": quality, "h": enthalpy, "s": entropy, "rho": density}
    )
    result: Any
    if name is None:
        if inputs or out:
            raise phx.InputError.at("FLUID", 'name one, as in `phx fluid water -T "20 degC" -p "1 bar"`')
        result = text.catalogue()
        typer.echo(json.dumps(result, indent=2) if as_json else text.catalogue_text(result, system))
        return
    fluid = media.fluid(name)
    state = fluid.state(**inputs) if inputs else None
    if out is not None:
        _draw(fluid, state, out, system, paper)
    result = text.fluid_facts(fluid) if state is None else text.state_values(state)
    write = text.facts_text if state is None else text.state_text
    typer.echo(json.dumps(result, indent=2, allow_nan=False) if as_json else write(result, system))
    for warning in result.get("warnings", ()):
        typer.echo(f"warning: {warning}", err=True)
