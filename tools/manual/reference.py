"""Write docs/generated from what the code declares: ``python -m tools.manual.reference``."""

from pathlib import Path

from tools.manual import declared, interface, libraries

FOLDER = Path(__file__).parents[2] / "docs" / "generated"
PAGES = {
    "keys.md": declared.keys,
    "figures.md": declared.figures,
    "units.md": declared.unit_tables,
    "shipped.md": declared.shipped,
    "correlations.md": libraries.correlation_tables,
    "fluids.md": libraries.fluid_tables,
    "commands.md": interface.commands,
    "api.md": interface.api,
}
MARK = "*Generated from the code by `python -m tools.manual.reference`; do not edit.*"


def page(name):
    title, *blocks = filter(None, PAGES[name]())
    return "\n\n".join([title, MARK, *blocks]) + "\n"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in PAGES:
        (FOLDER / name).write_text(page(name), encoding="utf-8", newline="\n")
