"""A run with scores, from its writing to its removal, and beside a `score` of the user's."""

import json
import math
from pathlib import Path

import pytest

import graphrank
from graphrank.db.commands.query import named_queries
from graphrank.db.store.catalog import datasets
from tests.cli.test_commands import printed, run
from tests.stored import by_score, contents, figures, league, ranks


@pytest.mark.indexes
@pytest.mark.parametrize(("name", "prefix"), [("default", ""), ("odds", "odds_")])
def test_a_run_stores_reads_back_drills_and_removes_its_scores(db, connection, name, prefix):
    expected = graphrank.rank(league(), score=True)
    scores = expected.nodes["score"].to_dict()
    db.load(league(), name="league")
    bare = contents(connection)
    db.rank("league", run=name, score=True)
    assert ranks(connection, "League", prefix + "score") == scores
    assert f"graphrank_League.{prefix}score" in contents(connection)
    assert db.ranking("league", run=name).nodes.equals(expected.nodes)
    assert figures(db.show("league", run=name)) == figures(db.ranking("league", run=name)) == figures(expected)
    assert db.extract("league", run=name).attributes["score_sd"].tolist() == expected.nodes["score_sd"].tolist()

    deep = graphrank.rank(league(), score=True, depth=2).to_dict()["tree"]
    path = max(deep, key=lambda row: row["subclasses"])["class"]
    drilled = db.drill("league", path, run=name).to_dict()["tree"]
    assert (len(drilled) > 2, db.verify("league", run=name).problems) == (True, [])
    assert drilled == [row for row in deep if row["class"].split(".")[0] == path]
    assert ranks(connection, "League", prefix + "score") == scores

    inside = [node for node in by_score(scores) if expected.nodes["rank"][node] == int(path)]
    for query, given, order in ("top", {"limit": 7}, by_score(scores)[:7]), ("members", {"class": path}, inside):
        table = db.query(query, given, run=name)
        assert table[["id", "score"]].to_numpy().tolist() == [[node, scores[node]] for node in order]
        as_it_stands = connection.read(
            named_queries()[query].cypher, dataset="league", run=name, **{"limit": None} | given
        )
        assert [list(row) for row in as_it_stands] == table.to_numpy().tolist()
    connection.read("CALL db.awaitIndexes()")
    top = named_queries()["top"].specialised(datasets.ready(connection, "league"), {"run": prefix}, scored=True)
    values = {"dataset": "league", "run": name, "limit": 1}
    plan = connection.read_transaction(lambda each: each.run(f"EXPLAIN {top}", values).consume().plan)
    assert f":League({prefix}score)" in plan["args"]["string-representation"]

    db.rank("league", run=name)
    assert [each for each in contents(connection) if f"'{prefix}score_sd'" in each or f".{prefix}score" in each] == []
    assert set(ranks(connection, "League", prefix + "score").values()) == {None}
    db.rank("league", run=name, score=True)
    db.drop("league", run=name)
    assert contents(connection) == bare


def test_verify_allows_for_rounding_and_finds_an_edited_score(db, connection):
    db.rank(league(), name="league", score=True, depth=2)
    connection.write("MATCH (n:League) SET n.score = n.score + 1e-6, n.score_sd = n.score_sd - 1e-6")
    assert (db.verify("league").problems, db.verify("league").optimal) == ([], True)
    connection.write("MATCH (n:League {id: 7}), (m:League {id: 8}) SET n.score = n.score + 0.01, m.score_sd = 'wide'")
    assert db.verify("league").problems == [
        '1 node has a score other than a new ranking gives: "Team 7" (id 7).',
        '1 node has a score_sd other than a new ranking gives: "Team 8" (id 8).',
    ]
    with pytest.raises(graphrank.DatabaseError, match="Rank it again"):
        db.ranking("league")


