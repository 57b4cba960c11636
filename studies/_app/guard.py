"""What every request passes before the app sees it: pages, files, uploads and the websocket alike.

The printed address carries the token as a query, and leads to ``/TOKEN/``. All else lies below that path.
A cookie would not do, since browsers send it to every other port of the same host.
"""

from __future__ import annotations

from collections.abc import Awaitable, Callable, MutableMapping
from hmac import compare_digest
from secrets import token_urlsafe
from typing import Any
from urllib.parse import parse_qs

from phx._shared.files.rows import MAX_BYTES

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

LOOPBACK = "127.0.0.1"
_NO_TOKEN = "This app needs its token. Open the whole address that `phx app` has printed."
_HTTP_PORT = 80


class Guard:
    """An ASGI application around another."""

    def __init__(self, app: Callable[[Message, Receive, Send], Awaitable[None]], port: int, token: str):
        self._app, self._token = app, token
        self._ticket: str | None = None
        self._hosts = [f"{name}:{port}" for name in (LOOPBACK, "localhost")]
        sockets = " ".join(f"ws://{host}" for host in self._hosts)
        policy = (
            "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; font-src 'self'; "
            f"img-src 'self' data: blob:; connect-src 'self' {sockets}; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )
        self._hosts += [LOOPBACK, "localhost"] * (port == _HTTP_PORT)
        self._headers = [
            (b"content-security-policy", policy.encode()),
            # With "no-referrer", some browsers would send the page's own uploads with the origin "null".
            (b"referrer-policy", b"same-origin"),
            (b"x-content-type-options", b"nosniff"),
            (b"cross-origin-resource-policy", b"same-origin"),
            (b"cross-origin-opener-policy", b"same-origin"),
        ]

    def ticket(self) -> str:
        """A token for one use, to start a browser with: other users can read a program's arguments."""
        self._ticket = token_urlsafe()
        return self._ticket

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *self._headers]
            await send(message)

        first, slash, rest = scope["path"].removeprefix("/").partition("/")
        if refusal := self._refusal(scope, first):
            await _answer(scope, send_with_headers, *refusal)
        elif not slash:
            await _answer(scope, send_with_headers, 303, "", (b"location", f"/{self._token}/".encode()))
        else:
            inner = {**scope, "path": f"/{rest}", "raw_path": f"/{rest}".encode()}
            await self._app(inner, receive, send_with_headers)

    def _refusal(self, scope: Message, first: str) -> tuple[int, str] | None:
        def header(name: bytes) -> list[str]:
            return [value.decode("latin-1").lower() for key, value in scope["headers"] if key == name]

        if len(hosts := header(b"host")) != 1 or hosts[0] not in self._hosts:
            return 403, "This app answers only at the address that `phx app` has printed."
        if any(origin != f"http://{hosts[0]}" for origin in header(b"origin")):
            return 403, "This app answers only its own page."
        asked = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
        given = asked if scope["path"] == "/" else first
        if scope["path"] == "/" and self._ticket and _same(given, self._ticket):
            self._ticket = None
        elif not _same(given, self._token):
            return 403, _NO_TOKEN
        # The server reads no more of a body than its stated length.
        if header(b"transfer-encoding"):
            return 411, "An upload must state its length."
        if any(int(length) > MAX_BYTES for length in header(b"content-length")):
            return 413, f"The file is larger than the limit of {MAX_BYTES / 1e6:g} MB."
        return None


def _same(given: str, secret: str) -> bool:
    return compare_digest(given.encode(errors="replace"), secret.encode())


async def _answer(scope: Message, send: Send, status: int, text: str, *more: tuple[bytes, bytes]) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close"})
        return
    body = text.encode()
    headers = [(b"content-type", b"text/plain; charset=utf-8"), (b"content-length", b"%d" % len(body))]
    headers += [(b"cache-control", b"no-store"), *more]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})
