"""Servers that others configure: a short time limit, a slow uplink, a role with few rights, and a cap on size."""

import math
import re
import threading
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

import graphrank
from graphrank._util.threads import in_threads
from graphrank.db.store.bolt.batches import Batches, Statement
from graphrank.db.store.bolt.connection import open_connection, parse_timeout
from graphrank.db.store.bolt.driver_errors import ServerTimeoutError
from graphrank.db.store.catalog import schema
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.handles import Lookup, scan_in_batches
from graphrank.db.store.results import classes, runs
from graphrank.db.store.writing.lock import locked
from graphrank.db.store.writing.writer import writing
from tests.relay import COMMIT, Link, linked, refusing, relay, slow_uplink
from tests.servers import ScratchServer, wipe
from tests.shared_data import EXPECTED, data_file
from tests.stored import SMALL, SMALL_RANKS, contents, ranks, tiered

# By default the server looks for late transactions only every 2 s, and so lets many of them pass.
ONE_SECOND = {"db.transaction.timeout": "1s", "db.transaction.monitor.check.interval": "50ms"}
TIMED_OUT = ("Neo.ClientError.Transaction.TransactionTimedOut", "The transaction has been terminated.")
COUNTS = "RETURN COUNT { () } AS nodes, COUNT { ()-->() } AS relationships"


@pytest.fixture(scope="module")
def hurried(tmp_path_factory):
    server = ScratchServer(tmp_path_factory.mktemp("hurried"), settings=ONE_SECOND)
    try:
        server.start()
        yield server
    finally:
        server.stop()


def through(server, uri):
    return graphrank.connect(**{**server.login, "uri": uri})


def connection_through(server, uri):
    return open_connection(replace(server.options, uri=uri))


def whole_life(db, connection, graph):
    """Load, rank, drill, replace and drop a graph, and compare what is stored with a ranking made in memory."""
    expected = graphrank.rank(graph, max_classes=3)
    db.load(graph, name="votes")
    db.rank("votes", max_classes=3)
    assert ranks(connection, "Votes") == dict(zip(graph.ids.tolist(), expected.columns["rank"].tolist(), strict=True))
    assert db.drill("votes", "2").leaf_classes > 3
    assert db.extract("votes").edge_count == graph.edge_count
    db.load(SMALL, name="votes", replace=True)
    assert connection.read(COUNTS)[0].values() == [len(SMALL_RANKS) + 1, len(SMALL)]
    db.drop("votes")
    assert contents(connection) == []


def numbers(count):
    values, cypher = list(range(count)), "UNWIND $values AS value CREATE (:Number {value: value})"
    return Batches("Writing", cypher, count, lambda part: {"values": values[part]})


def stored_numbers(connection):
    return sorted(connection.read("MATCH (n:Number) RETURN collect(n.value)")[0][0])


@pytest.mark.parametrize(
    ("shown", "seconds"), [("1s", 1), ("500ms", 0.5), ("1m30s", 90), ("2h", 7200), ("0s", math.inf), ("None", None)]
)
def test_a_time_limit_is_read_as_the_server_shows_it(shown, seconds):
    assert parse_timeout(shown) == seconds


def test_every_command_works_within_a_second_a_transaction(hurried):
    with hurried.connect() as connection, graphrank.connect(**hurried.login) as db:
        assert connection.time_limit == 1
        whole_life(db, connection, tiered(2_000, 8_000))


@pytest.mark.parametrize("time_limit", [1, None], ids=["known", "hidden"])
def test_a_change_that_takes_too_long_goes_in_batches(hurried, time_limit):
    """The time runs while a statement is on its way, and these 20,000 numbers of three bytes each take 1.5 s."""
    with slow_uplink(hurried.options.uri, 40_000) as (uri, _), connection_through(hurried, uri) as connection:
        connection.time_limit = time_limit
        mark, finish = Statement("CREATE (:Number {value: -1})", {}), Statement("RETURN 1", {})
        with writing(connection, "numbers", "load") as writer:
            writer.change([numbers(20_000)], mark=mark, finish=[finish])
        assert stored_numbers(connection) == list(range(-1, 20_000))
    with hurried.connect() as connection, writing(connection, "numbers", "drop") as writer:
        writer.in_batches(nodes.writes("Deleting", nodes.with_label(connection, "Number"), "DELETE n"))


