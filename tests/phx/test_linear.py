"""The block solver against NumPy's dense one."""

import numpy as np
import pytest

from phx._steady import linear


@pytest.mark.parametrize(
    ("size", "reach", "most_nodes"), [(7, 1, 99), (40, 9, 99), (121, 121, 99), (40, 9, 5)]
)
def test_solutions_match_a_dense_solver(size, reach, most_nodes, monkeypatch):
    monkeypatch.setattr(linear, "_MOST_NODES", most_nodes)
    random, diagonal = np.random.default_rng(size), np.arange(size)
    rows = random.integers(0, size, 4 * size)
    columns = np.clip(rows + random.integers(-reach, reach + 1, len(rows)), 0, size - 1)
    rows, columns = np.append(rows, diagonal), np.append(columns, diagonal)
    values, right = random.uniform(-1, 1, (3, len(rows))), random.normal(size=(3, size))
    values[:, -size:] = 12.0
    values[1] = 0.0
    found = linear.Pattern(rows, columns, size).solve(values, right)
    assert not np.isfinite(found[1]).any()
    for system in (0, 2):
        dense = np.zeros((size, size))
        np.add.at(dense, (rows, columns), values[system])
        np.testing.assert_allclose(found[system], np.linalg.solve(dense, right[system]), rtol=1e-10)
