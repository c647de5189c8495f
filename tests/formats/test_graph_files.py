"""Pajek, GML, GraphML and GEXF."""

import random

import igraph
import networkx as nx
import pytest

import graphrank
from tests.formats.contents import NAMES, attribute, edges, random_rows, summed, weights

VERTICES = '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d d"\n'
CHAIN = {("a", "b"), ("b", "c")}


def graphml(body, default="directed", keys=""):
    return f'<graphml>{keys}\n<graph edgedefault="{default}">\n{body}</graph></graphml>'


def gexf(edge_list, graph='defaultedgetype="directed"', nodes=""):
    return f"<gexf><graph {graph}>{nodes}\n<edges>{edge_list}</edges></graph></gexf>"


@pytest.mark.parametrize("name", ["pajek", "gml", "graphml", "gexf"])
@pytest.mark.parametrize("seed", range(8))
def test_what_networkx_writes(tmp_path, warned, name, seed):
    rng = random.Random(seed)
    nodes = ["Ann", *rng.sample(NAMES, 8)]
    rows = random_rows(rng, nodes[:-1])
    teams = {node: rng.choice(["red", "dark blue"]) for node in nodes}
    network = nx.MultiDiGraph()
    network.add_nodes_from((node, {"team": team}) for node, team in teams.items())
    network.add_weighted_edges_from(rows)
    getattr(nx, f"write_{name}")(network, tmp_path / "network")
    graph = graphrank.read(tmp_path / "network", weighted=True)
    assert (weights(graph), attribute(graph, "team"), warned()) == (summed(rows), teams, "")


@pytest.mark.parametrize(("name", "node_id"), [("pajek", lambda n: n + 1), ("gml", int), ("graphml", "n{}".format)])
@pytest.mark.parametrize("seed", range(3))
def test_what_igraph_writes(tmp_path, name, node_id, seed):
    rows = random_rows(random.Random(seed), list(range(8)))
    network = igraph.Graph(10, [row[:2] for row in rows], True, edge_attrs={"weight": [row[2] for row in rows]})
    network.write(str(tmp_path / "network"), format=name)
    graph = graphrank.read(tmp_path / "network", weighted=True)
    assert (graph.node_count, weights(graph)) == (10, summed((node_id(u), node_id(v), w) for u, v, w in rows))


@pytest.mark.parametrize(
    "links",
    [
        "*Arcs\n1 2\n2 3\n*Edges\n",
        '% a note\n*arcs :1 "likes"\n 1 2 1.0 c Blue l "a b"\n\n2 3 [1-3]\n',
        "*Arcs\n1 2 c Red\n2 3 1 [4]\n",
        "*Arcs\na b\nb c\n",
        "*Arcslist\n1 2\n2 3\n4\n",
        "*Matrix\n0 1 0 0\n0 0 1\n0\n0 0 0 0\n0.0 0 0 0\n",
    ],
)
def test_pajek_sections(read, links):
    graph = read(VERTICES + links, weighted=True)
    assert (graph.ids.tolist(), weights(graph)) == (["a", "b", "c", "d d"], dict.fromkeys(CHAIN, 1))


def test_pajek_vertices_keep_their_numbers_where_labels_do_not_tell_them_apart(read):
    graph = read('*Vertices 4\n1 "x" 0.1 0.2 box ic Red\n2 "x"\n3 New York City\n*Arcs\n1 2\n')
    assert (graph.ids.tolist(), attribute(graph, "label")) == ([1, 2, 3, 4], {1: "x", 2: "x", 3: "New York City"})
    assert [attribute(graph, name) for name in ("y", "shape", "ic")] == [{1: 0.2}, {1: "box"}, {1: "Red"}]


def test_a_pajek_matrix_of_two_modes(read):
    assert edges(read("*Vertices 3 1\n*Matrix\n0 1\n")) == {(1, 3)}


def test_a_pajek_project(read):
    first = f"*Network one\n{VERTICES}*Arcs\n1 2\n2 3\n*Partition kinds.clu\n*Vertices 4\n5\n6\n7\n8\n"
    assert attribute(read(first), "kinds") == {"a": 5, "b": 6, "c": 7, "d d": 8}
    both = first + "*Network two\n*Vertices 2\n*Arcs\n2 1\n"
    with pytest.raises(graphrank.InputError, match=r'2 networks \(1 "one", 2 "two"\)\. Choose one with `part`'):
        read(both)
    assert (edges(read(both, part=1)), edges(read(both, part="two"))) == (CHAIN, {(2, 1)})


