"""The arguments that several commands share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, Any

import typer

import phx
from phx._shared.errors import Faults
from phx._shared.kinds import Context
from studies._base.arguments import dotted, inline_value
from studies._base.examples import find_case
from studies._cli._repeats import tell_unused


def column_option(example: str, **more: Any) -> Any:
    # The help is Rich markup, in which a bracket opens a style.
    shown = example.replace("[", r"\[")
    text = f'A key\'s column, with its unit if the file has none, as in "{shown}". Repeatable.'
    return typer.Option("--column", metavar="KEY=HEADING", help=text, **more)


CaseArgument = Annotated[
    str,
    typer.Argument(metavar="CASE", help="A case file, or the name of a shipped case (see `phx example`)."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help='Change a key, as in --set "plate.length=2 m"; an empty value removes it. Repeatable.',
    ),
]
ColumnOption = Annotated[list[str] | None, column_option("hot.inlet_temperature=TI-101 [degC]")]
UncertaintyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--uncertainty",
        metavar="KEY=VALUE",
        help='A standard uncertainty, as in "temperature=0.2 K" or "hot.mass_flow=2 %". Repeatable.',
    ),
]


def read_case(case: str, settings: Iterable[str] | None = None) -> phx.Case:
    """The case that a command's CASE and ``--set`` options describe. Only the two together are checked."""
    texts = latest_assignments(settings, "--set", 'KEY=VALUE, such as "plate.length=2 m"')
    changes = {key: inline_value(text, f"--set {key}") if text else None for key, text in texts.items()}
    try:
        found = find_case(case)
    except Faults as error:
        if not changes or not isinstance(error.partial, phx.Case):
            raise
        found = error.partial
    return found._replace(changes, Context(needs_units=True)) if changes else found


def latest_assignments(texts: Iterable[str] | None, option: str, form: str) -> dict[str, str]:
    """The values of a repeated option, by key. A key's last one counts, and the others are named."""
    given: dict[str, list[str]] = {}
    for text in texts or ():
        key, value = split_assignment(text, option, form)
        given.setdefault(dotted(key), []).append(value)
    for key, values in given.items():
        tell_unused(f"{option} {key}", values)
    return {key: values[-1] for key, values in given.items()}


def split_assignment(text: str, option: str, form: str) -> tuple[str, str]:
    """The key and the unquoted value of ``KEY=VALUE``. ``option`` and ``form`` serve the message."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise phx.InputError.at(option, f"expected {form}; got {text!r}")
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]
    return key, value


def assignments(texts: Iterable[str] | None, option: str, form: str = "KEY=VALUE") -> dict[str, str]:
    """The values of a repeated option, by key."""
    return distinct(split_assignment(text, option, form) for text in texts or ())


def distinct(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise phx.InputError.at(key, "given twice")
        found[key] = value
    return found


def refuse(mode: str, given: Iterable[str]) -> None:
    """Refuse options that this mode would ignore."""
    if names := [f"--{name.replace('_', '-')}" for name in given]:
        raise phx.InputError(f"{', '.join(names)}: cannot be used with {mode}")
