"""Tables that are more than two columns of ids: org charts, adjacency lists, Neo4j's CSV; and ids written as floats."""

import io
import itertools

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphrank
from graphrank import InputError
from tests.formats.contents import attribute, edges, weights
from tests.formats.samples import parquet_file

STAFF = [("1", "Ann", "", "90"), ("2", "Bob", "1", "60"), ("3", "Cy", "1", "60"), ("4", "Dee", "2", "40")]
LISTS = {("a", "b"), ("a", "c"), ("a", "d"), ("b", "c")}


def lines(rows):
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "header",
    ["id,name,manager_id,pay", "EmployeeID,Name,ReportsTo,pay", "EMPNO,ENAME,MGR,pay", "Staff No,Name,Supervisor,pay"],
)
def test_an_org_chart_in_any_order_of_columns(read, header):
    for order in itertools.permutations(range(4)):
        content = lines([row[column] for column in order] for row in [header.split(","), *STAFF])
        graph = read(content)
        assert edges(graph) == {(2, 1), (3, 1), (4, 2)}, content
        assert attribute(graph, "pay") == {1: 90, 2: 60, 3: 60, 4: 40}
        assert list(graph.names) == ["Ann", "Bob", "Cy", "Dee"]


@pytest.mark.parametrize("nobody", ["", "NULL", "NA", "None", "-", "\\N"])
def test_a_row_with_no_parent_is_a_node(read, said, nobody):
    graph = read(f"Name,Title,Manager\nAnn,CEO,{nobody}\nBob,CTO,Ann\nCy,Adviser,{nobody}\n")
    assert (graph.ids.tolist(), edges(graph)) == (["Ann", "Bob", "Cy"], {("Bob", "Ann")})
    assert "2 rows without a parent" in said()


def test_an_org_chart_as_pandas_holds_it(read):
    frame = pd.read_csv(io.StringIO(lines([("id", "name", "parent_id", "pay"), *STAFF])))
    for graph in (graphrank.rank(frame).graph, read(parquet_file(frame)), read(frame.to_csv())):
        assert edges(graph) == {(2, 1), (3, 1), (4, 2)}
        assert attribute(graph, "name")[4] == "Dee"


def test_row_numbers_are_not_an_org_charts_ids(read):
    frame = pd.read_csv(io.StringIO(lines([("Emp ID", "Name", "Supervisor ID", "pay"), *STAFF])))
    for content in (frame.to_json(orient="index"), frame.reset_index().to_csv(index=False)):
        assert edges(read(content)) == {(2, 1), (3, 1), (4, 2)}


def test_a_column_of_parents_under_an_unknown_title_is_asked_for(read):
    content = lines([("Nr", "Wer", "Leiter", "pay"), *STAFF])
    with pytest.raises(InputError, match="share no value"):
        read(content)
    assert edges(read(content, source="Nr", target="Leiter")) == {(2, 1), (3, 1), (4, 2)}


def test_among_numbers_na_is_no_parent_under_any_title(read):
    assert edges(read('"","emp","sup"\n"1",100000,NA\n"2",2e+05,1e+05\n"3",3,1e+05\n')) == {
        (200000, 100000),
        (3, 100000),
    }
    assert edges(read("ZA,NA\nBW,ZA\n", header=False)) == {("ZA", "NA"), ("BW", "ZA")}


@pytest.mark.parametrize("spelling", ["1e+05", "1e5", "100000.0", "100000.", "1.000000000000000000e+05", "1.0E5"])
def test_a_whole_number_is_one_node_however_it_is_written(read, file, spelling):
    graph = read(f"7 {spelling}\n100000 8.0\n", nodes=file(f"id,name\n{spelling},Ann\n7.0,Bob\n", "nodes.csv"))
    assert edges(graph) == {(7, 100000), (100000, 8)}
    assert attribute(graph, "name") == {100000: "Ann", 7: "Bob"}


@pytest.mark.parametrize("content", ["1.0 -> 2\n2.0 -> 1e+01\n", "1.0 pp 2\n2.0 pp 1e+01\n10\n"])
def test_whole_numbers_in_arrows_and_sif(read, content):
    assert edges(read(content)) == {(1, 2), (2, 10)}


def test_what_numpy_saves(read):
    np.savetxt(stream := io.BytesIO(), [[0, 123456789], [-5, 2**53]])
    assert edges(read(stream.getvalue())) == {(0, 123456789), (-5, 2**53)}


@pytest.mark.parametrize("odd", ["007", "1.10", "1.5", "1.23457E+11", "1e+20", "12e3"])
def test_one_id_that_is_not_exactly_whole_keeps_all_as_text(read, odd):
    assert edges(read(f"source,target\n1.0,{odd}\n{odd},1\n")) == {("1.0", odd), (odd, "1")}


