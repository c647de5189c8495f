"""Compare two rankings on the nodes that they share, or a ranking with planted classes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray, objects
from graphrank._util.plurals import counted
from graphrank.core.naming import quoted_name
from graphrank.core.ranking import Ranking, Summary, check_ranking
from graphrank.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_MOVERS_LISTED = 10
_FLOWS_LISTED = 5_000
_FIGURES = ("shared_nodes", "kendall_tau", "adjusted_rand")


class RankedNodes(NamedTuple):
    """What a comparison needs of a ranking, which is all but the edges. The arrays have an entry for each node."""

    summary: Summary
    ids: AnyArray
    names: AnyArray | None
    fine_rank: AnyArray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """How two rankings differ on the nodes that they share. The classes are their leaf classes.

    Attributes:
        first: The first ranking's figures and classes.
        second: The second ranking's figures and classes.
        shared_nodes: The number of nodes in both.
        kendall_tau: Kendall's tau-b of their `fine_rank`. None where one ranking has them all in one class.
        adjusted_rand: The adjusted Rand index of their classes. None for a single node.
        columns: The ids and the columns of `nodes`, as arrays.
    """

    first: Summary
    second: Summary
    shared_nodes: int
    kendall_tau: float | None
    adjusted_rand: float | None
    columns: Mapping[str, AnyArray]

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """One row per shared node, indexed by id: name, class, fine_rank, position, the same with other_, and change.

        A position is the share of the shared nodes that stand lower, with half of those in the same class.
        """
        import pandas as pd

        return pd.DataFrame(dict(self.columns)).set_index("id")

    @property
    def rose(self) -> list[dict[str, Any]]:
        """The ten rows of `nodes` whose position rose most, or as many as rose."""
        return self._movers(self.columns["change"])

    @property
    def fell(self) -> list[dict[str, Any]]:
        """The ten rows of `nodes` whose position fell most, or as many as fell."""
        return self._movers(-self.columns["change"])

    @cached_property
    def flows(self) -> pd.DataFrame:
        """How many `nodes` are in each pair of a `class` and an `other_class`, the largest flow first."""
        import pandas as pd

        return pd.DataFrame(self._flows)

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as the command prints them in JSON. Of the flows, it has the 5,000 largest."""
        return {
            **_summary_fields(self.first, ""),
            **_summary_fields(self.second, "other_"),
            **{name: getattr(self, name) for name in _FIGURES},
            "rose": self.rose,
            "fell": self.fell,
            "flow_count": len(self._flows["nodes"]),
            "flows": _records(self._flows, slice(_FLOWS_LISTED)),
        }

    @cached_property
    def _flows(self) -> dict[str, AnyArray]:
        pairs = self.columns["fine_rank"] * (self.second.leaf_classes + 1) + self.columns["other_fine_rank"]
        _, examples, sizes = np.unique(pairs, return_index=True, return_counts=True)
        order = np.argsort(-sizes, kind="stable")
        names = ("class", "other_class", "fine_rank", "other_fine_rank")
        return {**{name: self.columns[name][examples[order]] for name in names}, "nodes": sizes[order]}

    def _movers(self, gains: FloatArray) -> list[dict[str, Any]]:
        largest = np.argsort(-gains, kind="stable")[:_MOVERS_LISTED]
        return _records(self.columns, largest[gains[largest] > 0])

    def __repr__(self) -> str:
        tau, rand = ("None" if each is None else f"{each:.4f}" for each in (self.kendall_tau, self.adjusted_rand))
        return f"<Comparison: {counted(self.shared_nodes, 'shared node')}, kendall_tau {tau}, adjusted_rand {rand}>"


def compare(first: Ranking, second: Ranking) -> Comparison:
    """Compare two rankings on the nodes that they share. The ids 7 and "7" are the same node.

    Args:
        first: What `rank` or `Database.ranking` returned.
        second: Another. A node rose if it stands higher here.

    Returns:
        How far they agree, who rose and fell, and how the classes flow into each other.

    Raises:
        InputError: One is not a Ranking, or the two share no node.
    """
    for ranking in (first, second):
        check_ranking(ranking)
    return comparison_of(
        *(RankedNodes(each, each.graph.ids, each.graph.names, each.columns["fine_rank"]) for each in (first, second))
    )


