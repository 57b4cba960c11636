"""The pieces of which all views are made."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from htmltools import HTML, Tag, TagChild, TagList, tags

from studies._app.commands import Command
from studies._app.plots import Plot
from studies._app.requests import Problem
from studies._app.work.rating import KEY_FIGURES, Source
from studies._base.labels import System, label
from studies._base.wording import counted
from studies._output.page import _with_subscripts
from studies._output.table import Table

_EXPORTS = {
    "html": "Report (HTML)",
    "xlsx": "Tables as shown (Excel)",
    "csv": "Data in SI (CSV)",
    "json": "All figures in SI (JSON)",
}
#: A longer text may be wrapped in its cell.
_SHORT_CELL = 14
#: What the two figures that few engineers know say.
_MEANINGS = {
    "entropy.n_w": "exergy lost per heat transferred; lower is better.",
    "entropy.efficiency": "entropy given by the hot stream over that taken by the cold; 1 is ideal.",
}


class Status(NamedTuple):
    """How a job stands."""

    job: str
    #: What is being done, and since when.
    progress: tuple[str, float] | None = None
    problem: Problem | None = None
    #: Whether a result is shown that the input has left behind.
    outdated: bool = False
    #: The forms whose fields the faults may name.
    forms: tuple[str, ...] = ()
    #: Whether an empty form is being filled in: there is no result yet, and only empty fields are at fault.
    incomplete: bool = False


def words(text: str) -> HTML:
    """Any text, escaped, with the subscripts of known symbols lowered."""
    return HTML(str(_with_subscripts(text)))


def action(*arguments: Any) -> dict[str, Any]:
    """The attribute by which a click calls the desk."""
    return {"data-action": json.dumps(arguments)}


def button(text: TagChild, *arguments: Any, kind: str = "outline-primary", **more: Any) -> Tag:
    return tags.button(text, action(*arguments), {"class": f"btn btn-sm btn-{kind}"}, type="button", **more)


def link_to(view: str, text: str, kind: str = "outline-primary") -> Tag:
    return tags.button(text, {"data-view": view}, type="button", class_=f"btn btn-sm btn-{kind}")


def slot(name: str, **more: Any) -> Tag:
    """The place of an output."""
    return tags.div({"class": "shiny-html-output"}, id=name, **more)


def chart_slot(name: str, description: str, **more: Any) -> Tag:
    return Tag("phx-chart", {"role": "group", "aria-label": description}, id=name, **more)


def chart(plot: Plot, description: str) -> Tag:
    return Tag("phx-chart", {"data-plot": json.dumps(plot), "role": "group", "aria-label": description})


def card(title: str, *content: TagChild, tools: TagChild = None, **more: Any) -> Tag:
    head = tags.header(tags.h3(words(title)), tools and tags.div(tools, class_="tools")) if title else None
    return tags.section({"class": "panel"}, head, *content, **more)


def menu(
    text: str, items: Iterable[tuple[TagChild, tuple[Any, ...]]], *, end: bool = False, **more: Any
) -> Tag:
    entries = (
        tags.li(tags.button(own, action(*call), type="button", class_="dropdown-item")) for own, call in items
    )
    toggle: dict[str, Any] = {"data-bs-toggle": "dropdown", "aria-expanded": "false"}
    return tags.div(
        tags.button(
            text, toggle, type="button", class_="btn btn-sm btn-outline-primary dropdown-toggle", **more
        ),
        tags.ul(*entries, class_=f"dropdown-menu{' dropdown-menu-end' * end}"),
        class_="dropdown",
    )


def downloads(study: str, case: str = "") -> Tag:
    """``case`` says what the result's case file is, if it has one."""
    kinds = {kind: text for kind, text in _EXPORTS.items() if (study, kind) != ("sweep", "json")}
    kinds |= {"toml": f"{case} (TOML)"} if case else {}
    items = ((text, ("export", study, kind)) for kind, text in kinds.items())
    return menu("Download", items, end=True, id=f"download_{study}")


def table(own: Table, extra: Sequence[TagChild] = (), chosen: int | None = None) -> Tag:
    """``extra`` holds a first cell for each row."""

    def cell(tag: str, text: str, numeric: bool) -> str:
        kinds = ["number"] * numeric + ["long"] * (len(text) > _SHORT_CELL)
        return f'<{tag} class="{" ".join(kinds)}">{_with_subscripts(text)}</{tag}>'

    def cells(tag: str, texts: Sequence[str]) -> HTML:
        return HTML("".join(cell(tag, *pair) for pair in zip(texts, own.numeric, strict=False)))

    rows = [
        tags.tr(
            tags.td(extra[place]) if extra else None,
            cells("td", row),
            class_="chosen" if place == chosen else None,
        )
        for place, row in enumerate(own.cells)
    ]
    head = tags.thead(tags.tr(tags.td() if extra else None, cells("th", own.header))) if own.header else None
    caption = tags.caption(words(own.caption)) if own.caption else None
    scrolled = tags.div(tags.table(caption, head, tags.tbody(*rows)), class_="scrolled")
    return tags.div(scrolled, note(own.note), class_="sheet")


