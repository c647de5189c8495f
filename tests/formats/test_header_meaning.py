"""What a header says: who stands above, which cells mean nothing, and which column names the nodes."""

import io
import itertools

import networkx as nx
import pandas as pd
import pytest

import graphrank
from graphrank.formats.layouts.header_words import weight_column
from tests.formats.contents import edges

CHAIN = {("ann", "bob"), ("bob", "cy")}
STAFF = {(2, 1), (3, 1), (4, 3)}


@pytest.fixture(params=["file", "frame"])
def table(request, read):
    if request.param == "file":
        return read
    return lambda text, **options: graphrank.read(pd.read_csv(io.StringIO(text)), **options)


def test_the_column_of_weights():
    for name in ("Weight", "weights", "edge_weight", "VALUE", "Count", "freq", "Frequencies", "weight:float", "n"):
        assert weight_column(["from", "to", "year", name]) == 3
    assert weight_column(["count", "value", "weight"]) == 2
    assert weight_column(["year", "line", "season", "rating", "score", "weight_class", "user_count", ""]) is None


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ("employee", "manager"),
        ("Name", "Reports To"),
        ("worker", "Boss"),
        ("Staff", "Line Manager"),
        ("child", "parent"),
        ("child_part", "parent_part"),
        ("student", "advisor"),
        ("subordinate", "supervisor"),
        ("direct_report", "person"),
        ("prey", "predator"),
        ("Prey species", "Predator species"),
        ("resource", "consumer"),
        ("res.taxonomy", "consumer"),
        ("eats", "animal"),
        ("species", "eaten_by"),
        ("package", "depends_on"),
        ("module", "Dependency"),
        ("task", "requires"),
        ("course", "prerequisite"),
        ("required_by", "library"),
        ("dependency_of", "library"),
        ("manager_of", "name"),
        ("name", "is_child_of"),
        ("member", "leader"),
        ("subclass", "superclass"),
        ("feeds_on", "species"),
        ("downstream", "upstream"),
    ],
)
def test_the_header_decides_the_direction_in_any_order_of_columns(table, lower, upper):
    rows = [(lower, upper, "site"), ("ann", "bob", "north"), ("bob", "cy", "north")]
    for order in [(0, 1), (1, 0), *itertools.permutations(range(3))]:
        text = "".join(",".join(row[column] for column in order) + "\n" for row in rows)
        assert edges(table(text)) == edges(table(text, reverse=True)) == CHAIN, text


