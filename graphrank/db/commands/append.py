"""Add a source's nodes and edges to a loaded dataset, and only once."""

from typing import Any

from graphrank import progress
from graphrank._util.arrays import objects
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.rows import EdgeRows, RowOptions
from graphrank.db.commands.load import Prepared
from graphrank.db.commands.source import read_source
from graphrank.db.store import additions, datasets, property_keys, runs
from graphrank.db.store.additions import LoadedGraph
from graphrank.db.store.batches import Statement
from graphrank.db.store.connection import Connection
from graphrank.db.store.datasets import READY, StoredDataset
from graphrank.db.store.graph_merge import Merge
from graphrank.db.store.lazy_connection import LazyConnection
from graphrank.db.store.leftovers import delete_leftovers
from graphrank.db.store.names import EDGE_TYPE
from graphrank.db.store.sharing import writing_ranks
from graphrank.db.store.taken import foreign_ids
from graphrank.db.store.values import renamed
from graphrank.db.store.writer import Writer
from graphrank.errors import DatabaseError, InputError, NotFoundError
from graphrank.formats import ReadOptions
from graphrank.formats.cell_types import type_of


def append_source(
    server: LazyConnection,
    source: Any,
    reading: ReadOptions,
    name: str | None,
    rows: RowOptions | None,
    *,
    keep_rows: bool,
) -> str:
    """Return the dataset's name. Whether rows are kept is for the dataset to say."""
    if name is None:
        raise InputError(f"{option('append', True)} adds to a dataset that exists. Say which with {option('name')}.")
    connection = server.open()
    keeps_rows = _target(connection, name).row_properties is not None
    if not keeps_rows and (keep_rows or (rows is not None and rows.day_first is not None)):
        given = option("keep_rows", True) if keep_rows else option("day_first")
        raise InputError(
            f'"{name}" was loaded without its rows, so {given} cannot apply to it. Leave that out, or load its first '
            f"file again with {option('keep_rows', True)} and {option('replace', True)}."
        )
    _, new = read_source(server, source, reading, name, replace=True, rows=rows if keeps_rows else None)
    assert new is not None  # what may replace a dataset is always read
    with writing_ranks(connection, name, "load") as writer:
        dataset = _target(connection, name)
        if keeps_rows != (dataset.row_properties is not None):
            raise DatabaseError(f'Another command has just replaced "{name}". Append to it again.')
        _append(writer, dataset, new)
    return name


def _target(connection: Connection, name: str) -> StoredDataset:
    try:
        dataset = datasets.existing(connection, name)
    except NotFoundError as error:
        raise NotFoundError(f"{error} To begin a dataset, leave out {option('append', True)}.") from None
    if dataset.attached:
        raise InputError(
            f'"{name}" is an attached graph, to which graphrank adds no nodes or edges. Add them with your own Cypher.'
        )
    return dataset if dataset.state == "appending" else datasets.ready(connection, name)


def _digests(source: StoredDataset) -> list[str]:
    """Data is known by its content and options, as in a load; a file also by its content and the graph that it gave."""
    content = source.content_fingerprint or source.fingerprint
    return [str(source.fingerprint), f"{content}:{source.graph_fingerprint}"]


