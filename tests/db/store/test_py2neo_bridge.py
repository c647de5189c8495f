import pytest

import graphrank
from graphrank.db.store.bolt.connection import open_connection
from graphrank.errors import InputError

py2neo = pytest.importorskip("py2neo")

EDGES = [("a", "b", 2), ("b", "c", 3), ("c", "b", 1), ("c", "c", 5)]


@pytest.fixture
def old_client(server, empty_database):
    login = server.login
    graph = py2neo.Graph(login["uri"], auth=(login["username"], login["password"]))
    yield graph
    graph.service.connector.close()


def edges_of(graph):
    return list(graph.to_pandas().itertuples(index=False, name=None))


def test_connect_takes_a_py2neo_graph(old_client):
    old_client.create(py2neo.Node("Person", name="Ada"))
    with graphrank.connect(old_client) as db:
        assert db.query("MATCH (n:Person) RETURN n.name AS name")["name"].tolist() == ["Ada"]


def test_a_ranking_goes_through_the_server_and_back(old_client, connection):
    ranking = graphrank.rank(EDGES, weight=3)
    old_client.create(graphrank.to_py2neo(ranking, label="Player", type="LOST_TO"))
    stored = connection.read("MATCH (a:Player)-[e:LOST_TO]->(b) RETURN a.id, b.id, e.weight ORDER BY a.id, b.id")
    assert [tuple(row) for row in stored] == EDGES

    subgraph = old_client.run("MATCH (a:Player)-[e]->(b) RETURN a, e, b").to_subgraph()
    graph = graphrank.from_py2neo(subgraph, weight="weight")
    assert edges_of(graph) == EDGES
    assert graph.attributes["rank"].tolist() == [1, 2, 3]


def test_nodes_without_an_id_go_by_their_identity_and_parallel_weights_add_up(old_client):
    cursor = old_client.run("CREATE (a)-[e:PAID {sum: 1}]->(b), (a)-[f:PAID {sum: 2}]->(b) RETURN a, b, e, f")
    [(a, b, first, second)] = cursor
    graph = graphrank.from_py2neo(first | second, id=None, weight="sum", reverse=True)
    assert edges_of(graph) == [(b.identity, a.identity, 3)]


def test_isolated_nodes_and_attributes_survive_without_a_server():
    subgraph = py2neo.Subgraph([py2neo.Node(id=2, name="Bo"), py2neo.Node(id=1)])
    nodes = graphrank.to_py2neo(graphrank.from_py2neo(subgraph)).nodes
    assert sorted(map(dict, nodes), key=len) == [{"id": 1}, {"id": 2, "name": "Bo"}]


@pytest.mark.parametrize(("ids", "message"), [([1, None], 'has no "id"'), ([1, 1], '2 nodes have the id "1"')])
def test_ids_must_name_the_nodes(ids, message):
    with pytest.raises(InputError, match=message):
        graphrank.from_py2neo(py2neo.Subgraph([py2neo.Node(id=id) for id in ids]))


@pytest.mark.parametrize("function", [graphrank.from_py2neo, graphrank.to_py2neo, open_connection])
def test_other_values_are_refused(function):
    with pytest.raises(InputError, match="py2neo"):
        function(EDGES)
