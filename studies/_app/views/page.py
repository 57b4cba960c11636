"""The page's frame: its three views, each with its inputs beside its results."""

from __future__ import annotations

from typing import Any

from htmltools import HTMLDependency, Tag, TagChild, TagList, tags
from shiny import ui

from phx._shared.files import rows, toml
from studies._app import forms
from studies._app.desk import Desk
from studies._app.views import inputs, parts
from studies._app.views.parts import button, card, chart_slot, slot
from studies._app.work.exploring import CURVE_FIGURES
from studies._base.examples import example_paths
from studies._base.labels import label

_TABLES = [".csv", ".txt", ".tsv", ".xlsx", ".xlsm"]
#: The kinds of file that each purpose takes, and its limit.
UPLOADS = {
    "case": ([".toml"], toml.MAX_BYTES),
    "sheet": ([".toml"], toml.MAX_BYTES),
    "plates": ([*_TABLES, ".toml"], rows.MAX_BYTES),
    "log": (_TABLES, rows.MAX_BYTES),
}
_UNITS = (
    "Type any unit, such as 120 gpm, 45 psig or 160 °F. A bare number takes the unit that the field shows."
)
#: Scripts that Shiny adds to every page. They take time, and two need inline code, which the guard forbids.
_UNUSED = (
    "requirejs",
    "bootstrap-datepicker",
    "bslib-components",
    "selectize",
    "ionrangeslider",
    "strftime",
    "shiny-busy-indicators",
)
_STARTS = {
    "substation": "Size a pack for a duty",
    "propane-evaporator": "Rate an evaporator",
    "41W2": "Rate a given exchanger",
}


def page(desk: Desk) -> Tag:
    views = ui.navset_underline(
        ui.nav_panel("Rate and design", _rate(), value="rate"),
        ui.nav_panel("Explore", _explore(), value="explore"),
        ui.nav_panel("My unit", _unit(desk), value="unit"),
        id="view",
        selected=desk.view,
        header=TagList(_switch("page", "system", "Units", {"": "SI", "us": "US"})),
    )
    head = ui.head_content(
        tags.link(rel="icon", href="static/icon.svg"),
        tags.link(rel="stylesheet", href="static/app.css"),
        *(
            tags.script(src=source, defer="")
            for source in ("plotly.min.js", "static/charts.js", "static/app.js")
        ),
    )
    brand = tags.h1(tags.img(src="static/icon.svg", alt=""), "phx", tags.small("plate heat exchangers"))
    lost = "The app has ended, or cannot be reached. If it still runs, reload this page: nothing is lost."
    return ui.page_bootstrap(
        head,
        # Of two dependencies with one name, the later version counts.
        *(HTMLDependency(name, "9999") for name in _UNUSED),
        tags.div(brand, views, id="frame", inert=""),
        slot("export_status", role="status"),
        tags.div(lost, id="lost", role="alert", hidden="", class_="notice fault"),
        *(inputs.suggestions(name, words) for name, words in forms.suggestions().items()),
        slot("headings"),
        title="phx",
        lang="en",
    )


def _switch(form: str, key: str, title: str, choices: dict[str, str]) -> Tag:
    """A few choices side by side; the empty one is the default."""
    options = []
    for value, text in choices.items():
        own: dict[str, Any] = {
            "id": f"{form}:{key}:{value}",
            "name": f"{form}:{key}",
            "data-form": form,
            "data-key": key,
        }
        options += [
            tags.input(own, type="radio", value=value),
            tags.label(parts.words(text), {"for": own["id"]}),
        ]
    return tags.div(*options, role="radiogroup", aria_label=title, class_=f"switch {key}")


def _split(name: str, form: TagChild, *results: TagChild) -> Tag:
    """In a narrow window the results stand below the inputs."""
    skip = tags.a("To the results", href=f"#{name}_results", class_="skip")
    return tags.div(
        tags.aside(skip, form, aria_label="Inputs", class_="inputs"),
        tags.div(
            *results,
            id=f"{name}_results",
            tabindex="-1",
            role="region",
            aria_label="Results",
            class_="results",
        ),
        class_=f"split {name}",
    )


def _when(condition: str, *content: TagChild, **more: Any) -> Tag:
    """What is shown only if the desk has all of these; or, with "!" before one, lacks it."""
    return tags.div(*content, data_when=condition, hidden="", **more)


