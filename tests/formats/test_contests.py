"""Tables of contests. In each, Ann beats Bob twice, Cy beats Bob, and Ann and Cy draw."""

import csv
import io
import itertools
import random

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphrank
from graphrank import InputError
from tests.formats.contents import edges, weights
from tests.formats.samples import parquet_file, workbook

WINS = {("Bob", "Ann"): 2, ("Bob", "Cy"): 1}
SIDES = [("Ann", "Bob"), ("Bob", "Ann"), ("Bob", "Cy"), ("Ann", "Cy")]
WINNERS = [("Ann", "Bob"), ("Ann", "Bob"), ("Cy", "Bob"), ("Ann", "Cy")]
SCORES = [(2, 0), (9, 10), (0, 1), (1, 1)]


def table(header, sides, *columns):
    return [header.split(","), *([*pair, *rest] for pair, *rest in zip(sides, *columns, strict=True))]


def by_scores(header):
    return table(header, SIDES, *zip(*SCORES, strict=True))


def by_outcome(header, outcomes):
    return table(header, SIDES, outcomes.split(","))


def by_counts(header):
    return table(header, [("Ann", "Bob"), ("Bob", "Cy"), ("Cy", "Ann")], [2, 0, 0], [0, 1, 0])


def text(rows, delimiter=","):
    csv.writer(stream := io.StringIO(), delimiter=delimiter).writerows(rows)
    return stream.getvalue()


TABLES = [
    table("winner,loser,draw", WINNERS, ["FALSE", "FALSE", "FALSE", "TRUE"]),
    table("Winner,Loser,Tie", WINNERS, [0, 0, 0, 1]),
    table("winner,loser,is_draw", WINNERS, ["", "", "", "yes"]),
    table("Winner,Loser,Result", WINNERS, ["win", "win", "win", "draw"]),
    by_outcome("model_a,model_b,winner", "model_a,model_b,model_b,tie (bothbad)"),
    by_outcome("player1,player2,winner", "Ann,Ann,Cy,draw"),
    by_outcome("Player 1,Player 2,Winner", "1,2,2,0"),
    by_outcome("left,right,winner", "left,right,right,tie"),
    by_outcome("White,Black,Result", "1-0,0-1,0-1,1/2-1/2"),
    by_outcome("HomeTeam,AwayTeam,FTR", "H,A,A,D"),
    by_outcome("team,opponent,result", "W,L,L,D"),
    by_outcome("R_fighter,B_fighter,Winner", "Red,Blue,Blue,Draw"),
    by_outcome("player_a,player_b,outcome", "1,0,0,0.5"),
    by_outcome("model_a,model_b,vote", "1,2,2,0"),
    by_outcome("white,black,score", "1,0,0,0.5"),
    by_outcome("home,away,score", "2-0,1-2 (aet),3:4 OT,1-1"),
    table("Winner/tie,Loser/tie,PtsW,PtsL", WINNERS, [20, 7, 3, 10], [10, 0, 0, 10]),
    by_scores("home_team,away_team,home_score,away_score"),
    by_scores("HomeTeam,AwayTeam,FTHG,FTAG"),
    by_scores("Home,Visitor,Home Goals,Visitor Goals"),
    by_scores("team1,team2,score1,score2"),
    by_scores("teamA,teamB,pointsA,pointsB"),
    by_scores("Heim,Gast,Tore Heim,Tore Gast"),
    by_scores("team,opponent,goals_for,goals_against"),
    by_counts("player1,player2,wins1,wins2"),
    by_counts("model_a,model_b,a_wins,b_wins"),
    by_counts("player1,player2,win1,win2"),
    by_counts("team,opponent,won,lost"),
]
each_table = pytest.mark.parametrize("rows", TABLES, ids=lambda rows: ",".join(rows[0]))


@each_table
def test_any_order_of_the_columns(read, rows):
    dated = [[f"2020-01-0{day}" if day else "date", *row] for day, row in enumerate(rows)]
    orders = list(itertools.permutations(range(len(dated[0]))))
    for order in [orders[0], *random.Random(1).sample(orders, 12)]:
        content = text([[row[column] for column in order] for row in dated])
        assert weights(read(content)) == WINS, content


@each_table
def test_the_winner_stays_on_top_in_any_container(read, rows):
    frame = pd.read_csv(io.StringIO(text(rows)))
    for content in (text(rows, ";"), text(rows, "\t"), workbook(games=rows), parquet_file(frame)):
        assert weights(read(content, reverse=True)) == WINS
    for data in (frame, pl.from_pandas(frame), pa.table(frame)):
        assert weights(graphrank.rank(data).graph) == WINS


