"""``phx app`` as a process, and headless Chromium on its page: for tests, a benchmark and screenshots."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Locator, Page, expect, sync_playwright

PHX = (sys.executable, "-c", "import sys; from studies._cli import main; sys.exit(main())")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
#: For any one step [ms]. A first run compiles the kernels, perhaps on a busy machine.
PATIENCE = 300_000
_FLAGS = ("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking")


@contextmanager
def running_app(*arguments: str, **options: Any) -> Iterator[str]:
    """The address that the app prints."""
    command = [*PHX, "app", "--no-browser", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as app:
        try:
            if not (address := app.stdout.readline().strip()):
                raise RuntimeError("phx app has printed no address")
            yield address
        finally:
            app.terminate()


@contextmanager
def browser_page(width: int = 1280, height: int = 800) -> Iterator[Page]:
    with sync_playwright() as own, own.chromium.launch(executable_path=CHROMIUM, args=_FLAGS) as browser:
        # Without a graphics card, a moving progress bar would take a core of its own.
        context = browser.new_context(viewport={"width": width, "height": height}, reduced_motion="reduce")
        context.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        yield context.new_page()


def visit(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_selector("#frame:not([inert])")


def field(page: Page, name: str) -> Locator:
    """By its form and key, such as "case:hot.temperature"."""
    return page.locator(f'[id="{name}"]')


def enter(page: Page, name: str, text: str) -> None:
    field(page, name).fill(text)
    field(page, name).press("Enter")


def show(page: Page, *tabs: str) -> None:
    for tab in tabs:
        page.click(f'.nav [data-value="{tab}"]')


def open_example(page: Page, name: str) -> None:
    show(page, "rate")
    page.click("#examples")
    page.click(f""".dropdown-item[data-action*='"{name}"']""")
