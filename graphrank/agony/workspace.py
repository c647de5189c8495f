"""The scratch arrays in which a thread works on one group at a time."""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, Int32Array

MANY_NODES = 2**18  # from here on the node arrays outgrow the CPU cache, so prefetching helps
END = 2**32 - 1  # ends the linked list of a bucket
LOOKAHEAD = 16  # how far past the front of `queue` a search may read, to prefetch


class Workspace(NamedTuple):
    """The steps of a solve reuse these arrays, and each module says what it stores there.

    Attributes:
        first: where each node's arcs begin.
        arc32, arc64: a 32-bit and a 64-bit entry for each arc, and one more for each node.
        edges: a list of edges.
        distance: a number for each node.
        queue, ring: lists of nodes. Their unused entries are valid nodes too, because a prefetch may read them.
        current, bucket: an arc for each node.
    """

    first: AnyArray
    arc32: AnyArray
    arc64: AnyArray
    edges: AnyArray
    distance: Int32Array
    queue: AnyArray
    ring: AnyArray
    current: AnyArray
    bucket: AnyArray


def workspace_for(nodes: int, edges: int, arcs_per_edge: int) -> Workspace:
    lists = np.zeros((5, nodes + LOOKAHEAD + 1), np.uint32)
    arcs = arcs_per_edge * edges + nodes + 2
    return Workspace(
        first=lists[0],
        arc32=np.empty(arcs, np.uint32),
        arc64=np.empty(arcs, np.uint64),
        edges=np.empty(edges, np.uint32),
        distance=np.empty(nodes, np.int32),
        queue=lists[1],
        ring=lists[2],
        current=lists[3],
        bucket=lists[4],
    )
