"""Collects the output rows and warnings of a run, and checkpoints from which any time can be recomputed."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phx._results.profile import Profile
from phx._results.warnings import Finding, property_warnings, warnings_by_exchanger
from phx._shared.arrays import FloatArray, IntArray
from phx._transient import outputs
from phx._transient.boundary import Feed, Feeds
from phx._transient.inputs import Stretch
from phx._transient.integrator import Passed
from phx._transient.start import PreparedRun
from phx._transient.track import Steps

#: Rows are evaluated in batches of about so many elements.
_BATCH_ELEMENTS = 8192
#: The states that are kept hold at most about so many numbers. Beyond that, every other one is dropped.
_KEPT_NUMBERS = 4_000_000
#: With constant inputs, results are interpolated over rows in which no state moves by this many tolerances,
#: for at most this share of the time since the last jump.
_UNCHANGED, _LONGEST_GAP = 0.5, 0.1


class _Rows(NamedTuple):
    times: FloatArray
    #: Those at which results are evaluated, and the states and their slopes there. Flows that are taken from
    #: these slopes add up to the change in storage exactly.
    telling: FloatArray
    vectors: FloatArray
    slopes: FloatArray
    #: Indexed [row, side, field of a `Feed`].
    feeds: FloatArray


class Recorder:
    def __init__(self, model: PreparedRun, time: float) -> None:
        self.model, self.start = model, time
        self.stretches: list[Stretch] = []
        self.jumps: list[float] = []
        self.notes: list[str] = list(model.warnings)
        self._waiting: list[_Rows] = []
        self._findings: dict[tuple[object, ...], Finding] = {}
        self._kept, self._stride, self._additions = [(time, model.start)], 1, 0
        self._blocks = [{"time": np.array([time])} | self._evaluate(model.start[None], model.feeds, None)]

    def begin(self, stretch: Stretch, times: FloatArray) -> None:
        """Start on a further stretch with rows at these times, and note whether the feeds jump."""
        before = self.stretches[-1].feeds(stretch.start) if self.stretches else self.model.feeds
        old, new = (
            np.array([feed[:3] for feed in feeds]) for feeds in (before, stretch.feeds(stretch.start))
        )
        self.stretches.append(stretch)
        self._times = times
        if np.allclose(old, new, rtol=1e-7, atol=0.0):
            return
        self.jumps.append(stretch.start)
        if self.model.dynamics.has_inertia and not np.allclose(old[:, 0], new[:, 0]):
            self.notes.append(
                "transient.momentum: a step in a flow would take an infinite pressure for an instant, "
                "which is left out. Use a ramp."
            )

    def add(self, passed: Passed) -> None:
        """The next steps of the stretch begun last."""
        (origin, steps), stretch = passed, self.stretches[-1]
        self._additions += 1
        if self._additions % self._stride == 0:
            self._kept.append((origin + float(steps.times[-1]), steps.vectors[-1].copy()))
            if len(self._kept) * len(self.model.start) > _KEPT_NUMBERS:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        count = bisect_right(self._times, steps.times[-1], key=lambda time: time - origin)
        reached, self._times = self._times[:count], self._times[count:]
        batch = max(_BATCH_ELEMENTS // self.model.dynamics.grid.elements, 1)
        chosen = self._telling(steps, reached - origin) if stretch.is_constant else np.arange(count)
        for first in range(0, len(chosen), batch):
            rows = chosen[first : first + batch]
            # Each batch reaches back to the last one's final row.
            times = reached[chosen[first - 1] + 1 if first else 0 : rows[-1] + 1]
            feeds = np.empty((len(rows), 2, len(Feed._fields)))
            for side, feed in enumerate(stretch.feeds(reached[rows] if len(rows) > 1 else float(times[-1]))):
                feeds[:, side] = np.transpose(np.broadcast_arrays(*feed))
            self._waiting.append(_Rows(times, reached[rows], *steps.at(reached[rows] - origin), feeds))
            if sum(len(each.telling) for each in self._waiting) >= batch:
                self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        rows = _Rows._make(np.concatenate(part) for part in zip(*self._waiting, strict=True))
        self._waiting = []
        hot, cold = (Feed(*fields) for fields in rows.feeds.transpose(1, 2, 0).copy())
        found = self._evaluate(rows.vectors, (hot, cold), rows.slopes)
        if len(rows.telling) < len(rows.times):
            last = self._blocks[-1]
            known = np.concatenate([last["time"][-1:], rows.telling])
            table = np.column_stack([[last[name][-1] for name in found], list(found.values())])
            found = {
                name: np.interp(rows.times, known, values) for name, values in zip(found, table, strict=True)
            }
        self._blocks.append({"time": rows.times} | found)

    def _telling(self, steps: Steps, elapsed: FloatArray) -> IntArray:
        """The rows to evaluate. Between two of them the states hardly move."""
        if len(elapsed) < 3:
            return np.arange(len(elapsed))
        own = slice(self.model.dynamics.network.wall.stop)
        speeds = (np.abs(steps.secants[:, own]) / (np.abs(steps.vectors[1:, own]) + 1e-30)).max(axis=1)
        path = np.append(0.0, np.minimum(speeds * np.diff(steps.times), 1.0).cumsum())
        level = np.floor(np.interp(elapsed, steps.times, path) / (_UNCHANGED * self.model.tolerance))
        crosses = np.concatenate([[True], np.diff(level) != 0.0, [True]])
        later = np.diff(np.floor(np.log(elapsed) / _LONGEST_GAP), prepend=0.0) != 0.0
        return np.flatnonzero(crosses[:-1] | crosses[1:] | later)

    def _evaluate(
        self, vectors: FloatArray, feeds: Feeds, slopes: FloatArray | None
    ) -> dict[str, FloatArray]:
        with np.errstate(all="ignore"):
            block, findings = outputs.columns(
                self.model.dynamics, vectors, feeds, slopes, self.model.tolerance
            )
        for finding in findings:
            key = finding.side, finding.model, finding.quantity, finding.kind
            known = self._findings.get(key, finding)
            self._findings[key] = finding._replace(
                least=np.fmin.reduce(np.append(known.least, finding.least)),
                greatest=np.fmax.reduce(np.append(known.greatest, finding.greatest)),
                # Advice that holds for some rows only is none for the run.
                hint=finding.hint if finding.hint == known.hint else "",
            )
        return block

    def last_row(self) -> dict[str, float]:
        self.flush()
        return {name: float(values[-1]) for name, values in self._blocks[-1].items()}

    def columns(self) -> dict[str, FloatArray]:
        self.flush()
        self._blocks = [
            {name: np.concatenate([block[name] for block in self._blocks]) for name in self._blocks[0]}
        ]
        return dict(self._blocks[0])

    def warnings(self) -> tuple[str, ...]:
        found = self.columns()
        notes = list(dict.fromkeys(self.notes))
        if found["entropy.production"][worst := np.argmin(found["entropy.production"])] < 0.0:
            notes.append(
                f"entropy.production: it is {found['entropy.production'][worst]:.3g} W/K at "
                f"{found['time'][worst]:g} s, which cannot be. The cells are too long: raise model.cells."
            )
        ranges = warnings_by_exchanger(list(self._findings.values()), 1).get(0, [])
        uses_correlations = self.model.case.model.overall_coefficient is None
        return (*notes, *ranges, *property_warnings(self.model.dynamics.physics, uses_correlations))

    def profile(self, time: float) -> Profile:
        """Integrate again from the last state that was kept."""
        begin, vector = self._kept[bisect_right(self._kept, time, key=lambda kept: kept[0]) - 1]
        feeds, integrator = self.model.feeds, None
        for stretch in self.stretches:
            if stretch.start < time and stretch.end >= begin:
                feeds = stretch.feeds(time)
                part = replace(stretch, start=max(stretch.start, begin), end=min(stretch.end, time))
                if part.end - part.start > 1e-9:
                    integrator = integrator or self.model.integrator()
                    integrator.restart(part.start, vector, part)
                    for _ in integrator.run(part):
                        pass
                    vector = integrator.vector
        with np.errstate(all="ignore"):
            return outputs.profile(self.model.dynamics, vector, feeds)
