"""Progress reports, messages and cancellation, independent of any terminal.

Messages go to the `graphrank` logger. Tasks go to the display that the command line installs, and nowhere otherwise.
Where several pieces of work run at once, each may have a `Watcher` of its own, which then gets both.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

logger = logging.getLogger("graphrank")


def note(message: str) -> None:
    """Tell the user what was done, or give a hint. The command line shows it; the library is quiet by default."""
    _log(logging.INFO, message)


def warn(message: str) -> None:
    """Tell the user something that they should not miss, in the library too."""
    _log(logging.WARNING, message)


def _log(level: int, message: str) -> None:
    if (watcher := _watcher.get()) is None:
        logger.log(level, "%s", message)
    else:
        watcher.listener(level, message)


class Task:
    """A long step. The worker updates the fields, and the display reads them when it redraws.

    Cancelled work raises CancelledError when it begins a task or updates `done`.
    """

    def __init__(self, description: str, total: float | None = None, unit: str = "", done: float = 0) -> None:
        self.description, self.total, self.unit, self._done = description, total, unit, done

    @property
    def done(self) -> float:
        return self._done

    @done.setter
    def done(self, amount: float) -> None:
        self._done = amount
        raise_if_cancelled()

    def advance(self, amount: float = 1) -> None:
        self.done += amount


Display = Callable[[Task], AbstractContextManager[object]]


class Watcher:
    """Follows one job, and cancels it when `stop` is set. `listener` gets each message with its log level."""

    def __init__(self, display: Display, listener: Callable[[int, str], None]) -> None:
        self.display, self.listener = display, listener
        self.stop = threading.Event()
        self.cancellable = True


_displays: list[Display] = [nullcontext]
_viewers: list[Callable[[Any], None]] = []
_watcher = ContextVar[Watcher | None]("watcher", default=None)
_stops = ContextVar[tuple[threading.Event, ...]]("stops", default=())


@contextmanager
def task(description: str, total: float | None = None, unit: str = "") -> Iterator[Task]:
    """Show a step for as long as it runs. The unit "bytes" is shown in kB, MB or GB."""
    step = Task(description, total, unit)
    raise_if_cancelled()
    watcher = _watcher.get()
    with _displays[-1](step) if watcher is None else watcher.display(step):
        yield step


@contextmanager
def displayed_by(display: Display) -> Iterator[None]:
    """Send the tasks of every thread to a display."""
    _displays.append(display)
    try:
        yield
    finally:
        _displays.pop()


@contextmanager
def cancelled_by(stop: threading.Event) -> Iterator[None]:
    """Make a block's tasks raise CancelledError once `stop` is set. Ctrl-C reaches only the main thread."""
    token = _stops.set((*_stops.get(), stop))
    try:
        yield
    finally:
        _stops.reset(token)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Give a watcher the tasks and messages of a block, also those of the threads that `in_threads` starts in it."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def cancellation_event() -> threading.Event | None:
    """Return the event by which a watcher can still cancel this work, if one can."""
    watcher = _watcher.get()
    return watcher.stop if watcher is not None and watcher.cancellable else None


def disable_cancellation() -> None:
    """From here on the watcher cannot cancel this work, since that would leave a change half made."""
    if (watcher := _watcher.get()) is not None:
        watcher.cancellable = False


def check_and_disable_cancellation() -> None:
    """Raise CancelledError if this work has been cancelled, and otherwise disable its cancellation."""
    raise_if_cancelled()
    disable_cancellation()


def raise_if_cancelled() -> None:
    """Raise CancelledError if this work has been cancelled."""
    if any(stop is not None and stop.is_set() for stop in (*_stops.get(), cancellation_event())):
        from concurrent.futures import CancelledError

        raise CancelledError


def preview(result: Any) -> None:
    """Show a result that has been computed but not yet stored, if a viewer is installed."""
    if _viewers:
        _viewers[-1](result)


@contextmanager
def previewed_by(viewer: Callable[[Any], None]) -> Iterator[None]:
    _viewers.append(viewer)
    try:
        yield
    finally:
        _viewers.pop()


@contextmanager
def timed(seconds: dict[str, float], stage: str) -> Iterator[None]:
    """Add the time that a block takes to `seconds[stage]`."""
    start = time.perf_counter()
    try:
        yield
    finally:
        seconds[stage] = seconds.get(stage, 0.0) + time.perf_counter() - start
