"""Find a stored node by what a person types, search nodes by text, and read the names of nodes. No edge is read."""

import threading
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, objects
from graphrank.core.naming import name_column, name_text
from graphrank.core.node_finder import NodeFinder, TextSearch
from graphrank.core.ranking import Summary
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.nodes import value_of
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.sources import source_of
from graphrank.errors import GraphRankError

S = TypeVar("S", bound=Summary)

_CacheKey = tuple[object, ...]

_IDS_PER_STATEMENT = 50_000
_CACHE_SIZE = 4
_LIFETIME_FACTOR = 100
"""An edit to a name cannot be detected, so a cached directory expires after this many times its time to read."""
_MAX_WAIT_SECONDS = 0.2
"""A directory that takes longer to read is refreshed in the background, and the expired one is used meanwhile."""


def with_member_names(connection: Connection, dataset: StoredDataset, summary: S) -> S:
    """Return a summary with the names of the members that it lists."""
    members = {member for row in summary.class_tree.rows_from(summary.class_path) for member in row.members}
    return replace(summary, member_names=names_of(connection, dataset, members))


def names_of(connection: Connection, dataset: StoredDataset, ids: Collection[Any]) -> dict[Any, str]:
    """Return the names of those nodes that have one, by id. They are found by index, or else in one scan."""
    dataset = with_display(connection, dataset)
    if not dataset.display_property:
        return {}
    stored = values_by_id(connection, dataset, ids, [dataset.display_property])
    return {node: name for node in ids if (name := name_text(stored.get(str(node), [None])[0])) is not None}


def values_by_id(
    connection: Connection, dataset: StoredDataset, ids: Iterable[Any], keys: Sequence[str]
) -> dict[str, list[Any]]:
    """Return some properties of some nodes, by the text of their ids."""
    return evaluate_by_id(connection, dataset, ids, f"[{', '.join(map(value_of, keys))}]")


def evaluate_by_id(
    connection: Connection, dataset: StoredDataset, ids: Iterable[Any], expression: str
) -> dict[str, Any]:
    """Return the value of an expression on `n` for some nodes, by the text of their ids."""
    return {str(node): value for node, value in _read_by_ids(connection, dataset, ids, expression)}


def find_node(connection: Connection, dataset: StoredDataset, wanted: str | int) -> Any:
    """Return the stored id of the node with an id or a name, by the rules of `NodeFinder`.

    Raises:
        NotFoundError: No node has that id or name, or several have that name.
    """
    dataset, text = with_display(connection, dataset), _valid_text(wanted)
    if rows := _read_by_ids(connection, dataset, [text], _name_of(dataset)):
        return Directory(dataset.name, rows).id_of(text)
    return find_by_name(connection, dataset, text)


def find_by_name(connection: Connection, dataset: StoredDataset, wanted: str) -> Any:
    """Do the second half of `find_node`, for a caller who has the `display_property` and knows that no id matches.

    All ids and names are read only if the server finds no match. They give the suggestions, and the names that differ
    by more than `toLower`, as "STRASSE" does from "Straße".
    """
    name, text = _name_of(dataset), _valid_text(wanted)
    condition = f"toLower(trim(toStringOrNull({name}))) = toLower(trim($text))"
    rows = _read_where(connection, dataset, condition, name, text=text) if dataset.display_property else []
    return (Directory(dataset.name, rows) if rows else directory(connection, dataset)).id_of(text)


def _name_of(dataset: StoredDataset) -> str:
    return value_of(dataset.display_property) if dataset.display_property else "null"


def _valid_text(wanted: str | int) -> str:
    return str(wanted).encode(errors="replace").decode()


def _read_by_ids(
    connection: Connection, dataset: StoredDataset, ids: Iterable[Any], value: str
) -> list[tuple[Any, Any]]:
    """Return the id and an expression's value for some nodes. The id "7" also finds a stored 7."""
    stored = [form for node in ids for form in (_stored_forms(node) if dataset.id_property else [str(node)])]
    parts = (stored[start : start + _IDS_PER_STATEMENT] for start in range(0, len(stored), _IDS_PER_STATEMENT))
    condition = f"{value_of(dataset.id_property)} IN $ids"
    return [row for part in parts for row in _read_where(connection, dataset, condition, value, ids=part)]


def _stored_forms(node: Any) -> list[Any]:
    if isinstance(node, str) and len(node) <= 20 and node.removeprefix("-").isdecimal():
        number = int(node)
        if str(number) == node and -INT64_MAX - 1 <= number <= INT64_MAX:
            return [node, number]
    return [node]


