import json

import pytest
from typer.testing import CliRunner

import graphrank
from graphrank import DatabaseError, NotFoundError
from graphrank.cli.app import app
from graphrank.db.store.sources.base import GraphSource
from tests.stored import restore_format

FIRST = [(1, 2), (2, 3), (3, 1), (3, 4), (5, 1)]
SECOND = [("4", "3"), ("3", "2"), ("2", "1"), ("x", "1")]


def test_stored_runs_compare_as_their_rankings_do_without_an_edge(db, monkeypatch, tmp_path):
    first, second = db.rank(FIRST, name="first", depth=2), db.rank(SECOND, name="second")
    part = db.rank("first", run="part", where_node="n.id > 2")
    db.datasets()  # checks the runs, which is all that reads edges
    monkeypatch.delattr(GraphSource, "read_edges")
    assert db.compare("first", other_run="part").to_dict() == graphrank.compare(first, part).to_dict()
    assert db.compare("first", run="part").shared_nodes == 3
    result = CliRunner().invoke(app, ["compare", "first", "second", "--json", "--plot", str(tmp_path / "flows.svg")])
    assert json.loads(result.stdout) == graphrank.compare(first, second).to_dict()
    assert json.loads(result.stdout)["shared_nodes"] == 4
    assert "4 shared nodes" in (tmp_path / "flows.svg").read_text()
    with pytest.raises(NotFoundError, match='run "part"'):
        db.compare("first", "second", run="part")


def test_an_outdated_run_is_compared_with_a_warning_and_an_edited_one_refused(db, connection, caplog):
    db.rank(FIRST, name="first")
    connection.write("MATCH (n:First {id: 5}) DETACH DELETE n")
    comparison = db.compare("first")
    assert (comparison.shared_nodes, comparison.first.stale) == (4, True)
    assert "with itself" in caplog.text
    assert "is outdated" in caplog.text
    connection.write("MATCH (n:First) SET n.class = '2'")
    with pytest.raises(DatabaseError, match="Rank it again"):
        db.compare("first")


def test_runs_of_format_1_are_compared(db, connection):
    restore_format(connection, 1)
    db.rank("old-votes", run="flat")
    flows = db.compare("old-votes", other_run="flat").flows
    assert flows[["class", "other_class", "nodes"]].to_numpy().tolist() == [
        ["1.1", "1", 2],
        ["2", "2", 2],
        ["1.2", "1", 1],
    ]
    assert db.compare("people", run="d2", other_run="d2").shared_nodes == 2
    assert [each["agony"] for each in db.timeline("people", time="years", windows=1).to_list()] == [0]
    with pytest.raises(graphrank.InputError, match="keep_rows"):
        db.timeline("old-votes", time="column_3", windows=2)
