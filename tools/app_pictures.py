"""Remake the screenshots of ``phx app``: ``python -m tools.app_pictures [FOLDER]``. Needs chromium."""

from __future__ import annotations

import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

from tools.browser import browser_page, enter, field, open_example, running_app, show, visit

_DOCS = Path(__file__).parents[1] / "docs"


def save(page: Page, file: Path, awaited: str) -> None:
    page.wait_for_selector(awaited)
    expect(page.locator(".working:visible, .outdated:visible")).to_have_count(0)
    page.evaluate("document.activeElement.blur()")
    page.mouse.move(0, 0)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    # With a palette it takes half the room. The rarest colours are those of smoothed edges.
    usual = sorted(picture.getcolors(picture.width * picture.height), reverse=True)[:256]
    palette = Image.new("P", (1, 1))
    palette.putpalette([share for _, colour in usual for share in colour])
    picture.quantize(palette=palette, dither=Image.Dither.NONE).save(file, optimize=True)


def main(folder: Path) -> None:
    with running_app("41W2") as address, browser_page() as page:
        visit(page, address)
        show(page, "explore")
        enter(page, "sliders:plate.length", "700 mm")
        expect(page.locator("#sweep_title")).to_contain_text("700")
        page.click("#pin")
        enter(page, "sliders:plate.length", "1600 mm")
        expect(page.locator("#sweep_title")).to_contain_text("1600")
        save(page, folder / "app-explore.png", "#curve .legend >> text=% band")

        open_example(page, "substation")
        field(page, "sizing:plates").select_option("brazed")
        page.click("#run_sizing")
        page.click("#pick_0")
        page.wait_for_selector("#pack img")
        save(page, folder / "app-size.png", "#rating_tiles >> text=band")

        page.set_input_files("#upload_case", _DOCS / "guide/data/e-101.toml")
        expect(field(page, "case:duty")).to_have_value("")
        show(page, "unit", "monitor")
        enter(page, "log:baseline", "2 days")
        enter(page, "log:limits.fouling_resistance", "1e-4")
        page.set_input_files("#upload_log", _DOCS / "guide/data/log.csv")
        save(page, folder / "app-log.png", "#monitoring .scatterlayer")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else _DOCS / "images")
