"""Create a graph's nodes and edges, and delete them.

Neo4j keeps a node's edges in a linked list, so a transaction pays for each node that it touches as well as for each
edge. Edges are therefore written in large batches, grouped by the end that has the lower degree. Such a node is then
touched about once, and the hubs are few. Edges are deleted in the same order, which removes whole runs from the lists.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.graph import Graph
from graphrank.core.rows import WEIGHT, EdgeRows
from graphrank.db.store.bolt.batches import Batches
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.bolt.driver_errors import TooLargeError
from graphrank.db.store.catalog.names import EDGE_TYPE
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.handles import Lookup
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import DatabaseError

_EDGES_PER_BATCH = 50_000
_VALUES_PER_BATCH = 100_000
_EDGES_PER_DRAIN = 25_000
_EDGE_ENDS_PER_BATCH = 100_000
_NODES_PER_BATCH = 10_000
_HUB_DEGREE = 511
_EDGE_ENDS_PER_NODE = 2
"""The cost of deleting a node itself, so that a batch of nodes without edges is limited too."""


def create_graph(writer: Writer, graph: Graph, rows: EdgeRows | None, member_label: str, *more_labels: str) -> Nodes:
    """Store a graph under some labels, and return its nodes in the order of its ids. `rows` replace its edges."""
    edges = EdgeRows.of(graph) if rows is None else rows
    created = _create_nodes(writer, graph, [member_label, *more_labels])
    # A handle occurs twice if a node was deleted meanwhile and a later node reused its handle.
    if len(np.unique(created.handles)) < len(created) or _create_edges(writer, edges, created) < len(edges):
        raise DatabaseError("Something else deleted nodes of the dataset while it was being loaded. Load it again.")
    return created


def delete_graph(writer: Writer, member_label: str) -> None:
    """Delete the nodes with a label. A hub's edges are deleted first, since one transaction may not hold them."""
    with suppress(TooLargeError):  # the remaining nodes are then treated as hubs
        _delete_low_degree_nodes(writer, nodes.with_label(writer.connection, member_label))
    hubs = nodes.with_label(writer.connection, member_label)
    delete_edges(writer, hubs)
    writer.in_batches(nodes.writes("Deleting nodes", hubs, "DETACH DELETE n"))


def delete_edges(writer: Writer, members: Nodes, condition: str = "true", **parameters: Any) -> None:
    """Delete each relationship `r` from these nodes to any `other` for which the condition holds."""
    cypher = f"{members.match()} MATCH (n)-[r]->(other) WHERE {condition} WITH r LIMIT $limit DELETE r RETURN count(*)"

    def values(part: slice) -> dict[str, Any]:
        return {**members.parameters(part), **parameters}

    writer.drain(Batches("Deleting edges", cypher, len(members), values, _NODES_PER_BATCH), _EDGES_PER_DRAIN)


def _delete_low_degree_nodes(writer: Writer, members: Nodes) -> None:
    """Delete all but the hubs, with their edges. Batches are sized by their edges as well as their nodes."""
    members, degrees = nodes.read_degrees(writer.connection, members)
    order = _low_degree_first(degrees)
    order = order[degrees[order] < _HUB_DEGREE]
    work = degrees[order] + _EDGE_ENDS_PER_NODE
    small, starts = members[order], np.cumsum(work) - work

    def parameters(part: slice) -> dict[str, Any]:
        return small.parameters(slice(*np.searchsorted(starts, [part.start, part.stop])))

    cypher = f"{small.match(fastest=True)} DETACH DELETE n"
    writer.in_batches(Batches("Deleting the graph", cypher, int(work.sum()), parameters, _EDGE_ENDS_PER_BATCH))


