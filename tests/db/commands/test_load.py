import networkx as nx
import pytest

import graphrank
from graphrank import RSBM, DatabaseError, InputError, NotFoundError
from graphrank.db.database import Database
from graphrank.db.store.bolt.connection_options import ConnectionOptions
from tests.stored import SMALL, SMALL_RANKS, contents, edges_of, ranks, tiered

pytestmark = pytest.mark.indexes


def test_a_file_is_stored_as_documented(db, connection, tmp_path):
    file = tmp_path / "my-votes.txt"
    file.write_text("1 2 5\n1 2 2\n2 3 1\n3 3 4\n")
    dataset = db.load(file, weighted=True, reverse=True)
    assert (dataset.name, dataset.label, dataset.state, dataset.runs) == ("my-votes", "MyVotes", "ready", [])
    assert (dataset.nodes, dataset.edges, dataset.self_loops, dataset.weighted) == (3, 2, 1, True)
    stored = connection.read("MATCH (a:MyVotes)-[r:LINKS_TO]->(b:MyVotes) RETURN a.id, b.id, r.weight")
    assert sorted(map(tuple, stored)) == [(2, 1, 7), (3, 2, 1), (3, 3, 4)]
    with pytest.raises(DatabaseError, match="already exists"):
        connection.write("CREATE (:MyVotes {id: 1})")


def test_an_unchanged_file_is_reused_and_any_other_needs_replace(db, connection, tmp_path):
    file = tmp_path / "votes.txt"
    file.write_text("1 2\n2 3\n")
    assert "load" in db.rank(file).seconds
    assert "load" not in db.rank(str(file)).seconds
    before = contents(connection)
    with pytest.raises(InputError, match="replace=True"):
        db.rank(file, reverse=True)
    file.write_text("1 2\n2 4\n4 5\n")
    with pytest.raises(InputError, match="replace=True"):
        db.rank(file)
    assert contents(connection) == before

    assert db.load(file, replace=True).runs == []
    replaced = contents(connection)
    db.drop("votes")
    assert contents(connection) == []
    db.load(file)
    assert contents(connection) == replaced


def test_a_bad_file_changes_nothing_even_with_replace(db, connection, tmp_path):
    db.rank(SMALL, name="votes")
    before = contents(connection)
    for text in (None, "", "1 2\n2 3\n3 4\n7\n4 5\n"):
        if text is not None:
            (tmp_path / "votes.txt").write_text(text)
        with pytest.raises(InputError, match=r"votes\.txt"):
            db.rank(str(tmp_path / "votes.txt"), replace=True)
    assert contents(connection) == before


