"""The rows of a table of edges, one by one, as a Graph does not keep them."""

from collections.abc import Mapping
from dataclasses import dataclass

from graphrank._util.arrays import AnyArray, Int32Array


@dataclass(frozen=True, kw_only=True)
class RowOptions:
    """How kept rows are read. `day_first` settles whether 03/04/2020 is in April or in March."""

    day_first: bool | None = None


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
