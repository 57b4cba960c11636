"""The class of all charts. This module imports matplotlib."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from studies._output.texts import share_texts
from studies._output.ticks import Panel

#: What journals ask of drawings with text: 600 dpi, TrueType fonts in a PDF, and text that can be edited.
_PRINT_DPI = 600
_PRINT_SETTINGS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none", "savefig.bbox": None}
# Hinted letters are wider at some resolutions than at others.
_PRINT_SETTINGS["text.hinting"] = "no_hinting"


class Chart(Figure):
    """A figure that needs no pyplot, and shares with all others the formulas that were set."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._aligned: list[Axes] = []
        #: Notes that a small chart may turn or leave out, each with its share of its panel's width.
        self.spare: dict[Text, float] = {}
        #: Adapts what is drawn to a width [in], where sizes of text and lines are not enough.
        self.narrow: Callable[[float], None] | None = None
        #: Once it is fitted to a size: its text's size over that in a journal.
        self.print_zoom: float | None = None
        _Canvas(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)  # type: ignore[misc]
        _Canvas(self)

    def align_ylabels(self, axs: Iterable[Axes] | None = None) -> None:
        chosen = self.axes if axs is None else list(getattr(axs, "flat", axs))
        self._aligned += [axes for axes in chosen if isinstance(axes, Panel)]
        super().align_ylabels(chosen)

    def aligned_with(self, axes: Axes) -> list[Any]:
        """The other panels of its column whose labels stand in line with this one's."""
        if axes not in self._aligned:
            return []
        others = [other for other in self.axes if other is not axes and other in self._aligned]
        return [other for other in others if _column(other) == _column(axes)]

    def draw(self, renderer: Any) -> None:
        share_texts(renderer)
        with self.settings():
            super().draw(renderer)

    @property
    def print_dpi(self) -> float | None:
        """The resolution of its pixels, if it is fitted to a size."""
        return self.print_zoom and _PRINT_DPI / self.print_zoom

    def settings(self) -> AbstractContextManager[None]:
        """A chart that is fitted to a size keeps it in every file, and keeps its text as text."""
        return rc_context(_PRINT_SETTINGS) if self.print_zoom else nullcontext()

    def savefig(self, fname: Any, **options: Any) -> None:
        if self.print_dpi:
            options.setdefault("dpi", self.print_dpi)
        with self.settings():
            super().savefig(fname, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """A plain figure shows in Jupyter only once pyplot's inline backend has been started."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=150)
        return buffer.getvalue(), {"width": round(self.get_figwidth() * self.dpi)}


#: Empty charts and their pickles. The charts stay alive, since their copies' transforms know each other by
#: the addresses of the originals.
_BLANKS: dict[tuple[Any, ...], tuple[Chart, bytes]] = {}


def blank(build: Callable[..., Chart], *arguments: Any) -> Chart:
    """A copy of the chart that ``build`` gives. To copy panels takes a sixth of the time to build them."""
    key = (build, *arguments, *(repr(rcParams[name]) for name in rcParams if name != "backend"))
    if key not in _BLANKS:
        original = build(*arguments)
        _BLANKS[key] = original, pickle.dumps(original)
    chart: Chart = pickle.loads(_BLANKS[key][1])
    return chart


def _column(axes: Axes) -> int | None:
    place = axes.get_subplotspec()
    return None if place is None else place.colspan.start


class _Canvas(FigureCanvasAgg):
    def get_renderer(self) -> Any:
        renderer = super().get_renderer()
        share_texts(renderer)
        return renderer
