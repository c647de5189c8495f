"""The table of ranking methods. The pipeline, drill-down, `verify`, the report and the help all read it."""

from collections.abc import Callable
from dataclasses import dataclass

from graphrank.core.settings import Settings


@dataclass(frozen=True)
class Method:
    """One way to place nodes.

    Attributes:
        title: what completes "Ranked by ...".
        when: the settings that choose it, in words for the help.
        chosen: whether given settings choose it.
        code: the function that takes a `Job` and returns an `Outcome`, imported on first use.
        stage: its key in a ranking's `seconds`. The last chosen method of the stage "solve" ranks the graph and the
            inside of every class. Each chosen method of another stage then builds on the whole graph's outcome.
        optimal: whether its ranks have the least agony, so that `verify` can run it again and expect the same.
        ranks: False where it only adds columns, and leaves every node in its class.
    """

    title: str
    when: str
    chosen: Callable[[Settings], bool]
    code: str
    stage: str = "solve"
    optimal: bool = False
    ranks: bool = True


METHODS = (
    Method("least agony", "at exponent 1 or more", lambda s: s.exponent >= 1, "methods.solvers:exact", optimal=True),
    Method("a search for low agony", "below exponent 1", lambda s: s.exponent < 1, "methods.solvers:heuristic"),
    Method("likelihood", "on refining either", lambda s: s.refine, "methods.likelihood.refinement:run", "refine"),
    Method("a calibrated score", "on request", lambda s: s.score, "methods.score.scorer:run", "score", ranks=False),
)


def solver(settings: Settings) -> Method:
    """Return the method that makes the initial ranking."""
    return next(method for method in reversed(METHODS) if method.stage == "solve" and method.chosen(settings))


def chosen_methods(settings: Settings) -> list[Method]:
    """Return the methods that rank the whole graph, in the order in which they run."""
    return [solver(settings), *(method for method in METHODS if method.stage != "solve" and method.chosen(settings))]
