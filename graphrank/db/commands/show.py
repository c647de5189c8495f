"""Read a stored run back: its summary, its whole ranking, or the graph of a class. Nothing here writes."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from graphrank import progress
from graphrank._util.arrays import objects
from graphrank._util.plurals import counted
from graphrank.core.graph import Graph
from graphrank.core.merging import with_columns
from graphrank.core.ranking import Ranking, Summary
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT, ClassTree
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.extraction import Extract, extract
from graphrank.db.store.graph.fingerprints import Hashes, row_number
from graphrank.db.store.graph.node_lookup import with_member_names
from graphrank.db.store.graph.values import as_column
from graphrank.db.store.results import classes, runs, staleness
from graphrank.db.store.results.node_scores import with_member_scores
from graphrank.db.store.results.runs import EditedError, StoredRun
from graphrank.db.store.results.staleness import Check, Checker
from graphrank.db.store.results.stored_ranks import as_ranking, is_ranked, read_consistently

S = TypeVar("S", bound=Summary)


def summary(connection: Connection, name: str, run_name: str, path: str) -> Summary:
    return with_warning(summary_without_warning(connection, name, run_name, path, classes.read_tree))


def summary_without_warning(
    connection: Connection,
    name: str,
    run_name: str,
    path: str,
    read_tree: Callable[[Connection, StoredRun], ClassTree],
) -> Summary:
    """Return a run's summary, and leave it to the caller to warn if the run is outdated."""

    def read(dataset: StoredDataset) -> Summary:
        run = runs.ready(connection, name, run_name)
        stored = limited_to_class(run.summary(dataset, read_tree(connection, run)), path)
        stored = with_member_scores(connection, dataset, run, stored)
        return Checker(connection, dataset).checked(with_member_names(connection, dataset, stored), run)

    return read_consistently(connection, name, read, run_name)


def with_warning(result: S) -> S:
    """Warn unless a result is known to be current, and return it."""
    staleness.warn(str(result.dataset), result.run, result.stale, result.checked_at)
    return result


def limited_to_class(whole: Summary, path: str) -> Summary:
    return whole if path == ROOT else replace(whole, class_path=whole.class_tree.row(path).path)


def ranking(connection: Connection, name: str, run_name: str) -> Ranking:
    def read(dataset: StoredDataset) -> Ranking:
        run = runs.ready(connection, name, run_name)
        stored = run.summary(dataset, classes.read_tree(connection, run))
        checker = Checker(connection, dataset)
        found = extract(connection, dataset.selecting(run.selection), run.node_properties)
        return as_ranking(replace(stored, stale=checker.compare(run, found)), run, _ranked_part(found, run))

    return with_warning(read_consistently(connection, name, read, run_name))


def graph(connection: Connection, name: str, run_name: str, path: str) -> Graph:
    """Return a dataset or one class of it, with the run's values among the attributes."""

    def read(dataset: StoredDataset) -> tuple[Graph, Check]:
        if (run_name, path) == (DEFAULT_RUN, ROOT) and run_name not in runs.of_dataset(connection, name):
            return extract(connection, dataset).graph, Check(False)
        run = runs.ready(connection, name, run_name)
        dataset, checker = dataset.selecting(run.selection), Checker(connection, dataset)
        if path == ROOT:
            found = extract(connection, dataset, run.node_properties)
            return _with_ranks(found, run), Check(checker.compare(run, found))
        tree = classes.read_tree(connection, run)
        chosen = nodes.under_class(connection, dataset, run.prefix, tree.row(path).path)
        found = extract(connection, dataset, run.node_properties, chosen)
        changed = _class_changed(connection, dataset, run, tree, path, found.graph)
        return _with_ranks(found, run), checker.check(run, thorough=changed)

    result, check = read_consistently(connection, name, read, run_name)
    staleness.warn(name, run_name, check.stale, check.checked_at)
    return result


def whole_graph(connection: Connection, name: str) -> Graph:
    """Return a dataset's whole graph, ignoring the conditions of its runs."""
    return read_consistently(connection, name, lambda dataset: extract(connection, dataset).graph)


def _class_changed(
    connection: Connection, dataset: StoredDataset, run: StoredRun, tree: ClassTree, path: str, inside: Graph
) -> bool:
    """Whether a class may have changed inside, which is also so if its fingerprint is not on record."""
    try:
        stored = staleness.class_fingerprints(connection, run, len(tree.rows))
    except EditedError:
        return True
    return stored.inner_fingerprints[row_number(tree, path)] != Hashes.of(dataset, inside, run.settings).fingerprint()


def _with_ranks(found: Extract, run: StoredRun) -> Graph:
    ranked = is_ranked(found, run)
    ranks = {
        key.removeprefix(run.prefix): as_column(np.where(ranked, values, objects([None])))
        for key, values in found.properties.items()
    }
    return with_columns(found.graph, ranks)


def _ranked_part(found: Extract, run: StoredRun) -> Extract:
    """Leave out the nodes that joined the graph after it was ranked."""
    ranked = is_ranked(found, run)
    if ranked.all():
        return found
    count = int(np.count_nonzero(~ranked))
    lacking = "has no rank yet, and is" if count == 1 else "have no rank yet, and are"
    progress.warn(f'{counted(count, "node")} of "{run.dataset}" {lacking} left out.')
    properties = {name: values[ranked] for name, values in found.properties.items()}
    return replace(found, graph=found.graph.subgraph(ranked), nodes=found.nodes[ranked], properties=properties)
