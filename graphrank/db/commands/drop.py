"""Remove a run or a dataset. What graphrank did not write stays, unless it is on a node that goes."""

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets, schema
from graphrank.db.store.catalog.datasets import DatasetState, RunState
from graphrank.db.store.catalog.recovery import writing_dataset
from graphrank.db.store.catalog.removal import clear_dataset, clear_run
from graphrank.db.store.results import runs
from graphrank.db.store.sources import source_of


def drop_dataset(connection: Connection, name: str) -> None:
    with writing_dataset(connection, name, "drop", states=None) as (writer, dataset):
        if dataset.state != DatasetState.DROPPING:
            clear_dataset(writer, dataset)
        writer.commit_and_release(dataset.delete())


def drop_run(connection: Connection, name: str, run_name: str) -> None:
    with writing_dataset(connection, name, "drop") as (writer, dataset):
        run = runs.existing(connection, name, run_name)
        writer.commit(run.mark(RunState.DROPPING))
        schema.update(connection, dataset.label)
        clear_run(writer, dataset, run)
        writer.commit_and_release(run.delete())


def describe_drop(connection: Connection, name: str) -> str:
    """Return in words what dropping a dataset would remove."""
    return source_of(datasets.existing(connection, name)).describe_drop(connection)
