"""UCINET's DL and GDF."""

import igraph
import pytest

import graphrank
from tests.formats.contents import attribute, edges, weights

TIES = {("a", "b"): 2, ("b", "c"): 1, ("a", "c"): 1}
LISTED = "labels:\na,b,c\n"


@pytest.mark.parametrize(
    "text",
    [
        f"dl n=3\n{LISTED}data:\n0 2 1\n0 0 1\n0 0 0\n",
        f"DL N = 3, FORMAT = FM\n{LISTED}DATA: 0 2.0 1 0\nNA 1 0 1E38 0\n",
        'DL\nN=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\n"a"\n"b"\n"c"\nCOLUMN LABELS:\n"A"\n"B"\n"C"\n'
        'LEVEL LABELS:\n"Page 1"\nDATA:\n 0 2 1\n 0 0 1\n 0 0 0\n',
        f"dl n 3\n{LISTED}diagonal = absent\ndata:\n2 1\n0 1\n0 0\n",
        f"dl n=3\n{LISTED}data:\n021\n001\n000\n",
        "dl n=3 labels embedded\ndata:\nC B A\na 1 2 0\nb 1 0 0\nc 0 0 0\n",
        "dl nr=3 nc=3 row labels embedded data:\na 0 2 1\nb 0 0 1\nc 0 0 0\n",
        f"dl n=3 format=edgelist1\n{LISTED}data:\n1 2 2\n2,3\n1\t3\t1\n",
        "dl\nformat = edgelist1\nn = 3\nlabels embedded:\ndata:\na b 2\nB c\nA C\n",
        f"dl n=3 format=el1\n{LISTED}labels embedded\ndata:\nA B 2\nb c\na c\n",
        f"dl n=3 format=nodelist1\n{LISTED}data:\n1 2 2 3\n2 3 0 0\n3\n",
        "dl n=3 format=nodelist1 labels embedded data:\na b b c\nb c\n",
        f"dl n=3 format=nodelist1b\n{LISTED}data:\n3 2 2 3\n1 3\n0\n",
    ],
)
def test_the_layouts_of_dl(read, text, warned):
    assert weights(read(text, weighted=True)) == TIES
    assert not warned()


@pytest.mark.parametrize(
    "body",
    [
        "data:\n0 1 1 0\n0 0 1 0\n1 0 0 0\n0 0 0 0\n",
        "format = edgelist1\ndata:\n1 2\n3 1 2.5\n",
    ],
)
def test_dl_as_igraph_reads_it(file, body):
    path = file(f"DL n=4\n{body}", "net.dl")
    graph, expected = graphrank.read(path), igraph.Graph.Read_DL(str(path))
    assert (graph.node_count, edges(graph)) == (4, {(u + 1, v + 1) for u, v in expected.get_edgelist()})


@pytest.mark.parametrize("labels", ['"Ann Lee" Data', "Ann Lee\nData", "Ann Lee, Data"])
def test_labels_with_spaces_and_like_keywords(read, labels):
    assert edges(read(f"dl n=2\nlabels:\n{labels}\ndata:\n0 1\n0 0\n")) == {("Ann Lee", "Data")}


def test_labels_that_repeat_or_differ_in_case(read):
    graph = read("dl n=2\nlabels:\nx x\ndata:\n0 1\n0 0\n")
    assert (edges(graph), attribute(graph, "label")) == ({(1, 2)}, {1: "x", 2: "x"})
    assert edges(read("dl n=2 format=edgelist1 labels embedded data:\na A\n")) == {("a", "A")}


def test_a_listed_zero_is_no_edge(read):
    text = "dl n=3 format=edgelist1 data:\n1 2 0\n2 3 4\n"
    assert edges(read(text)) == {(2, 3)}
    assert weights(read(text, weighted=True)) == {(2, 3): 4}


