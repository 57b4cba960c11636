"""A point without a solution is recognised in few evaluations, and no other is taken for one."""

import numpy as np
import pytest
from pytest import approx

import phx
import studies
from phx._model.balances import Balances

AIR = {"cold.fluid": "air", "cold.pressure": 1.2e5}


def no_value_when_cool(flow):
    return np.ones_like(flow.reynolds), np.where(flow.fluid.viscosity > 4e-4, np.nan, 100.0)


def no_value_when_dry(flow, heat_flux):
    return np.where(flow.quality > 0.6, np.nan, 4000.0 + 0.0 * heat_flux)


@pytest.fixture
def evaluations(monkeypatch):
    """The size of the batch in each evaluation."""
    sizes, evaluate = [], Balances.evaluate

    def counted(self, *arguments):
        sizes.append(self.size)
        return evaluate(self, *arguments)

    monkeypatch.setattr(Balances, "evaluate", counted)
    return sizes


@pytest.mark.parametrize(
    ("name", "changes", "cause", "side"),
    [
        ("41W2", {"hot.mass_flow": 300}, "pressure_used_up", "hot"),
        ("41W2", {"plate.length": 200}, "pressure_used_up", "hot"),
        ("41W2", {"plate.port_diameter": 0.01}, "pressure_used_up", "hot"),
        ("41W2", AIR, "pressure_used_up", "cold"),
        ("41W2", AIR | {"model.acceleration": True}, "pressure_used_up", "cold"),
        ("41W2", AIR | {"model.acceleration": True, "cold.mass_flow": 13}, "pressure_used_up", "cold"),
        ("41W2", AIR | {"model.acceleration": True, "cold.mass_flow": 20}, "pressure_used_up", "cold"),
        ("41W2", {"hot.single_phase": no_value_when_cool}, "no_model_value", "hot"),
        ("orc-evaporator", {"cold.mass_flow": 25}, "pressure_used_up", "cold"),
        ("orc-evaporator", {"cold.boiling": no_value_when_dry}, "no_model_value", "cold"),
    ],
)
def test_a_hopeless_point_takes_few_evaluations(evaluations, name, changes, cause, side):
    phx.rate(studies.example(name))
    good = len(evaluations)
    with pytest.raises(phx.SolveError) as caught:
        phx.rate(studies.example(name).replace(changes))
    assert (caught.value.cause, caught.value.side) == (cause, side)
    assert len(evaluations) - good <= 10 * good


def test_the_limit_lies_where_a_constant_gradient_puts_it(ideal):
    """With constant properties the drop is proportional to the length, and 99.5 % of the pressure may go."""
    case = ideal(1, 1, hot__friction_multiplier=1)
    limit = 0.995 * case.hot.pressure / phx.rate(case).hot.pressure_drop
    shares = np.array([0.5, 0.9, 0.99, 0.999, 1.001, 1.01, 1.1, 2.0, 4.0])
    table = phx.rate_many(case, {"plate.length": shares * limit})
    assert table["hot.pressure_drop"][:4] == approx(0.995 * case.hot.pressure * shares[:4], rel=1e-6)
    assert {status.cause for status in table["status"][4:]} == {"pressure_used_up"}
    assert "about 50% of" in table["status"][-2] and "about 25% of" in table["status"][-1]


def test_a_gas_is_rated_up_to_its_isothermal_limit(ideal):
    """For an ideal gas at one temperature, p_in² − p_out² is proportional to the length."""
    gas = {"hot__fluid": "nitrogen", "hot__mass_flow": 1, "hot__pressure": 1e5, "hot__friction_multiplier": 1}
    case = ideal(1e-6, 0.01, **gas, plate__length=0.01)
    limit = 0.01 / (1.0 - (phx.rate(case).hot.outlet_pressure / 1e5) ** 2)
    table = phx.rate_many(case, {"plate.length": np.array([0.91, 0.99, 1.01, 1.3]) * limit})
    assert table["hot.outlet_pressure"][:2] == approx([3e4, 1e4], rel=0.05)
    assert {status.cause for status in table["status"][2:]} == {"pressure_used_up"}


def test_hopeless_points_neither_change_nor_hold_up_their_neighbours(evaluations):
    case, flows = studies.example("41W2"), np.linspace(5, 20, 40)
    alone = phx.rate_many(case, {"hot.mass_flow": flows})
    work = sum(evaluations)
    mixed = phx.rate_many(case, {"hot.mass_flow": np.append(flows, [300, 400])})
    assert mixed["duty"][:-2] == approx(alone["duty"], rel=1e-12)
    assert sum(evaluations) - work <= work * (1 + 2 * 10 / len(flows))
