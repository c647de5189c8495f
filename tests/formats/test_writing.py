import csv
import io
import json
import random
import re

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import graphrank
from graphrank.formats import atomic_write, check_targets, ranking_target, write_csv, write_edges
from graphrank.formats.writers.graphs import write_dot
from tests.formats.contents import NAMES, attribute, edges, random_rows, summed, weights

AWKWARD = ["=1+1", "@x", "-a", " padded ", "two\nlines", "a\r\tb", "bell\a", "_x0041_", '"q"', "#tag", "😀"]
CHAIN = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("r.csv", pd.read_csv),
        ("r.CSV.gz", pd.read_csv),
        ("r.tsv", pd.read_table),
        ("r.json", pd.read_json),
        ("r.parquet", pd.read_parquet),
        ("r.xlsx", pd.read_excel),
    ],
)
def test_ranks_as_a_table(tmp_path, name, reader):
    graphrank.export(graphrank.rank(CHAIN, align="bottom"), tmp_path / name)
    table = reader(tmp_path / name).astype({"class": str})
    assert list(table) == ["id", "rank", "rank_max", "class", "fine_rank"]
    assert table.to_numpy().tolist() == [[node, rank, rank, str(rank), rank] for rank, node in enumerate("abc", 1)]


@pytest.mark.parametrize("name", ["graphml", "gexf"])
def test_networkx_reads_one_class_with_its_ranks(tmp_path, name):
    ranking = graphrank.rank([("a", "b", 1), ("a", "c", 1), ("b", "c", 2), ("c", "b", 2)], weight=True, max_classes=2)
    graphrank.export(ranking, tmp_path / f"top.{name}", class_path="2")
    network = getattr(nx, f"read_{name}")(tmp_path / f"top.{name}")
    assert sorted(network.edges(data="weight")) == [("b", "c", 2), ("c", "b", 2)]
    assert (network.nodes["b"]["rank"], network.nodes["b"]["class"]) == (2, "2")


@pytest.mark.parametrize("name", ["graphml", "gexf", "dot", "node-link.json"])
@pytest.mark.parametrize("seed", range(12))
def test_export_then_load_gives_the_same_graph(tmp_path, name, seed):
    rng = random.Random(seed)
    nodes = ["Ann", *rng.sample(NAMES + AWKWARD, 9)] if seed % 3 else [2**63 - 1, *rng.sample(range(-9, 99), 9)]
    network = nx.MultiDiGraph()
    for node in nodes:
        values = {
            "age": rng.randrange(2**62),
            "x": rng.random(),
            "ok": rng.random() < 0.5,
            "a <b>": rng.choice(AWKWARD),
        }
        network.add_node(node, planted=1, **dict(rng.sample(sorted(values.items()), 3)))
        network.nodes[node].update({"label": rng.choice(NAMES)} if seed % 4 else {})
    network.add_weighted_edges_from(random_rows(rng, nodes[:-1]))
    ranking = graphrank.rank(network, unweighted=seed % 2 == 1)
    graphrank.export(ranking, tmp_path / f"net.{name}")
    before, after = ranking.graph, graphrank.read(tmp_path / f"net.{name}")
    assert (after.ids.tolist(), edges(after), after.weights is None) == (before.ids.tolist(), edges(before), seed % 2)
    assert (after.to_scipy() != before.to_scipy()).nnz == 0
    assert {key: attribute(after, key) for key in after.attributes} == {
        key: attribute(before, key) for key in before.attributes
    }


@pytest.mark.parametrize("name", ["csv", "tsv", "txt.gz", "parquet", "xlsx", "graphml", "gv", "node-link.json.gz"])
def test_edges_then_load_gives_the_same_graph(tmp_path, name):
    rows = random_rows(random.Random(name), [*NAMES, "#tag", 'a "b", c', "bell\a"])
    write_edges(graphrank.read(rows, weighted=True), tmp_path / f"net.{name}")
    assert weights(graphrank.read(tmp_path / f"net.{name}", weighted=True)) == summed(rows)


@pytest.mark.parametrize("key", ["edges", "links"])
def test_networkx_reads_node_link_json_which_is_strict(tmp_path, key):
    network = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 0.5})])
    nx.set_node_attributes(network, {"a": float("inf"), "b": float("nan"), "c": 1.5}, "x")
    graphrank.export(graphrank.rank(network, weight=True), tmp_path / "r.node-link.json")
    data = json.loads((tmp_path / "r.node-link.json").read_text(), parse_constant=pytest.fail)
    loaded = nx.node_link_graph(data, edges=key)
    assert type(loaded) is nx.DiGraph
    assert list(loaded.edges(data="weight")) == [("a", "b", 2), ("b", "c", 0.5)]
    assert [(node["rank"], node.get("x")) for node in loaded.nodes.values()] == [(1, "inf"), (2, None), (3, 1.5)]


def dot_of(ranking, tmp_path):
    graphrank.export(ranking, tmp_path / "r.dot")
    return (tmp_path / "r.dot").read_text()


def test_dot_has_a_row_for_each_class_and_no_backward_edge_moves_one(tmp_path):
    rows = [("a", "b", 5), ("x", "b", 5), ("b", "c", 5), ("c", "a", 1)]
    dot = dot_of(graphrank.rank(rows, weight=True), tmp_path)
    drawn = [re.findall(r'label="(\w)"', row) for row in re.findall(r"rank=same;(.*?)\}", dot, re.DOTALL)]
    assert drawn == [["c"], ["b"], ["a", "x"]]
    assert "rankdir=BT" in dot
    assert re.findall(r'"(\w)" -> "(\w)".*constraint=false', dot) == [("c", "a")]
    assert "invis" not in dot


