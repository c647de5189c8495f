"""Delete the graph that a replacement left over, and transfer the user's additions to the nodes with the same ids.

Each write removes from the old node what it gives to the new one, so nothing is ever in both places or in neither.
Each write also compares the two ids, so a reused handle cannot select the wrong node.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank.db.store.bolt.batches import Batches
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.names import EDGE_TYPE, FORMER_EDGE_TYPE
from graphrank.db.store.graph import additions, nodes
from graphrank.db.store.graph.additions import (
    ADDED_EDGE_KEYS,
    ADDED_KEYS,
    ADDED_LABELS,
    IS_RANK,
    AddedRelationship,
    Additions,
    LoadedGraph,
)
from graphrank.db.store.graph.graph_writes import delete_edges
from graphrank.db.store.graph.nodes import KEEP_ORDER, Nodes, lock_clause
from graphrank.db.store.writing.writer import Writer, count_missed

_DELETE_IF_UNANNOTATED = f"""
{lock_clause("n")} WITH n WHERE {ADDED_KEYS} = [] AND {ADDED_LABELS} = [] AND NOT EXISTS {{ (n)--() }} DELETE n
"""
_IDS_SHOWN = 3
_ROWS_PER_BATCH = 5_000


def delete_spare_graph(writer: Writer, dataset: StoredDataset) -> None:
    """Remove the spare graph: the old one after a replacement, or the new one after an interrupted attempt."""
    connection = writer.connection
    if nodes.count(connection, dataset.spare_label):
        spare = LoadedGraph.spare(connection, dataset)
        if _delete_unannotated(writer, spare):
            added = additions.find(connection, spare)
            for part in transfer_batches(connection, added, spare, LoadedGraph.unranked(dataset)):
                writer.in_batches(part)
            if _delete_unannotated(writer, spare):
                _detach_annotated_nodes(writer, spare, nodes.with_label(connection, spare.member_label))
    if dataset.spare_attributes is not None:
        writer.commit(dataset.update(**dict.fromkeys(LoadedGraph.unranked(dataset).as_spare())))


def _delete_unannotated(writer: Writer, graph: LoadedGraph) -> int:
    """Delete the edges and nodes to which nothing was added, and return how many nodes stay."""
    members = nodes.with_label(writer.connection, graph.member_label)
    delete_edges(writer, members, f"{graph.is_edge('other')} AND {ADDED_EDGE_KEYS} = []", **graph.parameters)
    deletion = nodes.writes("Deleting nodes", members, _DELETE_IF_UNANNOTATED, **graph.parameters)
    return sum(map(count_missed, writer.in_batches(deletion)))


def _detach_annotated_nodes(writer: Writer, graph: LoadedGraph, kept: Nodes) -> None:
    """Take nodes out of the dataset, but keep them in the database with their ids, attributes and additions."""
    if not kept:
        return
    dataset = graph.dataset
    _, [ids] = nodes.read_columns(writer.connection, dataset, kept[:_IDS_SHOWN], ["id"])
    examples = ", ".join(f'"{each}"' for each in ids) + (", ..." if len(kept) > _IDS_SHOWN else "")
    progress.warn(
        f'Kept {counted(len(kept), "old node")} outside "{dataset.name}", without the label {dataset.label}, since the '
        f"new graph has no place for what was added there: id {examples}."
    )
    removal = f"""
        WITH n, [key IN keys(n) WHERE {IS_RANK}] AS ranks
        FOREACH (key IN ranks | REMOVE n[key]) REMOVE n:{quoted(dataset.label)}:{quoted(graph.member_label)}
    """
    writer.in_batches(nodes.writes("Keeping your nodes", kept, removal, **graph.parameters))


def transfer_batches(
    connection: Connection, added: Additions, old: LoadedGraph, new_graph: LoadedGraph
) -> list[Batches]:
    """Return the writes that move additions from one graph to the other. One without a counterpart stays."""
    if not added:
        return []
    new = nodes.with_label(connection, new_graph.member_label)
    successor = _successors(connection, added, old, new)
    both_have_rows = old.row_properties is not None and new_graph.row_properties is not None
    row_keys = [
        *(old.row_properties or ()),
        *(key for key in old.edge_keys if both_have_rows and key in new_graph.edge_keys),
    ]
    own = {**old.parameters, "new_edge_keys": new_graph.edge_keys, "row_keys": row_keys}

    def batches(cypher: str, rows: Sequence[Any]) -> Batches:
        return Batches(
            "Carrying your additions over", cypher, len(rows), lambda at: {**own, "rows": rows[at]}, _ROWS_PER_BATCH
        )

    def with_ends(relationships: Sequence[AddedRelationship]) -> list[list[Any]]:
        return [[each.element_id, successor.get(each.source), successor.get(each.target)] for each in relationships]

    return [
        batches(
            _transfer_node_additions(old, new),
            [[handle, successor[handle]] for handle in added.handles if handle in successor],
        ),
        batches(
            _transfer_edge_properties(old, new), with_ends([each for each in added.relationships if each.added_keys])
        ),
        batches(_transfer_relationships(old, new), with_ends(added.relationships)),
    ]


def count_former_edges(connection: Connection) -> int:
    """Return how many edges of replaced graphs the database keeps for their users' properties."""
    return int(connection.read(f"RETURN COUNT {{ ()-[:{FORMER_EDGE_TYPE}]->() }}")[0][0])