@pytest.mark.parametrize("header", ["manager,employee", "predator,prey"])
def test_chosen_columns_are_read_as_told(table, header):
    text = f"{header}\nann,bob\nbob,cy\n"
    assert edges(table(text, source=1, target=2)) == edges(table(text, source=2, target=1, reverse=True)) == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "id,parent_id\n1,0\n2,1\n3,1\n4,3\n",
        "parent,child\n-1,1\n1,2\n1,3\n3,4\n",
        "id,name,manager_id\n1,A,-1.0\n2,B,1.0\n3,C,1.0\n4,D,3.0\n",
        "id,name,manager_id,pay\n1,A,,9\n2,B,1,7\n3,C,1,6\n4,D,3,1\nGrand Total,,,23\n",
        "id,name,manager_id,pay\n1,A,0,9\n2,B,1,7\n3,C,1,6\n4,D,3,1\n,TOTAL:,,23\n",
        "desk,room,badge,supervisor_badge\nA,3,1,\nB,1,2,1\nC,2,3,1\nD,4,4,3\n",
        "first_name,last_name,pms,supervisor_pms\nA,E,1,\nB,F,2,1\nC,G,3,1\nD,H,4,3\n",
        "RowKey,AccountKey,ParentAccountKey\n4,1,\n3,2,1\n2,3,1\n1,4,3\n",
        "task,what,depends_on\n1,dig,\n2,plant,1\n3,build,1\n4,paint,3\n",
    ],
)
def test_what_means_nothing_is_no_node(table, warned, text):
    graph = table(text)
    assert {(int(lower), int(upper)) for lower, upper in edges(graph)} == STAFF
    assert (graph.node_count, warned()) == (4, "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,parent_id\n0,-1\n1,0\n2,0\n", {(1, 0), (2, 0)}),
        ("parent,child\n0,1\n0,2\n", {(1, 0), (2, 0)}),
        ("name,parent\nEast,Total\nWest,Total\nTotal,\n", {("East", "Total"), ("West", "Total")}),
        ("source,target\nShell,BP\nTotal,BP\n", {("Shell", "BP"), ("Total", "BP")}),
    ],
)
def test_a_node_may_be_called_zero_or_total(read, text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize("cell", ["lib;core", '"lib, core"', "\"['lib', 'core']\""])
def test_a_cell_may_list_what_is_depended_on(table, cell):
    graph = table(f"package,version,dependencies\napp,1.0,{cell}\nlib,2.1,core\ncore,0.3,\n")
    assert edges(graph) == {("app", "lib"), ("app", "core"), ("lib", "core")}


@pytest.mark.parametrize(
    "text",
    [
        "winner,loser,count\nbob,ann,1\ncy,bob,1\nTotal,,2\n",
        "home,away,home_score,away_score\nann,bob,0,1\ncy,bob,2,0\nTotal,,2,1\n",
    ],
)
def test_a_total_is_no_contest(table, text):
    graph = table(text)
    assert (edges(graph), graph.node_count) == (CHAIN, 3)


def test_a_lone_node_needs_no_header(read):
    assert read("ann,bob\nbob,cy\ndee,\n").ids.tolist() == ["ann", "bob", "cy", "dee"]


def test_a_parent_may_be_given_by_first_and_last_name(table):
    graph = table("First Name,Last Name,Manager\nAda,Stone,\nBo,Lind,Ada Stone\nCy,Ek,Bo Lind\n")
    assert edges(graph) == {("Bo Lind", "Ada Stone"), ("Cy Ek", "Bo Lind")}


def test_a_parent_without_a_row_keeps_the_name_beside_it(table):
    graph = table("manager_id,manager_name,employee_id,employee_name\n1,Ada,2,Bo\n2,Bo,3,Cy\n")
    assert (edges(graph), graph.names.tolist()) == ({(2, 1), (3, 2)}, ["Ada", "Bo", "Cy"])


def test_a_parent_without_a_row_is_reported(read, warned):
    assert edges(read("id,manager_id\n1,\n2,1\n3,99\n")) == {(2, 1), (3, 99)}
    assert 'line 4: "99" in column "manager_id" has no row' in warned()


@pytest.mark.parametrize(
    "text",
    [
        "source,target\nann,bob\nbob,cy\ndee,\n",
        "from,to,count\nann,bob,1\ndee,,\nbob,cy,1\nTotal,,2\n",
        "from,to,count\nTotal (3),,2\nann,bob,1\ndee,,\nbob,cy,1\n",
        "from,to,count\nann,bob,1\nann Total,,1\ndee,,\nbob,cy,1\nSubtotal,,1\nGrand Total,,2\n",
        "package,depends_on\nann,bob\nbob,cy\ncy,none\ndee,\n",
        "predator,prey\nbob,ann\ncy,bob\ndee,\n",
        "manager,employee\nbob,ann\ncy,bob\ndee,\n",
        "name,manager\nann,bob\nbob,cy\ncy,\ndee,\nTotal,4\n",
    ],
)
def test_a_source_without_a_target_is_a_lone_node(table, text):
    graph = table(text)
    assert (edges(graph), graph.ids.tolist()) == (CHAIN, ["ann", "bob", "cy", "dee"])


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("First Name,Last Name,Title", "Ada,Stone,Wizard", "Bo,,Gardener", ["Ada Stone", "Bo"]),
        ("surname,given_name", "Stone,Ada", "Lind,Bo", ["Ada Stone", "Bo Lind"]),
        ("Name,Surname", "Ada,Stone", "Bo,Lind", ["Ada Stone", "Bo Lind"]),
        ("first_name,last_name,name", "Ada,Stone,A. S.", "Bo,Lind,B. L.", ["A. S.", "B. L."]),
        ("Title,Full Name,Email", "CEO,Ada,a@x.org", "Clerk,Bo,b@x.org", ["Ada", "Bo"]),
        ("title,person", "CEO,Ada", "Sales Manager,Bo", ["Ada", "Bo"]),
        ("title", "Moby Dick", "Emma", ["Moby Dick", "Emma"]),
        ("title,salary", "Wizard,5", "Gardener,3", None),
        ("Job Title", "Wizard", "Gardener", None),
        ("since", "14-MAR-15", "2 April 2017", None),
        ("since", "3/14/2015", "2017-04-02T10:00:00Z", None),
        ("meta", '"{""a"": 1}"', '"[1, 2]"', None),
    ],
)
def test_the_names_in_an_org_chart_a_node_table_and_a_graph(read, file, header, first, second, expected):
    nodes = file(f"id,{header}\n1,{first}\n2,{second}\n", "nodes.csv")
    network = nx.DiGraph([(2, 1)])
    for node, row in pd.read_csv(nodes, index_col="id").iterrows():
        network.nodes[node].update(row.dropna())
    nx.write_graphml(network, stream := io.BytesIO())
    chart = f"id,{header},manager_id\n1,{first},\n2,{second},1\n"
    for graph in (read(chart), read("2 1\n", nodes=nodes), read(stream.getvalue()), graphrank.read(network)):
        assert (None if graph.names is None else graph.names.tolist()) == expected


@pytest.mark.parametrize("column", ["title", "city", "email"])
def test_ids_that_are_names_keep_their_place(read, column):
    assert read(f"employee,{column},manager\nAda,x,\nBo,y,Ada\n").names is None
