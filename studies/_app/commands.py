"""The command that gives the same result as the page."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import phx
from studies._app.fields import WRITTEN, read_case, tables_of
from studies._app.requests import Entry
from studies._base.arguments import inline_value
from studies._base.labels import System
from studies._output.style import file_stem

#: With more changes than these, a file is easier to read.
_MOST_SETTINGS = 12
_LONGEST_STEM = 60


class Command(NamedTuple):
    text: str
    #: The file that must be downloaded first, if any.
    download: str = ""


def file_name(entry: Entry, kind: str = "case") -> str:
    """That of the form's file when it is downloaded. It never is the name of the file that was opened."""
    name = dict(entry.fields).get("name", "") if kind == "case" else ""
    stem = file_stem(name[:_LONGEST_STEM]) if re.search(r"\w", name[:_LONGEST_STEM]) else kind
    return f"{stem}{'-edited' * (f'{stem}.toml'.lower() == entry.source.lower())}.toml"


def case_words(entry: Entry, case: phx.Case, changes: Mapping[str, str] = {}) -> tuple[list[str], str]:
    """The CASE and the ``--set`` options for the form's case with ``changes``, and the file to download.

    The file that the form began as serves if its settings are few, and really give that ``case``.
    """
    fields, original = dict(entry.fields), dict(entry.original)
    settings = {key: fields.get(key, "") for key in original | fields if fields.get(key) != original.get(key)}
    settings |= changes
    if entry.source and len(settings) <= _MOST_SETTINGS and _give(original, settings, case):
        return [path_word(entry.source), *options("--set", settings)], ""
    return [file_name(entry), *options("--set", changes)], file_name(entry)


def _give(original: Mapping[str, str], settings: Mapping[str, str], case: phx.Case) -> bool:
    with suppress(phx.InputError):
        if not any(text.startswith(("'", '"')) for text in settings.values()):
            changes = {key: inline_value(text, key) if text else None for key, text in settings.items()}
            return not settings or read_case(original)._replace(changes, WRITTEN) == case
    return False


def sheet_word(entry: Entry) -> tuple[str, str]:
    """The SHEET of ``phx identify``, and the file to download."""
    if entry.source and tables_of(dict(entry.fields)) == tables_of(dict(entry.original)):
        return path_word(entry.source), ""
    return file_name(entry, "sheet"), file_name(entry, "sheet")


def path_word(name: str) -> str:
    """A file's name that no command takes for an option."""
    return f"./{name}" if name.startswith("-") else name


def options(option: str, values: Mapping[str, str]) -> list[str]:
    return [word for key, text in values.items() for word in (option, f"{key}={text}")]


def command(words: Iterable[str], system: System, download: str = "") -> Command:
    """Quoted for this computer's shell; on Windows, that is PowerShell."""
    quote = powershell_word if os.name == "nt" else shlex.quote
    return Command(" ".join(map(quote, ["phx", *words, *["--units", "us"] * (system == "us")])), download)


def powershell_word(word: str) -> str:
    """A word that PowerShell hands on as it is. It takes curly quotes for straight ones.

    >>> print(powershell_word("name=Bob's $1"), powershell_word("--set"))
    'name=Bob''s $1' --set
    """
    plain = re.fullmatch(r"[A-Za-z0-9_./=-]+", word)
    return word if plain else "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
