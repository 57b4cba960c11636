"""Counts of channels and plates in one batch, against single ratings of the same cases."""

import numpy as np
import pytest

import phx
import studies
from phx._steady import many

FIGURES = [
    "duty",
    "area",
    "entropy.n_w",
    "cold.pressure_drop",
    "hot.volume",
    "cold.channel_velocity",
    "hot.mass",
]


def figure(rating, name):
    for part in name.split("."):
        rating = getattr(rating, part)
    return rating


@pytest.fixture
def batches(monkeypatch):
    sizes, outcomes_of = [], many.outcomes_of

    def counted(case, columns, physics, parameters, guide):
        sizes.append(parameters.size)
        return outcomes_of(case, columns, physics, parameters, guide)

    monkeypatch.setattr(many, "outcomes_of", counted)
    return sizes


@pytest.mark.parametrize(
    ("name", "base", "changes"),
    [
        ("41W2", {}, {"hot.channels": [10, 25, 40, 111], "cold.channels": [9, 25, 41, 110]}),
        ("41W2", {}, {"pack.plates": np.array([20, 21, 50, 220])}),
        (
            "41W2",
            {"hot.passes": 2, "hot.channels": 12, "plate.port_diameter": 0.1},
            {"pack.plates": [21, 48, 50]},
        ),
        (
            "orc-evaporator",
            {},
            {"hot.channels": [12, 16, 30], "cold.channels": [11, 15, 29], "plate.length": [1, 2, 1]},
        ),
        ("oil-cooler", {}, {"pack.plates": [30, 41, 60]}),
    ],
)
def test_counts_share_a_batch_and_match_single_ratings(name, base, changes, batches):
    case = studies.example(name).replace(base)
    table = phx.rate_many(case, changes)
    assert batches == [len(table["status"])]
    for point in range(len(table["status"])):
        single = phx.rate(case.replace({key: int(values[point]) for key, values in changes.items()}))
        # The solver's tolerance; a stated result is found to a wider one.
        expected = pytest.approx(
            [figure(single, each) for each in FIGURES], rel=1e-5 if single.found else 1e-7
        )
        assert [table[each][point] for each in FIGURES] == expected


def test_the_area_is_that_of_all_plates_but_the_two_at_the_ends():
    case, plates = studies.example("41W2"), np.array([3, 20, 51, 220])
    one = case.plate.length * case.plate.width * case.plate._geometry.enlargement_factor
    assert phx.rate_many(case.replace({"hot.mass_flow": 1, "cold.mass_flow": 0.3}), {"pack.plates": plates})[
        "area"
    ] == pytest.approx((plates - 2) * one, rel=1e-12)


@pytest.mark.parametrize(
    ("base", "changes", "fault"),
    [
        ({}, {"hot.channels": [20, 25, 30], "cold.channels": [20, 22, 30]}, "differ by at most one"),
        ({}, {"hot.channels": [20, 25.5, 30], "cold.channels": [20, 25, 30]}, "hot.channels"),
        ({}, {"hot.channels": [20, 1001, 30], "cold.channels": [20, 1001, 30]}, "the limit is 2000"),
        ({"hot.passes": 3, "hot.channels": 8}, {"pack.plates": [49, 51, 61]}, "do not divide"),
    ],
)
def test_a_count_that_forms_no_pack_fails_alone(base, changes, fault):
    first, second, third = phx.rate_many(studies.example("41W2").replace(base), changes)["status"]
    assert first == third == "ok"
    assert fault in second


def test_channel_resolution_gives_each_count_its_own_grid(batches):
    case = studies.example("41W2").replace({"model.resolution": "channel", "model.cells": 4})
    table = phx.rate_many(case, {"pack.plates": [20, 30]})
    assert batches == [1, 1]
    assert table["duty"][1] == pytest.approx(phx.rate(case.replace({"pack.plates": 30})).duty, rel=1e-12)
