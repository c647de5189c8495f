"""Describe the datasets, and say which of their runs are outdated."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import Dataset, StoredDataset
from graphrank.db.store.results import runs, staleness
from graphrank.db.store.results.staleness import Check, any_stale
from graphrank.errors import DatabaseError


def list_datasets(connection: Connection) -> list[Dataset]:
    """Return the datasets in the order of their names, and warn of each run that is not known to be current."""
    return with_staleness(connection, datasets.listing(connection), warn=True)


def describe_dataset(connection: Connection, name: str) -> Dataset:
    if found := with_staleness(connection, datasets.listing(connection, name)):
        return found[0]
    raise DatabaseError(f'Another command has just dropped the dataset "{name}".')


def with_staleness(connection: Connection, listed: Sequence[Dataset], *, warn: bool = False) -> list[Dataset]:
    """Return listed datasets with their outdated runs named."""
    usable = datasets.usable(connection) if any(each.runs for each in listed) else {}

    def checked(dataset: Dataset) -> Dataset:
        checks = _checks_of_runs(connection, usable[dataset.name])
        if warn:
            for run, check in checks.items():
                staleness.warn(dataset.name, run, check.stale, check.checked_at)
        outdated = [run for run in dataset.runs if run in checks and checks[run].stale]
        return replace(dataset, stale=any_stale(checks.values()), stale_runs=outdated)

    return [checked(each) if each.runs and each.name in usable else each for each in listed]


def runs_with_staleness(connection: Connection, listed: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return listed runs, and for each complete one whether it is outdated."""
    usable, names = datasets.usable(connection), {run["dataset"] for run in listed}
    checks = {
        (name, run): check.to_dict()
        for name in names & usable.keys()
        for run, check in _checks_of_runs(connection, usable[name]).items()
    }
    return [run | checks.get((run["dataset"], run["name"]), {}) for run in listed]


def _checks_of_runs(connection: Connection, dataset: StoredDataset) -> dict[str, Check]:
    """Check a dataset's runs. An incomplete or damaged run is skipped; a command that opens it reports it."""
    checker, complete = staleness.Checker(connection, dataset), []
    for run in runs.of_dataset(connection, dataset.name).values():
        with suppress(DatabaseError):
            run.check_ready()
            complete.append(run)
    return {run.name: checker.check(run) for run in complete}


def dataset_page(connection: Connection, page: slice) -> tuple[list[Dataset], int]:
    """Return a page of the datasets, and how many there are in all."""
    listed = datasets.listing(connection)
    return with_staleness(connection, listed[page]), len(listed)


def run_page(connection: Connection, dataset: str | None, page: slice) -> tuple[list[dict[str, Any]], int]:
    """Return a page of the runs of one dataset or of every dataset, and how many there are in all."""
    if dataset is not None:
        datasets.ready(connection, dataset)
    listed = runs.listed_runs(connection, dataset)
    return runs_with_staleness(connection, listed[page]), len(listed)


def existing_dataset(connection: Connection, name: str) -> Dataset:
    """Return a dataset, or raise an error that lists those there are."""
    datasets.existing(connection, name)
    return describe_dataset(connection, name)
