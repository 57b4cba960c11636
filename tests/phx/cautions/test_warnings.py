"""Doubtful results that a rating must not pass over in silence."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import correlations
import phx
import studies

PREHEATER = studies.example("41W2")
OIL = {
    "density": 860,
    "heat_capacity": 2000,
    "conductivity": 0.13,
    "viscosity": [[293.15, 0.115], [313.15, 0.040], [343.15, 0.0127], [373.15, 0.0057]],
}


def field_case(name, **changes):
    case = phx.load_case(Path(__file__).with_name("cases") / f"{name}.toml")
    return case.replace({key.replace("__", "."): value for key, value in changes.items()})


def of_kind(case, kind):
    return [warning for warning in phx.rate(case).warnings if warning.kind == kind]


@pytest.mark.parametrize(("offset", "phase", "other"), [(-0.2, "liquid", 1), (0.9, "vapour", 0)])
def test_an_inlet_near_saturation_says_which_phase_was_taken(offset, phase, other):
    boiling = PropsSI("T", "P", 6.21325e5, "Q", 0, "water")
    (warning,) = of_kind(field_case("steam-read-as-liquid", hot__temperature=boiling + offset), "saturation")
    assert (warning.key, warning.value) == ("hot.temperature", approx(abs(offset), abs=1e-3))
    assert f"taken as {phase}" in warning
    assert f"give hot.quality = {other} in place of hot.temperature" in warning


def test_an_inlet_that_is_clear_raises_no_doubt():
    case = field_case("steam-read-as-liquid")
    for changes in (
        {"hot.quality": 0},
        {"hot.enthalpy": case.hot.inlet.h},
        {"hot.temperature": "158.5 degC"},
    ):
        assert not of_kind(case.replace(changes), "saturation")
    table = phx.rate_many(case, {"hot.temperature": [431.0, 433.0, 434.0, 436.0]})
    assert ["near saturation" in text for text in table["warnings"]] == [False, True, True, False]


def test_a_wall_below_the_dew_point_is_judged_where_it_is():
    """The vapour takes a quarter of the area, so a mean over all of it would hide this."""
    rating = phx.rate(field_case("superheat-lowers-duty", model__wet_wall=False))
    (warning,) = (warning for warning in rating.warnings if warning.kind == "wall")
    hot = rating.profile.hot
    dry = hot.enthalpy > PropsSI("H", "P", 3e5, "Q", 1, "water") + 5e3
    lowest = hot.surface_temperature[dry].min()
    assert warning.value == approx(PropsSI("T", "P", 3e5, "Q", 1, "water") - lowest, abs=1.0)


def test_a_sliver_of_wall_beyond_saturation_does_not_count():
    assert not of_kind(
        field_case("superheat-lowers-duty", hot__temperature="135 degC", model__wet_wall=False), "wall"
    )


def test_a_wall_that_the_model_wets_or_boils_on_is_no_warning():
    assert not of_kind(field_case("superheat-lowers-duty"), "wall")
    boiling = PREHEATER.replace({"hot.temperature": 400, "cold.temperature": 280, "plate.length": 0.1})
    assert of_kind(boiling, "wall")
    assert not of_kind(boiling.replace({"model.subcooled_boiling": True}), "wall")


def test_steam_that_enters_as_liquid_is_warned_of_however_cold():
    case = field_case("steam-read-as-liquid", hot__temperature="150 degC")
    assert not of_kind(case, "saturation")
    (warning,) = of_kind(case.replace({"hot.fluid": "steam"}), "saturation")
    assert warning.value == approx(PropsSI("T", "P", 6.21325e5, "Q", 0, "water") - 423.15, abs=1e-3)


def test_default_correlations_that_are_far_off_name_the_switch():
    """By Longo's readings: the default condensation is 1.6 to 4.5 times too high, friction 4 to 9 low."""
    case = studies.example("heat-pump-condenser").replace({"model.correlations": "thorade"})
    condensation, friction = of_kind(case, "evidence")
    assert 1.6 < condensation.value < 4.5 and 4 < friction.value < 9
    assert all('model.correlations = "recommended"' in each for each in (condensation, friction))
    assert not of_kind(case.replace({"model.correlations": "recommended"}), "evidence")
    fast = case.replace({"hot.mass_flow": 0.2, "cold.mass_flow": 2.0})
    assert not any("condensation" in each.model for each in of_kind(fast, "evidence"))


def test_a_brine_that_would_boil_on_the_wall_is_warned_of():
    changes = {"cold.fluid": "MEG-30%", "hot.temperature": 430.0, "plate.length": 0.1}
    (warning,) = of_kind(PREHEATER.replace(changes | {"cold.pressure": 1.3e5}), "wall")
    assert (warning.side, warning.key) == ("cold", "cold.pressure")
    assert not of_kind(PREHEATER.replace(changes), "wall")


def test_seawater_whose_model_ends_is_not_said_to_freeze():
    with pytest.raises(phx.SolveError, match=r"below 0 °C .* its model ends there") as caught:
        phx.rate(field_case("seawater-said-to-freeze"))
    assert caught.value.cause == "out_of_range"
    (warning,) = of_kind(field_case("seawater-said-to-freeze", hot__temperature="7 degC"), "wall")
    assert "ends at 0 °C" in warning


def test_steam_is_no_fluid_for_a_correlation_of_hydrocarbons():
    case = field_case("steam-heater")
    (fluid,), (flow,) = of_kind(case, "fluid"), of_kind(case, "range")
    assert "hydrocarbons, not for Water" in fluid
    assert 'hot.condensation = "shah"' in fluid
    assert (flow.quantity, flow.high, flow.key) == ("equivalent Reynolds number", 16_000, "hot.condensation")


