"""Read a file without storing it, and describe it so that a person can tell whether it was read as they meant."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from graphrank.core.graph import Graph
from graphrank.core.rows import RowOptions
from graphrank.formats import ReadOptions, Source
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.assembly.report import weights_text
from graphrank.formats.read import read_with_rows
from graphrank.formats.sources.inputs import opened
from graphrank.formats.sources.text import preview

_LINES = 8
_EDGES = 5
_ROWS_SEARCHED = 1000
_COLUMNS = 200
_CHARACTERS = 200


def try_reading(source: Source, options: ReadOptions, keep: RowOptions | None, found: dict[str, Any]) -> None:
    """Fill in `found` step by step, so that it holds a partial result if the file cannot be read."""
    seen: list[ParsedFile] = []

    def note_columns(parsed: ParsedFile) -> None:
        seen.append(parsed)
        found.update(_layout(parsed))

    found["first_lines"] = _first_lines(source, options)
    graph, _, read = read_with_rows(source, options, keep, note_columns)
    if options.display is not None:
        graph = graph.named_by(options.display)
    found.update(
        nodes=graph.node_count,
        edges=graph.edge_count,
        self_loops=graph.loop_count,
        weighted=graph.weights is not None,
        weights=weights_text(read, weighted=graph.weights is not None),
        attributes=[name[:_CHARACTERS] for name in islice(graph.attributes, _COLUMNS)],
        first_edges=_first_edges(seen[0], graph, reverse=options.reverse and not seen[0].fixed_direction),
    )


def _first_lines(source: Source, options: ReadOptions) -> list[str]:
    """Return the first lines of a file, or an empty list if it is not text."""
    with opened(source, options.part) as content:
        start = preview(content, options.encoding)
    return [] if "\0" in start else [line[:_CHARACTERS] for line in start.rstrip().split("\n", _LINES)[:_LINES]]


def _layout(parsed: ParsedFile) -> dict[str, Any]:
    table, _ = parsed.original_rows
    is_plain = parsed.ends_are_chosen and parsed.origin is None
    return {
        "kind": parsed.kind,
        "columns": [name[:_CHARACTERS] for name in table.header[:_COLUMNS]],
        "ends": [column + 1 for column in parsed.ends] if parsed.origin is None else None,
        "ends_are_free": is_plain,
        "upright": parsed.fixed_direction,
    }


def _first_edges(parsed: ParsedFile, graph: Graph, *, reverse: bool) -> list[dict[str, Any]]:
    """Return some edges in the order of the file, to be compared with its first lines."""

    def name(node: int) -> str:
        given = None if graph.names is None else graph.names[node]
        return str(graph.ids[node] if given is None else given)[:_CHARACTERS]

    in_graph_order = np.flatnonzero(graph.sources != graph.targets)[:_EDGES].tolist()
    edges = dict.fromkeys(chain(_in_file_order(parsed, graph, reverse=reverse), in_graph_order))
    return [
        {
            "above": name(graph.targets[edge]),
            "below": name(graph.sources[edge]),
            "weight": None if graph.weights is None else graph.weights[edge].item(),
        }
        for edge in islice(edges, _EDGES)
    ]


def _in_file_order(parsed: ParsedFile, graph: Graph, *, reverse: bool) -> Iterator[int]:
    """Yield the edge of each early row, unless it is a self-loop or spells an id in another way than the graph."""
    sources, targets = (parsed.table.columns[end].head(_ROWS_SEARCHED) for end in parsed.ends[:: -1 if reverse else 1])
    wanted = {*sources, *targets}
    position = {id: node for node, id in enumerate(map(str, graph.ids.tolist())) if id in wanted}
    for source, target in zip(sources, targets, strict=True):
        if source != target and source in position and target in position:
            first, end = np.searchsorted(graph.sources, np.array([position[source], position[source] + 1], np.int32))
            yield from (first + np.flatnonzero(graph.targets[first:end] == position[target])).tolist()
