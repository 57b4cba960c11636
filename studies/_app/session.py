"""The desk as a Shiny app: what a page is shown, and what it may ask."""

from __future__ import annotations

import asyncio
import base64
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from shiny import App, Inputs, Outputs, Session, reactive, render
from shiny.render.renderer import Renderer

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


class _Chart(Renderer[Any]):
    """Hands a plot to the page's own output binding."""

    async def transform(self, value: Any) -> Any:
        return value


class _Board:
    """What each output shows, as reactive values that change only when it must be drawn again."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._pending = desk, False
        self._shown = {name: select(desk) for name, select in outputs.SELECTIONS.items()}
        self.values = {name: reactive.value(value) for name, value in self._shown.items()}
        self._tasks: set[asyncio.Task[None]] = set()
        desk.listener = self._schedule

    def _schedule(self) -> None:
        if not self._pending:
            self._pending = True
            task = asyncio.create_task(self._publish())
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _publish(self) -> None:
        async with reactive.lock():
            self._pending = False
            fresh = {name: select(self._desk) for name, select in outputs.SELECTIONS.items()}
            changed = [name for name, value in fresh.items() if value != self._shown[name]]
            for name in changed:
                self._shown[name] = fresh[name]
                self.values[name].set(fresh[name])
            if changed:
                await reactive.flush()


def shiny_app(desk: Desk) -> App:
    board = _Board(desk)
    #: The page that has asked for the file which is being written.
    waiting: list[Session] = []

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        desk.keep_drafts()
        desk.refresh()
        for name in outputs.VIEWS:
            _show(name, board, output)
        for name in outputs.MESSAGES:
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


def _show(name: str, board: _Board, output: Outputs) -> None:
    view = outputs.VIEWS[name]
    renderer: Callable[..., Any] = _Chart if name in outputs.CHARTS else render.ui

    def draw() -> Any:
        selected = board.values[name]()
        return None if selected is None else view(*selected)

    # Only what can be seen changes, and so nothing need wait for the browser to say that it is seen.
    output(id=name, suspend_when_hidden=False)(renderer(draw))


def _tell(name: str, board: _Board, session: Session) -> None:
    @reactive.effect
    async def _send() -> None:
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
