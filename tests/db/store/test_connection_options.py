import pytest

from graphrank.db.store.bolt.connection_options import ConnectionOptions, Target
from graphrank.errors import InputError

AURA_FILE = """\ufeff# Wait 60 seconds before connecting\r
NEO4J_URI=neo4j+s://file.example\r
NEO4J_USERNAME=from-file\r
NEO4J_PASSWORD=a${HOME}-b_c\r
NEO4J_DATABASE=1a2b3c\r
AURA_INSTANCENAME=Instance01\r
"""


@pytest.fixture
def variables(monkeypatch):
    for name, value in {"URI": "bolt://variable.example", "USERNAME": "u", "PASSWORD": "p", "DATABASE": "d"}.items():
        monkeypatch.setenv(f"NEO4J_{name}", value)


@pytest.fixture
def env_file(tmp_path):
    (tmp_path / "aura.txt").write_bytes(AURA_FILE.encode())
    return tmp_path / "aura.txt"


def test_variables_name_a_server(variables):
    assert ConnectionOptions().target() == Target("bolt://variable.example", "u", "p", "d")


def test_the_file_comes_before_the_variables(variables, env_file):
    expected = Target("neo4j+s://file.example", "from-file", "a${HOME}-b_c", "1a2b3c")
    assert ConnectionOptions(env_file=env_file).target() == expected


def test_options_come_before_both(variables, env_file):
    given = ("bolt://option.example:7000", "me", "mine", "work")
    assert ConnectionOptions(*given, env_file).target() == Target(*given)


def test_the_name_of_the_database_is_never_assumed():
    assert ConnectionOptions("bolt://host.example").target() == Target("bolt://host.example", "neo4j", None, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "cannot be read"), (b"NEO4J_PASSWORD=x\n", "does not set NEO4J_URI"), (b"\xff\xfeN\0", "not UTF-8")],
)
def test_a_bad_file_leads_to_no_other_server(variables, tmp_path, content, message):
    if content:
        (tmp_path / "env").write_bytes(content)
    with pytest.raises(InputError, match=message):
        ConnectionOptions(env_file=tmp_path / "env").target()


@pytest.mark.parametrize("uri", ["", "host:7687", "http://host:7474", "bolt://", "bolt://host:port", "bolt://[::1"])
def test_a_bad_uri_is_refused(uri):
    with pytest.raises(InputError, match="is not a Neo4j URI"):
        ConnectionOptions(uri).target()


def test_a_database_in_the_uri_is_refused():
    with pytest.raises(InputError, match="`database`"):
        ConnectionOptions("bolt://host/work").target()


def test_a_password_in_the_uri_is_refused_and_not_repeated():
    with pytest.raises(InputError, match="holds a login") as caught:
        ConnectionOptions("bolt://me:secret@host").target()
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("name", ["username", "password", "database"])
def test_a_login_without_a_server_is_refused(name):
    with pytest.raises(InputError, match=f"A {name} was given, but no server"):
        ConnectionOptions(**{name: "x"}).target()


def test_a_stray_variable_is_not_sent_to_the_local_server(server, monkeypatch, caplog):
    monkeypatch.setenv("NEO4J_PASSWORD", "another server's")
    assert ConnectionOptions().target() == Target(**server.login, database=None, is_local=True)
    assert "NEO4J_PASSWORD is set but NEO4J_URI is not" in caplog.text
