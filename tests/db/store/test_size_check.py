"""Which queries are taken to build too much. tests/web/test_query_routes.py puts them to a server."""

from contextlib import suppress

import pytest

from graphrank.db.store.queries.size_check import check_sizes
from graphrank.errors import InputError

PARAMETERS = {"n": 10**9, "few": 10, "text": "x" * 900_000}
TOO_LARGE = [
    "MATCH (n:Doc) RETURN size(replace(n.text, '', replace(n.text, '', n.text)))",
    "RETURN size(reduce(s='x', i IN range(1,30) | s+s))",
    r"RETURN size(`r\u0065duce` /**/ (`s`='x', i IN r\u0061nge(1,30) | s || s))",
    "RETURN size(reduce(s='xx', i IN range(1, 6) | replace(s, 'x', s)))",
    "RETURN size(reduce(s='x', i IN range(1, 30) | s + CASE WHEN i > 0 THEN s ELSE '' END))",
    "RETURN size(reduce(l = [], i IN range(1, 1000000000) | [l, i]))",
    "RETURN size([x IN reduce(l = [1], i IN range(1, 30) | l + l) | x])",
    "WITH toString(rand()) AS s " + "WITH s + s AS s " * 30 + "RETURN size(s)",
    "WITH 'x' AS with " + "WITH with + with AS with " * 30 + "RETURN size(with)",
    "WITH 'x' AS s " + "UNWIND [s + s] AS t WITH t AS s " * 30 + "RETURN size(s)",
    "WITH ['x'] AS l " + "WITH [l[0] + l[0]] AS l " * 30 + "RETURN size(l)",
    "WITH {a: 'x'} AS m " + "WITH {a: m.a + m.a} AS m " * 30 + "RETURN size(m.a)",
    "WITH {a: 'x'} AS m " + "WITH m.a + m.a AS s UNWIND s AS t WITH {a: t} AS m " * 30 + "RETURN size(m.a)",
    "WITH 'x' AS s " + "UNWIND s + s AS t WITH t AS s " * 30 + "RETURN size(s)",
    "WITH [1] AS l " + "WITH [l, l] AS l " * 30 + "RETURN l",
    "WITH [1] AS l " + "WITH l + l AS l " * 30 + "RETURN size(toStringList(l))",
    "WITH 'xxxxxxx' AS s " + "WITH replace(s, 'x', s) AS s " * 4 + "RETURN size(s)",
    "RETURN size(" + "[s IN " * 30 + "['x']" + " | s + s]" * 30 + ")",
    "RETURN size([i IN range(1, 30000) | [j IN range(1, 30000) | {a: j}]])",
    "RETURN size([i IN range(1, 1000) | $text + i])",
    "RETURN size([i IN range(1, 20) | split($text, '')])",
    "RETURN size(toStringList(range(1, $n)))",
    "RETURN size(toStringList(range(1, 1000 * 1000 * 1000)))",
    "RETURN size(toStringList(range(1, toInteger('1000000000'))))",
    "UNWIND range(1, 30000) AS i WITH collect(i) AS l RETURN size([a IN l | [b IN l | [a, b]]])",
    "WITH COLLECT { UNWIND range(1, 30000) AS i RETURN i } AS l RETURN size([a IN l | [b IN l | [a, b]]])",
]
ORDINARY = [
    "MATCH (a) WITH [(a)-->(b) | b.id] AS o, [(a)<--(b) | b.id] AS i RETURN [x IN o WHERE x IN i | x]",
    "MATCH (a) UNWIND range(1, 100) AS i WITH collect(a.id)[..5] AS l RETURN reduce(s = '', x IN l | s + x)",
    "MATCH (n) RETURN n.id + ' (' + toString(n.rank) + ')' AS label ORDER BY n.rank + 1 LIMIT 5",
    "MATCH p = (a)-[:A|B*1..3]->(b) RETURN [n IN nodes(p) | n.id], reduce(t = 0, r IN relationships(p) | t + r.weight)",
    "MATCH p = (a)-->(b) WHERE all(n IN nodes(p) WHERE n.rank > 1) RETURN [i IN range(0, length(p)) | nodes(p)[i].id]",
    "MATCH (n) WITH n.rank AS rank, collect(n) AS all RETURN rank, [n IN all WHERE n.x > 1 | n.id][..5], size(all)",
    "MATCH (n) RETURN n{.id, above: [(n)-->(m) | m.id]}, COUNT { (n)<--() } + 1 AS end",
    "MATCH (n) RETURN replace(replace(n.id, '_', ' '), '-', ''), [w IN split(n.id, ' ') | toUpper(w)]",
    "MATCH (n) WITH collect(n.rank) AS l RETURN reduce(m = 0, x IN l | CASE WHEN x > m THEN x ELSE m END)",
    "UNWIND [1, 2] AS n WITH range(1, n * 100) AS l RETURN [i IN range(0, size(l) - 1) | l[i] + 1]",
    "RETURN reduce(s = '', i IN range(1, $few) | s + i + ', '), reduce(p = 1, i IN range(1, 20) | p * i)",
    "WITH 100 AS n RETURN [i IN range(1, n) | [j IN range(1, n) | i * j]], $text + '!', 'range(1, 1e99)' // s + s",
    "MATCH (n) UNWIND range(1, n.rank) AS i UNWIND range(1, $n) AS j RETURN size(collect(j))",
]


@pytest.mark.parametrize("cypher", TOO_LARGE, ids=lambda cypher: cypher[:60])
def test_a_query_that_builds_too_much_is_refused(cypher):
    with pytest.raises(InputError, match="more memory"):
        check_sizes(cypher, PARAMETERS)


@pytest.mark.parametrize("cypher", ORDINARY, ids=lambda cypher: cypher[:60])
def test_an_ordinary_query_passes(cypher):
    check_sizes(cypher, PARAMETERS, rows=10_000)


def test_any_part_of_a_query_passes_or_is_bad_input():
    for cypher in ORDINARY:
        for cut in range(len(cypher)):
            for part in (cypher[:cut], cypher[cut:], cypher[:cut] + cypher[cut + 3 :]):
                with suppress(InputError):
                    check_sizes(part, PARAMETERS)


@pytest.mark.parametrize(
    "expression",
    [
        " XOR ".join(f"n.a{i} = 1" for i in range(40)),
        "1 < (" * 28 + "n.a" + ") < 2" * 28,
        "CASE " * 24 + "n.a" + " WHEN 1 THEN 2 WHEN 2 THEN 1 END" * 24,
        "reduce(s = 0, i IN [1] | " * 40 + "1" + ")" * 40,
    ],
    ids=["xor", "comparisons", "case", "reduce"],
)
def test_what_would_take_the_planner_or_the_check_exponential_work_is_refused(expression):
    with pytest.raises(InputError, match="too deeply nested"):
        check_sizes(f"MATCH (n) RETURN {expression}", {})