def _low_degree_first(degrees: AnyArray) -> AnyArray:
    """Order nodes by degree, in buckets that grow by a factor of 8, since neighbours often have nearby ids."""
    return np.argsort(np.log2(degrees + 1).astype(np.int8) // 3, kind="stable")


def _edge_order(rows: EdgeRows, node_count: int) -> AnyArray:
    degrees = sum(np.bincount(ends, minlength=node_count) for ends in (rows.sources, rows.targets))
    places = np.argsort(_low_degree_first(np.asarray(degrees))).astype(np.int32)
    return np.argsort(np.minimum(places[rows.sources], places[rows.targets]), kind="stable")


def _create_nodes(writer: Writer, graph: Graph, labels: list[str]) -> Nodes:
    lookup = Lookup.of(writer.connection)
    results = writer.in_batches(node_batches(lookup, labels, {"id": graph.ids, **graph.attributes}), overlapped=True)
    return Nodes(labels[0], lookup, np.array([handle for [[handles]] in results for handle in handles], np.int64))


def _create_edges(writer: Writer, rows: EdgeRows, created: Nodes) -> int:
    """Return how many edges were created."""
    columns = {**({} if rows.weights is None else {WEIGHT: rows.weights}), **rows.columns}
    batches = edge_batches(created, rows.sources, rows.targets, columns, _edge_order(rows, len(created)))
    size = max(1, min(_EDGES_PER_BATCH, _VALUES_PER_BATCH // max(len(columns), 1)))
    return sum(count for [[count]] in writer.in_batches(replace(batches, size=size), overlapped=True))


def node_batches(lookup: Lookup, labels: Sequence[str], columns: Mapping[str, AnyArray]) -> Batches:
    """Return the writes that create a node for each row of the columns. A batch returns its handles in that order."""
    properties = _PropertyLists(columns)
    cypher = (
        f"UNWIND range(0, size($column0) - 1) AS row CREATE (n:{':'.join(map(quoted, labels))} {properties.cypher}) "
        f"WITH row, n ORDER BY row RETURN collect({lookup.handle(fastest=True)})"
    )
    return Batches("Storing nodes", cypher, len(columns["id"]), properties.parameters)


def edge_batches(
    members: Nodes,
    sources: AnyArray,
    targets: AnyArray,
    columns: Mapping[str, AnyArray],
    order: AnyArray,
    *,
    clause: str | None = None,
    afterwards: str = "",
) -> Batches:
    """Return the writes that create edges. A batch returns how many it wrote, which is 0 if any of its nodes is gone.

    A batch looks up each of its nodes once, and then joins them by their positions in that list.

    Args:
        members: The nodes, whose handles are read only when a batch is sent.
        sources: The position of each edge's source among the `members`.
        targets: The position of its target.
        columns: The properties of each edge.
        order: Which edges to write, and in which order.
        clause: What to do with `source` and `target` in place of creating an edge. It reads `$column0[row]` and so on.
        afterwards: Clauses to run once at the end of each batch.
    """
    properties = _PropertyLists(columns)
    cypher = f"""
        {members.match(fastest=True)}
        WITH row, n ORDER BY row
        WITH collect(n) AS found WHERE size(found) = size($handles)
        UNWIND range(0, size($sources) - 1) AS row
        WITH row, found[$sources[row]] AS source, found[$targets[row]] AS target
        {clause or f"CREATE (source)-[:{EDGE_TYPE} {properties.cypher}]->(target)"}
        WITH count(*) AS written {afterwards}
        RETURN written
    """

    def parameters(part: slice) -> dict[str, Any]:
        edges = order[part]
        used, ends = np.unique(np.concatenate((sources[edges], targets[edges])), return_inverse=True)
        positions = {"sources": ends[: len(edges)].tolist(), "targets": ends[len(edges) :].tolist()}
        return {**members[used].parameters(slice(None)), **positions, **properties.parameters(edges)}

    return Batches("Storing edges", cypher, len(order), parameters)


class _PropertyLists:
    """Columns of properties, as the parameters of a statement that handles one `row` of them at a time.

    Datetimes are sent as text, since the driver takes far longer to encode one than the server does to parse it.
    """

    def __init__(self, columns: Mapping[str, AnyArray]) -> None:
        self._columns = [(name, values, _parser(values)) for name, values in columns.items()]

    @property
    def cypher(self) -> str:
        """The map of the properties at `row`."""
        entries = (
            f"{quoted(name)}: {parser}($column{index}[row])" for index, (name, _, parser) in enumerate(self._columns)
        )
        return "{" + ", ".join(entries) + "}"

    def parameters(self, rows: slice | AnyArray) -> dict[str, list[Any]]:
        return {
            f"column{index}": [each and each.isoformat() for each in values[rows]] if parser else values[rows].tolist()
            for index, (_, values, parser) in enumerate(self._columns)
        }


def _parser(values: AnyArray) -> str:
    """Return the Cypher function that reads a column of datetimes, which are all of one kind, or else ""."""
    first = next((each for each in values if each is not None), None)
    if not isinstance(first, datetime):
        return ""
    return "localdatetime" if first.tzinfo is None else "datetime"
