"""A run says that it is outdated once its graph has changed, and only then."""

import json
import shlex
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from typer.testing import CliRunner

import graphrank
from graphrank import DatabaseError
from graphrank.cli import app
from graphrank.db.commands import drill, rank
from graphrank.db.store.bolt.connection import open_connection
from graphrank.db.store.results import staleness
from graphrank.db.store.results.staleness import forget_checks
from tests.stored import as_released, contents

# In two classes, a, b and c lie below x, y and z. Each class is a path inside.
EDGES = [("a", "b", 1), ("b", "c", 2), ("x", "y", 1), ("y", "z", 2), ("z", "z", 1)]
EDGES += [(low, high, 9) for low in "abc" for high in "xyz"]


def edge(source, target):
    return f"MATCH (s {{id: '{source}'}})-[r:LINKS_TO]->(t {{id: '{target}'}}) "


def turned(source, target):
    return edge(source, target) + "CREATE (t)-[:LINKS_TO {weight: r.weight}]->(s) DELETE r"


DELETED = edge("x", "y") + "DELETE r"
REWEIGHED = edge("x", "y") + "SET r.weight = 1.5"
OUTSIDER = "MATCH (a {id: 'a'}) CREATE (a)-[:LINKS_TO]->(:Mine)-[:LINKS_TO]->(a)"


