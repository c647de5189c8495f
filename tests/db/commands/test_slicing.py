"""A run on a part of a dataset gives what ranking those rows in memory gives, in every command."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import graphrank
from graphrank import InputError, NotFoundError
from graphrank.cli import app
from tests.stored import contents, edges_of, figures, ranks

NODES = 50
_RANDOM = np.random.default_rng(3)
ROWS = pd.DataFrame({"a": _RANDOM.integers(NODES, size=500), "stars": _RANDOM.integers(-2, 6, size=500)})
ROWS["b"] = (ROWS["a"] + _RANDOM.integers(-7, 14, size=500)).clip(0, NODES - 1)
PART = {"where_node": "n.team <> 2", "where_edge": "r.stars > 0 // the friendly ones"}
SELECTION = ("where_node", "where_edge", "weight_property", "count_rows")


@pytest.fixture
def people(db, connection):
    connection.write("UNWIND range(0, $last) AS id CREATE (:Person {id: id, team: id % 3})", last=NODES - 1)
    connection.write(
        "UNWIND $rows AS row MATCH (a:Person {id: row.a}), (b:Person {id: row.b}) "
        "CREATE (a)-[:RATES {stars: row.stars}]->(b)",
        rows=ROWS.to_dict("records"),
    )
    db.attach("people", label="Person", type="RATES", id="id")
    return db


def by_hand(weight):
    """The part as a networkx graph. `weight` gives what a row weighs."""
    network = nx.DiGraph()
    network.add_nodes_from(node for node in range(NODES) if node % 3 != 2)
    for row in ROWS.itertuples():
        if row.stars > 0 and row.a in network and row.b in network:
            before = network.get_edge_data(row.a, row.b, {"weight": 0})["weight"]
            network.add_edge(row.a, row.b, weight=before + weight(row))
    return graphrank.read(network)


def plain(summary):
    return {name: value for name, value in figures(summary).items() if name not in SELECTION}


@pytest.mark.parametrize(
    ("options", "weight"),
    [({}, lambda row: 1), ({"weight": "Stars"}, lambda row: row.stars), ({"count_rows": True}, lambda row: 1)],
)
def test_every_command_sees_the_same_part(people, connection, options, weight):
    graph = by_hand(weight)
    expected = graphrank.rank(graph, max_classes=3)
    assert plain(people.rank("people", write=False, max_classes=3, **PART, **options)) == plain(expected)
    ranked = people.rank("people", run="part", max_classes=3, **PART, **options)
    assert plain(ranked) == plain(expected)
    assert figures(people.show("people", run="part")) == figures(ranked)
    assert ranks(connection, "Person", "part_rank") == dict.fromkeys(range(NODES)) | expected.nodes["rank"].to_dict()
    assert edges_of(people.extract("people", run="part")) == edges_of(graph)
    assert people.query("backward-edges", run="part", limit=1000)["agony"].sum() == expected.agony
    links = pd.Series(graph.ids[graph.targets[graph.sources != graph.targets]]).value_counts()
    top = people.query("top", run="part", limit=5)
    assert top["links"].tolist() == links[top["id"]].tolist()

    for path in "123":
        people.drill("people", path, run="part")
    deeper = people.ranking("people", run="part")
    assert plain(deeper) == plain(graphrank.rank(graph, max_classes=3, depth=2))
    assert deeper.where_edge == PART["where_edge"]
    assert people.verify("people", run="part").problems == []
    assert people.datasets().loc[0, ["nodes", "stale"]].tolist() == [NODES, False]


def test_a_node_that_loses_its_edges_stays_and_one_that_fails_loses_its_rank(db, connection):
    db.rank([(1, 2), (2, 3), (3, 4)], name="chain", align="bottom")
    whole = contents(connection)
    assert db.rank("chain", where_node="n.id <> 3", align="bottom").nodes["rank"].to_dict() == {1: 1, 2: 2, 4: 1}
    assert connection.read("MATCH (n:Chain {id: 3}) RETURN keys(n)")[0][0] == ["id"]
    db.rank("chain", align="bottom")
    assert contents(connection) == whole


def test_a_value_on_a_node_outside_the_part_is_the_users(db, connection):
    db.load([(1, 2), (2, 3)], name="chain")
    connection.write("MATCH (n:Chain {id: 3}) SET n.rank = 'captain'")
    for _ in range(2):
        db.rank("chain", where_node="n.id < 3")
    with pytest.raises(InputError, match="never overwrites"):
        db.rank("chain")
    db.drop("chain", run="default")
    assert ranks(connection, "Chain") == {1: None, 2: None, 3: "captain"}


def test_only_an_edit_inside_the_part_outdates_it(people, connection):
    people.rank("people", run="part", **PART)
    people.rank("people")
    add = "MATCH (a:Person {id: 0}), (b:Person {id: 48}) CREATE (a)-[:RATES {stars: $stars}]->(b)"
    connection.write(add, stars=-1)
    assert people.datasets()["stale_runs"][0] == ["default"]
    assert people.verify("people", run="part").ok
    connection.write(add, stars=1)
    assert people.show("people", run="part").stale

    people.rank("people", run="part", **PART)
    connection.write("MATCH (n:Person {id: 0}) SET n.team = 2")
    assert "1 node has a rank and no longer meets the run's condition." in people.verify("people", run="part").problems


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where_edge": "r.stars >"}, "cannot use `where_edge`.*the relationship is r"),
        ({"where_edge": "n.team = 1"}, "Variable `n` not defined"),
        ({"where_node": "true) DETACH DELETE n WITH 1 AS n WHERE (true"}, "cannot use `where_node`"),
        ({"where_node": "true DETACH DELETE n WITH 1 AS n WHERE true"}, "cannot use `where_node`"),
        ({"where_node": "EXISTS { MATCH (m) DELETE m }"}, "cannot use `where_node`"),
        ({"where_node": "n.id / (n.team - 1) > 0"}, "by zero"),
        ({"where_node": "n.taem = 1"}, "No node .* Its nodes have: id, team"),
        ({"where_node": " "}, "takes a Cypher condition"),
        ({"where_node": "n.rank > 1"}, 'asks about "rank", which this run would change'),
        ({"weight": "stars"}, r'is negative: its "stars" is -.*where_edge="r.stars >= 0"'),
    ],
)
def test_a_bad_selection_is_refused_and_changes_nothing(people, connection, options, message):
    before = contents(connection)
    with pytest.raises(InputError, match=message):
        people.rank("people", **options)
    assert contents(connection) == before


def test_what_a_dataset_lacks_is_named(people, caplog):
    with pytest.raises(NotFoundError, match="stars"):
        people.rank("people", weight="rating")
    assert people.rank("people", where_edge="r.rating > 0").edges == 0
    assert "The edges have: stars." in caplog.text
    people.load([(1, 2), (1, 2)], name="pair", unweighted=True)
    with pytest.raises(InputError, match=r"cannot be counted.*keep_rows=True"):
        people.rank("pair", count_rows=True)
    with pytest.raises(InputError, match="`where_edge` is about a stored dataset"):
        people.rank([(1, 2)], write=False, where_edge="true")


def test_the_command_and_the_report_say_which_part(people, tmp_path):
    def run(*words):
        result = CliRunner().invoke(app, words)
        assert result.exit_code == 0, result.output
        return result.stdout

    printed = json.loads(run("rank", "people", "--where-node", "n.team < 2", "--count-rows", "--json"))
    assert [printed.get(name) for name in SELECTION] == ["n.team < 2", None, None, True]
    assert "only the nodes where n.team < 2" in " ".join(run("show", "people").split())
    run("report", "people", str(tmp_path / "part.html"))
    assert "only the nodes where n.team &lt; 2" in (tmp_path / "part.html").read_text("utf-8")


def test_evaluate_takes_the_whole_dataset_whatever_its_default_run(people):
    people.rank("people", **PART)
    assert graphrank.evaluate("people").pairs == graphrank.evaluate(ROWS[["a", "b"]].to_numpy()).pairs


def test_a_part_that_follows_another_run_is_outdated_when_that_changes_it(people):
    people.rank("people", max_classes=2)
    people.rank("people", run="top", where_node="n.rank = 2")
    assert not people.show("people", run="top").stale
    people.rank("people", max_classes=4)
    assert people.show("people", run="top").stale


def test_a_part_does_not_pass_for_the_whole(people):
    people.rank("people", **PART)
    assert people.datasets().loc[0, ["hierarchy", "classes"]].isna().all()
    with pytest.raises(NotFoundError, match=r"only the nodes where n\.team <> 2"):
        people.query("node", id=2)


def test_a_faulty_condition_replaces_nothing(db, connection):
    db.rank([(1, 2)], name="pair")
    before = contents(connection)
    with pytest.raises(InputError, match="cannot use"):
        db.rank([(3, 4)], name="pair", replace=True, where_edge="r.stars >")
    assert contents(connection) == before
