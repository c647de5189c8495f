"""Loading a file whose dataset a release stored that may have read it differently."""

import pytest

from graphrank import InputError
from graphrank.formats import ReadOptions, fingerprint
from tests.stored import as_released, contents, migrate, ranks

pytestmark = pytest.mark.indexes

VOTES = "a,b\nb,c\nd,c\n"
EDGES = [("a", "b"), ("b", "c"), ("d", "c")]


@pytest.fixture
def stored_earlier(db, connection, tmp_path):
    """A function that writes a file, and stores a graph as an earlier release would have, had it read the file so."""

    def store(text, graph, *, release=1, **options):
        file = tmp_path / "votes.csv"
        file.write_text(text)
        db.rank(graph, name="votes", weighted=len(graph[0]) == 3)
        as_released(connection, release)
        connection.write(
            "MATCH (d:GraphRankDataset) SET d.fingerprint = $of", of=fingerprint(file, ReadOptions(**options))
        )
        return file

    return store


def test_the_same_graph_is_reused_with_its_runs_and_compared_only_once(db, connection, stored_earlier):
    file = stored_earlier(VOTES, EDGES)
    connection.write("MATCH (n:Votes {id: 'a'}) SET n.mine = 1")
    assert db.load(file).runs == ["default"]
    assert ranks(connection, "Votes", "mine")["a"] == 1
    assert "load" not in db.rank(file).seconds


@pytest.mark.parametrize(
    ("graph", "why"),
    [
        ([(b, a) for a, b in EDGES], "its edges point the other way"),
        (EDGES[:2], "it has 3 nodes and 2 edges, and the file has 4 nodes and 3 edges"),
        ([(a, b, 2) for a, b in EDGES], "it has 4 nodes and 3 weighted edges, and the file has 4 nodes and 3 edges"),
        ([("a", "b"), ("b", "c"), ("D", "c")], "its ids, edges or weights differ"),
    ],
)
def test_another_graph_is_refused_until_it_is_replaced(db, connection, stored_earlier, graph, why):
    file = stored_earlier(VOTES, graph)
    migrate(connection)
    before = contents(connection)
    for command in (db.load, db.rank):
        with pytest.raises(InputError, match=f"{why}. This release reads some files differently.*replace=True"):
            command(file)
    assert contents(connection) == before
    assert db.rank(file, replace=True).nodes["rank"].to_dict() == {"a": 1, "b": 2, "c": 3, "d": 2}
    assert "load" not in db.rank(file).seconds


def test_winners_that_were_stored_at_the_bottom_are_not_ranked_there_again(db, stored_earlier):
    file = stored_earlier("winner,loser\n" + VOTES, EDGES)
    with pytest.raises(InputError, match="point the other way"):
        db.rank(file)


def test_other_weights_are_refused(db, stored_earlier):
    file = stored_earlier("a,b,1\nb,c,2\n", [("a", "b", 1), ("b", "c", 3)], weighted=True)
    with pytest.raises(InputError, match="weights differ"):
        db.load(file, weighted=True)


def test_edits_are_kept_where_the_graph_as_loaded_is_on_record(db, connection, stored_earlier, caplog):
    file = stored_earlier(VOTES, EDGES, release=2)
    connection.write("MATCH (n:Votes {id: 'd'}) DETACH DELETE n")
    assert db.rank(file).node_count == 3
    assert "kept with its edits" in caplog.text


def test_attributes_that_the_dataset_lacks_are_told_of(db, stored_earlier, tmp_path, caplog):
    table = tmp_path / "nodes.csv"
    table.write_text("id,name\na,Ann\nb,Bob\nc,Cy\nd,Dee\n")
    file = stored_earlier(VOTES, EDGES, nodes=table)
    with pytest.raises(InputError, match=r'without the attribute "name".*replace=True'):
        db.load(file, nodes=table, display="name")
    db.load(file, nodes=table)
    assert 'attributes that "votes" lacks: "name"' in caplog.text


def test_data_in_memory_needs_no_comparison_and_keeps_its_edits(db, connection):
    db.load(EDGES, name="votes")
    as_released(connection, 1)
    connection.write("MATCH (n:Votes {id: 'd'}) DETACH DELETE n")
    assert db.rank(EDGES, name="votes").node_count == 3
