"""Commands that are killed, or whose server is, and what must hold afterwards. A child process imports this module."""

import itertools
import multiprocessing
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import pandas as pd
import psutil

import graphrank
from graphrank import DatabaseError, NotFoundError
from graphrank.db.server import process
from graphrank.db.store.bolt.batches import slices
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import ServerMemoryError
from graphrank.db.store.catalog import schema
from tests.servers import wipe
from tests.stored import contents, edges_of, figures, tiered

PHASES = ("amid the statements", "before the commit", "amid the commit", "after the commit")
PATIENCE_SECONDS = 120
_FLAGGED = "MATCH (n:GraphRankDataset|GraphRankRun) WHERE n.state <> 'ready' RETURN 1"
_ANNOTATE = """
MATCH (reader:Reader), (n:Votes) WHERE n.id IN $ids
SET n.note = n.id, n:Starred CREATE (reader)-[:FOLLOWS {note: n.id}]->(n)
"""
_ADDITIONS = {
    "property": "MATCH (n) WHERE n.note IS NOT NULL RETURN n.note, n.id, n:Votes",
    "label": "MATCH (n:Starred) RETURN n.id AS meant, n.id, n:Votes",
    "relationship": "MATCH (:Reader)-[r:FOLLOWS]->(n) RETURN r.note, n.id, n:Votes",
}
"""For each addition: the id it was made for, that of the node that has it, and whether the node is in the dataset."""
_IDS_GONE = 6
"""How many of its highest ids a replaced graph loses."""
_REFUSED = 3
"""The exit code of a child whose command raised a DatabaseError."""

# A child is forked from a process that has done the imports and loaded the solver, so that each kill stays cheap.
_CONTEXT = multiprocessing.get_context("forkserver" if psutil.POSIX else "spawn")
_CONTEXT.set_forkserver_preload(["neo4j", "graphrank.db.database", "graphrank.db.commands.drill", __name__])
if "pytest" not in sys.modules:
    graphrank.rank(tiered(), max_classes=2, depth=2)


class Scenario(NamedTuple):
    prepare: Callable
    command: Callable


def scenarios(nodes):
    old, new = tiered(nodes, 2 * nodes, seed=1), tiered(nodes - _IDS_GONE, 2 * nodes, seed=2)
    rows = pd.concat([old.to_pandas().assign(year=year) for year in (2001, 2002)])

    def ranked(db):
        db.load(old, name="votes")
        db.rank("votes", max_classes=2)

    def annotated(db):
        ranked(db)
        connection, ids = db._server.open(), _annotated_ids(nodes)
        connection.write("CREATE (:Reader)")
        for part in slices(0, len(ids), 100):
            connection.write(_ANNOTATE, ids=ids[part])

    def load_with_ranks(db):
        with patch("graphrank.db.commands.rank_input._UPDATE_SECONDS_PER_NODE", 60):
            db.rank(old, name="votes")

    def load_rows(db):
        db.load(rows, name="votes", keep_rows=True)

    def append_rows(db):
        db.load(pd.concat([rows, new.to_pandas()]).assign(place="Pisa"), name="votes", append=True)

    def weighted(db):
        db.load(tiered(nodes, 2 * nodes, seed=1, weights=[0.1, 0.2, 3]), name="votes")
        db.rank("votes", max_classes=2)

    def append(db):
        """Every stored edge gets more weight, and as many edges and nodes again are new."""
        other = tiered(2 * nodes, 2 * nodes, seed=3)
        edges = pd.concat([old.to_pandas(), other.to_pandas()]).assign(weight=0.2)
        db.load(edges, name="votes", append=True, weight="weight")

    def rank_a_slice(db):
        db.rank("votes", where_node="n.id % 4 <> 0", where_edge="startNode(r).id % 7 <> 0", max_classes=2)

    return {
        "load": Scenario(lambda db: None, lambda db: db.load(old, name="votes")),
        "load-rows": Scenario(lambda db: None, load_rows),
        "rank-file": Scenario(lambda db: None, load_with_ranks),
        "replace": Scenario(annotated, lambda db: db.load(new, name="votes", replace=True)),
        "rank": Scenario(ranked, lambda db: db.rank("votes", max_classes=5)),
        "drill": Scenario(ranked, lambda db: db.drill("votes", "1")),
        "slice": Scenario(ranked, rank_a_slice),
        "rename": Scenario(annotated, lambda db: db.rename("votes", "polls")),
        "append": Scenario(weighted, append),
        "append-rows": Scenario(load_rows, append_rows),
        "drop-run": Scenario(ranked, lambda db: db.drop("votes", run="default")),
        "drop": Scenario(ranked, lambda db: db.drop("votes")),
    }


