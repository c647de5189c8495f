"""An append reads its source as the first load did, and gives what one file with all the rows would."""

import gzip
import random
from collections import Counter

import networkx as nx
import pandas as pd
import pytest

import graphrank
from graphrank import InputError
from tests.stored import as_released, contents, edges_of

PAID = "payer,payee,amount,fee\na,b,5,1\nb,c,7,1\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name=None):
        path = tmp_path / (name or f"{len(list(tmp_path.iterdir()))}.csv")
        path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())
        return path

    return write


def stored(db):
    return edges_of(db.extract("paid"))


def test_the_first_options_hold_and_columns_go_by_name(db, file):
    db.load(file(PAID), name="paid", reverse=True, weight=3)
    network = nx.DiGraph([("f", "a", {"weight": 6})])
    for more in (
        file("fee,payee,amount,payer\n1,b,2,a\n"),
        pd.DataFrame({"amount": [3], "payee": ["a"], "payer": ["d"]}),
        file("e,a,4\ne,b,1\n"),
        [("e", "b", 1)],
        network,
    ):
        db.load(more, name="paid", append=True)
    assert stored(db) == [("a", "d", 3), ("a", "e", 4), ("a", "f", 6), ("b", "a", 7), ("b", "e", 2), ("c", "b", 7)]


def test_the_syntax_is_inherited_within_a_format(db, file, tmp_path):
    db.load(file("a title\nx|y\n1|2\n"), name="paid", skip=1, delimiter="|", header=True, count_rows=True)
    db.load(file("another\ny|x\n2|1\n3|1\n"), name="paid", append=True)
    nx.write_graphml(nx.DiGraph([(3, 4)]), tmp_path / "more.graphml")
    db.load(tmp_path / "more.graphml", name="paid", append=True)
    assert stored(db) == [(1, 2, 2), (1, 3, 1), (3, 4, 1)]


def test_contests_stay_contests(db, file):
    db.load(file("home,away,home_score,away_score\na,b,2,0\n"), name="paid")
    db.load(file("away,home,away_score,home_score\na,b,3,1\nc,a,1,1\nc,b,0,1\n"), name="paid", append=True)
    assert stored(db) == [("b", "a", 2), ("c", "b", 1)]
    db.load([("a", "b")], name="paid", format="matches", replace=True)
    db.load([("b", "c")], name="paid", append=True)
    assert stored(db) == [("b", "a", 1), ("c", "b", 1)]


@pytest.mark.parametrize(
    ("first", "text", "options", "reason"),
    [
        ({}, "payer,payee\nc,d\n", {"reverse": True}, "point the other way"),
        ({}, "payer,payee\nc,d\n", {"source": "payee", "target": "payer"}, "point the other way"),
        ({}, "seller,buyer\nc,d\n", {}, 'which stand for "payer" and "payee"'),
        ({"source": 2, "target": 1}, "c,d\nd,e\n", {}, "no such columns"),
        ({"weight": "amount"}, "payer,payee,amount\nc,d,1\n", {"count_rows": True}, "counts of rows"),
        ({"count_rows": True}, "payer,payee,amount\nc,d,1\n", {"weight": "amount"}, 'weights in column "amount"'),
        ({"weight": "amount"}, "payer,payee,amount,fee\nc,d,1,2\n", {"weight": "fee"}, "Leave out `weight`"),
        ({"weight": "amount"}, "payer,payee,fee\nc,d,1\n", {}, "no such column"),
    ],
)
def test_what_conflicts_is_refused(db, connection, file, first, text, options, reason):
    db.load(file(PAID), name="paid", **first)
    before = contents(connection)
    with pytest.raises(InputError, match=reason):
        db.load(file(text), name="paid", append=True, **options)
    assert contents(connection) == before


def test_other_names_can_be_matched_by_hand(db, file):
    db.load(file(PAID), name="paid", weight="amount", reverse=True)
    db.load(file("seller,buyer,sum\nb,a,1\n"), name="paid", append=True, source="buyer", target="seller", weight="sum")
    assert stored(db) == [("b", "a", 6), ("c", "b", 7)]


def test_a_source_is_known_by_its_rows(db, connection, file, caplog):
    caplog.set_level("INFO")
    first = file(PAID)
    db.load(first, name="paid", weight="amount")
    connection.write("MATCH ({id: 'b'})-[r]->() SET r.weight = 1")
    db.rank("paid")
    resaved = file("fee;amount;payee;payer\r\n1;7,0;c;b\r\n1;5,0;b;a\r\n")
    for same in (first, file(PAID, "copy.csv.gz"), resaved, pd.read_csv(first)):
        db.load(same, name="paid", append=True)
    db.load(first, name="paid", append=True, nodes=file("id,team\na,red\n"))
    assert stored(db) == [("a", "b", 5), ("b", "c", 1)]
    assert db.extract("paid").attributes["team"].tolist() == ["red", None, None]
    db.load(file(PAID.replace(",1\n", ",2\n")), name="paid", append=True)
    assert stored(db) == [("a", "b", 10), ("b", "c", 8)]
    assert "0 new edges, a weight of 12 added" in caplog.text


