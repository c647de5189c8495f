from decimal import Decimal
from functools import cache
from pathlib import PurePath

import numpy as np
import pytest

import graphrank
from graphrank.agony import solve
from tests.shared_data import EXPECTED, data_file, files_with

_WEIGHTS = {"CollegeMsg.txt.gz": {"count_rows": True}, "ComputerScience_edgelist.txt": {"count_rows": True}}


@cache
def read(name):
    return graphrank.read(data_file(name), unweighted=True)


def assert_matches(solution, expected):
    assert solution.exact
    # A known agony that is not whole was summed in floats.
    assert solution.agony == pytest.approx(expected["agony"], rel=0, abs=1e-10)
    assert np.bincount(solution.rank)[1:].tolist() == expected["sizes"]
    if "pinned" in expected:
        assert np.count_nonzero(solution.rank == solution.rank_max) == expected["pinned"]


@pytest.mark.parametrize("exponent", [1, 2])
@pytest.mark.parametrize("name", files_with("d2", "networks"))
def test_known_rankings(name, exponent):
    assert_matches(solve(read(name), exponent=exponent), EXPECTED[name][f"d{exponent}"])


@pytest.mark.parametrize("name", files_with("weighted"))
def test_known_weighted_rankings(name):
    graph = graphrank.read(data_file(name), **_WEIGHTS.get(PurePath(name).name, {"weighted": True}))
    assert_matches(solve(graph), EXPECTED[name]["weighted"])


def test_weights_from_1e_8_to_317_give_the_decimal_sum_to_the_last_digit():
    file = data_file("formats/foodweb-baydry.konect")
    graph = graphrank.read(file, weighted=True)
    solution = solve(graph)
    rank = dict(zip(map(str, graph.ids), solution.rank.tolist(), strict=True))
    rows = [line.split() for line in file.read_text().splitlines() if not line.startswith("%")]
    assert solution.agony == float(sum(Decimal(weight) * max(0, rank[u] - rank[v] + 1) for u, v, weight in rows))


@pytest.mark.parametrize("name", files_with("agony_by_max_classes"))
def test_known_agony_for_each_cap(name):
    graph, expected = read(name), EXPECTED[name]["agony_by_max_classes"]
    assert solve(graph, curve=True).curve == expected
    assert [solve(graph, max_classes=cap).agony for cap in range(1, len(expected) + 1)] == expected
