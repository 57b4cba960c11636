"""A rating as a result: datasheet, report and files."""

from __future__ import annotations

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import phx
from studies._bands.run import Bands, bands_of
from studies._bands.text import band_data, band_tables
from studies._base.arguments import check_rating
from studies._base.labels import System, label
from studies._base.lazy_types import DataFrame, Figure
from studies._output.page import Page
from studies._output.result import CaseResult, Result
from studies._output.table import Table
from studies._output.terminal import table_lines
from studies._rating import pack_charts, pack_diagram, stream_charts
from studies._rating.compare import comparison, comparison_data, comparison_frame, comparison_tables
from studies._rating.datasheet import WIDTH, datasheet_tables, datasheet_text, description, grid_note
from studies._rating.required import excess_area, required_tables

#: Each chart with its caption. The function's name also names the chart's files.
_CHARTS = {
    stream_charts.temperature_profile: "Temperatures of both streams and of the plate between them.",
    stream_charts.temperature_duty: "Each stream's mixed temperature over the heat transferred.",
    stream_charts.temperature_entropy: "Each stream's change of state.",
    pack_charts.entropy_sources: "Where the entropy is produced.",
    pack_diagram.pack_diagram: "Flow paths and nozzles; not to scale.",
    pack_charts.temperature_map: "Temperatures through the pack.",
    pack_charts.entropy_map: "Entropy production per area of plate, without that in the ports and headers.",
    pack_charts.channel_flows: "The mass flow through each channel.",
}
CAPTIONS = {chart.__name__: caption for chart, caption in _CHARTS.items()}


def report(
    rating: phx.Rating, path: str | PathLike[str], *, system: System = "si", compare: bool = False
) -> Path:
    """Write a rating as one self-contained HTML page that prints well, and return its path.

    The page holds the results, warnings, charts, inputs, the models with their sources, and versions.
    ``system="us"`` shows US units; ``compare=True`` adds the table of `studies.compare`.
    """
    check_rating(rating)
    return RatingResult(rating, compare=compare).report(path, system=system)


class RatingResult(Result):
    """What ``phx rate`` hands over: a rating, and on request its comparison with other correlations."""

    _STEM, _CAPTIONS, _FRAMES = "rating", CAPTIONS, ("_profile", "_comparison")

    def __init__(self, rating: phx.Rating, *, compare: bool, bands: bool | None = None) -> None:
        """Unless ``bands`` says otherwise, they are shown to people and left out of the plain data."""
        self.rating, self.warnings = rating, rating.warnings
        self._with_bands = bands
        self.compared = comparison(rating) if compare else None

    @cached_property
    def bands(self) -> Bands:
        return bands_of(self.rating)

    def to_frame(self) -> DataFrame:
        return self.rating.profile.to_frame()

    def _charts(self, system: System) -> dict[str, Figure]:
        """Those that have something to say about this rating."""
        rating = self.rating
        several_walls = len(rating.profile.area) > 1
        applies = {
            "temperature_map": several_walls,
            "entropy_map": several_walls,
            "channel_flows": rating.case.model.maldistribution,
        }
        return {
            chart.__name__: chart(rating, system=system)
            for chart in _CHARTS
            if applies.get(chart.__name__, True)
        }

    def _frames(self) -> dict[str, DataFrame]:
        compared = {"_comparison": comparison_frame(self.compared)} if self.compared else {}
        return {"_profile": self.to_frame()} | compared

    def _data(self) -> dict[str, Any]:
        stated = {} if self.rating._stated is None else {"excess_area": excess_area(self.rating)}
        compared = {} if self.compared is None else {"comparison": comparison_data(self.compared)}
        bands = {"bands": band_data(self.rating, self.bands)} if self._with_bands else {}
        return self.rating.to_dict() | stated | bands | compared

    def _titles(self) -> tuple[str, str]:
        return self.rating.case.name or "Rating", ""

    def _blocks(self, system: System) -> list[str | Table]:
        sheet = datasheet_tables(self.rating, system)
        return [*required_tables(self.rating, system), *sheet, *self._further(system)]

    def _further(self, system: System) -> list[Table]:
        bands = [] if self._with_bands is False else band_tables(self.rating, self.bands, system)
        return [*bands, *self._comparison(system)]

    def _comparison(self, system: System) -> list[Table]:
        return comparison_tables(self.rating, self.compared, system) if self.compared else []

    def _text(self, system: System = "si", *, width: int = WIDTH, encoding: str | None = None) -> str:
        tables = [table_lines(each, width=WIDTH, encoding=encoding) for each in self._further(system)]
        return "\n\n".join([datasheet_text(self.rating, system, encoding=encoding), *map("\n".join, tables)])

    def _add_results(self, page: Page) -> None:
        page.subtitle = description(self.rating.case, page.system)
        add_rating(page, self.rating, None if self._with_bands is False else self.bands)
        page.table(_criteria_table(self.rating))
        if tables := self._comparison(page.system):
            page.heading("Other correlations")
            for table in tables:
                page.table(table)

    def _add_basis(self, page: Page) -> None:
        page.inputs(self.rating._stated or self.rating.case, steady=True)
        page.models(self.rating.case, self.rating)


class RatingWithCase(RatingResult, CaseResult):
    """A rating that can also write its complete case."""

    def _case_text(self) -> str:
        return self.rating.case.to_toml()


def add_rating(page: Page, rating: phx.Rating, bands: Bands | None) -> None:
    """Add the datasheet's tables, bands and notes to a page."""
    streams, heat, second_law, *rest = datasheet_tables(rating, page.system)
    for table in (*required_tables(rating, page.system), streams):
        page.table(table)
    page.table(heat, second_law)
    page.table(*rest)
    page.text(" ".join([grid_note(rating), *rating.notes]))
    for table in [] if bands is None else band_tables(rating, bands, page.system):
        page.table(table)


def _criteria_table(rating: phx.Rating) -> Table:
    numbers = {label(f"entropy.n_{index}"): getattr(rating.entropy, f"n_{index}") for index in "wbsxho"}
    row = [own.number(value) for own, value in numbers.items()]
    caption = "Entropy production numbers (Thorade 2014, table 2.1)"
    return Table([own.symbol for own in numbers], [row], caption=caption)
