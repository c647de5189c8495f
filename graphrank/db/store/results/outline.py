"""A run's classes and flows for a process that is asked again and again. They are read anew once the run is written."""

from dataclasses import dataclass, field
from functools import lru_cache

from graphrank._util.arrays import Int64Array
from graphrank.core.tree import ClassTree, child_path
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.results import classes
from graphrank.db.store.results.runs import StoredRun


@dataclass(frozen=True)
class _Revision:
    connection: Connection
    key: tuple[str, ...]
    run: StoredRun = field(compare=False)

    @classmethod
    def of(cls, connection: Connection, run: StoredRun) -> "_Revision":
        return cls(connection, (run.dataset, run.name, str(run.properties.get("written_at"))), run)


def tree(connection: Connection, run: StoredRun) -> ClassTree:
    return _tree(_Revision.of(connection, run))


def flows(connection: Connection, run: StoredRun, parent: str) -> Int64Array:
    """Return what `classes.flows_among` does for the subclasses of one class."""
    return _flows(_Revision.of(connection, run), parent)


@lru_cache(maxsize=16)
def _tree(revision: _Revision) -> ClassTree:
    return classes.read_tree(revision.connection, revision.run)


@lru_cache(maxsize=64)
def _flows(revision: _Revision, parent: str) -> Int64Array:
    paths = [child_path(parent, index + 1) for index in range(len(_tree(revision).splits[parent].sizes))]
    return classes.flows_among(revision.connection, revision.run, paths)
