"""The properties that a run keeps on the nodes. No write or removal here touches a value of the user's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.results.authorship import if_missed, present, written_by
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import InputError
from graphrank.formats.escapes import shown


def check_nothing_overwritten(
    connection: Connection, dataset: StoredDataset, run: StoredRun, ids: AnyArray, stored: Mapping[str, AnyArray]
) -> None:
    """Refuse a run that would write over any of these values, unless it wrote them itself."""
    ours = written_by(connection, dataset, run, stored)
    for name, values in stored.items():
        foreign = present(values) & ~ours[name]
        if foreign.any() or name in (dataset.id_property, *dataset.attributes):
            written = "agony_rank, agony_class" + (", agony_score" if run.prefix + "score" in stored else "")
            raise InputError(
                f"{_overwrite_message(dataset, run, name, ids[foreign], values[foreign])} "
                f"Or name the run: {option('run', 'agony')} writes {written} and so on."
            )


def check_nothing_dropped(connection: Connection, dataset: StoredDataset, run: StoredRun) -> None:
    """Refuse to replace a graph if the user has changed a run's value, which would be deleted with the run."""
    members = source_of(dataset).nodes(connection)
    _, (ids, *columns) = nodes.read_columns(connection, dataset, members, ["id", *run.node_properties])
    stored = dict(zip(run.node_properties, columns, strict=True))
    is_ranked = present(stored.get(run.prefix + "fine_rank", ids))  # on other nodes, they are carried over
    for name, ours in written_by(connection, dataset, run, stored).items():
        if (foreign := present(stored[name]) & ~ours & is_ranked).any():
            raise InputError(_overwrite_message(dataset, run, name, ids[foreign], stored[name][foreign]))


def check_leaf(
    dataset: StoredDataset, run: StoredRun, ids: AnyArray, stored: Mapping[str, AnyArray], expected: Sequence[object]
) -> None:
    """Refuse to drill a leaf class if any of its nodes has an unexpected value in these columns."""
    for (name, values), value in zip(stored.items(), expected, strict=True):
        if (foreign := _differ(values, np.full(len(values), value, object))).any():
            raise InputError(_overwrite_message(dataset, run, name, ids[foreign], values[foreign]))


def _overwrite_message(dataset: StoredDataset, run: StoredRun, name: str, ids: AnyArray, values: AnyArray) -> str:
    example = f", such as {shown(str(values[0]))} on the node {shown(str(ids[0]))}" if len(ids) else ""
    return (
        f'{len(ids):,} {dataset.label} {"node has" if len(ids) == 1 else "nodes have"} a property "{name}" that the '
        f'run "{run.name}" did not write{example}, and graphrank never overwrites it. Remove it there, or move it to '
        "a property of another name."
    )


def changes(found: Nodes, old: Mapping[str, AnyArray], new: Mapping[str, AnyArray]) -> Batches:
    """Return the writes to those nodes whose values differ. They skip a node that the user has changed meanwhile."""
    changed = np.flatnonzero(np.any([_differ(old[name], values) for name, values in new.items()], axis=0))
    changed = changed[np.argsort(found.handles[changed])]
    columns = {name: values[changed] for name, values in new.items()}
    return nodes.column_writes("Writing ranks", replace(found, unchanged=old)[changed], columns)


def write(
    writer: Writer, run: StoredRun, parts: Sequence[Batches], *, mark: Statement, finish: Sequence[Statement]
) -> int:
    """Write a run's ranks as one `Writer.change`. Return how many nodes it missed, which leaves the run outdated."""
    missed = writer.change(parts, mark=mark, finish=finish, if_missed=if_missed(run))
    if missed:
        progress.warn(
            f'{counted(missed, "node")} of "{run.dataset}" changed or went while it was being ranked, and nothing was '
            "written there. Rank it again to catch up."
        )
    return missed


def removal(
    connection: Connection,
    dataset: StoredDataset,
    run: StoredRun,
    conflicting_runs: Sequence[tuple[StoredRun, str]],
    but: Nodes | None = None,
) -> list[Batches]:
    """Return the writes that remove a run's node properties. `fine_rank` goes last, as it marks a node as ranked.

    A value that a conflicting run, given with its member label, may have written is left to that run.
    The nodes in `but` keep all their values.
    """
    names = sorted(run.node_properties, key=lambda name: name == run.prefix + "fine_rank")
    members = source_of(dataset).nodes(connection)
    members = members if but is None else members[~np.isin(members.handles, but.handles)]
    found, columns = nodes.read_columns(connection, dataset, members, names)
    stored = dict(zip(names, columns, strict=True))
    ours = written_by(connection, dataset, run, stored)
    for other, other_label in conflicting_runs:
        shared = np.isin(found.handles, nodes.with_label(connection, other_label).handles)
        for name in ours.keys() & other.node_properties:
            ours[name] &= ~shared
    theirs = np.any([present(stored[name]) & ~ours[name] for name in names], axis=0)

    def removing(chosen: BoolArray, *names: str) -> Batches:
        targets = replace(found, unchanged={name: stored[name] for name in names})[chosen]
        return nodes.writes("Removing ranks", targets, "REMOVE " + ", ".join(map(nodes.value_of, names)))

    return [
        removing(np.any(list(ours.values()), axis=0) & ~theirs, *names),
        *(removing(ours[name] & theirs, name) for name in names),
    ]


def _differ(old: AnyArray, new: AnyArray) -> BoolArray:
    """Compare types as well as values: a rank of 2.0 is not the rank 2."""
    old_kinds, new_kinds = (np.fromiter(map(type, each.tolist()), object, len(each)) for each in (old, new))
    return np.asarray((old_kinds != new_kinds) | (old != new))
