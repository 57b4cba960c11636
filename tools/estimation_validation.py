"""Print the tables of docs/evidence/estimates.md: ``python tools/estimation_validation.py``."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import thermo
from CoolProp import CoolProp
from estimation_data import REFERENCE_FLUIDS
from estimation_references import (
    MEASUREMENTS,
    compound,
    coolprop,
    handbook_compounds,
    mean_error,
    perry,
    sample,
)

import media
from media._estimation._data import load
from media._estimation._estimate import estimate_transport
from media._estimation._substance import Substance
from media._medium import FloatArray
from media.estimation import METHODS, Curve, Method, estimate_curve

#: Mean errors in the thesis's tables 2.2 to 2.4, 2.7, 2.9, 3.1, 3.2 and 3.5, and of its own fit [%].
THESIS = {
    "joback-reid": 31.7,
    "joback-reid-revised": 22.7,
    "orrick-erbar": 28.6,
    "van-velzen": 39.0,
    "reichenberg": 3.4,
    "nagvekar-daubert": 7.3,
    "sastri-rao": 15.8,
    "roy-thodos": 20.9,
    "power-law": 5.0,
}
FLUIDS = load("fluids.json")["fluids"]
Comparison = tuple[str, FloatArray, FloatArray]


def in_range(curve: Curve, low: float, high: float) -> FloatArray:
    """Every 10 K, as the thesis sampled its data."""
    first, last = curve.source.temperature_range or (low, high)
    return np.arange(max(low, first), min(high, last), 10.0)


def against_coolprop(method: Method) -> Iterator[Comparison]:
    for name in FLUIDS:
        if name in REFERENCE_FLUIDS.get(method.name.removeprefix("teja-rice-"), ()):
            continue
        fluid = media.fluid(name)
        try:
            curve = estimate_curve(method.name, fluid=fluid)
        except media.DefinitionError:
            continue
        substance = Substance(fluid)
        (low, high), critical = substance.temperature_range, substance.critical_temperature
        if method.phase == "liquid":
            temperatures = in_range(curve, max(low, 0.4 * critical), 0.95 * critical)
        else:
            temperatures = in_range(curve, max(low, 0.6 * critical), min(high, 1.5 * critical))
        yield (
            name,
            curve._values(temperatures),
            sample(coolprop(name, method.quantity, method.phase), temperatures),
        )


def against_handbook(method: Method) -> Iterator[Comparison]:
    if method.name == "joback-reid-revised":
        return  # Its constants are fitted to these substances.
    for found in handbook_compounds():
        try:
            curve = estimate_curve(method.name, smiles=found.smiles, constants=found.constants)
        except media.DefinitionError:
            continue
        critical = found.constants["critical_temperature"]
        low, high = (0.4, 0.95) if method.phase == "liquid" else (0.6, 1.5)
        temperatures = in_range(curve, low * critical, high * critical)
        reference = sample(perry(found.cas, method.quantity, method.phase), temperatures)
        yield found.smiles, curve._values(temperatures), reference


def against_appendices(method: Method) -> Iterator[Comparison]:
    if (method.quantity, method.phase) == ("conductivity", "gas"):
        for gas in MEASUREMENTS["gas"]:
            try:
                curve = estimate_curve(method.name, fluid=media.fluid(gas["name"]))
            except media.DefinitionError:
                continue
            yield gas["name"], curve._values(np.array(gas["T"])), 1e-3 * np.array(gas["value"])
    if (method.quantity, method.phase) == ("viscosity", "liquid") and method.takes_groups:
        for liquid in MEASUREMENTS["liquid"]:
            found = compound(liquid["name"])
            chemical = thermo.Chemical(found.cas)
            densities = [
                1e-3 * chemical.MW / chemical.VolumeLiquid.T_dependent_property(T)
                for T in [293.15, *liquid["T"]]
            ]
            constants = found.constants | {"liquid_density": densities[0]}
            try:
                curve = estimate_curve(method.name, smiles=liquid["smiles"], constants=constants)
            except media.DefinitionError:
                continue
            yield (
                liquid["name"],
                curve._values(np.array(liquid["T"])),
                1e-6 * np.array(liquid["value"]) * densities[1:],
            )


def errors_of(comparisons: Iterable[Comparison]) -> dict[str, float]:
    """Each substance's mean error. Where a method gives no value, that counts as 100 %."""
    return {
        name: mean_error(np.nan_to_num(values), reference)
        for name, values, reference in comparisons
        if np.isfinite(reference).any()
    }


