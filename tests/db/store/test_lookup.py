"""A write reaches only the node that was read, on any server, in whatever order the server takes its rows."""

import re
import threading

import neo4j
import numpy as np
import pytest

import graphrank
from graphrank import DatabaseError, Graph, InputError
from graphrank.db.commands import rank
from graphrank.db.store.graph import graph_writes, handles
from graphrank.db.store.graph.handles import Lookup
from graphrank.db.store.results import node_ranks
from tests.stored import SMALL, SMALL_RANKS, contents, edges_of, ranks, tiered

pytestmark = pytest.mark.indexes

MINE = {"rank": "captain", "class": "gold"}


@pytest.fixture
def during_the_solve(monkeypatch):
    def arrange(action):
        solve = rank.rank_graph

        def act_then_solve(*arguments, **options):
            monkeypatch.setattr(rank, "rank_graph", solve)
            action()
            return solve(*arguments, **options)

        monkeypatch.setattr(rank, "rank_graph", act_then_solve)

    return arrange


@pytest.fixture
def rewrite_cypher(monkeypatch):
    """Change every statement on its way to the real server."""
    run = neo4j.ManagedTransaction.run

    def arrange(pattern, replacement):
        def rewritten(transaction, cypher, *arguments, **keywords):
            return run(transaction, re.sub(pattern, replacement, cypher), *arguments, **keywords)

        monkeypatch.setattr(neo4j.ManagedTransaction, "run", rewritten)

    return arrange


def people(db, connection, id):
    connection.write(
        "UNWIND $edges AS e MERGE (a:Person {name: e[0]}) MERGE (b:Person {name: e[1]}) CREATE (a)-[:ASKS]->(b)",
        edges=SMALL,
    )
    db.attach("people", label="Person", type="ASKS", id=id)


def reuse_id(connection, element_id, labels, values):
    """Delete a node, and create nodes of the user's until the server gives one of them its id."""
    connection.write("MATCH (n) WHERE elementId(n) = $id DETACH DELETE n", id=element_id)
    for _ in range(400):
        if connection.write(
            f"UNWIND range(1, 500) AS _ CREATE (n:Filler) WITH n WHERE elementId(n) = $id "
            f"REMOVE n:Filler SET n:{labels}, n = $values RETURN 1",
            id=element_id,
            values=values,
        ):
            return
        threading.Event().wait(0.1)
    pytest.fail("The server did not reuse the id.")


@pytest.mark.parametrize(
    ("id", "values"), [("name", {"name": "d", **MINE}), ("name", {"name": "z"}), (None, MINE), (None, {})]
)
def test_a_new_node_in_the_place_of_a_ranked_one_is_not_written_to(
    db, connection, during_the_solve, caplog, id, values
):
    """Nothing tells the server's reuse of an id from this edit, which is much quicker to bring about."""
    people(db, connection, id)
    edit = "MATCH (n:Person {name: 'd'})-[edge]-() DELETE edge SET n = $values, n:Mine"
    during_the_solve(lambda: connection.write(edit, values=values))
    db.rank("people")
    assert connection.read("MATCH (n:Mine) RETURN properties(n)")[0][0] == values
    # Without ids, c cannot be told from a new node either, since it has lost its edge to d.
    ranked = connection.read("MATCH (n:Person) WHERE n.fine_rank IS NOT NULL RETURN n.name ORDER BY n.name")
    assert "".join(name for [name] in ranked) == ("abce" if id else "abe")
    assert 'of "people" changed' in caplog.text


def test_drop_leaves_a_value_that_the_user_sets_while_it_runs(db, connection, monkeypatch):
    people(db, connection, "name")
    db.rank("people")
    removal = node_ranks.removal

    def edit_after_reading(*arguments):
        parts = removal(*arguments)
        connection.write("MATCH (n:Person {name: 'd'}) SET n += $mine", mine=MINE)
        return parts

    monkeypatch.setattr(node_ranks, "removal", edit_after_reading)
    db.drop("people")
    left = connection.read("MATCH (n) RETURN properties(n) ORDER BY n.name")
    assert [values for [values] in left] == [{"name": name, **(MINE if name == "d" else {})} for name in "abcde"]


