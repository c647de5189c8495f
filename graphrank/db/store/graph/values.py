"""Convert between the columns of a Graph and the values that Neo4j holds."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import INT64_MAX, AnyArray, objects
from graphrank.core.columns import RESERVED_NAMES
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES
from graphrank.core.rows import EdgeRows
from graphrank.errors import InputError

_LONGEST_ID_BYTES = 8000  # Neo4j indexes keys of up to about 8 kB


def as_column(values: AnyArray) -> AnyArray:
    """Convert an object array to int64 or float64, if all its values have that type."""
    kinds = set(map(type, values))
    if kinds <= {int}:
        return values.astype(np.int64)
    return values.astype(np.float64) if kinds == {float} else values


def to_native(value: Any) -> Any:
    """Convert one of the driver's dates or times to Python's own type, if that can hold it."""
    if hasattr(value, "to_native"):
        with suppress(ValueError):
            return value.to_native()
    return value


def make_storable(graph: Graph) -> Graph:
    """Return a graph with ids and attributes that Neo4j can hold beside the ranks, or raise an error."""
    graph = rename_reserved(graph, ["id", *RESERVED_NAMES], "graphrank cannot leave it that name")
    attributes = {name: _storable_column(values) for name, values in graph.attributes.items()}
    if graph.ids.dtype.kind == "i":
        return replace(graph, attributes=attributes)

    ids = [_check_unicode(str(each)) for each in graph.ids.tolist()]
    if len(set(ids)) < len(ids):
        raise InputError("Ids are stored as integers or as text, and two of these ids have the same text. Rename one.")
    if too_long := next((each for each in ids if len(each.encode()) > _LONGEST_ID_BYTES), None):
        raise InputError(
            f'The id "{too_long[:40]}..." is longer than the {_LONGEST_ID_BYTES:,} bytes that Neo4j indexes.'
        )
    by_text = Graph.from_positions(objects(ids), graph.sources, graph.targets, graph.weights, attributes)
    return replace(by_text, display=graph.display)


def check_rows(rows: EdgeRows) -> None:
    """Refuse rows with a name or a text that Neo4j cannot hold."""
    for name, values in rows.columns.items():
        for text in (name, *(values if values.dtype.kind == "O" else ())):
            if isinstance(text, str) and not text.isascii():
                _check_unicode(text)


def rename_reserved(graph: Graph, reserved: Collection[str], reason: str) -> Graph:
    """Give another name to each attribute whose name is reserved, or is one that Neo4j cannot hold.

    The result has an explicit `display`, which follows its attribute if that is renamed.
    """
    attributes, display = graph.attributes, NO_NAMES
    result: dict[str, AnyArray] = {}
    for name, values in attributes.items():
        free = name
        if not name or name in reserved or "\0" in name:
            free = (name.replace("\0", "") or "unnamed") + "_original"
            while free in attributes or free in result or free in reserved:
                free += "_"
            progress.warn(f'The node attribute "{name}" is stored as "{free}", since {reason}.')
        result[_check_unicode(free)] = values
        if name == graph.name_attribute:
            display = free
    return replace(graph, attributes=result, display=display)


def original_name(attribute: str) -> str:
    """Return what a stored attribute was called before `rename_reserved`."""
    return re.sub(r"(?<=.)_original_*$", "", attribute)


def _storable_column(values: AnyArray) -> AnyArray:
    if values.dtype.kind in "bi":
        return values
    return objects([_storable_value(value) for value in (values if values.dtype.kind in "Mm" else values.tolist())])


def _storable_value(value: Any) -> Any:
    """Return a boolean, number or text as it is, a missing value as None, and anything else as its text."""
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if value is None or (isinstance(value, int) and -INT64_MAX - 1 <= value <= INT64_MAX):
        return value
    return _check_unicode(str(value))


def _check_unicode(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{text!r} is not valid Unicode text, so Neo4j cannot store it.") from None
    return text
