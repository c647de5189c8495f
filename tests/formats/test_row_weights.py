"""Every row counts: which numbers are weights, and what a row weighs without one."""

import re

import pytest

import graphrank
from graphrank.api import read_graph_with_rows
from graphrank.core.rows import RowOptions
from graphrank.formats import ReadOptions

GRAPHML = """<graphml><key id="d" for="edge" attr.name="count" attr.type="int"/><graph edgedefault="directed">
<edge source="1" target="2"><data key="d">4</data></edge><edge source="1" target="2"/><edge source="2" target="1"/>
<edge source="2" target="3"><data key="d">0</data></edge></graph></graphml>"""
GEXF = """<gexf><graph defaultedgetype="directed"><edges><edge source="1" target="2" weight="4"/>
<edge source="1" target="2"/><edge source="2" target="1"/><edge source="2" target="3" weight="0"/></edges>
</graph></gexf>"""
GML = """graph [ directed 1 edge [ source 1 target 2 value 4 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ]
edge [ source 2 target 3 value 0 ] ]"""
JSON = """{"directed": true, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}],
"links": [{"source": 1, "target": 2, "value": 4},
{"source": 1, "target": 2, "value": null}, {"source": 2, "target": 1}, {"source": 2, "target": 3, "value": 0}]}"""

# In each, 1→2 weighs 5 in all, 2→1 weighs 1, and 2→3 weighs 0.
FILES = {
    "named.csv": "from,to,Frequency\n1,2,4\n1,2,\n2,1,NA\n2,3,0\n",
    "first.csv": "count,source,target\n5,1,2\n1,2,1\n0,2,3\n",
    "beside text.csv": "from,to,value,n\n1,2,high,5\n2,1,low,1\n2,3,low,0\n",
    "commas.csv": "from;to;weight\n1;2;2,5\n1;2;2,5\n2;1;\n2;3;0,0\n",
    "truth.csv": "from,to,value\n" + "1,2,TRUE\n" * 5 + "2,1,TRUE\n2,3,FALSE\n",
    "wins.csv": "winner,loser,count\n2,1,5\n1,2,1\n3,2,0\n",
    "games.csv": "home,away,home_score,away_score,count\n1,2,0,1,4\n2,1,3,0,\n1,2,2,0,1\n2,3,0,1,0\n",
    "matrix.csv": ",1,2,3\n1,0,5,0\n2,1,0,0\n3,0,0,0\n",
    "networkx.txt": "1 2 {'weight': 4}\n1 2 {}\n2 1 {}\n2 3 {'weight': 0}\n",
    "arrows.txt": "1 -> 2 [weight=4]\n1 -> 2\n2 -> 1\n2 -> 3 [weight=0]\n",
    "a.net": "*Vertices 3\n*Arcs\n1 2 4\n1 2\n2 1\n2 3 0\n",
    "a.mtx": "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 4\n1 2 1\n2 1 1\n2 3 0\n",
    "a.dl": "dl n=3 format=edgelist1\ndata:\n1 2 4\n1 2\n2 1\n2 3 0\n",
    "out.a": "% asym posweighted\n1 2 4\n1 2\n2 1 1\n2 3 0\n",
    "a.gdf": "nodedef>name\n1\n2\n3\nedgedef>node1,node2,weight DOUBLE\n1,2,4\n1,2,\n2,1,1\n2,3,0\n",
    "a.dot": "digraph { 1 -> 2 [weight=4]; 1 -> 2; 2 -> 1; 2 -> 3 [weight=0] }",
    "a.graphml": GRAPHML,
    "a.gexf": GEXF,
    "a.gml": GML,
    "a.json": JSON,
}


def rows(graph):
    return graph.to_pandas().to_numpy().tolist()


@pytest.mark.parametrize("name", FILES)
def test_a_pair_weighs_the_sum_of_its_rows(read, name):
    assert rows(read(FILES[name], name)) == [[1, 2, 5], [2, 1, 1]]
    assert rows(read(FILES[name], name, unweighted=True)) == [[1, 2], [2, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "1 2 7\n2 3 0\n",
        "from,to,value\n1,2,high\n2,3,low\n",
        "from,to,year\n1,2,2020\n2,3,0\n",
        ",1,2,3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n",
        "strict digraph { 1 -> 2; 1 -> 2; 2 -> 3 }",
        "id,parent,value\n3,,0\n2,3,0\n1,2,40\n",
    ],
)
def test_other_columns_are_no_weights(read, text):
    assert rows(read(text)) == [[1, 2], [2, 3]]


def test_an_undirected_edge_weighs_the_same_each_way(read):
    text = "source,target,type,weight\n1,2,Undirected,3\n2,3,Directed,2\n1,3,Undirected,0\n"
    assert rows(read(text)) == [[1, 2, 3], [2, 1, 3], [2, 3, 2]]


def test_the_decimal_mark_holds_for_weights(read):
    assert rows(read("from,to,weight\n1,2,1.500\n2,3,2.000\n", decimal=",")) == [[1, 2, 1500], [2, 3, 2000]]


@pytest.mark.parametrize("cell", ["-3", "inf", "many"])
def test_a_bad_weight_is_refused_with_ways_round_that_work(read, cell):
    text = f"from,to,weight\n1,2,5\n1,2,1\n2,3,{cell}\n"
    with pytest.raises(graphrank.InputError, match=f'line 4: the weight "{cell}".*unweighted=True') as refusal:
        read(text)
    for name in re.findall(r"(unweighted|count_rows)=True", str(refusal.value)):
        assert read(text, **{name: True}).edge_count == 2


def test_kept_rows_have_the_weights_that_are_ranked(file):
    path = file("from,to,weight,day\n1,2,high,mon\n1,2,low,tue\n")
    kept = read_graph_with_rows(path, ReadOptions(), RowOptions()).rows
    assert (kept.weights.tolist(), list(kept.columns)) == ([1, 1], ["weight_in_file", "day"])
    path = file("from,to,weight,day\n1,2,0,mon\n1,2,3,tue\n")
    kept = read_graph_with_rows(path, ReadOptions(), RowOptions()).rows
    assert (kept.weights.tolist(), kept.columns["day"].tolist()) == ([3], ["tue"])


def test_a_ranking_can_ignore_the_weights_that_it_was_asked_to_read(file):
    ranking = graphrank.rank(file("from,to,calls\na,b,100\nb,a,3\n"), weight="calls", unweighted=True)
    assert (ranking.agony, ranking.graph.weights.tolist()) == (2, [100, 3])


def test_a_graph_cannot_be_read_both_with_and_without_weights(read):
    with pytest.raises(graphrank.InputError, match="unweighted=True cannot go with `weight`"):
        read("from,to,calls\na,b,100\n", weight="calls", unweighted=True)
