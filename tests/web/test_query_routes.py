"""Queries over HTTP: their answers, their limits, and what they cannot make the database do."""

import socket
import threading
import time
from types import SimpleNamespace

import pytest

from graphrank.db.store.queries import limited_reads
from graphrank.db.store.queries.limited_reads import limit_received_bytes
from graphrank.db.store.queries.plan_check import check_plan
from graphrank.errors import GraphRankError, InputError
from tests.db.store.test_size_check import PARAMETERS, TOO_LARGE
from tests.web.serving import serving

CHAIN = [("a", "b"), ("b", "c"), ("c", "=d")]
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b"


def ask(api, text, route="/api/query", **more):
    return api.post(route, json={"text": text, **more})


def refusal(response, status=400):
    assert response.status_code == status, response.text
    return response.json()["detail"]


def running(connection):
    cypher = "SHOW TRANSACTIONS YIELD currentQuery AS text WHERE text STARTS WITH 'UNWIND range' RETURN text"
    for _ in range(40):
        if not (found := connection.read(cypher)):
            break
        time.sleep(0.05)
    return found


def test_named_queries_and_cypher_give_rows(api, db):
    db.rank(CHAIN, name="chain")
    top = ask(api, "top", parameters={"limit": 2})
    assert [(row["id"], row["rank"]) for row in top.json()] == [("=d", 4), ("c", 3)]
    assert "X-Truncated" not in top.headers
    cypher = "RETURN $dataset AS name, $run AS run, $x + 1 AS y, date('2020-02-03') AS day"
    rows = ask(api, cypher, dataset="chain", parameters={"x": 1}).json()
    assert rows == [{"name": "chain", "run": "default", "y": 2, "day": "2020-02-03"}]
    saved = ask(api, "MATCH (n {rank: 4}) WHERE n.id IS NOT NULL RETURN n.id AS id, -1 AS n", "/api/query/csv")
    assert saved.text == "id,n\n'=d,-1\n"

    for text, more in [("tpo", {}), ("top", {"dataset": "x"}), ("top", {"run": "x"}), ("RETURN 1", {"dataset": "x"})]:
        refusal(ask(api, text, **more), 404)
    assert "line 2, column 1" in refusal(ask(api, "MATCH (n)\nRETRUN n"))
    for text in ["", "members", "RETURN $x", "RETURN 1 / 0", "RETURN 1; RETURN 2", "PROFILE RETURN 1"]:
        assert "EXPLAIN" not in refusal(ask(api, text))
    refusal(ask(api, "RETURN $x", parameters={"x": 2**70}))
    half = rb'{"text": "node", "parameters": {"id": "\ud800"}}'
    refusal(api.post("/api/query", content=half, headers={"Content-Type": "application/json"}), 422)


@pytest.mark.parametrize("value", ["datetime('9999-12-31T23:59:59-05:00')", "{days: [date('+99999-01-01')]}"])
def test_a_date_that_python_cannot_hold_is_bad_input_and_no_lost_server(api, db, value):
    assert "cannot be read" in refusal(ask(api, f"RETURN {value}"))
    with pytest.raises(InputError, match=r"cannot be read.*toString"):
        db.query(f"CREATE (:Mark) RETURN {value}", write=True)
    assert ask(api, "MATCH (n:Mark) RETURN n").json() == []


def test_the_named_queries_are_listed(api):
    members = next(each for each in api.get("/api/queries").json() if each["name"] == "members")
    assert (members["parameters"], members["defaults"]) == (["class", "limit"], {"limit": None})
    assert members["meanings"]["limit"] == "How many nodes, or null for all."


def test_a_query_cannot_write(api, db):
    for text in ["CREATE (:Mark)", "CALL () { CREATE (:Mark) } IN TRANSACTIONS", "DROP INDEX absent IF EXISTS"]:
        assert refusal(ask(api, text)) == "This query writes, and queries here are read-only."
    with serving(read_only=True) as reader:
        assert "read-only" in refusal(ask(reader, "CREATE (:Mark)"), 403)
        assert ask(reader, "MATCH (n:Mark) RETURN count(n) AS n").json() == [{"n": 0}]


def test_a_query_cannot_fetch_an_address_or_a_file(api, connection, home):
    file = home / "server" / "import" / "own.csv"
    file.parent.mkdir(exist_ok=True)
    file.write_text("secret\n")
    assert connection.read("LOAD CSV FROM 'file:///own.csv' AS row RETURN row")[0][0] == ["secret"]
    forms = [
        "LOAD CSV FROM $url AS row RETURN row",
        "CYPHER runtime=slotted load/**/cSv with headers from $url AS row RETURN row",
        r"L\u004fAD C\u0053V FROM $url AS row RETURN row",
        "RETURN 1 AS row UNION CALL () { LOAD CSV FROM $url AS row RETURN row } RETURN row",
        "RETURN [x IN [1] | COLLECT { load // a comment\nC\\u0053V FROM $url AS row RETURN row }] AS rows",
        "RETURN CASE WHEN rand() < 2 THEN COLLECT { LOAD CSV FROM $url AS row RETURN row } END AS rows",
    ]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for url in ["file:///own.csv", f"http://127.0.0.1:{listener.getsockname()[1]}/own.csv"]:
            for form in forms:
                assert "cannot make the database fetch" in refusal(ask(api, form, parameters={"url": url})), form
            refusal(ask(api, f"PROFILE {forms[0]}", "/api/query/csv", parameters={"url": url}))
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("SHOW SETTINGS", "administer"),
        ("SHOW USERS", "administer"),
        ("TERMINATE TRANSACTIONS 'neo4j-transaction-0'", "administer"),
        ("CALL dbms.listConfig()", "cannot call dbms.listConfig"),
        ("RETURN [x IN [1] | COUNT { CALL dbms.listConfig() YIELD name RETURN name }]", "cannot call dbms.listConfig"),
        ("USE system CALL db.labels()", "Leave out USE"),
        ("USE absent RETURN 1", "Leave out USE"),
        ("CALL () { RETURN 1 AS x } IN TRANSACTIONS RETURN x", "not known to be harmless"),
    ],
)
def test_a_query_cannot_administer(api, text, reason):
    assert reason in refusal(ask(api, text))