def summary(errors: Iterable[float]) -> str:
    values = 100 * np.array(list(errors))
    return f"{values.mean():.1f} / {values.max():.0f} ({values.size})" if values.size else ""


def table(head: list[str], rows: Iterable[list[str]]) -> None:
    print("\n".join("| " + " | ".join(row) + " |" for row in [head, ["---"] * len(head), *rows]), end="\n\n")


def method_rows() -> Iterator[list[str]]:
    for method in METHODS.values():
        tests = [against_appendices(method), against_coolprop(method)]
        tests.append(against_handbook(method) if method.takes_groups else iter(()))
        figures = [summary(errors_of(test).values()) for test in tests]
        yield [f"`{method.name}`", str(THESIS.get(method.name, "")), *figures]


def gap_rows() -> Iterator[list[str]]:
    """The fluids' own errors, where an estimate is what the fluid uses."""
    families: dict[str, dict[tuple[str, str], list[float]]] = defaultdict(lambda: defaultdict(list))
    members = defaultdict(set)
    columns = [(name, phase) for name in ("viscosity", "conductivity") for phase in ("liquid", "gas")]
    columns.append(("surface_tension", "liquid"))
    for name, record in FLUIDS.items():
        for quantity, phase in columns:
            if media.fluid(name).sources[quantity].estimated:
                members[record["family"]].add(name)
                if record[quantity][phase]["own"] is not None:
                    families[record["family"]][quantity, phase].append(record[quantity][phase]["own"])
    for family, names in sorted(members.items()):
        yield [family, str(len(names)), *(summary(families[family][column]) for column in columns)]


def dense_rows() -> Iterator[list[str]]:
    """The estimate that a fluid would get, against CoolProp's model, away from the curves that it joins."""
    places = {
        "Saturated vapour, 0.9 Tc": (0.9, None),
        "Saturated vapour, 0.98 Tc": (0.98, None),
        "Liquid, 0.7 Tc and 5 pc": (0.7, 5.0),
        "1.01 Tc and 1.1 pc": (1.01, 1.1),
        "1.05 Tc and 2 pc": (1.05, 2.0),
    }
    errors = defaultdict(list)
    for name, record in FLUIDS.items():
        if record["family"] not in ("hydrocarbons", "halocarbons"):
            continue
        fluid = media.fluid(name)
        substance = Substance(fluid)
        for quantity in ("viscosity", "conductivity"):
            model = estimate_transport(fluid, quantity)
            assert model is not None
            for place, (temperature, pressure) in places.items():
                other = {"x": 1.0} if pressure is None else {"p": pressure * substance.critical_pressure}
                try:
                    state = fluid.state(
                        T=temperature * substance.critical_temperature, errors="raise", **other
                    )
                    reference = CoolProp.PropsSI(quantity, "T", state.T, "D", state.rho * (1 - 1e-6), name)
                except ValueError:
                    continue
                errors[place, quantity].append(abs(model(state) / reference - 1))
    for place in places:
        yield [place, summary(errors[place, "viscosity"]), summary(errors[place, "conductivity"])]


def main() -> None:
    warnings.simplefilter("ignore", media.RangeWarning)
    table(["Method", "Thesis", "Its measurements", "CoolProp", "Perry"], method_rows())
    head = [
        "Family",
        "Fluids",
        "Liquid viscosity",
        "Gas viscosity",
        "Liquid conductivity",
        "Gas conductivity",
    ]
    table([*head, "Surface tension"], gap_rows())
    table(["State", "Viscosity", "Conductivity"], dense_rows())


if __name__ == "__main__":
    main()