def test_a_bad_file_starts_no_server(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HOME", str(tmp_path / "home"))
    (tmp_path / "empty.txt").touch()
    for name in ("empty.txt", "missing.txt"):
        with pytest.raises(InputError, match=name), Database(ConnectionOptions()) as db:
            db.rank(str(tmp_path / name))
    assert not (tmp_path / "home").exists()


def test_names_ids_and_attributes_stay_data(db, connection):
    name, run, key = "o'neil's `x`/\"y\" \\u0060.csv", "a` b'\\u0060", "k` }) DELETE n //\\u0060"
    ids = ["it's", 'say "hi"', "back`tick", "two words", "\\u0060", "é☃"]
    network = nx.path_graph(ids, nx.DiGraph)
    nx.set_node_attributes(network, {"it's": "$x"}, key)
    db.load(network, name=name)
    db.rank(name, run=run)
    stored = dict(db.extract(name, run=run).to_networkx().nodes(data=True))
    assert [stored[each]["rank"] for each in ids] == [1, 2, 3, 4, 5, 6]
    assert stored["it's"][key] == "$x"
    db.drop(name)
    assert contents(connection) == []


def test_attributes_become_properties_and_never_take_the_place_of_a_rank(db, connection, caplog):
    network = nx.DiGraph([((0, 1), "b")])
    network.add_node("b", rank="captain", age=41, height=1.8, huge=2**70, gap=float("nan"), active=True)
    db.rank(network, name="crew")
    [[stored]] = connection.read("MATCH (n:Crew {id: 'b'}) RETURN properties(n)")
    assert stored == {
        "id": "b",
        "rank_original": "captain",
        "age": 41,
        "height": 1.8,
        "huge": str(2**70),
        "active": True,
        "rank": 2,
        "rank_max": 2,
        "rank_min": 2,
        "class": "2",
        "fine_rank": 2,
    }
    assert ranks(connection, "Crew") == {"(0, 1)": 1, "b": 2}
    assert '"rank" is stored as "rank_original"' in caplog.text


@pytest.mark.parametrize(
    ("pairs", "message"),
    [([(1, "1")], "same text"), ([("x" * 9000, "y")], "longer than"), ([("\udcff", "y")], "Unicode"), ([], "no nodes")],
)
def test_a_graph_that_neo4j_cannot_hold_is_refused_before_any_write(db, connection, pairs, message):
    with pytest.raises(InputError, match=message):
        db.load(pairs, name="votes")
    assert contents(connection) == []


def test_a_graph_of_many_batches_comes_back_the_same(db):
    graph = tiered(25_000, 70_000, weights=[0, 0.1, 2.5, 1e-8])
    db.load(graph, name="large")
    stored = db.extract("large")
    assert stored.ids.tolist() == graph.ids.tolist()
    assert edges_of(stored) == [edge for edge in edges_of(graph) if edge[2] > 0]


def test_a_sample_has_its_planted_classes(db, connection):
    model = RSBM(p=1, q=0, s=0, sizes=[3, 2, 2])
    assert db.sample("tiers", model, seed=1).edges == 3 * 2 + 2 * 2
    assert db.rank("tiers").adjusted_rand == 1
    assert ranks(connection, "Tiers", "planted") == ranks(connection, "Tiers")
    assert db.sample("tiers", model, seed=1).runs == ["default"]


def test_a_label_in_use_is_refused(db, connection):
    connection.write("CREATE (:Person {name: 'Ada'})")
    connection.write("CREATE INDEX cities FOR (n:City) ON (n.name)")
    db.load(SMALL, name="my-votes")
    before = contents(connection)
    users = {"person": "other nodes", "my votes": '"my-votes"', "city": "an index", "graph-rank-run": "graphrank"}
    for name, user in users.items():
        with pytest.raises(InputError, match=f"in use by .*{user}"):
            db.load(SMALL, name=name, replace=True)
    assert contents(connection) == before


def test_a_node_of_the_user_is_never_touched_even_with_the_same_label(db, connection, caplog):
    db.load(SMALL, name="votes")
    connection.write("MATCH (a:Votes {id: 'a'}) CREATE (a)-[:LINKS_TO]->(:Votes {id: 'mine', rank: 'x'})-[:LIKES]->(a)")
    assert db.rank("votes").node_count == 5
    assert "not loaded by graphrank" in caplog.text
    assert ranks(connection, "Votes") == {**SMALL_RANKS, "mine": "x"}
    db.load([("p", "q")], name="votes", replace=True)
    db.drop("votes")
    mine, kept = "['Votes'] [('id', 'mine'), ('rank', 'x')]", "[] [('id', 'a')]"
    assert contents(connection) == [mine, f"{mine} -LIKES []-> {kept}", kept, f"{kept} -LINKS_TO []-> {mine}"]


def test_datasets_live_side_by_side(db, connection):
    db.rank(SMALL, name="first")
    alone = contents(connection)
    db.rank([("b", "a")], name="second", run="other")
    table = db.datasets().set_index("name")
    assert table["runs"].to_dict() == {"first": ["default"], "second": ["other"]}
    assert table.loc["first", ["nodes", "edges", "hierarchy", "classes"]].tolist() == [5, 5, 0.4, 2]
    assert table.loc["first", "largest_component_share"] == 0.6
    db.drop("second")
    assert contents(connection) == alone
    for command in (db.rank, db.show, db.drop, db.verify, db.extract):
        with pytest.raises(NotFoundError, match=r'no dataset "second"\. Choose from: first'):
            command("second")


def test_a_closed_database_says_so(server):
    with graphrank.connect() as db:
        pass
    with pytest.raises(DatabaseError, match="closed"):
        db.datasets()


@pytest.mark.parametrize(("mine", "new"), [("p", ("p", "q")), (7.0, (7, 8))])
def test_a_replacement_with_the_id_of_a_node_of_the_user_is_refused(db, connection, mine, new):
    db.rank(SMALL, name="votes")
    connection.write("CREATE (:Votes {id: $id}), (:Votes {id: [1]})", id=mine)
    before = contents(connection)
    with pytest.raises(InputError, match=f'id "{new[0]}".*did not load'):
        db.load([new], name="votes", replace=True)
    assert contents(connection) == before


@pytest.mark.parametrize("label", ["Votes", "Chosen"])
def test_nodes_that_another_dataset_is_attached_to_are_not_deleted(db, connection, label):
    db.load(SMALL, name="votes")
    connection.write("MATCH (n:Votes) SET n:Chosen")
    db.attach("view", label=label, type="LINKS_TO")
    before = contents(connection)
    for command in (db.drop, lambda name: db.load([(1, 2)], name=name, replace=True)):
        with pytest.raises(InputError, match='"view" is attached'):
            command("votes")
    assert contents(connection) == before
    db.drop("view")
    db.drop("votes")
    assert contents(connection) == []
