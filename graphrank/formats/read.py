"""Read a source into a Graph."""

import io
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.naming import with_full_names
from graphrank.core.rows import GraphWithRows, RowOptions
from graphrank.errors import InputError
from graphrank.formats.assembly.build import build_graph
from graphrank.formats.assembly.guesses import check_ends
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.assembly.report import report_summary
from graphrank.formats.guess_errors import message_with_tested_advice, sample
from graphrank.formats.layouts import edge_header, edge_list
from graphrank.formats.layouts.node_table import with_name_lists, with_node_table
from graphrank.formats.read_options import ReadOptions, Source
from graphrank.formats.sources.catalogue import SnapNetwork, snap_network
from graphrank.formats.sources.detection import detect_format, read_as
from graphrank.formats.sources.inputs import opened, snap_name
from graphrank.formats.sources.text import preview
from graphrank.formats.sources.unpacking import Content
from graphrank.formats.tables.tabular import Table

_TRIAL_BYTES = 1 << 18
_TRIAL_CELLS = 50_000


def read_file(source: Source, options: ReadOptions) -> Graph:
    """Read a file, standard input or a SNAP network, and tell the user what was found."""
    return read_with_rows(source, options, None).graph


def read_with_rows(
    source: Source,
    options: ReadOptions,
    keep: RowOptions | None,
    on_parsed: Callable[[ParsedFile], None] | None = None,
) -> GraphWithRows:
    """Read as `read_file` does, and keep the rows if there are options for them."""
    with opened(source, options.part) as content, progress.task(f"Reading {content.name}"):
        found = None
        try:
            found, resolved = _parse(content, options)
            parsed = _with_layout(found, resolved)
            if (name := snap_name(source)) is not None:
                parsed = _with_catalogue_entry(parsed, snap_network(name))
            if on_parsed is not None:
                on_parsed(parsed)
            progress.raise_if_cancelled()
            built = build_graph(parsed, options, keep)
        except InputError as error:
            trial = partial(_trial_error, content, found, options)
            error.args = (message_with_tested_advice(error, content.name, preview(content, options.encoding), trial),)
            raise
        graph = built.graph
        if content.name_lists:
            graph = with_name_lists(graph, content, options.encoding)
    graph = graph if options.nodes is None else with_node_table(graph, options.nodes, options)
    built = built.with_graph(replace(graph, attributes=with_full_names(graph.attributes)))
    report_summary(built, options)
    return built


def _with_catalogue_entry(parsed: ParsedFile, listed: SnapNetwork) -> ParsedFile:
    """Apply the catalogue's column names, and its counts as a check: the user may have put the file in the cache."""
    table = parsed.table
    if not any(table.header) and len(table.header) == 2 + len(listed.columns):
        table = replace(table, header=["", "", *listed.columns])
    return replace(parsed, table=table, declared_nodes=listed.nodes, declared_edges=listed.edges)


def _parse(content: Content, options: ReadOptions) -> tuple[ParsedFile | Table, ReadOptions]:
    """Return what the file's reader found, and the options with the layout that its format implies."""
    format = detect_format(content, options)
    if options.sheet is not None and not format.has_sheets:
        raise InputError(f"{content.name} is not a workbook, so it has no sheets. Leave out {option('sheet')}.")
    if content.from_archive:
        options = replace(options, part=None)
    elif options.part is not None and not format.has_parts:
        raise InputError(f"{content.name} holds one network, so it has no parts. Leave out {option('part')}.")
    if format.is_layout and format.name != "edges":
        options = replace(options, format=format.name)
    rules = [edge_header.EdgeHeaderRules(options)] if format.is_table else []
    return read_as(format, content, options, *rules), options


def _with_layout(found: ParsedFile | Table, options: ReadOptions) -> ParsedFile:
    return edge_list.from_table(found, options) if isinstance(found, Table) else found


def _trial_error(
    content: Content, found: ParsedFile | Table | None, options: ReadOptions, changes: Mapping[str, Any]
) -> InputError | None:
    """Read silently with some options changed, and return the error, if any. Explicit columns are checked too.

    To try other columns it uses a sample of the table. Otherwise it parses the start of the file again.
    """
    try:
        with progress.watched_by(progress.Watcher(nullcontext, lambda *_: None)):
            part = None if content.from_archive else options.part
            options = replace(options, part=part, weight=None, weighted=False, **changes)
            if isinstance(found, Table) and not {"format", "header"} & changes.keys():
                found = sample(found, 3 + _TRIAL_CELLS // len(found.columns))
            else:
                start = content.head[: content.head.find(b"\n", _TRIAL_BYTES) + 1 or None]
                found, options = _parse(Content(content.name, content.file_name, io.BytesIO(start)), options)
            parsed = _with_layout(found, options)
            check_ends(parsed, build_graph(parsed, options).graph, options)
    except InputError as error:
        return error
    return None
