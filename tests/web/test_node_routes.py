"""The node routes, against answers worked out by hand and against the named queries."""

import random
from pathlib import Path
from urllib.parse import quote

import networkx as nx
import pytest
from playwright.sync_api import expect

from graphrank.db.commands import explain
from graphrank.db.store.graph import node_lookup
from tests.servers import wipe
from tests.web.serving import eventually

VALUES = ("id", "name", "rank", "rank_max", "class", "fine_rank")
PEOPLE = """
UNWIND range(0, 11) AS number CREATE (:Person {number: number, name: 'P' + number, score: 'mine', rank: 'captain'})
WITH count(*) AS done CREATE (:Guest {number: 12})
WITH done UNWIND $edges AS edge MATCH (a:Person|Guest {number: edge[0]}), (b:Person|Guest {number: edge[1]})
CREATE (a)-[:LEADS {years: edge[2]}]->(b)
"""


def office():
    """Ann/1 and Bob point to Zoë, and she to Dan, who points back to Ann/1 a little. Eve could stand at 1 or 2."""
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a/1", "z", 5), ("b", "z", 2), ("z", "d", 4), ("d", "a/1", 1), ("e", "d", 1)])
    nx.set_node_attributes(graph, {"a/1": "Ann", "b": "<b>Bob</b>", "z": "Zoë", "d": "Dan", "e": "Eve"}, "name")
    return graph


def records(frame, *keys):
    return [[None if value != value else value for value in row] for row in frame[list(keys)].to_numpy().tolist()]


def picked(rows, *keys):
    return [[row[key] for key in keys] for row in rows]


def test_a_node_says_why_it_stands_where_it_does(api, db, connection, monkeypatch):
    db.rank(office(), name="office", weight="weight")

    def get(route, **parameters):
        return api.get(f"/api/datasets/office/{route}", params=parameters)

    ann = get("nodes/a%2F1").json()
    assert ann == get("nodes/ANN").json()
    assert picked([ann], *VALUES, "score", "stale") == [["a/1", "Ann", 1, 1, "1", 1, None, False]]
    assert picked(ann["backward"]["costliest"], "source_name", "target", "weight", "agony") == [["Dan", "a/1", 1, 3]]
    assert (ann["agony_if_lower"], ann["backward"]["agony"], ann["agony_if_higher"]) == (None, 3, 5 + 2)
    assert get("nodes/e").json()["rank_max"] == 2
    above, below = get("nodes/z").json()["layers"]
    assert (above["rank"], above["position"], above["out"]["weight"], above["in"]["edges"]) == (3, "above", 4, 0)
    assert (below["in"]["edges"], below["in"]["weight"]) == (2, 7)
    assert picked(below["in"]["examples"], "name", "weight") == [["Ann", 5], ["<b>Bob</b>", 2]]

    page = get("nodes/z/neighbours", limit=1, offset=1)
    assert picked(page.json(), "id", "weight_in", "weight_out") == [["a/1", 5, None]]
    assert page.headers["X-Total-Count"] == "3"
    assert picked(get("nodes/z/neighbours", rank=3).json(), "id") == [["d"]]
    assert picked(get("nodes", q="E").json(), "name", "rank") == [["Eve", 1], ["Zoë", 2]]
    assert picked(get("graph", **{"class": "1"}).json()["nodes"], "id") == [["a/1"], ["b"], ["e"]]

    assert 'Did you mean "Dan"' in get("nodes/Dann").json()["detail"]
    for unknown in (get("nodes/nobody"), get("nodes/%00"), get("nodes/z", run="x"), get("graph", **{"class": "1.x"})):
        assert unknown.status_code == 404
    assert get("nodes/z/neighbours", rank=10**30).status_code == 422
    assert get("nodes/z/neighbours", offset=2**31 - 1).json() == []

    monkeypatch.setattr(explain, "MAX_LAYERS", 1)
    monkeypatch.setattr(explain, "MAX_DRAWN", 4)
    dan = get("nodes/d").json()
    assert (dan["layer_count"], picked(dan["layers"], "rank"), dan["edges"]["below"]) == (2, [[2]], {"in": 2, "out": 1})
    assert picked([get("graph").json()], "size", "nodes", "edges") == [[5, None, None]]

    connection.write("MATCH (n {id: 'e'}) CREATE (:$(labels(n)) {id: 'f', name: 'Fay', rank: 7})")
    assert picked(get("nodes", q="fay").json(), "id", "rank") == [["f", None]]
    assert "Rank it again" in get("nodes/f").json()["detail"]
    assert get("nodes/e").json()["stale"] is True


