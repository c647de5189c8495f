import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from graphrank import InputError, NotFoundError
from graphrank.db.commands import rank
from tests.stored import contents

pytestmark = pytest.mark.indexes

PEOPLE = """
CREATE (a:Person {name: 'a'}), (b:Person:Admin {name: 'b'}), (c:Person {name: 'c'}), (:Person {name: 'd'}),
       (a)-[:FOLLOWS {times: 2}]->(b), (a)-[:FOLLOWS {times: 0.5}]->(b), (b)-[:FOLLOWS {times: 1}]->(c),
       (c)-[:FOLLOWS {times: 7}]->(c), (c)-[:`LOOKS UP TO` {times: 9}]->(a),
       (c)-[:FOLLOWS]->(:Page {name: 'p', rank: 1})-[:FOLLOWS]->(a)
"""


@pytest.fixture
def people(db, connection):
    connection.write(PEOPLE)
    return lambda name="people", **options: db.attach(name, **{"label": "Person", "type": "FOLLOWS", **options})


def stored(connection, name="rank"):
    return dict(connection.read("MATCH (n:Person) RETURN n.name, n[$name]", name=name))


def test_a_graph_is_ranked_where_it_lies_and_left_as_it_was(db, connection, people):
    connection.write("CREATE INDEX theirs FOR (n:Person) ON (n.rank)")
    before = contents(connection)
    dataset = people()
    assert (dataset.attached, dataset.nodes, dataset.edges, dataset.self_loops) == (True, 4, 2, 1)
    db.rank("people", max_classes=2)
    db.drill("people", "1")
    assert db.verify("people").ok
    db.rank("people")
    assert stored(connection) == {"a": 1, "b": 2, "c": 3, "d": 3}
    assert set(db.ranking("people").nodes.index) == {
        key for [key] in connection.read("MATCH (n:Person) RETURN elementId(n)")
    }
    db.drop("people")
    assert contents(connection) == before


def test_types_weights_ids_and_direction(db, people):
    people(type=["FOLLOWS", "LOOKS UP TO"], weight="times", id="name", reverse=True)
    edges = db.extract("people").to_pandas().to_numpy().tolist()
    assert edges == [["a", "c", 9], ["b", "a", 2.5], ["c", "b", 1], ["c", "c", 7]]
    ranked = db.rank("people")
    assert (ranked.agony, ranked.nodes["rank"].to_dict()) == (3, {"a": 2, "b": 1, "c": 3, "d": 1})


def test_each_ranking_reads_the_graph_as_it_is_now(db, connection, people, caplog):
    people(id="name")
    db.rank("people")
    connection.write("MATCH (c:Person {name: 'c'}) CREATE (c)-[:FOLLOWS]->(:Person {name: 'e'})")
    assert db.ranking("people").nodes.index.tolist() == ["a", "b", "c", "d"]
    assert "no rank yet" in caplog.text
    assert not db.verify("people").ok
    assert db.rank("people").nodes.loc["e", "rank"] == 4
    assert db.datasets()["nodes"].tolist() == [5]


@pytest.mark.parametrize("name", ["rank", "class"])
def test_a_property_of_the_user_is_never_overwritten(db, connection, people, name):
    connection.write("MATCH (n:Person {name: 'a'}) SET n[$name] = 1", name=name)
    before = contents(connection)
    people()
    with pytest.raises(InputError, match=f'property "{name}".*run='):
        db.rank("people")
    db.rank("people", run="agony")
    assert stored(connection, "agony_rank") == {"a": 1, "b": 2, "c": 3, "d": 3}
    db.drop("people")
    assert contents(connection) == before


def test_nor_is_one_that_the_user_adds_after_a_ranking(db, connection, people):
    people()
    db.rank("people")
    connection.write("MATCH (a:Person {name: 'a'}) SET a.class = 'gold' CREATE (:Person {name: 'e', rank: 3})")
    with pytest.raises(InputError, match='run="agony"'):
        db.rank("people")
    db.drop("people")
    rows = connection.read("MATCH (n:Person) WHERE size(keys(n)) > 1 RETURN properties(n) ORDER BY n.name")
    assert [values for [values] in rows] == [{"name": "a", "class": "gold"}, {"name": "e", "rank": 3}]


def test_two_datasets_can_share_a_label(db, connection, people):
    people()
    db.rank("people")
    before = contents(connection)
    people("admirers", type="LOOKS UP TO")
    with pytest.raises(InputError, match="`run`"):
        db.rank("admirers")
    db.rank("admirers", run="admired")
    db.drop("admirers")
    assert contents(connection) == before


