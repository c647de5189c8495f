"""JSON and JSON Lines, as networks and as tables."""

import json
import random

import networkx as nx
import pandas as pd
import pytest

import graphrank
from tests.formats.bounds import memory_in_proportion, watchdog
from tests.formats.contents import NAMES, attribute, edges, random_rows, summed, weights

WEIGHTED = {("a", "b"): 2, ("b", "c"): 0.5}
ROWS = [[*pair, weight] for pair, weight in WEIGHTED.items()]
LINKS = [{"source": source, "target": target, "weight": weight} for source, target, weight in ROWS]
NODES = [{"id": node, "age": age} for age, node in enumerate("abcd")]


def lines(values):
    return "".join(json.dumps(value) + "\n" for value in values)


@pytest.fixture
def load(read):
    return lambda data, **options: read(data if isinstance(data, str) else json.dumps(data), "net.json", **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "form",
    [
        lambda network: nx.node_link_data(network, edges="links"),
        lambda network: nx.node_link_data(network, edges="edges"),
        nx.adjacency_data,
        nx.cytoscape_data,
    ],
)
def test_what_networkx_writes(load, form, seed):
    nodes = NAMES if seed else list(range(5, 15))
    network = nx.MultiDiGraph()
    network.add_nodes_from((node, {"age": age}) for age, node in enumerate(nodes))
    network.add_weighted_edges_from(rows := random_rows(random.Random(seed), nodes[:-1]))
    graph = load(form(network), weighted=True)
    assert (weights(graph), attribute(graph, "age")) == (summed(rows), dict(network.nodes(data="age")))
    with pytest.raises(graphrank.InputError, match="is undirected"):
        load(form(network.to_undirected()))


_APOC_NODES = [{"type": "node", "id": n["id"], "labels": ["P"], "properties": {"age": n["age"]}} for n in NODES]
_APOC_EDGES = [
    {"type": "relationship", "id": "0", "start": {"id": u}, "end": {"id": v}, "properties": {"weight": w, "to": 1}}
    for u, v, w in ROWS
]
_NAMED = [{"name": node["id"], "age": node["age"]} for node in NODES]
_BY_POSITION = [{"source": 0, "target": 1, "value": 2}, {"source": 1, "target": 2, "value": 0.5}]
DIALECTS = {
    "D3 by position": {"nodes": _NAMED, "links": _BY_POSITION},
    "positions as text": {"nodes": _NAMED, "links": [{**e, "source": str(e["source"])} for e in _BY_POSITION]},
    "positions as floats": {"nodes": _NAMED, "links": [{**e, "source": float(e["source"])} for e in _BY_POSITION]},
    "Nx": {"graph": {"nodes": {n["id"]: n for n in NODES}, "dependencies": {"a": LINKS[:1], "b": LINKS[1:], "c": []}}},
    "D3 by name": {"nodes": _NAMED, "links": LINKS},
    "networkx 1": {"nodes": NODES, "links": _BY_POSITION},
    "D3 after a simulation": {"nodes": NODES, "links": [{**e, "source": {"id": e["source"], "x": 1}} for e in LINKS]},
    "vis.js": {"nodes": NODES, "edges": [{"from": u, "to": v, "value": w} for u, v, w in ROWS]},
    "graphology": {
        "options": {"type": "mixed"},
        "nodes": [{"key": node["id"], "attributes": {"age": node["age"]}} for node in NODES],
        "edges": [{"key": u, "source": u, "target": v, "attributes": {"weight": w}} for u, v, w in ROWS],
    },
    "JSON Graph Format 2": {
        "graph": {
            "nodes": {node["id"]: {"metadata": {"age": node["age"]}} for node in NODES},
            "edges": [{"source": u, "target": v, "metadata": {"weight": w}} for u, v, w in ROWS],
        }
    },
    "pairs as edges": {"nodes": NODES, "edges": ROWS},
    "wrapped": {"status": "ok", "data": {"graph": {"nodes": NODES, "edges": LINKS}}},
    "Cytoscape's elements": {"elements": [{"data": each, "position": {"x": 1}} for each in LINKS + NODES]},
    "Cytoscape's elements alone": [{"data": each} for each in NODES + LINKS],
    "APOC's lines": lines(_APOC_NODES + _APOC_NODES[:1] + _APOC_EDGES),
    "APOC's object": {"nodes": _APOC_NODES, "rels": _APOC_EDGES},
}


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(load, warned, name):
    graph = load(DIALECTS[name], weighted=True)
    assert (weights(graph), attribute(graph, "age")) == (WEIGHTED, {"a": 0, "b": 1, "c": 2, "d": 3})
    assert warned() == ""


