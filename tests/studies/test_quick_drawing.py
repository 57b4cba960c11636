"""The quick ways of drawing give the pictures that matplotlib's own give."""

import io
import pickle

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import gaussian_filter

from studies._output import style


def fill(figure):
    top, bottom = figure.axes
    top.plot([1, 40], [1e7, 3e7], color=style.RED)
    top.set(ylabel=r"Duty $\dot{Q}$", title="Above")
    bottom.plot([1, 40], [0.02, 30], color=style.BLUE)
    bottom.set(xlabel="Length", ylabel="Two\nlines", yscale="log")
    bottom.text(20, 0.1, "pale", color=style.RED, alpha=0.5, rotation=270)
    figure.align_ylabels()
    return figure


def ours():
    return fill(style.new_figure(2, size=(4, 4), sharex=True)[0])


def plain():
    figure = Figure((4, 4), layout="constrained")
    for axes in figure.subplots(2, sharex=True):
        axes.grid(color="#e3e3e3", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return fill(figure)


def pixels(figure):
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=150)
    return np.asarray(Image.open(file), int)


def assert_alike(found, expected):
    """Blurred, they differ less than an edge from black to white does from itself, one pixel further on."""
    blur = 1.5
    difference = gaussian_filter((found - expected).astype(float), (blur, blur, 0))
    assert np.abs(difference).max() < 255 / (blur * np.sqrt(2 * np.pi))


CHANGES = {
    "grid": lambda axes: axes.grid(color="black", linewidth=1),
    "all ticks": lambda axes: axes.tick_params(direction="in", labelsize=14, labelrotation=90, right=True),
    "one tick": lambda axes: axes.get_xticklabels()[2].set_color("red"),
    "minor ticks": lambda axes: axes.minorticks_on(),
    "other side": lambda axes: axes.yaxis.tick_right(),
    "twin": lambda axes: axes.twinx().set_ylabel("Twin"),
    "label": lambda axes: axes.xaxis.set_label_coords(0.9, -0.2),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_chart_that_its_user_changes_looks_as_matplotlib_draws_it(change):
    figures = ours(), plain()
    for figure in figures:
        change(figure.axes[1])
    assert_alike(*map(pixels, figures))


def test_our_png_is_matplotlibs():
    image = Image.open(io.BytesIO(style.render(ours(), "png")))
    assert image.info["dpi"] == pytest.approx((150, 150), abs=0.02)
    assert_alike(np.asarray(image, int), pixels(plain()))


def test_what_is_remembered_follows_the_users_settings():
    style.render(ours(), "png")
    with matplotlib.rc_context({"font.sans-serif": ["DejaVu Serif"], "xtick.major.size": 9}):
        assert_alike(np.asarray(Image.open(io.BytesIO(style.render(ours(), "png"))), int), pixels(plain()))


def test_a_saved_chart_can_be_changed_and_pickled():
    figures = ours(), plain()
    style.render(figures[0], "png")
    for figure in figures:
        figure.axes[1].set_ylabel("Now\nthree\nlines")
        figure.axes[1].locator_params(axis="x", nbins=2)
    assert_alike(pixels(pickle.loads(pickle.dumps(figures[0]))), pixels(figures[1]))
