"""Store a graph as a dataset: create one, or replace or reuse the one that has its name."""

import dataclasses
import hashlib
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import NamedTuple

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.interpretation import Interpretation
from graphrank.core.rows import WEIGHT, EdgeRows, GraphWithRows
from graphrank.db.commands.reuse import reuse_or_refuse
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog import datasets, schema
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.labels import foreign_ids, label_user
from graphrank.db.store.catalog.names import FORMER_EDGE_TYPE, label_for, member_labels
from graphrank.db.store.catalog.recovery import recover_or_delete, writing_name
from graphrank.db.store.catalog.sharing import check_nothing_attached
from graphrank.db.store.graph import additions, digests, edited_values, nodes, spare_graph
from graphrank.db.store.graph.additions import LoadedGraph
from graphrank.db.store.graph.fingerprints import Hashes
from graphrank.db.store.graph.graph_writes import create_graph
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.graph.values import check_rows, make_storable, rename_reserved
from graphrank.db.store.results import classes, node_ranks, runs
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import ConnectionLostError, GraphRankError, InputError
from graphrank.version import __version__


class Prepared(NamedTuple):
    """A graph that is ready to be stored. `display` names the nodes, and also applies to a reused dataset.

    `alternate_fingerprint` is that of the file with the opposite value of `unweighted`, which may give the same graph.
    """

    dataset: StoredDataset
    graph: Graph
    display: str | None = None
    rows: EdgeRows | None = None
    alternate_fingerprint: str | None = None

    @property
    def relationships(self) -> int:
        return len(self.graph.sources if self.rows is None else self.rows)


def prepared(
    name: str,
    graph: Graph,
    source: str,
    fingerprint: str | None,
    rows: EdgeRows | None = None,
    read: Interpretation | None = None,
) -> Prepared:
    """Return a dataset as it will be stored. This makes every check that does not need the database."""
    label = label_for(name)
    if not graph.node_count:
        raise InputError("The graph has no nodes, so there is nothing to store.")
    read = read or Interpretation(weights="rows")
    graph, rows, _ = GraphWithRows(graph, rows).with_graph(make_storable(graph))
    if rows is not None:
        check_rows(rows)
    dataset = StoredDataset(
        name=name,
        label=label,
        member_label=member_labels(label)[0],
        source=source.encode(errors="replace").decode(),
        id_property="id",
        display_property=graph.display,
        weight_property=None if graph.weights is None else WEIGHT,
        attributes=list(graph.attributes),
        row_properties=None if rows is None else list(rows.columns),
        rows=None if rows is None else len(rows),
        fingerprint=fingerprint or _fingerprint(graph, rows),
        graphrank_version=__version__ if fingerprint else None,
        nodes=graph.node_count,
        edges=graph.edge_count,
        self_loops=graph.loop_count,
        reading=read.to_json(),
        attribute_digests=digests.of_attributes(graph) or None,
        row_digests=None if rows is None else digests.of_row_columns(graph, rows),
        created_at=datasets.now(),
    )
    edges = Hashes.of(dataset, graph).fingerprint()
    dataset = dataclasses.replace(
        dataset, graph_fingerprint=edges, appended=[f"{edges}/{_row_digest(graph, rows, read)}"]
    )
    return Prepared(dataset, graph, rows=rows)


def _row_digest(graph: Graph, rows: EdgeRows | None, read: Interpretation) -> int | str:
    """Return a digest that distinguishes two sources of the same graph, or "" if appending both changes nothing."""
    if rows is None and read.weights == "none":
        return ""
    if read.table is None:
        return _fingerprint(dataclasses.replace(graph, attributes={}), rows)
    return digests.of_rows(read.table.columns)


def load(connection: Connection, new: Prepared, *, replace: bool) -> None:
    with writing_name(connection, new.dataset.name, "load") as (writer, old):
        if old is None:
            with creating(writer, new.dataset):
                build_graph(writer, new.dataset, new.graph, new.rows)
        else:
            replace_or_reuse(writer, old, new, replace=replace)


def replace_or_reuse(writer: Writer, old: StoredDataset, prepared: Prepared, *, replace: bool) -> Nodes | None:
    """Load a graph under the name of an existing dataset. Return the new nodes, or None if the dataset is reused."""
    new, graph, display, rows, alternate_fingerprint = prepared
    if refusal := source_of(old).messages.replace_refusal:
        raise InputError(refusal)
    if replace:
        return _replace(writer, old, dataclasses.replace(new, member_label=old.spare_label), graph, rows)
    reuse_or_refuse(writer, old, new, graph, display, alternate_fingerprint)
    return None


def build_graph(writer: Writer, new: StoredDataset, graph: Graph, rows: EdgeRows | None) -> Nodes:
    schema.prepare(writer.connection, new.label)
    created = create_graph(writer, graph, rows, new.member_label, new.label)
    schema.update(writer.connection, new.label)
    return created


