"""What a command does with the remains of another that was interrupted."""

from functools import partial

import pytest

from graphrank import DatabaseError
from graphrank.db.store.sources.loaded import LoadedSource
from tests.db.commands.interruptions import stopped_after
from tests.stored import SMALL, contents

pytestmark = pytest.mark.indexes

WRITERS = {
    "rank": lambda db: db.rank("votes"),
    "drill": lambda db: db.drill("votes", "1"),
    "rename": lambda db: db.rename("votes", "polls"),
    "append": lambda db: db.load([("a", "z")], name="votes", append=True),
}


def test_a_partial_load_is_deleted_only_by_a_load_or_a_drop(db, empty_database):
    load = partial(db.load, SMALL, name="votes")
    assert stopped_after(2, load)
    empty_database.write("MATCH (n:Votes) SET n.note = 'mine'")
    before = contents(empty_database)
    for command in WRITERS.values():
        with pytest.raises(DatabaseError, match="Load it again, or drop it"):
            command(db)
    assert contents(empty_database) == before
    state = load().state
    assert (state, type(state)) == ("ready", str)


@pytest.fixture
def leftovers(db, empty_database, monkeypatch):
    db.load([(1, 2)], name="votes")
    with monkeypatch.context() as patch:
        patch.setattr(LoadedSource, "delete_leftovers", lambda *_: None)
        db.rank(SMALL, name="votes", replace=True)
    assert empty_database.read("MATCH (n:_GraphRank_Votes_1) RETURN count(n)")[0][0] == 2


def test_a_drop_leaves_nothing_of_the_graph_that_a_replacement_left(db, empty_database, leftovers):
    empty_database.write("MATCH (n:_GraphRank_Votes_1) SET n.note = 'mine'")
    db.drop("votes")
    assert contents(empty_database) == []


@pytest.mark.parametrize("command", WRITERS)
def test_every_writer_deletes_the_graph_that_a_replacement_left(db, empty_database, leftovers, command):
    WRITERS[command](db)
    assert not empty_database.read("MATCH (n) WHERE n.id IN [1, 2] RETURN n")
