"""Nothing is lost: saving, resuming, refusing and reading back."""

import errno
import json
import random
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import media
import phx
import studies
from studies._sweep import chunks, folder
from studies._sweep.table import read_folder

LENGTHS = {"plate.length": "-0.1 m:4 m:42"}
FORMAT_1 = Path(__file__).parent / "data" / "format-1"

pytestmark = pytest.mark.usefixtures("small_chunks")


def interrupt(case, out, monkeypatch, *, after=3, error=KeyboardInterrupt, **options):
    append, calls = folder.Folder.append, iter(range(after, -1, -1))

    def counted(self, lines):
        if not next(calls):
            raise error
        append(self, lines)

    with monkeypatch.context() as patch, pytest.raises(error):
        patch.setattr(folder.Folder, "append", counted)
        studies.sweep(case, LENGTHS, out=out, **options)


@pytest.fixture
def rated(monkeypatch):
    """The lengths that are rated from now on."""
    lengths, rate_many = [], chunks.rate_points

    def recorded(case, changes, anchors):
        lengths.extend(changes.get("plate.length", ()))
        return rate_many(case, changes, anchors)

    monkeypatch.setattr(chunks, "rate_points", recorded)
    return lengths


def test_a_saved_table_reads_back_exactly(case, tmp_path):
    vary = {
        "name": ["=1+1", 'a "b", c; ü', "NA", "007"],
        "model.gravity": [False],
        "model.cells": [12],
        "plate.port_diameter": [None, "100 mm"],
        "plate.width": [0.1 + 0.05, -1],
    }
    table = studies.sweep(case, vary)
    assert table["warnings"].str.contains("\n").any()
    assert_frame_equal(studies.sweep(case, vary, out=tmp_path), table, check_exact=True)
    lines = (tmp_path / "results.csv").read_text(encoding="utf-8").splitlines()
    assert len(lines) == 1 + len(table)
    assert lines[1].startswith("'=1+1,")
    few = studies.load_results(tmp_path / "results.csv", columns=["ntu"])
    assert list(few.columns) == [*vary, "status", "ntu"]
    saved = json.loads((tmp_path / "sweep.json").read_text(encoding="utf-8"))
    assert (saved["format"], saved["case"], saved["failed"]) == (1, case.to_toml(), 8)
    assert "phx" in saved["versions"]


def test_an_interrupted_sweep_resumes(case, tmp_path, monkeypatch, rated):
    interrupt(case, tmp_path, monkeypatch)
    assert not (tmp_path / "results.csv").exists()
    with pytest.warns(UserWarning, match="only 30 of the sweep's 42 points"):
        assert len(studies.load_results(tmp_path)) == 30
    rated.clear()
    resumed = studies.sweep(case, LENGTHS, out=tmp_path)
    assert len(rated) == 12
    studies.sweep(case, LENGTHS, out=tmp_path)
    assert len(rated) == 12
    assert_frame_equal(resumed, studies.sweep(case, LENGTHS), check_exact=True)


def test_a_run_that_overwrites_resumes_too(case, tmp_path, monkeypatch, rated):
    studies.sweep(case, {"plate.width": [1]}, out=tmp_path)
    interrupt(case, tmp_path, monkeypatch, overwrite=True)
    rated.clear()
    assert len(studies.sweep(case, LENGTHS, out=tmp_path, overwrite=True)) == 42
    assert len(rated) == 12


def test_files_cut_or_spoilt_anywhere_give_the_undisturbed_table(case, tmp_path, monkeypatch):
    studies.sweep(case, LENGTHS, out=tmp_path / "whole")
    interrupt(case, tmp_path / "begun", monkeypatch, after=4)
    chance = random.Random(1)
    for trial in range(8):
        out = shutil.copytree(tmp_path / "begun", tmp_path / str(trial))
        file = out / (folder.PARTIAL, folder.JOURNAL)[trial % 2]
        content = file.read_bytes()
        cut = chance.randrange(len(content))
        file.write_bytes(content[:cut] + (b"\0" * (len(content) - cut) if trial > 3 else b""))
        studies.sweep(case, LENGTHS, out=out)
        assert (out / "results.csv").read_bytes() == (tmp_path / "whole" / "results.csv").read_bytes()


def test_a_killed_command_resumes_to_the_undisturbed_table(tmp_path, run, monkeypatch):
    monkeypatch.undo()
    arguments = ["sweep", "41W2", "--vary", "plate.length=0.2 m:2 m:9000", "--no-charts", "--out"]
    journal, chance = tmp_path / "killed" / folder.JOURNAL, random.Random(2)
    command = [sys.executable, "-c", "from studies._cli import main; main()", *arguments, journal.parent]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size):
            time.sleep(0.005)
        time.sleep(chance.uniform(0, 0.05))
        process.kill()
    status, _, errors = run(*arguments, journal.parent)
    assert (status, "were saved already" in errors) == (0, True)
    assert run(*arguments, tmp_path / "whole")[0] == 0
    assert (journal.parent / "results.csv").read_bytes() == (tmp_path / "whole" / "results.csv").read_bytes()


