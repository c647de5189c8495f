"""The `serve` command."""

import os
import sys
import threading
from contextlib import closing, nullcontext, suppress
from typing import Annotated

from graphrank._util.checks import whole_number
from graphrank.cli.command import without_bars
from graphrank.cli.options import Server, option
from graphrank.cli.terminal import hint
from graphrank.progress import displayed_by, warn
from graphrank.web.rules import MEGABYTE, Rules, random_token

_UPLOAD_MEGABYTES = Rules.upload_bytes // MEGABYTE


def serve(
    server: Server,
    host: Annotated[str, option("--host", "The address to listen on. Default: 127.0.0.1.", "ADDRESS")] = Rules.host,
    port: Annotated[int | None, option("--port", "Default: the first free one from 8765.", "N")] = None,
    no_browser: Annotated[bool, option("--no-browser", "Only print the address.")] = False,
    read_only: Annotated[bool, option("--read-only", "Refuse every change.")] = False,
    names: Annotated[
        list[str] | None, option("--allow-host", "Another name by which browsers reach it.", "NAME")
    ] = None,
    max_upload: Annotated[
        int, option("--max-upload", f"The largest upload. Default: {_UPLOAD_MEGABYTES}.", "MB")
    ] = _UPLOAD_MEGABYTES,
    query_seconds: Annotated[
        int, option("--query-seconds", f"A query's time limit. Default: {Rules.query_seconds}.", "N")
    ] = Rules.query_seconds,
    query_rows: Annotated[
        int, option("--query-rows", f"The most rows of a query. Default: {Rules.query_rows}.", "N")
    ] = Rules.query_rows,
) -> None:
    """Explore, drill and query in the browser, over an HTTP API.

    Example: graphrank serve --read-only
    """
    from graphrank.db.backend import Backend
    from graphrank.web.listening import Listener

    rules = Rules(
        host=host,
        names=tuple(names or ()),
        token=os.environ.get("GRAPHRANK_TOKEN") or random_token(),
        read_only=read_only,
        upload_bytes=whole_number("--max-upload", max_upload, least=1) * MEGABYTE,
        query_seconds=whole_number("--query-seconds", query_seconds, least=1),
        query_rows=whole_number("--query-rows", query_rows, least=1),
    )
    with closing(Listener(rules, port)) as listener, closing(Backend(server.options)) as backend, without_bars():
        if not rules.is_on_loopback:
            warn("Other machines can reach this, and it is not encrypted. Use a network you trust, or a proxy.")
        print(listener.address)
        hint("Whoever has this address gets in. Ctrl-C stops the service.")
        if not no_browser:
            threading.Thread(target=_open_browser, args=[listener.one_time_address], daemon=True).start()
        with displayed_by(nullcontext), suppress(KeyboardInterrupt):
            listener.serve(backend)


def _open_browser(address: str) -> None:
    """Open the address if there is a display. Otherwise a text browser would take over the terminal."""
    import webbrowser

    if sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        webbrowser.open(address)