def _successors(connection: Connection, added: Additions, old: LoadedGraph, new: Nodes) -> dict[int, int]:
    """Return the new handle for each old one that has additions. The ids 7 and "7" are the same."""

    def ids(wanted: Nodes) -> list[tuple[int, str]]:
        found, [values] = nodes.read_columns(connection, old.dataset, wanted, ["id"])
        return [(handle, str(id)) for handle, id in zip(found.handles.tolist(), values, strict=True) if id is not None]

    ends = [end for each in added.relationships for end in (each.source, each.target)]
    annotated = Nodes(old.member_label, new.lookup, np.unique(np.array([*added.handles, *ends], np.int64)))
    handle_of = {id: handle for handle, id in ids(new)}
    return {handle: handle_of[id] for handle, id in ids(annotated) if id in handle_of}


def _transfer_node_additions(old: LoadedGraph, new: Nodes) -> str:
    return f"""
        UNWIND $rows AS row
        MATCH (n) WHERE {new.lookup.equals("n", "row[0]")} WITH * {KEEP_ORDER}
        MATCH (m) WHERE {new.lookup.equals("m", "row[1]")} WITH * {KEEP_ORDER} WHERE {_is_successor(old, new, "n", "m")}
        {lock_clause("n")}
        WITH n, m, properties(n) AS values, [key IN {ADDED_KEYS} WHERE m[key] IS NULL] AS keys, {ADDED_LABELS} AS labels
        REMOVE n:$(labels)
        FOREACH (key IN keys | REMOVE n[key] SET m[key] = values[key])
        SET m:$(labels)
    """


def _transfer_edge_properties(old: LoadedGraph, new: Nodes) -> str:
    """Move the properties that were added to an edge, if the new graph has that edge and none of those names.

    If rows are kept, they move only to a row with the same `$row_keys`, even if the two nodes have just one row.
    """
    return f"""
        {_with_new_ends(old, new)} WHERE {old.is_edge("a", "b")} AND source <> a AND target <> b
        MATCH (source)-[edge:{EDGE_TYPE}]->(target)
        WITH r, collect(edge) AS edges
        WITH r, edges, {ADDED_EDGE_KEYS} AS keys WHERE none(key IN keys WHERE key IN $new_edge_keys)
        WITH r, [edge IN edges WHERE all(key IN keys WHERE edge[key] IS NULL) AND
            all(key IN $row_keys WHERE coalesce(edge[key] = r[key], coalesce(edge[key], r[key]) IS NULL))] AS free
        WITH free, collect(r) AS annotated
        UNWIND range(0, size(annotated) - 1) AS place
        WITH free[place] AS edge, annotated[place] AS r WHERE edge IS NOT NULL
        WITH edge, head(collect(r)) AS r  // a parallel one stays, since their properties may clash
        WITH r, edge, properties(r) AS values, {ADDED_EDGE_KEYS} AS keys
        FOREACH (key IN keys | REMOVE r[key] SET edge[key] = values[key])
    """


def _transfer_relationships(old: LoadedGraph, new: Nodes) -> str:
    """Move the user's relationships. An edge that still has their properties gets a type that is not ranked."""
    return f"""
        {_with_new_ends(old, new)}
        WITH *, {old.is_edge("a", "b")} AS is_edge
        WHERE CASE WHEN is_edge THEN {ADDED_EDGE_KEYS} <> [] ELSE source <> a OR target <> b END
        WITH r, source, target, properties(r) AS values,
             CASE WHEN is_edge THEN '{FORMER_EDGE_TYPE}' ELSE type(r) END AS type
        DELETE r
        CREATE (source)-[moved:$(type)]->(target) SET moved = values
    """


def _with_new_ends(old: LoadedGraph, new: Nodes) -> str:
    """Return the clauses that give a relationship `r` from `a` to `b`, and the `source` and `target` it should have."""
    return f"""
        UNWIND $rows AS row
        MATCH (a)-[r]->(b) WHERE elementId(r) = row[0] {lock_clause("r")} WITH * {KEEP_ORDER}
        OPTIONAL MATCH (s) WHERE {new.lookup.equals("s", "row[1]")} WITH * {KEEP_ORDER}
        OPTIONAL MATCH (t) WHERE {new.lookup.equals("t", "row[2]")}
        WITH r, a, b, CASE WHEN {_is_successor(old, new, "a", "s")} THEN s ELSE a END AS source,
                      CASE WHEN {_is_successor(old, new, "b", "t")} THEN t ELSE b END AS target
    """


def _is_successor(old: LoadedGraph, new: Nodes, before: str, after: str) -> str:
    return (
        f"{before}:{quoted(old.member_label)} AND {after}:{quoted(new.label)} "
        f"AND toStringOrNull({before}.id) = toStringOrNull({after}.id)"
    )
