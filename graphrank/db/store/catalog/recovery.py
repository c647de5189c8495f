"""How a command begins to write: it takes a dataset's lock, and recovers from any command that was interrupted."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets, labels
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.removal import clear_dataset
from graphrank.db.store.migrations.from_graph import migrate
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer, writing

States = Collection[DatasetState] | None
"""The states in which a command accepts a dataset, or None for all. Any other is refused with its remedy, untouched."""


@contextmanager
def writing_dataset(
    connection: Connection, name: str, command: str, states: States = (DatasetState.READY,)
) -> Iterator[tuple[Writer, StoredDataset]]:
    """Lock a dataset that exists and those that share its nodes, and yield its writer and the recovered dataset.

    Of two commands on datasets that share nodes, at least the later one sees the other's dataset, so they take turns.
    """
    others = labels.names_to_lock(connection, datasets.existing(connection, name))
    with writing(connection, name, command, also=others) as writer:
        yield writer, recover(writer, datasets.existing(connection, name), states, for_drop=command == "drop")


@contextmanager
def writing_name(
    connection: Connection, name: str, command: str, states: States = None
) -> Iterator[tuple[Writer, StoredDataset | None]]:
    """Lock a name for a new dataset, and yield its writer and the recovered dataset that has the name, if any."""
    with writing(connection, name, command) as writer:
        dataset = datasets.find(connection, name)
        yield writer, dataset and recover_or_delete(writer, dataset, states)


def recover(writer: Writer, dataset: StoredDataset, states: States = None, *, for_drop: bool = False) -> StoredDataset:
    """Finish or undo whatever was interrupted, and return the dataset as it is then.

    - After a load or a drop, only the dataset's own node is left, in the state DROPPING.
    - A rename is undone if it was partial, and finished if only its indexes had not moved.
    - After a replacement, the graph that is not in use is deleted, and the user's additions to it are kept.
    - A dataset of an earlier format version is migrated.

    A drop skips the last two steps, because it must work in a full database, and removes both graphs itself.

    A partial append or handover needs the user's source, so the state stays APPENDING or REPLACING. An incomplete run
    also stays as it is, until it is ranked, drilled or dropped again.
    """
    if states is not None and dataset.state not in states:
        raise datasets.incomplete(dataset)
    if dataset.state in (DatasetState.LOADING, DatasetState.DROPPING):
        clear_dataset(writer, dataset)
        return datasets.existing(writer.connection, dataset.name)
    dataset = labels.recover_rename(writer, dataset)
    if for_drop:
        return dataset
    source_of(dataset).delete_leftovers(writer)
    return migrate(writer, dataset)


def recover_or_delete(writer: Writer, dataset: StoredDataset, states: States = None) -> StoredDataset | None:
    """Recover a dataset. If only its own node is left, delete that to free the name, and return None."""
    dataset = recover(writer, dataset, states)
    if dataset.state != DatasetState.DROPPING:
        return dataset
    writer.commit(dataset.delete())
    return None
