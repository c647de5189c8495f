"""Remove what a dataset or a run has stored. Whatever graphrank did not write stays, unless its node is deleted."""

from graphrank.db.store.catalog import schema
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.sharing import conflicting_runs
from graphrank.db.store.results import classes, node_ranks, runs
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer, count_missed
from graphrank.errors import DatabaseError

_ATTEMPTS = 5


def clear_dataset(writer: Writer, dataset: StoredDataset) -> None:
    """Remove everything of a dataset except its own node, which is left in the state DROPPING."""
    source = source_of(dataset)
    source.check_drop(writer.connection)
    writer.commit(dataset.update(state=DatasetState.DROPPING))
    schema.update(writer.connection, dataset.label)
    stored = runs.of_dataset(writer.connection, dataset.name).values()

    def remove_ranks() -> None:
        for run in stored:
            _remove_ranks(writer, dataset, run)

    source.drop(writer, remove_ranks)
    # The runs go last, since they are needed to tell their ranks from the user's additions.
    for run in stored:
        _remove_classes(writer, run)
        writer.commit(run.delete())


def clear_run(writer: Writer, dataset: StoredDataset, run: StoredRun) -> None:
    _remove_ranks(writer, dataset, run)
    _remove_classes(writer, run)


def _remove_classes(writer: Writer, run: StoredRun) -> None:
    for part in classes.removal(writer.connection, run):
        writer.in_batches(part)


def _remove_ranks(writer: Writer, dataset: StoredDataset, run: StoredRun) -> None:
    """Remove a run's node properties. If a node changes between the read and the removal, try again."""
    others = conflicting_runs(writer.connection, dataset, run.name)
    for _ in range(_ATTEMPTS):
        parts = node_ranks.removal(writer.connection, dataset, run, others)
        if not any(sum(map(count_missed, writer.in_batches(part))) for part in parts):
            return
    raise DatabaseError(f'Something else kept changing the ranks of "{dataset.name}". Drop it again when that ends.')
