"""``phx app``: a live page in the browser."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Annotated

import typer

_EXTRA = ("shiny", "plotly", "uvicorn")


def command(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="A case file, or a shipped case, to start with.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, show_default=False, help="By default a free one.")
    ] = 0,
    browser: Annotated[
        bool, typer.Option("--browser/--no-browser", help="Open the page, beside printing its address.")
    ] = True,
) -> None:
    """Rate, size, explore and monitor in the browser. Only this computer can reach the page."""
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise ImportError(
            f"phx app needs the extra app ({missing[0]} is missing). In the project's folder, run: "
            'pip install ".[app]"'
        )
    from studies._app.serving import serve

    serve(case, port, browser=browser)
