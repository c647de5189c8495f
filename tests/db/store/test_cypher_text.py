import pytest

from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.errors import InputError

AWKWARD_NAMES = [
    "a b",
    "a`b",
    "``",
    r"a\u0060b",
    r"a\\u0060b",
    r"\u005Cu0060",
    r"\uu0060",
    "a\\",
    "\\`",
    r"C:\users",
    "é'\"\n$x//😀",
]


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_the_server_reads_exactly_the_quoted_name(connection, name):
    [[keys]] = connection.read(f"RETURN keys({{{quoted(name)}: 1}})")
    assert keys == [name]


@pytest.mark.parametrize("name", ["", "a\0b", "a\udcff"])
def test_a_name_that_neo4j_cannot_store_is_refused(name):
    with pytest.raises(InputError):
        quoted(name)
