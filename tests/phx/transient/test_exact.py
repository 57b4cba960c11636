"""Responses against closed forms. The target is 1 % of the step."""

import numpy as np
import pytest
from scipy.stats import ncx2

import phx
from tools import transient_validation as reference
from tools.transient_validation import AREA, HEAT_CAPACITY, HELD, HOT_FLOW, RESIDENCE, STEEL, THICKNESS

WALL = AREA * THICKNESS * STEEL


def rise(case, times, name="hot.outlet_temperature"):
    history = phx.simulate(case, times, inputs={"hot.temperature": 350.0})
    return history, (history[name] - history[name][0]) / 10


def test_counterflow_matches_the_laplace_inversion():
    _, hot, cold = reference.errors(3.0, 5.0)
    assert max(hot.max(), cold.max()) < 0.01


def test_regression_the_outlet_does_not_ring_behind_a_true_jump():
    """Regression test: half the target has no source. Steps that are a third longer miss the whole."""
    times, hot, _ = reference.errors(1.0, 10.0)
    assert hot[times > 1.15 * RESIDENCE].max() < 0.005


def test_a_stream_along_an_insulated_wall_follows_anzelius_and_schumann():
    film_ntu = 8.0
    case = reference.counterflow(film_ntu / 2, 10.0)
    case = case.replace({"cold.heat_transfer_multiplier": 1e-6, "model.cells": 64})
    times = np.linspace(0, 4 * RESIDENCE, 161)
    # The J function is a noncentral chi-squared distribution's tail (Marcum's Q).
    reduced = film_ntu * HOT_FLOW * HEAT_CAPACITY / WALL * (times - RESIDENCE)
    expected = np.where(reduced > 0, ncx2.sf(2 * film_ntu, 2, 2 * np.abs(reduced)), 0.0)
    assert np.abs(rise(case, times)[1] - expected).max() < 0.01


@pytest.mark.parametrize("passes", [1, 5])
def test_a_front_arrives_after_the_residence_time_without_overshoot(passes):
    pack = {
        f"{side}.{key}": value
        for side in ("hot", "cold")
        for key, value in (("passes", passes), ("channels", 25 // passes))
    }
    case = reference.counterflow(1e-4, 10.0).replace(pack | {"model.cells": 60 // passes})
    history, share = rise(case, np.linspace(0, 2 * RESIDENCE, 401))
    response = history.step_response("hot.outlet_temperature")
    assert response.mean_delay == pytest.approx(RESIDENCE, rel=1e-3)
    assert np.interp(0.5, share[150:230], history.time[150:230]) == pytest.approx(RESIDENCE, rel=0.01)
    # A regression limit, with no source: it holds how far the scheme spreads a front.
    assert response.dead_time == pytest.approx(RESIDENCE, rel=0.08)
    assert -2e-3 < share.min() < share.max() < 1 + 2e-3
    assert history["entropy.production"].min() >= 0


def test_one_upwind_cell_is_a_stirred_tank():
    case = reference.counterflow(1e-6, 10.0).replace({"model.scheme": "upwind", "model.cells": 1})
    history, share = rise(case, np.linspace(0, 12 * RESIDENCE, 601))
    assert share == pytest.approx(-np.expm1(-history.time / RESIDENCE), abs=2e-3)
    response = history.step_response("hot.outlet_temperature")
    assert response.time_constant == pytest.approx(RESIDENCE, rel=0.01)
    assert response.dead_time < 0.01 * RESIDENCE
    assert response.settling_time == pytest.approx(-np.log(0.02) * RESIDENCE, rel=0.02)


def test_every_layer_stores_heat():
    layer = {"thickness": 5e-4, "conductivity": 1.0, "density": 2000.0, "heat_capacity": 900.0}
    case = reference.counterflow(2.0, 10.0).replace(
        {
            "hot.layers": [layer],
            "cold.layers": [layer, layer],
            "transient.start_temperature": 300.0,
            "model.cells": 12,
        }
    )
    history = phx.simulate(case, [0, 300], inputs={"cold.temperature": 340.0})
    wall = WALL + 3 * AREA * 5e-4 * 2000 * 900
    assert np.ptp(history["wall.stored_energy"]) == pytest.approx(40 * wall, rel=1e-5)
    assert history["net_energy_in"][-1] == pytest.approx(40 * (wall + 2 * HELD * HEAT_CAPACITY), rel=1e-5)


def test_streams_at_rest_end_at_their_mean_temperature():
    case = reference.counterflow(1.0, 10.0).replace({"model.cells": 12})
    history = phx.simulate(case, [0, 200], inputs={"hot.mass_flow": 0, "cold.mass_flow": 0})
    profile = history.profile(200)
    assert profile.hot.temperature == pytest.approx(profile.cold.temperature, abs=1e-3)
    assert profile.wall_temperature.mean() == pytest.approx(320.0, abs=0.2)
    assert np.ptp(history["stored_energy"]) < 1e-3


def test_inertia_takes_the_pressure_that_accelerates_the_column():
    case = reference.counterflow(1.0, 10.0).replace({"transient.momentum": "dynamic", "model.cells": 12})
    history = phx.simulate(
        case, np.arange(0, 5.1, 0.5), inputs={"hot.mass_flow": ([0, 1, 3, 5], [10, 10, 16, 16])}
    )
    section = reference.CHANNELS * reference.WIDTH * reference.DEPTH
    assert history["hot.pressure_drop"][4] == pytest.approx(reference.LENGTH / section * 3.0, rel=1e-2)
    assert abs(history["hot.pressure_drop"][-1]) < 0.1


def test_steady_balances_follow_the_inputs_at_once():
    case = reference.counterflow(2.0, 10.0).replace(
        {"transient.mass": "steady", "transient.energy": "steady", "model.cells": 12}
    )
    assert rise(case, [0, 0.01])[1][-1] == pytest.approx(1 / 3, abs=1e-4)
    with_wall = rise(case.replace({"transient.wall": "dynamic"}), [0, 0.01, 60])[1]
    assert with_wall[1] < 0.1
    assert with_wall[2] == pytest.approx(1 / 3, abs=1e-4)


def test_entropy_production_stays_positive_while_both_flows_run_down():
    """With a given overall coefficient, a cell's NTU grows without bound."""
    down_and_up = ([0, 50, 100, 150, 200], [10, 0, 0, 10, 10])
    case = reference.counterflow(3.0, 10.0).replace({"model.cells": 10})
    inputs = {"hot.mass_flow": down_and_up, "cold.mass_flow": down_and_up}
    assert phx.simulate(case, np.arange(0, 200, 0.25), inputs=inputs)["entropy.production"].min() >= 0
