import random

import pytest

from graphrank._util.arrays import objects
from graphrank.core.node_finder import TextSearch

NODES = {"x1": "Greater Zürich", "x2": "Zürichsee", "x3": "ZÜRICH", "zurich": None, "x4": "Bern"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("zurich", ["zurich", "x3", "x2", "x1"]),
        (" Zu\u0308rich ", ["x3", "zurich", "x2", "x1"]),
        ("X4", ["x4"]),
        ("4bern", []),
        ("bernese", []),
        ("\ud800", []),
        ("", list(NODES)),
    ],
)
def test_the_best_match_comes_first_whatever_its_capitals_and_accents(text, expected):
    ids = objects(list(NODES))
    assert ids[TextSearch(ids, list(NODES.values())).matches(text)].tolist() == expected


def test_it_finds_what_a_plain_loop_finds():
    draw = random.Random(1)
    names = ["".join(draw.choices("aж1\0", k=draw.randrange(6))) for _ in range(200)]
    search = TextSearch(objects(list(range(200))), names)
    for text in filter(None, set(names)):
        expected = [node for node, name in enumerate(names) if text in name or text in str(node)]
        assert sorted(search.matches(text)) == expected
