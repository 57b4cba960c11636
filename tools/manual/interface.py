"""The pages on the commands and on the public names. Each yields blocks of Markdown."""

import importlib
import inspect
from collections.abc import Mapping
from functools import cached_property

import typer

from studies._cli._main import _app
from studies._output.result import CaseResult, Result
from tools.manual.markup import codes, comments, docstring, inline, summary, table
from tools.public_interface import MODULES, is_ours, members, returned_class


def commands():
    main = typer.main.get_command(_app([]))
    yield "# Commands"
    yield "[Output](../reference/output.md) describes the files that they write, and their exit status."
    rows = [
        [f"[`phx {name}`](#phx-{name})", inline(own.help.partition("\n\n")[0])]
        for name, own in main.commands.items()
    ]
    yield table(["Command", "Purpose"], rows)
    yield _options(main)
    for name, own in main.commands.items():
        yield f"## phx {name}"
        yield from map(inline, own.help.split("\n\n"))
        yield _options(own)


def _options(command):
    rows = []
    for own in command.params:
        flags = [flag for flag in (*own.opts, *own.secondary_opts) if flag.startswith("-")]
        value = "" if getattr(own, "is_flag", False) else own.metavar or ""
        default = (
            "required" if own.required else "" if own.default in (None, False, ()) else f"`{own.default}`"
        )
        name = f"{codes(flags)} {inline(value)}".strip()
        rows.append([name, default, inline((own.help or "").replace(r"\[", "["))])
    return table(["Argument or option", "Default", "Meaning"], rows)


def api():
    yield "# Python API"
    yield "The [rules](../development.md#rules) say what stays the same from release to release."
    shown = set()
    for name in MODULES:
        module = importlib.import_module(name)
        yield f"## {name}"
        results = [Result, CaseResult] * (name == "studies")
        # A base stands before the classes that build on it.
        for public in sorted(module.__all__, key=lambda public: _rank(getattr(module, public))):
            item = getattr(module, public)
            if inspect.ismodule(item):
                continue
            yield f"### `{name}.{public}`"
            if inspect.isclass(item):
                yield from _class(item, shown)
            elif callable(item):
                result = returned_class(inspect.unwrap(item)) if name.startswith("studies") else None
                yield f"`{public}{_signature(item)}`" + (f" → `{result.__name__}`" if result else "")
                yield docstring(item)
                results += [result] * bool(result)
            else:
                yield _constant(item)
        for result in dict.fromkeys(results):
            if result not in shown:
                yield f"### `{result.__name__}`"
                yield from _class(result, shown)


def _rank(item):
    return sum(map(is_ours, item.__mro__)) if inspect.isclass(item) else 0


def _signature(function):
    signature = inspect.signature(function)
    parameters = [
        own.replace(annotation=own.empty)
        for name, own in signature.parameters.items()
        if name not in ("self", "cls") and name[0] != "_"
    ]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def _class(owner, shown):
    """A class with the members that no base shown before has, and without the keys of a case."""
    bases = [base for base in owner.__mro__[1:] if base in shown]
    shown.add(owner)
    yield (f"A kind of `{bases[0].__name__}`. " if bases else "") + docstring(owner)
    known = {name for base in bases for name in members(base)} | {*getattr(owner, "model_fields", ())}
    lines, bare = [], []
    for name in members(owner):
        item = inspect.getattr_static(owner, name, None)
        item = getattr(item, "__func__", item)
        method = inspect.isfunction(item) and is_ours(item)
        own = method or isinstance(item, property | cached_property)
        text = summary(item) if own and item.__doc__ else comments(owner).get(name)
        if name.startswith("model_") or (name in known and (name not in vars(owner) or not text)):
            continue
        title = f"{name}{_signature(item) if method else ''}"
        if text:
            lines.append(f"- `{title}`: {text}")
        elif f"`{name}`" not in docstring(owner):
            bare.append(title)
    yield "\n".join(lines + [f"- {codes(bare)}"] * bool(bare))


def _constant(value):
    if isinstance(value, Mapping) and all(isinstance(each, str) for each in value.values()):
        return codes(f"{key}: {each}" for key, each in value.items())
    return f"`{value}`" if isinstance(value, float) else codes(value)
