"""Each node's most probable class and its probability, averaged over draws of all the nodes' classes.

Where classes are blurred, this puts more nodes right than the single likeliest partition does.
"""

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array
from graphrank.methods.likelihood.links import Links, renumbered
from graphrank.methods.likelihood.models import Model, Partition
from graphrank.methods.likelihood.moves import Tally, sample_nodes
from graphrank.methods.likelihood.saturation import SaturatedDraws
from graphrank.methods.likelihood.timer import Effort

_REACH = 3  # how many classes from its place in the likeliest partition a node may end
_MOST_SATURATED_CLASSES = 100  # those draws weigh every class for every node
_SETTLING_SHARE = 0.9  # of the time limit


def most_probable(
    links: Links, partition: Partition, random: np.random.Generator, effort: Effort
) -> tuple[Int32Array, FloatArray]:
    """Return the classes and their probabilities. One draw is made even if the time is up."""
    most_draws = 40 if links.small else 10
    effort.begin_stage(until=100, sweeps=most_draws // 2)
    saturated = partition.model is Model.CORRECTED and 1 < partition.classes <= _MOST_SATURATED_CLASSES
    tally, draws = (_saturated_tally if saturated else _tally)(links, partition, most_draws, random, effort)
    most = tally.chances.max(axis=1)
    label = np.where(most > 0, tally.lowest + tally.chances.argmax(axis=1), partition.label)
    return renumbered(label), np.minimum(most / draws, 1)


def _tally(
    links: Links, partition: Partition, most_draws: int, random: np.random.Generator, effort: Effort
) -> tuple[Tally, int]:
    """Draw by the partition's own model. Return the tally and the number of draws."""
    tally, draws = Tally(partition.label - np.int32(_REACH), np.zeros((links.node_count, 2 * _REACH + 1))), 0
    while not draws or (draws < most_draws and effort.may_sweep()):
        before, partition = partition, sample_nodes(links, partition, random, tally)
        draws += 1
        if np.array_equal(before.label, partition.label):
            break
    return tally, draws


def _saturated_tally(
    links: Links, partition: Partition, most_draws: int, random: np.random.Generator, effort: Effort
) -> tuple[Tally, int]:
    """Draw with at most one edge for a pair. The first draws are not counted: hubs are still finding their places."""
    sampler = SaturatedDraws(links, partition)
    for _ in range(most_draws // 2):
        if effort.may_sweep(_SETTLING_SHARE):
            sampler.draw(random)
    chances, draws = sampler.draw(random), 1
    while draws < most_draws and effort.may_sweep():
        chances += sampler.draw(random)
        draws += 1
    return Tally(np.zeros(links.node_count, np.int32), chances), draws
