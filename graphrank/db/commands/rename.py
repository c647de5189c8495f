"""Rename a dataset. The nodes of a loaded graph get the label of the new name."""

import re

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets, labels, schema
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.labels import label_user
from graphrank.db.store.catalog.names import label_for
from graphrank.db.store.catalog.recovery import recover
from graphrank.db.store.graph import nodes
from graphrank.db.store.results import runs
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer, writing
from graphrank.errors import InputError


def rename(connection: Connection, name: str, new_name: str) -> None:
    label_for(new_name)
    old = datasets.in_any_state(connection, name)
    others = [] if old is None else labels.names_to_lock(connection, old)
    with writing(connection, name, "rename", also=[new_name, *others]) as writer:
        done = datasets.in_any_state(connection, new_name)
        # An interrupted rename may have done everything except move the indexes.
        if done is None or done.renamed_from != name or datasets.in_any_state(connection, name):
            _move(writer, datasets.existing(connection, name), new_name)
        recover(writer, datasets.existing(connection, new_name))


def _move(writer: Writer, old: StoredDataset, new_name: str) -> None:
    connection = writer.connection
    if (old.state, old.renaming_to) == (DatasetState.RENAMING, new_name):
        new = labels.rename_target(connection, old, new_name)
    else:
        old = recover(writer, old, (DatasetState.READY, DatasetState.RENAMING))
        if old.name == new_name:
            progress.note(f'"{old.name}" has that name already.')
            return
        new = source_of(old).renamed(new_name)
        _check_is_free(connection, old, new)
    labels.move(writer, old, new)
    if new.label != old.label:
        _warn_of_old_label(connection, old.label, new)


def _check_is_free(connection: Connection, old: StoredDataset, new: StoredDataset) -> None:
    if other := datasets.find(connection, new.name):
        raise InputError(
            f'The dataset "{new.name}" exists, from {other.source}. Choose another name, or drop that dataset first.'
        )
    if new.label == old.label:
        return
    if user := label_user(connection, new.label):
        raise InputError(
            f'"{new.name}" would get the label {new.label}, which is in use by {user}. Choose another name.'
        )
    for name, label in datasets.sharing(connection, old).items():
        if label in (old.label, old.member_label):
            raise InputError(
                f'The dataset "{name}" is attached to the label {label}, which the nodes of "{old.name}" would lose. '
                f'Drop "{name}" first, and attach it to {new.label} afterwards.'
            )


def _warn_of_old_label(connection: Connection, label: str, new: StoredDataset) -> None:
    """Warn of the user's own nodes, indexes and conditions that still use the old label. They are not changed."""
    if left := nodes.count(connection, label):
        progress.warn(f"The label {label} stays on {counted(left, 'node')} that graphrank did not load.")
    if schema.has_foreign_index(connection, label):
        progress.warn(f"Your own indexes and constraints on {label} stay there. Create them again for {new.label}.")
    mention = re.compile(rf"[:|&!]\s*`?{re.escape(label)}(?!\w)")
    for run in runs.of_dataset(connection, new.name).values():
        if any(mention.search(str(run.properties.get(key, ""))) for key in ("where_node", "where_edge")):
            progress.warn(f'A condition of the run "{run.name}" names {label}. Rank it again with {new.label} there.')
