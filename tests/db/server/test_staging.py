"""The swap, on folders whose few files stand for a database. test_backups.py does the same with real ones."""

import json
from itertools import count

import pytest

from graphrank.db.server import LocalServer
from tests.db.server.dying import killed_at

USERS = ("databases/system/neostore", "transactions/system/log", "dbms/auth.ini", "server_id")
CONTENT = ("databases/neo4j/neostore", "databases/neo4j/schema/index", "transactions/neo4j/log")


def fill(folder, text, **noted):
    for name in USERS + CONTENT:
        (folder / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "data" / name).write_text(text)
    (folder / "password").write_text(text)
    (folder / "server.json").write_text(json.dumps({"format_version": 1, **noted}))


def data_in(folder):
    data = folder / "data"
    return {file.relative_to(data).as_posix(): file.read_text() for file in data.rglob("*") if file.is_file()}


def version_of(folder):
    return json.loads((folder / "server.json").read_text())["format_version"] if any(folder.glob("*.json")) else 1


@pytest.mark.parametrize("is_new", [False, True], ids=["used home", "new home"])
def test_a_kill_at_any_step_leaves_the_old_data_or_the_new(tmp_path, is_new):
    owner = "new" if is_new else "old"
    old = {} if is_new else dict.fromkeys(USERS + CONTENT, "old")
    new = dict.fromkeys(USERS, owner) | dict.fromkeys(CONTENT, "new")
    outcomes = []
    for step in count():
        folder = tmp_path / str(step) / "server"
        fill(folder / "staging" / "server", "new", port=2222)
        if not is_new:
            fill(folder, "old", port=1111, heap=300)
        was_killed = killed_at(step, folder.parent)

        server = LocalServer(folder.parent)
        assert not server.status().running
        server.stop()
        assert (version_of(folder), (folder / "staging").exists()) == (1, False)
        outcomes.append([old, new].index(data_in(folder)))
        if data_in(folder):
            assert (server.status().password, server.status().uri[-4:]) == (owner, "2222" if is_new else "1111")
        if not was_killed:
            break
    assert outcomes == sorted(outcomes)
    assert min(outcomes.count(0), outcomes.count(1)) >= 3
    assert json.loads((folder / "server.json").read_text())["heap"] == (None if is_new else 300)


def test_a_swap_that_an_earlier_release_left_half_done_is_undone(tmp_path):
    folder = tmp_path / "server"
    fill(folder / "staging" / "server", "new")
    fill(folder, "old", format_version=2, swapping=True, port=1111)
    (folder / "data").rename(folder / "staging" / "old-data")
    LocalServer(tmp_path).stop()
    assert data_in(folder) == dict.fromkeys(USERS + CONTENT, "old")
    assert LocalServer(tmp_path).status().uri.endswith(":1111")
