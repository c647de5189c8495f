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
