"""A calibrated model beside its measurements."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from studies._base.labels import System, label
from studies._base.lazy_types import Axes, Figure
from studies._calibrate.errors import Agreement, error_label
from studies._output import style
from studies._output.chart_parts import legend, title_of

_LOOKS: dict[str, dict[str, Any]] = {
    "start": {"color": "#999999", "marker": "+"},
    "fitted": {"color": style.BLUE, "marker": "o"},
    "unseen": {"color": style.RED, "marker": "s", "markerfacecolor": "none"},
}


def parity(result: Agreement, system: System) -> Figure:
    """For each measured result, the model over the measurement."""
    figure, panels = _figure(result, height=3.3)
    for key, axes in panels.items():
        own = label(key)
        measured = own.convert(result.columns[f"measured.{key}"], system)
        for stage, look in _stages(result, key):
            axes.plot(measured, own.convert(result.modelled(stage, key), system), **look)
        limits = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
        axes.plot(limits, limits, zorder=1, **style.GUIDE)
        unit = own.unit(system) or "–"
        axes.set(xlim=limits, ylim=limits, xlabel=f"Measured [{unit}]", ylabel=f"Model [{unit}]")
        axes.locator_params(nbins=5)
    legend(figure, *panels.values())
    return figure


def residuals(result: Agreement, system: System) -> Figure:
    """For each measured result, the error at each point."""
    from matplotlib.ticker import MaxNLocator

    figure, panels = _figure(result, height=2.4)
    for key, axes in panels.items():
        own = error_label(key)
        for stage, look in _stages(result, key):
            if stage != "start":
                axes.plot(result.columns["point"], own.convert(result.error(stage, key), system), **look)
        axes.axhline(0, zorder=1, **style.GUIDE)
        axes.set(xlabel="Point", ylabel=f"Model − measured [{own.unit(system) or '–'}]")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure, *panels.values())
    return figure


def _figure(result: Agreement, height: float) -> tuple[Figure, dict[str, Axes]]:
    # Hot beside cold.
    keys = sorted(result.outputs, key=lambda key: ("." not in key, key.partition(".")[2]))
    columns = min(len(keys), 2)
    rows = -(-len(keys) // columns)
    size = (7.0 if columns == 2 else 5.0, 0.8 + height * rows)
    figure, panels = style.new_figure(rows, columns, names=keys, title=title_of(result.case), size=size)
    for axes in panels[len(keys) :]:
        axes.remove()
    for key, axes in zip(keys, panels, strict=False):
        axes.set_title(label(key).text, fontsize=10)
    return figure, dict(zip(keys, panels, strict=False))


def _stages(result: Agreement, key: str) -> Iterator[tuple[str, dict[str, Any]]]:
    unseen = "cross-validated" if result.cross_validated else "held out"
    size = 5 if len(result.columns["point"]) <= 100 else 2
    for stage, name in {"start": "before the fit", "fitted": "fitted", "unseen": unseen}.items():
        if np.isfinite(result.error(stage, key)).any():
            yield stage, {"linestyle": "none", "markersize": size, "label": name} | _LOOKS[stage]
