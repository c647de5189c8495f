"""How Cypher turns a node into its handle, an integer, and finds it again.

Integers are several times faster to send and to sort than element ids, which are text. An element id is a prefix
that all nodes share, and a number; that number is the handle. A server can give a deleted node's handle to a new one,
so none is kept beyond one command.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from graphrank._util.arrays import Int64Array
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.bolt.driver_errors import StatementError
from graphrank.errors import DatabaseError

_ELEMENT_ID = re.compile(r"([\w:-]*:)(\d+)", re.ASCII)
_LONGEST_GAP = 200_000_000


@dataclass(frozen=True)
class Lookup:
    """How to look up a node by its handle on one server.

    Neo4j deprecates `id()`, and does not promise the form of an element id.

    Attributes:
        prefix: What element ids begin with, or None if they do not end in the handle.
        has_id: Whether `id()` exists.
    """

    prefix: str | None
    has_id: bool

    @classmethod
    def of(cls, connection: Connection) -> Lookup:
        """Probe the server with any one node."""
        try:
            rows, has_id = connection.read("MATCH (n) RETURN elementId(n), id(n) LIMIT 1"), True
        except StatementError as error:
            if not error.code.endswith("SyntaxError"):
                raise
            rows, has_id = connection.read("MATCH (n) RETURN elementId(n), null LIMIT 1"), False
        element_id, number = rows[0] if rows else (":0", None)
        if (parts := _ELEMENT_ID.fullmatch(element_id)) and number in (None, int(parts[2])):
            return cls(parts[1], has_id)
        if not has_id:
            raise DatabaseError(
                f"Neo4j {connection.version} has no id(), and graphrank does not know element ids like {element_id}. "
                "Upgrade graphrank."
            )
        return cls(None, has_id)

    def handle(self, node: str = "n", *, fastest: bool = False) -> str:
        """Return the expression for a node's handle. `fastest` is for statements that `id()` speeds up by a tenth."""
        if self.prefix is None or (fastest and self.has_id):
            return f"id({node})"
        return f"toInteger(substring(elementId({node}), {len(self.prefix)}))"

    def equals(self, node: str, handle: str, *, fastest: bool = False) -> str:
        """Return the condition that a node has a handle. The server seeks such a node directly."""
        if self.prefix is None or (fastest and self.has_id):
            return f"id({node}) = {handle}"
        return f"elementId({node}) = '{self.prefix}' + toString({handle})"


def scan_in_batches(connection: Connection, lookup: Lookup, label: str, match: Statement) -> Int64Array:
    """Return the handles of those nodes with a label that a clause matches as `n`.

    This is for a server whose time limit is too short for one scan. A scan cannot be resumed, so this tries every
    handle from 0 up, until it has seen as many nodes as the label has.
    """
    cypher = f"""
        UNWIND range($first, $last) AS handle MATCH (n) WHERE {lookup.equals("n", "handle", fastest=True)}
        WITH handle, n LIMIT $length WHERE n:{quoted(label)}
        RETURN count(*), collect(CASE WHEN EXISTS {{ {match.cypher} }} THEN handle END)
    """

    def count() -> int:
        return int(connection.read(f"MATCH (n:{quoted(label)}) RETURN count(n)")[0][0])

    def parameters(part: slice) -> dict[str, object]:
        first, length = start + part.start, part.stop - part.start
        return {**match.parameters, "first": first, "last": first + length - 1, "length": length}

    found: list[int] = []
    expected, seen, start, gap = count(), 0, 0, 0
    while seen < expected:
        window = Batches("Finding nodes", cypher, max(expected - seen, 100_000, gap), parameters, 100_000)
        rows = window.each(lambda each: connection.read_transaction(each.run)[0], seconds=connection.batch_seconds)
        found += (handle for _, handles in rows for handle in handles)
        start += window.count
        if more := sum(number for number, _ in rows):
            seen, gap = seen + more, 0
        elif (gap := gap + window.count) < _LONGEST_GAP:
            expected = min(expected, count())  # some may have been deleted meanwhile
        else:
            raise DatabaseError(
                f"The {label} nodes could not be found within the server's time limit. "
                "Raise its db.transaction.timeout, or try again."
            )
    return np.array(found, np.int64)
