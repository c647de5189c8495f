"""Each node's most probable class and its marginal posterior probability, estimated by Gibbs sampling.

Where classes overlap, this classifies more nodes correctly than the single likeliest partition does.
"""

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array
from graphrank.methods.likelihood.links import Links, renumbered
from graphrank.methods.likelihood.models import Model, Partition
from graphrank.methods.likelihood.moves import Tally, sample_nodes
from graphrank.methods.likelihood.saturation import SaturatedSampler
from graphrank.methods.likelihood.timer import Timer

_MAX_SHIFT = 3  # how many classes a node may end from its class in the likeliest partition
_MAX_SATURATED_CLASSES = 100  # that sampler evaluates every class for every node
_BURN_IN_SHARE = 0.9  # of the time limit


def most_probable(
    links: Links, partition: Partition, random: np.random.Generator, timer: Timer
) -> tuple[Int32Array, FloatArray]:
    """Return the classes and their probabilities. One draw is made even if the time is up."""
    max_draws = 40 if links.is_small else 10
    timer.begin_stage(until=100, sweeps=max_draws // 2)
    saturated = partition.model is Model.CORRECTED and 1 < partition.classes <= _MAX_SATURATED_CLASSES
    tally, draws = (_sample_saturated if saturated else _sample)(links, partition, max_draws, random, timer)
    highest = tally.probabilities.max(axis=1)
    label = np.where(highest > 0, tally.lowest + tally.probabilities.argmax(axis=1), partition.label)
    return renumbered(label), np.minimum(highest / draws, 1)


def _sample(
    links: Links, partition: Partition, max_draws: int, random: np.random.Generator, timer: Timer
) -> tuple[Tally, int]:
    """Sample from the partition's own model. Return the summed probabilities and the number of draws."""
    tally, draws = Tally(partition.label - np.int32(_MAX_SHIFT), np.zeros((links.node_count, 2 * _MAX_SHIFT + 1))), 0
    while not draws or (draws < max_draws and timer.may_sweep()):
        before, partition = partition, sample_nodes(links, partition, random, tally)
        draws += 1
        if np.array_equal(before.label, partition.label):
            break
    return tally, draws


def _sample_saturated(
    links: Links, partition: Partition, max_draws: int, random: np.random.Generator, timer: Timer
) -> tuple[Tally, int]:
    """Sample with at most one edge per pair, after a burn-in in which the hubs find their classes."""
    sampler = SaturatedSampler(links, partition)
    for _ in range(max_draws // 2):
        if timer.may_sweep(_BURN_IN_SHARE):
            sampler.draw(random)
    probabilities, draws = sampler.draw(random), 1
    while draws < max_draws and timer.may_sweep():
        probabilities += sampler.draw(random)
        draws += 1
    return Tally(np.zeros(links.node_count, np.int32), probabilities), draws
