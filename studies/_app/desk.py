"""All that the user has entered, the work that follows from it, and what the user can do.

There is one desk for the running app. Every page shows it, so a reload loses nothing.
"""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import phx
from phx._shared.files.toml import read_toml
from studies._app.fields import Fields, fields_of, frozen, rivals_of
from studies._app.jobs import Job
from studies._app.requests import Entry, Problem, Request
from studies._app.work import exploring, exports, rating, sizing, unit
from studies._app.work.exploring import CURVE_FIGURES, Curve, Design
from studies._app.workers import Task, Worker
from studies._base.examples import example_path
from studies._base.labels import System

FORMS = ("page", "case", "sizing", "range", "chart", "sliders", "sheet", "log", "columns")
MOST_PINS = 6
_SHEET = Path(__file__).with_name("sheet.toml")
#: A running rating, and running work that follows it, may finish within so long [s] when the input changes.
_LIVE_PATIENCE, _LATER_PATIENCE = 4.0, 1.5
#: The work that follows waits for the input to rest so long [s].
_REST = 0.3
_NOT_OPENED = "The file was not opened"
#: Of an upload [bytes]; file systems take 255.
_LONGEST_NAME = 200


class Pin(NamedTuple):
    letter: str
    design: Design
    curve: Curve | None
    #: What brings it back.
    request: Request


