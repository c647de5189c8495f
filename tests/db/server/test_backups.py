import errno
import gzip
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from types import SimpleNamespace

import psutil
import pytest
from typer.testing import CliRunner

import graphrank
from graphrank.cli import app
from graphrank.db.server import LocalServer, dumps, process
from graphrank.db.server.dumps import zstd
from graphrank.db.server.folder import ServerFolder
from graphrank.db.store.writing.lock import locked
from graphrank.errors import GraphRankError, InputError
from tests.db.server.dying import killed_at
from tests.servers import ScratchServer, wipe

OWN_GRAPH = """
CREATE (a:Person {name: 'Zoë', born: date('1990-02-03')})-[:FOLLOWS {since: 2020}]->(:Person {name: 'Li'})
WITH a MATCH (n:votes {id: 'c'}) SET n:Checked, n.note = 'mine' CREATE (a)-[:WROTE]->(n)
"""
EVERYTHING = (
    "MATCH (n) RETURN labels(n), properties(n) ORDER BY id(n)",
    "MATCH (a)-[r]->(b) RETURN id(a), type(r), properties(r), id(b) ORDER BY id(r)",
    "SHOW INDEXES YIELD name, state, labelsOrTypes, properties, owningConstraint ORDER BY name",
)


def everything(server):
    with server.connect() as connection:
        connection.read("CALL db.awaitIndexes()")
        return [[row.values() for row in connection.read(cypher)] for cypher in EVERYTHING]


def db(home, *words):
    return CliRunner().invoke(app, ["db", *map(str, words), "--json"], env={"GRAPHRANK_HOME": str(home)})


def unpacked(file):
    return zstd.decompress(file.read_bytes()[4:])


def java_in(home):
    found = psutil.process_iter(["cmdline"])
    return [each for each in found if all(word in str(each.info["cmdline"]) for word in ("org.neo4j.", str(home)))]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A server with datasets, runs and a user's additions, and the backup that was taken while it ran."""
    folder = tmp_path_factory.mktemp("backups")
    server, file = ScratchServer(folder / "first"), folder / "all données.dump"
    try:
        before = server.start()
        with graphrank.connect(**server.login) as database:
            database.rank([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], name="votes")
            database.rank("votes", run="two", max_classes=2)
            with server.connect() as connection:
                connection.write(OWN_GRAPH)
                connection.write("CREATE INDEX mine FOR (n:Person) ON n.name")
            database.attach("people", label="Person", type="FOLLOWS", id="name")
            database.rank("people")
        content = everything(server)
        file.write_text("DZV1, as an earlier backup starts")
        result = db(server.home, "backup", file)
        assert result.exit_code == 0, result.output
        yield SimpleNamespace(server=server, before=before, file=file, content=content, said=json.loads(result.stdout))
    finally:
        server.stop()


@pytest.fixture
def other(tmp_path):
    server = ScratchServer(tmp_path / "other données")
    yield server
    server.stop()


def test_a_backup_leaves_the_server_as_it_was_and_holds_no_password(saved):
    nodes, relationships, _ = saved.content
    assert saved.said == {
        "file": str(saved.file),
        "bytes": saved.file.stat().st_size,
        "home": str(saved.server.home),
        "datasets": 2,
        "nodes": len(nodes),
        "relationships": len(relationships),
    }
    after = saved.server.status()
    assert (after.running, after.uri, after.password) == (True, saved.before.uri, saved.before.password)
    assert [word for word in (after.password, "credentials", "auth.ini") if word.encode() in unpacked(saved.file)] == []
    assert sorted(each.name for each in saved.file.parent.iterdir()) == [saved.file.name, "first"]


def test_all_arrives_in_another_home(saved, other):
    result = db(other.home, "restore", saved.file)
    assert json.loads(result.stdout) == {**saved.said, "home": str(other.home)}, result.output
    assert java_in(other.home) == []
    assert not (other.home / "server" / "staging").exists()
    assert other.status().uri  # by which `datasets` knows that there is something to list
    assert other.start().password != saved.before.password
    assert everything(other) == saved.content
    with graphrank.connect(**other.login) as database:
        assert database.verify("votes", run="two").ok
        assert database.verify("people").ok


def test_a_home_with_data_is_refused_and_not_even_stopped(saved):
    pid = saved.server.status().pid
    result = db(saved.server.home, "restore", saved.file)
    assert result.exit_code == 2
    assert "holds data: 2 datasets" in " ".join(result.stderr.split())
    assert "--replace" in result.stderr
    assert saved.server.status().pid == pid


