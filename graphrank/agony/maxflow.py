"""Maximum flow by push-relabel, over the tight edges: those whose flow can change with no change of rank.

Each tight edge gives two arcs. In the workspace, `arc32` holds an arc's head, shifted left past two flag bits. The
high 32 bits of `arc64` hold its reverse arc. The low 32 hold twice its edge, plus 1 if the arc runs against the edge.
Excess flows to the sinks, which are the nodes with a deficit and the nodes at the top rank.
"""

from graphrank._util.kernels import inner_kernel, int64, prefetch, uint32
from graphrank.agony.residual import Group, breakpoint_count, flow_range
from graphrank.agony.workspace import LOOKAHEAD, MANY_NODES, Workspace

UNREACHABLE = 2**29  # the distance of a node that reaches no sink

_OUT, _IN, _FLAG_BITS = 1, 2, 2  # the flags: whether the arc, and its reverse, have residual capacity
_NODE_WORK = 8  # visiting a node takes as long as scanning this many arcs


@inner_kernel
def collect_tight_arcs(group: Group, space: Workspace) -> None:
    tail, head, rank, first = group.tail, group.head, group.rank, space.first
    breakpoints, count = uint32(breakpoint_count(group)), uint32(0)
    for edge in range(len(tail)):
        space.edges[edge] = uint32(rank[tail[edge]] - rank[head[edge]] + 1) < breakpoints
    # Two loops are twice as fast as one, in which each iteration would depend on the `count` of the one before.
    for edge in range(len(tail)):
        is_tight, space.edges[count] = space.edges[edge], edge
        count = uint32(count + is_tight)
    tight, free = space.edges[:count], first[1:]
    for node in range(len(rank) + 2):
        first[node] = 0
    for edge in tight:
        free[tail[edge] + 1] += 1
        free[head[edge] + 1] += 1
    for node in range(len(rank)):
        free[node + 1] += free[node]
    for place in range(count):
        if len(rank) > MANY_NODES and place + 2 * LOOKAHEAD < count:
            prefetch(free, head[tight[place + 2 * LOOKAHEAD]])
            prefetch(space.arc32, free[head[tight[place + LOOKAHEAD]]])
            prefetch(space.arc64, free[head[tight[place + LOOKAHEAD]]])
        edge = tight[place]
        source, target = tail[edge], head[edge]
        least, most = flow_range(group, edge, rank[source] - rank[target] + 1 if breakpoints > 1 else 0)
        can_grow, can_shrink = group.flow[edge] < most, group.flow[edge] > least
        along, against = free[source], free[target]
        free[source], free[target] = along + 1, against + 1
        space.arc32[along] = target << _FLAG_BITS | can_grow * _OUT | can_shrink * _IN
        space.arc32[against] = source << _FLAG_BITS | can_shrink * _OUT | can_grow * _IN
        space.arc64[along] = int64(against) << 32 | 2 * edge
        space.arc64[against] = int64(along) << 32 | 2 * edge + 1


