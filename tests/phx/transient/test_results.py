"""Profiles, step responses and the stepper."""

import numpy as np
import pytest

import phx
import studies
from phx._transient import integrator
from phx._transient import recorder as record
from phx._transient.pace import Pace

CASE = studies.example("41W2").replace({"model.cells": 8})
STEP = {"hot.temperature": 340.0}


def test_the_table_starts_with_the_time():
    frame = phx.simulate(CASE, "2 s").to_frame()
    assert frame.columns[0] == "time"
    assert len(frame) == 1001
    assert frame.drop(columns=["hot.outlet_quality", "cold.outlet_quality"]).notna().all(axis=None)


def test_regression_a_steady_profile_is_the_ratings():
    """Regression test: the 3 % on the entropy of these eight cells have no source."""
    found, expected = phx.simulate(CASE, [0, 1]).profile(0.5).to_frame(), phx.rate(CASE).profile.to_frame()
    for name in expected:
        loose = name in ("conduction", "entropy_production")
        assert found[name].to_numpy() == pytest.approx(
            expected[name].to_numpy(), rel=0.03 if loose else 1e-6, nan_ok=True
        ), name


def test_a_profile_between_rows_is_that_of_a_run_to_that_time(monkeypatch):
    monkeypatch.setattr(record, "_KEPT_NUMBERS", 200)
    inputs = STEP | {"cold.mass_flow": lambda t: 3.9 if t < 2 else 3.0}
    between = phx.simulate(CASE, np.linspace(0, 20, 21), inputs=inputs).profile("3.3 s")
    direct = phx.simulate(CASE, [0, 3.3], inputs=inputs)
    assert between.wall_temperature == pytest.approx(direct.profile(3.3).wall_temperature, abs=0.02)
    assert between.cold.path.temperature[-1] == pytest.approx(direct["cold.outlet_temperature"][-1], abs=0.02)
    with pytest.raises(phx.InputError, match="time: must be"):
        direct.profile(4)


@pytest.mark.parametrize(
    ("times", "inputs", "message"),
    [
        (np.linspace(0, 3, 31), STEP, "not settled"),
        ([0, 50, 90, 100], STEP, "closer times"),
        (np.arange(5.0), None, "no input jumps"),
    ],
)
def test_a_step_response_that_cannot_be_read_is_refused(times, inputs, message):
    with pytest.raises(phx.InputError, match=message):
        phx.simulate(CASE, times, inputs=inputs).step_response()


def test_a_stepper_follows_the_same_course_as_a_simulation():
    stepper = phx.Stepper(CASE)
    for second in range(6):
        stepper.advance(1, {0: STEP, 3: {"cold.mass_flow": 0}}.get(second))
    whole = phx.simulate(CASE, np.arange(7.0), inputs=STEP | {"cold.mass_flow": lambda t: 3.9 * (t < 3)})
    assert stepper.time == 6
    assert stepper.history().jumps == whole.jumps == (0, 3)
    for name in ("hot.outlet_temperature", "cold.outlet_temperature", "cold.mass_flow"):
        assert stepper.history()[name] == pytest.approx(whole[name], abs=0.02)


def test_a_control_loop_reaches_its_set_point():
    stepper, temperature, target = phx.Stepper(CASE), CASE.hot.temperature, 335.0
    for _ in range(15):
        temperature += 0.6 * (target - stepper.outputs["cold.outlet_temperature"])
        stepper.advance("10 s", {"hot.temperature": temperature})
    settled = phx.rate(CASE.replace({"hot.temperature": temperature}))
    assert settled.cold.outlet_temperature == pytest.approx(target, abs=0.01)


def test_a_stepper_survives_an_error():
    stepper = phx.Stepper(CASE)
    before = stepper.advance(1)
    with pytest.raises(phx.InputError, match="reverse flow"):
        stepper.advance(1, {"hot.mass_flow": -1})
    with pytest.raises(phx.SimulationError, match="uses up"):
        stepper.advance(1, {"hot.mass_flow": 400})
    assert stepper.time == 1
    assert stepper.advance(1)["duty"] == pytest.approx(before["duty"], rel=1e-6)


def test_a_small_step_is_as_accurate_as_a_large_one():
    times, inputs = np.linspace(0, 30, 61), {"hot.temperature": CASE.hot.temperature - 0.2}
    found, close = (
        phx.simulate(case, times, inputs=inputs)["cold.outlet_temperature"]
        for case in (CASE, CASE.replace({"transient.tolerance": 1e-8}))
    )
    assert found == pytest.approx(close, abs=0.003 * 0.2)


def test_a_run_that_does_not_settle_says_so(monkeypatch):
    for name, value in {"_STALL_STEPS": 20, "_MOST_STEPS": 30, "_MOST_STEPS_PER_STORE": 0}.items():
        monkeypatch.setattr(integrator, name, value)
    with pytest.raises(phx.SimulationError, match="had not settled after 40 steps") as stop:
        phx.simulate(CASE, np.linspace(0, 60, 601), inputs=STEP)
    assert 0 < stop.value.history.time[-1] <= stop.value.time


@pytest.mark.parametrize(
    ("growth", "move", "flutters", "lively"),
    [(1, 0.1, True, False), (1.2, 0.1, False, False), (1, 99, False, True)],
)
def test_steps_flutter_if_they_neither_grow_nor_move_the_state(growth, move, flutters, lively):
    pace = Pace(np.ones(4))
    for step, time in enumerate(np.cumsum(growth ** np.arange(25))):
        pace.note([time], np.full((1, 4), move * step))
    assert (pace.flutters(), pace.is_lively()) == (flutters, lively)
