"""One running app, used through one page of headless Chromium. Its figures are held to the command line's.

Each test takes the command from the page, and runs it here.
"""

import http.client
import json
import os
import re
import shlex
import socket
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import openpyxl
import psutil
import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import phx
import studies
from tools import synthetic_logs
from tools.browser import CHROMIUM, browser_page, enter, field, open_example, running_app, show, visit

NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
MARKUP = """<img src=x onerror=alert(1)><a href="https://example.invalid">a</a> '$(b)`c`"""


@pytest.fixture(scope="module")
def address():
    with running_app("41W2") as printed:
        yield printed


@pytest.fixture(scope="module")
def tab(address):
    """The page, and all that it should not have done."""
    if CHROMIUM is None:
        pytest.skip("needs chromium on the path")
    own, troubles = urlsplit(address).netloc, []

    def check(url):
        if urlsplit(url.removeprefix("blob:")).netloc != own and not url.startswith("data:"):
            troubles.append(url)

    with browser_page(1024, 600) as page:
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: check(request.url))
        page.on("websocket", lambda opened: check(opened.url))
        visit(page, address)
        yield page, troubles


@pytest.fixture
def page(tab, tmp_path, monkeypatch):
    page, troubles = tab
    monkeypatch.chdir(tmp_path)
    yield page
    found, troubles[:] = troubles[:], []
    assert found == []
    expect(page.locator(".shiny-output-error")).to_have_count(0)


def command(page, part, *, holding=""):
    """The words of the command that the page shows, once it has this text."""
    code = page.locator(f"#{part} .command code")
    expect(code).to_contain_text(holding or "phx")
    return shlex.split(code.text_content())[1:]


def output(run, *words):
    status, out, err = run(*words)
    assert status == 0, err
    return out


def assert_printed(page, part, printed):
    """The numbers of each row of a part's tables stand in one printed line. Its words may be wrapped."""

    def numbers(text):
        return f" {' '.join(NUMBER.findall(text))} "

    page.wait_for_selector(f"#{part} td", state="attached")
    rows = page.eval_on_selector_all(
        f"#{part} tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent).join(' '))"
    )
    lines, rows = list(map(numbers, printed.splitlines())), [row for row in rows if NUMBER.search(row)]
    assert len(rows) > 1
    assert [row for row in rows if not any(numbers(row) in line for line in lines)] == []


def download(page, study, text):
    page.click(f"#download_{study}")
    return saved(page, page.locator(".dropdown-menu.show").get_by_text(text))


def saved(page, button):
    with page.expect_download() as waiting:
        button.click()
    waiting.value.save_as(name := waiting.value.suggested_filename)
    return name


