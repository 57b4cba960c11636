"""The checks of arguments that the public functions share."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import phx
from phx._shared.errors import Faults, under
from phx._shared.files.toml import parse_toml
from phx._shared.kinds import PYTHON, Choice, Context, Kind, Number, split_key
from phx._shared.units.numbers import number_and_unit
from studies._base.labels import System


def check_rating(rating: object) -> None:
    if not isinstance(rating, phx.Rating):
        raise phx.InputError.at("rating", f"expected what phx.rate returns; got {type(rating).__name__}")


def read_system(system: Any) -> System:
    return "us" if read("system", system, Choice("si", "us")) == "us" else "si"


def dotted(name: str) -> str:
    """A key in its usual spelling."""
    return ".".join(split_key(name))


def read(name: str, value: Any, kind: Kind, context: Context = PYTHON) -> Any:
    """A value of this kind, with ``name`` in the message if it is none."""
    try:
        return kind.read(value, context)
    except phx.InputError as error:
        raise Faults(under(name, error)) from None


def inline_value(text: str, option: str) -> Any:
    """A table in braces or a list in brackets, as in a case file; any other text as it is."""
    return parse_toml(f"value = {text}", option)["value"] if text[:1] in ("{", "[") else text


def unit_of(text: Any) -> str | None:
    """What follows the number in a text; None if it starts with none."""
    parts = number_and_unit(text) if isinstance(text, str) else None
    return parts and parts[1]


def with_unit_of(value: Any, last: Any) -> Any:
    """A value of a range or a list, with the last one's unit if it has none.

    >>> with_unit_of("20", "80 degC")
    '20 degC'
    """
    unit = unit_of(last)
    return f"{value} {unit}" if unit and unit_of(value) == "" else value


def bare_as_si(values: Sequence[Any]) -> list[Any]:
    """Numbers in place of texts that all lack a unit: in Python, they are SI.

    >>> bare_as_si(["0.5", "3"]), bare_as_si(["0.5", "3 m"])
    ([0.5, 3.0], ['0.5', '3 m'])
    """
    bare = all(unit_of(value) == "" for value in values)
    return [Number().read(value, PYTHON) for value in values] if bare else list(values)


def is_factor(value: Any) -> bool:
    """Whether it is written as a factor of the design value, such as "1.5x"."""
    return unit_of(value) in ("x", "X", "×")


def times_design(factor: str, kind: Kind, design: Any) -> float:
    """The value that a factor of the design value stands for."""
    if kind.dimension == "temperature":
        raise phx.InputError("a factor of a temperature depends on its scale; give temperatures")
    if not design:
        raise phx.InputError(
            f"{factor.strip()} is a factor of the design value, and the case has none, or zero"
        )
    number = design * Number().read(factor.strip()[:-1], PYTHON)
    return round(number) if kind.category == "integer" else number


def rate_quietly(case: phx.Case) -> phx.Rating:
    """A rating whose warnings stand in its own list alone."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return phx.rate(case)
