"""The result of a reader, from which the Graph is built."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from graphrank._util.arrays import AnyArray, BoolArray
from graphrank.formats.assembly.rows import named_weight
from graphrank.formats.tables.tabular import Column, Table


@dataclass(frozen=True, kw_only=True)
class ParsedFile:
    """A table of edges, with the nodes and the metadata of its file.

    Attributes:
        kind: the format's name, for messages.
        ends: the columns of the source and the target.
        ends_are_chosen: whether those columns were chosen, as in an edge list, rather than fixed by the format.
        weight: the column of weights, found by its name or given by the format.
        weights: computed weights that are in no column, such as the wins in contests.
        fixed_direction: whether the file says that the targets stand above, so that `reverse` changes nothing.
        nodes: the ids of the nodes that the file lists, with or without edges.
        attributes: columns of properties, in the order of `nodes`.
        undirected: which edges are undirected, or True for all. `undirected_reason` is the evidence, for messages.
        mutual: which edges the file says go both ways.
        declared_nodes, declared_edges: the counts in the file's header.
        exported: whether graphrank wrote the file.
        undeclared_ids: whether the ids come only from the edges, so that one id may be spelled in several ways.
        origin: the original row of each edge, if `table` holds only the two ends.
        used: the columns that became node attributes. With `origin`, they index it and include the two ends.
        layout_note, left_out: for the report, how the columns were interpreted, and which rows gave no edge.
    """

    kind: str
    table: Table
    ends: tuple[int, int] = (0, 1)
    ends_are_chosen: bool = False
    weight: int | None = None
    weights: AnyArray | None = None
    fixed_direction: bool = False
    nodes: Column | None = None
    attributes: Mapping[str, AnyArray] = field(default_factory=dict)
    undirected: BoolArray | bool = False
    undirected_reason: str = ""
    mutual: BoolArray | None = None
    declared_nodes: int | None = None
    declared_edges: int | None = None
    exported: bool = False
    undeclared_ids: bool = False
    origin: Table | None = None
    used: frozenset[int] = frozenset()
    layout_note: str | None = None
    left_out: tuple[str, ...] = ()

    @property
    def original_rows(self) -> tuple[Table, frozenset[int]]:
        """The table with each edge's original row, and its columns that describe nodes rather than the edge."""
        return (self.table, self.used.union(self.ends)) if self.origin is None else (self.origin, self.used)


def edge_list(table: Table, ends: tuple[int, int]) -> ParsedFile:
    """Return a table as an edge for each row."""
    weight = named_weight(table, ends)
    return ParsedFile(kind="an edge list", table=table, ends=ends, ends_are_chosen=True, weight=weight)
