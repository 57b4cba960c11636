"""Each output of the page: what it selects from the desk, and the view that shows it.

A selection is a tuple of the view's arguments, or None for an empty output. It is plain data, so that an
output is drawn again only if its selection differs.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from htmltools import Tag, TagList, tags

from studies._app import forms
from studies._app.commands import Command
from studies._app.desk import Desk
from studies._app.plots import Plot
from studies._app.views import explore, inputs, parts
from studies._app.views.parts import Status
from studies._app.work.exploring import curve_request
from studies._base.labels import System, label
from studies._output.table import Table

Selection = Callable[[Desk], Any]

#: The forms on which each study's faults are marked.
_FORMS = {
    "rating": ("case",),
    "sizing": ("sizing", "case"),
    "sweep": ("sliders", "range", "case"),
    "identification": ("sheet",),
    "monitoring": ("log", "columns", "case"),
}
#: These follow the input by themselves.
_LIVE = ("rating", "sweep")
_OWN_KEYS = {"case": forms.keys_of(forms.CASE), "sheet": forms.keys_of(forms.SHEET)}


def _of(job: str, *names: str) -> Selection:
    """Some parts of a job's result."""

    def select(desk: Desk) -> tuple[Any, ...] | None:
        shown = desk.jobs[job].parts
        return tuple(shown[name] for name in names) if all(name in shown for name in names) else None

    return select


def _standing(desk: Desk, study: str) -> Status:
    job = desk.jobs[study]
    problem = job.problem if study in _LIVE or desk.is_current(study, job.asked) else None
    behind = bool(job.parts) and not desk.is_current(study, job.shown)
    # A result that is about to follow is not marked, or each move of a slider would make it flicker.
    if study in _LIVE and desk.request(study) and not (problem or job.progress):
        behind = False
    given = [f"{key}." for form in _FORMS[study] for key in desk.forms[form]]
    fresh = not job.parts and not desk.entry(_FORMS[study][-1]).original
    keys = [key for key, _ in problem.faults] if problem and fresh else []
    incomplete = bool(keys) and not any(own.startswith(key and f"{key}.") for key in keys for own in given)
    return Status(study, job.progress, problem, behind, _FORMS[study], incomplete)


def _status(study: str, *purposes: str) -> Selection:
    def select(desk: Desk) -> tuple[Status, ...]:
        refused = (Status(study, problem=desk.refusals[own]) for own in purposes if own in desk.refusals)
        return (*refused, _standing(desk, study))

    return select


def _following(*names: str) -> Selection:
    """How the jobs stand that nobody waits for."""

    def select(desk: Desk) -> tuple[Status, ...]:
        jobs = {name: desk.jobs[name] for name in names}
        return tuple(
            Status(name, job.progress, job.problem if job.asked else None) for name, job in jobs.items()
        )

    return select


def _belongs(desk: Desk, name: str) -> bool:
    """Whether what has followed a rating or a curve is that of the one that is shown."""
    if name in ("bands", "pack"):
        return desk.jobs[name].shown == desk.jobs["rating"].shown
    curve = desk.jobs["sweep"].shown and curve_request(desk.jobs["sweep"].shown)
    wanted = desk.forms["chart"].get("band") != "off"
    return (
        desk.jobs[name].shown == curve
        if name == "summary"
        else wanted and desk.jobs[name].shown == (curve, desk.figure)
    )


def _marks(desk: Desk) -> dict[str, Any]:
    """The faults of the fields, and which results there are and which are out of date."""
    faults, outdated = [], [name for name in ("bands", "pack", "summary") if not _belongs(desk, name)]
    for study in _FORMS:
        own = _standing(desk, study)
        outdated += [study] * own.outdated
        if (
            own.problem
            and (study not in _LIVE or desk.jobs[study].asked)
            and (own.outdated or not own.problem.unsized)
        ):
            named = [(key, f"{key}: {text}") for key, text in own.problem.faults if key]
            named += [
                (key, own.problem.faults[0][1] * (place == 0)) for place, key in enumerate(own.problem.keys)
            ]
            faults += [(own.forms, *fault, own.incomplete) for fault in named]
    present = [name for name, job in desk.jobs.items() if job.parts]
    present += [name for name in ("case", "sheet") if desk.forms[name]] + [*desk.uploads]
    present += [f"replaced_{form}" for form in desk.replaced]
    present += ["unsized"] * bool((problem := desk.jobs["rating"].problem) and problem.unsized)
    return {"faults": faults, "outdated": outdated, "present": present}


