"""One kind of work, with its latest request, its last good result and what went wrong since."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from contextlib import aclosing
from typing import Any

from studies._app.requests import Problem
from studies._app.workers import Task, Worker

CANCELLED = Problem("Cancelled")
#: Work that is done sooner [s] shows no progress, which would only flicker.
_QUICK = 0.35


class Job:
    """Of the requests that come while one is worked on, only the last is kept.

    The one in work may finish if it takes less than ``patience`` [s], so that a moving slider has results.
    A request waits for ``delay`` [s], in case another follows.
    """

    def __init__(
        self, worker: Worker, task: Task, changed: Callable[[], None], *, patience: float, delay: float = 0.0
    ) -> None:
        self._worker, self._task, self._changed = worker, task, changed
        self._patience, self._delay = patience, delay
        #: The latest request, the one that ``parts`` answer, and the last that was brought to an end.
        self.asked: Any = None
        self.shown: Any = None
        self.ended: Any = None
        self.parts: dict[str, Any] = {}
        self.problem: Problem | None = None
        self._stage, self._since = "", 0.0
        self._running: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None

    @property
    def busy(self) -> bool:
        return self._running is not None

    @property
    def progress(self) -> tuple[str, float] | None:
        """What is being done, and since when; None unless it takes long."""
        return (self._stage, self._since) if self.busy and time.time() - self._since >= _QUICK else None

    def ask(self, request: Any) -> None:
        """Have this request answered; None withdraws the last one."""
        if request == self.asked:
            return
        self.asked = request
        if not self.busy:
            self._next()
        elif self._timer is None:
            left = max(self._since + self._patience - time.time(), 0.0)
            self._timer = asyncio.get_running_loop().call_later(left, self._next)

    def repeat(self, request: Any) -> None:
        """As `ask`, even if the request has failed or was cancelled."""
        if self.problem is not None and not self.busy:
            self.asked = self.ended = self.problem = None
        self.ask(request)

    def cancel(self) -> None:
        if self.busy:
            self.ended, self.problem = self.asked, CANCELLED
            self._next()

    def clear(self) -> None:
        self.asked = self.shown = self.ended = self.problem = None
        self.parts = {}
        self._next()

    def _next(self) -> None:
        """Drop what is running, and begin with the latest request."""
        for pending in (self._timer, self._running):
            if pending is not None:
                pending.cancel()
        self._timer = self._running = None
        if self.asked is not None and self.asked != self.ended:
            self.ended, self._stage, self._since = None, "Working", time.time()
            self._running = asyncio.create_task(self._run(self.asked))

    async def _run(self, request: Any) -> None:
        slow = asyncio.get_running_loop().call_later(_QUICK + 0.01, self._changed)
        try:
            await asyncio.sleep(self._delay)
            if request == self.asked:
                await self._gather(request)
        finally:
            slow.cancel()
        self._running = None
        self._next()
        self._changed()

    async def _gather(self, request: Any) -> None:
        async with aclosing(self._worker.run(self._task, request)) as reports:
            async for report in reports:
                if isinstance(report, Problem):
                    self.problem = report
                elif isinstance(report, str):
                    self._stage = report
                    if self.progress is None:
                        continue
                else:
                    self.parts, self.shown, self.problem = self.parts | report, request, None
                self._changed()
        self.ended = request