def _annotated_ids(nodes):
    return list(range(0, nodes, 3))


COMMANDS = list(scenarios(8))


class Moment(NamedTuple):
    """A phase of a command's nth write. In a phase that lasts, `seconds` of it pass first."""

    write: int
    phase: str = "before the commit"
    seconds: float = 0.0


class Write(NamedTuple):
    """The seconds of those of a write's phases that last, and whether it left anything flagged as incomplete."""

    seconds: dict[str, float]
    leaves_flag: bool


class Trial:
    """One command on one server, with what the user sees and what is stored when nothing goes wrong.

    Attributes:
        writes: those of the undisturbed command.
        is_batched: whether the server refused it a transaction for lack of memory.
    """

    def __init__(self, server, name, nodes):
        self.server, self.name, self.nodes = server, name, nodes
        self.prepare, self.command = scenarios(nodes)[name]
        self.writes, self.is_batched = [], False
        with self._database() as db:
            empty(db._server.open())
        self.reset()
        with self._database() as db:
            self.old = seen(db)
            with _writes_through(partial(self._record, db._server.open())):
                self.command(db)
            self.new, self.stored = seen(db), contents(db._server.open())
            assert self.new != self.old, "the command changed nothing"
            if name == "replace":
                self._check_replacement(db._server.open(), "new")

    def reset(self):
        """Set up the state before the command. Indexes that it needs again stay, since each change costs new plans."""
        with self._database() as db:
            connection = db._server.open()
            delete_all(connection)
            with patch.object(schema, "update"):
                self.prepare(db)
            for label in ("Votes", "Polls"):
                schema.update(connection, label)

    def crash(self, victim, moment):
        """Kill the "client" or the "server" amid the command, and check what is left.

        Return what the user saw: "old", "new" or "incomplete"; or None if the command had no such moment.
        """
        self.reset()
        server = psutil.Process(self.server.status().pid)
        fired = _CONTEXT.RawValue("b")
        command = (self.server.login, self.name, self.nodes)
        child = _CONTEXT.Process(
            target=_run, args=(*command, server.pid if victim == "server" else None, moment, fired)
        )
        child.start()
        try:
            if victim == "server":
                _wait_until(lambda: fired.value or not child.is_alive(), "the moment never came")
                if fired.value:
                    # The server comes back while the client may still be trying to reach it.
                    _wait_until(lambda: not process.is_alive(server), "the server survived")
                    self.server.start()
            child.join(PATIENCE_SECONDS)
            code = child.exitcode
        finally:
            child.kill()
        if not fired.value:
            assert code == 0, "the command failed by itself"
            return None
        assert code in ((0, _REFUSED) if victim == "server" else (-9 if psutil.POSIX else 15,)), f"exit code {code}"
        state = self._check_and_finish()
        assert state == "new" or code != 0, f"the command reported success, and left the dataset {state}"
        return state

    def _check_and_finish(self):
        """All is old, new or refused, and the command run again leaves what an undisturbed one does."""
        with self._database() as db:
            connection = db._server.open()
            _wait_until(lambda: _is_idle(connection), "a transaction of the dead client stays open")
            now = seen(db)
            assert now in (self.old, self.new, "incomplete"), "the user sees neither the old nor the new"
            state = "old" if now == self.old else "new" if now == self.new else "incomplete"
            if self.name == "replace":
                self._check_replacement(connection, state)
            with suppress(*[NotFoundError] * (state == "new")):
                self.command(db)
            after = contents(connection)
            assert after == self.stored, f"run again, it differs in {sorted({*after} ^ {*self.stored})[:4]}"
        return state

    def _check_replacement(self, connection, state):
        """The old graph is whole until the new one is, and each of the user's additions exists once, at its id."""
        if state != "new":
            kept = connection.read("MATCH (a:_GraphRank_Votes_1)-[:LINKS_TO]->(b) RETURN a.id, b.id, null")
            assert sorted(map(tuple, kept)) == self.old[0], "the old graph is not whole"
        ids = _annotated_ids(self.nodes)
        in_dataset = [id for id in ids if state == "old" or id < self.nodes - _IDS_GONE]
        for kind, cypher in _ADDITIONS.items():
            rows = sorted(map(tuple, connection.read(cypher)))
            assert [row[:2] for row in rows] == [(id, id) for id in ids], f"a {kind} is lost, doubled or misplaced"
            if state != "incomplete":
                assert [id for id, _, inside in rows if inside] == in_dataset, f"a {kind} is not in the {state} graph"

    def _record(self, connection, commit, work):
        times = [time.perf_counter()]

        def timed_work(transaction):
            result = work(transaction)
            times.append(time.perf_counter())
            return result

        try:
            result = commit(timed_work)
        except ServerMemoryError:
            self.is_batched = True
            raise
        seconds = {"amid the statements": times[-1] - times[0], "amid the commit": time.perf_counter() - times[-1]}
        self.writes.append(Write(seconds, bool(connection.read(_FLAGGED))))
        return result

    def _database(self):
        return graphrank.connect(**self.server.login)


