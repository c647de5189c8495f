import hashlib
import struct

import numpy as np
import pytest

import graphrank
from graphrank import Graph
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.fingerprints import Hashes
from tests.stored import edges_of, tiered

DATASET = StoredDataset(name="votes", label="Votes", member_label="Votes", id_property="id")
ODD, WORD = 0x9E3779B97F4A7C15, 2**64


def mixed(value):
    value %= WORD
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 % WORD
    value = (value ^ value >> 27) * 0x94D049BB133111EB % WORD
    return value ^ value >> 31


def node_hash(id):
    number = id if isinstance(id, int) else int.from_bytes(hashlib.blake2b(id.encode(), digest_size=8).digest())
    return mixed(number + ODD)


def edge_hash(source, target, weight):
    bits = 0 if weight is None else int.from_bytes(struct.pack(">d", weight))
    return mixed((node_hash(source) * ODD + node_hash(target)) ^ mixed(bits))


def fingerprint(ids, edges):
    return (sum(map(node_hash, ids)) + sum(edge_hash(*edge) for edge in edges)) % WORD


@pytest.mark.parametrize("weights", [None, [0, 3], [0.1, 2]])
@pytest.mark.parametrize("ids", [[-(2**63), 7, 2**63 - 1], ["007", "-0", "é"], ["9" * 19, "", "1.0"]])
def test_fingerprints_stay_what_stored_runs_hold(ids, weights):
    graph = Graph.from_positions(np.array(ids), [0, 2], [1, 1], weights and np.array(weights))
    assert Hashes.of(DATASET, graph).fingerprint() % WORD == fingerprint(ids, edges_of(graph))


def test_a_fingerprint_does_not_depend_on_the_types_that_ids_and_weights_were_read_as():
    numbers = Graph.from_positions(np.array([-3, 9, 10]), [0, 1], [1, 2], np.array([0, 2]))
    texts = Graph(np.array(["-3", "10", "9"], object), np.array([0, 2]), np.array([2, 1]), np.array([-0.0, 2.0]))
    assert Hashes.of(DATASET, numbers).fingerprint() == Hashes.of(DATASET, texts).fingerprint()


def test_each_class_of_an_uneven_tree_has_the_fingerprints_of_its_own_edges():
    ranking = graphrank.rank(tiered(weights=[0.5, 2]), max_classes=3, depth=4)
    tree, edges = ranking.class_tree, edges_of(ranking.graph)
    assert len({leaf.count(".") for leaf in tree.leaves}) > 1
    found = Hashes.of(DATASET, ranking.graph).by_class(tree, ranking.columns["fine_rank"])
    for row, inner, outer in zip(tree.rows, *found, strict=True):
        own = {id for id, path in ranking.nodes["class"].items() if f"{path}.".startswith(f"{row.path}.")}
        assert inner % WORD == fingerprint(own, [edge for edge in edges if {*edge[:2]} <= own])
        assert outer % WORD == fingerprint([], [edge for edge in edges for end in edge[:2] if end in own])
