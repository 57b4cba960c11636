"""The curve over one parameter, and the point at which the sliders stand.

A slider's move must show at once. So the chart comes first, from one batch that holds the curve and the
point, or from the point alone if the curve is known. All else follows.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

import phx
from phx._shared.errors import OK
from studies._app import commands
from studies._app.fields import WRITTEN, Frozen, frozen, rewritten
from studies._app.requests import Request
from studies._app.work import rating as single
from studies._app.work import sliders
from studies._bands.run import LEVEL
from studies._base.arguments import rate_quietly
from studies._rating.datasheet import description
from studies._sweep import findings, landmarks
from studies._sweep.band import curve_band
from studies._sweep.plan import Plan, make_plan
from studies._sweep.running import gather
from studies._sweep.view import EFFICIENCY, N_W, View
from studies._sweep.workers import Workers

#: The results that a curve can show, and those by which designs are compared.
CURVE_FIGURES = (N_W, EFFICIENCY)
COMPARED = (*single.KEY_FIGURES, "ntu", "effectiveness", "pinch", "entropy.production", "exergy.loss")
_PARAMETER = "plate.length"
#: Enough for a spline to find the optimum between them.
_POINTS = 21
#: Where a curve takes longer [s], the point is shown before it.
_SLOW = 0.25
#: The description of a pack tells of these.
_DESCRIBED = ("plate_count", "plate.length", "plate.width", "plate.chevron_angle")
_KEPT_CURVES = 200

Figures = dict[str, float | None]


class Curve(NamedTuple):
    #: SI values of `CURVE_FIGURES`, of "ntu", and of the "parameter".
    columns: dict[str, list[float | None]]
    #: The same at each figure's best point, if that lies inside the range.
    optima: dict[str, Figures]


class Design(NamedTuple):
    """One exchanger on the chart and in the comparison."""

    text: str
    parameter: str
    #: SI values of `COMPARED`, and of the "parameter".
    figures: Figures


class _Setting(NamedTuple):
    """A case with some sliders moved, and the values of its own keys that this takes."""

    case: phx.Case
    changes: dict[str, str]


class _Exploration:
    """What stays while the sliders move: the case, the parameter and its range."""

    def __init__(self, request: Request) -> None:
        self.case, self.system = single.packed_case(request), request.system
        self.parameters, options = sliders.parameters_of(self.case), dict(request.options)
        self.key = _varied(request) if _varied(request) in self.parameters else _PARAMETER
        self.span = sliders.span_of(self.case, self.key, self.system, options)
        self.curves: dict[Frozen, Curve] = {}
        self.is_slow = False
        self._sliders: dict[str, tuple[sliders.Slider, list[float]]] = {}

    def moved(self, request: Request) -> dict[str, str]:
        return {key: text for key, text in request.settings if key in self.parameters}

    def others(self, moved: dict[str, str]) -> Frozen:
        """The sliders that change the curve."""
        return tuple(pair for pair in moved.items() if pair[0] != self.key)

    def settings(self, moved: dict[str, str]) -> tuple[_Setting, _Setting]:
        """Of the curve, and of the point. The parameter is set last, so the point lies on the curve."""
        case, changes = sliders.changes_of(self.case, dict(self.others(moved)))
        at, more = sliders.changes_of(case, {self.key: moved[self.key]} if self.key in moved else {})
        return _Setting(case, changes), _Setting(at, changes | more)

    def plan(self, case: phx.Case) -> Plan:
        return make_plan(case, {self.key: self.span.text(_POINTS)}, context=WRITTEN)

    def rate_curve(self, others: Frozen, case: phx.Case, point: phx.Case) -> Figures | None:
        """Add a curve, and return the figures of a point on it if that could be rated with it."""
        plan, started = self.plan(case), time.process_time()
        changes = plan.changes(0, plan.size)
        if joined := all(point.get(key) is not None for key in changes):
            changes = {key: np.append(values, point.get(key)) for key, values in changes.items()}
        found = phx.rate_many(case, changes)
        self.is_slow = time.process_time() - started > _SLOW
        if len(self.curves) > _KEPT_CURVES:
            self.curves = {(): self.curves[()]}
        x = next(iter(plan.parameters(0, plan.size).values()))
        columns = {name: found[name][: plan.size] for name in ("ntu", *CURVE_FIGURES)}
        self.curves[others] = _curve(columns | {"parameter": x.astype(float)}, between=x.dtype.kind == "f")
        if not joined or found["status"][-1] != OK:
            return None
        return dict(zip(COMPARED, _known(found[name][-1] for name in COMPARED), strict=True))

    def design(self, case: phx.Case, moved: dict[str, str], figures: Figures) -> Design:
        key = self.key
        value = sliders.value_of(key, moved[key]) if key in moved else sliders.design_of(case, key)
        more = [f"{self.parameters[own]} {text}" for own, text in moved.items() if own not in _DESCRIBED]
        text = "; ".join(filter(None, [case.name, description(case, self.system), *more]))
        return Design(text, key, figures | {"parameter": value})

    @cached_property
    def own_design(self) -> Design | None:
        with suppress(phx.SolveError):
            return self.design(self.case, {}, single.figures_of(rate_quietly(self.case), COMPARED))
        return None

    def controls(self, moved: dict[str, str]) -> dict[str, Any]:
        shown, positions = [], {}
        for key in sliders.shown_keys(self.parameters, self.key, moved):
            if key not in self._sliders:
                span = self.span if key == self.key else sliders.span_of(self.case, key, self.system)
                self._sliders[key] = sliders.slider_of(self.case, key, span, self.system)
            slider, stops = self._sliders[key]
            value = sliders.value_of(key, moved[key]) if key in moved else stops[slider.design]
            positions[key] = int(np.abs(np.array(stops) - value).argmin())
            shown.append(slider)
        return {"range": (self.key, self.parameters, self.span), "sliders": shown, "positions": positions}


_explorations = lru_cache(maxsize=2)(_Exploration)


def _exploration(request: Request) -> _Exploration:
    return _explorations(request._replace(settings=()))


def _varied(request: Request) -> str:
    return dict(request.options).get("parameter", _PARAMETER)


def curve_request(request: Request) -> Request:
    """The same, without the slider that only moves the point along the curve."""
    return request._replace(settings=tuple(pair for pair in request.settings if pair[0] != _varied(request)))


def _known(values: Iterable[Any]) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]


def _curve(columns: dict[str, Any], *, between: bool) -> Curve:
    x, optima = columns["parameter"], {}
    for name, sign in zip(CURVE_FIGURES, (1, -1), strict=True):
        if (best := landmarks.minimum(x, sign * columns[name], between=between)) is not None:
            on_line = _known(np.interp(best, x, values) for values in columns.values())
            optima[name] = dict(zip(columns, on_line, strict=True))
    return Curve({name: _known(values) for name, values in columns.items()}, optima)


def explore(request: Request) -> Iterator[Any]:
    own, system = _exploration(request), request.system
    moved = own.moved(request)
    others, ((on_curve, _), (case, _)) = own.others(moved), own.settings(moved)
    frame = own.controls(moved) | {"design": own.own_design}
    if () not in own.curves:
        yield "Rating the curve"
        own.rate_curve((), own.case, own.case)

    def chart(figures: Figures) -> dict[str, Any]:
        # Until its own curve is there, a point stands beside the last one.
        curve = own.curves.get(others) or next(reversed(own.curves.values()))
        curves = {"curve": curve, "design_curve": own.curves[()], "curve_of": own.key}
        return frame | curves | {"now": own.design(case, moved, figures)}

    figures = None if others in own.curves or own.is_slow else own.rate_curve(others, on_curve, case)
    if figures is not None:
        yield chart(figures)
    rating = rate_quietly(case)
    if figures is None:
        yield chart(figures := single.figures_of(rating, COMPARED))
    yield {
        "temperatures": single.temperature_plot(rating, system),
        "sources": single.sources_of(rating, system),
        "warnings": single.warnings_of(rating, system),
    }
    if others not in own.curves:
        yield "Rating the curve"
        own.rate_curve(others, on_curve, case)
        yield chart(figures)


def plan_of(request: Request) -> Plan:
    own = _exploration(request)
    return own.plan(own.settings(own.moved(request))[0].case)


@lru_cache(maxsize=1)
def view_of(request: Request) -> View:
    """For a `curve_request`: the table that ``phx sweep`` has."""
    return View(gather(plan_of(request), Workers(), lambda count: None))


def _has_results(view: View) -> bool:
    return bool((view.table["status"] == OK).any())


def summarise(request: Request) -> Iterator[Any]:
    """For a `curve_request`."""
    yield "Finding the optimum"
    own, view, system = _exploration(request), view_of(request), request.system
    case, changes = own.settings(own.moved(request))[0]
    words, download = commands.case_words(request.entry, case, changes)
    words += ["--vary", f"{own.key}={own.span.text(_POINTS)}", "--bands", "--out", "sweep"]
    yield {
        "points": findings.points_table(view, system) if _has_results(view) else None,
        "remarks": [
            *["This design point has the other sliders as they stand."] * bool(changes),
            *(f"No result for {line}" for line in findings.failures(view)),
            *(f"Warning for {line}" for line in findings.cautions(view, system)),
        ],
        "command": commands.command(["sweep", *words], system, download),
    }


def band(asked: tuple[Request, str]) -> Iterator[Any]:
    """For a `curve_request`, and one of `CURVE_FIGURES`."""
    yield "Working out the band"
    request, figure = asked
    try:
        found = curve_band(view_of(request), LEVEL, figure)
    except (phx.InputError, phx.SolveError) as error:
        yield {"band": None, "sentence": f"No band is drawn ({error})."}
        return
    columns = {"parameter": found.x, "ntu": found.ntu, "low": found.low, "high": found.high}
    columns |= {"optimum.parameter": found.optimum, "optimum.ntu": found.optimum_ntu}
    known = {name: _known(values) for name, values in columns.items()}
    yield {
        "band": known,
        "sentence": found.sentence(request.system) if None not in known["optimum.parameter"] else "",
    }


def adopt(request: Request) -> Iterator[Any]:
    """The form's fields for the point at which the sliders stand."""
    own = _exploration(request)
    case = own.settings(own.moved(request))[1].case
    yield {"fields": frozen(rewritten(dict(request.entry.fields), own.case, case))}
