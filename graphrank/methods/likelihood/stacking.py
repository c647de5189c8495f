"""Find classes, and their order, from the edges between neighbouring classes alone.

Where few edges skip a class, agony folds the hierarchy up or turns it over, and no local change undoes that. Here
small stacks of layers grow all over the graph, and are then joined where the edges between them are densest.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from graphrank._util.arrays import FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.methods.likelihood.links import IN, OUT, Links, group_edges, renumbered, side_totals
from graphrank.methods.likelihood.timer import Effort

_ROOM = 8  # layer numbers for each node's own stack
_SWEEPS = 20
_CONVERGED = 0.005
_SPREADS = 60


def grow_layers(links: Links, resolution: float, random: np.random.Generator, effort: Effort) -> Int32Array:
    """Group the nodes by label propagation in which each edge votes for its target to be one layer above its source.

    Args:
        resolution: how many times denser than chance the edges between two layers must be. More gives smaller layers.
    """
    layer = _ROOM * np.arange(links.node_count) + _ROOM // 2
    mass = np.zeros((2, _ROOM * links.node_count))
    mass[:, layer] = links.degree
    votes, voted = np.zeros(mass.shape[1]), np.empty(links.node_count * 2, np.int64)
    for _ in range(_SWEEPS):
        effort.sweep()
        order = random.permutation(links.node_count)
        moved = _propagate(links, layer, mass, resolution / links.edge_count, order, votes, voted)
        if moved <= _CONVERGED * links.node_count:
            break
    return renumbered(layer)


def part_strands(links: Links, label: Int32Array, random: np.random.Generator, effort: Effort) -> Int32Array:
    """Split every class in two, so that stretches of the hierarchy that lie side by side in the same classes part.

    Random values spread along the edges that go one class up. They even out inside a stretch, but not between two.
    """
    sources = np.repeat(np.arange(links.node_count, dtype=np.int32), np.diff(links.first[OUT]))
    targets = links.neighbours[: links.edge_count]
    near = label[targets] == label[sources] + 1
    up = coo_array((np.ones(np.count_nonzero(near)), (sources[near], targets[near])), (links.node_count,) * 2).tocsr()
    sizes, voices = np.bincount(label), 1 + up.sum(axis=0) + up.sum(axis=1)
    value = random.standard_normal(links.node_count)
    for _ in range(_SPREADS):
        effort.sweep()
        value = (value + up @ value + value @ up) / voices
        value -= (np.bincount(label, value) / sizes)[label]
    return renumbered(2 * label + (value > 0))


def stack_layers(links: Links, layer: Int32Array) -> Int32Array:
    """Give each layer a height, so that every link of a spanning forest of the densest links goes up by one."""
    between, mass = group_edges(links, layer), side_totals(layer, links.degree)
    chance = mass[OUT, between.source] * mass[IN, between.target] / links.edge_count
    density = (np.sqrt(between.edges) - 0.95) ** 2 / (chance + 1)
    layers = mass.shape[1]
    forest = minimum_spanning_tree(coo_array((1 / density, (between.source, between.target)), (layers, layers))).tocoo()
    height = np.zeros(layers, np.int64)
    _join(forest.row.astype(np.int64), forest.col.astype(np.int64), np.arange(layers), height)
    return renumbered((height - height.min())[layer])


@kernel
def _propagate(
    links: Links,
    layer: Int64Array,
    mass: FloatArray,
    price: float,
    order: Int64Array,
    votes: FloatArray,
    voted: Int64Array,
) -> int:
    """Move each node to the layer with the most votes beyond chance, and return how many moved."""
    moved = 0
    for node in order:
        count = 0
        for side in range(2):
            mass[side, layer[node]] -= links.degree[side, node]
            for neighbour in links.neighbours[links.first[side, node] : links.first[side, node + 1]]:
                wanted = layer[neighbour] + (-1 if side == OUT else 1)
                if votes[wanted] == 0:
                    voted[count] = wanted
                    count += 1
                votes[wanted] += 1
        best, most = layer[node], -np.inf
        for wanted in voted[:count]:
            if 0 < wanted < len(votes) - 1:
                chance = links.degree[OUT, node] * mass[IN, wanted + 1] + links.degree[IN, node] * mass[OUT, wanted - 1]
                if votes[wanted] - price * chance > most:
                    best, most = wanted, votes[wanted] - price * chance
            votes[wanted] = 0
        moved += best != layer[node]
        layer[node] = best
        for side in range(2):
            mass[side, best] += links.degree[side, node]
    return moved


@kernel
def _join(lower: Int64Array, upper: Int64Array, parent: Int64Array, height: Int64Array) -> None:
    """Set heights with height[upper] = height[lower] + 1 along a forest, by union-find on heights above a parent."""
    for link in range(len(lower)):
        low_root, low = _root(parent, height, lower[link])
        high_root, high = _root(parent, height, upper[link])
        parent[high_root], height[high_root] = low_root, low + 1 - high
    for layer in range(len(parent)):
        root, above = _root(parent, height, layer)
        parent[layer], height[layer] = root, above


@kernel
def _root(parent: Int64Array, height: Int64Array, layer: int) -> tuple[int, int]:
    """Return a layer's root and its height above it, and halve the path there."""
    above = 0
    while parent[layer] != layer:
        height[layer] += height[parent[layer]]
        parent[layer] = parent[parent[layer]]
        above += height[layer]
        layer = parent[layer]
    return layer, above
