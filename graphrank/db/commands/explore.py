"""Browse a stored run one class at a time, without reading its whole graph. Nothing here writes."""

from dataclasses import replace
from typing import NamedTuple

from graphrank._util.arrays import Int64Array
from graphrank.core.ranking import Summary
from graphrank.core.tree import MEMBERS_SHOWN, ROOT, parent_path
from graphrank.db.commands import show
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.node_lookup import names_of
from graphrank.db.store.results import classes, runs
from graphrank.db.store.results.members import MemberPage, Members
from graphrank.db.store.results.staleness import Check, Checker
from graphrank.db.store.results.stored_ranks import read_consistently

_MAX_NAMES = 40 * MEMBERS_SHOWN


class OpenedClass(NamedTuple):
    """A class, or the whole graph, and the flows that a picture of it needs.

    Attributes:
        summary: The run, limited to the class. It has the names of the first members of the level that is shown.
        shown: The class whose subclasses are shown: this one, or its parent if it has none.
        flows: By parent class, the flows among the subclasses shown and among the class's siblings, as
            `classes.cached_flows` gives them.
    """

    summary: Summary
    shown: str
    flows: dict[str, Int64Array]


def summary(connection: Connection, name: str, run_name: str, path: str) -> Summary:
    return show.summary_without_warning(connection, name, run_name, path, classes.cached_tree)


def open_class(connection: Connection, name: str, run_name: str, path: str) -> OpenedClass:
    def read(dataset: StoredDataset) -> OpenedClass:
        run = runs.ready(connection, name, run_name)
        tree = classes.cached_tree(connection, run)
        stored = show.limited_to_class(run.summary(dataset, tree), path)
        shown = path if path == ROOT or tree.row(path).subclasses > 1 else parent_path(path)
        flows = {parent: classes.cached_flows(connection, run, parent) for parent in {shown, parent_path(path)}}
        names = names_of(connection, dataset, tree.splits[shown].members[:_MAX_NAMES])
        return OpenedClass(Checker(connection, dataset).checked(replace(stored, member_names=names), run), shown, flows)

    return read_consistently(connection, name, read, run_name)


def check(connection: Connection, name: str, run_name: str) -> Check:
    """Return whether a run is outdated."""
    return Checker(connection, datasets.ready(connection, name)).check(runs.ready(connection, name, run_name))


def member_page(connection: Connection, name: str, run_name: str, path: str, start: int, stop: int) -> MemberPage:
    def read(dataset: StoredDataset) -> MemberPage:
        run = runs.ready(connection, name, run_name)
        members = Members(connection, with_display(connection, dataset).selecting(run.selection), run)
        return members.page(classes.cached_tree(connection, run), path, start, stop)

    return read_consistently(connection, name, read, run_name)
