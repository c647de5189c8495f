"""The score and its peers, against their packages and against strengths that are known."""

import random

import choix
import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.special import expit
from springrank import SpringRank

import graphrank
from benchmarks.score import drawn_contests
from graphrank import Graph
from graphrank.methods.score import cross_validation
from graphrank.methods.score.baselines import bradley_terry, springrank
from graphrank.methods.score.pairs import Pairs
from tests.shared_data import data_file


def scored(data, **options):
    return graphrank.rank(data, score=True, **options).nodes


@pytest.mark.parametrize("seed", range(3))
def test_the_peers_agree_with_their_packages(seed):
    graph = drawn_contests(40, 300, 2, seed)[1]
    wins = graph.to_scipy().T.toarray().astype(float)
    np.fill_diagonal(wins, 0)
    games = [(winner, loser) for winner, loser in np.argwhere(wins) for _ in range(int(wins[winner, loser]))]
    for prior in (0.1, 2):
        springs = SpringRank(alpha=prior).fit(csr_matrix(wins)).ranks
        assert springrank(Pairs.of(graph), prior) == pytest.approx(springs, abs=0.002)
        strengths = choix.opt_pairwise(40, games, alpha=prior / 2)
        assert bradley_terry(Pairs.of(graph), prior) == pytest.approx(strengths, abs=0.02)


@pytest.mark.parametrize(("nodes", "contests", "spread"), [(200, 600, 1), (150, 3000, 1), (100, 10_000, 2)])
def test_the_intervals_cover_nine_in_ten_true_strengths(nodes, contests, spread):
    covered = []
    for seed in range(3):
        truth, graph = drawn_contests(nodes, contests, spread, seed)
        found = scored(graph)
        covered += list(np.abs(found["score"] - truth) < 1.645 * found["score_sd"])
    assert 0.8 < np.mean(covered) < 0.97


def test_a_gap_is_the_log_odds_of_the_edge_up():
    truth, graph = drawn_contests(20, 40_000, 1.5, seed=1)
    score = scored(graph)["score"].to_numpy()
    assert expit(score[:, None] - score) == pytest.approx(expit(truth[:, None] - truth), abs=0.05)


def test_it_is_opt_in_and_changes_nothing_else():
    graph = drawn_contests(60, 400, 2, seed=2)[1]
    plain, both = graphrank.rank(graph, depth=2), graphrank.rank(graph, depth=2, score=True)
    assert list(both.nodes) == [*plain.nodes, "score", "score_sd"]
    assert both.nodes[list(plain.nodes)].equals(plain.nodes)
    assert (both.agony, both.exact, both.sizes) == (plain.agony, True, plain.sizes)


def test_neither_rows_nor_threads_matter(monkeypatch):
    rows = drawn_contests(60, 400, 1, seed=3)[1].to_pandas().to_numpy().tolist()
    first = scored(rows, weighted=True)
    random.Random(0).shuffle(rows)
    monkeypatch.setattr(cross_validation, "_MIN_PAIRS_FOR_THREADS", 0)
    assert scored(rows, weighted=True).equals(first)
    assert not scored(rows, weighted=True, seed=1).equals(first)


@pytest.mark.parametrize(
    "edges",
    [
        [],
        [(0, 0, 1)],
        [(0, 1, 0)],
        [(0, 1, 1)],
        [(0, 1, 1), (1, 0, 1)],
        [(0, 1, 1), (1, 2, 1), (2, 0, 1)],
        [(0, 1, 1), (2, 3, 1)],
        [(0, 1, 10**9), (1, 2, 10**9), (0, 2, 1)],
        [(0, 1, 1e-300), (1, 2, 1e300), (2, 3, 1), (3, 1, 2**62)],
        [(0, leaf, 1) for leaf in range(1, 5)],
    ],
)
def test_it_is_finite_on_any_graph(edges):
    sources, targets, weights = np.array(edges, float).reshape(-1, 3).T
    found = scored(Graph.from_positions(np.arange(6), sources.astype(int), targets.astype(int), weights))
    assert np.isfinite(found[["score", "score_sd"]]).all(axis=None)
    assert (found["score_sd"] > 0).all()


@pytest.mark.parametrize(
    "edges", [[(0, 1)], [(0, 1), (1, 2)], [(0, 1), (1, 2), (0, 2)], [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]]
)
def test_a_chain_too_short_to_learn_from_is_still_in_order(edges):
    assert (np.diff(scored(edges)["score"]) > 0).all()


@pytest.mark.parametrize("nodes", [10, 300, 3000])
@pytest.mark.parametrize("reverse", [False, True])
def test_in_an_org_chart_each_manager_is_above_the_staff(nodes, reverse):
    staff = np.arange(1, nodes)
    for managers in (staff - 1, staff // 4, np.random.default_rng(0).integers(staff)):
        score = scored(np.stack((staff, managers), axis=1), reverse=reverse)["score"].to_numpy()
        assert ((score[managers] > score[staff]) != reverse).all()


@pytest.mark.parametrize("nodes", [7, 30])
def test_a_ladder_where_each_wins_three_in_four_against_the_one_below_is_not_upside_down(nodes):
    edges = [edge for low in range(nodes - 1) for edge in ((low, low + 1, 75), (low + 1, low, 25))]
    assert (np.diff(scored(edges, weighted=True)["score"]) > 0).all()


def test_a_node_without_contests_is_the_least_sure():
    graph = drawn_contests(30, 600, 1, seed=4)[1]
    found = scored(Graph(np.arange(31), graph.sources, graph.targets, graph.weights))
    assert found["score_sd"].idxmax() == 30


def test_the_unit_of_weights_that_are_no_counts_does_not_matter():
    truth, graph = drawn_contests(50, 1500, 1.5, seed=5)
    weights = graph.weights * np.random.default_rng(0).lognormal(0, 1, len(graph.weights))
    small, large = (
        scored(Graph(graph.ids, graph.sources, graph.targets, weights * unit))["score"] for unit in (1e-8, 1e12)
    )
    assert small.to_numpy() == pytest.approx(large.to_numpy(), abs=0.02)
    assert np.corrcoef(small, truth)[0, 1] > 0.9


def test_it_leads_its_peers_where_degrees_tell():
    table = graphrank.evaluate(data_file("networks/p2p-Gnutella31.txt.gz")).table.set_index("method")
    assert table["accuracy"].round(2).tolist() == pytest.approx([0.56, 0.56, 0.85, 0.85, 0.88], abs=0.011)
    assert table["log_loss"].idxmin() == "score"
