"""What comes from the page must not name a file of this computer.

All keys that lead to a file being read lie in a ``fluid``: its name or a component's, its ``equation`` and
its ``table``. The file of ``transient.series`` is read only by a simulation, which the app does not run.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from phx._shared.errors import Faults
from phx._shared.kinds import Parts, split_key

_REFUSAL = (
    "names a file, and the app reads none for a case. Write the values into the case, or name the case "
    "when you start the app, as in `phx app case.toml`"
)


def refuse_files(tables: Mapping[str, Any]) -> None:
    """Raise `phx.InputError` for each key that names a file."""
    if keys := file_keys(tables):
        raise Faults((key, _REFUSAL) for key in keys)


def file_keys(tables: Mapping[str, Any]) -> list[str]:
    """The dotted keys that name a file, in the tables of a case or of a sheet."""
    return [".".join(parts) for parts, value in _leaves((), tables) if _names_file(parts, value)]


def _names_file(parts: Parts, value: Any) -> bool:
    if "fluid" not in parts:
        return False
    if any("json" in part for part in parts):
        return True
    if not isinstance(value, str):
        return False
    if parts[-1] == "equation":
        return not value.lstrip().startswith("{") or _equation_names_file(value)
    return "\n" not in value if parts[-1] == "table" else ".json" in value.lower()


def _equation_names_file(text: str) -> bool:
    """A fluid's record may name other fluids. One that is no JSON is refused by the case."""
    with suppress(ValueError, RecursionError):
        return any(str(leaf).strip().lower().endswith(".json") for _, leaf in _leaves((), json.loads(text)))
    return False


def _leaves(parts: Parts, value: Any) -> Iterator[tuple[Parts, Any]]:
    if isinstance(value, Mapping | list):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _leaves((*parts, *split_key(str(key))), item)
    else:
        yield parts, value
