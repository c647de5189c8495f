import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphrank.methods.comparing import agreement


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 4)), min_size=8, max_size=40))
def test_adjusted_rand_equals_igraphs(labels):
    planted, found = np.array([*labels, (0, 0), (1, 1)]).T
    expected = igraph.compare_communities(planted.tolist(), found.tolist(), method="adjusted_rand")
    assert agreement(planted, found).adjusted_rand == pytest.approx(expected, abs=1e-12)


def test_an_inverted_ranking_has_the_right_classes_in_the_wrong_order():
    assert agreement(np.array([1, 1, 2, 3]), np.array([3, 3, 2, 1])) == pytest.approx((1, -1))


def test_counts_stand_for_repeated_nodes():
    counted = agreement(np.array([1, 1, 2]), np.array([1, 2, 2]), np.array([2, 1, 3]))
    assert counted == agreement(np.array([1, 1, 1, 2, 2, 2]), np.array([1, 1, 2, 2, 2, 2]))


def test_nodes_without_a_planted_number_are_left_out():
    assert agreement(np.array([1, None, 2, "x", 2], object), np.array([1, 9, 2, 1, 2])) == pytest.approx((1, 1))
    assert agreement(np.array(["yes", "no"], object), np.array([1, 2])) == (None, None)


def test_one_class_has_no_order():
    assert agreement(np.array([1, 1, 2, 2]), np.ones(4)) == (0, None)
