"""Add a ranking's columns to a graph's attributes, without losing an attribute of the same name, such as `score`."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank.core.columns import RESERVED_NAMES
from graphrank.core.graph import Graph


def with_columns(graph: Graph, columns: Mapping[str, AnyArray]) -> Graph:
    graph = rename_clashing_attributes(graph, columns)
    return replace(graph, attributes={**graph.attributes, **columns})


def rename_clashing_attributes(graph: Graph, columns: Collection[str]) -> Graph:
    """Rename each attribute that has the name of a column, unless that name is reserved. `display` follows it."""
    new_names = {}
    for name in columns:
        if name in graph.attributes and name not in RESERVED_NAMES:
            free = f"{name}_original"
            while free in graph.attributes:
                free += "_"
            progress.warn(f'The node attribute "{name}" is called "{free}" here, since the ranking has a {name} too.')
            new_names[name] = free
    if not new_names:
        return graph
    display = graph.name_attribute or ""
    attributes = {new_names.get(name, name): values for name, values in graph.attributes.items()}
    return replace(graph, attributes=attributes, display=new_names.get(display, display))
