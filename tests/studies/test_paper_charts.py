"""Charts at a journal's column width, and single panels. `tools.chart_gallery` draws all kinds."""

import inspect
import re
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.lines import Line2D
from PIL import Image

import phx
import studies
from studies import charts
from tools import chart_gallery
from tools.chart_gallery import CASE, flaws

MM = 1 / 25.4


@pytest.fixture(scope="module")
def rating():
    return phx.rate(CASE)


@pytest.fixture(scope="module")
def lengths():
    return studies.sweep(CASE, {"plate.length": "0.25x:4x:8"})


def legend_texts(figure):
    return {text.get_text() for legend in figure.legends for text in legend.texts}


def grey_look(line):
    """All that tells a line from another without its colour."""
    dashes = line._unscaled_dash_pattern[1] if line.get_linestyle() != "None" else "none"
    return str(
        (dashes, line.get_linewidth(), line.get_marker(), line.get_markerfacecolor() in ("white", "none"))
    )


@pytest.mark.parametrize("group", ["ratings", "sweeps", "fluids", "histories"])
def test_every_public_chart_is_legible_in_a_column(group):
    for name, figure in getattr(chart_gallery, group)(size="85 mm").items():
        assert list(flaws(figure)) == [], name
        assert figure.get_figwidth() == pytest.approx(85 * MM)
        assert figure.get_figheight() < 232 * MM, name
        lines = [own for legend in figure.legends for own in legend.legend_handles if isinstance(own, Line2D)]
        assert len(set(map(grey_look, lines))) == len(lines), name


def test_the_check_notices_a_chart_that_is_only_shrunk(rating):
    figure = charts.temperature_profile(rating)
    figure.set_size_inches(70 * MM, 50 * MM)
    figure.axes[0].text(0.5, 0.5, "one", transform=figure.transFigure, fontsize=5)
    figure.axes[0].text(0.5, 0.5, "two", transform=figure.transFigure)
    found = "\n".join(flaws(figure))
    assert "is cut off" in found and "'one' has 5.0 pt" in found and "'one' covers 'two'" in found


def test_every_public_chart_takes_a_size_and_a_panel():
    for name in set(charts.__all__) - {"save"}:
        assert {"size", "panel"} <= set(inspect.signature(getattr(charts, name)).parameters), name


def test_the_files_have_the_size_and_keep_text_as_text(rating, tmp_path):
    figure = charts.temperature_duty(rating, size="8.5 x 6 cm")
    with matplotlib.rc_context({"savefig.bbox": "tight"}):
        png, svg, _ = charts.save(figure, tmp_path / "chart")
        figure.savefig(pdf := tmp_path / "own.pdf")
    with Image.open(png) as image:
        assert image.size == (round(600 * 85 * MM), round(600 * 60 * MM))
        assert image.info["dpi"] == pytest.approx((600, 600), abs=0.02)
    points = pytest.approx([72 * 85 * MM, 72 * 60 * MM], abs=1e-3)
    drawing = ElementTree.parse(svg).getroot()
    assert [float(drawing.get(side).removesuffix("pt")) for side in ("width", "height")] == points
    assert "41W2 preheater" in [text.text for text in drawing.findall(".//{*}text")]
    content = pdf.read_bytes()
    assert list(map(float, re.search(rb"MediaBox \[ 0 0 (\S+) (\S+) ]", content).groups())) == points
    assert b"/FontFile2" in content and b"/Type3" not in content


@pytest.mark.parametrize("size", [("3.5 in", "2.5 in"), "252×180 pt", (0.0889, 0.0635)])
def test_a_size_in_any_unit(rating, size):
    assert charts.entropy_sources(rating, size=size).get_size_inches() == pytest.approx([3.5, 2.5])


