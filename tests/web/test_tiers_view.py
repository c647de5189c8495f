"""The list of datasets and the picture of tiers, in Chromium."""

from playwright.sync_api import expect

from tests.stored import SMALL, contents
from tests.web.serving import serving


def test_from_the_list_into_a_class_and_back(db, connection, open_page):
    page = open_page()
    expect(page.get_by_role("link", name="Add your first network")).to_have_attribute("href", "#/upload")
    db.load(SMALL, name="bare")
    db.rank(SMALL, name="<b>small")
    page.reload()
    expect(page.get_by_role("link", name="Rank it")).to_have_attribute("href", "#/rank?dataset=bare")

    page.get_by_role("link", name="<b>small").click()
    page.locator("#tiers [data-class='1']").click()
    expect(page.locator("#tiers [data-class]")).to_have_count(2)
    expect(page.locator("#class-name")).to_have_text("Class 1")
    assert db.show("<b>small", "1").tree["class"].tolist() == ["1", "1.1", "1.2"]

    for key in ("End", "Enter"):
        page.locator("#tiers svg:has([data-class='1.1'])").press(key)
    expect(page.locator("#trail li")).to_have_text(["The whole graph", "Class 1", "Class 1.1"])
    expect(page.locator("#class-facts")).to_contain_text("It does not split.")
    expect(page.locator("#members td.node a")).to_have_text(["b", "e"])
    expect(page.locator("#tiers svg")).to_be_focused()

    before = contents(connection)
    page.go_back()
    expect(page.locator("#class-name")).to_have_text("Class 1")
    page.get_by_role("link", name="The class above").click()
    expect(page.get_by_role("button", name="Rank its inside")).to_be_visible()
    assert contents(connection) == before

    connection.write("MATCH (:BSmall {id: 'e'})-[r]->() DELETE r")
    page.reload()
    expect(page.locator("#view > .warning")).to_contain_text("This ranking is outdated")
    page.get_by_role("link", name="Datasets").click()
    expect(page.locator("#datasets .badge")).to_have_text("outdated")


def test_a_read_only_phone_sees_the_members_of_a_named_run(db, open_page):
    db.rank(SMALL, name="small", run="only")
    with serving(read_only=True) as service:
        page = open_page("#/tiers?dataset=small", service=service, viewport={"width": 390, "height": 800})
        page.locator("#tiers [data-class='2']").click()
        expect(page.locator("#members td.node a")).to_have_text(["a", "d"])
        expect(page.locator("#panel")).to_contain_text("this service is read-only")
        assert page.url.endswith("#/tiers?dataset=small&run=only&class=2")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        page.wait_for_load_state("networkidle")
