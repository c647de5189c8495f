"""From a ranking, a graph or a table to a file, in the format that its extension names."""

import gzip
import io
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank.errors import InputError
from graphrank.formats.files import check_folder, whole_file
from graphrank.formats.packages import code_of
from graphrank.formats.read_options import Source
from graphrank.formats.registry import Export, Format, exports

if TYPE_CHECKING:
    from graphrank._util.arrays import AnyArray
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking


def check_output(path: Source, *, edges: bool = False) -> None:
    """Refuse a file that `write_ranking`, or else `write_edges`, could not write. Call it before any long work."""
    _export_for(path, edges=edges)
    check_folder(path)


def write_ranking(ranking: "Ranking", path: Source, *, class_path: str | None = None, raw: bool = False) -> None:
    """Write one row per node, or the graph with its ranks. `class_path` chooses one class alone."""
    from graphrank.core.merging import with_room_for
    from graphrank.core.naming import NO_NAMES
    from graphrank.formats.attributes import in_export_order, without_clashes
    from graphrank.formats.writers.plain import node_columns

    format, export = _export_for(path, edges=False)
    columns = ranking.node_columns()
    graph = with_room_for(ranking.graph, columns)
    attributes = without_clashes(graph.attributes, str(path))
    renamed: dict[str | None, str] = dict(zip(graph.attributes, attributes, strict=True))
    display = renamed.get(graph.name_attribute, NO_NAMES)  # or the column of classes could pass for names
    columns = in_export_order(columns) if export.whole_graph else columns
    graph = replace(graph, attributes={**columns, **attributes}, display=display)
    if class_path is not None:
        inside, fine_ranks = ranking.class_tree.fine_ranks(class_path), ranking.columns["fine_rank"]
        graph = graph.subgraph((fine_ranks >= inside.start) & (fine_ranks < inside.stop))
    _write(graph if export.whole_graph else node_columns(graph), path, format, export, raw)


def write_edges(graph: "Graph", path: Source, *, raw: bool = False) -> None:
    """Write one row per edge; or the whole graph, with its isolated nodes and attributes, where the format can."""
    from graphrank.formats.writers.plain import edge_columns, isolated_count

    format, export = _export_for(path, edges=True)
    _write(graph if export.whole_graph else edge_columns(graph), path, format, export, raw)
    if not export.whole_graph and (isolated := isolated_count(graph)):
        progress.warn(f"{path} lacks {counted(isolated, 'node')} that no edge touches. GraphML, for one, keeps them.")


def table_format(path: Source) -> tuple[Format, Export]:
    """Return how `write_table` writes to a file, or refuse the file. Call it before any long work."""
    tables = {extension: pair for extension, pair in exports().items() if not pair[1].whole_graph}
    if (found := tables.get(Path(Path(path).name.lower().removesuffix(".gz")).suffix)) is None:
        raise InputError(f"Cannot write a table to {path}. End its name in one of: {', '.join(tables)}.")
    check_folder(path)
    return found


def write_table(columns: Mapping[str, "AnyArray"], path: Source, *, raw: bool = False) -> None:
    from graphrank.formats.writers.plain import plain_values

    _write({name: plain_values(values) for name, values in columns.items()}, path, *table_format(path), raw)


def _export_for(path: Source, *, edges: bool) -> tuple[Format, Export]:
    known, name = exports(edges=edges), Path(path).name.lower().removesuffix(".gz")
    if (extension := max(filter(name.endswith, known), key=len, default=None)) is None:
        raise InputError(f"Cannot tell what format {path} should have. End its name in one of: {', '.join(known)}.")
    return known[extension]


def _write(data: object, path: Source, format: Format, export: Export, raw: bool) -> None:
    with progress.task(f"Writing {path}"), whole_file(path) as draft, ExitStack() as stack:
        stream: Any = stack.enter_context(draft.open("wb"))
        if draft.suffix.lower() == ".gz":
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        if format.signature is None:
            stream = stack.enter_context(io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline=""))
        code_of(format, export.writer)(data, stream, raw)