def _result(job: str, *content: TagChild) -> Tag:
    return _when(job, *content, data_result=job, class_="stack")


def _status(name: str) -> Tag:
    return slot(f"{name}_status", role="status", class_="status")


def _head(title: TagChild, *tools: TagChild) -> Tag:
    return tags.div(title, tags.div(*tools, class_="tools"), class_="head")


def _upload(purpose: str, text: str) -> Tag:
    return inputs.upload(purpose, text, *UPLOADS[purpose])


def _undo(form: str) -> Tag:
    return _when(
        f"replaced_{form}", button("Undo", "undo", form, kind="link", title="Bring back what was typed")
    )


def _welcome(heading: str, text: str, *more: TagChild) -> Tag:
    return tags.div(tags.h2(heading), tags.p(parts.words(text)), *more, class_="panel welcome")


def _two_charts(prefix: str) -> Tag:
    return tags.div(
        card("Temperatures over the heat transferred", chart_slot(f"{prefix}temperatures", "T-Q chart")),
        card("Where the entropy is made", slot(f"{prefix}sources")),
        class_="columns",
    )


def _rate() -> Tag:
    names = {name: toml.read_toml(path).get("name", name) for name, path in example_paths().items()}
    tools = tags.div(
        parts.menu(
            "Examples", ((text, ("example", "case", name)) for name, text in names.items()), id="examples"
        ),
        _upload("case", "Open…"),
        button("Save case", "save_form", "case", id="save_case"),
        button("Clear", "example", "case", "", id="clear_case"),
        _undo("case"),
        class_="tools",
    )
    form = TagList(
        tools, tags.p(_UNITS, class_="hint"), inputs.groups("case", forms.CASE), slot("case_further")
    )
    starts = (
        tags.button(tags.b(text), names[name], parts.action("example", "case", name), type="button")
        for name, text in _STARTS.items()
    )
    welcome = _welcome(
        "Rate or size a plate heat exchanger",
        "Fill in what you know, open a case file, or start from an example. Beside duty and pressure drops, "
        "you will see how much of the heat's worth is lost, and where.",
        tags.div(*starts, class_="starts"),
    )
    rating = _result(
        "rating",
        _head(slot("rating_title"), parts.downloads("rating", "Complete case, with what was found")),
        tags.div(slot("rating_tiles"), parts.meanings()),
        slot("rating_warnings"),
        slot("stated"),
        _two_charts(""),
        card("Datasheet", slot("datasheet")),
        card("How sure it is", _status("bands"), slot("bands", data_result="bands")),
        card("The pack", _status("pack"), slot("pack", data_result="pack", class_="scrolled")),
        slot("rating_command"),
    )
    return _split("rate", form, _status("rating"), _when("!case", welcome), _when("case", _sizing()), rating)


def _sizing() -> Tag:
    options = tags.div(
        *(inputs.row("sizing", row) for row in forms.SIZING),
        class_="options",
    )
    tools = tags.div(
        button("Find the smallest pack", "run", "sizing", kind="primary", id="run_sizing"),
        _upload("plates", "Open a list of plates…"),
        slot("plates_name"),
        _when("sizing", parts.downloads("sizing", "Case of the smallest pack"), class_="last"),
        class_="tools",
    )
    hint = "for the duty, the outlets and the allowed pressure drops in the form"
    return tags.details(
        tags.summary(tags.h3("Size a pack"), tags.span(hint, class_="hint")),
        tags.div(
            options,
            tools,
            _status("sizing"),
            _result("sizing", slot("sizing")),
            class_="stack",
        ),
        id="sizer",
        class_="panel",
    )


