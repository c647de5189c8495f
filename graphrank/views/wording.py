"""What a ranking's figures mean, in plain words. The terminal, the page and the plots all say the same."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.settings import DEFAULT_RUN
from graphrank.methods.table import chosen_methods

if TYPE_CHECKING:
    from graphrank.core.ranking import Summary

_STRENGTHS = ((0.75, "strong"), (0.4, "moderate"), (-math.inf, "weak"))


def verdict(summary: Summary, *, name_options: bool = False) -> str:
    """Describe the result, after a notice if it is outdated. `name_options` lets the text suggest options."""
    outdated = ""
    if summary.stale:
        outdated = "This ranking is outdated: the graph has changed since it was ranked. "
    elif summary.stale is None:
        when = f"at {summary.checked_at}" if summary.checked_at else "as it was ranked"
        outdated = f"The graph was last checked for changes {when}. "
    return outdated + _describe_strength(summary, name_options=name_options) + _selection_text(summary)


def _selection_text(summary: Summary) -> str:
    """Describe the run's conditions on nodes and edges, and its choice of weights, if it has any."""
    conditions = {"nodes": summary.where_node, "edges": summary.where_edge}
    chosen = " and ".join(f"the {kind} where {text.strip()}" for kind, text in conditions.items() if text)
    weight = "number of rows" if summary.count_rows else summary.weight_property
    text = f" This ranks only {chosen}." if chosen else ""
    return f"{text} Edges are weighed by their {weight}." if weight else text


def _describe_strength(summary: Summary, *, name_options: bool) -> str:
    """Say how strong the hierarchy is.

    A sparse random graph scores high too, so a hierarchy is called strong, moderate or weak only once it has
    passed the test against chance.
    """
    if summary.hierarchy is None:
        return f"There is no hierarchy to find: {'every weight is 0' if summary.edges else 'no edge joins two nodes'}."
    if summary.classes == 1:
        cap = option("max_classes", 1) if name_options else "the cap"
        reason = f"{cap} allows" if summary.settings.max_classes == 1 else "no hierarchy was found, so there is"
        return f"All nodes stand level: {reason} only one class."
    z = z_text(summary.z)
    if summary.settings.refine:
        return _refined_verdict(summary, z)
    score = f"{score_text(summary.hierarchy)} on a scale from 0 (no order) to 1 (every edge points up)"
    if summary.significant is None:
        remedy = f" ({option('significance', True)} does that)" if name_options else ""
        return f"The hierarchy scores {score}; it was not tested against chance{remedy}."
    if not summary.significant:
        return f"The hierarchy scores {score}, but it may be chance: it failed the test against flipped edges{z}."
    strength = next(word for least, word in _STRENGTHS if summary.hierarchy >= least)
    return f"The hierarchy is {strength}: {score}, and more than chance would give{z}."


def _refined_verdict(summary: Summary, z: str) -> str:
    """Fitted classes are not judged by agony: the right ones can score below 0, because agony would merge them."""
    found = f"{counted(summary.classes, 'ordered class')} fit the edges best by likelihood"
    if summary.significant is None:
        return f"{found}. They were not chosen for low agony, so their hierarchy can be low, even below 0."
    outcome = "is more than chance would give" if summary.significant else "may be chance"
    return f"{found}. The ranking by agony that the fit began from {outcome}{z}."


def z_text(z: float | None) -> str:
    return "" if z is None or not math.isfinite(z) else f" (z = {z:,.1f})"


def score_text(hierarchy: float) -> str:
    """Write a hierarchy with two decimals, or as many as keep it from reading as exactly 0 or 1."""
    places = 2
    while places < 12 and round(hierarchy, places) in (0, 1) and hierarchy not in (0, 1):
        places += 1
    return f"{hierarchy:.{places}f}"


def signed_text(score: float) -> str:
    """Write a node's score with two decimals, and never as -0.00."""
    return f"{score:z.2f}"


def chance_text(probability: float) -> str:
    """Write a probability with three decimals, so that it never reads as certain."""
    if 0.001 <= probability <= 0.999:
        return f"{probability:.3f}"
    return "below 0.001" if probability < 0.5 else "above 0.999"


def amount_text(amount: float) -> str:
    """Write an agony or a weight: whole numbers in full, and others to six digits."""
    if isinstance(amount, int) and abs(amount) < 10**15:
        return f"{amount:,}"
    return f"{amount:,.0f}" if 1e5 <= abs(amount) < 1e15 else f"{amount:,.6g}"


def share_text(part: float, whole: float) -> str:
    """Write a share in percent, so that it reads as 0% or 100% only where it is."""
    share = part / whole if whole else 0
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def run_title(name: str, run: str) -> str:
    return name if run == DEFAULT_RUN else f"{name}, run {run}"


def extent(summary: Summary) -> str:
    """Say how large the graph is, and into how many classes it falls."""
    edges = counted(summary.edges, "weighted edge" if summary.weighted else "edge")
    classes = counted(summary.classes, "class")
    if summary.leaf_classes > summary.classes:
        classes += f", which split into {summary.leaf_classes:,}"
    return f"{counted(summary.node_count, 'node')} and {edges} in {classes}"


def method(summary: Summary) -> str:
    """Say how the ranking was found, and so how far to trust it."""
    settings = summary.settings
    terms = [f"exponent {settings.exponent:g}"]
    if settings.max_classes is not None:
        terms.append(f"at most {counted(settings.max_classes, 'class')}")
    if settings.count_loops:
        terms.append("self-loops counted")
    methods = ", then by ".join(each.title for each in chosen_methods(settings) if each.ranks)
    added = "".join(f" The nodes also have {each.title}." for each in chosen_methods(settings) if not each.ranks)
    agony = f"{amount_text(summary.agony)} ({optimality_text(summary.exact, summary)})"
    return f"Ranked by {methods} ({', '.join(terms)}). The agony is {agony}.{added}"


def optimality_text(optimal: bool, summary: Summary | None = None, amount: Callable[[float], str] = amount_text) -> str:
    """Describe how close a ranking's agony is to the optimum, as far as its summary knows."""
    if summary and summary.stale:
        return "outdated; of the graph as it was ranked"
    if summary and summary.stale is None:
        return "of the graph as it was last checked"
    if optimal:
        return "proved optimal"
    if summary and summary.optimal_agony is not None:
        return f"refined; the ranking it began from has {amount(summary.optimal_agony)}"
    if summary and summary.lower_bound is not None:
        return f"not proved optimal; no ranking has less than {amount(summary.lower_bound)}"
    if summary and summary.error_bound is not None:
        return f"costs were rounded; at most {summary.error_bound:.3g} above the optimum"
    return "not proved optimal"
