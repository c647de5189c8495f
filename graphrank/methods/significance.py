"""A Monte Carlo test of a ranking: compare its agony with that of graphs whose edges point at random.

The edges of each linked pair of nodes are reversed with probability one half. That keeps who is linked to whom, the
weights and the reciprocal edges, and randomises only the direction.
"""

import statistics
from threading import Event
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, Int32Array
from graphrank._util.kernels import expect
from graphrank._util.machine import core_count
from graphrank._util.threads import in_threads
from graphrank.agony import Parts, least_agony
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.core.tree import path_ranks
from graphrank.methods.table import solver
from graphrank.progress import task

_MIN_EDGES_FOR_THREADS = 2_000
_MAX_IN_ONE_SOLVE = 50_000  # nodes plus edges; beyond this, the overhead of one call per graph is negligible


class Significance(NamedTuple):
    z: float
    p_value: float


class _DoubledEdges(NamedTuple):
    """Every edge twice, as given and reversed, sorted as in a Graph. A flipped graph is a subset of them."""

    sources: Int32Array
    targets: Int32Array
    weights: AnyArray | None
    is_reversed: BoolArray
    pair: Int32Array
    pair_count: int


def significance(graph: Graph, agony: int | float, settings: Settings, path: str) -> Significance:
    """Test a graph, given its least agony. Each flip has a seed of its own, so the threads do not matter.

    z is how many standard deviations the agony lies below the flipped graphs' mean. The p-value is the share of all
    the graphs, this one included, whose agony is as low.
    """
    exponent = max(settings.exponent, 1)  # below 1 there is no exact optimum to compare
    if not solver(settings).optimal:
        agony = least_agony(graph, exponent=exponent, max_classes=settings.max_classes)
    expect(settings.flips * len(graph.sources))
    edges = _doubled_edges(graph)
    seeds = np.random.SeedSequence(settings.seed, spawn_key=path_ranks(path)).spawn(settings.flips)

    if parts := _as_parts(edges, graph.node_count, seeds, exponent):
        null_agonies = parts.solve(settings.max_classes)[1]
    else:
        stop = Event()
        with task(f"Testing class {path}" if path else "Testing against chance", settings.flips, "graphs") as step:

            def flipped_agony(seed: np.random.SeedSequence) -> int | float:
                flipped = _with_edges(graph.ids, edges, np.flatnonzero(_flip(edges, seed)))
                value = least_agony(flipped, exponent=exponent, max_classes=settings.max_classes, stop=stop)
                step.advance()
                return value

            threads = 1 if len(graph.sources) < _MIN_EDGES_FOR_THREADS else core_count()
            null_agonies = in_threads(flipped_agony, seeds, threads, stop)

    # Agony changes by whole edges. In a small class all flips can agree, and a deviation of 0 would make z huge.
    deviation = max(statistics.stdev(null_agonies), _lightest_weight(edges.weights))
    as_low = sum(value <= agony for value in null_agonies)
    return Significance((statistics.mean(null_agonies) - agony) / deviation, (as_low + 1) / (len(null_agonies) + 1))


def _doubled_edges(graph: Graph) -> _DoubledEdges:
    links = np.flatnonzero(graph.sources != graph.targets)
    sources, targets = graph.sources[links], graph.targets[links]
    pairs, pair = np.unique(_keys(np.minimum(sources, targets), np.maximum(sources, targets)), return_inverse=True)
    sources, targets = np.concatenate((sources, targets)), np.concatenate((targets, sources))
    order = np.argsort(_keys(sources, targets))
    is_reversed = order >= len(links)
    link = order - is_reversed * len(links)
    weights = None if graph.weights is None else graph.weights[links[link]]
    return _DoubledEdges(sources[order], targets[order], weights, is_reversed, pair.astype(np.int32)[link], len(pairs))


def _keys(first: Int32Array, second: Int32Array) -> AnyArray:
    return first.astype(np.int64) << 32 | second


def _flip(edges: _DoubledEdges, seed: np.random.SeedSequence) -> BoolArray:
    """Return which of the edges a flipped graph has."""
    reverse = np.random.default_rng(seed).integers(2, size=edges.pair_count, dtype=np.bool_)
    chosen: BoolArray = reverse[edges.pair] == edges.is_reversed
    return chosen


def _with_edges(ids: AnyArray, edges: _DoubledEdges, chosen: AnyArray, shift: Int32Array | int = 0) -> Graph:
    weights = None if edges.weights is None else edges.weights[chosen]
    return Graph(ids, edges.sources[chosen] + shift, edges.targets[chosen] + shift, weights)


def _as_parts(edges: _DoubledEdges, nodes: int, seeds: list[np.random.SeedSequence], exponent: float) -> Parts | None:
    """Return all the flipped graphs as the parts of one, where they are small and their costs exact."""
    if (nodes + len(edges.pair)) * len(seeds) > _MAX_IN_ONE_SOLVE or not float(exponent).is_integer():
        return None
    flip, chosen = np.nonzero([_flip(edges, seed) for seed in seeds])
    graph = _with_edges(np.arange(nodes * len(seeds)), edges, chosen, (flip * nodes).astype(np.int32))
    return Parts.of(graph, exponent, flip, len(seeds))


def _lightest_weight(weights: AnyArray | None) -> float:
    if weights is None or not weights.any():
        return 1.0
    return float(weights[weights > 0].min())
