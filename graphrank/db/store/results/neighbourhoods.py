"""Read nodes with their ranks in a run, and the edges around them.

The rules are those of the named queries `node` and `backward-edges`: repeated relationships are one edge, a reversed
graph's edges point up, and a run with conditions sees only the nodes and edges that meet them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphrank.core.naming import name_text
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import filter_clause, report_condition_errors
from graphrank.db.store.graph.edges import edge_condition, weight_of
from graphrank.db.store.graph.node_lookup import evaluate_by_id
from graphrank.db.store.graph.nodes import KEEP_ORDER, Nodes
from graphrank.db.store.results.runs import StoredRun
from graphrank.db.store.sources import source_of

Row = dict[str, Any]

_COLUMNS = ("rank", "rank_max", "class", "fine_rank", "score", "score_sd", "rank_min")
_START = f"MATCH (n) WHERE elementId(n) = $element WITH n {KEEP_ORDER}"


class EdgeGroup(NamedTuple):
    """The edges between a node and the nodes of one rank, in one direction: "in", "out" or "loop"."""

    direction: str
    rank: int
    edges: int
    weight: int | float
    heaviest: list[Row]


@dataclass(frozen=True)
class RankedGraph:
    """Reads a run's graph. `dataset` must have its `display_property` resolved and the run's selection applied."""

    connection: Connection
    dataset: StoredDataset
    run: StoredRun

    def by_id(self, ids: Sequence[Any]) -> list[tuple[str, Row]]:
        """Return the element id and the values of those nodes that exist, in the order given."""
        found = evaluate_by_id(self.connection, self.dataset, ids, f"[elementId(n), {self._values('n')}]")
        return [(element, _row(values)) for element, values in (found[key] for key in map(str, ids) if key in found)]

    def edge_groups(self, element: str, examples: int) -> list[EdgeGroup]:
        """Return a node's edges, grouped by direction and rank. The server sums them, so a hub's answer is small."""

        def in_direction(direction: str) -> str:
            return f"""
            {_START} {self._edges(direction)}
            WITH n, m, weight, {self._id("m")} AS id ORDER BY weight DESC, id
            WITH CASE WHEN m = n THEN 'loop' ELSE '{direction}' END AS direction, {self._column("m", "rank")} AS rank,
                 count(*) AS edges, sum(weight) AS total, collect([m, id, weight])[..$examples] AS heaviest
            UNWIND heaviest AS each WITH direction, rank, edges, total, each, each[0] AS m
            RETURN direction, rank, edges, total, collect([each[1], {self._name("m")}, each[2]]) AS heaviest"""

        rows = self._read(f"{in_direction('out')} UNION ALL {in_direction('in')}", element=element, examples=examples)
        return [
            EdgeGroup(
                direction, rank, edges, total, [{"id": m, "name": name_text(name), "weight": w} for m, name, w in some]
            )
            for direction, rank, edges, total, some in rows
        ]

    def neighbours(self, element: str, rank: int | None, page: slice) -> tuple[list[Row], int]:
        """Return a page of a node's neighbours, the highest first, and their total number. `rank` filters them."""
        rows = self._read(
            f"""{_START}
            CALL (n) {{ {self._edges("out")} RETURN m, weight AS leaving, null AS entering
                UNION ALL {self._edges("in")} RETURN m, null AS leaving, weight AS entering }}
            WITH * WHERE m <> n AND ($rank IS NULL OR {self._column("m", "rank")} = $rank)
            WITH m, max(leaving) AS leaving, max(entering) AS entering
            ORDER BY {self._column("m", "fine_rank")} DESC, {self._id("m")}
            WITH count(*) AS total, collect([m, leaving, entering])[$start..$stop] AS page
            CALL (page) {{
                UNWIND page AS each WITH each, each[0] AS m
                RETURN collect([{self._values("m")}, each[1], each[2]]) AS found
            }}
            RETURN found, total""",
            element=element,
            rank=rank,
            start=page.start,
            stop=page.stop,
        )
        found, total = rows[0]
        return [{**_row(values), "weight_out": out, "weight_in": into} for values, out, into in found], total

    def induced_subgraph(self, chosen: Nodes) -> tuple[list[Row], list[Row]]:
        """Return those of a few nodes that the run has ranked, and the edges between them."""
        start = f"{chosen.match()} WITH n {KEEP_ORDER} WHERE {self._is_ranked('n')}"
        handles = chosen.parameters(slice(None))
        order = f"ORDER BY {self._column('n', 'fine_rank')} DESC, {self._id('n')}"
        found = self._read(f"{start} RETURN {self._values('n')} {order}", **handles)
        edges = self._read(
            f"{start} {self._edges('out')} AND {chosen.lookup.handle('m')} IN $handles "
            f"RETURN {self._id('n')} AS source, {self._id('m')} AS target, weight ORDER BY source, target",
            **handles,
        )
        return [_row(values) for [values] in found], [dict(edge) for edge in edges]

    def _edges(self, direction: str) -> str:
        """Return the clauses that give each neighbour `m` of `n` with the edge's `weight`. They end in a condition."""
        dataset = self.dataset
        match = source_of(dataset).match_edges(incoming=direction == "in")
        merged = "DISTINCT n, m, 1"
        if self.run.properties["weighted"]:
            weight = weight_of(dataset) or "1"
            merged = f"n, m, sum(CASE WHEN {weight} IS :: INTEGER | FLOAT THEN {weight} END)"
        no_loop = "" if direction == "out" and self.run.settings.count_loops else "m <> n AND"
        return (
            f"{match} {filter_clause('r', edge_condition(dataset))} WITH {merged} AS weight "
            f"WHERE {no_loop} m:{quoted(dataset.member_label)} AND {self._is_ranked('m')}"
        )

    def _is_ranked(self, node: str) -> str:
        return f"{self._column(node, 'fine_rank')} IS NOT NULL AND {self._column(node, 'rank')} IS :: INTEGER NOT NULL"

    def _values(self, node: str) -> str:
        """Return the expression for a node's id, name and columns. Values that the run did not write are null."""
        written = (name if self.run.prefix + name in self.run.node_properties else None for name in _COLUMNS)
        columns = ", ".join(self._column(node, name) if name else "null" for name in written)
        return f"[{self._id(node)}, {self._name(node)}, CASE WHEN {self._is_ranked(node)} THEN [{columns}] END]"

    def _column(self, node: str, name: str) -> str:
        return f"{node}.{quoted(self.run.prefix + name)}"

    def _id(self, node: str) -> str:
        return f"{node}.{quoted(self.dataset.id_property)}" if self.dataset.id_property else f"elementId({node})"

    def _name(self, node: str) -> str:
        return f"{node}.{quoted(self.dataset.display_property)}" if self.dataset.display_property else "null"

    def _read(self, cypher: str, **parameters: Any) -> list[Any]:
        with report_condition_errors("where_edge", self.dataset.selection.where_edge):
            return self.connection.read(cypher, **parameters)


def _row(values: list[Any]) -> Row:
    node, name, columns = values
    return {"id": node, "name": name_text(name), **dict(zip(_COLUMNS, columns or [None] * len(_COLUMNS), strict=True))}