def test_the_nodes_own_score_keeps_its_name_and_is_never_overwritten(db, connection, caplog):
    own = {node: node * 1.5 for node in range(60)}
    db.rank(league(score=own.get), name="league")
    assert "score" not in db.query("top")
    assert db.rank("league", display="score").graph.names[1] == "1.5"
    before = contents(connection)
    assert '"score" that the run "default" did not write' in (message := run("rank league --score", status=2).stderr)
    assert ("--run agony" in message, contents(connection)) == (True, before)

    scores = db.rank("league", run="odds", score=True).nodes["score"].tolist()
    both = db.extract("league", run="odds").attributes
    assert (both["score"].tolist(), both["score_original"].tolist()) == (scores, list(own.values()))
    assert 'is called "score_original"' in caplog.text
    db.drop("league", run="odds")
    assert ranks(connection, "League", "score") == own


def test_a_replacement_carries_the_users_score_over_and_not_the_runs(db, connection, caplog):
    db.rank(league(), name="league", score=True)
    db.load(league(), name="league", replace=True)
    assert set(ranks(connection, "League", "score").values()) == {None}
    db.rank("league")
    connection.write("MATCH (n:League {id: 7}) SET n.score = 99.5")
    db.load(league(), name="league", replace=True)
    assert {node: score for node, score in ranks(connection, "League", "score").items() if score} == {7: 99.5}
    db.rank("league", run="odds", score=True)
    db.drop("league")
    assert "is deleted with it: 1 property." in caplog.text


def test_an_attached_graphs_score_is_the_users_until_a_run_writes_one(db, connection):
    connection.write("CREATE (:Bird {ring: 1, score: 'low'})-[:FLED]->(:Bird {ring: 2, score: 'high'})")
    db.attach("birds", label="Bird", type="FLED", id="ring")
    assert db.rank("birds", display="score").member_names == {1: "low", 2: "high"}
    with pytest.raises(graphrank.InputError, match='property "score"'):
        db.rank("birds", score=True)
    db.rank("birds", run="odds", score=True)
    with pytest.raises(graphrank.NotFoundError, match='no node attribute "odds_score"'):
        db.rank("birds", display="odds_score")
    connection.write("CREATE (:Bird {ring: 3, odds_score: 2.5})")
    assert db.predict("birds", "high", "low", run="odds") > 0.5
    with pytest.raises(graphrank.NotFoundError, match='no score for the node "3"'):
        db.predict("birds", [(3, 1)], run="odds")
    db.drop("birds")
    left = connection.read("MATCH (n:Bird) RETURN properties(n) ORDER BY n.ring")
    assert [each for [each] in left] == [
        {"ring": 1, "score": "low"},
        {"ring": 2, "score": "high"},
        {"ring": 3, "odds_score": 2.5},
    ]


def test_predict(db, connection, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    db.rank(league(), name="league")
    assert "Rank it again with --score." in run("predict league 1 2", status=2).stderr
    db.rank("league", run="odds", score=True)
    scores = ranks(connection, "League", "odds_score")
    pairs = [(50, 3), (3, 50), (7, 7), (50, 3)]
    expected = pytest.approx([1 / (1 + math.exp(scores[b] - scores[a])) for a, b in pairs])

    assert [db.predict("league", a, f"team {b}", run="odds") for a, b in pairs] == expected
    assert db.predict("league", pairs, run="odds").tolist() == expected
    one = printed("predict league 'Team 50' 3 --run odds")
    assert (one["a"], one["b_name"], one["a_score"]) == (50, "Team 3", scores[50])
    assert f"above Team 3 with probability {one['probability']:.3f}" in run("predict league 50 3 --run odds").stdout
    Path("pairs.csv").write_text("home,away\nTeam 50,3\n3,50\n7,7\n50,3\n")
    Path("again.csv").write_text(run("predict league pairs.csv --run odds --csv").stdout)
    for given in ("pairs.csv", "--pairs pairs.csv", "again.csv"):
        assert [row["probability"] for row in printed(f"predict league {given} --run odds")] == expected
    assert run("predict league - --run odds", stdin="7 7\n").stdout.splitlines()[1].split()[-1] == "0.5000"
    assert 'Did you mean "Team 50"' in run("predict league 'Taem 50' 3 --run odds", status=2).stderr
    assert "Give either" in run("predict league 1 2 --pairs pairs.csv", status=2).stderr

    connection.write("MATCH (:League {id: 3})-[edge]-() DELETE edge")
    result = run("predict league 50 3 --run odds --json")
    assert ("is outdated" in result.stderr, json.loads(result.stdout)) == (True, one)
