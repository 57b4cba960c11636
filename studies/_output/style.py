"""The look that all charts share. Nothing here touches pyplot or matplotlib's global settings.

>>> figure, (axes,) = new_figure(title="Plate")
>>> _ = axes.plot([0, 1], [350, 310], label="hot", **HOT)
>>> render(figure, "png")[1:4]
b'PNG'
"""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phx._shared.errors import InputError
from phx._shared.files.writing import write_bytes
from studies._base.lazy_types import Axes, Figure

if TYPE_CHECKING:
    from studies._output.figure import Chart

FORMATS = ("png", "svg", "pdf")
INCH = 0.0254
_DPI = 150
#: The label of whatever refers to another panel, and so is left out of a single one.
JOINT = "_joint"

RED, BLUE, GREY = "#c0392b", "#1f5fa8", "#666666"
#: Keyword arguments for ``axes.plot``. The dashes alone tell the lines apart, so greyscale loses nothing.
HOT: dict[str, Any] = {"color": RED, "linestyle": "-"}
COLD: dict[str, Any] = {"color": BLUE, "linestyle": "--"}
WALL: dict[str, Any] = {"color": GREY, "linestyle": ":"}
#: A limit, a reference value or another line in the background.
GUIDE: dict[str, Any] = {"color": "#999999", "linestyle": "-", "linewidth": 0.8}
LIMIT: dict[str, Any] = {"color": GREY, "linestyle": "--", "linewidth": 1.0}
#: Marked points.
DESIGN: dict[str, Any] = {
    "color": "black",
    "linestyle": "none",
    "marker": "o",
    "markerfacecolor": "white",
    "markersize": 7,
    "zorder": 5,
}
OPTIMUM: dict[str, Any] = {
    "color": "black",
    "linestyle": "none",
    "marker": "*",
    "markersize": 11,
    "zorder": 6,
}
#: For maps; its lightness is monotonic.
COLOUR_MAP = "viridis"

_COLOURS = ("#222222", BLUE, RED, "#1b8a5a", "#d98200", "#7b4fa3", "#3aa0b8")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)), (0, (2, 2)))
_MARKERS = ("", "o", "s", "^", "D")


def line(index: int) -> dict[str, Any]:
    """The style of the `index`-th of several curves. When the dashes run out, sparse markers join them."""
    turn, place = divmod(index, len(_DASHES))
    style: dict[str, Any] = {"color": _COLOURS[place], "linestyle": _DASHES[place]}
    if marker := _MARKERS[turn % len(_MARKERS)]:
        style |= {"marker": marker, "markersize": 4, "markevery": 0.1}
    return style


def file_stem(name: str) -> str:
    """A name as part of a file name that every file system takes."""
    return re.sub(r"[^\w.]+", "-", name).strip("-.") or "chart"


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    names: Sequence[str] = (),
    title: str | None = None,
    size: tuple[float, float] | None = None,
    sharex: Any = False,
    sharey: Any = False,
) -> tuple[Chart, list[Axes]]:
    """A figure and its panels, row by row. `size` is in inches. Pass users' text through `literal`.

    Users choose a panel by one of the `names`: a result's dotted name, or the chart's if it has one panel.
    """
    from studies._output.figure import blank

    figure = blank(_empty, rows, columns, sharex, sharey)
    figure.set_size_inches(size or (2.4 + 4.2 * columns, 1.6 + 2.8 * rows))
    for axes, name in zip(figure.axes, names, strict=False):
        axes.set_label(name)
    if title:
        figure.suptitle(title)
    return figure, figure.axes


def _empty(rows: int, columns: int, sharex: Any, sharey: Any) -> Any:
    from studies._output.figure import Chart
    from studies._output.ticks import Panel

    figure = Chart(layout="constrained", facecolor="white")
    figure.subplots(rows, columns, sharex=sharex, sharey=sharey, subplot_kw={"axes_class": Panel})
    for axes in figure.axes:
        axes.set_prop_cycle(color=_COLOURS, linestyle=_DASHES)
        axes.grid(color="#e3e3e3", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False)
    return figure


@contextmanager
def lettered(figure: Figure) -> Iterator[None]:
    """The settings under which a figure's texts are measured and drawn."""
    with warnings.catch_warnings(), getattr(figure, "settings", nullcontext)():
        # A name in a script that the font lacks is drawn as boxes, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@contextmanager
def laid_out(figure: Figure) -> Iterator[None]:
    """Lay the figure out once for all that the block draws. Each saving would do it anew, and draw twice."""
    from studies._output.ticks import unchanged

    engine, dpi = figure.get_layout_engine(), figure.dpi
    with lettered(figure), unchanged():
        try:
            if engine is not None:
                # Tick labels are measured once for each resolution.
                figure.set_dpi(_DPI)
                engine.execute(figure)
                figure.set_layout_engine(None)
            yield
        finally:
            if engine is not None:
                figure.set_layout_engine(engine)
                figure.set_dpi(dpi)


def render(figure: Figure, format: str) -> bytes:
    """The figure as a file of one of `FORMATS`. The same figure always gives the same bytes."""
    from matplotlib import rc_context

    from studies._output.figure import Chart
    from studies._output.raster import png
    from studies._output.texts import without_typesetting_tables

    dpi = getattr(figure, "print_dpi", None) or _DPI
    if format == "png" and isinstance(figure, Chart):
        with laid_out(figure):
            return png(figure, dpi)
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    buffer = io.BytesIO()
    fonts = without_typesetting_tables() if format == "pdf" else nullcontext()
    with rc_context({"svg.hashsalt": "phx", "pdf.fonttype": 42}), laid_out(figure), fonts:
        figure.savefig(buffer, format=format, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def save(figure: Figure, path: str | Path, *, formats: Sequence[str] = FORMATS) -> list[Path]:
    """Write the figure, and return the files. Missing folders are made.

    A path that ends in .png, .svg or .pdf is that one file. Any other is a stem, and gets each of `formats`.
    """

    path = Path(path)
    named = path.suffix[1:].lower()
    files = {named: path} if named in FORMATS else {each: Path(f"{path}.{each}") for each in formats}
    if unknown := [each for each in files if each not in FORMATS]:
        raise InputError.at("format", f"expected {', '.join(FORMATS)}; got {unknown[0]!r}")
    with laid_out(figure):
        for format, file in files.items():
            write_bytes(file, render(figure, format))
    return list(files.values())
