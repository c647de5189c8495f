"""Public files, with answers that other programs gave."""

import pytest

import graphrank
from tests.formats.contents import attribute, edges
from tests.shared_data import EXPECTED, data_file, files_with


@pytest.mark.parametrize("name", files_with("nodes"))
def test_counts_are_right_and_nothing_is_doubted(name, warned):
    graph, expected = graphrank.read(data_file(name)), EXPECTED[name]
    assert [graph.node_count, graph.edge_count, graph.loop_count] == [
        expected[key] for key in ("nodes", "edges", "self_loops")
    ]
    assert warned() == ""


@pytest.mark.parametrize("name", files_with("d1", "formats/"))
def test_each_format_gives_its_ranking(name):
    expected = EXPECTED[name]
    options = {"d1": {"unweighted": True}, "d2": {"exponent": 2, "unweighted": True}, "weighted": {}}
    rankings = {key: graphrank.rank(data_file(name), **options[key]) for key in options if key in expected}
    agonies = {key: expected[key]["agony"] for key in rankings}
    assert {key: each.agony for key, each in rankings.items()} == pytest.approx(agonies, rel=1e-12)
    assert rankings["d1"].sizes == expected["d1"]["sizes"]


@pytest.mark.parametrize("name", files_with("nodes", "formats/"))
def test_content_tells_the_format_in_utf16_under_any_name(name, read):
    text = data_file(name).read_bytes().decode()
    assert edges(read(text.encode("utf-16"), "download")) == edges(graphrank.read(data_file(name)))


def test_a_symmetric_matrix_is_refused_unless_taken_as_written():
    path = data_file("formats/web-polblogs.mtx")
    with pytest.raises(graphrank.InputError, match=r"undirected \(the matrix is symmetric\).*directed=True"):
        graphrank.read(path)
    graph = graphrank.read(path, directed=True)
    assert (graph.node_count, graph.edge_count) == (643, 2280)


def test_a_negative_rating_is_no_weight():
    with pytest.raises(graphrank.InputError, match=r'line \d+: the weight "-1" is negative'):
        graphrank.read(data_file("networks/soc-sign-bitcoinalpha.csv.gz"), weighted=True)


def test_names_and_attributes_are_kept():
    food_web = graphrank.read(data_file("formats/baydry.paj"))
    assert attribute(food_web, "ECO types")["Synedococcus"] == 1
    assert attribute(graphrank.read(data_file("formats/fly_mushroom.graphml")), "dist")["n0"] == 337.63801
    assert attribute(graphrank.read(data_file("formats/moroccan-ediaspora.gexf")), "Category")[1] == "community"


def test_node_tables_with_and_without_a_header():
    table = data_file("formats/ComputerScience_vertexlist.txt")
    hiring = graphrank.read(data_file("formats/ComputerScience_edgelist.txt"), nodes=table)
    assert (attribute(hiring, "institution")[3], attribute(hiring, "Region")[1]) == ("MIT", "West")
    assert 206 not in attribute(hiring, "USN2010")
    labels = data_file("networks/email-Eu-core-department-labels.txt")
    departments = attribute(graphrank.read(data_file("networks/email-Eu-core.txt"), nodes=labels), "column_2")
    assert (len(departments), departments[0], len(set(departments.values()))) == (1005, 1, 42)