def seen(db):
    """What a user gets from the dataset: its edges, its name, and its run if it has one that is up to date."""
    listed = db.datasets().to_dict("records")
    if not listed:
        return None
    [dataset] = listed
    name = dataset["name"]
    try:
        edges = edges_of(db.extract(name))
        if dataset["stale"] or not dataset["runs"]:
            return edges, name, dataset["stale_runs"]
        problems = db.verify(name).problems
        assert problems == [], problems
        return edges, name, figures(db.show(name))
    except DatabaseError as error:
        if "is incomplete" not in str(error):
            raise
        return "incomplete"


def delete_all(connection):
    """Delete every node, in transactions that fit a server with little memory."""
    with connection.session() as session:
        for pattern in ("()-[x]->()", "(x)"):
            session.run(f"MATCH {pattern} CALL (x) {{ DELETE x }} IN TRANSACTIONS OF 50 ROWS").consume()


def empty(connection):
    """Remove all but the shared indexes."""
    delete_all(connection)
    wipe(connection, keep="graphrank_GraphRank")


def _writes_through(around):
    """Have `around(commit, work)` make each write of this process, other than the renewals of a lease."""
    original = Connection.write_transaction

    def write_transaction(connection, work, **options):
        def commit(work):
            return original(connection, work, **options)

        return commit(work) if threading.current_thread().daemon else around(commit, work)

    return patch.object(Connection, "write_transaction", write_transaction)


def _crashing_at(moment, crash):
    """Call `crash` at a moment. If its phase ends sooner than planned, the command waits there for the crash."""
    numbers, timer, once = itertools.count(1), threading.Timer(moment.seconds, crash), threading.Lock()
    finished = 0

    def begin(phase, number):
        # Where two batches overlap, no transaction may begin between two numbers.
        if phase == moment.phase and number >= moment.write and once.acquire(blocking=False):
            timer.start()
            return True
        return False

    def around(commit, work):
        number, is_due = None, False

        def watched(transaction):
            nonlocal number, is_due, finished
            # A transaction that the server refuses is no write, so each gets its number only when its statements end.
            is_due = begin("amid the statements", finished + 1)
            result = work(transaction)
            finished = number = next(numbers)
            if is_due or begin("before the commit", number):
                timer.join()
            is_due = begin("amid the commit", number)
            return result

        result = commit(watched)
        if is_due or begin("after the commit", number):
            timer.join()
        return result

    return _writes_through(around)


def _run(login, name, nodes, victim_pid, moment, fired):
    victim = psutil.Process(victim_pid)

    def crash():
        fired.value = True
        victim.kill()

    with graphrank.connect(**login) as db, _crashing_at(moment, crash):
        try:
            scenarios(nodes)[name].command(db)
        except DatabaseError:
            if not fired.value:
                raise
            sys.exit(_REFUSED)


def _is_idle(connection):
    """The server may still be storing a commit whose client is dead."""
    return len(connection.read("SHOW TRANSACTIONS YIELD transactionId")) == 1


def _wait_until(condition, failure):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, failure
        time.sleep(0.01)
