"""Make a graph that is already in the database a dataset, without copying it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.interpretation import Interpretation
from graphrank.core.naming import NO_NAMES
from graphrank.db.commands.selection import edge_property
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.names import OWN_LABELS, label_for
from graphrank.db.store.catalog.recovery import writing_name
from graphrank.db.store.graph import nodes, property_keys
from graphrank.db.store.graph.display import resolve_property, with_display
from graphrank.db.store.graph.extraction import extract
from graphrank.db.store.sources import source_of
from graphrank.errors import InputError, not_found
from graphrank.formats.layouts.header_words import weight_column

_DEFINITION = ("attached", "state", "label", "types", "id_property", "reverse")


def define_dataset(
    name: str,
    label: str,
    types: str | Sequence[str],
    weight: str | None,
    id: str | None,
    *,
    reverse: bool,
    unweighted: bool,
) -> StoredDataset:
    """Return the dataset that some options describe."""
    label_for(name)
    types = sorted({types} if isinstance(types, str) else set(types))
    if not types:
        raise InputError(f"Name at least one relationship type with {option('type')}.")
    if label in OWN_LABELS:
        raise InputError(f"The label {label} is graphrank's own. Attach a label of your graph.")
    if unweighted and weight is not None:
        raise InputError(f"{option('unweighted', True)} cannot go with {option('weight')}. Choose one.")
    read = Interpretation(reverse=reverse, weights="none" if unweighted else "rows")
    edge = f"-[:{'|'.join(types)}]-"
    return StoredDataset(
        name=name,
        label=label,
        member_label=label,
        source=f"(:{label}){'<' + edge if reverse else edge + '>'}(:{label})",
        attached=True,
        types=types,
        reverse=reverse,
        id_property=id,
        weight_property=weight,
        reading=read.to_json(),
        created_at=datasets.now(),
    )


def attach(connection: Connection, asked: StoredDataset, display: str | None = None) -> None:
    _check_names(connection, asked)
    new = _resolve_weight(connection, asked)
    with writing_name(connection, new.name, "attach", [DatasetState.READY]) as (writer, old):
        if old is None:
            writer.commit(_read_and_count(connection, new, display).save())
            progress.note(f"Weights: {_describe_weights(new)}.")
        elif _has_same_definition(old, asked, new):
            now = _read_and_count(connection, old, display)
            counts = {name: getattr(now, name) for name in ("nodes", "edges", "self_loops", "rows")}
            writer.commit(old.update(**counts, display_property=now.display_property))
            progress.note(f'"{old.name}" is already attached in this way.')
            if _describe_weights(old) != _describe_weights(new):
                progress.warn(
                    f'"{old.name}" keeps the weights that it was attached with: {_describe_weights(old)}. '
                    f"Attached afresh, it would have {_describe_weights(new)}."
                )
        else:
            raise InputError(
                f'The dataset "{old.name}" exists, from {old.source}. Choose another name, or drop it first.'
            )


def _has_same_definition(old: StoredDataset, asked: StoredDataset, new: StoredDataset) -> bool:
    """Whether the same options gave `old`. If they were not recorded, it may be unweighted by default."""
    return (
        all(getattr(old, name) == getattr(new, name) for name in _DEFINITION)
        and old.weight_property in (asked.weight_property, new.weight_property)
        and (not old.interpretation.recorded or old.counts_rows == new.counts_rows)
    )


def _describe_weights(dataset: StoredDataset) -> str:
    if dataset.weight_property is not None:
        return f'the property "{dataset.weight_property}"'
    return "the number of parallel relationships" if dataset.counts_rows else "none"


def _resolve_weight(connection: Connection, dataset: StoredDataset) -> StoredDataset:
    """Choose the weight property: the one that the user named, or else one with a name such as weight or count."""
    if dataset.weight_property is not None:
        return replace(dataset, weight_property=edge_property(connection, dataset, dataset.weight_property))
    keys = sorted(key for [key] in connection.read("CALL db.propertyKeys()")) if dataset.counts_rows else []
    while (position := weight_column(keys)) is not None:
        key = keys.pop(position)
        value = property_keys.any_edge_value(connection, dataset, key)
        if type(value) in (int, float):
            return replace(dataset, weight_property=key)
        if value is not None:
            progress.warn(f'The property "{key}" is not taken as the weight, since {value!r} is not a number.')
    return dataset


def _check_names(connection: Connection, dataset: StoredDataset) -> None:
    if not nodes.count(connection, dataset.label):
        labels = [label for [label] in connection.read("CALL db.labels()") if "GraphRank" not in label]
        raise not_found("label", dataset.label, sorted(labels))
    known = sorted(name for [name] in connection.read("CALL db.relationshipTypes()"))
    for name in dataset.types:
        if name not in known:
            raise not_found("relationship type", name, known)


def _read_and_count(connection: Connection, dataset: StoredDataset, display: str | None) -> StoredDataset:
    """Read the graph once, so that a wrong id or weight is refused now and not at the first ranking."""
    if connection.read(f"MATCH (n:{quoted(dataset.label)}) WHERE n.planted IS NOT NULL RETURN 1 LIMIT 1"):
        dataset = replace(dataset, attributes=["planted"])
    if display is not None:
        dataset = replace(dataset, display_property=resolve_property(connection, dataset, display))
    elif dataset.display_property is None:  # store a default only if there is one, since names may be added later
        dataset = replace(dataset, display_property=with_display(connection, dataset).display_property or None)
    found = extract(connection, replace(dataset, display_property=NO_NAMES))
    if not found.relationships:
        progress.warn(f"No relationship matches {dataset.source} yet.")
    counts: dict[str, Any] = source_of(dataset).counts(found.graph, found.relationships)
    return replace(dataset, **counts)
