"""Fingerprints of a stored graph and of its classes.

Each node and each edge hashes to 64 bits by its ids and weight alone, and a fingerprint is a sum of such hashes. So it
does not depend on their order, nor on how much else was read with them. Fingerprints are stored: never change a hash.
"""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.core.tree import ClassTree, parent_path
from graphrank.db.store.catalog.datasets import StoredDataset

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_ODD = np.uint64(0x9E3779B97F4A7C15)


class ClassFingerprints(NamedTuple):
    """Two fingerprints of each class, in the order of the tree's rows, named as the run's properties are.

    Attributes:
        inner_fingerprints: Of its nodes and the edges among them.
        outer_fingerprints: Of all edges that touch its nodes.
    """

    inner_fingerprints: list[int]
    outer_fingerprints: list[int]

    def after_split(self, row: int, parts: int, new: ClassFingerprints) -> ClassFingerprints:
        """Insert the fingerprints of a class's new subclasses, which are the `parts` rows after `row` in `new`."""
        after = row + 1
        return ClassFingerprints(
            *(old[:after] + now[after : after + parts] + old[after:] for old, now in zip(self, new, strict=True))
        )


@dataclass(frozen=True)
class Hashes:
    """The hash of each node and each edge of a graph."""

    graph: Graph
    nodes: AnyArray
    edges: AnyArray

    @classmethod
    def of(cls, dataset: StoredDataset, graph: Graph, settings: Settings | None = None) -> Hashes:
        """Hash a graph. If `settings` are given, weights that they ignore are left out."""
        nodes = splitmix64(_id_numbers(dataset, graph.ids) + _ODD)
        edges = (nodes * _ODD)[graph.sources] + nodes[graph.targets]
        if graph.weights is not None and not (settings and settings.unweighted):
            # Always hash floats, since a subgraph of a float graph may be read as integers. Adding 0 turns −0 into 0.
            weights = graph.weights + 0.0
            if settings and not settings.count_loops:
                weights[graph.sources == graph.targets] = 0
            edges ^= splitmix64(weights.view(np.uint64))
        return cls(graph, nodes, splitmix64(edges))

    def fingerprint(self) -> int:
        return int(np.array([self.nodes.sum(), self.edges.sum()]).view(np.int64).sum())

    def by_class(self, tree: ClassTree, fine_rank: AnyArray) -> ClassFingerprints:
        sources, targets, edges = self.graph.sources, self.graph.targets, self.edges
        touching = np.zeros_like(self.nodes)
        np.add.at(touching, sources, edges)
        np.add.at(touching, targets, edges)
        inner, outer = np.zeros((2, len(tree.rows) + 1), np.uint64)
        for row_of_leaf in _rows_by_depth(tree):
            row = row_of_leaf[fine_rank - 1]
            inside = np.flatnonzero(row[sources] == row[targets])
            sources, targets, edges = sources[inside], targets[inside], edges[inside]
            np.add.at(inner, row, self.nodes)
            np.add.at(inner, row[sources], edges)
            np.add.at(outer, row, touching)
        return ClassFingerprints(inner[:-1].view(np.int64).tolist(), outer[:-1].view(np.int64).tolist())


def row_number(tree: ClassTree, path: str) -> int:
    """Return the index of a class in `ClassFingerprints`."""
    return tree.rows.index(tree.row(path))


def _rows_by_depth(tree: ClassTree) -> AnyArray:
    """Return for each depth the row of the class that holds each leaf, or −1 where the leaf lies less deep."""
    numbered = {row.path: (row.depth, number) for number, row in enumerate(tree.rows)}
    table = np.full((max(row.depth for row in tree.rows), len(tree.leaves)), -1, np.int32)
    for leaf, path in enumerate(tree.leaves):
        while path:
            depth, number = numbered[path]
            table[depth - 1, leaf], path = number, parent_path(path)
    return table


def _id_numbers(dataset: StoredDataset, ids: AnyArray) -> AnyArray:
    if ids.dtype.kind == "i":
        return ids.astype(np.int64).view(np.uint64)
    texts = ids.tolist()
    if dataset.id_property is None:  # the rest of an element id names the database, and differs in a copy
        texts = [text.rpartition(":")[2] for text in texts]
    return np.fromiter(map(_text_number, texts), np.int64, len(texts)).view(np.uint64)


def _text_number(text: str) -> int:
    """The id "7" is the id 7, since integers are read as text only beside other ids that are text."""
    if _INTEGER.fullmatch(text) and -INT64_MAX - 1 <= (number := int(text)) <= INT64_MAX:
        return number
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True)


def splitmix64(values: AnyArray) -> AnyArray:
    """The finaliser of SplitMix64: each bit of a value changes about half of the result's."""
    bits: AnyArray = values ^ (values >> np.uint64(30))
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits
