"""The pages on the shipped correlations and fluids. Each yields blocks of Markdown."""

import inspect
import math
import re
from statistics import NormalDist

import correlations
import media
from correlations._correlation import ARGUMENTS
from media._transport._equation import _FORMS
from media.estimation import METHODS
from media.liquids._forms import FORMS
from phx import units
from tools.manual.markup import codes, docstring, inline, table

_LIQUIDS = (
    "MEG-30%",
    "MPG-30%",
    "Tyfocor LS",
    "Syltherm 800",
    "NaCl 10%",
    "CaCl2 10%",
    "seawater",
    "ISO VG 46",
)
#: So many standard deviations to either side hold 90 %.
_NINE_IN_TEN = NormalDist().inv_cdf(0.95)


def correlation_tables():
    yield "# Correlations"
    yield "[Using the correlations](../methods/correlations.md) has the symbols, and how to choose."
    rows = [
        [f"`{kind}`", f"`{name}`", f"`{correlations.RECOMMENDED[kind]}`"]
        for kind, name in correlations.DEFAULTS.items()
    ]
    yield table(["Kind", "`thorade`, the default", "`recommended`"], rows)
    shipped = [correlations.get(kind, name) for kind in ARGUMENTS for name in correlations.names(kind)]
    for kind in ARGUMENTS:
        yield f"## {kind.replace('_phase', '-phase').replace('_', ' ').capitalize()}"
        for own in shipped:
            if own.kind == kind:
                yield from _correlation(own)
    yield "## Building blocks"
    functions = {own.function for own in shipped}
    modules = dict.fromkeys(inspect.getmodule(own.function) for own in shipped)
    for module in modules:
        for name, item in vars(module).items():
            defined = inspect.isfunction(item) and inspect.getmodule(item) is module
            if defined and name[0] != "_" and item not in functions:
                yield f"### `{name}`"
                yield docstring(item)
    yield "## Scatter"
    yield "[How it was found](../evidence/real-plates.md#scatter)."
    rows = []
    for own in shipped:
        for what, scatter in (
            ("heat transfer", own.heat_transfer_scatter),
            ("friction", own.friction_scatter),
        ):
            if scatter:
                ends = (scatter.bias * math.exp(sign * _NINE_IN_TEN * scatter.spread) for sign in (-1, 1))
                name = f"`{own.name}`, {own.kind if own.kind in ('boiling', 'condensation') else what}"
                rows.append(
                    [name, scatter.bias, scatter.spread, "{:.2f} to {:.2f}".format(*ends), scatter.basis]
                )
    yield table(["Correlation", "Bias", "Spread", "90 % of real plates, times phx", "References"], rows)


def _correlation(own):
    yield f"### `{own.name}`"
    yield docstring(own.function)
    ranges = [f"`{name}` {_span(*ends)}" for name, ends in {**own.ranges, **own.flux_ranges}.items()]
    facts = {
        "Source": inline(own.source),
        "Range": "; ".join(ranges) or "none confirmed",
        "Made for": ", ".join(own.fluids),
        "Constants": ", ".join(f"`{name}` = {value:g}" for name, value in own.constants.items()),
        "Needs": codes(own.needs),
    }
    yield "\n".join(f"- **{title}:** {text}." for title, text in facts.items() if text)


def _span(low, high):
    return f"from {low:g}" + f" to {high:g}" * math.isfinite(high)


def fluid_tables():
    yield "# Fluids and property models"
    yield "[Fluids](../reference/fluids.md) says how to name and change them; `phx fluid NAME` describes one."
    yield "## Names"
    yield codes(media.fluid_names())
    yield "## Sources of the liquids"
    rows = []
    for name in _LIQUIDS:
        groups = {}
        for quantity, source in media.fluid(name).sources.items():
            if quantity != "state":
                ends = [units.show(each, "temperature") for each in source.temperature_range or ()]
                named = source.model in source.citation
                text = source.citation if named else f"{source.model}: {source.citation}"
                groups.setdefault((text, " to ".join(ends)), []).append(quantity)
        rows += [[name, ", ".join(own).replace("_", " "), inline(a), b] for (a, b), own in groups.items()]
    yield table(["Liquid", "Property", "Source", "Fitted range"], rows)
    yield "## Forms for a data sheet"
    yield table(
        ["Form", "Equation, T in K"], [[f"`{own.name}`", inline(own.equation)] for own in FORMS.values()]
    )
    yield "## Estimation methods"
    rows = []
    for name, own in METHODS.items():
        applied = "{:g} to {:g} Tc".format(*own.reduced_range) if own.reduced_range else ""
        applied = "{:g} to {:g} K".format(*own.temperature_range) if own.temperature_range else applied
        what = f"{own.phase} {own.quantity.replace('_', ' ')}"
        rows.append([f"`{name}`", what, re.sub("^0 to", "up to", applied), inline(own.citation)])
    yield table(["Method", "Gives", "Applied", "Source"], rows)
    yield "## Terms of a transport equation"
    rows = []
    for name, form in _FORMS.items():
        _, *parameters = inspect.signature(form).parameters.values()
        keys = [
            f"`{own.name}`" + ("" if own.default is own.empty else f" = {own.default:.4g}")
            for own in parameters
        ]
        rows.append([f"`{name}`", ", ".join(keys), inline(docstring(form))])
    yield table(["`form`", "Keys", "Term"], rows)
