"""The desk as a Shiny app: what a page is shown, and what it may ask."""

from __future__ import annotations

import asyncio
import base64
import time
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from shiny import App, Inputs, Outputs, Session, reactive, render

import phx
from studies._app import commands
from studies._app.desk import Desk
from studies._app.fields import file_text
from studies._app.views import explore, outputs
from studies._app.views.page import UPLOADS, page

#: The methods of the desk that a page may call.
_ACTIONS = (
    *("edit", "draft", "example", "undo", "refuse", "run", "cancel", "pick"),
    *("use_unit", "adopt", "reset", "pin", "unpin", "recall"),
)
#: The curve is sent at once. All else waits until the desk has been still for so long [s], but no longer
#: than the second time: it would delay the curve, on either end of the line.
_STILL, _LONGEST_WAIT = 0.06, 0.3


class _Board:
    """What each output shows, as reactive values that change only when it must be drawn again."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._changed = desk, asyncio.Event()
        self._shown = {name: select(desk) for name, select in outputs.SELECTIONS.items()}
        self.values = {name: reactive.value(value) for name, value in self._shown.items()}
        self._task = asyncio.create_task(self._follow())
        desk.listener = self._changed.set

    async def _follow(self) -> None:
        while await self._changed.wait():
            latest = time.monotonic() + _LONGEST_WAIT
            while self._changed.is_set() and time.monotonic() < latest:
                self._changed.clear()
                await self._publish(["curve"])
                wait = latest - time.monotonic() if self._desk.jobs["sweep"].busy else _STILL
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._changed.wait(), wait)
            await self._publish(outputs.SELECTIONS)

    async def _publish(self, names: Iterable[str]) -> None:
        async with reactive.lock():
            fresh = {name: outputs.SELECTIONS[name](self._desk) for name in names}
            changed = {name: value for name, value in fresh.items() if value != self._shown[name]}
            self._shown |= changed
            for name, value in changed.items():
                self.values[name].set(value)
            if changed:
                await reactive.flush()


def shiny_app(desk: Desk) -> App:
    board = _Board(desk)
    #: The page that has asked for the file which is being written.
    waiting: list[Session] = []

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        desk.keep_drafts()
        desk.refresh()
        for name in outputs.VIEWS.keys() - outputs.CHARTS:
            _show(name, board, output)
        for name in (*outputs.CHARTS, *outputs.MESSAGES):
            _tell(name, board, session)
        for purpose in UPLOADS:
            _receive(purpose, desk, input)

        @reactive.effect
        @reactive.event(input.action)
        async def _act() -> None:
            name, *arguments = input.action()
            if name in _ACTIONS:
                getattr(desk, name)(*arguments)
            elif name == "save_form":
                await _save_form(desk, session, *arguments)
            elif name == "export":
                waiting[:] = [session]
                desk.export(arguments[0], arguments[1], explore.comparison_tables(desk))
            if name != "draft":
                desk.refresh()

        @reactive.effect
        async def _deliver() -> None:
            if (file := board.values["file"]()) and session in waiting:
                waiting.clear()
                await _save(session, *file)
                desk.jobs["export"].clear()
                desk.refresh()

    plotly = find_spec("plotly")
    assert plotly is not None and plotly.origin is not None
    assets: dict[str, str | Path] = {"/static": Path(__file__).with_name("static")}
    assets["/plotly.min.js"] = Path(plotly.origin).with_name("package_data") / "plotly.min.js"
    return App(lambda request: page(desk), server, static_assets=assets)


def _view(name: str, board: _Board) -> Any:
    selected = board.values[name]()
    return None if selected is None else outputs.VIEWS[name](*selected)


def _show(name: str, board: _Board, output: Outputs) -> None:
    # Only what can be seen changes, and so nothing need wait for the browser to say that it is seen.
    @output(id=name, suspend_when_hidden=False)
    @render.ui
    def _draw() -> Any:
        return _view(name, board)


def _tell(name: str, board: _Board, session: Session) -> None:
    @reactive.effect
    async def _send() -> None:
        if name in outputs.CHARTS:
            await session.send_custom_message("plot", {"id": name, "plot": _view(name, board)})
        else:
            await session.send_custom_message(name, board.values[name]())


def _receive(purpose: str, desk: Desk, input: Inputs) -> None:
    @reactive.effect
    @reactive.event(input[f"upload_{purpose}"])
    def _take() -> None:
        file = input[f"upload_{purpose}"]()[0]
        desk.upload(purpose, file["name"], Path(file["datapath"]))
        desk.refresh()


async def _save_form(desk: Desk, session: Session, form: str) -> None:
    try:
        text = file_text(desk.forms[form])
    except phx.InputError as error:
        desk.refuse(form, str(error), "The file was not written")
    else:
        await _save(session, commands.file_name(desk.entry(form), form), text.encode())


async def _save(session: Session, name: str, content: bytes) -> None:
    await session.send_custom_message("save", {"name": name, "content": base64.b64encode(content).decode()})
