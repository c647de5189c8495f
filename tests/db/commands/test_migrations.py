"""What earlier releases stored is read without a write, and the first writer migrates it."""

from pathlib import Path

import pytest

from graphrank import DatabaseError, InputError
from graphrank.db.commands.refresh import rank_again
from graphrank.db.store.results.staleness import forget_checks
from tests.stored import SMALL_RANKS, contents, edges_of, migrate, ranks, restore_format

pytestmark = pytest.mark.indexes

# By hand. In "paid", the cycle ann → bob → cy → ann is broken at its edge of weight 1, and dee → cy weighs 0.
# The repeated edges of "votes" and "teams" count once, and the forest "chart" is aligned at the bottom.
RUNS = {
    1: {("old-votes", "default"): (3, SMALL_RANKS), ("people", "d2"): (0, {1: 2, 2: 1})},
    2: {
        ("paid", "default"): (3, {"ann": 1, "bob": 2, "cy": 3, "dee": 1, "eve": 4}),
        ("paid", "early"): (3, {"ann": 1, "bob": 2, "cy": 3, "dee": 1, "eve": 1}),
        ("votes", "default"): (3, SMALL_RANKS),
        ("chart", "default"): (0, {"intern": 1, "counsel": 1, "cto": 2, "ceo": 3}),
        ("teams", "default"): (2, {1: 1, 2: 1, 3: 2}),
    },
}
FILES = {
    "january.csv": "payer,payee,amount,day\nann,bob,5,2020-01-01\nann,bob,2,2020-01-09\nbob,cy,7,2020-01-02\n"
    "cy,ann,1,2020-01-03\ndee,cy,0,2020-01-04\n",
    "february.csv": "payer,payee,amount,day\ncy,eve,3,2020-02-01\nann,bob,1,2020-02-02\n",
    "march.csv": "payer,payee,amount,day\nann,bob,4,2020-03-01\n",
    "votes.csv": "a,b\nb,c\nc,a\nc,d\ne,a\na,b\n",
    "chart.csv": "from,to\nintern,cto\ncto,ceo\ncounsel,ceo\n",
    "bosses.csv": "manager,employee\nceo,cto\ncto,intern\n",
}


