"""The two ends of `Database.rank`: read a dataset for ranking, and store the result."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphrank import progress
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.core.settings import Settings
from graphrank.db.commands.slicing import check_not_circular, check_something_left, checked
from graphrank.db.store import authorship, classes, datasets, node_ranks, nodes, runs, schema, staleness
from graphrank.db.store.back_edges import BackEdges, total_weight
from graphrank.db.store.batches import Statement
from graphrank.db.store.classes import Classes
from graphrank.db.store.connection import Connection
from graphrank.db.store.datasets import StoredDataset
from graphrank.db.store.display import chosen_property
from graphrank.db.store.extraction import Extract, extract
from graphrank.db.store.fingerprints import Hashes
from graphrank.db.store.leftovers import delete_leftovers
from graphrank.db.store.runs import StoredRun
from graphrank.db.store.selection import Selection
from graphrank.db.store.sharing import check_no_conflict
from graphrank.db.store.staleness import Census, Counts
from graphrank.db.store.stored_ranks import read_consistently
from graphrank.db.store.writer import Writer
from graphrank.errors import DatabaseError
from graphrank.methods.flows import class_flows


class RunRecord(NamedTuple):
    """All that a run stores apart from its nodes' columns: its classes, and the statements that finish it."""

    run: StoredRun
    classes: Classes
    statements: list[Statement]


def read_dataset(
    connection: Connection,
    name: str,
    run_name: str,
    settings: Settings,
    writer: Writer | None,
    selection: Selection,
    display: str | None = None,
) -> tuple[StoredDataset, Extract, Counts]:
    """Return the selected graph. For a writer, also read the run's properties, and check that it may write them.

    The counts are taken first, so that no edit can be in them and yet be missing from the graph.
    `display` chooses the property that names the nodes, and a writer stores that choice.
    """

    def as_asked(dataset: StoredDataset) -> StoredDataset:
        dataset = checked(connection, dataset, selection)
        if display is None:
            return dataset
        return replace(dataset, display_property=chosen_property(connection, dataset, display))

    dataset = datasets.ready(connection, name)
    counts = Counts.of(connection, dataset)
    if writer is None:
        dataset, found = read_consistently(
            connection, name, lambda whole: (asked := as_asked(whole), extract(connection, asked))
        )
    else:
        dataset = as_asked(dataset)
        run = runs.existing_or_new(connection, name, run_name)
        check_no_conflict(connection, dataset, run_name)
        delete_leftovers(writer, dataset)
        properties = list(dict.fromkeys(run.properties_for(settings) + run.node_properties))
        check_not_circular(selection, properties)
        found = extract(connection, dataset, properties)
        node_ranks.check_nothing_overwritten(connection, dataset, run, found.graph.ids, found.properties)
        if display is not None:
            writer.commit(dataset.update(display_property=dataset.display_property))
        if not dataset.attached and (others := nodes.count(connection, dataset.label) - counts.nodes) > 0:
            progress.warn(f"{others:,} {dataset.label} nodes were not loaded by graphrank, so they are left out.")
    check_something_left(connection, dataset, found.graph)
    return dataset, found, counts


def store_ranking(writer: Writer, dataset: StoredDataset, found: Extract, counts: Counts, ranking: Ranking) -> Ranking:
    """Store the ranking of a graph that was read from the database, and note where that graph has been edited."""
    run = runs.existing_or_new(writer.connection, dataset.name, ranking.run)
    outdated = _outdated_others(writer.connection, dataset, run, ranking.graph)
    notes = [*_new_counts(dataset, ranking.graph), *(other.outdate() for other in outdated)]
    record = run_record(dataset, run, ranking, counts, found.relationships)
    return store_run(writer, dataset, ranking, record._replace(statements=[*notes, *record.statements]), found)


def run_record(
    dataset: StoredDataset, run: StoredRun, ranking: Ranking, counts: Counts, relationships: int
) -> RunRecord:
    graph, settings = ranking.graph, ranking.settings
    saving = run.save(
        ranking,
        node_properties=run.properties_for(settings),
        value_hashes=authorship.value_hashes(ranking),
        total_weight=total_weight(graph, settings),
        **BackEdges.of(graph, ranking.columns["fine_rank"], settings).properties(),
        **staleness.record(dataset, ranking, counts, relationships),
    )
    return RunRecord(run, Classes.of(run, ranking.class_tree.rows, class_flows(ranking)), [saving])


def store_run(
    writer: Writer, dataset: StoredDataset, ranking: Ranking, record: RunRecord, found: Extract | None = None
) -> Ranking:
    """Write what differs from the run that is stored: the nodes' columns, the classes, and the run's own node.

    Without `found`, the nodes have their columns and indexes already.
    """
    run = record.run
    parts = classes.changes(run, classes.read(writer.connection, run) if run.state else Classes(), record.classes)
    columns = {run.prefix + name: values for name, values in ranking.node_columns().items()}
    if found is not None:
        columns |= {name: np.full(ranking.node_count, None) for name in found.properties if name not in columns}
        parts.insert(0, node_ranks.changes(found.nodes, found.properties, columns))
        if dataset.selection.where_node is not None and run.node_properties:
            parts += node_ranks.removal(writer.connection, dataset, run, [], but=found.nodes)
    mark = run.mark("writing", node_properties=list(columns), **runs.selection_properties(dataset.selection))
    missed = writer.change(parts, mark=mark, finish=record.statements, if_missed=authorship.if_missed(run))
    node_ranks.warn_of_missed(dataset, missed)
    if found is not None:
        # Filling a new index from the stored values is much faster than keeping it up to date while they are written.
        schema.update(writer.connection, dataset.label)
    stale = Census(writer.connection, dataset).outdates(runs.existing(writer.connection, dataset.name, run.name))
    if stale and not missed:
        progress.warn(f'"{dataset.name}" changed while it was being ranked, so the result is outdated. Rank it again.')
    return replace(ranking, label=dataset.label, stale=stale)


def _outdated_others(connection: Connection, dataset: StoredDataset, run: StoredRun, graph: Graph) -> list[StoredRun]:
    """Return the other runs of this part that ranked a different graph of the same size, which counts do not show."""
    outdated, census = [], Census(connection, dataset)
    for other in runs.of_dataset(connection, dataset.name).values():
        with suppress(DatabaseError):  # an incomplete or damaged run is refused anyway
            other.check_ready()
            is_alike = other.name != run.name and other.selection == dataset.selection
            if is_alike and staleness.is_outdated_by(dataset, other, graph) and not census.outdates(other):
                outdated.append(other)
    return outdated


def _new_counts(dataset: StoredDataset, graph: Graph) -> list[Statement]:
    if dataset.selection:
        return []
    counts = {"nodes": graph.node_count, "edges": graph.edge_count, "self_loops": graph.loop_count}
    as_loaded = (
        dataset.graph_fingerprint is None or dataset.graph_fingerprint == Hashes.of(dataset, graph).fingerprint()
    )
    if as_loaded and all(getattr(dataset, name) == count for name, count in counts.items()):
        return []
    if not dataset.attached:
        progress.warn(f'"{dataset.name}" was edited after it was loaded. This ranks the graph as it is now.')
    return [dataset.update(**counts, fingerprint=None, graph_fingerprint=None)]