@inner_kernel
def global_relabel(group: Group, space: Workspace, top: int) -> tuple[int, int]:
    """Set each node's distance to a sink by breadth-first search, and list the active nodes in `ring`, farthest first.

    A node is active if it has an excess and can reach a sink. Return their number, and the work that the search took.
    """
    first, distance, queue = space.first, space.distance, space.queue
    filled = done = uint32(0)
    for node in range(len(group.rank)):
        sink = (group.excess[node] < 0) | (group.rank[node] == top)
        queue[filled], distance[node], space.current[node] = node, 0 if sink else UNREACHABLE, first[node]
        filled = uint32(filled + sink)
    sinks, work = filled, 0
    while done < filled:
        prefetch(first, queue[done + LOOKAHEAD])
        prefetch(space.arc32, first[queue[done + LOOKAHEAD // 2]])
        if len(distance) > MANY_NODES and done + 3 < filled:
            _prefetch_neighbours(space, queue[done + 3])
        node = queue[done]
        done = uint32(done + 1)
        nearer = distance[node] + 1 - UNREACHABLE
        work += _NODE_WORK + int64(first[node + 1]) - int64(first[node])
        # Whether a node is new is unpredictable, so branchless code is faster here.
        for arc in range(first[node], first[node + 1]):
            other = uint32(space.arc32[arc] >> _FLAG_BITS)
            new = (space.arc32[arc] & _IN != 0) & (distance[other] == UNREACHABLE)
            distance[other] += nearer * new
            queue[filled] = other
            filled = uint32(filled + new)
    active = 0
    for place in range(int64(filled) - 1, int64(sinks) - 1, -1):
        space.ring[active] = queue[place]
        active += group.excess[queue[place]] > 0
    return active, work


@inner_kernel
def discharge(group: Group, space: Workspace, active: int, top: int, work: int) -> None:
    """Push the excess of the nodes in `ring` towards sinks, until all has arrived or relabelling has used up `work`."""
    first, distance, ring, excess = space.first, space.distance, space.ring, group.excess
    size, read, write = len(excess) + 1, uint32(0), uint32(active)
    while read != write:
        node = ring[read]
        read = uint32(read + 1 if read + 1 < size else 0)
        prefetch(space.current, ring[read + LOOKAHEAD // 2])
        prefetch(space.arc32, space.current[ring[read + 3]])
        prefetch(space.arc64, space.current[ring[read + 3]])
        if size > MANY_NODES:
            _prefetch_node(group, space, ring[read + LOOKAHEAD // 2])
            _prefetch_neighbours(space, ring[read + 1])
        if group.rank[node] == top:
            continue
        arc, end, remaining = space.current[node], first[node + 1], excess[node]
        while remaining:
            if arc == end:
                if work < 0:
                    break
                work -= _NODE_WORK + int64(end) - int64(first[node])
                distance[node], arc = _relabel(space, node)
                if distance[node] == UNREACHABLE:
                    break
            other = uint32(space.arc32[arc] >> _FLAG_BITS)
            if (space.arc32[arc] & _OUT) & (distance[other] < distance[node]):
                amount = _push(group, space, node, arc, remaining)
                ring[write] = other
                write = uint32(write + ((excess[other] <= 0) & (excess[other] > -amount)))
                write = uint32(write if write < size else 0)
                excess[other] += amount
                remaining -= amount
                if not remaining:
                    break
            arc = uint32(arc + 1)
        space.current[node], excess[node] = arc, remaining


@inner_kernel
def _prefetch_node(group: Group, space: Workspace, node: int) -> None:
    prefetch(group.rank, node)
    prefetch(group.excess, node)
    prefetch(space.distance, node)
    prefetch(space.first, node)


@inner_kernel
def _prefetch_neighbours(space: Workspace, node: int) -> None:
    for arc in range(space.first[node], min(space.first[node + 1], space.first[node] + LOOKAHEAD)):
        prefetch(space.distance, space.arc32[arc] >> _FLAG_BITS)


@inner_kernel
def _relabel(space: Workspace, node: int) -> tuple[int, int]:
    """Return the lowest distance label at which a node can push, and its first admissible arc at that label."""
    best = (UNREACHABLE - 1) << 32
    for arc in range(space.first[node], space.first[node + 1]):
        saturated = (~space.arc32[arc] & _OUT) * UNREACHABLE
        best = min(best, int64(space.distance[uint32(space.arc32[arc] >> _FLAG_BITS)] | saturated) << 32 | int64(arc))
    return (best >> 32) + 1, uint32(best)


@inner_kernel
def _push(group: Group, space: Workspace, node: int, arc: int, limit: int) -> int:
    """Push up to `limit` along an arc, within its residual capacity, and return the amount."""
    packed = int64(space.arc64[arc])
    reverse, edge, against = uint32(packed >> 32), uint32(uint32(packed) >> 1), packed & 1
    sign, drop = 1 - 2 * against, 0
    if breakpoint_count(group) > 1:
        drop = sign * (group.rank[node] - group.rank[space.arc32[arc] >> _FLAG_BITS]) + 1
    low, high = flow_range(group, edge, drop)
    capacity = group.flow[edge] - low if against else high - group.flow[edge]
    amount = min(limit, capacity)
    group.flow[edge] += sign * amount
    space.arc32[arc] = (space.arc32[arc] | _IN) & ~(_OUT * (amount == capacity))
    space.arc32[reverse] = (space.arc32[reverse] | _OUT) & ~(_IN * (amount == capacity))
    return amount
