"""Single-node moves, greedy or by Gibbs sampling, each by the node's likelihood given the classes of all others."""

import math
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import bare_kernel, inner_kernel
from graphrank.methods.likelihood.kinds import FAR_DOWN, FAR_UP, LEVEL, NEAR_DOWN, NEAR_UP
from graphrank.methods.likelihood.links import IN, OUT, Links, side_totals
from graphrank.methods.likelihood.models import Partition, assess

_MARGIN = 2  # empty classes at each end, so that reading a neighbouring class needs no bounds check
NEGLIGIBLE = 12.0  # a class this far below the best in log-likelihood gets probability 0


class Tally(NamedTuple):
    """Sums of probabilities: `probabilities[node, i]` is that of the class `lowest[node] + i`."""

    lowest: Int32Array
    probabilities: FloatArray


_NO_TALLY = Tally(np.empty(0, np.int32), np.empty((0, 0)))


class _Terms(NamedTuple):
    """By kind, what each edge adds to the log-likelihood and each pair subtracts. By node, the fields of `Activity`."""

    per_edge: FloatArray
    per_pair: FloatArray
    shape: FloatArray
    activity: FloatArray


class _State(NamedTuple):
    """What a move changes. `below[side, c]` is the total activity of the classes under c."""

    label: Int32Array
    below: FloatArray
    sizes: Int64Array
    log_sizes: FloatArray
    edges: FloatArray


class _Choices(NamedTuple):
    """For one node: its neighbours per class, its sorted candidate classes, and its edges and score in each."""

    neighbours: Int32Array
    listed: Int32Array
    classes: Int32Array
    edges: FloatArray
    scores: FloatArray


def move_nodes(links: Links, partition: Partition, random: np.random.Generator) -> Partition:
    """Move each node in turn to its likeliest class."""
    # In a large graph, a random order would spend most of the time on cache misses.
    order = random.permutation(links.node_count) if links.is_small else np.arange(links.node_count)
    return _run_sweep(links, partition, order, np.empty(0), _NO_TALLY)


def sample_nodes(
    links: Links, partition: Partition, random: np.random.Generator, tally: Tally = _NO_TALLY
) -> Partition:
    """Draw each node's class in turn (Gibbs sampling), and add its probabilities to the tally. No class is emptied."""
    return _run_sweep(links, partition, np.arange(links.node_count), random.random(links.node_count), tally)


def _run_sweep(links: Links, partition: Partition, order: Int64Array, draws: FloatArray, tally: Tally) -> Partition:
    activity, padded_classes = partition.activity, partition.classes + 2 * _MARGIN
    terms = _Terms(*partition.terms(), activity.shape, activity.values)
    below = np.cumsum(np.pad(side_totals(partition.label, activity.values), ((0, 0), (_MARGIN + 1, _MARGIN))), axis=1)
    sizes = np.pad(np.bincount(partition.label), _MARGIN)
    state = _State(partition.label + np.int32(_MARGIN), below, sizes, np.log1p(sizes), partition.edges.copy())
    choices = _Choices(
        neighbours=np.zeros((2, padded_classes), np.int32),
        listed=np.full(padded_classes, -1, np.int32),
        classes=np.empty(padded_classes, np.int32),
        edges=np.empty((padded_classes, 5)),
        scores=np.empty(padded_classes),
    )
    _sweep(links, terms, state, choices, order, draws, tally)
    return assess(links, partition.model, state.label - np.int32(_MARGIN), activity, state.edges)


@bare_kernel
def _sweep(
    links: Links, terms: _Terms, state: _State, choices: _Choices, order: Int64Array, draws: FloatArray, tally: Tally
) -> None:
    """Move the nodes in order: by a uniform draw each or, if there are no draws, to the best class."""
    for node in order:
        count, own, chosen = _score_candidates(links, terms, state, choices, node)
        if len(draws):
            softmax(choices.scores, count, chosen)
            if len(tally.lowest):
                _add_to_tally(tally, choices, count, node)
            chosen = sample_index(choices.scores, count, draws[node]) if state.sizes[state.label[node]] > 1 else own
        if chosen != own:
            for kind in range(5):
                state.edges[kind] += choices.edges[chosen, kind] - choices.edges[own, kind]
            _move(terms, state, node, choices.classes[chosen])


@inner_kernel
def softmax(scores: FloatArray, count: int, best: int) -> None:
    """Turn log-likelihoods into probabilities, in place. `best` is the index of the highest."""
    highest, total = scores[best], 0.0
    for index in range(count):
        scores[index] = math.exp(scores[index] - highest) if scores[index] > highest - NEGLIGIBLE else 0.0
        total += scores[index]
    for index in range(count):
        scores[index] /= total


@inner_kernel
def sample_index(probabilities: FloatArray, count: int, draw: float) -> int:
    for index in range(count - 1):
        draw -= probabilities[index]
        if draw < 0:
            return index
    return count - 1


@inner_kernel
def _add_to_tally(tally: Tally, choices: _Choices, count: int, node: int) -> None:
    for index in range(count):
        column = choices.classes[index] - _MARGIN - tally.lowest[node]
        if 0 <= column < tally.probabilities.shape[1]:
            tally.probabilities[node, column] += choices.scores[index]


