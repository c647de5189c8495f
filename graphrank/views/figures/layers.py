"""The figure of layers: every node in the row of its class, and every edge."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank._util.plurals import counted
from graphrank.core.ranking import Ranking
from graphrank.errors import InputError
from graphrank.views import palette
from graphrank.views.figures.layout import routes, spread
from graphrank.views.figures.sheet import WIDTH, new_sheet, write
from graphrank.views.labels import fitted_labels
from graphrank.views.levels import Flows, edge_amounts
from graphrank.views.wording import share_text

_SMALL_NODES, _SMALL_EDGES = 80, 1_000
_MOST_NODES, _MOST_EDGES = 1_000, 20_000
_GUTTER = 44
_KEY = 30
_LETTER = 5.6
_LABEL_HEIGHT = 17
_LEAST_LETTERS, _MOST_LETTERS = 5, 24
_DIRECTIONS = ((1, "upward", palette.UPWARD), (0, "within a class", palette.MUTED), (-1, "backward", palette.BACKWARD))


def is_small(ranking: Ranking) -> bool:
    """Whether a drawing of every node and edge can still be read."""
    return 0 < ranking.node_count <= _SMALL_NODES and ranking.edges <= _SMALL_EDGES


def layers_figure(ranking: Ranking, title: str) -> Figure:
    graph, layer, count = ranking.graph, ranking.columns["fine_rank"] - 1, max(ranking.leaf_classes, 1)
    if graph.node_count > _MOST_NODES or graph.edge_count > _MOST_EDGES:
        raise InputError(
            f"Layers show at most {_MOST_NODES:,} nodes and {_MOST_EDGES:,} edges, and this graph has "
            f'{graph.node_count:,} and {graph.edge_count:,}. Use kind="tiers".'
        )
    row = min(float(np.clip(420 / count, 24, 90)), 2000 / count)
    edges = Flows(graph.sources, graph.targets, edge_amounts(ranking)).where(graph.sources != graph.targets)
    across = spread(layer, edges.sources, edges.targets, staggered=row < 40)
    places = np.column_stack([_GUTTER + across * (WIDTH - _GUTTER), (layer + 0.5) * row])
    labels, reach = _node_marks(ranking, (WIDTH - _GUTTER) / np.bincount(layer)[layer], row)

    figure, axes = new_sheet(ranking, title, _caption(ranking), count * row + _KEY)
    _draw_rows(axes, ranking.class_tree.leaves, row)
    curves = routes(places, reach, edges.sources, edges.targets, row)
    widths = 0.7 + (1.5 if ranking.weighted else 0.4) * edges.amounts / (edges.amounts.max(initial=0) or 1)
    for column, (sign, name, colour) in enumerate(_DIRECTIONS if len(curves) else ()):
        chosen = np.sign(layer[edges.targets] - layer[edges.sources]) == sign
        own = edges.where(chosen)
        _draw_edges(axes, curves[chosen], reach[own.targets], widths[chosen], (colour, own.opacity))
        share = share_text(own.total, edges.total) + (" of weight" if ranking.weighted else "")
        align = ("left", "center", "right")[column]
        key = f"{len(own.amounts):,} {name} ({share})"
        write(axes, column * WIDTH / 2, count * row + _KEY * 0.6, key, ha=align, color=colour, weight="bold")
    _draw_nodes(axes, places, labels, reach)
    return figure


def _caption(ranking: Ranking) -> str:
    notes = ["Each row is a class. An arrow from one node to another says that the other stands above it."]
    if ranking.weighted:
        notes.append("Heavier edges are wider.")
    if ranking.self_loops:
        notes.append(f"Not drawn: {counted(ranking.self_loops, 'self-loop')}.")
    return " ".join(notes)


def _node_marks(ranking: Ranking, room: FloatArray, row: float) -> tuple[list[str], AnyArray]:
    """Return each node's label, and half the width and height of its mark. With too little room, it is a bare dot."""
    labels, reach = [], np.empty((ranking.node_count, 2))
    letters = ((room - 12) / _LETTER).astype(int).clip(max=_MOST_LETTERS).tolist()
    for node, text in enumerate(fitted_labels(ranking.graph, [max(each, _LEAST_LETTERS) for each in letters])):
        fits = row > _LABEL_HEIGHT and letters[node] >= len(text) > 0
        labels.append(text if fits else "")
        dot = 0.4 * np.clip(min(room[node], row), 2, 10)
        reach[node] = (_LETTER * len(labels[node]) / 2 + 5, _LABEL_HEIGHT / 2) if fits else dot
    return labels, reach


def _draw_rows(axes: Axes, paths: list[str], row: float) -> None:
    every = int(np.ceil(12 / row))
    for index, path in enumerate(paths):
        axes.add_patch(Rectangle((0, (index + 0.08) * row), WIDTH, 0.84 * row, color=palette.TRACK, linewidth=0))
        if index % every == 0:
            write(axes, 8, (index + 0.5) * row, path, weight="bold")


def _draw_edges(axes: Axes, curves: FloatArray, reach: FloatArray, widths: FloatArray, ink: tuple[str, float]) -> None:
    """Draw each curve as far as its target's outline, which is `reach` from the centre, and end it in an arrowhead."""
    lines, heads = [], []
    for curve, target_reach, width in zip(curves, reach, widths, strict=True):
        outside = np.flatnonzero((abs(curve - curve[-1]) > target_reach).any(axis=1))
        last, head_length = max(outside.max(initial=0), 1), 4.5 + 1.8 * width
        step = curve[last] - curve[last - 1]
        forward = step / np.hypot(*step) * head_length
        base, sideways = curve[last] - forward, forward[::-1] * (-0.38, 0.38)
        shaft = curve[:last][np.hypot(*(curve[:last] - curve[last]).T) > head_length]
        lines.append(np.vstack([shaft[::8], base]))
        heads.append([curve[last], base + sideways, base - sideways])
    axes.add_collection(LineCollection(lines, linewidths=widths.tolist(), colors=[ink], zorder=2))
    axes.add_collection(PolyCollection(heads, facecolors=[ink], linewidths=0, zorder=2))


def _draw_nodes(axes: Axes, places: FloatArray, labels: list[str], reach: FloatArray) -> None:
    bare = np.array([not text for text in labels], bool)
    areas = (2 * reach[bare, 0]) ** 2
    axes.scatter(places[bare, 0], places[bare, 1], s=areas, color=palette.TIER, linewidths=0, zorder=3)
    box = {"boxstyle": "round,pad=0.35,rounding_size=0.6", "facecolor": palette.TIER, "edgecolor": "white", "lw": 0.6}
    for (x, y), text in zip(places.tolist(), labels, strict=True):
        if text:
            write(axes, x, y, text, ha="center", color="white", size=9, bbox=box, zorder=4)
