"""How many items go in a batch, judged by how the batches before it fared."""

import math

from graphrank.db.store.bolt.driver_errors import ServerMemoryError, ServerTimeoutError, TooLargeError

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
