"""The pages on a case's keys, a result's figures, units and shipped data. Each yields blocks of Markdown."""

import dataclasses
import math

import phx
from phx import units
from phx._case import fluid_values, generic_plates, power_law, readings
from phx._case.fluid import FluidTable
from phx._case.materials import MATERIALS
from phx._results import profile, rating
from phx._shared import kinds
from phx._shared.files.toml import read_toml
from phx._shared.record import Subtable, TableList
from phx._shared.units import symbols
from phx._shared.units.magnitudes import PLAUSIBLE
from phx._transient.outputs import HISTORY_FIGURES, HISTORY_SIDE_FIGURES
from studies._base.examples import example_paths
from studies._study.file import _StudyTable
from tools.manual.markup import codes, comments, docstring, inline, table


def keys():
    yield "# Keys"
    yield "[Case files](../reference/case-file.md) has the rules that hold between them."
    seen = {}
    yield from _tables(phx.Case, "", "The top of a case", seen)
    yield from _tables(FluidTable, "hot.fluid", "A fluid as a table", seen)
    yield from _tables(fluid_values.ViscosityEstimate, "hot.fluid.viscosity", "An estimate", seen)
    yield from _tables(power_law.PowerLaw, "hot.single_phase", "A power law", seen)
    yield from _tables(_StudyTable, "", "A study file", seen)


def _tables(record, path, title, seen):
    """A record's keys, and then those of each table inside it that has not been shown."""
    inner, rows = [], []
    for name, key in record.model_fields.items():
        value, dotted = _value(key.kind), f"{path}.{name}".lstrip(".")
        if isinstance(key.kind, Subtable | TableList):
            if key.kind.record not in seen:
                seen[key.kind.record] = dotted
                inner.append((key.kind.record, dotted))
            first = seen[key.kind.record]
            value = f"[{value}{f' as `{first}`' * (first != dotted)}](#{first.replace('.', '')})"
        facts = "; ".join(filter(None, [value, _default(key)]))
        meaning = _meaning(key.quantity, comments(record).get(name, ""))
        rows.append([f"`{name}`", f"{meaning} {f'({facts})' * bool(facts)}".strip()])
    yield f"{'###' if '.' in title else '##'} {title}"
    if vars(record).get("__doc__") and record is not phx.Case:
        yield docstring(record)
    yield table(["Key", "Meaning and value"], rows)
    for own, dotted in inner:
        yield from _tables(own, dotted, f"`{dotted}`", seen)


def _value(kind):
    if isinstance(kind, kinds.Choice):
        return codes(f'"{word}"' for word in kind.words)
    if isinstance(kind, TableList):
        return f"up to {kind.max_length:,} tables"
    if isinstance(kind, Subtable):
        return "table"
    if isinstance(kind, kinds.Flag):
        return "true or false"
    if isinstance(kind, kinds.Integer):
        return f"integer from {kind.at_least}" + f" to {kind.at_most:,}" * math.isfinite(kind.at_most)
    dimension = kind.dimension or "dimensionless"
    if dimension != "dimensionless":
        return inline(dimension.replace("_", " "))
    if isinstance(kind, kinds.Number):
        limits = {name: getattr(kind, name) for name in ("above", "at_least", "below", "at_most")}
        words = [f"{name.replace('_', ' ')} {limit:g}" for name, limit in limits.items() if limit is not None]
        return ", ".join(["number", *words])
    return "" if kind.category == "table" else kind.category


def _default(key):
    value = key.default
    if value is ...:
        return "required"
    if isinstance(value, bool):
        return f"default `{str(value).lower()}`"
    if isinstance(value, int | float):
        return "default " + (units.show(value, key.kind.dimension) if key.kind.unit else f"{value:.4g}")
    word = getattr(value, "name", value)
    return f'default `"{word}"`' if word and isinstance(word, str) else ""


def _meaning(quantity, comment):
    title = inline(f"{quantity.text} {quantity.symbol}")
    return f"**{title}.** {comment}".rstrip() if title else comment