@pytest.mark.parametrize(
    "content",
    [
        "a b c d\nb c\ne\n",
        "a,b,c,d\nb,c,,\ne,,,\n",
        "a: b c d\nb: c\ne:\n",
        "a: ['b', 'c', 'd']\nb: ['c']\ne: []\n",
        "a\tb,c,d\nb\tc\ne\t\n",
        "a -> b, c, d\nb -> c\ne\n",
        'node,neighbours\na,b,c,d\nb,"c"\ne\n',
        'node,neighbours\na,"b,c,d"\nb,c\ne,\n',
        "package,depends\na,b;c;d\nb,c\ne,\n",
        "id,refs\na,\"['b', 'c', 'd']\"\nb,['c']\ne,[]\n",
        "Name,Friend 1,Friend 2,Friend 3\na,b,c,d\nb,c,,\ne,,,\n",
    ],
)
def test_an_adjacency_list(read, content):
    for graph in (read(content, format="adjacency"), read(content, "net.adjlist")):
        assert (edges(graph), graph.node_count) == (LISTS, 5)


def test_what_networkx_writes_as_an_adjacency_list(read):
    for seed in range(30):
        network = nx.gnp_random_graph(3 + seed % 7, 0.5, seed=seed, directed=True)
        nx.write_adjlist(network, stream := io.BytesIO())
        graph = read(stream.getvalue(), "net.adjlist")
        assert (edges(graph), graph.node_count) == (set(network.edges), len(network))


def test_an_adjacency_list_keeps_names_with_commas_and_a_node_called_name(read):
    assert edges(read('Lee,"Lee, Ann"\n"Lee, Ann",Cy\n', format="adjacency")) == {
        ("Lee", "Lee, Ann"),
        ("Lee, Ann", "Cy"),
    }
    assert edges(read("name a\na b\n", format="adjacency")) == {("name", "a"), ("a", "b")}


def test_adjacency_still_names_a_matrix(read):
    assert edges(read("0 1 1\n0 0 1\n0 0 0\n", format="adjacency")) == {(1, 2), (1, 3), (2, 3)}


def test_lists_of_unequal_length_name_the_format(read):
    with pytest.raises(InputError, match="adjacency"):
        read("1 2 3 4\n2 3\n3 4 5\n")


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("sender,cc,recipient2\na,b,c\nb,c,a\na,c,b\n", "target"),
        ("".join(f"{node} {(node + 1) % 30} {(node + 7) % 30}\n" for node in range(30)), "adjacency"),
    ],
)
def test_an_unused_column_of_ids_is_named(read, warned, content, advice):
    read(content, header=not content[0].isdigit())
    assert "holds nodes, and was not used" in warned()
    assert advice in warned()


def test_small_weights_are_not_taken_for_ids(read, warned):
    read("".join(f"{node} {(node + 7) % 60} {1 + node % 4}\n" for node in range(60)))
    read("".join(f"{node + 2} {node // 150} {node % 21 - 10}\n" for node in range(9000)))
    assert not warned()


def test_neo4js_import_format(read, warned):
    graph = read(":TYPE;:END_ID;weight:float;:START_ID\nA;b;2.5;a\nB;c;1;b\n", weighted=True)
    assert weights(graph) == {("a", "b"): 2.5, ("b", "c"): 1}
    assert "2 types" in warned()


def test_two_id_spaces_keep_their_nodes_apart(read):
    graph = read(":START_ID(Actor),:END_ID(Film)\n1,1\n2,1\n")
    assert edges(graph) == {("Actor:1", "Film:1"), ("Actor:2", "Film:1")}


def test_apocs_export_parts_the_properties_of_nodes_and_relationships(read):
    content = "_id,_labels,weight,_start,_end,_type,weight\n0,:P,70,,,,\n1,:P,80,,,,\n2,:P,,,,,\n,,,0,1,R,3\n"
    graph = read(content, weighted=True)
    assert (weights(graph), graph.node_count) == ({(0, 1): 3}, 3)
    assert attribute(graph, "weight") == {0: 70, 1: 80}


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch])
@pytest.mark.parametrize("ids", [(1, 2, 2**60 + 1), ("a", "b", "7")])
def test_a_table_of_polars_or_arrow(make, ids):
    a, b, c = ids
    ranking = graphrank.rank(make({"weight": [2.5, 1], "to": [b, c], "from": [a, b]}), weighted=True)
    assert weights(ranking.graph) == {(a, b): 2.5, (b, c): 1}
    with pytest.raises(InputError, match="Edge 2 lacks"):
        graphrank.rank(make({"from": [a, None], "to": [b, c]}))


def test_a_graph_of_igraph():
    network = igraph.Graph(4, [(0, 1), (1, 2), (0, 1)], directed=True, edge_attrs={"weight": [1, 2, 3]})
    assert edges(graphrank.rank(network).graph) == {(0, 1), (1, 2)}
    network.vs["name"], network.vs["age"] = list("dcba"), [1, 2, 3, 4]
    graph = graphrank.rank(network, weighted=True).graph
    assert weights(graph) == {("d", "c"): 4, ("c", "b"): 2}
    assert attribute(graph, "age") == {"d": 1, "c": 2, "b": 3, "a": 4}
    with pytest.raises(InputError, match="undirected"):
        graphrank.rank(network.as_undirected())
