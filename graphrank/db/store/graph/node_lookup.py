"""From the ids of stored nodes to their names, and from what a person types to a node. No edge is read."""

import threading
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from graphrank._util.arrays import INT64_MAX, objects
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

_IDS_A_STATEMENT = 50_000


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
    return evaluated_by_id(connection, dataset, ids, f"[{', '.join(map(value_of, keys))}]")


def evaluated_by_id(
    connection: Connection, dataset: StoredDataset, ids: Iterable[Any], expression: str
) -> dict[str, Any]:
    """Return the value of an expression on `n` for some nodes, by the text of their ids."""
    return {str(node): value for node, value in _with_ids(connection, dataset, ids, expression)}


def find_node(connection: Connection, dataset: StoredDataset, wanted: str | int) -> Any:
    """Return the stored id of the node with an id or a name, as `NodeFinder` finds it.

    All ids and names are read only where the server finds no match, for the sake of suggestions.

    Raises:
        NotFoundError: No node has that id or name, or several have that name.
    """
    dataset, text = with_display(connection, dataset), str(wanted).encode(errors="replace").decode()
    value = value_of(dataset.display_property) if dataset.display_property else "null"
    rows = _with_ids(connection, dataset, [text], value)
    if not rows and dataset.display_property:
        name = f"toLower(trim(toStringOrNull({value})))"
        rows = _where(connection, dataset, f"{name} = toLower(trim($text))", value, text=text)
    rows = sorted((row for row in rows or _all(connection, dataset) if type(row[0]) in (int, str)), key=_id_order)
    ids, values = (objects([row[column] for row in rows]) for column in (0, 1))
    return ids[NodeFinder(ids, name_column(values), dataset.name).position(text)]


def _with_ids(connection: Connection, dataset: StoredDataset, ids: Iterable[Any], value: str) -> list[tuple[Any, Any]]:
    """Return the id and an expression's value for some nodes. Where some ids are text, a graph has all as text."""
    stored = [form for node in ids for form in (_stored_forms(node) if dataset.id_property else [str(node)])]
    parts = (stored[start : start + _IDS_A_STATEMENT] for start in range(0, len(stored), _IDS_A_STATEMENT))
    condition = f"{value_of(dataset.id_property)} IN $ids"
    return [row for part in parts for row in _where(connection, dataset, condition, value, ids=part)]


def _stored_forms(node: Any) -> list[Any]:
    if isinstance(node, str) and len(node) <= 20 and node.removeprefix("-").isdecimal():
        number = int(node)
        if str(number) == node and -INT64_MAX - 1 <= number <= INT64_MAX:
            return [node, number]
    return [node]


def _where(
    connection: Connection, dataset: StoredDataset, condition: str, value: str, **parameters: Any
) -> list[tuple[Any, Any]]:
    labels = ":".join(map(quoted, dict.fromkeys([dataset.label, dataset.member_label])))
    cypher = f"MATCH (n:{labels}) WHERE {condition} RETURN {value_of(dataset.id_property)} AS id, {value} AS value"
    return [(node, found) for node, found in connection.read(cypher, **parameters)]


def _all(connection: Connection, dataset: StoredDataset) -> list[tuple[Any, Any]]:
    wanted = [dataset.id_property, *filter(None, [dataset.display_property])]
    _, columns = nodes.read_columns(connection, dataset, source_of(dataset).nodes(connection), wanted)
    ids = columns[0].tolist()
    return list(zip(ids, columns[1].tolist() if dataset.display_property else [None] * len(ids), strict=True))


def _id_order(row: tuple[Any, Any]) -> tuple[bool, Any]:
    return isinstance(row[0], str), row[0]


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
    chosen = source_of(dataset).nodes(connection)
    if run:
        chosen, [fine_ranks] = nodes.read_columns(connection, dataset, chosen, [run.prefix + "fine_rank"])
        chosen = chosen.at(chosen.handles[fine_ranks.astype(bool)])
    _, (ids, *shown) = nodes.read_columns(
        connection, dataset, chosen, [dataset.id_property, *filter(None, [dataset.display_property])]
    )
    return Directory(dataset.name, ids.tolist(), name_column(shown[0]).tolist() if shown else [None] * len(ids))