def figures():
    yield "# Figures"
    yield "[Results](../reference/results.md) says how to read them. Equations are those of Thorade (2014)."
    own = rating.OWN_FIGURES
    yield from _figures("The exchanger", "", own, rating.Rating)
    yield from _figures("Each side", "hot.", rating.quantities_of(rating.SideRating), rating.SideRating)
    yield comments(rating.SideRating)["zones"]
    yield from _figures("", "hot.zones.liquid.", rating.quantities_of(rating.Zone), rating.Zone)
    yield from _figures("Entropy", "entropy.", rating.quantities_of(rating.Entropy), rating.Entropy)
    yield f"`entropy.parts`: {comments(rating.Entropy)['parts']}"
    yield from _figures("Exergy", "exergy.", rating.quantities_of(rating.Exergy), rating.Exergy)
    yield docstring(rating.Exergy)
    sides = {f"hot.{name}": quantity for name, quantity in HISTORY_SIDE_FIGURES.items()}
    yield from _figures("Only in a transient", "", HISTORY_FIGURES | sides, object)
    yield "## Warnings"
    yield docstring(phx.RatingWarning)
    yield "## Profiles"
    for record in (profile.Profile, profile.StreamProfile, profile.FlowPath, profile.Channels):
        yield f"### `{record.__name__}`"
        yield docstring(record)
        rows = [[f"`{own.name}`", comments(record).get(own.name, "")] for own in dataclasses.fields(record)]
        yield table(["Attribute", "Meaning"], rows)
    yield "## Readings"
    rows = [[f"`{key}`", codes(others)] for key, (_, *others) in readings.NAMES.items() if "cold" not in key]
    yield table(["Column of a measured table", "Also recognised"], rows)


def _figures(title, prefix, quantities, owner):
    if title:
        yield f"## {title}"
    rows = [
        [
            f"`{prefix}{name}`",
            inline(units.si_unit(own.dimension)),
            _meaning(own, comments(owner).get(name, "")),
        ]
        for name, own in quantities.items()
    ]
    yield table(["Name", "Unit", "Meaning"], rows)


def unit_tables():
    yield "# Units"
    yield "[Input files](../reference/input-files.md) says how quantities are read."
    yield "## Dimensions"
    rows = []
    for name in units.DIMENSIONS:
        shown = [units.si_unit(name), units.display_unit(name), units.display_unit(name, system="us")]
        limits = "{:g} to {:g}".format(*PLAUSIBLE[name]) if name in PLAUSIBLE else ""
        rows.append([f"`{name}`", *map(inline, shown), limits])
    yield table(["Dimension", "SI", "Shown as", "With `--units us`", "Accepted, in SI"], rows)
    yield "## Symbols"
    yield codes([*symbols.TEMPERATURES, *symbols._PLAIN.split()])
    rows = [[f"`{meaning}`", codes(words.split())] for meaning, words in symbols._SPELLINGS.items()]
    yield table(["In Pint's words", "Also spelt"], rows)


def shipped():
    yield "# Shipped cases, plates and materials"
    yield "## Cases"
    rows = []
    for name, path in example_paths().items():
        head = path.read_text(encoding="utf-8").partition("\nformat")[0].replace("#", "")
        rows.append([f"`{name}`", read_toml(path)["name"], inline(head)])
    yield table(["`phx example`", "Name", "About"], rows)
    yield "## Generic plates"
    yield generic_plates.GENERIC_RULE
    dimensions = {"area": "area"} | dict.fromkeys(
        ("length", "width", "corrugation_depth", "thickness"), "length"
    )
    rows = []
    for name, own in generic_plates.GENERIC_PLATES.items():
        if own.channel == "hard":
            plate = phx.Plate(name=name)
            sizes = {key: getattr(plate, key) for key in dimensions}
            sizes["area"] = plate.enlargement * plate.length * plate.width
            limits = " to ".join(units.show(each, "temperature") for each in own.temperatures)
            shown = [units.show(sizes[key], dimension) for key, dimension in dimensions.items()]
            frame = [own.max_plates, units.show(own.max_pressure, "pressure"), limits]
            rows.append([f"`{name.removesuffix('hard')}…`", *shown, *frame])
    headings = [
        "Plate",
        "Area",
        "Length",
        "Width",
        "Depth",
        "Thickness",
        "Plates",
        "Pressure",
        "Temperatures",
    ]
    yield table(headings, rows)
    yield "## Materials"
    rows = [
        [f"`{name}`", ", ".join(own.aliases), own.conductivity, own.density, own.heat_capacity, own.source]
        for name, own in MATERIALS.items()
    ]
    yield table(["`material`", "Also", "W/(m K)", "kg/m³", "J/(kg K)", "Source, at room temperature"], rows)
