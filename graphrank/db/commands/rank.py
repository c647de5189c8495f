"""Rank a stored dataset: read it, solve it, and store the result."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.core.settings import Settings
from graphrank.core.tree import path_ranks
from graphrank.db.commands.selection import apply_selection, check_not_circular, check_not_empty, warn_of_nulls
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import schema
from graphrank.db.store.catalog.datasets import RunState, StoredDataset
from graphrank.db.store.catalog.selection import Selection
from graphrank.db.store.catalog.sharing import check_no_conflict
from graphrank.db.store.graph.display import resolve_property
from graphrank.db.store.graph.extraction import Extract, extract
from graphrank.db.store.graph.fingerprints import Hashes
from graphrank.db.store.results import authorship, classes, node_ranks, runs, staleness
from graphrank.db.store.results.back_edges import BackEdges, total_weight
from graphrank.db.store.results.classes import Classes
from graphrank.db.store.results.runs import EditedError, StoredRun
from graphrank.db.store.results.staleness import Checker, Counts
from graphrank.db.store.results.stored_ranks import read_consistently
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import DatabaseError
from graphrank.formats.assembly.report import direction_text, weights_text
from graphrank.methods.drilldown import drilled_paths
from graphrank.methods.flows import class_flows
from graphrank.methods.pipeline import rank_graph, with_default_align
from graphrank.progress import timed

_ADDITIVE_SETTINGS = ("score", "curve", "significance", "depth")
"""The settings that only add results. Turning one on loses nothing of the earlier run."""


class RunRecord(NamedTuple):
    """Everything that a run stores apart from its nodes' columns: its classes, and the statements that finish it."""

    run: StoredRun
    classes: Classes
    statements: list[Statement]


def rank_dataset(
    writer: Writer,
    dataset: StoredDataset,
    run_name: str,
    settings: Settings,
    selection: Selection,
    *,
    display: str | None = None,
    drills: Sequence[str] = (),
    seconds: dict[str, float] | None = None,
) -> Ranking:
    """Rank a dataset as it is now, and store the run.

    `drills` are further classes to split. `display` chooses the property that names the nodes, and is stored.
    """
    connection = writer.connection
    seconds, bookmark = {} if seconds is None else seconds, connection.bookmark()
    with timed(seconds, "extract"):
        counts = Counts.of(connection, dataset)  # first, so that no edit is counted and yet missing from the graph
        dataset = _select(connection, dataset, selection, display)
        run = runs.existing_or_new(connection, dataset.name, run_name)
        found = _extract_for_writing(connection, dataset, run, settings)
        if display is not None:
            writer.commit(dataset.update(display_property=dataset.display_property))
        if (others := source_of(dataset).count_foreign_nodes(connection, counts.nodes)) > 0:
            progress.warn(f"{others:,} {dataset.label} nodes were not loaded by graphrank, so they are left out.")
        check_not_empty(connection, dataset, found.graph)
        warn_of_nulls(connection, dataset)
    settings = with_default_align(settings, found.graph)
    _warn_of_replaced_run(connection, run, settings, dataset.selection, drills)
    ranking = describe(rank_graph(found.graph, settings, seconds, drills=drills), dataset, run_name)
    progress.preview(ranking)
    with timed(seconds, "write"):
        record = run_record(dataset, run, ranking, counts, found.relationships)
        record = record._replace(statements=[*_count_updates(dataset, found), *record.statements])
        return save_ranking(writer, dataset, ranking, record, found, others_wrote=connection.bookmark() != bookmark)


def rank_read_only(
    connection: Connection, name: str, run_name: str, settings: Settings, selection: Selection, display: str | None
) -> Ranking:
    """Rank a dataset as it is now, without a lock and without storing anything."""

    def read(whole: StoredDataset) -> tuple[StoredDataset, Graph]:
        selected = _select(connection, whole, selection, display)
        return selected, extract(connection, selected).graph

    seconds: dict[str, float] = {}
    with timed(seconds, "extract"):
        dataset, graph = read_consistently(connection, name, read)
        check_not_empty(connection, dataset, graph)
        warn_of_nulls(connection, dataset)
    return describe(rank_graph(graph, with_default_align(settings, graph), seconds), dataset, run_name)


def describe(ranking: Ranking, dataset: StoredDataset, run_name: str) -> Ranking:
    """Return a ranking with the names of its dataset and run, its selection, and how its source was read."""
    read, chosen = source_of(dataset).interpretation, dataset.selection
    direction = direction_text(read) if read.recorded else "as stored"
    if chosen.weight_property or chosen.count_rows:
        read = replace(read, weights="rows" if chosen.count_rows else "values", weight=chosen.weight_property)
    return replace(
        ranking,
        dataset=dataset.name,
        run=run_name,
        id_property=dataset.id_property or "",
        weights=weights_text(read, weighted=ranking.weighted),
        direction=direction,
        **chosen.stored(),
    )


def stored_drills(connection: Connection, run: StoredRun) -> list[str]:
    """Return the classes that were drilled in a run, or none if its classes cannot be read."""
    with suppress(EditedError, KeyError):  # the first writing of a run may have been interrupted
        return drilled_paths(classes.read_tree(connection, run), run.settings)
    return []


