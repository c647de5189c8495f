from dataclasses import replace

import pytest

from graphrank._util.spelling import command_line
from graphrank.methods import table
from graphrank.views import wording
from tests.views.examples import odd, office


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({}, "not tested against chance"),
        ({"significant": False, "z": 1.0}, "may be chance"),
        ({"significant": True, "z": 9.0}, "is strong: 0.93"),
        ({"significant": True, "z": 9.0, "hierarchy": 0.5}, "is moderate"),
        ({"significant": True, "z": 9.0, "hierarchy": 0.001}, "is weak: 0.001"),
    ],
)
def test_a_hierarchy_is_called_strong_or_weak_only_once_it_beats_chance(figures, words):
    assert words in wording.verdict(replace(office(), **figures))


@pytest.mark.parametrize(
    ("name", "words"),
    [("no edges", "no edge joins"), ("zero weights", "no edge joins"), ("one class", "All nodes stand level")],
)
def test_the_verdict_says_why_there_is_no_hierarchy(name, words):
    assert words in wording.verdict(odd(name))


def test_an_earlier_run_may_have_edges_that_all_weigh_0():
    assert "every weight is 0" in wording.verdict(replace(office(), hierarchy=None))


def test_only_an_exact_ranking_is_called_optimal():
    exact = "Ranked by least agony (exponent 1, at most 3 classes). The agony is 4 (proved optimal)."
    assert wording.method(office()) == exact
    assert wording.method(odd("refined")).startswith("Ranked by least agony, then by likelihood (")
    assert "(refined; the ranking it began from has" in wording.method(odd("refined"))
    assert "(not proved optimal; no ranking has less than" in wording.method(odd("exponent 0.5"))
    assert "at most 0.25 above the optimum" in wording.method(replace(office(), exact=False, error_bound=0.25))


def test_a_new_method_is_named_by_its_row_of_the_table(monkeypatch):
    ranking = replace(office(), exact=False)
    monkeypatch.setattr(table, "METHODS", (*table.METHODS, table.Method("lot", "always", lambda settings: True, "")))
    assert (
        wording.method(ranking) == "Ranked by lot (exponent 1, at most 3 classes). The agony is 4 (not proved optimal)."
    )


def test_the_terminal_alone_names_options():
    with command_line():
        assert "(--significance does that)" in wording.verdict(office(), name_options=True)
        assert "--max-classes 1 allows" in wording.verdict(odd("capped at one"), name_options=True)


def test_a_share_reads_as_none_or_all_only_where_it_is():
    shares = [wording.share_text(part, 10_000) for part in (0, 1, 1000, 1234, 9999, 10_000)]
    assert shares == ["0%", "<0.1%", "10%", "12.3%", ">99.9%", "100%"]


@pytest.mark.parametrize("significant", [None, True, False])
def test_refined_classes_are_not_put_on_agonys_scale(significant):
    verdict = wording.verdict(replace(odd("refined"), hierarchy=-2.7, significant=significant))
    assert "by likelihood" in verdict
    assert "scale" not in verdict
