"""Every row of a new dataset counts, and the datasets of earlier releases stay as they were."""

from functools import partial
from pathlib import Path

import pytest

from graphrank import InputError
from tests.db.commands.interruptions import stopped_after
from tests.stored import as_released, contents, edges_of, migrate, ranks

# b → a three times and a → b twice; apart from them the cycle c → d → e → c, with no repeat, and x below c.
PAIRS = [*["ba"] * 3, *["ab"] * 2, "cd", "de", "ec", "xc"]
ROWS = "from,to,day\n" + "".join(f"{a},{b},{day}\n" for day, (a, b) in enumerate(PAIRS))
COUNTED_AGONY, BINARY_AGONY = 2 * 2 + 3, 2 + 3


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / f"{len(list(tmp_path.iterdir()))}.csv").write_text(text)
        return path

    return write


@pytest.fixture
def attach(db, connection):
    connection.write(
        "UNWIND $pairs AS pair MERGE (a:P {id: pair[0]}) MERGE (b:P {id: pair[1]}) CREATE (a)-[:TO]->(b)",
        pairs=list(map(list, PAIRS)),
    )
    return partial(db.attach, "g", label="P", type="TO", id="id")


def test_parallel_relationships_count_in_every_command(db, connection, attach):
    assert attach().weighted
    assert db.rank("g").agony == COUNTED_AGONY
    assert db.rank("g", run="binary", unweighted=True).agony == BINARY_AGONY
    assert db.query("backward-edges")["agony"].sum() == COUNTED_AGONY
    named_query = (Path(__file__).parents[3] / "cypher/backward-edges.cypher").read_text()
    assert sum(row["agony"] for row in connection.read(named_query, dataset="g", run="default", limit=9)) == 7
    for path in ("1", "1.1", "2"):
        assert not db.drill("g", path).stale
    assert db.verify("g").problems == []

    connection.write("MATCH (a:P {id: 'a'}), (b:P {id: 'b'}) CREATE (b)-[:TO]->(a)")
    assert (db.show("g").stale, db.show("g", run="binary").stale) == (True, False)


def test_a_property_named_like_a_weight_is_one(db, connection, attach):
    connection.write("MATCH ({id: 'a'})-[r]->() SET r.Count = 5, r.value = 'high'")
    connection.write("MATCH ({id: 'e'})-[r]->() SET r.Count = -1")
    with pytest.raises(InputError, match=r"e → c is negative.*unweighted=True.*r\.Count >= 0"):
        attach()
    connection.write("MATCH ({id: 'e'})-[r]->() SET r.Count = 0")
    assert attach().edges == 5
    assert edges_of(db.extract("g")) == [("a", "b", 10), ("b", "a", 3), ("c", "d", 1), ("d", "e", 1), ("x", "c", 1)]
    assert db.rank("g").agony == 6
    assert db.query("backward-edges")[["source", "weight"]].to_numpy().tolist() == [["b", 3]]
    assert db.verify("g").problems == []


def test_an_attached_graph_is_binary_on_request_or_from_an_earlier_release(db, connection, attach, caplog):
    connection.write("MATCH ({id: 'a'})-[r]->() SET r.weight = 5")
    assert not attach(unweighted=True).weighted
    assert db.rank("g").agony == BINARY_AGONY
    with pytest.raises(InputError, match="exists"):
        attach()
    as_released(connection, 2)
    assert attach().runs == ["default"]
    assert "keeps the weights that it was attached with: none" in caplog.text
    assert (db.verify("g").problems, db.rank("g").agony) == ([], BINARY_AGONY)


def test_an_edge_of_weight_0_stays_in_a_run_of_an_earlier_release(db, connection, attach):
    connection.write("MATCH (a)-[r]->() SET r.weight = CASE a.id WHEN 'x' THEN 0 ELSE 1 END")
    attach()
    as_released(connection, 2)
    assert db.rank("g").edges == 6


@pytest.mark.parametrize("keep_rows", [False, True])
def test_a_loaded_file_counts_its_rows_and_those_added_by_hand(db, connection, file, keep_rows):
    rows = file(ROWS)
    assert db.rank(rows, name="g", keep_rows=keep_rows).agony == COUNTED_AGONY
    assert db.rank(rows, name="g", keep_rows=keep_rows, unweighted=True, run="binary").agony == BINARY_AGONY
    assert (db.rank("g", count_rows=True).agony, db.rank("g").agony) == (7, 7)
    if keep_rows:
        assert db.rank("g", where_edge="r.day > 1", run="late").agony == 2 + 3
        assert db.timeline("g", time="day", windows=1).periods["agony"].tolist() == [COUNTED_AGONY]
    connection.write("MATCH (a:G {id: 'x'}), (b:G {id: 'c'}) CREATE (a)-[:LINKS_TO]->(b)")
    assert edges_of(db.extract("g"))[-1] == ("x", "c", 2)


