"""How well refinement recovers planted classes and predicts held-out edges, and how long it takes."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np

import graphrank
from benchmarks.planted import CURVES, sample_with_hubs
from benchmarks.timing import data_file, print_table, run_sections
from graphrank import RSBM, Graph
from graphrank._util.arrays import AnyArray
from graphrank.methods.comparing import agreement

SEEDS = (101, 102, 103)
TEN_SEEDS = range(2001, 2011)
FOLDS = 5
UNEQUAL = [60, 15, 90, 30, 120, 20, 45, 75, 25, 100, 35]
ACCURACY = ["agony: Rand", "classes", "refined: Rand", "tau", "classes", "oracle: Rand", "seconds"]


def twitter() -> None:
    """The paper's twitter-like model, up to and beyond the noise at which even an oracle fails."""
    models = [RSBM(0.5, 0.5, s, [128] * 32) for s in (0.001, 0.01, 0.112, 0.224, 0.3, 0.35, 0.448)]
    print_table(["s", *ACCURACY], ([model.s, *_accuracy(model, SEEDS[:1])] for model in models))


def military() -> None:
    models = [RSBM(0.5, 0, s, [128] * 32) for s in (0.001, 0.005, 0.01, 0.02)]
    print_table(["s", *ACCURACY], ([model.s, *_accuracy(model, SEEDS[:1])] for model in models))


def shapes() -> None:
    """Other sizes, densities and numbers of classes. Each row is the worst of three samples."""
    models = [
        ("32 × 32", [32] * 32, [(0.5, 0.5, 0.01), (0.5, 0.5, 0.112), (0.5, 0.1, 0.05)]),
        ("11, of 15 to 120", UNEQUAL, [(0.5, 0.5, 0.1), (0.5, 0, 0.02), (0.3, 0.1, 0.03)]),
        ("13 × 200", [200] * 13, [(0.05, 0.05, 0.005), (0.05, 0.01, 0.002), (0.02, 0, 0.0005)]),
        ("300 × 8", [8] * 300, [(0.8, 0, 0.002)]),
        ("1 × 2000", [2000], [(0.02, 0.02, 0.02)]),
    ]
    rows = ([name, *rates, *_accuracy(RSBM(*rates, sizes), SEEDS)] for name, sizes, each in models for rates in each)
    print_table(["planted", "p", "q", "s", *ACCURACY], rows)


def hubs() -> None:
    """Ten classes of 100 with Pareto activities. Each row is the worst of three samples."""

    def rows() -> Iterator[list[object]]:
        for rates in (0.2, 0.2, 0.01), (0.2, 0.05, 0.01), (0.2, 0, 0.005), (0.2, 0.2, 0.06):
            for tail, shared in (2.5, True), (1.5, False):
                model = RSBM(*rates, [100] * 10)
                graphs = [sample_with_hubs(model, tail=tail, shared=shared, seed=seed) for seed in SEEDS]
                worst = min(map(_scores, graphs), key=lambda scores: float(scores[2]))
                yield [*rates, tail, "one" if shared else "two", *worst]

    print_table(["p", "q", "s", "tail", "activities", *ACCURACY[:-2], "seconds"], rows())


def faint() -> None:
    """Ten samples with two Pareto-1.5 activities: of a faint hierarchy, and of none at the same size."""

    def refined(model: RSBM, curve: str) -> list[graphrank.Ranking]:
        graphs = (sample_with_hubs(model, tail=1.5, shared=False, seed=seed, curve=curve) for seed in TEN_SEEDS)
        return [graphrank.rank(graph, refine=True) for graph in graphs]

    def rows() -> Iterator[list[object]]:
        for curve in CURVES:
            taus = [each.kendall_tau or 0 for each in refined(RSBM(0.2, 0.2, 0.06, [100] * 10), curve)]
            flat = [sum(each.classes == 1 for each in refined(RSBM(p, p, p, [1000]), curve)) for p in (0.02, 0.2)]
            yield [curve, _rounded(min(taus)), _rounded(float(np.median(taus))), *flat]

    print_table(["probability", "faint: worst tau", "median tau", "one class at 0.02", "one class at 0.2"], rows())


