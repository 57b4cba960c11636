"""Closed pipes, other code pages, and an installation without the integrator."""

import io
import os
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest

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
