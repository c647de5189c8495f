"""`Database.rank`: rank a stored dataset, or load a graph and rank it. A new graph is solved while it is stored."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank import api, progress
from graphrank._util.arrays import objects
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.core.rows import RowOptions
from graphrank.core.settings import Settings
from graphrank.db.commands import load, rank
from graphrank.db.commands.load import Prepared
from graphrank.db.commands.options import StoredRankOptions
from graphrank.db.commands.selection import check_conditions, move_weight_options
from graphrank.db.commands.source import is_dataset, is_taken, read_source, refuse_load_options
from graphrank.db.store.bolt.connection import LazyConnection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import RunState, StoredDataset
from graphrank.db.store.catalog.names import run_prefix
from graphrank.db.store.catalog.recovery import writing_dataset, writing_name
from graphrank.db.store.catalog.selection import Selection
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.extraction import Extract
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.graph.values import as_column
from graphrank.db.store.results import node_ranks
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.results.staleness import Counts
from graphrank.db.store.writing.writer import Writer
from graphrank.methods.pipeline import rank_graph, with_default_align
from graphrank.methods.warm_up import compile_in_subprocesses
from graphrank.progress import timed

_UPDATE_SECONDS_PER_NODE = 2e-5
"""The cost of adding ranks to a stored node. It pays to wait as long for the solver, and create nodes with ranks."""

_PLANNING_COST_IN_NODES = 30_000
"""Planning the statements that add ranks takes as long as updating this many nodes."""

_POLL_SECONDS = 0.1


def rank_input(server: LazyConnection, data: Any, options: StoredRankOptions) -> Ranking:
    """Rank the dataset that `data` names, or else load `data` first."""
    run, name, write, replace = options.run, options.name, options.write, options.replace
    selection = Selection(where_node=options.where_node, where_edge=options.where_edge)
    rows = RowOptions.of(options.keep_rows, options.day_first)
    reading, settings = api.split_options(vars(options))
    run_prefix(run)
    seconds: dict[str, float] = {}
    display, keep_rows = None, rows is not None
    if is_dataset(server, data):
        data, display = str(data), reading.display
        selection, reading = move_weight_options(selection, reading)
        refuse_load_options(server, data, reading, name, replace=replace, keep_rows=keep_rows)
        if not write:
            return rank.rank_read_only(server.open(), data, run, settings, selection, display)
    elif not write:
        api.refuse_stored_options(where_node=selection.where_node, where_edge=selection.where_edge, keep_rows=keep_rows)
        return api.rank(data, **api.options_in(api.RankOptions, vars(options)))
    else:
        if selection:
            check_conditions(server.open(), selection)  # before anything is replaced
        with timed(seconds, "read"):
            data, new = read_source(server, data, reading, name, replace=replace, rows=rows, to_rank=True)
        if new is not None and (selection or (not replace and is_taken(server, data))):
            with timed(seconds, "load"):
                load.load(server.open(), new, replace=replace)
        elif new is not None and (ranking := _load_and_rank(server, new, run, settings, seconds, replace=replace)):
            return ranking
    with writing_dataset(server.open(), data, "rank") as (writer, dataset):
        return rank.rank_dataset(writer, dataset, run, settings, selection, display=display, seconds=seconds)


def _load_and_rank(
    server: LazyConnection,
    new: Prepared,
    run_name: str,
    settings: Settings,
    seconds: dict[str, float],
    *,
    replace: bool,
) -> Ranking | None:
    """Store a graph and its ranking without reading it back. Return None if an existing dataset was reused instead.

    If the solver fails, the graph is stored all the same, so that it can be ranked with other settings.
    """
    graph, run = new.graph, StoredRun(new.dataset.name, run_name, {})
    settings = with_default_align(settings, graph)
    properties = run.properties_for(settings)
    has_clash = not graph.attributes.keys().isdisjoint(properties)
    timeout_seconds = _UPDATE_SECONDS_PER_NODE * (graph.node_count + _PLANNING_COST_IN_NODES)
    seconds["extract"] = 0.0
    with (
        _solving(new, run, settings, seconds) as (ranking, record),
        writing_name(server.open(), run.dataset, "rank") as (writer, old),
    ):
        if old is None:
            with load.creating(writer, new.dataset):
                if not has_clash and _wait_until_done(ranking, timeout_seconds) and not ranking.exception():
                    with timed(seconds, "load"):
                        _create_ranked_graph(writer, new, run, ranking.result())
                    with timed(seconds, "write"):
                        return rank.save_ranking(writer, new.dataset, ranking.result(), record.result())
                with timed(seconds, "load"):
                    created: Nodes | None = load.build_graph(writer, new.dataset, graph, new.rows)
        else:
            with timed(seconds, "load"):
                created = load.replace_or_reuse(writer, old, new, replace=replace)
        if created is None:
            return None
        _wait_until_done(record, math.inf)
        with timed(seconds, "write"):
            dataset = datasets.ready(writer.connection, run.dataset)
            found = _new_nodes(writer, dataset, new, created, properties, may_have_values=replace or has_clash)
            node_ranks.check_nothing_overwritten(writer.connection, dataset, run, graph.ids, found.properties)
            return rank.save_ranking(writer, dataset, ranking.result(), record.result(), found)


@contextmanager
def _solving(
    new: Prepared, run: StoredRun, settings: Settings, seconds: dict[str, float]
) -> Iterator[tuple[Future[Ranking], Future[rank.RunRecord]]]:
    """Rank a graph in another thread until the block ends, and yield futures of the ranking and of its record.

    A job that can be cancelled is solved before the block begins, so that cancelling it leaves nothing stored.
    """
    stop, cancellation = threading.Event(), progress.cancellation_event()

    def solve() -> Ranking:
        with progress.cancelled_by(stop):
            compile_in_subprocesses(new.graph, cancellation or stop)
            return rank.describe(rank_graph(_as_read_back(new.graph), settings, seconds), new.dataset, run.name)

    def preview_and_record() -> rank.RunRecord:
        progress.preview(ranking.result())
        counts = Counts(new.graph.node_count, new.relationships, new.relationships)
        return rank.run_record(new.dataset, run, ranking.result(), counts, new.relationships)

    with ThreadPoolExecutor(1) as thread:
        try:
            ranking = thread.submit(copy_context().run, solve)
            record = thread.submit(copy_context().run, preview_and_record)
            if cancellation is not None:
                record.result()
            yield ranking, record
        finally:
            stop.set()


def _wait_until_done(future: Future[Any], seconds: float) -> bool:
    """Return whether a future was done in time. It polls, since Ctrl-C does not interrupt a wait on every platform."""
    while not future.done() and seconds > 0:
        wait([future], min(seconds, _POLL_SECONDS))
        seconds -= _POLL_SECONDS
    return future.done()


def _create_ranked_graph(writer: Writer, new: Prepared, run: StoredRun, ranking: Ranking) -> None:
    """Create the nodes with their ranks. The run claims those properties first, so they never pass for the user's."""
    columns = rank.node_properties(run, ranking)
    writer.commit(run.mark(RunState.WRITING, node_properties=list(columns)))
    load.build_graph(writer, new.dataset, replace(new.graph, attributes={**new.graph.attributes, **columns}), new.rows)


def _new_nodes(
    writer: Writer, dataset: StoredDataset, new: Prepared, created: Nodes, names: list[str], *, may_have_values: bool
) -> Extract:
    """Return the created nodes with the named properties, which may have come from the file or a replaced graph."""
    stored = {name: np.full(len(created), None) for name in names}
    if may_have_values:
        present, values = nodes.read_columns(writer.connection, dataset, created, names)
        order = np.argsort(created.handles)
        places = order[np.searchsorted(created.handles, present.handles, sorter=order)]
        for name, column in zip(names, values, strict=True):
            stored[name][places] = column
    identified = replace(created, identity={f"{nodes.value_of('id')} =": new.graph.ids})
    return Extract(new.graph, identified, stored, new.relationships)


def _as_read_back(graph: Graph) -> Graph:
    """Return a graph whose attributes have the types that they would have if it were read from the database."""
    attributes = {name: as_column(objects(values.tolist())) for name, values in graph.attributes.items()}
    return replace(graph, attributes=attributes)
