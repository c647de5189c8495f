"""An account ends with a row in words, the weights and the names; the table of many sources has them in brief."""

import pytest

import graphrank

STAFF = "id,name,manager_id\n1,Ada,\n2,Bo,1\n"
CASES = [
    (STAFF, {}, 'Ada stands above Bo. Weights: none. Names: column "name".', "none", "manager_id above"),
    (STAFF, {"display": "id"}, "1 stands above 2. Weights: none. Names: the ids.", "none", "manager_id above"),
    ("from,to,weight\na,b,1\nb,c,5\n", {}, 'c stands above b. Weights: column "weight".', "weight", "to above"),
    ("1 2\n1 2\n2 3\n", {"reverse": True}, "1 stands above 2. Weights: row counts.", "row counts", "column 1 above"),
    ("predator,prey\nfox,hare\n", {"reverse": True}, "fox stands above hare.", "none", "predator above"),
    ("home,away,home_score,away_score\nx,y,0,1\nx,y,0,2\n", {}, "y stands above x.", "wins", "winner above"),
    ("a,b,wins_a,wins_b\nx,y,1,3\n", {}, "y stands above x. Weights: wins.", "wins", "winner above"),
    (",a,b\na,0,5\nb,1,0\n", {}, "b stands above a. Weights: values.", "values", "target above"),
    ("digraph { a -> b [count=2] }", {}, 'Weights: attribute "count".', "count", "target above"),
    ("from,to,weight\na,b,4\n", {"unweighted": True}, "Weights: none.", "none", "to above"),
    ("from,to,weight\na,b,4\n", {"count_rows": True}, "Weights: row counts.", "row counts", "to above"),
]


@pytest.mark.parametrize(("text", "options", "ending", "weights", "direction"), CASES)
def test_a_reading_says_what_it_made_of_the_rows(file, caplog, text, options, ending, weights, direction):
    caplog.set_level("INFO")
    table = graphrank.rank_many([file(text, "net.csv")], **options).table
    assert ending in [each.message for each in caplog.records if each.levelname == "INFO"][-1]
    assert table.loc["net", ["weights", "direction"]].tolist() == [weights, direction]
