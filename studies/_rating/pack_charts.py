"""What goes on inside the pack: where entropy is made, and how the channels differ."""

from __future__ import annotations

from typing import Any

import numpy as np

import phx
from phx._shared.arrays import FloatArray
from phx._shared.sides import SIDES
from studies._base.labels import Label, System, label, literal, side_label
from studies._base.lazy_types import Axes, Figure
from studies._output import style
from studies._output.chart_parts import STYLES, legend, rating_figure, spare, stream_name
from studies._output.paper import Size, fitted
from studies._rating.datasheet import entropy_parts, percentage

_HEIGHT = Label("Height on the plate", "", "length")
CAUSE_STYLES: dict[str, dict[str, Any]] = {
    "heat conduction": {"facecolor": "#4f6d8f"},
    "friction": {"facecolor": "#f0b95e", "hatch": "////"},
    "mixing": {"facecolor": "#e4e4e4", "hatch": "...."},
}
_CAUSE_OF_PLACE = {"friction": "friction", "ports": "friction", "headers": "mixing", "cells": "mixing"}


def entropy_sources(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """A bar for each place in which entropy is produced: films, wall layers, friction, ports and headers."""
    parts = entropy_parts(rating) if isinstance(rating, phx.Rating) else {}
    figure, (axes,) = rating_figure(rating, "entropy_sources", size=(7.0, 1.5 + 0.32 * len(parts)))
    rate, total = label("entropy.production"), sum(parts.values())
    for row, (name, value) in enumerate(parts.items()):
        cause = _CAUSE_OF_PLACE.get(name.rpartition("_")[2], "heat conduction")
        look = {"edgecolor": "#222222", "linewidth": 0.6, **CAUSE_STYLES[cause]}
        bar = axes.barh(row, rate.convert(value, system), 0.68, label=cause, **look)
        axes.bar_label(
            bar, [f"{rate.number(value, system)} ({percentage(value, total)} %)"], padding=4, fontsize=9
        )
    names = [literal(label(f"entropy.parts.{name}", rating.case).text[:40]) for name in parts]
    axes.set_yticks(range(len(parts)), names)
    axes.set(xlabel=rate.axis(system), xmargin=0.27, ylim=(len(parts) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    legend(figure, axes)
    return fitted(figure, size, panel)


def temperature_map(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """Each side's temperature over channel and height.

    At pass resolution, all channels between the same two passes are alike.
    """
    figure, panels = rating_figure(rating, *SIDES, rows=2, size=(7.4, 5.4), sharex=True)
    channels, temperature = rating.profile.channels, Label("Temperature", "T", "temperature")
    values = temperature.convert((channels.temperature[:, 1:] + channels.temperature[:, :-1]) / 2, system)
    for axes, side in zip(panels, SIDES, strict=True):
        own = np.array(channels.side) == side
        edges = _channel_edges(rating, side)
        mesh = _map(axes, rating, edges, values[own], system)
        figure.colorbar(mesh, ax=axes, label=temperature.axis(system), aspect=14, pad=0.02)
        axes.set_title(stream_name(rating, side), fontsize=10, loc="left")
        _mark_passes(axes, edges, channels.pass_number[own], channels.upward[own])
        axes.set_xlim(0.5, channels.count.sum() + 0.5)
    panels[1].set_xlabel("Channel, counted from the fixed frame")
    return fitted(figure, size, panel)


def entropy_map(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The entropy production per area over plate and height. Ports and headers are not part of it.

    The colour scale is logarithmic where the values span more than two decades.
    """
    from matplotlib.colors import LogNorm, Normalize
    from matplotlib.ticker import LogLocator

    figure, (axes,) = rating_figure(rating, "entropy_map", size=(7.4, 4.0))
    profile, rate, area = rating.profile, label("entropy.production"), label("area")
    values = rate.convert(profile.entropy_production, system) / area.convert(profile.area, system)
    plates = round(profile.channels.count.sum()) - 1
    edges = 0.5 + plates * np.append(0, np.cumsum(profile.area.sum(axis=1))) / profile.area.sum()
    low, high = max(values.min(), 1e-4 * values.max()), values.max()
    wide = high > 100 * low
    scale = LogNorm(low, high, clip=True) if wide else Normalize(low, high)
    mesh = _map(axes, rating, edges, values, system, norm=scale)
    axes.set_xlabel("Heat-transferring plate, counted from the fixed frame")
    unit = "W/(m² K)" if system == "si" else "Btu/(h ft² °R)"
    extend = "min" if values.min() < low else "neither"
    title = f"Entropy production per area [{unit}]"
    ticks = LogLocator(subs=(1, 3)) if wide else None
    figure.colorbar(mesh, ax=axes, label=title, pad=0.02, extend=extend, ticks=ticks, format="%g")
    return fitted(figure, size, panel)


def channel_flows(
    rating: phx.Rating, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The mass flow through each channel, beside the even share; see ``model.maldistribution``."""
    figure, panels = rating_figure(rating, *SIDES, rows=2, size=(7.0, 4.8), sharex=True)
    channels, flow = rating.profile.channels, side_label("mass_flow")
    for axes, side in zip(panels, SIDES, strict=True):
        own, given = np.array(channels.side) == side, getattr(rating.case, side)
        numbers = _channel_numbers(rating.case, side)
        lanes = np.searchsorted(_channel_edges(rating, side)[1:-1], numbers)
        values = flow.convert(channels.mass_flow[own][lanes], system)
        even = flow.convert(given.inlet_mass_flow / given.channels, system)
        marks: dict[str, Any] = {
            "marker": "o" if side == "hot" else "s",
            "markersize": 3.5 if len(numbers) < 60 else 0,
        }
        for x, y in zip(np.split(numbers, given.passes), np.split(values, given.passes), strict=True):
            axes.plot(x, y, **STYLES[side], **marks)
        axes.axhline(even, label="even share", **style.GUIDE)
        least, most = (f"{100 * (value / even - 1):+z.1f} %" for value in (values.min(), values.max()))
        spread = (
            f"{least} to {most} from the even share".replace("-", "−")
            if np.ptp(values) > 1e-6 * even
            else "shared evenly"
        )
        axes.set_title(f"{stream_name(rating, side)}, {spread}", fontsize=10, loc="left")
        margin = max(0.1 * np.ptp(values), 0.01 * even)
        axes.set(ylabel=flow.axis(system), ylim=(values.min() - margin, values.max() + margin))
        axes.locator_params(axis="x", integer=True)
    panels[1].set_xlabel("Channel, counted from the fixed frame")
    legend(figure, *panels)
    return fitted(figure, size, panel)


def _channel_numbers(case: phx.Case, side: str) -> FloatArray:
    totals = {name: getattr(case, name).channels * getattr(case, name).passes for name in SIDES}
    return np.arange(totals[side]) * 2.0 + (1 if side == max(SIDES, key=totals.__getitem__) else 2)


def _channel_edges(rating: phx.Rating, side: str) -> FloatArray:
    """The channel numbers between which each modelled channel of a side is drawn."""
    channels = rating.profile.channels
    counts = channels.count[np.array(channels.side) == side]
    edges = _channel_numbers(rating.case, side)[0] - 1 + 2 * np.append(0, np.cumsum(counts))
    edges[[0, -1]] = 0.5, channels.count.sum() + 0.5
    return edges


def _map(
    axes: Axes, rating: phx.Rating, edges: FloatArray, values: FloatArray, system: System, **scale: Any
) -> Any:
    heights = _HEIGHT.convert(np.linspace(0, rating.case.plate.length, rating.cells + 1), system)
    axes.grid(False)
    axes.set_ylabel(_HEIGHT.axis(system))
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    return axes.pcolormesh(edges, heights, values.T, cmap=style.COLOUR_MAP, rasterized=True, **scale)


def _mark_passes(axes: Axes, edges: FloatArray, numbers: Any, upward: Any) -> None:
    """Part the passes by lines, and give each its number and direction."""
    starts = np.flatnonzero(np.diff(numbers, prepend=0))
    bounds = edges[[*starts, -1]]
    for edge in bounds[1:-1]:
        axes.axvline(edge, color="white", linestyle="-", linewidth=1.2)
    for start, middle in (
        zip(starts, (bounds[1:] + bounds[:-1]) / 2, strict=True) if len(starts) <= 12 else ()
    ):
        name = axes.text(
            middle,
            0.5,
            f"{'pass ' * (len(starts) < 8)}{numbers[start]} {'↑' if upward[start] else '↓'}",
            transform=axes.get_xaxis_transform(),
            ha="center",
            va="center",
            fontsize=8.5,
            bbox={"boxstyle": "round,pad=0.25", "facecolor": "white", "alpha": 0.85, "linewidth": 0},
        )
        spare(name, 0.9 / len(starts))
