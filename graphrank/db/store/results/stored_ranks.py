"""Rebuild a Ranking from what a run stored, and check that the nodes still agree with the run."""

import math
import time
from collections.abc import Callable
from dataclasses import fields
from typing import TypeVar

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray, Int32Array
from graphrank.core.columns import given_columns
from graphrank.core.ranking import Ranking, Summary, names_of_members, scores_of_members
from graphrank.core.tree import ClassTree
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.extraction import Extract
from graphrank.db.store.graph.values import as_column
from graphrank.db.store.results import runs
from graphrank.db.store.results.node_scores import as_numbers
from graphrank.db.store.results.runs import EditedError, StoredRun
from graphrank.db.store.writing.lock import wait_for_writer
from graphrank.errors import DatabaseError, GraphRankError

T = TypeVar("T")

_ATTEMPTS = 4
_RETRY_SECONDS = 5.0
"""A read is retried for at least this long, so that it can succeed between two drills of a series."""
_COMMIT_SECONDS = 1.0


def read_consistently(
    connection: Connection, name: str, read: Callable[[StoredDataset], T], run: str | None = None
) -> T:
    """Call `read` until no command has changed the dataset or the run meanwhile. Readers take no lock."""

    def version() -> tuple[StoredDataset, object]:
        stored = runs.of_dataset(connection, name).get(run) if run else None
        return datasets.ready(connection, name), stored and stored.properties.get("written_at")

    attempts, deadline, suspect = 0, time.monotonic() + _RETRY_SECONDS, None
    while (attempts := attempts + 1) <= _ATTEMPTS or time.monotonic() < deadline:
        before = version()
        try:
            result = read(before[0])
        except EditedError:
            if before == suspect == version():
                raise
            # A reader can see part of a commit, so what looks like an edit may be a write in progress.
            suspect = before
            wait_for_writer(connection, name, _COMMIT_SECONDS)
        except GraphRankError:
            if version() == before:
                raise
        else:
            if version() == before:
                return result
    raise DatabaseError(f'Other commands kept changing "{name}" while it was being read. Try again when they end.')


def as_ranking(stored: Summary, run: StoredRun, found: Extract) -> Ranking:
    """Join a summary and the values on the nodes, or raise an error if they no longer agree."""
    filled = [each for each in given_columns(stored.settings) if each.name != "rank_max" or stored.pinned is not None]
    columns = {each.name: as_column(found.properties[run.prefix + each.name]) for each in filled}
    fine_rank = fine_ranks(stored.class_tree, columns.pop("class"))
    rank = top_ranks(stored.class_tree)[fine_rank]
    sizes = [row.size for row in stored.class_tree.rows if row.subclasses == 1]
    if (
        np.bincount(fine_rank, minlength=len(sizes) + 1).tolist() != [0, *sizes]
        or np.any(columns["rank"] != rank)
        or any(columns.get(name, rank).dtype.kind != "i" for name in ("rank_min", "rank_max"))
    ):
        raise graph_changed_error(run)
    columns |= {name: columns[name].astype(np.int32) for name in ("rank", "rank_min", "rank_max") if name in columns}
    columns |= {name: checked_scores(run, columns[name]) for name in ("score", "score_sd") if name in columns}
    figures = {each.name: getattr(stored, each.name) for each in fields(Summary)}
    figures["member_names"] = names_of_members(found.graph, stored.class_tree)
    figures["member_scores"] = scores_of_members(found.graph, stored.class_tree, columns.get("score"))
    return Ranking(**figures, graph=found.graph, columns={**columns, "fine_rank": fine_rank})


def checked_scores(run: StoredRun, values: AnyArray) -> FloatArray:
    """Return a stored column of the score, or raise an error if a node has no number there."""
    if np.isnan(numbers := as_numbers(values)).any():
        raise graph_changed_error(run)
    return numbers


def fine_ranks(tree: ClassTree, paths: AnyArray) -> Int32Array:
    """Return the fine rank of each path, or 0 for any value that is not a leaf."""
    of_leaf = {leaf: rank for rank, leaf in enumerate(tree.leaves, 1)}
    return np.fromiter((of_leaf.get(path, 0) if type(path) is str else 0 for path in paths), np.int32, len(paths))


def top_ranks(tree: ClassTree) -> Int32Array:
    """Return the rank that goes with each fine rank, and 0 for 0."""
    return np.array([0, *(int(leaf.partition(".")[0]) for leaf in tree.leaves)], np.int32)


def is_ranked(found: Extract, run: StoredRun) -> BoolArray:
    """Return a mask of the nodes that the run ranked. A `rank` or `class` on any other node is the user's."""
    return np.array([value is not None for value in found.properties[run.prefix + "fine_rank"]], np.bool_)


def is_close(first: object, second: object) -> bool:
    """Whether two figures are equal up to rounding, since floats may have been summed in another order."""
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-12)
    return first == second


def graph_changed_error(run: StoredRun) -> EditedError:
    return EditedError(
        f'The nodes or edges of "{run.dataset}" have changed since the run "{run.name}" ranked them. '
        "Rank it again, or use verify to see what differs."
    )
