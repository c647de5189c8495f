"""Compute the fingerprints that version 1 may lack, and store a dataset's whole upgrade."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank._util.arrays import Int32Array, objects
from graphrank.core.naming import NO_NAMES
from graphrank.core.ranking import Ranking
from graphrank.core.tree import ClassTree
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import RunState, StoredDataset
from graphrank.db.store.graph.extraction import Extract, extract
from graphrank.db.store.graph.fingerprints import Hashes
from graphrank.db.store.migrations.properties import FORMAT_VERSION, first_source
from graphrank.db.store.results import classes, runs
from graphrank.db.store.results.back_edges import total_weight
from graphrank.db.store.results.runs import EditedError, StoredRun
from graphrank.db.store.results.stored_ranks import as_ranking, fine_ranks, is_close, is_ranked, top_ranks
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import InputError

_UNKNOWN_GRAPH = -1
"""The fingerprint for a graph that no longer exists. It is not 0, which is that of an empty graph."""


def migrate(writer: Writer, dataset: StoredDataset) -> StoredDataset:
    """Store a dataset and its runs in the current format, in one transaction, and return the dataset.

    An incomplete dataset is left for the first writer after the command that completes it.
    """
    if dataset.format_version == FORMAT_VERSION or not dataset.is_ready:
        return dataset
    connection, dataset = writer.connection, replace(dataset, format_version=FORMAT_VERSION)
    if dataset.graph_fingerprint is None and not dataset.attached:
        dataset = _with_graph_fingerprint(connection, dataset)
    names = ("format_version", "reading", "keeps_zeros", "appended", "graph_fingerprint")
    statements = [dataset.update(**{name: getattr(dataset, name) for name in names}, reading_version=None)]
    for run in runs.of_dataset(connection, dataset.name).values():
        properties = runs.encoded(with_fingerprints(connection, dataset, run).properties)
        statements.append(run.update(**{**properties, "format_version": None}))
    writer.commit(*statements)
    return dataset


def with_fingerprints(connection: Connection, dataset: StoredDataset, run: StoredRun) -> StoredRun:
    """Return a run with fingerprints. One that has none gets those of the graph, if that is the graph it ranked."""
    if "fingerprint" in run.properties or run.state not in (RunState.READY, RunState.DRILLING):
        return run
    added: dict[str, Any] = {"fingerprint": _UNKNOWN_GRAPH}
    with suppress(InputError, EditedError):  # the graph and the run were valid when the run was written
        run.validate()
        summary = run.summary(dataset, classes.read_tree(connection, run))
        found, tree = _read_graph(connection, dataset, run.node_properties), summary.class_tree
        leaf = _leaves(run, tree, found)
        hashes = Hashes.of(dataset, found.graph.subgraph(leaf > 0), run.settings)
        added |= hashes.by_class(tree, leaf[leaf > 0])._asdict()
        written = {run.prefix + "class": objects(tree.leaves)[leaf - 1], run.prefix + "rank": top_ranks(tree)[leaf]}
        found = replace(found, properties=found.properties | written)
        if leaf.all() and _fits_graph(connection, run, as_ranking(summary, run, found)):
            added["fingerprint"] = hashes.fingerprint()
    return replace(run, properties={**run.properties, **added})


def _leaves(run: StoredRun, tree: ClassTree, found: Extract) -> Int32Array:
    """Return the fine rank that a run gave each node, or 0 if it gave none.

    If a node's class is not a leaf, the user has edited it, or an interrupted drill has moved it into a subclass.
    """
    leaf = fine_ranks(tree, found.properties[run.prefix + "class"])
    if run.state == RunState.DRILLING:
        leaf[leaf == 0] = tree.fine_ranks(run.properties["drilling"])[0]
    stored = found.properties[run.prefix + "fine_rank"][leaf == 0]
    leaf[leaf == 0] = [value if type(value) is int and 0 < value <= tree.leaf_count else 0 for value in stored]
    leaf[~is_ranked(found, run)] = 0
    return leaf


def _fits_graph(connection: Connection, run: StoredRun, ranking: Ranking) -> bool:
    """Whether all that a run recorded of its graph still holds, and an exact run is still the optimal ranking."""
    from graphrank.methods.flows import class_flows
    from graphrank.methods.pipeline import rank_graph
    from graphrank.methods.table import solver

    graph, settings = ranking.graph, ranking.settings
    stored_flows = classes.read(connection, run).flows
    edges = {(a, b): flow.get("edges") for a, targets in stored_flows.items() for b, flow in targets.items()}
    if (
        edges != {(flow.source, flow.target): flow.edges for flow in class_flows(ranking)}
        or graph.loop_count != ranking.self_loops
        or not is_close(total_weight(graph, settings), run.properties["total_weight"])
    ):
        return False
    if settings.refine or not solver(settings).optimal:
        return True
    fresh = rank_graph(graph, replace(settings, depth=1, significance=False))
    return is_close(fresh.agony, ranking.agony) and np.array_equal(fresh.columns["rank"], ranking.columns["rank"])


def _with_graph_fingerprint(connection: Connection, dataset: StoredDataset) -> StoredDataset:
    """Take the graph as it is now for the one that was loaded, so that a file can be compared with it."""
    if dataset.appended:
        return dataset
    fingerprint = _UNKNOWN_GRAPH
    with suppress(InputError):
        fingerprint = Hashes.of(dataset, _read_graph(connection, dataset, []).graph).fingerprint()
    sources = first_source(dataset.fingerprint, dataset.content_fingerprint, fingerprint)
    return replace(dataset, appended=sources, graph_fingerprint=fingerprint if dataset.fingerprint else None)


def _read_graph(connection: Connection, dataset: StoredDataset, properties: list[str]) -> Extract:
    return extract(connection, replace(dataset, attributes=[], display_property=NO_NAMES), properties)
