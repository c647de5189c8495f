"""Find and count what users have added to a loaded graph: properties, labels and relationships."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from graphrank._util.plurals import counted
from graphrank.core.columns import NODE_COLUMNS
from graphrank.core.rows import WEIGHT
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.names import EDGE_TYPE
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.edges import nodes_per_batch
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.results import runs

IS_RANK = "n[$fine_rank_of[key]] IS NOT NULL"
"""Cypher for whether a run wrote the property `key` of `n`. On a node that the run left out, a `rank` is the user's."""

ADDED_KEYS = f"[key IN keys(n) WHERE NOT (key IN $own_keys OR {IS_RANK})]"
ADDED_LABELS = "[label IN labels(n) WHERE NOT label IN $own_labels]"
ADDED_EDGE_KEYS = "[key IN keys(r) WHERE NOT key IN $own_edge_keys]"
"""Cypher for what was added to a node `n` and to an edge `r`, given `LoadedGraph.parameters`."""


@dataclass(frozen=True)
class LoadedGraph:
    """What graphrank wrote on a dataset's current graph or on its spare one. Everything else is the user's."""

    dataset: StoredDataset
    member_label: str
    attributes: Sequence[str]
    ranks: Sequence[str]
    weighted: bool
    row_properties: Sequence[str] | None

    @classmethod
    def unranked(cls, dataset: StoredDataset) -> LoadedGraph:
        weighted = dataset.weight_property is not None
        return cls(dataset, dataset.member_label, dataset.attributes, [], weighted, dataset.row_properties)

    @classmethod
    def current(cls, connection: Connection, dataset: StoredDataset) -> LoadedGraph:
        ranks = [name for run in runs.of_dataset(connection, dataset.name).values() for name in run.node_properties]
        return replace(cls.unranked(dataset), ranks=ranks)

    @classmethod
    def spare(cls, connection: Connection, dataset: StoredDataset) -> LoadedGraph:
        """Return the graph that a replacement left over. If its properties are unknown, none counts as added."""
        if dataset.spare_attributes is None:
            keys = [key for [key] in connection.read("CALL db.propertyKeys()")]
            return cls(dataset, dataset.spare_label, keys, [], weighted=True, row_properties=None)
        ranks, weighted = dataset.spare_ranks or [], bool(dataset.spare_weighted)
        return cls(
            dataset, dataset.spare_label, dataset.spare_attributes, ranks, weighted, dataset.spare_row_properties
        )

    def as_spare(self) -> dict[str, Any]:
        """Return the properties to store on the GraphRankDataset node, so that `spare` returns this graph."""
        return {
            "spare_attributes": [*self.attributes],
            "spare_ranks": [*self.ranks],
            "spare_weighted": self.weighted,
            "spare_row_properties": None if self.row_properties is None else [*self.row_properties],
        }

    @property
    def edge_keys(self) -> list[str]:
        return [*([WEIGHT] if self.weighted else []), *(self.row_properties or ())]

    @property
    def parameters(self) -> dict[str, Any]:
        prefixes = [name.removesuffix("fine_rank") for name in self.ranks if name.endswith("fine_rank")]
        fine_rank_of = {prefix + column.name: prefix + "fine_rank" for prefix in prefixes for column in NODE_COLUMNS}
        return {
            "own_keys": ["id", *self.attributes],
            "fine_rank_of": {name: fine_rank_of.get(name) for name in self.ranks},
            "own_labels": [self.dataset.label, self.member_label],
            "own_edge_keys": self.edge_keys,
        }

    def is_edge(self, *ends: str) -> str:
        """Return the condition that a relationship `r` has the edge type, and that these ends are in this graph."""
        return " AND ".join([f"r:{EDGE_TYPE}", *(f"{end}:{quoted(self.member_label)}" for end in ends)])


class AddedRelationship(NamedTuple):
    """A relationship that the user created, or a loaded edge to which they added `added_keys` properties."""

    element_id: str
    source: int
    target: int
    added_keys: int


