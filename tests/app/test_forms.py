"""The app's forms stand for case files: nothing is lost in them, and they reach no other file."""

import asyncio
import json
import shlex
import time
import tomllib
from pathlib import Path

import pytest

import media
import phx
import studies
from phx._shared.record import Subtable, TableList
from studies._app import commands, forms
from studies._app.desk import Desk
from studies._app.fields import fields_of, file_text, frozen, read_case, rewritten, trusted_fields
from studies._app.jobs import Job
from studies._app.requests import Entry, Request
from studies._app.work import exploring, sizing, unit
from studies._base.examples import example_path, example_paths
from studies._cli._options import read_case as read_arguments

SHEET = "temperature [degC],density [kg/m3],heat_capacity [J/kgK],viscosity [cP],conductivity [W/mK]\n"
SHEET += "20,900,2000,9,0.14\n50,880,2100,5,0.135\n90,860,2200,3,0.13\n"
RICH = """
name = "two\\nlines { and \\"quotes\\""
tolerances = { "hot.mass_flow" = "2 %" }
[columns]
"hot.inlet_temperature" = "TI-101 [degC]"
[fouling]
duration = "100 days"
cold = { conductivity = "2 W/mK", rate = "1e-11 m^2*K/(W*s)" }
[model]
gravity = true
[[hot.layers]]
name = "{scale}"
thickness = "0.1 mm"
conductivity = "2 W/mK"
[[hot.layers]]
thickness = "0.2 mm"
conductivity = "1 W/mK"
[cold.single_phase]
name = "martin"
c_q = 0.13
"""


def fields(name="41W2", /, **changes):
    return trusted_fields(example_path(name)) | changes


def request(name="41W2", options=None, settings=None):
    own = frozen(fields(name))
    return Request(Entry(own, name, own), "si", frozen(options or {}), frozen(settings or {}))


def gathered(reports):
    return {name: part for report in reports if isinstance(report, dict) for name, part in report.items()}


@pytest.mark.parametrize("name", [name for name in example_paths() if "glide" not in name])
def test_an_example_comes_back_from_its_fields(name, tmp_path):
    (file := tmp_path / "case.toml").write_text(file_text(fields(name)), encoding="utf-8")
    assert read_case(fields(name)) == phx.load_case(file) == studies.example(name)


def test_tables_lists_and_texts_of_several_lines_come_back_from_their_fields():
    tables = tomllib.loads(example_path("41W2").read_text(encoding="utf-8"))
    for key, value in tomllib.loads(RICH).items():
        tables[key] = tables[key] | value if key in ("hot", "cold") else value
    tables["hot"]["fluid"] = {"name": "oil", "table": SHEET}
    own = fields_of(tables)
    assert not any("\n" in text for text in own.values())
    assert tomllib.loads(file_text(own)) == tables
    assert read_case(own) == phx.Case.from_dict(tables)


def test_every_declared_key_has_one_field():
    def keys(record, prefix=""):
        for name, key in record.model_fields.items():
            if isinstance(key.kind, Subtable) and name not in ("fouling", "transient"):
                yield from keys(key.kind.record, f"{prefix}{name}.")
            elif isinstance(key.kind, TableList):
                yield from keys(key.kind.record, f"{prefix}{name}.0.")
            elif name != "format":
                yield prefix + name

    shown = [field.key for group in forms.CASE for row in group.rows for field in row.fields]
    assert sorted(key for key in shown if ".fluid." not in key) == sorted(keys(phx.Case))


@pytest.mark.parametrize(
    "key, text",
    [
        ("hot.fluid", "FILE.json"),
        ("hot.fluid", " FILE.JSON "),
        ("hot.fluid", '"FILE\\u002ejson"'),
        ("hot.fluid", '{ name = "FILE.json" }'),
        ("hot.fluid", '{ equation = "FILE.json" }'),
        ("hot.fluid", '{ table = "FILE.csv" }'),
        ("hot.fluid", '{ " Table" = "FILE.csv" }'),
        ("hot.fluid", '{ mass_fractions = { "FILE.json" = 0.5, propane = 0.5 } }'),
        ("hot.fluid.table", "FILE.csv"),
        ("hot.fluid[table]", "FILE.csv"),
        ("cold", '{ "fluid.table" = "FILE.csv" }'),
    ],
)
def test_no_key_of_a_case_or_a_sheet_may_name_a_file(key, text, tmp_path):
    given = {key: text.replace("FILE", str(tmp_path / "own"))}
    with pytest.raises(phx.InputError, match="names a file"):
        read_case(given)
    with pytest.raises(phx.InputError, match="names a file"):
        unit.identification_of(Request(Entry(frozen(given))))


def test_no_other_field_opens_the_file_that_it_is_given(tmp_path, monkeypatch):
    opened, usual = [], Path.open
    monkeypatch.setattr(
        Path, "open", lambda path, *more, **named: opened.append(path) or usual(path, *more, **named)
    )
    files = [tmp_path / f"own.{ending}" for ending in ("csv", "json")]
    for file in files:
        file.write_text(SHEET)
    keys = [key for key in forms.keys_of(forms.CASE) if not key.startswith("cold.")]
    base, opened[:] = fields(), []
    for key in (*keys, "transient.series", "transient.series.file", "hot.fluid.viscosity.reference"):
        for file in files:
            try:
                read_case(base | {key: str(file)})
            except phx.InputError as error:
                assert "heat_capacity [J" not in str(error)
    with pytest.raises(phx.InputError) as refused:
        sizing.result_of(request("substation", {"plates": str(files[0])}))
    assert refused.value.keys == ("plates",)
    assert not set(files) & set(opened)
    # The command line does read it, and that is seen here.
    studies.example("41W2").replace({"hot.fluid": {"table": str(files[0])}})
    assert files[0] in opened


