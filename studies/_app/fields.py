"""A case file as the fields of a form, and back.

A field has a dotted key and holds text, as a ``--set`` option does. It keeps the units in which it was
written, and may be faulty.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import phx
from phx._internal import FLOWS, GENERIC_PLATES
from phx._shared.errors import Fault, Faults
from phx._shared.files.toml import MAX_BYTES, dump_toml, parse_toml, read_toml
from phx._shared.kinds import Context, Flag, Number, split_key
from phx._shared.record import declaration
from phx._shared.sides import SIDES
from studies._app.confined import file_keys, refuse_files
from studies._base.arguments import dotted, inline_value

Fields = dict[str, str]
#: Fields as a part of a request, which must not change.
Frozen = tuple[tuple[str, str], ...]

#: The keys of a liquid of constant properties.
CONSTANTS = ("density", "heat_capacity", "viscosity", "conductivity")
#: As in a file, a value needs its unit.
WRITTEN = Context(needs_units=True)

#: The tables whose keys are fields. Any other is one field, written in braces.
_SPREAD = re.compile(r"plate|pack|model|(points\.\d+\.)?(hot|cold)|(hot|cold)\.layers(\.\d+)?|points(\.\d+)?")
_LISTS = ("layers", "points")
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]?\d\d?)?")


def frozen(fields: Mapping[str, str]) -> Frozen:
    return tuple(fields.items())


def fields_of(tables: Mapping[str, Any]) -> Fields:
    """The fields for the tables of a file.

    >>> fields_of({"plate": "B32L-hard", "hot": {"channels": 9, "boiling": {"name": "amalfi"}}})
    {'plate.name': 'B32L-hard', 'hot.channels': '9', 'hot.boiling': '{ name = "amalfi" }'}
    """
    fields: Fields = {}
    for key, value in _spread("", tables):
        if key in fields:
            raise phx.InputError.at(key, "given twice")
        # A field has one line, so a text of several stands in quotes.
        one_line = isinstance(value, str) and "\n" not in value
        fields[key] = value.strip() if one_line else _inline(value)
    if fields.get("format") == "1":
        del fields["format"]
    return {key: text for key, text in fields.items() if text}


def _spread(prefix: str, table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        key = prefix + dotted(name)
        last = key.rpartition(".")[2]
        if last in _LISTS and isinstance(value, Mapping):
            value = [value]
        if last in _LISTS and isinstance(value, list) and all(isinstance(item, Mapping) for item in value):
            value = (
                {str(place): item for place, item in enumerate(value)} if _SPREAD.fullmatch(key) else value
            )
        if isinstance(value, Mapping) and _SPREAD.fullmatch(key):
            yield from _spread(f"{key}.", value)
        elif isinstance(value, Mapping) and last == "fluid" and value.keys() <= {"name", *CONSTANTS}:
            yield from ((key if own == "name" else f"{key}.{own}", item) for own, item in value.items())
        elif isinstance(value, str) and last != "name" and value.lstrip().startswith(("{", "[", '"')):
            yield key, _inline(value)
        else:
            yield "plate.name" if key == "plate" and isinstance(value, str) else key, value


def _inline(value: Any) -> str:
    """A value as TOML on one line."""
    if isinstance(value, Mapping):
        keys = {key: key if _BARE_KEY.fullmatch(key) else _inline(key) for key in value}
        return "{ " + ", ".join(f"{keys[key]} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return str(value)


def tables_of(fields: Mapping[str, str]) -> dict[str, Any]:
    """The tables of the file that the fields stand for."""
    tables: dict[str, Any] = {}
    faults: list[Fault] = []
    if sum(map(len, fields.values())) > MAX_BYTES:
        raise phx.InputError(f"the case is larger than the limit of {MAX_BYTES / 1e6:g} MB")
    for key in sorted(fields, key=lambda key: any(key.startswith(f"{other}.") for other in fields)):
        *outer, last = split_key(key)
        try:
            table = tables
            for part in outer:
                inner = table.setdefault(part, {})
                table[part] = inner if isinstance(inner, dict) else {"name": inner}
                table = table[part]
            table[last] = _value(key, fields[key])
        except phx.InputError as error:
            faults.append((key, str(error)))
    if faults:
        raise Faults(faults)
    return _with_lists(tables)


def _value(key: str, text: str) -> Any:
    if key.rpartition(".")[2] == "name":
        with suppress(phx.InputError):
            if r"\n" in text and text.startswith('"'):
                return parse_toml(f"value = {text}", key)["value"]
        return text
    if text.startswith('"'):
        return parse_toml(f"value = {text}", "the value")["value"]
    kind = getattr(declaration(phx.Case, key), "kind", None)
    if isinstance(kind, Flag) and text in ("true", "false"):
        return text == "true"
    # The message for a missing unit quotes the number, so only one that needs none loses its quotes.
    if kind and kind.category in ("number", "integer") and not kind.unit and _PLAIN_NUMBER.fullmatch(text):
        return int(text) if text.lstrip("-").isdecimal() and not isinstance(kind, Number) else float(text)
    return inline_value(text, "the value")


def _with_lists(table: dict[str, Any]) -> dict[str, Any]:
    for name, value in table.items():
        if isinstance(value, dict):
            listed = name in _LISTS and all(part.isdecimal() for part in _with_lists(value))
            table[name] = [value[part] for part in sorted(value, key=int)] if listed else _with_lists(value)
    return table


def rivals_of(key: str, fields: Mapping[str, str]) -> list[str]:
    """The fields that give way when this one is filled in, as they do to a ``--set`` option."""
    table, _, name = key.rpartition(".")
    if key == "plate.name":
        rivals = [own for own in fields if own.startswith("plate.")]
    elif key == "pack.plates":
        rivals = [f"{side}.channels" for side in SIDES]
    else:
        rivals = [f"{table}.{own}" for own in FLOWS if name in FLOWS]
    # Beside a key that is there already, the others were given on purpose.
    return [] if key in fields else [own for own in rivals if own in fields]


def file_text(fields: Mapping[str, str]) -> str:
    """The TOML file that the fields stand for, faults included."""
    return dump_toml({"format": 1} | tables_of(fields))


def read_case(fields: Mapping[str, str]) -> phx.Case:
    """The case, with the faults that its file would have. It may name no other file."""
    tables = tables_of(fields)
    refuse_files(tables)
    return phx.Case._read(tables | {side: tables.get(side, {}) for side in SIDES}, WRITTEN)


def trusted_fields(path: Path) -> Fields:
    """The fields of a file that the user has named on the command line, with the files that it names."""
    fields = fields_of(tables := read_toml(path))
    for side in {key.partition(".")[0] for key in file_keys(tables)}.intersection(SIDES):
        fields = {key: text for key, text in fields.items() if not f"{key}.".startswith(f"{side}.fluid.")}
        fields |= fields_of({side: {"fluid": phx.load_case(path)._dump(for_file=True)[side]["fluid"]}})
    return fields


def rewritten(fields: Mapping[str, str], old: phx.Case, new: phx.Case) -> Fields:
    """The fields for ``new``, where ``fields`` are those of ``old``. What is unchanged keeps its text."""
    before, after = (fields_of(case._dump(for_file=True)) for case in (old, new))
    kept = {key: text for key, text in fields.items() if before.get(key) == after.get(key)}
    changed = {key: text for key, text in after.items() if before.get(key) != text}
    plate = {key: text for key, text in after.items() if key.startswith("plate.")}
    if name := plate.get("plate.name"):
        shipped = {f"plate.{key}": value for key, value in GENERIC_PLATES[name].values.items()}
        plate = {key: text for key, text in plate.items() if new.get(key) != shipped.get(key)}
    # What was derived before, such as the channels from the number of plates, may have to be written now.
    for wanted in (plate | changed | kept, after | kept):
        brief = {key: text for key, text in wanted.items() if key in plate or not key.startswith("plate.")}
        with suppress(phx.InputError):
            if read_case(brief) == new:
                return {key: brief[key] for key in (*fields, *brief) if key in brief}
    return after
