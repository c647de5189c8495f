"""A value that graphrank did not write is kept, or the command is refused."""

from contextlib import suppress

import pandas as pd
import pytest

from graphrank import GraphRankError, InputError
from graphrank.db.store.results import node_ranks
from tests.stored import SMALL, SMALL_RANKS, contents, ranks

pytestmark = pytest.mark.indexes

ROWS = "from,to,note,day,seen,ok,part\n1,2,late,2020-06-01,2020-06-01T10:00+02:00,false,0.5\n2,3,,,,,2\n"


@pytest.fixture
def load(db, tmp_path):
    def loading(rows=ROWS, nodes="id,note\n1,theirs\n2,\n3,\n", **options):
        (tmp_path / "votes.csv").write_text(rows)
        (tmp_path / "nodes.csv").write_text(nodes)
        return db.load(tmp_path / "votes.csv", name="votes", nodes=tmp_path / "nodes.csv", keep_rows=True, **options)

    return loading


@pytest.mark.parametrize(
    ("where", "has_digests"),
    [
        ("(x:Votes {id: 3})", True),
        ("(x:Votes {id: 1})", True),
        ("({id: 2})-[x]->()", True),
        ("({id: 1})-[x]->()", True),
        ("(x:Votes {id: 3})", False),
        ("({id: 2})-[x]->()", False),
    ],
)
def test_a_value_in_a_loaded_column_outlasts_an_append_and_stops_a_replacement(load, connection, where, has_digests):
    load()
    if not has_digests:
        connection.write("MATCH (d:GraphRankDataset) REMOVE d.attribute_digests, d.row_digests")
    connection.write(f"MATCH {where} SET x.note = 'mine'")
    load("from,to,note\n3,4,more\n", "id,note\n4,more\n", append=True)
    before = contents(connection)
    with pytest.raises(InputError, match=r'property "note" of "votes".* would lose'):
        load(replace=True)
    assert contents(connection) == before

    connection.write(f"MATCH {where} SET x.my_note = x.note")
    connection.write("MATCH (n:Votes)-[r]-() REMOVE n.note, r.note")
    load(replace=True)
    assert "('my_note', 'mine')" in str(contents(connection))


def test_values_that_graphrank_wrote_are_replaced(db, load, connection):
    load()
    load("from,to,note,new\n3,4,more,1\n", "id,note,team\n1,other,\n2,filled,red\n4,more,\n", append=True)
    db.load(
        pd.DataFrame({"from": [1], "to": [4], "day": [pd.Timestamp("2021-01-01").date()]}), name="votes", append=True
    )
    load("from,to,note\n1,2,\n", "id,note\n1,\n2,new\n", replace=True)
    assert dict(connection.read("MATCH (n:Votes) RETURN n.id, n.note")) == {1: None, 2: "new"}


# In SMALL, class 1 has b, c and e, and class 2 has a and d.
@pytest.mark.parametrize(
    ("run", "node", "column", "value"),
    [
        ("default", "e", "class", "gold"),
        ("default", "e", "class", "2"),
        ("default", "e", "class", "1.gold"),
        ("default", "e", "rank", 2),
        ("default", "e", "fine_rank", "mine"),
        ("default", "a", "fine_rank", 77),
        ("default", "e", "rank_max", 9),
        ("default", "e", "score", 4.5),
        ("other", "e", "other_class", "gold"),
        ("other", "a", "other_score_sd", [1.5]),
    ],
)
def test_a_value_in_a_column_of_a_run_outlasts_every_command(db, connection, run, node, column, value):
    db.rank(SMALL, name="votes", run=run, score=True)
    connection.write("MATCH (n:Votes {id: $node}) SET n[$column] = $value", node=node, column=column, value=value)
    with suppress(GraphRankError):
        db.drill("votes", "1", run=run)
    before = contents(connection)
    for command in (
        lambda: db.rank("votes", run=run, score=True),
        lambda: db.rank("votes", run=run),
        lambda: db.load(SMALL, name="votes", replace=True),
    ):
        with pytest.raises(InputError, match=f'1 Votes node has a property "{column}" .* on the node "{node}"'):
            command()
    assert contents(connection) == before
    db.drop("votes", run=run)
    left = dict(connection.read("MATCH (n:Votes) RETURN n.id, properties(n)"))
    assert left == {each: {"id": each} for each in "abcde"} | {node: {"id": node, column: value}}


def test_ranking_goes_on_after_other_edits_and_once_the_value_is_moved(db, connection):
    db.rank(SMALL, name="votes", score=True)
    db.drill("votes", "1")
    db.load([("f", "a")], name="votes", append=True)
    connection.write("MATCH (n:Votes {id: 'e'}) SET n.id = 'g', n.class = 'gold'")
    connection.write("MATCH (n:Votes {id: 'g'}) SET n.medal = n.class REMOVE n.class")
    connection.write("MATCH (n:Votes {id: 'd'}) DETACH DELETE n")
    db.rank("votes", score=True)
    assert db.verify("votes").ok


def test_a_value_that_is_set_during_a_ranking_is_kept(db, connection, monkeypatch):
    db.rank(SMALL, name="votes", max_classes=1)
    changes = node_ranks.changes

    def after_an_edit(*arguments):
        connection.write("MATCH (n:Votes {id: 'a'}) SET n.class = 'gold'")
        return changes(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(node_ranks, "changes", after_an_edit)
        assert db.rank("votes").stale
    assert ranks(connection, "Votes", "class")["a"] == "gold"
    connection.write("MATCH (n:Votes {id: 'a'}) REMOVE n.class")
    db.rank("votes")
    assert ranks(connection, "Votes") == SMALL_RANKS


def test_a_value_that_was_moved_to_another_node_is_the_users(load, connection):
    load()
    connection.write("MATCH (a:Votes {id: 1}), (b:Votes {id: 2}) SET b.note = a.note REMOVE a.note")
    with pytest.raises(InputError, match="would lose 1 value"):
        load(replace=True)


def test_a_node_that_returns_to_an_attached_graph_is_ranked_again(db, connection):
    connection.write("CREATE (:Step {n: 1})-[:TO]->(:Step {n: 2})-[:TO]->(:Step {n: 3})")
    db.attach("steps", label="Step", type="TO", id="n")
    db.rank("steps")
    for edit, expected in (("REMOVE n:Step", {1: 1, 2: 2}), ("SET n:Step", {1: 1, 2: 2, 3: 3})):
        connection.write(f"MATCH (n {{n: 3}}) {edit}")
        assert db.refresh().errors == {}
        assert db.ranking("steps").nodes["rank"].to_dict() == expected