def comparison_of(first: RankedNodes, second: RankedNodes) -> Comparison:
    here, there = _shared_positions(first.ids, second.ids)
    if not len(here):
        examples = (", ".join(quoted_name(str(node)) for node in each.ids[:3]) or "none" for each in (first, second))
        raise InputError(
            "The two rankings share no node. Nodes are matched by id: the first has ids such as {}, "
            "and the second {}.".format(*examples)
        )
    names = np.full(len(here), None)
    columns = {"id": first.ids[here], "name": names}
    for prefix, side, shared in (("", first, here), ("other_", second, there)):
        fine_rank = side.fine_rank[shared].astype(np.int64)
        columns[prefix + "class"] = objects(side.summary.class_tree.leaves)[fine_rank - 1]
        columns[prefix + "fine_rank"] = fine_rank
        columns[prefix + "position"] = positions(fine_rank)
        if side.names is not None:
            np.copyto(names, side.names[shared], where=~names.astype(np.bool_))
    before, after = columns["fine_rank"], columns["other_fine_rank"]
    moves = _doubled_midranks(after) - _doubled_midranks(before)  # in integers, so that equal moves tie exactly
    columns["change"] = moves / (2 * len(here))
    return Comparison(
        first=first.summary,
        second=second.summary,
        shared_nodes=len(here),
        columns=columns,
        **agreement(before, after)._asdict(),
    )


def positions(ranks: AnyArray) -> FloatArray:
    """Return for each node the share of the nodes that stand lower, with half of those in its own class."""
    return np.asarray(_doubled_midranks(ranks) / (2 * len(ranks)))


def _doubled_midranks(ranks: AnyArray) -> AnyArray:
    """Return twice the number of nodes below each node, plus the size of its own class."""
    sizes = np.bincount(ranks)
    return np.asarray((2 * np.cumsum(sizes) - sizes)[ranks])


def _shared_positions(first: AnyArray, second: AnyArray) -> Sequence[AnyArray]:
    """Return the positions of the shared ids in each array, in the order of the first."""
    if first.dtype.kind == second.dtype.kind == "i":
        return np.intersect1d(first, second, assume_unique=True, return_indices=True)[1:]
    here, there = ({str(node): index for index, node in enumerate(ids.tolist())} for ids in (first, second))
    if len(here) < len(first) or len(there) < len(second):  # a graph in Python may have both 7 and "7"
        here, there = ({node: index for index, node in enumerate(ids.tolist())} for ids in (first, second))
    return [np.array([side[node] for node in here if node in there], np.int64) for side in (here, there)]


def _summary_fields(summary: Summary, prefix: str) -> dict[str, Any]:
    values = {
        "dataset": summary.dataset,
        "run": summary.run,
        "nodes": summary.node_count,
        "leaf_classes": summary.leaf_classes,
        "stale": summary.stale,
        **({"checked_at": summary.checked_at} if summary.stale is None else {}),
    }
    return {prefix + name: value for name, value in values.items()}


def _records(columns: Mapping[str, AnyArray], chosen: AnyArray | slice) -> list[dict[str, Any]]:
    rows = zip(*(values[chosen].tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


class Agreement(NamedTuple):
    adjusted_rand: float | None
    kendall_tau: float | None


def agreement(planted: AnyArray, found: AnyArray, counts: AnyArray | None = None) -> Agreement:
    """Compare two rankings of the nodes whose planted class is a number.

    With `counts`, each entry stands for that many nodes. Tau is Kendall's tau-b, and None where one side has a single
    class.
    """
    from scipy.stats import kendalltau

    if planted.dtype.kind not in "iuf":
        planted = np.array([value if isinstance(value, Real) else math.nan for value in planted.tolist()], float)
    known = np.isfinite(planted)
    repeats = 1 if counts is None else counts[known]
    planted, found = np.repeat(planted[known], repeats), np.repeat(found[known], repeats)
    if len(planted) < 2:
        return Agreement(None, None)
    tau = float(kendalltau(planted, found).statistic)
    return Agreement(_adjusted_rand(planted, found), None if math.isnan(tau) else tau)


def _adjusted_rand(first: AnyArray, second: AnyArray) -> float:
    """Return the adjusted Rand index (Hubert and Arabie 1985), in integer arithmetic up to the last division."""
    first, second = (np.unique(labels, return_inverse=True)[1] for labels in (first, second))
    in_first, in_second = _pairs_together(first), _pairs_together(second)
    in_both = _pairs_together(first * len(second) + second)
    pairs = math.comb(len(first), 2)
    denominator = pairs * (in_first + in_second) - 2 * in_first * in_second
    return 2 * (pairs * in_both - in_first * in_second) / denominator if denominator else 1.0


def _pairs_together(labels: AnyArray) -> int:
    sizes = np.unique(labels, return_counts=True)[1]
    return int((sizes * (sizes - 1) // 2).sum())
