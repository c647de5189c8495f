"""Graphs whose rankings can be worked out on paper, and the odd rankings that every picture must cope with."""

import re
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

import graphrank

FLAG = re.compile(r"(?<![\w!-])--[a-z]")
HOSTILE_IDS = ["</script><b>", "<img src=x onerror=alert(1)>", "<!--<script>", '"&amp;{{ 7*7 }}', "$\\nope$", "a\x01b"]


def office(**options):
    """Three clerks, two managers and a boss, each of whom points to everyone above.

    Two edges cannot point up, and cost 3 + 1: the boss's to clerk1, and clerk2's to clerk3. No node gains by moving,
    since the edges up weigh 5 each.
    """
    clerks, managers = ["clerk1", "clerk2", "clerk3"], ["manager1", "manager2"]
    up = [(clerk, above, 5) for clerk in clerks for above in [*managers, "boss"]]
    up += [(manager, "boss", 5) for manager in managers]
    edges = [*up, ("boss", "clerk1", 1), ("clerk2", "clerk3", 1), ("boss", "boss", 7)]
    return graphrank.rank(pd.DataFrame(edges, columns=["source", "target", "weight"]), max_classes=3, **options)


def chain(length, **options):
    return graphrank.rank(list(pairwise(range(length))), **options)


def sampled(**options):
    return graphrank.rank(graphrank.RSBM(p=0.8, q=0.8, s=0, sizes=[30, 20, 10]).sample(seed=1), **options)


def tangle(**options):
    return graphrank.rank(np.random.default_rng(1).integers(0, 300, (1500, 2)), unweighted=True, **options)


def named(names):
    """A chain of nodes 0, 1, 2 ... with these names. The second also points back to the first."""
    graph = nx.DiGraph([*pairwise(range(len(names))), (1, 0)])
    nx.set_node_attributes(graph, dict(enumerate(names)), "name")
    return graphrank.rank(graph)


def _weighted(*weights):
    edges = pd.DataFrame({"source": list("abc"), "target": list("bca"), "w": weights})
    return graphrank.rank(edges, weight="w", curve=True)


def _without_edges():
    return graphrank.rank(nx.empty_graph(3, nx.DiGraph), curve=True, depth=2)


_ODD = {
    "no edges": _without_edges,
    "one class": lambda: graphrank.rank([(1, 2), (2, 3), (3, 1)], curve=True),
    "capped at one": lambda: chain(3, max_classes=1),
    "two classes": lambda: chain(2),
    "thousands of classes": lambda: chain(3000, curve=True),
    "three levels": lambda: tangle(depth=3, max_classes=2, significance=True),
    "refined": lambda: sampled(refine=True),
    "exponent 0.5": lambda: tangle(exponent=0.5),
    "zero weights": lambda: _weighted(0, 0, 0),
    "extreme weights": lambda: _weighted(1e-9, 0.5, 1e18),
    "only a loop": lambda: graphrank.rank([(1, 1)], count_loops=True),
    "hostile names": lambda: named(HOSTILE_IDS),
    "long names": lambda: named(["W" * 500] * 4),
    "many long names": lambda: named([f"{number} {'W' * 500}" for number in range(100)]),
    "hostile ids": lambda: graphrank.rank([*pairwise(HOSTILE_IDS), (HOSTILE_IDS[1], HOSTILE_IDS[0])]),
}
ODD_RANKINGS = list(_ODD)


@cache
def odd(name):
    return _ODD[name]()
