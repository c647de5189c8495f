"""Read a dataset, or some of its nodes, from Neo4j into a Graph."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graphrank._util.arrays import AnyArray, Int64Array, objects
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES, name_column
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import report_condition_errors
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.edges import Edges
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.graph.values import as_column
from graphrank.db.store.sources import source_of
from graphrank.errors import InputError


@dataclass(frozen=True)
class Extract:
    """A graph with its stored nodes and any further properties that were requested, both in the order of its ids.

    `relationships` counts parallel relationships separately. If they were read with `more` values, `unmerged` has each
    of them, with its ends as positions in the graph's ids.
    """

    graph: Graph
    nodes: Nodes
    properties: dict[str, AnyArray]
    relationships: int
    unmerged: Edges | None = None


def extract(
    connection: Connection, dataset: StoredDataset, properties: Sequence[str] = (), chosen: Nodes | None = None
) -> Extract:
    """Return some nodes of a dataset, or all, with the edges among them, narrowed to the dataset's selection."""
    chosen = selected_nodes(connection, dataset, chosen)
    edges = source_of(dataset).read_edges(connection, chosen)
    return assemble(connection, with_display(connection, dataset), chosen, edges, properties)


def selected_nodes(connection: Connection, dataset: StoredDataset, among: Nodes | None = None) -> Nodes:
    """Return the nodes that the dataset's selection keeps, out of `among` or out of all."""
    among = source_of(dataset).nodes(connection) if among is None else among
    with report_condition_errors("where_node", dataset.selection.where_node):
        return nodes.selected(connection, dataset, among)


def assemble(
    connection: Connection,
    dataset: StoredDataset,
    chosen: Nodes,
    edges: Edges,
    properties: Sequence[str],
    *,
    text_ids: bool = False,
) -> Extract:
    """Read the chosen nodes that belong to the dataset, and build a graph of them and the edges among them.

    `text_ids` says that the ids of the whole dataset are text, even if these are all integers.
    """
    display = dataset.display_property or NO_NAMES
    names = list(dict.fromkeys([dataset.id_property, *dataset.attributes, *filter(None, [display]), *properties]))
    found, values = nodes.read_columns(connection, dataset, chosen, names)
    columns = dict(zip(names, values, strict=True))
    ids = _checked_ids(dataset, columns[dataset.id_property], as_text=text_ids)
    order = np.argsort(ids, kind="stable")
    ids, found = ids[order], found[order]
    if len(repeated := ids[1:][ids[1:] == ids[:-1]]):
        raise _id_error(dataset, f'more than one has the {dataset.id_property} "{repeated[0]}"')

    sources, targets = _positions(found.handles, edges.sources), _positions(found.handles, edges.targets)
    inside = (sources >= 0) & (targets >= 0)
    sources, targets = sources[inside], targets[inside]
    weights = None if edges.weights is None else _checked_weights(dataset, edges.weights[inside], ids, sources, targets)
    edges, relationships = Edges(sources, targets, weights, [values[inside] for values in edges.more]), len(sources)
    if weights is not None and not dataset.keeps_zeros and not weights.all():
        edges = edges.only(weights != 0)
    attributes = {name: as_column(columns[name][order]) for name in dataset.attributes}
    if display and display not in attributes:
        attributes[display] = name_column(columns[display][order])
    graph = Graph.from_positions(ids, *edges[:3], attributes, count_repeats=dataset.counts_rows)
    if weights is None and graph.weights is not None:
        edges = edges._replace(weights=np.ones(relationships, np.int64))
    asked = {name: columns[name][order] for name in properties}
    return Extract(replace(graph, display=display), found, asked, relationships, edges if edges.more else None)


def _positions(handles: Int64Array, wanted: Int64Array) -> AnyArray:
    """Return the position of each wanted handle among `handles`, or −1."""
    if not len(handles):
        return np.full(len(wanted), -1)
    least, span = handles.min(), int(np.ptp(handles)) + 1
    if span <= 8 * (len(handles) + len(wanted)):
        table = np.full(span + 2, -1, np.int32)
        table[handles - least + 1] = np.arange(len(handles))
        return np.asarray(table.take(wanted - least + 1, mode="clip"))
    order = np.argsort(handles)
    nearest = order.take(np.searchsorted(handles, wanted, sorter=order), mode="clip")
    return np.where(handles[nearest] == wanted, nearest, -1)


def _checked_ids(dataset: StoredDataset, values: AnyArray, *, as_text: bool) -> AnyArray:
    """Return ids as integers where all are, and otherwise as strings."""
    kinds = set(map(type, values))
    if type(None) in kinds:
        lacking = sum(value is None for value in values)
        raise _id_error(dataset, f"{lacking:,} of them have no {dataset.id_property}")
    if not kinds <= {int, str}:
        invalid = next(value for value in values if type(value) not in (int, str))
        raise _id_error(dataset, f"one has the {dataset.id_property} {invalid}, which is neither an integer nor text")
    if kinds <= {int} and not as_text:
        return values.astype(np.int64)
    return values if kinds == {str} else objects([str(value) for value in values])


def _id_error(dataset: StoredDataset, problem: str) -> InputError:
    remedy = source_of(dataset).messages.change_ids
    return InputError(
        f'Each {dataset.label} node of "{dataset.name}" needs its own id, but {problem}. Mend that, or {remedy}.'
    )


def _checked_weights(
    dataset: StoredDataset, values: AnyArray, ids: AnyArray, sources: AnyArray, targets: AnyArray
) -> AnyArray:
    name = dataset.selection.weight_property or dataset.weight_property or ""

    def weight_error(edge: int, problem: str) -> InputError:
        leaving_out = option("where_edge", f"r.{name if name.isidentifier() else quoted(name)} >= 0")
        remedy = f"leave out such edges with {leaving_out}"
        if name == dataset.weight_property and (first := source_of(dataset).messages.change_weights):
            remedy = f"{first}. A ranking with {option('weight', name)} can then {remedy}"
        return InputError(
            f'In "{dataset.name}", the edge {ids[sources[edge]]} → {ids[targets[edge]]} {problem}. '
            f"Make every weight a number, 0 or more, or {remedy}."
        )

    if values.dtype.kind == "O":
        for edge, value in enumerate(values):
            if type(value) not in (int, float):
                raise weight_error(edge, f'has no number as its "{name}"')
    if len(negative := np.flatnonzero(values < 0)):
        raise weight_error(negative[0], f'is negative: its "{name}" is {values[negative[0]]}')
    return values
