"""From a ranking to the likeliest ordered classes, with or without degree correction."""

from dataclasses import dataclass

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array
from graphrank._util.spelling import option
from graphrank.agony import cost
from graphrank.core.graph import Graph
from graphrank.methods.job import Job, Outcome
from graphrank.methods.likelihood.links import links_of, renumbered
from graphrank.methods.likelihood.marginals import most_probable
from graphrank.methods.likelihood.model_selection import select_partition
from graphrank.methods.likelihood.models import Model
from graphrank.methods.likelihood.null_model import NullModel
from graphrank.methods.likelihood.search import FitContext
from graphrank.methods.likelihood.timer import Timer
from graphrank.methods.totals import solved_totals
from graphrank.progress import task, warn
from graphrank.rsbm import RSBM


@dataclass(frozen=True, eq=False)
class Fit:
    """Ordered classes fitted by likelihood.

    Attributes:
        rank: each node's rank, from 1, with no empty class.
        confidence: the probability of each node's class.
        p, q, s: the share of pairs that have an edge: to the next class up, further up, and neither.
        degree_corrected: whether the selected model allows for hubs.
    """

    rank: Int32Array
    confidence: FloatArray
    p: float
    q: float
    s: float
    degree_corrected: bool


def run(job: Job) -> Outcome:
    """Replace the ranking by agony with the fitted classes, and keep its agony for comparison."""
    graph, settings, before = job.graph, job.settings, job.before
    assert before is not None
    cap, limit = settings.max_classes, settings.time_limit
    fit = refine(graph, before.columns["rank"], max_classes=cap, seed=settings.seed, time_limit=limit)
    figures = {
        **before.figures,
        **{name: getattr(fit, name) for name in ("p", "q", "s", "degree_corrected")},
        "optimal_agony": solved_totals(graph, before.agony, settings).agony,
        "exact": False,
        "error_bound": None,  # it bounds the agony that refinement began from
    }
    return Outcome({"rank": fit.rank, "confidence": fit.confidence}, cost(graph, fit.rank, settings.exponent), figures)


def refine(
    graph: Graph, rank: Int32Array, *, max_classes: int | None = None, seed: int = 0, time_limit: float | None = None
) -> Fit:
    """Fit ordered classes, their number and their order, starting from a ranking.

    The fit sees which pairs have an edge, and no weights. Self-loops and edges of weight 0 are left out, and so are
    nodes with no other edge, which get rank 1. With a time limit in seconds, it ends early with the best fit so far.
    """
    with task("Fitting classes", 100) as step:
        timer = Timer(step, time_limit)
        fit = _fit(_unweighted_without_loops(graph), rank, max_classes, np.random.default_rng(seed), timer)
        step.done = 100
    if timer.timed_out:
        warn(f"Refinement stopped at the time limit, with the best fit so far. Raise {option('time_limit')} for more.")
    return fit


def _fit(graph: Graph, rank: Int32Array, max_classes: int | None, random: np.random.Generator, timer: Timer) -> Fit:
    fitted, probabilities = np.ones(graph.node_count, np.int32), np.ones(graph.node_count)
    if not graph.edge_count:
        return Fit(fitted, probabilities, p=0.0, q=0.0, s=0.0, degree_corrected=False)

    linked = np.zeros(graph.node_count, np.bool_)
    linked[graph.sources] = linked[graph.targets] = True
    links = links_of(graph if linked.all() else graph.subgraph(linked))
    context = FitContext(links, NullModel(links), max_classes or links.node_count, random, timer)
    best = select_partition(context, renumbered(rank[linked]))
    label, probabilities[linked] = most_probable(links, best, random, timer)
    fitted[linked] += label
    probabilities[~linked] = np.mean(label == 0)
    model = RSBM.estimate(graph, fitted)
    return Fit(fitted, probabilities, model.p, model.q, model.s, best.model is not Model.PLAIN)


def _unweighted_without_loops(graph: Graph) -> Graph:
    """Return the graph with only the edges that the fit sees, and without attributes."""
    keep = graph.sources != graph.targets
    if graph.weights is not None:
        keep &= graph.weights > 0
    return Graph(graph.ids, graph.sources[keep], graph.targets[keep])
