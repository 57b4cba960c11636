"""What every medium offers: states for arrays of inputs, and an account of its models."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from media._errors import MissingPropertyError, StateError
from media._jet import Jet, partial

FloatArray = NDArray[np.float64]
#: A float where all inputs were scalars, else an array of their broadcast shape.
Values = Any
Errors = Literal["raise", "nan"]
ERRORS = ("raise", "nan")
#: What can be differentiated: v is the specific volume, f and g are the Helmholtz and the Gibbs energy.
_VARIABLES = ("p", "T", "rho", "v", "u", "h", "s", "f", "g", "x")
#: Groups of flat states: which they are, and each variable with its derivatives.
_Jets = list[tuple[NDArray[np.bool_], Mapping[str, Jet]]]
#: By how much [%] the liquid's viscosity lies below REFPROP at most; see `tools/validate_viscosities.py`.
_POOR_VISCOSITIES = {"n-Pentane": 28, "Isopentane": 19, "Cyclopentane": 35, "R143a": 18, "R22": 23}
#: Between the densities of these fluids' vapours and liquids [kg/m³].
_LIGHTEST_LIQUID = 350.0


@dataclass(frozen=True)
class Source:
    """Where a property comes from, and how far it can be trusted."""

    model: str
    citation: str
    temperature_range: tuple[float, float] | None = None
    pressure_range: tuple[float, float] | None = None
    #: Typical relative error, where one is known.
    expected_error: float | None = None
    #: True for a prediction from structure or corresponding states, rather than a fit to this fluid.
    estimated: bool = False
    #: True where CoolProp evaluates this model for a fluid of our own.
    through_coolprop: bool = False


@dataclass(frozen=True)
class RangeCheck:
    """A quantity at some states beside the range in which a model holds. NaN values do not apply."""

    model: str
    quantity: str
    values: FloatArray
    low: float
    high: float
    unit: str = ""
    hint: str = ""
    #: The property whose model this checks, if it is a single one.
    property: str = ""

    def __init__(
        self,
        model: str,
        quantity: str,
        values: FloatArray,
        low: float,
        high: float,
        unit: str = "",
        hint: str = "",
        property: str = "",
    ) -> None:
        # Every rating makes a dozen, and the initialiser generated for a frozen class is slow.
        self.__dict__.update(
            model=model,
            quantity=quantity,
            values=values,
            low=low,
            high=high,
            unit=unit,
            hint=hint,
            property=property,
        )


class ColdLimit(NamedTuple):
    """What a medium would do below its range, where that is not freezing, and why that is refused."""

    event: str
    remark: str


@dataclass(frozen=True, eq=False)
class Phase:
    """The liquid or the vapour of two-phase or saturated states, in SI units; NaN for any other state."""

    #: Each component's share in this phase, by its name.
    mole_fractions: Mapping[str, Values]
    mass_fractions: Mapping[str, Values]
    rho: Values
    h: Values
    s: Values
    _property: Callable[[str], Values] = field(repr=False)

    @cached_property
    def cp(self) -> Values:
        """Specific heat capacity at constant pressure and composition [J/(kg K)]."""
        return self._property("cp")

    @cached_property
    def viscosity(self) -> Values:
        """Dynamic viscosity [Pa s]."""
        return self._property("viscosity")

    @cached_property
    def conductivity(self) -> Values:
        """Thermal conductivity [W/(m K)]."""
        return self._property("conductivity")


@dataclass(frozen=True, eq=False, init=False)
class State:
    """One state, or an array of states, in SI units per kilogram.

    The vapour quality ``x`` is NaN outside the two-phase region. The other properties are computed on use.
    Strictly inside the two-phase region ``cp``, ``speed_of_sound`` and the transport properties are NaN.
    """

    medium: Medium = field(repr=False)
    T: Values
    p: Values
    rho: Values
    h: Values
    s: Values
    x: Values

    def __init__(
        self, medium: Medium, T: Values, p: Values, rho: Values, h: Values, s: Values, x: Values
    ) -> None:
        # The initialiser generated for a frozen class takes longer than a flash does.
        fields = self.__dict__
        fields["medium"], fields["T"], fields["p"] = medium, T, p
        fields["rho"], fields["h"], fields["s"], fields["x"] = rho, h, s, x

    @property
    def u(self) -> Values:
        """Specific internal energy [J/kg]."""
        return self.h - self.p / self.rho

    @property
    def g(self) -> Values:
        """Specific Gibbs energy [J/kg]."""
        return self.h - self.T * self.s

    @cached_property
    def cp(self) -> Values:
        """Specific heat capacity at constant pressure [J/(kg K)]."""
        return self.medium._property("cp", self)

    @cached_property
    def cv(self) -> Values:
        """Specific heat capacity at constant volume [J/(kg K)]."""
        return self.medium._property("cv", self)

    @cached_property
    def speed_of_sound(self) -> Values:
        """Speed of sound [m/s]."""
        return self.medium._property("speed_of_sound", self)

    @cached_property
    def viscosity(self) -> Values:
        """Dynamic viscosity [Pa s]."""
        return self.medium._property("viscosity", self)

    @cached_property
    def conductivity(self) -> Values:
        """Thermal conductivity [W/(m K)]."""
        return self.medium._property("conductivity", self)

    @cached_property
    def surface_tension(self) -> Values:
        """Surface tension of the saturated liquid at this temperature [N/m]."""
        return self.medium._property("surface_tension", self)

    @property
    def liquid(self) -> Phase:
        """The liquid that is in equilibrium here; at a dew point, the first drop."""
        return self._phases[0]

    @property
    def vapour(self) -> Phase:
        """The vapour that is in equilibrium here; at a bubble point, the first bubble."""
        return self._phases[1]

    @cached_property
    def _phases(self) -> tuple[Phase, Phase]:
        return self.medium._coexisting(self)

    @property
    def isothermal_compressibility(self) -> Values:
        """(∂ρ/∂p)_T / ρ [1/Pa]."""
        return self.partial("rho", "p", "T") / self.rho

    @property
    def isobaric_expansion(self) -> Values:
        """(∂v/∂T)_p / v [1/K]."""
        return self.partial("v", "T", "p") * self.rho

    @property
    def isothermal_throttling(self) -> Values:
        """(∂h/∂p)_T [m³/kg]."""
        return self.partial("h", "p", "T")

    @property
    def joule_thomson(self) -> Values:
        """(∂T/∂p)_h [K/Pa]."""
        return self.partial("T", "p", "h")

    @property
    def fundamental_derivative(self) -> Values:
        """Γ of gas dynamics, 1 + (ρ/w) (∂w/∂ρ)_s with the speed of sound w [-]."""
        return 1 + self.rho * self.second_partial("p", "rho", "s", "rho", "s") / (
            2 * self.partial("p", "rho", "s")
        )

    def partial(self, of: str, by: str, constant: str) -> Values:
        """The derivative (∂of/∂by) at one constant quantity; each is p, T, rho, v, u, h, s, f, g or x.

        Inside the two-phase region it is that of the mixture in equilibrium. On a saturation line it is that
        of the single phase, unless x is named: holding x constant gives the derivative along the line. It is
        NaN where it does not exist, as (∂h/∂T)_p between the saturation lines.

        Examples
        --------
        >>> import media
        >>> boiling = media.fluid("water").state(p=101325, x=0)
        >>> round(boiling.partial("h", "T", "p")), round(boiling.partial("p", "T", "x"))
        (4216, 3617)
        """
        return self._differentiate(of, (by, constant))

    def second_partial(self, of: str, by: str, constant: str, then_by: str, then_constant: str) -> Values:
        """The derivative of ``partial(of, by, constant)`` with respect to `then_by` at `then_constant`."""
        return self._differentiate(of, (by, constant), (then_by, then_constant))

    def _differentiate(self, of: str, *steps: tuple[str, str]) -> Values:
        names = [of, *(name for step in steps for name in step)]
        for name in names:
            if name not in _VARIABLES:
                raise StateError(
                    f"{self.medium.name}: no derivatives of {name!r}; use {', '.join(_VARIABLES)}"
                )
        for by, constant in steps:
            if by == constant or {by, constant} == {"rho", "v"}:
                raise StateError(f"{self.medium.name}: {by} cannot change at constant {constant}")
        values = np.full(np.size(self.x), np.nan)
        with np.errstate(all="ignore"):
            for chosen, jets in self._jets_with_quality if "x" in names else self._jets_by_phase:
                jet = jets[of]
                for by, constant in steps:
                    jet = partial(jet, jets[by], jets[constant])
                values[chosen] = jet.value
        return values.reshape(np.shape(self.x)) if np.ndim(self.x) else float(values[0])

    @cached_property
    def _jets_by_phase(self) -> _Jets:
        x = np.ravel(self.x)
        mixed = (x > 0) & (x < 1)
        return self._jets_at(mixed, two_phase=True) + self._jets_at(~mixed, two_phase=False)

    @cached_property
    def _jets_with_quality(self) -> _Jets:
        return self._jets_at(np.isfinite(np.ravel(self.x)), two_phase=True)

    def _jets_at(self, chosen: NDArray[np.bool_], *, two_phase: bool) -> _Jets:
        if not chosen.any():
            return []
        columns = (np.ravel(column)[chosen] for column in (self.T, self.p, self.rho, self.h, self.s, self.x))
        return [(chosen, self.medium._jets(State(self.medium, *columns), two_phase))]


class Medium(ABC):
    """A fluid that answers states. A medium does not change, and can be pickled."""

    name: str
    #: [kg/mol], [K] and [Pa]; None where the medium has none.
    molar_mass: float | None = None
    critical_temperature: float | None = None
    critical_pressure: float | None = None
    #: The pressures between which the medium has two-phase states; None if it has none.
    saturation_pressure_range: tuple[float, float] | None = None
    max_pressure: float = np.inf
    #: Whether a medium without two-phase states is a gas, and whether two phases differ in composition.
    _gas_only = _changes_composition = False
    _cold_limit: ColdLimit | None = None

    def state(
        self,
        *,
        p: ArrayLike | None = None,
        T: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        x: ArrayLike | None = None,
        errors: Errors = "raise",
    ) -> State:
        """The state fixed by two inputs, which may be scalars or arrays and are broadcast.

        With ``errors="raise"`` a bad element raises a `StateError` that names the first one; with
        ``errors="nan"`` it is NaN in every property.
        """
        given: dict[str, ArrayLike] = {}
        # Written out, since a loop would add a tenth to the time of a scalar state.
        if p is not None:
            given["p"] = p
        if T is not None:
            given["T"] = T
        if rho is not None:
            given["rho"] = rho
        if h is not None:
            given["h"] = h
        if s is not None:
            given["s"] = s
        if x is not None:
            given["x"] = x
        if len(given) != 2:
            raise StateError(f"{self.name}: a state takes two of p, T, rho, h, s and x; got {list(given)}")
        if errors not in ERRORS:
            raise StateError(f'errors: expected "raise" or "nan", got {errors!r}')
        return self._state(given, errors)

    @abstractmethod
    def temperature_range(self, p: ArrayLike) -> tuple[Values, Values]:
        """The lowest and the highest temperature [K] at which `state` answers for this pressure."""

    @property
    @abstractmethod
    def sources(self) -> Mapping[str, Source]:
        """The model behind ``state``, ``viscosity``, ``conductivity`` and ``surface_tension``.

        A property without a model has no entry. A fitted liquid may list further properties.
        """

    def range_checks(self, state: State) -> list[RangeCheck]:
        """What to compare with which range, to tell whether the models hold at these states."""
        values = {"temperature": np.asarray(state.T), "pressure": np.asarray(state.p)}
        checks = [
            RangeCheck(model, quantity, values[quantity], *bounds, unit, "", name)
            for model, quantity, bounds, unit, name in self._stated_ranges
        ]
        return checks + self._known_errors(state)

    @cached_property
    def _stated_ranges(self) -> list[tuple[str, str, tuple[float, float], str, str]]:
        return [
            (f"{self.name} {name} ({source.model})", quantity, bounds, unit, name)
            for name, source in self.sources.items()
            for quantity, bounds, unit in (
                ("temperature", source.temperature_range, "K"),
                ("pressure", source.pressure_range, "Pa"),
            )
            if bounds is not None and name != "surface_tension"
        ]

    def _known_errors(self, state: State) -> list[RangeCheck]:
        error = _POOR_VISCOSITIES.get(self.name.removeprefix("coolprop::"))
        if error is None or "viscosity" in getattr(self, "record", {}).get("transport", ()):
            return []
        liquid = (np.asarray(state.x) < 1) | (np.asarray(state.rho) > _LIGHTEST_LIQUID)
        hint = (
            "The model lies below REFPROP and the VDI Heat Atlas, so the film "
            "coefficient is too high. Give your own, as in fluid.liquid_viscosity = …"
        )
        model = f"{self.name} viscosity"
        errors = np.where(liquid, error, np.nan)
        return [
            RangeCheck(model, "largest known error for the liquid", errors, 0.0, 5.0, "%", hint, "viscosity")
        ]

    @abstractmethod
    def _state(self, given: dict[str, ArrayLike], errors: Errors) -> State:
        """The state for two inputs, keyed in the order p, T, rho, h, s, x."""

    @abstractmethod
    def _property(self, name: str, state: State) -> Values:
        """A property that `State` computes on use; raises `MissingPropertyError` without a model."""

    def _coexisting(self, state: State) -> tuple[Phase, Phase]:
        """The liquid and the vapour of these states. Without a change of composition, the saturated ones."""
        if self.saturation_pressure_range is None:
            raise MissingPropertyError(f"{self.name} has no two-phase states")
        p = np.where(np.isfinite(state.x), state.p, np.nan)
        whole = {self.name: p / p}
        liquid, vapour = (
            Phase(whole, whole, end.rho, end.h, end.s, functools.partial(getattr, end))
            for end in (self.state(p=p, x=x, errors="nan") for x in (0.0, 1.0))
        )
        return liquid, vapour

    def _jets(self, state: State, two_phase: bool) -> Mapping[str, Jet]:
        """Every variable with its derivatives, for flat states taken all as one phase or all as two."""
        raise MissingPropertyError(f"{self.name} has no partial derivatives; they need a Helmholtz fluid")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"
