"""Iterated agony: rank the inside of each class, to a fixed depth or for as long as the test passes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array
from graphrank.agony import Parts
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.core.tree import MEMBERS_SHOWN, ROOT, ClassTree, Split, child_path, path_ranks
from graphrank.methods.class_graphs import class_graphs, inside_classes, sizes_and_members
from graphrank.methods.job import Job
from graphrank.methods.significance import Significance, significance
from graphrank.methods.table import solver
from graphrank.methods.totals import as_ranked, plus, solved_totals
from graphrank.progress import task


def split_class(
    graph: Graph, settings: Settings, path: str, score: FloatArray | None = None
) -> tuple[Split, Int32Array]:
    """Rank the inside of one class, and return the outcome and each node's subclass.

    The class is split even if it fails the significance test, which is for the caller to judge. `score` only orders the
    members.
    """
    graph = as_ranked(graph, settings)
    rank, agony = _solve_class(graph, settings)
    z = p_value = None
    if settings.tests_significance and rank.max(initial=0) > 1:
        z, p_value = significance(graph, agony, settings, path)
    hierarchy = solved_totals(graph, agony, settings).hierarchy
    return Split(*sizes_and_members(graph, rank, score), hierarchy, z, p_value), rank


def drill_down(
    graph: Graph, rank: Int32Array, settings: Settings, score: FloatArray | None = None
) -> tuple[dict[str, Split], Int32Array]:
    """Return the split of every class that the depth reaches, and each node's fine rank.

    It goes level by level. `paths` has an entry for each leaf so far: its path, or None once it has failed to split.
    """
    splits: dict[str, Split] = {}
    paths: list[str | None] = [child_path(ROOT, index + 1) for index in range(rank.max(initial=0))]
    inside, level = as_ranked(graph, settings), 1
    while any(paths):
        inside = inside_classes(inside, rank, np.array([path is not None for path in paths]))
        subrank, agonies, hierarchies = _solve_classes(inside, rank, settings, graph.edge_count)
        counts = np.zeros(len(paths), np.int32)
        np.maximum.at(counts, rank - 1, subrank)
        tests = _test_classes(inside, rank, settings, paths, agonies, counts) if settings.tests_significance else {}
        if settings.depth == "auto":
            counts[[index for index, test in tests.items() if test.z <= settings.threshold]] = 1
            subrank = np.minimum(subrank, counts[rank - 1])
        ends = np.cumsum(counts, dtype=np.int32)
        rank = (ends - counts)[rank - 1] + subrank
        subclasses = _subclasses(*sizes_and_members(inside, rank, score), ends)
        for index, (path, (sizes, members)) in enumerate(zip(paths, subclasses, strict=True)):
            if path:
                splits[path] = Split(sizes, members, hierarchies[index], *tests.get(index, ()))
        if (level := level + 1) == settings.depth:
            break
        paths = [
            child_path(path, index + 1) if path and count > 1 else None
            for path, count in zip(paths, counts.tolist(), strict=True)
            for index in range(count)
        ]
    return splits, rank


def drill_classes(
    graph: Graph,
    tree: ClassTree,
    fine_rank: Int32Array,
    paths: Iterable[str],
    settings: Settings,
    score: FloatArray | None,
) -> tuple[ClassTree, Int32Array]:
    """Split single classes, parents first, and return the new tree and fine ranks. Paths of non-leaves are skipped."""
    for path in sorted(paths, key=path_ranks):
        if path in tree.leaves:
            inside = fine_rank == (leaf := tree.leaves.index(path) + 1)
            split, subrank = split_class(
                graph.subgraph(inside), settings, path, None if score is None else score[inside]
            )
            tree, fine_rank = tree.with_split(path, split), with_leaf_split(fine_rank, leaf, subrank)
    return tree, fine_rank


def drilled_paths(tree: ClassTree, settings: Settings) -> list[str]:
    """Return the classes that were split on request, beyond the depth of the run."""
    if settings.depth != "auto":
        return [row.path for row in tree.rows if row.ranked and row.depth >= settings.depth]
    failed = [row.path for row in tree.rows if row.subclasses > 1 and row.z is not None and row.z <= settings.threshold]
    return list(dict.fromkeys(row.path for path in failed for row in tree.rows_from(path) if row.ranked))


def with_leaf_split(fine_rank: Int32Array, leaf: int, subrank: Int32Array) -> Int32Array:
    """Return the fine ranks once the nodes of one leaf have subclasses."""
    split = np.where(fine_rank > leaf, fine_rank + subrank.max() - 1, fine_rank)
    split[fine_rank == leaf] = leaf - 1 + subrank
    return split


def _solve_classes(
    inside: Graph, rank: Int32Array, settings: Settings, all_edges: int
) -> tuple[Int32Array, list[int | float], list[float | None]]:
    """Return each node's subclass, and each class's agony and hierarchy. Exact costs need just one solve for all."""
    part, count = rank[inside.sources] - 1, int(rank.max())
    # Solved as one, every class would be aligned with the top of the tallest.
    if (
        solver(settings).optimal
        and not settings.is_aligned_upward
        and (parts := Parts.of(inside, settings.exponent, part, count))
    ):
        subrank, agonies = parts.solve(settings.max_classes)
        counted, loops = agonies, inside.sources == inside.targets
        if settings.count_loops:
            counted = list(map(plus, agonies, parts.totals(loops)))
        weights = parts.totals(~loops | settings.count_loops)
        return subrank, agonies, [1 - a / total if total else None for a, total in zip(counted, weights, strict=True)]
    subrank, agonies, hierarchies = np.ones_like(rank), [0] * count, list[float | None]([None] * count)
    with_edges = np.unique(part).tolist()
    with task("Ranking inside the classes", len(with_edges), "classes") as step:
        for index, (nodes, graph) in zip(with_edges, class_graphs(inside, rank, with_edges), strict=True):
            subrank[nodes], agonies[index] = _solve_class(graph, _with_share_of_time(settings, graph, all_edges))
            hierarchies[index] = solved_totals(graph, agonies[index], settings).hierarchy
            step.advance()
    return subrank, agonies, hierarchies


def _solve_class(graph: Graph, settings: Settings) -> tuple[Int32Array, int | float]:
    if not graph.edge_count:
        return np.ones(graph.node_count, np.int32), 0
    outcome = Job(graph, settings, whole=False).run(solver(settings))
    return outcome.columns["rank"], outcome.agony


def _test_classes(
    inside: Graph,
    rank: Int32Array,
    settings: Settings,
    paths: list[str | None],
    agonies: list[int | float],
    counts: Int32Array,
) -> dict[int, Significance]:
    """Test each class that has subclasses against chance."""
    tests, split = {}, np.flatnonzero(counts > 1).tolist()
    with task("Testing the classes", len(split), "classes") as step:
        for index, (_, graph) in zip(split, class_graphs(inside, rank, split), strict=True):
            tests[index] = significance(graph, agonies[index], settings, str(paths[index]))
            step.advance()
    return tests


def _subclasses(sizes: list[int], members: list[Any], ends: Int32Array) -> Iterator[tuple[list[int], list[Any]]]:
    """Cut the sizes and members of a whole level into those of each class, given where its subclasses end."""
    member_ends = np.minimum(sizes, MEMBERS_SHOWN).cumsum()[ends - 1]
    start = first = 0
    for end, last in zip(ends.tolist(), member_ends.tolist(), strict=True):
        yield sizes[start:end], members[first:last]
        start, first = end, last


def _with_share_of_time(settings: Settings, part: Graph, all_edges: int) -> Settings:
    """Divide the time limit among the classes in proportion to their edges, so that each level keeps to it."""
    if settings.time_limit is None or not all_edges:
        return settings
    return replace(settings, time_limit=settings.time_limit * part.edge_count / all_edges)
