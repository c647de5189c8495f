"""The page, as a reader uses it in Chromium."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import graphrank
from graphrank._util.spelling import command_line
from graphrank.core import columns
from graphrank.views.page import document
from tests.shared_data import EXPECTED, data_file
from tests.stored import league
from tests.views.examples import FLAG, HOSTILE_IDS, ODD_RANKINGS, chain, named, odd, office, sampled

PHONE = 360


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def click_class(page, path):
    page.click(f'[data-class="{path}"]')


def open_class_name(page):
    return page.inner_text("#class-name")


def search(page, text):
    page.fill("#search", text)
    return rows(page, "#matches")


def test_the_page_opens_with_the_tiers_from_the_top_down_sized_by_class(open_report):
    page = open_report(office(), title="The office")
    assert page.inner_text("h1") == "The office"
    assert "scores 0.93" in page.inner_text("#verdict")  # 1 − 4/57
    bottom, middle, top = (page.locator(f'[data-class="{rank}"] .bar').bounding_box() for rank in (1, 2, 3))
    assert 0 < top["y"] < middle["y"] < bottom["y"] < 800
    assert [bottom["width"] / top["width"], middle["width"] / top["width"]] == pytest.approx([3, 2], abs=0.01)
    assert [page.locator(f".arc.{direction}").count() for direction in ("upward", "backward")] == [3, 1]
    assert rows(page, "#class-flows") == [
        ["upward", "55", "96.5%"],
        ["within a class", "1", "1.8%"],
        ["backward", "1", "1.8%"],
    ]
    assert rows(page, "#backward") == [["boss", "clerk1", "3 → 1", "1", "3"], ["clerk2", "clerk3", "1 → 1", "1", "1"]]
    assert page.locator("#agony-curve, #planted").count() == 0


def test_a_tier_too_full_to_name_its_members_has_the_most_linked_to_under_its_bar(open_report):
    fans = [f"fan {number}" for number in range(50)]
    page = open_report(graphrank.rank([(fan, "Ada") for fan in fans] + [(fans[0], "Bo"), ("Ada", "Cy")]))
    assert page.locator("#tiers .members").all_text_contents() == ["fan 0 · fan 1 · fan 10 · …", "Ada · Bo", "Cy"]


def test_mere_numbers_are_not_put_under_a_bar(open_report):
    page = open_report(graphrank.rank([(fan, 99) for fan in range(50)]))
    assert [page.locator(f"#tiers {part}").count() for part in (".bar", ".members")] == [2, 0]


@pytest.mark.parametrize(("threshold", "words"), [(4, "more than chance would give"), (999, "which may be chance")])
def test_a_class_says_whether_its_inside_passed_the_test_against_chance(open_report, threshold, words):
    order = [(low, high) for high in range(40) for low in range(high)]
    page = open_report(graphrank.rank(order, max_classes=2, depth=2, significance=True, threshold=threshold))
    click_class(page, "1")
    assert words in page.inner_text("#class-facts")


def test_a_click_opens_a_class_with_its_subclasses_members_and_cypher(open_report):
    page = open_report(replace(office(depth=2), label="Office"))
    click_class(page, "1")
    assert page.locator("#subtiers [data-class]").count() == 2
    assert rows(page, "#members") == [
        ["clerk1", "1", "1", "pinned", "1.1"],
        ["clerk3", "1", "1", "pinned", "1.2"],
        ["clerk2", "0", "1", "pinned", "1.1"],
    ]
    assert rows(page, "#class-flows") == [["upward", "0", "45"], ["within the class", "1", "1"], ["backward", "1", "0"]]
    assert page.inner_text("#cypher").startswith("MATCH (n:Office)\nWHERE n.rank = 1\n")
    assert "not stored" not in page.inner_text("#selector")

    click_class(page, "1.2")
    assert (open_class_name(page), [row[0] for row in rows(page, "#members")]) == ("Class 1.2", ["clerk3"])
    page.click("#to-below")
    assert open_class_name(page) == "Class 1.1"
    page.click("#to-parent")
    assert open_class_name(page) == "Class 1"


def test_the_page_says_where_the_ranking_is_not_stored(open_report):
    page = open_report(office())
    click_class(page, "3")
    assert "not stored in Neo4j" in page.inner_text("#selector")


def test_the_cypher_selects_each_class_in_neo4j(open_report, empty_database):
    empty_database.write("UNWIND range(1, 3) AS id CREATE (:Other {id: id, d3_rank: 1, d3_class: '1.1.1'})")
    ranking = odd("three levels")
    with graphrank.connect() as db:
        db.load(ranking.graph, name="2020-votes")
        db.rank("2020-votes", run="d3", depth=3, max_classes=2)
        page = open_report(db.ranking("2020-votes", run="d3"))
        for path in "1", "1.1", "1.1.2":
            click_class(page, path)
            members = ranking.nodes.index[(ranking.nodes["class"] + ".").str.startswith(f"{path}.")]
            assert sorted(db.query(page.inner_text("#cypher"))["id"]) == list(members)


def test_a_search_gives_rank_range_and_class(open_report):
    graph = nx.DiGraph([(1, 10), (10, 2**62 + 1), (2, 2**62 + 1)])
    graph.nodes[2]["name"] = "Ada Lovelace"
    page = open_report(graphrank.rank(graph))
    assert [row[0] for row in search(page, "1")] == ["1", "10", str(2**62 + 1)]
    assert search(page, " lovelace") == [["Ada Lovelace 2", "0", "2", "1–2", "2"]]  # a tree is aligned at the top
    assert search(page, "10") == [["10", "1", "2", "pinned", "2"]]
    page.keyboard.press("Enter")
    assert open_class_name(page) == "Class 2"
    assert (search(page, "nobody"), page.inner_text("#search-status")) == ([], "No node matches.")


def test_nodes_are_shown_and_found_by_their_names(open_report):
    page = open_report(named(["Ann", "Ann", "ETH Zürich", None]))
    assert page.locator("svg [data-class='2'] text").all_text_contents()[0] == "ETH Zürich"
    assert sorted(row[:2] for row in rows(page, "#backward")) == [["Ann (0)", "Ann (1)"], ["Ann (1)", "Ann (0)"]]
    assert [[row[0] for row in search(page, text)] for text in ("zurich", "ZÜR", "3")] == [
        ["ETH Zürich 2"],
        ["ETH Zürich 2"],
        ["3"],
    ]


def test_names_stay_text(open_report):
    page = open_report(odd("hostile names"))
    assert {row[0] for row in rows(page, "#members")} == {f"{name} {node}" for node, name in enumerate(HOSTILE_IDS)}
    assert {cell for row in rows(page, "#backward") for cell in row[:2]} == set(HOSTILE_IDS[:2])
    assert page.locator("img").count() == 0


def test_a_refined_ranking_gives_confidence_in_place_of_a_range(open_report):
    page = open_report(odd("refined"))
    assert page.locator("#members th").all_inner_texts() == ["node", "edges in", "rank", "confidence", "class"]
    assert rows(page, "#members")[0][2:] == ["3", "1.00", "3"]


def test_scores_order_the_lists_and_the_leaders_have_intervals(open_report):
    ranking = graphrank.rank(league(name=lambda node: f"<b>{node}"), score=True)
    page = open_report(ranking, width=PHONE)
    nodes = ranking.nodes.sort_values("score", ascending=False, kind="stable")
    assert [row[:4] for row in rows(page, "#leaders")] == [
        [f"<b>{node}", path, f"{score:.2f}", f"{score - 1.645 * sd:.2f} to {score + 1.645 * sd:.2f}"]
        for node, path, score, sd in nodes[["class", "score", "score_sd"]].head(15).itertuples()
    ]
    assert [row[2] for row in rows(page, "#members")] == [f"{score:.2f}" for score in nodes["score"][:10]]
    assert search(page, "59")[0][2] == f"{nodes['score'][59]:.2f}"
    page.keyboard.press("Enter")
    inside = nodes["score"][nodes["rank"] == nodes["rank"][59]]
    assert [row[2] for row in rows(page, "#members")] == [f"{score:.2f}" for score in inside[:10]]
    assert "Ranked by least agony (exponent 1)." in page.inner_text("footer")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE


def test_a_new_node_column_shows_with_its_help_as_the_tooltip(open_report, monkeypatch):
    ranking = chain(3)
    luck, mood = columns.NodeColumn("luck", float, 'How "lucky" <b>it</b> is.'), columns.NodeColumn("mood", str, "How.")
    monkeypatch.setattr(columns, "NODE_COLUMNS", (*columns.NODE_COLUMNS, luck, mood))
    added = {"luck": np.array([0.0004, np.nan, 12.5]), "mood": np.array(["<i>low", None, "high"], object)}
    page = open_report(replace(ranking, columns={**ranking.columns, **added}))
    assert page.locator("#members th").all_inner_texts()[3:] == ["range", "luck", "mood", "class"]
    assert page.get_attribute("#members th:text-is('luck')", "title") == luck.help
    assert [row[4:6] for row in rows(page, "#members")] == [["12.50", "high"], ["", ""], ["0.0004", "<i>low"]]
    assert search(page, "2")[0][4:6] == ["12.50", "high"]


def test_the_keyboard_reaches_everything(open_report):
    page = open_report(office(depth=2, curve=True))

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        return open_class_name(page)

    def tab_to(selector):
        for _ in range(30):
            press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab does not reach {selector}")

    assert press("Tab", "ArrowDown") == "Class 3"
    assert press("ArrowDown") == "Class 2"
    assert page.get_attribute("#tiers svg", "aria-valuetext") == "class 2, 2 nodes"
    assert press("End", "Enter") == "Class 1"
    tab_to("#subtiers svg")
    assert press("End", "Enter") == "Class 1.1"
    assert press("Escape") == "Class 1"
    assert press("Escape") == "The whole graph"
    tab_to("#heat-map svg")
    press("ArrowUp")
    assert page.inner_text("#heat-map .readout") == "From class 1 to class 2: weight 30"
    tab_to("#curve svg")
    press("ArrowLeft", "ArrowLeft")
    assert page.inner_text("#curve .readout") == "With at most 1 class: agony 57"
    assert press("/", *"boss", "Enter") == "Class 3"


def test_the_heat_map_can_show_the_inside_of_a_class(open_report):
    page = open_report(office(depth=2))
    assert sorted(page.locator("#heat-map .cell").all_text_contents(), key=int) == ["1", "1", "10", "15", "30"]
    page.select_option("#flows-level", "1")
    page.press("#heat-map svg", "ArrowUp")
    assert page.inner_text("#heat-map .readout") == "From class 1.1 to class 1.2: weight 1"


def test_a_sample_shows_planted_against_found(open_report):
    page = open_report(sampled())
    assert "Adjusted Rand index 1.00" in page.inner_text("#planted")
    assert page.locator("#planted-map .cell").all_text_contents() == ["30", "20", "10"]
    page.press("#planted-map svg", "ArrowUp")
    assert page.inner_text("#planted-map .readout") == "Planted in class 1, found in class 2: 0 nodes"


def test_ids_titles_and_labels_stay_text(open_report):
    hostile = HOSTILE_IDS[0]
    page = open_report(replace(odd("hostile ids"), label=hostile), title=hostile)
    assert page.inner_text("h1") == hostile
    assert sorted(row[0] for row in rows(page, "#members")) == sorted(HOSTILE_IDS)
    assert {end for row in rows(page, "#backward") for end in row[:2]} == set(HOSTILE_IDS[:2])
    assert search(page, hostile)[0][0] == hostile
    page.keyboard.press("Enter")
    assert f"(n:`{hostile}`)" in page.inner_text("#cypher")
    assert page.locator("img, b:not([class])").count() == 0


@pytest.mark.parametrize("name", ODD_RANKINGS)
def test_every_kind_of_ranking_fits_a_phone_and_names_no_flag(open_report, name):
    ranking = odd(name)
    with command_line():
        page = open_report(ranking, width=PHONE)
    page.press("#tiers svg", "Enter")
    assert open_class_name(page) == f"Class {ranking.classes}"
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE
    assert not any(word in page.inner_html("main") for word in ("NaN", "undefined", "Infinity"))
    assert "Ranked by" in page.inner_text("footer")
    assert not FLAG.search(page.inner_text("body"))


def test_thousands_of_classes_can_be_picked_and_say_that_they_are_banded(open_report):
    page = open_report(odd("thousands of classes"))
    page.click("#tiers .bar")
    middle = int(open_class_name(page).split()[1])
    assert middle == pytest.approx(1500, abs=10)
    page.click("#to-above")
    assert rows(page, "#members")[0][0] == str(middle)  # node n has rank n + 1
    page.focus("#heat-map svg")
    assert page.inner_text("#heat-map .readout") == "From classes 1 to 12 to classes 1 to 12: 11 edges"


def test_a_page_that_would_be_too_large_says_what_it_left_out(open_report, monkeypatch, tmp_path):
    monkeypatch.setattr(document, "MAX_DATA_BYTES", 600_000)
    spokes = [(f"{number:04}{'x' * 1000}", "hub") for number in range(2000)]
    page = open_report(graphrank.rank(spokes), width=PHONE)
    assert (tmp_path / "report.html").stat().st_size < 700_000
    assert search(page, "hub")[0][0] == "hub"
    search(page, "x")
    held = int(page.inner_text("#search-status").split()[4])
    assert f"{2000 - held:,} of 2,001 nodes" in page.inner_text("#left-out")
    click_class(page, "1")
    page.click("#more-members")
    assert page.inner_text("#members-status") == f"110 of 2,000. This page holds {held} of them."
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE


def test_the_pictures_follow_the_width_of_the_window(open_report):
    page = open_report(chain(3))
    click_class(page, "2")
    page.set_viewport_size({"width": PHONE, "height": 800})
    page.wait_for_selector("#tiers svg:not(.roomy)")
    assert page.get_attribute("#tiers svg", "aria-valuenow") == "2"


def test_wiki_vote_shows_its_known_classes(open_report):
    name = "networks/wiki-Vote.txt.gz"
    page = open_report(graphrank.rank(data_file(name), depth=2))
    sizes = page.locator("#tiers [data-class] .end").all_text_contents()
    assert sizes == [f"{size:,}" for size in EXPECTED[name]["d1"]["sizes"]]
    click_class(page, "9")
    assert page.locator("#subtiers [data-class]").count() == EXPECTED[name]["depth2"]["subclasses"][8]
