"""From Neo4j to a Graph: a whole dataset, or some of its nodes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, Int64Array, objects
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES, name_column
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.bolt.driver_errors import StatementError
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import enclosed, keeping
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.graph.values import as_column
from graphrank.errors import InputError

_EDGES_A_BATCH = 100_000


class Edges(NamedTuple):
    """Relationships by the handles of their ends, pointing up. A weight is whatever the property held."""

    sources: Int64Array
    targets: Int64Array
    weights: AnyArray | None
    more: Sequence[AnyArray] = ()

    def only(self, kept: AnyArray) -> "Edges":
        weights = None if self.weights is None else self.weights[kept]
        return Edges(self.sources[kept], self.targets[kept], weights, [values[kept] for values in self.more])


@dataclass(frozen=True)
class Extract:
    """A graph, and in the order of its ids the stored nodes and the further properties that were asked for.

    `relationships` counts the graph's edges with their repeats. Where they were read with `more` values, `unmerged` has
    each of them, with its ends as positions in the graph's ids.
    """

    graph: Graph
    nodes: Nodes
    properties: dict[str, AnyArray]
    relationships: int
    unmerged: Edges | None = None

    def counts(self, dataset: StoredDataset) -> dict[str, Any]:
        """Return the counts that the dataset's node keeps of its whole graph, by their stored names."""
        counts = {"nodes": self.graph.node_count, "edges": self.graph.edge_count, "self_loops": self.graph.loop_count}
        return counts | ({"rows": self.relationships} if dataset.attached and dataset.counts_rows else {})


def extract(
    connection: Connection, dataset: StoredDataset, properties: Sequence[str] = (), chosen: Nodes | None = None
) -> Extract:
    """Return some nodes of a dataset, or all, with the edges among them, as far as the dataset's selection goes."""
    chosen = selected_nodes(connection, dataset, chosen)
    edges = read_edges(connection, dataset, chosen)
    return assemble(connection, with_display(connection, dataset), chosen, edges, properties)


def selected_nodes(connection: Connection, dataset: StoredDataset, among: Nodes | None = None) -> Nodes:
    """Return those of some nodes, or of all, that the dataset's selection keeps."""
    among = nodes.with_label(connection, dataset.member_label) if among is None else among
    with blaming("where_node", dataset.selection.where_node):
        return nodes.selected(connection, dataset, among)


@contextmanager
def blaming(name: str, condition: str | None) -> Iterator[None]:
    """Take a statement that Neo4j refuses for a fault of the user's condition, where there is one."""
    try:
        yield
    except StatementError as error:
        if condition is None:
            raise
        subject = "the node is n" if name == "where_node" else "the relationship is r"
        reason = str(error).partition(" (line ")[0].partition("\n")[0].rstrip(".")
        raise InputError(f'Neo4j cannot use {option(name)} "{condition}": {reason}. In it, {subject}.') from error


def assemble(
    connection: Connection,
    dataset: StoredDataset,
    chosen: Nodes,
    edges: Edges,
    properties: Sequence[str],
    *,
    text_ids: bool = False,
) -> Extract:
    """Read those of the nodes that belong to the dataset, and join them by the edges that stay among them.

    `text_ids` says that the ids of the whole dataset are text, even if these are all integers.
    """
    display = dataset.display_property or NO_NAMES
    names = list(dict.fromkeys([dataset.id_property, *dataset.attributes, *filter(None, [display]), *properties]))
    found, values = nodes.read_columns(connection, dataset, chosen, names)
    columns = dict(zip(names, values, strict=True))
    ids = _ids(dataset, columns[dataset.id_property], as_text=text_ids)
    order = np.argsort(ids, kind="stable")
    ids, found = ids[order], found[order]
    if len(repeated := ids[1:][ids[1:] == ids[:-1]]):
        raise _bad_ids(dataset, f'more than one has the {dataset.id_property} "{repeated[0]}"')

    sources, targets = _positions(found.handles, edges.sources), _positions(found.handles, edges.targets)
    inside = (sources >= 0) & (targets >= 0)
    sources, targets = sources[inside], targets[inside]
    weights = None if edges.weights is None else _weights(dataset, edges.weights[inside], ids, sources, targets)
    edges, relationships = Edges(sources, targets, weights, [values[inside] for values in edges.more]), len(sources)
    if weights is not None and dataset.omits_zeros and not weights.all():
        edges = edges.only(weights != 0)
    attributes = {name: as_column(columns[name][order]) for name in dataset.attributes}
    if display and display not in attributes:
        attributes[display] = name_column(columns[display][order])
    graph = Graph.from_positions(ids, *edges[:3], attributes, count_repeats=dataset.counts_rows)
    if weights is None and graph.weights is not None:
        edges = edges._replace(weights=np.ones(relationships, np.int64))
    asked = {name: columns[name][order] for name in properties}
    return Extract(replace(graph, display=display), found, asked, relationships, edges if edges.more else None)


