"""Add a graph to a loaded one: what has to be written, and the writes.

What is missing is found by comparing the two, so those writes can be planned again after a crash. A sum or a row would
count twice. So each batch of them also stores, as `appended_edges`, how far into the new graph's edges it has come.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, objects
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES
from graphrank.core.rows import EdgeRows
from graphrank.core.weights import as_weights, group_totals
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.names import EDGE_TYPE
from graphrank.db.store.catalog.selection import Selection
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.extraction import assemble
from graphrank.db.store.graph.graph_writes import edge_batches, node_batches
from graphrank.db.store.graph.nodes import value_of
from graphrank.db.store.sources import source_of
from graphrank.errors import DatabaseError
from graphrank.formats.assembly.ends import normalise_id
from graphrank.formats.tables.ids import as_integer, typed_ids

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Record

# The total is exact for decimals. It does not hold where the user has repeated the edge, or just changed its weight.
_ADD_WEIGHT = f"""
MATCH (source)-[r:{EDGE_TYPE}]->(target) WITH row, head(collect(r)) AS r
WITH row, r, coalesce(r.weight, 1) AS weight
SET r.weight = CASE weight WHEN $column0[row] THEN $column1[row] ELSE weight + $column2[row] END
"""
_SAVE_PROGRESS = "MATCH (d:GraphRankDataset {name: $name}) SET d.appended_edges = $done"


@dataclass(frozen=True)
class _CheckedBatches(Batches):
    """Batches whose results go to `on_result` before the commit. An error there rolls the transaction back."""

    on_result: Callable[[slice, Any], None] = field(kw_only=True)

    def statement(self, part: slice) -> Statement:
        on_result = partial(self.on_result, part)

        class Checked(Statement):
            def run(self, transaction: ManagedTransaction) -> list[Record]:
                records = super().run(transaction)
                on_result(records[0][0])
                return records

        return Checked(*super().statement(part))


class Merge:
    """A graph beside the dataset that it is added to, which is read whole.

    Attributes:
        ids: The graph's ids as they will be stored: integers only if all of both are.
        id_suffix: What followed the digits of every integer id in both, or None where that varies or is unknown.
        new_nodes: Which of its nodes the dataset lacks.
        retyped: The stored ids that turn from integers into text, as that text.
        kept_values: How many of its attribute values give way to a different stored one.
        weighted: Whether the dataset's edges have weights afterwards. A repeated pair may give it its first.
        counts: The dataset's counts afterwards, by their stored names.
    """

    def __init__(
        self, connection: Connection, dataset: StoredDataset, graph: Graph, rows: EdgeRows | None, id_suffix: str | None
    ) -> None:
        self._dataset, self._graph, self._rows = dataset, graph, rows
        self._done = dataset.appended_edges or 0
        ids = graph.ids if graph.ids.dtype.kind == "i" else typed_ids(graph.ids.tolist())
        members = nodes.with_label(connection, dataset.member_label)
        bare = replace(dataset, attributes=[], display_property=NO_NAMES)
        edges = source_of(bare).read_edges(connection, members)
        self._stored = assemble(connection, bare, members, edges, ["id", *graph.attributes], text_ids=ids.dtype == "O")
        stored = self._stored.graph
        is_text = stored.ids.dtype == "O"
        self._to_text = np.array([is_text and type(each) is int for each in self._stored.properties["id"]], np.bool_)
        old_suffix = dataset.interpretation.id_suffix
        self.id_suffix = id_suffix if id_suffix == old_suffix else None
        old_ids, self.ids = stored.ids, ids
        if is_text:
            old_ids = _original_spelling(self._stored.properties["id"], old_suffix, ids)
            self.ids = _match_unicode_form(old_ids, _original_spelling(ids, id_suffix, old_ids))
        self.retyped = old_ids[self._to_text]

        # The new nodes follow the stored ones. They get their handles as they are created.
        order = np.argsort(old_ids, kind="stable")
        self._place, known = _search_sorted(old_ids[order], self.ids)
        self._place[known] = order[self._place[known]]
        self.new_nodes = ~known
        size = stored.node_count + int(self.new_nodes.sum())
        self._place[self.new_nodes] = np.arange(stored.node_count, size)
        handles = np.append(self._stored.nodes.handles, np.full(size - stored.node_count, -1))
        self._all = replace(members, handles=handles, identity={"n.id =": np.append(old_ids, self.ids[~known])})

        keys = self._place[graph.sources] * size + self._place[graph.targets]
        self._edge, self._has_edge = _search_sorted(stored.sources.astype(np.int64) * size + stored.targets, keys)
        new_loops = int(np.count_nonzero(~self._has_edge & (graph.sources == graph.targets)))
        self.counts = {
            "nodes": size,
            "edges": stored.edge_count + int(np.count_nonzero(~self._has_edge)) - new_loops,
            "self_loops": stored.loop_count + new_loops,
            "rows": None if rows is None else self._stored.relationships + len(rows) - self._done,
        }
        # An interrupted append has recorded its decision, and the edges that it wrote would pass for repeats.
        adds_up = (
            dataset.counts_rows
            and dataset.state == DatasetState.READY
            and (graph.weights is not None or self._has_edge.any())
        )
        self.weighted = dataset.weight_property is not None or bool(adds_up)
        unweighed = members.handles[:0]
        if self.weighted and (dataset.weight_property is None or dataset.state != DatasetState.READY):
            unweighed = (
                source_of(bare.selecting(Selection(where_edge="r.weight IS NULL")))
                .read_edges(connection, members)
                .sources
            )
        self._lacks_weights = np.isin(self._stored.nodes.handles, unweighed)
        self._lacking, self.kept_values = self._compare_attributes(np.flatnonzero(known))

    def writes(self) -> list[Batches]:
        """Return the writes that are still to be made, in their order. Weights that grow too large are refused."""
        retyped = self._stored.nodes[self._to_text]
        parts = [
            nodes.column_writes("Turning ids into text", retyped, {"id": self.retyped}),
            *(self._filling(name, chosen) for name, chosen in self._lacking.items()),
            self._first_weights(),
            self._node_creation(),
            *(self._edge_writes() if self._rows is None else [self._row_creation(self._rows)]),
        ]
        return [part for part in parts if part.count]

    def with_new_values(self) -> Graph:
        """Return the new graph with only those values of its attributes that will be written."""
        written = {}
        for name, lacking in self._lacking.items():
            is_written = self.new_nodes.copy()
            is_written[lacking] = True
            written[name] = np.where(is_written, objects(self._graph.attributes[name].tolist()), objects([None]))
        return replace(self._graph, attributes=written)

    def _compare_attributes(self, known: AnyArray) -> tuple[dict[str, AnyArray], int]:
        """Return for each attribute the stored nodes that lack it, and how many values differ."""
        lacking, differing = {}, 0
        for name, values in self._graph.attributes.items():
            old, new = self._stored.properties[name][self._place[known]], values[known].tolist()
            is_new = [before is None and now is not None for before, now in zip(old, new, strict=True)]
            lacking[name] = known[np.array(is_new, np.bool_)]
            differing += sum(None not in pair and pair[0] != pair[1] for pair in zip(old, new, strict=True))
        return lacking, differing

    def _filling(self, name: str, chosen: AnyArray) -> Batches:
        targets, values, key = self._all[self._place[chosen]], self._graph.attributes[name][chosen], value_of(name)
        plain = nodes.writes("Adding attributes", targets, f"SET {key} = coalesce({key}, $values[row])")
        return replace(plain, parameters=lambda part: {**targets.parameters(part), "values": values[part].tolist()})

    def _first_weights(self) -> Batches:
        member = quoted(self._dataset.member_label)
        clause = f"""
            CALL (n) {{
                MATCH (n)-[r:{EDGE_TYPE}]->(:{member}) WHERE r.weight IS NULL SET r.weight = 1
            }}
        """
        return nodes.writes("Weighing the stored edges", self._stored.nodes[self._lacks_weights], clause)

    def _node_creation(self) -> Batches:
        values = {"id": self.ids, **self._graph.attributes}
        columns = {name: each[self.new_nodes] for name, each in values.items()}
        batches = node_batches(self._all.lookup, [self._dataset.label, self._dataset.member_label], columns)
        handles = self._all.handles[self._stored.graph.node_count :]
        return _CheckedBatches(**vars(batches), on_result=handles.__setitem__)

    def _edge_writes(self) -> list[Batches]:
        """The sums come first: a later try would take an edge that this one created for one to add to."""
        graph = self._graph
        missing = np.flatnonzero(~self._has_edge)
        weights = {"weight": _weights(graph)[missing]} if self.weighted else {}
        creation = self._edge_batches(graph, missing, weights, np.full(len(missing), len(graph.sources)))
        if not self.weighted:
            return [creation]
        summed = self._done + np.flatnonzero(self._has_edge[self._done :])
        before, added = _weights(self._stored.graph)[self._edge[summed]], _weights(graph)[summed]
        pairs = as_weights(np.column_stack((before, added)).ravel())
        totals = group_totals(pairs, np.arange(0, len(pairs), 2)) if len(pairs) else pairs
        columns = {"before": before, "total": totals, "added": added}
        sums = self._edge_batches(graph, summed, columns, summed + 1, _ADD_WEIGHT)
        return [replace(sums, description="Summing weights"), creation]

    def _row_creation(self, rows: EdgeRows) -> Batches:
        left, stored = np.arange(self._done, len(rows)), self._stored.graph
        columns = {name: values[left] for name, values in rows.columns.items()}
        if self.weighted:
            columns["weight"] = _weights(rows)[left]
            Graph.from_positions(  # refuses now the sums that no ranking could make
                np.arange(len(self._all)),
                np.append(stored.sources, self._place[rows.sources[left]]),
                np.append(stored.targets, self._place[rows.targets[left]]),
                np.append(_weights(stored), columns["weight"]),
            )
        return self._edge_batches(rows, left, columns, left + 1)

    def _edge_batches(
        self,
        edges: Graph | EdgeRows,
        chosen: AnyArray,
        columns: Mapping[str, AnyArray],
        done: AnyArray,
        clause: str | None = None,
    ) -> Batches:
        """Return the writes for some edges. `done` is the value of `appended_edges` once each of them is written."""
        sources, targets = self._place[edges.sources[chosen]], self._place[edges.targets[chosen]]
        order = np.arange(len(chosen))
        batches = edge_batches(self._all, sources, targets, columns, order, clause=clause, afterwards=_SAVE_PROGRESS)

        def parameters(part: slice) -> dict[str, Any]:
            return {**batches.parameters(part), "name": self._dataset.name, "done": int(done[part][-1])}

        def check(part: slice, written: int) -> None:
            if written < len(chosen[part]):
                raise DatabaseError(
                    f'Something else deleted nodes or edges of "{self._dataset.name}" meanwhile. Append it again.'
                )

        return _CheckedBatches(batches.description, batches.cypher, batches.count, parameters, on_result=check)


def _weights(edges: Graph | EdgeRows) -> AnyArray:
    return np.ones(len(edges.sources), np.int64) if edges.weights is None else edges.weights


def _original_spelling(ids: AnyArray, suffix: str | None, others: AnyArray) -> AnyArray:
    """Return ids as the text that their source had: 3 as "3.0". If that is unknown, 3 is written as among `others`."""
    spellings = {}
    if suffix is None:
        texts = sorted((each for each in others.tolist() if isinstance(each, str)), key=len, reverse=True)
        spellings = {as_integer(text): text for text in texts}
    return objects(
        [each if isinstance(each, str) else spellings.get(str(each), f"{each}{suffix or ''}") for each in ids.tolist()]
    )


def _match_unicode_form(stored: AnyArray, ids: AnyArray) -> AnyArray:
    """Give a new id the stored one's encoding of é or of a space, since both name one node in a file."""
    known, new = set(stored.tolist()), set(ids.tolist())
    composed = {normalise_id(each): each for each in known - new if not each.isascii()}
    return objects([each if each in known else composed.pop(normalise_id(each), each) for each in ids.tolist()])


def _search_sorted(ordered: AnyArray, wanted: AnyArray) -> tuple[AnyArray, BoolArray]:
    """Return where each wanted value is among sorted ones, and whether it is there at all."""
    places = np.searchsorted(ordered, wanted)
    found = places < len(ordered)
    found[found] = ordered[places[found]] == wanted[found]
    return places, found
