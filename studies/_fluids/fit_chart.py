"""A data sheet's rows, the curves fitted to them, and what the curves miss."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

import media
from phx import InputError, units
from studies._base.labels import literal
from studies._base.lazy_types import Axes, Figure
from studies._output import style
from studies._output.paper import Size, fitted

if TYPE_CHECKING:
    from media.liquids import Fit

#: How far past its rows a curve is drawn, as a share of their span.
_BEYOND = 0.2


def fit_chart(
    subject: media.Medium | Fit | Iterable[Fit], *, size: Size = None, panel: str | None = None
) -> Figure:
    """One row of panels for each fit of a liquid, or for the given fits: the curve, and its residuals."""
    name = None
    if isinstance(subject, media.Medium):
        name, subject = subject.name, getattr(subject, "fits", {}).values()
    fits = list(subject) if isinstance(subject, Iterable) else [subject]
    if not fits:
        raise InputError(f"{name or 'The fluid'} is not fitted to a table, so it has no fit to plot")
    names = [f"{fit.quantity}{part}" for fit in fits for part in ("", ".residuals")]
    figure, panels = style.new_figure(
        len(fits),
        2,
        names=names,
        title=name and literal(name),
        size=(10.0, 0.9 + 2.3 * len(fits)),
        sharex=True,
    )
    for fit, curve, residuals in zip(fits, panels[::2], panels[1::2], strict=True):
        _draw(fit, curve, residuals)
    panels[0].legend(frameon=False)
    for axes in panels[-2:]:
        axes.set_xlabel("Temperature [°C]")
    return fitted(figure, size, panel)


def _draw(fit: Fit, curve: Axes, residuals: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    dimension = "pressure" if fit.quantity == "vapour_pressure" else fit.quantity
    unit = units.display_unit(dimension)
    scale = units.from_si(1.0, unit, dimension)
    low, high = fit.temperature_range
    reach = min(_BEYOND * (high - low), 50.0)
    rows = fit.temperatures - 273.15
    curve.plot(rows, scale * fit.values, label="data", **{**style.DESIGN, "markersize": 5})
    for start, end, dashes, label in (
        (low, high, "-", "fit"),
        (low - reach, low, ":", "extrapolated"),
        (high, high + reach, ":", None),
    ):
        T = np.linspace(start, end, 100)
        curve.plot(T - 273.15, scale * fit(T), color=style.BLUE, linestyle=dashes, label=label)
    if fit.values.max() > 10 * fit.values.min():
        curve.set_yscale("log")
        curve.yaxis.set_major_locator(LogLocator(numticks=6))
        curve.yaxis.set_major_formatter("{x:g}")
        curve.yaxis.set_minor_formatter(NullFormatter())
    curve.set_ylabel(f"{fit.quantity.replace('_', ' ').capitalize()}\n[{unit}]")
    curve.set_title(f"{fit.form}: {fit.equation}", loc="left", fontsize="medium")

    percent = 100 * fit.residuals / fit.values
    residuals.axhline(0, **style.GUIDE)
    residuals.vlines(rows, 0, percent, color=style.BLUE, linewidth=1)
    residuals.plot(rows, percent, **{**style.DESIGN, "markersize": 5})
    # Rounding noise is not worth magnifying.
    limit = max(1.2 * np.abs(percent).max(), 0.01)
    residuals.set_ylim(-limit, limit)
    residuals.set_ylabel("Data − fit [%]")
    residuals.set_title(
        f"RMSE {scale * fit.rmse:.3g} {unit}, R² {fit.r_squared:.5f}", loc="left", fontsize="medium"
    )
