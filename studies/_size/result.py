"""The smallest pack as a result."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import phx
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Figure
from studies._design.quantities import figure_of, reached_text, show
from studies._design.result import Answer, captions, columns_of
from studies._output.table import Table
from studies._size.confidence import confidence_text, plates_by_confidence
from studies._size.families import Family, Trial
from studies._size.search import Search
from studies._size.targets import Demand

_FIGURES = (
    *("duty", "pinch", "hot.outlet_temperature", "cold.outlet_temperature"),
    *("hot.pressure_drop", "cold.pressure_drop", "entropy.production", "entropy.n_w", "entropy.efficiency"),
)


@dataclass(frozen=True, repr=False, eq=False)
class Sizing(Answer):
    """The smallest pack. `to_frame` lists it and the runners-up.

    Of equal areas, the pack with fewer passes wins, and then that with the lower N_W. The ``binding`` targets
    are those that the next smaller pack of the same plate and passes misses. The runners-up are the next
    smallest packs, and the smallest with each other plate or passes, up to 1.5 times the winner's area; of
    the generic plates, up to 2.5 times.
    """

    _TITLE, _STEM, _RATED = "Sizing", "sizing", "Rating of the smallest pack"
    _CAPTIONS = captions(
        "packs", "The packs that the search rated, up to twice the area of the one that it chose."
    )

    rating: phx.Rating
    #: Its name in the list of plates, if there was one.
    plate: str | None
    #: The targets that the next smaller pack of the same plate and passes misses.
    binding: tuple[str, ...]
    #: The area margin that was asked for, and the excess that the pack has; both are fractions.
    margin: float
    excess_area: float
    warnings: tuple[str, ...]
    _demand: Demand = field(kw_only=True)
    _ranked: tuple[Trial, ...] = field(kw_only=True)
    _smaller: Trial | None = field(kw_only=True)
    _trials: tuple[Trial, ...] = field(kw_only=True)
    _packs: int = field(kw_only=True)
    _max_plates: int = field(kw_only=True)
    _channel_excess: float = field(kw_only=True)

    @property
    def runners_up(self) -> tuple[phx.Case, ...]:
        """The cases of the other packs in `to_frame`, in its order."""
        return tuple(trial.case for trial in self._ranked[1:])

    @cached_property
    def plates_by_confidence(self) -> dict[float, int | None]:
        """For 0.5 and 0.9: the plates that meet the targets with that chance, with the winner's passes.

        None if the frame holds too few; empty if no scatter is known.
        """
        excess = self._channel_excess if math.isfinite(self._channel_excess) else self.excess_area
        spare = (1.0 + excess) / (1.0 + self.margin) if math.isfinite(excess) else 1.0
        return plates_by_confidence(self.rating, self._demand, spare, self._plates_needed)

    def _plates_needed(self, ka_factor: float = 1.0, drop_factors: Mapping[str, float] = {}) -> int | None:
        """The plates of the smallest pack with the winner's plate and passes, if its kA and the pressure
        drop of "hot" and "cold" are so many times what the models give. None if the frame holds no such pack.
        """
        winner = self._ranked[0]
        limits = (
            replace(own, value=own.value / drop_factors.get(own.side, 1.0)) for own in self._demand.hydraulic
        )
        demand = replace(self._demand, ka_factor=ka_factor, hydraulic=tuple(limits))
        passes = winner.pack.hot_passes, winner.pack.cold_passes
        family = Family(winner.plate, winner.case, passes, winner.turned, self._max_plates)
        ranked = Search(demand, [family], margin=self.margin, channel_check=winner.checked).run()
        return ranked[0].pack.plates if ranked else None

    def _notes(self) -> tuple[str, ...]:
        return (*self._demand.notes, *super()._notes())

    def _chart(self, system: System) -> Figure:
        """Duty, pressure drops and N_W over the area, for the packs that were rated."""
        from studies._size.charts import pack_chart

        return pack_chart(self._trials, self._ranked, self._demand, self.margin, system)

    def _rows(self) -> list[dict[str, Any]]:
        names = dict.fromkeys([*_FIGURES, *(target.name for target in self._demand.targets)])
        return [
            ({"plate": trial.plate} if self.plate else {})
            | {name.replace("_", "."): value for name, value in trial.pack._asdict().items()}
            | {"plate_count": trial.pack.plates, "pack.pass_flow": _pass_flow(trial.case)}
            | {name: trial.figures[name] for name in ("area", *names, "warnings")}
            | {"channel_checked": trial.checked}
            for trial in self._ranked
        ]

    def _summary(self) -> dict[str, Any]:
        winner, *others = self._rows()
        return {
            "targets": {target.name: target.value for target in self._demand.targets},
            "margin": self.margin,
            "winner": winner,
            "binding": self.binding,
            "excess_area": self.excess_area,
            "at_channel_resolution": self._by_channel(),
            "plates_by_confidence": {str(level): count for level, count in self.plates_by_confidence.items()},
            "runners_up": others,
            "packs_considered": self._packs,
            "packs_rated": len(self._trials),
        }

    def _by_channel(self) -> dict[str, float] | None:
        """What the winner reaches of each target at channel resolution, if that took a further rating."""
        if not isinstance(check := self._ranked[0].check, Trial):
            return None
        reached = {target.name: check.figures[target.name] for target in self._demand.targets}
        return reached | {"excess_area": self._channel_excess}

    def _blocks(self, system: System) -> list[str | Table]:
        winner = self._ranked[0]
        pack, plate = winner.pack, f" {self.plate}" if self.plate else ""
        return [
            f"The smallest pack has {pack.plates} plates{plate and f' of type{plate}'} and "
            f"{show('area', winner.area, system)}: {pack.hot_passes} × {pack.hot_channels} hot and "
            f"{pack.cold_passes} × {pack.cold_channels} cold channels (passes × channels per pass)"
            + ', with pack.pass_flow = "parallel"' * winner.turned
            + ".",
            self._binding_text(system),
            self._target_table(system),
            *([confidence_text(self.plates_by_confidence)] if self.plates_by_confidence else []),
            self._pack_table(system),
        ]

    def _binding_text(self, system: System) -> str:
        if (smaller := self._smaller) is None:
            return "No target binds: no pack with these passes has fewer channels."
        if not smaller.solved:
            return f"The next smaller pack, {smaller.pack}, has no solution: {smaller.status}."
        missed = [target for target in self._demand.targets if target.name in self.binding]
        reached = []
        for target in missed:
            reduced = self.margin > 0.0 and target in self._demand.thermal
            figures = smaller.reduced if reduced else smaller.figures
            name = target.name
            if math.isnan(figures[name]) or (name == "pinch" and figures[name] <= target.value):
                name = "duty"
            reached.append(
                reached_text(name, figures[name], target.value, system) + " without its margin" * reduced
            )
        return (
            f"Binding: {' and '.join(target.text(system) for target in missed)}. "
            f"The next smaller pack, {smaller.pack}, has {' and '.join(dict.fromkeys(reached))}"
            f"{' at channel resolution' * (smaller.by_channel and not self._ranked[0].by_channel)}."
        )

    def _target_table(self, system: System) -> Table:
        def share(value: float, before: str = "") -> str | None:
            return f"{before}{100 * value:.1f} %" if math.isfinite(value) else None

        by_channel = self._by_channel()
        rows = [
            [label(own.name).text, own.limit(system), own.reached(figure_of(self.rating, own.name), system)]
            + ([own.reached(by_channel[own.name], system)] if by_channel else [])
            + ["binds" if own.name in self.binding else ""]
            for own in self._demand.targets
        ]
        excess = [share(self.excess_area), *[share(self._channel_excess, "≈ ")] * bool(by_channel)]
        return Table(
            ["Target", "Required", "Reached", *["By channel"] * bool(by_channel), ""],
            [*rows, ["Excess area", f"at least {100 * self.margin:g} %", *excess, ""]],
        )

    def _pack_table(self, system: System) -> Table:
        rows = [
            row | {"pack": trial.arrangement + " †" * (not trial.checked)}
            for row, trial in zip(self._rows(), self._ranked, strict=True)
        ]
        names = ["plate"] * bool(self.plate) + ["pack", "plate_count", "area", "duty", "hot.pressure_drop"]
        names += ["cold.pressure_drop", "entropy.n_w", "entropy.efficiency"]
        labels = {name: Label(label(name).symbol, "", label(name).dimension) for name in names[-6:]}
        labels |= {"plate": Label("Plate"), "pack": Label("Hot / cold"), "plate_count": Label("Plates")}
        note = f"{len(self._trials)} of {self._packs} possible packs had to be rated."
        note += ' * With pack.pass_flow = "parallel".' * any(trial.turned for trial in self._ranked)
        note += " † Not checked at channel resolution." * (not all(trial.checked for trial in self._ranked))
        return Table.from_columns(
            columns_of(rows, names),
            system=system,
            labels=labels,
            caption="The smallest pack and the runners-up" if len(rows) > 1 else "The smallest pack",
            note=note,
        )


def _pass_flow(case: phx.Case) -> str:
    return "counter" if case.counter_pass_flow else "parallel"
