import base64
import importlib
import json
import os
import select
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"),
    "--remote-debugging-pipe",
)
PATIENCE = 120


class Browser:
    """One tab of headless Chromium, driven over the DevTools protocol through a pair of pipes."""

    def __init__(self, program, profile):
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium reads commands from descriptor 3 and answers on 4.
        launcher = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*launcher, program, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.events, self._unread, self._calls, self._session = [], b"", 0, {}

    def start(self):
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium does not answer"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        text, _, self._unread = self._unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def _send(self, method, parameters):
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": parameters, **self._session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")

    def call(self, method, **parameters):
        self._send(method, parameters)
        while (answer := self._receive()).get("id") != self._calls:
            pass
        assert "result" in answer, answer
        return answer["result"]

    def seen(self, method):
        """The parameters of each such event since the page was opened."""
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, address):
        self.events.clear()
        self.call("Page.navigate", url=address)
        while not self.seen("Page.loadEventFired"):
            self._receive()

    def evaluate(self, script):
        return self.call("Runtime.evaluate", expression=script, returnByValue=True)["result"].get("value")

    def pdf(self):
        return base64.b64decode(self.call("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)["data"])

    def close(self):
        """Chromium ends when its pipe does."""
        self.process.stdin.close()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdout.close()


@pytest.fixture(scope="session")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None or os.name != "posix":
        pytest.skip("needs Chromium on PATH, and POSIX pipes")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        tab = Browser(program, profile)
        try:
            tab.start()
            yield tab
        finally:
            tab.close()


@pytest.fixture
def check_page(browser):
    """Open a page, assert that it stands alone and shows so many charts (or any), and return its text."""

    def check(path, *, charts=None):
        address = Path(path).resolve().as_uri()
        browser.open(address)
        drawn = browser.evaluate(
            "[...document.images].map(image => image.naturalWidth > 0 && image.height > 0)"
        )
        requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
        outside = [url for url in requests if url != address and not url.startswith("data:")]
        assert not outside, f"outside requests: {outside}"
        errors = [event["entry"]["text"] for event in browser.seen("Log.entryAdded")]
        errors += browser.seen("Runtime.exceptionThrown") + browser.seen("Runtime.consoleAPICalled")
        assert not errors, f"console errors: {errors}"
        assert drawn and all(drawn) if charts is None else drawn == [True] * charts, f"charts drawn: {drawn}"
        return browser.evaluate("document.body.innerText")

    return check


@pytest.fixture
def pages_only(monkeypatch):
    """Charts are rendered for pages alone; their own files get a stand-in."""
    # The page takes the real function first.
    importlib.import_module("studies._output.page")
    monkeypatch.setattr("studies._output.style.render", stand_in)


@pytest.fixture
def unrendered(pages_only, monkeypatch):
    """Charts are built, but neither laid out nor rendered, which takes far longer."""
    monkeypatch.setattr(
        "matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda engine, figure: None
    )
    monkeypatch.setattr("studies._output.page.render", stand_in)


def stand_in(figure, suffix):
    return suffix.encode()
