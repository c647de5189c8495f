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


SHARE_OF_LIMIT = 0.25
"""A batch aims at this much of the server's time limit, which leaves room for a slow moment."""

_GROWTH = 3


class Pace:
    """The size of the next batch: up to `most`, and such that it takes about `seconds`.

    Threads may share it without a lock, since any size that one of them sets is a fair guess.
    """

    def __init__(self, most: int, seconds: float = math.inf) -> None:
        self.size = most if seconds == math.inf else math.ceil(most / 16)
        self._most = most
        self._seconds = seconds

    def passed(self, length: int, seconds: float) -> None:
        fitting = length * self._seconds / max(seconds, 1e-6)
        if length < self.size and seconds < self._seconds:
            return  # a remainder, whose time is mostly round trips
        # Where the round trips alone take too long, smaller batches gain nothing. Only a failure goes below this.
        least = min(self._most / 64, 1.1 * length)
        self.size = min(math.ceil(max(least, min(fitting, _GROWTH * length))), self._most)

    def failed(self, length: int, seconds: float, error: TooLargeError) -> None:
        """Halve the size. Time may be short only for a moment, but a limit on memory stays."""
        half = math.ceil(length / 2)
        self.size = min(self.size, half)
        if isinstance(error, ServerMemoryError):
            self._most = min(self._most, half)
        elif self._seconds == math.inf or isinstance(error, ServerTimeoutError):
            self._seconds = min(self._seconds, SHARE_OF_LIMIT * seconds)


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
        pace, taking, stop = Pace(self.size, seconds), threading.Lock(), threading.Event()
        results: dict[int, T] = {}
        taken = 0

        def take() -> range:
            nonlocal taken
            with taking:
                first, taken = taken, min(taken + pace.size, self.count)
                return range(first, taken)

        def work(_: int) -> None:
            items = range(0)
            while not stop.is_set() and (items := items or take()):
                batch = items[: pace.size]
                for result in self._attempt(run, batch, pace):
                    results[batch.start] = result
                    step.advance(len(batch))
                    items = items[len(batch) :]

        with progress.task(self.description, self.count) as step:
            in_threads(work, range(min(threads, math.ceil(self.count / pace.size))), threads, stop)
        return [results[first] for first in sorted(results)]

    def _attempt(self, run: Callable[[Statement], T], batch: range, pace: Pace) -> list[T]:
        """Return the result of a batch, or none if it has to be divided."""
        statement = self.statement(slice(batch.start, batch.stop))
        start = time.monotonic()
        try:
            with divisible(len(batch) > 1):
                result = run(statement)
        except TooLargeError as error:
            if len(batch) == 1:
                raise
            pace.failed(len(batch), time.monotonic() - start, error)
            return []
        pace.passed(len(batch), time.monotonic() - start)
        return [result]


def slices(start: int, stop: int, size: int) -> list[slice]:
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]