def test_pajek_relations_are_merged_aloud_or_chosen(read, warned):
    text = f'{VERTICES}*Arcs :1 "likes"\n1 2\n*Arcs :2 "fears"\n2 3 4\n'
    assert edges(read(text)) == CHAIN
    assert '2 relations ("likes", "fears")' in warned()
    assert weights(read(text, part="fears", weighted=True)) == {("b", "c"): 4}


@pytest.mark.parametrize(
    "text",
    [
        VERTICES + "*Arcs\n1 2\n*Edges\n2 3\n",
        'graph [ edge [ source "a" target "b" ] edge [ source "b" target "c" directed 0 ] directed 1 ]',
        graphml('<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>', "undirected"),
        gexf('<edge source="a" target="b"/><edge source="b" target="c" type="undirected"/>'),
    ],
)
def test_an_undirected_edge_among_directed_ones_goes_both_ways(read, warned, text):
    assert edges(read(text)) == CHAIN | {("c", "b")}
    assert "1 undirected edge among" in warned()
    assert edges(read(text, directed=True)) == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 2\n*Arcs\n*Edges\n2 1\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 ] ]",
        graphml('<edge source="2" target="1"/>', "undirected"),
        gexf('<edge source="2" target="1"/>', graph=""),
    ],
)
def test_an_undirected_file_is_refused_unless_taken_as_written(read, text):
    with pytest.raises(graphrank.InputError, match=r"undirected.*directed=True"):
        read(text)
    assert edges(read(text, directed=True)) == {(2, 1)}


def test_gml_as_people_write_it(read):
    graph = read(
        '# a note\nCreator "x [ y"\ngraph[directed 1 node[id 1 label "Zo&#235; ]" size 1.0 graphics[x 1 id 9]]\n'
        'node[id 2 label "A&amp;B&copy" zip "01"] edge[source 1 target 2 value 2 # why\n]]',
        weighted=True,
    )
    assert weights(graph) == {("Zoë ]", "A&B&copy"): 2}
    assert (attribute(graph, "size"), attribute(graph, "zip")) == ({"Zoë ]": 1.0}, {"A&B&copy": "01"})


def test_graphml_defaults_groups_and_yed_labels(read):
    keys = (
        '<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>2</default></key>'
        '<key id="ok" for="node" attr.type="boolean"><default>false</default></key>'
        '<key id="y" for="node" yfiles.type="nodegraphics"/>'
    )
    body = (
        '<node id="a"><graph edgedefault="directed"><node id="b"/></graph><data key="ok">true</data></node>'
        '<node id="c"><data key="y"><y:Shape><y:NodeLabel>Cy<y:Model/></y:NodeLabel></y:Shape></data></node>'
        '<edge source="a" target="b"/><edge source="b" target="c"><data key="w"><![CDATA[ 3 ]]></data></edge>'
    )
    graph = read('\n<?xml version="1.0"?>' + graphml(body, keys=keys), weighted=True)
    assert weights(graph) == {("a", "b"): 2, ("b", "c"): 3}
    assert (attribute(graph, "ok"), attribute(graph, "label")) == ({"a": True, "b": False, "c": False}, {"c": "Cy"})


