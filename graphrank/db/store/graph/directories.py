"""The ids and names of a dataset's nodes, kept for a while so that a search need not read them again."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from graphrank._util.arrays import objects
from graphrank.core.naming import name_column
from graphrank.core.node_finder import NodeFinder
from graphrank.core.text_search import TextSearch
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.results.runs import StoredRun
from graphrank.errors import GraphRankError

_MOST_KEPT = 4
_MOST_COMPARED = 20_000
_LIFE_OVER_READING = 100
"""A name that is edited in Cypher leaves no trace. So a directory lasts so many times as long as its reading."""
_SECONDS_WAITED = 0.2
"""One that takes longer to read is renewed in the background, and serves until then."""

Key = tuple[object, ...]

_kept: dict[Key, "_Reading"] = {}
_reading = threading.Lock()


class Directory:
    """Nodes in the order for matches that are equally good: the shortest name first, then by id."""

    def __init__(self, dataset: str, ids: list[Any], names: list[str | None]) -> None:
        rows = [(node, name) for node, name in zip(ids, names, strict=True) if type(node) in (int, str)]
        rows.sort(key=lambda row: (len(row[1] or str(row[0])), isinstance(row[0], str), row[0]))
        self._dataset = dataset
        self._ids, self._names = (objects([row[column] for row in rows]) for column in (0, 1))
        self._search = TextSearch(self._ids, self._names.tolist())

    def matching(self, text: str, page: slice) -> tuple[list[Any], int]:
        """Return the ids of a page of the nodes whose id or name holds some text, and how many such there are."""
        matches = self._search.matches(text)
        return self._ids[matches[page]].tolist(), len(matches)

    def id_of(self, text: str) -> Any:
        """Return the id of the node that `NodeFinder` finds. In a large graph it compares only the best matches."""
        chosen = slice(None) if len(self._ids) <= _MOST_COMPARED else self._search.matches(text)[:_MOST_COMPARED]
        ids = self._ids[chosen]
        return ids[NodeFinder(ids, self._names[chosen], self._dataset).position(text)]


class _Reading(NamedTuple):
    directory: Directory
    seconds: float
    expiry: float


def directory(connection: Connection, dataset: StoredDataset, run: StoredRun | None = None) -> Directory:
    """Return the directory of a dataset that has its `display_property`, or of the nodes that a run has ranked."""
    run = run if run and run.may_lack_nodes else None
    part = run and (run.name, run.properties.get("written_at"))
    key = (connection.uri, connection.database, repr(dataset), nodes.count(connection, dataset.member_label), part)
    kept, read = _kept.get(key), partial(_read, connection, dataset, run)
    if kept and time.monotonic() < kept.expiry:
        return kept.directory
    if not kept or kept.seconds <= _SECONDS_WAITED:
        return _renewed(key, read)
    threading.Thread(target=_try_to_renew, args=(key, read), daemon=True).start()
    return kept.directory


def _renewed(key: Key, read: Callable[[], Directory]) -> Directory:
    with _reading:  # requests that come together wait for one reading
        began = time.monotonic()
        if (kept := _kept.get(key)) and began < kept.expiry:
            return kept.directory
        found, seconds = read(), time.monotonic() - began
        _kept.pop(key, None)
        _kept[key] = _Reading(found, seconds, began + _LIFE_OVER_READING * seconds)
        for oldest in list(_kept)[:-_MOST_KEPT]:
            del _kept[oldest]
        return found


def _try_to_renew(key: Key, read: Callable[[], Directory]) -> None:
    with suppress(GraphRankError):  # the request that asked meets the same failure, and reports it
        _renewed(key, read)


def _read(connection: Connection, dataset: StoredDataset, run: StoredRun | None) -> Directory:
    chosen = nodes.with_label(connection, dataset.member_label)
    if run:
        chosen, [fine_ranks] = nodes.read_columns(connection, dataset, chosen, [run.prefix + "fine_rank"])
        chosen = chosen.at(chosen.handles[fine_ranks.astype(bool)])
    _, (ids, *shown) = nodes.read_columns(
        connection, dataset, chosen, [dataset.id_property, *filter(None, [dataset.display_property])]
    )
    return Directory(dataset.name, ids.tolist(), name_column(shown[0]).tolist() if shown else [None] * len(ids))
