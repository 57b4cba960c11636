"""Bands against closed forms, plain Monte Carlo runs and the references behind the scatter."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import correlations
import phx
import studies

PREHEATER = studies.example("41W2")
MARTIN = correlations.get("single_phase", "martin")
WATER = {"density": 1000, "heat_capacity": 4000, "viscosity": 1e-3, "conductivity": 0.6}
#: Constant properties and no wall: kA is proportional to the films' multiplier, and Δp to that of friction.
IDEAL = PREHEATER.replace({"hot.fluid": WATER, "cold.fluid": WATER, "model.wall": False})


def factors(scatter, level=0.9):
    return scatter.bias * np.exp(scatter.spread * np.array(norm.interval(level)))


def drawn(scatter, generator, count):
    return scatter.bias * np.exp(scatter.spread * generator.standard_normal(count))


def assert_near(band, values):
    ends = np.quantile(values, [0.05, 0.95])
    assert band == approx(ends, abs=0.1 * np.ptp(ends))


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_proportional_figures_have_the_scatter_of_their_correlation(level):
    bands, rating = studies.bands(IDEAL, level), phx.rate(IDEAL)
    heat, friction = factors(MARTIN.heat_transfer_scatter, level), factors(MARTIN.friction_scatter, level)
    assert bands["ka"] == approx(rating.ka * heat, rel=0.01)
    assert bands["cold.pressure_drop"] == approx(rating.cold.pressure_drop * friction, rel=0.02)
    assert bands["required_area"] == approx(rating.area / heat[::-1], rel=0.025)
    ntu, ratio = rating.ka * heat / (3.9 * 4000), 3.9 / 13.3
    effectiveness = -np.expm1(-ntu * (1 - ratio)) / (1 - ratio * np.exp(-ntu * (1 - ratio)))
    assert bands["duty"] == approx(effectiveness * 3.9 * 4000 * 47, rel=3e-3)
    assert next(iter(bands.shares["ka"])) == "martin heat transfer"
    assert bands["area"] == (rating.area, rating.area)


def test_one_phase_holds_the_references_and_stays_narrow():
    """Martin over each reference of known geometry, in per cent: see docs/evidence/real-plates.md."""
    heat = [-16, 0, -6, 5, -12, -3, -13, 1, -45, -34, -8]
    friction = [-35, 6, 43, -6, -43, -49, -41]
    bands = studies.bands(PREHEATER)
    for key, errors, figure, widest in (
        ("heat_transfer", heat, "ka", 1.8),
        ("friction", friction, "hot.pressure_drop", 4.5),
    ):
        keys = [f"{side}.{key}_multiplier" for side in ("hot", "cold")]
        real = phx.rate_many(PREHEATER, dict.fromkeys(keys, 1 / (1 + np.array(errors) / 100)))[figure]
        low, high = bands[figure]
        assert ((real > low) & (real < high)).mean() >= 0.8
        assert high / low < widest


def test_tolerances_and_scatter_agree_with_monte_carlo():
    case = PREHEATER.replace({"tolerances": {"cold.mass_flow": "5 %", "hot": {"temperature": "1 K"}}})
    generator, count, score = np.random.default_rng(3), 3000, norm.ppf(0.95)
    heat, friction = (
        drawn(own, generator, count) for own in (MARTIN.heat_transfer_scatter, MARTIN.friction_scatter)
    )
    changes = {f"{side}.heat_transfer_multiplier": heat for side in ("hot", "cold")}
    changes |= {f"{side}.friction_multiplier": friction for side in ("hot", "cold")}
    changes["cold.mass_flow"] = 3.9 * 1.05 ** generator.normal(0, 1 / score, count)
    changes["hot.temperature"] = generator.normal(346.15, 1 / score, count)
    table, bands = phx.rate_many(case, changes), studies.bands(case)
    for name in ("duty", "ka", "cold.outlet_temperature", "cold.pressure_drop", "entropy.n_w"):
        assert_near(bands[name], table[name])
    assert next(iter(bands.shares["duty"])) == "cold.mass_flow"


def test_two_phases_agree_with_monte_carlo():
    case = studies.example("heat-pump-condenser").replace({"model.cells": 8})
    generator, count = np.random.default_rng(4), 600
    heat, friction, condensation, wet_friction = (
        drawn(scatter, generator, count)
        for scatter in (
            MARTIN.heat_transfer_scatter,
            MARTIN.friction_scatter,
            case.hot.condensation.heat_transfer_scatter,
            case.hot.two_phase_friction.friction_scatter,
        )
    )
    changes = {f"{side}.heat_transfer_multiplier": heat for side in ("hot", "cold")}
    changes |= {f"{side}.friction_multiplier": friction for side in ("hot", "cold")}
    changes["hot.two_phase_heat_transfer_multiplier"] = condensation / heat
    changes["hot.two_phase_friction_multiplier"] = wet_friction / friction
    table, bands = phx.rate_many(case, changes), studies.bands(case)
    for name in ("duty", "ka", "hot.pressure_drop", "entropy.n_w"):
        assert_near(bands[name], table[name])


def test_two_phase_multipliers_act_on_two_phases_alone():
    wet = studies.example("heat-pump-condenser").replace({"hot.quality": 0.9, "plate.length": 0.1})
    for name, figure in (("heat_transfer", "duty"), ("friction", "hot.pressure_drop")):
        both = {
            f"hot.{name}_multiplier": [1.0, 2.0, 1.0],
            f"hot.two_phase_{name}_multiplier": [1.0, 1.0, 2.0],
        }
        plain, whole, alone = phx.rate_many(wet, both)[figure]
        assert alone == approx(whole, rel=1e-6) and alone > 1.1 * plain
        plain, _, alone = phx.rate_many(PREHEATER, both)[figure]
        assert alone == plain


def test_an_estimated_conductivity_counts_with_its_error():
    """Martin's α goes as the conductivity to the power 2/3; a mean error is 0.8 standard deviations."""
    case = PREHEATER.replace({"cold.fluid": "MM"})
    error = case.cold.medium.sources["conductivity"].expected_error
    shares = studies.bands(case).shares["cold.coefficient"]
    spread = 2 / 3 * math.log1p(error) / math.sqrt(2 / math.pi)
    expected = (spread / MARTIN.heat_transfer_scatter.spread) ** 2
    assert shares["conductivity of MM"] / shares["martin heat transfer"] == approx(expected, rel=0.1)


