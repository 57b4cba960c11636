"""A correlation as a value: its function, constants, source and range."""

from __future__ import annotations

import difflib
import inspect
import math
from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ._flow import SinglePhaseFlow, TwoPhaseFlow
from ._fluids import fluid_family
from ._numerics import Values

_Value = TypeVar("_Value")

ARGUMENTS = {
    "single_phase": ("flow",),
    "two_phase_friction": ("flow",),
    "boiling": ("flow", "heat_flux"),
    "condensation": ("flow", "heat_flux"),
    "void_fraction": ("flow",),
}


def suggest(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the closest choice, then all of them."""
    choices = list(choices)
    if not choices:
        return "There are none."
    text = str(word).lower()
    close = difflib.get_close_matches(text, choices, n=1)
    close = close or [choice for choice in choices if len(text) > 2 and text in choice]
    hint = f'Did you mean "{close[0]}"? ' if close else ""
    return f"{hint}Choose from {', '.join(choices)}."


def check_kind(kind: str) -> None:
    """Refuse a kind of correlation that does not exist."""
    if kind not in ARGUMENTS:
        raise ValueError(f'"{kind}" is not a kind of correlation. {suggest(kind, ARGUMENTS)}')


class FrozenMapping(Mapping[str, _Value]):
    """A read-only mapping that can be hashed and pickled, and that compares arrays by their contents."""

    def __init__(self, items: Mapping[str, _Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> _Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def items(self) -> ItemsView[str, _Value]:
        return self._items.items()

    def __repr__(self) -> str:
        return repr(self._items)

    def __hash__(self) -> int:
        return hash(_contents(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and _contents(self) == _contents(other)


def _contents(mapping: Mapping[str, Any]) -> frozenset[tuple[str, Any]]:
    return frozenset(
        (key, (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value)
        for key, value in mapping.items()
    )


@dataclass(frozen=True)
class Limit:
    """The values of a constant that make sense; by default, any positive and finite number."""

    low: float = 0.0
    high: float = math.inf
    low_allowed: bool = False
    high_allowed: bool = False

    def admits(self, value: Values) -> Any:
        """Whether each value lies inside."""
        above = value >= self.low if self.low_allowed else value > self.low
        below = value <= self.high if self.high_allowed else value < self.high
        return above & below

    def __str__(self) -> str:
        parts = []
        if math.isfinite(self.low):
            parts.append(f"{'at least' if self.low_allowed else 'above'} {self.low:g}")
        if math.isfinite(self.high):
            parts.append(f"{'at most' if self.high_allowed else 'below'} {self.high:g}")
        elif not self.high_allowed:
            parts.append("finite")
        return " and ".join(parts)


POSITIVE = Limit()
NOT_NEGATIVE = Limit(low_allowed=True)
FRACTION = Limit(high=1.0, low_allowed=True, high_allowed=True)
_FINITE = Limit(low=-math.inf)


class Scatter(NamedTuple):
    """How references lie about a correlation: their ratio to it is taken to be log-normal.

    Attributes
    ----------
    bias
        The median of reference over correlation; above 1 where the correlation is too low.
    spread
        The standard deviation of that ratio's natural logarithm, from one plate to the next.
    basis
        What was compared.
    """

    bias: float
    spread: float
    basis: str


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """A model with its constants bound. Call it as you would its function.

    Get one from `get`, or wrap your own with `from_function`. Records compare by value, and can be hashed
    and pickled if their function can.

    Attributes
    ----------
    name, kind
        As passed to `get`.
    function
        ``function(flow, **constants)``, or ``function(flow, heat_flux, **constants)``.
    constants
        The value of every adjustable constant.
    source
        The publication.
    ranges
        ``(low, high)`` of the data behind the model, by the name of an attribute of the flow record.
    flux_ranges
        The same for ``heat_flux`` [W/m²] and ``boiling_number``, which the flow record does not hold.
    fluids
        The families of fluids behind the model, such as "hydrocarbons"; empty if it is tied to none.
    heat_transfer_scatter, friction_scatter
        The `Scatter` of the model as shipped, or None where it gives no such result or was not compared.
    needs
        The optional fields of `TwoPhaseFlow` that the model reads.

    Examples
    --------
    >>> import correlations
    >>> correlations.get("single_phase", "Martin").with_constants(a=4).constants["a"]
    4.0
    """

    name: str
    kind: str
    function: Callable[..., Any] = field(repr=False, hash=False)
    constants: Mapping[str, Values] = field(default_factory=dict)
    source: str = field(default="", repr=False)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    needs: tuple[str, ...] = field(default=(), repr=False)
    flux_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    fluids: tuple[str, ...] = field(default=(), repr=False)
    heat_transfer_scatter: Scatter | None = field(default=None, repr=False)
    friction_scatter: Scatter | None = field(default=None, repr=False)
    _limits: Mapping[str, Limit] = field(default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        check_kind(self.kind)
        constants = {name: self._checked(name, value) for name, value in self.constants.items()}
        object.__setattr__(self, "constants", FrozenMapping(constants))
        for table in ("ranges", "flux_ranges"):
            ranges = {name: (float(low), float(high)) for name, (low, high) in getattr(self, table).items()}
            object.__setattr__(self, table, FrozenMapping(ranges))
        object.__setattr__(self, "needs", tuple(self.needs))

    def __call__(self, flow: Any, *arguments: Values, **named: Values) -> Any:
        """Evaluate the model for a flow and, in boiling and condensation, a heat flux [W/m²]."""
        return self.function(flow, *arguments, **named, **self._keywords)

    @cached_property
    def _keywords(self) -> dict[str, Values]:
        return dict(self.constants)

    def made_for(self, fluid: str) -> bool:
        """Whether the fluid of this name belongs to one of the families in ``fluids``, or there are none."""
        return not self.fluids or fluid_family(fluid) in self.fluids

    def with_constants(self, /, **values: Values) -> Correlation:
        """A copy with some constants changed; each may be a number, or an array that broadcasts.

        Raises
        ------
        ValueError
            If the model has no such constant, or a value makes no sense for it.
        """
        for name in values:
            if name not in self.constants:
                raise ValueError(f'{self.name} has no constant "{name}". {suggest(name, self.constants)}')
        return replace(self, constants={**self.constants, **values}) if values else self

    def _checked(self, name: str, value: object) -> Values:
        given = np.asarray(value)
        if given.dtype.kind not in "fiu":
            raise ValueError(f'The constant "{name}" of {self.name} must be a number, not {value!r}.')
        numbers = given.astype(float)
        limit = self._limits.get(name, _FINITE)
        refused = numbers[~limit.admits(numbers)]
        if refused.size:
            raise ValueError(f'The constant "{name}" of {self.name} must be {limit}, not {refused[0]:g}.')
        numbers.flags.writeable = False
        return numbers if numbers.ndim else float(numbers)

    @classmethod
    def from_function(
        cls,
        kind: str,
        function: Callable[..., Any],
        *,
        name: str | None = None,
        source: str = "supplied by the user",
        ranges: Mapping[str, tuple[float, float]] | None = None,
        needs: Iterable[str] = (),
    ) -> Correlation:
        """Wrap a function of your own. Its further parameters with numeric defaults become the constants.

        Raises
        ------
        ValueError
            If the function cannot take the arguments of its kind, or ``ranges`` or ``needs`` names
            something that the flow record does not have.

        Examples
        --------
        >>> def power_law(flow, *, factor=0.3):
        ...     return 1.0, factor * flow.reynolds**0.7 * flow.prandtl ** (1 / 3)
        >>> Correlation.from_function("single_phase", power_law)
        Correlation(name='power_law', kind='single_phase', constants={'factor': 0.3})
        """
        check_kind(kind)
        if isinstance(function, Correlation):
            if function.kind != kind:
                raise ValueError(f"{function.name} is a {function.kind} correlation, not a {kind} one.")
            return function
        name = name or getattr(function, "__name__", type(function).__name__)
        needs = (needs,) if isinstance(needs, str) else tuple(needs)
        _check_quantities(kind, [*(ranges or {}), *needs])
        return cls(
            name=str(name),
            kind=kind,
            function=function,
            constants=default_constants(kind, function),
            source=source,
            ranges=ranges or {},
            needs=needs,
        )


def default_constants(kind: str, function: Callable[..., Any]) -> dict[str, Values]:
    """The numeric defaults of a function's parameters beyond those that its kind passes."""
    expected = ARGUMENTS[kind]
    try:
        signature = inspect.signature(function)
        passed = signature.bind(*expected).arguments
    except (TypeError, ValueError):
        raise ValueError(
            f"A {kind} correlation must be a function that can be called as f({', '.join(expected)})."
        ) from None
    return {
        name: float(parameter.default)
        for name, parameter in signature.parameters.items()
        if name not in passed
        and parameter.kind is not parameter.POSITIONAL_ONLY
        and isinstance(parameter.default, Real)
        and not isinstance(parameter.default, bool)
        and math.isfinite(parameter.default)
    }


def _check_quantities(kind: str, quantities: Iterable[str]) -> None:
    record = SinglePhaseFlow if kind == "single_phase" else TwoPhaseFlow
    known = sorted(name for name in {*dir(record), *record.__annotations__} if not name.startswith("_"))
    for quantity in quantities:
        if quantity not in known:
            raise ValueError(f'{record.__name__} has no quantity "{quantity}". {suggest(quantity, known)}')
