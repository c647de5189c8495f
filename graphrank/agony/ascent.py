"""Dual ascent: each round pushes excess along tight edges, then raises the nodes that cannot reach a sink."""

from graphrank._util.arrays import Int64Array
from graphrank._util.kernels import bare_kernel, inner_kernel, int64
from graphrank.agony.augmenting import augment_paths
from graphrank.agony.maxflow import UNREACHABLE, collect_tight_arcs, discharge, global_relabel
from graphrank.agony.residual import Group, ResidualGraph, breakpoint_count, group_at
from graphrank.agony.shortest_paths import collect_constraints, shorten_distances
from graphrank.agony.workspace import Workspace

# The fields of the cursor, which carries a solve from one call to the next: the current group, and the total rounds.
# The others describe that group: its rounds, whether it took a long step, its excess after the last round, whether that
# fell fast, whether the workspace has its tight arcs, and how many nodes had an excess when path augmentation gave up.
GROUP, ROUNDS, _GROUP_ROUNDS, _IS_DEEP, _EXCESS, _FELL_FAST, _HAS_ARCS, _GAVE_UP_AT, CURSOR_SIZE = range(9)

NO_TOP = 2**29

_ROUND_END_SHARE = 0.3  # a round ends when at most this share of the nodes with an excess can still reach a sink
_RELABEL_WORK_RATIO = 0.25  # the work of local relabels between two global ones, relative to one of those
_STALL_SHARE = 0.85  # a round that leaves this share of the excess has stalled
_MIN_EDGES_FOR_PATHS = 2000
_FAST_HALVING_COST, _HALVING_COST, _DEEP_HALVING_COST = 1, 3, 12
_PATH_THRESHOLD = 0.025  # augment paths when at most this × halving cost × √edges of them remain
_FAST_FACTOR = 8  # the excess falls fast if a round divides it by this
_RETRY_FACTOR = 4  # retry path augmentation once this many times fewer nodes have an excess


@bare_kernel
def ascend(residual: ResidualGraph, space: Workspace, cursor: Int64Array, end: int, top: int, work: int) -> None:
    """Balance the groups from the cursor's up to `end`: afterwards only nodes at the rank `top` have an excess.

    It returns after looking at about `work` arcs. Call it again, with the same cursor and workspace, to go on.
    """
    while cursor[GROUP] < end and work > 0:
        group = group_at(residual, cursor[GROUP])
        unbalanced, excess = _excess_below_top(group, top)
        if not unbalanced:
            cursor[GROUP] += 1
            for field in range(_GROUP_ROUNDS, CURSOR_SIZE):
                cursor[field] = 0
            continue
        if not cursor[_HAS_ARCS]:
            if top == NO_TOP and _should_augment(group, unbalanced, excess, cursor):
                work -= augment_paths(group, space, excess, _halving_cost(cursor))
                cursor[_GAVE_UP_AT] = _excess_below_top(group, top)[0]
                continue
            collect_tight_arcs(group, space)
            cursor[_HAS_ARCS] = 1
        active, search_work = global_relabel(group, space, top)
        work -= search_work + len(group.tail) + len(group.rank)
        # The last units of a maximum flow are the slowest to find, so they are left to the next round.
        ends_round, unreachable = active <= _ROUND_END_SHARE * unbalanced, space.bucket
        if ends_round:
            for node in range(len(group.rank)):
                unreachable[node] = space.distance[node] == UNREACHABLE
        discharge(group, space, active, top, int64(_RELABEL_WORK_RATIO * search_work))
        if not ends_round:
            continue
        # A step of one is cheap, and in a shallow graph it halves the excess. A deep one needs longer steps.
        if cursor[_GROUP_ROUNDS] >= 2 and excess > _STALL_SHARE * cursor[_EXCESS]:
            _raise_to_sinks(group, space, top)
            cursor[_IS_DEEP] = 1
        else:
            for node in range(len(group.rank)):
                group.rank[node] += unreachable[node]
        cursor[ROUNDS] += 1
        cursor[_GROUP_ROUNDS] += 1
        cursor[_FELL_FAST] = int64(excess < cursor[_EXCESS] // _FAST_FACTOR)
        cursor[_EXCESS], cursor[_HAS_ARCS] = excess, 0


@inner_kernel
def _should_augment(group: Group, unbalanced: int, excess: int, cursor: Int64Array) -> bool:
    """Whether so little excess is left that augmenting paths may beat rounds. If it falls fast, paths are short."""
    if breakpoint_count(group) > 1 or len(group.tail) < _MIN_EDGES_FOR_PATHS:
        return False
    if cursor[_GAVE_UP_AT]:
        return bool(unbalanced * _RETRY_FACTOR <= cursor[_GAVE_UP_AT])
    paths = unbalanced if len(group.weights) else excess
    threshold = 1.0 if cursor[_FELL_FAST] else _PATH_THRESHOLD * _halving_cost(cursor)
    return bool(paths <= threshold * len(group.tail) ** 0.5)


@inner_kernel
def _halving_cost(cursor: Int64Array) -> int:
    """Estimate the work per edge that rounds need to halve the excess, counted in edge scans of a path search."""
    return _FAST_HALVING_COST if cursor[_FELL_FAST] else _DEEP_HALVING_COST if cursor[_IS_DEEP] else _HALVING_COST


@inner_kernel
def _excess_below_top(group: Group, top: int) -> tuple[int, int]:
    """Return how many nodes below the top have an excess, and its sum."""
    count = total = 0
    for node in range(len(group.rank)):
        excess = max(group.excess[node], 0) * (group.rank[node] < top)
        count += excess > 0
        total += excess
    return count, total


@inner_kernel
def _raise_to_sinks(group: Group, space: Workspace, top: int) -> None:
    """Raise every node with an excess until it has a path of tight edges to a sink."""
    for node in range(len(group.rank)):
        space.distance[node] = 0 if group.excess[node] < 0 else top - group.rank[node]
    unbalanced, _ = _excess_below_top(group, top)
    if unbalanced:
        collect_constraints(group, space, True)
        shorten_distances(group, space, unbalanced, top)
        for node in range(len(group.rank)):
            group.rank[node] += space.distance[node]
