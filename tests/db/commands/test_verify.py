import pytest

from graphrank import DatabaseError, GraphRankError
from tests.stored import SMALL, contents, tiered


def edge(source, target):
    return f"MATCH (a:Votes {{id: '{source}'}}), (b:Votes {{id: '{target}'}})"


def a_class(path):
    return f"MATCH (c:GraphRankClass {{class: '{path}'}}) "


EDITS = [
    ("MATCH (n:Votes {id: 'd'}) SET n.rank = 1", "not optimal: the least agony is 3", False),
    ("MATCH (n:Votes {id: 'd'}) SET n.rank = 3", "1 node has a rank other than a new ranking gives: d", True),
    ("MATCH (n:Votes {id: 'd'}) REMOVE n.rank", "1 node has no valid rank: d", False),
    ("MATCH (n:Votes {id: 'd'}) SET n.rank = [1]", "1 node has no valid rank: d", False),
    ("MATCH (n:Votes {id: 'd'}) SET n.rank = 2.0", "1 node has no valid rank: d", False),
    ("MATCH (n:Votes {id: 'e'}) SET n.rank_max = 9", "a rank_max other than", True),
    ("MATCH (n:Votes {id: 'e'}) SET n.class = '7'", "not a leaf of the class tree: e", True),
    ("MATCH (n:Votes {id: 'e'}) SET n.fine_rank = 2", "a fine_rank that does not match", True),
    (edge("b", "c") + " SET a.class = '1.2', a.fine_rank = 2, b.class = '1.1', b.fine_rank = 1", "not split as", True),
    (edge("d", "e") + " CREATE (a)-[:LINKS_TO]->(b)", "has 6 edges, and the run ranked 5", None),
    ("MATCH (r:GraphRankRun) SET r.agony = 2", "have agony 3, and the run says 2", True),
    ("MATCH (:GraphRankClass {class: '2'})-[f:FLOWS_TO]->() SET f.edges = 9", "flows of 1 classes", True),
    ("MATCH (c:GraphRankClass {class: '1.2'}) DETACH DELETE c", "class nodes", True),
    (a_class("1") + "DETACH DELETE c", "class nodes", True),
    (a_class("1") + "SET c.class = 9", "class nodes", True),
    (a_class("2") + "SET c.class = [9]", "class nodes", True),
    (a_class("2") + "SET c.size = 2.0", "class nodes", True),
    (a_class("2") + "SET c.z = 'high'", "class nodes", True),
    (a_class("1") + "SET c.hierarchy = 0.123", "properties of 1 classes", True),
    (a_class("2") + "SET c.hierarchy = 0.123", "properties of 1 classes", True),
    (a_class("2") + "SET c.members = ['x', 'y']", "properties of 1 classes", True),
    (a_class("1.1") + "SET c.members = ['e', 'b']", "properties of 1 classes", True),
    (a_class("1.1") + "MATCH (c)-[link:SUBCLASS_OF]->() DELETE link", "parents of 1 classes", True),
    (a_class("2") + "CREATE (c)-[:SUBCLASS_OF]->(c)", "parents of 1 classes", True),
    ("MATCH (r:GraphRankRun) REMOVE r.agony", "no valid agony", False),
    ("MATCH (r:GraphRankRun) SET r.hierarchy = 'high'", "no valid hierarchy", False),
    ("MATCH (r:GraphRankRun) SET r.depth = 0", "no valid settings", False),
]


def test_verify_says_what_each_edit_broke_and_ranking_again_mends_it(db, connection):
    db.rank(SMALL, name="votes", depth=2)
    whole = contents(connection)
    for edit, problem, optimal in EDITS:
        sound = db.verify("votes")
        assert (sound.ok, sound.optimal, sound.problems, sound.agony, sound.least_agony) == (True, True, [], 3, 3)
        connection.write(edit)
        found = db.verify("votes")
        assert not found.ok
        assert problem in " ".join(found.problems)
        assert optimal in (None, found.optimal), edit
        connection.write(edge("d", "e") + " MATCH (a)-[r]->(b) DELETE r")
        connection.write("MATCH (n:Votes) REMOVE n.rank, n.rank_max, n.class, n.fine_rank")  # or an edit is kept
        db.rank("votes", depth=2)
        assert contents(connection) == whole, edit


@pytest.mark.parametrize(
    "options",
    [
        {"depth": "auto", "flips": 3, "max_classes": 3},
        {"depth": 3, "max_classes": 2, "exponent": 2, "count_loops": True},
        {"depth": 2, "max_classes": 3, "exponent": 0, "unweighted": True},
    ],
)
def test_the_classes_of_an_untouched_run_hold(db, options):
    db.rank(tiered(weights=[0, 0.1, 2.5]), name="votes", **options)
    assert db.verify("votes").problems == []


@pytest.mark.parametrize(
    "edit",
    [
        a_class("1") + "SET c.class = 9",
        "MATCH (r:GraphRankRun) REMOVE r.nodes",
        "MATCH (r:GraphRankRun) REMOVE r.node_properties",
        "MATCH (d:GraphRankDataset) REMOVE d.format_version",
    ],
)
def test_an_edit_to_the_nodes_of_graphrank_gives_its_own_error(db, connection, edit):
    db.rank(SMALL, name="votes")
    connection.write(edit)
    for read in (db.show, db.ranking, lambda name: db.drill(name, "2")):
        with pytest.raises(DatabaseError, match="edited"):
            read("votes")
    with pytest.raises(GraphRankError):
        db.query("members", {"class": "7"})


def test_a_changed_weight_is_noticed(db, connection):
    db.rank([("a", "b", 3), ("b", "a", 1)], name="votes", weight=3)
    connection.write(edge("b", "a") + " MATCH (a)-[r]->(b) SET r.weight = 10")
    found = db.verify("votes")
    assert (found.ok, found.optimal, found.agony, found.least_agony) == (False, False, 20, 6)
    connection.write(edge("b", "a") + " MATCH (a)-[r]->(b) SET r.weight = -1")
    assert "b → a is negative" in db.verify("votes").problems[0]


def test_an_edited_ranking_is_not_handed_out(db, connection):
    db.rank(SMALL, name="votes")
    connection.write("MATCH (n:Votes {id: 'e'}) DETACH DELETE n")
    for read in (lambda: db.ranking("votes"), lambda: db.drill("votes", "1")):
        with pytest.raises(DatabaseError, match="have changed since"):
            read()