def test_a_damaged_file_changes_nothing(saved, tmp_path):
    whole, file, pid = saved.file.read_bytes(), tmp_path / "bad.dump", saved.server.status().pid
    middle = len(whole) // 2
    for content, fault in [
        (b"", "is empty"),
        (b"a,b\nb,c\n", "is not a dump"),
        (gzip.compress(b"a,b\n"), "is not a dump"),
        (whole[:4], "is damaged"),
        (whole[:middle], "cut short"),
        (whole[:-1], "cut short"),
        (whole[:middle] + bytes([whole[middle] ^ 255]) + whole[middle + 1 :], "is damaged"),
        (whole[:-1] + bytes([whole[-1] ^ 1]), "is damaged"),
        (b"DGV1" + gzip.compress(unpacked(saved.file), 1)[:-1], "cut short"),
    ]:
        file.write_bytes(content)
        for home in (saved.server.home, tmp_path / "new"):
            with pytest.raises(InputError, match=fault):
                graphrank.restore(file, replace=True, home=home)
    assert saved.server.status().pid == pid
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("stride", [97, pytest.param(1, marks=pytest.mark.slow)])
def test_no_flipped_byte_that_alters_the_content_passes(saved, tmp_path, stride):
    whole, content, file = saved.file.read_bytes(), unpacked(saved.file), tmp_path / "bad.dump"
    for place in {*range(16), *range(0, len(whole), stride), *range(len(whole) - 16, len(whole))}:
        file.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << place % 8]) + whole[place + 1 :])
        try:
            dumps.check(file)
        except InputError:
            continue
        assert unpacked(file) == content, place


def test_mistakes_are_named_before_anything_starts(tmp_path):
    home = tmp_path / "home"
    for call, file, message in [
        (graphrank.backup, tmp_path / "x.dump", "holds nothing to back up"),
        (graphrank.backup, tmp_path / "none" / "x.dump", "there is no folder"),
        (graphrank.backup, tmp_path, "is a folder"),
        (graphrank.backup, home / "server" / "password", "inside the server's own folder"),
        (graphrank.restore, tmp_path / "x.dump", "cannot be read: No such file"),
        (graphrank.restore, tmp_path, "not an ordinary file"),
    ]:
        with pytest.raises(InputError, match=message):
            call(file, home=home)
    assert list(tmp_path.iterdir()) == []


def test_a_named_server_is_not_contacted(tmp_path, monkeypatch, caplog):
    with socket.create_server(("127.0.0.1", 0)) as named:
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{named.getsockname()[1]}")
        with pytest.raises(InputError, match="holds nothing"):
            graphrank.backup(tmp_path / "x.dump", home=tmp_path)
        named.settimeout(0)
        with pytest.raises(BlockingIOError):
            named.accept()
    assert "only the local Neo4j" in caplog.text


def test_an_empty_home_has_no_backup_and_takes_one_and_then_another(saved, other, tmp_path):
    before = other.start()
    with other.connect() as connection:
        connection.write("CREATE USER reader SET PASSWORD 'a long one' CHANGE NOT REQUIRED")
    with graphrank.connect(**other.login) as database:
        database.rank([(1, 2)], name="gone")
        database.drop("gone")
    with pytest.raises(InputError, match="holds nothing"):
        graphrank.backup(tmp_path / "x.dump", home=other.home)
    graphrank.restore(saved.file, home=other.home)
    assert everything(other) == saved.content

    with other.connect() as connection:
        wipe(connection)
        connection.write("CREATE ()")
    other.kill()
    with pytest.raises(InputError, match=r"0 datasets, and 1 node in all. Give replace=True"):
        graphrank.restore(saved.file, home=other.home)
    graphrank.restore(saved.file, replace=True, home=other.home)
    assert not other.status().running
    after = other.start()
    assert (after.uri, after.password, everything(other)) == (before.uri, before.password, saved.content)
    with other.connect() as connection:
        assert [row[0] for row in connection.read("SHOW USERS")] == ["neo4j", "reader"]