def blocks(items: Iterable[str | Table]) -> TagList:
    return TagList(
        *(
            table(item)
            if isinstance(item, Table)
            else TagList(*(tags.p(words(line)) for line in item.splitlines()))
            for item in items
        )
    )


def note(text: str) -> Tag | None:
    return tags.p(words(text), class_="note") if text else None


def warnings(texts: Sequence[str]) -> Tag | None:
    distinct = list(dict.fromkeys(texts))
    items = tags.ul(*(tags.li(words(text)) for text in distinct))
    return (
        tags.div(tags.b(counted(len(distinct), "warning")), items, class_="notice warning") if texts else None
    )


def title(text: str, subtitle: str) -> TagList:
    return TagList(tags.h2(text), tags.p(subtitle, class_="subtitle"))


def tiles(figures: Mapping[str, float | None], remarks: Mapping[str, str], system: System) -> Tag:
    """The key figures, each with a remark below it."""
    items = []
    for name in KEY_FIGURES:
        own = label(name)
        text = own.title if name in _MEANINGS else own.text.replace(" temperature", "")
        items.append(
            tags.div(
                tags.dt(words(text.replace("Entropy production number", "Entropy number"))),
                tags.dd(tags.b(own.number(figures[name], system), data_figure=name), " ", own.unit(system)),
                tags.dd(remarks.get(name, ""), class_="remark"),
                class_=f"tile {name.partition('.')[0]}",
                title=_MEANINGS.get(name),
            )
        )
    return tags.dl(*items, class_="tiles")


def meanings() -> Tag | None:
    return note(" ".join(f"{label(name).symbol}: {text}" for name, text in _MEANINGS.items()))


def sources(places: Sequence[Source]) -> TagList:
    """Where the entropy is made, as bars."""
    rows = [
        tags.li(
            tags.span(own.place),
            tags.span(
                tags.i(class_=own.cause.split()[-1], style=f"width:{100 * own.share:.1f}%"), class_="bar"
            ),
            tags.span(own.amount, class_="amount"),
        )
        for own in places
    ]
    causes = dict.fromkeys(own.cause for own in places)
    legend = (tags.li(tags.i(class_=cause.split()[-1]), cause) for cause in causes)
    return TagList(tags.ul(*rows, class_="bars"), tags.ul(*legend, class_="legend"))


def command(own: Command, form: str = "case") -> Tag:
    first = None
    if own.download:
        first = tags.p(
            button(f"Save {own.download}", "save_form", form, kind="link"), " first.", class_="hint"
        )
    copy = tags.button("Copy", {"data-copy": ""}, type="button", class_="btn btn-sm btn-outline-primary")
    return card(
        "The same on the command line", tags.pre(tags.code(own.text)), first, tools=copy, class_="command"
    )


def status(*jobs: Status) -> TagList:
    return TagList(*(part for own in jobs for part in (_progress(own), _problem(own))))


def _progress(own: Status) -> Tag | None:
    if own.progress is None:
        return None
    stage, since = own.progress
    return tags.div(
        tags.span(f"{stage}… ", tags.span(data_since=f"{since:.1f}", aria_hidden="true"), class_="stage"),
        tags.div(tags.i(), role="progressbar", aria_label=stage, class_="moving"),
        button("Cancel", "cancel", own.job, id=f"cancel_{own.job}"),
        class_="notice working",
    )


def _problem(own: Status) -> Tag | None:
    again = button("Run again", "run", own.job, id=f"again_{own.job}")
    kept = tags.span("The result below is out of date.", class_="kept") if own.outdated else None
    if (problem := own.problem) is None:
        waiting = own.outdated and own.progress is None
        return (
            tags.div(tags.b("The input has changed."), kept, again, class_="notice plain")
            if waiting
            else None
        )
    if problem.unsized:
        text = "Find the smallest one under “Size a pack”, or give a plate and the number of plates."
        way = link_to("rate", "Go to the sizing") if own.job != "rating" else None
        return tags.div(tags.b(f"{problem.heading}."), tags.span(text), kept, way, class_="notice plain")
    if not problem.faults:
        return tags.div(tags.b(f"{problem.heading}."), kept, again, class_="notice plain")

    def place(key: str) -> Tag:
        return tags.button(key, type="button", data_field=json.dumps([own.forms, key]), class_="key")

    lines = [tags.li(TagList(place(key), ": ") if key else None, text) for key, text in problem.faults]
    if own.incomplete:
        return tags.div(tags.b("Still needed:"), tags.ul(*lines), class_="notice warning")
    return tags.div(tags.b(f"{problem.heading}."), kept, tags.ul(*lines), class_="notice fault")
