"""Changes to whole classes: split them in two, merge neighbours, or move the lowest to the top."""

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import gammaln

from graphrank._util.arrays import AnyArray, FloatArray, Int32Array
from graphrank._util.kernels import kernel
from graphrank.methods.likelihood.kinds import change_by_merging, edges_by_kind
from graphrank.methods.likelihood.links import IN, OUT, GroupEdges, Links, group_edges, side_totals
from graphrank.methods.likelihood.models import Model, Partition, assess, class_count_score, edge_score, model_pairs


def split_classes(links: Links, label: Int32Array, random: np.random.Generator) -> Int32Array:
    """Split every class by two-class agony: a node goes up if its in-degree inside the class exceeds its out-degree."""
    surplus = random.uniform(-0.5, 0.5, links.node_count)
    _add_surplus_inside(links, label, surplus)
    return (2 * label + (surplus > 0)).astype(np.int32)


def rotate_classes(links: Links, label: Int32Array) -> Int32Array:
    """Move some of the lowest classes to the top, so that nodes that mostly send are below those that receive.

    Activities can nearly compensate for such a rotation, so the corrected model may end at the wrong one. Each node
    counts equally, so that a few hubs do not decide.
    """
    sent = links.degree[OUT] / links.degree.sum(axis=0)
    surplus = np.bincount(label, sent - sent.mean())
    lowest = np.argmin(np.append(0, np.cumsum(surplus)[:-1]))
    return ((label - lowest) % len(surplus)).astype(np.int32)


def cut_circle(links: Links, angles: FloatArray, classes: int) -> Int32Array:
    """Unroll the nodes' circular order into a line, and cut that into classes of equal size."""
    place = rotate_classes(links, np.argsort(np.argsort(angles, kind="stable")).astype(np.int32))
    return (place.astype(np.int64) * classes // len(place)).astype(np.int32)


def merge_classes(links: Links, partition: Partition, max_classes: int) -> Partition:
    """Merge neighbouring classes while that raises the score, or while there are more than `max_classes`."""
    between = group_edges(links, partition.label)
    sizes, mass = np.bincount(partition.label), side_totals(partition.label, partition.activity.values)
    merged = np.arange(len(sizes), dtype=np.int32)
    while len(sizes) > 1:
        gains = _merge_gains(partition.model, between, sizes, mass)
        chosen = _independent_merges(gains, excess=len(sizes) - max_classes)
        if not len(chosen):
            break
        new = np.arange(len(sizes), dtype=np.int32)
        new -= np.searchsorted(np.sort(chosen), new).astype(np.int32)
        between = GroupEdges(new[between.source], new[between.target], between.edges)
        sizes, mass, merged = np.bincount(new, sizes), side_totals(new, mass), new[merged]
    if len(sizes) == partition.classes:
        return partition
    return assess(links, partition.model, merged[partition.label], partition.activity, edges_by_kind(between))


def _independent_merges(gains: FloatArray, excess: int) -> Int32Array:
    """Return the merges to make at once: far enough apart that none changes the pairs of another."""
    gain_rank = np.argsort(np.argsort(gains, kind="stable"))
    peaks = np.flatnonzero(gain_rank == maximum_filter1d(gain_rank, 5))
    peaks = peaks[np.argsort(-gain_rank[peaks])]
    wanted = int(np.count_nonzero(gains[peaks] > 0)) or min(max(excess + 1, 0) // 2, (len(peaks) + 1) // 2)
    return peaks[:wanted].astype(np.int32)


def _merge_gains(model: Model, between: GroupEdges, sizes: AnyArray, mass: FloatArray) -> FloatArray:
    """Return the change in score from merging each class with the one above it."""
    classes, nodes = len(sizes), int(sizes.sum())
    climb, lower = between.target - between.source, np.minimum(between.source, between.target)

    def edges_climbing(step: int) -> AnyArray:
        return np.bincount(lower[climb == step], between.edges[climb == step], classes - abs(step))

    edges, pairs = edges_by_kind(between), model_pairs(model, mass)
    merged_edges = edges + change_by_merging(
        up=[edges_climbing(step) for step in (1, 2)], down=[edges_climbing(-step) for step in (1, 2)]
    )
    merged_pairs = pairs + change_by_merging(
        up=[mass[OUT, :-step] * mass[IN, step:] for step in (1, 2)],
        down=[mass[IN, :-step] * mass[OUT, step:] for step in (1, 2)],
    )
    return np.asarray(
        (edge_score(model, merged_edges, merged_pairs) - edge_score(model, edges, pairs))
        + (gammaln(sizes[:-1] + sizes[1:] + 1) - gammaln(sizes[:-1] + 1) - gammaln(sizes[1:] + 1))
        + (class_count_score(classes - 1, nodes) - class_count_score(classes, nodes))
    )


@kernel
def _add_surplus_inside(links: Links, label: Int32Array, surplus: FloatArray) -> None:
    for node in range(len(label)):
        for target in links.neighbours[links.first[OUT, node] : links.first[OUT, node + 1]]:
            if label[target] == label[node]:
                surplus[target] += 1
                surplus[node] -= 1
