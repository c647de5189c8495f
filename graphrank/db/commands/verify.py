"""Check a stored run against the graph as it is now, by ranking it afresh."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.graph import Graph
from graphrank.core.naming import describe_node
from graphrank.core.ranking import Ranking, Summary
from graphrank.core.settings import Settings
from graphrank.core.tree import ROOT, ClassTree, Split, child_path, path_ranks
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.extraction import Extract, extract
from graphrank.db.store.results import classes, runs
from graphrank.db.store.results.classes import Classes
from graphrank.db.store.results.node_scores import as_numbers
from graphrank.db.store.results.runs import EditedError, StoredRun
from graphrank.db.store.results.staleness import Checker
from graphrank.db.store.results.stored_ranks import (
    as_ranking,
    fine_ranks,
    is_close,
    is_ranked,
    read_consistently,
    top_ranks,
)
from graphrank.errors import InputError
from graphrank.methods.table import chosen_methods, solver

if TYPE_CHECKING:
    from graphrank.methods.totals import Totals

_TOLERANCE = 1e-9
_FIT_TOLERANCE = 1e-3
"""The absolute and relative tolerance for a fitted column. Iterations magnify another machine's rounding."""

_MAX_RANK = 10**6
"""A higher edited rank counts as invalid, since computing the agony takes memory in proportion to it."""


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What `verify` found.

    Attributes:
        dataset: The dataset's name.
        run: The run's name.
        ok: Whether all that the run stored still holds.
        optimal: Whether the stored ranks are proved to have the least agony on the stored edges.
        problems: A sentence on each thing that no longer holds.
        agony: That of the stored ranks on the stored edges; None where a node has no valid rank.
        least_agony: That of an optimal ranking; None below exponent 1, where it is not known.
        stale: Whether the graph has changed since it was ranked.
    """

    dataset: str
    run: str
    ok: bool
    optimal: bool
    problems: list[str]
    agony: int | float | None
    least_agony: int | float | None
    stale: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as plain values, as the command prints them in JSON."""
        return asdict(self)


def verify(connection: Connection, name: str, run_name: str) -> Verification:
    return read_consistently(connection, name, lambda dataset: _verify(connection, dataset, run_name), run_name)


def _verify(connection: Connection, dataset: StoredDataset, run_name: str) -> Verification:
    runs.existing(connection, dataset.name, run_name)
    verdict = partial(Verification, dataset=dataset.name, run=run_name)
    try:
        run, checker = runs.ready(connection, dataset.name, run_name), Checker(connection, dataset)
        found = extract(connection, dataset.selecting(run.selection), run.node_properties)
    except (InputError, EditedError) as error:
        stale = isinstance(error, InputError) and checker.compare(run, None)
        return verdict(ok=False, optimal=False, problems=[str(error)], agony=None, least_agony=None, stale=stale)
    graph, settings, rank = found.graph, run.settings, found.properties[run.prefix + "rank"]
    stale = checker.compare(run, found)
    problems = ["The run is outdated: its nodes or edges have changed since it was ranked."] if stale else []
    problems += _count_problems(run, graph)
    problems += _condition_problems(connection, dataset, run, found)

    highest = max(graph.node_count, _MAX_RANK)
    invalid = np.array([type(value) is not int or not 1 <= value <= highest for value in rank], np.bool_)
    problems += _node_problems(graph, invalid, f"no valid {run.prefix}rank")
    agony = _totals(graph, rank.astype(np.int64), settings).agony if graph.node_count and not invalid.any() else None
    if agony is not None and not is_close(agony, run.properties["agony"]):
        problems.append(f"The stored ranks have agony {agony}, and the run says {run.properties['agony']}.")

    best, is_least = _best_ranking(graph, settings), False
    claims_least = all(method.optimal for method in chosen_methods(settings) if method.ranks)
    if best is not None and agony is not None:
        is_least = agony <= best.agony and np.ptp(rank) < (settings.max_classes or math.inf)
        if not is_least and claims_least:
            problems.append(f"The stored ranks are not optimal: the least agony is {best.agony}.")
    if best is not None and claims_least:
        problems += _solution_problems(run, found, best)
    if agony is not None:
        problems += _fitted_problems(run, found, rank.astype(np.int32), agony)

    try:
        stored = run.summary(dataset, classes.read_tree(connection, run))
        problems += _class_problems(stored, run, found)
        if not problems:
            problems += _subclass_problems(as_ranking(stored, run, found), run, classes.read(connection, run))
    except EditedError as error:
        problems.append(str(error))
    optimal = bool(best is not None and best.exact and is_least)
    least_agony = None if best is None else best.agony
    return verdict(
        ok=not problems, optimal=optimal, problems=problems, agony=agony, least_agony=least_agony, stale=stale
    )


