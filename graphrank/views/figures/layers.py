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
from graphrank.views.figures.layout import barycentre_positions, edge_curves
from graphrank.views.figures.sheet import WIDTH, draw_text, ranking_figure
from graphrank.views.labels import fitted_labels
from graphrank.views.levels import Flows, edge_amounts
from graphrank.views.wording import share_text

_SMALL_NODES, _SMALL_EDGES = 80, 1_000
_MAX_NODES, _MAX_EDGES = 1_000, 20_000
_GUTTER = 44
_LEGEND_HEIGHT = 30
_LETTER_WIDTH = 5.6
_LABEL_HEIGHT = 17
_MIN_LETTERS, _MAX_LETTERS = 5, 24
_DIRECTIONS = ((1, "upward", palette.UPWARD), (0, "within a class", palette.MUTED), (-1, "backward", palette.BACKWARD))


def is_small(ranking: Ranking) -> bool:
    """Whether a drawing of every node and edge can still be read."""
    return 0 < ranking.node_count <= _SMALL_NODES and ranking.edges <= _SMALL_EDGES


def layers_figure(ranking: Ranking, title: str) -> Figure:
    graph, layer, count = ranking.graph, ranking.columns["fine_rank"] - 1, max(ranking.leaf_classes, 1)
    if graph.node_count > _MAX_NODES or graph.edge_count > _MAX_EDGES:
        raise InputError(
            f"Layers show at most {_MAX_NODES:,} nodes and {_MAX_EDGES:,} edges, and this graph has "
            f'{graph.node_count:,} and {graph.edge_count:,}. Use kind="tiers".'
        )
    row = min(float(np.clip(420 / count, 24, 90)), 2000 / count)
    edges = Flows(graph.sources, graph.targets, edge_amounts(ranking)).where(graph.sources != graph.targets)
    x_positions = barycentre_positions(layer, edges.sources, edges.targets, staggered=row < 40)
    positions = np.column_stack([_GUTTER + x_positions * (WIDTH - _GUTTER), (layer + 0.5) * row])
    labels, half_sizes = _node_boxes(ranking, (WIDTH - _GUTTER) / np.bincount(layer)[layer], row)

    figure, axes = ranking_figure(ranking, title, _caption(ranking), count * row + _LEGEND_HEIGHT)
    _draw_rows(axes, ranking.class_tree.leaves, row)
    curves = edge_curves(positions, half_sizes, edges.sources, edges.targets, row)
    widths = 0.7 + (1.5 if ranking.weighted else 0.4) * edges.amounts / (edges.amounts.max(initial=0) or 1)
    for column, (sign, name, colour) in enumerate(_DIRECTIONS if len(curves) else ()):
        chosen = np.sign(layer[edges.targets] - layer[edges.sources]) == sign
        own = edges.where(chosen)
        _draw_edges(axes, curves[chosen], half_sizes[own.targets], widths[chosen], (colour, own.opacity))
        share = share_text(own.total, edges.total) + (" of weight" if ranking.weighted else "")
        align = ("left", "center", "right")[column]
        key = f"{len(own.amounts):,} {name} ({share})"
        draw_text(
            axes, column * WIDTH / 2, count * row + _LEGEND_HEIGHT * 0.6, key, ha=align, color=colour, weight="bold"
        )
    _draw_nodes(axes, positions, labels, half_sizes)
    return figure


def _caption(ranking: Ranking) -> str:
    notes = ["Each row is a class. An arrow from one node to another says that the other stands above it."]
    if ranking.weighted:
        notes.append("Heavier edges are wider.")
    if ranking.self_loops:
        notes.append(f"Not drawn: {counted(ranking.self_loops, 'self-loop')}.")
    return " ".join(notes)


def _node_boxes(ranking: Ranking, room: FloatArray, row: float) -> tuple[list[str], AnyArray]:
    """Return each node's label, and the half width and half height of its box. A node without room is a plain dot."""
    labels, half_sizes = [], np.empty((ranking.node_count, 2))
    letters = ((room - 12) / _LETTER_WIDTH).astype(int).clip(max=_MAX_LETTERS).tolist()
    for node, text in enumerate(fitted_labels(ranking.graph, [max(each, _MIN_LETTERS) for each in letters])):
        fits = row > _LABEL_HEIGHT and letters[node] >= len(text) > 0
        labels.append(text if fits else "")
        dot = 0.4 * np.clip(min(room[node], row), 2, 10)
        half_sizes[node] = (_LETTER_WIDTH * len(labels[node]) / 2 + 5, _LABEL_HEIGHT / 2) if fits else dot
    return labels, half_sizes


def _draw_rows(axes: Axes, paths: list[str], row: float) -> None:
    every = int(np.ceil(12 / row))
    for index, path in enumerate(paths):
        axes.add_patch(Rectangle((0, (index + 0.08) * row), WIDTH, 0.84 * row, color=palette.TRACK, linewidth=0))
        if index % every == 0:
            draw_text(axes, 8, (index + 0.5) * row, path, weight="bold")


def _draw_edges(
    axes: Axes, curves: FloatArray, half_sizes: FloatArray, widths: FloatArray, colour: tuple[str, float]
) -> None:
    """Draw each curve up to the outline of its target's box, and end it in an arrowhead."""
    lines, heads = [], []
    for curve, half_size, width in zip(curves, half_sizes, widths, strict=True):
        outside = np.flatnonzero((abs(curve - curve[-1]) > half_size).any(axis=1))
        last, head_length = max(outside.max(initial=0), 1), 4.5 + 1.8 * width
        step = curve[last] - curve[last - 1]
        forward = step / np.hypot(*step) * head_length
        base, sideways = curve[last] - forward, forward[::-1] * (-0.38, 0.38)
        shaft = curve[:last][np.hypot(*(curve[:last] - curve[last]).T) > head_length]
        lines.append(np.vstack([shaft[::8], base]))
        heads.append([curve[last], base + sideways, base - sideways])
    axes.add_collection(LineCollection(lines, linewidths=widths.tolist(), colors=[colour], zorder=2))
    axes.add_collection(PolyCollection(heads, facecolors=[colour], linewidths=0, zorder=2))


def _draw_nodes(axes: Axes, positions: FloatArray, labels: list[str], half_sizes: FloatArray) -> None:
    bare = np.array([not text for text in labels], bool)
    areas = (2 * half_sizes[bare, 0]) ** 2
    axes.scatter(positions[bare, 0], positions[bare, 1], s=areas, color=palette.TIER, linewidths=0, zorder=3)
    box = {"boxstyle": "round,pad=0.35,rounding_size=0.6", "facecolor": palette.TIER, "edgecolor": "white", "lw": 0.6}
    for (x, y), text in zip(positions.tolist(), labels, strict=True):
        if text:
            draw_text(axes, x, y, text, ha="center", color="white", size=9, bbox=box, zorder=4)
