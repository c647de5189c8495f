import json
import logging
from functools import partial
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from typer.testing import CliRunner

from graphrank import DatabaseError, InputError, NotFoundError
from graphrank.cli import app
from graphrank.db.store.graph.merge import Merge
from tests.db.commands.interruptions import stopped_after
from tests.stored import SMALL, SMALL_RANKS, contents, edges_of, ranks, restore_format

pytestmark = pytest.mark.indexes

FIRST = "from,to,w\n1,2,0.1\n2,3,1\n3,1,2\n"
SECOND = "from,to,w\n1,2,0.2\n2,3,4\n3,1,1\n3,4,5\n4,4,1\n4,5,1\n3,4,1\n"
BOTH = [(1, 2, 0.3), (2, 3, 5), (3, 1, 3), (3, 4, 6), (4, 4, 1), (4, 5, 1)]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("first.csv").write_text(FIRST)
    Path("second.csv").write_text(SECOND)


def stored_edges(connection, label="Votes"):
    return sorted(map(tuple, connection.read(f"MATCH (a:{label})-[r:LINKS_TO]->(b) RETURN a.id, b.id, r.weight")))


def test_weights_are_summed_once_and_runs_are_outdated(db, connection, files, caplog):
    caplog.set_level(logging.INFO)
    db.rank("first.csv", name="votes", weight="w")
    db.attach("view", label="Votes", type="LINKS_TO", weight="weight")
    db.rank("view", run="seen")
    words = ["load", "second.csv", "first.csv", "--name", "votes", "--append", "--weight", "w", "--json"]
    expected = {"nodes": 5, "edges": 5, "self_loops": 1, "stale_runs": ["default"]}
    assert [each.items() >= expected.items() for each in json.loads(CliRunner().invoke(app, words).stdout)] == [1, 1]
    assert stored_edges(connection) == BOTH
    assert connection.read("MATCH (r:GraphRankRun) RETURN collect(r.outdated)")[0][0] == [True, True]

    db.drop("view")
    assert not db.rank("votes").stale
    assert "edited" not in caplog.text
    before = contents(connection)
    db.load("second.csv", name="votes", append=True, weighted=True)
    assert "already holds the rows of second.csv" in caplog.text
    with pytest.raises(InputError, match="differ"):
        db.load("first.csv", name="votes", weight="w")
    assert contents(connection) == before

    db.load("first.csv", name="votes", weight="w", replace=True)
    db.load("second.csv", name="votes", append=True, weight="w")
    assert stored_edges(connection) == BOTH


@pytest.mark.parametrize("keep_rows", [False, True])
def test_stopped_after_every_batch_it_adds_nothing_twice(db, connection, files, keep_rows):
    db.rank("first.csv", name="votes", weight="w", keep_rows=keep_rows)
    append = partial(db.load, "second.csv", name="votes", append=True, weight="w")
    assert stopped_after(2, append)
    for command in (partial(db.rank, "votes"), partial(db.load, [(8, 9)], name="votes", append=True)):
        with pytest.raises(DatabaseError, match=r"Append second\.csv again"):
            command()
    assert [stopped_after(2, append) for _ in range(5)] == [True] * 4 + [False]  # five batches, and the end
    assert edges_of(db.extract("votes")) == BOTH
    assert len(stored_edges(connection)) == (10 if keep_rows else 6)
    [described] = connection.read("MATCH (d:GraphRankDataset) RETURN d.nodes, d.edges, d.self_loops, d.rows")
    assert tuple(described) == (5, 5, 1, 10 if keep_rows else None)


def test_integer_and_text_ids_name_the_same_nodes(db, connection):
    db.rank([(7, 10)], name="votes", unweighted=True)
    db.load([("7", "10"), ("10", "9")], name="votes", append=True)
    assert stored_edges(connection) == [(7, 10, None), (10, 9, None)]
    db.load([("7", "x"), ("007", "7")], name="votes", append=True)
    db.load([(9, 7), (7, 10), (9, 11)], name="votes", append=True)
    pairs = [("007", "7"), ("10", "9"), ("7", "10"), ("7", "x"), ("9", "11"), ("9", "7")]
    assert [edge[:2] for edge in stored_edges(connection)] == pairs
    assert ranks(connection, "Votes") == {"7": 1, "10": 2, **dict.fromkeys(["9", "x", "007", "11"])}
    assert db.show("votes").stale


def test_format_1_gains_attributes_and_loses_no_value(db, connection, caplog):
    restore_format(connection, 1)
    connection.write("MATCH (n:OldVotes {id: 'a'}) SET n.note = 'mine'")
    more = nx.DiGraph([("a", "b"), ("a", "f")])
    for name in ("team", "note", "rank"):
        nx.set_node_attributes(more, "new", name)
    assert db.load(more, name="old-votes", append=True, directed=True).stale
    found = dict(connection.read("MATCH (n:OldVotes) RETURN n.id, [n.team, n.note, n.note_original, n.rank_original]"))
    assert found["a"] == ["red", "mine", "new", "new"]
    assert found["b"] == found["f"] == ["new", None, "new", "new"]
    assert ranks(connection, "OldVotes") == {**SMALL_RANKS, "f": None}
    assert "in place of 1 different one" in caplog.text
    assert db.rank("old-votes").agony == 3


