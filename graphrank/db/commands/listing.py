"""Describe the datasets, and say which of their runs are outdated."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from graphrank.db.store import datasets, runs, staleness
from graphrank.db.store.connection import Connection
from graphrank.db.store.datasets import READY, Dataset, StoredDataset
from graphrank.db.store.runs import EditedError
from graphrank.db.store.staleness import Census
from graphrank.errors import DatabaseError


def every_dataset(connection: Connection) -> list[Dataset]:
    """Return the datasets in the order of their names, and warn of each outdated run."""
    listed = with_staleness(connection, datasets.listing(connection))
    for dataset in listed:
        for run in dataset.stale_runs:
            staleness.warn(dataset.name, run)
    return listed


def one_dataset(connection: Connection, name: str) -> Dataset:
    for dataset in with_staleness(connection, datasets.listing(connection, name)):
        return dataset
    raise DatabaseError(f'Another command has just dropped the dataset "{name}".')


def with_staleness(connection: Connection, listed: Sequence[Dataset]) -> list[Dataset]:
    """Return listed datasets with their outdated runs named."""
    usable = datasets.usable(connection) if any(each.runs for each in listed) else {}

    def judged(dataset: Dataset) -> Dataset:
        names = set(_stale_runs(connection, usable[dataset.name]))
        return replace(dataset, stale=bool(names), stale_runs=[run for run in dataset.runs if run in names])

    return [judged(each) if each.runs and each.name in usable else each for each in listed]


def _stale_runs(connection: Connection, dataset: StoredDataset) -> Iterator[str]:
    """A run that is incomplete or damaged is left for the commands that open it to refuse."""
    census = Census(connection, dataset)
    for run in runs.of_dataset(connection, dataset.name).values():
        if run.state == READY:
            with suppress(EditedError):
                run.check_ready()
                if census.outdates(run):
                    yield run.name
