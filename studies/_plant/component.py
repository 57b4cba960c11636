"""A plate heat exchanger as a component of TESPy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from tespy.components import HeatExchanger
from tespy.components.component import component_registry
from tespy.tools import logger
from tespy.tools.data_containers import ComponentMandatoryConstraints, ComponentProperties

import phx
from phx import units
from phx._internal import MOST_LOST, check_case
from phx._shared.arrays import FloatArray
from phx._shared.errors import Cause, failure, failure_of, joined
from phx._shared.sides import COLD, HOT, SIDES
from studies._plant import specifications
from studies._plant.fluids import Match, composition
from studies._plant.plates import DROPS, DUTY, GAINS, PER_SIDE, PRESSURE, Plates

#: The bounds of a variable plate length [m].
_SHORTEST, _LONGEST = 0.01, 100.0
#: The network's duty and drops must be the rating's to this share; a drop, beside that of its pressure.
_AGREEMENT, _OF_PRESSURE = 1e-4, 1e-6
#: Two models of a fluid may put an outlet this far apart [K] without a warning.
_SAME_TEMPERATURE = 0.05
#: A lack of duty asks for a change of at most this share in the pressure of a stream that changes phase.
_PRESSURE_STEP = 0.4
#: So many iterations in a row without a steady state are more than a wild step.
_PATIENCE = 15

Equation = Callable[[FloatArray], float]


@component_registry
class PlateHeatExchanger(HeatExchanger):
    """A TESPy heat exchanger whose plates fix the duty and both pressure drops, in design and off-design.

    ``in1`` and ``out1`` are hot. ``case`` gives the plates, the channels and the models; the fluids, flows
    and states come from the network, and replace the case's. ``L`` is the plate length: the case's unless it
    is set, and found by the network if it is ``"var"``.

    Once the network is solved, ``rating`` holds a `phx.Rating` at its inlets, and ``warnings`` what was
    logged. If that rating fails or disagrees with the network, solving raises `phx.SolveError`.

    Its further parameters:

    - ``L``: the ports move with it. To keep a length that was found off-design, set ``L=exchanger.L.val``.
    - ``Q``, ``ttd_u``, ``ttd_l``, ``ttd_min``, ``eff_…``: as in TESPy's ``HeatExchanger``. Each one that is
      set needs something else left free, such as a flow.
    - ``dp1``, ``dp2``, ``pr1``, ``pr2``: results. They may be set only with ``L="var"``.
    - ``UA``: a result, the rating's kA.

    ``Network.export`` does not hold the case, so give it again with ``set_attr(case=…)``.
    """

    def __init__(self, label: str, case: phx.Case | None = None, **kwargs: Any) -> None:
        self.case: phx.Case | None = None
        self.rating: phx.Rating | None = None
        self.warnings: tuple[str, ...] = ()
        self._matches: dict[Any, Match] = {}
        self._plates: Plates | None = None
        self._hindered = 0
        #: Whether phx and the network evaluate the same equations of state on both sides.
        self._shares_equations = False
        super().__init__(label, **kwargs, **({} if case is None else {"case": case}))

    def set_attr(self, **kwargs: Any) -> None:
        """As for any component; and ``case``."""
        if "case" in kwargs:
            case = kwargs.pop("case")
            try:
                check_case(case, stated=True)
            except phx.InputError as error:
                raise self._named(error) from None
            self.case, self.rating, self._matches = case, None, {}
            if not self.L.is_set or self.L.is_var:
                self.L.set_attr(val=case.plate.length, unit="m")
        super().set_attr(**kwargs)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_plates": None, "_matches": {}}

    def get_parameters(self) -> dict[str, Any]:
        parameters = super().get_parameters()
        parameters["L"] = ComponentProperties(
            min_val=_SHORTEST,
            max_val=_LONGEST,
            quantity="length",
            description="plate length",
            is_result=True,
            calc=self._length,
            _allows_var=True,
        )
        for name in ("UA", "kA"):
            parameters[name].calc = partial(self._conductance, parameters[name].calc)
        # A stream that falls or slows down may gain pressure.
        for side in "12":
            parameters[f"pr{side}"].max_val = np.inf
            for name in (f"dp{side}", f"zeta{side}", f"zeta{side}_d4"):
                parameters[name].min_val = -np.inf
        return parameters

    def get_mandatory_constraints(self) -> dict[str, Any]:
        equations: dict[str, tuple[Equation, str, tuple[int, ...]]] = {
            "duty_of_the_plates": (self._duty, "h", (HOT,)),
            "hot_pressure_drop_of_the_plates": (partial(self._drop, HOT), "p", (HOT,)),
            "cold_pressure_drop_of_the_plates": (partial(self._drop, COLD), "p", (COLD,)),
        }
        if self.case is not None and (self.case.model.gravity or self.case.model.acceleration):
            equations["energy_balance_constraints"] = (self._energy, "h", (HOT, COLD))
        return super().get_mandatory_constraints() | {
            name: ComponentMandatoryConstraints(
                func=partial(self._residual, equation),
                deriv=partial(self._derivatives, equation),
                dependents=partial(self._dependents, quantity, sides),
                num_eq_sets=1,
                description=name.replace("_", " "),
            )
            for name, (equation, quantity, sides) in equations.items()
        }

    def _preprocess(self, row_idx: int) -> None:
        self.rating, self.warnings, self._plates, self._hindered = None, (), None, 0
        if self.case is None:
            raise phx.InputError.at(self.label, "it has no case; give one with set_attr(case=...)")
        if not self.bypass:
            specifications.check_parameters(self)
            if self.L.is_set and not _SHORTEST <= self.L.val_SI <= _LONGEST and not self.L.is_var:
                text = f"L is {self.L.val_SI:g} m; expected {_SHORTEST:g} to {_LONGEST:g} m"
                raise phx.InputError.at(self.label, text)
        super()._preprocess(row_idx)

    def _duty(self, values: FloatArray) -> float:
        """The enthalpy flow that the hot stream loses in the network, less that in the plates [W]."""
        return float(values[GAINS[HOT]] - self._gain(HOT))

    def _drop(self, side: int, values: FloatArray) -> float:
        return float(self.inl[side].p.val_SI - self.outl[side].p.val_SI - values[DROPS[side]])

    def _energy(self, values: FloatArray) -> float:
        """With gravity or acceleration, some of the enthalpy flow turns into mechanical power."""
        return float(self._gain(HOT) + self._gain(COLD) - values[GAINS[HOT]] - values[GAINS[COLD]])

    def _gain(self, side: int) -> float:
        return self.inl[side].m.val_SI * (self.outl[side].h.val_SI - self.inl[side].h.val_SI)

    def _length(self) -> float:
        assert self.case is not None
        return self.L.val_SI if self.L.is_set else self.case.plate.length

    def _conductance(self, from_the_ends: Callable[[], float]) -> float:
        return from_the_ends() if self.rating is None else self.rating.ka

    def _inputs(self) -> list[Any]:
        return [value for inlet in self.inl for value in (inlet.m, inlet.p, inlet.h)]

    def _point(self) -> FloatArray:
        return np.array([*(value.val_SI for value in self._inputs()), self._length()])

    def _dependents(self, quantity: str, sides: tuple[int, ...]) -> list[Any]:
        # TESPy asks for these once it knows the fluids and what is left to find, and before it iterates.
        self._ready()
        return [*self._inputs(), *(getattr(self.outl[side], quantity) for side in sides), self.L]

    def _ready(self) -> Plates:
        if self._plates is None:
            assert self.case is not None
            specifications.check_count(self)
            try:
                self._plates = Plates(self.case, (self._match(HOT), self._match(COLD)), self.L.is_var)
            except phx.InputError as error:
                raise self._named(error) from None
        return self._plates

    def _match(self, side: int) -> Match:
        inlet, key = self.inl[side], f"{SIDES[side]}.fluid"
        assert self.case is not None
        if inlet.fluid.is_var:
            raise phx.InputError.at(
                key, f"the composition at {inlet.label!r} is yet to be found, and the plates need a fixed one"
            )
        shares = composition(inlet)
        identity = side, inlet.mixing_rule, *((inlet.fluid.wrapper[name], shares[name]) for name in shares)
        if identity not in self._matches:
            try:
                self._matches[identity] = Match(inlet, self.case.get(key))
            except phx.InputError as error:
                raise phx.InputError.at(key, str(error)) from None
        return self._matches[identity]

    def _named(self, error: phx.InputError) -> phx.InputError:
        return joined((self.label, f"{key}: {text}" if key else text) for key, text in error.faults)

    def _residual(self, equation: Equation) -> float:
        return equation(self._ready().values(self._point(), equation))

    def _derivatives(self, equation: Equation, increment_filter: Any, k: int, dependents: Any = None) -> None:
        """TESPy differentiates the tangent, and so takes care of variables that are tied to each other."""
        point = self._point()
        values, slopes = self._ready().tangent(point)
        if equation == self._duty:
            self._report_obstacle()
        slopes = self._steepened(slopes, point, self._duty(values))

        def along_tangent() -> float:
            return equation(values + slopes @ (self._point() - point)[: slopes.shape[1]])

        for variable in dependents["scalars"][0]:
            self._partial_derivative(variable, k, along_tangent, increment_filter)

    def _report_obstacle(self) -> None:
        """A network that does not converge is never rated, so say here what keeps it from a solution."""
        why = self._ready().obstacle()
        self._hindered = self._hindered + 1 if why else 0
        if self._hindered == _PATIENCE:
            logger.warning(f"{self.label}: the solver stays where the exchanger has no steady state: {why}")

    def _steepened(self, slopes: FloatArray, point: FloatArray, lack: float) -> FloatArray:
        """While a condenser's pressure is too low to condense anything, the duty hardly depends on it, and
        the true tangent would send it out of bounds; an evaporator likewise. At the solution nothing lacks.
        """
        slopes = slopes.copy()
        for side, sign, end in ((HOT, 1.0, self.inl[HOT]), (COLD, -1.0, self.outl[COLD])):
            column, match = PER_SIDE * side + PRESSURE, self._ready().matches[side]
            if lack > 0.0 and point[column] > 0.0 and match.holds_vapour(point[column], end.h.val_SI):
                missing = max(lack / (_PRESSURE_STEP * point[column]) - sign * slopes[DUTY, column], 0.0)
                slopes[[DUTY, *GAINS], column] += sign * missing * np.array([1.0, -1.0, 1.0])
        return slopes

    def calc_parameters(self) -> None:
        if not self.bypass:
            rating = self._checked_rating()
            self.rating, self.warnings = rating, (*rating.warnings, *self._fluid_warnings(rating))
            self._shares_equations = all(match.exact for match in self._ready().matches)
            for warning in self.warnings:
                logger.warning(f"{self.label}: {warning}")
        super().calc_parameters()

    def _checked_rating(self) -> phx.Rating:
        start = f"{self.label}: the network has converged on a point"
        try:
            rating = self._ready().rate(self._point())
        except (phx.InputError, phx.SolveError) as error:
            why = failure_of(error)
            text = f"{start} at which the exchanger has no rating. {why}"
            raise phx.SolveError(failure(why.cause, text, why.side, why.inputs)) from None
        for side, own in enumerate((rating.hot, rating.cold)):
            if own.pressure_drop >= MOST_LOST * own.inlet_pressure:
                name = SIDES[side]
                text = f"{start} at which the {name} stream loses over {MOST_LOST:.0%} of its pressure"
                raise phx.SolveError(failure(Cause.PRESSURE_USED_UP, text, name, (f"{name}.pressure",)))
            heat = self._gain(side) - own.mass_flow * (own.outlet_enthalpy - own.inlet_enthalpy)
            drop = self.outl[side].p.val_SI - own.outlet_pressure
            allowed = _AGREEMENT * abs(own.pressure_drop) + _OF_PRESSURE * own.inlet_pressure
            if not (abs(heat) <= _AGREEMENT * rating.duty and abs(drop) <= allowed):
                text = (
                    f"{start} that a rating does not confirm: the {SIDES[side]} outlet is off by "
                    f"{units.show(heat, 'power')} and {units.show(drop, 'pressure_difference')}"
                )
                raise phx.SolveError(failure(Cause.NOT_CONVERGED, text, SIDES[side]))
        return rating

    def _fluid_warnings(self, rating: phx.Rating) -> list[str]:
        return [
            f"{name}: at the outlet, the network's model of the fluid and phx's ({match.medium.name}) "
            f"are {abs(gap):.2g} K apart"
            for name, own, outlet, match in zip(
                SIDES, (rating.hot, rating.cold), self.outl, self._ready().matches, strict=True
            )
            if abs(gap := outlet.T.val_SI - own.outlet_temperature) > _SAME_TEMPERATURE
        ]
