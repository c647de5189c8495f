"""Plan the writes that add a graph to a loaded dataset.

Missing nodes and edges are found by comparing the two graphs, so their writes can be planned again after a crash.
Adding to a weight and creating a row are not idempotent. Each batch of those therefore also stores, as
`appended_edges`, how many of the new graph's edges are done.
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

# The precomputed total is exact for decimals. It is used only if the stored weight is still the one that was read.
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
    """The comparison of a new graph with the dataset that it is added to. Creating one reads the whole dataset.

    Attributes:
        ids: The graph's ids as they will be stored. They are integers only if all ids of both graphs are.
        id_suffix: The text after the digits of every integer id, such as ".0", or None if it varies or is unknown.
        new_nodes: Which of its nodes the dataset lacks.
        retyped: The stored ids that turn from integers into text, as that text.
        kept_values: How many of its attribute values are ignored because a different value is stored.
        weighted: Whether the dataset's edges have weights afterwards. A repeated pair can make them weighted.
        counts: The dataset's counts afterwards, by their stored names.
    """

    def __init__(
        self, connection: Connection, dataset: StoredDataset, graph: Graph, rows: EdgeRows | None, id_suffix: str | None
    ) -> None:
        self._dataset, self._graph, self._rows = dataset, graph, rows
        self._done = dataset.appended_edges or 0
        ids = graph.ids if graph.ids.dtype.kind == "i" else typed_ids(graph.ids.tolist())
        members = nodes.with_label(connection, dataset.member_label)
        without_attributes = replace(dataset, attributes=[], display_property=NO_NAMES)
        edges = source_of(without_attributes).read_edges(connection, members)
        self._stored = assemble(
            connection, without_attributes, members, edges, ["id", *graph.attributes], text_ids=ids.dtype == "O"
        )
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
        self._position, known = _search_sorted(old_ids[order], self.ids)
        self._position[known] = order[self._position[known]]
        self.new_nodes = ~known
        size = stored.node_count + int(self.new_nodes.sum())
        self._position[self.new_nodes] = np.arange(stored.node_count, size)
        handles = np.append(self._stored.nodes.handles, np.full(size - stored.node_count, -1))
        self._all = replace(members, handles=handles, identity={"n.id =": np.append(old_ids, self.ids[~known])})

        keys = self._position[graph.sources] * size + self._position[graph.targets]
        self._edge, self._has_edge = _search_sorted(stored.sources.astype(np.int64) * size + stored.targets, keys)
        new_loops = int(np.count_nonzero(~self._has_edge & (graph.sources == graph.targets)))
        self.counts = {
            "nodes": size,
            "edges": stored.edge_count + int(np.count_nonzero(~self._has_edge)) - new_loops,
            "self_loops": stored.loop_count + new_loops,
            "rows": None if rows is None else self._stored.relationships + len(rows) - self._done,
        }
        # An interrupted append has stored this decision. The edges that it wrote would look like repeats now.
        adds_up = (
            dataset.counts_rows
            and dataset.state == DatasetState.READY
            and (graph.weights is not None or self._has_edge.any())
        )
        self.weighted = dataset.weight_property is not None or bool(adds_up)
        unweighted_sources = members.handles[:0]
        if self.weighted and (dataset.weight_property is None or dataset.state != DatasetState.READY):
            without_weight = without_attributes.selecting(Selection(where_edge="r.weight IS NULL"))
            unweighted_sources = source_of(without_weight).read_edges(connection, members).sources
        self._lacks_weights = np.isin(self._stored.nodes.handles, unweighted_sources)
        self._missing_attributes, self.kept_values = self._compare_attributes(np.flatnonzero(known))

    def writes(self) -> list[Batches]:
        """Return the writes that are still to be made, in their order. Weights that grow too large are refused."""
        retyped = self._stored.nodes[self._to_text]
        parts = [
            nodes.column_writes("Turning ids into text", retyped, {"id": self.retyped}),
            *(self._attribute_writes(name, chosen) for name, chosen in self._missing_attributes.items()),
            self._default_weight_writes(),
            self._node_writes(),
            *(self._edge_writes() if self._rows is None else [self._row_writes(self._rows)]),
        ]
        return [part for part in parts if part.count]

    def with_new_values(self) -> Graph:
        """Return the new graph with only those values of its attributes that will be written."""
        written = {}
        for name, lacking in self._missing_attributes.items():
            is_written = self.new_nodes.copy()
            is_written[lacking] = True
            written[name] = np.where(is_written, objects(self._graph.attributes[name].tolist()), objects([None]))
        return replace(self._graph, attributes=written)

    def _compare_attributes(self, known: AnyArray) -> tuple[dict[str, AnyArray], int]:
        """Return for each attribute the stored nodes that lack it, and how many values differ."""
        lacking, differing = {}, 0
        for name, values in self._graph.attributes.items():
            old, new = self._stored.properties[name][self._position[known]], values[known].tolist()
            is_new = [before is None and now is not None for before, now in zip(old, new, strict=True)]
            lacking[name] = known[np.array(is_new, np.bool_)]
            differing += sum(None not in pair and pair[0] != pair[1] for pair in zip(old, new, strict=True))
        return lacking, differing

    def _attribute_writes(self, name: str, chosen: AnyArray) -> Batches:
        targets, values, key = self._all[self._position[chosen]], self._graph.attributes[name][chosen], value_of(name)
        plain = nodes.writes("Adding attributes", targets, f"SET {key} = coalesce({key}, $values[row])")
        return replace(plain, parameters=lambda part: {**targets.parameters(part), "values": values[part].tolist()})

    def _default_weight_writes(self) -> Batches:
        member = quoted(self._dataset.member_label)
        clause = f"""
            CALL (n) {{
                MATCH (n)-[r:{EDGE_TYPE}]->(:{member}) WHERE r.weight IS NULL SET r.weight = 1
            }}
        """
        return nodes.writes("Weighing the stored edges", self._stored.nodes[self._lacks_weights], clause)

    def _node_writes(self) -> Batches:
        values = {"id": self.ids, **self._graph.attributes}
        columns = {name: each[self.new_nodes] for name, each in values.items()}
        batches = node_batches(self._all.lookup, [self._dataset.label, self._dataset.member_label], columns)
        handles = self._all.handles[self._stored.graph.node_count :]
        return _CheckedBatches(**vars(batches), on_result=handles.__setitem__)

    def _edge_writes(self) -> list[Batches]:
        """The sums come first. Otherwise a resumed append would add weight to the edges that it had created."""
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

    def _row_writes(self, rows: EdgeRows) -> Batches:
        left, stored = np.arange(self._done, len(rows)), self._stored.graph
        columns = {name: values[left] for name, values in rows.columns.items()}
        if self.weighted:
            columns["weight"] = _weights(rows)[left]
            Graph.from_positions(  # raises before any write if the summed weights would overflow
                np.arange(len(self._all)),
                np.append(stored.sources, self._position[rows.sources[left]]),
                np.append(stored.targets, self._position[rows.targets[left]]),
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
        sources, targets = self._position[edges.sources[chosen]], self._position[edges.targets[chosen]]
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
    """Return ids as their source spelled them, such as "3.0" for 3. With no `suffix`, follow `others`."""
    spellings = {}
    if suffix is None:
        texts = sorted((each for each in others.tolist() if isinstance(each, str)), key=len, reverse=True)
        spellings = {as_integer(text): text for text in texts}
    return objects(
        [each if isinstance(each, str) else spellings.get(str(each), f"{each}{suffix or ''}") for each in ids.tolist()]
    )


def _match_unicode_form(stored: AnyArray, ids: AnyArray) -> AnyArray:
    """Replace each new id by the stored one that equals it after Unicode normalisation, as reading a file does."""
    known, new = set(stored.tolist()), set(ids.tolist())
    composed = {normalise_id(each): each for each in known - new if not each.isascii()}
    return objects([each if each in known else composed.pop(normalise_id(each), each) for each in ids.tolist()])


def _search_sorted(ordered: AnyArray, wanted: AnyArray) -> tuple[AnyArray, BoolArray]:
    """Return where each wanted value is among sorted ones, and whether it is there at all."""
    places = np.searchsorted(ordered, wanted)
    found = places < len(ordered)
    found[found] = ordered[places[found]] == wanted[found]
    return places, found
