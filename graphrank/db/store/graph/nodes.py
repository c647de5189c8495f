"""Find nodes, and read and write columns of their properties."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray, Int64Array, objects
from graphrank.core.columns import RESERVED_NAMES
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.bolt.driver_errors import ServerMemoryError, TooLargeError
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import filter_clause
from graphrank.db.store.graph.handles import Lookup, scan_in_batches

READ_THREADS = 3

_SAMPLED_NODES = 5_000
"""The default display property is chosen from this many nodes, which keeps `show` quick on a graph of any size."""

KEEP_ORDER = "LIMIT 9223372036854775807"
"""After a WITH, this keeps the planner from moving a later condition ahead, as it might to scan a label."""


@dataclass(frozen=True)
class Nodes:
    """Some nodes of one label, with the values needed to verify that a handle still refers to the same node.

    Attributes:
        identity: Checks that detect a reused handle. A key is the start of a Cypher comparison, such as "n.id =", and
            its value has the right-hand side for each node.
        unchanged: Properties that a write must find as they were read, since the user may write them too.
    """

    label: str
    lookup: Lookup
    handles: Int64Array
    identity: Mapping[str, AnyArray] = field(default_factory=dict)
    unchanged: Mapping[str, AnyArray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.handles)

    def __getitem__(self, chosen: AnyArray | slice) -> Nodes:
        identity, unchanged = ({key: each[key][chosen] for key in each} for each in (self.identity, self.unchanged))
        return replace(self, handles=self.handles[chosen], identity=identity, unchanged=unchanged)

    def at(self, handles: Int64Array) -> Nodes:
        """Return other nodes of this label."""
        return Nodes(self.label, self.lookup, handles)

    def match(self, *, fastest: bool = False) -> str:
        """Return the clauses that give each node as `n`, and its index as `row`, if it passes the checks."""
        clauses = [
            "UNWIND range(0, size($handles) - 1) AS row",
            f"MATCH (n) WHERE {self.lookup.equals('n', '$handles[row]', fastest=fastest)}",
            f"WITH * {KEEP_ORDER} WHERE n:{quoted(self.label)}",
        ]
        if self.unchanged:
            clauses.append(lock_clause("n"))
        seen = (f"$seen{index}[row]" for index in itertools.count())
        checks = [f"coalesce({start} {end}, {end} IS NULL)" for start, end in zip(self.identity, seen, strict=False)]
        checks += [_is_unchanged(value_of(name), value) for name, value in zip(self.unchanged, seen, strict=False)]
        if checks:
            clauses.append(f"WITH * WHERE {' AND '.join(checks)}")
        return " ".join(clauses)

    def parameters(self, part: slice) -> dict[str, Any]:
        """Return the parameters of `match` for some of the nodes. A column of nulls is sent as one null."""
        columns = (values[part].tolist() for values in (*self.identity.values(), *self.unchanged.values()))
        seen = [None if values.count(None) == len(values) else values for values in columns]
        return {"handles": self.handles[part].tolist(), **{f"seen{index}": each for index, each in enumerate(seen)}}


def value_of(name: str | None) -> str:
    """Return the expression for a property of `n`, or for its element id."""
    return "elementId(n)" if name is None else f"n.{quoted(name)}"


def lock_clause(variable: str) -> str:
    """Return a no-op write that takes a write lock, so that later clauses see what other transactions committed."""
    return f"SET {variable}._graphrank_lock = true REMOVE {variable}._graphrank_lock"


def count(connection: Connection, label: str) -> int:
    return int(connection.read(f"MATCH (n:{quoted(label)}) RETURN count(n)")[0][0])


def count_ranked(connection: Connection, dataset: StoredDataset, prefix: str) -> int:
    return len(_find(connection, dataset.member_label, _match_ranked(dataset, prefix)))


def with_label(connection: Connection, label: str) -> Nodes:
    """Return the nodes with a label, in the order of their handles."""
    return _find(connection, label, f"MATCH (n:{quoted(label)})")


def match_sample(dataset: StoredDataset) -> str:
    return f"MATCH (n:{quoted(dataset.member_label)}) WITH n LIMIT {_SAMPLED_NODES}"


def sampled_keys(connection: Connection, dataset: StoredDataset) -> dict[str, bool]:
    """Return the properties of the first nodes, and whether each holds any text."""
    cypher = f"{match_sample(dataset)} UNWIND keys(n) AS key RETURN key, max(n[key] IS :: STRING NOT NULL) ORDER BY key"
    return dict(connection.read(cypher))


def without_ranks(keys: Collection[str]) -> list[str]:
    """Leave out the reserved names of any run on these nodes, whatever its dataset. Each run has a `fine_rank`."""
    prefixes = [key.removesuffix("fine_rank") for key in keys if key.endswith("fine_rank")]
    own = {prefix + name for prefix in prefixes for name in RESERVED_NAMES}
    return [key for key in keys if key not in own]


def selected(connection: Connection, dataset: StoredDataset, among: Nodes) -> Nodes:
    """Return those of some nodes that meet the condition of the dataset's selection."""
    if (condition := dataset.selection.where_node) is None:
        return among
    cypher = f"{among.match(fastest=True)} {filter_clause('n', condition)} RETURN collect($handles[row])"
    parts = Batches("Choosing nodes", cypher, len(among), among.parameters).each(
        lambda statement: np.array(connection.read_transaction(statement.run)[0][0], np.int64),
        threads=READ_THREADS,
        seconds=connection.batch_seconds,
    )
    return among[np.isin(among.handles, np.concatenate([among.handles[:0], *parts]))]


