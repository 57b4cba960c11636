"""The front of area against entropy production: the least production that each area allows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

import phx
from phx._shared.kinds import Choice, Integer
from studies._base.arguments import dotted, rate_quietly, read
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Figure
from studies._design.packs import PackLayout
from studies._design.quantities import show
from studies._design.result import Answer, captions, columns_of
from studies._optimize.goals import Constraint, Objective, read_constraints
from studies._optimize.minimiser import Design, Minimiser
from studies._optimize.optimum import holds_duty
from studies._optimize.space import PLATES, Space
from studies._output.table import Table

_MEASURES = ("entropy.n_w", "entropy.production")
_FIGURES = ("area", *_MEASURES, "entropy.efficiency", "duty", "hot.pressure_drop", "cold.pressure_drop")


def trade_off(
    case: phx.Case,
    bounds: Mapping[str, tuple[Any, Any] | str],
    *,
    objective: str = "n_w",
    constraints: Iterable[str] = (),
    points: int = 12,
) -> Front:
    """The designs that no other beats in both area and entropy production, from the smallest to the best.

    ``bounds`` and ``constraints`` are those of `optimize`. The ``objective`` is "n_w", the production per
    duty, or "production" itself, which needs a constraint on the duty. The front has ``points`` designs at
    most.
    """
    space = Space.read(case, bounds)
    goal = Objective.read(
        read("objective", dotted(objective).removeprefix("entropy."), Choice("n_w", "production"))
    )
    limits = read_constraints(case, constraints)
    points = read("points", points, Integer(at_least=2, at_most=200))
    starts = 2 if len(space.packs) == 1 else 1

    designs = [Minimiser(space, goal, limits, starts).feasible_best()]
    areas = np.concatenate([figures["area"] for figures in space.sampled.values()])
    if np.nanmax(areas) - np.nanmin(areas) <= 1e-9 * np.nanmax(areas):
        raise phx.InputError.at(
            "bounds", f'none of these keys changes the area; add plate.length, plate.width or "{PLATES}"'
        )
    least = Minimiser(space, Objective("area"), limits, starts).best()
    smallest = least.figures["area"] if least.violation == 0.0 else designs[0].figures["area"]
    # The smallest area may leave other keys free, so its production is minimised like any other's.
    for area in np.geomspace(smallest * (1.0 + 1e-4), designs[0].figures["area"], points)[:-1]:
        minimiser = Minimiser(space, goal, (*limits, Constraint("area", "<=", area)), starts)
        found = [minimiser.best(_packs_within(space, area))]
        if found[0].violation > 0.0 and least.violation == 0.0:
            found.append(minimiser.design(least.pack, least.point))
        designs += [design for design in found if design.violation == 0.0]
    front = _undominated(designs)

    warnings = []
    if goal.name == "entropy.production" and not holds_duty(limits, case):
        warnings.append(
            'Nothing holds the duty, and a small exchanger produces little: add "duty >= …", or use N_W.'
        )
    if len(front) == 1:
        warnings.append("The smallest design is also the best, so there is nothing to trade.")
    if unsure := sum(not design.converged for design in front[1:]):
        warnings.append(
            f"The optimiser did not converge for {unsure} of the designs; they are the best that it found."
        )
    knee, judge = _knee(front), Minimiser(space, goal, limits)
    feasible = np.concatenate([judge.scores(figures)[1] == 0.0 for figures in space.sampled.values()])
    own = phx.rate_many(case, {"plate.length": [case.plate.length]})
    return Front(
        rating=rate_quietly(space.build(front[knee].pack, front[knee].point)),
        knee=knee,
        warnings=tuple(warnings),
        _goal=goal,
        _constraints=limits,
        _space=space,
        _designs=tuple(front),
        _cloud={
            name: np.concatenate([each[name] for each in space.sampled.values()])[feasible]
            for name in _FIGURES
        },
        _own={name: own[name][0] for name in _FIGURES} if own["status"][0] == "ok" else None,
    )


def _packs_within(space: Space, area: float) -> int:
    """How many of the packs can have as little as this area."""
    pack, figures = next(
        (pack, figures) for pack, figures in space.sampled.items() if np.isfinite(figures["area"]).any()
    )
    # A sample's least area may lie above the box's, so this errs on the side of more packs.
    least = np.nanmin(figures["area"]) / (space.packs[pack].channels - 1) / (3.0 if space.spans else 1.0)
    return max(sum((each.channels - 1) * least <= area for each in space.packs), 1)


def _undominated(designs: Iterable[Design]) -> list[Design]:
    front: list[Design] = []
    for design in sorted(designs, key=lambda each: (each.figures["area"], each.loss)):
        if not front or design.loss < front[-1].loss * (1.0 - 1e-6):
            front.append(design)
    return front


def _knee(front: list[Design]) -> int:
    """The design that lies farthest below the straight line between the ends."""
    areas, losses = np.array([(design.figures["area"], design.loss) for design in front]).T
    return int(np.argmax(np.interp(areas, areas[[0, -1]], losses[[0, -1]]) - losses))


@dataclass(frozen=True, repr=False, eq=False)
class Front(Answer):
    """`to_frame` lists the designs by area. ``rating`` and ``case`` are those of the knee.

    Each design has the best objective that its area allows. The areas run in steps of equal ratio, from the
    smallest that meets the constraints to that of the optimum. The knee lies farthest below the straight line
    between the two ends, so it moves with the bounds.
    """

    _TITLE, _STEM, _RATED = "Area against entropy production", "front", "Rating at the knee"
    _CAPTIONS = captions("designs", "Left, the front. Right, the same designs by the other measure.")

    rating: phx.Rating
    #: The row that lies farthest below the straight line between the front's ends.
    knee: int
    warnings: tuple[str, ...]
    _goal: Objective = field(kw_only=True)
    _constraints: tuple[Constraint, ...] = field(kw_only=True)
    _space: Space = field(kw_only=True)
    _designs: tuple[Design, ...] = field(kw_only=True)
    _cloud: Mapping[str, Any] = field(kw_only=True)
    _own: Mapping[str, float] | None = field(kw_only=True)

    @property
    def cases(self) -> tuple[phx.Case, ...]:
        """One for each row of `to_frame`."""
        return tuple(self._space.build(design.pack, design.point) for design in self._designs)

    def _chart(self, system: System) -> Figure:
        """N_W and the entropy production over the area; the one that was minimised comes first."""
        from studies._optimize.charts import front_chart

        names = sorted(_MEASURES, key=lambda name: name != self._goal.name)
        return front_chart(
            columns_of(self._rows(), _FIGURES), self._cloud, names, self.knee, self._own, system
        )

    def _rows(self) -> list[dict[str, Any]]:
        space, rows = self._space, []
        for design in self._designs:
            row: dict[str, Any] = space.values(design.pack, design.point)
            if PLATES in row:
                pack = space.packs[design.pack]
                row |= {"hot.channels": pack.hot_channels, "cold.channels": pack.cold_channels}
            names = (*_FIGURES, *(each.name for each in self._constraints), "warnings")
            rows.append(row | {name: design.figures[name] for name in names})
        return rows

    def _summary(self) -> dict[str, Any]:
        return {
            "objective": self._goal.name,
            "bounds": self._space.bounds,
            "constraints": [asdict(each) for each in self._constraints],
            "front": self._rows(),
            "knee": self.knee,
        }

    def _blocks(self, system: System) -> list[str | Table]:
        space, goal = self._space, self._goal
        rows: list[dict[str, Any]] = [
            row | {"": "knee" * (index == self.knee)} for index, row in enumerate(self._rows())
        ]
        first, knee, last = (
            f"{goal.label.show(row[goal.name], system)} with {show('area', row['area'], system)}"
            for row in (rows[0], rows[self.knee], rows[-1])
        )
        text = f"{goal.label.title} is {first}."
        if len(rows) > 1:
            text = f"{goal.label.title} falls from {first} to {last}. At the knee it is {knee}."
        if PLATES in space.bounds:
            text += f" The knee's channels are {PackLayout.of(self.case)}."
        labels = {name: Label(label(name).symbol, "", label(name).dimension) for name in _FIGURES}
        labels |= {key: space.label(key) for key in space.bounds}
        note = ", ".join(each.text(system) for each in self._constraints)
        columns = columns_of(rows, [*space.bounds, *_FIGURES, ""])
        return [
            text,
            Table.from_columns(columns, system=system, labels=labels, note=note and f"Constraints: {note}."),
        ]
