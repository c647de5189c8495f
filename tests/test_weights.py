from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphrank
from graphrank.core.weights import as_decimals, total

decimals = st.lists(st.decimals(0, 1000, places=6), min_size=1, max_size=20)


@given(decimals)
def test_decimals_become_exact_integers(values):
    integers, places = as_decimals(np.array(values, float))
    assert [Decimal(int(integer)).scaleb(-places) for integer in integers] == values


@given(decimals)
def test_repeated_edges_add_up_as_decimals(values):
    graph = graphrank.read([("a", "b", float(value)) for value in values], weight=True)
    assert graph.weights.tolist() == ([float(sum(values))] if any(values) else [])


def test_a_wide_range_of_decimals_fits():
    integers, places = as_decimals(np.array([1.626673e-08, 317.0636, 0]))
    assert (integers.tolist(), places) == ([1626673, 31706360000000000, 0], 14)


@pytest.mark.parametrize("values", [[1e-30], [1e-12, 1e12], [1 / 3, 1e5]])
def test_what_64_bits_cannot_hold_is_not_scaled(values):
    assert as_decimals(np.array(values)) is None


def test_a_total_may_pass_64_bits_and_an_edge_may_not():
    assert total(np.full(100, 10**18 + 1)) == 10**20 + 100
    with pytest.raises(graphrank.InputError, match="more than 64 bits"):
        graphrank.read([(1, 2, 10**18)] * 10, weight=True)
