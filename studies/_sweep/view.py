"""A sweep's table as charts and summaries read it: parameters, curves and the points worth marking."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import phx
from phx._shared.arrays import FloatArray
from phx._shared.errors import OK
from phx._shared.wording import advice
from studies._base.labels import Label, System, label, literal
from studies._base.lazy_types import DataFrame
from studies._sweep import landmarks
from studies._sweep.coupled import COUPLED
from studies._sweep.folder import design_figures
from studies._sweep.table import ORIGIN

N_W, EFFICIENCY, PRODUCTION = "entropy.n_w", "entropy.efficiency", "entropy.production"
#: The values of the parameters and of the results at one place, by their columns.
Point = dict[str, Any]

_MOST_CURVES = 7
_COUPLED_LABELS = {coupled.column: coupled.label for coupled in COUPLED.values()}


@dataclass(frozen=True, eq=False)
class Parameter:
    """The quantity along one axis of a sweep."""

    column: str
    label: Label
    #: Its distinct values; numbers rise.
    levels: NDArray[Any]
    design: float | None
    #: Whether charts show it over its design value.
    relative: bool

    @property
    def numeric(self) -> bool:
        return self.levels.dtype.kind in "fi" and bool(np.isfinite(self.levels).all())

    @property
    def continuous(self) -> bool:
        return self.numeric and self.levels.dtype.kind == "f"

    @property
    def logarithmic(self) -> bool:
        """Whether its values grow by a constant factor, over more than a decade."""
        if not self.continuous or len(self.levels) < 4 or not 0 < 10 * self.levels[0] < self.levels[-1]:
            return False
        steps = np.diff(np.log(self.levels))
        return bool(steps.max() < 2.1 * steps.min())

    def position(self, values: Any, system: System) -> Any:
        """Where values lie on a chart's axis."""
        if not self.numeric:
            places = {str(level): place for place, level in enumerate(self.levels.tolist())}
            return np.array([places.get(str(value), np.nan) for value in np.atleast_1d(values).tolist()])
        values = np.asarray(values, float)
        return values / self.design if self.relative and self.design else self.label.convert(values, system)

    def axis(self, system: System) -> str:
        if not self.numeric:
            return literal(self.label.text)
        if not self.relative:
            return self.label.axis(system)
        symbol = self.label.math.strip("$")
        if not symbol or "_" in symbol or "/" in symbol:
            return f"{literal(self.label.text)} / design [–]"
        return f"{literal(self.label.text)} ${symbol}/{symbol}_0$ [–]"

    def show(self, value: Any, system: System) -> str:
        if self.levels.dtype.kind not in "fi":
            return str(value)
        if not math.isfinite(value):
            return "none"
        digits = 5 if self.label.dimension == "temperature" else 4
        number = float(f"{self.label.convert(float(value), system):.{digits}g}")
        return f"{number:zg} {self.label.unit(system)}".rstrip()


class SweepLine:
    """The points along one parameter, while the others keep the values ``fixed``."""

    def __init__(self, parameter: Parameter, table: DataFrame, fixed: Point) -> None:
        self.parameter, self.fixed = parameter, fixed
        table = table.copy(deep=False)
        # pandas copies all of the attributes with each column that is taken.
        table.attrs = {}
        self.table = table.sort_values(parameter.column, kind="stable") if parameter.numeric else table
        self.x = self.table[parameter.column].to_numpy(float if parameter.numeric else None)
        #: Whether the results are a function of the parameter, so that a line may join them.
        self.joined = parameter.numeric and len(self.x) > 1 and bool((np.diff(self.x) > 0).all())

    def __getitem__(self, name: str) -> FloatArray:
        return np.asarray(self.table[name], float)

    def optimum(self, name: str = N_W, *, highest: bool = False) -> Point | None:
        """The best point, if it lies inside the range."""
        return self._find(landmarks.minimum, name, highest)

    def dip(self, name: str, *, highest: bool = False) -> Point | None:
        """The most marked local minimum, or maximum."""
        return self._find(landmarks.local_minimum, name, highest)

    def knee(self) -> Point | None:
        return self._find(landmarks.knee, N_W, False)

    def best_row(self, name: str = N_W) -> Point | None:
        """The point with the lowest value, wherever it lies."""
        values = self[name]
        return dict(self.table.iloc[int(np.nanargmin(values))]) if np.isfinite(values).any() else None

    def _find(self, finder: Callable[..., float | None], name: str, highest: bool) -> Point | None:
        if not self.joined:
            return None
        values = -self[name] if highest else self[name]
        position = finder(self.x, values, between=self.parameter.continuous)
        if position is None:
            return None
        return _Interpolated(self, position, self.fixed | {self.parameter.column: position})


class _Interpolated(dict[str, Any]):
    """A point between the rows of a curve, whose results are worked out on use."""

    def __init__(self, curve: SweepLine, position: float, known: Point) -> None:
        super().__init__(known)
        self._curve, self._position = curve, position

    def __missing__(self, name: str) -> float:
        self[name] = landmarks.value_at(self._curve.x, self._curve[name], self._position)
        return float(self[name])


