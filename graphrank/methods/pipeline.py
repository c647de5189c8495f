"""From a Graph to a Ranking: run the chosen methods, test against chance, and drill down."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphrank._util.arrays import Int32Array
from graphrank.agony import cost, largest_component
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking, names_of_members, scores_of_members
from graphrank.core.settings import Settings
from graphrank.core.tree import ROOT, ClassTree, Split
from graphrank.methods.class_graphs import sizes_and_members
from graphrank.methods.comparing import agreement
from graphrank.methods.drilldown import drill_classes, drill_down
from graphrank.methods.job import Job, Outcome
from graphrank.methods.significance import significance
from graphrank.methods.table import Method, chosen_methods, solver
from graphrank.methods.totals import as_ranked, solved_totals
from graphrank.progress import timed


def with_default_align(settings: Settings, graph: Graph) -> Settings:
    """Return the settings with `align` chosen. A forest is aligned at the top, so that ranks follow the depth."""
    if settings.align is not None:
        return settings
    is_forest = settings.can_align and solver(settings).optimal and _is_forest(graph)
    return replace(settings, align="top" if is_forest else "bottom")


def _is_forest(graph: Graph) -> bool:
    """Whether no node has edges to two others, and no cycle is longer than a self-loop."""
    if not 0 < graph.edge_count < graph.node_count:
        return False
    is_edge = graph.sources != graph.targets
    children, ancestor = graph.sources[is_edge], np.arange(graph.node_count)
    if (children[1:] == children[:-1]).any():
        return False
    ancestor[children] = graph.targets[is_edge]
    for _ in range(graph.node_count.bit_length()):  # pointer jumping
        ancestor = ancestor[ancestor]
    return not np.isin(ancestor, children).any()


def rank_graph(
    graph: Graph,
    settings: Settings,
    seconds: dict[str, float] | None = None,
    methods: Sequence[Method] = (),
    drills: Sequence[str] = (),
) -> Ranking:
    """Rank a graph by some methods, or by those that the settings choose. Add the time of each stage to `seconds`.

    `drills` are classes to split beyond the depth of the settings.
    """
    seconds = {} if seconds is None else seconds
    ranked, outcomes = as_ranked(graph, settings), list[Outcome]()
    for method in methods or chosen_methods(settings):
        with timed(seconds, method.stage):
            outcomes.append(Job(ranked, settings, before=outcomes[-1] if outcomes else None).run(method))
    outcome = outcomes[-1]
    rank: Int32Array = outcome.columns["rank"]
    score = outcome.columns.get("score")
    figures: dict[str, Any] = {"exact": False, "pinned": None, **outcome.figures}
    if "largest_component_share" not in figures:
        figures["largest_component_share"] = largest_component(graph) / max(graph.node_count, 1)
    if "rank_max" in outcome.columns:
        figures["pinned"] = int(np.count_nonzero(outcome.columns.get("rank_min", rank) == outcome.columns["rank_max"]))

    if settings.tests_significance and ranked.edge_count:
        with timed(seconds, "significance"):
            z, p_value = significance(ranked, outcomes[0].agony, settings, ROOT)
        figures.update(z=z, p_value=p_value, significant=z > settings.threshold)

    top = fine = solved_totals(ranked, outcome.agony, settings)
    tree, fine_rank = ClassTree({ROOT: Split(*sizes_and_members(graph, rank, score))}), rank
    if settings.depth != 1 or drills:
        with timed(seconds, "drill"):
            splits, fine_rank = ({}, rank) if settings.depth == 1 else drill_down(ranked, rank, settings, score)
            tree = ClassTree({**tree.splits, **splits})
            tree, fine_rank = drill_classes(ranked, tree, fine_rank, drills, settings, score)
            fine = solved_totals(ranked, cost(ranked, fine_rank, settings.exponent), settings)
    if "planted" in graph.attributes:
        figures.update(agreement(graph.attributes["planted"], fine_rank)._asdict())

    return Ranking(
        settings=settings,
        graph=graph,
        node_count=graph.node_count,
        edges=len(graph.sources) if settings.count_loops else graph.edge_count,
        self_loops=graph.loop_count,
        weighted=ranked.weights is not None,
        agony=top.agony,
        hierarchy=top.hierarchy,
        fine_agony=fine.agony,
        fine_hierarchy=fine.hierarchy,
        seconds=seconds,
        class_tree=tree,
        member_names=names_of_members(graph, tree),
        member_scores=scores_of_members(graph, tree, score),
        columns={**outcome.columns, "fine_rank": fine_rank},
        **figures,
    )
