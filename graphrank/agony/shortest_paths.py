"""Shortest paths over difference constraints, which give the long steps of the ascent and the extreme rankings.

An edge's flow bounds its drop, so by complementary slackness one end can move only so much farther than the other. Each
such constraint is an arc, from the constraining node to the constrained one. In the workspace, `arc64` holds an arc's
slack in the high 32 bits and its target in the low 32. `arc32` and `bucket` link the arcs into buckets by tentative
distance.
"""

from graphrank._util.arrays import Int32Array
from graphrank._util.kernels import bare_kernel, inner_kernel, int64, prefetch, uint32
from graphrank.agony.residual import Group, ResidualGraph, breakpoint_count, flow_range, group_at
from graphrank.agony.workspace import END, LOOKAHEAD, MANY_NODES, Workspace

_INFINITY = 2**30  # greater than any distance


@inner_kernel
def collect_constraints(group: Group, space: Workspace, upwards: bool) -> None:
    """List the arcs that limit how far nodes can rise, or how far they can fall."""
    tail, head = (group.tail, group.head) if upwards else (group.head, group.tail)
    first, free, count = space.first, space.first[1:], len(group.rank)
    for node in range(count + 2):
        first[node] = 0
    for edge in range(len(tail)):
        has_lower, has_upper, _, _ = _drop_bounds(group, edge)
        free[tail[edge] + 1] += has_lower
        free[head[edge] + 1] += has_upper
    for node in range(count):
        free[node + 1] += free[node]
    for edge in range(len(tail)):
        if count > MANY_NODES and edge + 2 * LOOKAHEAD < len(tail):
            prefetch(group.rank, group.head[edge + 2 * LOOKAHEAD])
            prefetch(free, group.head[edge + 2 * LOOKAHEAD])
            prefetch(space.arc64, free[group.head[edge + LOOKAHEAD]])
        has_lower, has_upper, lower_slack, upper_slack = _drop_bounds(group, edge)
        if has_lower & has_upper:
            _add_arc(space, head[edge], tail[edge], upper_slack)
        # Most edges have one constraint, and which one is unpredictable, so it is chosen without a branch.
        swap = (tail[edge] ^ head[edge]) * (not has_lower)
        slack = upper_slack + (lower_slack - upper_slack) * has_lower
        _add_arc(space, uint32(tail[edge] ^ swap), uint32(head[edge] ^ swap), slack)


@inner_kernel
def _drop_bounds(group: Group, edge: int) -> tuple[bool, bool, int, int]:
    """Return whether an edge's flow gives its drop a lower and an upper bound, and the slack to each."""
    drop, last = group.rank[group.tail[edge]] - group.rank[group.head[edge]] + 1, breakpoint_count(group) - 1
    nearest = min(max(drop, 0), last) if last else 0
    least, most = flow_range(group, edge, nearest)
    at_min, at_max = group.flow[edge] == least, group.flow[edge] == most
    has_lower, has_upper = (not at_min) | (nearest > 0), (not at_max) | (nearest < last)
    return has_lower, has_upper, drop - nearest + at_min, nearest - drop + at_max


@inner_kernel
def _add_arc(space: Workspace, source: int, target: int, slack: int) -> None:
    arc = space.first[source + 1]
    space.arc64[arc], space.first[source + 1] = slack << 32 | int64(target), arc + 1


@inner_kernel
def shorten_distances(group: Group, space: Workspace, remaining: int, top: int) -> None:
    """Lower each node's `distance` from its initial upper bound to what the arcs allow.

    This is Dijkstra's algorithm with a bucket queue (Dial's algorithm). It stops early once it has settled `remaining`
    nodes that have an excess and a rank below `top`. The unsettled nodes then get the distance of the last settled one.
    """
    first, distance, queue, bucket = space.first, space.distance, space.queue, space.bucket
    count = len(group.rank)
    done = filled = 0
    level = base = horizon = -_INFINITY
    while done < count and remaining:
        if done == filled:
            level += 1
            if level >= horizon:
                base, horizon = _fill_buckets(space, count, level)
                level = base
            arc = bucket[level - base]
            while arc != END:
                queue[filled] = node = uint32(space.arc64[arc])
                filled += distance[node] == level
                arc = space.arc32[arc]
            continue
        prefetch(first, queue[done + LOOKAHEAD])
        prefetch(space.arc64, first[queue[done + LOOKAHEAD // 2]])
        node = queue[done]
        done += 1
        remaining -= (group.excess[node] > 0) & (group.rank[node] < top) if remaining > 0 else 0
        for arc in range(first[node], first[node + 1]):
            target, tentative = uint32(space.arc64[arc]), level + (int64(space.arc64[arc]) >> 32)
            if tentative < distance[target]:
                distance[target] = tentative
                if tentative == level:
                    queue[filled] = target
                    filled += 1
                elif tentative < horizon:
                    space.arc32[arc], bucket[tentative - base] = bucket[tentative - base], arc
    for node in range(count):
        distance[node] = min(distance[node], level)


@inner_kernel
def _fill_buckets(space: Workspace, count: int, start: int) -> tuple[int, int]:
    """Put the nodes of the next non-empty range of distances, from `start` on, into buckets. Return the range.

    Each node is entered as a dummy arc, numbered after the real ones.
    """
    base, width, arcs = _INFINITY, min(count, 8 + count // 8), int64(space.first[count])
    for node in range(count):
        base = min(base, space.distance[node] if space.distance[node] >= start else _INFINITY)
    for slot in range(width):
        space.bucket[slot] = END
    for node in range(count - 1, -1, -1):
        slot = space.distance[node] - base
        if 0 <= slot < width:
            arc = arcs + node
            space.arc64[arc], space.arc32[arc], space.bucket[slot] = node, space.bucket[slot], arc
    return base, base + width


@bare_kernel
def move_to_extreme(residual: ResidualGraph, space: Workspace, height: Int32Array, upwards: bool) -> None:
    """Lower `height` from each node's upper bound to the greatest that the flow allows with cross edges pointing up.

    A height is a rank where `upwards`, and otherwise a negated rank, so that the result is the least ranking.
    """
    count, sign = len(residual.node_starts) - 1, 1 if upwards else -1
    tail, head = residual.groups.tail, residual.groups.head
    for step in range(count):
        index = step if upwards else count - 1 - step
        cross_edges = range(residual.cross_ends[index + 1], residual.cross_ends[index])
        if upwards:
            for edge in cross_edges:
                height[tail[edge]] = min(height[tail[edge]], height[head[edge]] - 1)
        if residual.edge_starts[index] < residual.edge_starts[index + 1]:
            group, group_height = group_at(residual, index), height[residual.node_starts[index] :]
            for node in range(len(group.rank)):
                space.distance[node] = group_height[node] - sign * group.rank[node]
            collect_constraints(group, space, upwards)
            shorten_distances(group, space, int64(-1), int64(0))
            for node in range(len(group.rank)):
                group_height[node] = space.distance[node] + sign * group.rank[node]
        if not upwards:
            for edge in cross_edges:
                height[head[edge]] = min(height[head[edge]], height[tail[edge]] - 1)