def _read_where(
    connection: Connection, dataset: StoredDataset, condition: str, value: str, **parameters: Any
) -> list[tuple[Any, Any]]:
    labels = ":".join(map(quoted, dict.fromkeys([dataset.label, dataset.member_label])))
    cypher = f"MATCH (n:{labels}) WHERE {condition} RETURN {value_of(dataset.id_property)} AS id, {value} AS value"
    return [(node, found) for node, found in connection.read(cypher, **parameters)]


class Directory:
    """The ids and names of some nodes, in memory. Each index on them is built when it is first needed."""

    def __init__(self, dataset: str, ids_and_names: Iterable[tuple[Any, Any]]) -> None:
        rows = [row for row in ids_and_names if type(row[0]) in (int, str)]
        rows.sort(key=lambda row: (isinstance(row[0], str), row[0]))
        self._dataset = dataset
        self._ids, self._names = objects([row[0] for row in rows]), name_column(objects([row[1] for row in rows]))

    def id_of(self, text: str) -> Any:
        """Return the id of the node that `NodeFinder` finds."""
        return self._ids[self._finder.position(text)]

    def matching(self, text: str, page: slice) -> tuple[list[Any], int]:
        """Return the ids of a page of the nodes whose id or name holds some text, and how many such nodes there are."""
        ids, search = self._search
        matches = search.matches(text)
        return ids[matches[page]].tolist(), len(matches)

    @cached_property
    def _finder(self) -> NodeFinder:
        return NodeFinder(self._ids, self._names, self._dataset)

    @cached_property
    def _search(self) -> tuple[AnyArray, TextSearch]:
        """Among equally good matches, the shortest name comes first, and then the least id."""
        lengths = [len(name or str(node)) for node, name in zip(self._ids, self._names, strict=True)]
        order = np.argsort(lengths, kind="stable")
        return self._ids[order], TextSearch(self._ids[order], self._names[order].tolist())


class _CacheEntry(NamedTuple):
    directory: Directory
    seconds_to_read: float
    expiry: float


_cache: dict[_CacheKey, _CacheEntry] = {}
_cache_lock = threading.Lock()


def directory(connection: Connection, dataset: StoredDataset, run: StoredRun | None = None) -> Directory:
    """Return the cached directory of a dataset that has its `display_property`, or of the nodes that a run ranked."""
    run = run if run and run.may_lack_nodes else None
    part = run and (run.name, run.properties.get("written_at"))
    key = (connection.uri, connection.database, repr(dataset), nodes.count(connection, dataset.member_label), part)
    entry, read = _cache.get(key), partial(_read_directory, connection, dataset, run)
    if entry and time.monotonic() < entry.expiry:
        return entry.directory
    if not entry or entry.seconds_to_read <= _MAX_WAIT_SECONDS:
        return _refresh(key, read)
    threading.Thread(target=_try_to_refresh, args=(key, read), daemon=True).start()
    return entry.directory


def _refresh(key: _CacheKey, read: Callable[[], Directory]) -> Directory:
    with _cache_lock:  # concurrent requests share one read
        began = time.monotonic()
        if (entry := _cache.get(key)) and began < entry.expiry:
            return entry.directory
        found, seconds = read(), time.monotonic() - began
        _cache.pop(key, None)
        _cache[key] = _CacheEntry(found, seconds, began + _LIFETIME_FACTOR * seconds)
        for oldest in list(_cache)[:-_CACHE_SIZE]:
            del _cache[oldest]
        return found


def _try_to_refresh(key: _CacheKey, read: Callable[[], Directory]) -> None:
    with suppress(GraphRankError):  # the request that started this gets the same error, and reports it
        _refresh(key, read)


def _read_directory(connection: Connection, dataset: StoredDataset, run: StoredRun | None) -> Directory:
    chosen = source_of(dataset).nodes(connection)
    if run:
        chosen, [fine_ranks] = nodes.read_columns(connection, dataset, chosen, [run.prefix + "fine_rank"])
        chosen = chosen.at(chosen.handles[fine_ranks.astype(bool)])
    keys = [dataset.id_property, *filter(None, [dataset.display_property])]
    _, (ids, *names) = nodes.read_columns(connection, dataset, chosen, keys)
    return Directory(dataset.name, zip(ids, names[0] if names else [None] * len(ids), strict=True))
