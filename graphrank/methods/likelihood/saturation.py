"""Degree correction with at most one edge per pair, for the final Gibbs sampling.

The search models a pair's edges as Poisson, because its sums factorise. That misplaces a hub that links to most of the
graph, since the model expects parallel edges. Here a pair has an edge with the probability x / (1 + x^k)^(1/k), where x
is the Poisson mean. The sharpness k is fitted: 1 is the logistic curve, and a large one caps x at 1. Activities lie on
a geometric grid, so that pairs can be counted by the sum of their two grid steps. The share of nodes on each step is
fitted freely.
"""

import math
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array
from graphrank._util.kernels import bare_kernel, inner_kernel
from graphrank.methods.likelihood.kinds import LEVEL, block_rates, targets_by_kind
from graphrank.methods.likelihood.links import IN, OUT, Links
from graphrank.methods.likelihood.models import Partition
from graphrank.methods.likelihood.moves import NEGLIGIBLE, sample_index, softmax

SHARPNESS_GRID = np.array([1.0, 1.5, 2, 3, 5, 10])
"""The values of k that are tried."""

_STEPS = 48
_MARGIN_BELOW, _MARGIN_ABOVE = 0.5, 2.0  # the grid's margins in logs, as Poisson activities understate hubs
_RATE_CHANGES = np.sinh(np.linspace(-3, 3, 15))[:, None, None] / 20
_MAX_PROBABILITY = 0.999
_BACKWARD, _NEAR, _FAR = range(3)


class _State(NamedTuple):
    """Each node's class, its step on each side, and the size of each class."""

    label: Int32Array
    step: Int32Array
    sizes: FloatArray


class _Terms(NamedTuple):
    """By rate and sum of steps, the log-likelihood of a pair and what an edge adds; and the log-prior of each step."""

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
    scores: FloatArray


def edge_probability(means: FloatArray, sharpness: FloatArray) -> FloatArray:
    return np.asarray(np.minimum(means / (1 + means**sharpness) ** (1 / sharpness), _MAX_PROBABILITY))


def pair_scores(edges: FloatArray, pairs: FloatArray, probabilities: FloatArray) -> FloatArray:
    """Return the Bernoulli log-likelihood of `edges` among `pairs`."""
    return np.asarray(edges * np.log(probabilities) + (pairs - edges) * np.log1p(-probabilities))


