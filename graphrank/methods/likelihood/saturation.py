"""Degree correction in which a pair holds at most one edge, for the final draws.

The search counts a pair's edges as Poisson, whose sums factor. That misplaces a hub which links to most of the graph,
for lack of the second and third edges that it expects. Here a pair has an edge with the probability
x / (1 + x^k)^(1/k), where x is the Poisson mean. The sharpness k is fitted: 1 is the logistic curve, and a large one
caps x at 1. Activities are steps of a geometric ladder, so that pairs can be counted by the sum of their two steps,
and the share of nodes on each step is fitted freely.
"""

import math
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array
from graphrank._util.kernels import bare_kernel, inner_kernel
from graphrank.methods.likelihood.kinds import LEVEL, block_rates, targets_by_kind
from graphrank.methods.likelihood.links import IN, OUT, Links
from graphrank.methods.likelihood.models import Partition
from graphrank.methods.likelihood.moves import NEGLIGIBLE, drawn, to_chances

SHARPNESS = np.array([1.0, 1.5, 2, 3, 5, 10])
"""The values of k that are tried."""

_STEPS = 48
_ROOM_BELOW, _ROOM_ABOVE = 0.5, 2.0  # in logarithms, beyond the Poisson activities, which understate those of hubs
_RATE_CHANGES = np.sinh(np.linspace(-3, 3, 15))[:, None, None] / 20
_MOST_CHANCE = 0.999
_BACKWARD, _NEAR, _FAR = range(3)


class _State(NamedTuple):
    """Each node's class, its step on each side, and the size of each class."""

    label: Int32Array
    step: Int32Array
    sizes: FloatArray


class _Terms(NamedTuple):
    """The log-likelihood of a pair, and what an edge adds, by rate and sum of steps. The log-prior of each step."""

    pair: FloatArray
    edge: FloatArray
    prior: FloatArray


class _Scratch(NamedTuple):
    """One node's log-likelihoods by side, class and step, and every node's odds by class.

    `pairs` and `edges` hold the difference from the class below, so that a partner changes three rows and not all.
    """

    pairs: FloatArray
    edges: FloatArray
    steps: FloatArray
    odds: FloatArray


def chance_of_edge(means: FloatArray, sharpness: FloatArray) -> FloatArray:
    return np.asarray(np.minimum(means / (1 + means**sharpness) ** (1 / sharpness), _MOST_CHANCE))


def pair_scores(edges: FloatArray, pairs: FloatArray, chances: FloatArray) -> FloatArray:
    """Return the log-likelihood that so many of the pairs have an edge."""
    return np.asarray(edges * np.log(chances) + (pairs - edges) * np.log1p(-chances))


class SaturatedDraws:
    """Gibbs sampling of classes and activities, from a degree-corrected partition. A class may be emptied."""

    def __init__(self, links: Links, partition: Partition) -> None:
        logs = np.log(partition.activity.values)
        lowest = np.array([logs[side][links.degree[side] > 0].min() for side in (OUT, IN)]) - _ROOM_BELOW
        rise = ((logs.max(axis=1) - lowest).max() + _ROOM_ABOVE) / (_STEPS - 1)
        step = np.maximum(np.rint((logs - lowest[:, None]) / rise), 0).astype(np.int32)
        self._links = links
        self._state = _State(partition.label.copy(), step, np.bincount(partition.label).astype(np.float64))
        self._log_activities = lowest.sum() + rise * np.arange(2 * _STEPS - 1)
        self._log_rates = np.log(block_rates(partition.edges, partition.pairs)[LEVEL:, None])

    def draw(self, random: np.random.Generator) -> FloatArray:
        """Fit the parameters, and draw each node in turn. Return the probabilities that it had for each class."""
        state, classes = self._state, len(self._state.sizes)
        chances = self._fitted_chances()
        shares = [np.convolve(np.bincount(row, minlength=_STEPS), [0.1, 0.8, 0.1], "same") + 0.1 for row in state.step]
        terms = _Terms(np.log1p(-chances), np.log(chances / (1 - chances)), np.log(shares))
        pairs, edges, steps = np.zeros((3, 2, classes + 2, _STEPS))
        scratch = _Scratch(pairs, edges, steps, odds=np.empty((len(state.label), classes)))
        _sweep(self._links, terms, state, scratch, random.random((self._links.node_count, 3)))
        return scratch.odds

    def _fitted_chances(self) -> FloatArray:
        """Improve the three rates and choose the sharpness. Return the probability by rate and sum of steps."""
        edges, pairs = self._counts()
        means = np.exp(self._log_rates + _RATE_CHANGES + self._log_activities)
        chances = chance_of_edge(means, SHARPNESS[:, None, None, None])
        scores = pair_scores(edges, pairs, chances).sum(axis=-1)
        scores += np.log(chances[..., _STEPS]) / 2  # half an edge, so that no rate falls to nothing
        sharpness = scores.max(axis=1).sum(axis=1).argmax()
        change = scores[sharpness].argmax(axis=0)
        self._log_rates += _RATE_CHANGES[change, 0]
        return np.asarray(chances[sharpness, change, np.arange(3)])

    def _counts(self) -> tuple[FloatArray, FloatArray]:
        """Return the edges and the pairs, by rate and sum of steps."""
        label, step, sizes = self._state
        edges, pairs = np.zeros((2, 3, 2 * _STEPS - 1))
        _count_edges(self._links, self._state, edges)
        cells = [np.bincount(row * len(sizes) + label, None, _STEPS * len(sizes)).reshape(_STEPS, -1) for row in step]
        for target_step, targets in enumerate(cells[IN]):
            by_kind = (cells[OUT] @ targets_by_kind(targets.astype(np.float64))).T
            by_kind[LEVEL] += by_kind[:LEVEL].sum(axis=0)
            pairs[:, target_step : target_step + _STEPS] += by_kind[LEVEL:]
        pairs[_BACKWARD] -= np.bincount(step.sum(axis=0), minlength=2 * _STEPS - 1)
        return edges, pairs


