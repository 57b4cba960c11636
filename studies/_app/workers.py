"""The processes that compute, so that the page always answers and any work can be stopped at once."""

from __future__ import annotations

import asyncio
import io
import multiprocessing
import os
import signal
import sys
import traceback
import warnings
from collections.abc import AsyncGenerator, Callable, Iterator
from contextlib import redirect_stderr, suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

from studies._app.requests import Problem, problem_of

#: Named parts of a result; or a text, which says what is being done.
Report = dict[str, Any] | str
Task = Callable[[Any], Iterator[Report]]

#: Loaded once, so that a process that takes the place of a stopped one is ready soon.
_PRELOADED = ["studies._app.work.exports", "pandas", "scipy.interpolate", "scipy.signal", "matplotlib.figure"]
#: Work that the user does not wait for gives way to the sliders by so much.
_NICENESS = 10
_ENDED = Problem("phx failed", (("", "the process ended unexpectedly, perhaps for lack of memory"),))


class Worker:
    """One process, started on use, that does one task at a time."""

    def __init__(self, *, background: bool = False) -> None:
        self._background, self._turn = background, asyncio.Lock()
        self._started: asyncio.Future[tuple[Any, Connection]] | None = None

    def start(self) -> asyncio.Future[tuple[Any, Connection]]:
        if self._started is None:
            self._started = asyncio.ensure_future(asyncio.to_thread(_spawn, _context(), self._background))
        return self._started

    def stop(self) -> None:
        started, self._started = self._started, None
        if started is not None and started.done() and not started.cancelled() and not started.exception():
            started.result()[0].kill()

    async def run(self, task: Task, request: Any) -> AsyncGenerator[Report | Problem, None]:
        """What the task yields, and last any problem. If this is left early, the process is stopped."""
        async with self._turn:
            process, pipe = await asyncio.shield(self.start())
            if not process.is_alive():
                self.stop()
                process, pipe = await asyncio.shield(self.start())
            finished = False
            try:
                await asyncio.to_thread(pipe.send, (task, request))
                while (report := await asyncio.to_thread(pipe.recv)) is not None:
                    yield report
                finished = True
            except (EOFError, OSError):
                yield _ENDED
            finally:
                if not finished:
                    self.stop()


@cache
def _context() -> Any:
    # The processes must find the modules that this one has found, and none in the working directory.
    os.environ.update(PYTHONSAFEPATH="1", PYTHONPATH=os.pathsep.join(map(os.path.abspath, sys.path)))
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Elsewhere, forking is unsafe or impossible.
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    context.set_forkserver_preload(_PRELOADED)
    return context


def _spawn(context: Any, background: bool) -> tuple[Any, Connection]:
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, background), daemon=True)
    with theirs:
        process.start()
    return process, ours


class _Remarks(io.StringIO):
    """Shows on the page what a command would say while it works, such as that a first run compiles."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def write(self, text: str) -> int:
        if remark := text.strip(" .\n"):
            self._pipe.send(remark)
        return len(text)


def _serve(pipe: Connection, background: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Results list their own warnings.
    warnings.simplefilter("ignore")
    if background and hasattr(os, "nice"):
        os.nice(_NICENESS)
    with suppress(EOFError, ConnectionError):
        while True:
            task, request = pipe.recv()
            with redirect_stderr(_Remarks(pipe)):
                for report in _reports(task, request):
                    pipe.send(report)
            pipe.send(None)


def _reports(task: Task, request: Any) -> Iterator[Report | Problem]:
    try:
        yield from task(request)
    except Exception as error:
        if (problem := problem_of(error)).heading == _ENDED.heading:
            traceback.print_exc(file=sys.__stderr__)
        yield problem