class SaturatedSampler:
    """Gibbs sampling of classes and activities, from a degree-corrected partition. A class may be emptied."""

    def __init__(self, links: Links, partition: Partition) -> None:
        logs = np.log(partition.activity.values)
        lowest = np.array([logs[side][links.degree[side] > 0].min() for side in (OUT, IN)]) - _MARGIN_BELOW
        spacing = ((logs.max(axis=1) - lowest).max() + _MARGIN_ABOVE) / (_STEPS - 1)
        step = np.maximum(np.rint((logs - lowest[:, None]) / spacing), 0).astype(np.int32)
        self._links = links
        self._state = _State(partition.label.copy(), step, np.bincount(partition.label).astype(np.float64))
        self._log_activities = lowest.sum() + spacing * np.arange(2 * _STEPS - 1)
        self._log_rates = np.log(block_rates(partition.edges, partition.pairs)[LEVEL:, None])

    def draw(self, random: np.random.Generator) -> FloatArray:
        """Fit the parameters, and draw each node in turn. Return the probabilities that it had for each class."""
        state, classes = self._state, len(self._state.sizes)
        probabilities = self._fit_probabilities()
        shares = [np.convolve(np.bincount(row, minlength=_STEPS), [0.1, 0.8, 0.1], "same") + 0.1 for row in state.step]
        terms = _Terms(np.log1p(-probabilities), np.log(probabilities / (1 - probabilities)), np.log(shares))
        pairs, edges, steps = np.zeros((3, 2, classes + 2, _STEPS))
        scratch = _Scratch(pairs, edges, steps, scores=np.empty((len(state.label), classes)))
        _sweep(self._links, terms, state, scratch, random.random((self._links.node_count, 3)))
        return scratch.scores

    def _fit_probabilities(self) -> FloatArray:
        """Improve the three rates and choose the sharpness. Return the probability by rate and sum of steps."""
        edges, pairs = self._counts()
        means = np.exp(self._log_rates + _RATE_CHANGES + self._log_activities)
        probabilities = edge_probability(means, SHARPNESS_GRID[:, None, None, None])
        scores = pair_scores(edges, pairs, probabilities).sum(axis=-1)
        scores += np.log(probabilities[..., _STEPS]) / 2  # half a pseudo-edge, so that no rate falls to 0
        sharpness = scores.max(axis=1).sum(axis=1).argmax()
        change = scores[sharpness].argmax(axis=0)
        self._log_rates += _RATE_CHANGES[change, 0]
        return np.asarray(probabilities[sharpness, change, np.arange(3)])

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
    """Draw each node's class with its steps marginalised out, and then draw its steps."""
    classes = len(state.sizes)
    for node in range(len(state.label)):
        _count_node(terms, state, scratch, node, 1.0)
    for node in range(len(state.label)):
        state.sizes[state.label[node]] -= 1
        _count_node(terms, state, scratch, node, -1.0)
        scores = scratch.scores[node]
        for here in range(classes):
            scores[here] = math.log(state.sizes[here] + 1 / len(state.label))  # this penalises an empty class
        for side in range(2):
            _score_side(links, terms, state, scratch, node, side)
        softmax(scores, classes, scores.argmax())
        chosen = sample_index(scores, classes, draws[node, 2])
        for side in range(2):
            steps = scratch.steps[side, chosen]
            softmax(steps, _STEPS, steps.argmax())
            state.step[side, node] = sample_index(steps, _STEPS, draws[node, side])
        state.label[node] = chosen
        state.sizes[chosen] += 1
        _count_node(terms, state, scratch, node, 1.0)


@inner_kernel
def _count_node(terms: _Terms, state: _State, scratch: _Scratch, node: int, sign: float) -> None:
    """Add a node's pairs to the table that all other nodes read, or remove them if `sign` is −1."""
    for side in range(2):
        _add_partner(scratch.pairs[side], terms.pair, state, side, node, sign)


@inner_kernel
def _add_partner(table: FloatArray, term: FloatArray, state: _State, side: int, partner: int, sign: float) -> None:
    """Add the term of a pair with a partner, for a node on this side of it in each class and on each step."""
    step, there = state.step[1 - side, partner], state.label[partner]
    below, above, near = (_FAR, _BACKWARD, there - 1) if side == OUT else (_BACKWARD, _FAR, there + 1)
    under, beside, over = term[below, step:], term[_NEAR, step:], term[above, step:]
    first, second, third = table[0], table[max(near, 0)], table[near + 1]
    for own in range(_STEPS):
        first[own] += sign * under[own]
    for own in range(_STEPS):
        second[own] += sign * (beside[own] - under[own])
    for own in range(_STEPS):
        third[own] += sign * (over[own] - beside[own])


@inner_kernel
def _score_side(links: Links, terms: _Terms, state: _State, scratch: _Scratch, node: int, side: int) -> None:
    """Fill `steps` for one side of a node, and add the likelihood of each class to `scores`."""
    edges, pairs, steps = scratch.edges[side], scratch.pairs[side], scratch.steps[side]
    for neighbour in links.neighbours[links.first[side, node] : links.first[side, node + 1]]:
        _add_partner(edges, terms.edge, state, side, neighbour, 1.0)
    for here in range(len(state.sizes)):
        before = steps[here - 1] if here else terms.prior[side]
        highest, total = -np.inf, 0.0
        for own in range(_STEPS):
            steps[here, own] = before[own] + pairs[here, own] + edges[here, own]
            edges[here, own] = 0
            highest = max(highest, steps[here, own])
        for score in steps[here]:
            if score > highest - NEGLIGIBLE:
                total += math.exp(score - highest)
        scratch.scores[node, here] += highest + math.log(total)
