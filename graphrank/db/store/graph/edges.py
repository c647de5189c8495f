"""Read the relationships of some nodes in batches, with their weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, Int64Array, objects
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import filter_clause, parenthesize, report_condition_errors
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.graph.values import as_column

_EDGES_PER_BATCH = 100_000


class Edges(NamedTuple):
    """Relationships by the handles of their ends, from lower to upper. The weights are not yet checked."""

    sources: Int64Array
    targets: Int64Array
    weights: AnyArray | None
    more: Sequence[AnyArray] = ()

    def only(self, kept: AnyArray) -> "Edges":
        weights = None if self.weights is None else self.weights[kept]
        return Edges(self.sources[kept], self.targets[kept], weights, [values[kept] for values in self.more])


def read(connection: Connection, dataset: StoredDataset, chosen: Nodes, match: str, more: Sequence[str]) -> Edges:
    """Return the selected edges from each chosen node `n` to each `m`, where `match` joins the two by `r`."""
    handles, lookup = chosen.handles, chosen.lookup
    lists = ["collect(handle)", f"collect({lookup.handle('m', fastest=True)})"]
    weight, condition = weight_of(dataset), dataset.selection.where_edge
    lists += [f"collect(coalesce({each}, false))" for each in filter(None, [weight, *more])]  # collect() skips a null
    batches = Batches(
        "Reading edges",
        f"UNWIND $handles AS handle {match} WHERE {lookup.equals('n', 'handle')} "
        f"{filter_clause('r', condition)} RETURN {', '.join(lists)}",
        len(handles),
        lambda part: {"handles": handles[part].tolist()},
        size=nodes_per_batch(dataset),
    )

    def read_batch(statement: Statement) -> list[AnyArray]:
        near, far, *values = connection.read_transaction(statement.run)[0]
        return [np.array(near, np.int64), np.array(far, np.int64), *(as_column(objects(w)) for w in values)]

    with report_condition_errors("where_edge", condition):
        parts = batches.each(read_batch, threads=nodes.READ_THREADS, seconds=connection.batch_seconds)
    parts = parts or [[handles] * len(lists)]
    near, far, *values = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Edges(near, far, values.pop(0) if weight else None, values)


def weight_of(dataset: StoredDataset, relationship: str = "r") -> str | None:
    """Return the expression for a relationship's weight, or None if there is no weight property."""
    if dataset.selection.count_rows:
        return "1"
    name = dataset.selection.weight_property or dataset.weight_property
    return name and f"coalesce({relationship}.{quoted(name)}, 1)"


def edge_condition(dataset: StoredDataset) -> str | None:
    """Return the condition under which a relationship `r` is an edge of the selection, or None if all are."""
    terms = [dataset.selection.where_edge]
    if not dataset.keeps_zeros and (weight := weight_of(dataset)):
        terms.append(f"{weight} <> 0")
    return " AND ".join(parenthesize(term) for term in terms if term) or None


def nodes_per_batch(dataset: StoredDataset) -> int:
    """Return how many nodes to take at once, in a statement that visits their edges."""
    degree = ((dataset.rows or dataset.edges) + 1) / (dataset.nodes + 1)
    return max(1, int(_EDGES_PER_BATCH / max(degree, 2)))
