"""Figures 1 to 3, which need no samples: two toy graphs, and the expected hierarchy from the closed forms."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from graphrank.api import rank
from graphrank.experiments.plots import FigureWithData, legend_below, mark_thresholds, new_figure
from graphrank.experiments.reproduction.simulations import CLASSES, MILITARY, TWITTER, P, Q, paper_model
from graphrank.experiments.sweep_table import PARAMETERS
from graphrank.rsbm.closed_forms import ClosedForms, thresholds
from graphrank.views import palette

_LINES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_ACYCLIC = "ae af be bf ce cf cg df dg eh ei fh fi gh gi hj ij"
_EDGES = {"a": _ACYCLIC, "b": f"{_ACYCLIC} ea fb ha id fg"}
_FORWARD: dict[str, Any] = {"color": palette.INK, "linestyle": "-", "label": "forward edge"}
_BACKWARD: dict[str, Any] = {"color": palette.BACKWARD, "linestyle": "--", "label": "backward edge"}
_ARROW: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 13, "shrinkA": 11, "shrinkB": 11}


def theory_figures() -> dict[str, FigureWithData]:
    return {
        "figure-2-twitter-theory": _curves_figure(TWITTER, [0.0005, "s_m", 0.01, 0.048, "s_2"], ["s_m", "s_2"]),
        "figure-3-military-theory": _curves_figure(MILITARY, [0.001, "s_i", 0.01], ["s_2_i", "s_i", "s_3_i"]),
    }


def _curves_figure(family: str, shown: list[float | str], marked: list[str]) -> FigureWithData:
    """Draw a curve for each s in `shown`, a number or a threshold's name, and mark the thresholds in `marked`."""
    limits = thresholds(P, Q[family], CLASSES)
    figure, (left, right) = new_figure(1, 2, height=4.7)
    curves = _draw_curves(left, family, {str(s): limits[s] if isinstance(s, str) else s for s in shown})
    optima = _draw_optima(right, family)
    mark_thresholds(right, {name: limits[name] for name in marked})
    legend_below(left, 3)
    legend_below(right, 3)
    figure.suptitle(f"{family.capitalize()} models: p = {P}, q = {Q[family]:g}, {CLASSES} planted classes")
    return figure, pd.concat([curves.assign(panel="a"), optima.assign(panel="b")])


def _draw_curves(panel: Axes, family: str, shown: dict[str, float]) -> pd.DataFrame:
    classes = np.linspace(1, CLASSES, 4 * (CLASSES - 1) + 1).tolist()
    tables = []
    for (label, s), colour, line in zip(shown.items(), palette.SERIES, _LINES, strict=False):
        forms = ClosedForms(P, Q[family], s, CLASSES)
        orders = {"direct": forms.direct} | ({"inverted": forms.inverted} if family == MILITARY else {})
        for order, formula in orders.items():
            hierarchy = [formula(count, 1) for count in classes]
            marker, text = ("o", f"s = {label}, inverted") if order == "inverted" else ("", f"s = {label}")
            panel.plot(classes, hierarchy, color=colour, ls=line, label=text, marker=marker, markevery=4, ms=4, mfc="w")
            tables.append(pd.DataFrame({"s": s, "ranking": order, "classes": classes, "hierarchy": hierarchy}))
    panel.axhline(0, color=palette.INK, linewidth=0.8)
    panel.set(xlabel="classes after merging", ylabel="expected hierarchy", ylim=(-0.75, 1.05), title="(a)")
    return pd.concat(tables)


def _draw_optima(panel: Axes, family: str) -> pd.DataFrame:
    model = paper_model(family, 0)
    values = np.geomspace(3e-4, model.s_max, 400).tolist()
    best = {s: ClosedForms(P, Q[family], s, CLASSES).optimum(1, model.node_count) for s in values}
    table = pd.DataFrame([{"s": s, **each.to_dict()} for s, each in best.items() if each])
    for inverted, rows in table.groupby(table["ranking"] == "inverted"):
        style = ("--", palette.VERMILION, "inverted") if inverted else ("-", palette.BLUE, "in the planted order")
        panel.plot(rows["s"], rows["classes"], style[0], color=style[1], label=style[2])
    panel.set(xscale="log", xlabel=PARAMETERS["s"], ylabel="best number of classes", ylim=(0, CLASSES + 2), title="(b)")
    return table


def toy_figure() -> FigureWithData:
    """Draw figure 1: the optimal rankings of two small graphs."""
    figure, panels = new_figure(1, 2, height=4.4)
    tables = []
    for panel, (name, pairs) in zip(panels, _EDGES.items(), strict=True):
        ranking = rank([tuple(pair) for pair in pairs.split()])
        ranks, edges = ranking.nodes["rank"], ranking.graph.to_pandas()
        edges = edges.assign(graph=name, source_rank=edges["source"].map(ranks), target_rank=edges["target"].map(ranks))
        edges["agony"] = (edges["source_rank"] - edges["target_rank"] + 1).clip(lower=0)
        _draw_graph(panel, ranks.to_dict(), edges)
        panel.set_title(f"({name}) agony {ranking.agony}, hierarchy {ranking.hierarchy:g}")
        tables.append(edges)
    handles = [Line2D([], [], **kind) for kind in (_FORWARD, _BACKWARD)]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    return figure, pd.concat(tables)


def _draw_graph(panel: Axes, ranks: dict[object, int], edges: pd.DataFrame) -> None:
    place: dict[object, tuple[float, float]] = {}
    for level in set(ranks.values()):
        members = [node for node in ranks if ranks[node] == level]
        place |= {node: (index - (len(members) - 1) / 2, level) for index, node in enumerate(members)}
    for node, (x, y) in place.items():
        panel.plot(x, y, "o", markersize=20, color=palette.GRID, markeredgecolor=palette.INK)
        panel.text(x, y, str(node), ha="center", va="center")
    for source, target, agony in zip(edges["source"], edges["target"], edges["agony"], strict=True):
        kind = _BACKWARD if agony else _FORWARD
        bend = 0 if not agony else 0.3 if place[target][0] < place[source][0] else -0.3
        arc = f"arc3,rad={bend * agony / 2}"
        panel.add_patch(FancyArrowPatch(place[source], place[target], connectionstyle=arc, **_ARROW, **kind))
    panel.set(xticks=[], yticks=sorted(set(ranks.values())), ylabel="rank")
    panel.margins(0.12)
    panel.spines["bottom"].set_visible(False)
