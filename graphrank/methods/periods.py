"""A hierarchy over time: the edges of each period are ranked separately."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, objects
from graphrank._util.plurals import counted
from graphrank.core.graph import Graph
from graphrank.core.node_finder import NodeFinder
from graphrank.core.settings import Settings
from graphrank.core.times import Span
from graphrank.methods.comparing import agreement, positions
from graphrank.methods.pipeline import rank_graph

if TYPE_CHECKING:
    import pandas as pd

_COUNTS = ("edges", "agony", "classes", "leaf_classes")
_PATH_COLUMNS = ("rank", "fine_rank", "position")


class Period(NamedTuple):
    """A period's figures, its nodes as sorted positions in the timeline's ids, and their columns."""

    figures: Mapping[str, Any]
    members: AnyArray
    columns: Mapping[str, AnyArray]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Timeline:
    """The ranking of each period's edges. A period's nodes are the ends of its edges.

    Attributes:
        dataset: The dataset's name.
        time: The relationship property that held the times.
        settings: The options that each period was ranked with.
        untimed: How many relationships had no time, and were left out.
        ids: The ids of the dataset's nodes.
        names: Their names, as `Graph.names` has them.
        ranked: The periods in graphrank's internal form. Use `periods` and `nodes`.
    """

    dataset: str
    time: str
    settings: Settings
    untimed: int
    ids: AnyArray
    names: AnyArray | None
    ranked: Sequence[Period]

    @cached_property
    def periods(self) -> pd.DataFrame:
        """One row per period, from 1: start, end, nodes, edges, agony, hierarchy, classes and kendall_tau."""
        import pandas as pd

        table = pd.DataFrame(self.to_list(), index=pd.RangeIndex(1, len(self.ranked) + 1, name="period"))
        return table.astype({"hierarchy": float, "kendall_tau": float})

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """One row per period and node in it: period, start, end, id, any name, a Ranking's columns, and position.

        A position is the share of the period's nodes that stand lower, with half of those in the same class.
        """
        import pandas as pd

        return pd.DataFrame(self.node_columns()).infer_objects()

    def node_columns(self) -> dict[str, AnyArray]:
        """Return every column of `nodes` as an array, without pandas."""
        period = np.repeat(np.arange(len(self.ranked)), [len(each.members) for each in self.ranked])
        members = np.concatenate([each.members for each in self.ranked])
        filled = [each.columns for each in self.ranked if each.columns]
        return {
            "period": period + 1,
            **{name: objects([each.figures[name] for each in self.ranked])[period] for name in ("start", "end")},
            "id": self.ids[members],
            **({} if self.names is None else {"name": self.names[members]}),
            **{name: np.concatenate([columns[name] for columns in filled]) for name in filled[0]},
        }

    def path(self, node: Any) -> list[dict[str, Any]]:
        """Follow one node through the periods.

        Args:
            node: Its id or name.

        Returns:
            For each period its id, name, rank, fine_rank and position. The last three are None where it has no edge.

        Raises:
            NotFoundError: No node has that id or name, or several have that name.
        """
        wanted = self._finder.position(node)
        known = {"id": self.ids.item(wanted), "name": None if self.names is None else self.names[wanted]}

        def step(period: Period) -> dict[str, Any]:
            row = int(np.searchsorted(period.members, wanted))
            is_in = wanted in period.members[row : row + 1]
            return known | {name: period.columns[name].item(row) if is_in else None for name in _PATH_COLUMNS}

        return list(map(step, self.ranked))

    def to_list(self, nodes: Iterable[Any] = ()) -> list[dict[str, Any]]:
        """Return the periods as plain values, as the command prints them in JSON.

        Args:
            nodes: Ids or names. With any, each period has `ranks`: the step of each one's `path`.
        """
        paths = list(map(self.path, node_list(nodes)))
        return [
            {**period.figures, **({"ranks": [path[index] for path in paths]} if paths else {})}
            for index, period in enumerate(self.ranked)
        ]

    def to_dict(self, nodes: Iterable[Any] = ()) -> dict[str, Any]:
        """Return the dataset, time, untimed and periods as plain values.

        Args:
            nodes: As in `to_list`.
        """
        return {"dataset": self.dataset, "time": self.time, "untimed": self.untimed, "periods": self.to_list(nodes)}

    @cached_property
    def _finder(self) -> NodeFinder:
        return NodeFinder(self.ids, self.names, self.dataset)

    def __repr__(self) -> str:
        start, end = self.ranked[0].figures["start"], self.ranked[-1].figures["end"]
        return f"<Timeline: {counted(len(self.ranked), 'period')} from {start} to {end}>"


def node_list(nodes: Any) -> list[Any]:
    """Return the nodes as a list. A single node, such as a string, becomes a list of one."""
    return list(nodes) if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [nodes]


def rank_periods(
    ids: AnyArray, ends: AnyArray, weights: AnyArray | None, spans: Sequence[Span], settings: Settings
) -> list[Period]:
    """Rank each span's edges. `ends` has a row of sources and one of targets, as positions in the sorted `ids`."""
    periods: list[Period] = []
    names = _figure_names(settings)
    with progress.task("Ranking periods", len(spans), "periods") as step:
        for span in spans:
            members, inside = np.unique(ends[:, span.edges].ravel(), return_inverse=True)
            figures: dict[str, Any] = {name: 0 if name in _COUNTS else None for name in names}
            columns: dict[str, AnyArray] = {}
            if len(members):
                sources, targets = inside.reshape(2, -1)
                chosen = None if weights is None else weights[span.edges]
                ranking = rank_graph(Graph.from_positions(ids[members], sources, targets, chosen), settings)
                columns = {**ranking.node_columns(), "position": positions(ranking.columns["fine_rank"])}
                figures = {name: getattr(ranking, name) for name in names}
                figures["kendall_tau"] = _kendall_tau(periods[-1], members, columns["fine_rank"]) if periods else None
            figures_in_time = {"start": span.start, "end": span.end, "nodes": len(members), **figures}
            periods.append(Period(figures_in_time, members, columns))
            step.advance()
    return periods


def _figure_names(settings: Settings) -> list[str]:
    names = ["edges", "agony", "hierarchy", "classes", "kendall_tau"]
    if settings.depth != 1:
        names += ["leaf_classes", "fine_hierarchy"]
    if settings.tests_significance:
        names += ["z", "p_value", "significant"]
    if settings.exponent != 1 or settings.refine:
        names.append("exact")
    if settings.curve:
        names.append("agony_by_max_classes")
    return names


def _kendall_tau(before: Period, members: AnyArray, fine_rank: AnyArray) -> float | None:
    _, then, now = np.intersect1d(before.members, members, assume_unique=True, return_indices=True)
    return agreement(before.columns["fine_rank"][then], fine_rank[now]).kendall_tau if len(now) else None