def test_of_two_that_are_ranked_at_once_only_one_gets_the_properties(db, people, monkeypatch):
    people()
    people("admirers", type="LOOKS UP TO")
    both_have_checked, write = threading.Barrier(2), rank.save_ranking

    def write_together(*arguments, **options):
        with suppress(threading.BrokenBarrierError):
            both_have_checked.wait(timeout=1)
        return write(*arguments, **options)

    monkeypatch.setattr(rank, "save_ranking", write_together)
    with ThreadPoolExecutor(2) as pool:
        errors = [each.exception() for each in [pool.submit(db.rank, name) for name in ("people", "admirers")]]
    assert {type(error) for error in errors} == {InputError, type(None)}
    assert sorted(db.datasets()["runs"]) == [[], ["default"]]


def test_a_node_that_joins_a_second_ranked_dataset_keeps_its_ranks(db, connection, people):
    people()
    db.attach("pages", label="Page", type="FOLLOWS")
    for name in ("people", "pages"):
        db.rank(name, run="r")
    connection.write("MATCH (c:Person {name: 'c'}) SET c:Page")
    for command in (db.rank, lambda name, run: db.drill(name, "1", run=run)):
        with pytest.raises(InputError, match='shares its label or nodes with "people"'):
            command("pages", run="r")
    db.drop("pages")
    assert db.verify("people", run="r").ok
    assert connection.read("MATCH (n:Page {name: 'p'}) RETURN n.r_rank")[0][0] is None


def test_a_class_that_the_user_gives_a_new_node_is_not_a_class_of_the_run(db, connection, people):
    people(id="name")
    db.rank("people", max_classes=2)
    connection.write("MATCH (b:Person {name: 'b'}) CREATE (b)-[:FOLLOWS]->(:Person {name: 'e', class: '1', rank: 7})")
    assert "e" not in db.extract("people", "1").ids
    assert db.extract("people").attributes["rank"][-1] is None
    for path in ("1", "2"):
        drilled = db.drill("people", path)
    assert drilled.fine_agony == 0
    assert stored(connection, "class")["e"] == "1"


def test_a_drill_names_members_as_the_ranking_does_where_ids_are_of_both_kinds(db, connection):
    connection.write("CREATE (:Item {key: 9})-[:IN]->(:Item {key: 10})-[:IN]->(:Item {key: 2})-[:IN]->(:Item {key: 3})")
    connection.write("MATCH (n:Item {key: 3}) CREATE (n)-[:IN]->(:Item {key: 4})-[:IN]->(:Item {key: 'x'})")
    db.attach("items", label="Item", type="IN", id="key")
    db.rank("items", max_classes=3, align="bottom")
    # The least ranking of a path in three classes leaves all but its last two nodes at the bottom.
    assert db.drill("items", "1").tree["members"].tolist()[1:] == [["10", "9"], ["2"], ["3"]]
    assert db.verify("items").problems == []


def test_a_wrong_description_is_refused_at_once(db, connection, people):
    connection.write("MATCH (n:Person) SET n.team = 'red', n.height = 1.5, n.born = date('2001-02-03')")
    before = contents(connection)
    for options, kind, message in [
        ({"label": "Persons"}, NotFoundError, "Choose from: Admin, Page, Person"),
        ({"type": "FOLLOW"}, NotFoundError, "FOLLOWS, LOOKS UP TO"),
        ({"id": "email"}, InputError, "4 of them have no email"),
        ({"id": "team"}, InputError, 'more than one has the team "red"'),
        ({"id": "name", "weight": "count"}, NotFoundError, 'no relationship property "count"'),
        ({"id": "height"}, InputError, "height 1.5, which is neither an integer nor text"),
        ({"id": "born"}, InputError, "born 2001-02-03, which is neither an integer nor text"),
        ({"label": "Pers\udcffon"}, InputError, "not valid Unicode"),
        ({"label": "GraphRankClass"}, InputError, "graphrank's own"),
    ]:
        with pytest.raises(kind, match=message):
            people(**options)
    assert contents(connection) == before


def test_an_attached_dataset_is_never_replaced(db, people):
    assert people() == people()
    with pytest.raises(InputError, match="exists"):
        people(reverse=True)
    with pytest.raises(InputError, match="attached graph"):
        db.load([(1, 2)], name="people", replace=True)
