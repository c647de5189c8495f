"""Every file of cypher/, as graphrank runs it and as it stands, on a graph whose answers follow from the definitions.

    007 → cy → top ⇄ kim        ann → bob → cy → ann        7 → top → top

The least ranking has ann, bob, 007 and 7 at 1, cy and kim at 2, and top at 3. Inside class 1, bob is on top.
"""

import re

import networkx as nx
import pytest

import graphrank
from graphrank.db.commands.query import named_queries, run_query
from graphrank.db.store.catalog import datasets
from tests.servers import wipe

EDGES = [
    *[("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("007", "cy"), ("cy", "top")],
    *[("7", "top"), ("top", "top"), ("top", "kim"), ("kim", "top")],
]
PLANTED = {"ann": 1, "007": 1, "7": 1, "bob": 2, "cy": 2, "kim": 3, "top": 3}
NAMES = {"top": "The Top", "cy": "Cy", "kim": "Kim", "bob": "Bob", "007": "Bond", "7": "Seven"}  # ann has none
PLACE = {  # id, rank, rank_max, class, fine_rank
    "top": ["top", 3, 3, "3", 4],
    "cy": ["cy", 2, 2, "2", 3],
    "kim": ["kim", 2, 3, "2", 3],
    "bob": ["bob", 1, 3, "1.2", 2],
    "007": ["007", 1, 1, "1.1", 1],
    "7": ["7", 1, 2, "1.1", 1],
    "ann": ["ann", 1, 3, "1.1", 1],
}
PLACE_COLUMNS = "id rank rank_max class fine_rank"
COLUMNS = {
    "top": f"{PLACE_COLUMNS} links",
    "classes": "class depth size share hierarchy subclasses z members",
    "members": PLACE_COLUMNS,
    "node": f"position {PLACE_COLUMNS} edge",
    "backward-edges": "source target source_rank target_rank weight agony",
    "flows": "source target direction edges agony",
    "uncertain": "id rank rank_max width",
    "compare-runs": "rank class other_rank other_class nodes share",
    "planted": "planted rank class fine_rank nodes share",
}
ID_COLUMNS = {"name": "id", "source_name": "source", "target_name": "target", "member_names": "members"}
NAME_COLUMNS = {
    **dict.fromkeys(["top", "members", "node", "uncertain"], "name"),
    "classes": "member_names",
    "backward-edges": "source_name target_name",
}

# The same graph as a user might hold it: edges that point down, of two types and some twice, among other things.
OWN_GRAPH = """
UNWIND keys($planted) AS name CREATE (:`Odd ``one` {`full name`: name, planted: $planted[name], rank: 'mine',
                                                    `known as`: $names[name]})
WITH count(*) AS made UNWIND $edges AS edge
MATCH (low:`Odd ``one` {`full name`: edge[0]}), (high:`Odd ``one` {`full name`: edge[1]})
CREATE (high)-[:`LEADS ON`]->(low), (low)-[:KNOWS]->(high)
CREATE (low)-[:PAYS]->(:Stranger {deep_rank: 9})-[:PAYS]->(high)
FOREACH (twice IN CASE WHEN 'cy' IN edge THEN [1] ELSE [] END | CREATE (high)-[:PAYS]->(low))
"""
OTHER_THINGS = """
CREATE (:Loaded {id: 'not a member', rank: 9, class: '1'})
WITH 1 AS once UNWIND range(1, $crowd) AS i
CREATE (:Crowd {id: i, rank: 9})-[:LINKS_TO]->(:Crowd)
CREATE (c:GraphRankClass {dataset: 'crowd', run: 'default', class: toString(i)})-[:FLOWS_TO]->(c)
"""
CROWD = 1000


@pytest.fixture(scope="module")
def db(connection):
    wipe(connection)
    with graphrank.connect() as opened:
        network = nx.DiGraph(EDGES)
        nx.set_node_attributes(network, PLANTED, "planted")
        nx.set_node_attributes(network, NAMES, "known as")
        opened.load(network, name="loaded", display="known as")
        connection.write(OWN_GRAPH, planted=PLANTED, names=NAMES, edges=EDGES)
        opened.attach(
            "own",
            label="Odd `one",
            type=["LEADS ON", "PAYS"],
            id="full name",
            display="known as",
            reverse=True,
            unweighted=True,
        )
        for dataset, run in [("loaded", "default"), ("own", "deep")]:
            opened.rank(dataset, run=run, depth=2)
            opened.rank(dataset, run="coarse")
        connection.write(OTHER_THINGS, crowd=CROWD)
        yield opened


@pytest.fixture(scope="module")
def answer(db, connection):
    """A function that gives a query's rows, after checking that the file gives the same in any other client.

    The columns of names come last. They are checked against the ids, and left out.
    """

    def rows(name, **parameters):
        query = named_queries()[name]
        result = run_query(connection, name, parameters=parameters)
        plain, named = COLUMNS[name].split(), NAME_COLUMNS.get(name, "").split()
        assert result.columns == plain + named
        no_scores = [None, None] * (name in ("top", "members", "node"))
        as_it_stands = connection.read(query.cypher, **{**query.defaults, **parameters})
        assert [list(row) for row in as_it_stands] == [row + no_scores for row in result.rows]
        for row in (dict(zip(result.columns, row, strict=True)) for row in result.rows):
            for column in named:
                ids = row[ID_COLUMNS[column]]
                assert row[column] == (list(map(NAMES.get, ids)) if isinstance(ids, list) else NAMES.get(ids))
        return [row[: len(plain)] for row in result.rows]

    return rows


@pytest.fixture(params=[("loaded", "default"), ("own", "deep")], ids=["loaded", "attached"])
def at(request):
    return dict(zip(["dataset", "run"], request.param, strict=True))


def test_every_file_has_its_answers_here_and_declares_its_parameters():
    assert set(named_queries()) == set(COLUMNS)
    for query in named_queries().values():
        statement = re.sub("//.*", "", query.cypher)
        assert set(re.findall(r"\$(\w+)\b(?!\()", statement)) == set(query.parameters)
        assert statement.count(";") == 1


def test_top(answer, at):
    links = {"top": 3, "cy": 2, "kim": 1, "bob": 1, "ann": 1, "007": 0, "7": 0}
    expected = [[*PLACE[id], count] for id, count in links.items()]
    assert answer("top", **at) == expected
    assert answer("top", **at, limit=5) == expected[:5]
    assert answer("top", **at, limit=2) == expected[:2]


def test_classes(answer, at):
    assert [[*row[:7], sorted(row[7])] for row in answer("classes", **at) if row[0] != "1"] == [
        ["3", 1, 1, 1 / 7, None, 1, None, ["top"]],
        ["2", 1, 2, 2 / 7, None, 1, None, ["cy", "kim"]],
        ["1.2", 2, 1, 1 / 7, None, 1, None, ["bob"]],
        ["1.1", 2, 3, 3 / 7, None, 1, None, ["007", "7", "ann"]],
    ]
    assert answer("classes", **at)[2][:7] == ["1", 1, 4, 4 / 7, 1.0, 2, None]


def test_members(answer, at):
    assert answer("members", **at, **{"class": "1"}) == [PLACE[id] for id in ("bob", "007", "7", "ann")]
    assert answer("members", **at, **{"class": "1.1"}, limit=2) == [PLACE["007"], PLACE["7"]]
    assert answer("members", **at, **{"class": 3}) == [PLACE["top"]]


def test_node(answer, at):
    def rows(*neighbours):
        return [[position, *PLACE[id], edge] for position, id, edge in neighbours]

    assert answer("node", **at, id="top") == rows(
        ("self", "top", None), ("below", "cy", "in"), ("below", "kim", "both"), ("below", "7", "in")
    )
    assert answer("node", **at, id="ann") == rows(("self", "ann", None), ("above", "cy", "in"), ("level", "bob", "out"))
    assert answer("node", **at, id="007") == rows(("self", "007", None), ("above", "cy", "out"))


def test_backward_edges(answer, at):
    expected = [["cy", "ann", 2, 1, 1, 2], ["top", "kim", 3, 2, 1, 2], ["ann", "bob", 1, 1, 1, 1]]
    assert answer("backward-edges", **at) == expected


def test_flows(answer, at):
    assert answer("flows", **at) == [
        ["3", "2", "down", 1, 2],
        ["2", "3", "up", 2, 0],
        ["2", "1", "down", 1, 2],
        ["1", "3", "up", 1, 0],
        ["1", "2", "up", 2, 0],
        ["1", "1", "inside", 1, 1],
    ]
    assert answer("flows", **at, **{"class": "1"}) == [["1.1", "1.2", "up", 1, 0]]


def test_uncertain(answer, at):
    assert answer("uncertain", **at) == [["ann", 1, 3, 2], ["bob", 1, 3, 2], ["kim", 2, 3, 1], ["7", 1, 2, 1]]


def test_compare_runs(answer, at):
    assert answer("compare-runs", dataset=at["dataset"], run="coarse", other=at["run"]) == [
        [3, "3", 3, "3", 1, 1.0],
        [2, "2", 2, "2", 2, 1.0],
        [1, "1", 1, "1.2", 1, 0.25],
        [1, "1", 1, "1.1", 3, 0.75],
    ]


def test_planted(answer, at):
    assert answer("planted", **at) == [
        [3, 3, "3", 4, 1, 0.5],
        [3, 2, "2", 3, 1, 0.5],
        [2, 2, "2", 3, 1, 0.5],
        [2, 1, "1.2", 2, 1, 0.5],
        [1, 1, "1.1", 1, 3, 1.0],
    ]


def test_backward_edges_cost_what_the_run_counted_and_go_by_element_id_where_there_is_no_other(db, answer, connection):
    [[a, b]] = connection.write(
        """CREATE (a:Firm)-[:OWES {sum: 10}]->(b:Firm), (b)-[:OWES {sum: 1}]->(a), (b)-[:OWES {sum: 1}]->(a),
                  (a)-[:OWES {sum: 1.5}]->(a)
           RETURN elementId(a), elementId(b)"""
    )
    db.attach("firms", label="Firm", type="OWES", weight="sum")
    db.rank("firms", exponent=2, count_loops=True)
    db.rank("firms", run="plain", unweighted=True)
    assert answer("backward-edges", dataset="firms") == [[b, a, 2, 1, 2, 8], [a, a, 1, 1, 1.5, 1.5]]
    assert [row[2:] for row in answer("backward-edges", dataset="firms", run="plain")] == [[1, 1, 1, 1]] * 2
    assert [row[:2] for row in answer("node", dataset="firms", id=a)] == [["self", a], ["above", b]]


def test_classes_and_ids_that_look_like_numbers(db, answer):
    db.rank([(node, node + 1) for node in range(1, 11)], name="chain")
    assert [row[0] for row in answer("classes", dataset="chain")] == [str(rank) for rank in range(11, 0, -1)]
    assert [row[0] for row in answer("members", dataset="chain", **{"class": "1"})] == [1]
    assert [row[1] for row in answer("node", dataset="chain", id="7")] == [7, 8, 6]
    with pytest.raises(graphrank.NotFoundError, match='no node "007" in "chain"'):
        answer("node", dataset="chain", id="007")


@pytest.mark.parametrize("own", [9, 1, "captain"])
def test_a_rank_or_class_that_the_user_gives_a_new_node_changes_no_answer(answer, connection, own):
    wanted = {"dataset": "own", "run": "deep", "other": "coarse", "id": "top", "class": "1"}

    def answers():
        return {
            name: answer(name, **{key: wanted[key] for key in query.parameters if key in wanted})
            for name, query in named_queries().items()
        }

    before = answers()
    connection.write(
        """MATCH (top:`Odd ``one` {`full name`: 'top'})
           CREATE (top)-[:PAYS]->(:`Odd ``one` {`full name`: 'new', planted: 1, deep_rank: $own, deep_rank_max: 12,
                                                deep_class: '1', coarse_rank: $own})-[:PAYS]->(top)""",
        own=own,
    )
    try:
        assert answers() == before
    finally:
        connection.write("MATCH (n {`full name`: 'new'}) DETACH DELETE n")


def database_hits(connection, name, dataset, **parameters):
    query = named_queries()[name]
    cypher = "PROFILE " + query.specialised(datasets.ready(connection, dataset), {"run": "", "other": "coarse_"})
    values = {"dataset": dataset, "run": "default", "other": "coarse", "limit": 1, **parameters}

    def hits(step):
        return step["dbHits"] + sum(map(hits, step.get("children", [])))

    return hits(connection.read_transaction(lambda transaction: transaction.run(cypher, values).consume().profile))


@pytest.mark.parametrize("name", COLUMNS)
def test_a_query_reads_no_other_dataset(db, connection, name):
    assert database_hits(connection, name, "loaded", id="cy", **{"class": "1"}) < CROWD


@pytest.mark.parametrize("name", ["top", "members", "node", "classes"])
def test_a_query_on_a_few_nodes_finds_them_by_index(db, connection, name):
    wide = nx.DiGraph([(-1, -2), (-2, -3), *((node, -1) for node in range(CROWD))])
    nx.set_node_attributes(wide, "Anybody", "name")
    db.rank(wide, name="wide")
    connection.read("CALL db.awaitIndexes()")
    assert database_hits(connection, name, "wide", id="5", **{"class": "4"}) < CROWD


@pytest.mark.parametrize("options", [{"id": "number", "display": "id"}, {}], ids=["no names", "element ids"])
def test_the_classes_of_an_attached_graph_are_listed_without_a_scan(db, connection, options):
    label = f"Many{len(options)}"
    connection.write(
        f"UNWIND range(1, $crowd) AS i CREATE (:{label} {{number: i, name: 'A'}})-[:SEES]->(:{label} {{number: -i}})",
        crowd=CROWD,
    )
    db.attach(label, label=label, type="SEES", **options)
    db.rank(label)
    assert database_hits(connection, "classes", label) < CROWD