def _fields(desk: Desk) -> dict[str, Any]:
    return {
        "values": {form: dict(fields) for form, fields in desk.forms.items()},
        "hints": {
            "case": desk.jobs["rating"].parts.get("hints", {}) if desk.jobs["rating"].problem is None else {},
            "columns": desk.jobs["columns"].parts.get("recognised", {}),
        },
        "positions": desk.jobs["sweep"].parts.get("positions", {}),
    }


def _further(form: str) -> Selection:
    def select(desk: Desk) -> tuple[Any, ...] | None:
        # A field that is emptied stays, so that its key can be given again.
        keys = dict(desk.entry(form).original) | desk.forms[form]
        return (form, own) if (own := tuple(key for key in keys if key not in _OWN_KEYS[form])) else None

    return select


def _rated_tiles(desk: Desk) -> tuple[Any, ...] | None:
    if (figures := desk.jobs["rating"].parts.get("figures")) is None:
        return None
    ends = desk.jobs["bands"].parts.get("ends", {}) if _belongs(desk, "bands") else {}
    return figures, ends, desk.jobs["rating"].shown.system


def _tiles_with_bands(figures: Mapping[str, Any], ends: Mapping[str, Any], system: System) -> Tag:
    spans = {name: " to ".join(label(name).number(end, system) for end in own) for name, own in ends.items()}
    return parts.tiles(figures, {name: f"band {span}" for name, span in spans.items()}, system)


def _datasheet(tables: Sequence[Table], notes: Sequence[str]) -> TagList:
    # The places in which entropy is made have their own chart.
    streams, heat, second_law, _, *zones = map(parts.table, tables)
    columns = tags.div(streams, *zones), tags.div(heat, second_law)
    return TagList(tags.div(*columns, class_="columns"), *map(parts.note, notes))


def _sized(desk: Desk) -> tuple[Any, ...] | None:
    selected = _of("sizing", "findings", "ranking", "warnings", "notes", "command")(desk)
    return selected and (*selected, desk.picked, desk.is_current("sizing", desk.jobs["sizing"].shown))


def _sizing(
    findings: Sequence[Any],
    ranking: Table,
    warnings: Sequence[str],
    notes: Sequence[str],
    command: Command,
    picked: int | None,
    current: bool,
) -> TagList:
    picks = [
        parts.button(
            "In use" if rank == picked else "Use",
            "pick",
            rank,
            kind="primary" if rank == picked else "outline-primary",
            id=f"pick_{rank}",
            aria_label=f"Use pack {rank + 1}",
            aria_pressed=str(rank == picked).lower(),
            disabled=None if current else "",
        )
        for rank in range(len(ranking.rows))
    ]
    reasons = parts.blocks(findings[1:]), *map(parts.note, notes), parts.command(command)
    why = tags.details(tags.summary("Why this pack, and how sure it is"), *reasons)
    return TagList(
        parts.blocks(findings[:1]), parts.table(ranking, picks, picked), parts.warnings(warnings), why
    )


def _curve(desk: Desk) -> tuple[Any, ...] | None:
    shown = desk.jobs["sweep"].parts
    if "curve" not in shown:
        return None
    used = {name: shown[name] for name in ("curve_of", "curve", "design_curve", "design", "now")}
    band = desk.jobs["band"].parts["band"] if _belongs(desk, "band") else None
    return used, band, desk.pins, desk.figure, desk.forms["chart"].get("over") != "parameter", desk.system


def _explored(*names: str) -> Selection:
    return lambda desk: (own := _of("sweep", *names)(desk)) and (*own, desk.system)


def _compared(desk: Desk) -> tuple[Any, ...] | None:
    selected = _of("sweep", "design", "now")(desk)
    return (*selected, desk.pins, desk.system) if selected and desk.pins else None


def _summary(desk: Desk) -> tuple[Any, ...] | None:
    sentence = desk.jobs["band"].parts["sentence"] if _belongs(desk, "band") else ""
    return (own := _of("summary", "points", "remarks")(desk)) and (*own, sentence)


def _study(
    blocks: Sequence[Any], warnings: Sequence[str], charts: Sequence[tuple[str, list[Plot]]]
) -> TagList:
    """What it says first, its charts, and then its tables."""
    lead = 1 if isinstance(blocks[0], str) else 0
    drawn = [
        parts.card(
            "",
            tags.div(*(parts.chart(plot, caption) for plot in panels), class_="panels"),
            parts.note(caption),
        )
        for caption, panels in charts
    ]
    return TagList(
        parts.card("", parts.blocks(blocks[:1]), class_="lead-in") if lead else None,
        parts.warnings(warnings),
        drawn[0],
        parts.card(
            "",
            tags.div(parts.blocks(own for own in blocks[lead:] if isinstance(own, Table)), class_="flow"),
            *(parts.note(own) for own in blocks[lead:] if isinstance(own, str)),
            class_="tables",
        ),
        *drawn[1:],
    )


