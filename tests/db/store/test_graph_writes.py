"""A graph goes whole, whatever the degrees of its nodes, and takes none of the user's nodes with it."""

import numpy as np

import graphrank
from graphrank import Graph
from graphrank.db.store.graph import graph_writes
from tests.relay import refusing
from tests.stored import SMALL, contents, edges_of

OUT_OF_MEMORY = ("Neo.TransientError.General.MemoryPoolOutOfMemoryError", "The allocation would use too much.")


def test_hubs_small_nodes_and_lone_ones_come_and_go_in_many_batches(db, connection, monkeypatch, caplog):
    monkeypatch.setattr(graph_writes, "_EDGES_PER_BATCH", 400)
    monkeypatch.setattr(graph_writes, "_EDGE_ENDS_PER_BATCH", 400)
    sources = np.concatenate((np.zeros(600, int), np.arange(600), np.full(70, 2)))
    targets = np.concatenate((np.arange(600), np.ones(600, int), np.arange(100, 170)))
    graph = Graph.from_positions(np.arange(610), sources, targets, 1 + np.arange(len(sources)))
    db.load(graph, name="votes")
    assert edges_of(db.extract("votes")) == edges_of(graph)
    connection.write("MATCH (a:Votes {id: 0}), (b:Votes {id: 9}) CREATE (b)-[:TELLS]->(:Reader)-[:READS]->(a)")
    db.drop("votes")
    assert "deleted with it: 2 relationships" in caplog.text
    assert contents(connection) == ["['Reader'] []"]


def test_a_node_that_is_no_hub_may_still_be_too_large_for_a_transaction(db, connection, server):
    db.load(SMALL, name="votes")
    connection.write("MATCH (a:Votes {id: 'a'}) UNWIND range(1, 100) AS _ CREATE (a)-[:TELLS]->(:Reader)")

    def refusal(sent, added):
        return OUT_OF_MEMORY if added["relationships"] < -60 else None

    with refusing(server.options.uri, refusal) as uri, graphrank.connect(**{**server.login, "uri": uri}) as strict:
        strict.drop("votes")
    assert contents(connection) == ["['Reader'] []"] * 100
