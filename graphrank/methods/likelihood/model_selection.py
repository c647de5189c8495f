"""Model selection: which of the three models fits a graph, and its classes under that model."""

from functools import lru_cache

import numpy as np

from graphrank._util.arrays import Int32Array
from graphrank.methods.likelihood.kinds import LEVEL, block_rates, kind_of, pairs_by_kind
from graphrank.methods.likelihood.links import IN, OUT, Links, group_edges, quantile_groups, side_totals
from graphrank.methods.likelihood.models import Model, Partition, assess, direction_gain, edge_score, label_score
from graphrank.methods.likelihood.search import FitContext, Search
from graphrank.methods.likelihood.timer import OutOfTimeError

# Gains in log-likelihood per edge. On a large graph every difference is significant, so effect size must decide.
_SMALL_GAIN = 0.01
_LARGE_GAIN = 0.25

_DEGREE_GROUPS = 4


def select_partition(context: FitContext, start: Int32Array) -> Partition:
    """Return a block model's classes if they form a hierarchy, and otherwise those that best explain directions."""

    @lru_cache(maxsize=1)
    def promising(blocks: Partition) -> bool:
        if not context.links.is_small:  # ever finer communities would go on raising the score
            return _is_hierarchy(context, blocks, directions.best)
        return _explains_directions(blocks, directions.best, share=0.25) or _explains_more_than_degrees(context, blocks)

    directions, plain = Search(context, Model.DIRECTIONS), Search(context, Model.PLAIN)
    corrected = Search(context, Model.CORRECTED, promising)
    try:
        return _run_searches(context, start, directions, plain, corrected)
    except OutOfTimeError:
        for blocks in corrected.best, plain.best:
            if blocks.classes > 1 and _is_hierarchy(context, blocks, directions.best):
                has_hubs = _gain_from_activities(context.links, blocks) > 0
                if has_hubs == (blocks.model is Model.CORRECTED):
                    return blocks
        return directions.best


def _run_searches(
    context: FitContext, start: Int32Array, directions: Search, plain: Search, corrected: Search
) -> Partition:
    links, timer, one_class = context.links, context.timer, corrected.best
    timer.begin_stage(until=25)
    directions.propose(start)
    directions.improve()
    plain.propose(start)
    plain.propose(directions.best.label)
    if _gain_from_activities(links, plain.best) < _LARGE_GAIN * links.edge_count:
        plain.improve()

    search = plain
    if _gain_from_activities(links, plain.best) > 0:
        timer.begin_stage(until=70)
        corrected.restart()
        for label in start, plain.best.label:
            corrected.propose(label)
        if _gain_from_activities(links, corrected.finish()) > 0:
            search = corrected
        else:  # wrong classes mix nodes of different degrees, which then look like hubs
            plain.propose(corrected.best.label)

    timer.begin_stage(until=90)
    if search is plain and plain.finish().classes == 1:
        return plain.best
    if search is corrected and _degrees_explain_all(context, corrected.best):
        return one_class
    return search.best if _is_hierarchy(context, search.best, directions.best) else directions.finish()


def _gain_from_activities(links: Links, partition: Partition) -> float:
    """Return how much degree correction adds to the score of a partition.

    Both sides of the comparison are Poisson. The plain model's Bernoulli score would win on any dense graph, only
    because it rules out parallel edges.
    """
    corrected = assess(links, Model.CORRECTED, partition.label, partition.activity, partition.edges)
    sizes = np.bincount(partition.label).astype(np.float64)
    uniform = edge_score(Model.CORRECTED, partition.edges, pairs_by_kind(np.stack((sizes, sizes))))
    return corrected.score - float(uniform) - label_score(sizes)


def _is_hierarchy(context: FitContext, blocks: Partition, directions: Partition) -> bool:
    """Return whether a block model's classes are levels, and not just communities that it has put in a chain.

    The test is more lenient if three rates describe the edges between all the classes. Activities then explain a part
    of the directions, so the classes need not.
    """
    if _gain_from_free_rates(context.links, blocks) - blocks.classes**2 / 2 >= _SMALL_GAIN * context.links.edge_count:
        return _explains_directions(blocks, directions, share=0.75)
    return _explains_directions(blocks, directions, share=0.25) or _explains_more_than_degrees(context, blocks)


def _explains_directions(blocks: Partition, directions: Partition, *, share: float) -> bool:
    """Return whether the blocks reach a share of the best known gain on directions, and more than overfitting would."""
    return _upward_gain(blocks) > max(share * _upward_gain(directions), _overfitting_gain(blocks))


def _upward_gain(partition: Partition) -> float:
    """Return the gain on directions, without the kinds that mostly point down, as when too few classes wrap around."""
    edges = partition.edges
    leans_up = (edges - edges[::-1]) * (np.arange(5) - LEVEL) > 0
    return float(direction_gain(edges * leans_up))


def _explains_more_than_degrees(context: FitContext, blocks: Partition) -> bool:
    """Return whether much of the blocks' gain over the null model comes from directions, unlike that of communities.

    In a weak hierarchy hubs decide most directions, so even the true classes explain only a small share of them.
    Classes at the cap on their number do not count, because they can gain as much by wrapping around.
    """
    gain = context.null_model.gain(blocks.label)
    return 1 < blocks.classes < context.max_classes and gain.directed > max(0.4 * gain.total, _overfitting_gain(blocks))


def _overfitting_gain(blocks: Partition) -> float:
    """Estimate what classes of these sizes gain on directions by overfitting."""
    return -0.15 * label_score(np.bincount(blocks.label))


def _degrees_explain_all(context: FitContext, corrected: Partition) -> bool:
    """Return whether the graph could be a random one with the same degrees.

    The fitted classes count as evidence against that only beyond their description length. Groups formed by the
    incoming share of each node's edges have no such penalty, so they reveal a hierarchy in a graph that is too small
    for classes.
    """
    degree = context.links.degree.sum(axis=0)
    groups = quantile_groups(context.links.degree[IN] / degree, degree, _DEGREE_GROUPS)
    by_groups = context.null_model.gain(groups).total - _DEGREE_GROUPS**2
    return max(context.margin_over_null_model(corrected.label), by_groups) < _SMALL_GAIN * context.links.edge_count


def _gain_from_free_rates(links: Links, blocks: Partition) -> float:
    """Return the log-likelihood that a rate for each pair of classes gains over a rate for each kind."""
    between, mass = group_edges(links, blocks.label), side_totals(blocks.label, blocks.activity.values)
    rates = block_rates(blocks.edges, blocks.pairs)[kind_of(between)]
    expected = mass[OUT, between.source] * mass[IN, between.target] * rates
    return float((between.edges * np.log(between.edges / expected)).sum())
