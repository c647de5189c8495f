"""Add a source's nodes and edges to a loaded dataset. Appending the same rows again adds nothing."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import objects
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.interpretation import Interpretation
from graphrank.core.rows import WEIGHT, EdgeRows, RowOptions
from graphrank.db.commands.append_options import read_like_first
from graphrank.db.commands.load import Prepared
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.bolt.connection import Connection, LazyConnection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.labels import foreign_ids
from graphrank.db.store.catalog.names import EDGE_TYPE
from graphrank.db.store.catalog.recovery import writing_dataset
from graphrank.db.store.graph import additions, digests, property_keys
from graphrank.db.store.graph.additions import LoadedGraph
from graphrank.db.store.graph.merge import Merge
from graphrank.db.store.graph.values import rename_reserved
from graphrank.db.store.results import runs
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer
from graphrank.errors import DatabaseError, InputError, NotFoundError
from graphrank.formats import ReadOptions
from graphrank.formats.tables.cell_types import type_of


def append_source(
    server: LazyConnection,
    source: Any,
    reading: ReadOptions,
    name: str | None,
    rows: RowOptions | None,
    *,
    keep_rows: bool,
) -> str:
    """Append a source, and return the dataset's name. Rows are kept if the dataset keeps them."""
    if name is None:
        raise InputError(f"{option('append', True)} adds to a dataset that exists. Say which with {option('name')}.")
    connection = server.open()
    before = _appendable_dataset(connection, name)
    keeps_rows = before.row_properties is not None
    if not keeps_rows and (keep_rows or (rows is not None and rows.day_first is not None)):
        given = option("keep_rows", True) if keep_rows else option("day_first")
        raise InputError(
            f'"{name}" was loaded without its rows, so {given} cannot apply to it. Leave that out, or load its first '
            f"file again with {option('keep_rows', True)} and {option('replace', True)}."
        )
    new = read_like_first(before, source, reading, rows if keeps_rows else None)
    with writing_dataset(connection, name, "load", (DatasetState.READY, DatasetState.APPENDING)) as (writer, dataset):
        if dataset.created_at != before.created_at or dataset.interpretation.recorded != before.interpretation.recorded:
            raise DatabaseError(f'Another command has just changed "{name}". Append to it again.')
        _append(writer, dataset, new)
    return name


def _appendable_dataset(connection: Connection, name: str) -> StoredDataset:
    try:
        dataset = datasets.existing(connection, name)
    except NotFoundError as error:
        raise NotFoundError(f"{error} To begin a dataset, leave out {option('append', True)}.") from None
    if refusal := source_of(dataset).messages.append_refusal:
        raise InputError(refusal)
    return dataset if dataset.state == DatasetState.APPENDING else datasets.ready(connection, name)


def _is_already_appended(held: list[str], dataset: StoredDataset, source: StoredDataset) -> bool:
    """Whether the dataset holds a source. A digest that ends in "?" stands for a graph whose rows are not on record."""
    read = source.interpretation
    is_whole = {"sheet", "part"}.isdisjoint(read.options)
    digests = {*(source.appended or ()), source.fingerprint, source.content_fingerprint if is_whole else None}
    if not digests.isdisjoint(held):
        return True
    has_same_graph = f"{source.graph_fingerprint}/?" in held
    adds_up = dataset.weight_property is not None or dataset.row_properties is not None
    if has_same_graph and adds_up and len(read.header) > 2 + (read.weight is not None):
        raise InputError(
            f'{source.source} has the same edges and weights as an earlier source of "{dataset.name}", and the release '
            "that loaded that kept no record of its other columns, so these may be the same rows. If they "
            "are new, append them in two parts."
        )
    return has_same_graph


def _append(writer: Writer, dataset: StoredDataset, new: Prepared) -> None:
    connection, source, [digest] = writer.connection, new.dataset.source, new.dataset.appended or []
    resumed = dataset.state == DatasetState.APPENDING
    if resumed and dataset.appending not in (digest, new.dataset.fingerprint):
        raise datasets.incomplete(dataset)
    held = dataset.appended or []
    if is_repeat := _is_already_appended(held, dataset, new.dataset):
        progress.note(f'"{dataset.name}" already holds the rows of {source}, so they are not added again.')
        if not new.graph.attributes:
            return
        new = _without_edges(new)
    graph = _rename_clashing_attributes(connection, dataset, new.graph)
    read = new.dataset.interpretation
    merge = Merge(connection, dataset, graph, new.rows, read.id_suffix)
    if merge.weighted and dataset.weight_property is None:
        _check_weight_name_unused(connection, dataset, source)
    properties = {
        "weight_property": WEIGHT if merge.weighted else None,
        "attributes": list(dict.fromkeys([*dataset.attributes, *graph.attributes])),
        "row_properties": None if new.rows is None else _row_properties(connection, dataset, new.rows),
        "display_property": graph.display if new.display or not dataset.attributes else dataset.display_property,
        "fingerprint": None,
        "content_fingerprint": None,
        "graph_fingerprint": None,
        **({} if resumed else _value_digests(dataset, merge, new.rows)),
    }
    if clashes := foreign_ids(connection, dataset.label, [*merge.ids[merge.new_nodes].tolist(), *merge.retyped]):
        raise InputError(
            f'"{dataset.name}" would get the id "{clashes[0]}", which a {dataset.label} node has that graphrank did '
            "not load. Change that node's id or label."
        )
    parts = merge.writes()
    if is_repeat and not parts and not resumed:
        return
    in_progress = {"appending": digest, "appending_source": source}
    finished = {
        **dict.fromkeys([*in_progress, "appended_edges"]),
        "reading": replace(_updated_interpretation(dataset, read), id_suffix=merge.id_suffix).to_json(),
        "appended": list(dict.fromkeys([*held, digest])),
    }
    writer.change(
        parts,
        mark=dataset.update(**properties, **in_progress, state=DatasetState.APPENDING, appended=held),
        finish=[
            *(_mark_runs_outdated(connection, dataset) if parts or resumed else []),
            dataset.update(**properties, **merge.counts, **finished, state=DatasetState.READY),
        ],
    )
    _report_append(dataset, merge, graph, source)


