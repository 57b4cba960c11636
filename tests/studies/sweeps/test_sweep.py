"""Sweeps in memory: their points, their table and their refusals."""

import itertools

import numpy as np
import pandas as pd
import pytest

import phx
import studies
from studies._sweep import chunks
from studies._sweep.plan import make_plan


def values_of(case, key, given):
    return next(iter(make_plan(case, {key: given}).axes[0].columns.values())).tolist()


def test_each_row_is_the_rating_of_its_point(case, small_chunks):
    vary = {
        "plate.length": [0.5, "1500 mm", "2x"],
        "cold.fluid": ["n-butane", "water"],
        "hot.channels": [24, 25],
    }
    table = studies.sweep(case, vary)
    assert list(table.columns[:5]) == [*vary, "status", "duty"]
    points = list(itertools.product([0.5, 1.5, 2.226], ["n-butane", "water"], [24, 25]))
    assert list(table[list(vary)].itertuples(index=False, name=None)) == points
    for point, (_, row) in zip(points, table.iterrows(), strict=True):
        rating = phx.rate(case.replace(dict(zip(vary, point, strict=True))))
        expected = rating.duty, rating.entropy.n_w, rating.cold.pressure_drop
        assert (row["duty"], row["entropy.n_w"], row["cold.pressure_drop"]) == pytest.approx(
            expected, rel=1e-7
        )


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("plate.length", "0.5 m:1500 mm:3", [0.5, 1.0, 1.5]),
        ("plate.length", "500:1500 mm:3", [0.5, 1.0, 1.5]),
        ("plate.length", "0,5 m; 1,5 m", [0.5, 1.5]),
        ("plate.length", "1 m:4 m:3:log", [1.0, 2.0, 4.0]),
        ("Plate.Length", {"from": "2x", "to": "1×", "count": 2}, [2.226, 1.113]),
        ("plate.length", pd.Series([1, 2]), [1.0, 2.0]),
        ("plate.length", (n / 2 for n in (1, 2)), [0.5, 1.0]),
        ("hot.temperature", "60:80 °C:2", [333.15, 353.15]),
        ("hot.temperature", ["140 degF"], [333.15]),
        ("plate.chevron_angle", "30,45", [30, 45]),
        ("model.cells", "4:6:9", [4, 5, 6]),
        ("model.cells", range(4, 6), [4, 5]),
        ("model.gravity", "true, no", [True, False]),
        ("plate_count", "10:16:7", [10, 12, 14, 16]),
        ("plate_count", [10, 11], [10, 11]),
    ],
)
def test_values_as_people_write_them(case, key, given, expected):
    assert values_of(case, key, given) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "expected keys"),
        ({"plate.lenght": [1]}, '^plate.lenght: unknown key. Did you mean "length"'),
        ({"aspect_ration": [1]}, 'Did you mean "aspect_ratio"'),
        ({"plate.length": []}, "plate.length: the list of values is empty"),
        ({"plate.length": 2.0}, "plate.length: expected a list"),
        ({"plate.length": np.ones((2, 2))}, "plate.length: expected a list"),
        ({"plate.length": ["2 kg"], "plate.width": ["wide"]}, "(?s)plate.length: .*plate.width: "),
        ({"plate.length": "1 m:2 m"}, "START:STOP:COUNT"),
        ({"plate.length": "1 m:2 m:0"}, "count: must be at least 1"),
        ({"plate.length": "1 m:2 m:1"}, "count of 2"),
        ({"plate.length": "0 m:2 m:3:log"}, "above zero"),
        ({"plate.length": {"from": 1, "to": 2, "cuont": 3}}, 'Did you mean "count"'),
        ({"hot.temperature": ["1.1x"]}, "depends on its scale"),
        ({"plate.port_diameter": ["2x"]}, "the case has none"),
        ({"aspect_ratio": [2], "plate.width": [1]}, "plate.width: varied twice"),
        ({"aspect_ratio": [-2]}, "above zero"),
        ({"plate.length": "1 m:2 m:1e12"}, "at most 10,000,000 points"),
        ({"plate.length": range(10**12)}, "at most 10,000,000 points"),
        ({"plate.length": "1 m:2 m:4000", "plate.width": "1 m:2 m:4000"}, "would have 16,000,000"),
    ],
)
def test_bad_values_are_refused_by_name(case, vary, message):
    with pytest.raises(phx.InputError, match=message):
        studies.sweep(case, vary)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers: must be at least 1"),
        ({"client": 3}, "client: expected"),
        ({"columns": ["dutty"]}, 'Did you mean "duty"'),
        ({"together": True}, "equally many values"),
    ],
)
def test_bad_options_are_refused(case, options, message):
    with pytest.raises(phx.InputError, match=message):
        studies.sweep(case, {"plate.length": [1, 2], "plate.width": [1]}, **options)