def test_kept_rows_gain_columns_but_not_one_of_the_user(db, connection):
    first = pd.DataFrame({"source": [1, 1], "target": [2, 2], "year": [2001, 2002]})
    db.load(first, name="votes", keep_rows=True)
    connection.write("MATCH ()-[r {year: 2001}]->() SET r.note = 'mine'")
    with pytest.raises(InputError, match='a column "note"'):
        db.load(first.assign(note="theirs"), name="votes", append=True)
    second = pd.DataFrame({"source": [1, 3], "target": [2, 1], "place": ["Pisa", None], "year": [2003, 2004]})
    for rows in (second, first, second):
        assert db.load(rows, name="votes", append=True).row_properties == ["year", "place"]
    found = connection.read("MATCH (a)-[r:LINKS_TO]->(b) RETURN a.id, b.id, r.year, r.place ORDER BY r.year")
    assert list(map(tuple, found)) == [(1, 2, 2001, None), (1, 2, 2002, None), (1, 2, 2003, "Pisa"), (3, 1, 2004, None)]


def test_what_cannot_be_appended_changes_nothing(db, connection):
    heavy = partial(pd.DataFrame, columns=["source", "target", "w"])
    db.load(SMALL, name="votes", unweighted=True)
    db.load(heavy([(1, 2, 2**62)]), name="heavy", weight="w")
    db.attach("view", label="Votes", type="LINKS_TO")
    connection.write("CREATE (:Votes {id: 'mine'})")
    before = contents(connection)
    for data, options, reason in (
        (SMALL, {}, "Say which"),
        (SMALL, {"name": "view"}, "attached graph"),
        (SMALL, {"name": "heavy"}, 'with the weights in column "w". The edges have no'),
        (SMALL, {"name": "votes", "count_rows": True}, "with no weights. The new edges would have counts of rows"),
        (SMALL, {"name": "votes", "keep_rows": True}, "without its rows"),
        (SMALL, {"name": "votes", "replace": True}, "Choose one"),
        ([("a", "mine")], {"name": "votes"}, 'the id "mine"'),
        (heavy([(1, 2, 2**62), (2, 3, 1)]), {"name": "heavy", "weight": "w"}, "more than 64 bits"),
    ):
        with pytest.raises(InputError, match=reason):
            db.load(data, append=True, **options)
    with pytest.raises(NotFoundError, match="leave out append=True"):
        db.load(SMALL, name="vote", append=True)
    assert contents(connection) == before
    db.load(heavy([(1, 2, 2**62 - 1)]), name="heavy", append=True, weight="w")
    assert stored_edges(connection, "Heavy") == [(1, 2, 2**63 - 1)]


def test_an_edit_meanwhile_is_kept(db, connection, files, monkeypatch):
    db.load("first.csv", name="votes", weight="w")
    edits = ["MATCH ({id: 2})-[r]->({id: 3}) SET r.weight = 10", "MATCH ({id: 3})-[r]->({id: 1}) DELETE r"]
    writes = Merge.writes
    monkeypatch.setattr(Merge, "writes", lambda merge: (connection.write(edits.pop()), writes(merge))[1])
    with pytest.raises(DatabaseError, match="Append it again"):
        db.load("second.csv", name="votes", append=True, weight="w")
    assert stored_edges(connection) == [(1, 2, 0.1), (2, 3, 1)]
    db.load("second.csv", name="votes", append=True, weight="w")
    assert stored_edges(connection) == [(1, 2, 0.3), (2, 3, 14), (3, 1, 1), *BOTH[3:]]


def test_the_first_file_is_known_under_other_options_that_read_it_alike(db, connection, files):
    db.load("first.csv", name="votes", weighted=True)
    before = contents(connection)
    db.load("first.csv", name="votes", weight=3, append=True)
    assert contents(connection) == before


def test_a_column_may_not_change_its_type(db, connection, files):
    Path("first.csv").write_text("from,to,day,amount\n1,2,2020-06-01,5\n")
    Path("second.csv").write_text("from,to,day,amount\n1,2,2020-07-01 10:00,5\n")
    db.load("first.csv", name="votes", keep_rows=True)
    before = contents(connection)
    with pytest.raises(InputError, match='"day" has the type date in "votes", and local datetime'):
        db.load("second.csv", name="votes", append=True)
    assert contents(connection) == before
    Path("second.csv").write_text("from,to,day,amount\n1,2,,5.5\n")
    db.load("second.csv", name="votes", append=True)
    assert connection.read("MATCH ()-[r:LINKS_TO]->() RETURN sum(r.amount)")[0][0] == 10.5