def _warn_of_replaced_run(
    connection: Connection, run: StoredRun, settings: Settings, selection: Selection, drills: Sequence[str]
) -> None:
    """Warn of everything that the stored run has and its replacement will lack."""
    try:
        run.check_ready()
    except DatabaseError:
        return
    new = {**vars(settings), **vars(selection)}
    lost = [
        _describe_option(name, old, new[name])
        for name, old in {**vars(run.settings), **vars(run.selection)}.items()
        if old != new[name] and not (name in _ADDITIVE_SETTINGS and old == getattr(Settings, name))
    ]
    reach = 0 if settings.depth == "auto" else settings.depth
    paths = [path for path in stored_drills(connection, run) if path not in drills and len(path_ranks(path)) >= reach]
    if paths:
        lost.append(f"the drills of {'class' if len(paths) == 1 else 'the classes'} {', '.join(paths)}")
    if lost:
        progress.warn(
            f'This replaces the run "{run.name}" of "{run.dataset}". This discards: {"; ".join(lost)}. '
            f"Another {option('run')} would keep both, and refresh repeats a run as it is."
        )


def _describe_option(name: str, old: object, new: object) -> str:
    if name == "score":
        return "the scores"
    name = "weight" if name == "weight_property" else name
    if old is None or old is False:
        return f"the ranking without {option(name, new)}"
    return f"the ranking with {option(name, old)}"


def _select(connection: Connection, dataset: StoredDataset, selection: Selection, display: str | None) -> StoredDataset:
    """Return the dataset as a run sees it: through its selection, and with its choice of node names."""
    dataset = apply_selection(connection, dataset, selection)
    if display is None:
        return dataset
    return replace(dataset, display_property=resolve_property(connection, dataset, display))


def _extract_for_writing(connection: Connection, dataset: StoredDataset, run: StoredRun, settings: Settings) -> Extract:
    """Read the graph with the properties that the run will write or remove, and check that it may do so."""
    check_no_conflict(connection, dataset, run.name)
    # The default alignment depends on the graph, so the columns of both alignments are read.
    widest = replace(settings, align="top") if settings.align is None and settings.can_align else settings
    found = extract(connection, dataset, list(dict.fromkeys(run.properties_for(widest) + run.node_properties)))
    own = {*run.properties_for(with_default_align(settings, found.graph)), *run.node_properties}
    check_not_circular(dataset.selection, own)
    found = replace(found, properties={key: values for key, values in found.properties.items() if key in own})
    node_ranks.check_nothing_overwritten(connection, dataset, run, found.graph.ids, found.properties)
    return found


def node_properties(run: StoredRun, ranking: Ranking) -> dict[str, AnyArray]:
    """Return a ranking's node columns under the names that they have in the database."""
    return {run.prefix + name: values for name, values in ranking.node_columns().items()}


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
        **staleness.graph_record(dataset, ranking, counts, relationships),
    )
    return RunRecord(run, Classes.of(run, ranking.class_tree.rows, class_flows(ranking)), [saving])


def save_ranking(
    writer: Writer,
    dataset: StoredDataset,
    ranking: Ranking,
    record: RunRecord,
    found: Extract | None = None,
    *,
    others_wrote: bool = False,
) -> Ranking:
    """Write what differs from the run that is stored: the nodes' columns, the classes, and the run's own node.

    Without `found`, the nodes have their columns and indexes already. `others_wrote` says that something was committed
    since the graph was read.
    """
    run = record.run
    parts = classes.changes(run, classes.read(writer.connection, run) if run.state else Classes(), record.classes)
    columns = node_properties(run, ranking)
    if found is not None:
        columns |= {name: np.full(ranking.node_count, None) for name in found.properties if name not in columns}
        parts.insert(0, node_ranks.changes(found.nodes, found.properties, columns))
        if dataset.selection.where_node is not None and run.node_properties:
            parts += node_ranks.removal(writer.connection, dataset, run, [], but=found.nodes)
    mark = run.mark(RunState.WRITING, node_properties=list(columns), **dataset.selection.stored())
    missed = node_ranks.write(writer, run, parts, mark=mark, finish=record.statements)
    if found is not None:
        # Filling a new index from the stored values is much faster than keeping it up to date while they are written.
        schema.update(writer.connection, dataset.label)
    stored = runs.existing(writer.connection, dataset.name, run.name)
    stale = Checker(writer.connection, dataset).check_new_run(stored, others_wrote=others_wrote)
    if stale and not missed:
        progress.warn(f'"{dataset.name}" changed while it was being ranked, so the result is outdated. Rank it again.')
    return replace(ranking, label=dataset.label, stale=stale)


def _count_updates(dataset: StoredDataset, found: Extract) -> list[Statement]:
    """Return the update of a dataset's counts, if its graph was edited and the run has read all of it."""
    if dataset.selection:
        return []
    graph, source = found.graph, source_of(dataset)
    counts = source.counts(graph, found.relationships)
    as_loaded = (
        dataset.graph_fingerprint is None or dataset.graph_fingerprint == Hashes.of(dataset, graph).fingerprint()
    )
    if as_loaded and all(getattr(dataset, name) == count for name, count in counts.items()):
        return []
    if warning := source.messages.edit_warning:
        progress.warn(warning)
    return [dataset.update(**counts, fingerprint=None, graph_fingerprint=None)]