def _best_ranking(graph: Graph, settings: Settings) -> Ranking | None:
    """Solve the top level, if that can be done exactly. The solver checks its own certificate."""
    from graphrank.methods.pipeline import rank_graph

    if not solver(settings).optimal or not graph.node_count:
        return None
    methods = [method for method in chosen_methods(settings) if method.optimal]
    return rank_graph(replace(graph, attributes={}), replace(settings, depth=1, significance=False), methods=methods)


def _count_problems(run: StoredRun, graph: Graph) -> Iterator[str]:
    edges = len(graph.sources) if run.settings.count_loops else graph.edge_count
    for name, count in (("nodes", graph.node_count), ("edges", edges), ("self_loops", graph.loop_count)):
        if count != run.properties[name]:
            yield f"The graph has {count:,} {name.replace('_', '-')}, and the run ranked {run.properties[name]:,}."


def _condition_problems(
    connection: Connection, dataset: StoredDataset, run: StoredRun, found: Extract
) -> Iterator[str]:
    if run.selection.where_node is None:
        return
    if excluded := nodes.count_ranked(connection, dataset, run.prefix) - int(is_ranked(found, run).sum()):
        has = "node has a rank and no longer meets" if excluded == 1 else "nodes have a rank and no longer meet"
        yield f"{excluded:,} {has} the run's condition."


def _solution_problems(run: StoredRun, found: Extract, best: Ranking) -> Iterator[str]:
    """Compare the stored columns and figures with a new ranking's. `_class_problems` checks the class columns."""
    for name in (name for name in best.columns if name != "fine_rank"):
        wrong = found.properties[run.prefix + name] != best.columns[name]
        yield from _node_problems(found.graph, wrong, f"a {run.prefix}{name} other than a new ranking gives")
    for name in ("hierarchy", "classes", "pinned", "largest_component_share", "agony_by_max_classes"):
        if not is_close(stored := run.properties.get(name), now := getattr(best, name)):
            yield f"The run's {name} is {stored}, and a new ranking gives {now}."


def _fitted_problems(run: StoredRun, found: Extract, rank: AnyArray, agony: int | float) -> Iterator[str]:
    """Compare the columns of the methods that leave the ranks alone, such as the score."""
    from graphrank.methods.job import Job, Outcome
    from graphrank.methods.totals import as_ranked

    job = Job(as_ranked(found.graph, run.settings), run.settings, before=Outcome({"rank": rank}, agony))
    for method in (method for method in chosen_methods(run.settings) if not method.ranks):
        for name, fresh in job.run(method).columns.items():
            stored = as_numbers(found.properties[run.prefix + name])
            wrong = ~np.isclose(stored, fresh, rtol=_FIT_TOLERANCE, atol=_FIT_TOLERANCE)
            yield from _node_problems(found.graph, wrong, f"a {run.prefix}{name} other than a new ranking gives")


def _class_problems(stored: Summary, run: StoredRun, found: Extract) -> Iterator[str]:
    """Compare each node's class with its other values, and the classes' sizes with their nodes."""
    tree, prefix = stored.class_tree, run.prefix
    fine_rank = fine_ranks(tree, found.properties[prefix + "class"])
    yield from _node_problems(found.graph, fine_rank == 0, f"a {prefix}class that is not a leaf of the class tree")
    for name, expected in (("rank", top_ranks(tree)[fine_rank]), ("fine_rank", fine_rank)):
        wrong = (fine_rank > 0) & (found.properties[prefix + name] != expected)
        yield from _node_problems(found.graph, wrong, f"a {prefix}{name} that does not match the {prefix}class")
    counts = np.bincount(fine_rank, minlength=len(tree.leaves) + 1)[1:]
    leaves = [row for row in tree.rows if row.subclasses == 1]
    if resized := [row.path for row, count in zip(leaves, counts, strict=True) if row.size != count]:
        yield f"{len(resized):,} classes no longer have their stored size, such as class {resized[0]}."