def test_a_failed_point_is_a_row_with_its_reason(case):
    table = studies.sweep(case, {"hot.mass_flow": [13.3, -1, np.nan, 500]})
    assert table["status"][0] == "ok"
    assert "hot.mass_flow: must be above 0" in table["status"][1]
    assert "finite" in table["status"][2]
    assert "pressure" in table["status"][3]
    assert table["duty"].isna().tolist() == [False, True, True, True]


def test_an_exception_costs_only_its_own_point(case, monkeypatch):
    rate_many = chunks.rate_points

    def fragile(case, changes, anchors):
        if 2.0 in changes["plate.length"]:
            raise ZeroDivisionError("in a correlation")
        return rate_many(case, changes, anchors)

    monkeypatch.setattr(chunks, "rate_points", fragile)
    table = studies.sweep(case, {"plate.length": [1, 2, 3]})
    assert table["status"].tolist() == ["ok", "ZeroDivisionError: in a correlation", "ok"]


def test_layers_that_a_sweep_adds_get_their_columns(case):
    scale = {"thickness": "0.2 mm", "conductivity": 1.0}
    table = studies.sweep(case, {"hot.layers": [[], [scale]]})
    parts = table.filter(like="entropy.parts.")
    assert parts["entropy.parts.hot_layer_0"][1] > 0
    assert parts.sum(axis=1).to_numpy() == pytest.approx(table["entropy.production"], rel=5e-3)


def test_keys_varied_together(case):
    table = studies.sweep(case, {"hot.channels": [10, 20], "cold.channels": [9, 20]}, together=True)
    # N channels have N - 1 plates that carry heat.
    assert table["area"][1] / table["area"][0] == pytest.approx(39 / 18)


def test_coupled_variations_keep_what_they_promise(case):
    design = phx.rate(case)
    aspect = studies.sweep(case, {"aspect_ratio": [1, 5]})
    assert (aspect["plate.length"] / aspect["plate.width"]).tolist() == pytest.approx([1, 5])
    assert aspect["area"].tolist() == pytest.approx([design.area] * 2)
    ratio = studies.sweep(case, {"capacity_ratio": ["1x", 0.6]})
    assert ratio["cold.mass_flow"][0] == pytest.approx(3.9)
    assert ratio["capacity_ratio"][1] == pytest.approx(0.6, rel=0.02)
    plates = studies.sweep(studies.example("11W1"), {"plate_count": [100, 311]})
    assert plates["plate_count"].tolist() == [101, 311]
    assert plates["cold.channels"].tolist() == [10, 31]


def test_an_evaporator_has_no_capacity_ratio():
    with pytest.raises(phx.InputError, match=r"capacity_ratio: .*vary cold\.mass_flow"):
        studies.sweep(studies.example("orc-evaporator"), {"capacity_ratio": [0.5]})


def test_a_range_without_units_is_si(case):
    assert studies.sweep(case, {"plate.length": "0.5:1.5:3"})["plate.length"].tolist() == [0.5, 1, 1.5]
