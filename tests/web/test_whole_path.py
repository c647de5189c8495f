"""A newcomer's whole path in Chromium: from a dropped file, two drills deep, to a node and a query."""

from playwright.sync_api import expect

ED = "<img src=x onerror=alert(1)>Ed"

# The first column stands above. By brute force: agony 6, with Ada and Di on top. Of the others Cy is highest, then Ed.
FILE = f"first,second\nCy,Bo\n{ED},Bo\nAda,Cy\nBo,Cy\nDi,Cy\nBo,Di\nAda,{ED}\nCy,{ED}\nDi,{ED}\n"
CLASSES = {"Ada": "2", "Di": "2", "Cy": "1.2", ED: "1.1.2", "Bo": "1.1.1"}

DRAGGED = """text => {
  const dragged = new DataTransfer();
  dragged.items.add(new File([text], "office.csv"));
  return dragged;
}"""


def test_from_a_dropped_file_to_a_second_level_drill_and_a_query(db, open_page):
    page = open_page()
    page.get_by_role("link", name="Add your first network").click()
    page.dispatch_event("#drop-zone", "drop", {"dataTransfer": page.evaluate_handle(DRAGGED, FILE)})
    expect(page.locator("#reading .problem")).to_contain_text("could be a header or the first row")
    page.get_by_label("The first row").select_option(label="Names the columns")
    expect(page.locator("#first-edges li").first).to_have_text("Bo stands above Cy")
    page.get_by_label("Who stands above").select_option(label='"first" above "second"')
    expect(page.locator("#first-edges li").first).to_have_text("Cy stands above Bo")
    page.get_by_role("button", name="Rank", exact=True).click()

    for path in ("1", "1.1"):
        page.locator(f"#tiers [data-class='{path}']").click()
        page.locator(f"#tiers [data-class='{path}.2']").wait_for()
    expect(page.locator("#trail li")).to_have_text(["The whole graph", "Class 1", "Class 1.1"])
    expect(page.locator("#class-drawing .pill")).to_have_text([ED, "Bo"])
    assert db.ranking("office").nodes["class"].to_dict() == CLASSES
    assert (db.show("office").agony, db.verify("office").ok) == (6, True)

    bookmark = page.url
    assert "token" not in bookmark
    page.click("#cypher-box summary")
    page.click("#run-query")
    expect(page.locator("#query-answer [role=status]")).to_have_text("2 rows.")
    page.fill("#cypher", "MATCH (n:Office) RETURN n.id AS id, n.class AS class ORDER BY n.fine_rank LIMIT 2")
    page.press("#cypher", "Control+Enter")
    expect(page.locator("#query-answer td")).to_have_text(["Bo", "1.1.1", ED, "1.1.2"])
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download CSV").click()
    assert saved.value.path().read_text().splitlines() == ["id,class", "Bo,1.1.1", f"{ED},1.1.2"]

    page.get_by_role("combobox", name="Find a node").fill("ed")
    page.get_by_role("option", name=ED).click()
    expect(page.locator("h1")).to_have_text(ED)
    page.go_back()
    assert page.url == bookmark
    page.reload()
    expect(page.locator("#class-name")).to_have_text("Class 1.1")
