"""The paper's real networks, ranked twice as the paper ranked them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphrank import agony
from graphrank._util.arrays import AnyArray
from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.errors import InputError
from graphrank.experiments.reproduction.comparison import ClassFigures
from graphrank.formats import ReadOptions, Source
from graphrank.formats.read import read_file
from graphrank.formats.registry import unpacked_name
from graphrank.formats.sources.catalogue import snap_network
from graphrank.formats.sources.snap import cached_file
from graphrank.methods.totals import solved_totals
from graphrank.progress import note


class PaperNetwork(NamedTuple):
    """A network's name in the SNAP catalogue, and the column of its weights."""

    snap_name: str
    weight: int | None = None

    @property
    def file_name(self) -> str:
        return snap_network(self.snap_name).file_name


NETWORKS = {
    "Wikivote": PaperNetwork("wiki-Vote"),
    "HiggsReply": PaperNetwork("higgs-reply", 3),
    "HiggsMention": PaperNetwork("higgs-mention", 3),
    "Amazon": PaperNetwork("amazon0601"),
}


class NetworkFigures(NamedTuple):
    """`summary` is a row of table 2. `without_lone_loops` is `by_class` as `comparison.LONE_LOOPS` describes it."""

    summary: tuple[float | None, ...]
    by_class: list[ClassFigures]
    without_lone_loops: list[ClassFigures]


def find_networks(data: Source | None) -> dict[str, Path | None]:
    """Return each network's file: in the folder or one just below it, else in the SNAP cache. Nothing is downloaded."""
    files: list[Path] = []
    if data is not None:
        folder = user_path(data)
        if not folder.is_dir():
            raise InputError(f"{option('data')} must be a folder with SNAP's files, and there is no folder {data}.")
        files = [file for pattern in ("*/*", "*") for file in sorted(folder.glob(pattern)) if file.is_file()]
    named = {_name_key(file.name): file for file in files}
    return {
        name: named.get(_name_key(each.file_name)) or cached_file(each.snap_name) for name, each in NETWORKS.items()
    }


def rank_networks(files: dict[str, Path | None]) -> dict[str, NetworkFigures]:
    """Return the figures of the networks whose files were found."""
    found = {}
    for name, file in files.items():
        network = NETWORKS[name]
        if file is None:
            remedy = f"Put {network.file_name} in {option('data')}, or load snap:{network.snap_name} once."
            note(f"{name} is missing. {remedy}")
        else:
            options = ReadOptions(weight=network.weight, unweighted=network.weight is None)
            found[name] = _ranked_twice(read_file(file, options))
    return found


def _name_key(file_name: str) -> str:
    return unpacked_name(file_name).name.lower()


def _ranked_twice(graph: Graph) -> NetworkFigures:
    """Use weights in the first run only, and score without them. The paper does not say so, but its rows need it."""
    first = agony.solve(graph)
    unweighted = graph.unweighted()
    lone = _has_only_a_loop(unweighted)
    by_class, without_lone_loops = [], []
    for rank in range(1, int(first.rank.max()) + 1):
        inside = unweighted.subgraph(first.rank == rank)
        second = agony.solve(inside)
        subclasses = int(second.rank.max())
        share = inside.node_count / graph.node_count
        by_class.append(ClassFigures.of(share, _hierarchy(inside, second.agony), subclasses))

        fewer = unweighted.subgraph((first.rank == rank) & ~lone)
        lower = second.agony - int(_has_only_a_loop(fewer).sum())
        share = fewer.node_count / graph.node_count
        without_lone_loops.append(ClassFigures.of(share, _hierarchy(fewer, lower), subclasses))
    nodes, hierarchy = graph.node_count, _hierarchy(unweighted, agony.cost(unweighted, first.rank, 1))
    density, percent = len(graph.sources) / (nodes * (nodes + 1)), 100 * first.largest_component / nodes
    summary = nodes, density, percent, hierarchy, len(by_class), sum(each.subclasses for each in by_class)
    return NetworkFigures(summary, by_class, without_lone_loops)


def _has_only_a_loop(graph: Graph) -> AnyArray:
    loop = graph.sources == graph.targets
    lone = np.zeros(graph.node_count, bool)
    lone[graph.sources[loop]] = True
    lone[graph.sources[~loop]] = lone[graph.targets[~loop]] = False
    return lone


def _hierarchy(graph: Graph, cost: float) -> float | None:
    return solved_totals(graph, cost, Settings(count_loops=True)).hierarchy
