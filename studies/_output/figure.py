"""The class of all charts. This module imports matplotlib."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Iterable
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from studies._output.texts import share_texts
from studies._output.ticks import Panel


class Chart(Figure):
    """A figure that needs no pyplot, and shares with all others the formulas that were set."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._aligned: list[Axes] = []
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
        super().draw(renderer)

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
