import shutil
import socket
import subprocess
from contextlib import ExitStack, nullcontext
from dataclasses import replace

import pytest

from graphrank.db.server.release import Release
from graphrank.db.store.bolt import connection as connection_module
from graphrank.db.store.bolt.connection import open_connection, supported_version
from graphrank.db.store.bolt.connection_options import ConnectionOptions, Target
from graphrank.db.store.bolt.driver_errors import ServerMemoryError, StatementError
from graphrank.errors import ConnectionLostError, DatabaseError
from tests.relay import relay
from tests.servers import ScratchServer, closed_port

COMMIT = b"\xb0\x12"
"""Bolt's message of that name."""


def reach(server, scheme="bolt", **changes):
    options = replace(server.options, uri=server.options.uri.replace("bolt", scheme))
    return open_connection(replace(options, **changes))


def refusal(connect):
    with pytest.raises(DatabaseError) as caught:
        connect()
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.fixture
def no_fall_back(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HOME", str(tmp_path / "home"))
    yield
    assert not (tmp_path / "home").exists()


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    """A server as a host would run it: with TLS, and a database that is not named neo4j."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make a certificate")
    home = tmp_path_factory.mktemp("hosted")
    request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *request.split(), "-keyout", "private.key", "-out", "public.crt"]
    subprocess.run(command, cwd=home, check=True, capture_output=True)
    settings = {
        "server.bolt.tls_level": "OPTIONAL",
        "dbms.ssl.policy.bolt.enabled": "true",
        "dbms.ssl.policy.bolt.base_directory": home.as_posix(),
        "initial.dbms.default_database": "a1b2c3",
        "db.memory.transaction.max": "16m",
    }
    server = ScratchServer(home, heap="256m", page_cache="16m", settings=settings)
    try:
        server.start()
        yield server
    finally:
        server.stop()


@pytest.mark.parametrize("scheme", ["bolt", "neo4j", "bolt+s", "neo4j+s", "bolt+ssc", "neo4j+ssc"])
def test_every_scheme_reads_its_own_writes(hosted, scheme, monkeypatch):
    if scheme.endswith("+s"):
        monkeypatch.setenv("SSL_CERT_FILE", str(hosted.home / "public.crt"))
    with reach(hosted, scheme) as connection:
        connection.write("CREATE (:Visit {scheme: $scheme})", scheme=scheme)
        assert connection.read("MATCH (n:Visit {scheme: $scheme}) RETURN count(n)", scheme=scheme)[0][0] == 1
        assert (connection.database, connection.version) == ("a1b2c3", Release.chosen().version)


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_an_unknown_certificate_is_refused(hosted, scheme):
    assert "certificate is not trusted" in refusal(lambda: reach(hosted, scheme))


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+ssc"])
def test_encryption_is_never_given_up(server, scheme):
    assert "does not offer encryption" in refusal(lambda: reach(server, scheme))


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_wrong_password_is_said_and_not_shown(server, scheme, no_fall_back):
    message = refusal(lambda: reach(server, scheme, password="not-this-one"))
    server.connect().close()  # three failures in a row would lock the user out
    assert message.startswith('Wrong password for user "neo4j"')
    assert "not-this-one" not in message


def test_a_missing_password_is_asked_for(server, no_fall_back):
    assert "A password is needed" in refusal(lambda: reach(server, password=None))


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_missing_database_is_named(server, scheme, no_fall_back):
    assert 'There is no database "absent"' in refusal(lambda: reach(server, scheme, database="absent"))


@pytest.mark.parametrize("scheme", ["bolt", "neo4j", "neo4j+s"])
def test_a_closed_port_is_unreachable(scheme, no_fall_back):
    with closed_port() as port:
        uri = f"{scheme}://127.0.0.1:{port}"
        message = refusal(lambda: open_connection(ConnectionOptions(uri)))
    assert message.startswith(f"Cannot reach Neo4j at {uri}: nothing listens there.")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j+s"])
def test_a_silent_port_is_given_up_on(scheme, no_fall_back, monkeypatch):
    assert connection_module.LOGIN_SECONDS <= 8
    monkeypatch.setattr(connection_module, "LOGIN_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        options = ConnectionOptions(f"{scheme}://127.0.0.1:{silent.getsockname()[1]}")
        assert "no answer within 0.2 s" in refusal(lambda: open_connection(options))


def test_the_port_of_the_browser_is_told_from_that_of_bolt(server):
    with relay(server.options.uri, lambda request, reply: b"HTTP/1.1 400 Bad Request\r\n\r\n") as uri:
        assert "speaks HTTP, not Bolt" in refusal(lambda: reach(server, uri=uri))


def test_an_old_server_is_named_as_unsupported(server):
    version = Release.chosen().version
    old = "5.25.".ljust(len(version), "1")
    with relay(server.options.uri, lambda request, reply: reply.replace(version.encode(), old.encode())) as uri:
        message = refusal(lambda: reach(server, uri=uri))
    assert f"is Neo4j {old}, which is not supported: graphrank needs Neo4j 5.26 or later" in message


@pytest.mark.parametrize("version", ["5.26.0", "5.27-aura", "2025.01.0", "2026.08.1"])
def test_later_versions_are_supported(version):
    assert supported_version(f"Neo4j/{version}", Target("bolt://host", "neo4j", None, None)) == version


def test_a_read_cannot_write(empty_database):
    with pytest.raises(StatementError) as caught:
        empty_database.read("CREATE (:Note)")
    assert caught.value.code == "Neo.ClientError.Statement.AccessMode"


def test_a_failure_keeps_its_cause_when_another_transaction_takes_its_socket_at_once(server):
    with server.connect() as connection, ExitStack() as others:

        def work(transaction):
            try:
                transaction.run("RETURN 1 / 0").consume()
            finally:
                others.enter_context(others.enter_context(connection.session()).begin_transaction())

        with pytest.raises(StatementError, match="by zero"):
            connection.read_transaction(work)


def test_a_closed_connection_says_so(server):
    connection = server.connect()
    connection.close()
    assert "is closed" in refusal(lambda: connection.read("RETURN 1"))


@pytest.mark.parametrize(
    ("lost", "idempotent", "calls", "is_refused"),
    [(b"MERGE", False, 2, False), (COMMIT, False, 1, True), (COMMIT, True, 2, False)],
)
def test_work_is_repeated_only_where_that_does_no_harm(server, empty_database, lost, idempotent, calls, is_refused):
    attempts = []

    def work(transaction):
        attempts.append(transaction)
        transaction.run("MERGE (:Note)").consume()

    def lose_first_answer(request, reply):
        return None if lost in request and len(attempts) == 1 else reply

    outcome = pytest.raises(ConnectionLostError) if is_refused else nullcontext()
    with relay(server.options.uri, lose_first_answer) as uri, reach(server, uri=uri) as connection, outcome:
        connection.write_transaction(work, idempotent=idempotent)
    assert len(attempts) == calls
    assert empty_database.read("MATCH (n:Note) RETURN count(n)")[0][0] == 1


def test_a_transaction_that_is_out_of_memory_is_not_repeated(hosted):
    attempts = []

    def work(transaction):
        attempts.append(transaction)
        transaction.run("UNWIND range(1, 100000000) AS i RETURN size(collect(toString(i)))").consume()

    with hosted.connect() as connection, pytest.raises(ServerMemoryError, match="Raise its heap"):
        connection.read_transaction(work)
    assert len(attempts) == 1
