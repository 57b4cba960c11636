"""A phase boundary that moves at an even pace leaves no trace of the cells at the outlets."""

import numpy as np
import pytest
from pytest import approx

import phx
import studies


def ripple(times, values):
    """The scatter about a cubic, which cannot follow the several cells that the boundary passes."""
    return np.std(values - np.polynomial.Polynomial.fit(times, values, 3)(times))


@pytest.mark.parametrize(
    ("name", "side", "share", "limit"),
    [("orc-evaporator", "cold", 0.75, 0.02), ("heat-pump-condenser", "hot", 0.6, 0.007)],
)
def test_regression_a_slow_ramp_drains_or_floods_the_channels_evenly(name, side, share, limit):
    """Regression test: the exact course is smooth. With each store at its node's state, the flow that the
    boundary displaces scatters by 8 % and 1.4 %."""
    case, key = studies.example(name), f"{side}.mass_flow"
    flow, times = case.get(key), np.linspace(18, 42, 241)
    history = phx.simulate(case, [0, *times], inputs={key: ([0, 60], [flow, share * flow])})
    displaced = (history[f"{side}.outlet_mass_flow"] - history[key])[1:]
    assert ripple(times, displaced) < limit * abs(displaced.mean())


@pytest.mark.parametrize("name", ["orc-evaporator", "heat-pump-condenser", "steam-heater"])
def test_the_stores_hold_the_mass_that_the_rating_integrates(name):
    """Within a tenth of what a cell full of liquid holds."""
    case = phx.rate(studies.example(name)).case
    side = "cold" if "evaporator" in name else "hot"
    history = phx.simulate(case, [0, 1e-3])
    rated = getattr(phx.rate(case.replace({"model.cells": history.cells})), side)
    stream = getattr(case, side)
    full = phx.simulate(case.replace({"transient.start_temperature": 290.0}), [0, 1e-6])[f"{side}.mass"][0]
    assert history[f"{side}.mass"][0] == approx(rated.mass, abs=0.1 * full / history.cells / stream.passes)
