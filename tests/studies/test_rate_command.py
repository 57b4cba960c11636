import io
import json
import re
import subprocess
import sys

import pandas as pd
import pytest

import phx
import studies
from studies._output.table import Table
from studies._output.terminal import print_table
from studies._rating.datasheet import datasheet_text

EXAMPLES = ["41W2", "11W1", "orc-evaporator", "heat-pump-condenser", "co2-gas-cooler"]
AWKWARD = "<script>alert(1)</script> $x^$ [bold]=1+1"


def numbers(sheet, row):
    line = next(line for line in sheet.splitlines() if line.startswith(row))
    return [float(word) for word in line.split() if re.fullmatch(r"-?[\d.]+", word)]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_datasheet_fits_a_terminal_of_any_encoding(name):
    rating = phx.rate(studies.example(name))
    assert len(datasheet_text(rating).splitlines()) <= 45
    for system in ("si", "us"):
        for encoding in ("utf-8", "cp1252", "cp437", "ascii"):
            sheet = datasheet_text(rating, system, encoding=encoding)
            assert b"?" not in sheet.encode(encoding)
            assert max(map(len, sheet.splitlines())) <= 80


def test_the_datasheet_in_both_systems_of_units(run):
    """Against an independent counterflow calculation with CoolProp: 458.8 kW within 0.1 %."""
    status, metric, _ = run("rate", "41W2")
    assert status == 0
    assert numbers(metric, "Duty Q")[0] == pytest.approx(458.8, rel=1e-3)
    assert numbers(metric, "Inlet temperature") == [73, 26]
    _, us, _ = run("rate", "41W2", "--units", "US")
    assert numbers(us, "Duty Q")[0] == pytest.approx(458.8 * 3412.14, rel=1e-3)
    assert numbers(us, "Inlet temperature") == [163.4, 78.8]


def test_only_what_applies_is_shown(run):
    _, plain, _ = run("rate", "11W1")
    assert not re.search("zones|superheat|subcooling|quality|[Pp]ort|ouling", plain)
    assert "Note" not in run("rate", "41W2")[1]
    _, full, warnings = run("rate", "orc-evaporator", "--set", "plate.port_diameter=80 mm")
    for word in ("Cold zones", "Two-phase", "superheat", "Port velocity", "Cold ports", "Note"):
        assert word in full
    assert "Hot zones" not in full
    assert "Reynolds" in warnings
    assert "valid range" not in full


def test_json_is_the_rating_in_si(run):
    status, text, _ = run("rate", "41W2", "--json", "--units", "us", "--set", "plate.length=2 m")
    rating = phx.rate(studies.example("41W2").replace({"plate.length": 2.0}))
    assert status == 0
    assert json.loads(text) == {"format": 1, **rating.to_dict()}


def test_a_plain_rating_imports_nothing_slow(run):
    assert run("rate", "41W2", "--compare")[0] == 0  # Now every kernel is in the cache.
    script = "import sys\nfrom studies._cli import main\n"
    script += "try: main(['rate', '41W2', '--compare'])\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    slow = {"pandas", "matplotlib", "CoolProp", "jinja2", "pint", "scipy.optimize", "scipy.interpolate"}
    slow |= {"scipy.linalg", "numba.np.arraymath"}  # These come with Numba's compiler.
    assert "Duty" in done.stdout
    assert not slow & set(done.stdout.split())


def test_exit_statuses(run, tmp_path):
    assert run("rate", "41W2", "--set", "plate.lenght=2 m")[0] == 2
    assert run("rate", "41W2", "--units", "imperial")[0] == 2
    status, output, _ = run("rate", "41W2", "--set", "hot.friction_multiplier=1e4")
    assert (status, output) == (3, "")
    case = tmp_path / "case.toml"
    case.write_text(text := studies.example("41W2").to_toml())
    status, output, message = run("rate", case, "--report", case)
    assert (status, output, case.read_text()) == (2, "", text)
    assert message.startswith("--report")
    status, _, message = run("rate", case, "--report", case / "report.html")
    assert status == 2
    assert "cannot be written" in message


def test_the_folder_is_not_overwritten_unasked(run, tmp_path, unrendered):
    (tmp_path / "notes.txt").write_text("mine")
    assert run("rate", "co2-gas-cooler", "--compare", "--out", tmp_path)[0] == 0
    assert {path.suffix for path in tmp_path.glob("rating_temperature_map.*")} == {".png", ".svg", ".pdf"}
    assert (pd.read_csv(tmp_path / "rating_comparison.csv")["status"] == "ok").all()
    before = (tmp_path / "rating_profile.csv").read_bytes()
    status, _, message = run("rate", "41W2", "--out", tmp_path)
    assert (status, (tmp_path / "rating_profile.csv").read_bytes()) == (2, before)
    assert "--overwrite" in message

    assert run("rate", "41W2", "--out", tmp_path, "--overwrite")[0] == 0
    assert not [*tmp_path.glob("rating_temperature_map.*"), *tmp_path.glob("rating_comparison.*")]
    assert (tmp_path / "notes.txt").read_text() == "mine"
    for profile in (
        pd.read_csv(tmp_path / "rating_profile.csv"),
        pd.read_excel(tmp_path / "rating_profile.xlsx"),
    ):
        assert (profile["heat_flux"] * profile["area"]).sum() == pytest.approx(458.8e3, rel=1e-3)


def test_a_name_stays_text_on_the_terminal(run):
    _, sheet, _ = run("rate", "41W2", "--set", f"name={AWKWARD}\x1b[2J\rend")
    assert sheet.splitlines()[0] == f"{AWKWARD} [2J end"


def test_a_table_wraps_text_and_keeps_numbers_whole():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    rows = [["[bold]a[/]", 1234567.0, "reason " * 40], ["b", None, "ok"]]
    print_table(Table(["Name", "Δp [kPa]", "Status"], rows), file=stream)
    stream.seek(0)
    text = stream.read()
    assert "[bold]a[/]  1234567  reason" in text
    assert text.count("reason") == 40
    assert "dp" in text
    assert max(map(len, text.splitlines())) <= 120


def test_wide_letters_keep_columns_aligned(capsys):
    print_table(Table([], [["熱交", 1], ["abcd", 2]]))
    assert capsys.readouterr().out == "熱交  1\nabcd  2\n"


def test_a_table_without_rows_is_its_header(capsys):
    print_table(Table(["Name"], []))
    assert capsys.readouterr().out == "Name\n────\n"


def test_only_numbers_are_set_flush_right():
    numbers = [
        "12",
        "-1.5e-07",
        "<0.1",
        "25.78 kPa",
        "1.1 %",
        "64.92 °C",
        "30 to 60",
        "2.5 W/(m² K)",
        "4452 mm †",
    ]
    texts = ["41W2 length", "11W1", "2-phase friction", "3 plates are enough", "2024-03-14 08:00"]
    assert Table([], [numbers + texts]).numeric == [True] * len(numbers) + [False] * len(texts)
