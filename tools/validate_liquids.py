"""Print the figures of docs/evidence/liquids-accuracy.md.

python tools/validate_liquids.py [brine_lab_hoffert.csv]
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

import media
from media.liquids import brine
from media.viscosity import iaps_1975, mayinger
from studies._crosscheck.counterparts import stated_pairs

KEYS = {"rho": "D", "cp": "C", "viscosity": "V", "conductivity": "L"}
HEADS = ["Density", "Heat capacity", "Viscosity", "Conductivity"]
MOLAR_MASSES = np.array([58.443e-3, 74.551e-3, 110.98e-3])
IAPS_TABLE = Path(__file__).parents[1] / "tests" / "media" / "data" / "iaps_1975.csv"


def show(title, head, rows):
    print(f"\n### {title}\n")
    for row in (head, ["---"] * len(head), *rows):
        print(f"| {' | '.join(row)} |")


def worst(ours, theirs):
    # CoolProp gives infinity where its own model fails.
    errors = 100 * (np.asarray(ours) / theirs - 1)[np.isfinite(theirs) if np.ndim(theirs) else None]
    return f"{round(errors.flat[np.abs(errors).argmax()], 1) + 0:+.1f}"


def against_coolprop(name, other, bounds, p=20e5):
    T = np.linspace(*bounds, 40)
    state = media.fluid(name).state(p=p, T=T)
    span = f"{bounds[0] - 273.15:.0f} to {bounds[1] - 273.15:.0f}"
    errors = {
        name: worst(getattr(state, name), PropsSI(key, "T", T, "P", p, other)) for name, key in KEYS.items()
    }
    return [name, f"`{other.removeprefix('INCOMP::')}`", span], errors


def liquids():
    rows = []
    for each in stated_pairs():
        start, errors = against_coolprop(each.name, each.coolprop, each.temperature_range)
        cells = [
            f"{error}†" if name in each.shared else f"{error} ({100 * each.tolerances[name]:.2g})"
            for name, error in errors.items()
        ]
        rows.append(start + cells)
    show(
        "Against CoolProp: largest difference in %, and the tested limit",
        ["Liquid", "CoolProp", "°C", *HEADS],
        rows,
    )
    rows = []
    for name, other, low, high in (
        ("ethylene glycol 50%", "INCOMP::MEG[0.5]", -35, 0),
        ("ethylene glycol 50%", "INCOMP::MEG[0.5]", 70, 99),
        ("propylene glycol 50%", "INCOMP::MPG[0.5]", -32, 0),
        ("propylene glycol 50%", "INCOMP::MPG[0.5]", 70, 99),
        ("ethylene glycol 0%", "Water", 100, 150),
        ("ethylene glycol 0%", "Water", 150, 195),
        ("NaCl 22%", "INCOMP::MNA[0.22]", -19, 0),
        ("CaCl2 25%", "INCOMP::MCA[0.25]", -29, 0),
        ("NaCl 0%", "Water", 1, 195),
        ("Tyfocor LS", "INCOMP::APG[0.42]", -20, 99),
    ):
        start, errors = against_coolprop(name, other, (low + 273.15, high + 273.15))
        rows.append([*start, *errors.values()])
    show("Outside the fits' ranges", ["Liquid", "CoolProp", "°C", *HEADS], rows)


def brines(path):
    data = np.genfromtxt(path, delimiter=",", skip_header=1)
    masses = data[:, :3] * MOLAR_MASSES
    fractions = masses / (1 + masses.sum(axis=1, keepdims=True))
    states = [
        brine(NaCl=w[0], KCl=w[1], CaCl2=w[2]).state(p=row[3], T=row[4])
        for w, row in zip(fractions, data, strict=True)
    ]
    rows = []
    for name, column in (("rho", 6), ("viscosity", 5), ("conductivity", 7)):
        errors = 100 * (np.array([getattr(state, name) for state in states]) / data[:, column] - 1)
        errors = errors[np.isfinite(errors)]
        figures = f"{np.abs(errors).mean():.2f}", f"{errors.mean():+.2f}", f"{np.abs(errors).max():.1f}"
        rows.append([HEADS[list(KEYS).index(name)], str(errors.size), *figures])
    show(
        "Brines against Hoffert's measurements, %",
        ["Property", "Points", "Mean miss", "Bias", "Largest"],
        rows,
    )


def water():
    p, t, viscosity, tolerance = np.loadtxt(
        IAPS_TABLE, delimiter=",", skiprows=4, unpack=True, encoding="utf-8"
    )
    # The table starts at 0 °C, a few millikelvin below the melting line at the lowest pressures.
    state = media.fluid("water").state(p=1e6 * p, T=np.maximum(t, 0.01) + 273.15)
    ours = 1e6 * iaps_1975(t + 273.15, state.rho)
    used = np.abs(ours - viscosity) / tolerance
    difference = 100 * np.abs(ours / (1e6 * state.viscosity) - 1)
    print(f"\nIAPS 1975: {np.sum(used <= 1)} of {used.size} met, at most {used.max():.2f} of a tolerance.")
    print(f"From IAPWS 2008: {difference.mean():.2f} % on average, at most {difference.max():.1f} %.")


def vapours():
    rows = []
    for name in ("R12", "R22", "R123", "R134a", "R142b", "R152a"):
        T = np.linspace(303.15, 423.15, 13)
        dilute = worst(mayinger(name, T), PropsSI("V", "T", T, "P", 1e5, name))
        T, critical = 1.02 * PropsSI("Tcrit", name), PropsSI("rhocrit", name)
        dense = [
            worst(mayinger(name, T, share * critical), PropsSI("V", "T", T, "D", share * critical, name))
            for share in (0.25, 0.5, 1.0)
        ]
        rows.append([name, dilute, *dense])
    head = ["Vapour", "1 bar, 30 to 150 °C", "0.25 ρc", "0.5 ρc", "ρc"]
    show("Mayinger and Nabizadeh against CoolProp, %; dense gas at 1.02 Tc", head, rows)


def main():
    warnings.simplefilter("ignore", media.RangeWarning)
    liquids()
    if len(sys.argv) > 1:
        brines(sys.argv[1])
    water()
    vapours()


if __name__ == "__main__":
    main()