@pytest.mark.parametrize("finished", [True, False])
def test_a_changed_sweep_never_resumes(case, tmp_path, monkeypatch, finished):
    studies.sweep(case, LENGTHS, out=tmp_path) if finished else interrupt(case, tmp_path, monkeypatch)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    changed = case.replace({"hot.mass_flow": 13.3000001})
    with pytest.raises(phx.InputError, match=r"another case.*--overwrite"):
        studies.sweep(changed, LENGTHS, out=tmp_path)
    with pytest.raises(phx.InputError, match="other keys or values"):
        studies.sweep(case, {"plate.length": "-0.1 m:4.1 m:42"}, out=tmp_path)
    with monkeypatch.context() as patch, pytest.raises(phx.InputError, match="another version"):
        patch.setattr(folder, "versions", lambda: {"phx": "99"})
        studies.sweep(case, LENGTHS, out=tmp_path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    replaced = studies.sweep(changed, LENGTHS, out=tmp_path, overwrite=True)
    assert_frame_equal(replaced, studies.sweep(changed, LENGTHS), check_exact=True)


def test_a_strangers_table_is_left_alone(case, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(phx.InputError, match=r"already holds results\.csv"):
        studies.sweep(case, LENGTHS, out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_two_runs_never_share_a_folder(case, tmp_path):
    with folder.locked(tmp_path), pytest.raises(phx.InputError, match="another run is writing"):
        studies.sweep(case, LENGTHS, out=tmp_path)


def test_a_full_disk_is_named_and_loses_nothing(case, tmp_path, monkeypatch):
    open_path = Path.open

    def full(path, mode="r", *arguments, **options):
        if path.name == folder.JOURNAL and mode == "ab" and path.exists() and path.stat().st_size:
            raise OSError(errno.ENOSPC, "")
        return open_path(path, mode, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(phx.InputError, match="the disk is full"):
        patch.setattr(Path, "open", full)
        studies.sweep(case, LENGTHS, out=tmp_path)
    assert_frame_equal(
        studies.sweep(case, LENGTHS, out=tmp_path), studies.sweep(case, LENGTHS), check_exact=True
    )


def test_a_file_in_the_folders_place_is_named(case, tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(phx.InputError, match="a file stands where a folder is needed"):
        studies.sweep(case, LENGTHS, out=tmp_path / "out")


def test_a_large_grid_is_read_evenly_thinned(case, tmp_path):
    table = studies.sweep(case, {"plate.length": "1 m:2 m:21", "plate.width": [0.4, 0.5]}, out=tmp_path)
    thinned = read_folder(tmp_path, most=12)
    assert thinned["plate.length"].unique() == pytest.approx([1, 1.2, 1.4, 1.6, 1.8, 2])
    assert set(thinned["duty"]) < set(table["duty"])


def test_format_1_keeps_opening(tmp_path, run, undrawn):
    table = studies.load_results(FORMAT_1)
    assert table["plate.length"].tolist() == [-1, 0.5, 1.113, 1.7, 2.3, 2.9, 3.5]
    assert table["status"][0] == "plate.length: must be above 0 m; got -1 m"
    assert table["duty"][2] == pytest.approx(458.8e3, rel=1e-3)
    status, text, _ = run("plot", shutil.copytree(FORMAT_1, tmp_path / "copy"))
    assert (status, "Optimum of N_W" in text, len(undrawn)) == (0, True, 3)


def test_an_unfinished_sweep_of_format_1_is_resumed_with_its_own_columns(tmp_path, monkeypatch):
    monkeypatch.undo()
    out, old = shutil.copytree(FORMAT_1, tmp_path / "copy"), studies.load_results(FORMAT_1)
    (out / "results.csv").rename(out / "results.partial.csv")
    case = phx.Case.from_dict(tomllib.loads(old.attrs["sweep"]["case"]))
    table = studies.sweep(case, {"plate.length": old["plate.length"].to_numpy()}, out=out)
    assert list(table) == list(old)
    assert table["duty"].tolist() == pytest.approx(old["duty"].tolist(), rel=1e-6, nan_ok=True)


def test_a_table_that_a_spreadsheet_saved_again_is_read(tmp_path):
    out = shutil.copytree(FORMAT_1, tmp_path / "copy")
    table = studies.load_results(out)
    table.to_csv(out / "results.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    assert_frame_equal(studies.load_results(out), table)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 2}', "format 2 is newer"),
        ('{"format": 1}', "damaged"),
        ("[", "damaged"),
        (None, "no sweep"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    if content:
        (tmp_path / "sweep.json").write_text(content)
    with pytest.raises(phx.InputError, match=message):
        studies.load_results(tmp_path)


def test_a_changed_data_sheet_never_resumes(case, tmp_path):
    sheet = tmp_path / "oil.csv"
    text = "T [degC],density [kg/m^3],heat capacity [J/(kg*K)],viscosity [Pa*s],conductivity [W/(m*K)]\n"
    text += "".join(f"{t},{900 - t / 2},{1900 + 3 * t},{0.02 - t / 1e4},0.13\n" for t in range(0, 101, 20))
    sheet.write_text(text)
    oil = case.replace({"cold.fluid": {"name": "oil", "table": str(sheet)}})
    vary = {"cold.fluid.table": [str(sheet)]}
    assert studies.sweep(oil, vary, out=tmp_path / "out")["status"][0] == "ok"
    studies.sweep(oil, vary, out=tmp_path / "out")
    sheet.write_text(text.replace("0.13", "0.14"))
    with pytest.raises(phx.InputError, match="other keys or values"):
        studies.sweep(oil, vary, out=tmp_path / "out")


def test_a_changed_fluid_file_never_resumes(case, tmp_path):
    own = tmp_path / "own.json"
    record = dict(media.fluid("n-butane").record)
    own.write_text(json.dumps(record))
    vary = {"cold.fluid": [str(own)]}
    assert studies.sweep(case, vary, out=tmp_path / "out")["status"][0] == "ok"
    studies.sweep(case, vary, out=tmp_path / "out")
    own.write_text(json.dumps(record | {"molar_mass": 0.06}))
    with pytest.raises(phx.InputError, match="other keys or values"):
        studies.sweep(case, vary, out=tmp_path / "out")
