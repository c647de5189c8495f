"""Remove what a dataset or a run has stored. Whatever graphrank did not write stays, unless its node is deleted."""

from graphrank import progress
from graphrank.db.store.catalog import schema
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.sharing import check_nothing_attached, conflicting_runs
from graphrank.db.store.graph import additions
from graphrank.db.store.graph.graph_writes import delete_graph
from graphrank.db.store.results import classes, node_ranks, runs
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.writing.writer import Writer, count_missed
from graphrank.errors import DatabaseError

_ATTEMPTS = 5


def clear_dataset(writer: Writer, dataset: StoredDataset) -> None:
    """Remove all of a dataset but its own node, which meanwhile says that it is incomplete."""
    check_nothing_attached(writer.connection, dataset)
    if added := additions.of_dataset(writer.connection, dataset):
        progress.warn(f'What was added to "{dataset.name}" is deleted with it: {added}.')
    writer.commit(dataset.update(state=DatasetState.DROPPING))
    schema.update(writer.connection, dataset.label)
    if not dataset.attached:
        delete_graph(writer, dataset.member_label)
        delete_graph(writer, dataset.spare_label)
    # The runs go last, since they tell their ranks from the user's additions.
    for run in runs.of_dataset(writer.connection, dataset.name).values():
        clear_run(writer, dataset, run, from_nodes=dataset.attached)
        writer.commit(run.delete())


def clear_run(writer: Writer, dataset: StoredDataset, run: StoredRun, *, from_nodes: bool) -> None:
    connection = writer.connection
    if from_nodes:
        _clear_nodes(writer, dataset, run)
    for part in classes.removal(connection, run):
        writer.in_batches(part)


def _clear_nodes(writer: Writer, dataset: StoredDataset, run: StoredRun) -> None:
    """A node that changes between the reading and the removal is missed, and read again."""
    others = conflicting_runs(writer.connection, dataset, run.name)
    for _ in range(_ATTEMPTS):
        parts = node_ranks.removal(writer.connection, dataset, run, others)
        if not any(sum(map(count_missed, writer.in_batches(part))) for part in parts):
            return
    raise DatabaseError(f'Something else kept changing the ranks of "{dataset.name}". Drop it again when that ends.')
