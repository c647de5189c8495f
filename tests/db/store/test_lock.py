import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphrank import DatabaseError
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.writing import lock
from graphrank.db.store.writing.writer import writing

NOTE = Statement("CREATE (:Note)", {})


def count(connection, label):
    return connection.read(f"MATCH (n:{label}) RETURN count(n)")[0][0]


def test_writers_to_one_dataset_never_overlap(empty_database):
    events = []

    def write(number):
        with writing(empty_database, "votes", "rank") as writer:
            events.append(number)
            writer.commit(NOTE)
            events.append(number)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(8)))
    assert events[::2] == events[1::2]
    assert (count(empty_database, "Note"), count(empty_database, "GraphRankLock")) == (8, 0)


def test_a_second_writer_is_told_who_holds_the_lock_and_waits_past_a_lease(empty_database, caplog, monkeypatch):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 3.0)
    entered = threading.Event()

    def second():
        with writing(empty_database, "votes", "drop"):
            entered.set()

    with ThreadPoolExecutor() as pool:
        with writing(empty_database, "votes", "load"):
            waiting = pool.submit(second)
            with writing(empty_database, "another dataset", "load") as writer:
                writer.commit(NOTE)
            assert not entered.wait(4)
        waiting.result()
    assert '"votes" is in use by the load command' in caplog.text
    assert f"(pid {os.getpid()})" in caplog.text


def test_a_silent_holder_on_another_host_loses_the_lock_when_its_lease_ends(empty_database):
    [[expires]] = empty_database.write(
        "CREATE (lock:GraphRankLock {key: 'Votes', token: 'theirs', command: 'load', user: 'u', host: 'elsewhere', "
        "pid: 1, expires: timestamp() + 1000}) RETURN lock.expires"
    )
    with writing(empty_database, "votes", "rank"):
        assert 1000 * time.time() > expires


def test_a_holder_that_lost_the_lock_writes_nothing_more(empty_database):
    with writing(empty_database, "votes", "rank") as writer:
        empty_database.write("MATCH (lock:GraphRankLock) SET lock.token = 'theirs'")
        with pytest.raises(DatabaseError, match='Another command took over "votes"'):
            writer.commit(NOTE)
    assert (count(empty_database, "Note"), count(empty_database, "GraphRankLock")) == (0, 1)