def test_harmless_queries_pass(api):
    assert ask(api, "RETURN 'LOAD CSV FROM x' // CALL dbms.info()").json() == [{"'LOAD CSV FROM x'": "LOAD CSV FROM x"}]
    for text in [
        "CALL db.labels()",
        "RETURN [x IN [1] | EXISTS { MATCH (n {id: 'LOAD CSV FROM x'}) }] AS found, date.truncate('day', date()) AS d",
        "MATCH p = shortestPath((a:A)-[*]->(b:B)) RETURN p",
        "MATCH p = ANY SHORTEST (a:A)-->+(b:B|C) RETURN p",
        "MATCH (a:A)((x)-[:R]->(y)-->()){1,3}(b) WHERE NOT (b)-->(a) OR b.x = 1 RETURN DISTINCT b ORDER BY b.x SKIP 1",
    ]:
        assert ask(api, text).status_code == 200, text


def test_a_function_of_a_plugin_is_refused(connection):
    """The server has no plugin. Neo4j finds and shows date.truncate as it does a plugin's function."""
    cypher = r"EXPLAIN MATCH (n) WHERE n.x = `date` . /**/ TRUNC\u0041TE ('day', n.y) RETURN n"
    plan = connection.read_transaction(lambda transaction: transaction.run(cypher).consume()).plan
    with pytest.raises(InputError, match="is a plugin's"):
        check_plan(plan, "r", connection.database, ["date.truncate"])


def test_rows_and_time_are_limited(connection):
    with serving(query_rows=3, query_seconds=1) as api:
        cut = ask(api, f"{ENDLESS} RETURN b")
        assert (cut.json(), cut.headers["X-Truncated"]) == ([{"b": 1}, {"b": 2}, {"b": 3}], "rows")
        assert "X-Truncated" not in ask(api, "UNWIND [1, 2, 3] AS x RETURN x").headers
        assert "time limit of 1 s" in refusal(ask(api, f"{ENDLESS} RETURN count(*)"))
        assert running(connection) == []


def test_bytes_are_limited(api, connection):
    cut = ask(api, f"{ENDLESS} RETURN $text AS text", parameters={"text": "x" * 900_000})
    assert (len(cut.json()), cut.headers["X-Truncated"]) == (11, "bytes")
    assert "One row is larger" in refusal(
        ask(api, "RETURN [i IN range(1, 25) | $text]", parameters={"text": "x" * 900_000})
    )
    assert running(connection) == []
    assert ask(api, "RETURN 1 AS x").json() == [{"x": 1}]


@pytest.mark.parametrize("inbox", [SimpleNamespace(), SimpleNamespace(_socket=None)], ids=["gone", "unused"])
def test_no_query_runs_if_the_driver_does_not_read_from_the_metered_socket(connection, inbox):
    with connection.session() as session, session.begin_transaction() as real:
        changed = SimpleNamespace(_connection=SimpleNamespace(inbox=inbox), run=real.run)
        with pytest.raises(GraphRankError, match="cannot be limited"), limit_received_bytes(1000, changed):
            pytest.fail("The query ran.")


def test_no_query_ends_the_server(private_server):
    """Neo4j itself stops the last two, and the one before them is too large only for the rows that it matches."""
    server = private_server(heap="256m", page_cache="16m")
    pid = server.status().pid
    too_large = [
        *TOO_LARGE,
        "MATCH (n:Mark) WITH collect(n) AS l RETURN size([a IN l | [b IN l | [a, b]]])",
        "UNWIND range(1, 1000000000) AS i RETURN size(collect(toString(i)))",
        "UNWIND range(1, 1000000000) AS i WITH $text + i AS s ORDER BY s RETURN count(s)",
    ]
    with server.connect() as connection, serving(server.options, read_only=True, query_seconds=60) as api:
        connection.write("UNWIND range(1, 10000) AS i CREATE (:Mark)")
        for text in too_large:
            assert "more memory than Neo4j allows" in refusal(ask(api, text, parameters=PARAMETERS)), text
        within = ask(api, "RETURN size([i IN range(1, 250) | [j IN range(1, 250) | {a: j}]]) AS n")
        assert within.json() == [{"n": 250}]
        connection.write("CREATE (:Mark)")
        assert ask(api, "MATCH (n:Mark) RETURN count(n) AS n").json() == [{"n": 10_001}]
    assert server.status().pid == pid


def test_cypher_waits_for_a_turn_and_named_queries_do_not(db, monkeypatch):
    db.rank(CHAIN, name="chain")
    monkeypatch.setattr(limited_reads, "_QUERY_SLOTS", threading.Semaphore(0))
    with serving(query_seconds=1) as api:
        assert "still running" in refusal(ask(api, "RETURN 1"), 429)
    with serving() as api:
        assert ask(api, "top").status_code == 200
