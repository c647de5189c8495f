"""The initial ranks and flow. Any ranks lead to the same result, but a good guess saves rounds."""

import math

from graphrank._util.arrays import Int32Array
from graphrank._util.kernels import bare_kernel, inner_kernel, int64, prefetch, uint32
from graphrank.agony.components import row_offsets
from graphrank.agony.residual import Group, ResidualGraph, breakpoint_count, group_at, weight_of
from graphrank.agony.workspace import END, LOOKAHEAD, MANY_NODES, Workspace

_MIN_EDGES_FOR_GUESS = 1000
_MIN_CLASSES, _MAX_CLASSES = 7, 63  # odd, so that the many nodes with balanced degrees share a class
_SHARE_BITS = 16
_SAMPLE_SIZE = 4000  # edges
_MAX_SWEEPS = 8
_MIN_MOVES_PER_EDGE = 0.004  # stop when two sweeps move fewer nodes than this share of the edges
_ANY_DROP = 2**30
_EDGES_PER_BACK_EDGE = 8  # a layering with more back edges is abandoned
_REMOVED = -1


@bare_kernel
def initialize(residual: ResidualGraph, space: Workspace, first: int, end: int, capped: bool) -> None:
    """Give the groups from `first` up to `end` their starting ranks, and the least flow that those allow.

    Under a cap a deficit must be at the bottom, and above exponent 1 a long drop needs a flow too large to hold, so
    both start from equal ranks.
    """
    for index in range(first, end):
        group = group_at(residual, index)
        if not capped and breakpoint_count(group) == 1 and len(group.tail) >= _MIN_EDGES_FOR_GUESS:
            _guess_ranks(group, space)
            for node in range(len(group.rank)):
                group.excess[node] = 0
        for edge in range(len(group.tail)):
            _prefetch_head(group, edge)
            tail, head = group.tail[edge], group.head[edge]
            group.flow[edge] = flow = weight_of(group, edge) * group.slopes[1] * (group.rank[tail] >= group.rank[head])
            group.excess[tail] -= flow
            group.excess[head] += flow


@inner_kernel
def _guess_ranks(group: Group, space: Workspace) -> None:
    """Use a layering if it beats equal ranks, as it does with few cycles. Otherwise rank by the incoming share."""
    if _layer_topologically(group, space) and _saving(group) > 0:
        return
    rank, balance, share = group.rank, group.excess, space.distance
    _net_inflow(group, space, -_ANY_DROP, -_ANY_DROP)
    before = 0
    for node in range(len(rank)):
        outgoing, before = int64(space.arc64[node]) - before, int64(space.arc64[node])
        incoming = balance[node] + outgoing
        share[node] = int64(((1 << _SHARE_BITS) - 1) * (incoming / max(incoming + outgoing, 1)))
    classes = _best_class_count(group, share)
    for node in range(len(rank)):
        rank[node] = share[node] * classes >> _SHARE_BITS
    _local_search(group, space)


