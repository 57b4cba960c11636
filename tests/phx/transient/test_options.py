"""For every key of `phx.Model`, a run starts at the rating and ends at that of its last inputs."""

import numpy as np
import pytest
from pytest import approx

import phx
from phx._shared.kinds import Choice, Flag

TOLERANCE = 1e-4

WATER = {"fluid": "water", "pressure": 5e5, "mass_flow": 0.3}
LIQUIDS = {"hot": WATER | {"temperature": 350.0}, "cold": WATER | {"temperature": 290.0, "mass_flow": 0.2}}
PROPANE = {"fluid": "propane", "pressure": 10e5, "mass_flow": 0.05}
BOILING = {"hot": WATER | {"temperature": 312.0}, "cold": PROPANE | {"temperature": 285.0}}
CONDENSING = {"hot": PROPANE | {"temperature": 340.0}, "cold": WATER | {"temperature": 285.0}}
CHANNELS = {"model.resolution": "channel", "plate.port_diameter": 0.012}

#: By key and value: streams on which that option has an effect, and the other keys that it needs.
OPTIONS = {
    ("resolution", "channel"): (LIQUIDS, {}),
    ("scheme", "upwind"): (BOILING, {}),
    ("cells", 1): (LIQUIDS, {}),
    ("overall_coefficient", 1500.0): (CONDENSING, {}),
    ("wall", False): (LIQUIDS, {}),
    ("wall_viscosity_correction", True): (LIQUIDS, {}),
    ("correlations", "recommended"): (CONDENSING, {}),
    ("glide_resistance", True): (BOILING, {"cold.fluid": "R407C"}),
    ("wet_wall", False): (CONDENSING, {}),
    ("subcooled_boiling", True): (BOILING, {}),
    ("acceleration", True): (BOILING, {"cold.void_fraction": "zivi"}),
    ("gravity", True): (BOILING, {"cold.void_fraction": "zivi"}),
    ("maldistribution", True): (LIQUIDS, CHANNELS),
}


def other_values(key):
    """Each word or flag but the default; of a number, those that are listed."""
    declared = phx.Model.model_fields[key]
    if isinstance(declared.kind, Choice):
        return [word for word in declared.kind.words if word != declared.default]
    if isinstance(declared.kind, Flag):
        return [not declared.default]
    return [value for name, value in OPTIONS if name == key] or ["any value"]


def exchanger(streams):
    plate = {"length": 0.3, "width": 0.1, "thickness": 5e-4, "corrugation_depth": 2e-3, "wavelength": 7e-3}
    tables = {side: stream | {"channels": 4} for side, stream in streams.items()}
    tables["plate"] = plate | {"chevron_angle": 60, "material": "AISI 316"}
    return phx.Case.from_dict(tables | {"model": {"cells": 6}, "transient": {"tolerance": TOLERANCE / 10}})


def rated(case):
    rating = phx.rate(case)
    found = {"hot.duty": rating.duty, "cold.duty": rating.duty}
    found |= {f"{side}.pressure_drop": getattr(rating, side).pressure_drop for side in ("hot", "cold")}
    return found | {"entropy.production": rating.entropy.production}


@pytest.mark.parametrize(
    ("key", "value"), [(key, value) for key in phx.Model.model_fields for value in other_values(key)]
)
def test_a_run_leads_from_one_rating_to_the_next(key, value):
    assert (key, value) in OPTIONS, f"model.{key} = {value!r} needs a line in OPTIONS"
    streams, needs = OPTIONS[key, value]
    without = exchanger(streams).replace(needs)
    case = without.replace({f"model.{key}": value})
    assert rated(case) != approx(rated(without), rel=10 * TOLERANCE), "the option has no effect here"

    step = {"hot.temperature": case.hot.temperature + 0.5, "cold.mass_flow": 1.02 * case.cold.mass_flow}
    history = phx.simulate(case, [0, 200], inputs=step)
    for row, expected, tolerance in ((0, rated(case), 1e-6), (-1, rated(case.replace(step)), TOLERANCE)):
        assert {name: history[name][row] for name in expected} == approx(expected, rel=tolerance)
    stored = np.diff(history["stored_energy"])
    assert history["net_energy_in"][-1:] == approx(stored, rel=TOLERANCE)
