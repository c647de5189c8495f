from pathlib import Path

import pytest

from graphrank import DatabaseError
from tests.servers import wipe
from tests.stored import SMALL_RANKS, contents


@pytest.fixture
def old(db, connection):
    wipe(connection)
    for statement in Path(__file__).with_name("format_1.cypher").read_text().split(";"):
        connection.write(statement)
    return db


@pytest.mark.indexes
def test_a_database_of_format_1_is_read_changed_and_dropped(old, connection):
    assert old.datasets()["runs"].tolist() == [["default"], ["d2"]]
    assert not old.datasets()["stale"].any()
    assert old.ranking("old-votes").nodes["rank"].to_dict() == SMALL_RANKS
    assert old.show("old-votes").tree["class"].tolist() == ["1", "1.1", "1.2", "2"]
    assert old.extract("old-votes", "2").attributes["team"].tolist() == ["red", None]
    assert old.query("top", dataset="people", run="d2")["id"].tolist() == [1, 2]
    for name, run in (("old-votes", "default"), ("people", "d2")):
        assert old.verify(name, run=run).problems == []

    before = contents(connection)
    old.rank("old-votes", depth=2)
    added = ["fingerprint", "inner_fingerprints", "outer_fingerprints", "leaving", "entering", "relationships"]
    added.append("value_hashes")
    connection.write("MATCH (r:GraphRankRun {dataset: 'old-votes'}) SET r += $added", added=dict.fromkeys(added))
    assert contents(connection) == before
    assert old.drill("people", "1", run="d2").fine_hierarchy == 1

    old.drop("old-votes")
    old.drop("people")
    captain, other = "['Person'] [('number', 1), ('rank', 'captain')]", "['Person'] [('number', 2)]"
    assert contents(connection) == [captain, f"{captain} -LEADS [('years', 2.5)]-> {other}", other]


def test_a_newer_format_is_listed_but_refused(old, connection):
    connection.write("MATCH (d:GraphRankDataset {name: 'old-votes'}) SET d.format_version = 4")
    before = contents(connection)
    assert len(old.datasets()) == 2
    for command in (old.rank, old.show, old.drop, lambda name: old.load([(1, 2)], name=name, replace=True)):
        with pytest.raises(DatabaseError, match=r"format version 4.*Upgrade graphrank"):
            command("old-votes")
    assert contents(connection) == before
