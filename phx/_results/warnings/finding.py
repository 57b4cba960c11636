"""A quantity that is checked in a whole batch, and the warnings that follow for single exchangers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from phx._shared.arrays import Column, any_outside
from phx._shared.ranges import beside_range
from phx._shared.units.quantities import System, show

#: What holds on less than this share of the area changes the duty by less than the correlations' error.
NOTABLE_SHARE = 0.05
_OUT_OF_RANGE = "{model}: {quantity} is {value}; the valid range is {valid}."


class Finding(NamedTuple):
    """A quantity's extremes in each exchanger, beside its valid range. All is SI, and NaN does not apply."""

    side: str | None
    model: str
    quantity: str
    least: Column
    greatest: Column
    low: float
    high: float
    #: One of `phx.units`, or "%".
    dimension: str = ""
    hint: str = ""
    kind: str = "range"
    key: str | None = None
    #: May hold the ``model``, the ``quantity``, its ``value``, the ``valid`` range and the ``limit`` passed.
    sentence: str = _OUT_OF_RANGE

    def text(self, value: float, system: System = "si") -> str:
        shown, valid = beside_range(value, self.low, self.high, self.dimension, system)
        words = {"model": self.model, "quantity": self.quantity, "value": shown, "valid": valid}
        if "{limit}" in self.sentence:
            words["limit"] = show(self.low if value < self.low else self.high, self.dimension, system=system)
        where = f"{self.side}: " if self.side else ""
        return f"{where}{self.sentence.format_map(words)} {self.hint}".rstrip()


class RatingWarning(str):
    """The text of a warning, with its parts as attributes. Those are SI.

    ``side`` is "hot", "cold" or None. ``low`` and ``high`` bound the valid range, and may be infinite.
    ``kind`` is a word such as "range", "wall" or "estimate", and ``key`` the input to look at first, or None.

    The kinds, whose limits on walls and speeds are phx's own:

    - "saturation": an inlet that is given by temperature and pressure lies within 1 K of saturation. It says
      which phase was taken.
    - "range": a correlation or a property model is used outside its range; the chevron angle is outside 25°
      to 75°; heat flows back; the Mach number at an outlet passes 0.3.
    - "fluid": a correlation was made for other fluids. This and "range" name a shipped correlation that
      covers the case, if there is one.
    - "wall": the wall is below the freezing point anywhere. Or, on over 5 % of the area, it is 2 K below a
      vapour's dew point, or 5 K above a liquid's boiling point (10 K in an evaporator), and the model leaves
      that out.
    - "wall_viscosity": the correction is off, and would change a liquid's mean α by over 5 %.
    - "port": a port has over 6 m/s of liquid, 50 m/s of gas or, in between, a velocity head of 18 kPa.
    - "evidence": the default condensation is over 1.5 times the recommended one, or the default two-phase
      friction that much below it, and no multiplier is set.
    - "estimate": a property is estimated.
    - "unmet", "several_solutions", "loose": a stated result or ``max_pressure_drop`` is missed; other inputs
      meet the statements too; they hardly fix an input.
    - "grid", "radians": the grid is too coarse; an angle looks like radians.
    """

    side: str | None
    model: str
    quantity: str
    value: float
    low: float
    high: float
    kind: str = "range"
    key: str | None = None
    _finding: Finding | None = None

    def in_units(self, system: System, *, advice: bool = True) -> str:
        """The text in "si" or "us" units, with or without its advice."""
        if self._finding is None:
            return str(self)
        return (self._finding if advice else self._finding._replace(hint="")).text(self.value, system)

    @classmethod
    def _of(cls, text: str, parts: dict[str, Any], value: float = math.nan) -> Self:
        warning = cls(text)
        warning.__dict__.update(parts, value=value)
        return warning


def remark(
    side: str, model: str, quantity: str, text: str, *, kind: str, key: str, value: float = math.nan
) -> RatingWarning:
    """A warning that has no range."""
    parts = {"side": side, "model": model, "quantity": quantity, "kind": kind, "key": key}
    return RatingWarning._of(f"{side}: {text}", parts | {"low": math.nan, "high": math.nan}, value)


def warnings_by_exchanger(findings: Iterable[Finding], size: int) -> dict[int, list[RatingWarning]]:
    found: dict[int, list[RatingWarning]] = defaultdict(list)
    for finding in findings:
        low, high = finding.low, finding.high
        if not (any_outside(finding.least, low, math.inf) or any_outside(finding.greatest, -math.inf, high)):
            continue
        for values, outside in (
            (finding.least, finding.least < finding.low),
            (finding.greatest, finding.greatest > finding.high),
        ):
            if isinstance(values, np.ndarray) and values.ndim:
                if np.count_nonzero(outside):
                    parts, places = _parts(finding), np.flatnonzero(outside)
                    for index, value in zip(places.tolist(), values[places].tolist(), strict=True):
                        found[index].append(RatingWarning._of(finding.text(value), parts, value))
            elif outside:
                warning = RatingWarning._of(finding.text(float(values)), _parts(finding), float(values))
                for index in range(size):
                    found[index].append(warning)
    return found


def _parts(finding: Finding) -> dict[str, Any]:
    """What all warnings of a finding share."""
    names = ("side", "model", "quantity", "low", "high", "kind", "key")
    without_arrays = finding._replace(least=math.nan, greatest=math.nan)
    return {name: getattr(finding, name) for name in names} | {"_finding": without_arrays}
