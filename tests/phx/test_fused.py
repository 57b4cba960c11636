"""Fused functions against NumPy, which runs the same source."""

from typing import NamedTuple

import numpy as np
import pytest

import correlations
import phx
import studies
from correlations import Channel, Phase, SinglePhaseFlow, TwoPhaseFlow
from phx._shared.fused import fused, iterate, pack

SPECIAL = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    np.inf,
    -np.inf,
    np.nan,
    5e-324,
    1e-310,
    1.7e308,
    709.7,
    709.9,
    -745.0,
    -746.0,
]
RANDOM = np.random.default_rng(7)
NUMBERS = np.concatenate(
    [SPECIAL, RANDOM.normal(0, 1, 500), RANDOM.normal(0, 200, 500), 10 ** RANDOM.uniform(-300, 300, 500)]
)
EPSILON = np.finfo(float).eps


@pytest.mark.parametrize(
    "function",
    [
        np.exp,
        np.expm1,
        np.log,
        np.log10,
        np.tanh,
        np.sqrt,
        np.abs,
        np.negative,
        np.isnan,
        np.isfinite,
        np.sin,
    ],
)
def test_functions_of_one_number_are_within_four_units_of_the_last_place(function):
    with np.errstate(all="ignore"):
        expected = function(NUMBERS)
    (found,) = fused(lambda x: [function(x)])(NUMBERS)
    np.testing.assert_allclose(found, expected, rtol=4 * EPSILON, atol=1e-323)


@pytest.mark.parametrize(
    "function",
    [
        np.minimum,
        np.maximum,
        np.fmin,
        np.fmax,
        np.less,
        np.greater_equal,
        np.not_equal,
        np.copysign,
        np.divide,
    ],
)
def test_functions_of_two_numbers_are_exact_for_every_pair_of_special_values(function):
    first, second = (each.ravel() for each in np.meshgrid(SPECIAL, SPECIAL))
    with np.errstate(all="ignore"):
        expected = function(first, second)
    np.testing.assert_array_equal(fused(lambda x, y: [function(x, y)])(first, second)[0], expected)


@pytest.mark.parametrize("exponent", [0.0, 1.0, 2.0, 3.0, -2.0, 0.5, 1 / 3, -0.79, 9.993])
def test_a_power_loses_only_what_its_logarithm_does(exponent):
    base = np.append(10 ** RANDOM.uniform(-8, 8, 300), 0.0)
    with np.errstate(divide="ignore"):
        expected = base**exponent
    lost = 4 * EPSILON * (1 + abs(exponent) * np.log(1e8))
    np.testing.assert_allclose(fused(lambda x: [x**exponent])(base)[0], expected, rtol=lost)


class Pipe(NamedTuple):
    diameter: object
    ends: tuple
    lining: object


def test_records_numbers_leading_axes_and_chosen_places():
    @fused
    def figures(pipe, flow, factor, name):
        start, end = flow[1]
        rise = (flow[0] - flow[1]).sum(axis=0)
        return {name: factor * pipe.diameter * rise, "other": np.where(start < end, *pipe.ends), "same": 2.0}

    pipe, flow = Pipe(0.5, (RANDOM.random(150), 3.0), None), RANDOM.random((2, 2, 150))
    expected = figures.plain(pipe, flow, 4.0, "own")
    for given in (pipe, pack(pipe)):
        found = figures(given, flow, 4.0, "own")
        assert list(found) == ["own", "other", "same"]
        for name in found:
            np.testing.assert_array_equal(found[name], np.broadcast_to(expected[name], 150))
    out, places = np.zeros((3, 150)), np.arange(3, 150, 2)
    figures(pipe._replace(diameter=1.0), flow, 4.0, "own", at=places, out=out)
    np.testing.assert_array_equal(out[0, places], 2 * expected["own"][places])
    assert not out[:, ::2].any()


class Root(NamedTuple):
    value: object
    last: object


