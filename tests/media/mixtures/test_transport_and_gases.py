"""The mixing rules against fits to measurements, and humid gases against CoolProp's humid air."""

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI

import media
from media.internal.tables import Saturation, table_for
from media.overrides import with_properties


@pytest.mark.parametrize("blend", ["R404A", "R407C", "R410A"])
@pytest.mark.parametrize(
    ("name", "key"), [("viscosity", "V"), ("conductivity", "L"), ("surface_tension", "I")]
)
def test_the_stated_error_holds(blend, name, key):
    """On other temperatures than those on which it was measured, with a quarter to spare."""
    fluid, T = media.fluid(f"{blend}.mix"), np.linspace(240, 318, 7)
    assert fluid.sources[name].estimated
    for x in (0,) if name == "surface_tension" else (0, 1):
        deviations = getattr(fluid.state(T=T, x=x), name) / PropsSI(key, "T", T, "Q", x, blend) - 1
        assert np.abs(deviations).mean() < 1.25 * fluid.sources[name].expected_error


def test_dilute_gases_follow_wilke():
    """Poling, Prausnitz and O'Connell's equation 9-5.13, as the package chemicals has it."""
    from chemicals.viscosity import Wilke

    pure = [media.fluid(name) for name in ("hydrogen", "CO2")]
    each = [fluid.state(p=1e3, T=400).viscosity for fluid in pure]
    expected = Wilke([0.7, 0.3], each, [fluid.molar_mass for fluid in pure])
    mixed = media.mixture({"hydrogen": 0.7, "CO2": 0.3}, basis="mole")
    assert mixed.state(p=1e3, T=400).viscosity == pytest.approx(expected, rel=0.005)


def test_each_phase_has_the_properties_of_its_own_composition():
    fluid = media.fluid("propane/pentane 50/50 by mass")
    state = fluid.state(p=1e6, x=0.6)
    for phase, x in ((state.liquid, 0), (state.vapour, 1)):
        alone = media.mixture(phase.mass_fractions).state(p=1e6, x=x)
        for name in ("rho", "cp", "viscosity", "conductivity"):
            assert getattr(phase, name) == pytest.approx(getattr(alone, name), rel=1e-8)
    assert state.surface_tension == pytest.approx(
        media.mixture(state.liquid.mass_fractions).state(p=1e6, x=0).surface_tension, rel=1e-8
    )
    assert np.isnan(state.viscosity)


def test_the_table_gives_the_phases_that_are_there():
    fluid = with_properties("propane/pentane 50/50 by mass", vapour_conductivity=0.03)
    state = fluid.state(p=np.linspace(7e5, 12e5, 9), x=np.linspace(0.02, 0.98, 9))
    *rows, quality = table_for(fluid).phases(state.p, state.h)
    local = Saturation(*rows)
    assert quality == pytest.approx(state.x, abs=1e-3)
    assert local.liquid_viscosity == pytest.approx(state.liquid.viscosity, rel=2e-3)
    assert local.vapour_density == pytest.approx(state.vapour.rho, rel=2e-3)
    assert local.surface_tension == pytest.approx(state.surface_tension, rel=2e-3)
    assert local.vapour_conductivity == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("T", "humidity", "tolerance"), [(298.15, 0.6, 2e-3), (263.15, 0.9, 2e-3), (353.15, 0.3, 6e-3)]
)
def test_regression_humid_air(T, humidity, tolerance):
    """The limits hold what was found against CoolProp.

    Air lets in about 0.5 % more vapour. Where saturated air is half steam, ours misses most of that.
    """
    air, ratio = (
        media.humid_air(relative_humidity=humidity, temperature=T),
        HAPropsSI("W", "T", T, "P", 101325, "R", humidity),
    )
    water = air.mass_fractions["Water"]
    assert water / (1 - water) == pytest.approx(ratio, rel=tolerance)
    for p in (1e5, 8e5):
        assert air.temperature_range(p)[0] == pytest.approx(
            HAPropsSI("D", "T", 450, "P", p, "W", ratio), abs=0.2
        )
    state = air.state(p=1e5, T=np.array([360.0, 450.0]))
    assert 1 / state.rho == pytest.approx(HAPropsSI("Vha", "T", state.T, "P", 1e5, "W", ratio), rel=1e-3)
    assert np.diff(state.h) == pytest.approx(
        np.diff(HAPropsSI("Hha", "T", state.T, "P", 1e5, "W", ratio)), rel=1e-3
    )


def test_the_three_humidities_agree_and_saturated_air_exists():
    saturated = media.humid_air(relative_humidity=1, temperature=300)
    assert saturated.temperature_range(101325)[0] == pytest.approx(300, abs=1e-9)
    assert saturated.state(p=101325, T=300).rho > 1
    water = saturated.mass_fractions["Water"]
    for other in (
        media.humid_air(dew_point=300),
        media.humid_air(humidity_ratio=water / (1 - water)),
        media.mixture({"air": 1 - water, "water": water}),
    ):
        assert other.mass_fractions["Water"] == pytest.approx(water, rel=1e-12)


def test_flue_gas_is_refused_below_its_dew_point():
    gas = media.mixture({"N2": 0.72, "H2O": 0.17, "CO2": 0.085, "O2": 0.025}, basis="mole")
    assert gas.temperature_range(1e5)[0] == pytest.approx(PropsSI("T", "P", 0.17e5, "Q", 1, "Water"), abs=0.3)
    for given in ({"T": 320}, {"h": gas.state(p=1e5, T=335).h - 2e4}):
        with pytest.raises(media.OutOfRangeError, match="Condensation out of a gas is not modelled"):
            gas.state(p=1e5, **given)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({}, "humidity_ratio"),
        ({"relative_humidity": 60, "temperature": 298}, "relative_humidity"),
        ({"relative_humidity": 0.6}, "temperature"),
        ({"relative_humidity": 0.6, "temperature": 25}, "temperature"),
        ({"relative_humidity": 0.9, "temperature": 400}, "relative_humidity"),
        ({"humidity_ratio": 0.01, "dew_point": 280}, "dew_point"),
    ],
)
def test_a_bad_humidity_names_its_field(options, field):
    with pytest.raises(media.DefinitionError) as caught:
        media.humid_air(**options)
    assert caught.value.field == field
