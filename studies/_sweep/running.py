"""Take a plan through its workers, into memory or into a folder."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from phx._internal import TEXT_FIGURES
from studies._base.lazy_types import DataFrame
from studies._sweep.chunks import Chunk
from studies._sweep.folder import Folder, locked
from studies._sweep.plan import Plan
from studies._sweep.table import Gatherer, kept_columns
from studies._sweep.workers import Workers

#: Is told of each further number of points that are done.
Advance = Callable[[int], None]


def column_names(plan: Plan, columns: Iterable[str] | None) -> list[str]:
    return kept_columns([*plan.parameters(0, 1), "status", *plan.figures, "warnings"], columns)


def gather(plan: Plan, workers: Workers, advance: Advance, columns: Iterable[str] | None = None) -> DataFrame:
    """The plan's table."""
    names = column_names(plan, columns)
    figures = tuple(name for name in plan.figures if name in names)
    dtypes: dict[str, Any] = dict.fromkeys(names, object)
    dtypes |= {name: float for name in figures if name not in TEXT_FIGURES}
    gatherer = Gatherer(dtypes | {key: row.dtype for key, row in plan.parameters(0, 1).items()}, plan.size)
    jobs = (
        partial(Chunk.rows, Chunk(plan.case, plan.changes(*span), {}, figures, plan.anchors(*span)))
        for span in plan.chunks()
    )
    with closing(workers.run(jobs)) as results:
        for span, rows in zip(plan.chunks(), results, strict=True):
            texts = {"status": rows.status, "warnings": rows.warnings}
            gatherer.add(
                plan.parameters(*span) | texts | dict(zip(figures, (*rows.figures, *rows.texts), strict=True))
            )
            advance(len(rows.status))
    return gatherer.frame(plan.description())


def save(folder: Folder, workers: Workers, advance: Advance) -> int:
    """Compute what the folder lacks, and return the number of points that it had already."""
    plan = folder.plan
    with locked(folder.path):
        done = folder.begin()
        advance(done)
        jobs = (
            partial(
                Chunk.lines,
                Chunk(
                    plan.case,
                    plan.changes(*span),
                    plan.parameters(*span),
                    folder.figures,
                    plan.anchors(*span),
                ),
            )
            for span in plan.chunks(done)
        )
        with closing(workers.run(jobs)) as results:
            for lines in results:
                folder.append(lines)
                advance(lines.points)
        folder.finish()
    return done


@contextmanager
def progress_bar(total: int, text: str, *, shown: bool) -> Iterator[Advance]:
    """A bar on standard error; where that is no terminal, only its last state is printed."""
    if not shown:
        yield lambda count: None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        refresh_per_second=4,
        redirect_stdout=False,
    )
    with bar:
        yield partial(bar.advance, bar.add_task(text, total=total))
