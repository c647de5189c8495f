"""Quick checks that tell whether a long command can start. Nothing here writes."""

from itertools import count
from typing import Any

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.names import LONGEST_NAME, label_for, run_prefix
from graphrank.db.store.results import runs
from graphrank.db.store.sources import source_of


def check_load_and_rank(connection: Connection, name: str, run: str) -> None:
    """Raise an error if no dataset or no run can have these names."""
    label_for(name)
    run_prefix(run)
    datasets.find(connection, name)


def check_rank(connection: Connection, name: str, run: str) -> None:
    """Raise an error if no run can have this name, or if the dataset is missing or incomplete."""
    run_prefix(run)
    datasets.ready(connection, name)


def check_rank_again(connection: Connection, name: str, run: str) -> None:
    """Raise an error if the dataset is missing or incomplete, or if it has no such run."""
    datasets.ready(connection, name)
    runs.existing(connection, name, run)


def name_availability(connection: Connection, name: str) -> dict[str, Any]:
    """Return whether a dataset has `taken` a name, whether that dataset is `replaceable`, and a `free` name like it."""
    labels = {label_for(each.name) for each in datasets.listing(connection)}
    candidates = (name if number == 1 else f"{name[: LONGEST_NAME - 10]} {number}" for number in count(1))
    free = next(each for each in candidates if label_for(each) not in labels)
    old = datasets.in_any_state(connection, name)
    replaceable = old is not None and not source_of(old).messages.replace_refusal
    return {"taken": free != name, "replaceable": replaceable, "free": free}