def _subclass_problems(ranking: Ranking, run: StoredRun, stored: Classes) -> Iterator[str]:
    """Check the subclasses, the class nodes and the flows of a ranking whose top level is correct."""
    from graphrank.methods.flows import class_flows

    if not is_close(
        agony := _totals(ranking.graph, ranking.columns["fine_rank"], ranking.settings).agony, ranking.fine_agony
    ):
        yield f"The fine ranks have agony {agony}, and the run says {ranking.fine_agony}."
    splits = dict(_fresh_splits(ranking))
    if changed := [path for path, split in splits.items() if split is None]:
        yield f"{len(changed):,} classes are not split as a new ranking splits them, such as class {changed[0]}."
    tree = ClassTree({path: splits.get(path) or split for path, split in ranking.class_tree.splits.items()})
    expected = Classes.of(run, tree.rows, class_flows(ranking))
    for what, old, new in (
        ("properties", stored.nodes, expected.nodes),
        ("flows", stored.flows, expected.flows),
        ("parents", stored.parents, expected.parents),
    ):
        if differing := [path for path in {**new, **old} if old.get(path) != new.get(path)]:
            yield f"The {what} of {len(differing):,} classes do not match the graph, such as class {differing[0]}."


def _fresh_splits(ranking: Ranking) -> Iterator[tuple[str, Split | None]]:
    """Yield the whole graph and each ranked class, with its split recomputed from the graph."""
    from graphrank.methods.class_graphs import class_graphs

    tree = ranking.class_tree
    paths = [path_ranks(leaf) for leaf in tree.leaves]

    def under(path: str, graph: Graph, nodes: AnyArray) -> Iterator[tuple[str, Split | None]]:
        leaf = ranking.columns["fine_rank"][nodes] - 1
        if path != ROOT and len(tree.splits[path].sizes) == 1:
            yield path, _fresh_split(ranking, path, graph, nodes, np.ones(graph.node_count, np.int32))
            return
        level = len(path_ranks(path))
        leaves, place = np.unique(leaf, return_inverse=True)
        rank = np.array([paths[each][level] for each in leaves], np.int32)[place]
        yield path, _fresh_split(ranking, path, graph, nodes, rank)
        for index, (members, inside) in enumerate(class_graphs(graph, rank), 1):
            if (child := child_path(path, index)) in tree.splits:
                yield from under(child, inside, nodes[members])

    return under(ROOT, ranking.graph, np.arange(ranking.graph.node_count))


def _fresh_split(ranking: Ranking, path: str, graph: Graph, nodes: AnyArray, rank: AnyArray) -> Split | None:
    """Return the split of one class into the stored ranks, or None if a new ranking gives other ranks."""
    from graphrank.methods.class_graphs import sizes_and_members
    from graphrank.methods.drilldown import split_class

    stored, settings = ranking.class_tree.splits[path], ranking.settings
    score = ranking.columns["score"][nodes] if settings.score else None
    sizes, members = sizes_and_members(graph, rank, score)
    fresh = replace(stored, sizes=sizes, members=members)
    # A class that failed the test stays whole, with the hierarchy of the rejected split.
    failed = settings.depth == "auto" and len(sizes) == 1 and stored.z is not None and stored.z <= settings.threshold
    if path == ROOT or (failed and not solver(settings).optimal):
        return fresh
    if not solver(settings).optimal:
        hierarchy = _totals(graph, rank, settings).hierarchy
    else:
        split, best = split_class(graph, replace(settings, depth=1, significance=False), path)
        if not failed and not np.array_equal(best, rank):
            return None
        hierarchy = split.hierarchy
    if hierarchy is not None and stored.hierarchy is not None and abs(hierarchy - stored.hierarchy) < _TOLERANCE:
        return fresh
    return replace(fresh, hierarchy=hierarchy)


def _totals(graph: Graph, rank: AnyArray, settings: Settings) -> Totals:
    from graphrank.agony import cost
    from graphrank.methods.totals import as_ranked, solved_totals

    graph = as_ranked(graph, settings)
    return solved_totals(graph, cost(graph, rank, settings.exponent), settings)


def _node_problems(graph: Graph, wrong: AnyArray, what: str) -> list[str]:
    if not (count := int(np.count_nonzero(wrong))):
        return []
    first = np.flatnonzero(wrong)[:3]
    names = [None] * len(first) if graph.names is None else graph.names[first]
    examples = ", ".join(
        str(node) if name is None else describe_node(node, name)
        for node, name in zip(graph.ids[first], names, strict=True)
    )
    if count > len(first):
        examples += ", ..."
    return [f"{count:,} {'node has' if count == 1 else 'nodes have'} {what}: {examples}."]
