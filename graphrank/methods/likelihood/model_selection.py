"""Which model fits a graph, and its classes under that model."""

from functools import lru_cache

import numpy as np

from graphrank._util.arrays import Int32Array
from graphrank.methods.likelihood.kinds import LEVEL, block_rates, kind_of, pairs_by_kind
from graphrank.methods.likelihood.links import IN, OUT, Links, group_edges, quantile_groups, side_totals
from graphrank.methods.likelihood.models import Model, Partition, assess, direction_gain, edge_score, label_score
from graphrank.methods.likelihood.search import FitScope, Search
from graphrank.methods.likelihood.timer import OutOfTimeError

# Gains in log-likelihood for each edge. On a large graph every difference is significant, so its size must decide.
_SLIGHT = 0.01
_GREAT = 0.25

_DEGREE_GROUPS = 4


def likeliest(scope: FitScope, start: Int32Array) -> Partition:
    """Return the classes of a block model if they are a hierarchy, and else those that best explain directions."""

    @lru_cache(maxsize=1)
    def promising(blocks: Partition) -> bool:
        if not scope.links.small:  # ever finer communities would go on raising the score
            return _is_hierarchy(scope, blocks, directions.best)
        return _tells_directions(blocks, directions.best, share=0.25) or _tells_more_than_degrees(scope, blocks)

    directions, plain = Search(scope, Model.DIRECTIONS), Search(scope, Model.PLAIN)
    corrected = Search(scope, Model.CORRECTED, promising)
    try:
        return _searched(scope, start, directions, plain, corrected)
    except OutOfTimeError:
        for blocks in corrected.best, plain.best:
            if blocks.classes > 1 and _is_hierarchy(scope, blocks, directions.best):
                has_hubs = _gain_from_activities(scope.links, blocks) > 0
                if has_hubs == (blocks.model is Model.CORRECTED):
                    return blocks
        return directions.best


def _searched(scope: FitScope, start: Int32Array, directions: Search, plain: Search, corrected: Search) -> Partition:
    links, effort, one_class = scope.links, scope.effort, corrected.best
    effort.begin_stage(until=25)
    directions.offer(start)
    directions.improve()
    plain.offer(start)
    plain.offer(directions.best.label)
    if _gain_from_activities(links, plain.best) < _GREAT * links.edge_count:
        plain.improve()

    search = plain
    if _gain_from_activities(links, plain.best) > 0:
        effort.begin_stage(until=70)
        corrected.start_afresh()
        for label in start, plain.best.label:
            corrected.offer(label)
        if _gain_from_activities(links, corrected.finish()) > 0:
            search = corrected
        else:  # wrong classes mix nodes of different degrees, which then look like hubs
            plain.offer(corrected.best.label)

    effort.begin_stage(until=90)
    if search is plain and plain.finish().classes == 1:
        return plain.best
    if search is corrected and _degrees_explain_all(scope, corrected.best):
        return one_class
    return search.best if _is_hierarchy(scope, search.best, directions.best) else directions.finish()


def _gain_from_activities(links: Links, partition: Partition) -> float:
    """Return what degree correction adds to the score of some classes.

    Both sides of the comparison are Poisson. The plain score would win on any dense graph, for knowing that no pair
    has two edges.
    """
    corrected = assess(links, Model.CORRECTED, partition.label, partition.activity, partition.edges)
    sizes = np.bincount(partition.label).astype(np.float64)
    even = edge_score(Model.CORRECTED, partition.edges, pairs_by_kind(np.stack((sizes, sizes))))
    return corrected.score - float(even) - label_score(sizes)


def _is_hierarchy(scope: FitScope, blocks: Partition, directions: Partition) -> bool:
    """Return whether a block model's classes are levels. It also gains by stringing communities together.

    Where three rates describe the edges between all the classes, less is asked: activities then explain a part of the
    directions, which the classes should not.
    """
    if _gain_from_free_rates(scope.links, blocks) - blocks.classes**2 / 2 >= _SLIGHT * scope.links.edge_count:
        return _tells_directions(blocks, directions, share=0.75)
    return _tells_directions(blocks, directions, share=0.25) or _tells_more_than_degrees(scope, blocks)


def _tells_directions(blocks: Partition, directions: Partition, *, share: float) -> bool:
    """Return whether blocks gain a share of what can be gained on directions, and more than fitting noise would."""
    return _upward_gain(blocks) > max(share * _upward_gain(directions), _noise(blocks))


def _upward_gain(partition: Partition) -> float:
    """Return the gain on directions, without the kinds that mostly point down, as where too few classes wrap round."""
    edges = partition.edges
    leans_up = (edges - edges[::-1]) * (np.arange(5) - LEVEL) > 0
    return float(direction_gain(edges * leans_up))


def _tells_more_than_degrees(scope: FitScope, blocks: Partition) -> bool:
    """Return whether much of what blocks gain over shuffles is in the directions, as it is not for communities.

    Where the hierarchy is faint, hubs decide most directions, and even the true classes tell a small share of them.
    Classes that are held to a number do not count, for they gain as much by wrapping round.
    """
    gain = scope.shuffles.gain(blocks.label)
    return 1 < blocks.classes < scope.most_classes and gain.directed > max(0.4 * gain.total, _noise(blocks))


def _noise(blocks: Partition) -> float:
    """Return about what classes of these sizes gain on directions by fitting noise."""
    return -0.15 * label_score(np.bincount(blocks.label))


def _degrees_explain_all(scope: FitScope, corrected: Partition) -> bool:
    """Return whether the graph could be a random one with the same degrees.

    The fitted classes must earn a price to count against that. Groups by the share of their edges that nodes receive
    have no price to earn, and so show a hierarchy in a graph too small to pay for classes.
    """
    degree = scope.links.degree.sum(axis=0)
    groups = quantile_groups(scope.links.degree[IN] / degree, degree, _DEGREE_GROUPS)
    by_groups = scope.shuffles.gain(groups).total - _DEGREE_GROUPS**2
    return max(scope.margin_over_shuffles(corrected.label), by_groups) < _SLIGHT * scope.links.edge_count


def _gain_from_free_rates(links: Links, blocks: Partition) -> float:
    """Return the log-likelihood that a rate for each pair of classes gains over a rate for each kind."""
    between, mass = group_edges(links, blocks.label), side_totals(blocks.label, blocks.activity.values)
    rates = block_rates(blocks.edges, blocks.pairs)[kind_of(between)]
    expected = mass[OUT, between.source] * mass[IN, between.target] * rates
    return float((between.edges * np.log(between.edges / expected)).sum())