@pytest.mark.parametrize(
    ("attaching", "ranking"),
    [
        ({"id": "number", "weight": "years", "reverse": True}, {"exponent": 2, "count_loops": True, "depth": 2}),
        ({}, {"where_node": "n.number < 9", "where_edge": "r.years > 1 // recent"}),
    ],
)
def test_the_routes_agree_with_the_named_queries(api, db, connection, attaching, ranking):
    draw = random.Random(3)
    connection.write(PEOPLE, edges=[[draw.randrange(13), draw.randrange(13), draw.randint(1, 4)] for _ in range(70)])
    db.attach("people", label="Person", type="LEADS", **attaching)
    ranked = db.rank("people", run="r", **ranking)
    backward = db.query("backward-edges", dataset="people", run="r", parameters={"limit": 99}).to_dict("records")
    assert backward

    def get(route):
        return api.get(f"/api/datasets/people/{route}", params={"run": "r"}).json()

    graph = get("graph")
    assert len(graph["nodes"]) == len(get("nodes")) == ranked.node_count
    rank = dict(picked(graph["nodes"], "id", "rank"))
    drops = [(edge["weight"], rank[edge["source"]] - rank[edge["target"]]) for edge in graph["edges"]]
    assert sum(weight * (drop + 1) ** ranked.settings.exponent for weight, drop in drops if drop >= 0) == ranked.agony

    for node in list(rank)[::3]:
        listed = db.query("node", dataset="people", run="r", parameters={"id": node})
        found, neighbours = get(f"nodes/{quote(str(node))}"), get(f"nodes/{quote(str(node))}/neighbours")
        assert picked([found, *neighbours], *VALUES) == records(listed, *VALUES)
        assert picked(neighbours, "position", "edge") == records(listed, "position", "edge")[1:]
        assert found["score"] is None
        for layer in found["layers"]:
            ways = listed["edge"][listed["rank"] == layer["rank"]]
            assert all(layer[way]["edges"] == ways.isin([way, "both"]).sum() for way in ("in", "out"))
        own = [edge for edge in backward if node in (edge["source"], edge["target"])]
        agony = sum(edge["agony"] for edge in own)
        assert found["backward"] == {"edges": len(own), "agony": agony, "costliest": own[:10]}
    assert ("only the nodes where" in get("nodes/P10").get("detail", "")) == ("where_node" in ranking)


@pytest.mark.parametrize(("seconds_waited", "found_at_once"), [(60, 1), (0, 0)], ids=["small", "large"])
def test_a_name_that_is_edited_in_cypher_comes_to_be_found(db, connection, monkeypatch, seconds_waited, found_at_once):
    monkeypatch.setattr(node_lookup, "_LIFETIME_FACTOR", 0)
    monkeypatch.setattr(node_lookup, "_MAX_WAIT_SECONDS", seconds_waited)
    db.rank(office(), name="office")

    def matches():
        return explain.search(connection, "office", "default", "fay", slice(9))[1]

    assert matches() == 0
    connection.write("MATCH (n:Office {id: 'e'}) SET n.name = 'Fay'")
    assert matches() == found_at_once
    eventually(lambda: matches() == 1)


def test_a_dataset_of_the_first_release_is_served(api, connection):
    wipe(connection)
    for statement in (Path(__file__).parents[1] / "db/commands/format_1.cypher").read_text().split(";"):
        connection.write(statement)
    assert picked(api.get("/api/datasets/people/nodes?run=d2&q=2").json(), "id") == [[2]]
    assert api.get("/api/datasets/people/nodes/1?run=d2").json()["backward"]["edges"] == 0


def test_a_node_named_as_a_step_in_a_path_opens_with_its_query(db, open_page):
    db.rank([(".", ".."), ("$.", ".")], name="folders")
    page = open_page("#/node?dataset=folders&id=..")
    for name in (".", "$."):
        page.locator("#why").get_by_role("link", name=name, exact=True).click()
        expect(page.locator("h1")).to_have_text(name)
    page.click("#cypher-box summary")
    page.click("#run-query")
    expect(page.locator("#query-answer td a").last).to_have_text(".")


def test_a_node_is_found_and_explored_by_keyboard(db, open_page):
    db.rank(office(), name="office", weight="weight", score=True)
    page = open_page("#/node?dataset=office&id=e", viewport={"width": 390, "height": 800})
    assert "Free up to rank 2." in page.inner_text("#why")
    page.keyboard.type("/e")
    page.get_by_role("option", name="Zoë").wait_for()
    page.keyboard.press("Escape")
    assert page.get_by_role("combobox", name="Find a node").get_attribute("aria-expanded") == "false"
    page.keyboard.press("ArrowDown")
    page.get_by_role("option", name="Zoë").wait_for()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Zoë").wait_for()
    assert "Pinned." in page.inner_text("#why")
    assert "Held up by 2 nodes. Ann, <b>Bob</b> point to it from rank 1" in page.inner_text("#why")
    assert "90% interval" in page.inner_text("#why")
    page.get_by_text("3 neighbours").wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.evaluate("location.hash = '#/tiers?dataset=office'")
    drawing = page.locator("#class-drawing")
    drawing.get_by_role("link", name="Ann").focus()
    layers = [sorted(band.locator(".pill").all_inner_texts()) for band in drawing.locator(".band").all()]
    assert layers == [["Dan"], ["Zoë"], ["<b>Bob</b>", "Ann", "Eve"]]
    assert [drawing.locator(each).count() for each in ("g.upward", "g.backward", "g.near")] == [4, 1, 2]
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Ann").wait_for()
    assert page.locator("#backward-edges td").all_inner_texts() == ["from Dan", "3 → 1", "1", "3"]
