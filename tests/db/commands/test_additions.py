"""What users add to a loaded graph survives `replace`, and is counted by `drop`."""

import networkx as nx
import pytest

from graphrank import DatabaseError
from graphrank.db.commands import load
from graphrank.db.store.bolt.driver_errors import TooLargeError
from graphrank.db.store.graph import spare_graph
from graphrank.db.store.graph.graph_writes import delete_graph
from graphrank.db.store.sources import loaded
from graphrank.db.store.writing.writer import Writer
from tests.stored import SMALL, contents

pytestmark = pytest.mark.indexes

ODD = "a`b {c}) $x"
ANNOTATE = """
MATCH (a:Votes {id: 'a'}), (b:Votes {id: 'b'}), (e:Votes {id: 'e'})
SET a.note = 'mine', a[$odd] = [date('2020-02-29')], a:Starred:$($odd), e.note = 'gone soon'
CREATE (me:Analyst {id: 'me'})-[:WATCHES {since: 2020}]->(b), (b)-[:$($odd)]->(me), (me)-[:LINKS_TO]->(a),
       (a)-[:RIVAL_OF]->(b), (b)-[:DOUBTS]->(b), (e)-[:ADMIRES]->(a)
"""
WITHOUT_E = [("a", "b"), ("b", "c"), ("c", "d"), ("x", "a")]


def picture(connection):
    """Each node of the user's concern as its labels and properties, and each relationship between ids."""
    nodes = connection.read("""
        MATCH (n) WHERE n.id IS NOT NULL
        RETURN n.id, [label IN labels(n) WHERE NOT label STARTS WITH '_GraphRank'], properties(n)
    """)
    links = connection.read("MATCH (a)-[r]->(b) WHERE a.id IS NOT NULL RETURN a.id, type(r), b.id, properties(r)")
    return sorted(((id, sorted(labels), values) for id, labels, values in nodes), key=str), sorted(
        map(tuple, links), key=str
    )


@pytest.fixture
def annotated(db, connection):
    db.rank(SMALL, name="votes")
    db.rank("votes", run="second")
    connection.write(ANNOTATE, odd=ODD)
    return db


def expected(connection):
    [[day]] = connection.read("RETURN date('2020-02-29')")
    nodes = [
        ("a", ["Starred", "Votes", ODD], {"id": "a", "note": "mine", ODD: [day]}),
        *((id, ["Votes"], {"id": id}) for id in "bcd"),
        ("e", [], {"id": "e", "note": "gone soon"}),
        ("me", ["Analyst"], {"id": "me"}),
        ("x", ["Votes"], {"id": "x"}),
    ]
    theirs = [
        ("me", "WATCHES", "b", {"since": 2020}),
        *((a, kind, b, {}) for a, kind, b in [("b", ODD, "me"), ("me", "LINKS_TO", "a"), ("a", "RIVAL_OF", "b")]),
        *((a, kind, b, {}) for a, kind, b in [("b", "DOUBTS", "b"), ("e", "ADMIRES", "a")]),
    ]
    return nodes, sorted(theirs + [(a, "LINKS_TO", b, {}) for a, b in WITHOUT_E], key=str)


def test_additions_go_to_the_new_node_and_one_whose_id_is_gone_stays_outside(annotated, connection, caplog):
    annotated.load(WITHOUT_E, name="votes", replace=True)
    assert picture(connection) == expected(connection)
    assert 'Kept 1 old node outside "votes"' in caplog.text
    assert 'id "e"' in caplog.text
    assert annotated.rank("votes").graph.ids.tolist() == ["a", "b", "c", "d", "x"]

    annotated.load(WITHOUT_E, name="votes", replace=True)
    assert picture(connection) == expected(connection)


def test_drop_says_what_goes_and_keeps_the_nodes_of_the_user(annotated, connection, caplog):
    annotated.drop("votes")
    assert "3 properties, 2 labels and 6 relationships" in caplog.text
    assert contents(connection) == ["['Analyst'] [('id', 'me')]"]


def test_nothing_is_said_where_nothing_was_added(db, caplog):
    caplog.set_level("INFO")
    db.rank([("a", "b", 2), ("b", "b", 1)], name="votes", weighted=True)
    db.rank(SMALL, name="votes", replace=True)
    db.drop("votes")
    assert "added" not in caplog.text