def _check_weight_name_unused(connection: Connection, dataset: StoredDataset, source: str) -> None:
    if property_keys.any_edge_value(connection, dataset, WEIGHT) is not None:
        raise InputError(
            f'{source} gives "{dataset.name}" its first weights, and its edges have a property "{WEIGHT}" that is not '
            "graphrank's weight. Give that property another name, and append again."
        )


def _updated_interpretation(dataset: StoredDataset, new: Interpretation) -> Interpretation:
    """Return how the first source was read, with the weight column of the earliest source that has one."""
    if not (first := dataset.interpretation).recorded:
        # Counted rows in the new source do not show that the stored weights are counts too.
        return first if (first.weights, new.weights) == ("values", "rows") else first.with_recorded_reading(new)
    if first.weights == "values" or new.weights != "values":
        return first
    chosen = {name: value for name, value in new.options.items() if name in ("weight", "weighted")}
    if "weight" in chosen:
        chosen["weight"] = new.weight  # by name if possible, since its number may differ in the first source
    return replace(first, weights="values", weight=new.weight, options={**first.options, **chosen})


def _without_edges(new: Prepared) -> Prepared:
    """Return a source with only its nodes, whose attributes may come from a new node table."""
    none = new.graph.sources[:0]
    graph = replace(new.graph, sources=none, targets=none, weights=None)
    return new._replace(graph=graph, rows=None if new.rows is None else EdgeRows.of(graph))


def _value_digests(dataset: StoredDataset, merge: Merge, rows: EdgeRows | None) -> dict[str, list[int] | None]:
    """Return the dataset's digests with all the values that the append will write."""
    graph, of_nodes, of_rows = merge.with_new_values(), dataset.digests_of_attributes, dataset.digests_of_rows
    attributes = None if of_nodes is None else digests.of_attributes(graph, of_nodes)
    columns = None if of_rows is None or rows is None else digests.of_row_columns(graph, rows, of_rows)
    return {"attribute_digests": attributes or None, "row_digests": columns or None}


def _rename_clashing_attributes(connection: Connection, dataset: StoredDataset, graph: Graph) -> Graph:
    """Rename each new attribute whose name the user or a run already uses for a node property."""
    if set(graph.attributes) <= set(dataset.attributes):
        return graph
    stored = LoadedGraph.current(connection, dataset)
    taken = {*additions.added_keys(connection, stored), *stored.ranks}
    return rename_reserved(graph, taken, "you or a run gave the nodes a property of that name")


def _row_properties(connection: Connection, dataset: StoredDataset, rows: EdgeRows) -> list[str]:
    """Return the dataset's row properties and the new ones. Refuse one that is the user's, or changes its type."""
    known = dataset.row_properties or []
    for name, values in rows.columns.items():
        if (stored := property_keys.any_edge_value(connection, dataset, name)) is None:
            continue
        if name not in known:
            raise InputError(
                f'The new rows have a column "{name}", and you gave edges of "{dataset.name}" a property of that '
                "name. Rename one of the two."
            )
        old_type, new_type = type_of(objects([stored])), type_of(values)
        if new_type not in (old_type, "empty") and {old_type, new_type} != {"integer", "float"}:
            raise InputError(
                f'The column "{name}" has the type {old_type} in "{dataset.name}", and {new_type} in the new rows. '
                "A condition would silently miss one kind. Write the new cells like the old."
            )
    return list(dict.fromkeys([*known, *rows.columns]))


def _mark_runs_outdated(connection: Connection, dataset: StoredDataset) -> list[Statement]:
    """Mark the runs on these edges as outdated, in any dataset. A check by counts would miss a changed weight."""
    others = (datasets.existing(connection, name) for name in datasets.sharing(connection, dataset))
    names = [each.name for each in (dataset, *others) if EDGE_TYPE in each.types]
    return [run.mark_outdated() for name in names for run in runs.of_dataset(connection, name).values()]


def _report_append(before: StoredDataset, merge: Merge, new: Graph, source: str) -> None:
    nouns = {"nodes": "node", "edges": "edge", "rows": "row"}
    gains = [
        counted(max(now - (getattr(before, name) or 0), 0), f"new {noun}")
        for name, noun in nouns.items()
        if (now := merge.counts[name]) is not None
    ]
    if merge.weighted:
        added = len(new.sources) if new.weights is None else np.sum(new.weights, dtype=np.float64)
        gains.append(f"a weight of {added:,.15g} added")
    progress.note(f'Appended {source} to "{before.name}": {", ".join(gains)}.')
    if len(merge.retyped):
        progress.warn(f'Not all new ids are integers, so every id of "{before.name}" is now text, as it was written.')
    if merge.kept_values:
        progress.warn(
            f"The nodes keep the values that they had, in place of {counted(merge.kept_values, 'different one')}."
        )