@inner_kernel
def _score_candidates(links: Links, terms: _Terms, state: _State, choices: _Choices, node: int) -> tuple[int, int, int]:
    """Fill `choices` for a node. Return their number, the index of its own class, and that of the best."""
    label, neighbours, edges = state.label, choices.neighbours, choices.edges
    for side in range(2):
        for neighbour in links.neighbours[links.first[side, node] : links.first[side, node + 1]]:
            neighbours[side, label[neighbour]] += 1
    count = _list_candidates(links, state, choices, node)

    out_degree, in_degree = links.degree[OUT, node], links.degree[IN, node]
    out_shape, in_shape = terms.shape[OUT, node], terms.shape[IN, node]
    targets_below = sources_below = own = best = 0
    for index in range(count):
        here = choices.classes[index]
        level = neighbours[OUT, here] + neighbours[IN, here]
        near_up = neighbours[OUT, here + 1] + neighbours[IN, here - 1]
        near_down = neighbours[OUT, here - 1] + neighbours[IN, here + 1]
        up = out_degree - targets_below - neighbours[OUT, here] + sources_below
        targets_below += neighbours[OUT, here]
        sources_below += neighbours[IN, here]
        edges[index, FAR_DOWN], edges[index, NEAR_DOWN] = out_degree + in_degree - up - level - near_down, near_down
        edges[index, LEVEL], edges[index, NEAR_UP], edges[index, FAR_UP] = level, near_up, up - near_up

        score = 0.0
        for kind in range(5):
            score += edges[index, kind] * terms.per_edge[kind]
        sent, received = _pair_costs(terms, state, node, here)
        if math.isinf(out_shape):
            score -= sent + received
        else:
            score -= (out_shape + out_degree) * math.log(out_shape + sent)
            score -= (in_shape + in_degree) * math.log(in_shape + received)
        if here == label[node]:
            own = index
            choices.scores[index] = score + math.log(state.sizes[here])
        else:
            choices.scores[index] = score + state.log_sizes[here]
        if choices.scores[index] > choices.scores[best]:
            best = index
    for here in choices.classes[:count]:
        neighbours[OUT, here] = neighbours[IN, here] = 0
    return count, own, best


@inner_kernel
def _list_candidates(links: Links, state: _State, choices: _Choices, node: int) -> int:
    """List a node's candidate classes, and return their number.

    If the classes far outnumber its edges, only those at or next to its own class or a neighbour's are candidates.
    """
    classes = len(state.sizes) - 2 * _MARGIN
    if classes <= 40 + 4 * (links.degree[OUT, node] + links.degree[IN, node]):
        for index in range(classes):
            choices.classes[index] = index + _MARGIN
        return classes
    count = 0
    for step in range(-1, 2):
        count = _insert(choices, count, state.label[node] + step, node)
    for side in range(2):
        for neighbour in links.neighbours[links.first[side, node] : links.first[side, node + 1]]:
            count = _insert(choices, count, state.label[neighbour], node)
            count = _insert(choices, count, state.label[neighbour] + (-1 if side == OUT else 1), node)
    return count


@inner_kernel
def _insert(choices: _Choices, count: int, new: int, node: int) -> int:
    """Insert a class into the sorted candidates, unless it is there or in the margin. Return their number."""
    if choices.listed[new] == node or not _MARGIN <= new < len(choices.listed) - _MARGIN:
        return count
    choices.listed[new] = node
    index = count
    while index and choices.classes[index - 1] > new:
        choices.classes[index] = choices.classes[index - 1]
        index -= 1
    choices.classes[index] = new
    return count + 1


@inner_kernel
def _pair_costs(terms: _Terms, state: _State, node: int, here: int) -> tuple[float, float]:
    """Return the cost of a node's outgoing and incoming pairs, if it were in a class with activity 1."""
    below, top = state.below, state.below.shape[1] - 1
    near, far, backward = terms.per_pair[NEAR_UP], terms.per_pair[FAR_UP], terms.per_pair[LEVEL]
    sent = far * below[IN, top] + (near - far) * below[IN, here + 2] + (backward - near) * below[IN, here + 1]
    received = backward * below[OUT, top] + (near - backward) * below[OUT, here] + (far - near) * below[OUT, here - 1]
    climb = state.label[node] - here
    sent -= terms.activity[IN, node] * (near if climb == 1 else far if climb > 1 else backward)
    received -= terms.activity[OUT, node] * (near if climb == -1 else far if climb < -1 else backward)
    return sent, received


@inner_kernel
def _move(terms: _Terms, state: _State, node: int, new: int) -> None:
    """Put a node in another class. Its activity stays until the parameters are fitted again."""
    old = state.label[node]
    for side in range(2):
        change = terms.activity[side, node] if new < old else -terms.activity[side, node]
        for between in range(min(old, new) + 1, max(old, new) + 1):
            state.below[side, between] += change
    state.label[node] = new
    state.sizes[old] -= 1
    state.sizes[new] += 1
    state.log_sizes[old], state.log_sizes[new] = math.log1p(state.sizes[old]), math.log1p(state.sizes[new])