@pytest.fixture
def votes(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("votes.csv").write_text("source,target,weight\n" + "".join(f"{s},{t},{w}\n" for s, t, w in EDGES))

    def ranked(data="votes", **options):
        return db.rank(data, max_classes=2, **options)

    assert ranked("votes.csv", weight="weight").sizes == [3, 3]
    return ranked


@pytest.fixture
def warns(caplog):
    def call(command, *arguments, **options):
        caplog.clear()
        command(*arguments, **options)
        return "outdated" in caplog.text

    return call


@pytest.fixture
def is_stale(db, connection, warns):
    """The one answer that all commands give. Each has to find it out by itself."""

    def of(name="votes", run="default"):
        questions = [
            lambda: db.show(name, run=run).stale,
            lambda: run in db.datasets().set_index("name").loc[name, "stale_runs"],
            lambda: warns(db.show, name, run=run),
            lambda: warns(db.query, "top", dataset=name, run=run),
            lambda: db.ranking(name, run=run).stale,
            lambda: db.verify(name, run=run).stale,
            lambda: warns(db.extract, name, run=run),
        ]
        [answer] = {forget_checks(connection.uri) or ask() for ask in questions}
        return answer

    return of


@pytest.fixture
def large(monkeypatch):
    """Every graph counts as too large to check in passing."""
    monkeypatch.setattr(staleness, "MAX_EDGES_CHECKED", 0)


def command(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == status, result.output
    return result


@pytest.mark.parametrize(
    "edit",
    [
        DELETED,
        DELETED + " WITH 1 AS done " + OUTSIDER,
        edge("x", "y") + "CREATE (s)-[:LINKS_TO {weight: 1}]->(t)",
        edge("x", "y") + "DELETE r CREATE (s)-[:LINKS_TO]->(:Mine)",
        "CREATE (:Votes:_GraphRank_Votes_1 {id: 'new'})",
        REWEIGHED,
        edge("x", "y") + "SET r.weight = 2 WITH 1 AS done " + edge("y", "z") + "SET r.weight = 1",
        turned("x", "y"),
        "MATCH (n {id: 'x'}) SET n.id = 'w'",
    ],
)
def test_an_edit_outdates_a_run_until_it_is_ranked_again(db, connection, votes, is_stale, edit):
    assert db.show("votes").stale is False
    connection.write(edit)
    assert db.show("votes").stale
    assert is_stale()
    assert not db.verify("votes").ok
    assert votes().stale is False
    assert db.show("votes").stale is False


def test_what_a_user_adds_beside_the_graph_outdates_nothing(db, connection, votes, is_stale, caplog):
    connection.write(
        edge("a", "b") + "SET s:Mine, s.note = 'mine', r.note = 1, r.weight = 1.0 CREATE (t)-[:KNOWS]->(s)"
    )
    connection.write(OUTSIDER + " CREATE (:Votes {id: 'mine'})-[:LINKS_TO]->(a)")
    assert is_stale() is False
    assert not db.drill("votes", "1").stale
    db.load("votes.csv", weight="weight")
    assert "edited" not in caplog.text


def test_a_weight_matters_only_to_a_run_that_used_it(connection, votes, is_stale):
    votes(run="plain", unweighted=True)
    votes(run="loops", count_loops=True)
    connection.write(edge("z", "z") + "SET r.weight = 5")
    assert [is_stale(run=run) for run in ("default", "plain", "loops")] == [False, False, True]
    connection.write(edge("x", "y") + "CREATE (s)-[:LINKS_TO {weight: 1}]->(t)")
    assert (is_stale(), is_stale(run="plain")) == (True, False)


def test_each_run_is_judged_by_what_it_ranked(db, connection, votes, is_stale, warns):
    connection.write(DELETED)
    votes(run="later")
    assert (is_stale(), is_stale(run="later")) == (True, False)
    assert warns(db.query, "compare-runs", run="later", other="default")
    connection.write("MATCH (x {id: 'x'}), (y {id: 'y'}) CREATE (x)-[:LINKS_TO {weight: 1}]->(y)")
    assert (is_stale(), is_stale(run="later")) == (False, True)


@pytest.mark.parametrize("id", ["key", None])
def test_an_attached_graph_with_repeats_outsiders_and_mixed_ids(
    db, connection, is_stale, warns, id, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    connection.write("""
        CREATE (a:Item {key: 1}), (b:Item {key: -2}), (c:Item {key: 3}), (d:Item {key: 4}), (e:Item {key: 'x'}),
               (b)-[:IN {w: 1}]->(a), (b)-[:ON {w: 2}]->(a), (c)-[:IN {w: 7}]->(b), (d)-[:IN {w: 9}]->(c),
               (e)-[:IN {w: 9.5}]->(d), (a)-[:IN]->(:Box)-[:ON]->(b)
    """)
    db.attach("items", label="Item", type=["IN", "ON"], weight="w", id=id, reverse=True)
    assert db.rank("items", max_classes=4).sizes == [2, 1, 1, 1]
    connection.write("MATCH (:Box)-[r]-() DELETE r")
    assert is_stale("items") is False
    assert not db.drill("items", "1").stale
    assert not any(warns(db.extract, "items", path) for path in ("1", "1.1", "4"))
    connection.write("MATCH ()-[r:ON]->() DELETE r")
    assert is_stale("items")


@pytest.mark.parametrize("edit", [DELETED, REWEIGHED, turned("a", "x")])
def test_a_run_of_the_first_release_is_checked_without_a_migration(db, connection, votes, is_stale, edit):
    as_released(connection, 1)
    connection.write(OUTSIDER)
    assert is_stale() is False
    connection.write(edit)
    assert is_stale()


def test_the_graph_is_read_once_for_each_state_of_the_database(db, connection, votes, monkeypatch):
    readings, extract = [], staleness.extract
    monkeypatch.setattr(staleness, "extract", lambda *arguments: readings.append(1) or extract(*arguments))
    for edit, stale, count in (("CREATE (:Mine)", False, 1), (REWEIGHED, True, 2)):
        connection.write(edit)
        for _ in range(2):
            with graphrank.connect() as other:
                assert other.show("votes").stale is stale
        assert len(readings) == count


def test_a_check_is_remembered_where_the_cache_cannot_be_written(db, connection, votes, large, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_CACHE", str(Path("votes.csv").absolute()))
    assert db.show("votes").stale is None
    assert db.verify("votes").ok
    assert db.show("votes").stale is False


def test_a_routed_connection_begins_at_the_leaders_bookmark(server, connection):
    connection.write("CREATE (n:Mine) DELETE n")
    routed = replace(server.options, uri=server.options.uri.replace("bolt", "neo4j"))
    with open_connection(routed) as opened:
        assert opened._bookmarks.get_bookmarks() == {connection.bookmark()}


def test_a_large_run_says_when_it_was_last_checked_and_remembers_a_check(db, connection, votes, large, caplog):
    connection.write(REWEIGHED)
    shown = db.show("votes").to_dict()
    assert (shown["stale"], db.datasets()["stale"].item(), db.compare("votes").to_dict()["stale"]) == (None,) * 3
    assert abs(datetime.fromisoformat(shown["checked_at"]) - datetime.now(UTC)) < timedelta(minutes=5)
    for line in ("show votes", "drill votes 1", "query top", "datasets"):
        output = " ".join(command(line).output.split())
        assert f"at {shown['checked_at']}" in output
        assert "proved optimal" not in output
    assert not db.verify("votes").ok
    connection.write("CREATE (:Mine)")
    assert db.show("votes").stale
    assert list(db.refresh().summaries) == ["votes"]
    assert db.show("votes").stale is False
    connection.write(DELETED)
    assert db.show("votes").stale


def test_a_drill_that_is_refused_tells_later_commands(db, connection, votes, large):
    connection.write(turned("a", "b"))
    with pytest.raises(DatabaseError, match="Rank it again"):
        db.drill("votes", "1")
    assert db.show("votes").stale


def test_no_output_calls_an_outdated_run_optimal(db, connection, votes):
    readers = ("show votes", "drill votes 1", "datasets")
    assert "proved optimal" in command("show votes").stdout
    assert all('"stale": false' in command(f"{line} --json").stdout for line in readers)
    connection.write(turned("a", "x"))
    assert all('"stale": true' in command(f"{line} --json").stdout for line in readers)
    for line in (*readers, "query top", "export votes ranks.csv", "report votes page.html", "report votes tiers.svg"):
        result = command(line)
        assert result.stderr.count("is outdated") == 1, line
        assert "proved optimal" not in result.output
    assert "default (outdated)" in command("datasets").stdout
    assert json.loads(command("verify votes --json", 1).stdout)["stale"]
    for text in (command("verify votes", 1).stdout, Path("page.html").read_text(), Path("tiers.svg").read_text()):
        assert "is outdated" in text
        assert "proved optimal" not in text


@pytest.mark.parametrize(
    "edit",
    [turned("a", "b"), edge("a", "b") + "SET r.weight = 2 WITH 1 AS done " + edge("b", "c") + "SET r.weight = 1"],
)
def test_a_class_that_changed_inside_is_not_drilled_and_its_extract_warns(db, connection, votes, warns, edit):
    connection.write(edit)
    before = contents(connection)
    with pytest.raises(DatabaseError, match="Rank it again"):
        db.drill("votes", "1")
    assert contents(connection) == before
    assert (warns(db.extract, "votes", "1"), warns(db.extract, "votes", "2")) == (True, True)


def test_an_intact_class_of_an_outdated_run_is_drilled(db, connection, votes, is_stale):
    connection.write(DELETED)
    drilled = db.drill("votes", "1")
    assert (drilled.stale, drilled.tree["class"].tolist()) == (True, ["1", "1.1", "1.2"])
    assert db.drill("votes", "1").stale
    assert is_stale()


def test_what_a_drill_saw_on_the_edges_of_its_class_is_remembered(db, connection, votes, is_stale):
    connection.write(edge("a", "x") + "SET r.weight = 8")
    assert db.drill("votes", "1").stale
    assert db.drill("votes", "1.2").stale
    assert is_stale()
    votes()
    assert is_stale() is False


@pytest.mark.parametrize("edit", [DELETED, REWEIGHED, "MATCH (n {id: 'b'}) SET n.id = 'w'"])
@pytest.mark.parametrize(("module", "step"), [(rank, "class_flows"), (drill, "split_class")])
def test_an_edit_during_the_solve_outdates_the_result(db, connection, votes, monkeypatch, caplog, edit, module, step):
    original = getattr(module, step)

    def edited(*arguments):
        connection.write(edit)
        return original(*arguments)

    monkeypatch.setattr(module, step, edited)
    result = db.rank("votes") if module is rank else db.drill("votes", "1")
    assert (result.stale, "Rank it again" in caplog.text, db.show("votes").stale) == (True, True, True)


def test_an_edited_graph_does_not_pass_for_its_file(db, connection, votes, caplog):
    connection.write(edge("x", "y") + "SET r.weight = 3")
    votes("votes.csv", weight="weight")
    assert "was edited after it was loaded" in caplog.text
    votes("votes.csv", weight="weight", replace=True)
    connection.write(DELETED)
    assert db.load("votes.csv", weight="weight").stale
    assert "has been edited since" in caplog.text


def test_only_the_runs_that_an_edit_concerns_are_listed(db, connection, votes):
    votes(run="unweighted", unweighted=True)
    connection.write(edge("x", "y") + "SET r.weight = 50")
    votes(run="later")
    assert db.datasets()["stale_runs"].tolist() == [["default"]]


def test_predict_and_compare_warn_of_a_turned_edge(db, connection, votes, warns):
    votes(score=True, run="odds")
    connection.write(turned("x", "y"))
    assert warns(db.predict, "votes", "a", "x", run="odds")
    assert db.compare("votes", run="odds").to_dict().items() >= {"stale": True, "other_stale": True}.items()
