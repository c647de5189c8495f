"""Graphs that are already in memory: scipy matrices, graphs of networkx and igraph, tables and pairs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, objects
from graphrank.core.graph import Graph
from graphrank.core.interpretation import column_key
from graphrank.core.rows import EdgeRows, GraphWithRows, RowOptions
from graphrank.errors import InputError
from graphrank.formats.assembly.build import build_graph
from graphrank.formats.assembly.rows import named_weight, negative_weight_advice, row_weights, with_row_columns
from graphrank.formats.layouts.edge_list import try_parse
from graphrank.formats.layouts.header_words import chosen_ends
from graphrank.formats.read_options import NoSuchChoiceError, ReadOptions
from graphrank.formats.tables.frames import as_table, as_text, is_instance_of, named_columns
from graphrank.formats.tables.ids import factorize_integers, typed_ids
from graphrank.formats.tables.tabular import Table

if TYPE_CHECKING:
    import networkx as nx

_OPTIONS_IN_MEMORY = {"source", "target", "weight", "weighted", "count_rows", "reverse", "directed", "display"}
_OPTIONS_IN_MEMORY |= {"winner", "loser", "scores", "unweighted"}
_FILE_DEFAULTS = {field.name: field.default for field in fields(ReadOptions) if field.name not in _OPTIONS_IN_MEMORY}
_ACCEPTED = (
    "a path, a Graph, a networkx or igraph graph, a scipy sparse matrix, a table of pandas, polars or Arrow, "
    "or pairs of ids"
)


def as_graph(data: Any, options: ReadOptions) -> Graph:
    """Return any data that is not a file as a Graph. The data itself is never changed."""
    return as_graph_with_rows(data, options, None).graph


def as_graph_with_rows(data: Any, options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    """Return `as_graph`, with the rows if there are options for them."""
    for name, default in _FILE_DEFAULTS.items():
        if getattr(options, name) != default and not (name == "format" and options.format in ("edges", "matches")):
            raise InputError(f"The option {name} is for files, and this data is in memory.")
    if isinstance(data, Graph):
        from_graph: Callable[[Any, ReadOptions, RowOptions | None], GraphWithRows] = _from_graph
    elif is_instance_of(data, "scipy.sparse", "sparray", "spmatrix"):
        from_graph = _from_sparse
    elif is_instance_of(data, "networkx", "Graph"):
        from_graph = _from_networkx
    elif is_instance_of(data, "igraph", "Graph"):
        from_graph = _from_igraph
    else:
        return _from_table(data, options, keep)
    if options.winner is not None or options.scores is not None or options.format == "matches":
        raise InputError(f"Contests are read from a table, and this is a {type(data).__name__}.")
    return _apply_reverse(from_graph(data, options, keep), options)


def _apply_reverse(built: GraphWithRows, options: ReadOptions) -> GraphWithRows:
    return built.reversed() if options.reverse else built


def _assemble(
    ids: AnyArray,
    ends: Sequence[AnyArray],
    table: Table,
    options: ReadOptions,
    keep: RowOptions | None,
    attributes: Mapping[str, AnyArray] | None = None,
    used: Sequence[int] = (),
) -> GraphWithRows:
    """Build a graph from its edges' ends, and a table with a row for each edge. `used` are its columns of ends."""
    if options.weight is not None and len(table) and not table.columns:
        raise NoSuchChoiceError(
            f'The edges have no attribute "{options.weight}" to use as their weight, nor any other.'
        )
    column = named_weight(table, used) if options.weight is None or not len(table) else table.position(options.weight)
    if column is None and options.weighted and len(table):
        if not used or len(table.columns) < 3:
            raise NoSuchChoiceError(
                'The edges have no "weight" or the like. Name their weight, or leave out weighted=True.'
            )
        column = 2
    if column in used:
        raise InputError("The source, the target and the weight must be different columns. Name each of them.")
    rows, weights, column = row_weights(
        table,
        column,
        options,
        partial(negative_weight_advice, table, used),
        lambda row: " → ".join(str(ids[end[row]]) for end in ends),
    )
    built = GraphWithRows.from_positions(
        ids,
        ends[0][rows],
        ends[1][rows],
        weights,
        attributes,
        {} if keep else None,
        count_repeats=not options.unweighted,
    )
    built = with_row_columns(built, table, used, rows, None, keep)
    return built.interpreted(
        weights="none" if options.unweighted else "rows" if column is None else "values",
        weight=None if column is None else column_key(table.header, column),
    )


def _edge_table(name: str, count: int, columns: Mapping[Any, AnyArray]) -> Table:
    table = as_table(list(map(str, columns)), list(columns.values()))
    return replace(table, name=name, header=list(map(str, columns)), lines=range(1, count + 1), unit="edge")


