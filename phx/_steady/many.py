"""Rate many variations of a case, in as few batches as they allow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phx._case import Case
from phx._case.case import check_case
from phx._case.pack import MAX_CHANNELS
from phx._case.plate_count import splits
from phx._model.parameters import Parameters, Physics, describe, is_batched
from phx._results.figures import further_figures
from phx._results.rating import PHASES, TEXT_FIGURES, figure_names
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.errors import OK, Failure, InputError, failure_of
from phx._shared.kinds import split_key
from phx._shared.sides import SIDES
from phx._steady.rate import usable
from phx._steady.refine import Failed, Rated
from phx._steady.stated.outcomes import outcomes_of
from phx._steady.warm import Guide, Stencil

_CHANNELS, _PLATES = tuple(f"{side}.channels" for side in SIDES), "pack.plates"
#: With one of these, the points differ in their grid or in what a count means.
_RESHAPING = {"model", "model.resolution", "pack", *SIDES}

#: The changes that make the anchors of a sweep's points, and which of them each point has.
Anchors = tuple[Mapping[str, NDArray[Any]], Stencil]


def rate_many(case: Case, changes: Mapping[str, Sequence[Any] | NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Rate many variations of a case at once, far faster than one by one.

    ``changes`` holds one sequence for each dotted key, all of the same length; point i is
    ``case.replace({key: values[i] ...})``. The result holds one array for each figure of `Rating.to_dict`,
    under its dotted name, with NaN where it is undefined. ``status`` is "ok" or the reason why a point has no
    figures, with a ``cause`` and a ``side`` as `SolveError` has them. ``warnings`` holds a point's warnings,
    one per line. Each point meets the case's statements, as in `rate`. Only an unknown key, unequal lengths
    or a case without a pack raise `InputError`.
    """
    return rate_points(case, changes)


def rate_points(
    case: Case, changes: Mapping[str, Sequence[Any] | NDArray[Any]], anchors: Anchors | None = None
) -> dict[str, NDArray[Any]]:
    """As `rate_many`. A point's anchors may differ from it in batchable numbers alone."""
    check_case(case, stated=True)
    columns = {".".join(split_key(key)): values for key, values in changes.items()}
    for key, values in columns.items():
        if isinstance(values, str) or getattr(values, "ndim", int(isinstance(values, Sequence))) != 1:
            raise InputError.at(key, "expected a sequence with one value for each point")
    lengths = {len(values) for values in columns.values()}
    if len(lengths) != 1 or len(columns) < len(changes):
        raise InputError(
            f"{', '.join(changes) or 'changes'}: expected distinct keys, with equally many values each"
        )
    for key in columns:
        case.get(key)
    table = _Table(case, lengths.pop())
    numeric: dict[str, NDArray[Any]] = {
        key: array for key, values in columns.items() if (array := _batchable(key, values)) is not None
    }
    numeric |= _counts(case, columns)
    others = {
        key: values.tolist() if isinstance(values, np.ndarray) else list(values)
        for key, values in columns.items()
        if key not in numeric
    }

    for members in _groups(others, table.size):
        shared = {key: values[members[0]] for key, values in others.items()}
        _rate_group(case, shared, numeric, np.array(members), table, anchors)
    return table.columns


def _groups(columns: Mapping[str, list[Any]], size: int) -> list[list[int]] | list[IntArray]:
    """The points that agree in all these columns. Other values than texts and numbers agree if identical."""
    if not columns:
        return [np.arange(size)] if size else []
    groups: dict[Any, list[int]] = defaultdict(list)
    for index, values in enumerate(zip(*columns.values(), strict=True)):
        key = tuple(
            (type(item), item) if isinstance(item, str | int | float) else id(item) for item in values
        )
        groups[key].append(index)
    return list(groups.values())


def _batchable(key: str, values: Sequence[Any] | NDArray[Any]) -> FloatArray | None:
    if not is_batched(key):
        return None
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return values.astype(float)
    plain = all(
        isinstance(value, int | float | np.number) and not isinstance(value, bool) for value in values
    )
    return np.array(values, float) if plain else None


def _counts(case: Case, columns: Mapping[str, Sequence[Any] | NDArray[Any]]) -> dict[str, IntArray]:
    """The columns of channels or of plates, if they may vary in a batch: a grid of passes stays as it is."""
    keys = [key for key in (*_CHANNELS, _PLATES) if key in columns]
    if case.model.resolution != "pass" or _RESHAPING & columns.keys() or (_PLATES in keys and len(keys) > 1):
        return {}
    lists = {key: np.asarray(columns[key], object).tolist() for key in keys}
    whole = all(
        (type(value) is int or isinstance(value, np.integer)) and 0 < value <= MAX_CHANNELS + 1
        for values in lists.values()
        for value in values
    )
    return {key: np.array(values, np.intp) for key, values in lists.items()} if whole else {}


