"""The unit of a sweep: one sample of one model, ranked by one method."""

import hashlib
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.core.settings import Depth, Settings
from graphrank.methods.pipeline import rank_graph
from graphrank.methods.totals import totals
from graphrank.rsbm import RSBM
from graphrank.rsbm.closed_forms import Candidate
from graphrank.rsbm.model import sample_graph
from graphrank.rsbm.resolution import predict


class Key(NamedTuple):
    """The columns that identify a trial."""

    p: float
    q: float
    s: float
    sizes: str
    exponent: float
    depth: Depth
    refine: bool
    sample: int
    seed: int


class Measurement(NamedTuple):
    """The columns that a trial measures. Below the top level, `hierarchy` and `classes` are those of the leaves."""

    nodes: int
    edges: int
    hierarchy: float | None
    planted_hierarchy: float | None
    predicted_hierarchy: float | None
    classes: int
    planted_classes: int
    predicted_classes: int | None
    adjusted_rand: float | None
    kendall_tau: float | None
    seconds: float


class Trial(NamedTuple):
    """One row of a sweep. `settings.seed` seeds both the graph and the method."""

    model: RSBM
    settings: Settings
    sample: int

    @property
    def key(self) -> Key:
        model, settings = self.model, self.settings
        method = settings.exponent, settings.depth, settings.refine
        return Key(model.p, model.q, model.s, _sizes_text(model.sizes), *method, self.sample, settings.seed)

    def graph(self) -> Graph:
        return sample_graph(self.model, self.settings.seed)


def seeded_trial(model: RSBM, method: Settings, sample: int) -> Trial:
    """Return a trial whose seed depends on the model, the sample's number and `method.seed` alone.

    So every method ranks the same graphs, whatever else is in the grid and whoever does the work. The seed has 48
    bits, so that a spreadsheet does not round it.
    """
    point = f"{method.seed} {model.p!r} {model.q!r} {model.s!r} {_sizes_text(model.sizes)} {sample}"
    return Trial(model, replace(method, seed=int(hashlib.sha256(point.encode()).hexdigest()[:12], 16)), sample)


def measure(trial: Trial) -> Measurement:
    _warm_up(replace(trial.settings, seed=0))
    graph = trial.graph()
    start = time.perf_counter()
    ranking = rank_graph(graph, trial.settings)
    seconds = time.perf_counter() - start
    predicted = prediction(trial.model, trial.settings.exponent)
    return Measurement(
        nodes=ranking.node_count,
        edges=ranking.edges,
        hierarchy=ranking.fine_hierarchy,
        planted_hierarchy=planted_hierarchy(ranking),
        predicted_hierarchy=predicted.hierarchy if predicted else None,
        classes=ranking.leaf_classes,
        planted_classes=trial.model.classes,
        predicted_classes=int(predicted.classes) if predicted else None,
        adjusted_rand=ranking.adjusted_rand,
        kendall_tau=ranking.kendall_tau,
        seconds=round(seconds, 4),
    )


def planted_hierarchy(ranking: Ranking) -> float | None:
    """Return the hierarchy that the planted classes have in the ranked graph."""
    graph = ranking.graph
    planted = graph.attributes["planted"].astype("int32")
    return totals(planted[graph.sources] - planted[graph.targets] + 1, None, ranking.settings).hierarchy


@lru_cache(maxsize=256)
def prediction(model: RSBM, exponent: float) -> Candidate | None:
    """Return the theory's best ranking, or None for a model without edges."""
    return predict(model, exponent).best if model.expected_edges else None


@cache
def _warm_up(method: Settings) -> None:
    """Rank a tiny graph, so that no row's seconds include loading the method's code."""
    rank_graph(sample_graph(RSBM(0.5, 0.5, 0.1, [6] * 4), 0), method)


def _sizes_text(sizes: Iterable[int]) -> str:
    """Write runs of equal sizes as COUNTxSIZE: "32x128", or "1x100 2x10"."""
    return " ".join(f"{len(list(run))}x{size}" for size, run in groupby(sizes))
