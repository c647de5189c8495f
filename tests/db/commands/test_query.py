import logging

import pytest

import graphrank
from graphrank.db.commands.query import run_query
from graphrank.errors import DatabaseError, InputError, NotFoundError
from tests.servers import wipe


@pytest.fixture(scope="module")
def query(connection):
    """A function that runs a query where there is one dataset, a chain of three nodes."""
    wipe(connection)
    with graphrank.connect() as db:
        db.rank([("a", "b"), ("b", "c")], name="chain")
    return lambda text, parameters=None, **options: run_query(connection, text, parameters=parameters, **options)


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "graphrank")
    return caplog


def test_the_only_dataset_need_not_be_named(query):
    assert [row[0] for row in query("top").rows] == ["c", "b", "a"]


def test_one_of_several_datasets_must_be_named(query, connection):
    connection.write(
        "CREATE (:GraphRankDataset {name: 'half', label: 'H', member_label: 'H', state: 'loading', format_version: 1})"
    )
    try:
        with pytest.raises(InputError, match="`dataset`: chain, half"):
            query("top")
        with pytest.raises(DatabaseError, match='"half" is incomplete'):
            query("top", dataset="half")
    finally:
        connection.write("MATCH (d:GraphRankDataset {name: 'half'}) DELETE d")


@pytest.mark.parametrize(
    ("text", "parameters", "options", "message"),
    [
        ("tops", {}, {}, 'no query "tops". Choose from: backward-edges, classes, compare-runs, flows, members, node'),
        ("top", {}, {"dataset": "x"}, 'no dataset "x". Choose from: chain.'),
        ("RETURN 1", {}, {"dataset": "x"}, 'no dataset "x". Choose from: chain.'),
        ("top", {}, {"run": "x"}, 'no run "x". Choose from: default.'),
        ("compare-runs", {"other": "x"}, {}, 'no run "x". Choose from: default.'),
        ("members", {"class": "1.1"}, {}, 'no class "1.1". Choose from: 1, 2, 3.'),
        ("flows", {"class": "4"}, {}, 'no class "4". Choose from: 1, 2, 3.'),
    ],
)
def test_an_unknown_name_lists_the_valid_ones(query, text, parameters, options, message):
    with pytest.raises(NotFoundError, match=message):
        query(text, parameters, **options)


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("members", {}, 'Add parameters={"class": VALUE}'),
        ("members", {"class": 9.10}, "cannot tell 9.1 from 9.10"),
        ("top", {"limt": 3}, 'no parameter "limt". It takes: dataset, run, limit.'),
        ("top", {"limit": "-1"}, "must be a whole number"),
        ("RETURN $x", {}, "x. Give each by parameters="),
        ("RETURN $x", {"x": 2**64}, "cannot be sent"),
        ("RETURN $x", {"x": object()}, "cannot be sent"),
        ("RETURN 1 +", {}, "Neo4j refused the query: .*line 1"),
        ("RETURN 1 / $x", {"x": 0}, "by zero"),
        ("RETURN 1; RETURN 2", {}, "one statement"),
    ],
)
def test_a_fault_in_a_query_is_bad_input(query, text, parameters, message):
    with pytest.raises(InputError, match=message):
        query(text, parameters)


def test_an_empty_answer_is_explained(query, notes):
    assert query("backward-edges").rows == []
    assert notes.messages == ["Every edge points up."]


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (n:Chain) DETACH DELETE n",
        "MATCH (n:Chain) CALL (n) { DETACH DELETE n } IN TRANSACTIONS",
        "CREATE INDEX mine FOR (n:Chain) ON (n.x)",
        "CALL db.createLabel('Mine')",
        "CREATE USER mine SET PASSWORD 'long enough'",
    ],
)
def test_nothing_is_written_without_leave(query, text):
    with pytest.raises(InputError, match="add write=True"):
        query(text)
    assert query("MATCH (n:Chain) RETURN count(n)").rows == [[3]]


@pytest.mark.parametrize("text", ["CREATE (:Note)", "CALL () { CREATE (:Note) } IN TRANSACTIONS"])
def test_a_write_says_what_it_did(query, notes, text):
    assert query(text, write=True)[:2] == ([], [])
    assert "nodes created: 1" in notes.text.lower()
    assert query("MATCH (n:Note) DELETE n RETURN count(n)", write=True).rows == [[1]]


def test_explain_shows_the_plan(query, notes):
    assert query("EXPLAIN MATCH (n:Chain) RETURN n").rows == []
    assert "NodeByLabelScan" in notes.text


def test_cypher_is_given_the_dataset_and_the_run(query):
    assert query("RETURN $dataset, $run", dataset="chain").rows == [["chain", "default"]]


def test_every_kind_of_value_comes_back_plain(query):
    [[node, path, others]] = query(
        """MATCH path = (a:Chain {id: 'a'})-->()
           RETURN a, path,
                  {day: date('2020-02-29'), span: duration('P1D'), place: point({x: 1, y: 2}), bytes: $bytes}""",
        {"bytes": b"\x01\x02"},
    ).rows
    assert node == {"id": "a", "rank": 1, "rank_max": 1, "rank_min": 1, "class": "1", "fine_rank": 1}
    assert [part.get("id") for part in path] == ["a", None, "b"]
    assert others == {"day": "2020-02-29", "span": "P1D", "place": {"srid": 7203, "x": 1, "y": 2}, "bytes": [1, 2]}
