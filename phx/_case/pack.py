"""How the channels are arranged, and how finely they are modelled."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from phx._case.correlation_set import SETS, THORADE, NamesSet
from phx._shared.errors import Fault
from phx._shared.kinds import Choice, Flag, Integer, Number
from phx._shared.record import Record, declare

MAX_CHANNELS = 2_000
#: Of both sides together. So many take up to about 2 GB and a few minutes; see docs/methods/model.md.
MAX_CELLS = 250_000

_ARRANGEMENT = Choice("counter", "parallel")
_ARRANGEMENTS = ("flow", "pass_flow")


class Pack(Record):
    """The order of the passes (``flow``), the relative direction in channels 1 and 2 (``pass_flow``), and
    whether a stream leaves at the end where it enters ("U") or at the other ("Z").

    ``plates`` counts all plates, in place of the sides' channels. ``passive_mass`` is metal that stores heat
    but carries none, such as the end plates.
    """

    #: With "counter", the cold side's first pass lies at the far end from the hot side's. With one pass on
    #: each side this or ``pass_flow`` sets both, and two that contradict each other are refused.
    flow: str = declare(_ARRANGEMENT, "Order of the passes", default="counter")
    pass_flow: str = declare(_ARRANGEMENT, "Flow in channels 1 and 2", default="counter")
    #: It changes a result only with ``model.maldistribution``.
    port_arrangement: str = declare(Choice("U", "Z"), "Port arrangement", default="U")
    #: With both end plates. The cold side gets an odd channel, unless the passes or one side's ``channels``
    #: say otherwise.
    plates: int | None = declare(Integer(at_least=3, at_most=MAX_CHANNELS + 1), "Plates", default=None)
    #: A transient spreads it over the plates, at their temperature; so count only what follows that closely,
    #: not a thick frame.
    passive_mass: float | None = declare(
        Number("mass", at_least=0), "Metal that only stores heat", default=None
    )
    #: By default the plate's.
    passive_heat_capacity: float | None = declare(
        Number("heat_capacity", above=0), "Heat capacity of that metal", default=None
    )

    def _given_arrangements(self) -> dict[str, str]:
        """Which of ``flow`` and ``pass_flow`` were given: with single passes, either one sets the other."""
        return {name: getattr(self, name) for name in _ARRANGEMENTS if name in self.model_fields_set}

    def _identity(self) -> tuple[Any, ...]:
        others = (value for name, value in self if name not in _ARRANGEMENTS)
        return (*self._given_arrangements().items(), *others)

    def _dump(self, *, for_file: bool) -> dict[str, Any]:
        data = super()._dump(for_file=for_file)
        return {
            key: value
            for key, value in data.items()
            if key not in _ARRANGEMENTS or key in self._given_arrangements()
        }


class Model(NamesSet):
    """The grid, the scheme and the effects that are taken into account."""

    #: "pass" is the limit of many plates, and fast: one hot and one cold channel for each stretch in which a
    #: hot pass faces a cold one. "channel" solves every channel with both its neighbours, for small packs,
    #: several passes at high NTU, and maldistribution.
    resolution: str = declare(Choice("pass", "channel"), "Resolution", default="pass")
    #: "upwind" makes each cell a stirred tank, and is of first order.
    scheme: str = declare(Choice("second-order", "upwind"), "Scheme", default="second-order")
    #: By default the grid is refined until the results settle. Set it if you differentiate results.
    cells: int | None = declare(Integer(at_most=MAX_CELLS), "Cells per pass", default=None)
    #: It replaces both films and the plate, with half of its resistance on each side. Layers, fouling and the
    #: multipliers still apply.
    overall_coefficient: float | None = declare(
        Number("heat_transfer_coefficient", above=0), "Overall coefficient", "k", default=None, batched=True
    )
    #: False leaves it out.
    wall: bool = declare(Flag(), "Resistance of the plate", default=True)
    #: It fills in the sides' correlations and the next two keys, where the case does not name them. "thorade"
    #: is the dissertation's; use "recommended" for a real exchanger.
    correlations: str = declare(Choice(*SETS), "Set of correlations", default=THORADE)
    #: Martin's factor (η/η_wall)^(1/6) on a liquid's α, not on vapour or friction. On in the recommended set.
    wall_viscosity_correction: bool = declare(Flag(), "Wall-viscosity correction", default=False)
    #: Adds x c_p,v (dT/dh) / α_v to 1/α in boiling and condensation, with α_v of the vapour alone (Silver
    #: 1947; Bell and Ghaly 1973). It is zero for a pure fluid. On in the recommended set.
    glide_resistance: bool = declare(Flag(), "Resistance of a blend's glide", default=False)
    #: On a wall below its dew point.
    wet_wall: bool = declare(Flag(), "Condensation of superheated vapour", default=True)
    #: On a wall above the bubble point.
    subcooled_boiling: bool = declare(Flag(), "Subcooled boiling", default=False)
    #: Adds the change of the momentum flux, with the side's ``void_fraction``.
    acceleration: bool = declare(Flag(), "Acceleration", default=False)
    #: Adds the static head, with the density from the side's ``void_fraction``.
    gravity: bool = declare(Flag(), "Gravity", default=False)
    #: Shares out the flow by the momentum balance of the ports. Needs ``resolution = "channel"`` and
    #: ``plate.port_diameter``.
    maldistribution: bool = declare(Flag(), "Maldistribution", default=False)

    def _check_maldistribution(self) -> Iterator[Fault]:
        if self.maldistribution and self.resolution != "channel":
            yield "maldistribution", 'needs model.resolution = "channel"'


def nearest_packs(hot: int, hot_passes: int, cold: int, cold_passes: int) -> list[tuple[int, int]]:
    """The channels per pass, hot and cold, of the two valid packs with these passes that differ least."""
    valid = [
        (hot_channels, total // cold_passes)
        for hot_channels in range(1, MAX_CHANNELS // hot_passes + 1)
        for total in range(hot_channels * hot_passes - 1, hot_channels * hot_passes + 2)
        if total > 0 and total % cold_passes == 0 and total + hot_channels * hot_passes <= MAX_CHANNELS
    ]

    def distance(pack: tuple[int, int]) -> int:
        return abs(pack[0] - hot) * hot_passes + abs(pack[1] - cold) * cold_passes

    valid.sort(key=distance)
    if not valid:
        return []
    # One that moves the hot side least and one that moves the cold side least, where both are equally near.
    near = [pack for pack in valid if distance(pack) == distance(valid[0])]
    best = min(near, key=lambda pack: abs(pack[0] - hot)), min(near, key=lambda pack: abs(pack[1] - cold))
    return list(dict.fromkeys([*best, *valid[:2]]))[:2]