def test_a_killed_server_is_recovered_and_its_locks_hold_nobody_up(other, tmp_path, private_server):
    other.start()
    with other.connect() as connection:
        connection.write(
            "CREATE (:Kept), (:GraphRankLock {key: 'k', token: 't', command: 'load', user: 'u', host: $host, "
            "pid: 2147483647, expires: timestamp() + 3600000})",
            host=socket.gethostname(),
        )
    other.kill()
    assert graphrank.backup(tmp_path / "x.dump", home=other.home)["nodes"] == 1
    assert not other.status().running
    graphrank.restore(tmp_path / "x.dump", home=tmp_path / "third")
    with private_server(tmp_path / "third").connect() as connection:
        assert connection.read("MATCH (:Kept), (lock:GraphRankLock) RETURN lock.expires < timestamp()")[0][0]


def test_a_backup_waits_for_a_writer_and_a_start_waits_for_the_backup(other, tmp_path, caplog, monkeypatch):
    """It also gets the writer's last commit where a stop is a kill, as on Windows."""
    monkeypatch.setattr(psutil.Process, "terminate", psutil.Process.kill)
    first = other.start()
    with ThreadPoolExecutor() as pool, other.connect() as connection:
        with locked(connection, "votes", "load"):
            backup = pool.submit(graphrank.backup, tmp_path / "x.dump", home=other.home)
            while "The load command" not in caplog.text and not backup.done():
                time.sleep(0.05)
            start = pool.submit(LocalServer(other.home).start)
            connection.write("CREATE (:Late)")
        assert start.result().pid != first.pid
        assert (tmp_path / "x.dump").exists()
        assert backup.result()["nodes"] == 1
    assert b"Late" in unpacked(tmp_path / "x.dump")


def test_a_failed_dump_keeps_the_earlier_file_and_restarts_the_server(saved, tmp_path, monkeypatch):
    def fill_the_disk(source, target, task):
        target.write(source.read(100))
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "x.dump").write_text("DZV1 earlier")
    monkeypatch.setattr(dumps, "_copy", fill_the_disk)
    with pytest.raises(GraphRankError, match="No space left"):
        graphrank.backup(tmp_path / "x.dump", home=saved.server.home)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("x.dump", "DZV1 earlier")]
    assert everything(saved.server) == saved.content


@pytest.mark.parametrize("fault", ["unknown format", "no database"])
def test_a_whole_file_that_does_not_open_changes_nothing(saved, tmp_path, fault):
    file, pid = tmp_path / "later.dump", saved.server.status().pid
    content = unpacked(saved.file).replace(b"aligned", b"unknown") if fault == "unknown format" else b"a,b\n" * 999
    file.write_bytes(b"DZV1" + zstd.compress(content))
    with pytest.raises(GraphRankError, match="Nothing was changed"):
        graphrank.restore(file, replace=True, home=saved.server.home)
    assert [each.pid for each in java_in(saved.server.home)] == [pid]
    assert everything(saved.server) == saved.content


def test_the_next_command_ends_the_server_that_a_killed_restore_left(saved, tmp_path):
    command = [sys.executable, "-m", "graphrank", "db", "restore", saved.file]
    with subprocess.Popen(command, env={**os.environ, "GRAPHRANK_HOME": str(tmp_path)}) as restore:
        while not process.find(ServerFolder(tmp_path / "server" / "staging" / "server")) and restore.poll() is None:
            time.sleep(0.05)
        restore.kill()
    assert java_in(tmp_path)
    LocalServer(tmp_path).stop()
    assert java_in(tmp_path) == []
    assert [each.name for each in (tmp_path / "server").iterdir() if each.is_dir()] == []


def test_a_restore_killed_at_any_step_of_its_swap_leaves_a_whole_database(saved, other, tmp_path):
    other.start()
    with other.connect() as connection:
        connection.write("CREATE (:Old)")
    old = everything(other)
    other.stop()
    assert killed_at(0, other.home, saved.file)
    outcomes, opened = [], {}
    for step in count():
        copy = ScratchServer(shutil.copytree(other.home, tmp_path / str(step)))
        was_killed = killed_at(step, copy.home)
        copy.stop()  # any command finishes the recovery
        data = copy.home / "server" / "data"
        files = frozenset((each.relative_to(data), each.read_bytes()) for each in data.rglob("*") if each.is_file())
        if files not in opened:  # a server takes seconds to start, so the same files are opened only once
            try:
                copy.start()
                opened[files] = [old, saved.content].index(everything(copy))
            finally:
                copy.stop()
        outcomes.append(opened[files])
        if not was_killed:
            break
    assert outcomes == sorted(outcomes)
    assert set(outcomes) == {0, 1}
