"""What the page asks of the workers, and why there may be no answer. Equal requests have equal answers."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import media
import phx
from phx._shared.errors import Fault
from studies._app.fields import Frozen
from studies._base.labels import System


class Entry(NamedTuple):
    """A case or a sheet, as it stands in its form."""

    fields: Frozen = ()
    #: What a command calls the file that it began as, and that file's fields.
    source: str = ""
    original: Frozen = ()


class Request(NamedTuple):
    entry: Entry
    system: System = "si"
    options: Frozen = ()
    #: The sliders that are moved; or a log's columns.
    settings: Frozen = ()
    #: A log, or a list of plates.
    upload: Path | None = None

    @property
    def work(self) -> Request:
        """The same, whatever the units in which it is shown."""
        return self._replace(system="si")


class Problem(NamedTuple):
    """A heading, and the lines that the command line prints."""

    heading: str
    faults: tuple[Fault, ...] = ()
    #: The inputs to look at, where no fault names one.
    keys: tuple[str, ...] = ()
    #: Whether the case is a job that only lacks its pack.
    unsized: bool = False


class Unsized(phx.InputError):
    """A case that states a job, and has no pack yet."""


def problem_of(error: Exception) -> Problem:
    if isinstance(error, Unsized):
        return Problem("This case has no pack yet", error.faults, unsized=True)
    if isinstance(error, phx.SolveError | media.ConvergenceError):
        return Problem("There is no solution", (("", str(error)),), getattr(error, "keys", ()))
    if isinstance(error, phx.InputError | media.MediaError):
        return Problem("The input needs a change", getattr(error, "faults", (("", str(error)),)))
    return Problem("phx failed", (("", f"{type(error).__name__}: {error}"),))
