"""Read the scores that a run stored on nodes, without reading any edge."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray, objects
from graphrank.core.naming import name_column
from graphrank.core.ranking import Summary
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.node_lookup import values_by_id
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.sources import source_of


class ScoredNodes(NamedTuple):
    """Nodes in any order. The score is NaN if the run gave none, or if it was edited into something else."""

    ids: AnyArray
    names: AnyArray
    scores: FloatArray


def with_member_scores(connection: Connection, dataset: StoredDataset, run: StoredRun, summary: Summary) -> Summary:
    """Return a summary with the scores of the members that it lists, if its run has any."""
    if not summary.settings.score:
        return summary
    members = list({member for row in summary.class_tree.rows_from(summary.class_path) for member in row.members})
    scores = zip(members, read(connection, dataset, run, members).scores.tolist(), strict=True)
    return replace(summary, member_scores={node: score for node, score in scores if not math.isnan(score)})


def read(connection: Connection, dataset: StoredDataset, run: StoredRun, ids: Collection[Any] | None) -> ScoredNodes:
    """Return the nodes with the given ids in that order, or all nodes if `ids` is None."""
    keys = [run.prefix + "score", run.prefix + "fine_rank", *filter(None, [dataset.display_property])]
    if ids is None:
        members = source_of(dataset).nodes(connection)
        _, [found, *columns] = nodes.read_columns(connection, dataset, members, [dataset.id_property, *keys])
        has_id = np.array([type(node) in (int, str) for node in found], np.bool_)
        found, columns = found[has_id], [values[has_id] for values in columns]
    else:
        stored, found = values_by_id(connection, dataset, ids, keys), objects(list(ids))
        rows = [stored.get(str(node), [None] * len(keys)) for node in ids]
        columns = [objects([row[column] for row in rows]) for column in range(len(keys))]
    scores, fine_ranks, *names = columns
    is_ranked = np.array([value is not None for value in fine_ranks], np.bool_)  # other scores are the user's
    return ScoredNodes(
        found,
        name_column(names[0]) if names else np.full(len(found), None),
        np.where(is_ranked, as_numbers(scores), np.nan),
    )


def as_numbers(values: AnyArray) -> FloatArray:
    """Return stored values as floats, with NaN for any that is not a finite number."""
    numbers = (value if type(value) in (int, float) and math.isfinite(value) else math.nan for value in values.tolist())
    return np.fromiter(numbers, np.float64, len(values))
