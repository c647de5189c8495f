"""Datasets that have a label or nodes in common, which attached graphs make possible."""

from graphrank._util.spelling import option
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.results import runs
from graphrank.db.store.results.runs import StoredRun
from graphrank.errors import InputError


def conflicting_runs(connection: Connection, dataset: StoredDataset, run_name: str) -> list[tuple[StoredRun, str]]:
    """Return the runs whose properties have the same names on the same nodes, each with its member label."""
    return [
        (run, label)
        for name, label in datasets.sharing(connection, dataset).items()
        if (run := runs.of_dataset(connection, name).get(run_name))
    ]


def check_no_conflict(connection: Connection, dataset: StoredDataset, run_name: str) -> None:
    if conflicts := conflicting_runs(connection, dataset, run_name):
        other, _ = conflicts[0]
        raise InputError(
            f'"{dataset.name}" shares its label or nodes with "{other.dataset}", which has a run "{run_name}", and two '
            f"runs cannot own the same properties. Choose another {option('run')}, or drop that run."
        )


def check_nothing_attached(connection: Connection, dataset: StoredDataset) -> None:
    """Refuse to delete the nodes of a loaded dataset while another dataset uses them."""
    if others := list(datasets.sharing(connection, dataset)):
        raise InputError(f'The dataset "{others[0]}" is attached to the nodes of "{dataset.name}". Drop it first.')
