"""Run a page's examples, and hold what it quotes to what they print.

In the order of the page, in one folder and one namespace:

- an ``sh`` block runs its ``phx`` commands, and a ``python`` block is executed;
- a block with ``title="NAME"`` is written to that file, and any other ``toml`` block must parse;
- each line of a ``text`` block must be part of what the last example printed;
- in the guide, so must each number in bold, rounded to the digits that it has.

``python -m tools.manual.examples PAGE`` prints the output and the misses.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import sys
import tempfile
import tomllib
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from studies._cli import main

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
#: The files that the guide offers for download.
DATA = DOCS / "guide" / "data"

_BLOCK = re.compile(r'^```(\w*)(?: title="(.+)")?\n((?s:.*?))^```$', re.MULTILINE)
_NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


@dataclass
class Session:
    """What a page's examples have left."""

    names: dict = field(default_factory=lambda: {"__name__": "example"})
    #: Standard output and standard error of each example.
    printed: list[str] = field(default_factory=list)
    #: What the page quotes and its examples did not print.
    misses: list[str] = field(default_factory=list)


def languages(page):
    return [language for language, _, _ in _BLOCK.findall(page.read_text(encoding="utf-8"))]


def run_page(page, folder):
    """Run the examples in this folder."""
    session = Session()
    shutil.copytree(DATA, folder, dirs_exist_ok=True)
    _, *parts = _BLOCK.split(page.read_text(encoding="utf-8"))
    with contextlib.chdir(folder):
        for language, title, body, prose in zip(*[iter(parts)] * 4, strict=True):
            if title:
                Path(title).write_text(body, encoding="utf-8")
            elif language == "toml":
                tomllib.loads(body)
            elif language in ("sh", "python"):
                session.printed.append(_run(language, body, page.name, session.names))
            last = "".join(session.printed[-1:])
            if language == "text":
                session.misses += [line for line in body.splitlines() if not has_line(last, line)]
            quoted = _NUMBER.findall(" ".join(re.findall(r"\*\*(.+?)\*\*", prose, re.DOTALL)))
            if page.parent.name == "guide":
                session.misses += [number for number in quoted if not has_number(last, number)]
    return session


def _run(language, body, name, names):
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        if language == "python":
            exec(compile(body, name, "exec"), names)
        else:
            for line in body.replace("\\\n", " ").splitlines():
                _command(shlex.split(line, comments=True), output)
    return output.buffer.getvalue().decode()


def _command(words, output):
    program, *arguments = words
    assert program == "phx", f"only phx can be run, not {program}"
    if arguments[0] == "app":
        return _visit_app(arguments[1:])
    with contextlib.ExitStack() as stack:
        if arguments[-2:-1] == [">"]:
            *arguments, _, file = arguments
            stack.enter_context(
                contextlib.redirect_stdout(stack.enter_context(Path(file).open("w", encoding="utf-8")))
            )
        try:
            main(arguments)
        except SystemExit as stop:
            assert not stop.code, f"{shlex.join(words)} failed:\n{output.buffer.getvalue().decode()}"


def _visit_app(arguments):
    """Start the app, fetch its page from the address that it prints, and end it."""
    from tools.browser import running_app

    with (
        running_app(*arguments, env=os.environ | {"PYTHONPATH": str(ROOT)}) as address,
        build_opener(ProxyHandler({})).open(address) as page,
    ):
        assert b"<title>phx" in page.read()


def has_number(output, quoted):
    """Whether a number of the output rounds to the quoted one.

    >>> has_number("Duty 458.8 kW", "459"), has_number("Duty 458.8 kW", "458")
    (True, False)
    """
    return any(_rounds_to(number, quoted) for number in _NUMBER.findall(output))


def _rounds_to(number, quoted):
    """With decimals, the last digit may differ by one, as it does between machines."""
    step = Decimal(1).scaleb(Decimal(quoted).as_tuple().exponent)
    return abs(Decimal(number) - Decimal(quoted)) <= (step if "." in quoted else step / 2)


def has_line(output, line):
    """Whether the output has these words and numbers in this order, with any space between them."""
    words = _NUMBER.split(line)
    pattern = _NUMBER.pattern.join(
        r"\s*".join(["", *map(re.escape, part.split()), ""]) if part.strip() else r"\s*"
        for part in words[::2]
    )
    found = re.finditer(f"(?={pattern})", output)
    return any(all(map(_rounds_to, match.groups(), words[1::2])) for match in found)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            session = run_page(Path(name).resolve(), folder)
        print(name, *session.printed, *(f"Not printed: {miss}" for miss in session.misses), sep="\n")
