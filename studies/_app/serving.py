"""Start the app on this computer alone, and print its address."""

from __future__ import annotations

import asyncio
import os
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import phx
from studies._app.desk import Desk
from studies._app.fields import frozen, trusted_fields
from studies._app.guard import LOOPBACK, Guard
from studies._app.requests import Entry
from studies._base.examples import case_path

#: A message from the page holds at most one field, which is no longer than a case file [bytes].
_LONGEST_MESSAGE = 4_000_000


def serve(case: str | None, port: int, *, browser: bool) -> None:
    """Runs until it is interrupted."""
    entry = Entry()
    if case is not None:
        fields = frozen(trusted_fields(case_path(case)))
        entry = Entry(fields, case, fields)
    with _listen(port) as listener, tempfile.TemporaryDirectory(prefix="phx-app-") as folder:
        # Ended by the system, it clears away the uploads as it does after Ctrl-C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # What a stopped worker leaves behind goes with this folder.
        os.environ["TMPDIR"] = folder
        with suppress(KeyboardInterrupt):
            asyncio.run(_run(listener, entry, Path(folder), browser))


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise phx.InputError.at(
            "--port", f"{port} cannot be used ({reason}); leave it out for a free one"
        ) from None
    # Its connections inherit this. Without it, each second message of an answer waits for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def _run(listener: socket.socket, entry: Entry, folder: Path, browser: bool) -> None:
    desk = Desk(folder)
    try:
        desk.start(entry)
        import uvicorn

        from studies._app.session import shiny_app

        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        guard = Guard(shiny_app(desk), port, token)
        config = uvicorn.Config(
            guard,
            interface="asgi3",
            lifespan="off",
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws_max_size=_LONGEST_MESSAGE,
            ws_per_message_deflate=False,
            ws_ping_interval=None,
            timeout_graceful_shutdown=1,
        )
        address = f"http://{LOOPBACK}:{port}/?token="
        print(address + token, flush=True)
        print("Open this address in a browser. Ctrl-C ends the app.", file=sys.stderr, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=(address + guard.ticket(),), daemon=True).start()
        await uvicorn.Server(config).serve([listener])
    finally:
        desk.close()