def _append(writer: Writer, dataset: StoredDataset, new: Prepared) -> None:
    connection, source, digests = writer.connection, new.dataset.source, _digests(new.dataset)
    resumed = dataset.state == "appending"
    # Only a dataset that holds its first source alone has a fingerprint.
    held = _digests(dataset) if dataset.fingerprint else dataset.appended or []
    if resumed and dataset.appending != digests[0]:
        raise datasets.incomplete(dataset)
    if not set(held).isdisjoint(digests):
        progress.note(f'"{dataset.name}" already holds the data of {source}, so nothing is added.')
        return
    _check_weights(dataset, new.graph)
    delete_leftovers(writer, dataset)
    graph = _with_free_attributes(connection, dataset, new.graph)
    described = {
        "attributes": list(dict.fromkeys([*dataset.attributes, *graph.attributes])),
        "row_properties": None if new.rows is None else _row_properties(connection, dataset, new.rows),
        "display_property": graph.display if new.display or not dataset.attributes else dataset.display_property,
        "fingerprint": None,
        "content_fingerprint": None,
        "graph_fingerprint": None,
    }
    merge = Merge(connection, dataset, graph, new.rows)
    for clash in foreign_ids(connection, dataset.label, [*merge.ids[merge.new_nodes].tolist(), *merge.retyped]):
        raise InputError(
            f'"{dataset.name}" would get the id "{clash}", which a {dataset.label} node has that graphrank did not '
            "load. Change that node's id or label."
        )
    parts = merge.writes()
    begun = {"appending": digests[0], "appending_source": source}
    ended = dict.fromkeys([*begun, "appended_edges"])
    writer.change(
        parts,
        mark=dataset.update(**described, **begun, state="appending", appended=held),
        finish=[
            *(_outdating(connection, dataset) if parts or resumed else []),
            dataset.update(**described, **merge.counts, **ended, state=READY, appended=[*held, *digests]),
        ],
    )
    _tell(dataset, merge, source)


def _check_weights(dataset: StoredDataset, graph: Graph) -> None:
    if not len(graph.sources) or (graph.weights is None) == (dataset.weight_property is None):
        return
    if graph.weights is None:
        raise InputError(
            f'"{dataset.name}" has weights, and the new edges have none. Read them as its first were: with '
            f"{option('weighted', True)}, {option('weight')} or {option('count_rows', True)}."
        )
    raise InputError(
        f'"{dataset.name}" has no weights, and the new edges have. Leave their weights out, or load its first file '
        f"again with weights and {option('replace', True)}."
    )


def _with_free_attributes(connection: Connection, dataset: StoredDataset, graph: Graph) -> Graph:
    """Give another name to an attribute that would mingle with the user's properties, or with a run's."""
    if set(graph.attributes) <= set(dataset.attributes):
        return graph
    stored = LoadedGraph.current(connection, dataset)
    taken = {*additions.added_keys(connection, stored), *stored.ranks}
    return renamed(graph, taken, "you or a run gave the nodes a property of that name")


def _row_properties(connection: Connection, dataset: StoredDataset, rows: EdgeRows) -> list[str]:
    """Return the dataset's with the new ones. None may be the user's, or change its type."""
    known = dataset.row_properties or []
    for name, values in rows.columns.items():
        if (stored := property_keys.of_one_edge(connection, dataset, name)) is None:
            continue
        if name not in known:
            raise InputError(
                f'The new rows have a column "{name}", and you gave edges of "{dataset.name}" a property of that '
                "name. Rename one of the two."
            )
        then, now = type_of(objects([stored])), type_of(values)
        if now not in (then, "empty") and {then, now} != {"integer", "float"}:
            raise InputError(
                f'The column "{name}" has the type {then} in "{dataset.name}", and {now} in the new rows. A condition '
                "would silently miss one kind. Write the new cells like the old."
            )
    return list(dict.fromkeys([*known, *rows.columns]))


def _outdating(connection: Connection, dataset: StoredDataset) -> list[Statement]:
    """Flag the dataset's runs, and those of any that is attached to its edges: their counts would miss a new weight."""
    others = (datasets.existing(connection, name) for name in datasets.sharing(connection, dataset))
    names = [each.name for each in (dataset, *others) if EDGE_TYPE in each.types]
    return [run.outdate() for name in names for run in runs.of_dataset(connection, name).values()]


def _tell(before: StoredDataset, merge: Merge, source: str) -> None:
    nouns = {"nodes": "node", "edges": "edge", "rows": "row"}
    gains = [
        counted(max(now - (getattr(before, name) or 0), 0), f"new {noun}")
        for name, noun in nouns.items()
        if (now := merge.counts[name]) is not None
    ]
    progress.note(f'Appended {source} to "{before.name}": {", ".join(gains)}.')
    if len(merge.retyped):
        progress.warn(f'Not all new ids are integers, so every id of "{before.name}" is now text: 7 is "7".')
    if merge.kept_values:
        progress.warn(
            f"The nodes keep the values that they had, in place of {counted(merge.kept_values, 'different one')}."
        )
