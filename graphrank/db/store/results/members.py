"""The members of a class, a page at a time. The work for a page does not grow with the class."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal, NamedTuple

from graphrank.core.naming import name_text
from graphrank.core.tree import ROOT, ClassRow, ClassTree
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import filter_clause
from graphrank.db.store.graph.node_lookup import values_by_id
from graphrank.db.store.graph.nodes import value_of
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.sources import source_of

MAX_SORTED = 3_000
"""A larger class is not sorted. The members that its class node names come first, and the rest in index order."""

_COLUMNS = ("class", "rank", "rank_max", "rank_min", "score")


class MemberPage(NamedTuple):
    """A page of members. If `is_sorted` is false, `order` holds only for the first few members of a large class."""

    members: list[dict[str, Any]]
    total: int
    order: Literal["score", "incoming"]
    is_sorted: bool


class _ClassSlice(NamedTuple):
    """The part of a class that falls on a page."""

    row: ClassRow
    start: int
    stop: int


@dataclass(frozen=True)
class Members:
    """Reads the nodes of a run. `dataset` must have its `display_property` resolved and the run's selection applied."""

    connection: Connection
    dataset: StoredDataset
    run: StoredRun

    def page(self, tree: ClassTree, path: str, start: int, stop: int) -> MemberPage:
        """Return members by descending score, or without scores by descending rank and then in-degree."""
        scored = self.run.settings.score
        rows = [row for row in reversed(tree.rows) if row.depth == 1] if path == ROOT else [tree.row(path)]
        total = sum(row.size for row in rows)
        if scored and path == ROOT:
            found = self._read(f"{self._column('score')} IS NOT NULL", self._order_clause(), start, stop)
            return MemberPage(found, total, "score", is_sorted=True)
        found, is_sorted = [], True
        for is_large, group in groupby(_class_slices(rows, start, stop), lambda each: each.row.size > MAX_SORTED):
            parts = list(group)
            if is_large:
                found += [member for part in parts for member in self._read_unsorted(part)]
            else:
                found += self._read_sorted(parts)
            is_sorted &= not is_large
        return MemberPage(found, total, "score" if scored else "incoming", is_sorted)

    def _read_sorted(self, parts: list[_ClassSlice]) -> list[dict[str, Any]]:
        """Read and sort the members of one class, or of several top-level classes."""
        first, count = parts[0], sum(each.stop - each.start for each in parts)
        condition, parameters = self._in_classes([each.row for each in parts])
        return self._read(condition, self._order_clause(), first.start, first.start + count, **parameters)

    def _read_unsorted(self, part: _ClassSlice) -> list[dict[str, Any]]:
        row, start, stop = part
        named = row.members[start:stop]
        stored = values_by_id(self.connection, self.dataset, named, self._keys())
        first = [self._member(node, stored[str(node)]) for node in named if str(node) in stored]
        condition, parameters = self._in_classes([row])
        condition += f" AND NOT toStringOrNull({value_of(self.dataset.id_property)}) IN $named"
        start, stop = (max(each - len(row.members), 0) for each in (start, stop))
        unsorted = "WITH n, null AS incoming"
        return first + self._read(condition, unsorted, start, stop, named=list(map(str, row.members)), **parameters)

    def _in_classes(self, rows: list[ClassRow]) -> tuple[str, dict[str, Any]]:
        if rows[0].depth == 1:
            return f"{self._column('rank')} IN $ranks", {"ranks": [int(row.path) for row in rows]}
        # "/" follows "." in Unicode and precedes the digits, so this range is 9.3 and 9.3.*, but not 9.30.
        return f"$path <= {self._column('class')} < $end", {"path": rows[0].path, "end": rows[0].path + "/"}

    def _order_clause(self) -> str:
        node = value_of(self.dataset.id_property)
        if self.run.settings.score:
            return f"WITH n, null AS incoming ORDER BY {self._column('score')} DESC, {node}"
        order = f"{self._column('rank')} DESC, incoming DESC, {self._column('fine_rank')}, {node}"
        return f"WITH n, {self._in_degree()} AS incoming ORDER BY {order}"

    def _in_degree(self) -> str:
        """Return the expression for how many other nodes of the run have an edge to `n`."""
        dataset, source, types = self.dataset, source_of(self.dataset), self.dataset.type_pattern
        if source.merges_rows and not dataset.selection:
            # Here a relationship is an edge, and Neo4j knows a node's degree.
            degree = f"COUNT {{ (n)<-[:{types}]-() }}"
            return degree + f" - COUNT {{ (n)-[:{types}]->(n) }}" if dataset.self_loops else degree
        match = source.match_edges(incoming=True)
        is_ranked = f"m:{quoted(dataset.member_label)} AND m.{quoted(self.run.prefix + 'fine_rank')} IS NOT NULL"
        counted = filter_clause("r", dataset.selection.where_edge)
        return f"COUNT {{ {match} WHERE m <> n AND {is_ranked} {counted} RETURN DISTINCT m }}"

    def _read(self, condition: str, order: str, start: int, stop: int, **parameters: Any) -> list[dict[str, Any]]:
        labels = ":".join(map(quoted, dict.fromkeys([self.dataset.label, self.dataset.member_label])))
        cypher = (
            f"MATCH (n:{labels}) WHERE {condition} AND {self._column('fine_rank')} IS NOT NULL "
            f"{order} SKIP $skip LIMIT $limit "
            f"RETURN {value_of(self.dataset.id_property)}, [{', '.join(map(value_of, self._keys()))}], incoming"
        )
        rows = self.connection.read(cypher, skip=start, limit=stop - start, **parameters)
        return [self._member(*row) for row in rows]

    def _keys(self) -> list[str]:
        return [*(self.run.prefix + name for name in _COLUMNS), *filter(None, [self.dataset.display_property])]

    def _member(self, node: Any, values: list[Any], incoming: int | None = None) -> dict[str, Any]:
        own = dict(zip(_COLUMNS, values, strict=False))
        name = name_text(values[-1]) if self.dataset.display_property else None
        # A property that the run has not written belongs to the user.
        own |= {key: None for key in own if self.run.prefix + key not in self.run.node_properties}
        return {"id": node, "name": name, **own, "incoming": incoming}

    def _column(self, column: str) -> str:
        return value_of(self.run.prefix + column)


def _class_slices(rows: list[ClassRow], start: int, stop: int) -> Iterator[_ClassSlice]:
    for row in rows:
        if start < row.size and stop > 0:
            yield _ClassSlice(row, max(start, 0), min(stop, row.size))
        start, stop = start - row.size, stop - row.size
