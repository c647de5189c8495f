"""Write a ranking, a graph or a table to a file, in the format that its extension names."""

import gzip
import io
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank.formats.read_options import Source
from graphrank.formats.registry import Export, Format, exports
from graphrank.formats.writers.tables import node_columns, plain_values
from graphrank.formats.writers.targets import TargetFile, atomic_write, first_rows, has_export_mark, has_header

if TYPE_CHECKING:
    from graphrank._util.arrays import AnyArray
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking

_RANKING_HEADER = ("id", "rank", "rank_max", "class", "fine_rank")
_TIMELINE_HEADER = ("period", "start", "end", "id")


def ranking_target(path: Source | None) -> TargetFile:
    """Describe the file of `write_ranking`."""
    return _export_target(path, "a ranking", exports(), lambda file: has_header(file, _RANKING_HEADER))


def sample_target(path: Source | None) -> TargetFile:
    """Describe the file of `write_edges`, for a graph drawn from a model."""
    return _export_target(path, "a sample", exports(edges=True), _is_sample)


def timeline_target(path: Source | None) -> TargetFile:
    """Describe the file of `write_table`, for the ranks by period."""
    tables = {extension: pair for extension, pair in exports().items() if not pair[1].whole_graph}
    return _export_target(path, "a table of periods", tables, lambda file: has_header(file, _TIMELINE_HEADER))


def write_ranking(ranking: "Ranking", path: Source, *, class_path: str | None = None, raw: bool = False) -> None:
    """Write one row per node, or the graph with its ranks. `class_path` chooses one class alone."""
    from graphrank.core.merging import rename_clashing_attributes
    from graphrank.core.naming import NO_NAMES
    from graphrank.formats.assembly.attributes import in_export_order, rename_reserved

    format, export = exports()[ranking_target(path).extension()]
    columns = ranking.node_columns()
    graph = rename_clashing_attributes(ranking.graph, columns)
    attributes = rename_reserved(graph.attributes, str(path))
    renamed: dict[str | None, str] = dict(zip(graph.attributes, attributes, strict=True))
    display = renamed.get(graph.name_attribute, NO_NAMES)  # otherwise the class column could be taken for names
    columns = in_export_order(columns) if export.whole_graph else columns
    graph = replace(graph, attributes={**columns, **attributes}, display=display)
    if class_path is not None:
        inside, fine_ranks = ranking.class_tree.fine_ranks(class_path), ranking.columns["fine_rank"]
        graph = graph.subgraph((fine_ranks >= inside.start) & (fine_ranks < inside.stop))
    _write(graph if export.whole_graph else node_columns(graph), path, format, export, raw)


def write_edges(graph: "Graph", path: Source, *, raw: bool = False) -> None:
    """Write one row per edge; or the whole graph, with its isolated nodes and attributes, where the format can."""
    format, export = exports(edges=True)[sample_target(path).extension()]
    if export.whole_graph:
        _write(graph, path, format, export, raw)
        return
    ends = {"source": graph.ids[graph.sources], "target": graph.ids[graph.targets], "weight": graph.weights}
    columns = {name: plain_values(values) for name, values in ends.items() if values is not None}
    _write(columns, path, format, export, raw)
    if isolated := graph.node_count - len({*columns["source"], *columns["target"]}):
        progress.warn(f"{path} lacks {counted(isolated, 'node')} that no edge touches. GraphML, for one, keeps them.")


def write_table(columns: Mapping[str, "AnyArray"], path: Source, *, raw: bool = False) -> None:
    format, export = exports()[timeline_target(path).extension()]
    _write({name: plain_values(values) for name, values in columns.items()}, path, format, export, raw)


def _export_target(
    path: Source | None, kind: str, known: Mapping[str, tuple[Format, Export]], is_own_table: Callable[[Path], bool]
) -> TargetFile:
    def is_earlier_output(file: Path) -> bool:
        _, export = known[target.extension()]
        return has_export_mark(file) if export.whole_graph else is_own_table(file)

    target = TargetFile(path, kind, known, is_earlier_output, allows_gzip=True)
    return target


def _is_sample(file: Path) -> bool:
    """Many edge lists have this header, so also require distinct, sorted pairs of integers, as a sample has."""
    header, *rows = first_rows(file)
    edges = [(int(source), int(target)) for source, target in rows]
    return header == ["source", "target"] and edges == sorted(set(edges))


def _write(data: object, path: Source, format: Format, export: Export, raw: bool) -> None:
    with progress.task(f"Writing {path}"), atomic_write(path) as temporary, ExitStack() as stack:
        stream: Any = stack.enter_context(temporary.open("wb"))
        if temporary.suffix.lower() == ".gz":
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        if format.signature is None:
            stream = stack.enter_context(io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline=""))
        format.call(export.writer, data, stream, raw)
