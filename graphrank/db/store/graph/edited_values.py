"""Refuse a replacement that would lose a value which the user put into a loaded column."""

from collections.abc import Mapping, Sequence
from typing import Any

from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank.core.graph import Graph
from graphrank.core.rows import EdgeRows
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.names import EDGE_TYPE
from graphrank.db.store.graph import additions, digests, nodes
from graphrank.db.store.graph.additions import LoadedGraph
from graphrank.db.store.graph.edges import nodes_per_batch
from graphrank.db.store.graph.values import to_native
from graphrank.errors import InputError
from graphrank.formats.escapes import shown


def check_none_lost(connection: Connection, old: LoadedGraph, graph: Graph, rows: EdgeRows | None) -> None:
    """Compare the stored attributes and columns of rows with those that are to replace them."""
    dataset = old.dataset
    if not (old.attributes or old.row_properties):
        return
    members = nodes.with_label(connection, old.member_label)
    if old.attributes:
        _, (ids, *values) = nodes.read_columns(connection, dataset, members, ["id", *old.attributes])
        stored = dict(zip(old.attributes, values, strict=True))
        _check_columns(dataset, "node", dataset.digests_of_attributes, [ids], stored, [graph.ids], graph.attributes)
    if old.row_properties:
        clauses = f"""
            MATCH (n)-[r:{EDGE_TYPE}]->(other) WHERE {old.is_edge("other")}
            RETURN collect([n.id, other.id] + [key IN $own_edge_keys | r[key]])
        """
        parts = additions.read_rows(connection, old, members, clauses, size=nodes_per_batch(dataset))
        if found := [row for [part] in parts for row in part]:
            sources, targets, *cells = zip(*found, strict=True)
            columns = dict(zip(old.row_properties, cells[old.weighted :], strict=True))
            ends, new = ([], {}) if rows is None else ([graph.ids[rows.sources], graph.ids[rows.targets]], rows.columns)
            _check_columns(dataset, "edge", dataset.digests_of_rows, [sources, targets], columns, ends, new)


def _check_columns(
    dataset: StoredDataset,
    noun: str,
    loaded: Mapping[str, int] | None,
    old_ids: Sequence[Any],
    old: Mapping[str, Any],
    new_ids: Sequence[AnyArray],
    new: Mapping[str, AnyArray],
) -> None:
    """A digest shows that a column was edited, but not where, so any value that would be lost may be the user's.

    If the dataset has no digests, only a value that an empty cell would replace counts as lost.
    """
    ends = [digests.node_hashes(ids) for ids in old_ids]
    where = ends[0] if len(ends) == 1 else digests.edge_hashes(*ends)
    for name, column in old.items():
        values = list(map(to_native, column))
        if loaded is not None and loaded[name] == digests.of_values(values, where):
            continue
        new_cells = set(_cells(new_ids, new[name].tolist())) if name in new else set()
        lost = [cell for cell in _cells(old_ids, values) if cell[1] is not None and cell not in new_cells]
        if loaded is None:
            lost = [cell for cell in lost if (cell[0], None) in new_cells]
        if lost:
            place, value = lost[0]
            raise InputError(
                f'The {noun} property "{name}" of "{dataset.name}" {"may have been" if loaded is None else "was"} '
                f"edited after the load, and replacing it would lose {counted(len(lost), 'value')}, such as "
                f"""{shown(str(value).removeprefix("'"))} at the {noun} {" → ".join(map(shown, place))}. """
                f'Move what is yours to a property of another name, remove "{name}", and load it again.'
            )


def _cells(ids: Sequence[Any], values: Sequence[Any]) -> list[tuple[tuple[str, ...], str | None]]:
    places = zip(*(map(str, column) for column in ids), strict=True)
    return list(zip(places, (None if value is None else digests.as_text(value) for value in values), strict=True))
