"""A directed graph on flat arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from graphrank._util.arrays import AnyArray, Int32Array
from graphrank._util.checks import check_node_count
from graphrank._util.machine import core_count
from graphrank._util.threads import in_threads
from graphrank.core.naming import NO_NAMES, default_display, name_column, resolve_display
from graphrank.core.weights import as_weights, first_invalid, group_totals
from graphrank.errors import InputError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import scipy.sparse

_Edges = tuple[Int32Array, Int32Array, AnyArray | None]
_TWO_THREADS_FROM = 1 << 20  # edges
_CHUNK = 1 << 16  # edges at a time, so that the temporary arrays stay in the cache


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A directed graph. An edge u→v says that v stands above u.

    Nodes are in the order of their ids, and edges are distinct and in the order of (source, target), so no result
    depends on the order of a file's rows. `from_positions` establishes this; the constructor trusts it.

    Attributes:
        ids: Each node's id: int64, or objects (strings, or whatever a networkx graph had).
        sources: Each edge's source, as a position in `ids`. Self-loops are among the edges.
        targets: Each edge's target, likewise.
        weights: Each edge's weight, int64 or float64; None where the graph has none.
        attributes: Columns of node properties. A missing value is None, or NaN among floats.
        display: The attribute that `names` come from, as `named_by` sets it: "" for none, and None for the default.
    """

    ids: AnyArray
    sources: Int32Array
    targets: Int32Array
    weights: AnyArray | None = None
    attributes: Mapping[str, AnyArray] = field(default_factory=dict)
    display: str | None = field(default=None, kw_only=True)

    @classmethod
    def from_positions(
        cls,
        ids: AnyArray,
        sources: AnyArray,
        targets: AnyArray,
        weights: AnyArray | None = None,
        attributes: Mapping[str, AnyArray] | None = None,
        *,
        count_repeats: bool = False,
    ) -> Graph:
        """Build a graph from edges in any order.

        Args:
            ids: The distinct ids of the nodes.
            sources: Each edge's source, as a position in `ids`.
            targets: Each edge's target, likewise.
            weights: Each edge's weight.
            attributes: Columns of node properties, in the order of `ids`.
            count_repeats: Without `weights`, weigh each edge by how often it is listed, if any is repeated.

        Returns:
            The graph. Repeated edges are one edge, with their weights summed.

        Raises:
            InputError: An end is no position in `ids`, or a weight is negative or not finite.
        """
        ids, sources, targets = np.asarray(ids), np.asarray(sources), np.asarray(targets)
        ids = ids.astype(object) if ids.dtype.kind == "U" else ids
        check_node_count("The graph", len(ids))
        _check_ends(len(ids), sources, targets, weights)
        if weights is not None:
            weights = as_weights(np.asarray(weights))
            if invalid := first_invalid(weights):
                edge, fault = invalid
                raise InputError(
                    f"The weight {weights[edge]} of the edge {ids[sources[edge]]} → {ids[targets[edge]]} {fault}. "
                    "Weights must be finite, and 0 or more."
                )
        columns = dict(attributes or {})
        if (order := _id_order(ids)) is not None:
            position = np.empty(len(ids), np.int32)
            position[order] = np.arange(len(ids), dtype=np.int32)
            ids, sources, targets = ids[order], position[sources], position[targets]
            columns = {name: values[order] for name, values in columns.items()}
        return cls(ids, *_distinct_edges(sources, targets, weights, count_repeats=count_repeats), columns)

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.ids)

    @property
    def edge_count(self) -> int:
        """The number of edges that are not self-loops."""
        return len(self.sources) - self.loop_count

    @cached_property
    def loop_count(self) -> int:
        """The number of self-loops."""
        return int(np.count_nonzero(self.sources == self.targets))

    @cached_property
    def name_attribute(self) -> str | None:
        """The attribute that names the nodes, or None.

        By default it is one called name, label or title, or else the only text attribute that differs for every node.
        """
        display = default_display(self.ids, self.attributes) if self.display is None else self.display
        return display if display != NO_NAMES and display in self.attributes else None

    @cached_property
    def names(self) -> AnyArray | None:
        """Each node's name as text, in the order of `ids`, or None for a node without one. None where none has one."""
        if self.name_attribute is None:
            return None
        names = name_column(self.attributes[self.name_attribute])
        return names if any(names) else None

    def named_by(self, attribute: str) -> Graph:
        """Return the graph with its `names` taken from another attribute.

        Args:
            attribute: Its name, in any letter case. "id" leaves the nodes without names.

        Raises:
            NotFoundError: There is no such attribute.
        """
        return replace(self, display=resolve_display(attribute, self.attributes))

    def reversed(self) -> Graph:
        """Return the graph with every edge turned around."""
        sources, targets, weights = _distinct_edges(self.targets, self.sources, self.weights)
        return replace(self, sources=sources, targets=targets, weights=weights)

    def unweighted(self) -> Graph:
        """Return the graph without its weights."""
        return self if self.weights is None else replace(self, weights=None)

    def subgraph(self, keep: AnyArray) -> Graph:
        """Return some of the nodes, and the edges among them. They keep their names.

        Args:
            keep: A boolean for each node.
        """
        position = np.cumsum(keep, dtype=np.int32) - np.int32(1)
        inside = keep[self.sources] & keep[self.targets]
        return Graph(
            self.ids[keep],
            position[self.sources[inside]],
            position[self.targets[inside]],
            None if self.weights is None else self.weights[inside],
            {name: values[keep] for name, values in self.attributes.items()},
            display=self.name_attribute or NO_NAMES,
        )

    def to_scipy(self) -> scipy.sparse.csr_array[Any]:
        """Return the adjacency matrix. Row and column i are the node `ids[i]`; cells are the weights, or 1."""
        import scipy.sparse

        cells = np.ones(len(self.sources), np.int64) if self.weights is None else self.weights
        return scipy.sparse.csr_array((cells, (self.sources, self.targets)), shape=(self.node_count, self.node_count))

    def to_networkx(self) -> nx.DiGraph[Any]:
        """Return a networkx graph, with the node attributes and, where there are weights, `weight` on the edges."""
        import networkx as nx

        graph: nx.DiGraph[Any] = nx.DiGraph()
        ids = self.ids.tolist()
        graph.add_nodes_from(ids)
        for name, values in self.attributes.items():
            for node, value in zip(ids, values.tolist(), strict=True):
                if value is not None and value == value:  # NaN differs from itself
                    graph.nodes[node][name] = value
        ends = self.ids[self.sources].tolist(), self.ids[self.targets].tolist()
        if self.weights is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, self.weights.tolist(), strict=True))
        return graph

    def to_pandas(self) -> pd.DataFrame:
        """Return one row per edge: `source`, `target` and, where there are weights, `weight`."""
        import pandas as pd

        columns = {"source": self.ids[self.sources], "target": self.ids[self.targets]}
        return pd.DataFrame(columns if self.weights is None else {**columns, "weight": self.weights})

    def __repr__(self) -> str:
        kind = "" if self.weights is None else "weighted "
        return f"<Graph: {self.node_count:,} nodes, {self.edge_count:,} {kind}edges, {self.loop_count:,} self-loops>"