@pytest.fixture
def version_2(db, connection, tmp_path, monkeypatch):
    """The content of version 2, and in the working folder the files that it was loaded from."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, newline="")
    restore_format(connection, 2)


def versions(connection):
    return {each for [each] in connection.read("MATCH (n) WHERE n.format_version > 0 RETURN n.format_version")}


def check_runs(db, version):
    assert db.datasets()["stale"].tolist() == [False] * len(db.datasets())
    for (name, run), (agony, expected) in RUNS[version].items():
        ranking = db.ranking(name, run=run)
        assert (ranking.agony, ranking.nodes["rank"].to_dict(), ranking.stale) == (agony, expected, False)
        assert db.extract(name, "1", run=run).node_count == list(expected.values()).count(1)
        assert len(db.query("top", dataset=name, run=run)) == len(expected)
        assert db.verify(name, run=run).problems == []


@pytest.mark.parametrize("version", [1, 2])
def test_it_is_read_without_a_write_and_means_the_same_after_the_migration(db, connection, version):
    restore_format(connection, version)
    bookmark, before = connection.bookmark(), contents(connection)
    check_runs(db, version)
    assert connection.bookmark() == bookmark
    assert max(versions(connection)) == version

    migrate(connection)
    assert versions(connection) == {3}
    changed = set(before) ^ set(contents(connection))
    assert all(each.startswith(("['GraphRankDataset']", "['GraphRankRun']")) for each in changed)
    forget_checks(connection.uri)
    check_runs(db, version)

    for (name, run), (agony, expected) in RUNS[version].items():
        again = rank_again(connection, name, run)
        assert (again.agony, again.nodes["rank"].to_dict()) == (agony, expected)
    check_runs(db, version)


def test_version_1_gets_the_fingerprints_of_a_new_ranking_and_is_dropped_whole(db, connection):
    restore_format(connection, 1, indexes=True)
    assert db.show("old-votes").tree["class"].tolist() == ["1", "1.1", "1.2", "2"]
    assert db.extract("old-votes", "2").attributes["team"].tolist() == ["red", None]
    assert db.drill("people", "1", run="d2").fine_hierarchy == 1
    migrate(connection)
    before = contents(connection)
    db.rank("old-votes", depth=2)
    connection.write("MATCH (r:GraphRankRun) REMOVE r.value_hashes")
    assert contents(connection) == before

    db.drop("old-votes")
    db.drop("people")
    captain, other = "['Person'] [('number', 1), ('rank', 'captain')]", "['Person'] [('number', 2)]"
    assert contents(connection) == [captain, f"{captain} -LEADS [('years', 2.5)]-> {other}", other]


@pytest.mark.parametrize(
    "edit",
    [
        "MATCH ({id: 'e'})-[r]->() DELETE r",
        "MATCH (e {id: 'e'})-[r]->(a) CREATE (a)-[:LINKS_TO]->(e) DELETE r",
        "MATCH (d {id: 'd'}) REMOVE d.id",
        "MATCH (n:OldVotes) DETACH DELETE n",
        "CREATE (:OldVotes:_GraphRank_OldVotes_1 {id: 'f'})",
        # The counts, the agony and the optimal ranks stay the same.
        "MATCH (e {id: 'e'})-[r]->(), (b {id: 'b'}) CREATE (e)-[:LINKS_TO]->(b) DELETE r",
    ],
)
def test_a_run_of_version_1_whose_graph_has_changed_is_outdated(db, connection, edit):
    restore_format(connection, 1)
    connection.write(edit)
    assert db.show("old-votes").stale
    migrate(connection)
    forget_checks(connection.uri)
    assert db.datasets()["stale"].tolist() == [True, False]


@pytest.mark.parametrize(("name", "value"), [("rank", 7), ("class", "gold")])
def test_a_users_value_neither_outdates_a_run_of_version_1_nor_becomes_its_own(db, connection, name, value):
    restore_format(connection, 1)
    connection.write("MATCH (n:OldVotes {id: 'd'}) SET n += $edit", edit={name: value})
    with pytest.raises(InputError, match=name):
        db.rank("old-votes")
    assert (ranks(connection, "OldVotes", name)["d"], db.show("old-votes").stale) == (value, False)


def test_a_drill_that_version_1_left_half_done_is_finished(db, connection):
    restore_format(connection, 1)
    connection.write("""
        MATCH (c:GraphRankClass {dataset: 'old-votes', depth: 2}) DETACH DELETE c WITH count(*) AS deleted
        MATCH (c:GraphRankClass {dataset: 'old-votes'}) SET c.subclasses = 1, c.ranked = false, c.hierarchy = null
        WITH count(*) AS changed MATCH (r:GraphRankRun {dataset: 'old-votes'}), (e:OldVotes {id: 'e'})
        SET r += {state: 'drilling', drilling: '1', depth: 1, leaf_classes: 2}, e.class = '1',
            r.back_sources = [1, 2], r.back_targets = [1, 1], r.back_weights = [1, 1]
    """)
    with pytest.raises(DatabaseError, match="incomplete"):
        db.show("old-votes")
    assert db.drill("old-votes", "1").stale is False
    assert ranks(connection, "OldVotes", "class") == {"a": "2", "b": "1.1", "c": "1.2", "d": "2", "e": "1.1"}
    assert db.verify("old-votes").problems == []


def test_a_file_of_version_2_is_reused_only_if_it_gives_the_same_graph(db, connection, version_2):
    assert db.load("chart.csv").runs == ["default"]
    with pytest.raises(InputError, match="its edges point the other way"):
        db.rank("bosses.csv")
    with pytest.raises(InputError, match=r"5 weighted edges.*unweighted=True"):
        db.rank("votes.csv")
    assert db.load("votes.csv", unweighted=True).runs == ["default"]
    assert db.show("votes").tree["class"].tolist() == ["1", "1.1", "1.2", "2"]
    assert not db.attach("teams", label="Team", type="LOST_TO", id="code").weighted


def test_the_sources_of_version_2_are_not_appended_twice(db, connection, version_2):
    for name in ("january.csv", "february.csv", "march.csv", "february.csv", "march.csv"):
        db.load(name, name="paid", append=True, weight="amount", directed=True)
    expected = [("ann", "bob", 12), ("bob", "cy", 7), ("cy", "ann", 1), ("cy", "eve", 3), ("dee", "cy", 0)]
    assert edges_of(db.extract("paid")) == expected


def test_a_replacement_counts_every_row(db, connection, version_2):
    assert db.rank("votes.csv", replace=True).weighted
    assert db.rank("january.csv", name="paid", replace=True).edges == 3


def test_a_newer_format_is_listed_but_refused(db, connection):
    restore_format(connection, 1)
    connection.write("MATCH (d:GraphRankDataset {name: 'old-votes'}) SET d.format_version = 4")
    before = contents(connection)
    assert len(db.datasets()) == 2
    for command in (db.rank, db.show, db.drop, lambda name: db.load([(1, 2)], name=name, replace=True)):
        with pytest.raises(DatabaseError, match=r"format version 4.*Upgrade graphrank"):
            command("old-votes")
    assert contents(connection) == before


def test_an_append_of_counted_rows_does_not_make_counts_of_earlier_weights(db, connection):
    db.load([("a", "b", 100), ("b", "a", 1)], name="paid", weighted=True)
    connection.write("MATCH (d:GraphRankDataset) SET d.format_version = 1, d.reading = null")
    db.load([("b", "a"), ("b", "a")], name="paid", append=True, count_rows=True, directed=True)
    with pytest.raises(InputError, match="cannot be counted"):
        db.rank("paid", count_rows=True)