@pytest.mark.parametrize("data", ["data:\n0 1\n0 0\n0 0\n1 0\n", "format=edgelist1\ndata:\n1 2\n!\n2 1\n!\n"])
def test_several_matrices_need_a_choice(read, data):
    text = f"dl n=2 nm=2\nmatrix labels:\nlikes,hates\n{data}"
    with pytest.raises(graphrank.InputError, match=r'2 networks \(1 "likes", 2 "hates"\)'):
        read(text)
    assert (edges(read(text, part=1)), edges(read(text, part="hates"))) == ({(1, 2)}, {(2, 1)})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dl n=3 format=lowerhalf\ndata:\n0\n1 0\n0 1 0\n", {(2, 1), (3, 2)}),
        ("dl n=3 format=upperhalf diagonal absent\ndata:\n1 0\n1\n", {(1, 2), (2, 3)}),
        ("dl nr=1 nc=2\ndata:\n1 1\n", {("L1", "R1"), ("L1", "R2")}),
        ("dl nr=2 nc=2 format=edgelist2 labels embedded\ndata:\na x\nb y\n", {("a", "x"), ("b", "y")}),
    ],
)
def test_half_a_matrix_and_two_modes_are_undirected(read, text, expected):
    with pytest.raises(graphrank.InputError, match="undirected"):
        read(text)
    assert edges(read(text, directed=True)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dl n=2\ndata:\n0 1\n0\n", "line 3: the data have 3 values, which is wrong for a matrix of 2 × 2"),
        ("dl n=2\ndata:\n0 1\nx 0\n", 'line 4: the cell "x" is not a number'),
        ("dl n=2\nlabels:\na b c\ndata:\n0 1 0 0\n", "3 labels for 2 nodes"),
        ("dl n=2 format=edgelist1\ndata:\n1 3\n", 'line 3: "3" is not one of the nodes 1 to 2'),
        ("dl n=2 format=edgelist1\ndata:\na b\n", '"labels embedded"'),
        ("dl n=2 format=blockmatrix\ndata:\n", 'line 1: the format "blockmatrix" is not read'),
        ("dl n=2\ndatafile = other.txt\n", "line 2: the data are in another file"),
        ("dl n=2\nlabels:\na b\n", 'no line "data:"'),
        ("dl n=2000000000 format=edgelist1\ndata:\n1 2\n", "declares 2,000,000,000 nodes"),
        ("nodedef>name,label\na,Lee, Ann\n", "line 2: the row has 3 cells under 2 names"),
        ("nodedef>name,label\na,x\na,y\n", "line 3: an earlier node has the id"),
        ("edgedef>node1,node2\na\n", "line 2: the edge has no target"),
        ("edgedef>node1,node2,directed\na,b,false\n", "undirected"),
        ("edgedef>node1,node2,directed\na,b,maybe\n", 'line 2: "directed" is "maybe"'),
    ],
)
def test_a_bad_file(read, text, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "nodedef>name VARCHAR\na\nb\nc\nedgedef>node1 VARCHAR,node2 VARCHAR, weight DOUBLE\na,b,2\nb,c, 1\na,c,1\n",
        "Nodedef> name\na\na\nb\nc\n\nEdgedef> node1,node2,weight DECIMAL(9,2) default 1\n'a',\"b\",2\nb,c\na,c,\n",
        "edgedef>color,node2,node1,directed BOOLEAN,weight\n'1,2,3',b,a,true,2\nred,c,b,TRUE,1\n,c,a,,1\n",
        "nodedef>name;;\na;;\nb;;\nc;;\nedgedef>node1;node2;weight\na;b;2\nb;c;1\na;c;1\n",
    ],
)
def test_the_dialects_of_gdf(read, text, warned):
    assert weights(read(text, weighted=True)) == TIES
    assert not warned()


def test_the_attributes_of_gdf(read):
    graph = read(
        "nodedef>name VARCHAR,label VARCHAR,zip code VARCHAR(5),age INT default 3,ok BOOLEAN\n"
        "#a,'O'Neil, Ann',123,7,true\nb,\"say \"\"hi\"\"\",,,false\nc,'it\\'s'\nedgedef>node1,node2\n#a,b\n"
    )
    assert {name: attribute(graph, name) for name in graph.attributes} == {
        "label": {"#a": "O'Neil, Ann", "b": 'say "hi"', "c": "it's"},
        "zip code": {"#a": "123"},
        "age": {"#a": 7, "b": 3, "c": 3},
        "ok": {"#a": True, "b": False},
    }


def test_an_undirected_edge_in_gdf_goes_both_ways(read):
    assert edges(read("edgedef>node1,node2,directed\na,b,true\nb,c,false\n")) == {("a", "b"), ("b", "c"), ("c", "b")}