def test_rows_of_dot_that_no_edge_joins_are_held_apart_invisibly():
    ranks = {"fine_rank": np.array([1, 4, 7])}
    graph = graphrank.Graph.from_positions(np.array([1, 2, 3]), np.array([0, 2]), np.array([1, 1]), None, ranks)
    write_dot(graph, stream := io.StringIO(), False)
    assert re.findall(r"(\d) -> (\d) .style=invis", stream.getvalue()) == [("2", "3")]


def test_text_stays_text_in_dot(tmp_path):
    ids = ["ends\\", '"]; x -> y [a="', "\\N\\\n", "node", "\ufeff\0", "é\\" * 9000]
    network = nx.path_graph(ids, nx.DiGraph)
    own = {"name": "<b>A &amp; \\N", "image": "logo.png", "style": "invis", "label": "x", "data_label": "y"}
    network.nodes["node"].update(own)
    dot = dot_of(graphrank.rank(network), tmp_path)
    assert r'"node" [label="<b>A &amp;amp; \\N"' in dot
    assert not re.search(r'[ "](image|style)"?=', dot)
    assert max(len(piece.encode()) for piece in dot.split('" + "')) < 16_000
    graph = graphrank.read(tmp_path / "r.dot")
    assert edges(graph) == set(network.edges)
    assert {name: attribute(graph, name)["node"] for name in graph.attributes} == own


def test_attributes_keep_their_types_in_dot(tmp_path):
    network = nx.DiGraph([("a", "b")])
    own = {"code": "7", "answer": "true", "country": "NA", "key": 2**62, "x": 1e-300, "y": float("inf"), "ok": False}
    network.nodes["a"].update(own)
    dot = dot_of(graphrank.rank(network), tmp_path)
    graph = graphrank.read(tmp_path / "r.dot")
    assert {name: repr(attribute(graph, name)["a"]) for name in own} == {name: repr(own[name]) for name in own}
    (tmp_path / "r.dot").write_text(dot.replace(str(2**62), "edited"))
    assert attribute(graphrank.read(tmp_path / "r.dot"), "key") == {"a": "edited"}


def test_labels_are_names_and_ids_stay(tmp_path):
    network = nx.DiGraph([("a", "b")])
    network.nodes["a"]["title"] = "Ann"
    ranking = graphrank.rank(network)
    assert re.findall(r'"(.)" .label="(\w+)"', dot_of(ranking, tmp_path)) == [("b", "b"), ("a", "Ann")]
    graphrank.export(ranking, tmp_path / "r.gexf")
    assert dict(nx.read_gexf(tmp_path / "r.gexf").nodes(data="label")) == {"a": "Ann", "b": "b"}


def test_a_class_is_never_a_label_in_dot(tmp_path):
    assert re.findall(r'label="(.)"', dot_of(graphrank.rank(CHAIN), tmp_path)) == ["c", "b", "a"]


def test_a_weight_too_heavy_for_graphviz_is_a_value(tmp_path):
    assert "weight" not in dot_of(graphrank.rank([("a", "b", 2**40)], weight=True), tmp_path)
    assert weights(graphrank.read(tmp_path / "r.dot")) == {("a", "b"): 2**40}


def test_a_formula_is_neutralised_unless_raw(warned):
    rows = [["=1+1", -5], ["+x", None], ["-7", ["a"]], ["\t@x", 0.5], ["a;=b", "-"]]

    def written(raw):
        write_csv(["=id", "n"], rows, stream := io.StringIO(), raw=raw)
        return list(csv.reader(io.StringIO(stream.getvalue())))

    assert [row[0] for row in written(True)] == ["=id", "=1+1", "+x", "-7", "\t@x", "a;=b"]
    assert warned() == ""
    assert written(False) == [
        ["'=id", "n"],
        ["'=1+1", "-5"],
        ["'+x", ""],
        ["-7", '["a"]'],
        ["'\t@x", "0.5"],
        ["a;=b", "'-"],
    ]
    assert 'would run 5 cells, such as "=id"' in warned()


@pytest.mark.parametrize("ids", [["#N/A", "007", "=1+1"], [1, 2, 2**53 + 1]])
def test_text_stays_text_in_excel_and_json(tmp_path, ids):
    ranking = graphrank.rank([ids[:2], ids[1:]])
    graphrank.export(ranking, tmp_path / "r.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(str(node), "s") for node in ids]
    graphrank.export(ranking, tmp_path / "r.json")
    assert [row["id"] for row in json.loads((tmp_path / "r.json").read_text())] == ids


def test_a_failed_write_leaves_the_old_file_and_nothing_else(file, tmp_path):
    def interrupted():
        with atomic_write(path) as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    path = file("old", "r.xlsx")
    with pytest.raises(graphrank.InputError, match="longer than a cell of Excel"):
        graphrank.export(graphrank.rank([("a" * 40_000, "b")]), path, force=True)
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize(("name", "message"), [("r.doc", r"one of: \.csv"), ("no/r.csv", "there is no folder")])
def test_a_bad_output_is_refused_before_any_work(tmp_path, name, message):
    with pytest.raises(graphrank.InputError, match=message):
        check_targets(ranking_target(tmp_path / name), force=True)
