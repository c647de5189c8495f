"""Keep a stored dataset in place of loading the same data again, if it holds what that data gives."""

from dataclasses import replace

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.recovery import writing_name
from graphrank.db.store.graph.display import chosen_attribute
from graphrank.db.store.graph.extraction import extract
from graphrank.db.store.graph.fingerprints import Hashes
from graphrank.db.store.results.staleness import Counts
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import InputError, NotFoundError

READING_VERSION = 3
"""Raise it when a file gives another graph than before. A dataset with another, or none, is compared with its file."""


def reuse_unread(connection: Connection, name: str, fingerprint: str | None, display: str | None) -> bool:
    """Reuse the dataset if that is safe without reading the file, and return whether it was."""

    def is_safe(dataset: StoredDataset) -> bool:
        is_current = dataset.reading_version == READING_VERSION and dataset.reading is not None
        return is_current and _holds(dataset, fingerprint) and _has(dataset, display)

    if (dataset := datasets.find(connection, name)) is None or not is_safe(dataset):
        return False
    with writing_name(connection, name, "load") as (writer, dataset):
        if dataset is None or not is_safe(dataset):
            return False
        _keep(writer, dataset, display)
    return True


def reuse_or_refuse(
    writer: Writer, old: StoredDataset, new: StoredDataset, graph: Graph, display: str | None, twin: str | None
) -> None:
    """Reuse `old` if it holds `graph`, which would be stored as `new`. `twin` is as in `Prepared`."""
    remedy = f"Use {option('replace', True)} to replace it and its runs, or {option('name')} to keep both."
    if not (_holds(old, new.fingerprint) or (old.is_binary and _holds(old, twin))):
        raise InputError(
            f'The dataset "{old.name}" exists, from {old.source}, and its content or load options differ. {remedy}'
        )
    read_alike = (old.reading_version, old.fingerprint) == (new.reading_version, new.fingerprint)
    if not read_alike and (difference := _difference(writer.connection, old, new, graph)):
        how, why = "without weights", ""
        if old.reading_version != new.reading_version:
            how = "by another release of graphrank"
            edited = ", or else the dataset was edited" if old.graph_fingerprint is None else ""
            why = f"This release reads some files differently{edited}. "
        if old.is_binary and new.weight_property is not None:
            why += f"Every row counts, unless you give {option('unweighted', True)}. "
        raise InputError(
            f'The dataset "{old.name}" was loaded from the same file {how}, and is not the graph that the file gives '
            f"now: {difference}. {why}{remedy}"
        )
    if not _has(old, display):
        raise InputError(f'The dataset "{old.name}" was loaded without the attribute "{display}". {remedy}')
    if not read_alike:
        compared = ("reading_version", "fingerprint", "graph_fingerprint")
        writer.commit(old.update(**{name: getattr(new, name) for name in compared}))
        if missing := ", ".join(f'"{name}"' for name in new.attributes if name not in old.attributes):
            progress.warn(f'The file now gives node attributes that "{old.name}" lacks: {missing}. {remedy}')
    if old.reading is None and (read := new.interpretation) is not None:
        read = replace(read, every_row=False, weights="none" if old.is_binary else read.weights)
        record = {
            "reading": read.to_json(),
            "appended": new.appended,
            "recorded_at": old.created_at,
        }
        is_alike = read_alike and (old.attributes, old.row_properties) == (new.attributes, new.row_properties)
        digests = {name: getattr(new, name) if is_alike else None for name in ("attribute_digests", "row_digests")}
        writer.commit(old.update(**record, **digests))
    _keep(writer, old, display)


def _holds(dataset: StoredDataset, fingerprint: str | None) -> bool:
    return dataset.state == DatasetState.READY and bool(fingerprint) and dataset.fingerprint == fingerprint


def _has(dataset: StoredDataset, display: str | None) -> bool:
    try:
        if display is not None:
            chosen_attribute(dataset, display)
    except NotFoundError:
        return False
    return True


def _difference(connection: Connection, old: StoredDataset, new: StoredDataset, graph: Graph) -> str | None:
    """Say how the ids, edges and weights differ: as they were loaded where that is on record, else as they are now."""
    if old.graph_fingerprint is None:
        stored = extract(connection, replace(old, attributes=[], display_property=NO_NAMES)).graph
        old = replace(old, nodes=stored.node_count, edges=stored.edge_count, self_loops=stored.loop_count)
        old = replace(old, graph_fingerprint=Hashes.of(old, stored).fingerprint())
    if _size(old) != _size(new):
        return f"it has {_size(old)}, and the file has {_size(new)}"
    if old.graph_fingerprint == new.graph_fingerprint:
        return None
    if old.graph_fingerprint == Hashes.of(new, graph.reversed()).fingerprint():
        return "its edges point the other way"
    return "its ids, edges or weights differ"


def _size(dataset: StoredDataset) -> str:
    edge = "weighted edge" if dataset.weight_property else "edge"
    return f"{counted(dataset.nodes, 'node')} and {counted(dataset.edges + dataset.self_loops, edge)}"


def _is_edited(connection: Connection, dataset: StoredDataset) -> bool:
    """The graph is read only where its counts differ, which the user's relationships to other nodes cause too."""
    relationships = dataset.rows or dataset.edges + dataset.self_loops
    if Counts.of(connection, dataset) == (dataset.nodes, relationships, relationships):
        return False
    try:
        found = extract(connection, replace(dataset, attributes=[], display_property=NO_NAMES))
    except InputError:  # it had valid ids and weights when it was loaded
        return True
    now = Hashes.of(dataset, found.graph).fingerprint()
    return dataset.graph_fingerprint not in (None, now) or dataset.rows not in (None, found.relationships)


def _keep(writer: Writer, dataset: StoredDataset, display: str | None) -> None:
    if display is not None:
        writer.commit(dataset.update(display_property=chosen_attribute(dataset, display)))
    if _is_edited(writer.connection, dataset):
        progress.warn(
            f'"{dataset.name}" was loaded from the same data, but has been edited since. It is kept with its edits. '
            f"Use {option('replace', True)} to load it afresh."
        )
    else:
        progress.note(f'"{dataset.name}" is already loaded from the same data, so it is reused.')