def _with_channels(template: Case, columns: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Channels in place of plates; NaN for plates that form no pack."""
    if _PLATES not in columns:
        return columns
    passes = template.hot.passes, template.cold.passes
    packs = [
        next(iter(splits(plates, *passes)), (np.nan, np.nan)) for plates in columns.pop(_PLATES).tolist()
    ]
    return columns | dict(zip(_CHANNELS, np.array(packs, float).T, strict=True))


def _alternate(physics: Physics, parameters: Parameters) -> BoolArray:
    """The exchangers whose channels form a pack."""
    hot, cold = (
        passes * side.channels for passes, side in zip(physics.layout.passes, parameters.sides, strict=True)
    )
    return np.broadcast_to((np.abs(hot - cold) <= 1) & (hot + cold <= MAX_CHANNELS), parameters.size)


def _guide(template: Case, keys: Iterable[str], anchors: Anchors | None, members: IntArray) -> Guide | None:
    """An anchor need not be a valid case: one without a solution leaves its points to a cold start."""
    if anchors is None or not template._is_plain or template.model.resolution != "pass":
        return None
    changes, stencil = anchors
    used, own = np.unique(stencil.anchors[members], return_inverse=True)
    columns = _with_channels(
        template, {key: changes[key][used].astype(float if key != _PLATES else int) for key in keys}
    )
    with np.errstate(all="ignore"):
        physics, parameters = describe(template, columns, len(used))
    return Guide(physics, parameters, Stencil(own.reshape(len(members), -1), stencil.weights[members]))


class _Table:
    """The columns that `rate_many` fills."""

    def __init__(self, case: Case, size: int) -> None:
        self.size = size
        self.columns: dict[str, NDArray[Any]] = {"status": np.full(size, OK, object)}
        self.columns |= {name: np.full(size, np.nan) for name in figure_names(describe(case)[0].wall_parts)}
        self.columns |= {name: np.full(size, "", object) for name in (*TEXT_FIGURES, "warnings")}

    def fail(self, index: int | IntArray, reason: InputError | Failure) -> None:
        self.columns["status"][index] = reason if isinstance(reason, Failure) else failure_of(reason)

    def fill(self, index: IntArray, rated: Rated) -> None:
        chosen = slice(None) if rated.chosen.all() else rated.chosen
        for figures in (rated.figures, further_figures(rated.local, rated.outlets)):
            for name, values in zip(figures, figures.array[:, chosen], strict=True):
                if name not in self.columns:
                    self.columns[name] = np.full(self.size, np.nan)
                self.columns[name][index] = PHASES[values.astype(np.intp)] if name in TEXT_FIGURES else values
        self.columns["warnings"][index] = ["\n".join(entries) for entries in rated.warnings]


def _rate_group(
    case: Case,
    shared: dict[str, Any],
    numeric: dict[str, NDArray[Any]],
    members: IntArray,
    table: _Table,
    anchors: Anchors | None,
) -> None:
    """Rate points that differ in batchable numbers alone."""

    def validated(index: int) -> Case | None:
        try:
            return case.replace(shared | {key: values[index].item() for key, values in numeric.items()})
        except InputError as error:
            table.fail(index, error)
            return None

    # Each key's valid values form an interval, so its extremes vouch for the points between them.
    extremes = {
        int(members[pick(values[members])]) for values in numeric.values() for pick in (np.argmin, np.argmax)
    }
    cases = [validated(index) for index in sorted(extremes) or [int(members[0])]]
    if None in cases:
        checked = {index: validated(index) for index in members.tolist()}
        members = np.array([index for index, valid in checked.items() if valid is not None], np.intp)
        if not len(members):
            return
        cases = [checked[members[0]]]
    template = cases[0]
    assert template is not None
    columns = _with_channels(template, {key: values[members] for key, values in numeric.items()})
    try:
        physics, parameters = usable(*describe(template, columns, len(members)))
        _ = template._is_plain or template._problem
    except InputError as error:
        table.fail(members, error)
        return
    sound = ~parameters.suspect([len(side._inlet_values()) == 2 for _, side in template._sides()])
    sound &= _alternate(physics, parameters)
    for place in np.flatnonzero(~sound):
        sound[place] = validated(members[place]) is not None
    if not sound.all():
        members, parameters = members[sound], take(parameters, sound)
        columns = {key: values[sound] for key, values in columns.items()}
    if not len(members):
        return
    guide = _guide(template, numeric, anchors, members)
    for outcome in outcomes_of(template, columns, physics, parameters, guide):
        if isinstance(outcome, Failed):
            table.fail(members[outcome.number], outcome.reason)
        else:
            table.fill(members[outcome.number], outcome)