def test_a_note_on_an_edge_follows_it_or_is_kept_under_another_type(db, connection):
    db.load([(1, 2, 5), (2, 3, 6), (3, 4, 7)], name="votes", weighted=True)
    connection.write("MATCH (a:Votes)-[edge]->() SET edge.checked = a.id")
    db.load([("1", "2", 8), ("3", "2", 9), ("x", "1", 1)], name="votes", weighted=True, replace=True)
    assert picture(connection)[1] == [
        ("1", "LINKS_TO", "2", {"weight": 8, "checked": 1}),
        ("2", "FORMER_LINKS_TO", "3", {"weight": 6, "checked": 2}),
        ("3", "FORMER_LINKS_TO", 4, {"weight": 7, "checked": 3}),
        ("3", "LINKS_TO", "2", {"weight": 9}),
        ("x", "LINKS_TO", "1", {"weight": 1}),
    ]


def test_notes_on_parallel_edges_are_both_kept(db, connection):
    db.load([(1, 2)], name="votes")
    connection.write("MATCH (a:Votes)-[edge]->(b) SET edge.note = 'one' CREATE (a)-[:LINKS_TO {note: 'two'}]->(b)")
    db.load([(1, 2)], name="votes", replace=True)
    links = picture(connection)[1]
    assert [link[1] for link in links] == ["FORMER_LINKS_TO", "LINKS_TO"]
    assert {link[3]["note"] for link in links} == {"one", "two"}


def test_an_interrupted_drop_does_not_take_ranks_for_additions(db, monkeypatch, caplog):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    db.rank(SMALL, name="votes")
    monkeypatch.setattr(loaded, "delete_graph", interrupt)
    with pytest.raises(KeyboardInterrupt):
        db.drop("votes")
    monkeypatch.setattr(loaded, "delete_graph", delete_graph)
    db.drop("votes")
    assert "added" not in caplog.text


def test_an_attribute_of_the_new_file_gives_way_to_a_property_of_the_user(db, connection, caplog):
    old, new = nx.DiGraph([(1, 2)]), nx.DiGraph([(1, 2)])
    old.nodes[1]["team"], new.nodes[1]["note"] = "red", "the file's"
    db.load(old, name="votes")
    connection.write("MATCH (n:Votes {id: 1}), (d:GraphRankDataset) SET n.note = 'mine', d.note = 'mine too'")
    db.load(new, name="votes", replace=True)
    assert picture(connection)[0][0] == (1, ["Votes"], {"id": 1, "note": "mine", "note_original": "the file's"})
    assert 'is stored as "note_original"' in caplog.text
    assert db.extract("votes").attributes["note_original"].tolist() == ["the file's", None]
    assert connection.read("MATCH (d:GraphRankDataset) RETURN d.note")[0][0] == "mine too"


def test_a_constraint_of_the_user_holds_throughout(annotated, connection):
    connection.write("CREATE CONSTRAINT FOR (n:Starred) REQUIRE n.id IS UNIQUE")
    connection.write("CREATE CONSTRAINT FOR (n:Votes) REQUIRE n.note IS UNIQUE")
    annotated.load(WITHOUT_E, name="votes", replace=True)
    assert picture(connection) == expected(connection)


@pytest.mark.parametrize(("module", "step"), [(load, "create_graph"), (spare_graph, "delete_edges")])
def test_what_is_added_during_the_replacement_is_kept_too(db, connection, monkeypatch, module, step):
    db.load(SMALL, name="votes")
    original, edits = getattr(module, step), [ANNOTATE.replace(":Votes", ":_GraphRank_Votes_1")]

    def annotate_first(*arguments, **keywords):
        if edits:
            connection.write(edits.pop(), odd=ODD)
        return original(*arguments, **keywords)

    monkeypatch.setattr(module, step, annotate_first)
    db.load(WITHOUT_E, name="votes", replace=True)
    assert picture(connection) == expected(connection)


def test_a_handover_that_fails_half_way_gives_the_additions_back(annotated, connection, monkeypatch):
    def in_batches_until_it_fails(writer, parts, *, mark, finish):
        writer.commit(mark)
        for part in parts:
            writer.in_batches(part)
        raise TooLargeError("No room.")

    with monkeypatch.context() as patch:
        patch.setattr(Writer, "change", in_batches_until_it_fails)
        with pytest.raises(DatabaseError, match="No room"):
            annotated.load(WITHOUT_E, name="votes", replace=True)
    annotated.load(WITHOUT_E, name="votes", replace=True)
    assert picture(connection) == expected(connection)


@pytest.mark.parametrize("name", ["votes", "other"])
def test_a_load_that_fails_leaves_nothing_behind(annotated, connection, monkeypatch, name):
    before, original = contents(connection), load.create_graph

    def fail_after(*arguments):
        original(*arguments)
        raise DatabaseError("No room.")

    monkeypatch.setattr(load, "create_graph", fail_after)
    with pytest.raises(DatabaseError, match="No room"):
        annotated.load(WITHOUT_E, name=name, replace=True)
    assert contents(connection) == before
