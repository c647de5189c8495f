"""Clear away the graph that a replacement left over, and keep what users had added to it."""

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import additions, carrying, nodes
from graphrank.db.store.graph.additions import ADDED_EDGE_KEYS, ADDED_KEYS, ADDED_LABELS, IS_RANK, LoadedGraph
from graphrank.db.store.graph.graph_writes import delete_edges
from graphrank.db.store.graph.nodes import Nodes, locking
from graphrank.db.store.writing.writer import Writer, count_missed

_DELETE_IF_BARE = f"""
{locking("n")} WITH n WHERE {ADDED_KEYS} = [] AND {ADDED_LABELS} = [] AND NOT EXISTS {{ (n)--() }} DELETE n
"""
_IDS_SHOWN = 3


def delete_leftovers(writer: Writer, dataset: StoredDataset) -> None:
    """Remove the spare graph: the old one after a replacement, or the new one after an interrupted try."""
    connection = writer.connection
    if not dataset.attached and nodes.count(connection, dataset.spare_label):
        spare = LoadedGraph.spare(connection, dataset)
        if _delete_bare(writer, spare):
            added = additions.survey(connection, spare)
            for part in carrying.moves(connection, added, spare, LoadedGraph.unranked(dataset)):
                writer.in_batches(part)
            if _delete_bare(writer, spare):
                _set_free(writer, spare, nodes.with_label(connection, spare.member_label))
    if dataset.spare_attributes is not None:
        writer.commit(dataset.update(**dict.fromkeys(LoadedGraph.unranked(dataset).as_spare())))


def _delete_bare(writer: Writer, graph: LoadedGraph) -> int:
    """Delete the edges and nodes to which nothing was added, and return how many nodes stay."""
    members = nodes.with_label(writer.connection, graph.member_label)
    delete_edges(writer, members, f"{graph.is_edge('other')} AND {ADDED_EDGE_KEYS} = []", **graph.parameters)
    deletion = nodes.writes("Deleting nodes", members, _DELETE_IF_BARE, **graph.parameters)
    return sum(map(count_missed, writer.in_batches(deletion)))


def _set_free(writer: Writer, graph: LoadedGraph, kept: Nodes) -> None:
    """Leave nodes in the database with their ids, attributes and additions, and outside the dataset."""
    if not kept:
        return
    dataset = graph.dataset
    _, [ids] = nodes.read_columns(writer.connection, dataset, kept[:_IDS_SHOWN], ["id"])
    examples = ", ".join(f'"{each}"' for each in ids) + ", ..." * (len(kept) > _IDS_SHOWN)
    progress.warn(
        f'Kept {counted(len(kept), "old node")} outside "{dataset.name}", without the label {dataset.label}, since the '
        f"new graph has no place for what was added there: id {examples}."
    )
    removal = f"""
        WITH n, [key IN keys(n) WHERE {IS_RANK}] AS ranks
        FOREACH (key IN ranks | REMOVE n[key]) REMOVE n:{quoted(dataset.label)}:{quoted(graph.member_label)}
    """
    writer.in_batches(nodes.writes("Keeping your nodes", kept, removal, **graph.parameters))