def _check_ends(node_count: int, sources: AnyArray, targets: AnyArray, weights: AnyArray | None) -> None:
    """Raise an error for an edge that would send a kernel out of bounds, since kernels check no index."""
    if len({len(each) for each in (sources, targets, weights) if each is not None}) > 1:
        raise InputError("sources, targets and weights must each have one entry for every edge.")
    for ends in (sources, targets):
        if len(ends) and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= node_count):
            raise InputError(f"The ends of an edge are positions in ids: integers from 0 to {node_count - 1:,}.")


def _id_order(ids: AnyArray) -> AnyArray | None:
    """Return the order that sorts the ids, or None where they are sorted already or cannot be compared."""
    try:
        return None if np.all(ids[:-1] < ids[1:]) else np.argsort(ids, kind="stable")
    except TypeError:
        return None


def _sorted_edges(sources: Int32Array, targets: Int32Array, weights: AnyArray | None) -> _Edges:
    """Sort edges by (source, target). Sorting keys with the position in their low bits is faster than argsort."""
    node_bits = int(max(sources.max(), targets.max())).bit_length()
    keys = np.left_shift(sources, node_bits, dtype=np.int64)
    keys |= targets
    if not np.any(keys[:-1] > keys[1:]):
        return sources, targets, weights
    position_bits = 0 if weights is None else len(keys).bit_length()
    if weights is not None and 2 * node_bits + position_bits > 63:
        order = np.argsort(keys)
        return *_ends(keys[order], node_bits), weights[order]
    if weights is not None:
        keys <<= position_bits
        keys |= np.arange(len(keys), dtype=np.min_scalar_type(-len(keys)))
    sources, targets = np.empty_like(sources), np.empty_like(targets)
    moved = None if weights is None else np.empty_like(weights)

    def sort(span: range) -> None:
        keys[span.start : span.stop].sort()
        for start in span[::_CHUNK]:
            chunk = slice(start, min(start + _CHUNK, span.stop))
            sources[chunk], targets[chunk] = _ends(keys[chunk] >> position_bits, node_bits)
            if weights is not None and moved is not None:
                moved[chunk] = weights.take(keys[chunk] & (1 << position_bits) - 1)

    if len(keys) < _TWO_THREADS_FROM or core_count() == 1:
        sort(range(len(keys)))
    else:
        keys.partition(middle := len(keys) // 2)  # the smaller half first, so that each can be sorted alone
        in_threads(sort, [range(middle), range(middle, len(keys))], 2)
    return sources, targets, moved


def _ends(keys: AnyArray, node_bits: int) -> tuple[Int32Array, Int32Array]:
    """Return the sources and the targets, from numbers whose last `node_bits` are the target."""
    sources = np.right_shift(keys, node_bits, out=np.empty(len(keys), np.int32), casting="unsafe")
    return sources, np.bitwise_and(keys, (1 << node_bits) - 1, out=np.empty_like(sources), casting="unsafe")


def _distinct_edges(
    sources: AnyArray, targets: AnyArray, weights: AnyArray | None, *, count_repeats: bool = False
) -> _Edges:
    """Sort edges by (source, target) and merge the repeats."""
    sources, targets = np.ascontiguousarray(sources, np.int32), np.ascontiguousarray(targets, np.int32)
    if len(sources) > 1:
        sources, targets, weights = _sorted_edges(sources, targets, weights)
    first = np.ones(len(sources), np.bool_)
    np.not_equal(targets[1:], targets[:-1], out=first[1:])
    first[1:] |= sources[1:] != sources[:-1]
    if first.all():
        return sources, targets, weights
    if weights is not None:
        weights = _merged_weights(weights, first)
    elif count_repeats:
        weights = np.diff(np.flatnonzero(first), append=len(first)).astype(np.int64, copy=False)
    return sources[first], targets[first], weights


def _merged_weights(weights: AnyArray, first: AnyArray) -> AnyArray:
    """Sum each run of weights that starts where `first` is true. Exact sums are slow, so only repeats get them."""
    repeated = ~(first & np.append(first[1:], True))
    merged = weights[first]
    merged[repeated[first]] = group_totals(weights[repeated], np.flatnonzero(first[repeated]))
    return as_weights(merged)
