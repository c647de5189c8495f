"""Predict which node of a pair stands higher, from a run's scores. For one pair, only its two nodes are read."""

from typing import Any

import numpy as np

from graphrank.core.node_finder import NodeFinder
from graphrank.core.predictions import Predictions, no_scores_error
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.node_lookup import find_node
from graphrank.db.store.results import node_scores, runs, staleness
from graphrank.db.store.results.node_scores import ScoredNodes
from graphrank.db.store.results.staleness import Check
from graphrank.db.store.results.stored_ranks import read_consistently
from graphrank.errors import NotFoundError


def predict(
    connection: Connection, name: str, run_name: str, a: Any, b: Any = None, *, header: bool | None = None
) -> Predictions:
    """Predict the order of the nodes `a` and `b`, or without `b` that of each pair in `a`."""

    def read(dataset: StoredDataset) -> tuple[ScoredNodes, Check]:
        dataset, run = with_display(connection, dataset), runs.ready(connection, name, run_name)
        if not run.settings.score:
            raise no_scores_error(name, run_name)
        ids = None if b is None else [find_node(connection, dataset, node) for node in (a, b)]
        return node_scores.read(connection, dataset, run, ids), staleness.Checker(connection, dataset).check(run)

    found, check = read_consistently(connection, name, read, run_name)
    staleness.warn(name, run_name, check.stale, check.checked_at)
    pairs = np.array([[0, 1]])
    if b is None:
        from graphrank.formats.layouts.pair_table import find_pairs

        pairs = find_pairs(a, NodeFinder(found.ids, found.names, name), header)
    if len(unscored := pairs[np.isnan(found.scores[pairs])]):
        advice = runs.existing(connection, name, run_name).advice_for_unranked_node
        raise NotFoundError(f'The run has no score for the node "{found.ids[unscored[0]]}" of "{name}". {advice}')
    return Predictions(*found, pairs)