@pytest.mark.slow
def test_an_id_that_the_server_really_reuses(private_server, during_the_solve):
    with graphrank.connect(**private_server().login) as db:
        connection = db._server.open()
        people(db, connection, None)
        [[ranked]] = connection.read("MATCH (n:Person {name: 'd'}) RETURN elementId(n)")
        during_the_solve(lambda: reuse_id(connection, ranked, "Person", MINE))
        db.rank("people")
        assert connection.read("MATCH (n) WHERE elementId(n) = $id RETURN properties(n)", id=ranked)[0][0] == MINE


@pytest.mark.parametrize("name", ["rank", "class"])
def test_a_value_of_the_user_that_is_not_yet_committed_is_waited_for(db, connection, during_the_solve, name):
    db.load(SMALL, name="votes")
    waiting = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
    with connection.session() as session, session.begin_transaction() as transaction:

        def commit_once_in_the_way():
            for _ in range(600):
                if connection.read(waiting):
                    break
                threading.Event().wait(0.05)
            transaction.commit()

        committer = threading.Thread(target=commit_once_in_the_way)
        transaction.run(f"MATCH (n:Votes {{id: 'd'}}) SET n.{name} = 'gold'").consume()
        during_the_solve(committer.start)
        db.rank("votes")
        committer.join()
    assert ranks(connection, "Votes", "fine_rank") == {**SMALL_RANKS, "d": None}
    with pytest.raises(InputError, match="never overwrites"):
        db.rank("votes")
    db.load(SMALL, name="votes", replace=True)
    assert ranks(connection, "Votes", name) == {**dict.fromkeys("abce"), "d": "gold"}


def test_a_node_that_goes_during_a_load_fails_it(db, connection, monkeypatch):
    create_edges = graph_writes._create_edges

    def delete_first(*arguments):
        connection.write("MATCH (n:Votes {id: 'a'}) DELETE n")
        return create_edges(*arguments)

    monkeypatch.setattr(graph_writes, "_create_edges", delete_first)
    with pytest.raises(DatabaseError, match="deleted nodes of the dataset"):
        db.load(SMALL, name="votes")
    assert contents(connection) == []


def do_everything(db, connection):
    graph = tiered(weights=[1, 2, 3])
    graph = Graph.from_positions(graph.ids, graph.sources, graph.targets, graph.weights, {"twice": 2 * graph.ids})
    db.load([(0, 1)], name="votes")
    connection.write("MATCH (n:Votes {id: 1}) SET n.note = 'mine' CREATE (:Analyst)-[:WATCHES]->(n)")
    db.rank(graph, name="votes", replace=True, weighted=True)
    stored, expected = db.extract("votes"), graphrank.rank(graph, weighted=True)
    assert edges_of(stored) == edges_of(graph)
    assert np.array_equal(stored.attributes["twice"], 2 * graph.ids)
    assert ranks(connection, "Votes") == expected.nodes["rank"].to_dict()
    assert connection.read("MATCH (:Analyst)-->(n:Votes) RETURN n.id, n.note")[0].values() == [1, "mine"]
    db.drill("votes", 2)
    assert len(db.query("top", limit=3)) == 3
    assert db.verify("votes").ok
    db.drop("votes")
    assert contents(connection) == ["['Analyst'] []"]


def test_a_server_without_id(db, connection, rewrite_cypher):
    rewrite_cypher(r"\bid\(", "no_such_function(")
    assert not Lookup.of(connection).has_id
    do_everything(db, connection)


def test_a_server_whose_element_ids_have_another_form(db, connection, monkeypatch):
    monkeypatch.setattr(handles, "_ELEMENT_ID", re.compile("never"))
    assert Lookup.of(connection) == Lookup(None, has_id=True)
    do_everything(db, connection)


def test_a_server_that_unwinds_in_any_order(db, connection, rewrite_cypher):
    rewrite_cypher(r"UNWIND (range\(0, size\(\$\w+\) - 1\)|\$handles|\$rows)", r"UNWIND reverse(\1)")
    do_everything(db, connection)
