"""The result of sizing or of an optimisation: an answer, with the exchanger that it leads to."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import phx
from phx._shared.html import html_card, html_table
from studies._bands.run import bands_of
from studies._base.labels import System
from studies._base.lazy_types import DataFrame, Figure
from studies._output.page import Page
from studies._output.result import TEXT_WIDTH, CaseResult
from studies._output.terminal import printable, wrap
from studies._rating.datasheet import description
from studies._rating.result import CAPTIONS, add_rating


class Answer(CaseResult):
    """Its ``warnings`` are about the answer. Its rating's warnings and notes are shown with them."""

    _TITLE: ClassVar[str]
    #: Introduces the rating in the report.
    _RATED: ClassVar[str]

    rating: phx.Rating

    @property
    def case(self) -> phx.Case:
        """The exchanger of the answer."""
        return self.rating.case

    def to_frame(self) -> DataFrame:
        """The answer's table, in SI."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def _charts(self, system: System) -> dict[str, Figure]:
        """The answer's own chart and its rating's ``temperature_duty``, by name."""
        from studies._rating.stream_charts import temperature_duty

        figures = self._chart(system), temperature_duty(self.rating, system=system)
        return dict(zip(self._CAPTIONS, figures, strict=True))

    @abstractmethod
    def _chart(self, system: System) -> Figure: ...

    @abstractmethod
    def _summary(self) -> dict[str, Any]:
        """What `to_dict` holds beside the warnings and the rating."""

    @abstractmethod
    def _rows(self) -> Sequence[Mapping[str, Any]]: ...

    def _data(self) -> dict[str, Any]:
        return self._summary() | {
            "warnings": self.warnings,
            "notes": self._notes(),
            "rating": self.rating.to_dict(),
        }

    def _titles(self) -> tuple[str, str]:
        return f"{self._TITLE}: {self.case.name}".removesuffix(": "), ""

    def _all_warnings(self) -> tuple[str, ...]:
        return (*self.warnings, *self.rating.warnings)

    def _notes(self) -> tuple[str, ...]:
        return self.rating.notes

    def _text(self, system: System = "si", *, width: int = TEXT_WIDTH, encoding: str | None = None) -> str:
        notes = printable("\n".join(f"Note: {note}" for note in self._notes()), encoding)
        parts = (
            super()._text(system, width=width, encoding=encoding),
            "\n".join(wrap(notes, min(width, TEXT_WIDTH))),
        )
        return "\n\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        notes = [[note] for note in self._notes()]
        return super()._repr_html_() + (html_card("Notes", [html_table([""], notes)]) if notes else "")

    def _case_text(self) -> str:
        return self.case.to_toml()

    def _add_basis(self, page: Page) -> None:
        for note in (note for note in self._notes() if note not in self.rating.notes):
            page.text(note)
        page.heading(self._RATED)
        page.text(f"{description(self.case, page.system)}.")
        add_rating(page, self.rating, bands_of(self.rating))
        page.inputs(self.case, steady=True)
        page.models(self.case, self.rating)


def captions(name: str, caption: str) -> dict[str, str]:
    """Those of an answer whose own chart has this name and caption."""
    return {name: caption, "temperature_duty": CAPTIONS["temperature_duty"]}


def columns_of(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in names}
