"""Plate materials by name, at room temperature."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from phx._shared.errors import InputError
from phx._shared.kinds import Context, Kind
from phx._shared.wording import advice, brief


@dataclass(frozen=True)
class Material:
    #: [W/(m K)], [kg/m³] and [J/(kg K)].
    conductivity: float
    density: float
    heat_capacity: float
    source: str
    aliases: tuple[str, ...] = ()


_STEELS = "EN 10088-1, guidance values at 20 °C"
_NICKEL = "Special Metals, Nickel 200 & 201; Callister, Fundamentals of Materials Science and Engineering"

MATERIALS = {
    "AISI 304": Material(15, 7900, 500, _STEELS, ("304L", "1.4301", "1.4306", "1.4307")),
    "AISI 316": Material(15, 8000, 500, _STEELS, ("316L", "1.4401", "1.4404")),
    "254 SMO": Material(14, 8000, 500, _STEELS, ("SMO 254", "1.4547")),
    "Duplex 2205": Material(15, 7800, 500, _STEELS, ("2205", "1.4462")),
    "Titanium": Material(
        16, 4510, 520, "ASM/MatWeb data sheet, titanium grade 1", ("Ti", "titanium grade 1")
    ),
    "Nickel 200": Material(70.3, 8890, 456, _NICKEL, ("nickel", "2.4066")),
}


def _key(name: str) -> str:
    return re.sub(r"aisi|alloy|[\s_-]", "", name.lower())


_NAMES = {_key(alias): name for name, material in MATERIALS.items() for alias in (name, *material.aliases)}


class MaterialName(Kind):
    """A key of `MATERIALS`, given by any of its designations."""

    category = "text"

    def read(self, value: Any, context: Context) -> str:
        if not isinstance(value, str | int | float) or _key(str(value)) not in _NAMES:
            hint = advice(str(value), MATERIALS)
            raise InputError(f"unknown material {brief(value)} (any other needs plate.conductivity). {hint}")
        return _NAMES[_key(str(value))]
