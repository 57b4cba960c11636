"""A finished chart, fitted to a size. This module imports matplotlib.

Panels move into fewer columns, text and lines get the sizes of a journal, and labels are wrapped. So no chart
needs a second version for print.
"""

from __future__ import annotations

import warnings
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

import phx
from studies._base.wording import counted
from studies._output import arranging, lettering
from studies._output.style import INCH, lettered

_MM = 1e-3 / INCH
#: The printed area of a journal's page. On a wider chart, text and lines grow with it.
_PAGE_WIDTH, _PAGE_HEIGHT = 190 * _MM, 230 * _MM
#: Font sizes [pt]: of ticks, legends and notes; and of labels and titles.
_SMALL, _NORMAL = 7.0, 8.0
#: A chart of one panel on a screen [in], and its legend's font [pt].
_USUAL_SIZE, _USUAL_LEGEND = (7.0, 4.4), 9.0
#: A first guess at the height that the texts of a row, a title or a legend take.
_LETTERING = 15 * _MM
#: Lines and markers, over their usual size.
_LINES, _MARKERS = 0.75, 0.72
#: The height of a panel: the least that is chosen, and the least length of either side that is accepted.
_LOW, _LEAST = 24 * _MM, 8 * _MM
#: The share of a panel's room that its frame takes, and how its height follows its width: a narrow panel
#: needs to be relatively higher, since its text does not shrink.
_FRAMED, _STEEPER = 0.8, 0.8
#: The names on an axis take at most this share of the chart's width.
_NAMES = 0.33
#: Wrapping changes the layout, and the layout the wrapping. They agree after two or three rounds.
_MOST_ROUNDS = 8


def fit(figure: Any, width: float | None, height: float | None, panel: str | None, option: str) -> str | None:
    """Change the chart, and return a warning if a text has no room.

    Without a height it chooses one; without a width, a single panel gets the usual size of a chart.
    """
    rows, columns = arranging.grid_of(figure)
    usual = figure.get_figwidth() / columns, figure.get_figheight() / rows
    entries = _legend_entries(figure, panel)
    if panel is not None and len(arranging.panels_of(figure)) > 1:
        arranging.keep_only(figure, panel)
        usual = _USUAL_SIZE
    elif width is None:
        return None
    for old in filter(None, [*figure.legends, *(axes.get_legend() for axes in figure.axes)]):
        old.remove()
    if width is None:
        figure.set_size_inches(usual)
        with lettered(figure):
            return _Fitter(figure, option).run(entries, _USUAL_LEGEND, None)

    figure.print_zoom = zoom = max(width / _PAGE_WIDTH, 1.0)
    if figure.narrow is not None:
        figure.narrow(width / zoom)
    arranging.reflow(figure, usual, width / zoom, height / zoom if height else _PAGE_HEIGHT)
    rows, columns = arranging.grid_of(figure)
    frame = _FRAMED * usual[1] * (width / zoom / columns / usual[0]) ** _STEEPER * zoom
    frame = max(min(frame, _FRAMED * width / rows**0.5), _LOW * zoom)
    figure.set_size_inches(width, height or rows * frame + (rows + 2) * _LETTERING * zoom)
    _restyle(figure, entries, zoom)
    # Symbols may differ in nothing but their subscripts.
    size = _NORMAL if any(name.startswith("$") and "_" in name for name in entries) else _SMALL
    with lettered(figure):
        return _Fitter(figure, option).run(entries, size * zoom, None if height else frame)


def _legend_entries(figure: Any, panel: str | None) -> dict[str, Any]:
    """The handles of all legends by their texts, without those that only other panels show."""
    panels = arranging.panels_of(figure)
    drawn = {axes.get_label(): axes.get_legend_handles_labels()[1] for axes in panels}
    order = list(dict.fromkeys(name for names in drawn.values() for name in names))
    entries = {
        text.get_text(): handle
        for legend in filter(None, [*figure.legends, *(axes.get_legend() for axes in panels)])
        for text, handle in zip(legend.texts, legend.legend_handles, strict=True)
    }
    names = [name for name in (drawn[panel] if panel else order) if name in entries]
    return {name: entries[name] for name in (*names, *(name for name in entries if name not in order))}


def _restyle(figure: Any, entries: dict[str, Any], zoom: float) -> None:
    small, normal, thin = _SMALL * zoom, _NORMAL * zoom, 0.6 * zoom
    for text in figure.texts:
        text.set_fontsize(normal)
    marks = list(entries.values())
    for axes in figure.axes:
        marks += [*axes.lines, *axes.collections]
        for text in axes.texts:
            text.set_fontsize(small)
            if arrow := getattr(text, "arrow_patch", None):
                arrow.set(linewidth=arrow.get_linewidth() * _LINES * zoom)
                if "mutation_scale" in text.arrowprops:
                    text.arrowprops["mutation_scale"] *= _MARKERS * zoom
        for text in lettering.titles_of(axes):
            text.set_fontsize(normal)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(normal)
            axis.offsetText.set_fontsize(small)
            axis.labelpad = 2.5 * zoom
            length = min(axis.majorTicks[0].get_tick_padding(), 2.5) * zoom
            axis.set_tick_params(labelsize=small, length=length, width=thin, pad=2 * zoom)
            axis.set_tick_params("minor", labelsize=small, length=1.5 * zoom, width=0.7 * thin)
            axis.set_tick_params(grid_linewidth=0.7 * thin)
        axes.spines[:].set_linewidth(thin)
    for mark in marks:
        if isinstance(mark, Line2D):
            mark.set_linewidth(max(mark.get_linewidth() * _LINES, 0.5) * zoom)
            mark.set_markersize(mark.get_markersize() * _MARKERS * zoom)
            mark.set_markeredgewidth(mark.get_markeredgewidth() * _LINES * zoom)
        elif isinstance(mark, LineCollection):
            mark.set_linewidth([own * _LINES * zoom for own in mark.get_linewidth()])  # type: ignore[union-attr]
    figure.get_layout_engine().set(w_pad=2.5 / 72 * zoom, h_pad=2.5 / 72 * zoom, hspace=0.0, wspace=0.02)


