"""Progress bars for the tasks that last long enough to need one."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Self

from rich.console import Console
from rich.filesize import decimal
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from graphrank.cli.terminal import printable
from graphrank.progress import Task

_SHOWN_AFTER = 0.5
_REDRAWN_EVERY = 0.15


class Bars:
    """Draws from a thread of its own, so that a short task costs two dictionary operations and shows nothing."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._live: Live | None = None
        self._running: dict[int, tuple[Task, float]] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._redraw_until_closed, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed.set()
            self._clear()

    @contextmanager
    def showing(self, task: Task) -> Iterator[None]:
        with self._lock:
            self._running[id(task)] = task, time.monotonic()
        try:
            yield
        finally:
            with self._lock:
                del self._running[id(task)]
                if not self._running:  # results may be printed next
                    self._clear()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Hide the bars during a block that prints other output."""
        with self._lock:
            self._clear()
            yield

    def _redraw_until_closed(self) -> None:
        while not self._closed.wait(_REDRAWN_EVERY):
            with self._lock:
                if not self._closed.is_set():
                    self._redraw()

    def _redraw(self) -> None:
        table = Table.grid(padding=(0, 1))
        for task, start in self._running.values():
            if (seconds := time.monotonic() - start) >= _SHOWN_AFTER:
                table.add_row(
                    Text(printable(task.description), no_wrap=True, overflow="ellipsis"),
                    ProgressBar(total=task.total, completed=task.done, width=20),
                    Text(f"{_progress_text(task)}  {timedelta(seconds=int(seconds))}", style="dim", no_wrap=True),
                )
        if not table.row_count:
            self._clear()
            return
        if self._live is None:
            self._live = Live(
                console=self._console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self._live.start()
        self._live.update(table, refresh=True)

    def _clear(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None


def _progress_text(task: Task) -> str:
    if task.unit == "bytes":
        return decimal(int(task.done)) + (f" of {decimal(int(task.total))}" if task.total else "")
    if task.total:
        return f"{task.done:,.0f} of {task.total:,.0f} {task.unit}" if task.unit else f"{task.done / task.total:.0%}"
    return f"{task.done:,.0f} {task.unit}" if task.done else ""
