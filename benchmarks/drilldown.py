"""What drilling down costs, and how well `--depth auto` recovers planted classes.

python -m benchmarks.drilldown [cost] [recovery] [chance]
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np

import graphrank
from benchmarks import graphs
from benchmarks.solver import real_networks
from benchmarks.timing import medians, print_table, run_sections, seconds


def cost() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, matrix in chain(real_networks(), [("deep chain", graphs.deep_chain(20_000))]):
            leaves = graphrank.rank(matrix, depth=2).leaf_classes
            one, two = medians(*(partial(graphrank.rank, matrix, depth=depth) for depth in (1, 2)), repeats=7)
            yield name, leaves, one, two, two / one

    print_table(["network", "leaves", "depth 1, s", "depth 2, s", "ratio"], rows())
    automatic = seconds(partial(graphrank.rank, graphs.deep_chain(20_000), depth="auto"))
    print(f"Depth auto takes {automatic:.3g} s on the deep chain.\n")


def recovery() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for s in (0.01, 0.048, 0.112, 0.224):
            graph = graphrank.RSBM(0.5, 0.5, s, [128] * 32).sample(seed=0)
            yield s, *(graphrank.rank(graph, depth=depth).adjusted_rand for depth in (1, 2, "auto"))

    print_table(["s", "adjusted Rand, depth 1", "depth 2", "depth auto"], rows())


def chance() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for nodes, degree in ((30, 2), (100, 5), (300, 2), (300, 20), (2000, 4)):
            generators = (np.random.default_rng(seed) for seed in range(100))
            found = [
                graphrank.rank(each.integers(nodes, size=(nodes * degree, 2)), depth="auto", unweighted=True)
                for each in generators
            ]
            split = sum(ranking.leaf_classes > ranking.classes for ranking in found)
            yield nodes, degree, sum(bool(ranking.significant) for ranking in found), split

    print_table(["nodes", "edges a node", "of 100 random graphs, pass the test", "get a subclass"], rows())


if __name__ == "__main__":
    run_sections(cost, recovery, chance)
