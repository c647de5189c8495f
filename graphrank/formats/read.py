"""From a source to a Graph."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.read_options import ReadOptions, Source
from graphrank.formats.registry import Format, detect_format, read_as
from graphrank.formats.sources.catalogue import SnapNetwork, snap_network
from graphrank.formats.sources.inputs import opened, snap_name
from graphrank.formats.sources.unpacking import Content

if TYPE_CHECKING:
    from graphrank.core.graph import Graph
    from graphrank.core.rows import GraphWithRows, RowOptions
    from graphrank.formats.assembly.parsed import ParsedFile


def read_file(source: Source, options: ReadOptions) -> "Graph":
    """Read a file, standard input or a SNAP network, and tell the user what was found."""
    return read_with_rows(source, options, None).graph


def read_with_rows(
    source: Source,
    options: ReadOptions,
    keep: "RowOptions | None",
    on_parsed: "Callable[[ParsedFile], None] | None" = None,
) -> "GraphWithRows":
    """Read as `read_file` does, and keep the rows if there are options for them."""
    from graphrank.core.naming import with_full_names
    from graphrank.formats.assembly.account import end_account
    from graphrank.formats.assembly.build import build_graph
    from graphrank.formats.layouts.node_table import with_name_lists, with_node_table

    with opened(source, options.part) as content, progress.task(f"Reading {content.name}"):
        parsed = _parse(content, detect_format(content, options), options)
        if (name := snap_name(source)) is not None:
            parsed = _as_listed(parsed, snap_network(name))
        if on_parsed is not None:
            on_parsed(parsed)
        progress.end_if_stopped()
        built = build_graph(parsed, options, keep)
        graph = built.graph
        if content.name_lists:
            graph = with_name_lists(graph, content, options.encoding)
    graph = graph if options.nodes is None else with_node_table(graph, options.nodes, options)
    built = built.with_graph(replace(graph, attributes=with_full_names(graph.attributes)))
    end_account(built, options)
    return built


def _as_listed(parsed: "ParsedFile", listed: SnapNetwork) -> "ParsedFile":
    """Take the names of columns from the catalogue, and its counts: the file may have been put in the cache by hand."""
    table = parsed.table
    if not any(table.header) and len(table.header) == 2 + len(listed.columns):
        table = replace(table, header=["", "", *listed.columns])
    return replace(parsed, table=table, declared_nodes=listed.nodes, declared_edges=listed.edges)


def _parse(content: Content, format: Format, options: ReadOptions) -> "ParsedFile":
    from graphrank.formats.layouts import edge_header, edge_list
    from graphrank.formats.tables.tabular import Table

    if options.sheet is not None and not format.has_sheets:
        raise InputError(f"{content.name} is not a workbook, so it has no sheets. Leave out {option('sheet')}.")
    if content.from_archive:
        options = replace(options, part=None)
    elif options.part is not None and not format.has_parts:
        raise InputError(f"{content.name} holds one network, so it has no parts. Leave out {option('part')}.")
    if format.is_layout and format.name != "edges":
        options = replace(options, format=format.name)
    judge = [edge_header.EdgeJudge(options)] if format.is_table else []
    found: ParsedFile | Table = read_as(format, content, options, *judge)
    return edge_list.from_table(found, options) if isinstance(found, Table) else found
