"""Stop receiving an answer that is too large, even in the middle of a row.

The driver reads each row whole, and one such as range(1, 1000000000) would fill this process's memory. It has no
setting against that, so this counts at its socket, which is not public.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from graphrank.errors import GraphRankError

if TYPE_CHECKING:
    from neo4j import Transaction

_UNMETERED = (
    "The query was not run, because its answer cannot be limited with this version of the package neo4j. "
    "Upgrade graphrank, or install an earlier neo4j."
)


class _OverdrawnError(Exception):
    pass


class _Meter:
    def __init__(self, socket: Any, most: int) -> None:
        self._socket, self.left = socket, most

    def recv_into(self, *arguments: Any) -> int:
        count: int = self._socket.recv_into(*arguments)
        self.left -= count
        if self.left < 0:
            raise _OverdrawnError
        return count


@contextmanager
def receiving_at_most(most: int, transaction: Transaction) -> Iterator[None]:
    """Leave a block once it has received so many bytes, and hang up, which makes Neo4j end the transaction."""
    try:
        bolt: Any = transaction._connection  # noqa: SLF001
        socket = bolt.inbox._socket  # noqa: SLF001
    except AttributeError as error:
        raise GraphRankError(_UNMETERED) from error
    bolt.inbox._socket = meter = _Meter(socket, most)  # noqa: SLF001
    try:
        transaction.run("RETURN 1").consume()
        if meter.left == most:  # the driver reads from elsewhere
            raise GraphRankError(_UNMETERED)
        yield
    except _OverdrawnError:
        bolt.kill()
        transaction.close()
    finally:
        bolt.inbox._socket = socket  # noqa: SLF001
