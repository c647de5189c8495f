"""Work on many items, cut into statements that fit the server's memory and time."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from graphrank import progress
from graphrank._util.threads import in_threads
from graphrank.db.store.bolt.driver_errors import ServerMemoryError, ServerTimeoutError, TooLargeError
from graphrank.db.store.bolt.retries import divisible

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Record

T = TypeVar("T")


TIME_LIMIT_FRACTION = 0.25
"""A batch aims at this much of the server's time limit, which leaves room for a slow moment."""

_MAX_GROWTH = 3


class BatchSizer:
    """Adapts the batch size, up to `max_size`, so that a batch takes about `seconds`.

    Threads may share it without a lock, since any size that one of them sets is a reasonable estimate.
    """

    def __init__(self, max_size: int, seconds: float = math.inf) -> None:
        self.size = max_size if seconds == math.inf else math.ceil(max_size / 16)
        self._max_size = max_size
        self._seconds = seconds

    def record_success(self, length: int, seconds: float) -> None:
        fitting = length * self._seconds / max(seconds, 1e-6)
        if length < self.size and seconds < self._seconds:
            return  # a remainder, whose time is mostly round trips
        # Where the round trips alone take too long, smaller batches gain nothing. Only a failure goes below this.
        least = min(self._max_size / 64, 1.1 * length)
        self.size = min(math.ceil(max(least, min(fitting, _MAX_GROWTH * length))), self._max_size)

    def record_failure(self, length: int, seconds: float, error: TooLargeError) -> None:
        """Halve the size. After a timeout it may grow again, but after a memory error it stays at most that large."""
        half = math.ceil(length / 2)
        self.size = min(self.size, half)
        if isinstance(error, ServerMemoryError):
            self._max_size = min(self._max_size, half)
        elif self._seconds == math.inf or isinstance(error, ServerTimeoutError):
            self._seconds = min(self._seconds, TIME_LIMIT_FRACTION * seconds)


class Statement(NamedTuple):
    cypher: str
    parameters: dict[str, Any]

    def run(self, transaction: "ManagedTransaction") -> "list[Record]":
        return list(transaction.run(self.cypher, self.parameters))


@dataclass(frozen=True)
class Batches:
    """One statement for `count` items. `parameters` gives its parameters for any slice of them."""

    description: str
    cypher: str
    count: int
    parameters: Callable[[slice], dict[str, Any]]
    size: int = 20_000

    def statement(self, part: slice) -> Statement:
        return Statement(self.cypher, self.parameters(part))

    def statements(self) -> Iterator[Statement]:
        return map(self.statement, slices(0, self.count, self.size))

    def each(self, run: Callable[[Statement], T], *, threads: int = 1, seconds: float = math.inf) -> list[T]:
        """Return what `run` gives for each batch, in order. A batch that is too large for the server is halved.

        Batches are sized to take about `seconds`, which is the connection's `batch_seconds`.
        With several threads, Python's work on one batch overlaps the server's on another.
        """
        sizer, lock, stop = BatchSizer(self.size, seconds), threading.Lock(), threading.Event()
        results: dict[int, T] = {}
        taken = 0

        def take() -> range:
            nonlocal taken
            with lock:
                first, taken = taken, min(taken + sizer.size, self.count)
                return range(first, taken)

        def work(_: int) -> None:
            items = range(0)
            while not stop.is_set() and (items := items or take()):
                batch = items[: sizer.size]
                statement = self.statement(slice(batch.start, batch.stop))
                start = time.monotonic()
                try:
                    with divisible(len(batch) > 1):
                        results[batch.start] = run(statement)
                except TooLargeError as error:
                    if len(batch) == 1:
                        raise
                    sizer.record_failure(len(batch), time.monotonic() - start, error)
                else:
                    sizer.record_success(len(batch), time.monotonic() - start)
                    step.advance(len(batch))
                    items = items[len(batch) :]

        with progress.task(self.description, self.count) as step:
            in_threads(work, range(min(threads, math.ceil(self.count / sizer.size))), threads, stop)
        return [results[first] for first in sorted(results)]


def slices(start: int, stop: int, size: int) -> list[slice]:
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]
