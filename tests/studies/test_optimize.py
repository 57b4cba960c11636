"""The optimiser against dense sweeps, and against the optima of an independent 400-cell calculation."""

import numpy as np
import pytest

import phx
import studies

CASE = studies.example("41W2")
LENGTH = {"plate.length": (0.5, 5.0)}
BOX = {"plate.length": (0.5, 2.0), "plate.chevron_angle": (30.0, 70.0)}


def dense(bounds, count, case=CASE):
    grids = np.meshgrid(*(np.linspace(*pair, count) for pair in bounds.values()))
    points = {key: grid.ravel() for key, grid in zip(bounds, grids, strict=True)}
    return points | phx.rate_many(case, points)


@pytest.fixture(scope="module")
def lengths():
    return dense(LENGTH, 901)


@pytest.fixture(scope="module")
def box():
    return dense(BOX, 31)


def test_the_best_length_and_its_flat_range_agree_with_a_dense_sweep(lengths):
    result = studies.optimize(CASE, LENGTH)
    n_w, length = lengths["entropy.n_w"], lengths["plate.length"]
    assert result.converged and not result.warnings
    assert result.values["plate.length"] == pytest.approx(length[n_w.argmin()], abs=0.01)
    assert result.values["plate.length"] / 1.113 == pytest.approx(2.05, abs=0.05)
    assert n_w.min() * (1 - 1e-5) < result.value <= n_w.min() * (1 + 1e-7)
    inside, flat = length[n_w <= 1.01 * n_w.min()], result.flat["plate.length"]
    assert (flat.low, flat.high) == pytest.approx((inside[0], inside[-1]), abs=0.006)
    assert flat.low_end == flat.high_end == "tolerance"


def test_the_efficiency_is_maximised(lengths):
    result = studies.optimize(CASE, LENGTH, objective="efficiency")
    assert result.value == pytest.approx(lengths["entropy.efficiency"].max(), abs=1e-7)


def test_a_local_minimum_is_not_taken_for_the_least():
    # The production has a local minimum near NTU 6.4, and falls to zero with the area.
    result = studies.optimize(CASE, {"plate.length": (0.1, 4.0)}, objective="production")
    assert result.values["plate.length"] == 0.1
    text = " ".join(result.warnings)
    assert "lower bound" in text and "local optimum" in text and "Nothing holds the duty" in text


def test_the_yearly_cost_under_constraints_agrees_with_a_dense_sweep():
    constraints = ["duty >= 460 kW", "hot.pressure_drop <= 0.2 bar"]
    result = studies.optimize(
        CASE, BOX, objective="cost", constraints=constraints, area_price=80, kwh_price=0.1, hours=8000
    )
    # The feasible designs end in a narrow wedge, so the sweep zooms in on it.
    box = dense({"plate.length": (0.8, 1.2), "plate.chevron_angle": (50, 62)}, 31)
    cost = 80 * box["area"] + 0.1 * 8000 * 288.15 * box["entropy.production"] / 1e3
    least = cost[(box["duty"] >= 460e3) & (box["hot.pressure_drop"] <= 0.2e5)].min()
    assert least * (1 - 2e-3) < result.value <= least
    again = phx.rate(result.case)
    assert again.duty >= 460e3 and again.hot.pressure_drop <= 0.2e5
    assert set(result.binding) == {"duty", "hot.pressure_drop"}
    assert result.flat["plate.length"].low_end == "duty"


def test_an_equality_gives_the_aspect_ratio_at_constant_area():
    bounds = {"plate.length": (1.1, 2.3), "plate.width": (0.23, 0.5)}
    result = studies.optimize(CASE, bounds, constraints=["area = 28.43 m^2"])
    assert result.values["plate.length"] / 1.113 == pytest.approx(1.45, abs=0.02)
    assert result.rating.area == pytest.approx(28.43, rel=2e-4)
    factors = np.linspace(1.0, 2.5, 151) / 1.113
    n_w = phx.rate_many(CASE, {"plate.length": 1.113 * factors, "plate.width": 0.494 / factors})[
        "entropy.n_w"
    ]
    inside, flat = 1.113 * factors[n_w <= 1.01 * n_w.min()], result.flat["plate.length"]
    assert (flat.low, flat.high) == pytest.approx((inside[0], inside[-1]), abs=0.02)


