"""Steady states against the rating, and the balances of mass, energy and entropy over a run."""

import numpy as np
import pytest

import phx
import studies

SIDES = ("hot", "cold")
LAYER = {"thickness": 2e-4, "conductivity": 1.0, "density": 2500.0, "heat_capacity": 800.0}
VARIANTS = {
    "channels in passes": {
        "model.resolution": "channel",
        "model.cells": 6,
        "plate.port_diameter": 0.1,
        "model.gravity": True,
        "hot.channels": 2,
        "hot.passes": 2,
        "hot.mass_flow": 1.0,
        "cold.channels": 4,
        "cold.mass_flow": 0.6,
    },
    "unequal passes": {
        "hot.channels": 12,
        "hot.passes": 2,
        "cold.channels": 8,
        "cold.passes": 3,
        "model.cells": 6,
    },
    "layers in parallel flow": {
        "hot.layers": [LAYER],
        "cold.fouling_resistance": 1e-4,
        "pack.flow": "parallel",
        "model.cells": 12,
    },
    "no wall, upwind": {"model.wall": False, "model.scheme": "upwind", "model.cells": 15},
}
#: A tenth of what `assert_is_rating` allows. Even at rest, a step on an old Jacobian may leave an error of
#: the order of the tolerance in the mass of a cell near saturation, and with it in the duty.
FINE = {"transient.tolerance": 1e-5}


def example(name, cells):
    return studies.example(name).replace({"model.cells": cells})


def assert_is_rating(history, case, row=-1, tolerance=1e-4):
    rating = phx.rate(case)
    assert history["entropy.production"][row] == pytest.approx(rating.entropy.production, rel=tolerance)
    for side in SIDES:
        own = getattr(rating, side)
        assert history[f"{side}.duty"][row] == pytest.approx(rating.duty, rel=tolerance)
        assert history[f"{side}.outlet_temperature"][row] == pytest.approx(
            own.outlet_temperature, abs=10 * tolerance
        )
        assert history[f"{side}.pressure_drop"][row] == pytest.approx(own.pressure_drop, rel=tolerance)


def assert_closes(history):
    for stored, entered in (
        ("hot.stored_mass", "hot.net_mass_in"),
        ("cold.stored_mass", "cold.net_mass_in"),
        ("stored_energy", "net_energy_in"),
    ):
        change = history[stored] - history[stored][0]
        assert change == pytest.approx(history[entered], abs=1e-5 * np.abs(change).max())
    assert history["entropy.production"].min() >= 0


@pytest.mark.parametrize("name", ["41W2", "11W1", "orc-evaporator", "heat-pump-condenser", "co2-gas-cooler"])
def test_a_steady_start_stays_put(name):
    case = studies.example(name)
    history = phx.simulate(case, np.linspace(0, 600, 31))
    for key in history.names:
        if "net_" not in key and key not in ("time", "entropy.storage_rate"):
            assert history[key] == pytest.approx(np.full(31, history[key][0]), rel=1e-6, nan_ok=True), key
    assert_is_rating(history, case.replace({"model.cells": history.cells}), tolerance=1e-6)
    assert history["duty"][0] == pytest.approx(phx.rate(case).duty, rel=1e-4)


@pytest.mark.parametrize("name", ["11W1", "orc-evaporator"])
def test_a_steady_start_stays_put_however_long_the_cells(name):
    case = example(name, 3)
    assert phx.simulate(case, [0, 1000])["duty"] == pytest.approx(phx.rate(case).duty, rel=1e-6)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_step_ends_at_the_new_rating(variant):
    case = studies.example("41W2").replace(VARIANTS[variant])
    changes = {"hot.temperature": 335.0, "cold.mass_flow": 0.7 * case.cold.mass_flow, "cold.pressure": 10e5}
    history = phx.simulate(case, np.linspace(0, 400, 41), inputs=changes)
    assert_is_rating(history, case, row=0, tolerance=1e-6)
    assert_is_rating(history, case.replace(changes))
    assert_closes(history)


@pytest.mark.parametrize("void_fraction", ["homogeneous", "smith"])
def test_an_evaporator_ends_at_the_new_rating(void_fraction):
    case = example("orc-evaporator", 12).replace({"cold.void_fraction": void_fraction})
    history = phx.simulate(case, np.linspace(0, 200, 21), inputs={"cold.mass_flow": 1.55})
    final = case.replace({"cold.mass_flow": 1.55})
    assert_is_rating(history, final)
    assert_closes(history)
    assert history["cold.stored_mass"][-1] == pytest.approx(phx.rate(final).cold.mass, rel=0.02)


