"""The folder of a study: its manifest, its summary, its charts and its report."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import phx
from phx._shared.files.writing import writing_to
from studies._base.labels import MISSING, System, label
from studies._base.lazy_types import DataFrame
from studies._output.page import Page
from studies._output.paper import panel_files
from studies._output.saving import remove, write_tables
from studies._output.style import FORMATS, file_stem
from studies._output.table import Table
from studies._study.file import Entry, Study, folder_name
from studies._sweep import findings
from studies._sweep.folder import CHARTS, REPORT, read_manifest, write_manifest
from studies._sweep.output import ChartOptions, add_sweep, add_versions, publish, read_view
from studies._sweep.overview import n_over_ntu
from studies._sweep.view import N_W, View

FORMAT = 1
MANIFEST = "study.json"
#: The files that every study writes beside its manifest and its sweeps' folders.
FILES = (REPORT, "summary.csv", "summary.xlsx", *(f"n-over-ntu.{suffix}" for suffix in FORMATS))

Views = Mapping[str, View]


def save_study(study: Study, folder: Path) -> None:
    write_manifest(folder / MANIFEST, {"format": FORMAT, **asdict(study)})


def saved_study(folder: Path) -> Study:
    path = folder / MANIFEST
    data = read_manifest(path, FORMAT, ("name", "description", "shipped", "entries"))
    try:
        entries = tuple(
            Entry(
                each["name"],
                each["folder"],
                each["description"],
                None if each["charts"] is None else tuple(each["charts"]),
            )
            for each in data["entries"]
        )
        sound = all(e.folder == folder_name(e.folder) and {*(e.charts or ())} <= {*CHARTS} for e in entries)
    except (LookupError, TypeError, AttributeError):
        sound = False
    if not sound:
        raise phx.InputError(f"{path}: damaged, or not written by phx")
    return Study(data["name"], data["description"], data["shipped"], entries)


def summary(views: Views) -> DataFrame:
    """One row for each notable point of each sweep, in SI."""
    import pandas as pd

    rows = [
        {"sweep": name, "point": place}
        | {each.column: point[each.column] for each in view.parameters}
        | {result: point[result] for result in findings.SHOWN}
        for name, view in views.items()
        for place, point in findings.notable_points(view).items()
    ]
    parameters = dict.fromkeys(each.column for view in views.values() for each in view.parameters)
    return pd.DataFrame(rows, columns=["sweep", "point", *parameters, *findings.SHOWN])


def optima_table(views: Views, system: System) -> Table:
    """Each sweep's best point, for people."""
    rows: list[list[Any]] = []
    at_end = False
    for name, view in views.items():
        points = findings.notable_points(view)
        best = points.get("optimum of N_W") or points.get("lowest N_W")
        if best is None:
            rows.append([name, "no results"])
            continue
        where = ", ".join(each.show(best[each.column], system) for each in view.varied)
        if "optimum of N_W" not in points and len(view.curves) == 1 and view.curves[0].joined:
            where, at_end = f"{where} †", True
        gain = f"{100 * (best[N_W] / view.design[N_W] - 1):+z.1f} %" if view.design else MISSING
        rows.append([name, where, best["ntu"], best[N_W], gain])
    return Table(
        ["Sweep", "Lowest N_W at", label("ntu").symbol, "N_W", "Against design"],
        rows,
        note="† At an end of the results: there is no optimum within them." if at_end else "",
    )


def remarks(views: Views, system: System) -> list[str]:
    """The warnings and notes of each sweep's best point. One that several sweeps share stands once."""
    sweeps: dict[str, list[str]] = {}
    for name, view in views.items():
        for line in findings.remarks(view, system):
            sweeps.setdefault(line, []).append(name)
    return [f"{'; '.join(names)}: {line}" for line, names in sweeps.items()]


def present(folder: Path, look: ChartOptions, advance: Callable[[int], None]) -> tuple[Views, list[Table]]:
    """Write all that follows from a study's results; return them, and the tables that sum them up."""
    from studies._study import glide, thorade

    study = saved_study(folder)
    views = {entry.name: read_view(folder / entry.folder) for entry in study.entries}
    is_thorade = study.shipped == "thorade"
    drawn = {entry.name: views[entry.name] for entry in study.entries if entry.charts != ()}
    write_tables(folder / "summary", summary(views))

    page = Page(study.name, subtitle="Study", system=look.system)
    _paragraphs(page, study.description)
    page.heading("Overview")
    for place, group in enumerate(_by_case(drawn)):
        case_name = next(iter(group.values())).name
        stem = "n-over-ntu" + (f"-{place + 1}-{file_stem(case_name)[:40]}" if place else "")
        tables = {name: view.table for name, view in zip(_short(list(group)), group.values(), strict=True)}
        caption = f"{case_name}: N_W over NTU for each variation.".removeprefix(": ")
        publish(n_over_ntu(tables), folder / stem, look, page, caption)
    tables_shown = [optima_table(views, look.system)]
    page.table(*tables_shown)
    if is_thorade:
        tables_shown = thorade.add_comparison(page, views, folder, look)
    elif study.shipped == "glide":
        tables_shown += glide.add_comparison(page, views, folder, look)
    advance(1)

    for entry in study.entries:
        page.heading(entry.name)
        _paragraphs(page, entry.description)
        endings = thorade.remarks(entry.name) if is_thorade else None
        add_sweep(page, views[entry.name], folder / entry.folder, look, entry.charts, endings)
        advance(1)

    users: dict[phx.Case, list[str]] = {}
    for name, view in views.items():
        if view.case is not None:
            users.setdefault(view.case, []).append(name)
    for case, names in users.items():
        page.inputs(case, heading=f"Inputs: {case.name}".removesuffix(": "), steady=True)
        if len(users) > 1:
            page.text(f"The case of: {'; '.join(names)}.")
        page.models(case)
    add_versions(page, views.values())
    look.finish(page, folder / REPORT)
    return views, tables_shown


def clear(folder: Path) -> None:
    """Remove what an earlier study drew, so that none of it passes for a part of this one."""
    from studies._study import glide, thorade

    with writing_to(folder):
        earlier = [*FILES, *((*thorade.FILES, *glide.FILES) if (folder / MANIFEST).exists() else ())]
        overviews = [path for suffix in FORMATS for path in folder.glob(f"n-over-ntu-[0-9]*-*.{suffix}")]
        panels = panel_files(folder, {Path(name).stem for name in earlier})
    remove([*(folder / name for name in earlier), *overviews, *panels])


def _by_case(views: Views) -> Iterator[dict[str, View]]:
    """The sweeps along one number, in groups that share their case."""
    groups: dict[str | None, dict[str, View]] = {}
    for name, view in views.items():
        if view.has_ntu_curve:
            groups.setdefault(view.origin["case"], {})[name] = view
    return iter(groups.values())


def _short(names: list[str]) -> list[str]:
    """The names without a first word that they all share, such as the exchanger's."""
    firsts, rests = zip(*(name.partition(" ")[::2] for name in names), strict=True)
    return list(rests) if len(names) > 1 and len(set(firsts)) == 1 and all(rests) else names


def _paragraphs(page: Page, text: str) -> None:
    for paragraph in filter(str.strip, text.split("\n\n")):
        page.text(" ".join(paragraph.split()))
