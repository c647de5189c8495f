"""What a reader found in a file, before the options have made a Graph of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from graphrank._util.arrays import AnyArray, BoolArray
from graphrank.formats.assembly.row_weights import named_weight
from graphrank.formats.tables.tabular import Column, Table


@dataclass(frozen=True, kw_only=True)
class ParsedFile:
    """A table of edges, and all else that the file said.

    Attributes:
        kind: the format, in words.
        ends: the columns of the source and the target.
        columns_are_free: whether those were chosen, as in an edge list, and not fixed by the format.
        weight: the column that its name, or the format, gives as the weight.
        weights: those that are in no column, as contests give their wins.
        upright: whether the file says that the targets stand above, so that `reverse` changes nothing.
        nodes: the ids of the nodes that the file lists, with or without edges.
        attributes: columns of properties, in the order of `nodes`.
        undirected: which edges the file calls undirected, or True for all. `undirected_by` quotes how.
        mutual: which edges the file says go both ways.
        declared_nodes, declared_edges: the counts in the file's header.
        exported: whether graphrank wrote the file.
        loose_ids: nothing declares the nodes, so one may be spelled in two ways, as in any table.
        origin: the row that each edge came from, where `table` holds only its ends.
        used: the columns that gave attributes. With `origin`, they are its columns, and those that gave the ends too.
        reading, left_out: for the account, how the columns were read if not as an edge's ends, and what gave no edge.
    """

    kind: str
    table: Table
    ends: tuple[int, int] = (0, 1)
    columns_are_free: bool = False
    weight: int | None = None
    weights: AnyArray | None = None
    upright: bool = False
    nodes: Column | None = None
    attributes: Mapping[str, AnyArray] = field(default_factory=dict)
    undirected: BoolArray | bool = False
    undirected_by: str = ""
    mutual: BoolArray | None = None
    declared_nodes: int | None = None
    declared_edges: int | None = None
    exported: bool = False
    loose_ids: bool = False
    origin: Table | None = None
    used: frozenset[int] = frozenset()
    reading: str | None = None
    left_out: tuple[str, ...] = ()

    @property
    def whole_rows(self) -> tuple[Table, frozenset[int]]:
        """Each edge's row, and the columns of it that are about the nodes."""
        return (self.table, self.used.union(self.ends)) if self.origin is None else (self.origin, self.used)


def edge_list(table: Table, ends: tuple[int, int]) -> ParsedFile:
    """Return a table as an edge for each row."""
    weight = named_weight(table, ends)
    return ParsedFile(kind="an edge list", table=table, ends=ends, columns_are_free=True, weight=weight)
