"""Reuse a stored dataset instead of loading the same data again.

Another version of graphrank may have read the same file differently. So a dataset is reused without reading its file
only if this version loaded it, or has compared it with the file.
"""

from dataclasses import replace
from typing import Any

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.recovery import writing_name
from graphrank.db.store.graph.display import resolve_attribute
from graphrank.db.store.graph.extraction import extract
from graphrank.db.store.graph.fingerprints import Hashes
from graphrank.db.store.results.staleness import Counts
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import InputError, NotFoundError
from graphrank.version import __version__


def reuse_unread(connection: Connection, name: str, fingerprint: str | None, display: str | None) -> bool:
    """Reuse the dataset if that is safe without reading the file, and return whether it was."""

    def is_current(dataset: StoredDataset) -> bool:
        return (
            dataset.graphrank_version == __version__
            and _has_fingerprint(dataset, fingerprint)
            and _has_attribute(dataset, display)
        )

    if (dataset := datasets.find(connection, name)) is None or not is_current(dataset):
        return False
    with writing_name(connection, name, "load") as (writer, dataset):
        if dataset is None or not is_current(dataset):
            return False
        _reuse(writer, dataset, display)
    return True


def reuse_or_refuse(
    writer: Writer, old: StoredDataset, new: StoredDataset, graph: Graph, display: str | None, alternate: str | None
) -> None:
    """Reuse `old` if it holds `graph`, which would be stored as `new`. `alternate` is a second fingerprint."""
    remedy = f"Use {option('replace', True)} to replace it and its runs, or {option('name')} to keep both."
    if not (_has_fingerprint(old, new.fingerprint) or (old.is_binary and _has_fingerprint(old, alternate))):
        raise InputError(
            f'The dataset "{old.name}" exists, from {old.source}, and its content or load options differ. {remedy}'
        )
    is_same_reading = (old.graphrank_version, old.fingerprint) == (new.graphrank_version, new.fingerprint)
    if not is_same_reading and (difference := _difference(old, new, graph)):
        how, why = "without weights", ""
        if old.graphrank_version != new.graphrank_version:
            how = "by another release of graphrank"
            why = "This release reads some files differently, or else the dataset was edited. "
        if old.is_binary and new.weight_property is not None:
            why += f"Every row counts, unless you give {option('unweighted', True)}. "
        raise InputError(
            f'The dataset "{old.name}" was loaded from the same file {how}, and is not the graph that the file gives '
            f"now: {difference}. {why}{remedy}"
        )
    if not _has_attribute(old, display):
        raise InputError(f'The dataset "{old.name}" was loaded without the attribute "{display}". {remedy}')
    changes: dict[str, Any] = {}
    if not is_same_reading:
        changes |= {"graphrank_version": new.graphrank_version, "fingerprint": new.fingerprint}
        if missing := ", ".join(f'"{name}"' for name in new.attributes if name not in old.attributes):
            progress.warn(f'The file now gives node attributes that "{old.name}" lacks: {missing}. {remedy}')
    if not old.interpretation.recorded:
        changes |= {
            "reading": old.interpretation.with_recorded_reading(new.interpretation).to_json(),
            "appended": new.appended,
        }
        if is_same_reading and (old.attributes, old.row_properties) == (new.attributes, new.row_properties):
            changes |= {"attribute_digests": new.attribute_digests, "row_digests": new.row_digests}
    if changes:
        writer.commit(old.update(**changes))
    _reuse(writer, old, display)


def _has_fingerprint(dataset: StoredDataset, fingerprint: str | None) -> bool:
    return dataset.is_ready and bool(fingerprint) and dataset.fingerprint == fingerprint


def _has_attribute(dataset: StoredDataset, display: str | None) -> bool:
    try:
        if display is not None:
            resolve_attribute(dataset, display)
    except NotFoundError:
        return False
    return True


def _difference(old: StoredDataset, new: StoredDataset, graph: Graph) -> str | None:
    """Say how the ids, edges and weights that were loaded differ from the new ones, or return None if they do not."""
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
    """Whether the graph has changed since it was loaded. It is read only if its counts differ."""
    relationships = dataset.rows or dataset.edges + dataset.self_loops
    if Counts.of(connection, dataset) == (dataset.nodes, relationships, relationships):
        return False
    try:
        found = extract(connection, replace(dataset, attributes=[], display_property=NO_NAMES))
    except InputError:  # its ids and weights were valid when it was loaded
        return True
    now = Hashes.of(dataset, found.graph).fingerprint()
    return dataset.graph_fingerprint not in (None, now) or dataset.rows not in (None, found.relationships)


def _reuse(writer: Writer, dataset: StoredDataset, display: str | None) -> None:
    if display is not None:
        writer.commit(dataset.update(display_property=resolve_attribute(dataset, display)))
    if _is_edited(writer.connection, dataset):
        progress.warn(
            f'"{dataset.name}" was loaded from the same data, but has been edited since. It is kept with its edits. '
            f"Use {option('replace', True)} to load it afresh."
        )
    else:
        progress.note(f'"{dataset.name}" is already loaded from the same data, so it is reused.')