def test_dates_are_the_same_rows_as_text_and_as_pandas_has_them(db, file):
    first = file("payer,payee,amount,day\na,b,5,2020-01-01\n")
    db.load(first, name="paid", weight="amount")
    db.load(pd.read_csv(first, parse_dates=["day"]), name="paid", append=True)
    assert stored(db) == [("a", "b", 5)]


@pytest.mark.parametrize("release", [1, 2])
def test_a_dataset_of_an_earlier_release_asks_for_the_direction_once(db, connection, file, release):
    db.load(file(PAID), name="paid", weight="amount", reverse=True)
    as_released(connection, release)
    with pytest.raises(InputError, match="did not record its direction"):
        db.load(file("payer,payee,amount\nc,d,1\n"), name="paid", append=True, weight="amount")
    db.load(file("payer,payee,amount\nc,d,1\n"), name="paid", append=True, weight="amount", reverse=True)
    db.load(file("payer,payee,amount\na,b,5\nb,c,7\n", "copy.csv.gz"), name="paid", append=True)
    with pytest.raises(InputError, match="may be the same rows"):
        db.load(file(PAID.replace(",1\n", ",2\n")), name="paid", append=True)
    db.load(file("payee,payer,amount\nd,c,2\n"), name="paid", append=True)
    assert stored(db) == [("b", "a", 5), ("c", "b", 7), ("d", "c", 3)]


def test_loading_its_file_again_records_the_reading(db, connection, file):
    first = file(PAID)
    db.rank(first, name="paid", reverse=True, unweighted=True)
    as_released(connection, 2)
    assert db.load(first, name="paid", reverse=True, unweighted=True).runs == ["default"]
    db.load(file("payer,payee\nc,d\n"), name="paid", append=True)
    assert [edge[:2] for edge in stored(db)] == [("b", "a"), ("c", "b"), ("d", "c")]


@pytest.mark.parametrize(
    ("parts", "ids"),
    [
        (["1.0,2.0\n2.0,3.0", "3.0,x"], ["1.0", "2.0", "3.0", "x"]),
        (["3.0,x", "1.0,3.0"], ["1.0", "3.0", "x"]),
        (["1,2.0\n2,3.0", "3.0,x"], ["1", "2", "3.0", "x"]),
        (["1.0,2.0", "2,3"], [1, 2, 3]),
        (["a,\u00e9", "e\u0301,b"], ["a", "b", "\u00e9"]),
    ],
)
def test_one_id_stays_one_node(db, file, parts, ids):
    for number, rows in enumerate(parts):
        db.load(file(f"from,to\n{rows}\n"), name="paid", append=number > 0)
    assert db.extract("paid").ids.tolist() == ids


@pytest.mark.parametrize("seed", range(6))
def test_the_result_is_that_of_one_file_with_all_the_rows(db, file, seed):
    chance = random.Random(seed)
    numbers = [f"{number}{['', '.0', '.00'][seed % 3]}" for number in (1, 2, 3, 10, -4)]
    options = {**chance.choice([{}, {"weight": "amount"}, {"count_rows": True}]), "reverse": chance.random() < 0.5}
    keep_rows, names, everything, parts = seed % 2 == 1, ["payer", "payee", "amount", "row"], [], []

    def written(rows, order, name=None):
        return file("".join(",".join(row[column] for column in order) + "\n" for row in [names, *rows]), name)

    for _ in range(3):
        ids = numbers + chance.choice([[], [], ["x", "007"]])
        cells = [[*chance.choices(ids, k=2), chance.choice(["0.1", "0.2", "3.5"])] for _ in range(chance.randint(1, 6))]
        parts.append([[*row, str(len(everything) + number)] for number, row in enumerate(cells)])
        everything += parts[-1]
    db.load(written(parts[0], range(4)), name="paid", keep_rows=keep_rows, header=True, **options)
    for number, rows in enumerate(chance.sample(parts[1:] + parts, 5)):
        shuffled = written(chance.sample(rows, len(rows)), chance.sample(range(4), 4), f"more{number}.csv.gz")
        db.load(shuffled, name="paid", append=True)
    whole = graphrank.read(written(everything, range(4)), header=True, **options)
    assert Counter(stored(db)) == Counter(edges_of(whole))
    assert db.extract("paid").ids.tolist() == whole.ids.tolist()
    if keep_rows:
        rows = db.query("MATCH (:Paid)-[r]->() RETURN r.row AS row ORDER BY row")["row"].tolist()
        assert rows == list(range(len(everything)))