@contextmanager
def creating(writer: Writer, new: StoredDataset) -> Iterator[None]:
    """Create a dataset, whose graph the block builds. It is in the state LOADING until the block ends."""
    _check_label_is_free(writer.connection, new)
    writer.commit(dataclasses.replace(new, state=DatasetState.LOADING).save())
    with _undone_on_failure(writer, new.name):
        yield
        progress.check_and_disable_cancellation()
        writer.commit(new.update(state=DatasetState.READY))


def _replace(writer: Writer, old: StoredDataset, new: StoredDataset, graph: Graph, rows: EdgeRows | None) -> Nodes:
    """Build the new graph beside the old, move the label and the user's additions to it, and delete the old one."""
    connection = writer.connection
    check_nothing_attached(connection, old)
    _check_ids_are_free(connection, old, graph)
    for run in runs.of_dataset(connection, old.name).values():
        node_ranks.check_nothing_dropped(connection, old, run)
    old_graph = LoadedGraph.current(connection, old)
    if graph.attributes:
        user_keys = additions.added_keys(connection, old_graph)
        graph = rename_reserved(graph, user_keys, "you gave the nodes a property of that name")
    edited_values.check_none_lost(connection, old_graph, graph, rows)
    new = dataclasses.replace(
        new, attributes=list(graph.attributes), display_property=graph.display, **old_graph.as_spare()
    )
    writer.commit(old.update(**LoadedGraph.unranked(new).as_spare()))
    with _undone_on_failure(writer, old.name):
        created = create_graph(writer, graph, rows, new.member_label)
        progress.check_and_disable_cancellation()
        _switch_to_new_graph(writer, old_graph, new, created)
    schema.update(connection, new.label)
    source_of(new).delete_leftovers(writer)
    return created


def _switch_to_new_graph(writer: Writer, old_graph: LoadedGraph, new: StoredDataset, new_nodes: Nodes) -> None:
    """Switch the dataset from the old graph to the new one, and delete the old runs."""
    connection, label = writer.connection, quoted(new.label)
    old_nodes = nodes.with_label(connection, old_graph.member_label)
    old_runs = runs.of_dataset(connection, new.name).values()
    added, former = additions.find(connection, old_graph), spare_graph.count_former_edges(connection)
    writer.change(
        [
            nodes.writes("Retiring the old graph", old_nodes, f"REMOVE n:{label}"),
            nodes.writes("Labelling the new graph", new_nodes, f"SET n:{label}"),
            *spare_graph.transfer_batches(connection, added, old_graph, LoadedGraph.unranked(new)),
            *(part for run in old_runs for part in classes.removal(connection, run)),
        ],
        mark=new.update(state=DatasetState.REPLACING),
        finish=[*(run.delete() for run in old_runs), new.save()],
    )
    if added:
        progress.note(f'Keeping what was added to "{new.name}": {added}.')
    if (orphaned := spare_graph.count_former_edges(connection) - former) > 0:
        progress.warn(
            f"The new graph has no place for your properties of {counted(orphaned, 'edge')}. Each such edge is kept "
            f"with them, under the type {FORMER_EDGE_TYPE}."
        )


@contextmanager
def _undone_on_failure(writer: Writer, name: str) -> Iterator[None]:
    """Remove a half-built graph, if the server still answers. Otherwise a later command recovers it."""
    try:
        yield
    except ConnectionLostError:
        raise
    except (GraphRankError, CancelledError):
        progress.disable_cancellation()
        with suppress(GraphRankError):
            recover_or_delete(writer, datasets.existing(writer.connection, name))
        raise


def _check_label_is_free(connection: Connection, new: StoredDataset) -> None:
    if user := label_user(connection, new.label):
        raise InputError(
            f'"{new.name}" would get the label {new.label}, which is in use by {user}. Choose another {option("name")}.'
        )


def _check_ids_are_free(connection: Connection, old: StoredDataset, graph: Graph) -> None:
    if clashes := foreign_ids(connection, old.label, graph.ids.tolist()):
        raise InputError(
            f'The new graph has the id "{clashes[0]}", and so has a {old.label} node that graphrank did not load. '
            f"Change that node's id or label, or choose another {option('name')}."
        )


def _fingerprint(graph: Graph, rows: EdgeRows | None) -> str:
    digest = hashlib.sha256(repr(list(graph.attributes)).encode())
    columns = [graph.ids, graph.sources, graph.targets, graph.weights, *graph.attributes.values()]
    if rows is not None:
        digest.update(repr(list(rows.columns)).encode())
        columns += [rows.sources, rows.targets, rows.weights, *rows.columns.values()]
    for column in columns:
        if column is not None:
            digest.update(f"{column.dtype}{len(column)}".encode())
            digest.update(repr(column.tolist()).encode() if column.dtype.kind == "O" else column.tobytes())
    return digest.hexdigest()
