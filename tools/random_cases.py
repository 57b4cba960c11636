"""Rate seeded random evaporators, condensers and gas coolers, and count those that converge and are sound.

    python tools/random_cases.py [COUNT] [thorade|recommended]

Each case starts from a rough design. Each side's flow is then 5 % to 200 % of its design flow, and the area a
tenth to ten times the design's. A case is drawn again if a bound on its friction, worked out without the
solver, exceeds 60 % of an inlet pressure: it may have no solution. Every failure of a case that is kept
counts.
"""

from __future__ import annotations

import sys
from collections import Counter
from typing import Any

import numpy as np

import correlations
import media
import phx

#: The saturation temperatures to draw from [K].
FLUIDS = {
    "isobutane": (290, 390),
    "n-butane": (300, 410),
    "propane": (280, 355),
    "R134a": (280, 360),
    "ammonia": (280, 370),
    "n-pentane": (335, 440),
    "ethanol": (375, 440),
    "water": (390, 460),
    "CO2": (279, 298),
}
KINDS = ("evaporator", "condenser", "cascade", "gas cooler")
_PASSES = [(1, 1)] * 6 + [(2, 2), (1, 2), (2, 1), (3, 3)]
_CHANNEL = correlations.Channel(
    corrugation_depth=2.5e-3, enlargement_factor=1.17, chevron_angle=60.0, length=1.0
)
_WIDTH, _CHANNELS, _DESIGN_COEFFICIENT = 0.3, 24, 1500.0


def _changing(
    rng: np.random.Generator, name: str, temperature: float, boils: bool
) -> tuple[dict[str, Any], float]:
    """A stream that boils or condenses at this temperature, and its enthalpy change."""
    fluid = media.fluid(name)
    liquid, vapour = (fluid.state(T=temperature, x=x) for x in (0.0, 1.0))
    side: dict[str, Any] = {"fluid": name, "pressure": liquid.p}
    draw = rng.random()
    if draw < 0.15:
        side["quality"] = 0.0 if boils else 1.0
    elif draw < 0.35:
        side["quality"] = rng.uniform(0.05, 0.4) if boils else rng.uniform(0.6, 0.95)
    else:
        offset = rng.uniform(1.0, 40.0)
        side["temperature"] = max(temperature - offset, 276.0) if boils else temperature + offset
    return side, 1.2 * (vapour.h - liquid.h)


def _water(rng: np.random.Generator, temperature: float, change: float) -> tuple[dict[str, Any], float]:
    return {
        "fluid": "water",
        "pressure": rng.uniform(30e5, 40e5),
        "temperature": temperature,
    }, 4200.0 * change


def _streams(rng: np.random.Generator, kind: str) -> tuple[tuple[dict[str, Any], float], ...] | None:
    name = str(rng.choice(list(FLUIDS)))
    saturation, approach, change = rng.uniform(*FLUIDS[name]), rng.uniform(3.0, 15.0), rng.uniform(4.0, 25.0)
    if kind == "evaporator":
        return _water(rng, saturation + approach + change, change), _changing(rng, name, saturation, True)
    if kind == "condenser":
        water = _water(rng, max(saturation - approach - change, 276.0), change)
        return _changing(rng, name, saturation, False), water
    if kind == "gas cooler":
        gas = {"fluid": "CO2", "pressure": rng.uniform(75e5, 130e5), "temperature": rng.uniform(340.0, 400.0)}
        return (gas, 2.2e5), _water(rng, rng.uniform(280.0, 305.0), rng.uniform(20.0, 60.0))
    other = str(rng.choice(list(FLUIDS)))
    if not FLUIDS[other][0] < saturation - approach < FLUIDS[other][1]:
        return None
    return _changing(rng, name, saturation, False), _changing(rng, other, saturation - approach, True)


def _friction_bound(side: phx.Side, length: float, hottest: float) -> float:
    """The pressure drop at inlet pressure if the whole path had the steepest gradient of any quality."""
    flux = side.inlet_mass_flow / (side.channels * _WIDTH * _CHANNEL.corrugation_depth)
    states = [side.inlet]
    stays_liquid = side.medium.name == "Water" and side.inlet.p >= 30e5
    if not stays_liquid and side.inlet.p < side.medium.critical_pressure:
        states = [side.medium.state(p=side.inlet.p, x=x) for x in (0.0, 1.0)]
    gradients = []
    for state in states:
        phase = correlations.Phase(
            density=state.rho, viscosity=state.viscosity, conductivity=1.0, heat_capacity=1.0
        )
        flow = correlations.SinglePhaseFlow(channel=_CHANNEL, mass_flux=flux, fluid=phase)
        gradients.append(float(flow.pressure_gradient(side.single_phase(flow)[0])))
    steepest = gradients[-1] + (2.0 * np.sqrt(gradients[0] * gradients[-1]) if len(gradients) > 1 else 0.0)
    return steepest * length * side.passes * hottest / side.inlet.T