@inner_kernel
def _best_class_count(group: Group, share: Int32Array) -> int:
    """Return the best number of classes to quantise the shares into, judged on a sample of the edges."""
    classes, best_cost = int64(_MIN_CLASSES), math.inf
    while classes <= _MAX_CLASSES:
        cost = 0.0
        for edge in range(0, len(group.tail), 1 + len(group.tail) // _SAMPLE_SIZE):
            lower, upper = share[group.tail[edge]] * classes, share[group.head[edge]] * classes
            cost += 1.0 * weight_of(group, edge) * max((lower >> _SHARE_BITS) - (upper >> _SHARE_BITS) + 1, 0)
        if cost >= best_cost:
            break
        classes, best_cost = classes + 2, cost
    return classes - 2


@inner_kernel
def _local_search(group: Group, space: Workspace) -> None:
    """Raise every node that would gain by rising alone, then lower likewise, while many nodes move.

    Nodes that move the same way together gain at least what each would alone, so the cost only falls.
    """
    moved = 0
    for sweep in range(_MAX_SWEEPS):
        down = sweep & 1
        _net_inflow(group, space, 1 - down, down)
        direction, moved = 1 - 2 * down, moved * down
        for node in range(len(group.rank)):
            gains = direction * group.excess[node] > 0
            group.rank[node] += direction * gains
            moved += gains
        if down and moved < _MIN_MOVES_PER_EDGE * len(group.tail):
            break


@inner_kernel
def _net_inflow(group: Group, space: Workspace, min_drop_in: int, min_drop_out: int) -> None:
    """Set `excess` to each node's incoming minus outgoing weight, counting the edges with at least these drops.

    Afterwards `arc64` holds the running total of the outgoing weight.
    """
    tail, head, rank, balance, running = group.tail, group.head, group.rank, group.excess, space.arc64
    for node in range(len(rank)):
        balance[node] = running[node] = 0
    total = 0
    for edge in range(len(tail)):
        _prefetch_head(group, edge)
        source, target, weight = tail[edge], head[edge], weight_of(group, edge)
        drop = rank[source] - rank[target] + 1
        total += weight * (drop >= min_drop_out)
        running[source] = total  # `+=` would stall on the previous edge, which has the same tail
        balance[target] += weight * (drop >= min_drop_in)
    total = 0
    for node in range(len(rank)):
        running[node] = after = max(int64(running[node]), total)
        balance[node], total = balance[node] - (after - total), after


@inner_kernel
def _prefetch_head(group: Group, edge: int) -> None:
    if len(group.rank) > MANY_NODES and edge + 3 * LOOKAHEAD < len(group.head):
        prefetch(group.rank, group.head[edge + 3 * LOOKAHEAD])
        prefetch(group.excess, group.head[edge + 3 * LOOKAHEAD])


@inner_kernel
def _layer_topologically(group: Group, space: Workspace) -> bool:
    """Rank by a topological sort that breaks cycles at a node with the lowest remaining in-degree.

    Nodes are kept in buckets by that in-degree. An entry is the edge whose removal put its head there, and `arc32`
    links the entries. Return False if there are too many back edges.
    """
    rank, rows, in_degree, bucket, edges = group.rank, space.first, space.distance, space.bucket, len(group.tail)
    row_offsets(group.tail, rows[: len(rank) + 1])
    for node in range(len(rank)):
        in_degree[node], bucket[node] = 0, END
    for head in group.head:
        in_degree[head] += 1
    for node in range(len(rank)):
        space.arc32[edges + node], bucket[in_degree[node]] = bucket[in_degree[node]], edges + node
    min_degree = removed = back = forward = 0
    while removed < len(rank):
        entry = int64(bucket[min_degree])
        if entry == END:
            min_degree += 1
            continue
        bucket[min_degree], node = space.arc32[entry], group.head[entry] if entry < edges else uint32(entry - edges)
        if in_degree[node] != min_degree:
            continue
        in_degree[node], removed, back = _REMOVED, removed + 1, back + min_degree
        if back * _EDGES_PER_BACK_EDGE > forward + edges // 32:
            return False
        for edge in range(rows[node], rows[node + 1]):
            head = group.head[edge]
            if in_degree[head] != _REMOVED:
                in_degree[head] -= 1
                space.arc32[edge], bucket[in_degree[head]] = bucket[in_degree[head]], edge
                rank[head] = max(rank[head], rank[node] + 1)
                min_degree, forward = min(min_degree, in_degree[head]), forward + 1
    return True


@inner_kernel
def _saving(group: Group) -> float:
    """Return how much less the ranks cost than equal ones, at exponent 1."""
    saving = 0.0
    for edge in range(len(group.tail)):
        drop = max(group.rank[group.tail[edge]] - group.rank[group.head[edge]] + 1, 0)
        saving += (1.0 - drop) * weight_of(group, edge)
    return saving