def _from_graph(graph: Graph, options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    if options.count_rows or (options.reads_weights and graph.weights is None):
        raise InputError("This Graph cannot be given other weights. Choose them when you read it.")
    if graph.weights is not None and not graph.weights.all():
        rows = graph.weights != 0
        graph = replace(graph, sources=graph.sources[rows], targets=graph.targets[rows], weights=graph.weights[rows])
    graph = graph.unweighted() if options.unweighted else graph
    weights = "none" if options.unweighted else "rows" if graph.weights is None else "values"
    return GraphWithRows(graph, EdgeRows.of(graph) if keep else None).interpreted(weights=weights)


def _from_sparse(matrix: Any, options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    """Cell (u, v) is the edge u→v. A stored zero is no edge."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, and this one has the shape {matrix.shape}.")
    ids = np.arange(matrix.shape[0], dtype=np.int64)
    if matrix.format == "csr":
        sources, targets = np.repeat(ids.astype(np.int32), np.diff(matrix.indptr)), matrix.indices.astype(np.int32)
    else:
        matrix = matrix.tocoo(copy=True)
        sources, targets = matrix.row, matrix.col
    cells = matrix.data
    if not cells.all():
        sources, targets, cells = sources[cells != 0], targets[cells != 0], cells[cells != 0]
    is_binary = not (options.reads_weights or options.count_rows) and (options.unweighted or (cells == 1).all())
    if is_binary and matrix.format == "csr" and matrix.has_canonical_format:
        return _from_graph(Graph(ids, sources, targets), options, keep)
    table = _edge_table("the matrix", len(cells), {} if is_binary else {"value": cells})
    options = replace(options, weight=None if is_binary or options.count_rows else 1)
    return _assemble(ids, (sources, targets), table, options, keep)


def _from_networkx(network: nx.Graph[Any], options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    _check_directed("networkx", "a DiGraph", options, is_directed=network.is_directed())
    position = {node: index for index, node in enumerate(network)}
    edges = list(network.edges(data=True))
    sources, targets = (np.fromiter((position[edge[end]] for edge in edges), np.int32, len(edges)) for end in (0, 1))
    attributes = _records_to_columns(network.nodes.values())
    table = _edge_table("the networkx graph", len(edges), _records_to_columns([values for _, _, values in edges]))
    return _assemble(_id_array(list(network)), (sources, targets), table, options, keep, attributes)


def _from_igraph(network: Any, options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    """The ids are the vertices' `name` attribute if it is unique, and otherwise their indices."""
    _check_directed("igraph", "a directed one", options, is_directed=network.is_directed())
    ends = np.array(network.get_edgelist(), np.int32).reshape(-1, 2)
    attributes = {name: objects(network.vs[name]) for name in network.vs.attribute_names()}
    names = attributes.get("name", objects([None])).tolist()
    are_ids = all(isinstance(name, str | Integral) for name in names) and len(set(names)) == network.vcount()
    ids = _id_array(attributes.pop("name").tolist()) if are_ids else np.arange(network.vcount(), dtype=np.int64)
    cells = {key: objects(network.es[key]) for key in network.es.attribute_names()}
    return _assemble(ids, tuple(ends.T), _edge_table("the igraph graph", len(ends), cells), options, keep, attributes)


def _check_directed(library: str, remedy: str, options: ReadOptions, *, is_directed: bool) -> None:
    if not is_directed and not options.directed:
        raise InputError(
            f"This {library} graph is undirected, so it has no hierarchy to find. Pass {remedy}, "
            "or directed=True to take its edges as it lists them."
        )


def _from_table(data: Any, options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    if is_instance_of(data, "pandas", "DataFrame"):
        # The rows and columns of a few edges may be numbered alike by chance.
        could_be_rows = data.columns.dtype.kind == "i" and len(data) == 2 + options.reads_weights
        if len(data) > 1 and set(data.index) == set(data.columns) and not could_be_rows:
            _refuse_square(options, is_labelled=data.columns.dtype.kind != "i")
        if labels := [name for name in data.index.names if isinstance(name, str) and name not in data.columns]:
            data = data.reset_index(labels)[[*data.columns, *labels]]  # last, so that the others keep their numbers
    frame = named_columns(data)
    if frame is None and (not isinstance(data, Iterable) or isinstance(data, Mapping | bytes)):
        raise InputError(f"A value of type {type(data).__name__} is not a graph. Pass {_ACCEPTED}.")
    names, columns = frame or _columns_of_rows(data, options)
    if len(columns) < 2:
        raise InputError("A table of edges needs two columns: the source and the target.")
    # Without a header, rows are plain edges unless the options say otherwise, since a guess would go unreported.
    layout_options = replace(options, format=options.format or ("edges" if all(map(str.isdecimal, names)) else None))
    if len(columns[0]) and (parsed := try_parse(as_table(names, columns), layout_options)) is not None:
        ends = [
            columns[names.index(name)] for end in parsed.ends if (name := parsed.table.header[end]) and name in names
        ]
        return _restore_original_ids(build_graph(parsed, options, keep), ends or columns[:2])
    return _apply_reverse(_from_columns(names, columns, options, keep, one_type=frame is not None), options)


def _restore_original_ids(built: GraphWithRows, ends: list[AnyArray]) -> GraphWithRows:
    """Replace ids that were converted to text by their original values, such as "7" or a tuple."""
    own = {as_text(value): value for column in ends if column.dtype.kind == "O" for value in column.tolist()}
    own.pop("", None)
    graph = built.graph
    values = [own.get(str(node), node) for node in graph.ids.tolist()]
    if not own or len({isinstance(value, str) for value in values}) > 1:
        return built
    ids = _id_array(values)
    return built.with_graph(
        Graph.from_positions(ids, graph.sources, graph.targets, graph.weights, graph.attributes), ids
    )


def _columns_of_rows(data: Iterable[Any], options: ReadOptions) -> tuple[list[str], list[AnyArray]]:
    if isinstance(data, np.ndarray) and data.ndim == 2:
        table = np.asarray(data)
        columns, numeric = list(table.T), table.dtype.kind in "biuf"
    else:
        rows = list(data)
        for number, row in enumerate(rows, 1):
            if isinstance(row, str | bytes) or not isinstance(row, Sequence | np.ndarray) or len(row) != len(rows[0]):
                raise InputError(
                    f"Edge {number} is {row!r}. Each edge must be a pair, or all must be longer rows alike."
                )
        columns = [objects(column) for column in zip(*rows, strict=True)] or [objects([]), objects([])]
        if len(columns) == 3 and all(isinstance(values, Mapping) for values in columns[2]):  # as networkx lists edges
            cells = _records_to_columns(columns[2])
            return ["source", "target", *cells], [*columns[:2], *cells.values()]
        numeric = not options.reads_weights and all(isinstance(row, list) for row in rows)
    if numeric and len(columns) > 2 and len(columns) == len(columns[0]):
        _refuse_square(options)
    return [str(number) for number in range(1, len(columns) + 1)], columns


def _records_to_columns(records: Collection[Mapping[Any, Any]]) -> dict[str, AnyArray]:
    """Return a column for each key of some records."""
    keys = dict.fromkeys(key for record in records for key in record)
    return {str(key): objects([record.get(key) for record in records]) for key in keys}


def _refuse_square(options: ReadOptions, *, is_labelled: bool = False) -> None:
    if is_labelled and not options.names_columns:
        raise InputError(
            'This is an adjacency matrix. Pass its cells as rows: data.stack().reset_index(name="weight").'
        )
    if not options.names_columns:
        raise InputError(
            "A square table could be an adjacency matrix or a list of edges. For a matrix, pass "
            "scipy.sparse.csr_array(data); for edges, name the columns with source=1, target=2."
        )


def _from_columns(
    names: list[str], columns: list[AnyArray], options: ReadOptions, keep: RowOptions | None, *, one_type: bool
) -> GraphWithRows:
    source, target = chosen_ends("The table", names, lambda column: list(map(str, columns[column][:100])), options)
    ids, ends = _factorize(columns[source], columns[target])
    if one_type and ids.dtype == object:
        ids, ends = _unify_id_types(ids, ends)
    table = as_table(names, columns)
    return _assemble(ids, ends, table, options, keep, used=(source, target)).interpreted(
        header=table.header,
        table=table,
        source=column_key(table.header, source),
        target=column_key(table.header, target),
    )


def _factorize(sources: AnyArray, targets: AnyArray) -> tuple[AnyArray, tuple[AnyArray, AnyArray]]:
    """Return the distinct ids, and both columns as positions among them."""
    if sources.dtype.kind == targets.dtype.kind == "i":
        ids, (first, second) = factorize_integers(sources.astype(np.int64), targets.astype(np.int64))
        return ids, (first, second)
    import pandas as pd

    try:
        positions, distinct = pd.factorize(np.concatenate((sources.astype(object), targets.astype(object))))
    except TypeError as error:
        raise InputError(f"An id must be a number, a string or another hashable value: {error}.") from error
    if (positions < 0).any():
        raise InputError(f"Edge {int(np.argmax(positions < 0)) % len(sources) + 1} lacks a source or a target.")
    return _id_array(list(distinct)), (positions[: len(sources)], positions[len(sources) :])


def _unify_id_types(ids: AnyArray, ends: tuple[AnyArray, AnyArray]) -> tuple[AnyArray, tuple[AnyArray, AnyArray]]:
    """Give mixed numbers and strings one type, as in a file. pandas types each column alone, so 2 and "2" differ."""
    types = set(map(type, ids))
    if not (any(issubclass(each, str) for each in types) and any(issubclass(each, Real) for each in types)):
        return ids, ends
    texts = [str(int(node) if isinstance(node, float) and node.is_integer() else node) for node in ids]
    distinct, positions = np.unique(objects(texts), return_inverse=True)
    return typed_ids(distinct.tolist()), (positions[ends[0]], positions[ends[1]])


def _id_array(ids: list[Any]) -> AnyArray:
    """Return ids as int64 where every one is a whole number that fits, and otherwise as they are."""

    def fits(value: object) -> bool:
        if isinstance(value, float):
            return value.is_integer() and abs(value) <= 2**53
        return isinstance(value, Integral) and not isinstance(value, bool) and -INT64_MAX - 1 <= int(value) <= INT64_MAX

    return np.fromiter(map(int, ids), np.int64, len(ids)) if all(map(fits, ids)) else objects(ids)
