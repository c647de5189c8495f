"""graphrank's indexes and constraints. Their names begin with graphrank_, and no other is ever dropped."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from graphrank import progress
from graphrank.core.columns import NODE_COLUMNS
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.bolt.driver_errors import ForbiddenError, ServerTimeoutError, StatementError
from graphrank.db.store.catalog.names import member_labels

_PREFIX = "graphrank_"

_INDEXED_PROPERTIES = """
MATCH (dataset:GraphRankDataset {label: $label}) WHERE dataset.state <> 'dropping'
RETURN dataset.member_label,
       COLLECT {
           MATCH (run:GraphRankRun {dataset: dataset.name}) WHERE run.state <> 'dropping'
           UNWIND $indexed AS name WITH run, run.prefix + name AS property WHERE property IN run.node_properties
           RETURN property
       }
"""


class Index(NamedTuple):
    label: str
    properties: tuple[str, ...]
    unique: bool = False

    @property
    def name(self) -> str:
        return f"{_PREFIX}{self.label}.{'.'.join(self.properties)}"


_LOCK_KEY = Index("GraphRankLock", ("key",), unique=True)
_SHARED = (
    _LOCK_KEY,
    Index("GraphRankDataset", ("name",), unique=True),
    Index("GraphRankClass", ("dataset", "run", "class")),
)


def ensure_shared(connection: Connection) -> bool:
    """Create any missing shared indexes, if the user may. Return whether a constraint makes lock keys unique."""
    existing = set(_indexes(connection, *(index.label for index in _SHARED)).values())
    for index in _SHARED:
        if index not in existing:
            # Everything works without them, and the server populates an index even if the wait times out.
            with suppress(ForbiddenError, ServerTimeoutError):
                _create(connection, index)
                existing.add(index)
                connection.read("CALL db.awaitIndex($name)", name=index.name)
    return _LOCK_KEY in existing


def prepare(connection: Connection, label: str) -> None:
    """On a server with a time limit, create a label's constraint before it has nodes that must be checked."""
    if connection.time_limit != math.inf:
        with suppress(ForbiddenError, ServerTimeoutError):  # `update` tries again, and warns
            _create(connection, Index(label, ("id",), unique=True))


def update(connection: Connection, label: str) -> None:
    """Give a label the indexes of its datasets and runs, and drop those of any that are gone.

    Indexes only make queries faster, so it is only a warning if the server refuses them.
    """
    ours = {name: each for name, each in _indexes(connection, label).items() if name == each.name}
    wanted = []
    indexed = [column.name for column in NODE_COLUMNS if column.indexed]
    for member_label, properties in connection.read(_INDEXED_PROPERTIES, label=label, indexed=indexed):
        if member_label in member_labels(label):  # graphrank created these nodes, and gave them their ids
            wanted.append(Index(label, ("id",), unique=True))
        wanted += [Index(label, (name,)) for name in properties]
    unwanted = [index for index in ours.values() if index not in wanted]
    if left := _try_each(connection, _drop, unwanted):
        progress.warn(f"These indexes are no longer needed, but could not be dropped, as {left}.")
    if missing := _try_each(connection, _create, [index for index in wanted if index not in ours.values()]):
        progress.warn(f"Queries may be slower without these indexes, which could not be created, as {missing}.")


def has_foreign_index(connection: Connection, label: str) -> bool:
    return any(name != index.name for name, index in _indexes(connection, label).items())


def _indexes(connection: Connection, *labels: str) -> dict[str, Index]:
    """Return the indexes of some labels. Fetching all would slow down each command as datasets are added."""
    rows = connection.read(
        "SHOW INDEXES YIELD name, entityType, labelsOrTypes, properties, owningConstraint "
        "WHERE entityType = 'NODE' AND labelsOrTypes[0] IN $labels "
        "RETURN name, labelsOrTypes[0], properties, owningConstraint IS NOT NULL",
        labels=list(labels),
    )
    return {name: Index(label, tuple(properties), unique) for name, label, properties, unique in rows}


def _try_each(connection: Connection, change: Callable[[Connection, Index], None], indexes: list[Index]) -> str:
    """Create or drop each index. If the server refuses any, return the reason and their names."""
    names, reason = [], ""
    for index in indexes:
        try:
            change(connection, index)
        except (ForbiddenError, ServerTimeoutError) as error:
            names.append(index.name)
            reason = "this user may not" if isinstance(error, ForbiddenError) else "the server's time limit ran out"
    return reason and f"{reason}: {', '.join(names)}"


def _drop(connection: Connection, index: Index) -> None:
    _change(connection, f"DROP {'CONSTRAINT' if index.unique else 'INDEX'} {quoted(index.name)} IF EXISTS")


def _create(connection: Connection, index: Index) -> None:
    head = f"{quoted(index.name)} IF NOT EXISTS FOR (n:{quoted(index.label)})"
    keys = ", ".join(f"n.{quoted(name)}" for name in index.properties)
    cypher = (
        f"CREATE CONSTRAINT {head} REQUIRE ({keys}) IS UNIQUE" if index.unique else f"CREATE INDEX {head} ON ({keys})"
    )
    try:
        _change(connection, cypher)
    except StatementError as error:
        # IF NOT EXISTS does not cover two commands that create it at the same moment.
        if not error.code.endswith("AlreadyExists"):
            raise


def _change(connection: Connection, cypher: str) -> None:
    connection.write_transaction(lambda transaction: transaction.run(cypher).consume(), idempotent=True)
