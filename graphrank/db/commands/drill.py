"""Rank the inside of one class of a stored run. Only that class and the edges that touch it are read."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, Int32Array, objects
from graphrank.agony import total_cost
from graphrank.core.naming import NO_NAMES
from graphrank.core.ranking import Summary
from graphrank.core.settings import Settings
from graphrank.core.tree import ClassTree
from graphrank.db.commands.show import limited_to_class, with_warning
from graphrank.db.store.bolt.batches import Batches
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import RunState, StoredDataset
from graphrank.db.store.catalog.recovery import writing_dataset
from graphrank.db.store.catalog.sharing import check_no_conflict
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.edges import Edges
from graphrank.db.store.graph.extraction import Extract, assemble, selected_nodes
from graphrank.db.store.graph.fingerprints import ClassFingerprints, Hashes, row_number
from graphrank.db.store.graph.node_lookup import with_member_names
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.results import authorship, classes, node_ranks, runs, staleness
from graphrank.db.store.results.back_edges import BackEdges, Weights
from graphrank.db.store.results.classes import Classes
from graphrank.db.store.results.node_scores import with_member_scores
from graphrank.db.store.results.runs import BACK_EDGES, GRAPH_RECORD, EditedError, StoredRun
from graphrank.db.store.results.staleness import Checker
from graphrank.db.store.results.stored_ranks import checked_scores, fine_ranks, graph_changed_error, is_close, is_ranked
from graphrank.db.store.sources import source_of
from graphrank.db.store.writing.writer import Writer
from graphrank.methods.comparing import agreement
from graphrank.methods.drilldown import split_class, with_leaf_split
from graphrank.methods.flows import level_flows
from graphrank.progress import timed


def drill(connection: Connection, name: str, run_name: str, path: str) -> Summary:
    with writing_dataset(connection, name, "drill") as (writer, dataset):
        run = runs.existing(connection, name, run_name)
        if (run.state, run.properties.get("drilling")) != (RunState.DRILLING, path):
            run.check_ready()
        dataset = dataset.selecting(run.selection)
        summary = run.summary(dataset, classes.read_tree(connection, run))
        if summary.class_tree.row(path).subclasses == 1:
            check_no_conflict(connection, dataset, run_name)
            try:
                summary = _drill_leaf(writer, dataset, run, summary, path)
            except EditedError:
                Checker(connection, dataset).check(run, thorough=True)  # record that the run is outdated
                raise
        summary = with_member_names(connection, dataset, limited_to_class(summary, path))
        summary = with_member_scores(connection, dataset, run, summary)
    # This check comes after the lock is released, so that its recorded result is still valid for the next command.
    checked = Checker(connection, dataset).checked(summary, run, thorough=bool(summary.stale))
    return with_warning(summary if summary.stale else checked)


def extract_class(
    connection: Connection, dataset: StoredDataset, run: StoredRun, path: str, *, text_ids: bool = False
) -> tuple[Extract, BoolArray]:
    """Return a class with its neighbours and the edges that touch it, and which of those nodes are in the class."""
    own = selected_nodes(connection, dataset, nodes.under_class(connection, dataset, run.prefix, path))
    leaving, entering = (
        source_of(dataset).read_edges(connection, own, incoming=incoming) for incoming in (False, True)
    )
    from_outside = ~np.isin(entering.sources, own.handles)
    ends = (np.concatenate((out, into[from_outside])) for out, into in zip(leaving[:2], entering[:2], strict=True))
    sources, targets = ends
    weights = None
    if leaving.weights is not None and entering.weights is not None:
        weights = np.concatenate((leaving.weights, entering.weights[from_outside]))
    elif run.properties.get("weighted"):  # the repeats that gave the run its weights may all lie elsewhere
        weights = np.ones(len(sources), np.int64)
    nearby = selected_nodes(connection, dataset, own.at(np.unique(np.concatenate((own.handles, sources, targets)))))
    columns = ["class", "fine_rank", "score"] if run.settings.score else ["class", "fine_rank"]
    properties = [run.prefix + name for name in columns]
    edges = Edges(sources, targets, weights)
    bare = replace(dataset, attributes=[], display_property=NO_NAMES)
    found = assemble(connection, bare, nearby, edges, properties, text_ids=text_ids)
    return found, np.isin(found.nodes.handles, own.handles)


def _drill_leaf(writer: Writer, dataset: StoredDataset, run: StoredRun, old: Summary, path: str) -> Summary:
    connection, seconds = writer.connection, old.seconds
    with timed(seconds, "extract"):
        text_ids = any(isinstance(member, str) for member in old.class_tree.row(path).members)
        found, inside = extract_class(connection, dataset, run, path, text_ids=text_ids)
        old_back = BackEdges.from_lists(run.lists(connection, BACK_EDGES))
        old_fingerprints = staleness.class_fingerprints(connection, run, len(old.class_tree.rows))
    graph, leaf = found.graph.subgraph(inside), old.class_tree.fine_ranks(path)[0]
    old_rank = fine_ranks(old.class_tree, found.properties[run.prefix + "class"]) * is_ranked(found, run)
    if run.state == RunState.READY:
        held = {name: found.properties[name][inside] for name in (run.prefix + "class", run.prefix + "fine_rank")}
        node_ranks.check_leaf(dataset, run, graph.ids, held, (path, leaf))
    old_rank[inside] = leaf
    ranked = old_rank > 0
    nearby = found.graph.subgraph(ranked)
    edges = len(graph.sources) if old.settings.count_loops else graph.edge_count
    if (
        graph.node_count != old.class_tree.row(path).size
        or edges != classes.edges_inside(connection, run, path)
        or not _weights_match(
            old_back.touching(leaf), BackEdges.of(nearby, old_rank[ranked], old.settings).touching(leaf)
        )
    ):
        raise graph_changed_error(run)
    hashes, row = Hashes.of(dataset, nearby, old.settings), row_number(old.class_tree, path)
    old = replace(
        old,
        stale=_boundary_edges_changed(run, row, old_fingerprints, hashes.by_class(old.class_tree, old_rank[ranked])),
    )
    score = checked_scores(run, found.properties[run.prefix + "score"][inside]) if old.settings.score else None
    with timed(seconds, "solve"):
        split, subrank = split_class(graph, old.settings, path, score)
    tree = old.class_tree.with_split(path, split)
    if tree.rows == old.class_tree.rows and run.state == RunState.READY:
        return old

    with timed(seconds, "write"):
        parts = len(split.sizes)
        fine_rank = with_leaf_split(old_rank, leaf, subrank)
        back = old_back.after_split(leaf, parts, BackEdges.of(nearby, fine_rank[ranked], old.settings))
        new = replace(old, settings=_with_depth(old.settings, tree), class_tree=tree, **_fine_figures(run, back))
        writes, flows = [], []
        if parts > 1:
            flows = level_flows(graph, subrank, old.settings, path)
            writes = [
                _class_writes(run, tree, found, inside, fine_rank),
                _shift_writes(connection, dataset, run, tree, leaf + parts, parts - 1),
            ]
            if "planted" in dataset.attributes:
                own = found.nodes[inside]
                new = replace(new, **_agreement(connection, dataset, run, tree, path, own, fine_rank[inside]))
        class_changes = classes.changes(run, Classes(), Classes.of(run, tree.rows_from(path), flows))
        kept = _preserved_properties(run, border_changed=bool(old.stale))
        added = len(tree.rows) - len(old.class_tree.rows)
        kept |= old_fingerprints.after_split(row, added, hashes.by_class(tree, fine_rank[ranked]))._asdict()
        missed = node_ranks.write(
            writer,
            run,
            writes,
            mark=run.mark(RunState.DRILLING, drilling=path),
            # The old tree stays intact until the end, so that an interrupted drill can be done again.
            finish=[
                *(statement for part in class_changes for statement in part.statements()),
                run.save(new, value_hashes=authorship.stored_hashes(connection, run), **kept, **back.properties()),
            ],
        )
    return replace(new, stale=new.stale or missed > 0)


def _boundary_edges_changed(run: StoredRun, row: int, then: ClassFingerprints, now: ClassFingerprints) -> bool:
    """Return whether the edges to and from a class have changed, and refuse a class that has changed inside."""
    if now.inner_fingerprints[row] != then.inner_fingerprints[row]:
        raise graph_changed_error(run)
    return now.outer_fingerprints[row] != then.outer_fingerprints[row]


def _preserved_properties(run: StoredRun, *, border_changed: bool) -> dict[str, Any]:
    """Return the run's properties that a drill preserves.

    New subclasses are fingerprinted as they are now, so only `outdated` can record that their edges had changed.
    """
    kept = {name: run.properties.get(name) for name in ("node_properties", "total_weight", *GRAPH_RECORD)}
    return {**kept, "outdated": run.outdated or border_changed or None}


def _weights_match(stored: Weights, now: Weights) -> bool:
    return stored.keys() == now.keys() and all(is_close(weight, now[pair]) for pair, weight in stored.items())


def _class_writes(run: StoredRun, tree: ClassTree, found: Extract, inside: BoolArray, fine_rank: Int32Array) -> Batches:
    old = {name: values[inside] for name, values in found.properties.items()}
    paths = objects(tree.leaves)[fine_rank[inside] - 1]
    new: dict[str, AnyArray] = {run.prefix + "class": paths, run.prefix + "fine_rank": fine_rank[inside]}
    return node_ranks.changes(found.nodes[inside], old, new)


def _shift_writes(
    connection: Connection, dataset: StoredDataset, run: StoredRun, tree: ClassTree, first: int, step: int
) -> Batches:
    """Return the writes that give the leaves above the new subclasses their higher fine ranks."""
    above = {leaf: rank for rank, leaf in enumerate(tree.leaves, 1) if rank >= first}
    shifted = nodes.in_classes(connection, dataset, run.prefix, list(above))
    fine_rank, path = (nodes.value_of(run.prefix + name) for name in ("fine_rank", "class"))
    # The value follows from the node's own class, so it is right for whichever ranked node has the handle by then.
    # A value that did not match the class before is the user's own, and stays.
    ranked = f"$above[toStringOrNull({path})] IS NOT NULL"
    new = f"$above[toString({path})]"
    clause = (
        f"WITH n WHERE {ranked} SET {fine_rank} = CASE {fine_rank} WHEN {new} - $step THEN {new} ELSE {fine_rank} END"
    )
    return nodes.writes("Writing fine ranks", shifted, clause, above=above, step=step)


def _fine_figures(run: StoredRun, back: BackEdges) -> dict[str, Any]:
    agony = total_cost(back.sources - back.targets + 1, back.weights, run.settings.exponent)
    whole = run.properties["total_weight"]
    return {"fine_agony": agony, "fine_hierarchy": 1 - agony / whole if whole else None}


def _agreement(
    connection: Connection,
    dataset: StoredDataset,
    run: StoredRun,
    tree: ClassTree,
    path: str,
    own: Nodes,
    own_ranks: AnyArray,
) -> dict[str, Any]:
    """Compare the new leaves with the planted classes. The server counts the nodes outside the drilled class."""
    planted, paths, counts = nodes.planted_counts(connection, dataset, run.prefix)
    found = fine_ranks(tree, paths)
    outside = (found > 0) & ~np.isin(found, tree.fine_ranks(path))
    read, [own_planted] = nodes.read_columns(connection, dataset, own, ["planted"])
    if len(read) != len(own):
        raise graph_changed_error(run)
    return agreement(
        np.concatenate((planted[outside], own_planted)),
        np.concatenate((found[outside], own_ranks[np.argsort(own.handles)])),
        counts=np.concatenate((counts[outside], np.ones(len(own)))).astype(np.int64),
    )._asdict()


def _with_depth(settings: Settings, tree: ClassTree) -> Settings:
    """Return the settings with the depth that every class has now reached."""
    if settings.depth == "auto":
        return settings
    reached = min((row.depth for row in tree.rows if not row.ranked), default=max(row.depth for row in tree.rows) + 1)
    return replace(settings, depth=max(settings.depth, reached))
