"""Rank outdated runs again, each with its own settings, conditions and drills."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from graphrank import progress
from graphrank.core.ranking import Ranking, Summary, without_nodes
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.commands.rank import rank_dataset, stored_drills
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.recovery import writing_dataset
from graphrank.db.store.results import runs
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.results.staleness import Checker
from graphrank.errors import ConnectionLostError, GraphRankError
from graphrank.many import Network, Rankings


def refresh(connection: Connection, names: Sequence[str]) -> Rankings:
    """Return the runs that were ranked again, and the error of each that could not be."""
    for name in names:
        datasets.existing(connection, name)
    names = list(dict.fromkeys(names or [each.name for each in datasets.listing(connection)]))
    stored = [run for name in names for run in _in_dependency_order(list(runs.of_dataset(connection, name).values()))]
    networks, results = list[Network](), list[Summary | GraphRankError]()
    for run in stored:
        try:
            if not _is_outdated(connection, run):
                continue
            results.append(without_nodes(rank_again(connection, run.dataset, run.name)))
        except ConnectionLostError:
            raise
        except GraphRankError as error:
            results.append(error)
        title = run.dataset if run.name == DEFAULT_RUN else f"{run.dataset}, run {run.name}"
        networks.append(Network(run.dataset, title, None, run.dataset))
    if results:  # the writes have moved the bookmark, which invalidates the recorded checks of large runs
        for run in stored:
            with suppress(GraphRankError):
                _is_outdated(connection, run)
    return Rankings(networks, results)


def rank_again(connection: Connection, name: str, run_name: str) -> Ranking:
    """Repeat a run on the graph as it is now. The ranking and its drills are stored as one change."""
    with writing_dataset(connection, name, "refresh") as (writer, dataset):
        run = runs.existing(connection, name, run_name)
        drills = stored_drills(connection, run)
        ranking = rank_dataset(writer, dataset, run_name, run.settings, run.selection, drills=drills)
    if gone := [path for path in drills if path not in ranking.class_tree.splits]:
        progress.warn(f'These classes of "{name}" had been drilled, and no longer exist: {", ".join(gone)}.')
    return ranking


def _is_outdated(connection: Connection, run: StoredRun) -> bool:
    checker = Checker(connection, datasets.ready(connection, run.dataset))
    return bool(checker.check(runs.ready(connection, run.dataset, run.name), thorough=True).stale)


def _in_dependency_order(stored: list[StoredRun]) -> list[StoredRun]:
    """Sort runs topologically: one whose conditions use another run's ranks comes after that run."""
    seen: set[str] = set()

    def visit(some: Iterable[StoredRun]) -> Iterator[StoredRun]:
        for run in some:
            if run.name not in seen:
                seen.add(run.name)
                asked = run.selection.referenced_properties()
                yield from visit(other for other in stored if not asked.isdisjoint(other.node_properties))
                yield run

    return list(visit(stored))
