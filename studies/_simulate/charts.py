"""An exchanger over time."""

from __future__ import annotations

from typing import Any

import numpy as np

import phx
from phx._shared.sides import SIDES
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Axes, Figure
from studies._output import style
from studies._output.chart_parts import STYLES, legend, title_of
from studies._output.paper import Size, fitted

#: The unit of time for runs of up to so many seconds, and its length.
_TIME_UNITS = ((1_200.0, "s", 1.0), (43_200.0, "min", 60.0), (np.inf, "h", 3_600.0))
_INLET: dict[str, Any] = {"linewidth": 0.9, "alpha": 0.55}


def history_outlets(
    history: phx.History, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """Temperatures, flows, duties and pressure drops over time."""
    figure, panels, time = _figure(history, "temperature", "mass_flow", "duty", "pressure_drop")
    rows = (
        (Label("Temperature", "", "temperature"), "outlet_temperature", "inlet_temperature"),
        (Label("Mass flow", "", "mass_flow"), "outlet_mass_flow", "mass_flow"),
        (Label("Duty", "", "power"), "duty", None),
        (Label("Pressure drop", "", "pressure_difference"), "pressure_drop", None),
    )
    for axes, (own, name, inlet) in zip(panels, rows, strict=True):
        for side in SIDES:
            axes.plot(time, own.convert(history[f"{side}.{name}"], system), label=side, **STYLES[side])
            if inlet:
                values = own.convert(history[f"{side}.{inlet}"], system)
                axes.plot(time, values, label=f"{side} inlet", **STYLES[side], **_INLET)
        _finish(axes, own, system)
    legend(figure, panels[0])
    return fitted(figure, size, panel)


def history_storage(
    history: phx.History, *, system: System = "si", size: Size = None, panel: str | None = None
) -> Figure:
    """The changes in stored mass and energy, and the entropy production, over time."""
    figure, (masses, energies, entropy), time = _figure(
        history, "mass", "stored_energy", "entropy.production"
    )
    for axes, own, name, parts in (
        (masses, Label("Gain in mass", "", "mass"), "mass", STYLES),
        (energies, Label("Gain in energy", "", "energy"), "stored_energy", STYLES | {"wall": style.WALL}),
    ):
        for part, look in parts.items():
            values = history[f"{part}.{name}"]
            axes.plot(time, own.convert(values - values[0], system), label=part, **look)
        _finish(axes, own, system)
    own = Label("Entropy production", "", "entropy_rate")
    entropy.plot(time, own.convert(history["entropy.production"], system), **style.line(0))
    entropy.set_ylabel(own.axis(system))
    entropy.set_ylim(bottom=0)
    legend(figure, energies)
    return fitted(figure, size, panel)


def step_response(
    history: phx.History,
    name: str = "cold.outlet_temperature",
    *,
    at: float | str | None = None,
    system: System = "si",
    size: Size = None,
    panel: str | None = None,
) -> Figure:
    """A result after a step, beside the delayed first-order lag of `phx.History.step_response`."""
    found, own = _checked(history).step_response(name, at=at), label(name)
    figure, (axes,) = style.new_figure(names=["step_response"], title=title_of(history.case))
    elapsed, span = history.time - found.step_time, 1.5 * found.settling_time
    end = min(
        (jump - found.step_time for jump in history.jumps if jump > found.step_time + 1e-6), default=span
    )
    shown = (elapsed >= -0.1 * span) & (elapsed <= min(span, end))
    axes.plot(elapsed[shown], own.convert(history[name][shown], system), label="simulated", **style.line(0))
    times = np.linspace(0.0, elapsed[shown][-1], 400)
    share = -np.expm1(-np.maximum(times - found.dead_time, 0.0) / found.time_constant)
    lag = own.convert(found.initial + share * (found.final - found.initial), system)
    text = f"dead time {found.dead_time:.3g} s, time constant {found.time_constant:.3g} s"
    axes.plot(times, lag, label=text, **style.line(1))
    axes.set(xlabel="Time after the step [s]", ylabel=own.axis(system))
    legend(figure, axes)
    return fitted(figure, size, panel)


def _checked(history: phx.History) -> phx.History:
    if not isinstance(history, phx.History):
        raise phx.InputError.at(
            "history", f"expected what phx.simulate returns; got {type(history).__name__}"
        )
    return history


def _figure(history: phx.History, *names: str) -> tuple[Figure, list[Axes], Any]:
    time, rows = _checked(history).time, len(names)
    figure, panels = style.new_figure(
        rows, names=names, title=title_of(history.case), size=(7.0, 1.0 + 1.8 * rows), sharex=True
    )
    unit, length = next(entry[1:] for entry in _TIME_UNITS if time[-1] - time[0] <= entry[0])
    panels[-1].set_xlabel(f"Time [{unit}]")
    figure.align_ylabels()
    return figure, panels, time / length


def _finish(axes: Axes, own: Label, system: System) -> None:
    """Label the axis, and keep it wide enough that rounding does not look like a result."""
    axes.set_ylabel(own.axis(system))
    low, high = axes.get_ylim()
    if high - low < (least := max(1e-3 * abs(high), 1e-3)):
        axes.set_ylim(low - least, high + least)