@dataclass(frozen=True)
class Additions:
    """How many nodes have each added property and label, the handles of those nodes, and the relationships."""

    keys: Counter[str] = field(default_factory=Counter)
    labels: Counter[str] = field(default_factory=Counter)
    handles: list[int] = field(default_factory=list)
    relationships: list[AddedRelationship] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.handles or self.relationships)

    def __str__(self) -> str:
        """Such as "2 properties, 1 label and 1 relationship"."""
        counts = {
            "property": self.keys.total() + sum(each.added_keys for each in self.relationships),
            "label": self.labels.total(),
            "relationship": sum(not each.added_keys for each in self.relationships),
        }
        return " and ".join(", ".join(counted(n, noun) for noun, n in counts.items() if n).rsplit(", ", 1))


def of_dataset(connection: Connection, dataset: StoredDataset) -> Additions:
    """Return the additions to both graphs of a loaded dataset."""
    return find(connection, LoadedGraph.current(connection, dataset), LoadedGraph.spare(connection, dataset))


def find(connection: Connection, *graphs: LoadedGraph) -> Additions:
    found = Additions()
    for graph in graphs:
        if members := nodes.with_label(connection, graph.member_label):
            _find_on_nodes(connection, graph, members, found)
            _find_on_relationships(connection, graph, members, found)
    return found


def added_keys(connection: Connection, graph: LoadedGraph) -> set[str]:
    """Return the names of the properties that were added to nodes. This reads no relationship."""
    found = Additions()
    _find_on_nodes(connection, graph, nodes.with_label(connection, graph.member_label), found)
    return set(found.keys)


def _find_on_nodes(connection: Connection, graph: LoadedGraph, members: Nodes, found: Additions) -> None:
    clauses = f"""
        WITH row, {ADDED_KEYS} AS keys, {ADDED_LABELS} AS labels WHERE keys <> [] OR labels <> []
        RETURN keys, labels, collect($handles[row])
    """
    for keys, labels, handles in read_rows(connection, graph, members, clauses):
        found.keys.update(dict.fromkeys(keys, len(handles)))
        found.labels.update(dict.fromkeys(labels, len(handles)))
        found.handles.extend(handles)


def _find_on_relationships(connection: Connection, graph: LoadedGraph, members: Nodes, found: Additions) -> None:
    label, other = quoted(graph.member_label), members.lookup.handle("other")
    leaving = f"""
        MATCH (n)-[r]->(other)
        WITH row, r, other {nodes.KEEP_ORDER} WHERE NOT ({graph.is_edge("other")} AND keys(r) = $own_edge_keys)
        WITH row, r, other, CASE WHEN {graph.is_edge("other")} THEN size({ADDED_EDGE_KEYS}) END AS added
        RETURN sum(toInteger(NOT other:{label})),
               collect(CASE added WHEN 0 THEN null ELSE [elementId(r), $handles[row], {other}, coalesce(added, 0)] END)
    """
    entering = (
        f"MATCH (n)<-[r]-(other) WHERE NOT other:{label} RETURN 0, collect([elementId(r), {other}, $handles[row], 0])"
    )
    size = nodes_per_batch(graph.dataset)
    rows = read_rows(connection, graph, members, leaving, size=size)
    # These counts need no scan, and they show whether any relationship enters from outside.
    [[starting, ending]] = connection.read(f"RETURN COUNT {{ (:{label})-->() }}, COUNT {{ ()-->(:{label}) }}")
    if ending != starting - sum(outward for outward, _ in rows):
        rows += read_rows(connection, graph, members, entering, size=size)
    found.relationships.extend(AddedRelationship(*each) for _, relationships in rows for each in relationships)


def read_rows(connection: Connection, graph: LoadedGraph, members: Nodes, clauses: str, **sizing: int) -> list[Any]:
    def read(statement: Statement) -> list[Any]:
        return connection.read_transaction(statement.run)

    batches = Batches(
        "Looking for your additions",
        f"{members.match(fastest=True)} {clauses}",
        len(members),
        lambda part: {**members.parameters(part), **graph.parameters},
        **sizing,
    )
    parts = batches.each(read, threads=nodes.READ_THREADS, seconds=connection.batch_seconds)
    return [row for rows in parts for row in rows]