def test_gexf_nested_nodes_mutual_edges_and_a_declared_encoding(read):
    nodes = '<nodes><node id="a" label="Łódź"><nodes><node id="b"/></nodes></node><node id="c"/></nodes>'
    text = gexf('<edge source="a" target="b" weight="2"/><edge source="b" target="c" type="mutual"/>', nodes=nodes)
    graph = read(('<?xml version="1.0" encoding="windows-1250"?>' + text).encode("cp1250"), weighted=True)
    assert (weights(graph), attribute(graph, "label")) == ({("a", "b"): 2, ("b", "c"): 1, ("c", "b"): 1}, {"a": "Łódź"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 2\n*Arcs\n1 3\n", 'line 3: "3" is not one of the 2 vertices'),
        ("*Vertices 2\n*Arcs\n1\n", "line 3: the link has no target"),
        ("*Vertices 2\n*Arcs\n1 2 -1\n", 'line 3: the weight "-1" is negative'),
        ("*Vertices 2\n3 c\n", 'line 2: "3" is not a vertex'),
        ("*Vertices 2\n*Arks\n1 2\n", "line 2: Pajek has no section"),
        ("*Vertices 2\n*Matrix\n0 1\n0\n", "line 2: the matrix has 3 cells"),
        ("graph [ directed 1\nnode [ id 1 ]\nnode [ id 1 ] ]", 'line 3: an earlier node has the id "1"'),
        ("graph [ directed 1\nedge [ source 1 ] ]", "line 2: the edge has no target"),
        ("graph [ directed 1\nedge [ source 1 target 2", "line 2: .* is never closed"),
        ('graph [\nnode [ id 1 label "a ] ]', "line 2: .* Check the quotes"),
        (graphml('<edge source="a" target="b">'), "line 3: the XML is broken"),
        (graphml("<hyperedge/>"), "line 3: a hyperedge"),
        (graphml('<edge source="a" target="b"/>'), "no obvious weights"),
        (graphml(""), "no nodes and no edges"),
        (gexf('<edge source="a" target="b" weight="INF"/>'), 'line 2: the weight "INF" is infinite'),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(text, weighted=True)


@pytest.mark.parametrize(
    "text",
    [
        f'*Network n\n{VERTICES}*Arcs :1 "r"\n1 2 1\n*Arcslist\n2 3 4\n*Partition p\n*Vertices 4\n1\n2\n3\n4\n',
        "*Vertices 2\n*Matrix\n0 1\n1 0\n",
        'graph [ directed 1 node [ id 1 label "a" x 1.5 ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]',
        graphml('<node id="a"><data key="k">1</data></node><edge source="a" target="b"/>', keys='<key id="k"/>'),
        gexf('<edge source="a" target="b" weight="2"><attvalues><attvalue for="0" value="1"/></attvalues></edge>'),
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 1\n",
        "%%MatrixMarket matrix array real general\n2 2\n0\n1\n2\n0\n",
        "% asym posweighted\n% 2 3 3\n1 2 1\n2 3 1\n",
        ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n",
        '# Nodes: 3 Edges: 2\nfrom,to,weight\n"a",b,1\nb,c,2\n',
    ],
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, text):
    rng = random.Random(text)
    pieces = ["", "", "\n", " ", '"', ",", "0", "-1", "²", "9" * 30, "9" * 5000, "[", "]", "#", "*", "é", "1e999"]
    refused = 0
    for _ in range(80):
        damaged = text
        for _ in range(rng.randrange(1, 4)):
            start = rng.randrange(len(damaged) + 1)
            damaged = damaged[:start] + rng.choice(pieces) + damaged[start + rng.choice([0, 1, 1, 4, 20]) :]
        try:
            read(damaged, weighted=rng.random() < 0.5)
        except graphrank.InputError as error:
            refused += "net.txt" in str(error)
    assert refused > 10


def test_gexf_weights_in_an_attribute(read):
    declared = '<attributes class="edge"><attribute id="0" title="value" type="double"/></attributes>'
    edge = '<edge source="a" target="b"><attvalues><attvalue for="0" value="7"/></attvalues></edge>'
    assert weights(read(gexf(edge, nodes=declared), weighted=True)) == {("a", "b"): 7}
    with pytest.raises(graphrank.InputError, match='Name one of "calls" with `weight`'):
        read(gexf(edge, nodes=declared.replace("value", "calls")), weighted=True)


@pytest.mark.parametrize(
    "text",
    [
        "*Network 2\n*Vertices 3\n*Arcs\n1 2\n*Network 3\n*Vertices 3\n*Arcs\n2 3\n",
        "*Vertices 3\n*Arcs :2\n1 2\n*Arcs :3\n2 3\n",
        '*Vertices 3\n*Arcs :2 "likes"\n1 2\n*Arcs :1 "knows"\n2 3\n',
    ],
)
def test_a_parts_name_comes_before_its_position(read, text):
    assert edges(read(text, part="2")) == {(1, 2)}