def _case_name(desk: Desk) -> tuple[str]:
    fields = desk.forms["case"]
    return (fields.get("name") or ("the case in the form" if fields else "none yet"),)


def _same(plot: Plot) -> Plot:
    return plot


_OUTPUTS: dict[str, tuple[Selection, Callable[..., Any]]] = {
    "curve": (_curve, explore.curve_plot),
    "sweep_tiles": (_explored("now", "design"), explore.tiles),
    "sweep_title": (
        lambda desk: (own := _of("sweep", "now")(desk)) and (own[0].text,),
        partial(tags.p, class_="subtitle"),
    ),
    "sweep_status": (_status("sweep"), parts.status),
    "range_form": (lambda desk: desk.jobs["sweep"].parts.get("range"), explore.range_form),
    "slider_form": (_of("sweep", "sliders"), explore.slider_form),
    "sweep_warnings": (_of("sweep", "warnings"), parts.warnings),
    "sweep_temperatures": (_of("sweep", "temperatures"), _same),
    "sweep_sources": (_of("sweep", "sources"), parts.sources),
    "comparison": (_compared, explore.comparison),
    "summary": (_summary, explore.summary),
    "band_status": (_following("band"), parts.status),
    "summary_status": (_following("summary", "adoption"), parts.status),
    "sweep_command": (_of("summary", "command"), parts.command),
    "case_further": (_further("case"), inputs.further),
    "rating_status": (_status("rating", "case"), parts.status),
    "rating_title": (lambda desk: desk.jobs["rating"].parts.get("title"), parts.title),
    "rating_tiles": (_rated_tiles, _tiles_with_bands),
    "rating_warnings": (_of("rating", "warnings"), parts.warnings),
    "stated": (
        _of("rating", "stated"),
        lambda tables: parts.card("", parts.blocks(tables)) if tables else None,
    ),
    "temperatures": (_of("rating", "temperatures"), _same),
    "sources": (_of("rating", "sources"), parts.sources),
    "datasheet": (_of("rating", "datasheet", "notes"), _datasheet),
    "bands": (
        _of("bands", "tables"),
        lambda tables: parts.blocks(tables or ["No figure has a known scatter."]),
    ),
    "bands_status": (_following("bands"), parts.status),
    "pack": (
        _of("pack", "image"),
        lambda image: tags.img(src=image, alt="Flow paths and nozzles of the pack"),
    ),
    "pack_status": (_following("pack"), parts.status),
    "rating_command": (_of("rating", "command"), parts.command),
    "sizing_status": (_status("sizing", "plates"), parts.status),
    "sizing": (_sized, _sizing),
    "plates_name": (lambda desk: (own := desk.uploads.get("plates")) and (own.name,), tags.span),
    "sheet_further": (_further("sheet"), inputs.further),
    "identification_status": (_status("identification", "sheet"), parts.status),
    "identification_title": (lambda desk: desk.jobs["identification"].parts.get("title"), parts.title),
    "identification": (_of("identification", "blocks", "warnings", "charts"), _study),
    "identification_command": (_of("identification", "command"), partial(parts.command, form="sheet")),
    "case_name": (_case_name, tags.b),
    "log_name": (lambda desk: (desk.uploads["log"].name if "log" in desk.uploads else "none yet",), tags.b),
    "headings": (_of("columns", "headings"), partial(inputs.suggestions, "headings")),
    "monitoring_status": (_status("monitoring", "log"), parts.status),
    "monitoring_title": (lambda desk: desk.jobs["monitoring"].parts.get("title"), parts.title),
    "monitoring": (_of("monitoring", "blocks", "warnings", "charts"), _study),
    "monitoring_command": (_of("monitoring", "command"), parts.command),
    "export_status": (_following("export"), parts.status),
}

VIEWS = {name: view for name, (_, view) in _OUTPUTS.items()}
CHARTS = ("curve", "temperatures", "sweep_temperatures")
#: These go to the page's script as they are.
MESSAGES: dict[str, Selection] = {"fields": _fields, "marks": _marks}
SELECTIONS: dict[str, Selection] = {name: select for name, (select, _) in _OUTPUTS.items()} | MESSAGES
SELECTIONS["file"] = lambda desk: desk.jobs["export"].parts.get("file")