def directions() -> None:
    """Hold out a fifth of the linked pairs at a time, rank the rest, and see which way the held-out edges point."""
    hiring = graphrank.read(data_file("formats/ComputerScience_edgelist.txt"), reverse=True, unweighted=True)
    networks = {
        "wiki-Vote": graphrank.read(data_file("networks/wiki-Vote.txt.gz")),
        "faculty hiring": hiring.subgraph(hiring.ids != 206),  # 206 stands for all other institutions
    }
    methods: dict[str, dict[str, Any]] = {
        "agony": {},
        "`--depth 2`": {"depth": 2},
        "`--refine`": {"refine": True},
        "`--refine --depth 2`": {"refine": True, "depth": 2},
    }

    def rows() -> Iterator[list[object]]:
        for name, graph in networks.items():
            for method, options in methods.items():
                folds = [_held_out(graph, fold, options) for fold in range(FOLDS)]
                classes, up, level, down = np.mean(folds, axis=0)
                shares = (up, level, down, up + level / 2, up / (up + down))
                yield [name, method, round(classes), *(f"{share:.3f}" for share in shares)]

    print_table(["network", "method", "classes", "up", "level", "down", "accuracy", "accuracy where decided"], rows())


def times() -> None:
    def rows() -> Iterator[list[object]]:
        for name in "wiki-Vote.txt.gz", "cit-HepTh.tsv.gz", "soc-Slashdot0902.txt.gz", "cnr-2000.tsv.gz":
            ranking = graphrank.rank(data_file(f"networks/{name}"), refine=True, unweighted=True)
            solve, refine = ranking.seconds["solve"], ranking.seconds["refine"]
            yield [name.split(".")[0], f"{ranking.edges:,}", ranking.classes, solve, refine, round(refine / solve)]

    print_table(["network", "edges", "classes", "solve, seconds", "refine, seconds", "ratio"], rows())


def limits() -> None:
    """The quality of the fit of cnr-2000 under each time limit."""
    graph = graphrank.read(data_file("networks/cnr-2000.tsv.gz"))

    def rows() -> Iterator[list[object]]:
        for limit in 0, 2, 10:
            ranking = graphrank.rank(graph, refine=True, time_limit=limit)
            rank = ranking.nodes["rank"].to_numpy()
            climb = rank[graph.targets] - rank[graph.sources]
            yield [limit, ranking.seconds["refine"], ranking.classes, np.mean(climb > 0), np.mean(climb < 0)]

    print_table(["time limit", "refine, seconds", "classes", "up", "down"], rows())


def _accuracy(model: RSBM, seeds: tuple[int, ...]) -> list[object]:
    """Return the row of the sample on which refinement does worst."""
    graphs = [model.sample(seed=seed) for seed in seeds]
    graph, (*scores, seconds) = min(((graph, _scores(graph)) for graph in graphs), key=lambda pair: float(pair[1][2]))
    return [*scores, _rounded(agreement(graph.attributes["planted"], _oracle(model, graph)).adjusted_rand), seconds]


def _scores(graph: Graph) -> list[Any]:
    exact, refined = graphrank.rank(graph), graphrank.rank(graph, refine=True)
    return [
        _rounded(exact.adjusted_rand),
        exact.classes,
        _rounded(refined.adjusted_rand),
        _rounded(refined.kendall_tau),
        refined.classes,
        refined.seconds["refine"],
    ]


def _rounded(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def _oracle(model: RSBM, graph: Graph) -> AnyArray:
    """Return each node's likeliest class, given the true p, q and s and the planted class of every other node."""
    member = np.eye(model.classes)[graph.attributes["planted"] - 1]
    others, adjacency = np.array(model.sizes) - member, graph.to_scipy()
    chances = np.clip(model.affinity, 1e-12, 1 - 1e-12)
    scores = np.log(np.array(model.sizes, float))
    for linked, by_class in (adjacency @ member, chances.T), (adjacency.T @ member, chances):
        scores = scores + linked @ np.log(by_class) + (others - linked) @ np.log1p(-by_class)
    return np.asarray(scores.argmax(axis=1))


def _held_out(graph: Graph, fold: int, options: dict[str, Any]) -> tuple[float, float, float, float]:
    """Return the number of classes, and the shares of a fold's edges that point up, stay level and point down.

    An edge and its reverse share a fold: with one in training and one held out, every method would get the pair wrong.
    """
    ends = np.sort([graph.sources, graph.targets], axis=0)
    pair = np.unique(ends, axis=1, return_inverse=True)[1]
    held = np.random.default_rng(SEEDS[0]).integers(FOLDS, size=len(pair))[pair] == fold
    ranking = graphrank.rank(Graph(graph.ids, graph.sources[~held], graph.targets[~held]), **options)
    rank = ranking.nodes["fine_rank"].to_numpy()
    climb = (rank[graph.targets] - rank[graph.sources])[held & (graph.sources != graph.targets)]
    return ranking.leaf_classes, np.mean(climb > 0), np.mean(climb == 0), np.mean(climb < 0)


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # the random graph is beyond s_max on purpose
    graphrank.rank(RSBM(0.5, 0.1, 0.05, [10] * 3).sample(), refine=True)  # loads the compiled code
    run_sections(twitter, military, shapes, hubs, faint, directions, times, limits)
