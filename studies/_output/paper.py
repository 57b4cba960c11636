"""Charts for papers: a stated size, and single panels.

>>> Paper.of("85 x 60 mm", "duty").name("performance")
'performance-panel-duty'
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import phx
from phx._shared.kinds import Context, Number
from studies._base.arguments import read, unit_of, with_unit_of
from studies._base.lazy_types import Figure
from studies._output.style import FORMATS, INCH, file_stem

#: A width, or a width and a height: "85 mm", "85 x 60 mm", ("3.3 in", "2.5 in"). Bare numbers are metres.
Size = str | float | Sequence[str | float] | None

#: Less leaves no room beside the lettering; more is inches or millimetres without their unit [m].
_SMALLEST, _LARGEST = 0.03, 1.2
_POINTS_PER_INCH = 72


@dataclass(frozen=True)
class Paper:
    """What is asked of a chart. Lengths are in inches; None leaves the choice to the chart."""

    width: float | None = None
    height: float | None = None
    panel: str | None = None
    #: Stands before "size" and "panel" in messages.
    prefix: str = ""
    #: Is told of texts that the size leaves no room for.
    warn: Callable[[str], None] = warnings.warn

    @classmethod
    def of(cls, size: Size, panel: str | None, prefix: str = "") -> Paper:
        if panel is not None and not isinstance(panel, str):
            raise phx.InputError.at(f"{prefix}panel", f"expected a panel's name; got {panel!r}")
        width, height, *_ = *([] if size is None else _inches(size, f"{prefix}size")), None, None
        return cls(width, height, panel, prefix)

    def fit(self, figure: Figure) -> Figure:
        """The chart, changed to its panel and its size."""
        if self.width is not None or self.panel is not None:
            from studies._output.fitting import fit

            if not self.applies_to(figure):
                raise self.refusal({"": panel_names(figure)})
            if fault := fit(figure, self.width, self.height, self.panel, f"{self.prefix}size"):
                self.warn(fault)
        return figure

    def fit_all(self, charts: Mapping[str, Figure]) -> dict[str, Figure]:
        """Those of some charts that have the panel, fitted."""
        chosen = {name: figure for name, figure in charts.items() if self.applies_to(figure)}
        if self.panel is not None and not chosen:
            raise self.refusal({name: panel_names(figure) for name, figure in charts.items()})
        return {name: self.fit(figure) for name, figure in chosen.items()}

    def applies_to(self, figure: Figure) -> bool:
        return self.panel is None or self.panel in panel_names(figure)

    def name(self, chart: str) -> str:
        """The stem of a chart's files. A panel's differs, so that it replaces no whole chart."""
        return chart if self.panel is None else f"{chart}-panel-{file_stem(self.panel)}"

    def refusal(self, offered: Mapping[str, Sequence[str]]) -> phx.InputError:
        """The error for a panel that none of these charts has."""
        lists = [f"{f'in {chart}: ' * bool(chart)}{', '.join(names)}" for chart, names in offered.items()]
        choice = f"The panels are {'; '.join(lists)}" if lists else "There are no charts"
        return phx.InputError.at(f"{self.prefix}panel", f"there is no panel {self.panel!r}. {choice}")


def fitted(figure: Figure, size: Size, panel: str | None) -> Figure:
    """How each public chart ends."""
    return Paper.of(size, panel).fit(figure)


def panel_names(figure: Figure) -> list[str]:
    from studies._output.arranging import panels_of

    return [str(axes.get_label()) for axes in panels_of(figure)]


def panel_files(folder: Path, charts: Iterable[str]) -> list[Path]:
    """The files of single panels of these charts, which may be patterns."""
    return [file for chart in charts for end in FORMATS for file in folder.glob(f"{chart}-panel-*.{end}")]


def _inches(size: Size, option: str) -> list[float]:
    """
    >>> _inches("3 × 2 in", "size"), _inches("216 pt", "size")
    ([3.0, 2.0], [3.0])
    """
    given: Any = re.split(r"\s*[x×X]\s*(?=[\d.])", size) if isinstance(size, str) else size
    parts = list(given) if isinstance(given, Sequence) else [given]
    if len(parts) not in (1, 2):
        raise phx.InputError.at(option, f'expected "85 mm" or "85 x 60 mm"; got {size!r}')
    inches = []
    for part in parts:
        given = with_unit_of(part, parts[-1])
        if unit_of(given) == "pt":
            # The printer's point, which is no unit of a case.
            given = f"{read(option, given.rpartition('pt')[0], Number()) / _POINTS_PER_INCH!r} in"
        metres = read(option, given, Number("length"), Context(needs_units=isinstance(given, str)))
        if not _SMALLEST <= metres <= _LARGEST:
            limits = f"{1e3 * _SMALLEST:g} mm to {_LARGEST:g} m"
            raise phx.InputError.at(option, f'expected {limits}, such as "85 mm"; got {metres:g} m')
        inches.append(round(metres / INCH, 9))
    return inches
