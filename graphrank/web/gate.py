"""The checks that every request passes before any route sees it. Whatever is not listed as open needs the token."""

import asyncio
import re
from contextlib import suppress
from urllib.parse import unquote, urlsplit

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from graphrank._util.spelling import option
from graphrank.web.answers import error_response
from graphrank.web.rules import MEGABYTE, Rules

UPLOADS = "/api/uploads"

_WITHOUT_TOKEN = re.compile(r"/|/openapi\.json|/assets/.+|/open/[^/]+")
_READ_ONLY_POSTS = re.compile(r"/api/query(/[^/]+)?")
_HOST = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::[0-9]+)?", re.ASCII)
_DEFAULT_PORTS = {"http": 80, "https": 443}
_IDLE_SECONDS = 5
_DOT_SEGMENTS = {b"$.": ".", b"$..": ".."}
"""The escapes for the names "." and "..", which a browser resolves as path steps even when percent-encoded."""
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' blob:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Gate:
    """ASGI middleware that checks the host, the origin, the token and the body's size, and adds security headers."""

    def __init__(self, app: ASGIApp, rules: Rules) -> None:
        self._app, self._rules = app, rules

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        scope = {**scope, "path": _routed_path(scope["raw_path"])}

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                caching = "no-cache" if scope["path"].startswith("/assets/") else "no-store"
                MutableHeaders(scope=message).update({**_HEADERS, "Cache-Control": caching})
            await send(message)

        try:
            self._check_sender(scope)
            receive = self._limit_body_size(scope, receive)
        except HTTPException as error:
            return await error_response(error.status_code, error.detail, error.headers)(
                scope, receive, send_with_headers
            )
        return await self._app(scope, receive, send_with_headers)

    def _check_sender(self, scope: Scope) -> None:
        headers, path, rules = Headers(scope=scope), scope["path"], self._rules
        host = headers.get("host", "").lower()
        if not ((parts := _HOST.fullmatch(host)) and rules.accepts_host(parts["address"] or parts["name"])):
            raise HTTPException(403, f'The host "{host}" is refused. If it is yours, add {option("allow_host")}.')
        if not all(_is_same_origin(origin, host) for origin in headers.getlist("origin")):
            raise HTTPException(403, "Requests from another site are refused.")
        if not _WITHOUT_TOKEN.fullmatch(path) and not rules.accepts_token(_token(scope)):
            message = "This needs the token. Open the address that graphrank serve printed, or send it as a Bearer."
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        if rules.read_only and scope["method"] not in ("GET", "HEAD") and not _READ_ONLY_POSTS.fullmatch(path):
            raise HTTPException(403, f"Nothing can be changed here: it was started with {option('read_only', True)}.")

    def _limit_body_size(self, scope: Scope, receive: Receive) -> Receive:
        """Refuse a body that is too large: at once if Content-Length says so, and otherwise while it arrives."""
        is_upload = scope["path"] == UPLOADS
        left = most = self._rules.upload_bytes if is_upload else MEGABYTE
        remedy = f" Use graphrank load, or raise {option('max_upload')}." if is_upload else ""
        too_large = HTTPException(413, f"This is larger than the limit of {most / MEGABYTE:,g} MB.{remedy}")
        if int(Headers(scope=scope).get("content-length", 0)) > most:
            raise too_large

        async def receive_counting() -> Message:
            nonlocal left
            message = await receive()
            left -= len(message.get("body", b""))
            if left < 0:
                raise too_large
            return message

        return receive_counting


def _routed_path(raw_path: bytes) -> str:
    """Decode a path, except for a slash or percent sign inside a segment, which a name may contain. See `Segment`."""
    segments = (_DOT_SEGMENTS.get(each) or unquote(each) for each in raw_path.split(b"/"))
    return "/".join(each.replace("%", "%25").replace("/", "%2F") for each in segments)


def _is_same_origin(origin: str, host: str) -> bool:
    """A proxy may leave the port out of Host, and then only the names can be compared. It may also add the default."""
    try:
        page, own = urlsplit(origin), urlsplit(f"//{host}")
        ports = (None, page.port or _DEFAULT_PORTS[page.scheme])
        return page.scheme in _DEFAULT_PORTS and page.hostname == own.hostname and own.port in ports
    except (ValueError, KeyError):
        return False


def _token(scope: Scope) -> str:
    scheme, _, token = Headers(scope=scope).get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else QueryParams(scope["query_string"]).get("token", "")


class LingeringClose:
    """ASGI middleware that reads and discards the rest of a request after refusing it.

    Closing a socket with unread data resets the connection, so a client that is still sending would never see the
    refusal. The refusal is sent at once, and only the end of the response waits.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_sending, is_refused = True, False

        async def receive_tracking() -> Message:
            nonlocal is_sending
            message = await receive()
            is_sending = message.get("more_body", False)
            return message

        async def send_lingering(message: Message) -> None:
            nonlocal is_refused
            if message["type"] == "http.response.start":
                is_refused = message["status"] >= 400
            elif is_refused and is_sending and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    while is_sending:
                        await asyncio.wait_for(receive_tracking(), _IDLE_SECONDS)
                message = {"type": "http.response.body"}
            await send(message)

        await self._app(scope, receive_tracking, send_lingering)
