"""The smallest packs for the form's case, each ready to be taken into the form."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import chdir, suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import phx
from phx._shared.kinds import Choice
from phx._shared.ranges import in_units
from phx._shared.sides import SIDES
from studies._app import commands
from studies._app.fields import Fields, fields_of, rewritten
from studies._app.requests import Request
from studies._app.work.rating import case_of, with_omissions
from studies._base.arguments import read
from studies._size.result import Sizing
from studies._size.sizing import size

#: The option ``plates`` is one of these, or empty for the case's own plate. It is never a path.
SERIES, LISTED = ("generic", "brazed", "gasketed"), "listed"
_NUMBERS = ("passes", "max_plates", "runners_up")


@lru_cache(maxsize=1)
def result_of(request: Request) -> Sizing:
    options = dict(request.options)
    targets = {"pinch": options["pinch"]} if "pinch" in options else {}
    numbers: dict[str, Any] = {name: options[name] for name in _NUMBERS if name in options}
    with chdir(request.upload.parent if request.upload else "."):
        case, plates = case_of(request), _plates(request)
        result, omissions = with_omissions(lambda: size(case, targets, plates=plates, **numbers))
    return replace(result, warnings=(*omissions, *result.warnings))


def _plates(request: Request) -> str | None:
    if (word := dict(request.options).get("plates")) is None:
        return None
    if (word := read("plates", word, Choice(*SERIES, LISTED))) != LISTED:
        return str(word)
    if request.upload is None:
        raise phx.InputError.at("plates", "no list of plates has been opened")
    return request.upload.name


def search(request: Request) -> Iterator[Any]:
    yield "Searching the packs"
    result, system, case = result_of(request.work), request.system, case_of(request)
    yield "Weighing the winner's chances"
    *findings, ranking = result._blocks(system)
    words, download = commands.case_words(request.entry, case)
    if plates := _plates(request):
        words += ["--plates", commands.path_word(plates)]
    for name, text in request.options:
        words += [f"--{name.replace('_', '-')}", text] * (name in ("pinch", *_NUMBERS))
    yield {
        "findings": findings,
        "ranking": ranking,
        "packs": [_with_pack(dict(request.entry.fields), case, trial.case) for trial in result._ranked],
        "warnings": [str(in_units(warning, system)) for warning in result._all_warnings()],
        "notes": list(map(str, result._notes())),
        "command": commands.command(["size", *words], system, download),
    }


def _with_pack(fields: Fields, case: phx.Case, sized: phx.Case) -> Fields:
    """The job keeps its statements, so that the rating shows them beside what the pack achieves."""
    keys = [f"{side}.{key}" for side in SIDES for key in ("passes", "channels")]
    changes = {key: sized.get(key) for key in keys} | {"plate": sized.plate, "pack": sized.pack}
    changes |= {"hot.direction": sized.hot.direction}
    with suppress(phx.InputError):
        packed = case.replace(changes)
        # What the search had to assume, such as a steam trap, is in its own case alone.
        if packed._is_plain or packed._problem.free is None:
            return rewritten(fields, case, packed)
    return fields_of(sized._dump(for_file=True))