_FRAME = pd.DataFrame(LINKS)
SHAPES = {
    **{orient: _FRAME.to_json(orient=orient) for orient in ("records", "columns", "index", "split", "values", "table")},
    "lists": _FRAME.to_dict("list"),
    "lines of objects": lines(LINKS),
    "lines of arrays": lines(ROWS),
    "jq's stream": "\n".join(json.dumps(link, indent=2) for link in LINKS),
    "keys in any order": [dict(reversed(LINKS[0].items())), LINKS[1]],
    "rows under a header": [["who", "whom", "n"], *ROWS],
    "networkx's edges": [[u, v, {"weight": w}] for u, v, w in ROWS],
    "wrapped": {"errors": [{"code": 1}], "data": {"results": LINKS}},
    "wrapped rows": {"edges": ROWS},
    "objects as ends": [{"source": {"id": u}, "target": {"id": v}, "weight": w} for u, v, w in ROWS],
    "weights by neighbour": {"a": {"b": 2}, "b": {"c": 0.5}},
    "networkx's dict of dicts": {"a": {"b": {"weight": 2}}, "b": {"c": {"weight": 0.5}}, "c": {}},
    "neighbours in pairs": {"a": [["b", 2]], "b": [["c", 0.5]]},
    "a matrix": nx.to_pandas_adjacency(
        nx.from_pandas_edgelist(_FRAME, edge_attr=True, create_using=nx.DiGraph)
    ).to_json(orient="split"),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes(load, name):
    assert weights(load(SHAPES[name], weighted=True)) == WEIGHTED


@pytest.mark.parametrize(
    ("data", "expected", "node_count"),
    [
        ({"a": ["b", "c"]}, {("a", "b"), ("a", "c")}, 3),
        ({"1": [2], "2": [3.0], "4": [], "5": None}, {(1, 2), (2, 3)}, 5),
        ({"source": ["target"], "target": ["x"]}, {("source", "target"), ("target", "x")}, 3),
        ([{"id": "a", "needs": ["b"], "tags": ["x"]}, {"id": "b"}, {"id": "c"}], {("a", "b")}, 3),
        ([{"from": "a", "to": ["b", "c"]}, {"from": "d", "to": []}], {("a", "b"), ("a", "c")}, 4),
        ([{"from": [0, 0], "to": [0, 1]}], {("[0, 0]", "[0, 1]")}, 2),
        ({"parts": [{"n": 1}], "uses": [{"ref": "a", "dependsOn": ["b"]}, {"ref": "b"}]}, {("a", "b")}, 2),
        ([["ann", "bob"], ["cy", "dee"]], {("ann", "bob"), ("cy", "dee")}, 4),
        ({"source": "a", "target": "b"}, {("a", "b")}, 2),
        ({"nodes": [{"name": "x"}, {"name": "x"}], "links": [{"source": 1, "target": 0}]}, {(1, 0)}, 2),
        ({"nodes": [{"name": "1"}, {"name": "0"}], "links": [{"source": 0, "target": 1}]}, {(1, 0)}, 2),
        ({"nodes": [{"id": 1}, {"id": 0}], "links": [{"source": 0, "target": 1}]}, {(0, 1)}, 2),
        ({"nodes": [], "edges": [{"source": 1, "target": 2, "undirected": True}, [2, 3]]}, {(1, 2), (2, 1), (2, 3)}, 3),
        ([[2**70, "\U0001f600"]], {(str(2**70), "\U0001f600")}, 2),
    ],
)
def test_ids(load, data, expected, node_count):
    graph = load(data)
    assert (edges(graph), graph.node_count) == (expected, node_count)


def test_records_may_be_contests_or_an_org_chart(load):
    votes = [{"model_a": "x", "model_b": "y", "winner": "model_a", "conversation_a": [{"role": "user"}]}] * 2
    assert weights(load(lines(votes))) == {("y", "x"): 2}
    graph = load([{"id": 1, "name": "Ann", "manager_id": None}, {"id": 2, "name": "Bob", "manager_id": 1}])
    assert (edges(graph), graph.names.tolist()) == ({(2, 1)}, ["Ann", "Bob"])


def test_named_ends_keep_the_nodes(load):
    links = [{"n": 1, "p": "b", "q": "a"}]
    graph = load({"nodes": NODES, "edges": links}, source="q", target="p")
    assert (edges(graph), graph.node_count) == ({("a", "b")}, 4)
    assert edges(load(links, source="q", target="p")) == {("a", "b")}


def test_a_part_is_a_graph_or_an_array(load):
    graphs = {
        "graphs": [{"label": name, "nodes": NODES, "edges": [link]} for name, link in zip("xy", LINKS, strict=True)]
    }
    for data in (graphs, {"x": LINKS[:1], "y": LINKS[1:]}):
        with pytest.raises(graphrank.InputError, match=r'"x", .*"y".* Choose one'):
            load(data)
        assert edges(load(data, part="y")) == {("b", "c")}


@pytest.mark.parametrize(
    "nodes", [NODES, lines(NODES), {"nodes": NODES, "links": LINKS}, {n["id"]: {"age": n["age"]} for n in NODES}]
)
def test_a_node_table(read, file, nodes):
    table = file(nodes if isinstance(nodes, str) else json.dumps(nodes), "nodes.json")
    assert attribute(read("a b\nb c\n", nodes=table), "age") == {"a": 0, "b": 1, "c": 2, "d": 3}


def test_values_that_no_column_of_numbers_holds(load):
    nodes = [{"id": 1, "x": 10**400, "y": float("nan"), "z": ["é"]}, {"id": 2, "x": 0.5, "y": 3}]
    graph = load({"nodes": nodes, "links": [[1, 2]]})
    assert [attribute(graph, name) for name in "xyz"] == [{1: str(10**400), 2: "0.5"}, {2: 3}, {1: '["é"]'}]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"name": "app", "dependencies": {"left-pad": "1.3"}}, "neither a network nor a table"),
        ({"size": {"w": 1, "h": 2}}, "neither a network nor a table"),
        ([1, 2, 3], "neither a network nor a table"),
        ("{}", "neither a network nor a table"),
        ([{"name": "a", "size": 1, "children": [{"name": "b"}]}], "ask it for Graphviz"),
        ({"name": "r", "children": [{"name": "a", "size": 1}, {"name": "b", "size": 2}]}, "ask it for Graphviz"),
        ({"_subgraph_cnt": 0, "objects": [], "edges": [{"_gvid": 0, "tail": 0, "head": 1}]}, "Give the DOT file"),
        ('var graph = {"nodes": [], "links": []};', "line 1: this is not JSON at column 1"),
        ('[\n["a", "b"],\n["b" "c"]]', "line 3: this is not JSON at column 6"),
        ("[[1, 2],\n]", "trailing comma"),
        ('// links\n[{"a": 1}]', "line 1: .* no comments"),
        ({"nodes": NODES, "links": [LINKS[0], {**LINKS[1], "weight": -1}]}, 'edge 2: the weight "-1"'),
        ("[1, 2]\n[2, 3]\n[3,", "line 3: .* cut short"),
        ('[1, 2]\n\n{"a": 1}', "line 3: .* is not an array"),
        ('[["a", "b"],\n["\\ud83d", "\\\\ud83d"]]', "line 2: .* half of a character"),
        ("[[1, 2],\n[1, " + "9" * 5000 + "]]", "line 2: a number has more than"),
        ('[["[[", "b"],\n' + "[" * 100 + "]" * 101, "line 2: .* nested more than 100"),
        ({"nodes": NODES, "links": [LINKS[0], {"source": "a"}]}, "edge 2: the edge has no target"),
        ({"nodes": [*NODES, {"age": 1}], "links": LINKS}, "node 5: the node has no id"),
        ({"nodes": [*NODES, {"id": "a"}], "links": LINKS}, 'node 5: an earlier node has the id "a"'),
        ({"nodes": _NAMED, "links": [{"source": 0, "target": -1}]}, 'edge 1: .* "-1" is no position'),
        ([LINKS[0], {**LINKS[1], "weight": -1}], 'record 2: the weight "-1" is negative'),
        ({"graph": {"directed": False, "nodes": NODES, "edges": LINKS}}, "is undirected"),
        ({"options": {"type": "undirected"}, "nodes": NODES, "edges": LINKS}, "is undirected"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_refused_with_its_place(load, data, message):
    with pytest.raises(graphrank.InputError, match=message):
        load(data, weighted=True)


def _package(name, **more):
    return {"key": name, "package_name": name.title(), "installed_version": "1.0", **more}


NEEDS = {"core": [], "app": ["lib", "core"], "lib": ["core"]}
_LOCKED = {name: {"version": "1.0", "dependencies": dict.fromkeys(needs, "^1")} for name, needs in NEEDS.items()}
_SOURCE = {"type": "git", "url": "https://example.org"}
TOOLS = {
    "pipdeptree": [{"package": _package(n), "dependencies": [*map(_package, v)]} for n, v in NEEDS.items()],
    "pipdeptree's tree": [_package("app", dependencies=[_package("lib", dependencies=[_package("core")])])],
    "pydeps": {
        n: {"bacon": 1, **({"imports": v} if v else {}), "name": n, "path": n + ".py"} for n, v in NEEDS.items()
    },
    "npm ls": {"name": "app", "dependencies": {"lib": {"version": "1.0", "dependencies": {"core": {"version": "1"}}}}},
    "npm's lock": {"name": "app", "packages": {**_LOCKED, "x": {"version": "1", "funding": [_SOURCE]}}},
    "its packages alone": _LOCKED,
    "Pipenv's lock": {"_meta": {"sources": [{"name": "main", "url": "https://example.org"}]}, "default": _LOCKED},
    "Composer's lock": {
        "packages": [{"name": n, "source": _SOURCE, "require": dict.fromkeys(NEEDS[n], "1")} for n in NEEDS]
    },
    "dependency-cruiser": {
        "modules": [{"source": n, "dependencies": [{"resolved": each} for each in NEEDS[n]]} for n in NEEDS],
        "summary": {"violations": [{"from": "app", "to": "core"}]},
    },
    "cargo metadata": {
        "packages": [{"name": n, "source": None, "dependencies": [{"name": each} for each in NEEDS[n]]} for n in NEEDS]
    },
    "go list": lines({"Dir": f"/src/{n}", "ImportPath": n, "Imports": v} for n, v in NEEDS.items()),
    "madge's cycles": [["app", "lib", "core"], ["lib", "util"]],
    "a tree of objects": {"app": {"lib": {"core": {}}}, "lib": {}},
    "a tree of children": {"name": "app", "children": [{"name": "lib", "children": [{"name": "core"}]}]},
}


@pytest.mark.parametrize("name", TOOLS)
def test_a_tools_nested_json_is_refused_with_what_to_ask_for(load, name):
    with pytest.raises(graphrank.InputError, match="ask it for Graphviz's DOT"):
        load(TOOLS[name])


@pytest.mark.parametrize(
    "data",
    [
        NEEDS,
        [{"package": name, "requires": needs} for name, needs in NEEDS.items()],
        [{"name": "core", "used_by": ["app", "lib"]}, {"name": "lib", "used_by": ["app"]}],
        {"rows": [{"who": name, "whom": each, "tags": ["x"]} for name, needs in NEEDS.items() for each in needs]},
    ],
)
def test_what_is_depended_on_stands_above(load, data):
    assert edges(load(data)) == {("app", "lib"), ("app", "core"), ("lib", "core")}


_SPARSE = [{"id": number, "source": 1, "target": 2, f"k{number}": 1} for number in range(5000)]
_COSTLY = {
    "nesting": "[" * 100_000,
    "keys of records": json.dumps(_SPARSE),
    "keys of nodes": json.dumps({"nodes": _SPARSE, "edges": [[1, 2]]}),
    "keys of edges": json.dumps({"nodes": [], "edges": _SPARSE}),
    "one long row": json.dumps([[1, 2]] * 5000 + [[1] * 5000]),
}


@pytest.mark.parametrize("name", _COSTLY)
def test_a_short_file_cannot_cost_much(load, name):
    with watchdog(), memory_in_proportion(len(_COSTLY[name])), pytest.raises(graphrank.InputError, match="limit"):
        load(_COSTLY[name])
