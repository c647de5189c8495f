"""Augmenting paths, for the last of the excess at exponent 1, where a round would scan every edge to move little.

A bidirectional search runs over the tight edges, forward from an excess and backward from a deficit. The side that has
done less work goes next. In a small-world graph the two meet after visiting a few nodes. A side that runs out of tight
edges shifts the ranks of its nodes until another edge is tight.

In the workspace, `current` and `first` say where each node's outgoing and incoming edges begin. `arc64` lists the
incoming edges, each with its tail in the high 32 bits. `queue` and `ring` list the nodes of the two sides, `distance`
says which side has visited a node, and `bucket` holds its predecessor edge. `arc32` holds a node's slack: a lower
bound on how far it can move before an edge that leaves its side becomes tight.
"""

from graphrank._util.arrays import AnyArray
from graphrank._util.kernels import inner_kernel, int64, prefetch, uint32
from graphrank.agony.components import row_offsets
from graphrank.agony.residual import Group, flow_range
from graphrank.agony.workspace import END, LOOKAHEAD, Workspace

_FORWARD, _BACKWARD = 1, -1  # also the direction in which each side shifts ranks, and the sign of its root's excess
_NODE_WORK = 8  # visiting a node takes as long as scanning this many edges
_NO_SLACK = 2**30
_INITIAL_BUDGET = 0.125  # the work allowed before any path is found, as a share of the cost of halving the excess
_MAX_WORK_PER_EDGE = 30  # this limits a call to about the time of a few rounds


@inner_kernel
def augment_paths(group: Group, space: Workspace, excess: int, halving_cost: int) -> int:
    """Move the excess to deficits for as long as that is quicker than rounds would be, and return the work.

    Rounds are assumed to halve the excess with `halving_cost` units of work per edge. Each path adds to the budget what
    rounds would have spent on the amount that it moved.
    """
    _list_incoming_edges(group, space)
    edges = len(group.tail)
    source = sink = spent = 0
    budget = _INITIAL_BUDGET * halving_cost * edges
    while excess and spent < _MAX_WORK_PER_EDGE * edges:
        while group.excess[source] <= 0:
            source += 1
        while group.excess[sink] >= 0:
            sink += 1
        amount, work = _augment(group, space, source, sink, int64(budget + halving_cost * edges / excess) - spent)
        spent += work
        if not amount:
            break
        budget += 2 * halving_cost * edges * (amount / excess)
        excess -= amount
    return spent + edges


@inner_kernel
def _list_incoming_edges(group: Group, space: Workspace) -> None:
    head, free, count = group.head, space.first[1:], len(group.rank)
    row_offsets(group.tail, space.current[: count + 1])
    for node in range(count + 2):
        space.first[node] = 0
    for edge in range(len(head)):
        free[head[edge] + 1] += 1
    for node in range(count):
        free[node + 1] += free[node]
        space.distance[node] = space.arc32[node] = 0
    for edge in range(len(head)):
        if edge + 2 * LOOKAHEAD < len(head):
            prefetch(free, head[edge + 2 * LOOKAHEAD])
            prefetch(space.arc64, free[head[edge + LOOKAHEAD]])
        place = free[head[edge]]
        space.arc64[place], free[head[edge]] = int64(group.tail[edge]) << 32 | edge, place + 1


