import pytest

import graphrank
from graphrank import InputError, NotFoundError
from graphrank.db.store.results import node_ranks
from tests.shared_data import EXPECTED, data_file, files_with
from tests.stored import SMALL, SMALL_RANKS, contents, edges_of, figures, ranks, tiered


def test_the_main_job_on_a_real_network(db):
    name = "networks/wiki-Vote.txt.gz"
    ranking = db.rank(data_file(name))
    expected = EXPECTED[name]["d1"]
    assert (ranking.agony, ranking.pinned, ranking.exact) == (expected["agony"], expected["pinned"], True)
    table = db.query("MATCH (n:WikiVote) RETURN n.rank AS rank, count(*) AS size ORDER BY rank")
    assert table["size"].tolist() == expected["sizes"]
    assert db.drill("wiki-Vote", 9).leaf_classes == 12 + EXPECTED[name]["depth2"]["subclasses"][8] - 1
    assert db.verify("wiki-Vote").optimal


@pytest.mark.slow
@pytest.mark.parametrize("name", files_with("d1", "networks/"))
def test_every_network_gives_its_known_answers_through_neo4j(db, name):
    db.rank(data_file(name), name="network")
    stored, expected = db.show("network").to_dict(), {**EXPECTED[name], **EXPECTED[name]["d1"]}
    for figure in ("nodes", "edges", "self_loops", "agony", "sizes", "pinned"):
        assert stored[figure] == expected[figure]


def test_the_run_its_classes_and_their_flows_are_stored(db, connection):
    db.rank(SMALL, name="votes", depth=2)
    assert ranks(connection, "Votes") == SMALL_RANKS
    assert ranks(connection, "Votes", "class") == {"a": "2", "b": "1.1", "c": "1.2", "d": "2", "e": "1.1"}
    assert ranks(connection, "Votes", "fine_rank") == {"a": 3, "b": 1, "c": 2, "d": 3, "e": 1}

    def rows(cypher):
        return sorted(map(tuple, connection.read(cypher)))

    assert rows("MATCH (r:GraphRankRun) RETURN r.dataset, r.name, r.exponent, r.agony, r.classes, r.exact") == [
        ("votes", "default", 1, 3, 2, True)
    ]
    assert rows("MATCH (c:GraphRankClass) RETURN c.class, c.depth, c.size, c.share, c.hierarchy") == [
        ("1", 1, 3, 0.6, 1.0),
        ("1.1", 2, 2, 0.4, None),
        ("1.2", 2, 1, 0.2, None),
        ("2", 1, 2, 0.4, None),
    ]
    assert rows("MATCH (c)-[:SUBCLASS_OF]->(parent) RETURN c.class, parent.class") == [("1.1", "1"), ("1.2", "1")]
    assert rows("MATCH (a)-[f:FLOWS_TO]->(b) RETURN a.class, b.class, f.edges, f.agony") == [
        ("1", "1", 1, 1),
        ("1", "2", 3, 0),
        ("1.1", "1.2", 1, 0),
        ("2", "1", 1, 2),
    ]


def test_every_kind_of_run_reads_back_as_it_was_ranked_in_memory(db, connection):
    graph = tiered(weights=[0, 0.1, 2.5, 1e-8])
    db.load(graph, name="votes")
    for options in (
        {"exponent": 2, "curve": True, "count_loops": True},
        {"refine": True, "unweighted": True},
        {"exponent": 0.5, "seed": 3},
        {"depth": "auto", "threshold": 0.5, "flips": 5},
        {"max_classes": 3, "depth": 3},
    ):
        in_memory = graphrank.rank(graph, **options)
        db.rank("votes", **options)
        stored = db.ranking("votes")
        assert (figures(stored), stored.settings) == (figures(in_memory), in_memory.settings)
        assert stored.nodes.equals(in_memory.nodes)
        assert db.verify("votes").problems == []
    assert edges_of(stored.graph) == [edge for edge in edges_of(graph) if edge[2] > 0]
    assert set(ranks(connection, "Votes", "confidence").values()) == {None}


def test_an_agony_beyond_64_bits_keeps_every_digit(db):
    weight = 4 * 10**18 + 1
    db.rank([(1, 2, weight), (2, 3, weight), (3, 1, weight)], name="heavy", weight=3, curve=True)
    stored = db.drill("heavy", "1")
    assert (stored.agony, stored.fine_agony, stored.agony_by_max_classes) == (3 * weight, 3 * weight, [3 * weight])
    assert db.verify("heavy").ok


@pytest.mark.indexes
def test_named_runs_do_not_disturb_each_other(db, connection):
    db.rank(SMALL, name="votes")
    before = contents(connection)
    db.rank("votes", run="flat", max_classes=1)
    assert set(ranks(connection, "Votes", "flat_rank").values()) == {1}
    assert (db.show("votes").agony, db.show("votes", run="flat").agony) == (3, 5)
    with pytest.raises(NotFoundError, match="Choose from: default, flat"):
        db.show("votes", run="d2")
    db.drop("votes", run="flat")
    assert contents(connection) == before


def test_ranking_again_writes_only_the_nodes_that_changed(db, connection, monkeypatch):
    db.rank([(1, 2), (2, 3), (4, 3), (5, 4)], name="votes")
    written, changes = [], node_ranks.changes

    def counted(*arguments):
        written.append(changes(*arguments))
        return written[-1]

    monkeypatch.setattr(node_ranks, "changes", counted)
    db.rank("votes")
    connection.write("MATCH (n:Votes {id: 2}) REMOVE n.rank, n.fine_rank")
    db.rank("votes")
    assert [batches.count for batches in written] == [0, 1]
    assert ranks(connection, "Votes") == {1: 1, 2: 2, 3: 3, 4: 2, 5: 1}


def test_no_write_writes_nothing(db, connection):
    db.load(SMALL, name="votes")
    before = contents(connection)
    assert db.rank("votes", write=False).nodes["rank"].to_dict() == SMALL_RANKS
    assert db.rank(SMALL, write=False).agony == 3
    with pytest.raises(InputError, match="`reverse` says how to load a file"):
        db.rank("votes", reverse=True)
    with pytest.raises(NotFoundError, match="Rank it first"):
        db.show("votes")
    assert contents(connection) == before


def test_one_class_can_be_extracted_and_exported(db, tmp_path):
    db.rank(SMALL, name="votes", run="deep", depth=2)
    network = db.extract("votes", "1", run="deep").to_networkx()
    assert list(network.edges) == [("b", "c")]
    assert dict(network.nodes(data="class")) == {"b": "1.1", "c": "1.2", "e": "1.1"}
    assert db.extract("votes", "1.1", run="deep").to_scipy().shape == (2, 2)
    assert db.show("votes", 1, run="deep").tree["class"].tolist() == ["1", "1.1", "1.2"]
    db.export("votes", tmp_path / "top.csv", class_path="2", run="deep")
    assert sorted(line[0] for line in (tmp_path / "top.csv").read_text().splitlines()[1:]) == ["a", "d"]
    for command in (db.extract, db.show, db.drill):
        with pytest.raises(NotFoundError, match=r"Choose from: 1, 1\.1, 1\.2, 2\."):
            command("votes", "7", run="deep")
