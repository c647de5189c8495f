"""Which properties a dataset's nodes and edges have."""

from collections.abc import Iterable
from typing import Any

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.edge_times import time_expressions
from graphrank.db.store.graph.values import to_native
from graphrank.db.store.sources import source_of

_SAMPLE = 5_000


def matching(connection: Connection, names: Iterable[str]) -> list[str]:
    """Return the database's property names that are among these, in any letter case."""
    wanted = {name.casefold() for name in names}
    return [key for [key] in connection.read("CALL db.propertyKeys()") if key.casefold() in wanted]


def any_edge_value(connection: Connection, dataset: StoredDataset, key: str) -> Any:
    """Return a property's value on any edge, with times as Python objects, or None if no edge has it."""
    value = f"r.{quoted(key)}"
    rows = connection.read(f"{_match_edges(dataset)} WHERE {value} IS NOT NULL RETURN {value} LIMIT 1")
    return to_native(rows[0][0]) if rows else None


def sample_node_keys(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _sample_keys(connection, f"MATCH (n:{quoted(dataset.member_label)})", "n")


def sample_edge_keys(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _sample_keys(connection, _match_edges(dataset), "r")


def numeric_edge_keys(connection: Connection, dataset: StoredDataset) -> list[str]:
    """Return the properties that hold numbers. Those with the largest come first, since times are large."""
    return _edge_keys_of_type(connection, dataset, "INTEGER | FLOAT")


def temporal_edge_keys(connection: Connection, dataset: StoredDataset) -> list[str]:
    return _edge_keys_of_type(connection, dataset, "DATE | LOCAL DATETIME | ZONED DATETIME")


def time_extent(connection: Connection, dataset: StoredDataset, key: str) -> float:
    """Return the span from the edges' first time to their last. For dates, that is in seconds."""
    kind, time, _ = time_expressions(key)
    cypher = f"{_match_edges(dataset)} WHERE {kind} > 0 WITH toFloat({time}) AS t RETURN max(t) - min(t)"
    return float(connection.read(cypher)[0][0] or 0)


def _edge_keys_of_type(connection: Connection, dataset: StoredDataset, types: str) -> list[str]:
    cypher = f"""
        {_match_edges(dataset)} WITH r AS x LIMIT {_SAMPLE} UNWIND keys(x) AS key
        WITH key, collect(x[key]) AS held, max(x[key]) AS largest WHERE all(each IN held WHERE each IS :: {types})
        RETURN key ORDER BY largest DESC, key
    """
    return [key for [key] in connection.read(cypher)]


def _match_edges(dataset: StoredDataset) -> str:
    return source_of(dataset).match_all_edges()


def _sample_keys(connection: Connection, match: str, variable: str) -> list[str]:
    cypher = f"{match} WITH {variable} AS x LIMIT {_SAMPLE} UNWIND keys(x) AS key RETURN DISTINCT key ORDER BY key"
    return [key for [key] in connection.read(cypher)]
