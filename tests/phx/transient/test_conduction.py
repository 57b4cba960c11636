"""Conduction through the wall and through a stream at rest, against the Fourier series of a slab."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import phx

#: A millimetre of a polymer, through which heat diffuses in 8 s.
POLYMER = {"thickness": 1e-3, "conductivity": 0.25, "density": 1000.0, "heat_capacity": 2000.0}
DIFFUSION_TIME, DEPTH = 8.0, 3e-3
#: The error of second order of its six slices, (π/6)²/12: of a value, or of the step if that is larger.
SIX_SLICES = {"rel": 0.023, "abs": 0.023}


def good_film(flow):
    """α = 1.2 MW/(m² K)."""
    return np.ones(np.shape(flow.reynolds)), np.full(np.shape(flow.reynolds), 1e4)


def between_fixed_temperatures(ideal, **channels):
    """Streams so large, and films so good, that each surface of the wall has its stream's temperature."""
    changes = {"model.overall_coefficient": None, "model.cells": 5, "transient.tolerance": 1e-6}
    for side in ("hot", "cold"):
        changes |= {f"{side}.single_phase": good_film, f"{side}.mass_flow": 1000}
    return ideal(1, 1, **channels).replace(changes)


@pytest.mark.parametrize(
    "wall",
    [
        {f"plate.{key}": value for key, value in POLYMER.items()},
        {"model.wall": False, "hot.layers": [POLYMER]},
        {"model.wall": False, "cold.layers": [POLYMER]},
    ],
    ids=["plate", "hot layer", "cold layer"],
)
def test_a_step_diffuses_through_a_slab(ideal, wall):
    """Carslaw and Jaeger's slab with one face raised."""
    case = between_fixed_temperatures(ideal, hot=(1, 1), cold=(1, 1)).replace(wall)
    times, order = np.array([1.0, 2.0, 4.0]), np.arange(1, 30)
    history = phx.simulate(case, [0, *times], inputs={"hot.temperature": 373.15})
    modes = np.exp(-np.outer(times, (order * np.pi) ** 2) / DIFFUSION_TIME)
    entering, leaving = 1 + 2 * modes.sum(axis=1), 1 + 2 * modes @ (-1.0) ** order
    flux = 10 * 0.25 / 1e-3
    for name, expected in (("hot.duty", entering), ("cold.duty", leaving), ("duty", leaving)):
        assert (history[name][1:] - history[name][0]) / (0.6 * flux) == approx(expected, **SIX_SLICES), name

    before, after = history.profile(0), history.profile(1)
    assert (after.heat_flux - before.heat_flux) / flux == approx((entering + leaving)[0] / 2, **SIX_SLICES)
    for side, expected in (("hot", -entering[0]), ("cold", leaving[0])):
        old, new = (getattr(profile, side) for profile in (before, after))
        excess = new.surface_temperature - new.temperature - (old.surface_temperature - old.temperature)
        assert excess * 1.2e6 / flux == approx(expected, **SIX_SLICES)
    if "plate.thickness" in wall:
        middle = 0.5 - 2 / np.pi * modes[0] @ (np.sin(order * np.pi / 2) / order)
        assert (after.wall_temperature - before.wall_temperature) / 10 == approx(middle, **SIX_SLICES)


def test_a_stream_at_rest_cools_as_the_first_mode_of_a_slab(ideal):
    """One hot channel between two flat walls: the excess temperature falls as exp(−π² a t / b²), in the
    cells at both ends too."""
    case = between_fixed_temperatures(ideal, hot=(1, 1), cold=(1, 2))
    case = case.replace({"model.wall": False, "plate.enlargement_factor": 1})
    history = phx.simulate(case, [0, 5, 10], inputs={"hot.mass_flow": 0})
    early, late = (history.profile(time).hot for time in (5, 10))
    rate = np.log((early.temperature[0] - 273.15) / (late.temperature[0] - 273.15)) / 5
    assert rate == approx(np.pi**2 * 0.6 / (1000 * 4000) / DEPTH**2, rel=5e-3)
    assert late.coefficient == approx(np.pi**2 * 0.6 / (2 * DEPTH))
    assert late.reynolds == approx(0)


def test_two_phases_at_rest_conduct_by_their_shares_of_the_volume(ideal):
    wet = {"cold.fluid": "propane", "cold.pressure": 10e5, "cold.quality": 0.3}
    insulated = {"hot.heat_transfer_multiplier": 1e-6, "model.wall": False, "model.cells": 4}
    case = ideal(1, 1, model__overall_coefficient=None).replace(wet | insulated)
    profile = phx.simulate(case, [0, 0.01], inputs={"cold.mass_flow": 0}).profile(0.01)
    densities, conductivities = (PropsSI(key, "P", 10e5, "Q", [0, 1], "Propane") for key in "DL")
    conductivity = np.average(conductivities, weights=np.array([0.7, 0.3]) / densities)
    assert profile.cold.coefficient == approx(np.pi**2 * conductivity / (2 * DEPTH), rel=1e-3)


@pytest.mark.parametrize(("side", "other", "wall"), [("hot", "cold", 273.15), ("cold", "hot", 363.15)])
def test_however_good_its_film_a_stream_only_reaches_the_temperature_of_the_wall(ideal, side, other, wall):
    """The film's NTU is 80 and the fluids store nothing, so only e⁻⁸⁰ of the step is left."""
    changes = {"plate.density": 8000, "plate.heat_capacity": 500, "model.cells": 4}
    changes |= {
        "transient.energy": "steady",
        "transient.wall": "dynamic",
        "transient.start_temperature": wall,
    }
    changes |= {f"{side}.heat_transfer_multiplier": 20, f"{other}.fouling_resistance": 1e-3}
    history = phx.simulate(ideal(2, 1).replace(changes | {f"{other}.mass_flow": 500}), [0, 0.01])
    assert history[f"{side}.outlet_temperature"][-1] == approx(wall, abs=1e-3 * 90)
