"""Rank a dataset period by period. Its edges are read once, and nothing is written."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.core.times import Division, Times
from graphrank.db.commands.selection import apply_selection, check_not_empty, edge_property, warn_of_nulls
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import Selection
from graphrank.db.store.graph import property_keys
from graphrank.db.store.graph.display import resolve_property, with_display
from graphrank.db.store.graph.edge_times import has_time, time_expressions, time_kind
from graphrank.db.store.graph.edges import Edges
from graphrank.db.store.graph.extraction import assemble, selected_nodes
from graphrank.db.store.graph.node_lookup import find_node
from graphrank.db.store.results.stored_ranks import read_consistently
from graphrank.db.store.sources import source_of
from graphrank.errors import InputError
from graphrank.methods.periods import Timeline, rank_periods


def timeline(
    connection: Connection,
    name: str,
    selection: Selection,
    settings: Settings,
    *,
    time: str,
    windows: int | None,
    every: str | float | None,
    display: str | None = None,
) -> Timeline:
    division = Division.of(windows, every)

    def read(whole: StoredDataset) -> tuple[str, Graph, Edges, int]:
        dataset = apply_selection(connection, whole, selection)
        if display is not None:
            dataset = replace(dataset, display_property=resolve_property(connection, dataset, display))
        key = edge_property(connection, dataset, str(time))
        warn_of_nulls(connection, dataset)
        return key, *_timed_edges(connection, dataset, key)

    key, graph, edges, untimed = read_consistently(connection, name, read)
    codes, values, nanoseconds = edges.more
    spans = division.spans(Times(time_kind(codes, key, name), values, nanoseconds))
    if untimed:
        progress.warn(f'Left out {counted(untimed, "relationship")} of "{name}" with no time in "{key}".')
    ranked = rank_periods(graph.ids, np.stack([edges.sources, edges.targets]), edges.weights, spans, settings)
    return Timeline(
        dataset=name, time=key, settings=settings, untimed=untimed, ids=graph.ids, names=graph.names, ranked=ranked
    )


def check_nodes(connection: Connection, name: str, wanted: Iterable[str]) -> None:
    """Refuse a node that the dataset lacks, before any period is ranked."""
    dataset = with_display(connection, datasets.ready(connection, name))
    for node in wanted:
        find_node(connection, dataset, node)


def _timed_edges(connection: Connection, dataset: StoredDataset, key: str) -> tuple[Graph, Edges, int]:
    """Return the selected nodes, the relationships among them that have a time, and how many have none."""
    chosen = selected_nodes(connection, dataset)
    edges = source_of(dataset).read_edges(connection, chosen, more=time_expressions(key))
    edges = edges.only(np.isin(edges.sources, chosen.handles) & np.isin(edges.targets, chosen.handles))
    timed = edges.only(has_time(edges.more[0]))
    found = assemble(connection, replace(with_display(connection, dataset), attributes=[]), chosen, timed, [])
    if not found.graph.node_count:
        check_not_empty(connection, dataset, found.graph)
    if found.unmerged is None or not found.relationships:
        among = " that meets the conditions" if dataset.selection.where_node or dataset.selection.where_edge else ""
        remedy = "Loosen them, or choose" if among else "Choose"
        raise InputError(
            f'No edge of "{dataset.name}"{among} has a time in "{key}". {remedy} another {option("time")}.'
        )
    return found.graph, found.unmerged, len(edges.sources) - len(timed.sources)


def times_and_weights(connection: Connection, name: str) -> dict[str, list[str]]:
    """Return the edge properties that could be `times`, the likeliest first, or `weights`, judged by a sample."""
    dataset = datasets.ready(connection, name)
    numbers = property_keys.numeric_edge_keys(connection, dataset)
    times = [*property_keys.temporal_edge_keys(connection, dataset), *numbers]
    return {"times": [key for key in times if key != dataset.weight_property], "weights": sorted(numbers)}


def check_period_count(connection: Connection, name: str, time: str, every: str, most: int) -> None:
    """Refuse a period length that would give more than `most` periods, before any is ranked."""
    length = Division.of(None, every).length
    dataset = datasets.ready(connection, name)
    if property_keys.time_extent(connection, dataset, edge_property(connection, dataset, time)) >= most * length:
        raise InputError(
            f"A length of {every} makes more than {most} periods. "
            f"Choose a longer one, or use graphrank timeline with {option('every')}."
        )