@pytest.mark.slow
def test_a_large_graph_works_within_a_second_a_transaction(private_server):
    name = "networks/cnr-2000.tsv.gz"
    path, expected = data_file(name), EXPECTED[name]
    server = private_server(heap="2g", page_cache="1g", settings=ONE_SECOND)
    with graphrank.connect(**server.login) as db, server.connect() as connection:
        db.load(path, name="web")
        assert db.rank("web").agony == expected["d1"]["agony"]
        assert db.drill("web", "10").class_tree.row("10").subclasses == expected["depth2"]["subclasses"][9]
        db.load(path, name="web", replace=True)
        edges = expected["edges"] + expected["self_loops"]
        assert connection.read(COUNTS)[0].values() == [expected["nodes"] + 1, edges]
        assert len(connection.read("SHOW CONSTRAINTS YIELD labelsOrTypes WHERE labelsOrTypes = ['Web']")) == 1
        db.drop("web")
        assert contents(connection) == []


def test_a_statement_that_never_ends_in_time_names_the_setting(server, empty_database, monkeypatch):
    monkeypatch.setattr("graphrank.db.store.bolt.retries._MAX_TIMEOUTS", 3)
    with (
        refusing(server.options.uri, lambda sent, added: TIMED_OUT if b":Number " in sent else None) as uri,
        connection_through(server, uri) as connection,
        writing(connection, "numbers", "load") as writer,
        pytest.raises(ServerTimeoutError, match=r"Raise its db\.transaction\.timeout"),
    ):
        writer.in_batches(numbers(8))
    assert contents(empty_database) == []


def test_a_scan_that_takes_too_long_becomes_a_sweep(server, empty_database, monkeypatch):
    monkeypatch.setattr("graphrank.db.store.bolt.retries._MAX_TIMEOUTS", 1)
    empty_database.write("UNWIND range(1, 50) AS value CREATE (:Number {value: value}), (:Other {value: 1})")
    everything = nodes.with_label(empty_database, "Number").handles
    with (
        refusing(server.options.uri, lambda sent, added: TIMED_OUT if b") RETURN collect(" in sent else None) as uri,
        connection_through(server, uri) as connection,
    ):
        assert nodes.with_label(connection, "Number").handles.tolist() == everything.tolist()
    small = Statement("MATCH (n:Number) WHERE n.value <= $most", {"most": 7})
    found = scan_in_batches(empty_database, Lookup.of(empty_database), "Number", small)
    assert (len(everything), len(found), np.isin(found, everything).all()) == (50, 7, True)


def test_flows_that_take_too_long_are_read_in_batches(server, empty_database, monkeypatch):
    monkeypatch.setattr("graphrank.db.store.bolt.retries._MAX_TIMEOUTS", 1)
    with graphrank.connect(**server.login) as db:
        db.load(tiered(), name="votes")
        db.rank("votes", max_classes=3, depth=2)
    run = runs.existing(empty_database, "votes", "default")

    def refusal(sent, added):
        return TIMED_OUT if b"FLOWS_TO" in sent and b"UNWIND" not in sent else None

    with refusing(server.options.uri, refusal) as uri, connection_through(server, uri) as connection:
        found = classes.read(connection, run)
    assert found.flows
    assert found.parents
    assert found == classes.read(empty_database, run)


def test_a_batch_whose_commit_is_in_doubt_is_not_divided(server, empty_database):
    """The answer to its commit is lost, and then the attempt to find out what became of it times out."""
    lost, timed_out = [], []

    class Losing(Link):
        sent = b""

        def up(self, data):
            self.sent += data
            return data

        def down(self, data):
            if b":Number " in self.sent and self.sent.endswith(COMMIT) and not lost:
                return lost.append(data)
            return data

    def time_out_once(sent, added):
        if lost and not timed_out:
            timed_out.append(sent)
            return TIMED_OUT
        return None

    with (
        refusing(server.options.uri, time_out_once) as strict,
        linked(strict, Losing) as uri,
        connection_through(server, uri) as connection,
        writing(connection, "numbers", "load") as writer,
    ):
        writer.in_batches(numbers(10))
    assert timed_out
    assert stored_numbers(empty_database) == list(range(10))


def test_every_command_works_on_a_slow_uplink_that_breaks(server, empty_database):
    with (
        slow_uplink(server.options.uri, 500_000, bytes_between_drops=20_000) as (uri, drops),
        through(server, uri) as db,
    ):
        whole_life(db, empty_database, tiered(2_000, 8_000))
    assert len(drops) > 10


def test_a_login_survives_a_dropped_connection(server):
    replies = []

    def lose_the_first(request, reply):
        replies.append(reply)
        return reply if len(replies) > 1 else None

    with relay(server.options.uri, lose_the_first) as uri, connection_through(server, uri) as connection:
        assert connection.read("RETURN 7")[0][0] == 7


