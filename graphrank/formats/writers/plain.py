"""Columns as the plain values that every format can hold."""

import math
from typing import Any

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray
from graphrank.core.graph import Graph
from graphrank.formats.writers.tables import Columns, as_text


def plain_values(column: AnyArray) -> list[Any]:
    """Return a column with None for a missing value, and as text unless it is all numbers or all truth values."""
    if column.dtype.kind in "bi":
        return list(column.tolist())
    values = [value.item() if isinstance(value, np.generic) else value for value in column.tolist()]
    values = [None if isinstance(value, float) and math.isnan(value) else value for value in values]
    kinds = {type(value) for value in values if value is not None}
    if kinds <= {str} or kinds == {bool} or (kinds == {int} and all(abs(value or 0) <= INT64_MAX for value in values)):
        return values
    convert = float if kinds in ({float}, {int, float}) else as_text
    return [None if value is None else convert(value) for value in values]


def node_columns(graph: Graph) -> Columns:
    return {name: plain_values(values) for name, values in {"id": graph.ids, **graph.attributes}.items()}


def edge_columns(graph: Graph) -> Columns:
    ids = np.array(plain_values(graph.ids), object)
    weights = {} if graph.weights is None else {"weight": graph.weights.tolist()}
    return {"source": ids[graph.sources].tolist(), "target": ids[graph.targets].tolist(), **weights}


def isolated_count(graph: Graph) -> int:
    return graph.node_count - len(np.union1d(graph.sources, graph.targets))
