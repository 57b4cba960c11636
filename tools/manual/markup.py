"""Docstrings and ``#:`` comments as Markdown."""

import inspect
import re
import textwrap
from functools import cache

_SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
_COMMENTED = re.compile(r"((?:^    #:.*\n)+)    (\w+)\s*[:=]", re.MULTILINE)


def inline(text):
    """One line, with Markdown's marks for code, and without accidental emphasis or links."""
    parts = " ".join(text.replace("``", "`").split()).split("`")
    parts[::2] = [re.sub(r"([*<]|\[(?=[^\]]*\]\s?[(\[]))", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts).replace(r"\<", "&lt;")


def codes(names):
    return ", ".join(f"`{name}`" for name in names)


def table(headings, rows):
    """A table without the columns that are empty."""
    rows = [[str(cell).replace("|", r"\|") for cell in row] for row in rows]
    used = [place for place in range(len(headings)) if any(row[place] for row in rows)]
    lines = [f"| {' | '.join(row[place] for place in used)} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(used) + "|", *lines[1:]])


def docstring(item):
    """A docstring in NumPy's style, without its examples."""
    text, *sections = _SECTION.split(inspect.getdoc(item) or "")
    blocks = list(_paragraphs(text))
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries, _, rest = body.partition("\n\n")
        if title != "Examples":
            lead = "Raises " * (title == "Raises")
            items = [entry.partition("\n") for entry in re.split(r"\n(?=\S)", entries.strip())]
            blocks.append("\n".join(f"- {lead}{codes(a.split(', '))}: {inline(b)}" for a, _, b in items))
            blocks += _paragraphs(rest)
    return "\n\n".join(blocks)


def summary(item):
    """A docstring in one line, without its sections."""
    return inline(_SECTION.split(inspect.getdoc(item))[0])


def _paragraphs(text):
    literal = []
    for block in [*re.split(r"\n\s*\n", text.strip("\n")), ""]:
        if block.startswith("    "):
            literal.append(textwrap.dedent(block))
            continue
        if literal:
            yield "```text\n" + "\n\n".join(literal) + "\n```"
            literal = []
        if block.startswith("- "):
            yield "\n".join(f"- {inline(entry)}" for entry in re.split(r"^- ", block, flags=re.MULTILINE)[1:])
        elif block.strip(": \n") and not block.startswith((">>>", "===")):
            yield inline(block.removesuffix("::") + ":" * block.endswith("::"))


@cache
def comments(owner):
    """The ``#:`` comment above each attribute of a class or of its bases, by the attribute's name."""
    found = {}
    for base in reversed(owner.__mro__):
        if base.__module__.partition(".")[0] in ("phx", "studies", "media", "correlations"):
            for lines, name in _COMMENTED.findall(_source(base)):
                found[name] = inline(lines.replace("#:", ""))
    return found


@cache
def _source(owner):
    """The text of a class at the top level of its module; `inspect.getsource` takes far longer."""
    module = inspect.getsource(inspect.getmodule(owner))
    match = re.search(rf"^class {owner.__name__}\b.*\n(?:[ )].*\n|\n)*", module, re.MULTILINE)
    return match[0] if match else ""
