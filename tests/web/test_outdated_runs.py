"""The routes and the page know an outdated run, and Rank again keeps its drills."""

from playwright.sync_api import expect

from graphrank.db.store.results import staleness
from tests.stored import SMALL
from tests.web.serving import eventually

TURN = "MATCH (c:Small {id: 'c'})-[r]->(d {id: 'd'}) CREATE (d)-[:LINKS_TO]->(c) DELETE r"


def test_every_route_of_a_run_knows_a_turned_edge(api, db, connection):
    db.rank(SMALL, name="small")
    for stale, header in ((False, "false"), (True, "true")):
        for route in ("", "/classes/1", "/tiers", "/members", "/nodes/a", "/graph", "/comparison"):
            assert api.get(f"/api/datasets/small{route}").json()["stale"] is stale, route
        for route in ("datasets", "runs"):
            assert api.get(f"/api/{route}").json()[0]["stale"] is stale, route
        for route in ("nodes", "nodes/a/neighbours"):
            assert api.get(f"/api/datasets/small/{route}").headers["X-Stale"] == header, route
        assert api.post("/api/query", json={"text": "top"}).headers.get("X-Stale", "false") == header
        connection.write(TURN)


def test_the_service_checks_a_large_graph_in_the_background(api, db, connection, monkeypatch):
    monkeypatch.setattr(staleness, "MAX_EDGES_CHECKED", 0)
    db.rank(SMALL, name="small")
    connection.write(TURN)
    first = api.get("/api/datasets/small/classes/1").json()
    assert (first["stale"], "checked_at" in first) == (None, True)
    eventually(lambda: db.show("small").stale)


def test_the_page_draws_no_new_edges_among_old_ranks_and_ranks_again(db, connection, open_page):
    db.rank(SMALL, name="small", exponent=2)
    db.drill("small", "1")
    connection.write(TURN)
    page = open_page("#/node?dataset=small&id=c")
    expect(page.locator("#view > .warning")).to_contain_text("This ranking is outdated")
    expect(page.locator("#why")).to_have_count(0)
    page.get_by_text("Ask a question").click()
    page.locator("#cypher").fill("top")
    page.locator("#run-query").click()
    expect(page.locator("#query-answer .warning")).to_contain_text("This ranking is outdated")
    page.get_by_role("button", name="Rank again").click()
    expect(page.locator("#why")).to_be_visible()
    shown = db.show("small")
    assert (shown.stale, shown.settings.exponent, shown.class_tree.row("1").ranked) == (False, 2, True)
    page.wait_for_load_state("networkidle")