class Desk:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.forms: dict[str, Fields] = {name: {} for name in FORMS}
        self.forms["sizing"]["plates"] = "generic"
        #: Text that is being typed, by form and key.
        self.drafts: dict[tuple[str, str], str] = {}
        #: What the case and the sheet began as.
        self._origins = {"case": Entry(), "sheet": Entry()}
        #: What was typed into a form, until the one that has replaced it is edited.
        self.replaced: dict[str, Entry] = {}
        self.uploads: dict[str, Path] = {}
        #: Why a file was not opened, by its purpose.
        self.refusals: dict[str, Problem] = {}
        self.pins: list[Pin] = []
        #: Is told of every change.
        self.listener: Callable[[], None] = lambda: None

        live, later, long = self._workers = Worker(), Worker(background=True), Worker()

        def job(worker: Worker, task: Task) -> Job:
            patience = _LIVE_PATIENCE if worker is live else _LATER_PATIENCE if worker is later else 0.0
            return Job(worker, task, self.refresh, patience=patience, delay=_REST * (worker is later))

        self.jobs = {
            "rating": job(live, rating.rate),
            "bands": job(later, rating.bands),
            "pack": job(later, rating.pack),
            "sizing": job(long, sizing.search),
            "sweep": job(live, exploring.explore),
            "summary": job(later, exploring.summarise),
            "band": job(later, exploring.band),
            "adoption": job(live, exploring.adopt),
            "identification": job(long, unit.identify_unit),
            "columns": job(later, unit.list_columns),
            "monitoring": job(long, unit.monitor_log),
            "export": job(long, exports.export),
        }

    def start(self, entry: Entry) -> None:
        self._workers[0].start()
        self._open("case", entry)
        self.refresh()

    def close(self) -> None:
        for job in self.jobs.values():
            job.clear()
        for worker in self._workers:
            worker.stop()

    @property
    def system(self) -> System:
        return "us" if self.forms["page"].get("system") == "us" else "si"

    @property
    def view(self) -> str:
        return self.forms["page"].get("view", "rate")

    @property
    def figure(self) -> str:
        """The result that the curve shows."""
        return next(
            (name for name in CURVE_FIGURES if name == self.forms["chart"].get("figure")), CURVE_FIGURES[0]
        )

    def entry(self, form: str = "case") -> Entry:
        return self._origins[form]._replace(fields=frozen(self.forms[form]))

    def request(self, study: str) -> Request | None:
        """What the forms now ask of a study; None if there is nothing to work on."""
        forms, entry = self.forms, self.entry("sheet" if study == "identification" else "case")
        plain = Request(entry, self.system)
        if not entry.fields or (study == "monitoring" and "log" not in self.uploads):
            return None
        if study == "sizing":
            listed = self.uploads.get("plates") if forms["sizing"].get("plates") == sizing.LISTED else None
            return plain._replace(options=frozen(forms["sizing"]), upload=listed)
        if study == "sweep":
            return plain._replace(options=frozen(forms["range"]), settings=frozen(forms["sliders"]))
        if study == "monitoring":
            return Request(
                entry, self.system, frozen(forms["log"]), frozen(forms["columns"]), self.uploads["log"]
            )
        return plain

    def is_current(self, study: str, request: Request | None) -> bool:
        """Whether a request is what the forms ask. A sizing stays so when one of its packs is picked."""
        if (wanted := self.request(study)) is None or request is None:
            return False
        if study == "sizing" and request == self.jobs[study].shown and self.picked is not None:
            wanted = wanted._replace(entry=request.entry)
        return _essence(request) == _essence(wanted)

    @property
    def picked(self) -> int | None:
        packs = self.jobs["sizing"].parts.get("packs", [])
        return packs.index(self.forms["case"]) if self.forms["case"] in packs else None

    def refresh(self) -> None:
        """Ask for all that follows the forms by itself, as far as it can be seen."""
        jobs = self.jobs
        if fields := jobs["adoption"].parts.get("fields"):
            jobs["adoption"].clear()
            self.forms["case"], self.forms["sliders"] = dict(fields), {}
        for study, view in (("rating", "rate"), ("sweep", "explore")):
            jobs[study].ask(self.request(study) if self.view == view else None)

        def done(study: str) -> Request | None:
            own = jobs[study]
            return own.shown if own.shown == own.asked and own.problem is None and not own.busy else None

        for name in ("bands", "pack"):
            jobs[name].ask(done("rating"))
        curve = jobs["sweep"].asked and exploring.curve_request(jobs["sweep"].asked)
        # A point that moves along its curve does not interrupt the work on that curve.
        curve = curve if done("sweep") or curve == jobs["summary"].asked else None
        jobs["summary"].ask(curve)
        jobs["band"].ask((curve, self.figure) if curve and self.forms["chart"].get("band") != "off" else None)
        sheet = tuple(pair for pair in self.forms["log"].items() if pair[0] == "sheet")
        jobs["columns"].ask(
            Request(Entry(), "si", sheet, upload=self.uploads["log"]) if "log" in self.uploads else None
        )
        self.listener()

    # What the user can do. A `refresh` follows each.

    def edit(self, form: str, key: str, text: str) -> None:
        self.drafts.pop((form, key), None)
        fields, text = self.forms[form], text.strip()
        if fields.get(key, "") == text:
            return
        self.refusals.pop(form, None)
        self.replaced.pop(form, None)
        if form in self._origins and text and (rivals := rivals_of(key, fields)):
            self.replaced[form] = self.entry(form)
            fields = self.forms[form] = {own: old for own, old in fields.items() if own not in rivals}
        fields[key] = text
        if not text:
            del fields[key]
        for job in (self.jobs["export"], self.jobs["adoption"]):
            if job.problem is not None:
                job.clear()
        if form == "case":
            self.forms["sliders"].pop(
                key if not key.endswith(("plates", "channels")) else "plate_count", None
            )
        elif (form, key) == ("range", "parameter"):
            self.forms["range"] = {key: text} if text else {}
        elif (form, key) == ("page", "system"):
            for job in (self.jobs[study] for study in ("sizing", "identification", "monitoring")):
                if request := job.asked if job.busy else job.shown:
                    job.ask(request._replace(system=self.system))

    def draft(self, form: str, key: str, text: str) -> None:
        self.drafts[form, key] = text

    def keep_drafts(self) -> None:
        for (form, key), text in list(self.drafts.items()):
            self.edit(form, key, text)

    def example(self, form: str, name: str) -> None:
        """Start from a shipped case, or from the shipped sheet; with no name, from an empty form."""
        path = (_SHEET if form == "sheet" else example_path(name)) if name else None
        fields = frozen(fields_of(read_toml(path))) if path else ()
        self._open(form, Entry(fields, name if path and form == "case" else "", fields))

    def upload(self, purpose: str, name: str, file: Path) -> None:
        """Take a "case", a "sheet", a "log" or a list of "plates"."""
        kept = Path(tempfile.mkdtemp(dir=self._folder), _harmless(name))
        shutil.move(file, kept)
        self.refusals.pop(purpose, None)
        if purpose in self._origins:
            try:
                fields = frozen(fields_of(read_toml(kept)))
                self._open(purpose, Entry(fields, kept.name, fields))
            except phx.InputError as error:
                faults = tuple((key, text.replace(str(kept), kept.name)) for key, text in error.faults)
                self.refusals[purpose] = Problem(_NOT_OPENED, faults)
            shutil.rmtree(kept.parent)
            return
        study = "monitoring" if purpose == "log" else "sizing"
        self.jobs[study].clear()
        if old := self.uploads.get(purpose):
            shutil.rmtree(old.parent, ignore_errors=True)
        self.uploads[purpose] = kept
        if purpose == "plates":
            self.forms["sizing"]["plates"] = sizing.LISTED
        self.run(study)

    def refuse(self, purpose: str, text: str, heading: str = _NOT_OPENED) -> None:
        self.refusals[purpose] = Problem(heading, (("", text),))

    def run(self, name: str) -> None:
        """Start a study, or take up cancelled work."""
        job = self.jobs[name]
        job.repeat(self.request(name) if name in ("sizing", "identification", "monitoring") else job.asked)

    def cancel(self, name: str) -> None:
        if name in ("export", "adoption"):
            self.jobs[name].clear()
        else:
            self.jobs[name].cancel()

    def pick(self, rank: int) -> None:
        if self.is_current("sizing", self.jobs["sizing"].shown):
            self.forms["case"], self.forms["sliders"] = dict(self.jobs["sizing"].parts["packs"][rank]), {}

    def use_unit(self) -> None:
        """Make the identified unit the case."""
        if fields := self.jobs["identification"].parts.get("fields"):
            self._open("case", Entry(frozen(fields)))

    def adopt(self) -> None:
        """Make the point at which the sliders stand the case."""
        self.jobs["adoption"].repeat(self.request("sweep"))

    def reset(self) -> None:
        self.forms["sliders"] = {}

    def pin(self) -> None:
        job = self.jobs["sweep"]
        if "now" in job.parts and len(self.pins) < MOST_PINS:
            letter = min({*"ABCDEFGH"} - {pin.letter for pin in self.pins})
            self.pins = [*self.pins, Pin(letter, job.parts["now"], job.parts.get("curve"), job.shown)]

    def unpin(self, letter: str) -> None:
        self.pins = [pin for pin in self.pins if pin.letter != letter]

    def recall(self, letter: str) -> None:
        """Bring back a pinned design's case and sliders."""
        for request in (pin.request for pin in self.pins if pin.letter == letter):
            self._keep_typed("case")
            self._origins["case"] = request.entry
            for form, fields in (("case", request.entry.fields), ("range", request.options)):
                self.forms[form] = dict(fields)
            self.forms["sliders"] = dict(request.settings)

    def export(self, study: str, kind: str, tables: Any = ()) -> None:
        """Have a file of the result that is shown written."""
        if (shown := self.jobs[study].shown) is not None:
            self.jobs["export"].clear()
            self.jobs["export"].ask(exports.Export(study, kind, shown, tuple(tables)))

    def undo(self, form: str) -> None:
        if form in self.replaced:
            entry = self.replaced.pop(form)
            self.forms[form], self._origins[form] = dict(entry.fields), entry

    def _keep_typed(self, form: str) -> None:
        if self.forms[form] != dict(self._origins[form].original):
            self.replaced[form] = self.entry(form)

    def _open(self, form: str, entry: Entry) -> None:
        self._keep_typed(form)
        self.forms[form], self._origins[form] = dict(entry.fields), entry
        self.drafts = {place: text for place, text in self.drafts.items() if place[0] != form}
        self.refusals.pop(form, None)
        if form == "sheet":
            self.jobs["identification"].clear()
            return
        for name in ("rating", "bands", "pack", "sizing", "sweep", "summary", "band"):
            self.jobs[name].clear()
        self.forms["sliders"], self.forms["range"] = {}, {}
        if self.forms["sizing"].get("plates") != sizing.LISTED:
            self.edit(
                "sizing",
                "plates",
                "" if any(key.startswith("plate.") for key in self.forms[form]) else "generic",
            )


def _essence(request: Request) -> tuple[Any, ...]:
    return dict(request.entry.fields), dict(request.options), dict(request.settings), request.upload


def _harmless(name: str) -> str:
    """An upload's name, as that of a file in a folder of its own.

    >>> _harmless("../~log: a#1.csv"), _harmless("..")
    ('_log_ a_1.csv', 'upload')
    """
    last = re.split(r"[/\\]", name)[-1]
    plain = re.sub(r'[\x00-\x1f\ud800-\udfff:*?"<>|#]|^~', "_", last).strip(" .")
    return plain.encode()[-_LONGEST_NAME:].decode(errors="ignore").lstrip("~") or "upload"
