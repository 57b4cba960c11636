"""The wall elements of a batch, with the channels on their two sides."""

from __future__ import annotations

from typing import NamedTuple

from phx._model.parameters import Duct
from phx._shared.arrays import Column


class Passage(NamedTuple):
    """The channel on one side of each wall element."""

    duct: Duct
    #: The flow and the volume that belong to this element: a cell between two walls gives each one half.
    mass_flow: Column
    volume: Column
    #: +1 where the stream runs from the element's start to its end, else -1; and how far it rises on the way.
    sense: Column
    rise: Column


class Elements(NamedTuple):
    area: Column
    length: Column
    #: Of all that lies between the two films [m² K/W].
    resistance: Column
    sides: tuple[Passage, Passage]

    def overall_coefficient(self, hot: Column, cold: Column) -> Column:
        """k [W/(m² K)] with these two film coefficients."""
        return 1.0 / (self.resistance + 1.0 / hot + 1.0 / cold)
