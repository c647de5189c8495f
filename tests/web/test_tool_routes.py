"""Comparisons, timelines and exports, over HTTP and on the page."""

import csv
import io
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

# In 2020 the chain goes up from a to c, and in 2021 down.
LETTERS = "source,target,year\na,b,2020\nb,c,2020\nc,b,2021\nb,a,2021\n"
YEARS = {"time": "year", "windows": 2}


@pytest.fixture
def letters(db, tmp_path):
    (tmp_path / "letters.csv").write_text(LETTERS)
    db.rank(tmp_path / "letters.csv", keep_rows=True, where_edge="r.year = 2020")
    db.rank("letters", run="later", where_edge="r.year = 2021")


def test_the_routes(api, letters):
    def get(route, status=200, **parameters):
        response = api.get(f"/api/datasets/letters/{route}", params=parameters)
        assert response.status_code == status, response.text
        return response

    compared = get("comparison", other_run="later").json()
    assert (compared["kendall_tau"], compared["rose"][0]["id"], compared["fell"][0]["id"]) == (-1, "a", "c")
    assert ElementTree.fromstring(get("comparison/picture", other_run="later").content).tag.endswith("svg")
    get("comparison", 404, other="absent")

    assert get("edge-properties").json() == {"times": ["year"], "weights": ["year"]}
    periods = get("timeline", **YEARS, node="a").json()
    assert [(each["hierarchy"], each["ranks"][0]["rank"]) for each in periods] == [(1, 1), (1, 3)]
    assert len(get("timeline", time="year", every="1").json()) == 2
    assert "more than 200 periods" in get("timeline", 400, time="year", every="0.005").text
    get("timeline", 422, time="year", windows=201)
    get("timeline", 400, time="year")
    get("timeline/picture", 404, **YEARS, node="z")

    exported = get("export", run="later", **{"class": "3"})
    assert [row["id"] for row in csv.DictReader(io.StringIO(exported.text))] == ["a"]
    assert exported.headers["Content-Disposition"].endswith("letters-run-later-class-3.csv")
    for each in api.get("/api/exports").json():
        assert get("export", format=each["format"]).content
    get("export", 400, format="../x.csv")
    get("export", 404, **{"class": "9"})
    assert get("report").text.lower().startswith("<!doctype html>")
    assert get("report", format="png").content.startswith(b"\x89PNG")


def test_a_result_is_reused_only_under_its_word(api, db):
    def tau(**more):
        return api.get("/api/datasets/one/comparison", params={"other": "two", **more}).json()["kendall_tau"]

    db.rank([("a", "b")], name="one")
    db.rank([("a", "b")], name="two")
    assert tau(reuse="x") == 1
    db.rank([("b", "a")], name="two", replace=True)
    assert (tau(reuse="x"), tau(reuse="y"), tau()) == (1, -1, -1)


def test_the_page(open_page, letters):
    page = open_page("#/compare?dataset=letters", refusals=[400])
    assert "opposite orders" in page.inner_text("#verdict")
    page.locator(".picture img").wait_for()

    page.click("#cypher-box summary")
    page.click("#run-query")
    assert "other_class" in page.inner_text("#query-answer thead")
    page.fill("#cypher", "RETURN 'x' AS name, 1 AS `2020`")
    page.click("#run-query")
    expect(page.locator("#query-answer th")).to_have_text(["name", "2020"])
    page.select_option("#query-choice", "members")
    page.fill("#cypher-box input[name=class]", "3")
    page.click("#run-query")
    assert page.inner_text("#query-answer td a") == "c"
    page.fill("#cypher", "CREATE ()")
    page.press("#cypher", "Control+Enter")
    assert "read-only" in page.inner_text("#cypher-box .problem")

    page.click("#tabs >> text=Timeline")
    page.get_by_label("Follow a node").fill("a")
    page.keyboard.press("Enter")
    page.get_by_role("columnheader", name="rank of a").wait_for()
    assert "node=a" in page.url
    assert page.input_value("#cypher") == "CREATE ()"

    page.click("#tabs >> text=Export")
    with page.expect_download() as saved:
        page.get_by_role("button", name="GEXF").click()
    assert saved.value.suggested_filename == "letters.gexf"


def test_a_place_that_lacks_a_dataset_or_a_ranking_leads_on(db, open_page):
    db.load([("a", "b")], name="bare")
    page = open_page("#/compare")
    page.get_by_role("link", name="bare").click()
    for tab in ("Export", "Compare", "Timeline", "Tiers"):
        page.click(f"#tabs >> text={tab}")
        page.locator("#view[aria-busy=false]").wait_for()
        expect(page.locator("#view h1")).to_contain_text("bare")
        assert page.locator("#view .problem").count() == 0
