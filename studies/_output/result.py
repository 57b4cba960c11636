"""What every result offers: text, plain data, a table, charts, a report and a folder of files."""

from __future__ import annotations

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

import phx
from phx._shared.files.writing import make_folder, write_text
from phx._shared.html import html_card, html_table
from studies._base.arguments import read_system
from studies._base.labels import System
from studies._base.lazy_types import DataFrame, Figure
from studies._output import saving
from studies._output.page import Page
from studies._output.paper import Paper, Size, panel_files
from studies._output.saving import PathName
from studies._output.style import FORMATS
from studies._output.table import Table
from studies._output.terminal import printable, table_lines, wrap

#: The number of the layout of `Result.to_dict` and of ``--json``.
FORMAT = 1
#: Paragraphs are no wider than this, however wide the terminal.
TEXT_WIDTH = 100


class Result(ABC):
    """Its values are SI. ``system="us"`` shows charts and reports in US units."""

    #: The start of its files' names.
    _STEM: ClassVar[str]
    #: The caption of each chart that it may have.
    _CAPTIONS: ClassVar[Mapping[str, str]]
    #: What follows the stem in the name of each table that it may have.
    _FRAMES: ClassVar[tuple[str, ...]] = ("",)

    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """All of it as plain data that JSON can hold."""
        return {"format": FORMAT, **plain(self._data())}

    @abstractmethod
    def to_frame(self) -> DataFrame:
        """Its table, under dotted names; NaN where a value is undefined."""

    def charts(
        self, *, system: System = "si", size: Size = None, panel: str | None = None
    ) -> dict[str, Figure]:
        """Its charts as matplotlib figures, by name.

        ``size`` fits them to a width such as "85 mm", or to "85 x 60 mm". ``panel`` gives that panel alone,
        of each chart that has it.
        """
        return Paper.of(size, panel).fit_all(self._charts(system))

    def report(self, path: PathName, *, system: System = "si") -> Path:
        """Write one self-contained HTML page, and return its path."""
        saving.check_page_name(path, "path")
        system = read_system(system)
        return self._page(self._charts(system), system).write(path)

    def save(
        self,
        folder: PathName,
        *,
        system: System = "si",
        overwrite: bool = False,
        size: Size = None,
        panel: str | None = None,
    ) -> list[Path]:
        """Write the table as CSV and Excel, the charts as PNG, SVG and PDF, and the report; return the files.

        An earlier result of the same kind in that folder is replaced only with ``overwrite``. ``size`` is
        that of the charts' files, as in `charts`. With a ``panel``, nothing is written but its files.
        """
        return self._save(folder, read_system(system), Paper.of(size, panel), overwrite=overwrite)

    def _save(self, folder: PathName, system: System, paper: Paper, *, overwrite: bool) -> list[Path]:
        if paper.panel is not None:
            return self._save_panel(Path(folder), system, paper, overwrite=overwrite)
        if not overwrite:
            saving.check_free(self._files(Path(folder)))
        charts = paper.fit_all(self._charts(system))
        place = make_folder(folder)
        files = self._save_more(place)
        for suffix, frame in self._frames().items():
            files += saving.write_tables(place / f"{self._STEM}{suffix}", frame)
        for name, figure in charts.items():
            files += saving.write_chart(place / f"{self._STEM}_{name}", figure)
        shown = charts if paper.width is None else self._charts(system)
        files.append(self._page(shown, system).write(place / f"{self._STEM}.html"))
        # What is left of an earlier result would pass for a part of this one.
        saving.remove(set(self._files(place)).difference(files))
        if overwrite:
            saving.remove(panel_files(place, (f"{self._STEM}_{name}" for name in self._CAPTIONS)))
        return files

    def _save_panel(self, folder: Path, system: System, paper: Paper, *, overwrite: bool) -> list[Path]:
        charts = paper.fit_all(self._charts(system))
        stems = {
            folder.expanduser() / paper.name(f"{self._STEM}_{name}"): own for name, own in charts.items()
        }
        if not overwrite:
            saving.check_free(Path(f"{stem}.{suffix}") for stem in stems for suffix in FORMATS)
        return [file for stem, figure in stems.items() for file in saving.write_chart(stem, figure)]

    def __str__(self) -> str:
        return "\n".join([self._text(), *(f"Warning: {text}" for text in self._all_warnings())])

    def __repr__(self) -> str:
        return f"<{'; '.join(filter(None, self._titles()))}>"

    def _repr_html_(self) -> str:
        tables = [
            html_table([""], [[block]])
            if isinstance(block, str)
            else html_table(block.header or [""], block.cells)
            for block in self._blocks("si")
        ]
        if cautions := self._all_warnings():
            tables.append(html_table(["Warnings"], [[text] for text in cautions]))
        return html_card(self._titles()[0], tables)

    @abstractmethod
    def _charts(self, system: System) -> dict[str, Figure]:
        """Its charts at their usual size, by name."""

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """What `to_dict` holds beside the format."""

    @abstractmethod
    def _titles(self) -> tuple[str, str]:
        """The title and the subtitle."""

    @abstractmethod
    def _blocks(self, system: System) -> list[str | Table]:
        """The result for people: paragraphs and tables."""

    @abstractmethod
    def _add_basis(self, page: Page) -> None:
        """Add the inputs, the method and the sources to the report."""

    def _all_warnings(self) -> tuple[str, ...]:
        return self.warnings

    def _frames(self) -> dict[str, DataFrame]:
        return {"": self.to_frame()}

    def _save_more(self, folder: Path) -> list[Path]:
        return []

    @classmethod
    def _files(cls, folder: Path) -> list[Path]:
        """All that `save` may write."""
        endings = [f"{name}.{suffix}" for name in cls._FRAMES for suffix in ("csv", "xlsx")]
        endings += [f"_{name}.{suffix}" for name in cls._CAPTIONS for suffix in FORMATS]
        return [folder / f"{cls._STEM}{ending}" for ending in (*endings, ".html")]

    def _text(self, system: System = "si", *, width: int = TEXT_WIDTH, encoding: str | None = None) -> str:
        parts = [
            wrap(printable(block, encoding), min(width, TEXT_WIDTH))
            if isinstance(block, str)
            else table_lines(block, width=width, encoding=encoding)
            for block in ("\n".join(filter(None, self._titles())), *self._blocks(system))
        ]
        return "\n\n".join("\n".join(lines) for lines in parts)

    def _add_results(self, page: Page) -> None:
        for block in self._blocks(page.system):
            if isinstance(block, Table):
                page.table(block)
            else:
                for paragraph in block.splitlines():
                    page.text(paragraph)

    def _page(self, charts: Mapping[str, Figure], system: System) -> Page:
        title, subtitle = self._titles()
        page = Page(title, subtitle=subtitle, system=system)
        page.warnings(self._all_warnings())
        page.heading("Results")
        self._add_results(page)
        page.heading("Charts")
        for name, figure in charts.items():
            figure.suptitle("", visible=False)
            page.figure(figure, self._CAPTIONS[name])
        self._add_basis(page)
        return page


class CaseResult(Result):
    """A result that leads to a new case. `save` writes its case file too."""

    def write_case(self, path: PathName) -> Path:
        """Write the result's ``case`` as a case file, and return its path."""
        saving.check_case_name(path, "path")
        write_text(path, self._case_text())
        return Path(path)

    @abstractmethod
    def _case_text(self) -> str: ...

    def _save_more(self, folder: Path) -> list[Path]:
        try:
            text = self._case_text()
        except phx.InputError as error:
            warnings.warn(f"No case file is written: {error}", stacklevel=3)
            return []
        write_text(file := folder / f"{self._STEM}.toml", text)
        return [file]

    @classmethod
    def _files(cls, folder: Path) -> list[Path]:
        return [*super()._files(folder), folder / f"{cls._STEM}.toml"]


def plain(value: Any) -> Any:
    """Nested data with None for every number that JSON cannot hold."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.item()) if isinstance(value, np.generic) else value
