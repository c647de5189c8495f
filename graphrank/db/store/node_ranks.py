"""The properties that a run keeps on the nodes, and how they are told from the user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.spelling import option
from graphrank.core.columns import NODE_COLUMNS
from graphrank.db.store import nodes
from graphrank.db.store.batches import Batches
from graphrank.db.store.connection import Connection
from graphrank.db.store.datasets import StoredDataset
from graphrank.db.store.names import is_path
from graphrank.db.store.nodes import Nodes
from graphrank.db.store.runs import StoredRun
from graphrank.errors import InputError

_KINDS = {column.name: column.kind for column in NODE_COLUMNS}


def check_nothing_overwritten(dataset: StoredDataset, run: StoredRun, stored: Mapping[str, AnyArray]) -> None:
    """Refuse a run that would write over any of these values, unless it wrote them itself."""
    for name, values in stored.items():
        foreign = int(np.count_nonzero(_present(values) & ~_written_by(dataset, run, name, stored)))
        if foreign or name in (dataset.id_property, *dataset.attributes):
            written = "agony_rank, agony_class" + ", agony_score" * (run.prefix + "score" in stored)
            raise InputError(
                f'{foreign:,} {dataset.label} nodes have a property "{name}" that this run did not write, and '
                f"graphrank never overwrites it. Name the run: {option('run', 'agony')} writes {written} and so on."
            )


def changes(
    dataset: StoredDataset, run: StoredRun, found: Nodes, old: Mapping[str, AnyArray], new: Mapping[str, AnyArray]
) -> Batches:
    """Return the writes to those nodes whose values differ."""
    changed = np.flatnonzero(np.any([_differ(old[name], values) for name, values in new.items()], axis=0))
    changed = changed[np.argsort(found.handles[changed])]
    columns = {name: values[changed] for name, values in new.items()}
    return nodes.column_writes("Writing ranks", guarded(dataset, run, found, old)[changed], columns)


def guarded(dataset: StoredDataset, run: StoredRun, found: Nodes, stored: Mapping[str, AnyArray]) -> Nodes:
    """Return the nodes so that a write misses any where the user has meanwhile set a property that may be theirs."""
    owned = [] if dataset.attached or run.may_lack_nodes else run.node_properties
    return replace(found, unchanged={name: values for name, values in stored.items() if name not in owned})


def warn_of_missed(dataset: StoredDataset, missed: int) -> None:
    if missed:
        progress.warn(
            f'{missed:,} {"node" if missed == 1 else "nodes"} of "{dataset.name}" changed or went while it was being '
            "ranked, and nothing was written there. Rank it again to catch up."
        )


def removal(
    connection: Connection,
    dataset: StoredDataset,
    run: StoredRun,
    conflicting_runs: Sequence[tuple[StoredRun, str]],
    but: Nodes | None = None,
) -> list[Batches]:
    """Return the writes that take a run's values off the nodes. `fine_rank` goes last, as it vouches for the others.

    A value that a conflicting run, given with its member label, may have written is left to that run.
    The nodes in `but` keep all their values.
    """
    names = sorted(run.node_properties, key=lambda name: name == run.prefix + "fine_rank")
    members = nodes.with_label(connection, dataset.member_label)
    members = members if but is None else members[~np.isin(members.handles, but.handles)]
    found, columns = nodes.read_columns(connection, dataset, members, names)
    stored = dict(zip(names, columns, strict=True))
    ours = {name: _present(stored[name]) & _written_by(dataset, run, name, stored) for name in names}
    for other, other_label in conflicting_runs:
        shared = np.isin(found.handles, nodes.with_label(connection, other_label).handles)
        for name in ours.keys() & other.node_properties:
            ours[name] &= ~shared
    theirs = np.any([_present(stored[name]) & ~ours[name] for name in names], axis=0)

    def removing(chosen: BoolArray, *names: str) -> Batches:
        targets = guarded(dataset, run, found, {name: stored[name] for name in names})[chosen]
        return nodes.writes("Removing ranks", targets, "REMOVE " + ", ".join(map(nodes.value_of, names)))

    return [
        removing(np.any(list(ours.values()), axis=0) & ~theirs, *names),
        *(removing(ours[name] & theirs, name) for name in names),
    ]


def _written_by(dataset: StoredDataset, run: StoredRun, name: str, stored: Mapping[str, AnyArray]) -> BoolArray:
    """Return on which nodes a property is the run's.

    The user may give a node of an attached graph a `rank` at any time. There, a value is the run's only if it has
    the form of one, and stands beside a `fine_rank`. A run may have left out nodes of a loaded graph too.
    """
    if name not in run.node_properties or not (dataset.attached or run.may_lack_nodes):
        return np.full(len(stored[name]), name in run.node_properties)
    if not dataset.attached:
        return _present(stored[run.prefix + "fine_rank"])
    kind = _KINDS.get(name.removeprefix(run.prefix))

    def fits(value: Any, fine_rank: Any) -> bool:
        return type(fine_rank) is int and (is_path(value) if name == run.prefix + "class" else type(value) is kind)

    return np.fromiter(map(fits, stored[name], stored[run.prefix + "fine_rank"]), np.bool_, len(stored[name]))


def _differ(old: AnyArray, new: AnyArray) -> BoolArray:
    """Compare types as well as values: a rank of 2.0 is not the rank 2."""
    old_kinds, new_kinds = (np.fromiter(map(type, each.tolist()), object, len(each)) for each in (old, new))
    return np.asarray((old_kinds != new_kinds) | (old != new))


def _present(values: AnyArray) -> BoolArray:
    return np.fromiter((value is not None for value in values), np.bool_, len(values))
