import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

import graphrank
from graphrank import InputError


def chain(*nodes):
    return graphrank.rank(list(itertools.pairwise(nodes)))


def test_the_figures_are_those_of_scipy_and_pandas_on_the_shared_nodes():
    random = np.random.default_rng(1)
    first = graphrank.rank(random.integers(0, 60, (110, 2)), depth=2)
    second = graphrank.rank(random.integers(20, 90, (120, 2)))
    both = first.nodes.join(second.nodes.add_suffix("_2"), how="inner")
    comparison = graphrank.compare(first, second)

    assert comparison.shared_nodes == len(both) < first.node_count
    assert comparison.kendall_tau == pytest.approx(kendalltau(both["fine_rank"], both["fine_rank_2"]).statistic)
    pairs = list(itertools.combinations(both[["fine_rank", "fine_rank_2"]].to_numpy(), 2))
    (apart, only_second), (only_first, together) = pd.crosstab(*np.array([a == b for a, b in pairs]).T).to_numpy()
    most = (together + only_first) * (only_first + apart) + (together + only_second) * (only_second + apart)
    assert comparison.adjusted_rand == pytest.approx(2 * (together * apart - only_first * only_second) / most)
    flows = comparison.flows.set_index(["class", "other_class"])["nodes"]
    assert flows.to_dict() == both.groupby(["class", "class_2"]).size().to_dict()
    assert flows.is_monotonic_decreasing
    change = (both["fine_rank_2"].rank() - both["fine_rank"].rank()) / len(both)
    assert comparison.nodes["change"].to_dict() == pytest.approx(change.to_dict())
    assert [each["id"] for each in comparison.rose] == change.nlargest(10).index.tolist()
    assert [each["id"] for each in comparison.fell] == change.nsmallest(10).index.tolist()
    assert json.loads(json.dumps(comparison.to_dict()))["flow_count"] == len(flows)


def test_more_classes_below_a_node_are_no_rise():
    comparison = graphrank.compare(chain("a", "b", "c"), chain("x", "y", "z", "a", "b", "c"))
    assert (comparison.shared_nodes, comparison.rose, comparison.fell) == (3, [], [])


def test_an_integer_and_its_text_are_one_node_and_either_side_names_it():
    named = nx.DiGraph([("7", "8"), ("8", "007")])
    named.nodes["7"]["name"] = "Seven"
    comparison = graphrank.compare(chain(8, 7, 9), graphrank.rank(named))
    assert (comparison.shared_nodes, comparison.kendall_tau) == (2, pytest.approx(-1))
    assert [(each["id"], each["name"], each["change"]) for each in comparison.fell] == [(7, "Seven", -0.5)]


def test_a_graph_with_both_7_and_its_text_keeps_them_apart():
    ranking = graphrank.rank(nx.DiGraph([(7, "7"), ("7", 8)]))
    assert graphrank.compare(ranking, ranking).shared_nodes == 3


def test_what_is_undefined_is_none():
    assert graphrank.compare(chain(1, 2, 3, 1), chain(1, 2, 3)).kendall_tau is None
    one = graphrank.compare(chain(1, 2), chain(2, 3)).to_dict()
    assert (one["shared_nodes"], one["kendall_tau"], one["adjusted_rand"]) == (1, None, None)


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(InputError, match=r'share no node.*"1", "2", and the second "a", "b"'):
        graphrank.compare(chain(1, 2), chain("a", "b"))
    with pytest.raises(InputError, match="needs a Ranking, not a str"):
        graphrank.compare(chain(1, 2), "votes")
    with pytest.raises(InputError, match="not a Ranking"):
        graphrank.plot_comparison(chain(1, 2))


def test_the_picture_of_236_classes_has_few_labels_and_all_nodes():
    shuffled = np.random.default_rng(0).permutation(236).tolist()
    figure = graphrank.plot_comparison(graphrank.compare(chain(*range(236)), chain(*shuffled)), title="$x^$")
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    boxes = [text.get_window_extent() for text in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert sum(int(text.get_text()) for text in texts if text.get_text().isdecimal()) == 2 * 236
    assert {"$x^$", "1 to 20", "217 to 236"} <= {text.get_text() for text in texts}
