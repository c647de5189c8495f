"""Whether something in the database already has a label or an id that a dataset needs."""

from collections.abc import Iterable
from typing import Any

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog import datasets, schema
from graphrank.db.store.catalog.names import OWN_LABELS, member_labels
from graphrank.db.store.graph import nodes


def label_user(connection: Connection, label: str) -> str | None:
    """Return in words what uses a label, or None where it is free."""
    if others := datasets.with_label(connection, label):
        return f'the dataset "{others[0]}"'
    if label in OWN_LABELS:
        return "graphrank itself"
    if any(nodes.count(connection, each) for each in (label, *member_labels(label))):
        return "other nodes in this database"
    return "an index or constraint in this database" if schema.has_foreign_index(connection, label) else None


def foreign_ids(connection: Connection, label: str, ids: Iterable[Any]) -> list[Any]:
    """Return those of some ids that the user's own nodes with a label have. Ids are unique within the label."""
    shared, first, second = map(quoted, (label, *member_labels(label)))
    rows = connection.read(f"MATCH (n:{shared}) WHERE NOT n:{first} AND NOT n:{second} RETURN n.id")
    taken = {value for [value] in rows if type(value) in (int, float, str)}
    return [each for each in ids if each in taken] if taken else []
