"""One stream, and the channels through which it flows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from correlations import Correlation
from phx._case.correlation import CorrelationChoice
from phx._case.correlation_set import NamesCorrelations, default_correlation
from phx._case.plate import Layer
from phx._case.stated import Stream
from phx._shared.errors import Fault
from phx._shared.kinds import Choice, Integer, Number, normal_key
from phx._shared.record import TableList, declare

MAX_LAYERS = 20


def _correlation(kind: str, text: str) -> Any:
    return declare(CorrelationChoice(kind), text, default=default_correlation(kind))


class Side(Stream, NamesCorrelations):
    """The hot or the cold stream, in SI units.

    Give ``mass_flow`` or ``volume_flow``, and two of ``temperature``, ``pressure``, ``quality`` and
    ``enthalpy``, all at the inlet; or leave some out, and state results such as ``outlet_temperature`` in
    their place. ``channels`` counts the channels of one pass; with ``pack.plates`` the case fills it in.
    """

    # None in a case that is yet to be sized, which `check_case` keeps from all other code.
    #: Or give ``pack.plates``.
    channels: int = declare(Integer(), "Channels per pass", default=None)
    passes: int = declare(Integer(), "Passes", default=1)
    #: Without one on either side, the cold side starts upward.
    direction: str | None = declare(Choice("up", "down"), "Direction of the first pass", default=None)
    #: It adds resistance, stores no heat and leaves the channel as it is.
    fouling_resistance: float = declare(
        Number("fouling_resistance", at_least=0), "Fouling resistance", "R_f", default=0.0, batched=True
    )
    #: On the film coefficient.
    heat_transfer_multiplier: float = declare(
        Number(above=0), "Heat transfer multiplier", default=1.0, batched=True
    )
    #: 0 switches friction off.
    friction_multiplier: float = declare(Number(at_least=0), "Friction multiplier", default=1.0, batched=True)
    #: A further factor, on boiling or condensation alone.
    two_phase_heat_transfer_multiplier: float = declare(
        Number(above=0), "Two-phase heat transfer multiplier", default=1.0, batched=True
    )
    #: A further factor, on two-phase friction alone.
    two_phase_friction_multiplier: float = declare(
        Number(above=0), "Two-phase friction multiplier", default=1.0, batched=True
    )
    #: Coatings and deposits, from the plate outward.
    layers: tuple[Layer, ...] = declare(TableList(Layer, max_length=MAX_LAYERS), "Layers", default=())
    #: This and the next four are each a name, or a table of the name and its constants; in Python also a
    #: function or a `correlations.Correlation`. One that is left out is that of ``model.correlations``.
    single_phase: Correlation = _correlation("single_phase", "Single-phase correlation")
    two_phase_friction: Correlation = _correlation("two_phase_friction", "Two-phase friction correlation")
    #: The cold side uses it wherever it has two phases, also where heat flows back.
    boiling: Correlation = _correlation("boiling", "Boiling correlation")
    #: The hot side uses it wherever it has two phases, also where heat flows back.
    condensation: Correlation = _correlation("condensation", "Condensation correlation")
    void_fraction: Correlation = _correlation("void_fraction", "Void fraction model")

    def _check_layer_names(self) -> Iterator[Fault]:
        names = [layer.name and normal_key(layer.name) for layer in self.layers]
        for index, name in enumerate(names):
            if name and name in names[:index]:
                yield f"layers.{index}.name", f"{name!r} is taken by another layer on this side"
