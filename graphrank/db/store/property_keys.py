"""Which properties a dataset's nodes and edges have."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from graphrank.db.store.connection import Connection
from graphrank.db.store.cypher_text import quoted
from graphrank.db.store.datasets import StoredDataset

_SAMPLE = 5_000


def like(connection: Connection, names: Iterable[str]) -> list[str]:
    """Return the database's property names that are among these, in any letter case."""
    wanted = {name.casefold() for name in names}
    return [key for [key] in connection.read("CALL db.propertyKeys()") if key.casefold() in wanted]


def of_one_edge(connection: Connection, dataset: StoredDataset, key: str) -> Any:
    """Return a property's value on any edge, with a time in Python's own type; or None where no edge has it."""
    value = f"x.{quoted(key)}"
    for [found] in connection.read(f"MATCH {_edges(dataset)} WHERE {value} IS NOT NULL RETURN {value} LIMIT 1"):
        with suppress(AttributeError, ValueError):
            return found.to_native()
        return found
    return None


def of_some_nodes(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _of_first(connection, f"(x:{quoted(dataset.member_label)})")


def of_some_edges(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _of_first(connection, _edges(dataset))


def _edges(dataset: StoredDataset) -> str:
    return f"(:{quoted(dataset.member_label)})-[x:{'|'.join(map(quoted, dataset.types))}]->()"


def _of_first(connection: Connection, pattern: str) -> list[str]:
    cypher = f"MATCH {pattern} WITH x LIMIT {_SAMPLE} UNWIND keys(x) AS key RETURN DISTINCT key ORDER BY key"
    return [key for [key] in connection.read(cypher)]
