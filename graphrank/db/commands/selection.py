"""Check the options that choose a part of a dataset and its weights, and turn them into a selection."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import Selection, parenthesize, report_condition_errors
from graphrank.db.store.graph import property_keys
from graphrank.db.store.graph.extraction import selected_nodes
from graphrank.db.store.sources import source_of
from graphrank.errors import InputError, not_found
from graphrank.formats import ReadOptions


def move_weight_options(selection: Selection, reading: ReadOptions) -> tuple[Selection, ReadOptions]:
    """Move the choice of weights from the options for reading a file to a selection."""
    weight = None if reading.weight is None else str(reading.weight)
    moved = replace(selection, weight_property=weight, count_rows=reading.count_rows)
    return moved, replace(reading, weight=None, count_rows=False, unweighted=False)


def apply_selection(connection: Connection, dataset: StoredDataset, selection: Selection) -> StoredDataset:
    """Return the dataset narrowed to a selection, or raise an error if that is invalid. No edge is read."""
    check_conditions(connection, selection)
    if selection.count_rows and source_of(dataset).merges_rows:
        if dataset.interpretation.weights != "rows":
            raise InputError(
                f'The repeated rows of "{dataset.name}" were merged as it was loaded, so they cannot be counted. '
                f"Load it again with {option('keep_rows', True)} or {option('count_rows', True)}."
            )
        selection = replace(selection, count_rows=False)  # its own weights are those counts
    if selection.weight_property is not None:
        name = edge_property(connection, dataset, selection.weight_property)
        selection = replace(selection, weight_property=None if name == dataset.weight_property else name)
    return dataset.selecting(selection)


def check_conditions(connection: Connection, selection: Selection) -> None:
    for name, variable, pattern in (("where_node", "n", "(n)"), ("where_edge", "r", "()-[r]->()")):
        if (condition := getattr(selection, name)) is not None:
            with report_condition_errors(name, condition):
                # Text that is valid both with and without parentheses must be a single expression.
                for term in (parenthesize(condition), f"\n{condition}\n"):
                    connection.read(f"EXPLAIN MATCH {pattern} WHERE {term} RETURN {variable}")


def edge_property(connection: Connection, dataset: StoredDataset, wanted: str) -> str:
    """Return the relationship property that a user means: by its name in any letter case, or 3 for column_3."""
    candidates = property_keys.matching(connection, [wanted, f"column_{wanted}"])
    for name in sorted(candidates, key=lambda name: name != wanted):
        if property_keys.any_edge_value(connection, dataset, name) is not None:
            return name
    if known := property_keys.sample_edge_keys(connection, dataset):
        raise not_found("relationship property", wanted, known)
    raise InputError(
        f'The edges of "{dataset.name}" have no property "{wanted}", nor any other.{_keep_rows_hint(dataset)}'
    )


def check_not_circular(selection: Selection, own_properties: Iterable[str]) -> None:
    """Refuse a condition on the values that the run is about to write, since it would then choose another part."""
    if circular := selection.referenced_properties() & set(own_properties):
        raise InputError(
            f'A condition asks about "{min(circular)}", which this run would change. '
            f"Give the run another name, as in {option('run', 'part')}."
        )


def check_not_empty(connection: Connection, dataset: StoredDataset, graph: Graph) -> None:
    """Refuse a graph without nodes. A misspelt property is no error in Cypher, so say which there are."""
    where_node, where_edge = dataset.selection.where_node, dataset.selection.where_edge
    if not graph.node_count and where_node is None:
        raise InputError(f'The dataset "{dataset.name}" has no {dataset.label} nodes left to rank.')
    if not graph.node_count:
        known = ", ".join(property_keys.sample_node_keys(connection, dataset))
        raise InputError(f'No node of "{dataset.name}" meets the condition "{where_node}". Its nodes have: {known}.')
    if not len(graph.sources) and where_edge is not None:
        known = ", ".join(property_keys.sample_edge_keys(connection, dataset)) or "no properties"
        progress.warn(
            f'No edge is left under the condition "{where_edge}". The edges have: {known}.{_keep_rows_hint(dataset)}'
        )


def warn_of_nulls(connection: Connection, dataset: StoredDataset) -> None:
    """Say how many nodes and edges a condition leaves out because it is neither true nor false for them."""

    def warn(count: int, kind: str, condition: str) -> None:
        if count:
            progress.warn(
                f'The condition "{condition}" gives null for {counted(count, kind)}, which it leaves out. That happens '
                "where a property is missing, or is compared with another type, such as a date with a string."
            )

    def is_null(condition: str) -> str:
        return f"(NOT {parenthesize(condition)}) IS NULL"  # NOT turns a pattern into a value

    if (condition := dataset.selection.where_node) is not None:
        undecided = dataset.selecting(Selection(where_node=is_null(condition)))
        warn(len(selected_nodes(connection, undecided)), "node", condition)
    if (condition := dataset.selection.where_edge) is not None:
        chosen = selected_nodes(connection, dataset)
        undecided = dataset.selecting(Selection(where_edge=is_null(condition)))
        edges = source_of(undecided).read_edges(connection, chosen)
        warn(int(np.isin(edges.targets, chosen.handles).sum()), "edge", condition)


def _keep_rows_hint(dataset: StoredDataset) -> str:
    if not source_of(dataset).merges_rows:
        return ""
    return f" To keep a file's other columns, load it with {option('keep_rows', True)}."