def read_edges(
    connection: Connection, dataset: StoredDataset, chosen: Nodes, *, incoming: bool = False, more: Sequence[str] = ()
) -> Edges:
    """Return the selected edges that leave some nodes, or that enter them, wherever their other ends are.

    `more` are expressions on the relationship `r`, whose values come with each edge. A null comes as False.
    """
    relationship = f"-[r:{dataset.type_pattern}]-"
    pattern = f"(n)<{relationship}(m)" if incoming != dataset.reverse else f"(n){relationship}>(m)"
    handles, lookup = chosen.handles, chosen.lookup
    lists = ["collect(handle)", f"collect({lookup.handle('m', fastest=True)})"]
    weight, condition = weight_of(dataset), dataset.selection.where_edge
    lists += [f"collect(coalesce({each}, false))" for each in filter(None, [weight, *more])]  # collect() skips a null
    batches = Batches(
        "Reading edges",
        f"UNWIND $handles AS handle MATCH {pattern} WHERE {lookup.equals('n', 'handle')} "
        f"{keeping('r', condition)} RETURN {', '.join(lists)}",
        len(handles),
        lambda part: {"handles": handles[part].tolist()},
        size=nodes_a_batch(dataset),
    )

    def read(statement: Statement) -> list[AnyArray]:
        near, far, *values = connection.read_transaction(statement.run)[0]
        return [np.array(near, np.int64), np.array(far, np.int64), *(as_column(objects(w)) for w in values)]

    with blaming("where_edge", condition):
        parts = batches.each(read, threads=nodes.READ_THREADS, seconds=connection.batch_seconds)
    parts = parts or [[handles] * len(lists)]
    near, far, *values = (np.concatenate(column) for column in zip(*parts, strict=True))
    sources, targets = (far, near) if incoming else (near, far)
    return Edges(sources, targets, values.pop(0) if weight else None, values)


def weight_of(dataset: StoredDataset, relationship: str = "r") -> str | None:
    """Return the expression for what a relationship weighs, or None where nothing but its repeats can say."""
    if dataset.selection.count_rows:
        return "1"
    name = dataset.selection.weight_property or dataset.weight_property
    return name and f"coalesce({relationship}.{quoted(name)}, 1)"


def edge_condition(dataset: StoredDataset) -> str | None:
    """Return the condition under which a relationship `r` is an edge of the selection, or None where all are."""
    terms = [dataset.selection.where_edge]
    if dataset.omits_zeros and (weight := weight_of(dataset)):
        terms.append(f"{weight} <> 0")
    return " AND ".join(enclosed(term) for term in terms if term) or None


def nodes_a_batch(dataset: StoredDataset) -> int:
    """Return how many nodes to take at once, in a statement that visits their edges."""
    degree = ((dataset.rows or dataset.edges) + 1) / (dataset.nodes + 1)
    return max(1, int(_EDGES_A_BATCH / max(degree, 2)))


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


def _ids(dataset: StoredDataset, values: AnyArray, *, as_text: bool) -> AnyArray:
    """Return ids as integers where all are, and otherwise as strings."""
    kinds = set(map(type, values))
    if type(None) in kinds:
        lacking = sum(value is None for value in values)
        raise _bad_ids(dataset, f"{lacking:,} of them have no {dataset.id_property}")
    if not kinds <= {int, str}:
        odd = next(value for value in values if type(value) not in (int, str))
        raise _bad_ids(dataset, f"one has the {dataset.id_property} {odd}, which is neither an integer nor text")
    if kinds <= {int} and not as_text:
        return values.astype(np.int64)
    return values if kinds == {str} else objects([str(value) for value in values])


def _bad_ids(dataset: StoredDataset, fault: str) -> InputError:
    remedy = f"or load it again with {option('replace', True)}"
    if dataset.attached:
        remedy = f"or attach the graph with another {option('id')}, or none"
    return InputError(
        f'Each {dataset.label} node of "{dataset.name}" needs its own id, but {fault}. Mend that, {remedy}.'
    )


def _weights(dataset: StoredDataset, values: AnyArray, ids: AnyArray, sources: AnyArray, targets: AnyArray) -> AnyArray:
    name = dataset.selection.weight_property or dataset.weight_property or ""

    def refused(edge: int, fault: str) -> InputError:
        leaving_out = option("where_edge", f"r.{name if name.isidentifier() else quoted(name)} >= 0")
        remedy = f"leave out such edges with {leaving_out}"
        if dataset.attached and name == dataset.weight_property:
            remedy = (
                f"attach the graph with another {option('weight')} or with {option('unweighted', True)}. "
                f"A ranking with {option('weight', name)} can then {remedy}"
            )
        return InputError(
            f'In "{dataset.name}", the edge {ids[sources[edge]]} → {ids[targets[edge]]} {fault}. '
            f"Make every weight a number, 0 or more, or {remedy}."
        )

    if values.dtype.kind == "O":
        for edge, value in enumerate(values):
            if type(value) not in (int, float):
                raise refused(edge, f'has no number as its "{name}"')
    if len(negative := np.flatnonzero(values < 0)):
        raise refused(negative[0], f'is negative: its "{name}" is {values[negative[0]]}')
    return values
