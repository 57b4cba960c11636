"""A maker's or a rig's own fits for Nu and friction: powers of the Reynolds number, range by range."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from correlations import Correlation, SinglePhaseFlow
from phx._shared.arrays import FloatArray
from phx._shared.errors import Fault
from phx._shared.kinds import Choice, Number, normal_key
from phx._shared.record import Record, TableList, declare

NAME = "power-law"
#: Two laws are blended over so much of ln Re to either side of their common limit, as the shipped ones are.
_BLEND = 0.1
_MOST_RANGES = 10
_FANNING_TO_DARCY = 4.0
_SIGN = "The law is factor × Re^exponent: for C / Re^0.2 write exponent = -0.2"


class _Law(Record):
    factor: float = declare(Number(above=0), "Factor")
    #: Below that of the first law, the rating warns.
    min_reynolds: float | None = declare(Number(at_least=0), "Least Reynolds number", default=None)
    #: Above that of the last law, the rating warns. Two laws are blended within 10 % of their common limit,
    #: or across the gap between their ranges.
    max_reynolds: float | None = declare(Number(above=0), "Greatest Reynolds number", default=None)


class FrictionLaw(_Law):
    """``factor × Re^exponent``."""

    exponent: float = declare(Number(at_least=-1, at_most=0, hint=_SIGN), "Exponent of Re")


class NusseltLaw(_Law):
    """``factor × Re^exponent × Pr^prandtl_exponent``."""

    exponent: float = declare(Number(at_least=0, at_most=1.5), "Exponent of Re")
    prandtl_exponent: float = declare(Number(at_least=0, at_most=1), "Exponent of Pr", default=1 / 3)


class PowerLaw(Record):
    """The function of a single-phase correlation. Each list of laws is in the order of rising Re."""

    name: str = declare(Choice(NAME), "Name")
    #: One law or a list, on the developed area.
    nusselt: tuple[NusseltLaw, ...] = declare(TableList(NusseltLaw, _MOST_RANGES), "Nusselt number")
    #: One law or a list.
    friction: tuple[FrictionLaw, ...] = declare(TableList(FrictionLaw, _MOST_RANGES), "Friction factor")
    #: Darcy's ξ gives Δp = ξ (L/d) G²/(2ρ). Fanning's is ξ/4.
    friction_factor: str = declare(Choice("darcy", "fanning"), "Kind of friction factor", default="darcy")
    #: That of the fits' Re, Nu and friction factor: twice the gap over Φ, or twice the gap.
    diameter: str = declare(Choice("hydraulic", "twice-gap"), "Diameter", default="hydraulic")

    def __call__(self, flow: SinglePhaseFlow) -> tuple[FloatArray, FloatArray]:
        """Darcy's friction factor and the Nusselt number, both on the hydraulic diameter."""
        longer = flow.enlargement_factor if self.diameter == "twice-gap" else 1.0
        log_reynolds, log_prandtl = np.log(flow.reynolds * longer), np.log(flow.prandtl)
        friction = [math.log(law.factor) + law.exponent * log_reynolds for law in self.friction]
        nusselt = [
            math.log(law.factor) + law.exponent * log_reynolds + law.prandtl_exponent * log_prandtl
            for law in self.nusselt
        ]
        darcy = _FANNING_TO_DARCY if self.friction_factor == "fanning" else 1.0
        return (
            darcy / longer * np.exp(_blended(self.friction, friction, log_reynolds)),
            np.exp(_blended(self.nusselt, nusselt, log_reynolds)) / longer,
        )

    def correlation(self) -> Correlation:
        """Its range is where both fits hold."""
        low = max(laws[0].min_reynolds or 0.0 for laws in (self.nusselt, self.friction))
        high = min(laws[-1].max_reynolds or math.inf for laws in (self.nusselt, self.friction))
        return Correlation(
            name=NAME,
            kind="single_phase",
            function=self,
            source="the case's own fits",
            ranges={"gap_reynolds" if self.diameter == "twice-gap" else "reynolds": (low, high)},
        )

    def _check_ranges(self) -> Iterator[Fault]:
        for key in ("nusselt", "friction"):
            laws = getattr(self, key)
            if not laws:
                yield key, "needs at least one law, such as { factor = 0.3, exponent = … }"
            reached = 0.0
            for index, law in enumerate(laws):
                if index and law.min_reynolds is None and laws[index - 1].max_reynolds is None:
                    yield f"{key}.{index - 1}.max_reynolds", "missing; say where the next law takes over"
                for end in ("min_reynolds", "max_reynolds"):
                    if (limit := getattr(law, end)) is None:
                        continue
                    opens = end == "min_reynolds" and (not index or laws[index - 1].max_reynolds is not None)
                    if limit < reached or (limit == reached and not opens):
                        yield (
                            f"{key}.{index}.{end}",
                            f"ranges rise and do not overlap; got {limit:g} after {reached:g}",
                        )
                    reached = limit


def _blended(laws: Sequence[_Law], logarithms: list[FloatArray], log_reynolds: FloatArray) -> FloatArray:
    """Each law in its range, with a cubic step to the next: around their common limit, or across a gap."""
    result = logarithms[0]
    for (lower, upper), following in zip(pairwise(laws), logarithms[1:], strict=True):
        limits = np.log([limit for limit in (lower.max_reynolds, upper.min_reynolds) if limit])
        half_width = max(0.5 * (limits[-1] - limits[0]), _BLEND)
        place = np.clip(0.5 + 0.5 * (log_reynolds - limits.mean()) / half_width, 0.0, 1.0)
        result = result + place * place * (3.0 - 2.0 * place) * (following - result)
    return result


def is_named(value: Any) -> bool:
    """Whether a correlation's name, or its table, asks for the power law."""
    if isinstance(value, Mapping):
        return any(normal_key(key) == "name" and is_named(item) for key, item in value.items())
    return isinstance(value, str) and normal_key(value) == normal_key(NAME)


def law_of(correlation: Correlation | None) -> PowerLaw | None:
    function = correlation and correlation.function
    return function if isinstance(function, PowerLaw) else None