def test_a_case_that_is_named_at_the_start_brings_its_files_along(tmp_path):
    (tmp_path / "oil.csv").write_text(SHEET)
    (tmp_path / "own.json").write_text(json.dumps(media.fluid("n-butane").record))
    given = fields(**{"hot.fluid": '{ table = "oil.csv" }', "cold.fluid": "own.json"})
    given |= {"model.overall_coefficient": "800 W/m2K", "cold.friction_multiplier": "0"}
    (file := tmp_path / "case.toml").write_text(file_text(given), encoding="utf-8")
    assert read_case(trusted_fields(file)) == phx.load_case(file)


@pytest.mark.parametrize(
    "changes, by_settings",
    [
        ({"name": 'it\'s $(a) `b`; "c"', "plate.length": "2 m"}, True),
        ({"hot.mass_flow": "", "hot.volume_flow": "200 gpm"}, True),
        # On the command line, these would lose their quotes.
        ({"name": "'quoted'"}, False),
    ],
)
def test_the_command_gives_the_forms_case(changes, by_settings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = {key: text for key, text in fields(**changes).items() if text}
    words, download = commands.case_words(Entry(frozen(own), "41W2", frozen(fields())), read_case(own))
    assert bool(download) != by_settings
    if download:
        Path(download).write_text(file_text(own), encoding="utf-8")
    _, case, *settings = shlex.split(commands.command(words, "si").text)
    assert read_arguments(case, settings[1::2]) == read_case(own)


def test_a_changed_case_keeps_the_texts_of_its_other_fields():
    own = fields("propane-evaporator", duty="27300 Btu/h")
    for changes in (
        {"plate": "B50S-soft"},
        {"plate.length": "0.5 m"},
        {"hot.channels": 9, "cold.channels": 9},
    ):
        changed = read_case(own).replace(changes)
        new = rewritten(own, read_case(own), changed)
        assert (read_case(new), new["duty"]) == (changed, "27300 Btu/h")


@pytest.mark.parametrize(
    "key", ["plate_count", "aspect_ratio", "capacity_ratio", "hot.temperature", "hot.fouling_resistance"]
)
def test_a_sliders_point_is_the_rating_of_the_case_that_it_stands_for(key):
    shown = gathered(exploring.explore(request(options={"parameter": key})))
    slider = shown["sliders"][0]
    moved = request(options={"parameter": key}, settings={key: slider.stops[-1], "plate.width": "0.4 m"})
    shown = gathered(exploring.explore(moved))
    rating = phx.rate(read_case(dict(gathered(exploring.adopt(moved))["fields"])))
    assert shown["now"].figures["duty"] == pytest.approx(rating.duty, rel=1e-5)
    assert shown["now"].figures["entropy.n_w"] == pytest.approx(
        shown["curve"].columns["entropy.n_w"][-1], rel=1e-4
    )
    assert shown["now"].figures["duty"] != shown["design"].figures["duty"]


def test_a_job_skips_the_requests_that_were_overtaken_and_drops_one_that_takes_long():
    begun = []

    class Worker:
        async def run(self, task, request):
            begun.append(request)
            await asyncio.sleep(3600 if request == "slow" else 0)
            yield {"answer": request}

    async def answers(patience, first):
        job = Job(Worker(), None, lambda: None, patience=patience)
        job.ask(first)
        while first not in begun:
            await asyncio.sleep(0)
        job.ask("overtaken")
        job.ask("last")
        deadline = time.monotonic() + 60
        while job.busy and time.monotonic() < deadline:
            await asyncio.sleep(0)
        return job.parts

    assert asyncio.run(answers(3600, "quick")) == asyncio.run(answers(0, "slow")) == {"answer": "last"}
    assert begun == ["quick", "last", "slow", "last"]


def test_the_desk_holds_the_limit_of_a_case_file_and_keeps_an_upload_in_its_folder(tmp_path):
    (folder := tmp_path / "desk").mkdir()
    (file := tmp_path / "0.toml").write_text("#" * 1_000_001)
    desk = Desk(folder)
    desk.upload("case", "../../large.toml", file)
    assert desk.refusals["case"].faults == (("", "large.toml: the file is larger than the limit of 1 MB"),)
    assert list(tmp_path.rglob("*")) == [folder]


def test_an_entry_takes_the_place_of_its_rivals_as_on_the_command_line_until_it_is_undone(tmp_path):
    desk = Desk(tmp_path)
    desk.example("case", "41W2")
    for key, text in {"plate.name": "G80L-hard", "pack.plates": "61", "hot.volume_flow": "200 gpm"}.items():
        before = dict(desk.forms["case"])
        desk.edit("case", key, text)
        assert read_case(desk.forms["case"]) == read_case(before).replace({key: text})
    desk.undo("case")
    assert desk.forms["case"] == before


def test_what_a_list_of_plates_leaves_out_is_told(tmp_path):
    (file := tmp_path / "plates.csv").write_text("name,length [mm]\nshort,900\nunknown,Bad\n")
    own = request(options={"plates": "listed", "passes": "1", "runners_up": "0", "pinch": "5 K"})
    assert "'unknown' lacks a value" in " ".join(
        gathered(sizing.search(own._replace(upload=file)))["warnings"]
    )


def test_without_the_extra_the_command_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setattr("studies._cli.app.find_spec", lambda name: None)
    status, out, message = run("app")
    assert (status, out) == (1, "")
    assert 'pip install ".[app]"' in message
