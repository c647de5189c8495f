"""What every ranking method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from graphrank._util.arrays import AnyArray
from graphrank._util.lazy import imported
from graphrank.agony import Solution
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.methods.table import Method
from graphrank.methods.totals import plus


@dataclass(frozen=True)
class Job:
    """A graph to rank, with the weights that the settings use.

    Attributes:
        whole: False for the inside of a class, of which only `rank` and the agony are wanted.
        before: the outcome so far, for a method that goes on from one.
    """

    graph: Graph
    settings: Settings
    whole: bool = True
    before: Outcome | None = None

    def done_by(self, method: Method) -> Outcome:
        outcome: Outcome = imported(method.code)(self)
        return outcome


@dataclass(frozen=True)
class Outcome:
    """One level of classes.

    Attributes:
        columns: node columns by name. `rank` is always among them, as int32 from 1, with no empty class.
        agony: that of `rank`, without self-loops.
        figures: fields of the Summary, such as `exact`.
    """

    columns: Mapping[str, AnyArray]
    agony: int | float
    figures: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, solution: Solution, node_count: int, loop_cost: int | float) -> Outcome:
        """Return what one of agony's solvers found."""
        columns = {"rank": solution.rank, "rank_max": solution.rank_max, "rank_min": solution.rank_min}
        figures = {
            "exact": solution.exact,
            "largest_component_share": solution.largest_component / max(node_count, 1),
            "agony_by_max_classes": solution.curve and [plus(agony, loop_cost) for agony in solution.curve],
            "lower_bound": None if solution.lower_bound is None else plus(solution.lower_bound, loop_cost),
            "error_bound": solution.error_bound,
        }
        return cls({name: values for name, values in columns.items() if values is not None}, solution.agony, figures)