def test_the_reported_flows_integrate_to_the_change_in_storage():
    """By the trapezoidal rule, and with entropies from the equation of state."""
    case = example("orc-evaporator", 12).replace({"transient.tolerance": 1e-6})
    times = np.linspace(0, 30, 1501)
    history = phx.simulate(case, times, inputs={"hot.temperature": lambda t: 379.15 + 4 * np.exp(-t * t / 4)})
    energy, entropy = np.zeros(len(times)), history["entropy.production"].copy()
    for side in SIDES:
        medium, inflow, outflow = (
            getattr(case, side).medium,
            history[f"{side}.mass_flow"],
            history[f"{side}.outlet_mass_flow"],
        )
        inlet = medium.state(p=history[f"{side}.pressure"], h=history[f"{side}.inlet_enthalpy"])
        outlet = medium.state(p=history[f"{side}.outlet_pressure"], h=history[f"{side}.outlet_enthalpy"])
        energy += inflow * inlet.h - outflow * outlet.h
        entropy += inflow * inlet.s - outflow * outlet.s
        assert np.trapezoid(inflow - outflow, times) == pytest.approx(
            np.diff(history[f"{side}.stored_mass"][[0, -1]])[0], rel=1e-3
        )
    for rate, stored in (
        (energy, "stored_energy"),
        (history["hot.duty"] - history["cold.duty"], "wall.stored_energy"),
        (entropy, "entropy.stored"),
        (history["entropy.storage_rate"], "entropy.stored"),
    ):
        assert np.trapezoid(rate, times) == pytest.approx(
            history[stored][-1] - history[stored][0], abs=1e-3 * np.ptp(history[stored])
        ), stored


@pytest.mark.parametrize(("key", "change"), [("temperature", 5.0), ("temperature", 0.3), ("mass_flow", 0.8)])
def test_the_reported_energy_flows_close_at_default_settings(key, change):
    case = studies.example("41W2")
    times = np.concatenate([[0, 1e-6], np.arange(0.02, 15, 0.02), np.arange(15, 100, 0.2)])
    history = phx.simulate(case, times, inputs={f"cold.{key}": getattr(case.cold, key) + change})
    energy = sum(
        history[f"{side}.mass_flow"] * history[f"{side}.inlet_enthalpy"]
        - history[f"{side}.outlet_mass_flow"] * history[f"{side}.outlet_enthalpy"]
        for side in SIDES
    )
    kept = history["hot.duty"] - history["cold.duty"]
    for rate, stored in ((energy, history["stored_energy"]), (kept, history["wall.stored_energy"])):
        assert np.trapezoid(rate, times) == pytest.approx(stored[-1] - stored[0], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "side"), [("41W2", "cold"), ("orc-evaporator", "cold"), ("heat-pump-condenser", "hot")]
)
def test_a_pump_trips_and_starts_again(name, side):
    case = example(name, 24 if name == "41W2" else 8).replace(FINE)
    flow = getattr(case, side).mass_flow
    history = phx.simulate(
        case, np.arange(0, 501, 2.0), inputs={f"{side}.mass_flow": lambda t: 0 if t < 200 else flow}
    )
    other = case.hot if side == "cold" else case.cold
    assert history[f"{side}.outlet_temperature"][100] == pytest.approx(other.temperature, abs=0.1)
    assert history[f"{side}.pressure_drop"][100] == pytest.approx(0, abs=1e-3)
    assert_is_rating(history, case)
    assert_closes(history)


def test_an_evaporator_starts_cold():
    case = example("orc-evaporator", 6).replace(FINE)
    history = phx.simulate(case.replace({"transient.start_temperature": "20 degC"}), np.arange(0, 201, 2.0))
    first = history.profile(0)
    for temperatures in (
        first.hot.path.temperature[2:],
        first.wall_temperature,
        first.cold.path.temperature[2:],
    ):
        assert temperatures == pytest.approx(293.15, abs=1e-3)
    assert history["cold.outlet_mass_flow"].max() > 1.2 * case.cold.mass_flow
    assert_is_rating(history, case)
    assert_closes(history)


def test_a_steady_mass_balance_passes_the_inlet_flow():
    case = example("orc-evaporator", 8).replace({"transient.mass": "steady"})
    history = phx.simulate(case, np.linspace(0, 100, 21), inputs={"hot.temperature": 381.0})
    assert history["cold.outlet_mass_flow"] == pytest.approx(case.cold.mass_flow, rel=1e-12)
    assert_is_rating(history, case.replace({"hot.temperature": 381.0}))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("41W2", VARIANTS["channels in passes"] | {"hot.layers": [LAYER]}),
        ("orc-evaporator", {"model.cells": 5, "hot.channels": 8, "hot.passes": 2}),
        (
            "orc-evaporator",
            {"model.cells": 8, "model.resolution": "channel", "hot.mass_flow": 0.9, "cold.mass_flow": 0.25}
            | {"hot.channels": 3, "cold.channels": 3},
        ),
    ],
)
def test_the_sparsity_pattern_misses_nothing(name, changes):
    """An entry that it missed would let each step's iteration lose mass or energy."""
    from phx._transient.start import prepare

    model = prepare(studies.example(name).replace(changes))
    network = model.dynamics.network
    point = model.start * (1 + 1e-3 * np.random.default_rng(1).standard_normal(network.size))
    rates = model.dynamics.evaluate(
        np.vstack([point, point * (1 + 1e-5 * np.eye(network.size))]), model.feeds
    ).rates
    change = np.abs(rates[1:] - rates[0]).T
    conserved = np.r_[network.mass, network.energy, network.wall, network.mass_in, network.energy_in]
    change[:, network.rise] = 0
    outside = change * (network.sparsity().toarray() == 0)
    assert (outside[conserved].max(axis=1) <= 1e-9 * change[conserved].max(axis=1)).all()
