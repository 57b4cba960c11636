"""The curve over one parameter, and the point at which the sliders stand."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import phx
from phx._shared.errors import OK
from studies._app import commands
from studies._app.fields import WRITTEN, frozen, rewritten
from studies._app.requests import Request
from studies._app.work import sliders
from studies._app.work.rating import (
    KEY_FIGURES,
    figures_of,
    packed_case,
    sources_of,
    temperature_plot,
    warnings_of,
)
from studies._bands.run import LEVEL
from studies._base.arguments import rate_quietly
from studies._base.labels import System
from studies._rating.datasheet import description
from studies._sweep import findings, landmarks
from studies._sweep.band import curve_band
from studies._sweep.plan import Plan, make_plan
from studies._sweep.running import gather
from studies._sweep.view import EFFICIENCY, N_W, View
from studies._sweep.workers import Workers

PARAMETER = "plate.length"
#: The results that a curve can show, and those by which designs are compared.
CURVE_FIGURES = (N_W, EFFICIENCY)
COMPARED = (*KEY_FIGURES, "ntu", "effectiveness", "pinch", "entropy.production", "exergy.loss")
#: Enough for a spline to find the optimum between them.
_POINTS = 21
#: After a rating that takes longer [s], the point is shown before its curve.
_SLOW = 0.05


class Curve(NamedTuple):
    #: SI values of `CURVE_FIGURES`, of "ntu", and of the "parameter".
    columns: dict[str, list[float | None]]
    #: The same at each figure's best point, if that lies inside the range.
    optima: dict[str, dict[str, float]]


class Design(NamedTuple):
    """One exchanger on the chart and in the comparison."""

    text: str
    parameter: str
    #: SI values of `COMPARED`, and of the "parameter".
    figures: dict[str, float | None]


def varied(request: Request) -> str:
    key = dict(request.options).get("parameter", PARAMETER)
    return key if key in _parameters(packed_case(request)) else PARAMETER


_parameters = lru_cache(maxsize=2)(sliders.parameters_of)


def curve_request(request: Request) -> Request:
    """The same, without the slider that only moves the point along the curve."""
    key = dict(request.options).get("parameter", PARAMETER)
    return request._replace(settings=tuple(pair for pair in request.settings if pair[0] != key))


def _moved(request: Request) -> dict[str, str]:
    return {key: text for key, text in request.settings if key in _parameters(packed_case(request))}


@lru_cache(maxsize=4)
def _span(request: Request) -> sliders.Span:
    return sliders.span_of(packed_case(request), varied(request), request.system, dict(request.options))


@lru_cache(maxsize=4)
def plan_of(request: Request) -> Plan:
    """For a `curve_request`."""
    case = sliders.changes_of(packed_case(request), _moved(request))[0]
    values = _span(request._replace(settings=())).text(_POINTS)
    return make_plan(case, {varied(request): values}, context=WRITTEN)


@lru_cache(maxsize=16)
def _curve(request: Request) -> Curve:
    plan = plan_of(request)
    found = phx.rate_many(plan.case, plan.changes(0, plan.size))
    x = next(iter(plan.parameters(0, plan.size).values())).astype(float)
    columns = {"parameter": x} | {name: found[name] for name in ("ntu", *CURVE_FIGURES)}
    optima = {}
    for name, sign in zip(CURVE_FIGURES, (1, -1), strict=True):
        best = landmarks.minimum(x, sign * columns[name], between=varied(request) != "plate_count")
        if best is not None:
            optima[name] = {own: landmarks.value_at(x, columns[own], best) for own in ("ntu", name)}
            optima[name] = {own: value for own, value in optima[name].items() if np.isfinite(value)}
            optima[name]["parameter"] = best
    listed = {
        name: [own if np.isfinite(own) else None for own in values.tolist()]
        for name, values in columns.items()
    }
    return Curve(listed, optima)


@lru_cache(maxsize=2)
def _sliders(request: Request, keys: tuple[str, ...]) -> list[tuple[sliders.Slider, list[float]]]:
    case, system = packed_case(request), request.system
    spans = {key: _span(request) if key == keys[0] else sliders.span_of(case, key, system) for key in keys}
    return [sliders.slider_of(case, key, span, system) for key, span in spans.items()]


def _design(rating: phx.Rating, key: str, value: float, text: str) -> Design:
    return Design(text, key, figures_of(rating, COMPARED) | {"parameter": value})


@lru_cache(maxsize=2)
def _own_design(request: Request) -> Design | None:
    case, key = packed_case(request), varied(request)
    with suppress(phx.SolveError):
        rating = rate_quietly(case)
        return _design(rating, key, sliders.design_of(case, key), description(rating.case, request.system))
    return None


def _changed(request: Request) -> tuple[phx.Case, dict[str, str]]:
    """The varied parameter is set last, so that the point lies on the curve."""
    key, moved, others = varied(request), _moved(request), curve_request(request)
    case, changes = sliders.changes_of(packed_case(request), _moved(others))
    case, more = sliders.changes_of(case, {key: moved[key]} if key in moved else {})
    return case, changes | more


def explore(request: Request) -> Iterator[Any]:
    base, key, moved, system = packed_case(request), varied(request), _moved(request), request.system
    still = request._replace(settings=())
    controls = _sliders(still, sliders.shown_keys(_parameters(base), key, moved))
    case, started = _changed(request)[0], time.perf_counter()
    rating = rate_quietly(case)
    value = sliders.value_of(key, moved[key]) if key in moved else sliders.design_of(case, key)
    point = {
        "parameters": (key, _parameters(base)),
        "span": _span(still),
        "sliders": [slider for slider, _ in controls],
        "positions": {
            own.key: int(np.abs(np.array(values) - sliders.value_of(own.key, moved[own.key])).argmin())
            if own.key in moved
            else own.design
            for own, values in controls
        },
        "design": _own_design(still),
        "now": _design(rating, key, value, _text(rating, moved, system)),
    }
    details = {"temperatures": temperature_plot(rating, system), "sources": sources_of(rating, system)}
    details["warnings"] = warnings_of(rating, system)
    if time.perf_counter() - started > _SLOW:
        yield point | details
        yield "Rating the curve"
    curves = {"curve": _curve(curve_request(request)), "design_curve": _curve(still), "curve_of": key}
    yield point | details | curves


def _text(rating: phx.Rating, moved: dict[str, str], system: System) -> str:
    others = [
        f"{sliders.label_of(key).text} {text}"
        for key, text in moved.items()
        if key not in ("plate_count", "plate.length", "plate.width", "plate.chevron_angle")
    ]
    return "; ".join(filter(None, [rating.case.name, description(rating.case, system), *others]))


@lru_cache(maxsize=1)
def view_of(request: Request) -> View:
    """For a `curve_request`: the table that ``phx sweep`` has."""
    return View(gather(plan_of(request), Workers(), lambda count: None))


def summarise(request: Request) -> Iterator[Any]:
    """For a `curve_request`."""
    yield "Finding the optimum"
    view, system, base = view_of(request), request.system, packed_case(request)
    case, changes = sliders.changes_of(base, _moved(request))
    words, download = commands.case_words(request.entry, case, changes)
    vary = f"{varied(request)}={_span(request._replace(settings=())).text(_POINTS)}"
    yield {
        "points": findings.points_table(view, system) if (view.table["status"] == OK).any() else None,
        "remarks": [
            *["This design point has the other sliders as they stand."] * bool(changes),
            *(f"No result for {line}" for line in findings.failures(view)),
            *(f"Warning for {line}" for line in findings.cautions(view, system)),
        ],
        "command": commands.command(
            ["sweep", *words, "--vary", vary, "--bands", "--out", "sweep"], system, download
        ),
    }


def band(asked: tuple[Request, str]) -> Iterator[Any]:
    """For a `curve_request`, and one of `CURVE_FIGURES`."""
    yield "Working out the band"
    request, figure = asked
    try:
        found = (
            curve_band(view_of(request), LEVEL, figure)
            if (view_of(request).table["status"] == OK).any()
            else None
        )
    except phx.InputError as error:
        yield {"band": None, "sentence": f"No band is drawn ({error})."}
        return
    if found is None:
        yield {"band": None, "sentence": ""}
        return
    columns = {"parameter": found.x, "ntu": found.ntu, "low": found.low, "high": found.high}
    columns |= {"optimum.parameter": found.optimum, "optimum.ntu": found.optimum_ntu}
    known = {
        name: [own if np.isfinite(own) else None for own in values.tolist()]
        for name, values in columns.items()
    }
    yield {"band": known, "sentence": found.sentence(request.system)}


def adopt(request: Request) -> Iterator[Any]:
    """The form's fields for the point at which the sliders stand."""
    fields = rewritten(dict(request.entry.fields), packed_case(request), _changed(request)[0])
    yield {"fields": frozen(fields)}
