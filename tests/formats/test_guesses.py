"""A reading that rests on a guess is tested, and a refusal advises only what works."""

import re

import pytest

from graphrank import InputError
from tests.formats.contents import edges, weights

WINS = {("bob", "ann"): 1, ("cy", "bob"): 1, ("cy", "ann"): 1}
GAMES = "{}\nann,bob,{}\ncy,bob,{}\nann,cy,{}\n"


def advice(error):
    """Return the options at the end of a refusal."""
    found = re.findall(r"""(\w+)=(?:["']([^"']*)["']|(\d+))""", str(error).partition(", use ")[2])
    return {name: text or int(number) for name, text, number in found}


@pytest.mark.parametrize(
    "content",
    [
        GAMES.format("model_a,model_b,label", "A", "B", "A"),
        GAMES.format("item1,item2,human", "first", "second", "first"),
        GAMES.format("left,right,human", "left", "right", "left"),
        GAMES.format("eins,zwei,wer", "ann", "bob", "ann"),
        GAMES.format("name,versus,how", "W", "L", "W"),
        GAMES.format("white,black,pgn", "1-0", "0-1", "1-0"),
        GAMES.format("candidate_a,candidate_b,score,label", "0,A", "1,B", "0,A"),
        GAMES.format("visitor,home,vpts,hpts", "2,0", "0,1", "3,1"),
        GAMES.format("visitor,home,hpts,vpts", "0,2", "1,0", "1,3"),
        "ann,bob,2-0\ncy,bob,0-1\nann,cy,3-1\n",
        "ann,bob,ann\ncy,bob,bob\nann,cy,ann\n",
        "date,team1,team2,call\n2020-01-01,ann,bob,A\n2020-01-02,cy,bob,B\n2020-01-03,ann,cy,A\n",
    ],
)
def test_the_advice_for_a_contest_puts_its_winners_on_top(read, content):
    header = not content.startswith("ann")
    with pytest.raises(InputError, match="two sides of a contest") as refusal:
        read(content, header=header)
    assert weights(read(content, header=header, **advice(refusal.value))) == WINS


@pytest.mark.parametrize(
    "content",
    [
        "home,away\nann,bob\nbob,cy\n",
        GAMES.format("home_team,away_team,season", 2020, 2020, 2021),
        GAMES.format("team1,team2,margin", 3, -2, 1),
        GAMES.format("player1,player2,score", "6-4 6-2", "3-6 2-6", "7-5 6-0"),
        GAMES.format("fighter_a,fighter_b,method", "KO", "TKO", "KO"),
        GAMES.format("model_a,model_b,verdict", "A>>B", "B>A", "A>B"),
        GAMES.format("item_a,item_b,choice", "this", "that", "this"),
        GAMES.format("w_user,b_user,w_result,b_result", "win,resigned", "timeout,win", "win,mated"),
        GAMES.format("white_username,black_username,white_result,black_result", "win,mated", "mated,win", "win,mated"),
        GAMES.format("system_a,system_b,label", 0, 1, 0),
        "game,player,score\n1,ann,10\n1,bob,20\n2,bob,1\n2,ann,2\n",
        "match,team,result\n1,ann,W\n1,bob,L\n2,bob,W\n2,cy,L\n",
        "match_id,team_id,points\n1,1,3\n1,2,0\n2,2,1\n2,3,4\n",
        "match,winner\nann vs bob,ann\ncy vs bob,bob\n",
        GAMES.format("team,opponent,line", 3.5, 1.5, 7),
    ],
)
def test_sides_without_a_known_outcome_are_no_edges(read, content):
    with pytest.raises(InputError) as refusal:
        read(content, header=True)
    assert not advice(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        GAMES.format("caller,callee,result", "ok", "error", "ok"),
        GAMES.format("voter,nominee,vote", "support", "oppose", "support"),
        GAMES.format("player1,player2,weight", 3, 2, 1),
        GAMES.format("player1,player2,passes", 3, 2, 1),
        GAMES.format("user1,user2,label", "friend", "kin", "friend"),
        GAMES.format("node1,node2,type", "x", "y", "x"),
        GAMES.format("node1,node2,type", "A", "B", "A"),
        GAMES.format("user_a,user_b,since", 2001, 2002, 2003),
        GAMES.format("host,guest,nights", 1, 2, 1),
        GAMES.format("actor,recipient,behaviour", "bite", "chase", "bite"),
        GAMES.format("source,target,owner", "ann", "bob", "ann"),
        GAMES.format("buyer,seller,paid", "yes", "no", "yes"),
    ],
)
def test_edges_with_a_property_are_no_contests(read, content):
    assert edges(read(content, header=True)) == {("ann", "bob"), ("cy", "bob"), ("ann", "cy")}


