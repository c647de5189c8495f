"""The GraphRankClass nodes of a run, and the flows between them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from graphrank._util.arrays import Int64Array
from graphrank.core.tree import ROOT, ClassRow, ClassTree, child_path, parent_path, path_ranks
from graphrank.db.store.bolt.batches import Batches
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import TooLargeError
from graphrank.db.store.catalog.names import is_path
from graphrank.db.store.results.runs import EditedError, StoredRun, decoded, encoded

if TYPE_CHECKING:
    from neo4j import Record

    from graphrank.methods.flows import Flow


def _class(variable: str, path: str) -> str:
    return f"({variable}:GraphRankClass {{dataset: $dataset, run: $run, class: {path}}})"


_ALL = "MATCH (c:GraphRankClass {dataset: $dataset, run: $run}) WHERE c.class IS NOT NULL "
_READ_CLASSES = _ALL + "RETURN collect(properties(c))"
_LINKS = """
RETURN c.class, [(c)-[flow:FLOWS_TO]->(other) | [other.class, properties(flow)]],
       [(c)-[:SUBCLASS_OF]->(parent) | parent.class]
"""
_READ_SOME_LINKS = f"UNWIND $rows AS path MATCH {_class('c', 'path')} {_LINKS}"
_EDGES_INSIDE = f"MATCH {_class('c', '$path')}-[flow:FLOWS_TO]->(c) RETURN flow.edges"
_FLOWS_AMONG = f"""
UNWIND $paths AS path MATCH {_class("c", "path")} MATCH (c)-[flow:FLOWS_TO]->(other)
WITH c.rank AS source, other.rank AS target, flow.edges AS edges
WHERE all(value IN [source, target, edges] WHERE value IS :: INTEGER NOT NULL AND value > 0)
  AND source <= size($paths) AND target <= size($paths)
RETURN collect(source - 1), collect(target - 1), collect(edges)
"""
_DELETE_PARENTS = f"UNWIND $rows AS path MATCH {_class('c', 'path')} MATCH (c)-[link:SUBCLASS_OF]->() DELETE link"
_DELETE_FLOWS = f"UNWIND $rows AS path MATCH {_class('c', 'path')} MATCH (c)-[flow:FLOWS_TO]->() DELETE flow"
_DELETE_CLASSES = f"UNWIND $rows AS path MATCH {_class('c', 'path')} DETACH DELETE c"
_SAVE_CLASSES = f"""
UNWIND $rows AS row MERGE {_class("c", "row.values.class")} SET c = row.values
WITH c, row MATCH {_class("parent", "row.parent")} MERGE (c)-[:SUBCLASS_OF]->(parent)
"""
_CREATE_FLOWS = f"""
UNWIND $rows AS row MATCH {_class("source", "row[0]")}
WITH source, row MATCH {_class("target", "row[1]")}
CREATE (source)-[flow:FLOWS_TO]->(target) SET flow = row[2]
"""


@dataclass(frozen=True)
class Classes:
    """The properties of class nodes by path, those of their flows by source and target, and each one's parents."""

    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    flows: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    parents: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, run: StoredRun, rows: Iterable[ClassRow], flows: Iterable[Flow]) -> Classes:
        classes = cls()
        for row in rows:
            place = {"dataset": run.dataset, "run": run.name, "rank": path_ranks(row.path)[-1]}
            classes.nodes[row.path] = encoded({**row.to_dict(), **place})
            if parent := parent_path(row.path):
                classes.parents[row.path] = [parent]
        for flow in flows:
            classes.flows.setdefault(flow.source, {})[flow.target] = encoded({"edges": flow.edges, "agony": flow.agony})
        return classes


def read(connection: Connection, run: StoredRun) -> Classes:
    classes = Classes(_read_nodes(connection, run))
    for path, flows, parents in _read_links(connection, run, list(classes.nodes)):
        if flows:
            classes.flows[_key(path)] = {_key(target): values for target, values in flows}
        if parents:
            classes.parents[_key(path)] = parents
    return classes


def edges_inside(connection: Connection, run: StoredRun, path: str) -> Any:
    """Return how many edges a class had inside it when it was ranked."""
    rows = connection.read(_EDGES_INSIDE, dataset=run.dataset, run=run.name, path=path)
    return rows[0][0] if rows else 0


def read_tree(connection: Connection, run: StoredRun) -> ClassTree:
    nodes = _read_nodes(connection, run)
    rows = [
        ClassRow._make(map({**decoded(stored), "path": path}.get, ClassRow._fields)) for path, stored in nodes.items()
    ]
    if all(map(_is_well_formed, rows)):
        with suppress(ValueError, ZeroDivisionError):
            tree = ClassTree.from_rows(rows)
            if (
                [row.path for row in tree.rows] == sorted(nodes, key=path_ranks)
                and sum(tree.splits[ROOT].sizes) == run.properties["nodes"]
                and tree.leaf_count == run.properties["leaf_classes"]
            ):
                return tree
    raise EditedError(f'The class nodes of the run "{run.name}" of "{run.dataset}" were edited. Rank it again.')


