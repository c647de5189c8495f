"""Bind a port, and serve requests on it until stopped."""

import errno
import socket
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI, HTTPException
from fastapi.responses import RedirectResponse

from graphrank._util.spelling import command_line, option
from graphrank.db.backend import Backend
from graphrank.errors import InputError
from graphrank.web.rules import Rules, random_token
from graphrank.web.service import application

DEFAULT_PORT = 8765

_PORTS_TRIED = 20
_SECONDS_TO_FINISH = 3


class Listener:
    """The service's listening socket. Connections to it wait until `serve` answers them."""

    def __init__(self, rules: Rules, port: int | None = None) -> None:
        self._rules = rules
        self._socket = _bind(rules.host, port)
        self._ticket: str | None = random_token()
        self._server: uvicorn.Server | None = None
        self.port: int = self._socket.getsockname()[1]

    @property
    def origin(self) -> str:
        host = self._rules.host
        if self._rules.is_on_every_address:
            host = "::1" if ":" in host else "127.0.0.1"
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"

    @property
    def address(self) -> str:
        """The address of the page, with the token."""
        return self.origin + self._path_with_token

    @property
    def one_time_address(self) -> str:
        """An address that redirects there only once. Other users can see a browser's command line."""
        return f"{self.origin}/open/{self._ticket}"

    def serve(self, backend: Backend) -> None:
        app = application(backend, self._rules)
        self._add_one_time_route(app)
        config = uvicorn.Config(
            app,
            log_level="warning",
            access_log=False,  # it would show the token
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        )
        self._server = uvicorn.Server(config)
        with command_line():
            self._server.run([self._socket])

    def stop(self) -> None:
        """Make `serve` return, from another thread."""
        if self._server is not None:
            self._server.should_exit = True

    def close(self) -> None:
        self._socket.close()

    @property
    def _path_with_token(self) -> str:
        return f"/?token={quote(self._rules.token, safe='')}"

    def _add_one_time_route(self, app: FastAPI) -> None:
        @app.get("/open/{ticket}", include_in_schema=False)
        async def open_once(ticket: str) -> RedirectResponse:
            if self._ticket is None or not Rules(token=self._ticket).accepts_token(ticket):
                raise HTTPException(403, "This address has been used. Open the one that graphrank serve printed.")
            self._ticket = None
            return RedirectResponse(self._path_with_token, 303)


def _bind(host: str, port: int | None) -> socket.socket:
    """Listen on a port; or, given none, on the first free one from the default up."""
    if port is not None and not 0 <= port < 2**16:
        raise InputError(f"{option('port')} must be from 1 to 65535, or 0 for any free one.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            listening = socket.create_server((host, each), family=family)
        except (OSError, TypeError) as error:  # the second is for a name that cannot be encoded
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                reason = str(getattr(error, "strerror", error)).partition(" (while")[0]
                remedy = f"Choose another {option('host')} or {option('port')}."
                raise InputError(f"Cannot listen on {host}, port {each}: {reason}. {remedy}") from error
        else:
            listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # otherwise each body waits for its header
            return listening
    raise InputError(f"Port {port or DEFAULT_PORT} of {host} is in use. Choose another {option('port')}.")