class _Fitter:
    """Lays a chart out until its texts have room."""

    def __init__(self, figure: Any, option: str) -> None:
        self.figure, self.option, self.renderer = figure, option, figure.canvas.get_renderer()
        self.panels, self.zoom = arranging.panels_of(figure), figure.print_zoom or 1.0
        #: Each label's words, its panel, and the direction in which it runs.
        self.labels: list[tuple[Any, str, Any, int]] = []
        for axes in figure.axes:
            self.labels += [(text, text.get_text(), axes, 0) for text in lettering.titles_of(axes)]
            for along, axis in enumerate((axes.xaxis, axes.yaxis)):
                self.labels.append((axis.label, axis.label.get_text().replace("\n", " "), axes, along))

    def run(self, entries: dict[str, Any], legend_size: float, frame: float | None) -> str | None:
        """``frame`` is the height that the panels should get, if the chart's own is free."""
        figure, renderer = self.figure, self.renderer
        for text in figure.texts:
            room = 0.95 * figure.bbox.size[int(text.get_rotation() == 90)]
            text.set_text(lettering.wrapped(text.get_text(), text, room, renderer))
        if entries:
            lettering.legend(figure, entries, legend_size, renderer)
        lowest = self._wrap_names()
        if frame is not None:
            figure.set_figheight(figure.get_figheight() + max(lowest - frame, 0.0))
        for _ in range(_MOST_ROUNDS):
            self._lay_out()
            if frame is not None and self._set_height(frame, lowest):
                continue
            changes = [self._wrap_labels(), self._fit_notes()]
            changes += [
                lettering.thin_ticks(axis, renderer)
                for axes in figure.axes
                for axis in (axes.xaxis, axes.yaxis)
            ]
            if not any(changes):
                break
        lettering.spare_texts(figure, renderer)
        fault = lettering.fault(figure, renderer)
        return fault and f"{self._too_small()}: {fault}. {self._remedy()}"

    def _lay_out(self) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "constrained_layout not applied")
            try:
                self.figure.get_layout_engine().execute(self.figure)
                least = min(axes.bbox.size.min() for axes in self.panels) / self.figure.dpi
            except UserWarning:
                least = 0.0
        if least < _LEAST:
            raise phx.InputError.at(self.option, f"{self._too_small()}. {self._remedy()}")

    def _set_height(self, frame: float, lowest: float) -> bool:
        """Give the panels their height, or less to keep to one page. Tell whether that changed anything."""
        figure, rows = self.figure, arranging.grid_of(self.figure)[0]
        now = max(axes.bbox.height for axes in self.panels) / figure.dpi
        rest = figure.get_figheight() - rows * now
        wanted = max(min(frame, (_PAGE_HEIGHT * self.zoom - rest) / rows), 0.8 * _LOW * self.zoom, lowest)
        near = wanted == frame and now >= lowest and abs(now - wanted) < 0.1 * wanted
        if near or abs(rows * (now - wanted)) < _MM:
            return False
        figure.set_figheight(round((rest + rows * wanted) / _MM) * _MM)
        return True

    def _wrap_names(self) -> float:
        """Wrap the names on the axes, and return the height that those on an ordinate need."""
        lowest, room = 0.0, _NAMES * self.figure.bbox.width
        for axes in self.panels:
            for axis in filter(lettering.names_ticks, (axes.xaxis, axes.yaxis)):
                if not (texts := axis.get_ticklabels()):
                    continue
                names = [lettering.wrapped(own.get_text(), own, room, self.renderer) for own in texts]
                level = {} if axis is axes.yaxis else {"rotation": 0, "ha": "center"}
                axis.set_ticks(axis.get_ticklocs(), names, **level)
                if axis is axes.yaxis:
                    lines = 1 + max(name.count("\n") for name in names)
                    lowest = max(lowest, (len(names) + 0.2) * (lines + 0.25) * 1.2 * texts[0].get_size() / 72)
        return lowest

    def _wrap_labels(self) -> bool:
        changed = False
        for text, words, axes, along in self.labels:
            if words:
                room = axes.bbox.size[along] + self.renderer.points_to_pixels(1.0)
                lines = lettering.wrapped(words, text, room, self.renderer)
                changed |= lines.count("\n") != text.get_text().count("\n")
                text.set_text(lines)
        return changed

    def _fit_notes(self) -> bool:
        """Wrap a note that is wider than its place; if it is one word, stand it upright."""
        changed = False
        for text, share in self.figure.spare.items():
            if (
                text.axes in self.panels
                and not text.get_rotation()
                and "\n" not in (words := text.get_text())
            ):
                room = share * text.axes.bbox.width - self.renderer.points_to_pixels(1.0)
                if lettering.width_of(words, text, self.renderer) > room:
                    lines = lettering.wrapped(words, text, room, self.renderer)
                    text.set(text=lines, rotation=90 * (lines == words))
                    changed = True
        return changed

    def _too_small(self) -> str:
        width, height = self.figure.get_size_inches() / _MM
        first, *others = (axes.get_label() for axes in self.panels)
        names = first + f" and {counted(len(others), 'more panel')}" * bool(others)
        return f"{width:.0f} × {height:.0f} mm is too small for the chart of {names}"

    def _remedy(self) -> str:
        return "Give a larger size or a width alone" + ", or choose one panel" * (len(self.panels) > 1)
