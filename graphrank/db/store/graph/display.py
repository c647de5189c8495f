"""Which property names the nodes of a dataset."""

from collections.abc import Collection
from dataclasses import replace

from graphrank._util.arrays import objects
from graphrank.core.columns import RESERVED_NAMES
from graphrank.core.naming import NO_NAMES, USUAL_ATTRIBUTES, chosen_display, default_display, plain_key
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import property_keys
from graphrank.db.store.graph.nodes import value_of
from graphrank.db.store.graph.values import source_name
from graphrank.db.store.results import runs
from graphrank.errors import NotFoundError

_SAMPLED_NODES = 5_000
"""Where no choice is stored, so many nodes decide it, which keeps `show` quick on a graph of any size."""

_LETTERS_COMPARED = 200


def with_display(connection: Connection, dataset: StoredDataset) -> StoredDataset:
    """Return the dataset with a `display_property`: the stored one, or else the default. Nothing is written."""
    if dataset.display_property is not None:
        return dataset
    return replace(dataset, display_property=_default(connection, dataset))


def chosen_attribute(dataset: StoredDataset, wanted: str, more: Collection[str] = ()) -> str:
    """Return the loaded attribute, or the one of `more`, that a user means, even if storing it changed its name."""
    try:
        return chosen_display(wanted, dict.fromkeys([*dataset.attributes, *more]))
    except NotFoundError:
        for name in dataset.attributes:
            if source_name(name).casefold() == wanted.strip().casefold():
                return name
        raise


def chosen_property(connection: Connection, dataset: StoredDataset, wanted: str) -> str:
    """Return the property that a user means, among all that the nodes have by now. The id's own asks for no names."""
    sampled = _sampled_keys(connection, dataset)
    alike = property_keys.like(connection, [str(wanted)])
    rare = [key for key in alike if key not in sampled and _any_node_has(connection, dataset, key)]
    written = _written_by_runs(connection, dataset)
    chosen = chosen_attribute(dataset, wanted, [key for key in _without_ranks([*sampled, *rare]) if key not in written])
    return NO_NAMES if chosen == dataset.id_property else chosen


def _default(connection: Connection, dataset: StoredDataset) -> str:
    if not dataset.attached and not dataset.attributes:
        return NO_NAMES
    has_text = _sampled_keys(connection, dataset)
    if dataset.attached:
        keys = {key: key for key in _without_ranks(has_text) if key != dataset.id_property}
    else:
        keys = {source_name(key): key for key in dataset.attributes if key in has_text}
        keys |= {key: key for key in dataset.attributes if key in keys and key in has_text}
    keys = {name: key for name, key in keys.items() if has_text[key] or plain_key(name) in USUAL_ATTRIBUTES}
    if dataset.attached and (id_name := plain_key(dataset.id_property or "")) in USUAL_ATTRIBUTES:
        # The ids are names already, so a person's e-mail address or job title must not take their place.
        better = USUAL_ATTRIBUTES[: USUAL_ATTRIBUTES.index(id_name)]
        keys = {name: key for name, key in keys.items() if plain_key(name) in better}
    if not keys:
        return NO_NAMES
    values = [value_of(dataset.id_property), *(_start_of(value_of(key)) for key in keys.values())]
    lists = ", ".join(f"[n IN sample | {value}]" for value in values)
    ids, *columns = map(objects, connection.read(f"{_sample(dataset)} WITH collect(n) AS sample RETURN {lists}")[0])
    return keys.get(default_display(ids, dict(zip(keys, columns, strict=True))), NO_NAMES)


def _sample(dataset: StoredDataset) -> str:
    return f"MATCH (n:{quoted(dataset.member_label)}) WITH n LIMIT {_SAMPLED_NODES}"


def _sampled_keys(connection: Connection, dataset: StoredDataset) -> dict[str, bool]:
    """Return the properties of the first nodes, and whether each holds any text."""
    cypher = f"{_sample(dataset)} UNWIND keys(n) AS key RETURN key, max(n[key] IS :: STRING NOT NULL) ORDER BY key"
    return dict(connection.read(cypher))


def _start_of(value: str) -> str:
    """Return the expression for a value, of which a long text gives only its start."""
    return f"CASE WHEN {value} IS :: STRING THEN left(toStringOrNull({value}), {_LETTERS_COMPARED}) ELSE {value} END"


def _any_node_has(connection: Connection, dataset: StoredDataset, key: str) -> bool:
    match = f"MATCH (n:{quoted(dataset.member_label)})"
    return bool(connection.read(f"{match} WHERE {value_of(key)} IS NOT NULL RETURN 1 LIMIT 1"))


def _written_by_runs(connection: Connection, dataset: StoredDataset) -> set[str]:
    """Return the properties of the runs on these nodes. Only this tells a run's `score` from the user's."""
    names = [dataset.name, *datasets.sharing(connection, dataset)]
    return {key for name in names for run in runs.of_dataset(connection, name).values() for key in run.node_properties}


def _without_ranks(keys: Collection[str]) -> list[str]:
    """Leave out the reserved names of any run on these nodes, whatever its dataset. Each run leaves a `fine_rank`."""
    prefixes = [key.removesuffix("fine_rank") for key in keys if key.endswith("fine_rank")]
    own = {prefix + name for prefix in prefixes for name in RESERVED_NAMES}
    return [key for key in keys if key not in own]
