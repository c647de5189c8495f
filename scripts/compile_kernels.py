"""Compile every kernel into the cache, on two cores, so that test workers do not each compile their own."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from operator import call

import numpy as np

import graphrank
from graphrank._util.kernels import use_compiled
from graphrank.agony import solve
from graphrank.agony.concave import solve_concave
from graphrank.methods.likelihood.refinement import refine


def sample_graph() -> graphrank.Graph:
    """Return a graph with a component too large for branch and bound, beside one that is small enough."""
    edges = np.random.default_rng(0).integers(60, size=(400, 2)).tolist()
    return graphrank.read([*edges, (60, 61), (61, 62), (62, 60)])


def exact_solver() -> None:
    graph = sample_graph()
    graphrank.rank(graph, depth=2, curve=True)
    solve(replace(graph, weights=np.arange(len(graph.sources))), curve=True)


def likelihood_and_search() -> None:
    """The search comes last, since it calls the exact solver, which is in the cache by then."""
    graph = graphrank.RSBM(0.5, 0.5, 0.05, [20] * 4).sample()
    refine(graph, np.ones(graph.node_count, np.int32))
    activity = np.random.default_rng(0).pareto(1.5, graph.node_count) + 0.2
    kept = np.random.default_rng(1).random(len(graph.sources)) < activity[graph.sources] * activity[graph.targets]
    graphrank.rank(replace(graph, sources=graph.sources[kept], targets=graph.targets[kept]), refine=True, score=True)
    for exponent in 0, 0.5:
        solve_concave(sample_graph(), exponent=exponent)


if __name__ == "__main__":
    with ProcessPoolExecutor(2, initializer=use_compiled) as pool:
        list(pool.map(call, [exact_solver, likelihood_and_search]))
