"""The channels' shares follow the flow, against the rating at the new flow."""

import numpy as np
import pytest
from pytest import approx

import phx

WATER = {"fluid": "water", "pressure": 5e5, "channels": 4}
PLATE = {"length": 0.3, "width": 0.1, "thickness": 5e-4, "corrugation_depth": 2e-3, "wavelength": 7e-3}
CASE = phx.Case.from_dict(
    {
        "plate": PLATE | {"chevron_angle": 60, "material": "AISI 316", "port_diameter": 0.012},
        "hot": WATER | {"temperature": 350.0, "mass_flow": 0.3},
        "cold": WATER | {"temperature": 290.0, "mass_flow": 0.2},
        "model": {"cells": 5, "resolution": "channel", "maldistribution": True},
    }
)


@pytest.mark.parametrize(
    "pack",
    [{"pack.port_arrangement": "U"}, {"pack.port_arrangement": "Z", "cold.passes": 2, "hot.channels": 8}],
)
def test_a_change_of_flow_ends_at_the_shares_of_the_rating(pack):
    case = CASE.replace(pack)
    history = phx.simulate(
        case, [0, 2, 300], inputs={"cold.mass_flow": ([0, 5], [0.2, 0.03]), "hot.mass_flow": 0.1}
    )
    rating = phx.rate(case.replace({"cold.mass_flow": 0.03, "hot.mass_flow": 0.1}))
    expected, first = rating.profile.channels.mass_flow, history.profile(0).channels.mass_flow
    assert expected / first != approx(np.where(expected / first < 0.24, 0.15, 1 / 3), rel=0.02), (
        "the shares stay"
    )
    assert history.profile(300).channels.mass_flow == approx(expected, rel=1e-4)
    assert history["duty"][-1] == approx(rating.duty, rel=1e-4)
    assert history["cold.pressure_drop"][-1] == approx(rating.cold.pressure_drop, rel=1e-4)
    for stored, entered in (("cold.mass", "cold.net_mass_in"), ("stored_energy", "net_energy_in")):
        assert history[stored] - history[stored][0] == approx(
            history[entered], abs=1e-6 * np.ptp(history[stored])
        )


def test_the_shares_return_after_a_stop():
    history = phx.simulate(CASE, [0, 10, 100], inputs={"cold.mass_flow": lambda t: 0.2 * (t >= 10)})
    assert history.profile(100).channels.mass_flow == approx(history.profile(0).channels.mass_flow, rel=1e-4)
