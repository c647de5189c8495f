"""The individual rows of a table of edges. A Graph merges repeated rows, and so does not keep them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from graphrank._util.arrays import AnyArray, Int32Array
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.interpretation import Interpretation
from graphrank.core.weights import as_weights
from graphrank.errors import InputError

WEIGHT = "weight"
"""The property that holds a stored edge's weight."""


@dataclass(frozen=True, kw_only=True)
class RowOptions:
    """How kept rows are read. `day_first` says whether 03/04/2020 is in April or in March."""

    day_first: bool | None = None

    @classmethod
    def of(cls, keep_rows: bool, day_first: bool | None) -> Self | None:
        """Return how to read the rows, or None where they are not kept."""
        if day_first is not None and not keep_rows:
            raise InputError(f"The order of day and month matters only in kept rows. Add {option('keep_rows', True)}.")
        return cls(day_first=day_first) if keep_rows else None


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeRows:
    """An edge for each row, repeats included. Merged, they are the edges of the Graph that they go with.

    Attributes:
        sources: Each row's source, as a position in that graph's ids.
        targets: Each row's target, likewise.
        weights: Each row's weight, where the graph has weights.
        columns: The other columns. `tolist` gives values that Neo4j can hold, and None for an empty cell.
    """

    sources: Int32Array
    targets: Int32Array
    weights: AnyArray | None
    columns: Mapping[str, AnyArray]

    def __len__(self) -> int:
        return len(self.sources)

    @classmethod
    def of(cls, graph: Graph) -> Self:
        """Return a row for each edge of a graph."""
        return cls(sources=graph.sources, targets=graph.targets, weights=graph.weights, columns={})

    def renumbered(self, old_ids: AnyArray, new_ids: AnyArray) -> Self:
        """Return the rows with positions in `new_ids`. Each old id is matched to the new one with the same text."""
        if old_ids is new_ids:
            return self
        position = {str(node): index for index, node in enumerate(new_ids.tolist())}
        moved = np.array([position[str(node)] for node in old_ids.tolist()], np.int32)
        return replace(self, sources=moved[self.sources], targets=moved[self.targets])


class GraphWithRows(NamedTuple):
    """A graph, the rows that it was merged from if they are kept, and how its source was read."""

    graph: Graph
    rows: EdgeRows | None = None
    interpretation: Interpretation = Interpretation()

    @classmethod
    def from_positions(
        cls,
        ids: AnyArray,
        sources: AnyArray,
        targets: AnyArray,
        weights: AnyArray | None,
        attributes: Mapping[str, AnyArray] | None,
        columns: Mapping[str, AnyArray] | None,
        *,
        count_repeats: bool = False,
    ) -> Self:
        """Build the graph as `Graph.from_positions` does. Keep the rows, unless their `columns` are None."""
        graph = Graph.from_positions(ids, sources, targets, weights, attributes, count_repeats=count_repeats)
        if columns is None:
            return cls(graph)
        if weights is None and graph.weights is not None:
            weights = np.ones(len(sources), np.int64)
        rows = EdgeRows(
            sources=sources.astype(np.int32),
            targets=targets.astype(np.int32),
            weights=None if weights is None else as_weights(weights),
            columns=columns,
        )
        return cls(graph, rows.renumbered(ids, graph.ids))

    def with_graph(self, graph: Graph, old_ids: AnyArray | None = None) -> "GraphWithRows":
        """Return the rows with a graph that has the same edges. `old_ids` are its names for the present nodes."""
        old_ids = self.graph.ids if old_ids is None else old_ids
        return self._replace(graph=graph, rows=None if self.rows is None else self.rows.renumbered(old_ids, graph.ids))

    def reversed(self) -> "GraphWithRows":
        rows = self.rows
        turned = None if rows is None else replace(rows, sources=rows.targets, targets=rows.sources)
        return GraphWithRows(self.graph.reversed(), turned, replace(self.interpretation, reverse=True))

    def interpreted(self, **how: Any) -> "GraphWithRows":
        """Return the same, with more fields of its `interpretation`."""
        return self._replace(interpretation=replace(self.interpretation, **how))
