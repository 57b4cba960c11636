"""Draw every kind of chart at one size, and list what is wrong with its lettering.

python -m tools.chart_gallery FOLDER ["85 mm"]
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

import media
import media.liquids
import phx
import studies
from studies import charts
from tools.synthetic_logs import UNIT, plant_log

CASE = studies.example("41W2").replace({"model.cells": 8})
Charts = dict[str, Figure]


def ratings(**paper: Any) -> Charts:
    ports = {"model.resolution": "channel", "model.maldistribution": True, "plate.port_diameter": "70 mm"}
    evaporator, passes = (phx.rate(studies.example(name)) for name in ("orc-evaporator", "11W1"))
    uneven = phx.rate(CASE.replace(ports | {"cold.pressure": "12 bar"}))
    drawn = [
        (evaporator, ("temperature_duty", "temperature_entropy", "entropy_sources")),
        (passes, ("temperature_profile", "pack_diagram", "temperature_map")),
        (uneven, ("entropy_map", "channel_flows")),
        ([phx.rate(CASE), passes], ("characteristic",)),
    ]
    return {name: getattr(charts, name)(source, **paper) for source, names in drawn for name in names}


def sweeps(**paper: Any) -> Charts:
    line = studies.sweep(CASE, {"plate.length": "0.2x:4x:20"})
    angles = studies.sweep(CASE, {"plate.chevron_angle": "25:70:10"})
    grid = studies.sweep(CASE, {"plate.length": "1 m:3 m:7", "cold.mass_flow": "8 kg/s:20 kg/s:4"})
    return {
        "criteria": charts.criteria(line, **paper),
        "performance": charts.performance(grid, system="us", **paper),
        "entropy_numbers": charts.entropy_numbers(line, **paper),
        "n_over_ntu": charts.n_over_ntu({"Plate length": line, "Chevron angle": angles}, **paper),
        "contours": charts.contours(grid, **paper),
    }


def fluids(**paper: Any) -> Charts:
    temperatures, viscosities = [293.15, 333.15, 373.15, 423.15], [80e-6, 15e-6, 5.3e-6, 2.3e-6]
    oil = media.liquids.data_sheet(
        temperature=temperatures,
        density=[868, 842, 816, 783],
        heat_capacity=[1880, 2030, 2170, 2350],
        kinematic_viscosity=viscosities,
        conductivity=0.13,
    )
    propane = media.fluid("propane")
    return {
        "ts_diagram": charts.ts_diagram(propane, **paper),
        "ph_diagram": charts.ph_diagram(propane, **paper),
        "fit_chart": charts.fit_chart(oil, **paper),
    }


def histories(**paper: Any) -> Charts:
    step = {"time": "10 s", "hot": {"temperature": "65 degC"}}
    history = phx.simulate(CASE.replace({"transient.duration": "120 s", "transient.steps": [step]}))
    names = ("history_outlets", "history_storage", "step_response")
    return {name: getattr(charts, name)(history, **paper) for name in names}


def designs(**paper: Any) -> Charts:
    bounds = {"plate.length": ("0.5 m", "4 m"), "plate.chevron_angle": (30, 70)}
    growth = {"hot.rate": "2e-5 m^2*K/W/month", "hot.conductivity": 1, "interval": "4 months"}
    ends = {"hot": (353.15, 333.15, 19.5e3), "cold": (323.15, 343.15, 18.6e3)}
    keys = ("temperature", "outlet_temperature", "pressure_drop")
    sheet = {side: {"fluid": "water", **dict(zip(keys, own, strict=True))} for side, own in ends.items()}
    results = {
        "size": studies.size(CASE, {"duty": 450e3, "cold.pressure_drop": 3e4}),
        "excess": studies.excess_area(CASE, {"duty": 450e3}),
        "optimize": studies.optimize(CASE, bounds),
        "front": studies.trade_off(CASE, {"plate.length": bounds["plate.length"]}, points=3),
        "fouling": studies.fouling(CASE, settings=growth | {"duration": "1 year"}),
        "identify": studies.identify(sheet | {"duty": 150e3, "area": 3.48, "pack": {"plates": 60}}),
    }
    return _of_results(results, paper)


def logs(**paper: Any) -> Charts:
    log = plant_log(UNIT, 60, lambda day: 2e-6 * (day % 35), minutes=60, stops=((20.5, 22), (34.6, 35.3)))
    prices = {"cleaning_cost": 500, "kwh_price": 0.1}
    results = {
        "monitor": studies.monitor(
            log, UNIT, baseline="2 days", limits={"fouling_resistance": 1e-4}, **prices
        ),
        "assess": studies.assess(log, case=UNIT),
        "calibrate": studies.calibrate(UNIT, log[:12], ["heat_transfer_multiplier"]),
    }
    return _of_results(results, paper)


def plants(**paper: Any) -> Charts:
    from studies import plant

    network = plant.example("orc")
    network.solve("design")
    return _of_results({"plant": plant.entropy_balance(network)}, paper)


def _of_results(results: dict[str, Any], paper: dict[str, Any]) -> Charts:
    return {
        f"{kind}_{name}": figure
        for kind, result in results.items()
        for name, figure in result.charts(**paper).items()
    }


GROUPS: tuple[Callable[..., Charts], ...] = (ratings, sweeps, fluids, histories, designs, logs, plants)


class Line(NamedTuple):
    """One line of text as it is drawn: its font's size [pt], and the corners of its letters [pixels]."""

    words: str
    size: float
    low: Any
    high: Any


class _Recorder(RendererAgg):
    lines: list[Line]

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        width, height, descent = self.get_text_width_height_descent(s, prop, ismath)
        turned = np.exp(1j * np.radians(angle)) * np.add.outer(
            [0, width], [-1j * descent, 1j * (height - descent)]
        )
        corners = np.column_stack([x + turned.real.ravel(), self.height - y + turned.imag.ravel()])
        self.lines.append(Line(s, prop.get_size_in_points(), corners.min(axis=0), corners.max(axis=0)))


def flaws(figure: Figure, least: float = 7.0) -> Iterator[str]:
    """Texts that are too small, cut off or on top of each other, judged by what reaches the renderer."""
    figure.set_dpi(300)
    renderer = _Recorder(*figure.bbox.size, figure.dpi)
    renderer.lines = []
    figure.draw(renderer)
    if not renderer.lines:
        yield "no text at all"
    for line in renderer.lines:
        if line.size < least:
            yield f"{line.words!r} has {line.size} pt"
        if (line.low < 0).any() or (line.high > figure.bbox.size).any():
            yield f"{line.words!r} is cut off"
    for one, other in combinations(renderer.lines, 2):
        if (np.minimum(one.high, other.high) > np.maximum(one.low, other.low)).all():
            yield f"{one.words!r} covers {other.words!r}"


def main(folder: str, size: str = "85 mm") -> None:
    found = []
    for group in GROUPS:
        for name, figure in group(size=size).items():
            charts.save(figure, f"{folder}/{name}.png")
            found += [f"{name}: {flaw}" for flaw in flaws(figure)]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main(*sys.argv[1:])
