"""How Cypher turns a node into its handle, an integer, and finds it again.

Lists of integers travel and sort several times faster than element ids, which are text. An element id is a prefix
that all nodes share, and a number; that number is the handle. A server can give a deleted node's handle to a new one,
so none is kept beyond one command.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import StatementError
from graphrank.errors import DatabaseError

_ELEMENT_ID = re.compile(r"([\w:-]*:)(\d+)", re.ASCII)


@dataclass(frozen=True)
class Lookup:
    """What one server offers. Neo4j deprecates `id()`, and does not promise the form of an element id.

    Attributes:
        prefix: What element ids begin with, or None where they do not end in the handle.
        has_id: Whether `id()` exists.
    """

    prefix: str | None
    has_id: bool

    @classmethod
    def of(cls, connection: Connection) -> Lookup:
        """Ask the server, about any one node."""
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