def in_classes(connection: Connection, dataset: StoredDataset, prefix: str, paths: Sequence[str]) -> Nodes:
    """Return the nodes in some leaf classes. They are found by index."""
    match = f"{_match_ranked(dataset, prefix)} AND {value_of(prefix + 'class')} IN $paths"
    return _find(connection, dataset.member_label, match, paths=list(paths))


def under_class(connection: Connection, dataset: StoredDataset, prefix: str, path: str) -> Nodes:
    """Return the nodes in a class or its subclasses. They are found by index."""
    # "/" follows "." in Unicode and precedes the digits, so this range is 9 and 9.*, but not 90.
    match = f"{_match_ranked(dataset, prefix)} AND $path <= {value_of(prefix + 'class')} < $end"
    return _find(connection, dataset.member_label, match, path=path, end=path + "/")


def planted_counts(connection: Connection, dataset: StoredDataset, prefix: str) -> list[AnyArray]:
    """Return three columns: a planted class, a leaf class, and how many nodes are in both."""
    rows = connection.read(f"{_match_ranked(dataset, prefix)} RETURN n.planted, {value_of(prefix + 'class')}, count(*)")
    return [objects([row[column] for row in rows]) for column in range(3)]


def read_columns(
    connection: Connection, dataset: StoredDataset, wanted: Nodes, names: Sequence[str | None]
) -> tuple[Nodes, list[AnyArray]]:
    """Return those nodes that still exist, in order and with their identity, and their properties as objects."""
    identity, comparison = _identity(dataset)
    expressions = list(dict.fromkeys([identity, *map(value_of, names)]))
    lists = ", ".join(f"[n IN found | {each}]" for each in [wanted.lookup.handle(fastest=True), *expressions])
    cypher = f"{wanted.match(fastest=True)} WITH collect(n) AS found RETURN {lists}"

    def read(statement: Statement) -> list[AnyArray]:
        found, *columns = connection.read_transaction(statement.run)[0]
        return [np.array(found, np.int64), *map(objects, columns)]

    batches = Batches("Reading nodes", cypher, len(wanted), wanted.parameters)
    parts = batches.each(read, threads=READ_THREADS, seconds=connection.batch_seconds)
    empty = [wanted.handles[:0], *(objects([]) for _ in expressions)]
    handles, *columns = (np.concatenate(column) for column in zip(empty, *parts, strict=True))
    order = np.argsort(handles, kind="stable")
    values = {each: column[order] for each, column in zip(expressions, columns, strict=True)}
    found = Nodes(wanted.label, wanted.lookup, handles[order], {f"{identity} {comparison}": values[identity]})
    return found, [values[value_of(name)] for name in names]


