"""The paper's simulations: which graphs are drawn, and what is kept of each ranking."""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import Int64Array
from graphrank.core.ranking import Ranking
from graphrank.core.settings import Settings
from graphrank.experiments.reproduction.comparison import PRINTED, ClassFigures
from graphrank.experiments.trials import Trial, planted_hierarchy, seeded_trial
from graphrank.experiments.workers import local_workers, run_jobs
from graphrank.methods.comparing import agreement
from graphrank.methods.pipeline import rank_graph
from graphrank.rsbm import RSBM
from graphrank.rsbm.closed_forms import ClosedForms, thresholds

P = 0.5
CLASSES = 32
TWITTER, MILITARY = "twitter-like", "military-like"
Q = {TWITTER: P, MILITARY: 0.0}

TABLE_S = tuple(float(s) for s in PRINTED["simulated"])
# The paper gives the range of s for these plots, but not the values.
_CURVE_S = tuple(sorted((*TABLE_S, 0.02, 0.08, 0.16, 0.33)))
_MILITARY_S = (0.0, 0.001, 0.002, 0.0025, 0.003, 0.005, 0.01, 0.02, 0.029)
_MULTIPLES_OF_THRESHOLD = (0.125, 0.25, 0.5, 1, 1.5, 2, 4, 16, 64, 256, 1024, 4096)


class Scale(NamedTuple):
    """The nodes in each class, and the samples behind each row of the simulated tables."""

    size: int
    samples: int


FULL = Scale(size=128, samples=8)
QUICK = Scale(size=24, samples=4)


class Observation(NamedTuple):
    """A ranked sample. `summary` is its row of table 1, and `overlap` counts its nodes by planted class and rank."""

    family: str
    s: float
    sample: int
    seed: int
    hierarchy: float | None
    adjusted_rand: float | None
    classes: int
    second_adjusted_rand: float | None
    summary: tuple[float | None, ...]
    planted_hierarchy: float | None
    fitted_hierarchy: float | None
    overlap: Int64Array
    by_class: list[ClassFigures]


class Simulations(NamedTuple):
    """Rankings by exponent 1 (run twice on twitter-like graphs), by the likelihood fit, and by exponent 2."""

    agony: list[Observation]
    refined: list[Observation]
    squared: list[Observation]


def paper_model(family: str, s: float, size: int = FULL.size) -> RSBM:
    return RSBM(P, Q[family], s, [size] * CLASSES)


def squared_threshold(family: str) -> tuple[str, float]:
    """Return the name and value of the paper's resolution threshold for exponent 2."""
    name = "s_2_m" if family == TWITTER else "s_2_1_0"
    return name, thresholds(P, Q[family], CLASSES)[name]


def simulate(scale: Scale, seed: int) -> Simulations:
    def trials(family: str, values: tuple[float, ...], method: Settings, sample: int = 1) -> list[Trial]:
        return [seeded_trial(paper_model(family, s, scale.size), method, sample) for s in values]

    twice, refine = Settings(depth=2, seed=seed), Settings(refine=True, seed=seed)
    agony = trials(TWITTER, _CURVE_S, twice) + trials(MILITARY, _MILITARY_S, Settings(seed=seed))
    for sample in range(2, scale.samples + 1):
        agony += trials(TWITTER, TABLE_S, twice, sample)
    refined = trials(TWITTER, _CURVE_S, refine) + trials(MILITARY, _MILITARY_S, refine)
    squared = [each for family in Q for each in trials(family, _squared_s(family), Settings(exponent=2, seed=seed))]

    jobs = [*refined, *squared, *agony]
    seen: dict[Trial, Observation] = {}
    workers = local_workers(max(job.model.expected_edges for job in jobs))
    run_jobs("Ranking the paper's models", _observe, jobs, seen.__setitem__, workers=workers)
    return Simulations(*([seen[trial] for trial in group] for group in (agony, refined, squared)))


def first_samples(observations: list[Observation], family: str) -> list[Observation]:
    """Return one observation for each s, since each of the paper's plots shows single samples."""
    return [each for each in observations if each.family == family and each.sample == 1]


def _squared_s(family: str) -> tuple[float, ...]:
    values = (float(f"{multiple * squared_threshold(family)[1]:.3g}") for multiple in _MULTIPLES_OF_THRESHOLD)
    return tuple(s for s in values if s <= paper_model(family, 0).s_max)


def _observe(trial: Trial) -> Observation:
    ranking = rank_graph(trial.graph(), trial.settings)
    family = TWITTER if trial.model.q else MILITARY
    planted = ranking.graph.attributes["planted"]
    overlap = np.zeros((CLASSES, ranking.classes), np.int64)
    np.add.at(overlap, (planted - 1, ranking.columns["rank"] - 1), 1)
    top_level = (row for row in ranking.class_tree.rows if row.depth == 1)
    rand = agreement(planted, ranking.columns["rank"]).adjusted_rand
    second_run = ranking.fine_hierarchy, ranking.adjusted_rand, ranking.leaf_classes
    return Observation(
        family=family,
        s=trial.model.s,
        sample=trial.sample,
        seed=trial.settings.seed,
        hierarchy=ranking.hierarchy,
        adjusted_rand=rand,
        classes=ranking.classes,
        second_adjusted_rand=ranking.adjusted_rand,
        summary=(ranking.hierarchy, rand, ranking.classes, *second_run),
        planted_hierarchy=planted_hierarchy(ranking),
        fitted_hierarchy=_hierarchy_from_fit(ranking, family) if trial.settings.refine else None,
        overlap=overlap,
        by_class=[ClassFigures.of(row.share, row.hierarchy, row.subclasses) for row in top_level],
    )


def _hierarchy_from_fit(ranking: Ranking, family: str) -> float | None:
    """Return proposition 1's hierarchy for the fitted model. Like the paper, this holds q to p, or to 0."""
    fit = RSBM.estimate(ranking)
    graph, leaf = ranking.graph, ranking.columns["fine_rank"]
    upward_pairs = (fit.node_count**2 - sum(size**2 for size in fit.sizes)) // 2
    forward = int(np.count_nonzero(leaf[graph.sources] < leaf[graph.targets])) / max(1, upward_pairs)
    p, q = (forward, forward) if family == TWITTER else (fit.p, 0.0)
    best = ClosedForms(p, q, fit.s, fit.classes).optimum(1, fit.node_count)
    return best.hierarchy if best else None