def _explore() -> Tag:
    form = _when(
        "sweep",
        tags.section(tags.header(tags.h3("Curve")), slot("range_form"), class_="group"),
        tags.section(
            tags.header(
                tags.h3("Sliders"), tags.button("Reset", parts.action("reset"), type="button", id="reset")
            ),
            tags.p("The first moves along the curve. The others change it.", class_="hint"),
            slot("slider_form"),
            class_="group",
        ),
    )
    figures = {"" if place == 0 else name: label(name).symbol for place, name in enumerate(CURVE_FIGURES)}
    switches = TagList(
        _switch("chart", "figure", "Figure", figures),
        _switch("chart", "over", "Drawn over", {"": "over NTU", "parameter": "over parameter"}),
        _switch("chart", "band", "Band", {"": "band", "off": "no band"}),
    )
    tools = (
        button("Pin this design", "pin", kind="primary", id="pin"),
        button("Take into the case", "adopt", id="adopt"),
        parts.downloads("sweep"),
    )
    curve = card(
        "",
        tags.div(switches, class_="tools"),
        chart_slot("curve", "The curve"),
        _status("band"),
        class_="curve",
    )
    results = _result(
        "sweep",
        _head(slot("sweep_title"), *tools),
        curve,
        tags.div(slot("sweep_tiles"), parts.meanings()),
        slot("sweep_warnings"),
        slot("comparison"),
        _two_charts("sweep_"),
        _status("summary"),
        tags.div(slot("summary"), slot("sweep_command"), data_result="summary", class_="stack"),
    )
    welcome = _welcome(
        "See how a design answers to a change",
        "More area loses less by heat conduction, and more by friction. N_W over NTU shows where the sum is "
        "least. It takes a case with a pack.",
        tags.div(
            button("Explore an example", "example", "case", "41W2", kind="primary"),
            parts.link_to("rate", "Enter a case"),
            class_="tools",
        ),
    )
    return _split("explore", form, _status("sweep"), _when("!case", welcome), results)


def _unit(desk: Desk) -> Any:
    return ui.navset_pill(
        ui.nav_panel("Identify it from its sheet", _identify(), value="identify"),
        ui.nav_panel("Follow its fouling in a log", _monitor(), value="monitor"),
        id="step",
        selected=desk.forms["page"].get("step", "identify"),
    )


def _identify() -> Tag:
    tools = tags.div(
        button("Identify", "run", "identification", kind="primary", id="run_identification"),
        button("Example", "example", "sheet", "sheet", id="example_sheet"),
        _upload("sheet", "Open…"),
        button("Save", "save_form", "sheet", id="save_sheet", aria_label="Save the sheet"),
        button("Clear", "example", "sheet", ""),
        _undo("sheet"),
        class_="tools",
    )
    form = TagList(
        tools, tags.p(_UNITS, class_="hint"), inputs.groups("sheet", forms.SHEET), slot("sheet_further")
    )
    welcome = _welcome(
        "Make a model of a unit that you have",
        "No maker publishes the corrugation. Copy the figures of the selection sheet or the name plate: "
        "the duty, the temperatures, both pressure drops and the number of plates. “Identify” finds a "
        "plausible plate that reproduces them, which you can rate at other loads, or hold against a log.",
    )
    use = button("Use as the case", "use_unit", kind="primary", id="use_unit", data_view="rate")
    results = _result(
        "identification",
        _head(slot("identification_title"), use, parts.downloads("identification", "Case of the unit")),
        slot("identification", class_="stack"),
        slot("identification_command"),
    )
    return _split("identify", form, _status("identification"), _when("!identification", welcome), results)


def _monitor() -> Tag:
    tools = tags.div(
        _upload("log", "Open a log…"),
        _when(
            "log case", button("Analyse the log", "run", "monitoring", kind="primary", id="run_monitoring")
        ),
        class_="tools",
    )
    files = tags.dl(
        tags.dt("Log"),
        tags.dd(slot("log_name")),
        tags.dt("Clean unit"),
        tags.dd(slot("case_name")),
        class_="files",
    )
    form = TagList(
        tools, files, inputs.groups("log", forms.LOG), _when("log", inputs.groups("columns", forms.COLUMNS))
    )
    welcome = _welcome(
        "See the fouling, and when to clean",
        f"Open a historian's export, as CSV or Excel of up to {rows.MAX_BYTES / 1e6:g} MB, with the time, "
        "the temperatures and the flows. The fouling is corrected for load, cleanings are found, and the "
        "date of a limit is foretold. The log does not leave this computer.",
        _when(
            "!case",
            tags.p("It takes a case of the clean unit. Without a pack, the fluids and rough inlets will do."),
            parts.link_to("rate", "Enter a case"),
        ),
    )
    results = _result(
        "monitoring",
        _head(slot("monitoring_title"), parts.downloads("monitoring")),
        slot("monitoring", class_="stack"),
        slot("monitoring_command"),
    )
    return _split("monitor", form, _status("monitoring"), _when("!monitoring", welcome), results)
