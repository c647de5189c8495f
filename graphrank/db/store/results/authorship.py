"""Tell the node values that a run wrote from those that the user wrote under the same property names.

A node's `rank`, `class` and `fine_rank` all follow from its leaf class, so an edit of one contradicts the other two.
For the other columns, the run keeps a hash of each distinct value that it wrote in each tier.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, Int64Array
from graphrank.core.columns import NODE_COLUMNS
from graphrank.core.ranking import Ranking
from graphrank.core.tree import ClassTree
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.names import is_path
from graphrank.db.store.graph.fingerprints import splitmix64
from graphrank.db.store.results import classes
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.results.stored_ranks import fine_ranks, top_ranks
from graphrank.db.store.sources import source_of
from graphrank.errors import DatabaseError

_KINDS = {column.name: column.kind for column in NODE_COLUMNS}
_LEAF_COLUMNS = ("rank", "class", "fine_rank")
_RUN = "MATCH (run:GraphRankRun {dataset: $dataset, name: $name})"


def value_hashes(ranking: Ranking) -> list[int]:
    """Return a hash of each distinct numeric value in each tier, for the columns that the class does not determine."""
    tiers = ranking.columns["rank"]
    hashes = [
        _hashes(name, values, tiers)
        for name, values in ranking.columns.items()
        if name in _KINDS and name not in _LEAF_COLUMNS and _KINDS[name] is not str
    ]
    return list(np.unique(np.concatenate([np.empty(0, np.int64), *hashes])).tolist())


def stored_hashes(connection: Connection, run: StoredRun) -> list[int] | None:
    """Return a run's `value_hashes`, or None if they are not on record."""
    [[found]] = connection.read(f"{_RUN} RETURN run.value_hashes", dataset=run.dataset, name=run.name)
    return found if isinstance(found, list) else None


def if_missed(run: StoredRun) -> list[Statement]:
    """Return the statements to commit if a write missed some nodes, which then keep an earlier ranking's values."""
    return [run.update(outdated=True, value_hashes=None)]


def written_by(
    connection: Connection, dataset: StoredDataset, run: StoredRun, stored: Mapping[str, AnyArray]
) -> dict[str, BoolArray]:
    """Return for each property a mask of the nodes whose value the run wrote. `stored` has all the run's properties.

    If the run may have left out nodes, a value counts as the run's only on a node with a `fine_rank`. If the run is
    incomplete or damaged, any value of the right type counts.
    """
    written = {name: np.zeros(len(values), np.bool_) for name, values in stored.items()}
    own = {name.removeprefix(run.prefix): stored[name] for name in run.node_properties}
    valid = {column: _has_valid_type(column, values) for column, values in own.items()}
    if not own.keys() >= set(_LEAF_COLUMNS):
        return written | {run.prefix + column: each for column, each in valid.items()}
    membership_can_change = source_of(dataset).membership_can_change
    is_ranked = valid["fine_rank"] if membership_can_change else present(own["fine_rank"]) | (not run.may_lack_nodes)
    if (record := _tree_and_hashes(connection, run)) is not None:
        valid = _matching_values(own, valid, *record, membership_can_change=membership_can_change)
    return written | {run.prefix + column: each & is_ranked for column, each in valid.items()}


def present(values: AnyArray) -> BoolArray:
    return np.fromiter((value is not None for value in values), np.bool_, len(values))


def _tree_and_hashes(connection: Connection, run: StoredRun) -> tuple[ClassTree, list[int] | None] | None:
    """Return a run's class tree and value hashes, or None if some nodes may have another ranking's values."""
    try:
        run.check_ready()
        tree = classes.read_tree(connection, run)
    except DatabaseError:
        return None
    hashes = stored_hashes(connection, run)
    return None if hashes is None and run.outdated else (tree, hashes)


def _matching_values(
    own: Mapping[str, AnyArray],
    valid: Mapping[str, BoolArray],
    tree: ClassTree,
    hashes: list[int] | None,
    *,
    membership_can_change: bool,
) -> dict[str, BoolArray]:
    """Return which values agree with the class tree and the hashes.

    A node that left an attached graph and came back has the values of an earlier ranking. So if the classes hold more
    nodes than the run ranked, a node's values count as the run's whenever its `rank` and `class` agree.
    """
    rank, by_number = (np.where(valid[name], own[name], -1).astype(np.int64) for name in ("rank", "fine_rank"))
    by_number[(by_number < 0) | (by_number > tree.leaf_count)] = 0
    by_path, top = fine_ranks(tree, own["class"]), top_ranks(tree)
    path_matches, number_matches = ((leaf > 0) & (top[leaf] == rank) for leaf in (by_path, by_number))
    matching = {
        "rank": path_matches | number_matches,
        "class": (by_path > 0) & ((by_path == by_number) | ~number_matches),
        "fine_rank": (by_number > 0) & ((by_path == by_number) | ~path_matches),
    }
    tiers = np.where(matching["rank"], rank, top[np.where(by_path > 0, by_path, by_number)])
    for name in own.keys() - matching.keys():
        if hashes is not None and _KINDS.get(name) in (int, float):
            matching[name] = valid[name] & np.isin(_hashes(name, np.where(valid[name], own[name], 0), tiers), hashes)
    if membership_can_change:
        pairs = zip(own["class"], rank, strict=True)
        is_consistent = (
            valid["class"] & valid["fine_rank"] & [str(path).partition(".")[0] == str(top) for path, top in pairs]
        )
        sizes = [0, *(row.size for row in tree.rows if row.subclasses == 1)]
        if (np.bincount(by_path[is_consistent], minlength=len(sizes)) > sizes).any():
            matching = {name: each | (valid[name] & is_consistent) for name, each in matching.items()}
    return {**valid, **matching}


def _has_valid_type(column: str, values: AnyArray) -> BoolArray:
    kind = _KINDS.get(column)

    def valid(value: Any) -> bool:
        return is_path(value) if column == "class" else type(value) is kind

    return np.fromiter(map(valid, values), np.bool_, len(values))


def _hashes(column: str, values: AnyArray, tiers: AnyArray) -> Int64Array:
    """Hash each value together with its column and tier. The hashes are stored, so this must never change."""
    salt = splitmix64(tiers.astype(np.uint64) + np.uint64(sum(column.encode()) << 32))
    return (splitmix64(values.astype(np.float64).view(np.uint64) ^ salt) >> np.uint64(32)).view(np.int64)
