"""Closed pipes, other code pages, and an installation without the integrator."""

import io
import os
import sys
import tomllib
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import phx
import studies
from studies._cli import main

ROOT = Path(__file__).parents[2]


def status_of(*arguments):
    try:
        main(list(map(str, arguments)))
    except SystemExit as stop:
        return stop.code


@pytest.mark.usefixtures("unrendered")
def test_a_closed_pipe_loses_no_file(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with suppress(BrokenPipeError), os.fdopen(writing, "w", buffering=1, encoding="utf-8") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        monkeypatch.setattr(sys, "stderr", pipe)
        table = 'fouling={duration="6 months", cold={rate="5e-5 m^2*K/W/month", conductivity="1 W/mK"}}'
        status = status_of("fouling", "41W2", "--set", table, "--report", tmp_path / "life.html")
        monkeypatch.undo()
    assert status == 0
    assert (tmp_path / "life.html").stat().st_size


@pytest.mark.parametrize("encoding", ["cp932", "cp437", "cp1252"])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("fluid", "water", "-T", "20 C", "-p", "1 bar"), "998.2"), (("size", "--help"), "--duty")],
)
def test_output_in_any_code_page(encoding, arguments, words, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    assert status_of(*arguments) == 0
    assert words in stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(("name", "encoding"), [("性能表", "cp932"), ("功能", "cp950")])
def test_a_study_file_in_an_east_asian_code_page(name, encoding, tmp_path):
    """The second byte of some of their letters is a backslash."""
    file = tmp_path / "study.toml"
    file.write_bytes(f'name = "{name}"\ncase = "41W2"\n'.encode(encoding))
    with pytest.raises(phx.InputError, match=r"encoding.*UTF-8") as caught:
        studies.run_study(file)
    assert "path" not in str(caught.value).removeprefix(str(file))


def test_version(run):
    assert version("phx-toolkit") in run("--version")[1]


def test_arm_needs_no_integrator_and_a_transient_says_what_it_lacks(monkeypatch):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    marker = next(each.marker for each in map(Requirement, declared) if each.name == "scikit-sundae")
    machines = ("x86_64", "AMD64", "arm64", "aarch64", "ARM64")
    assert [marker.evaluate({"platform_machine": name}) for name in machines] == [True] * 3 + [False] * 2
    monkeypatch.setitem(sys.modules, "sksundae.cvode", None)
    with pytest.raises(ImportError, match=r"scikit-sundae.*ARM"):
        phx.simulate(studies.example("41W2"), [0, 1], inputs={"hot.mass_flow": 10})