class View:
    """A table from `sweep` or `load_results`, or some of its rows. ``case`` serves one without its own."""

    def __init__(self, table: DataFrame, case: phx.Case | None = None) -> None:
        names = list(getattr(table, "columns", ()))
        if "status" not in names[1:]:
            raise phx.InputError.at("table", "expected what studies.sweep or studies.load_results returns")
        self.table, self.origin, self._case = table, table.attrs.get(ORIGIN, {}), case
        self.name = case.name if case else self.origin.get("name", "")
        varied = names[: names.index("status")]
        axes = [axis for axis in self.origin.get("axes", ()) if axis["columns"][0] in varied]
        self.parameters = [self._parameter(axis) for axis in axes or ({"columns": [name]} for name in varied)]

    @cached_property
    def case(self) -> phx.Case | None:
        if self._case is None and self.origin.get("case"):
            # Results stay readable even where their case no longer is, say for lack of an optional package.
            with suppress(phx.InputError):
                return phx.Case.from_dict(tomllib.loads(self.origin["case"]))
        return self._case

    @cached_property
    def design(self) -> Point | None:
        """The design point, if it is known and has a solution."""
        if "design" in self.origin and self._case is None:
            figures = self.origin["design"]
        else:
            figures = design_figures(self.case) if self.case else None
        if figures is None:
            return None
        values = figures | {parameter.column: parameter.design for parameter in self.parameters}
        return {name: math.nan if value is None else value for name, value in values.items()}

    @cached_property
    def varied(self) -> list[Parameter]:
        """The parameters with several values: numbers before words, and the most finely divided first."""
        several = [parameter for parameter in self.parameters if len(parameter.levels) > 1]
        return sorted(several, key=lambda each: (not each.numeric, -len(each.levels))) or self.parameters[:1]

    @cached_property
    def curves(self) -> list[SweepLine]:
        """Over the first of the varied parameters; of many curves, a few that are evenly spread."""
        along, *others = self.varied
        if not others:
            return [SweepLine(along, self.table, {})]
        columns = [parameter.column for parameter in others]
        groups = list(self.table.groupby(columns, sort=False, dropna=False).indices.values())
        picks = np.linspace(0, len(groups) - 1, min(len(groups), _MOST_CURVES)).round().astype(int)
        parts = [self.table.iloc[groups[pick]] for pick in picks]
        return [SweepLine(along, part, {name: part[name].iloc[0] for name in columns}) for part in parts]

    @property
    def has_ntu_curve(self) -> bool:
        """Whether the points form one line over NTU."""
        return len(self.curves) == 1 and self.curves[0].joined and bool(self.table["ntu"].notna().any())

    @property
    def has_surface(self) -> bool:
        """Whether two parameters have enough values for contours."""
        return sum(parameter.numeric and len(parameter.levels) > 2 for parameter in self.varied) > 1

    @cached_property
    def section(self) -> tuple[Parameter, Parameter, Point]:
        """Two parameters that span contours, and the values of the others at the best point."""
        if not self.has_surface:
            raise phx.InputError.at("table", "contours need two keys with three or more numbers each")
        first, second = (parameter for parameter in self.parameters if parameter in self.varied[:2])
        best = self.best_row()
        return first, second, {other.column: best[other.column] for other in self.varied[2:]}

    def surface(self, name: str) -> FloatArray:
        """A result over the two parameters of `section`."""
        first, second, fixed = self.section
        rows = self.table
        for column, value in fixed.items():
            rows = rows[rows[column].astype(str).fillna("nan") == str(value)]
        grid = np.full((len(first.levels), len(second.levels)), np.nan)
        grid[tuple(np.searchsorted(each.levels, rows[each.column]) for each in (first, second))] = rows[name]
        return grid

    def surface_optimum(self) -> Point:
        """The lowest N_W of `section`, with the results that the table has there."""
        from scipy.interpolate import interpn

        first, second, fixed = self.section
        if not (first.continuous and second.continuous):
            return self.best_row()
        x, y, lowest = landmarks.surface_minimum(first.levels, second.levels, self.surface(N_W))
        if x in first.levels and y in second.levels:
            return self.best_row()
        others = {
            name: float(interpn((first.levels, second.levels), self.surface(name), (x, y))[0])
            for name in (EFFICIENCY, PRODUCTION, "duty", "ntu", "effectiveness")
            if name in self.table
        }
        return fixed | others | {first.column: x, second.column: y, N_W: lowest}

    def best_row(self) -> Point:
        self.require(N_W)
        return dict(self.table.iloc[int(np.nanargmin(self.table[N_W]))])

    def require(self, *names: str) -> None:
        """Refuse a table that lacks these results."""
        for name in names:
            if name not in self.table:
                raise phx.InputError.at(
                    "table", f"it has no column {name!r}. {advice(name, self.table.columns)}"
                )
        if not (self.table["status"] == OK).any():
            raise phx.InputError.at("table", "no point of the sweep has results")

    def describe(self, point: Point, system: System, parameters: list[Parameter] | None = None) -> str:
        """The values that the parameters have at a point."""
        chosen = [each for each in parameters or self.parameters if each.column in point]
        return ", ".join(f"{each.label.text} {each.show(point[each.column], system)}" for each in chosen)

    def _parameter(self, axis: dict[str, Any]) -> Parameter:
        column = axis["columns"][0]
        values = self.table[column]
        levels = np.unique(values) if values.dtype.kind in "fi" else np.asarray(values.unique(), object)
        own = _COUPLED_LABELS.get(column) or label(column)
        if own.text == column or ".layers." in column:
            own = label(column, self.case)
        design = axis.get("design")
        if "design" not in axis and self._case is not None and values.dtype.kind in "fi":
            with suppress(phx.InputError):
                design = self._case.get(column)
        return Parameter(column, own, levels, design, bool(axis.get("relative") and design))