@pytest.mark.parametrize("keep_rows", [False, True])
@pytest.mark.parametrize(
    ("parts", "weights"),
    [
        (["\na,b\nb,c", "\nc,d"], [None, None, None]),
        (["\na,b\nb,c", "\na,b\nc,d"], [2, 1, 1]),
        (["\na,b\nb,c", "\nc,d\nc,d"], [1, 1, 2]),
        (["\na,b\nb,c", ",count\na,b,4\nc,d,\nb,c,0", ",count\nc,d,0.5"], [5, 1, 1.5]),
        ([",count\na,b,4\nb,c,2", "\na,b\nc,d"], [5, 2, 1]),
        ([f",month\na,b,{month}\nb,c,{month}\nc,d,{month}" for month in ("May", "June")], [2, 2, 2]),
    ],
)
def test_an_append_gives_the_weights_of_one_joined_file(db, connection, file, parts, weights, keep_rows):
    first, *others = (file(f"from,to{part}\n") for part in parts)
    db.load(first, name="g", keep_rows=keep_rows)
    for more in (*others, first, *others):
        db.load(more, name="g", append=True)
    assert edges_of(db.extract("g")) == list(zip("abc", "bcd", weights, strict=True))
    stored = connection.read("MATCH (a)-[r:LINKS_TO]->() RETURN a.id, sum(r.weight) ORDER BY a.id")
    assert [total or None for _, total in stored] == weights


@pytest.mark.parametrize("keep_rows", [False, True])
@pytest.mark.parametrize(("second", "weights"), [("a,b\nc,d\nd,e", [2, 1, 1, 1]), ("c,d\nd,e\ne,f", [None] * 5)])
def test_the_first_weights_survive_interruptions(db, connection, file, second, weights, keep_rows):
    db.load(file("from,to\na,b\nb,c\n"), name="g", keep_rows=keep_rows)
    append = partial(db.load, file(f"from,to\n{second}\n"), name="g", append=True)
    assert stopped_after(2, append)
    assert any(not stopped_after(2, append) for _ in range(9))
    assert [weight for _, _, weight in edges_of(db.extract("g"))] == weights
    assert connection.read("MATCH ()-[r:LINKS_TO]->() RETURN sum(r.weight)")[0][0] == sum(filter(None, weights))


def test_an_append_that_would_mix_up_weights_is_refused(db, connection, file):
    db.load(file("from,to\na,b\n"), name="g")
    db.load(file("from,to,amount\na,b,5\n"), name="h")
    connection.write("MATCH (:G)-[r]->() SET r.weight = 70")
    before = contents(connection)
    for name, text, options, reason in (
        ("g", "from,to\na,b\nb,c\n", {}, "another name"),
        ("g", "from,to\nb,c\n", {"unweighted": True}, "Every row"),
        ("h", "from,to,paid\na,b,2\n", {}, "would weigh 1 each"),
        ("h", "a,b,2\nb,c,2\n", {}, "would weigh 1 each"),
        ("h", "from,to,count\na,b,2\n", {}, "no such column"),
    ):
        with pytest.raises(InputError, match=reason):
            db.load(file(text), name=name, append=True, **options)
    assert contents(connection) == before


@pytest.mark.parametrize("keep_rows", [False, True])
@pytest.mark.parametrize("released", [False, True])
def test_a_binary_dataset_stays_so(db, connection, file, released, keep_rows):
    rows = file(ROWS)
    db.rank(rows, name="g", unweighted=True, keep_rows=keep_rows)
    if released:
        as_released(connection, 2)
        migrate(connection)
    before = contents(connection)
    with pytest.raises(InputError, match=r"6 weighted edges.*unweighted=True.*replace=True"):
        db.rank(rows, name="g", keep_rows=keep_rows)
    assert contents(connection) == before
    assert db.load(rows, name="g", unweighted=True, keep_rows=keep_rows).runs == ["default"]
    assert not db.load(file("from,to,weight\nb,a,7\nb,a,7\n"), name="g", append=True).weighted
    assert db.rank("g").agony == BINARY_AGONY


def test_a_forest_of_an_earlier_release_stays_at_the_bottom(db, connection):
    chart = [("intern", "cto"), ("cto", "ceo"), ("counsel", "ceo")]
    db.rank(chart, name="g", align="bottom")
    as_released(connection, 2)
    assert (db.verify("g").problems, db.drill("g", "1").stale) == ([], False)
    connection.write("MATCH (n:G {id: 'intern'}) SET n.id = 'trainee'")
    db.refresh()
    assert ranks(connection, "G") == {"trainee": 1, "counsel": 1, "cto": 2, "ceo": 3}
