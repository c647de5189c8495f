"""What every ranking method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from graphrank._util.arrays import AnyArray
from graphrank._util.lazy import imported
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.methods.table import Method


@dataclass(frozen=True)
class Job:
    """A graph to rank, with the weights that the settings use.

    Attributes:
        whole: False for the inside of a class, where only `rank` and the agony are needed.
        before: the outcome of the previous method, for a method that builds on it.
    """

    graph: Graph
    settings: Settings
    whole: bool = True
    before: Outcome | None = None

    def run(self, method: Method) -> Outcome:
        outcome: Outcome = imported(method.code)(self)
        return outcome


@dataclass(frozen=True)
class Outcome:
    """One level of classes.

    Attributes:
        columns: node columns by name. `rank` is always among them, as int32 from 1, with no empty class.
        agony: the agony of `rank`, without self-loops.
        figures: fields of the Summary, such as `exact`.
    """

    columns: Mapping[str, AnyArray]
    agony: int | float
    figures: Mapping[str, Any] = field(default_factory=dict)
