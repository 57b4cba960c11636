"""A day with a standstill has the mean of only a part of the daily cycle."""

from functools import partial

import numpy as np
import pytest

import studies
from tools.synthetic_logs import UNIT, cycles, plant_log


@pytest.fixture(scope="module")
def log():
    load = partial(cycles, seasonal=0.0)
    return plant_log(UNIT, 24, np.zeros_like, load=load, minutes=60, stops=((10.5, 12),), noise=0.1)


def drawn(axes, name):
    values = np.concatenate([line.get_ydata() for line in axes.lines if line.get_label().startswith(name)])
    return values[np.isfinite(values)]


def test_the_line_of_the_flows_has_no_spike(log):
    """The hot flow is 6.8 kg/s ± 20 %. Its mean over the first half of the sine is higher by 20 % of 2/π."""
    flows = studies.monitor(log, UNIT).charts()["operation"].axes[0]
    assert drawn(flows, "hot") == pytest.approx(6.8, rel=0.01)
    assert len(drawn(flows, "hot")) >= 21
    (apart,) = (line for line in flows.lines if line.get_marker() == "o" and line.get_color() == "#c0392b")
    assert max(apart.get_ydata()) == pytest.approx(6.8 * (1 + 0.4 / np.pi), rel=0.02)


def test_the_line_of_the_assessed_duty_has_none_either(log):
    duties = studies.assess(log, case=UNIT).charts()["trend"].axes[0]
    line = drawn(duties, "mean over 1 day")
    assert line == pytest.approx(np.median(line), rel=0.01)
    assert drawn(duties, "interval cut short").max() > 1.05 * line.max()
