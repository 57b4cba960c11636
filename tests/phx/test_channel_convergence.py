"""Two-phase packs at channel resolution in which a stream changes phase within a cell or two."""

import numpy as np
import pytest
from pytest import approx

import phx
from phx._steady import continuation
from tools.random_cases import faults, random_pack


@pytest.mark.parametrize("seed", [10, 238])
def test_a_sharp_phase_boundary_needs_no_fine_grid(seed):
    """Within the default accuracy of a grid with four times the cells."""
    case = random_pack(seed)
    rating = phx.rate(case)
    assert not faults(rating) and rating.cells <= 64
    assert rating.duty == approx(phx.rate(case.replace({"model.cells": 4 * rating.cells})).duty, rel=2e-4)


def test_boundaries_that_float_in_a_cascade_settle():
    """Both streams pass through all their phases, and the end channels push the boundaries far apart."""
    rating = phx.rate(random_pack(94))
    assert not faults(rating) and not [warning for warning in rating.warnings if warning.kind == "grid"]


def test_a_trickle_in_long_plates_is_rated_at_pass_resolution():
    assert not faults(phx.rate(random_pack(20114).replace({"model.resolution": "pass"})))


def test_a_segment_without_heat_keeps_some_area():
    assert not faults(phx.rate(random_pack(10178)))


def test_lanes_that_end_at_very_unequal_pressures_keep_the_entropy_balance():
    """Levelling them produces 0.5 % of the total here, which no finer grid would find."""
    rating = phx.rate(random_pack(10085).replace({"model.cells": 64}))
    assert sum(rating.entropy.parts.values()) == approx(rating.entropy.production, rel=1e-3)


def test_relaxation_finds_newtons_solution_whatever_the_batch(monkeypatch):
    case = random_pack(0).replace({"model.cells": 16})
    lengths = case.plate.length * np.array([0.5, 1.0, 2.0])
    expected = phx.rate_many(case, {"plate.length": lengths})["duty"]
    monkeypatch.setitem(continuation._ITERATIONS, True, 0)
    monkeypatch.setattr(continuation, "_LAST_ITERATIONS", 0)
    found = phx.rate_many(case, {"plate.length": lengths})["duty"]
    assert found == approx(expected, rel=1e-6)
    assert phx.rate(case).duty == approx(found[1], rel=1e-12)


def test_states_that_do_not_settle_start_the_next_grid_but_are_no_result(monkeypatch):
    case, relax = random_pack(0), continuation.relax
    expected = phx.rate(case)

    def unsettled_on_32_cells(balances, *arguments):
        states, error = relax(balances, *arguments)
        return states, 0.01 if balances.grid.cells == 32 else error

    monkeypatch.setitem(continuation._ITERATIONS, True, 0)
    monkeypatch.setattr(continuation, "relax", unsettled_on_32_cells)
    rating = phx.rate(case)
    assert (expected.cells, rating.cells) == (32, 128)
    assert rating.duty == approx(expected.duty, rel=2e-4)
    with pytest.raises(phx.SolveError) as caught:
        phx.rate(case.replace({"model.cells": 32}))
    assert caught.value.cause == "not_converged"