def changes(run: StoredRun, old: Classes, new: Classes) -> list[Batches]:
    """Return the writes that turn the old classes into the new ones. Classes that are unchanged are not written."""

    def batches(cypher: str, rows: Sequence[Any], size: int = 5_000) -> Batches:
        keys = {"dataset": run.dataset, "run": run.name}
        return Batches("Writing the classes", cypher, len(rows), lambda part: {**keys, "rows": rows[part]}, size)

    deleted = [path for path in old.nodes if path not in new.nodes]
    saved = [
        {"values": values, "parent": parent_path(path)}
        for path, values in new.nodes.items()
        if _differ(old.nodes.get(path, {}), values) or old.parents.get(path) != new.parents.get(path)
    ]
    misplaced = [path for path in new.nodes if path in old.parents and old.parents[path] != new.parents.get(path)]
    changed_flows = [source for source, flows in old.flows.items() if new.flows.get(source) != flows]
    created = [
        [source, target, values]
        for source, flows in new.flows.items()
        if old.flows.get(source) != flows
        for target, values in flows.items()
    ]
    return [
        batches(_DELETE_FLOWS, changed_flows, size=500),
        batches(_DELETE_CLASSES, deleted),
        batches(_DELETE_PARENTS, misplaced),
        batches(_SAVE_CLASSES, saved),
        batches(_CREATE_FLOWS, created),
    ]


def removal(connection: Connection, run: StoredRun) -> list[Batches]:
    """Return the writes that delete every class of a run."""
    nodes = _read_nodes(connection, run)
    return changes(run, Classes(nodes, {path: {} for path in nodes}), Classes())


def _read_nodes(connection: Connection, run: StoredRun) -> dict[str, dict[str, Any]]:
    [[nodes]] = connection.read(_READ_CLASSES, dataset=run.dataset, run=run.name)
    return {_key(stored["class"]): stored for stored in nodes}


def _read_links(connection: Connection, run: StoredRun, paths: Sequence[Any]) -> list[Record]:
    """Return each class's flows and parents. Flows can be quadratic in number, so this falls back on batches."""
    keys = {"dataset": run.dataset, "run": run.name}
    try:
        return connection.read(_ALL + _LINKS, **keys)
    except TooLargeError:
        some = Batches("Reading classes", _READ_SOME_LINKS, len(paths), lambda part: {**keys, "rows": paths[part]}, 500)
        parts = some.each(lambda each: connection.read_transaction(each.run), seconds=connection.batch_seconds)
        return [row for part in parts for row in part]


def _key(path: Any) -> Any:
    """Return a path as a dictionary key. A user may have edited it into a list."""
    return tuple(path) if isinstance(path, list) else path


def _differ(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Compare types as well as values: a size of 2.0 is not the size 2."""
    return old != new or any(isinstance(old[name], float) != isinstance(value, float) for name, value in new.items())


def _is_well_formed(row: ClassRow) -> bool:
    return (
        is_path(row.path)
        and type(row.size) is int
        and isinstance(row.members, list)
        and all(isinstance(figure, int | float | None) for figure in (row.hierarchy, row.z, row.p_value))
    )


@dataclass(frozen=True)
class _Revision:
    """A cache key that changes whenever the run is written."""

    connection: Connection
    key: tuple[str, ...]
    run: StoredRun = field(compare=False)

    @classmethod
    def of(cls, connection: Connection, run: StoredRun) -> _Revision:
        return cls(connection, (run.dataset, run.name, str(run.properties.get("written_at"))), run)


def cached_tree(connection: Connection, run: StoredRun) -> ClassTree:
    """Return the class tree from a cache, for a service that is asked for it many times."""
    return _cached_tree(_Revision.of(connection, run))


def cached_flows(connection: Connection, run: StoredRun, parent: str) -> Int64Array:
    """Return the flows among a class's subclasses as three rows: source and target, from 0, and number of edges."""
    return _cached_flows(_Revision.of(connection, run), parent)


@lru_cache(maxsize=16)
def _cached_tree(revision: _Revision) -> ClassTree:
    return read_tree(revision.connection, revision.run)


@lru_cache(maxsize=64)
def _cached_flows(revision: _Revision, parent: str) -> Int64Array:
    paths = [child_path(parent, index + 1) for index in range(len(_cached_tree(revision).splits[parent].sizes))]
    [lists] = revision.connection.read(_FLOWS_AMONG, dataset=revision.run.dataset, run=revision.run.name, paths=paths)
    return np.array(lists.values(), np.int64)
