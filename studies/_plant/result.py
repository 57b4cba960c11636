"""The entropy balance of a plant, as a table, a chart and a report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import phx
from phx import units
from studies._base.labels import Label, System, label, literal
from studies._base.lazy_types import DataFrame, Figure
from studies._base.wording import counted
from studies._output import style
from studies._output.chart_parts import legend, shortened
from studies._output.page import Page
from studies._output.provenance import input_tables, model_table
from studies._output.result import Result
from studies._output.table import Table
from studies._rating.datasheet import percentage
from studies._rating.pack_charts import CAUSE_STYLES

#: The causes inside a plate exchanger, by their names in a rating and in charts.
CAUSES = {"conduction": "heat conduction", "dissipation": "friction", "mixing": "mixing"}
_OTHERS: dict[str, Any] = {"facecolor": "#ffffff", "hatch": "xx"}
_RATE, _POWER = label("entropy.production"), Label("", "", "power")
#: A cause with a smaller share of the plant's production is not drawn.
_VISIBLE = 1e-4


@dataclass(frozen=True)
class ComponentEntropy:
    """One component, in SI. What does not apply to it is None."""

    label: str
    #: The name of its class.
    kind: str
    production: float
    #: What it takes [W]: negative for a turbine, and the loss of a motor or a generator.
    power: float
    #: Of an exchanger between two streams.
    duty: float | None = None
    n_w: float | None = None
    efficiency: float | None = None
    #: The production of a plate exchanger by cause, in the shares of its rating.
    conduction: float | None = None
    dissipation: float | None = None
    mixing: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class PlantBalance(Result):
    """The entropy production of a plant. `to_frame` has one row for each component.

    Each of the ``components``, by label, has its ``production`` and ``power``; an exchanger also ``duty``,
    ``n_w`` and ``efficiency`` (η), and plates ``conduction``, ``dissipation`` and ``mixing``. A plate
    exchanger's production is that of its own rating where both programs share the equations of state, and
    else the network's. What the leaving streams could still do is not counted.

    ``carried_by_streams`` and ``carried_by_heat`` are the entropy that leaves across the boundary. ``cop``
    and ``cooling_cop`` count all the plant's power, and need a compressor in a closed loop.
    """

    _STEM: ClassVar[str] = "plant"
    _CAPTIONS: ClassVar[Mapping[str, str]] = {
        "entropy": "Entropy production by component, and by cause inside each plate exchanger."
    }

    name: str
    ambient_temperature: float
    #: By label, the greatest production first.
    components: Mapping[str, ComponentEntropy]
    #: The net entropy flows out of the plant [W/K].
    carried_by_streams: float
    carried_by_heat: float
    #: Of a plant that takes power, with a compressor in a closed loop: the heat that the loop gives off, and
    #: that which it takes up, over that power.
    cop: float | None
    cooling_cop: float | None
    #: Of the plate exchangers, by label.
    ratings: Mapping[str, phx.Rating]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def production(self) -> float:
        """The sum over the components [W/K]."""
        return sum(part.production for part in self.components.values())

    @property
    def closure(self) -> float:
        """The production less what leaves across the boundary, as a share of the production."""
        gap = self.production - self.carried_by_streams - self.carried_by_heat
        return gap / self.production if self.production else gap

    @property
    def exergy_loss(self) -> float:
        """The production times the ambient temperature [W]."""
        return self.ambient_temperature * self.production

    @property
    def net_power(self) -> float:
        """What the plant delivers [W]; negative if it takes power."""
        return 0.0 - sum(part.power for part in self.components.values())

    def to_frame(self) -> DataFrame:
        """One row for each component, with the fields of its entry in ``components``."""
        import pandas as pd

        frame = pd.DataFrame([asdict(part) for part in self.components.values()])
        return frame.astype(dict.fromkeys(frame.columns[2:], float))

    def _charts(self, system: System) -> dict[str, Figure]:
        parts, total = list(self.components.values()), self.production
        title = literal(shortened(self.name, 70))
        figure, (axes,) = style.new_figure(
            names=["entropy"], title=title, size=(7.0, 1.5 + 0.36 * len(parts))
        )
        for row, part in enumerate(parts):
            pieces = [("other components", part.production, _OTHERS)]
            if part.conduction is not None:
                pieces = [(text, getattr(part, cause), CAUSE_STYLES[text]) for cause, text in CAUSES.items()]
                pieces = [piece for piece in pieces if piece[1] > _VISIBLE * total]
            left = 0.0
            for text, value, look in pieces:
                width = _RATE.convert(value, system)
                axes.barh(row, width, 0.68, left, label=text, edgecolor="#222222", linewidth=0.6, **look)
                left += width
            text = f"{_RATE.number(part.production, system)} ({percentage(part.production, total)} %)"
            axes.annotate(
                text, (max(left, 0.0), row), (4, 0), textcoords="offset points", va="center", size=9
            )
        axes.set_yticks(range(len(parts)), [literal(shortened(part.label, 40)) for part in parts])
        axes.set(xlabel=_RATE.axis(system), xmargin=0.27, ylim=(len(parts) - 0.4, -0.6))
        axes.tick_params(axis="y", length=0)
        axes.grid(False, axis="y")
        legend(figure, axes)
        return {"entropy": figure}

    def _data(self) -> dict[str, Any]:
        names = ["name", "ambient_temperature", "production", "carried_by_streams", "carried_by_heat"]
        names += ["closure", "exergy_loss", "net_power", "cop", "cooling_cop", "warnings", "notes"]
        return {name: getattr(self, name) for name in names} | {
            "components": [asdict(part) for part in self.components.values()],
            "ratings": {name: rating.to_dict() for name, rating in self.ratings.items()},
        }

    def _titles(self) -> tuple[str, str]:
        title = f"Entropy balance of {self.name or 'the plant'}"
        return (
            title,
            f"{counted(len(self.components), 'component')}, {counted(len(self.ratings), 'plate exchanger')}",
        )

    def _blocks(self, system: System) -> list[str | Table]:
        tables = [self._totals(system), self._by_component(system), self._exchangers(system)]
        return [*(table for table in tables if table.rows), *filter(None, ["\n".join(self.notes)])]

    def _totals(self, system: System) -> Table:
        power = "Net power" if self.net_power > 0.0 else "Power taken"
        rows: list[list[Any]] = [[power, _POWER.show(abs(self.net_power), system)]] if self.net_power else []
        if self.cop is not None:
            rows += [["COP for heating", self.cop], ["COP for cooling", self.cooling_cop]]
        ambient = units.show(self.ambient_temperature, "temperature", system=system)
        rows += [
            [f"Exergy loss at {ambient}", _POWER.show(self.exergy_loss, system)],
            ["Entropy production", _RATE.show(self.production, system)],
            ["Carried out by streams", _RATE.show(self.carried_by_streams, system)],
        ]
        if abs(self.carried_by_heat) > _VISIBLE**2 * abs(self.production):
            rows.append(["Carried out by heat", _RATE.show(self.carried_by_heat, system)])
        return Table(["Plant", ""], [*rows, ["Relative gap of the balance", f"{abs(self.closure):.0e}"]])

    def _by_component(self, system: System) -> Table:
        rate, power = _RATE.unit(system), _POWER.unit(system)
        return Table(
            ["Component", f"Ṡ_irr [{rate}]", "Share [%]", f"Exergy loss [{power}]", f"Power taken [{power}]"],
            [
                [
                    part.label,
                    _RATE.number(part.production, system),
                    percentage(part.production, self.production),
                    _POWER.number(part.production * self.ambient_temperature, system),
                    _POWER.number(part.power or None, system),
                ]
                for part in self.components.values()
            ],
        )

    def _exchangers(self, system: System) -> Table:
        causes = [f"{text.capitalize()} [{_RATE.unit(system)}]" for text in CAUSES.values()]
        return Table(
            ["Exchanger", f"Duty [{_POWER.unit(system)}]", "N_W", "η", *causes],
            [
                [part.label, _POWER.number(part.duty, system), part.n_w, part.efficiency]
                + [_RATE.number(getattr(part, cause), system) for cause in CAUSES]
                for part in self.components.values()
                if part.duty is not None
            ],
        )

    def _add_basis(self, page: Page) -> None:
        page.heading("Method")
        page.text(
            "TESPy solved the network. Each plate exchanger was then rated at its inlets; that gives its "
            "causes, and its production wherever phx and the network share the equation of state. All other "
            "entropies, and those at the boundary, are the network's. What the leaving streams could still "
            "do is not counted as lost."
        )
        for name, rating in self.ratings.items():
            page.heading(f"{name}: {rating.case.name}" if rating.case.name else name)
            page.table(*input_tables(rating.case, page.system, steady=True))
            page.table(model_table(rating.case, rating))
