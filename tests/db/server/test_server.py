import json
import os
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest

from graphrank.db.server import LocalServer
from graphrank.db.store.bolt.driver_errors import StatementError
from graphrank.errors import DatabaseError, InputError
from tests.servers import ScratchServer

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


def db(home, *words):
    """Begin `graphrank db ... --json` in a process of its own."""
    command = [sys.executable, "-m", "graphrank", "db", *words, "--json"]
    environment = {**os.environ, "GRAPHRANK_HOME": str(home)}
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def outcome(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return json.loads(out), err


def setting(connection, name):
    return connection.read("SHOW SETTINGS YIELD name, value WHERE name = $name RETURN value", name=name)[0][0]


def remember(home, **values):
    (home / "server").mkdir(exist_ok=True)
    (home / "server" / "server.json").write_text(json.dumps({"format_version": 1, **values}))


@pytest.fixture
def own(tmp_path):
    """A server that has never run, in a folder with an awkward name."""
    server = ScratchServer(tmp_path / "my données")
    server.home.mkdir()
    yield server
    server.stop()


def test_the_life_of_a_server(own, caplog):
    """One story, because each start costs seconds."""
    together = [db(own.home, "start", "--heap", "300m", "--page-cache", "16m") for _ in range(2)]
    (first, said), (second, also_said) = map(outcome, together)
    assert first == second
    assert (first["running"], first["username"], first["home"]) == (True, "neo4j", str(own.home))
    assert (said + also_said).count("It stays up until you run: graphrank db stop") == 1
    assert own.start("300m", "16m").pid == first["pid"]
    with own.connect() as connection:
        connection.write("CREATE (:Kept)")
    with pytest.raises(InputError, match="running with other sizes"):
        own.start(heap="400m")

    own.kill()
    with socket.create_server(("127.0.0.1", urlsplit(first["uri"]).port)):
        moved = LocalServer(own.home).start()
    assert moved.uri != first["uri"]
    assert "is taken" in caplog.text
    assert "-Xmx300m" in psutil.Process(moved.pid).cmdline()

    stopped, said = outcome(db(own.home, "stop"))
    assert stopped == {**first, "running": False, "pid": None, "uri": moved.uri}
    assert said == "Stopped the local Neo4j.\n"
    assert not psutil.pid_exists(moved.pid)

    assert own.start("auto", "16m").uri == moved.uri
    (own.home / "server" / "server.json").unlink()
    with own.connect() as connection:
        assert connection.read("MATCH (n:Kept) RETURN count(n)")[0][0] == 1
        assert setting(connection, "server.memory.pagecache.size") == "16.00MiB"
    assert own.stop()


def test_status_and_stop_leave_no_trace_where_no_server_ever_ran(tmp_path):
    home = tmp_path / "home"
    expected = {"running": False, "uri": None, "username": "neo4j", "pid": None, "home": str(home)}
    assert outcome(db(home, "status")) == (expected, "")
    assert outcome(db(home, "stop")) == (expected, "The local Neo4j was not running.\n")
    assert not home.exists()


def test_status_gives_the_password_only_when_asked(server):
    password = server.status().password
    plain, _ = outcome(db(server.home, "status"))
    assert list(plain) == ["running", "uri", "username", "pid", "home"]
    assert outcome(db(server.home, "status", "--show-password"))[0] == {**plain, "password": password}
    assert password not in repr(server.status()) + repr(server.options) + repr(server.options.target())


def test_it_listens_on_one_loopback_port(server):
    status = server.status()
    sockets = psutil.Process(status.pid).net_connections("inet")
    assert [tuple(each.laddr) for each in sockets if not each.raddr] == [("127.0.0.1", urlsplit(status.uri).port)]


def test_it_reports_to_nobody(connection):
    cypher = "SHOW SETTINGS YIELD name, value WHERE name =~ '.*(usage_report|telemetry|fleet).*' RETURN name, value"
    switches = {name: value for name, value in connection.read(cypher) if value in ("true", "false")}
    assert "dbms.usage_report.enabled" in switches
    assert set(switches.values()) == {"false"}


def test_no_process_list_or_log_shows_the_password(server, connection):
    status = server.status()
    java = psutil.Process(status.pid)
    assert len(status.password) >= 32
    assert status.password not in str([java.cmdline(), java.environ()])
    files = [file for file in server.home.rglob("*") if file.is_file() and "neo4j" not in file.parent.parts[-2:]]
    assert {"debug.log", "neo4j.conf"} <= {file.name for file in files}
    assert [file.name for file in files if status.password.encode() in file.read_bytes()] == ["password"]


@on_posix
def test_only_its_owner_can_read_the_password(server):
    folder = server.home / "server"
    assert [path.stat().st_mode & 0o777 for path in (folder, folder / "password")] == [0o700, 0o600]


def test_load_csv_reads_the_import_folder_alone(server, connection):
    (server.home / "server" / "import" / "rows.csv").write_text("a,b\n")
    assert connection.read("LOAD CSV FROM 'file:///rows.csv' AS row RETURN row")[0][0] == ["a", "b"]
    with pytest.raises(StatementError, match=r"Cannot load|Couldn't load"):
        connection.read("LOAD CSV FROM 'file:///password' AS row RETURN row")


def test_a_stale_pid_never_leads_to_a_signal(own):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        remember(own.home, pid=bystander.pid)
        assert not own.status().running
        assert not own.stop()
        bystander.communicate(b"\n")
    assert bystander.returncode == 0


def test_the_pid_of_another_homes_server_is_not_taken_for_its_own(own, server):
    remember(own.home, pid=server.status().pid)
    assert not own.stop()
    assert server.status().running


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"format_version": 1, "pid": -1, "port": 70000}', '{"format_version": 1, "pid": "x"}']
)
def test_a_damaged_note_counts_as_none(own, text):
    remember(own.home)
    (own.home / "server" / "server.json").write_text(text)
    assert (own.status().running, own.status().uri) == (False, None)


@pytest.mark.parametrize(
    ("noted", "message"), [({"format_version": 2}, "format version 2"), ({"neo4j_version": "2099.1.0"}, "Neo4j 2099")]
)
def test_a_folder_from_the_future_is_refused(tmp_path, noted, message):
    remember(tmp_path, **noted)
    with pytest.raises(DatabaseError, match=f"{message}.* Upgrade graphrank"):
        LocalServer(tmp_path).start()


def test_a_lost_password_is_never_replaced_in_silence(own):
    (own.home / "server" / "data" / "databases" / "system").mkdir(parents=True)
    with pytest.raises(DatabaseError, match=r"password file.* is gone"):
        own.start()


def test_a_server_that_cannot_start_says_why_and_forgets_the_sizes(own):
    with pytest.raises(DatabaseError, match=r"did not start: .*memory.*console\.log"):
        own.start(page_cache="999999g")
    assert json.loads((own.home / "server" / "server.json").read_text())["page_cache"] is None


def test_a_home_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DatabaseError, match=r"cannot be used.*GRAPHRANK_HOME"):
        LocalServer(tmp_path / "file").start()


def test_a_missing_java_is_named(own, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_JAVA", str(own.home / "no-java"))
    with pytest.raises(DatabaseError, match=r"no-java.*GRAPHRANK_JAVA"):
        own.start()
