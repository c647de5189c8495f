"""The last of the excess at exponent 1, one path at a time. A round would look at every edge to move it.

Two searches grow over the tight edges, one from an excess and one towards a deficit, and the one that has done less
work goes next. In a small world they meet after seeing a few nodes. One that is shut in moves its nodes' ranks until
another edge is tight.

In the workspace, `current` and `first` say where each node's edges out and in begin, and `wide` has the edges in, each
with its tail in the high half. `queue` and `ring` list the nodes of the two searches, `distance` says which search has
a node, and `bucket` has the edge by which it came. A node's `narrow` is its gap: it can move at least so far before an
edge that leads on from it is tight.
"""

from graphrank._util.arrays import AnyArray
from graphrank._util.kernels import inner_kernel, int64, prefetch, uint32
from graphrank.agony.components import find_rows
from graphrank.agony.residual import Group, flow_range
from graphrank.agony.workspace import END, LOOKAHEAD, Workspace

_FORWARD, _BACKWARD = 1, -1  # also the way in which each search moves ranks, and the sign of its root's excess
_NODE_WORK = 8  # a visit to a node takes as long as looking at so many edges
_NO_GAP = 2**30
_TRIAL = 0.125  # the work that may go unrewarded, as a share of what halving the excess takes rounds
_MOST_WORK = 30  # for each edge, so that a call ends about as soon as a few rounds would


@inner_kernel
def augment_paths(group: Group, space: Workspace, excess: int, halving: int) -> int:
    """Move the excess to deficits for as long as that is quicker than rounds would be, and return the work.

    Rounds are taken to halve the excess in `halving` units of work an edge. Each path earns what they would have spent.
    """
    _list_edges_in(group, space)
    edges = len(group.tail)
    source = sink = spent = 0
    earned = _TRIAL * halving * edges
    while excess and spent < _MOST_WORK * edges:
        while group.excess[source] <= 0:
            source += 1
        while group.excess[sink] >= 0:
            sink += 1
        amount, work = _augment(group, space, source, sink, int64(earned + halving * edges / excess) - spent)
        spent += work
        if not amount:
            break
        earned += 2 * halving * edges * (amount / excess)
        excess -= amount
    return spent + edges


@inner_kernel
def _list_edges_in(group: Group, space: Workspace) -> None:
    head, free, count = group.head, space.first[1:], len(group.rank)
    find_rows(group.tail, space.current[: count + 1])
    for node in range(count + 2):
        space.first[node] = 0
    for edge in range(len(head)):
        free[head[edge] + 1] += 1
    for node in range(count):
        free[node + 1] += free[node]
        space.distance[node] = space.narrow[node] = 0
    for edge in range(len(head)):
        if edge + 2 * LOOKAHEAD < len(head):
            prefetch(free, head[edge + 2 * LOOKAHEAD])
            prefetch(space.wide, free[head[edge + LOOKAHEAD]])
        place = free[head[edge]]
        space.wide[place], free[head[edge]] = int64(group.tail[edge]) << 32 | edge, place + 1


