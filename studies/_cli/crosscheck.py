"""``phx crosscheck``: compare the fluids with CoolProp."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import media
from phx._shared.files.writing import make_folder, write_text
from studies._cli._output import SizeOption, read_paper


def command(
    fluids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FLUID]...", help="Without one, every fluid, blend and liquid is compared."),
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for the table and the maps.")] = Path("crosscheck"),
    points: Annotated[
        int, typer.Option(min=4, max=500, help="Temperatures, and pressures, of the grid.")
    ] = 30,
    methods: Annotated[
        bool, typer.Option("--methods", help="Compare every estimation method, not only the best.")
    ] = False,
    maps: Annotated[
        bool | None,
        typer.Option(
            "--maps/--no-maps", help="Draw a map for each fluid. By default only named fluids get one."
        ),
    ] = None,
    size: SizeOption = None,
) -> None:
    """Compare fluids with CoolProp over their whole range; write a table and deviation maps."""
    from rich.console import Console
    from rich.progress import track

    paper = read_paper(size, lacks="--no-maps writes none" if maps is False else None)
    named = list(dict.fromkeys(media.fluid(name) for name in fluids or ()))

    from studies._crosscheck import maps as charts
    from studies._crosscheck import run as _crosscheck
    from studies._crosscheck import tables
    from studies._output import style

    for fluid in named:
        _crosscheck.check_comparable(fluid)
    make_folder(out)
    chosen = named or _crosscheck.default_fluids()
    console = Console(stderr=True)
    everything, sections, files = [], [], [out / "crosscheck.csv", out / "crosscheck.md"]
    for fluid in track(chosen, "Comparing", console=console, transient=True, disable=not console.is_terminal):
        comparisons = _crosscheck.crosscheck(fluid, points=points, methods=methods)
        everything += comparisons
        sections.append(f"## {fluid.name}\n\n{tables.detail(comparisons)}")
        if bool(named) if maps is None else maps:
            for suffix, estimates in (("", False), ("-estimates", True)):
                shown = [
                    each for each in comparisons if (each.kind in ("estimate", "older model")) == estimates
                ]
                if figure := charts.deviation_map(shown):
                    files += style.save(paper.fit(figure), out / f"{style.file_stem(fluid.name)}{suffix}.png")
    by_name = {fluid.name: fluid for fluid in chosen}
    if maps is not False and (figure := charts.overview_map(everything, by_name)):
        files += style.save(paper.fit(figure), out / "overview.png")
    text = "\n\n".join(sections) if named else tables.summary(everything)
    write_text(files[0], tables.to_csv(everything))
    write_text(files[1], text + "\n")
    typer.echo(text)
    if failed := dict.fromkeys(each.fluid for each in everything if each.verdict == "beyond tolerance"):
        typer.echo(f"warning: beyond tolerance at some states: {', '.join(failed)}", err=True)
    written = ", ".join(file.name for file in files) if len(files) < 8 else f"{len(files)} files"
    typer.echo(f"Wrote {written} to {out}", err=True)