def upload(page, purpose, name, text):
    page.set_input_files(
        f"#upload_{purpose}", {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )


def figure(page, name, part="rating"):
    return page.locator(f'#{part}_tiles [data-figure="{name}"]')


def trace(page, meta):
    return page.evaluate(
        "meta => document.querySelector('#curve > div').data.find(own => own.meta == meta)", meta
    )


def rated_41w2(page):
    open_example(page, "41W2")
    expect(figure(page, "duty")).to_have_text("458.8")


def test_a_faulty_field_is_marked_with_the_commands_message_and_the_last_result_stays(page, run):
    rated_41w2(page)
    enter(page, "case:cold.temperature", "26 K")
    status, _, message = run("rate", "41W2", "--set", "cold.temperature=26 K")
    assert status == 2
    faulty = field(page, "case:cold.temperature")
    expect(faulty).to_have_attribute("aria-invalid", "true")
    expect(faulty).to_have_accessible_description(message.strip())
    expect(page.locator("[aria-invalid]")).to_have_count(1)
    expect(page.locator("#rating_status")).to_contain_text("out of date")
    expect(page.locator(".outdated").locator(figure(page, "duty"))).to_have_text("458.8")

    # A bare number takes the unit that the field had while it was sound.
    enter(page, "case:cold.temperature", "30")
    expect(faulty).to_have_value("30 degC")
    expect(page.locator("[aria-invalid], [data-result=rating].outdated")).to_have_count(0)
    words = command(page, "rating_command", holding="30 degC")
    assert words == ["rate", "41W2", "--set", "cold.temperature=30 degC"]
    assert_printed(page, "datasheet", output(run, *words, "--no-bands"))


def test_downloads_hold_what_the_command_gives(page, run):
    rated_41w2(page)
    enter(page, "case:hot.mass_flow", "100000 lb/h")
    words = command(page, "rating_command", holding="lb/h")
    printed = json.loads(output(run, *words, "--json"))
    assert json.loads(Path(download(page, "rating", "JSON")).read_bytes())["duty"] == pytest.approx(
        printed["duty"], rel=1e-7
    )

    case = saved(page, page.locator("#save_case"))
    assert phx.load_case(case) == studies.example("41W2").replace({"hot.mass_flow": "100000 lb/h"})

    duty = float(f"{printed['duty'] / 1e3:.4g}")
    rows = openpyxl.load_workbook(download(page, "rating", "Excel")).active.values
    assert ("Duty Q", duty, "kW") in [row[:3] for row in rows]
    assert f">{duty}<" in Path(download(page, "rating", "Report")).read_text(encoding="utf-8")


def test_the_substation_is_sized_and_a_runner_up_is_picked(page, run):
    open_example(page, "substation")
    expect(page.locator("#rating_status")).to_contain_text("no pack yet")
    field(page, "sizing:plates").select_option("brazed")
    enter(page, "sizing:passes", "1")
    page.click("#run_sizing")
    words = command(page, "sizing")
    assert words == ["size", "substation", "--plates", "brazed", "--passes", "1"]
    assert_printed(page, "sizing", output(run, *words))

    plate, _, plates, area, duty = page.locator("tr:has(#pick_1) td").all_text_contents()[1:6]
    page.click("#pick_1")
    expect(field(page, "case:plate.name")).to_have_value(plate)
    expect(page.locator("#rating_title")).to_contain_text(f"{plates} generic plates {plate}")
    expect(figure(page, "area")).to_have_text(area)
    expect(figure(page, "duty")).to_have_text(duty)
    expect(page.locator("#pick_0")).to_be_enabled()
    assert_printed(page, "stated", output(run, *command(page, "rating_command"), "--no-bands"))


def test_the_evaporator_in_us_units_has_the_commands_datasheet_bands_and_warnings(page, run):
    page.click("label[for='page:system:us']")
    try:
        open_example(page, "propane-evaporator")
        words = command(page, "rating_command", holding="propane-evaporator --units us")
        status, printed, warned = run(*words)
        assert status == 0
        for part in ("stated", "datasheet"):
            assert_printed(page, part, printed)
        expect(page.locator("#bands:not(.outdated)")).to_contain_text("Btu/h")
        assert_printed(page, "bands", printed)
        expect(page.locator("#rating_warnings li")).to_have_text(warned.replace("Warning: ", "").splitlines())
        expect(page.locator("#temperatures .legend")).to_contain_text("cold: n-Propane")
        expect(page.locator("#sources")).to_contain_text("Cold film")
        page.wait_for_selector("#pack img")
    finally:
        page.click("#clear_case")
        page.click("label[for='page:system:']")


def test_sliders_move_the_point_and_the_curve_and_designs_are_pinned(page, run):
    def shows(*settings):
        rating = json.loads(output(run, "rate", "41W2", "--json", *(f"--set={own}" for own in settings)))
        expect(figure(page, "entropy.n_w", "sweep")).to_have_text(f"{rating['entropy']['n_w']:#.4g}")
        page.wait_for_function(
            "n_w => Math.abs(document.querySelector('#curve > div').data?.at(-1).y[0] / n_w - 1) < 1e-5",
            arg=rating["entropy"]["n_w"],
        )
        assert trace(page, "now")["x"] == pytest.approx([rating["ntu"]], rel=1e-5)
        return f"{rating['entropy']['n_w']:#.4g}"

    rated_41w2(page)
    show(page, "explore")
    design = shows()
    field(page, "slider:plate.length").press("PageUp")
    length = field(page, "sliders:plate.length").input_value()
    longer = shows(f"plate.length={length}")
    page.click("#pin")
    field(page, "slider:cold.mass_flow").press("PageDown")
    flow = field(page, "sliders:cold.mass_flow").input_value()
    both = shows(f"plate.length={length}", f"cold.mass_flow={flow}")
    assert len({design, longer, both}) == 3
    compared = page.locator("#comparison tr", has_text="production number").locator("td.number")
    expect(compared.filter(has_text="0")).to_have_text([design, both, longer])

    words = command(page, "sweep_command", holding=flow)
    printed = output(run, *words, "--no-charts")
    table = studies.load_results("sweep")
    assert trace(page, "curve")["x"] == pytest.approx(table["ntu"], rel=1e-5)
    assert trace(page, "curve")["y"] == pytest.approx(table["entropy.n_w"], rel=1e-5)
    assert_printed(page, "summary", printed)
    expect(page.locator("#summary")).to_contain_text(printed.splitlines()[-1].partition("N_W")[2])
    expect(page.locator("#curve .legend")).to_contain_text("90 % band")
    expect(page.locator("#curve .legend")).to_contain_text("optimum, ")

    page.click("#adopt")
    expect(field(page, "case:plate.length")).to_have_value(length)
    expect(field(page, "case:cold.mass_flow")).to_have_value(flow)
    expect(field(page, "sliders:plate.length")).to_have_value("")
    page.get_by_label("Remove A").click()
    expect(page.locator("#comparison")).to_be_empty()


def test_a_unit_is_identified_from_its_sheet_and_becomes_the_case(page, run):
    show(page, "unit", "identify")
    page.click("#example_sheet")
    expect(field(page, "sheet:duty")).to_have_value("150 kW")
    page.click("#run_identification")
    words = command(page, "identification_command")
    assert saved(page, page.locator("#identification_command .btn-link")) == words[1]
    assert_printed(page, "identification", output(run, *words))
    expect(page.locator("#identification .scatterlayer").first).to_be_visible()
    page.click("#use_unit")
    expect(figure(page, "duty")).to_have_text("150.0")
    assert phx.load_case(saved(page, page.locator("#save_case"))) == phx.load_case("unit.toml")


def test_a_log_is_uploaded_and_its_fouling_is_the_commands(page, run, tmp_path):
    log = synthetic_logs.plant_log(synthetic_logs.UNIT, 20, lambda days: 5e-6 * days, minutes=120)
    text = synthetic_logs.export(log, tmp_path / "made.csv").read_text(encoding="utf-8")
    text, name = text.replace("hot.temperature", "<b>TI-101</b>"), "-it's $(a) log.csv"
    (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "unit.toml").write_text(unit := synthetic_logs.UNIT.to_toml(), encoding="utf-8")
    show(page, "rate")
    upload(page, "case", "unit.toml", unit)
    expect(field(page, "case:name")).to_have_value("E-101")
    show(page, "unit", "monitor")
    upload(page, "log", name, text)

    # One column has a tag for its heading.
    column = field(page, "columns:hot.inlet_temperature")
    expect(column).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#monitoring_status")).to_contain_text("<b>TI-101</b>")
    expect(field(page, "columns:cold.inlet_temperature")).to_have_attribute("placeholder", "cold.temperature")
    enter(page, "columns:hot.inlet_temperature", "<b>TI-101</b>")
    enter(page, "log:limits.fouling_resistance", "2e-4")
    page.click("#run_monitoring")
    words = command(page, "monitoring_command")
    printed = output(run, *words)
    assert_printed(page, "monitoring", printed)
    for sentence in page.locator("#monitoring .lead-in p").all_text_contents():
        assert sentence in " ".join(printed.split())
    # The deposit that the log was made with reaches the limit after 40 days.
    assert "will be reached on 2025-02-1" in printed

    trend = json.loads(output(run, *words, "--json"))["trend"]
    plot = json.loads(page.locator("#monitoring phx-chart").first.get_attribute("data-plot"))
    (drawn,) = (own for own in plot["data"] if own["name"] == "corrected")
    assert drawn["y"] == pytest.approx([row["fouling_resistance"] for row in trend], rel=1e-4, abs=1e-10)
    times = np.array([row["time"] for row in trend], "datetime64[ms]").astype(float)
    assert drawn["x"] == pytest.approx(times, abs=1e3)
    expect(page.locator("#monitoring .scatterlayer").first).to_be_visible()


def test_users_text_stays_text_and_a_reload_loses_none(page, run):
    rated_41w2(page)
    liquid = {
        "density": "990 kg/m3",
        "heat_capacity": "4 kJ/kgK",
        "viscosity": "1 cP",
        "conductivity": "0.6 W/mK",
    }
    keys = ", ".join(f"{key} = {json.dumps(text)}" for key, text in (liquid | {"name": MARKUP}).items())
    enter(page, "case:hot.fluid", f"{{ {keys} }}")
    enter(page, "case:name", MARKUP)
    expect(page.locator("#rating_title h2")).to_have_text(MARKUP)
    expect(page.locator("#datasheet")).to_contain_text(MARKUP)
    expect(page.locator("#temperatures .legend")).to_contain_text(MARKUP)
    assert output(run, *command(page, "rating_command", holding="name=<img"), "--no-bands").startswith(MARKUP)
    expect(page.locator("img[src=x], a[href*=invalid]")).to_have_count(0)

    # This is typed, and never confirmed.
    field(page, "case:hot.pressure").fill("12 bar")
    page.reload()
    expect(field(page, "case:hot.pressure")).to_have_value("12 bar")
    expect(field(page, "case:name")).to_have_value(MARKUP)
    command(page, "rating_command", holding="hot.pressure=12 bar")

    page.click("#clear_case")
    expect(field(page, "case:name")).to_have_value("")
    page.get_by_role("button", name="Undo").click()
    expect(field(page, "case:name")).to_have_value(MARKUP)


def test_an_uploaded_case_reads_no_file_and_is_limited_in_size(page, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("confidential,words\n1,2\n")
    rated_41w2(page)
    upload(page, "case", "large.toml", "#" * 1_000_001)
    expect(page.locator("#rating_status")).to_contain_text(
        "large.toml: the file is larger than the limit of 1 MB"
    )
    upload(page, "case", "broken.toml", "name = ")
    expect(page.locator("#rating_status li")).to_contain_text(["broken.toml, line 1"])
    expect(field(page, "case:name")).to_have_value("41W2 preheater")

    upload(page, "case", "case.toml", f"[hot.fluid]\ntable = '{secret}'")
    expect(field(page, "case:hot.fluid")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#rating_status")).to_contain_text("hot.fluid.table: names a file")
    assert "confidential" not in page.content()


def test_long_work_shows_progress_and_is_cancelled_by_keyboard(page):
    rated_41w2(page)
    slow = studies.example("11W1").replace({"model.resolution": "channel", "duty": "5 MW"})
    upload(page, "case", "slow.toml", slow.replace({"model.cells": 300}).to_toml())
    expect(page.locator("#rating_status [role=progressbar]")).to_be_visible()
    page.locator("#cancel_rating").press("Enter")
    expect(page.locator("#rating_status")).to_contain_text("Cancelled")
    rated_41w2(page)


def answer(address, path=None, method="GET", **headers):
    own = urlsplit(address)
    connection = http.client.HTTPConnection(own.hostname, own.port)
    try:
        connection.request(
            method, path or f"/?{own.query}", headers={k.replace("_", "-"): v for k, v in headers.items()}
        )
        response = connection.getresponse()
        response.read()
        return response
    finally:
        connection.close()


def opens(address, path, host=None, origin=None):
    """Whether the app accepts a websocket. The connection is to the app, whatever the Host header says."""
    own = urlsplit(address)
    with socket.create_connection((own.hostname, own.port)) as connection:
        try:
            with connect(f"ws://{host or own.netloc}{path}", sock=connection, origin=origin):
                return True
        except InvalidStatus:
            return False


def test_the_app_listens_on_loopback_alone(address):
    port = urlsplit(address).port
    command = ["app", "--no-browser", "41W2"]
    ours = (own for own in psutil.process_iter(["ppid", "cmdline"]) if own.info["ppid"] == os.getpid())
    (app,) = (own for own in ours if (own.info["cmdline"] or [])[-3:] == command)
    listening = [own.laddr for own in app.net_connections() if own.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", port)]


def test_nothing_is_served_without_the_token(address):
    base = answer(address).getheader("location")
    token = base.strip("/")
    assert len(token) >= 32
    for path in ("", "static/app.js", "plotly.min.js"):
        assert answer(address, base + path).status == 200
        for wrong in ("/", f"/{token[:-1]}/", f"/{token}0/", "/%C3%A4/"):
            assert answer(address, wrong + path).status == 403
    assert answer(address, "/?token=").status == answer(address, f"/?token={token[1:]}").status == 403
    assert answer(address, "/session/0/upload/0", "POST").status == 403
    assert answer(address, f"{base}static/../guard.py").status == 404
    assert opens(address, f"{base}websocket/")
    assert not opens(address, "/websocket/")


def test_foreign_hosts_and_origins_are_refused_even_with_the_token(address):
    base, port = answer(address).getheader("location"), urlsplit(address).port
    for host in (f"example.invalid:{port}", "127.0.0.1", f"127.0.0.1.example.invalid:{port}"):
        assert answer(address, base, Host=host).status == 403
        assert not opens(address, f"{base}websocket/", host=host)
    for origin in ("http://example.invalid", f"http://127.0.0.1:{port + 1}", "null"):
        assert answer(address, base, Origin=origin).status == 403
        assert answer(address, f"{base}session/0/upload/0", "POST", Origin=origin).status == 403
        assert not opens(address, f"{base}websocket/", origin=origin)
    assert answer(address, base, Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200


def test_the_token_is_not_passed_on_and_uploads_are_limited(address):
    base = answer(address).getheader("location")
    served = answer(address, base)
    assert served.getheader("referrer-policy") == "same-origin"
    assert served.getheader("set-cookie") is None
    assert "script-src 'self';" in served.getheader("content-security-policy")
    place = f"{base}session/0/upload/0"
    assert answer(address, place, "POST", Content_Length="200000001").status == 413
    assert answer(address, place, "POST", Transfer_Encoding="chunked").status == 411


def test_a_port_in_use_is_named(address, run):
    status, _, message = run("app", "--no-browser", "--port", urlsplit(address).port)
    assert (status, message.startswith("--port: ")) == (2, True)
