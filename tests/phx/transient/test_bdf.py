"""The integrator by itself, against closed forms, SciPy's Radau method and LAPACK."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.sparse import csc_array

from phx._transient.bdf import Bdf, NoStepError
from phx._transient.factors import IterationMatrix, ordering_of, substitute
from phx._transient.jacobian import Differences
from phx._transient.track import joined


def integrate(rates, start, end, tolerance, floor, longest=math.inf):
    """``rates`` takes the times and the states, each state along the first axis."""
    start, pattern = np.array(start, float), csc_array(np.ones((len(start), len(start))))

    def by_rows(times, rows):
        return np.array(rates(times, rows.T)).T.copy()

    def jacobian(time, point):
        steps = 1e-7 * (np.abs(point) + floor)
        return Differences(pattern)(lambda rows: by_rows(np.full(len(rows), time), rows), point, steps)

    solver = Bdf(
        by_rows, jacobian, IterationMatrix(ordering_of(pattern)), 3, tolerance, np.full(len(start), floor)
    )
    solver.restart(start, by_rows(np.zeros(1), start[None])[0])
    parts = []
    while solver.time < end:
        parts.append(solver.advance(end, lambda _: longest))
    return joined(parts)


def test_a_stiff_state_follows_its_forcing_between_the_steps_too():
    """Prothero and Robinson's equation, whose solution is sin t + exp(−λ t)."""
    steps = integrate(lambda t, y: [np.cos(t) - 1e4 * (y[0] - np.sin(t))], [1], 10, 1e-6, 1)
    times = np.linspace(0, 10, 1001)
    states, slopes = steps.at(times)
    assert states[:, 0] == approx(np.sin(times) + np.exp(-1e4 * times), abs=4e-6)
    assert slopes[1:, 0] == approx(np.cos(times[1:]), abs=2e-4)


def test_the_error_falls_as_that_of_the_third_order():
    """With the tolerance to the power 3/4, as the steps grow in number with its fourth root."""
    errors, counts = [], []
    for tolerance in (1e-7, 1e-11):
        steps = integrate(lambda t, y: [y[1], -y[0]], [0, 1], 10, tolerance, 1)
        errors.append(np.abs(steps.vectors[:, 0] - np.sin(steps.times)).max())
        counts.append(len(steps.times))
    assert np.log10(errors[0] / errors[1]) == approx(3, abs=0.3)
    assert np.log10(counts[1] / counts[0]) == approx(1, abs=0.1)


def test_robertsons_reactions_match_scipy_and_conserve_their_sum():
    def rates(t, y):
        first, second = 0.04 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [-first, first - second, second]

    times = np.geomspace(1e-3, 1e5, 33)
    expected = solve_ivp(rates, (0, 1e5), [1, 0, 0], "Radau", times, rtol=1e-7, atol=1e-13).y.T
    found, _ = integrate(rates, [1, 0, 0], 1e5, 1e-6, 1e-6).at(times)
    assert found == approx(expected, rel=1e-4, abs=1e-10)
    assert found.sum(axis=1) == approx(1, abs=1e-9)


def test_no_step_is_longer_than_allowed_and_the_last_meets_the_end():
    steps = integrate(lambda t, y: [0 * y[0]], [1], 7.3, 1e-4, 1, longest=0.4)
    assert np.diff(steps.times).max() < 0.401
    assert steps.times[-1] == 7.3


def test_a_solution_that_ends_is_not_followed_beyond():
    """1 / (1 − t)."""
    with pytest.raises(NoStepError), np.errstate(all="ignore"):
        integrate(lambda t, y: [y[0] ** 2], [1], 2, 1e-4, 1e-3)


def test_the_factors_solve_a_system_that_fills_in():
    random, size = np.random.default_rng(0), 120
    jacobian = random.standard_normal((size, size)) * (random.random((size, size)) < 0.04) - 9 * np.eye(size)
    jacobian[:, 5] -= 0.1
    pattern, right = csc_array(jacobian), random.standard_normal(size)
    matrix, found = IterationMatrix(ordering_of(pattern)), right.copy()
    matrix.factorise(pattern.data, 0.7)
    substitute(matrix.factors, found)
    assert found == approx(np.linalg.solve(np.eye(size) - 0.7 * jacobian, right), abs=1e-12)
