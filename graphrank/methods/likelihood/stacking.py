"""Find classes, and their order, from the edges between neighbouring classes alone.

Where few edges skip a class, agony folds or inverts the hierarchy, and no local move undoes that. Here small stacks of
layers grow all over the graph by label propagation, and are then joined where the edges between them are densest.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from graphrank._util.arrays import FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.methods.likelihood.links import IN, OUT, Links, group_edges, renumbered, side_totals
from graphrank.methods.likelihood.timer import Timer

_LAYERS_PER_NODE = 8  # each node starts in a range of layer numbers of its own
_SWEEPS = 20
_CONVERGED_SHARE = 0.005
_DIFFUSION_STEPS = 60


def grow_layers(links: Links, resolution: float, random: np.random.Generator, timer: Timer) -> Int32Array:
    """Group the nodes by label propagation in which each edge votes for its target to be one layer above its source.

    Args:
        resolution: how many times denser than chance the edges between two layers must be. More gives smaller layers.
    """
    layer = _LAYERS_PER_NODE * np.arange(links.node_count) + _LAYERS_PER_NODE // 2
    mass = np.zeros((2, _LAYERS_PER_NODE * links.node_count))
    mass[:, layer] = links.degree
    votes, voted = np.zeros(mass.shape[1]), np.empty(links.node_count * 2, np.int64)
    for _ in range(_SWEEPS):
        timer.sweep()
        order = random.permutation(links.node_count)
        moved = _propagate(links, layer, mass, resolution / links.edge_count, order, votes, voted)
        if moved <= _CONVERGED_SHARE * links.node_count:
            break
    return renumbered(layer)


def split_by_diffusion(links: Links, label: Int32Array, random: np.random.Generator, timer: Timer) -> Int32Array:
    """Split every class in two, to separate parts of the hierarchy that were folded into the same classes.

    Random values diffuse along the edges that go one class up. They even out inside such a part, but not between two.
    """
    sources = np.repeat(np.arange(links.node_count, dtype=np.int32), np.diff(links.first[OUT]))
    targets = links.neighbours[: links.edge_count]
    near = label[targets] == label[sources] + 1
    up = coo_array((np.ones(np.count_nonzero(near)), (sources[near], targets[near])), (links.node_count,) * 2).tocsr()
    sizes, degree = np.bincount(label), 1 + up.sum(axis=0) + up.sum(axis=1)
    value = random.standard_normal(links.node_count)
    for _ in range(_DIFFUSION_STEPS):
        timer.sweep()
        value = (value + up @ value + value @ up) / degree
        value -= (np.bincount(label, value) / sizes)[label]
    return renumbered(2 * label + (value > 0))


def stack_layers(links: Links, layer: Int32Array) -> Int32Array:
    """Give each layer a height, so that every link of a spanning forest of the densest links goes up by one."""
    between, mass = group_edges(links, layer), side_totals(layer, links.degree)
    expected = mass[OUT, between.source] * mass[IN, between.target] / links.edge_count
    density = (np.sqrt(between.edges) - 0.95) ** 2 / (expected + 1)
    layers = mass.shape[1]
    forest = minimum_spanning_tree(coo_array((1 / density, (between.source, between.target)), (layers, layers))).tocoo()
    height = np.zeros(layers, np.int64)
    _assign_heights(forest.row.astype(np.int64), forest.col.astype(np.int64), np.arange(layers), height)
    return renumbered((height - height.min())[layer])


@kernel
def _propagate(
    links: Links,
    layer: Int64Array,
    mass: FloatArray,
    penalty: float,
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
                option = layer[neighbour] + (-1 if side == OUT else 1)
                if votes[option] == 0:
                    voted[count] = option
                    count += 1
                votes[option] += 1
        best, best_gain = layer[node], -np.inf
        for option in voted[:count]:
            if 0 < option < len(votes) - 1:
                expected = (
                    links.degree[OUT, node] * mass[IN, option + 1] + links.degree[IN, node] * mass[OUT, option - 1]
                )
                if votes[option] - penalty * expected > best_gain:
                    best, best_gain = option, votes[option] - penalty * expected
            votes[option] = 0
        moved += best != layer[node]
        layer[node] = best
        for side in range(2):
            mass[side, best] += links.degree[side, node]
    return moved


@kernel
def _assign_heights(lower: Int64Array, upper: Int64Array, parent: Int64Array, height: Int64Array) -> None:
    """Set heights with height[upper] = height[lower] + 1 along a forest, by union-find on heights above a parent."""
    for link in range(len(lower)):
        low_root, low = _find_root(parent, height, lower[link])
        high_root, high = _find_root(parent, height, upper[link])
        parent[high_root], height[high_root] = low_root, low + 1 - high
    for layer in range(len(parent)):
        root, above = _find_root(parent, height, layer)
        parent[layer], height[layer] = root, above


@kernel
def _find_root(parent: Int64Array, height: Int64Array, layer: int) -> tuple[int, int]:
    """Return a layer's root and its height above it, and halve the path there."""
    above = 0
    while parent[layer] != layer:
        height[layer] += height[parent[layer]]
        parent[layer] = parent[parent[layer]]
        above += height[layer]
        layer = parent[layer]
    return layer, above