@inner_kernel
def _augment(group: Group, space: Workspace, source: int, sink: int, max_work: int) -> tuple[int, int]:
    """Augment along one path. Return the amount, which is 0 if the work ran out, and the work done."""
    # Each side has its nodes, the numbers scanned and found, and its work. The sides are swapped to take turns.
    side, nodes, done, found, work = int64(_FORWARD), space.queue, 0, 1, 0
    other_nodes, other_done, other_found, other_work = space.ring, 0, 1, 0
    nodes[0], space.distance[source], space.bucket[source] = source, _FORWARD, END
    other_nodes[0], space.distance[sink], space.bucket[sink] = sink, _BACKWARD, END
    amount = 0
    while not amount and work + other_work < max_work:
        if done < found and work + _degree(space, nodes[done]) > other_work + _degree(space, other_nodes[other_done]):
            side, nodes, other_nodes, work, other_work = -side, other_nodes, nodes, other_work, work
            done, other_done, found, other_found = other_done, done, other_found, found
        if done == found:
            work += found + other_found
            done = _shift_ranks(group, space, nodes[:found], other_nodes[:other_found], side)
        prefetch(space.arc64, space.first[nodes[done + 2]])
        prefetch(group.head, space.current[nodes[done + 2]])
        node, min_slack = nodes[done], int64(_NO_SLACK)
        done, work = done + 1, work + _NODE_WORK + _degree(space, node)
        for place in range(_degree(space, node)):
            other, edge, direction = _neighbour(group, space, node, place)
            # Skip the edges whose far end is already on this side, and those with a negative slack.
            slack = side * (group.rank[other] - group.rank[node] - direction)
            slack |= _NO_SLACK * (space.distance[other] == side)
            min_slack = min(min_slack, slack if slack > 0 else _NO_SLACK)
            if slack or not _residual_capacity(group, edge, side * direction):
                continue
            if not space.distance[other]:
                nodes[found], space.distance[other], space.bucket[other] = other, side, END
                found += 1
                if side * group.excess[other] >= 0:
                    space.bucket[other] = edge
                    continue
            amount = _push_along(group, space, node, other, edge, side)
            break
        space.arc32[node] = min_slack
    for node in nodes[:found]:
        space.distance[node] = space.arc32[node] = 0
    for node in other_nodes[:other_found]:
        space.distance[node] = space.arc32[node] = 0
    return amount, work + other_work


@inner_kernel
def _degree(space: Workspace, node: int) -> int:
    ends = int64(space.current[node + 1]) + int64(space.first[node + 1])
    return ends - int64(space.current[node]) - int64(space.first[node])


@inner_kernel
def _neighbour(group: Group, space: Workspace, node: int, place: int) -> tuple[int, int, int]:
    """Return the far end of one of a node's edges, the edge, and its direction: 1 for outgoing, −1 for incoming."""
    beyond = int64(space.current[node]) + place - int64(space.current[node + 1])
    if beyond < 0:
        edge = uint32(space.current[node] + place)
        return group.head[edge], edge, 1
    entry = int64(space.arc64[uint32(space.first[node] + beyond)])
    return uint32(entry >> 32), uint32(entry), -1


@inner_kernel
def _residual_capacity(group: Group, edge: int, change: int) -> int:
    """Return by how much an edge's flow can grow, or shrink where `change` is negative."""
    return flow_range(group, edge, 0)[1] - group.flow[edge] if change > 0 else int64(group.flow[edge])


@inner_kernel
def _shift_ranks(group: Group, space: Workspace, nodes: AnyArray, others: AnyArray, side: int) -> int:
    """Shift the ranks of a side that has run out of tight edges by its minimum slack.

    Nodes with slack left need no new scan. They move to the front of the list, and their number is returned.
    """
    min_slack, done = int64(_NO_SLACK), 0
    for node in nodes:
        min_slack = min(min_slack, int64(space.arc32[node]))
    for place in range(len(nodes)):
        node = nodes[place]
        group.rank[node] += side * min_slack
        space.arc32[node] -= min_slack
        if space.arc32[node]:
            nodes[place], nodes[done] = nodes[done], node
            done += 1
    for node in others:  # the shift may have reduced the slack of edges to the other side
        space.arc32[node] = max(space.arc32[node] - min_slack, 0)
    return done


@inner_kernel
def _push_along(group: Group, space: Workspace, near: int, far: int, bridge: int, side: int) -> int:
    """Push the bottleneck amount over the edge that joins the two sides, and along the paths to their roots."""
    change = side if group.tail[bridge] == near else -side
    amount = _residual_capacity(group, bridge, change)
    for phase in range(4):  # two passes find the bottleneck of the two paths, and two more update them
        node, sign, moved = far if phase & 1 else near, -side if phase & 1 else side, amount * (phase >> 1)
        while space.bucket[node] != END:
            edge = space.bucket[node]
            direction = sign if group.head[edge] == node else -sign
            amount = amount if moved else min(amount, _residual_capacity(group, edge, direction))
            group.flow[edge] += direction * moved
            node = uint32(group.tail[edge] ^ group.head[edge] ^ node)
        amount = amount if moved else min(amount, sign * group.excess[node])
        group.excess[node] -= sign * moved
    group.flow[bridge] += change * amount
    return amount
