"""Forms. The page's script fills them from the desk, and tells the desk of each change."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, get_args

from htmltools import Tag, TagList, tags
from shiny import ui

from phx import units
from phx._shared.sides import SIDES
from studies._app import forms
from studies._app.forms import Field, Group, Row
from studies._base.labels import System

#: For controls that the page's own script looks after.
OWN = {"data-shiny-no-bind-input": ""}


def field_id(form: str, key: str) -> str:
    return f"{form}:{key}"


def control(form: str, field: Field, **more: str) -> Tag:
    common: dict[str, Any] = OWN | {
        "id": field_id(form, field.key),
        "data-form": form,
        "data-key": field.key,
        "aria-label": field.title,
    }
    if field.choices:
        choices = (tags.option(text, value=value) for value, text in field.choices)
        return tags.select(common, *choices, class_="form-select form-select-sm", **more)
    for system in get_args(System):
        unit = units.display_unit(field.dimension, system=system)
        default = field.default
        if not isinstance(default, str):
            default = units.show(default, field.dimension, system=system)
        common |= {f"data-unit-{system}": unit, f"data-empty-{system}": default or unit}
    if field.key.endswith("margin"):
        common |= {f"data-{name}-{system}": "%" for name in ("unit", "empty") for system in get_args(System)}
    return tags.input(
        common,
        {
            "autocomplete": "off",
            "spellcheck": "false",
            "list": f"list:{field.suggestions}" if field.suggestions else None,
        },
        type="text",
        class_="form-control form-control-sm",
        **more,
    )


def row(form: str, own: Row) -> Tag:
    keys = " and ".join(field.key for field in own.fields)
    return tags.div(
        tags.label(own.title, {"for": field_id(form, own.fields[0].key)}, title=keys),
        *(control(form, field) for field in own.fields),
        class_=f"field{' pair' * (len(own.fields) > 1)}{' rare' * (not own.usual)}",
    )


def group(form: str, own: Group) -> Tag:
    """Its rare rows are shown on request, and whenever they hold a value or a fault."""
    rows: list[Tag] = []
    for place, each in enumerate(own.rows):
        if len(each.fields) > 1 and (place == 0 or len(own.rows[place - 1].fields) == 1):
            sides = (tags.span(side.title(), class_=side) for side in SIDES)
            rows.append(
                tags.div(tags.span(), *sides, aria_hidden="true", class_=f"sides{' rare' * (not each.usual)}")
            )
        rows.append(row(form, each))
    rare = sum(not each.usual for each in own.rows)
    texts: dict[str, Any] = {
        "data-more": "Show all" if rare == len(own.rows) else f"{rare} more",
        "aria-expanded": "false",
    }
    toggle = tags.button(texts["data-more"], texts, type="button", aria_label=f"All fields of {own.title}")
    return tags.section(
        tags.header(tags.h3(own.title), toggle if rare else None),
        tags.p(own.hint, class_="hint") if own.hint else None,
        *rows,
        class_=f"group{' optional' * (rare == len(own.rows))}",
    )


def groups(form: str, own: Iterable[Group]) -> TagList:
    return TagList(*(group(form, each) for each in own))


def further(form: str, keys: tuple[str, ...]) -> Tag:
    return group(
        form, Group("Other keys of the file", forms.further_rows(keys), "Empty a field to remove its key.")
    )


def suggestions(name: str, words: Iterable[str]) -> Tag:
    return Tag("datalist", *(tags.option(value=word) for word in words), id=f"list:{name}")


def upload(purpose: str, text: str, accept: list[str], limit: int) -> Tag:
    """The limit [bytes] is told before a file is sent. The server holds it too."""
    chooser = ui.input_file(f"upload_{purpose}", None, accept=accept, button_label=text, width="auto")
    refusal = f"the file is larger than the limit of {limit / 1e6:g} MB"
    return tags.div(chooser, class_="upload", data_purpose=purpose, data_limit=limit, data_refusal=refusal)