@bare_kernel
def _count_edges(links: Links, state: _State, edges: FloatArray) -> None:
    for node in range(len(state.label)):
        for target in links.neighbours[links.first[OUT, node] : links.first[OUT, node + 1]]:
            rate = min(max(state.label[target] - state.label[node], _BACKWARD), _FAR)
            edges[rate, state.step[OUT, node] + state.step[IN, target]] += 1


@bare_kernel
def _sweep(links: Links, terms: _Terms, state: _State, scratch: _Scratch, draws: FloatArray) -> None:
    """Draw each node's class with its steps summed out, and then its steps."""
    classes = len(state.sizes)
    for node in range(len(state.label)):
        _count_node(terms, state, scratch, node, 1.0)
    for node in range(len(state.label)):
        state.sizes[state.label[node]] -= 1
        _count_node(terms, state, scratch, node, -1.0)
        odds = scratch.odds[node]
        for here in range(classes):
            odds[here] = math.log(state.sizes[here] + 1 / len(state.label))  # a class of its own has a price
        for side in range(2):
            _weigh_side(links, terms, state, scratch, node, side)
        to_chances(odds, classes, odds.argmax())
        chosen = drawn(odds, classes, draws[node, 2])
        for side in range(2):
            steps = scratch.steps[side, chosen]
            to_chances(steps, _STEPS, steps.argmax())
            state.step[side, node] = drawn(steps, _STEPS, draws[node, side])
        state.label[node] = chosen
        state.sizes[chosen] += 1
        _count_node(terms, state, scratch, node, 1.0)


@inner_kernel
def _count_node(terms: _Terms, state: _State, scratch: _Scratch, node: int, times: float) -> None:
    """Add a node's pairs to what every other node must weigh, or take them away."""
    for side in range(2):
        _add_partner(scratch.pairs[side], terms.pair, state, side, node, times)


@inner_kernel
def _add_partner(table: FloatArray, term: FloatArray, state: _State, side: int, partner: int, times: float) -> None:
    """Add the term of a pair with a partner, for a node on this side of it in each class and on each step."""
    step, there = state.step[1 - side, partner], state.label[partner]
    below, above, near = (_FAR, _BACKWARD, there - 1) if side == OUT else (_BACKWARD, _FAR, there + 1)
    under, beside, over = term[below, step:], term[_NEAR, step:], term[above, step:]
    first, second, third = table[0], table[max(near, 0)], table[near + 1]
    for own in range(_STEPS):
        first[own] += times * under[own]
    for own in range(_STEPS):
        second[own] += times * (beside[own] - under[own])
    for own in range(_STEPS):
        third[own] += times * (over[own] - beside[own])


@inner_kernel
def _weigh_side(links: Links, terms: _Terms, state: _State, scratch: _Scratch, node: int, side: int) -> None:
    """Fill `steps` for one side of a node, and add the likelihood of each class to `odds`."""
    edges, pairs, steps = scratch.edges[side], scratch.pairs[side], scratch.steps[side]
    for neighbour in links.neighbours[links.first[side, node] : links.first[side, node + 1]]:
        _add_partner(edges, terms.edge, state, side, neighbour, 1.0)
    for here in range(len(state.sizes)):
        before = steps[here - 1] if here else terms.prior[side]
        most, total = -np.inf, 0.0
        for own in range(_STEPS):
            steps[here, own] = before[own] + pairs[here, own] + edges[here, own]
            edges[here, own] = 0
            most = max(most, steps[here, own])
        for score in steps[here]:
            if score > most - NEGLIGIBLE:
                total += math.exp(score - most)
        scratch.odds[node, here] += most + math.log(total)
