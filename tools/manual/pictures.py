"""Draw the guide's pictures from its own examples: ``python -m tools.manual.pictures [PAGE]...``."""

import contextlib
import io
import sys
import tempfile
from unittest import mock

from matplotlib.figure import Figure
from PIL import Image

import studies
from studies import charts
from studies._cli._output import Outputs
from tools.manual.examples import DOCS, run_page

#: In pixels: sharp in a column of text, and some tens of kilobytes.
WIDTH = 1100
DPI = 170
COLOURS = 128


def _lengths():
    return studies.sweep(studies.example("41W2"), {"plate.length": "0.2 m:4 m:77"})


def _cooling_water(table):
    figure = Figure(figsize=(6.4, 3), layout="constrained")
    axes = figure.subplots()
    axes.plot(table["cold.temperature"] - 273.15, table["cold.mass_flow"], "o-")
    axes.set(xlabel="Cooling water's temperature [°C]", ylabel="Its flow [kg/s]", ylim=(0, None))
    axes.grid(alpha=0.3)
    return figure


def _first(result):
    return next(iter(result.charts().values()))


#: Each page's picture, from the results of its commands and the names of its Python examples.
PICTURES = {
    "entropy": lambda results, names: charts.n_over_ntu(_lengths(), size="150 x 75 mm"),
    "rate": lambda results, names: charts.temperature_profile(results[0].rating),
    "state": lambda results, names: _cooling_water(names["table"]),
    "size": lambda results, names: _first(results[0]),
    "optimum": lambda results, names: _first(results[0]),
    "two-phases": lambda results, names: charts.temperature_duty(results[0].rating),
    "trust": lambda results, names: charts.n_over_ntu(_lengths(), bands=True, size="150 x 85 mm"),
    "identify": lambda results, names: results[0].charts()["load"],
    "calibrate": lambda results, names: results[1].charts(
        size="110 x 90 mm", panel="cold.outlet_temperature"
    )["parity"],
    "monitor": lambda results, names: results[0].charts()["trend"],
    "fouling": lambda results, names: names["life"].charts()["performance"],
    "transient": lambda results, names: charts.step_response(names["history"], "cold.outlet_temperature"),
    "plant": lambda results, names: names["balance"].charts()["entropy"],
    "paper": lambda results, names: names["figure"],
}


def draw(name):
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(Outputs, "deliver", autospec=True, side_effect=Outputs.deliver) as deliver,
    ):
        session = run_page(DOCS / "guide" / f"{name}.md", folder)
        with contextlib.chdir(folder):
            figure = PICTURES[name]([call.args[1] for call in deliver.call_args_list], session.names)
    for miss in session.misses:
        print(f"{name}: not printed: {miss}\n{session.printed[-1][-400:]}")
    figure.savefig(image := io.BytesIO(), format="png", dpi=min(DPI, WIDTH / figure.get_figwidth()))
    shrink(image, DOCS / "images" / f"{name}.png")


def shrink(source, target):
    """Save a picture with a small palette."""
    picture = Image.open(source).convert("RGB")
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        target, optimize=True
    )


if __name__ == "__main__":
    for page in sys.argv[1:] or PICTURES:
        draw(page)
