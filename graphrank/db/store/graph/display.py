"""Choose the property that holds the names of a dataset's nodes."""

from collections.abc import Collection
from dataclasses import replace

from graphrank._util.arrays import objects
from graphrank.core.naming import NO_NAMES, default_display, resolve_display
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes, property_keys
from graphrank.db.store.graph.nodes import value_of
from graphrank.db.store.graph.values import original_name
from graphrank.db.store.results import runs
from graphrank.db.store.sources import source_of
from graphrank.errors import NotFoundError

_LETTERS_COMPARED = 200


def with_display(connection: Connection, dataset: StoredDataset) -> StoredDataset:
    """Return the dataset with a `display_property`: the stored one, or else the default. Nothing is written."""
    if dataset.display_property is not None:
        return dataset
    return replace(dataset, display_property=_default_display(connection, dataset))


def resolve_attribute(dataset: StoredDataset, wanted: str, more: Collection[str] = ()) -> str:
    """Return the loaded attribute, or the one of `more`, that a user means, even if storing it changed its name."""
    try:
        return resolve_display(wanted, dict.fromkeys([*dataset.attributes, *more]))
    except NotFoundError:
        for name in dataset.attributes:
            if original_name(name).casefold() == wanted.strip().casefold():
                return name
        raise


def resolve_property(connection: Connection, dataset: StoredDataset, wanted: str) -> str:
    """Return the property that a user means, among all that the nodes have now. The id property means no names."""
    sampled = nodes.sampled_keys(connection, dataset)
    candidates = property_keys.matching(connection, [str(wanted)])
    rare = [key for key in candidates if key not in sampled and _any_node_has(connection, dataset, key)]
    written = _written_by_runs(connection, dataset)
    chosen = resolve_attribute(
        dataset, wanted, [key for key in nodes.without_ranks([*sampled, *rare]) if key not in written]
    )
    return NO_NAMES if chosen == dataset.id_property else chosen


def _default_display(connection: Connection, dataset: StoredDataset) -> str:
    keys = source_of(dataset).name_candidates(connection)
    if not keys:
        return NO_NAMES
    values = [value_of(dataset.id_property), *(_truncated(value_of(key)) for key in keys.values())]
    lists = ", ".join(f"[n IN sample | {value}]" for value in values)
    ids, *columns = map(
        objects, connection.read(f"{nodes.match_sample(dataset)} WITH collect(n) AS sample RETURN {lists}")[0]
    )
    return keys.get(default_display(ids, dict(zip(keys, columns, strict=True))), NO_NAMES)


def _truncated(value: str) -> str:
    """Return the expression for a value, cut short if it is a long text."""
    return f"CASE WHEN {value} IS :: STRING THEN left(toStringOrNull({value}), {_LETTERS_COMPARED}) ELSE {value} END"


def _any_node_has(connection: Connection, dataset: StoredDataset, key: str) -> bool:
    match = f"MATCH (n:{quoted(dataset.member_label)})"
    return bool(connection.read(f"{match} WHERE {value_of(key)} IS NOT NULL RETURN 1 LIMIT 1"))


def _written_by_runs(connection: Connection, dataset: StoredDataset) -> set[str]:
    """Return the properties of the runs on these nodes. The user may have a `score` of their own."""
    names = [dataset.name, *datasets.sharing(connection, dataset)]
    return {key for name in names for run in runs.of_dataset(connection, name).values() for key in run.node_properties}
