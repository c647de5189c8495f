"""Compare two stored runs by the classes on their nodes."""

from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.commands.show import with_warning
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.edges import Edges
from graphrank.db.store.graph.extraction import assemble
from graphrank.db.store.results import classes, runs
from graphrank.db.store.results.staleness import Checker
from graphrank.db.store.results.stored_ranks import fine_ranks, graph_changed_error, read_consistently
from graphrank.methods.comparing import Comparison, RankedNodes, comparison_of


def compare_runs(connection: Connection, name: str, other: str | None, run: str, other_run: str | None) -> Comparison:
    other = name if other is None else other
    if other_run is None:
        other_run = DEFAULT_RUN if other == name else run
    first = _read_classes(connection, name, run)
    if (other, other_run) != (name, run):
        return comparison_of(first, _read_classes(connection, other, other_run))
    progress.warn(f'This compares the run "{run}" with itself. Name another dataset, or give {option("other_run")}.')
    return comparison_of(first, first)


def _read_classes(connection: Connection, name: str, run_name: str) -> RankedNodes:
    """Return a run's nodes with their classes. Nodes that were deleted since the ranking are left out."""

    def read(dataset: StoredDataset) -> RankedNodes:
        run = runs.ready(connection, name, run_name)
        tree = classes.read_tree(connection, run)
        ranked = nodes.in_classes(connection, dataset, run.prefix, tree.leaves)
        named = replace(with_display(connection, dataset), attributes=[])
        no_edges = Edges(ranked.handles[:0], ranked.handles[:0], None)
        found = assemble(connection, named, ranked, no_edges, [run.prefix + "class"])
        fine_rank = fine_ranks(tree, found.properties[run.prefix + "class"])
        sizes = np.array([0, *(row.size for row in tree.rows if row.subclasses == 1)])
        missing = sizes - np.bincount(fine_rank, minlength=len(sizes))
        if missing.min() < 0:
            raise graph_changed_error(run)
        summary = Checker(connection, dataset).checked(run.summary(dataset, tree), run)
        if missing.any():
            summary = replace(summary, stale=True, checked_at=None)
        return RankedNodes(summary, found.graph.ids, found.graph.names, fine_rank)

    placed = read_consistently(connection, name, read, run_name)
    with_warning(placed.summary)
    return placed