def read_degrees(connection: Connection, wanted: Nodes) -> tuple[Nodes, Int64Array]:
    """Return those nodes that still exist, and how many relationships of any type each has."""
    cypher = f"{wanted.match(fastest=True)} RETURN collect($handles[row]), collect(COUNT {{ (n)--() }})"

    def read(statement: Statement) -> Int64Array:
        return np.array(connection.read_transaction(statement.run)[0].values(), np.int64)

    batches = Batches("Counting edges", cypher, len(wanted), wanted.parameters)
    parts = batches.each(read, threads=READ_THREADS, seconds=connection.batch_seconds)
    handles, degrees = np.hstack([np.empty((2, 0), np.int64), *parts])
    return wanted.at(handles), degrees


def column_writes(description: str, nodes: Nodes, columns: Mapping[str, AnyArray]) -> Batches:
    """Return the writes that set properties of nodes. None removes a property."""
    assignments = ", ".join(f"{value_of(name)} = $column{index}[row]" for index, name in enumerate(columns))
    plain = writes(description, nodes, f"SET {assignments}")

    def parameters(part: slice) -> dict[str, Any]:
        lists = {f"column{index}": values[part].tolist() for index, values in enumerate(columns.values())}
        return {**nodes.parameters(part), **lists}

    return replace(plain, parameters=parameters)


def writes(description: str, nodes: Nodes, clause: str, **parameters: Any) -> Batches:
    """Return the writes that apply a clause to each node `n`. Each batch returns how many nodes it `missed`."""
    cypher = f"{nodes.match()} {clause} RETURN size($handles) - count(*) AS missed"
    return Batches(description, cypher, len(nodes), lambda part: {**nodes.parameters(part), **parameters})


def _identity(dataset: StoredDataset) -> tuple[str, str]:
    """Element ids are reused with handles, so a node without an id is checked by its degree, which may not fall."""
    if dataset.id_property is not None:
        return value_of(dataset.id_property), "="
    return f"COUNT {{ (n)-[:{dataset.type_pattern}]-() }}", ">="


def _is_unchanged(now: str, seen: str) -> str:
    """Return the condition that a value is the one that was read. In Cypher, neither null nor NaN equals itself."""
    return f"coalesce({now} = {seen} OR ({now} <> {now} AND {seen} <> {seen}), {now} IS NULL AND {seen} IS NULL)"


def _match_ranked(dataset: StoredDataset, prefix: str) -> str:
    """Return the clause that finds the nodes of a run. On a node with no `fine_rank`, a `class` is the user's own."""
    labels = ":".join(map(quoted, dict.fromkeys([dataset.label, dataset.member_label])))
    return f"MATCH (n:{labels}) WHERE {value_of(prefix + 'fine_rank')} IS NOT NULL"


def _find(connection: Connection, label: str, match: str, **parameters: Any) -> Nodes:
    lookup = Lookup.of(connection)
    try:
        handles = _in_one_scan(connection, match, lookup.handle(), parameters)
    except TooLargeError:  # only after retries, since the time of the fallback grows with the whole database
        handles = scan_in_batches(connection, lookup, label, Statement(match, parameters))
    return Nodes(label, lookup, np.unique(handles))


def _in_one_scan(connection: Connection, match: str, handle: str, parameters: dict[str, Any]) -> Int64Array:
    try:
        found = connection.read(f"{match} RETURN collect({handle})", **parameters)[0][0]
    except ServerMemoryError:
        stream = f"{match} RETURN {handle}"
        found = connection.read_transaction(lambda transaction: transaction.run(stream, parameters).value())
    return np.array(found, np.int64)