def random_case(seed: int) -> phx.Case:
    """The case of this number."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    while True:
        if (streams := _streams(rng, kind)) is None:
            continue
        passes = _PASSES[rng.integers(len(_PASSES))]
        duty, difference = rng.uniform(30e3, 300e3), rng.uniform(6.0, 15.0)
        area = duty / (_DESIGN_COEFFICIENT * difference) * 10.0 ** rng.uniform(-1.0, 1.0)
        length = area / ((2 * _CHANNELS - 1) * _WIDTH * _CHANNEL.enlargement_factor)
        data: dict[str, Any] = {
            "name": f"{kind} {seed}",
            "plate": {
                "length": length,
                "width": _WIDTH,
                "thickness": 5e-4,
                "corrugation_depth": _CHANNEL.corrugation_depth,
                "enlargement_factor": _CHANNEL.enlargement_factor,
                "chevron_angle": _CHANNEL.chevron_angle,
                "conductivity": 15.0,
            },
            "pack": {"flow": "parallel" if rng.random() < 0.15 else "counter"},
        }
        for name, (side, change), count in zip(("hot", "cold"), streams, passes, strict=True):
            flow = duty / change * np.exp(rng.uniform(np.log(0.05), np.log(2.0)))
            data[name] = side | {"mass_flow": flow, "passes": count, "channels": _CHANNELS // count}
        case = phx.Case.from_dict(data)
        hottest = case.hot.inlet.T
        if all(_friction_bound(side, length, hottest) < 0.6 * side.inlet.p for side in (case.hot, case.cold)):
            return case


def random_pack(seed: int, divisor: int = 4) -> phx.Case:
    """The case of this number at channel resolution, with its channels and flows divided by ``divisor``."""
    case, changes = random_case(seed), dict[str, Any]({"model.resolution": "channel"})
    for name, side in (("hot", case.hot), ("cold", case.cold)):
        changes[f"{name}.channels"] = side.channels // divisor
        changes[f"{name}.mass_flow"] = side.inlet_mass_flow / divisor
    return case.replace(changes)


def faults(rating: phx.Rating) -> list[str]:
    """The laws that a rating breaks."""
    profile, entropy, case = rating.profile, rating.entropy, rating.case
    taken = case.cold.inlet_mass_flow * (rating.cold.outlet_enthalpy - rating.cold.inlet_enthalpy)
    parts = np.array([entropy.conduction, entropy.dissipation, entropy.mixing], float).sum()
    difference = profile.hot.temperature - profile.cold.temperature
    uphill = (profile.heat_flux * difference < 0.0) & (np.abs(difference) > 0.01)
    checks = {
        "energy balance": abs(taken + rating.cold.mechanical_power - rating.duty) <= 1e-8 * rating.duty,
        "negative local entropy production": profile.entropy_production.min() >= 0.0,
        "entropy parts": abs(parts - entropy.production) <= 5e-3 * entropy.production,
        "heat flows up a temperature difference": not uphill.any(),
    }
    return [name for name, holds in checks.items() if not holds]


def main(count: int | str = 2000, correlation_set: str = "thorade") -> None:
    outcomes: Counter[tuple[str, str]] = Counter()
    for seed in range(int(count)):
        case = random_case(seed).replace({"model.correlations": correlation_set})
        try:
            problems = faults(phx.rate(case))
            outcome = "unsound" if problems else "sound"
        except phx.SolveError as error:
            problems, outcome = [str(error)], "no solution"
        outcomes[KINDS[seed % len(KINDS)], outcome] += 1
        if problems:
            print(f"{case.name}: {'; '.join(problems)}", file=sys.stderr)
    columns = ("sound", "unsound", "no solution")
    print(f"| Kind | {' | '.join(columns)} |\n|---|---|---|---|")
    for kind in KINDS:
        print(f"| {kind} | {' | '.join(str(outcomes[kind, outcome]) for outcome in columns)} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
