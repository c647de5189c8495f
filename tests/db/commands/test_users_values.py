"""A value that graphrank did not write is kept, or the command is refused."""

import pandas as pd
import pytest

from graphrank import InputError
from tests.stored import contents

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
