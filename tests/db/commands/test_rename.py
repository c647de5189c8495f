import json
from functools import partial
from unittest.mock import patch

import pytest
from typer.testing import CliRunner

from graphrank import DatabaseError, InputError, NotFoundError
from graphrank.cli import app
from graphrank.db.store.sources.loaded import LoadedSource
from tests.db.commands.interruptions import stopped_after
from tests.servers import wipe
from tests.stored import SMALL, SMALL_RANKS, contents, migrate, ranks, restore_format

pytestmark = pytest.mark.indexes

ODD = "a`b {c}) $x"


def build(db, name, label):
    db.rank(SMALL, name=name, depth=2)
    db.rank(name, run="part", where_node="n.id <> 'e'")
    db.query(f"MATCH (n:`{label}` {{id: 'a'}}) SET n.note = 1, n:Starred CREATE (:Me)-[:LIKES]->(n)", write=True)


def test_all_is_as_if_it_had_been_loaded_under_the_new_name(db, connection):
    build(db, ODD, "ABCX")
    expected = contents(connection)
    wipe(connection, keep="graphrank_GraphRank")
    build(db, "wiki-Vote", "WikiVote")
    assert db.rename("wiki-Vote", "wiki_vote").label == "WikiVote"
    printed = CliRunner().invoke(app, ["rename", "wiki_vote", ODD, "--json"])
    assert json.loads(printed.stdout).items() >= {"name": ODD, "runs": ["default", "part"], "stale": False}.items()
    assert contents(connection) == expected
    assert db.verify(ODD, run="part").problems == []


def test_format_1_and_its_indexes_follow_also_after_an_interruption(db, connection):
    restore_format(connection, 1, indexes=True)
    migrate(connection)
    renamings = {"old-votes": "new-votes", "OldVotes": "NewVotes", "'people'": "'team'"}
    expected = contents(connection)
    for old, new in renamings.items():
        expected = sorted(each.replace(old, new).replace("new-votes.csv", "old-votes.csv") for each in expected)
    with (
        patch("graphrank.db.store.catalog.schema.update", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        db.rename("old-votes", "new-votes")
    db.rename("old-votes", "new-votes")
    assert db.rename("people", "team").label == "Person"
    assert contents(connection) == expected


def test_a_name_or_label_that_is_taken_is_refused(db, connection):
    db.load(SMALL, name="votes")
    db.load(SMALL, name="other")
    db.attach("view", label="Votes", type="LINKS_TO")
    connection.write("CREATE (:Mine)")
    before = contents(connection)
    refusals = {
        "other": '"other" exists',
        "Other": 'in use by the dataset "other"',
        "mine": "in use by other nodes",
        "graph rank run": "graphrank itself",
        "--": "needs a letter",
        "free": '"view" is attached to the label Votes',
    }
    for name, reason in refusals.items():
        with pytest.raises(InputError, match=reason):
            db.rename("votes", name)
    with pytest.raises(NotFoundError, match="votes"):
        db.rename("vote", "free")
    assert db.rename("votes", "votes").name == "votes"
    assert contents(connection) == before
    assert db.rename("votes", "Votes").label == "Votes"


def test_what_the_user_made_with_the_old_label_stays(db, connection, caplog):
    db.load(SMALL, name="votes")
    db.rank("votes", where_node="n:Votes")
    connection.write("CREATE (:Votes {id: 'mine'})")
    db.rename("votes", "polls")
    assert (ranks(connection, "Votes"), ranks(connection, "Polls")) == ({"mine": None}, SMALL_RANKS)
    assert "The label Votes stays on 1 node" in caplog.text
    assert 'A condition of the run "default" names Votes' in caplog.text


def test_the_leftovers_of_a_replacement_go_first(db, connection, monkeypatch):
    db.load(SMALL, name="votes")
    with monkeypatch.context() as patch:
        patch.setattr(LoadedSource, "delete_leftovers", lambda *_: None)
        db.load([(1, 2)], name="votes", replace=True)
    db.rename("votes", "polls")
    found = connection.read("MATCH (n) WHERE n.id IS NOT NULL RETURN n.id, labels(n) ORDER BY n.id")
    assert [(id, set(labels)) for id, labels in found] == [(id, {"Polls", "_GraphRank_Polls_2"}) for id in (1, 2)]


def test_half_a_renaming_keeps_both_names_and_is_finished_taken_back_or_dropped(db, connection):
    db.rank(SMALL, name="votes")
    before, rename = contents(connection), partial(db.rename, "votes", "polls")
    assert stopped_after(1, rename)
    for name, error, reason in (
        ("votes", DatabaseError, 'Rename it to "polls" again'),
        ("polls", InputError, '"votes" is being renamed'),
        ("Polls", InputError, 'in use by the dataset "votes"'),
    ):
        with pytest.raises(error, match=reason):
            db.load([(1, 2)], name=name, replace=True)
    assert stopped_after(3, rename)
    assert 0 < len(ranks(connection, "Polls")) < len(SMALL_RANKS)
    db.rename("votes", "votes")
    assert contents(connection) == before

    assert stopped_after(3, rename)
    rename()
    assert db.ranking("polls").nodes["rank"].to_dict() == SMALL_RANKS

    assert stopped_after(4, partial(db.rename, "polls", "third"))
    assert ranks(connection, "Third")
    assert ranks(connection, "Polls")
    db.drop("polls")
    assert contents(connection) == []
