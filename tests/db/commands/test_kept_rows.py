"""`load(keep_rows=True)` stores a relationship for each row, and those are graphrank's own."""

from datetime import UTC, date, datetime

import pytest

from graphrank import InputError
from graphrank.db.store.catalog import datasets
from graphrank.db.store.graph import additions

pytestmark = pytest.mark.indexes

MESSAGES = """from,to,size,sent,seen,due,a`b {c})
a,b,2,2020-01-02T03:04:05+02:00,2020-01-02 03:04,2020-02-29,007
a,b,3,2020-01-03T00:00:00Z,,2020-03-01,x
b,a,1,,,,
b,c,4,,,,
c,c,1,,,,
"""
SIZES = (
    "MATCH (a)-[r]->(b) WHERE r.size IS NOT NULL RETURN a.id, type(r), b.id, r.size, r.note ORDER BY a.id, b.id, r.size"
)


@pytest.fixture
def messages(tmp_path):
    (path := tmp_path / "messages.csv").write_text(MESSAGES)
    return path


def added(connection):
    return str(additions.of_dataset(connection, datasets.ready(connection, "messages")))


def test_rows_are_stored_with_their_types_and_ranked_as_one_edge(db, connection, messages, caplog):
    ranking = db.rank(messages, keep_rows=True, weight="size")
    rows = connection.read("MATCH ({id: 'a'})-[r:LINKS_TO]->({id: 'b'}) RETURN properties(r) ORDER BY r.size")
    first, second = (
        {key: getattr(value, "to_native", lambda v=value: v)() for key, value in r.items()} for [r] in rows
    )
    assert first == {
        "weight": 2,
        "size": 2,
        "sent": datetime(2020, 1, 2, 1, 4, 5, tzinfo=UTC),
        "seen": datetime(2020, 1, 2, 3, 4),
        "due": date(2020, 2, 29),
        "a`b {c})": "007",
    }
    assert second.keys() == first.keys() - {"seen"}
    assert ranking.agony == 2  # b → a, of weight 1, falls by one class
    assert db.verify("messages").ok
    assert added(connection) == ""

    caplog.set_level("INFO", "graphrank")
    dataset = db.load(messages, keep_rows=True, weight="size")
    assert "so it is reused" in caplog.text
    assert (dataset.nodes, dataset.edges, dataset.self_loops, dataset.stale) == (3, 3, 1, False)
    assert dataset.row_properties == ["size", "sent", "seen", "due", "a`b {c})"]
    for other in ({}, {"keep_rows": True, "day_first": True}):
        with pytest.raises(InputError, match="load options differ"):
            db.load(messages, weight="size", **other)
    connection.write("MATCH ()-[r:LINKS_TO {size: 3}]->() DELETE r")
    assert db.load(messages, keep_rows=True, weight="size").stale
    assert "has been edited" in caplog.text


def test_a_note_on_a_row_follows_that_row_through_replacements(db, connection, messages):
    db.load(messages, keep_rows=True)
    connection.write("MATCH ()-[r:LINKS_TO]->() WHERE r.size IN [2, 3, 4] SET r.note = 'on ' + r.size")
    assert added(connection) == "3 properties"

    messages.write_text(MESSAGES.replace("a,b,2,", "a,b,5,"))
    db.load(messages, keep_rows=True, replace=True)
    assert [tuple(row) for row in connection.read(SIZES)][:5] == [
        ("a", "FORMER_LINKS_TO", "b", 2, "on 2"),
        ("a", "LINKS_TO", "b", 3, "on 3"),
        ("a", "LINKS_TO", "b", 5, None),
        ("b", "LINKS_TO", "a", 1, None),
        ("b", "LINKS_TO", "c", 4, "on 4"),
    ]

    assert db.load(messages, replace=True).row_properties is None
    notes = "MATCH ()-[r]->() WHERE r.note IS NOT NULL RETURN type(r), r.size, r.note ORDER BY r.size"
    assert list(map(tuple, connection.read(notes))) == [("FORMER_LINKS_TO", size, f"on {size}") for size in (2, 3, 4)]


@pytest.mark.parametrize("new", ["from,to,invoice\na,b,2002\n", "from,to,bill\na,b,2002\n", "from,to\na,b\n"])
def test_a_note_does_not_go_to_another_row_of_its_pair(db, connection, messages, caplog, new):
    messages.write_text("from,to,invoice\na,b,1001\n")
    db.load(messages, keep_rows=True)
    connection.write("MATCH ()-[r:LINKS_TO]->() SET r.disputed = true")
    messages.write_text(new)
    db.load(messages, keep_rows=True, replace=True)
    found = connection.read("MATCH ()-[r {disputed: true}]->() RETURN type(r), r.invoice")
    assert list(map(tuple, found)) == [("FORMER_LINKS_TO", 1001)]
    assert "no place for your properties of 1 edge" in caplog.text