@pytest.mark.parametrize(
    ("size", "words"),
    [
        ("85", "no unit"),
        ("85 kg", "length"),
        ((7, 4), "30 mm to 1.2 m"),
        ("-85 mm", "30 mm to 1.2 m"),
        ("1 x 2 x 3 cm", "85 x 60 mm"),
        ("", "size"),
    ],
)
def test_a_wrong_size_is_refused(rating, size, words):
    with pytest.raises(phx.InputError, match=words) as error:
        charts.entropy_sources(rating, size=size)
    assert str(error.value).startswith("size: ")


def test_a_size_without_room_is_refused_or_warned_of(lengths, rating):
    with pytest.raises(phx.InputError, match=r"size: 85 × 40 mm is too small .* choose one panel"):
        charts.performance(lengths, size="85 x 40 mm")
    with pytest.warns(UserWarning, match="too small .* covers"):
        charts.entropy_sources(rating, size="85 x 30 mm")


def test_a_panel_has_its_own_curve_and_the_labels_that_it_shared(lengths):
    figure = charts.criteria(lengths, size="85 x 60 mm", panel="entropy.efficiency/ntu")
    (axes,) = figure.axes
    assert axes.lines[0].get_xydata() == pytest.approx(lengths[["ntu", "entropy.efficiency"]].to_numpy())
    assert "NTU" in axes.get_xlabel() and "eta" in axes.get_ylabel()
    assert axes.get_xticklabels() and axes.get_yticklabels()
    assert list(flaws(figure)) == []


def test_a_panel_keeps_its_own_legend_and_colour_bar(lengths, rating):
    assert legend_texts(charts.performance(lengths, panel="duty")) == {"design point"}
    figure = charts.temperature_map(rating, panel="cold")
    assert [axes.get_label() for axes in figure.axes] == ["cold", "<colorbar>"]


def test_a_wrong_panel_lists_the_right_ones(rating):
    with pytest.raises(phx.InputError, match=r"panel: there is no panel 'warm'. The panels are hot, cold$"):
        charts.temperature_entropy(rating, panel="warm")


def test_a_result_fits_its_charts_and_writes_a_panel_beside_them(tmp_path, pages_only):
    growth = {"hot.rate": "2e-5 m^2*K/W/month", "hot.conductivity": 1}
    life = studies.fouling(CASE, settings=growth | {"duration": "1 year", "interval": "6 months"})
    for figure in life.charts(size="85 mm").values():
        assert list(flaws(figure)) == [] and figure.get_figwidth() == pytest.approx(85 * MM)
    with pytest.raises(phx.InputError, match=r"in entropy: entropy\.n_w, exergy\.loss"):
        life.save(tmp_path / "none", panel="n_w")
    files = life.save(tmp_path, panel="duty")
    assert set(files) == set(tmp_path.iterdir())
    assert {file.stem for file in files} == {"fouling_performance-panel-duty"}
    with pytest.raises(phx.InputError, match="exists already"):
        life.save(tmp_path, panel="duty")


def test_the_commands_take_a_size_and_a_panel(run, tmp_path):
    sweep = ("sweep", "41W2", "--out", tmp_path, "--no-charts", "--overwrite", "--vary")
    assert run(*sweep, "plate.length=1 m:2 m:4")[0] == 0
    status, _, errors = run("plot", tmp_path, "--panel", "dut")
    assert status == 2 and "--panel" in errors and "in performance: duty, ka" in errors
    assert run("plot", tmp_path, "--panel", "duty", "--size", "85 x 60 mm", "--format", "png")[0] == 0
    (file,) = tmp_path.glob("*.png")
    with Image.open(file) as image:
        assert (file.name, image.width) == ("performance-panel-duty.png", 2008)
    assert run(*sweep, "plate.length=1 m:3 m:4")[0] == 0
    assert not file.exists()

    status, _, errors = run("rate", "41W2", "--size", "85 mm")
    assert status == 2 and "--size" in errors and "--out" in errors
    assert run("rate", "41W2", "--out", tmp_path, "--size", "85 mm", "--panel", "entropy_sources")[0] == 0
    with Image.open(tmp_path / "rating_entropy_sources-panel-entropy_sources.png") as image:
        assert image.width == 2008
