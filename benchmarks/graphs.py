"""Synthetic graphs for the solver's benchmark and tests, as sparse adjacency matrices of ones."""

import numpy as np
from scipy.sparse import csr_array

from graphrank._util.arrays import AnyArray


def adjacency(nodes: int, sources: AnyArray, targets: AnyArray, *, shuffle: bool = True) -> csr_array:
    """Return the distinct edges between valid nodes. Ids are shuffled, so that a solver cannot exploit their order."""
    keep = (sources != targets) & (np.minimum(sources, targets) >= 0) & (np.maximum(sources, targets) < nodes)
    ids = (np.random.default_rng(0).permutation(nodes) if shuffle else np.arange(nodes)).astype(np.int32)
    ends = ids[sources[keep]], ids[targets[keep]]
    return csr_array((np.ones(len(ends[0]), np.bool_), ends), shape=(nodes, nodes)).astype(np.int8)


def with_weights(matrix: csr_array, largest: int) -> csr_array:
    """Return the same edges with whole weights from 1 to `largest`, spread evenly over the orders of magnitude."""
    weights = np.rint(largest ** np.random.default_rng(1).random(matrix.nnz)).astype(np.int64)
    return csr_array((weights, matrix.indices, matrix.indptr), shape=matrix.shape)


def co_purchase(nodes: int) -> csr_array:
    """Six edges a node: 75% to one of the 12 nearest on either side of a ring, 60% of those returned; 25% to hubs."""
    random = np.random.default_rng(2)
    sources = np.repeat(np.arange(nodes, dtype=np.int32), 6)
    count = len(sources)
    near = random.random(count) < 0.75
    neighbours = (sources + random.integers(1, 13, count) * random.choice([-1, 1], count)) % nodes
    targets = np.where(near, neighbours, nodes * random.random(count) ** 2.5).astype(np.int32)
    returned = near & (random.random(count) < 0.6)
    return adjacency(nodes, np.append(sources, targets[returned]), np.append(targets, sources[returned]))


def deep_chain(nodes: int, *, nodes_per_back_edge: float = 3) -> csr_array:
    """Six edges a node that go 1 to 7 places forward, and some that go 1 to 11 places back."""
    random = np.random.default_rng(3)
    forward = np.repeat(np.arange(nodes), 6)
    back = random.integers(0, nodes, int(nodes / nodes_per_back_edge))
    targets = np.append(forward + random.integers(1, 8, len(forward)), back - random.integers(1, 12, len(back)))
    return adjacency(nodes, np.append(forward, back), targets)


def citations(nodes: int) -> csr_array:
    """Twelve edges a node to older nodes, most of them recent. One edge in 200 is turned around."""
    random = np.random.default_rng(7)
    newer = np.repeat(np.arange(nodes), 12)
    older = newer - 1 - (nodes / 10 * random.exponential(size=len(newer))).astype(int)
    flipped = random.random(len(newer)) < 0.005
    return adjacency(nodes, np.where(flipped, older, newer), np.where(flipped, newer, older))


def path(nodes: int) -> csr_array:
    return adjacency(nodes, np.arange(nodes - 1), np.arange(1, nodes))


def two_way_path(nodes: int) -> csr_array:
    lower, upper = np.arange(nodes - 1), np.arange(1, nodes)
    return adjacency(nodes, np.append(lower, upper), np.append(upper, lower))


def cycle(nodes: int, *, chords: int = 0) -> csr_array:
    """A cycle, with chords that skip up to 50 places forward."""
    random = np.random.default_rng(4)
    sources = np.append(np.arange(nodes), random.integers(0, nodes, chords))
    return adjacency(nodes, sources, (sources + np.append(np.ones(nodes, int), random.integers(2, 51, chords))) % nodes)


def star(nodes: int) -> csr_array:
    """Every leaf points at the centre, which points back at every other leaf."""
    leaves = np.arange(1, nodes)
    return adjacency(nodes, np.append(leaves, 0 * leaves[::2]), np.append(0 * leaves, leaves[::2]))


def grid(side: int) -> csr_array:
    """A square grid whose edges point right and up, but for one in five."""
    cells = np.arange(side * side).reshape(side, side)
    lower, upper = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    flipped = np.random.default_rng(5).random(len(lower)) < 0.2
    return adjacency(side * side, np.where(flipped, upper, lower), np.where(flipped, lower, upper))


def small_components(count: int) -> csr_array:
    """Cycles of 8 nodes, each with 6 random chords."""
    random = np.random.default_rng(6)
    starts = 8 * np.arange(count)[:, None]
    sources = np.hstack((starts + np.arange(8), starts + random.integers(0, 8, (count, 6))))
    targets = np.hstack((starts + np.arange(1, 9) % 8, starts + random.integers(0, 8, (count, 6))))
    return adjacency(8 * count, sources.ravel(), targets.ravel())