def test_a_loop_runs_until_each_place_has_settled_whatever_its_neighbours_need():
    @fused
    def square_root(number):
        half = 0.5 * number

        def step(now):
            unsettled = np.abs(now.value * now.value - number) > 1e-13 * number
            following = np.where(unsettled, 0.5 * now.value + half / now.value, now.value)
            return Root(following, np.where(unsettled, now.value, now.last)), unsettled

        found = iterate(step, Root(number, 0.0), 60)
        return found.value + half, found.last

    numbers = 10 ** RANDOM.uniform(-6, 6, 200)
    found = square_root(numbers)
    np.testing.assert_allclose(found[0], np.sqrt(numbers) + 0.5 * numbers, rtol=1e-13)
    np.testing.assert_array_equal(found, square_root.plain(numbers))
    np.testing.assert_array_equal(found[:, 70:71], square_root(numbers[70:71]))


def test_a_setting_can_keep_a_function_from_being_traced():
    class Own:
        traceable, factor = False, 2.0

    scaled, own = fused(lambda own, x: [own.factor * x if x.max() > 1.0 else x]), Own()
    assert scaled(own, np.array([1.0, 2.0])).tolist() == [[2.0, 4.0]]
    own.factor = 3.0
    assert scaled(own, np.array([1.0, 2.0])).tolist() == [[3.0, 6.0]]


def test_a_branch_on_a_value_and_unequal_lengths_are_refused():
    with pytest.raises(TypeError, match="branch"):
        fused(lambda x: [x if x > 0.0 else -x])(np.ones(3))
    with pytest.raises(ValueError, match="differ in length"):
        fused(lambda x, y: [x + y])(np.ones(3), np.ones(4))


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind in correlations.DEFAULTS for name in correlations.names(kind)]
)
def test_every_shipped_correlation_gives_the_same_when_fused(kind, name):
    """Across all regimes, so that a shortcut which tracing does not take would show."""
    model, martin = correlations.get(kind, name), correlations.get("single_phase", "martin")

    @fused
    def values(mass_flux, quality, angle, heat_flux):
        channel = Channel(corrugation_depth=2e-3, enlargement_factor=1.2, chevron_angle=angle, length=0.5)
        liquid = Phase(density=1200.0, viscosity=2e-4, conductivity=0.08, heat_capacity=1400.0)
        if kind == "single_phase":
            return model(SinglePhaseFlow(channel=channel, mass_flux=mass_flux, fluid=liquid))
        flow = TwoPhaseFlow(
            channel=channel,
            mass_flux=mass_flux,
            quality=quality,
            liquid=liquid,
            vapour=Phase(density=25.0, viscosity=1.2e-5, conductivity=0.013, heat_capacity=1000.0),
            latent_heat=1.9e5,
            surface_tension=0.009,
            reduced_pressure=0.13,
            molar_mass=0.102,
            pool_coefficient=4200.0,
            single_phase=martin,
        )
        return [model(flow, heat_flux) if kind in ("boiling", "condensation") else model(flow)]

    quality = np.append(RANDOM.random(296), [0.0, 0.004, 0.997, 1.0])
    given = (
        10 ** RANDOM.uniform(-1, 3.3, 300),
        quality,
        RANDOM.uniform(15, 80, 300),
        10 ** RANDOM.uniform(0, 6, 300),
    )
    one_by_one = np.hstack([values.plain(*point) for point in np.array(given).T[..., None]])
    np.testing.assert_allclose(values(*given), one_by_one, rtol=1e-12)


@pytest.mark.parametrize("name", ["41W2", "orc-evaporator", "heat-pump-condenser"])
def test_a_rating_is_the_same_with_a_correlation_that_runs_as_written(name):
    case, martin, state = studies.example(name), correlations.get("single_phase", "martin"), {"factor": 1.0}

    def own(flow):
        assert isinstance(flow.reynolds, np.ndarray)
        friction, nusselt = martin(flow)
        return friction, state["factor"] * nusselt

    plain = case.replace({"hot.single_phase": own, "cold.single_phase": own})
    duty = phx.rate(case).duty
    assert phx.rate(plain).duty == pytest.approx(duty, rel=1e-9)
    state["factor"] = 0.5
    assert phx.rate(plain).duty < 0.999 * duty