def test_a_held_statement_has_no_band_and_what_is_found_has_one():
    case = IDEAL.replace({"cold.mass_flow": None, "cold.outlet_temperature": "65 degC"})
    bands, heat = studies.bands(case), factors(MARTIN.heat_transfer_scatter)
    ends = phx.rate_many(case, {f"{side}.heat_transfer_multiplier": heat for side in ("hot", "cold")})
    assert bands["cold.mass_flow"] == approx(ends["cold.mass_flow"], rel=0.015)
    assert bands["cold.outlet_temperature"] == approx((338.15, 338.15), abs=1e-3)


def test_the_required_area_is_that_of_the_stated_duty():
    case = IDEAL.replace({"cold.outlet_temperature": "55 degC"})
    required = studies.excess_area(IDEAL, {"cold.outlet_temperature": "55 degC"}).required_area
    heat = factors(MARTIN.heat_transfer_scatter)
    assert studies.bands(case)["required_area"] == approx(required / heat[::-1], rel=0.025)


def test_a_duty_that_a_tolerance_puts_out_of_reach_takes_any_area():
    assert (
        studies.bands(PREHEATER.replace({"tolerances.hot.temperature": "3 K"}))["required_area"][1]
        == math.inf
    )


def test_what_has_no_known_scatter_is_named_and_a_tolerance_stands_in():
    case = IDEAL.replace({"model.overall_coefficient": 1000})
    assert "model.overall_coefficient" in studies.bands(case).notes[0]
    bands = studies.bands(case.replace({"tolerances.model.overall_coefficient": "10 %"}))
    assert not bands.notes
    assert bands["ka"] == approx(1000 * phx.rate(case).area * np.array([1 / 1.1, 1.1]), rel=5e-3)


def test_draws_without_a_solution_are_counted():
    chilled = IDEAL.replace({"hot.pressure": 1.5 * phx.rate(IDEAL).hot.pressure_drop})
    share = norm.sf(math.log(1.5 / MARTIN.friction_scatter.bias) / MARTIN.friction_scatter.spread)
    (note,) = studies.bands(chilled).notes
    assert int(note.split()[1]) == approx(100 * share, abs=5) and "pressure drop uses up" in note


def test_tolerances_survive_a_file():
    case = PREHEATER.replace(
        {"tolerances.hot.mass_flow": "2 %", "tolerances.fouling_resistance": "1e-5 m2K/W"}
    )
    assert phx.Case.from_dict(tomllib.loads(case.to_toml())) == case == phx.Case.from_dict(case.to_dict())
    assert case.get("tolerances.hot.mass_flow") == "2 %"
    assert case.replace({"tolerances.hot.mass_flow": None}).get("tolerances.hot.mass_flow") is None


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("hot.temperature", "2 %", "give a difference"),
        ("hot.temperature", 2, "no unit"),
        ("hot.mass_flow", "-2 %", "at least 0"),
        ("hot.mass_flow", "2 m", "mass flow|kg/s"),
        ("hot.channels", "1", "vary smoothly"),
        ("hot.mas_flow", "2 %", "mass_flow"),
    ],
)
def test_a_tolerance_that_does_not_fit_is_refused(key, value, message):
    with pytest.raises(phx.InputError, match=message) as caught:
        PREHEATER.replace({"tolerances": {key: value}})
    assert caught.value.keys == (f"tolerances.{key}",)


def test_a_level_is_a_share():
    with pytest.raises(phx.InputError, match="level"):
        studies.bands(PREHEATER, 90)


def test_two_phase_friction_is_not_biased_where_the_recommended_correlation_agrees():
    """In fast steam both sets have Chisholm's friction, so their bands must be alike."""
    steam = {"hot.quality": 1.0, "hot.pressure": 8e5, "hot.mass_flow": 3.0, "plate.length": 0.2}
    case = PREHEATER.replace(steam | {"cold.fluid": "water", "cold.mass_flow": 20, "model.cells": 8})
    other = case.replace({"hot.two_phase_friction": "amalfi-chisholm"})
    assert phx.rate(other).hot.pressure_drop == approx(phx.rate(case).hot.pressure_drop, rel=0.1)
    assert studies.bands(case)["hot.pressure_drop"] == approx(
        studies.bands(other)["hot.pressure_drop"], rel=0.35
    )
