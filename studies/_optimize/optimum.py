"""The best design, and how flat the objective is around it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

import phx
from phx._shared.kinds import Number
from studies._base.arguments import rate_quietly, read
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Figure
from studies._base.stated import found_figures
from studies._base.wording import lower_first
from studies._design.packs import PackLayout
from studies._design.quantities import show
from studies._design.result import Answer, captions
from studies._optimize.flatness import Cut, FlatRange, cut, follows_equalities
from studies._optimize.goals import Constraint, Objective, read_constraints
from studies._optimize.minimiser import Design, Minimiser
from studies._optimize.space import PLATES, Space
from studies._output.table import Table

#: A constraint with less slack than this is active.
_ACTIVE = 1e-3
_TOLERANCE = Number(above=0, below=1, hint='A tolerance is a fraction: write 0.01 or "1 %"')
_FIGURES = (
    *("duty", "area", "ntu", "hot.pressure_drop", "cold.pressure_drop"),
    *("entropy.production", "entropy.n_w", "entropy.efficiency"),
)
_COSTS = {
    "cost": Label("Yearly cost"),
    "area_cost": Label("Cost of the area"),
    "exergy_cost": Label("Cost of lost exergy"),
}


def optimize(
    case: phx.Case,
    bounds: Mapping[str, tuple[Any, Any] | str],
    *,
    objective: str = "n_w",
    constraints: Iterable[str] = (),
    area_price: float | None = None,
    kwh_price: float | None = None,
    hours: float | None = None,
    tolerance: float | str = 0.01,
) -> Optimum:
    """The values of some keys, each within its bounds, that give the best objective.

    Parameters
    ----------
    bounds
        A lower and an upper bound for each key, as in ``{"plate.length": ("0.5 m", "4 m")}``. The key
        ``plate_count`` stands for the number of plates, with the case's passes.
    objective
        "n_w", "production", "area" or "cost", which are minimised, or "efficiency", which is maximised.
    constraints
        On any figures of the rating, as in ``["duty >= 450 kW", "hot.pressure_drop <= 0.5 bar"]``.
    area_price, kwh_price, hours
        For the yearly cost: per m² and year, per kWh of lost exergy, and the operating hours a year (8760).
    tolerance
        The share by which the objective, or 1 − η, may worsen within a key's flat range.

    Raises `phx.SolveError`, with the closest design, if none is found that meets the constraints.
    """
    space = Space.read(case, bounds)
    goal = Objective.read(objective, area_price, kwh_price, hours)
    tolerance = float(read("tolerance", tolerance, _TOLERANCE))
    minimiser = Minimiser(space, goal, read_constraints(case, constraints), 3 if len(space.packs) == 1 else 1)
    best = minimiser.feasible_best()
    cuts = {key: cut(minimiser, best, key, tolerance) for key in space.bounds}

    row = {name: np.array([value]) for name, value in best.figures.items()}
    active = [each for each in minimiser.constraints if each.is_equality or each.slack(row)[0] < _ACTIVE]
    if (count := cuts.get(PLATES)) is not None:
        # Plates come whole, so a constraint can decide their number and still have slack.
        ends = [(count.flat.low, count.flat.low_end), (count.flat.high, count.flat.high_end)]
        stops = [reason for value, reason in ends if value == count.best]
        active += [each for each in minimiser.constraints if each.name in stops and each not in active]
    own = phx.rate_many(case, {"plate.length": [case.plate.length]})
    return Optimum(
        rating=rate_quietly(space.build(best.pack, best.point)),
        values=space.values(best.pack, best.point),
        objective=goal.name,
        value=float(goal.value(best.figures)),
        flat={key: each.flat for key, each in cuts.items()},
        binding=tuple(dict.fromkeys(each.name for each in active)),
        converged=best.converged,
        warnings=tuple(_warnings(minimiser, best, cuts, tolerance)),
        _goal=goal,
        _constraints=tuple(minimiser.constraints),
        _tolerance=tolerance,
        _space=space,
        _cuts=cuts,
        _others="optimised anew" if follows_equalities(minimiser) else "fixed",
        _figures=best.figures,
        _own={name: values[0] for name, values in own.items()},
    )


def _warnings(minimiser: Minimiser, best: Design, cuts: Mapping[str, Cut], tolerance: float) -> Iterable[str]:
    space, goal = minimiser.space, minimiser.objective
    if not best.converged:
        yield (
            "The optimiser did not converge. This is the best design found, and it meets the constraints; "
            "the optimum may lie on a kink, or next to designs without a solution."
        )
    for key, each in cuts.items():
        solved = each.objective[np.isfinite(each.objective)]
        if len(solved) > 1 and np.ptp(solved) <= 1e-9 * abs(best.loss):
            if each.feasible.all():
                yield f"{key} has no effect on the objective."
        elif each.best in (each.values[0], each.values[-1]) and (key != PLATES or len(space.packs) > 1):
            end = "lower" if each.best == each.values[0] else "upper"
            yield f"{key} is at its {end} bound, so the bound decides it."
    for other in minimiser.ends:
        apart = other.pack == best.pack and np.abs(other.point - best.point).max(initial=0.0) > 0.1
        if (
            apart
            and other.converged
            and other.violation == 0.0
            and other.loss > best.loss * (1.0 + 0.01 * tolerance)
        ):
            values = space.values(other.pack, other.point)
            place = ", ".join(f"{key} = {show(key, value, case=space.case)}" for key, value in values.items())
            yield f"There is also a local optimum of {goal.label.show(goal.value(other.figures))} at {place}."
            break
    if goal.name in ("cost", "entropy.production", "area") and not holds_duty(
        minimiser.constraints, space.case
    ):
        yield (
            f"Nothing holds the duty, which is {show('duty', best.figures['duty'])} here. "
            f"This objective favours an "
            'exchanger that does little: add a constraint "duty >= …".'
        )


def holds_duty(constraints: Iterable[Constraint], case: phx.Case) -> bool:
    """Whether any constraint or statement keeps the exchanger from doing nothing."""
    words = (
        "duty",
        "pinch",
        "effectiveness",
        "ntu",
        "ka",
        "temperature",
        "quality",
        "superheat",
        "subcooling",
    )
    held = [key for key in case._problem.held if not key.endswith("saturation_temperature")]
    names = (*held, *(each.name for each in constraints))
    return any(name.endswith((*words, "duty_ratio", "enthalpy")) for name in names)


@dataclass(frozen=True, repr=False, eq=False)
class Optimum(Answer):
    """The best design. `to_frame` has one row for each key, with its flat range.

    A key's ``flat`` range holds the values around the best one that keep the objective within the tolerance
    and meet the constraints. It names what ends it on either side: the tolerance, a bound, a constraint, or
    designs without a solution. The other keys stay at their best values, so the ranges hold one at a time.
    With an equality constraint, which would allow no step at all, the other keys are optimised anew at each
    value.

    The ``warnings`` name a key that ends at its bound, a second local optimum, and a descent that did not
    converge; ``converged`` is then false.
    """

    _TITLE, _STEM, _RATED = "Optimum", "optimum", "Rating at the optimum"
    _CAPTIONS = captions("flatness", "The objective along each key through the optimum, with its flat range.")

    rating: phx.Rating
    #: Of each key, in SI.
    values: Mapping[str, float]
    #: The figure's dotted name, or "cost"; and its value.
    objective: str
    value: float
    flat: Mapping[str, FlatRange]
    #: The figures whose constraints are active.
    binding: tuple[str, ...]
    converged: bool
    warnings: tuple[str, ...]
    _goal: Objective = field(kw_only=True)
    _constraints: tuple[Constraint, ...] = field(kw_only=True)
    _tolerance: float = field(kw_only=True)
    _space: Space = field(kw_only=True)
    _cuts: Mapping[str, Cut] = field(kw_only=True)
    #: What the other keys do along a cut.
    _others: str = field(kw_only=True)
    #: The figures of the optimum, and of the case as it was given.
    _figures: Mapping[str, Any] = field(kw_only=True)
    _own: Mapping[str, Any] = field(kw_only=True)

    def _chart(self, system: System) -> Figure:
        """The objective along each key through the optimum, with the flat ranges."""
        from studies._optimize.charts import cut_chart

        goal = self._goal
        edge = goal.flipped(goal.flipped(self.value) * (1.0 + self._tolerance))
        return cut_chart(self._cuts, goal.label, self.value, edge, system)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "key": key,
                "value": value,
                "lower_bound": self._space.bounds[key][0],
                "upper_bound": self._space.bounds[key][1],
            }
            | {f"flat.{name}": each for name, each in asdict(self.flat[key]).items()}
            for key, value in self.values.items()
        ]

    def _summary(self) -> dict[str, Any]:
        return {
            "objective": self.objective,
            "value": self.value,
            **self._goal.prices,
            **self._goal.costs(self._figures),
            "values": self.values,
            "bounds": self._space.bounds,
            "constraints": [asdict(each) for each in self._constraints],
            "binding": self.binding,
            "tolerance": self._tolerance,
            "flat": {key: asdict(each) for key, each in self.flat.items()},
            "converged": self.converged,
        }

    def _blocks(self, system: System) -> list[str | Table]:
        goal, space = self._goal, self._space
        place = ", ".join(
            f"{key} = {space.label(key).show(value, system)}" for key, value in self.values.items()
        )
        if PLATES in self.values:
            place += f" (channels {PackLayout.of(self.case)})"
        text = f"The {'highest' if goal.maximised else 'lowest'} {lower_first(goal.label.title)} is "
        text += f"{goal.label.show(self.value, system)}, at {place}."
        if prices := goal.prices:
            text += f" Area costs {prices['area_price']:g} per m² and year, and lost exergy"
            text += f" {prices['kwh_price']:g} per kWh for {prices['hours']:g} hours a year."
        tables = [self._flat_table(system), self._comparison(system)]
        if self._constraints:
            rows = [
                [
                    each.text(system),
                    label(each.name).show(self._figures[each.name], system),
                    "binds" * (each.name in self.binding),
                ]
                for each in self._constraints
            ]
            tables.insert(1, Table(["Constraint", "Reached", ""], rows))
        return [text, *tables]

    def _flat_table(self, system: System) -> Table:
        rows = []
        for key, flat in self.flat.items():
            own = self._space.label(key)
            best, low, high = (own.number(value, system) for value in (self.values[key], flat.low, flat.high))
            bounds = " to ".join(own.number(bound, system) for bound in self._space.bounds[key])
            rows.append([own.heading(system), bounds, best, low, high, flat.low_end, flat.high_end])
        measure = "1 − η" if self._goal.maximised else "the objective"
        return Table(
            ["Key", "Bounds", "Best", "Flat from", "to", "Ended below by", "above by"],
            rows,
            caption="How flat the optimum is",
            note=f"In its flat range a key keeps {measure} within {100 * self._tolerance:g} % of the best "
            f"and meets the constraints, with any other keys {self._others}.",
        )

    def _comparison(self, system: System) -> Table:
        goal, columns = self._goal, []
        for figures in (self._own, self._figures):
            costs = {"cost": goal.value(figures), **goal.costs(figures)} if goal.prices else {}
            columns.append(
                costs | {name: figures[name] for name in (*_FIGURES, *found_figures(self.rating._stated))}
            )
        labels = {name: _COSTS.get(name) or label(name) for name in columns[0]}
        rows = [
            [own.heading(system), *(own.number(column[name], system) for column in columns)]
            for name, own in labels.items()
        ]
        return Table(["", "The case", "Optimum"], rows)