@pytest.mark.parametrize(
    ("header", "cells", "scores"),
    [
        ("visitor,home,vpts,hpts", "2,0 0,1 3,1", "vpts,hpts"),
        ("visitor,home,vpts,hpts", "2,0 0,1 3,1", "hpts,vpts"),
        ("visitor,home,PtsH,PtsV", "0,2 1,0 1,3", "PtsH,PtsV"),
        ("away,home,x1,x2", "2,0 0,1 3,1", "x1,x2"),
        ("away,home,this,that", "2,0 0,1 3,1", "this,that"),
        ("away,home,score_a,score_b", "2,0 0,1 3,1", "score_b,score_a"),
        ("team2,team1,s1,s2", "0,2 1,0 1,3", "s2,s1"),
        ("team,opponent,ours,theirs", "2,0 0,1 3,1", "ours,theirs"),
        ("north,south,south_total,north_total", "0,2 1,0 1,3", "south_total,north_total"),
    ],
)
def test_each_score_goes_with_its_own_side(read, header, cells, scores):
    assert weights(read(GAMES.format(header, *cells.split()), scores=scores)) == WINS


@pytest.mark.parametrize("content", ["red,blue\nblue,green\n", "player1,player2\nplayer2,player3\n"])
def test_ids_that_sound_like_sides_are_nodes(read, content):
    assert read(content).edge_count == 2


def test_a_header_is_known_though_its_words_come_again_as_outcomes(read):
    with pytest.raises(InputError, match='"human" says who won'):
        read(GAMES.format("left,right,human", "left", "right", "left"))


def test_scores_of_unknown_sides_are_refused_in_another_order_than_the_files(read):
    with pytest.raises(InputError, match="do not say whose they are"):
        read(GAMES.format("away,home,this,that", "2,0", "0,1", "3,1"), scores="that,this")


@pytest.mark.parametrize(
    "content",
    [
        "plant,pollinator,seen\nrose,bee,5\nlily,bee,3\nlily,fly,4\n",
        "userId,movieId,rating,timestamp\n1,310,5,964982703\n2,310,3,964982704\n2,470,4,964982705\n",
    ],
)
def test_two_kinds_of_nodes_may_have_a_number_and_a_time(read, content):
    assert read(content).edge_count == 3


def test_no_header_option_is_advised_where_neither_helps(read):
    with pytest.raises(InputError, match="piece of some notation") as refusal:
        read("1) a.js > b.js > c.js\n2) b.js > d.js > e.js\n")
    assert "header" not in str(refusal.value).partition("net.txt")[2]


def test_ends_that_share_no_value_are_refused_for_those_that_do(read):
    content = "Q1,410,AAA,21,BBB,22\nQ1,410,BBB,22,CCC,23\nQ2,77,AAA,21,CCC,23\nQ2,77,CCC,23,AAA,21\n"
    with pytest.raises(InputError, match="share no value") as refusal:
        read(content)
    assert advice(refusal.value) == {"source": 3, "target": 5}


@pytest.mark.parametrize(
    "content",
    [
        "app v1\n├── core v1\n└── lib v1\n    └── core v1\n",
        "app@1.0.0 /src\n+-- core@1.0.0\n`-- lib@1.0.0\n",
        "[INFO] org:app:jar:1\n[INFO] +- org:core:jar:1:compile\n[INFO] \\- org:lib:jar:1:compile\n",
        "app==1\n  - core [required: Any, installed: 1]\n  - lib [required: Any, installed: 1]\n",
        ".\n├── a\n│   └── b\n└── c\n",
    ],
)
def test_a_tools_tree_is_refused_with_what_to_ask_for(read, content):
    with pytest.raises(InputError, match="DOT") as refusal:
        read(content)
    assert "format=" not in str(refusal.value)


@pytest.mark.parametrize(
    "rows",
    [
        [("Smith (Jr.)", "Georgia [US]"), ("Georgia [US]", "Lee"), ("Lee", "Smith (Jr.)")],
        [("ann", "tea"), ("bob", "tea"), ("cy", "milk"), ("ann", "milk")],
    ],
)
@pytest.mark.parametrize("header", ["user,item", "person,likes", "source,target"])
def test_names_with_brackets_and_two_kinds_of_nodes_are_read(read, header, rows):
    assert edges(read("\n".join([header, *map(",".join, rows)]), header=True)) == set(rows)
