"""A long sweep starts from anchors. `phx.rate_many` starts every point cold, and is the reference."""

import numpy as np
import pandas as pd
import pytest

import phx
import studies
from phx._model.balances import Balances
from studies._sweep import plan
from studies._sweep.anchors import stencil_of


def lengths(case, count=300):
    return {"plate.length": case.plate.length * np.linspace(0.5, 1.5, count)}


@pytest.mark.parametrize("name", ["41W2", "orc-evaporator", "heat-pump-condenser"])
def test_results_are_those_of_cold_starts_from_fewer_evaluations(name, monkeypatch):
    case, evaluate, counts = studies.example(name), Balances.evaluate, []
    monkeypatch.setattr(
        Balances, "evaluate", lambda self, *given: counts.append(self.size) or evaluate(self, *given)
    )
    cold = phx.rate_many(case, lengths(case))
    cold_count = sum(counts)
    warm = studies.sweep(case, lengths(case))
    assert sum(counts) - cold_count < cold_count
    assert set(warm["status"]) == {"ok"}
    # On the same grid both meet the solver's tolerance. A point on the brink of another grid may take either.
    same = (warm["cells"] == cold["cells"]).to_numpy()
    assert same.mean() > 0.95
    np.testing.assert_allclose(warm["duty"][same], cold["duty"][same], rtol=1e-7)
    np.testing.assert_allclose(warm["duty"], cold["duty"], rtol=2e-4)


@pytest.mark.parametrize("name", ["41W2", "orc-evaporator"])
def test_results_do_not_depend_on_the_chunks(name, monkeypatch):
    case = studies.example(name)
    whole = studies.sweep(case, lengths(case))
    monkeypatch.setattr(plan.Plan, "chunk_size", 47)
    pd.testing.assert_frame_equal(studies.sweep(case, lengths(case)), whole, check_exact=True)


def test_points_without_a_solution_fail_as_they_do_cold(case):
    vary = {"cold.boiling": ["chen", "thonon"], "hot.temperature": np.linspace(280.0, 345.0, 260)}
    table = studies.sweep(case, vary)
    cold = phx.rate_many(case, {key: table[key].tolist() for key in vary})
    assert 0 < (table["status"] != "ok").sum() < len(table)
    assert table["status"].tolist() == cold["status"].tolist()
    np.testing.assert_allclose(table["duty"], cold["duty"], rtol=2e-4)


def test_the_weights_reproduce_a_cubic_within_each_line_of_a_grid():
    values, points = np.geomspace(1.0, 9.0, 300), np.arange(250, 420)
    numbers, (anchors, weights) = stencil_of(values, points)
    assert (numbers[anchors] // 300 == points[:, None] // 300).all()
    cubic = np.polynomial.Polynomial([1.0, -2.0, 0.5, 3.0])
    found = (weights * cubic(values[numbers[anchors] % 300])).sum(axis=1)
    np.testing.assert_allclose(found, cubic(values[points % 300]), rtol=1e-12)