def test_draws_and_unplayed_games_are_counted_and_their_sides_kept(read, said):
    graph = read(text(by_scores("home,away,home_score,away_score")) + "Dee,Ann,,\nDee,Bob,NA,NA\n")
    assert weights(graph) == WINS
    assert graph.ids.tolist() == ["Ann", "Bob", "Cy", "Dee"]
    assert "1 draw, 2 unplayed games" in said()


def test_ids_are_the_nodes_and_names_are_shown(read):
    graph = read("loser_name,winner_name,winner_id,loser_id\nLee,Lee,1,2\nCy,Lee,2,3\n")
    assert weights(graph) == {(2, 1): 1, (3, 2): 1}
    assert list(graph.names) == ["Lee", "Lee", "Cy"]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (table("top,under", WINNERS[:3]), {"winner": "top", "loser": "under"}),
        (table("top,under", WINNERS[:3]), {"format": "matches", "header": True}),
        (table("-,-", WINNERS[:3])[1:], {"winner": 1, "loser": 2}),
        (by_outcome("eins,zwei,wer", "Ann,Ann,Cy,draw"), {"winner": "wer"}),
        (by_scores("us,them,ours,theirs"), {"scores": "ours,theirs"}),
        (by_scores("us,them,ours,theirs"), {"scores": ("theirs", "ours"), "source": "them", "target": "us"}),
        (by_scores("home,away,home_score,away_score"), {"scores": "away_score,home_score"}),
        (by_scores("-,-,-,-")[1:], {"scores": "3,4"}),
    ],
)
def test_options_settle_other_layouts(read, rows, options):
    assert weights(read(text(rows), **options)) == WINS


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("model_a,model_b,winner\nx,y,model_a\nx,y,z\n", {}, 'line 3.*"z".*does not say whether'),
        ("home,away,home_score,away_score\nx,y,1,0\nx,y,one,0\n", {}, "line 3.*one"),
        ("White,Black,Result\nAnn,Bob,1-0\nBob,Cy,0-1\nAnn,Cy,+/-\n", {}, r'line 4: "\+/-"'),
        ("winner,loser,draw\nx,y,no\nx,y,perhaps\n", {}, "line 3.*neither true nor false"),
        ("winner,loser,draw\nx,y,no\nx,,no\n", {}, "line 3.*loser. is empty"),
        ("p1,p2,wins1,wins2\nx,y,1,-2\n", {}, "line 2.*-2"),
        ("model_a,model_b,winner\nx,y,1\nx,z,0\n", {}, "1 could say that"),
        ("k,l,m,n\nx,y,5,6\n", {"format": "matches", "header": True}, "do not say who won"),
        ("k,l\nx,y\n", {"loser": 2}, "winner"),
        ("k,l\nx,y\n", {"winner": 1, "loser": 1}, "different columns"),
    ],
)
def test_what_does_not_say_who_won_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("content", ["winner,loser\na,b\na,b\nb,c\n", "Loser\tWinner\nb\ta\nb\ta\nc\tb\n"])
def test_a_plain_list_has_its_winners_on_top_and_counts_each_game(read, content, reverse):
    assert weights(read(content, reverse=reverse)) == {("b", "a"): 2, ("c", "b"): 1}


def test_explicit_ends_mean_what_they_say(read):
    content = text(TABLES[0])
    assert edges(read(content, source="winner", target="loser")) == set(WINNERS)
    assert edges(read(content, source="winner", target="loser", reverse=True)) == {(b, a) for a, b in WINNERS}


@pytest.mark.parametrize("header", ["user1,user2,score", "id1,id2,vote", "attacker,defender,wins"])
@pytest.mark.parametrize("values", [(1, 2), (1, -1), (1, 1), (0.5, 1)])
def test_small_numbers_do_not_turn_edges_into_contests(read, warned, header, values):
    assert edges(read("{}\na,b,{}\nb,c,{}\n".format(header, *values))) == {("a", "b"), ("b", "c")}
    assert not warned()


def test_an_edges_score_is_no_outcome(read):
    assert edges(read("gene1,gene2,score\na,b,1\nb,c,0\n")) == {("a", "b"), ("b", "c")}
    assert edges(read("source,target,result\na,b,W\nb,c,L\n")) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize(
    ("corner", "rows_win"),
    [
        ("winner\\loser", True),
        ("Winner / Loser", True),
        ("winners", True),
        ("row beats column", True),
        ("loser\\winner", False),
        ("winner in columns", False),
    ],
)
def test_a_matrix_whose_corner_names_the_winners(read, corner, rows_win, reverse):
    graph = read(f"{corner},a,b,c\na,0,2,1\nb,0,0,3\nc,0,0,0\n", weighted=True, reverse=reverse)
    cells = {("a", "b"): 2, ("a", "c"): 1, ("b", "c"): 3}
    assert weights(graph) == {pair[::-1] if rows_win else pair: count for pair, count in cells.items()}
