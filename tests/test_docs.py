"""The manual: its examples run, its generated pages are current, its links hold, and it stays short."""

import os
import re
import subprocess
import sys

import pytest

from tools.manual import reference
from tools.manual.examples import DOCS, ROOT, has_line, languages, run_page

README = ROOT / "README.md"
WRITTEN = [README, *sorted(page for page in DOCS.rglob("*.md") if page.parent != reference.FOLDER)]
GUIDE = sorted((DOCS / "guide").glob("*.md"))
WITH_EXAMPLES = [page for page in WRITTEN if {"sh", "python", "toml"} & {*languages(page)}]


def links(page):
    return re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))


def words(pages):
    return sum(len(page.read_text(encoding="utf-8").split()) for page in pages)


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_examples_run_and_print_what_the_page_quotes(page, tmp_path):
    assert run_page(page, tmp_path).misses == []


def test_a_stale_figure_is_found(tmp_path):
    page = tmp_path / "guide" / "page.md"
    page.parent.mkdir()
    example = '```python\nprint("Duty 458.8 kW, 50 plates")\n```\n'
    page.write_text(f"{example}**459 kW**, **51 plates**\n```text\nDuty  458.8 kW\nDuty 457.8\n```\n")
    assert run_page(page, tmp_path).misses == ["51", "Duty 457.8"]
    assert not has_line("Duty 458.8 kW", "Area 458.8")


@pytest.mark.parametrize("page", GUIDE, ids=lambda page: page.name)
def test_a_page_of_the_guide_has_a_picture_and_only_examples_that_run(page):
    assert any(target.endswith(".png") for target, _ in links(page))
    assert page in WITH_EXAMPLES
    assert {*languages(page)} <= {"sh", "python", "toml", "csv", "text"}


@pytest.mark.parametrize("name", reference.PAGES)
def test_generated_page_is_current(name):
    stored = (reference.FOLDER / name).read_text(encoding="utf-8")
    assert stored.splitlines() == reference.page(name).splitlines(), "run python -m tools.manual.reference"


def test_the_manual_stays_short():
    assert sorted(page.name for page in reference.FOLDER.iterdir()) == sorted(reference.PAGES)
    assert words(GUIDE) <= 6_000
    assert words(WRITTEN) <= 28_000


def test_the_site_builds_with_sound_links_and_loads_nothing_from_elsewhere(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    quiet = os.environ | {"NO_MKDOCS_2_WARNING": "1"}
    built = subprocess.run(command, cwd=ROOT, env=quiet, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr
    assert "fouling_resistance" in (tmp_path / "search" / "search_index.json").read_text(encoding="utf-8")
    pages = "".join(page.read_text(encoding="utf-8") for page in tmp_path.rglob("*.html"))
    assert re.findall(r'<(?:script|link|img)\b[^>]*"(?:https?:)?//[^>]*>', pages) == []


def test_links_of_the_readme_lead_somewhere():
    for target, anchor in links(README):
        assert (ROOT / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / target).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [text.lower().replace(" ", "-") for text in headings]


def test_the_first_page_lists_every_other():
    listed = {DOCS / target for target, _ in links(DOCS / "index.md")}
    assert {*DOCS.rglob("*.md")} - listed == {DOCS / "index.md"}