def test_the_number_of_plates_agrees_with_trying_each():
    options = {"objective": "cost", "area_price": 20, "kwh_price": 0.1, "constraints": ["duty >= 455 kW"]}
    result = studies.optimize(CASE, {"plate_count": (21, 81)}, **options)
    packs = [(hot, cold) for hot in range(10, 41) for cold in range(10, 41) if abs(hot - cold) <= 1]
    every = phx.rate_many(
        CASE, dict(zip(("hot.channels", "cold.channels"), zip(*packs, strict=True), strict=True))
    )
    cost = np.where(every["duty"] >= 455e3, 20 * every["area"] + 0.876 * every["exergy.loss"], np.inf)
    assert (result.case.hot.channels, result.case.cold.channels) == packs[cost.argmin()]
    assert result.values == {"plate_count": sum(packs[cost.argmin()]) + 1}


def test_designs_without_a_solution_are_avoided():
    # Above 73 °C the cold inlet is the warmer one.
    result = studies.optimize(
        CASE, {"cold.temperature": ("20 degC", "74 degC")}, constraints="duty >= 200 kW"
    )
    assert result.rating.duty == pytest.approx(200e3, rel=1e-4)


def test_no_design_of_a_dense_sweep_beats_the_front(box):
    front = studies.trade_off(CASE, BOX, constraints=["hot.pressure_drop <= 0.2 bar"], points=6)
    table, allowed = front.to_frame(), box["hot.pressure_drop"] <= 0.2e5
    assert len(table) == 6 and (table["hot.pressure_drop"] <= 0.2e5).all()
    assert (np.diff(table["area"]) > 0).all() and (np.diff(table["entropy.n_w"]) < 0).all()
    assert table["area"][0] == pytest.approx(box["area"].min(), rel=2e-4)
    for area, n_w in zip(table["area"], table["entropy.n_w"], strict=True):
        assert n_w <= box["entropy.n_w"][allowed & (box["area"] <= area)].min() * (1 + 1e-6)
    assert 0 < front.knee < 5 and front.cases[front.knee] == front.case
    assert phx.rate(front.cases[1]).entropy.n_w == pytest.approx(table["entropy.n_w"][1])


def test_a_front_over_the_number_of_plates_starts_at_the_smallest_pack():
    front = studies.trade_off(CASE, {"plate_count": (15, 60)}, constraints=["duty >= 450 kW"], points=3)
    assert front.cases[0] == studies.size(CASE, {"duty": 450e3, "cold.pressure_drop": 3e4}, passes=1).case


def test_constraints_out_of_reach_are_refused_with_the_closest_design():
    closest = phx.rate(CASE.replace({"plate.length": 1.0})).duty
    with pytest.raises(phx.SolveError, match=rf"{closest / 1e3:.1f} kW.*the bound on plate.length"):
        studies.optimize(CASE, {"plate.length": (0.5, 1.0)}, constraints=["duty >= 470 kW"])


@pytest.mark.parametrize(
    ("bounds", "options", "message"),
    [
        ({}, {}, "bounds: expected"),
        ({"plate.lenght": (1, 2)}, {}, 'Did you mean "length"'),
        ({"plate.length": (2, 1)}, {}, "lower bound must lie below"),
        ({"plate.length": (0, 1)}, {}, "plate.length: must be above 0"),
        ({"plate.length": 2}, {}, "a lower and an upper bound"),
        ({"hot.channels": (10, 20)}, {}, 'Vary "plate_count"'),
        (LENGTH, {"objective": "best"}, "objective"),
        (LENGTH, {"objective": "cost", "area_price": 50}, "kwh_price: missing"),
        (LENGTH, {"area_price": 50}, "only for the objective"),
        (LENGTH, {"constraints": ["duty > 450"]}, "duty: 450 has no unit"),
        (LENGTH, {"constraints": ["dutty > 450 kW"]}, 'Did you mean "duty"'),
        (LENGTH, {"constraints": ["duty"]}, "constraints: expected"),
        (LENGTH, {"constraints": ["duty > 2 kW", "duty < 1 kW"]}, "contradicts"),
        (LENGTH, {"tolerance": 5}, "tolerance"),
    ],
)
def test_bad_input_is_named(bounds, options, message):
    with pytest.raises(phx.InputError, match=message):
        studies.optimize(CASE, bounds, **options)


def test_a_front_needs_a_key_that_changes_the_area():
    with pytest.raises(phx.InputError, match="changes the area"):
        studies.trade_off(CASE, {"plate.chevron_angle": (30, 60)})


def test_a_descent_that_is_stuck_outside_a_constraint_is_ended(monkeypatch):
    """Whether SLSQP itself gives up there, or runs to its limit of iterations, depends on rounding."""

    def stuck(function, point, callback, **options):
        for _ in range(10):
            callback(point)
        pytest.fail("the descent goes on")

    monkeypatch.setattr("scipy.optimize.minimize", stuck)
    with pytest.raises(phx.SolveError, match="no design within the bounds"):
        studies.optimize(CASE, {"plate.length": (1.0, 2.0)}, constraints=["area = 100 m^2"])