@pytest.mark.parametrize("changes", [{"hot.mass_flow": 40}, {"hot.mass_flow": 0.3}, {"hot.fluid": OIL}])
def test_the_correlation_that_is_named_does_cover_the_case(changes):
    def outside(case):
        return [warning for warning in of_kind(case, "range") if warning.key == "hot.single_phase"]

    case = PREHEATER.replace(changes)
    (named,) = (name for name in correlations.names("single_phase") if f'"{name}"' in outside(case)[0])
    assert not outside(case.replace({"hot.single_phase": named}))


def test_fast_ports_are_warned_of():
    (steam,) = of_kind(field_case("steam-heater", plate__port_diameter=0.0685), "port")
    vapour = PropsSI("D", "P", 3e5, "Q", 1, "water")
    assert steam.value == approx(0.7 / vapour / (np.pi / 4 * 0.0685**2), rel=1e-4)
    assert "ft/s" in steam.in_units("us")
    table = phx.rate_many(PREHEATER, {"plate.port_diameter": [0.05, 0.06]})
    assert table["hot.port_velocity"][0] > 6 > table["hot.port_velocity"][1]
    assert ["port velocity" in text for text in table["warnings"]] == [True, False]


def test_a_neglected_wall_viscosity_is_warned_of_where_it_changes_a_film_by_five_per_cent():
    case = PREHEATER.replace(
        {"hot.fluid": OIL, "hot.mass_flow": 30, "cold.fluid": "water", "cold.mass_flow": 20}
    )
    points = {"cold.temperature": np.linspace(295, 342, 12)}
    plain = phx.rate_many(case, points)
    corrected = phx.rate_many(case.replace({"model.wall_viscosity_correction": True}), points)
    change = 1 - corrected["hot.coefficient"] / plain["hot.coefficient"]
    warned = np.array(["hot: the viscosity at the wall" in text for text in plain["warnings"]])
    assert warned[change > 0.055].all() and not warned[change < 0.045].any()
    assert 2 < warned.sum() < 10
    assert not any("viscosity at the wall" in text for text in corrected["warnings"])


@pytest.mark.parametrize(
    ("key", "angle"), [("chevron_angle", 5), ("chevron_angle", 85), ("second_chevron_angle", 80)]
)
def test_one_range_of_angles_holds_everywhere(key, angle):
    warnings = phx.rate(PREHEATER.replace({f"plate.{key}": angle})).warnings
    assert [(each.value, each.low, each.high) for each in warnings if "angle" in each.quantity] == [
        (angle, 25, 75)
    ]


def test_a_range_stands_in_the_readers_units_with_digits_that_differ():
    (warning,) = pickle.loads(pickle.dumps(of_kind(field_case("compare-hides-spread"), "range")))
    assert warning.low == 273.15
    assert "is -0.04" in warning and "range is 0 to 70 °C" in warning
    assert "is 31.92 °F; the valid range is 32 to 158 °F" in warning.in_units("us")


@pytest.mark.parametrize("difference", [0.001, 0.01, 0.05])
def test_effectiveness_is_undefined_where_friction_sets_the_temperatures(difference):
    rating = phx.rate(field_case("effectiveness-above-one", hot__temperature=308.15 + difference))
    assert (rating.effectiveness, rating.ntu) == (None, None)
    assert any("effectiveness is undefined" in note for note in rating.notes)


def test_effectiveness_never_passes_one():
    assert phx.rate(field_case("effectiveness-above-one", hot__temperature=313.15)).effectiveness == approx(
        0.61, abs=0.01
    )
    pinched = phx.rate_many(PREHEATER, {"cold.mass_flow": [0.01, 0.5], "plate.length": [8.0, 8.0]})
    assert ((pinched["effectiveness"] > 0.999) & (pinched["effectiveness"] <= 1)).all()


def test_an_exergetic_efficiency_of_zero_is_explained():
    def explained(ambient):
        notes = phx.rate(field_case("exergy-across-ambient", ambient_temperature=ambient)).notes
        return [note for note in notes if "exergetic" in note]

    assert "both streams cross the ambient temperature" in explained("15 degC")[0]
    assert not explained("2 degC") and not explained("35 degC")


def test_rate_and_simulate_both_refuse_maldistribution_with_boiling():
    pack = {"hot.channels": 2, "cold.channels": 2, "hot.mass_flow": 1.0, "cold.mass_flow": 0.3}
    model = {"model.resolution": "channel", "model.maldistribution": True, "model.cells": 6}
    case, step = PREHEATER.replace(pack | model | {"plate.port_diameter": 0.05}), {"hot.temperature": 370.0}
    with pytest.raises(phx.SolveError) as steady:
        phx.rate(case.replace(step))
    with pytest.raises(phx.SimulationError) as transient:
        phx.simulate(case, 60.0, inputs=step)
    assert steady.value.cause == transient.value.cause == "maldistribution"
    assert transient.value.reason == str(steady.value)


@pytest.mark.parametrize("name", ["41W2", "11W1", "co2-gas-cooler", "heat-pump-condenser", "orc-evaporator"])
def test_each_warning_of_a_shipped_case_names_a_key_and_what_to_do(name):
    for warning in phx.rate(case := studies.example(name)).warnings:
        case.get(warning.key)
        assert warning.in_units("si", advice=False) != warning