@inner_kernel
def _augment(group: Group, space: Workspace, source: int, sink: int, most_work: int) -> tuple[int, int]:
    """Push along one path. Return the amount, which is 0 on giving up, and the work."""
    # Each search has a list of nodes, how many it has scanned and found, and its work. They swap places to take turns.
    side, nodes, done, found, work = int64(_FORWARD), space.queue, 0, 1, 0
    its_nodes, its_done, its_found, its_work = space.ring, 0, 1, 0
    nodes[0], space.distance[source], space.bucket[source] = source, _FORWARD, END
    its_nodes[0], space.distance[sink], space.bucket[sink] = sink, _BACKWARD, END
    amount = 0
    while not amount and work + its_work < most_work:
        if done < found and work + _degree(space, nodes[done]) > its_work + _degree(space, its_nodes[its_done]):
            side, nodes, its_nodes, work, its_work = -side, its_nodes, nodes, its_work, work
            done, its_done, found, its_found = its_done, done, its_found, found
        if done == found:
            work, done = work + found + its_found, _shift(group, space, nodes[:found], its_nodes[:its_found], side)
        prefetch(space.wide, space.first[nodes[done + 2]])
        prefetch(group.head, space.current[nodes[done + 2]])
        node, least = nodes[done], int64(_NO_GAP)
        done, work = done + 1, work + _NODE_WORK + _degree(space, node)
        for place in range(_degree(space, node)):
            other, edge, way = _neighbour(group, space, node, place)
            # An edge within the search never leads on, and neither does one with a negative gap.
            gap = side * (group.rank[other] - group.rank[node] - way) | _NO_GAP * (space.distance[other] == side)
            least = min(least, gap if gap > 0 else _NO_GAP)
            if gap or not _room(group, edge, side * way):
                continue
            if not space.distance[other]:
                nodes[found], space.distance[other], space.bucket[other] = other, side, END
                found += 1
                if side * group.excess[other] >= 0:
                    space.bucket[other] = edge
                    continue
            amount = _push_along(group, space, node, other, edge, side)
            break
        space.narrow[node] = least
    for node in nodes[:found]:
        space.distance[node] = space.narrow[node] = 0
    for node in its_nodes[:its_found]:
        space.distance[node] = space.narrow[node] = 0
    return amount, work + its_work


@inner_kernel
def _degree(space: Workspace, node: int) -> int:
    ends = int64(space.current[node + 1]) + int64(space.first[node + 1])
    return ends - int64(space.current[node]) - int64(space.first[node])


@inner_kernel
def _neighbour(group: Group, space: Workspace, node: int, place: int) -> tuple[int, int, int]:
    """Return the far end of one of a node's edges, the edge, and 1 if it leaves the node or else −1."""
    beyond = int64(space.current[node]) + place - int64(space.current[node + 1])
    if beyond < 0:
        edge = uint32(space.current[node] + place)
        return group.head[edge], edge, 1
    entry = int64(space.wide[uint32(space.first[node] + beyond)])
    return uint32(entry >> 32), uint32(entry), -1


@inner_kernel
def _room(group: Group, edge: int, change: int) -> int:
    """Return by how much an edge's flow can grow, or shrink where `change` is negative."""
    return flow_range(group, edge, 0)[1] - group.flow[edge] if change > 0 else int64(group.flow[edge])


@inner_kernel
def _shift(group: Group, space: Workspace, nodes: AnyArray, others: AnyArray, side: int) -> int:
    """Move the nodes of a search that is shut in by the least of their gaps.

    Those with a gap left need no new scan. They go to the front of the list, and their number is returned.
    """
    least, done = int64(_NO_GAP), 0
    for node in nodes:
        least = min(least, int64(space.narrow[node]))
    for place in range(len(nodes)):
        node = nodes[place]
        group.rank[node] += side * least
        space.narrow[node] -= least
        if space.narrow[node]:
            nodes[place], nodes[done] = nodes[done], node
            done += 1
    for node in others:  # they may be what this search has come nearer to
        space.narrow[node] = max(space.narrow[node] - least, 0)
    return done


@inner_kernel
def _push_along(group: Group, space: Workspace, near: int, far: int, bridge: int, side: int) -> int:
    """Push all that fits over an edge from the search `side`, and along the paths from its ends to their roots."""
    change = side if group.tail[bridge] == near else -side
    amount = _room(group, bridge, change)
    for turn in range(4):  # both paths are measured, and then both are changed
        node, sign, moved = far if turn & 1 else near, -side if turn & 1 else side, amount * (turn >> 1)
        while space.bucket[node] != END:
            edge = space.bucket[node]
            way = sign if group.head[edge] == node else -sign
            amount = amount if moved else min(amount, _room(group, edge, way))
            group.flow[edge] += way * moved
            node = uint32(group.tail[edge] ^ group.head[edge] ^ node)
        amount = amount if moved else min(amount, sign * group.excess[node])
        group.excess[node] -= sign * moved
    group.flow[bridge] += change * amount
    return amount
