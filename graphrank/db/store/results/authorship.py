"""Which of the values under a run's property names the run wrote itself, and which are the user's.

A node's `rank`, `class` and `fine_rank` each follow from its leaf class, so an edit of one disagrees with the rest.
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
_OF_THE_LEAF = ("rank", "class", "fine_rank")
_RUN = "MATCH (run:GraphRankRun {dataset: $dataset, name: $name})"


def value_hashes(ranking: Ranking) -> list[int]:
    """Return the run's property of this name."""
    tiers = ranking.columns["rank"]
    hashes = [
        _hashes(name, values, tiers)
        for name, values in ranking.columns.items()
        if name in _KINDS and name not in _OF_THE_LEAF and _KINDS[name] is not str
    ]
    return list(np.unique(np.concatenate([np.empty(0, np.int64), *hashes])).tolist())


def stored_hashes(connection: Connection, run: StoredRun) -> list[int] | None:
    """Return a run's `value_hashes`, or None if they are not on record."""
    [[found]] = connection.read(f"{_RUN} RETURN run.value_hashes", dataset=run.dataset, name=run.name)
    return found if isinstance(found, list) else None


def if_missed(run: StoredRun) -> list[Statement]:
    """Return what to store if a write missed some nodes, which then still have the values of the ranking before."""
    return [run.update(outdated=True, value_hashes=None)]


def written_by(
    connection: Connection, dataset: StoredDataset, run: StoredRun, stored: Mapping[str, AnyArray]
) -> dict[str, BoolArray]:
    """Return for each property on which nodes its value is the run's. `stored` has all of the run's properties.

    Where the run may have left out nodes, only a value beside a `fine_rank` can be its own. Of a run that is incomplete
    or damaged, only the type of each value is known.
    """
    ours = {name: np.zeros(len(values), np.bool_) for name, values in stored.items()}
    own = {name.removeprefix(run.prefix): stored[name] for name in run.node_properties}
    fits = {column: _has_form(column, values) for column, values in own.items()}
    if not own.keys() >= set(_OF_THE_LEAF):
        return ours | {run.prefix + column: each for column, each in fits.items()}
    may_return = source_of(dataset).nodes_can_return
    is_ranked = fits["fine_rank"] if may_return else present(own["fine_rank"]) | (not run.may_lack_nodes)
    if (record := _record(connection, run)) is not None:
        fits = _agreeing(own, fits, *record, may_return=may_return)
    return ours | {run.prefix + column: each & is_ranked for column, each in fits.items()}


def present(values: AnyArray) -> BoolArray:
    return np.fromiter((value is not None for value in values), np.bool_, len(values))


def _record(connection: Connection, run: StoredRun) -> tuple[ClassTree, list[int] | None] | None:
    """Return what a run says of its values, unless some nodes may have those of another ranking."""
    try:
        run.check_ready()
        tree = classes.read_tree(connection, run)
    except DatabaseError:
        return None
    hashes = stored_hashes(connection, run)
    return None if hashes is None and run.outdated else (tree, hashes)


def _agreeing(
    own: Mapping[str, AnyArray],
    fits: Mapping[str, BoolArray],
    tree: ClassTree,
    hashes: list[int] | None,
    *,
    may_return: bool,
) -> dict[str, BoolArray]:
    """Return which values agree with the class tree and the hashes.

    A node that left an attached graph and returned has the values of an earlier ranking. Where the classes hold more
    nodes than the run ranked, values are therefore the run's if `rank` and `class` agree with each other.
    """
    rank, by_number = (np.where(fits[name], own[name], -1).astype(np.int64) for name in ("rank", "fine_rank"))
    by_number[(by_number < 0) | (by_number > tree.leaf_count)] = 0
    by_path, top = fine_ranks(tree, own["class"]), top_ranks(tree)
    path_fits, number_fits = ((leaf > 0) & (top[leaf] == rank) for leaf in (by_path, by_number))
    agreeing = {
        "rank": path_fits | number_fits,
        "class": (by_path > 0) & ((by_path == by_number) | ~number_fits),
        "fine_rank": (by_number > 0) & ((by_path == by_number) | ~path_fits),
    }
    tiers = np.where(agreeing["rank"], rank, top[np.where(by_path > 0, by_path, by_number)])
    for name in own.keys() - agreeing.keys():
        if hashes is not None and _KINDS.get(name) in (int, float):
            agreeing[name] = fits[name] & np.isin(_hashes(name, np.where(fits[name], own[name], 0), tiers), hashes)
    if may_return:
        pairs = zip(own["class"], rank, strict=True)
        is_whole = fits["class"] & fits["fine_rank"] & [str(path).partition(".")[0] == str(top) for path, top in pairs]
        sizes = [0, *(row.size for row in tree.rows if row.subclasses == 1)]
        if (np.bincount(by_path[is_whole], minlength=len(sizes)) > sizes).any():
            agreeing = {name: each | (fits[name] & is_whole) for name, each in agreeing.items()}
    return {**fits, **agreeing}


def _has_form(column: str, values: AnyArray) -> BoolArray:
    kind = _KINDS.get(column)

    def fits(value: Any) -> bool:
        return is_path(value) if column == "class" else type(value) is kind

    return np.fromiter(map(fits, values), np.bool_, len(values))


def _hashes(column: str, values: AnyArray, tiers: AnyArray) -> Int64Array:
    """These are stored: never change them."""
    place = splitmix64(tiers.astype(np.uint64) + np.uint64(sum(column.encode()) << 32))
    return (splitmix64(values.astype(np.float64).view(np.uint64) ^ place) >> np.uint64(32)).view(np.int64)
