"""`rank FILE`: solve the graph that was just read while it is being stored, and read nothing back."""

import operator
import threading
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import objects
from graphrank._util.threads import in_threads
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.core.rows import EdgeRows
from graphrank.core.settings import Settings
from graphrank.db.commands import load, rank
from graphrank.db.commands.load import Prepared
from graphrank.db.store.bolt.connection import LazyConnection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import RunState, StoredDataset
from graphrank.db.store.catalog.recovery import writing_name
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.extraction import Extract
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.graph.values import as_column
from graphrank.db.store.results import node_ranks
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.results.staleness import Counts
from graphrank.db.store.writing.writer import Writer
from graphrank.methods.pipeline import rank_graph, with_default_align
from graphrank.methods.warm_up import compile_apart
from graphrank.progress import timed

_SECONDS_A_LATER_WRITE = 2e-5
"""What it costs to give a stored node its ranks. New nodes wait as long for the solver, to be created with them."""

_NODES_FOR_PLANNING = 30_000
"""The statements of that later write take as long to plan as so many nodes take to write."""

_GLANCE_SECONDS = 0.1


def load_ranked(
    server: LazyConnection, new: Prepared, run: str, settings: Settings, seconds: dict[str, float], *, replace: bool
) -> Ranking | None:
    """Return the stored ranking; or None where an existing dataset was reused, which may have been edited.

    Work that can be cancelled stores nothing until it is solved, so that cancelling leaves all as it was.
    """
    settings = with_default_align(settings, new.graph)
    job = _Job(new, StoredRun(new.dataset.name, run, {}), settings, seconds, replacing=replace)
    if (stop := progress.cancellation_event()) is not None:
        job.solve(stop)
        job.raise_failure()
        return job.store(server)
    stored, _ = in_threads(operator.call, [lambda: job.store(server), lambda: job.solve(job.stop)], 2, job.stop)
    return stored


class _Job:
    """What the thread that stores and the thread that solves share."""

    def __init__(
        self, new: Prepared, run: StoredRun, settings: Settings, seconds: dict[str, float], *, replacing: bool
    ) -> None:
        self.stop = threading.Event()
        self._replacing = replacing
        self._new, self._run, self._settings, self._seconds = new, run, settings, seconds
        self._properties = run.properties_for(settings)
        self._relationships = len(new.graph.sources if new.rows is None else new.rows)
        self._ranking: Future[Ranking] = Future()
        self._record: Future[rank.RunRecord] = Future()
        self._stored: Ranking | None = None
        seconds["extract"] = 0.0

    def solve(self, stop: threading.Event) -> None:
        """A failure is kept for the other thread, which first stores the graph: it can then be ranked another way."""
        dataset, graph = self._new.dataset, self._new.graph
        try:
            with progress.cancelled_by(stop):
                compile_apart(graph, stop)
                ranking = rank_graph(_as_read_back(graph), self._settings, self._seconds)
                ranking = replace(rank.with_reading(ranking, dataset), run=self._run.name)
                self._ranking.set_result(ranking)
                progress.preview(ranking)
                counts = Counts(graph.node_count, self._relationships, self._relationships)
                self._record.set_result(rank.run_record(dataset, self._run, ranking, counts, self._relationships))
        except BaseException as error:
            for result in (self._ranking, self._record):
                if not result.done():
                    result.set_exception(error)

    def raise_failure(self) -> None:
        self._record.result()

    def store(self, server: LazyConnection) -> Ranking | None:
        with writing_name(server.open(), self._new.dataset.name, "rank") as (writer, old):
            with timed(self._seconds, "load"):
                created = load.store_graph(writer, old, self._new, replace=self._replacing, build=self._build)
            self._seconds["load"] -= self._seconds.get("write", 0)
            if created is None:
                self.stop.set()
            elif self._stored is None:
                self._stored = self._write_ranks(writer, created)
        return self._stored

    def _build(self, writer: Writer, dataset: StoredDataset, graph: Graph, rows: EdgeRows | None) -> Nodes:
        """Create the nodes with their ranks, if those come in time. Until this returns, the dataset is incomplete."""
        is_solved = _came(self._ranking, _SECONDS_A_LATER_WRITE * (graph.node_count + _NODES_FOR_PLANNING))
        if not is_solved or self._ranking.exception() or not graph.attributes.keys().isdisjoint(self._properties):
            return load.build_graph(writer, dataset, graph, rows)
        ranking = self._ranking.result()
        columns = dict(zip(self._properties, ranking.node_columns().values(), strict=True))
        writer.commit(
            self._run.mark(RunState.WRITING, node_properties=self._properties)
        )  # so they never pass for the user's
        created = load.build_graph(writer, dataset, replace(graph, attributes={**graph.attributes, **columns}), rows)
        with timed(self._seconds, "write"):
            self._stored = rank.store_run(writer, dataset, ranking, self._record.result())
        return created

    def _write_ranks(self, writer: Writer, created: Nodes) -> Ranking:
        """Add the ranks to a dataset that is whole, and that its user may be editing already."""
        _came(self._record, float("inf"))
        ranking, record = self._ranking.result(), self._record.result()
        with timed(self._seconds, "write"):
            dataset = datasets.ready(writer.connection, self._run.dataset)
            graph = ranking.graph
            as_created = replace(created, identity={f"{nodes.value_of('id')} =": graph.ids})
            stored = {name: np.full(graph.node_count, None) for name in self._properties}
            if self._may_hold_more(dataset):
                present, values = nodes.read_columns(writer.connection, dataset, created, self._properties)
                order = np.argsort(created.handles)
                place = order[np.searchsorted(created.handles, present.handles, sorter=order)]
                for name, column in zip(self._properties, values, strict=True):
                    stored[name][place] = column
            node_ranks.check_nothing_overwritten(writer.connection, dataset, self._run, graph.ids, stored)
            found = Extract(graph, as_created, stored, self._relationships)
            return rank.store_run(writer, dataset, ranking, record, found)

    def _may_hold_more(self, dataset: StoredDataset) -> bool:
        """Whether the new nodes may have a property of the run's name: from the file, or from a graph they replaced."""
        return self._replacing or not set(dataset.attributes).isdisjoint(self._properties)


def _came(result: Future[Any], seconds: float) -> bool:
    """Wait for a result in short spells, since Ctrl-C does not end a wait everywhere."""
    while not result.done() and seconds > 0:
        wait([result], min(seconds, _GLANCE_SECONDS))
        seconds -= _GLANCE_SECONDS
    return result.done()


def _as_read_back(graph: Graph) -> Graph:
    attributes = {name: as_column(objects(values.tolist())) for name, values in graph.attributes.items()}
    return replace(graph, attributes=attributes)
