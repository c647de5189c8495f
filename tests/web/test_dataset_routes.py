"""Datasets, classes, pictures and members through the API."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

from graphrank.db.store.results import members
from graphrank.db.store.results.runs import EditedError
from graphrank.db.store.results.stored_ranks import read_consistently
from graphrank.views.page import stored_class
from graphrank.web.routes import datasets
from tests.stored import SMALL, contents, league, tiered


def answer(api, route, **parameters):
    response = api.get(f"/api{route}", params=parameters)
    assert response.status_code == 200, response.text
    return response.json()


def listed(api, name, path="", size=7, **parameters):
    """Every member, by following the links from page to page."""
    response = api.get(f"/api/datasets/{name}/members", params={"class": path, "limit": size, **parameters})
    found = response.json()["members"]
    while "next" in response.links:
        response = api.get(response.links["next"]["url"])
        found += response.json()["members"]
    assert len(found) == int(response.headers["X-Total-Count"])
    return found


def in_report_order(ranking, path=""):
    """Ids with their edges in: from the top class down, the most linked-to first."""
    network, nodes = ranking.graph.to_networkx(), ranking.nodes
    incoming = {node: len(set(network.predecessors(node)) - {node}) for node in network}
    inside = [node for node in network if f"{nodes['class'][node]}.".startswith(path and f"{path}.")]
    inside.sort(key=lambda node: (-nodes["rank"][node], -incoming[node], nodes["fine_rank"][node], node))
    return [(node, incoming[node]) for node in inside]


def ids_and_edges(found):
    return [(member["id"], member["incoming"]) for member in found]


def test_the_routes_answer_as_the_commands_do(api, db, connection, monkeypatch):
    own = db.load(tiered(), name="a/b").to_dict()
    route = "/datasets/a%2Fb"
    assert answer(api, "/datasets") == [own] == [answer(api, route)]
    assert api.get(f"/api{route}?run=other").status_code == api.get(f"/api{route}/classes/1").status_code == 404

    db.rank("a/b")
    [own], before = answer(api, "/datasets"), contents(connection)
    assert answer(api, route) == own | db.show("a/b").to_dict()
    assert answer(api, f"{route}/tiers", **{"class": "12"})["drillable"]
    assert contents(connection) == before

    drilled = api.post(f"/api{route}/classes/12/drill").json()
    assert len(drilled["tree"]) > 2
    assert drilled | {"seconds": {}} == answer(api, f"{route}/classes/12") == db.show("a/b", "12").to_dict()

    monkeypatch.setattr(datasets, "MOST_ITEMS", 2)
    page, whole = api.get(f"/api{route}?limit=2&offset=1"), db.show("a/b").to_dict()
    assert (page.json()["tree"], page.json()["sizes"]) == (whole["tree"][1:3], whole["sizes"][:2])
    assert page.headers["X-Total-Count"] == str(len(whole["tree"]))

    for wrong, status in {
        "/datasets/none": 404,
        "/datasets/%00": 400,
        "/runs?dataset=none": 404,
        f"{route}?run=other": 404,
        f"{route}/classes/99": 404,
        f"{route}/tiers?class=3.x": 404,
        f"{route}/members?class=%00": 404,
        f"{route}/members?run=": 400,
        f"{route}/members?limit=0": 422,
    }.items():
        assert api.get(f"/api{wrong}").status_code == status, wrong
    assert api.post(f"/api{route}/classes/3.99/drill").status_code == 404
    assert answer(api, f"{route}/members", offset=2**31 - 1)["members"] == []

    connection.write("MATCH (:AB)-[r]->() WITH r LIMIT 1 DELETE r")
    assert answer(api, "/datasets")[0]["stale_runs"] == ["default"]
    assert answer(api, f"{route}/tiers")["stale"]


def test_the_picture_counts_the_edges_of_one_level(api, db):
    db.rank(SMALL, name="small")
    top = answer(api, "/datasets/small/tiers", **{"class": "2"})
    level = top["level"]
    # By hand: c → a, c → d and e → a go up, b → c stays, and a → b goes back.
    assert [level[direction]["total"] for direction in ("upward", "within", "backward")] == [3, 1, 1]
    assert (level["parent"], level["sizes"], level["names"][1]) == ("", [3, 2], ["a", "d"])
    assert top["flows"] == {"upward": [3, 0], "within": [0, 0], "backward": [0, 1]}
    assert sorted(db.query(top["cypher"])["id"]) == ["a", "d"]
    assert db.query(answer(api, "/datasets/small/tiers")["cypher"]).values.tolist() == [[2, 2], [1, 3]]

    db.drill("small", "1")
    inside = answer(api, "/datasets/small/tiers", **{"class": "1"})["level"]
    assert (inside["parent"], inside["sizes"], inside["upward"]["total"]) == ("1", [2, 1], 1)
    assert answer(api, "/datasets/small/tiers")["level"]["parts"] == [[2, 1], []]


def test_many_classes_share_tiers(api, db, monkeypatch):
    monkeypatch.setattr(stored_class, "MAX_TIERS", 20)
    db.rank([*nx.path_graph(50, nx.DiGraph).edges, (3, 100)], name="chain")
    level = answer(api, "/datasets/chain/tiers")["level"]
    assert (level["classes"], level["step"], level["sizes"]) == (50, 3, [3, 4, *[3] * 14, 2])
    assert level["opens"][:3] == [0, 4, 6]
    assert level["upward"]["passing"] == [1, 2, *[1] * 14]


def test_members_come_best_first(api, db, monkeypatch):
    ranking = db.rank(league(), name="league", depth=2)
    largest = Counter(ranking.nodes["class"]).most_common(1)[0][0]
    for path in ("", "12", largest):
        assert ids_and_edges(listed(api, "league", path)) == in_report_order(ranking, path)

    part = db.rank("league", run="part", where_node="n.id % 5 > 0", where_edge="startNode(r).id % 7 > 0")
    assert ids_and_edges(listed(api, "league", size=25, run="part")) == in_report_order(part)

    scores = db.rank("league", run="scored", score=True).nodes["score"].sort_values(ascending=False, kind="stable")
    found = listed(api, "league", size=25, run="scored")
    assert [(each["name"], each["score"]) for each in found] == [(f"Team {n}", score) for n, score in scores.items()]

    monkeypatch.setattr(members, "MAX_SORTED", 3)
    assert not answer(api, "/datasets/league/members", **{"class": "12"})["sorted"]
    found, expected = listed(api, "league", "12", size=2), in_report_order(ranking, "12")
    assert [dict(expected)[each["id"]] for each in found[:3]] == [edges for _, edges in expected[:3]]
    assert sorted(each["id"] for each in found) == sorted(dict(expected))
    assert sorted(each["id"] for each in listed(api, "league", size=25)) == list(range(60))


@pytest.mark.parametrize("id_property", ["key", None])
def test_members_of_an_attached_graph(api, db, connection, monkeypatch, id_property):
    connection.write(
        "UNWIND $edges AS edge MERGE (a:Person {key: edge[0], name: toUpper(edge[0])}) "
        "MERGE (b:Person {key: edge[1], name: toUpper(edge[1])}) CREATE (b)-[:LEADS]->(a), (b)-[:LEADS]->(a)",
        edges=[list(edge) for edge in SMALL],
    )
    db.attach("staff", label="Person", type="LEADS", id=id_property, reverse=True)
    db.rank("staff")
    assert [(each["name"], each["incoming"]) for each in listed(api, "staff", "2")] == [("A", 2), ("D", 1)]
    monkeypatch.setattr(members, "MAX_SORTED", 1)
    assert [each["name"] for each in listed(api, "staff", "2")] == ["A", "D"]


def test_twenty_clients_read_and_drill_at_once(api, db):
    paths = db.rank(tiered(120, 600), name="busy", max_classes=5).tree["class"].tolist()

    def client(seed):
        choose, statuses = random.Random(seed).choice, []
        if seed % 2:
            drilled = api.post(f"/api/datasets/busy/classes/{paths[seed // 2 % len(paths)]}/drill")
            deeper = api.post(f"/api/datasets/busy/classes/{choose(drilled.json()['tree'])['class']}/drill")
            return [drilled.status_code, deeper.status_code]
        for _ in range(6):
            path = choose(paths)
            route = choose(["", f"/classes/{path}", f"/tiers?class={path}", f"/members?class={path}"])
            statuses.append(api.get(f"/api/datasets/busy{route}").status_code)
        return statuses

    with ThreadPoolExecutor(20) as pool:
        assert {status for statuses in pool.map(client, range(20)) for status in statuses} == {200}
    assert db.show("busy").leaf_classes > len(paths)
    assert answer(api, "/datasets/busy")["tree"] == db.show("busy").to_dict()["tree"]
    assert db.verify("busy").ok


def test_a_read_is_repeated_until_it_meets_no_change(db, connection):
    db.rank(SMALL, name="small")
    attempts = []

    def read(dataset):
        attempts.append(dataset.name)
        if len(attempts) == 1:
            raise EditedError("Half of a commit.")
        if len(attempts) < 7:
            connection.write("MATCH (run:GraphRankRun) SET run.written_at = $time", time=str(len(attempts)))
        return len(attempts)

    assert read_consistently(connection, "small", read, "default") == 7
