"""Which properties a dataset's nodes and edges have."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.edge_times import time_expressions
from graphrank.db.store.sources import source_of

_SAMPLE = 5_000


def like(connection: Connection, names: Iterable[str]) -> list[str]:
    """Return the database's property names that are among these, in any letter case."""
    wanted = {name.casefold() for name in names}
    return [key for [key] in connection.read("CALL db.propertyKeys()") if key.casefold() in wanted]


def of_one_edge(connection: Connection, dataset: StoredDataset, key: str) -> Any:
    """Return a property's value on any edge, with a time in Python's own type; or None where no edge has it."""
    value = f"r.{quoted(key)}"
    for [found] in connection.read(f"{_edges(dataset)} WHERE {value} IS NOT NULL RETURN {value} LIMIT 1"):
        with suppress(AttributeError, ValueError):
            return found.to_native()
        return found
    return None


def of_some_nodes(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _of_first(connection, f"MATCH (n:{quoted(dataset.member_label)})", "n")


def of_some_edges(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _of_first(connection, _edges(dataset), "r")


def numbers_of_some_edges(connection: Connection, dataset: StoredDataset) -> list[str]:
    """Return the properties that hold numbers. Those with the largest come first, since times are large."""
    return _of_type(connection, dataset, "INTEGER | FLOAT")


def dates_of_some_edges(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _of_type(connection, dataset, "DATE | LOCAL DATETIME | ZONED DATETIME")


def time_extent(connection: Connection, dataset: StoredDataset, key: str) -> float:
    """Return how far the edges' last time lies from their first. For dates, that is in seconds."""
    kind, time, _ = time_expressions(key)
    cypher = f"{_edges(dataset)} WHERE {kind} > 0 WITH toFloat({time}) AS t RETURN max(t) - min(t)"
    return float(connection.read(cypher)[0][0] or 0)


def _of_type(connection: Connection, dataset: StoredDataset, types: str) -> list[str]:
    cypher = f"""
        {_edges(dataset)} WITH r AS x LIMIT {_SAMPLE} UNWIND keys(x) AS key
        WITH key, collect(x[key]) AS held, max(x[key]) AS largest WHERE all(each IN held WHERE each IS :: {types})
        RETURN key ORDER BY largest DESC, key
    """
    return [key for [key] in connection.read(cypher)]


def _edges(dataset: StoredDataset) -> str:
    return source_of(dataset).match_all_edges()


def _of_first(connection: Connection, match: str, variable: str) -> list[str]:
    cypher = f"{match} WITH {variable} AS x LIMIT {_SAMPLE} UNWIND keys(x) AS key RETURN DISTINCT key ORDER BY key"
    return [key for [key] in connection.read(cypher)]
