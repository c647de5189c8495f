"""`rank FILE` solves while it loads. What it stores must be what loading and then ranking stores."""

import os
import subprocess
import sys
import threading

import pytest

import graphrank
from graphrank import DatabaseError, InputError, progress
from graphrank.db.commands import load, rank_input
from graphrank.methods import pipeline
from tests.servers import wipe
from tests.stored import SMALL, SMALL_RANKS, contents, figures, league, ranks, tiered


@pytest.fixture(params=["with the nodes", "afterwards"])
def ranks_come(request, monkeypatch):
    """Make the solver early or late."""
    solve, build, built = pipeline.rank_graph, load.build_graph, threading.Event()

    def build_then_tell(*arguments):
        try:
            return build(*arguments)
        finally:
            built.set()

    def wait_then_solve(*arguments):
        assert built.wait(60)
        return solve(*arguments)

    monkeypatch.setattr(rank_input, "_UPDATE_SECONDS_PER_NODE", 60 * (request.param == "with the nodes"))
    if request.param == "afterwards":
        monkeypatch.setattr(load, "build_graph", build_then_tell)
        monkeypatch.setattr(rank_input, "rank_graph", wait_then_solve)
    return request.param


@pytest.mark.parametrize("options", [{}, {"run": "deep", "depth": 2, "score": True}])
def test_it_stores_what_loading_and_then_ranking_does(db, empty_database, ranks_come, options):
    data = league(height=lambda node: node / 4)
    at_once = db.rank(data, name="league", **options)
    stored = contents(empty_database)
    assert db.verify("league", run=at_once.run).ok
    wipe(empty_database, keep="graphrank_GraphRank")
    db.load(data, name="league")
    in_turn = db.rank("league", **options)
    assert contents(empty_database) == stored
    assert figures(at_once) == figures(in_turn)
    assert at_once.nodes.equals(in_turn.nodes)
    assert at_once.graph.attributes["height"].dtype == in_turn.graph.attributes["height"].dtype
    assert set(at_once.seconds) >= set(in_turn.seconds)


def test_the_nodes_are_created_with_their_ranks(db, empty_database, monkeypatch):
    seen, create = [], load.create_graph

    def create_and_look(*arguments):
        created = create(*arguments)
        seen.append(ranks(empty_database, "Small"))
        return created

    monkeypatch.setattr(rank_input, "_UPDATE_SECONDS_PER_NODE", 60)
    monkeypatch.setattr(load, "create_graph", create_and_look)
    db.rank(SMALL, name="small")
    assert seen == [SMALL_RANKS]


def test_a_failed_solve_leaves_the_dataset_to_be_ranked_another_way(db, ranks_come):
    with pytest.raises(InputError, match="exponent"):
        db.rank([(1, 2, 1e308), (2, 1, 1e308)], name="heavy", weighted=True, exponent=2.5)
    assert db.rank("heavy", unweighted=True).agony == 2


@pytest.mark.indexes
def test_a_failed_load_leaves_nothing_and_ends_the_solve(db, empty_database, monkeypatch):
    def solve_for_ever(*_):
        with progress.task("Solving") as step:
            while not threading.Event().wait(0.01):
                step.advance()

    def fail(*_):
        raise DatabaseError("The disk is full.")

    monkeypatch.setattr(rank_input, "rank_graph", solve_for_ever)
    monkeypatch.setattr(load, "create_graph", fail)
    with pytest.raises(DatabaseError, match="disk is full"):
        db.rank(SMALL, name="small")
    assert contents(empty_database) == []


@pytest.mark.indexes
def test_a_property_of_the_users_is_not_overwritten(db, empty_database, ranks_come):
    with pytest.raises(InputError, match="never overwrites"):
        db.rank(league(score=lambda node: 7), name="league", score=True)
    assert set(ranks(empty_database, "League", "score").values()) == {7}


def test_nor_is_one_that_a_replacement_carries_over(db, empty_database):
    db.load(SMALL, name="small")
    empty_database.write("MATCH (n:Small {id: 'c'}) SET n.rank = 'mine'")
    with pytest.raises(InputError, match="1 Small node has"):
        db.rank(SMALL, name="small", replace=True)
    assert ranks(empty_database, "Small")["c"] == "mine"


def test_a_reused_dataset_is_ranked_as_the_database_holds_it(db, empty_database):
    db.load(SMALL, name="small")
    empty_database.write("MATCH (:Small {id: 'c'})-[r]->(:Small {id: 'a'}) DELETE r")
    assert db.rank(SMALL, name="small").agony == 0


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_the_answer_while_the_storing_waits(db, empty_database, tmp_path):
    db.load(tiered(), name="votes")
    db.rank("votes", max_classes=2)
    screen, terminal = os.openpty()
    with empty_database.session() as session, session.begin_transaction() as holding:
        holding.run("MATCH (n:Votes) SET n.held = true").consume()
        command = subprocess.Popen([sys.executable, "-m", "graphrank", "rank", "votes"], stdout=terminal)
        printed = b""
        while b"members" not in printed:
            printed += os.read(screen, 4096)
        assert command.poll() is None
        holding.rollback()
    assert command.wait(60) == 0
    assert f"{graphrank.rank(tiered()).agony} (proved optimal)".encode() in printed
    os.close(terminal)
    os.close(screen)
