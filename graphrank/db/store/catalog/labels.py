"""The labels of datasets: whether one is free, and moving a dataset to another name and label."""

from collections.abc import Iterable
from typing import Any

from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog import datasets, schema
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.names import OWN_LABELS, member_labels
from graphrank.db.store.graph import nodes
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import DatabaseError

_CLASSES = """
MATCH (c:GraphRankClass {dataset: $name}) WHERE c.run IS NOT NULL AND c.class IS NOT NULL RETURN elementId(c)
"""
_MOVE_CLASSES = """
UNWIND $classes AS class MATCH (c) WHERE elementId(c) = class
WITH c WHERE c:GraphRankClass AND c.dataset = $old SET c.dataset = $new
"""
_MOVE_RUNS = "MATCH (run:GraphRankRun {dataset: $old}) SET run.dataset = $new"


def names_to_lock(connection: Connection, dataset: StoredDataset) -> list[str]:
    """Return the datasets that share its nodes, and its other name in an unfinished rename."""
    return [*datasets.sharing(connection, dataset), *filter(None, (dataset.renaming_to, dataset.renamed_from))]


def move(writer: Writer, old: StoredDataset, new: StoredDataset) -> None:
    """Rename all but the indexes, which cannot change in the same transaction. `recover_rename` moves them."""
    if new.label != old.label:
        schema.prepare(writer.connection, new.label)
    names: dict[str, Any] = {"name": new.name, "label": new.label, "member_label": new.member_label}
    writer.change(
        _writes(writer.connection, old, new),
        mark=old.update(state=DatasetState.RENAMING, renaming_to=new.name),
        finish=[
            Statement(_MOVE_RUNS, {"old": old.name, "new": new.name}),
            old.update(**names, state=DatasetState.READY, renaming_to=None, renamed_from=old.name),
        ],
    )


def recover_rename(writer: Writer, dataset: StoredDataset) -> StoredDataset:
    """Undo a partial rename, or move the indexes after a complete one. The dataset keeps the name that it has."""
    connection = writer.connection
    if dataset.state == DatasetState.RENAMING and dataset.renaming_to is not None:
        abandoned = rename_target(connection, dataset, dataset.renaming_to)
        for part in _writes(connection, abandoned, dataset):
            writer.in_batches(part)
        schema.update(connection, abandoned.label)
        writer.commit(dataset.update(state=DatasetState.READY, renaming_to=None))
    elif dataset.renamed_from is not None:
        for label in dict.fromkeys([dataset.label, source_of(dataset).renamed(dataset.renamed_from).label]):
            schema.update(connection, label)
        writer.commit(dataset.update(renamed_from=None))
    else:
        return dataset
    return datasets.existing(connection, dataset.name)


def rename_target(connection: Connection, dataset: StoredDataset, name: str) -> StoredDataset:
    """Return the dataset as it would be after its partial rename, unless another has since taken the name."""
    new = source_of(dataset).renamed(name)
    conflicts = datasets.with_label(connection, new.label) if new.label != dataset.label else []
    if datasets.in_any_state(connection, name):
        conflicts.append(name)
    if other := next((each for each in conflicts if each != dataset.name), None):
        raise DatabaseError(
            f'"{dataset.name}" was being renamed to "{name}", and "{other}" has since taken that name or its label. '
            "Rename or drop that dataset first."
        )
    return new


def _writes(connection: Connection, old: StoredDataset, new: StoredDataset) -> list[Batches]:
    """Return the writes for the classes and nodes that have not moved yet."""
    found = [each for [each] in connection.read(_CLASSES, name=old.name)]
    names = {"old": old.name, "new": new.name}
    parts = [Batches("Renaming the classes", _MOVE_CLASSES, len(found), lambda part: {**names, "classes": found[part]})]
    if new.label != old.label:
        before, after = (f"n:{quoted(each.label)}:{quoted(each.member_label)}" for each in (old, new))
        members = nodes.with_label(connection, old.member_label)
        parts.append(nodes.writes("Relabelling nodes", members, f"REMOVE {before} SET {after}"))
    return parts


def label_user(connection: Connection, label: str) -> str | None:
    """Describe what uses a label, or return None if it is free."""
    if others := datasets.with_label(connection, label):
        return f'the dataset "{others[0]}"'
    if label in OWN_LABELS:
        return "graphrank itself"
    if any(nodes.count(connection, each) for each in (label, *member_labels(label))):
        return "other nodes in this database"
    return "an index or constraint in this database" if schema.has_foreign_index(connection, label) else None


def foreign_ids(connection: Connection, label: str, ids: Iterable[Any]) -> list[Any]:
    """Return the given ids that the user's own nodes with a label already have. Ids are unique within the label."""
    shared, first, second = map(quoted, (label, *member_labels(label)))
    rows = connection.read(f"MATCH (n:{shared}) WHERE NOT n:{first} AND NOT n:{second} RETURN n.id")
    taken = {value for [value] in rows if type(value) in (int, float, str)}
    return [each for each in ids if each in taken] if taken else []
