"""Tables as people and tools write them, each of which is read as it is meant or refused."""

import pandas as pd
import pytest

import graphrank
from tests.formats.contents import edges, weights

UP_AND_DOWN = {("a", "b"): 100, ("b", "a"): 1}


def test_the_signs_of_money_and_percent_are_no_part_of_a_weight(read):
    assert weights(read('from,to,amount\na,b,"$1,200.50"\nb,a,$3.00\n')) == {("a", "b"): 1200.5, ("b", "a"): 3}
    assert weights(read("from,to,weight\na,b,100%\nb,a,1%\n")) == UP_AND_DOWN


def test_edges_as_networkx_lists_them_have_their_weights():
    assert weights(graphrank.read([("a", "b", {"weight": 100}), ("b", "a", {})])) == UP_AND_DOWN


def test_a_named_index_is_a_column():
    people = pd.DataFrame({"id": [1, 2, 3], "name": ["Ada", "Bo", "Cy"], "manager_id": [None, 1, 2]})
    assert edges(graphrank.read(people.set_index("id"))) == {(2, 1), (3, 2)}


def test_the_advice_for_a_crosstab_puts_the_winners_above():
    games = pd.DataFrame({"winner": ["b", "b", "a"], "loser": ["a", "a", "b"]})
    data = pd.crosstab(games.winner, games.loser)
    with pytest.raises(graphrank.InputError, match=r'data.stack\(\).reset_index\(name="weight"\)'):
        graphrank.read(data)
    assert weights(graphrank.read(data.stack().reset_index(name="weight"))) == {("a", "b"): 2, ("b", "a"): 1}


@pytest.mark.parametrize("name", ["trip_count", "num_emails", "Number of messages", "total", "Weight (kg)", "times"])
def test_a_count_is_a_weight(read, name):
    assert weights(read(f"from,to,{name}\na,b,100\nb,a,1\n")) == UP_AND_DOWN


@pytest.mark.parametrize("name", ["line_number", "season", "year"])
def test_another_number_is_no_weight(read, name):
    assert read(f"from,to,{name}\na,b,100\nb,a,1\n").weights is None


@pytest.mark.parametrize(
    "text",
    [
        "predator\\prey,a,b,c\na,0,0,0\nb,1,0,0\nc,0,1,0\n",
        "prey\\predator,a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n",
        "manager,a,b,c\na,0,0,0\nb,1,0,0\nc,0,1,0\n",
        "loser,a,b,c\nwinner,,,\na,0,0,0\nb,1,0,0\nc,0,1,0\n",
        "better,worse\nb,a\nc,b\n",
        "Worker,Business Title,Worker's Manager\nc,CEO,\nb,CTO,c\na,Intern,b\n",
        "employee,manager\nc,No Manager\nb,c\na,b\n",
        "predecessor,task\nc,b\nb,a\n",
        "item1,item2,selected\na,b,b\nc,b,c\n",
    ],
)
@pytest.mark.parametrize("reverse", [False, True])
def test_c_stands_above_b_and_b_above_a(read, text, reverse):
    assert edges(read(text, reverse=reverse)) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Ajax,Brest,1,2\nBrest,Celtic,0,3\n", {"scores": "3,4"}),
        ("Ajax,1,Brest,2\nCeltic,3,Ajax,0\nBrest,1,Celtic,4\n", {"scores": "2,4"}),
        ("2023-08-11,Ajax,Brest,1,2\n2023-08-12,Celtic,Ajax,3,0\n2023-08-13,Brest,Celtic,1,4\n", {"scores": "4,5"}),
        ("t1,t2,s1,s2\nAjax,Brest,1,2\nCeltic,Brest,3,0\n", {"scores": "s1,s2"}),
        ("bot_1,bot_2,rating_1,rating_2\nAjax,Brest,7,9\nCeltic,Brest,8,3\n", {"scores": "rating_1,rating_2"}),
    ],
)
def test_scores_under_other_names_are_refused_with_the_option_that_reads_them(read, text, options):
    with pytest.raises(graphrank.InputError, match=f"use scores=.{options['scores']}.\\.$"):
        read(text)
    assert edges(read(text, **options)) - {("Ajax", "Celtic")} == {("Ajax", "Brest"), ("Brest", "Celtic")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("attacker,defender,success\nann,bob,0\nbob,cy,1\ncy,ann,1\n", "not clear who won"),
        ("baseline,candidate,verdict,n\ngpt,phi,A>B,1\nphi,qwen,B>>A,1\n", "not clear who won"),
        ("- Ada\n  - Bo\n    - Cy\n  - Di\n", "is not an id"),
        ("package,requires\napp,lib>=1.0\nlib,core\n", "line 2: .* bound on a version"),
        ("package,depends\napp,lib (>= 1.0)\nlib,core\n", "line 2: .* bound on a version"),
    ],
)
def test_what_would_be_misread_is_refused(read, text, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(text)


@pytest.mark.parametrize("text", ["Łódź,José\n", "2н,dd\ne,2\n1в,Ω\n", "a,\x1bJb\n"])
def test_valid_utf_8_is_read_as_that_however_odd(read, text):
    assert {*read(text, header=False).ids.tolist()} == {*text.replace("\n", ",").split(",")} - {""}


def test_the_first_process_has_no_parent(read):
    assert edges(read("pid,ppid,name\n1,0,init\n20,1,sshd\n")) == {(20, 1)}
