"""A client killed at each write in turn, lost answers, and servers with little memory or no write access."""

import itertools

import numpy as np
import pytest

import graphrank
from graphrank import DatabaseError, Graph
from graphrank.db.commands import show
from tests.db.commands.crashes import COMMANDS, Moment, Trial, empty
from tests.relay import relay
from tests.servers import ScratchServer
from tests.shared_data import EXPECTED, data_file
from tests.stored import SMALL, SMALL_RANKS, contents, figures, tiered

BOLT_COMMIT = b"\x00\x02\xb0\x12"


@pytest.fixture(scope="module")
def cramped_home(tmp_path_factory):
    server = ScratchServer(tmp_path_factory.mktemp("cramped"), settings={"db.memory.transaction.max": "3m"})
    yield server
    server.stop()


@pytest.fixture
def cramped(cramped_home):
    """A server that a test may stop, and whose transactions have so little memory that changes go in batches."""
    cramped_home.start()
    return cramped_home


def states_met(trial, writes):
    """Kill the client before each of these commits, until the command has no more."""
    return set(itertools.takewhile(bool, (trial.crash("client", Moment(write)) for write in writes)))


@pytest.fixture(scope="module", params=COMMANDS)
def trial(server, request):
    return Trial(server, request.param, 40)


def test_the_client_is_killed_at_every_write(trial):
    states = states_met(trial, itertools.count(1))
    assert "old" in states
    assert ("incomplete" in states) == (trial.name in ("load", "load-rows", "rank-file", "drop", "drop-run"))


def test_a_write_whose_acknowledgement_is_lost_is_not_made_twice(server, trial):
    trial.reset()
    commits = itertools.count()

    def lose_every_other_commit(request, reply):
        return None if BOLT_COMMIT in request and next(commits) % 2 == 0 else reply

    login = server.login
    with relay(login["uri"], lose_every_other_commit) as uri, graphrank.connect(**{**login, "uri": uri}) as db:
        trial.command(db)
    assert next(commits) > 10
    with server.connect() as connection:
        assert contents(connection) == trial.stored


def test_a_node_with_more_edges_than_a_transaction_holds(cramped):
    star = Graph.from_positions(np.arange(15_001), np.zeros(15_000, int), np.arange(1, 15_001))
    with graphrank.connect(**cramped.login) as db:
        empty(db._server.open())
        assert db.rank(star, name="star").sizes == [1, 15_000]
        db.drop("star")
        assert contents(db._server.open()) == []


@pytest.mark.slow
def test_a_heap_of_512_mb_is_enough(private_server):
    star = Graph.from_positions(np.arange(10**6 + 1), np.zeros(10**6, int), np.arange(1, 10**6 + 1))
    slashdot = "networks/soc-Slashdot0902.txt.gz"
    cases = [
        (star, [1, 10**6]),
        (data_file(slashdot), EXPECTED[slashdot]["d1"]["sizes"]),
        (star.reversed(), [10**6, 1]),
    ]
    with graphrank.connect(**private_server(heap="512m").login) as db:
        for data, sizes in cases:
            db.rank(data, name="large")
            stored = db.query("MATCH (n:Large) RETURN n.rank AS rank, count(*) AS size ORDER BY rank")
            assert stored["size"].tolist() == sizes
            db.drop("large")
            assert contents(db._server.open()) == []


@pytest.mark.indexes
def test_a_reader_never_sees_half_of_a_change(db, monkeypatch):
    """The run is replaced after the reader has its figures, and before it has its nodes."""
    graph = tiered()
    db.rank(graph, name="votes", max_classes=2)
    extract = show.extract

    def rank_again_first(*arguments):
        monkeypatch.setattr(show, "extract", extract)
        db.rank("votes", max_classes=5)
        return extract(*arguments)

    monkeypatch.setattr(show, "extract", rank_again_first)
    read, expected = db.ranking("votes"), graphrank.rank(graph, max_classes=5)
    assert (figures(read), read.classes) == (figures(expected), 5)
    assert read.nodes.equals(expected.nodes)


def test_read_access_is_enough_to_rank_without_writing(cramped, private_server):
    with graphrank.connect(**cramped.login) as db:
        empty(db._server.open())
        db.load(SMALL, name="votes")
        db.attach("attached", label="Votes", type="LINKS_TO", id="id")
    cramped.stop()
    read_only = private_server(cramped.home, settings={"server.databases.default_to_read_only": "true"})
    with graphrank.connect(**read_only.login) as db:
        for name in ("votes", "attached"):
            assert db.rank(name, write=False).nodes["rank"].to_dict() == SMALL_RANKS
        with pytest.raises(DatabaseError, match="write=False"):
            db.rank("votes")
