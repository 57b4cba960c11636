"""Charts, workbook and report for the results in a folder."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import phx
from phx._shared.errors import OK
from phx._shared.files.writing import write_table
from phx._shared.wording import advice
from studies._bands.run import LEVEL
from studies._base.arguments import read_system
from studies._base.labels import System
from studies._base.lazy_types import Figure
from studies._base.wording import counted
from studies._output import style
from studies._output.page import Page
from studies._output.paper import Paper, panel_names
from studies._output.saving import write_chart
from studies._sweep import best, findings
from studies._sweep.charts import (
    ABSCISSAE,
    CAUSES,
    NUMBERS,
    PERFORMANCE,
    PRESSURE_DROPS,
    criteria,
    entropy_numbers,
    performance,
)
from studies._sweep.contours import contours
from studies._sweep.folder import REPORT, WORKBOOK, sweep_manifest
from studies._sweep.overview import draw_n_over_ntu
from studies._sweep.table import read_folder
from studies._sweep.view import View

#: Charts and summaries read no more points than this, spread evenly over the grid.
MOST_POINTS = 40_000
#: A workbook is written for up to so many points.
WORKBOOK_POINTS = 2_000

_READ = (
    *findings.SHOWN,
    *ABSCISSAE[1:],
    *NUMBERS,
    *PERFORMANCE,
    *PRESSURE_DROPS,
    *CAUSES,
    *best.STATE_COLUMNS,
    "capacity_ratio",
    "warnings",
)
_CHARTS = {
    "performance": (
        performance,
        "The thermal and hydraulic figures, and the entropy production by its cause.",
    ),
    "numbers": (entropy_numbers, "The six entropy production numbers."),
    "normalised": (
        partial(entropy_numbers, normalised=True),
        "The entropy production and its six numbers, each over its largest value.",
    ),
    "criteria": (criteria, "N_W, η, and Ṡ_irr over its largest value."),
    "n-over-ntu": (None, "N_W over NTU."),
    "contours": (contours, "N_W, duty and pressure drops. The bands are narrow where values lie close."),
}


@dataclass(frozen=True)
class ChartOptions:
    """How results are drawn."""

    formats: Sequence[str] = style.FORMATS
    system: System = "si"
    #: That of the band on the chart of N_W over NTU, if there is to be one.
    level: float | None = None
    paper: Paper = field(default_factory=Paper)
    #: Where one panel is asked for: the panels of each kind of chart so far, and the files that were written.
    offered: dict[str, list[str]] = field(default_factory=dict)
    written: list[Path] = field(default_factory=list)

    @classmethod
    def of(
        cls, formats: Iterable[str] | str, system: System, *, bands: bool = False, paper: Paper | None = None
    ) -> ChartOptions:
        """With formats as a user gives them: a list, or text with commas."""
        words = formats.split(",") if isinstance(formats, str) else [w for f in formats for w in f.split(",")]
        chosen = tuple(dict.fromkeys(word.strip(" .").lower() for word in words))
        if unknown := [word for word in chosen if word not in style.FORMATS]:
            raise phx.InputError.at(
                "format", f"charts are not written as {unknown[0]!r}. {advice(unknown[0], style.FORMATS)}"
            )
        return cls(chosen, read_system(system), LEVEL if bands else None, paper or Paper())

    def finish(self, page: Page, path: Path) -> None:
        """Write the report, unless a single panel is all that is asked for."""
        if self.paper.panel is None:
            page.write(path)
        elif not self.written:
            raise self.paper.refusal(self.offered)


def read_view(folder: Path) -> View:
    small = sweep_manifest(folder)["points"] <= WORKBOOK_POINTS
    return View(read_folder(folder, columns=None if small else _READ, most=MOST_POINTS))


def publish(figure: Figure, stem: Path, look: ChartOptions, page: Page, caption: str) -> None:
    """Write a chart's files, and put it on the page at its usual size."""
    paper = look.paper
    if paper.panel is not None:
        look.offered[stem.name] = list(
            dict.fromkeys([*look.offered.get(stem.name, ()), *panel_names(figure)])
        )
        if paper.applies_to(figure):
            look.written.extend(
                write_chart(stem.parent / paper.name(stem.name), paper.fit(figure), look.formats)
            )
    elif paper.width is not None:
        page.figure(figure, caption)
        write_chart(stem, paper.fit(figure), look.formats)
    else:
        page.figure(figure, caption, files=write_chart(stem, figure, look.formats))


def add_sweep(
    page: Page,
    view: View,
    folder: Path,
    look: ChartOptions,
    charts: Sequence[str] | None = None,
    remarks: dict[str, str] | None = None,
) -> None:
    """Write a sweep's charts and workbook, and add its findings to a page. ``remarks`` end the captions."""
    if view.origin["points"] <= WORKBOOK_POINTS and look.paper.panel is None:
        write_table(folder / WORKBOOK, view.table)
    page.text(extent(view, look.system))
    if (view.table["status"] == OK).any():
        for table in (findings.points_table(view, look.system), *best.fluid_tables(view, look.system)):
            page.table(table)
        level, sentences = findings.band_findings(view, look.level, look.system)
        if lines := [*sentences, *findings.remarks(view, look.system)]:
            page.items(lines)
        for name in _usual_charts(view) if charts is None else charts:
            draw, caption = _CHARTS[name]
            caption = f"{caption} {(remarks or {}).get(name, '')}".strip()
            if draw is None:
                figure = draw_n_over_ntu({"": view}, level, look.system)
            else:
                figure = draw(view.table, system=look.system)  # type: ignore[operator]
            publish(figure, folder / name, look, page, caption)
    for heading, lines in (
        ("Without results", findings.failures(view)),
        ("Warnings", findings.cautions(view, look.system)),
    ):
        if lines:
            page.text(f"{heading}:")
            page.items(lines)


def _usual_charts(view: View) -> list[str]:
    return ["contours"] * view.has_surface + ["criteria", "performance"]


def extent(view: View, system: System) -> str:
    """What was varied, in a sentence."""
    parts = []
    for each in view.parameters:
        shown = [
            each.show(level, system) for level in (each.levels[[0, -1]] if each.numeric else each.levels[:12])
        ]
        values = " to ".join(dict.fromkeys(shown)) if each.numeric else ", ".join(shown)
        parts.append(f"{each.label.text}: {values}.")
    points, read = view.origin["points"], len(view.table)
    count = counted(points, "point")
    if failed := view.origin.get("failed"):
        count += f", {failed:,} of them without results"
    if (saved := view.origin.get("saved", points)) < points:
        count += f"; unfinished, with {saved:,} saved"
    if read < saved:
        count += f"; charts and optima rest on {read:,}"
    return " ".join([*parts, f"{count}."])


def present(folder: Path, look: ChartOptions) -> View:
    """Write the charts, the workbook and the report of a single sweep."""
    view = read_view(folder)
    page = Page(view.name or "Plate heat exchanger", subtitle="Sweep", system=look.system)
    page.heading("Results")
    add_sweep(page, view, folder, look, ["n-over-ntu"] * view.has_ntu_curve + _usual_charts(view))
    if view.case is not None:
        page.inputs(view.case, steady=True)
        page.models(view.case)
    add_versions(page, [view])
    look.finish(page, folder / REPORT)
    return view


def add_versions(page: Page, views: Iterable[View]) -> None:
    """The page's foot names who drew it; the results may be older."""
    used = {
        ", ".join(f"{name} {number}" for name, number in view.origin["versions"].items()) for view in views
    }
    page.text(f"The results were computed with {'; '.join(sorted(used))}.")