@pytest.mark.slow
def test_a_statement_may_take_a_minute_to_send(server, empty_database):
    """It has to be far larger than the buffers of the sockets, which take the first megabytes at once."""
    with slow_uplink(server.options.uri, 400_000) as (uri, _), connection_through(server, uri) as connection:
        assert connection.read("RETURN size($text)", text="x" * 24_000_000)[0][0] == 24_000_000


def no_schema_changes(sent, added):
    if found := re.search(rb"(CREATE|DROP) (INDEX|CONSTRAINT)", sent):
        operation = b"_".join(found.groups()).decode().lower()
        return "Neo.ClientError.Security.Forbidden", f"Schema operation '{operation}' is not allowed for user 'neo4j'."
    return None


@pytest.mark.indexes
def test_a_role_that_may_not_create_indexes_does_without(server, empty_database, caplog):
    wipe(empty_database)
    with refusing(server.options.uri, no_schema_changes) as uri, through(server, uri) as db:
        db.load(SMALL, name="votes")
        db.rank("votes")
        assert ranks(empty_database, "Votes") == SMALL_RANKS
        assert empty_database.read("SHOW INDEXES YIELD type WHERE type <> 'LOOKUP'") == []
        assert "could not be created, as this user may not: graphrank_Votes.id" in caplog.text

        schema.update(empty_database, "Votes")
        db.drop("votes")
        assert "could not be dropped, as this user may not: graphrank_Votes." in caplog.text
    assert empty_database.read(COUNTS)[0].values() == [0, 0]


def test_writers_take_turns_without_the_constraint(empty_database):
    empty_database.write("DROP CONSTRAINT `graphrank_GraphRankLock.key` IF EXISTS")
    together, holders = threading.Barrier(4), []

    def hold(_):
        together.wait()
        with locked(empty_database, "votes", "load", unique=False) as lock:
            holders.append(lock)
            for _ in range(5):
                assert empty_database.write_transaction(lock.is_held, idempotent=True)
            assert holders == [lock]
            holders.clear()

    in_threads(hold, range(4), 4)
    assert contents(empty_database) == []


@contextmanager
def capped(server, connection, **most):
    """Give a Database that refuses to grow beyond some nodes or relationships, in the words of Aura's free tier."""

    def refusal(sent, added):
        for kind, limit in most.items():
            if added[kind] > 0 and (reached := connection.read(COUNTS)[0][kind] + added[kind]) > limit:
                return "Neo.ClientError.Transaction.TransactionHookFailed", (
                    f"You have exceeded the logical size limit of {limit} {kind} in your database (attempt to add "
                    f"{added[kind]} {kind} would reach {reached} {kind}). Please consider upgrading to the next tier."
                )
        return None

    with refusing(server.options.uri, refusal) as uri, through(server, uri) as db:
        yield db


@pytest.mark.parametrize("kind", ["nodes", "relationships"])
@pytest.mark.parametrize("name", ["new", "votes"])
def test_a_load_beyond_the_cap_leaves_nothing_behind(server, empty_database, kind, name):
    with capped(server, empty_database, **{kind: 2_000}) as db:
        db.load(SMALL, name="votes")
        before = contents(empty_database)
        with pytest.raises(graphrank.DatabaseError, match=f"no room for this .* may hold 2,000 {kind}. Drop a"):
            db.load(tiered(3_000, 6_000), name=name, replace=True)
    assert contents(empty_database) == before


@pytest.mark.parametrize("room", [0, 1], ids=["for-the-lock", "for-the-classes"])
def test_a_rank_without_room_changes_nothing(server, empty_database, room):
    with capped(server, empty_database) as db:
        db.load(SMALL, name="votes")
    before = contents(empty_database)
    with (
        capped(server, empty_database, nodes=len(SMALL_RANKS) + 1 + room) as db,
        pytest.raises(graphrank.DatabaseError, match="no room for this"),
    ):
        db.rank("votes")
    assert contents(empty_database) == before


def test_a_full_database_can_be_emptied(server, empty_database):
    with capped(server, empty_database) as db:
        db.load(SMALL, name="votes")
        unranked = contents(empty_database)
        db.rank("votes")
    with capped(server, empty_database, nodes=0) as db:
        db.drop("votes", run="default")
        assert contents(empty_database) == unranked
        db.drop("votes")
    assert contents(empty_database) == []


def test_a_dataset_outlives_a_dead_drop_that_borrowed_its_node(server, empty_database):
    with capped(server, empty_database) as db:
        db.load(SMALL, name="votes")
        before = contents(empty_database)
        empty_database.write(
            "MATCH (d:GraphRankDataset) SET d:GraphRankLock, d += "
            "{key: 'Votes', token: 't', expires: 0, command: 'drop', user: 'u', host: 'h', pid: 1, step_1: 2}"
        )
        db.load(SMALL, name="votes")
    assert contents(empty_database) == before
