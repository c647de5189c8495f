"""`refresh` repeats the outdated runs as they were made, and `rank` says what it replaces."""

import json

import pytest
from typer.testing import CliRunner

from graphrank import NotFoundError
from graphrank.cli import app
from tests.stored import SMALL, contents, figures, tiered

REWEIGH = "MATCH (:Tiers {id: 30})-[r]->() SET r.weight = r.weight + 1"


def written(connection):
    rows = connection.read("MATCH (r:GraphRankRun) RETURN r.dataset, r.name, r.written_at")
    return {(dataset, run): time for dataset, run, time in rows}


@pytest.fixture
def tiers(db):
    db.load(tiered(weights=[1, 2, 3]), name="tiers")
    return db


@pytest.mark.parametrize("options", [{"exponent": 2, "score": True, "where_node": "n.id > 3"}, {"depth": "auto"}])
def test_a_refreshed_run_equals_one_that_is_ranked_and_drilled_anew(tiers, connection, options):
    def rank_and_drill():
        tiers.rank("tiers", max_classes=3, **options)
        for path in ("2", "2.1"):
            tiers.drill("tiers", path)

    rank_and_drill()
    connection.write(REWEIGH)
    assert list(tiers.refresh().summaries) == ["tiers"]
    refreshed, stored = tiers.show("tiers"), contents(connection)
    assert (refreshed.stale, refreshed.class_tree.row("2.1").ranked) == (False, True)
    assert tiers.verify("tiers").problems == []
    rank_and_drill()
    assert figures(tiers.show("tiers")) == figures(refreshed)
    assert [row for row in contents(connection) if "GraphRankRun" not in row] == [
        row for row in stored if "GraphRankRun" not in row
    ]


def test_only_outdated_runs_are_written_and_a_failure_stops_no_other(tiers, connection):
    tiers.rank("tiers")
    tiers.rank("tiers", run="plain", unweighted=True)
    tiers.rank([(*edge, 1) for edge in SMALL], name="broken", weighted=True)
    connection.write(REWEIGH)
    connection.write("MATCH (:Broken {id: 'a'})-[r]->() SET r.weight = -1")
    before = written(connection)
    result = CliRunner().invoke(app, ["refresh", "--json"])
    broken, refreshed = json.loads(result.stdout)
    assert (result.exit_code, "negative" in broken["error"], refreshed["stale"]) == (2, True, False)
    assert [run for run, time in written(connection).items() if time != before[run]] == [("tiers", "default")]
    result = CliRunner().invoke(app, ["refresh", "tiers"])
    assert (result.exit_code, result.stderr.strip()) == (0, "No run is outdated.")
    with pytest.raises(NotFoundError):
        tiers.refresh("tiers", "none")


def test_a_run_that_follows_another_is_refreshed_after_it(db, connection, caplog):
    db.rank([(1, 2), (2, 3), (3, 4)], name="chain", run="whole", align="bottom")
    db.drill("chain", "4", run="whole")
    db.rank("chain", run="above", where_node="n.whole_rank > 2")
    connection.write("MATCH ({id: 1})-[r]->() DELETE r")
    assert list(db.refresh(["chain"]).summaries) == ["chain, run whole", "chain, run above"]
    assert db.ranking("chain", run="above").nodes.index.tolist() == [4]
    assert "no longer exist: 4." in caplog.text


def test_a_part_that_moves_with_the_clock_is_checked_though_nothing_was_written(db, connection):
    db.load([(1, 2), (2, 3)], name="recent")
    connection.write("MATCH ()-[r:LINKS_TO]->() SET r.until = timestamp() + 3000")
    db.rank("recent", where_edge="r.until > timestamp()")
    db.show("recent")
    while connection.read("MATCH ()-[r:LINKS_TO]->() WHERE r.until > timestamp() RETURN r"):
        pass
    assert db.show("recent").stale


def test_rank_says_what_it_replaces(tiers, caplog):
    tiers.rank("tiers")
    tiers.rank("tiers", score=True)
    assert "What goes" not in caplog.text
    tiers.rank("tiers", exponent=2, score=True, where_edge="r.weight > 1")
    assert 'discards: the ranking with exponent=1; the ranking without where_edge="r.weight > 1".' in caplog.text
    tiers.drill("tiers", "2")
    tiers.rank("tiers", exponent=2)
    assert 'discards: the scores; the ranking with where_edge="r.weight > 1"; the drills of class 2.' in caplog.text
    tiers.drill("tiers", "2")
    caplog.clear()
    tiers.rank("tiers", exponent=2, depth=2)
    assert "What goes" not in caplog.text


def test_a_condition_that_gives_null_says_how_often(db, connection, caplog):
    db.load(SMALL, name="small")
    connection.write("MATCH (n)-[r:LINKS_TO]->() SET r.day = CASE n.id WHEN 'c' THEN date() ELSE '2020-05-01' END")
    db.rank("small", where_edge="r.day > '2020-01-01'", write=False)
    assert "gives null for 2 edges" in caplog.text
    connection.write("MATCH (n:Small) WHERE n.id <> 'd' SET n.age = 1")
    db.rank("small", where_node="n.age > 0", where_edge="r.day > '2020-01-01'")
    assert "gives null for 1 node," in caplog.text
    assert "gives null for 1 edge," in caplog.text
    caplog.clear()
    db.rank("small", where_node="(n)-->()", write=False)
    assert "null" not in caplog.text
