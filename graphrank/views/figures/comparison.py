"""The alluvial diagram: the classes of two rankings as two columns, and ribbons for the nodes that they share."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank.core.naming import truncate
from graphrank.core.ranking import Summary
from graphrank.errors import InputError
from graphrank.methods.comparing import Comparison
from graphrank.views import palette
from graphrank.views.figures.sheet import WIDTH, draw_text, framed_figure, text_width
from graphrank.views.wording import run_title

_MAX_SEPARATE_CLASSES = 24
_BANDS = 12
"""With more than `_MAX_SEPARATE_CLASSES` classes, neighbouring classes are merged into about this many bands."""

_MIN_MOVE = 0.1
_TOTAL_BAR_HEIGHT = 360
_LINE_HEIGHT = 11
_GAP = 3
_BAR_WIDTH = 12
_SIDE_WIDTH = 150
_TITLE_HEIGHT = 44


class _Column(NamedTuple):
    """One ranking's bands from the bottom up, and the band of each shared node."""

    labels: list[str]
    sizes: AnyArray
    bands: AnyArray
    is_joined: bool

    @property
    def slot_heights(self) -> AnyArray:
        """The height of each band's bar, or of its label if that is more."""
        return np.asarray(np.maximum(self.sizes / self.sizes.sum() * _TOTAL_BAR_HEIGHT, _LINE_HEIGHT) + _GAP)

    def bottoms(self, height: float) -> AnyArray:
        slot_heights = self.slot_heights + (height - self.slot_heights.sum()) / len(self.sizes)
        return np.asarray(
            np.cumsum(slot_heights) - slot_heights / 2 - self.sizes / self.sizes.sum() * _TOTAL_BAR_HEIGHT / 2
        )


def plot_comparison(comparison: Comparison, *, title: str | None = None) -> Figure:
    """Return a matplotlib figure of how the classes of one ranking flow into those of another.

    Args:
        comparison: What `compare` or `Database.compare` returned.
        title: The heading. By default it names the datasets.

    Returns:
        The figure. It is not registered with pyplot.

    Raises:
        InputError: `comparison` is not a Comparison.
    """
    if not isinstance(comparison, Comparison):
        raise InputError(f"This needs what graphrank.compare returns, not a {type(comparison).__name__}.")
    first, second = comparison.first, comparison.second
    left, right = (
        _column(first, comparison.columns["fine_rank"]),
        _column(second, comparison.columns["other_fine_rank"]),
    )
    height = float(max(left.slot_heights.sum(), right.slot_heights.sum()))
    if title is None:
        title = " and ".join(dict.fromkeys(filter(None, [first.dataset, second.dataset]))) or "Two rankings"
    caption = (
        f"A ribbon is as wide as its nodes are many. It is blue where it climbs past {_MIN_MOVE:.0%} of the shared "
        "nodes or more, and orange where it drops as far."
    )
    if left.is_joined or right.is_joined:
        caption += " Small neighbouring classes are drawn as one."
    figure, axes = framed_figure(truncate(str(title), 76), _summary_text(comparison), caption, height + _TITLE_HEIGHT)
    _draw_ribbons(axes, left, right, height)
    _draw_column(axes, left, first, "first ranking", -1, height)
    _draw_column(axes, right, second, "second ranking", 1, height)
    return figure


def _summary_text(comparison: Comparison) -> str:
    figures = {"Kendall's tau": comparison.kendall_tau, "adjusted Rand index": comparison.adjusted_rand}
    texts = [f"{name} {'undefined' if value is None else f'{value:.3f}'}" for name, value in figures.items()]
    outdated = " A run is outdated." if comparison.first.stale or comparison.second.stale else ""
    return f"{counted(comparison.shared_nodes, 'shared node')}: {', '.join(texts)}.{outdated}"


def _column(summary: Summary, fine_rank: AnyArray) -> _Column:
    ranks, classes, sizes = np.unique(fine_rank, return_inverse=True, return_counts=True)
    begins_band = np.ones(len(ranks), np.bool_)
    if len(ranks) > _MAX_SEPARATE_CLASSES:
        shares = sizes / len(fine_rank) * _BANDS
        slots, is_large = np.floor(np.cumsum(shares) - shares / 2), shares >= 1
        begins_band[1:] = (np.diff(slots) > 0) | is_large[1:] | is_large[:-1]
    lowest, highest = ranks[begins_band], ranks[np.roll(begins_band, -1)]
    leaves = summary.class_tree.leaves
    labels = [
        " to ".join(dict.fromkeys([leaves[low - 1], leaves[high - 1]]))
        for low, high in zip(lowest, highest, strict=True)
    ]
    bands = (np.cumsum(begins_band) - 1)[classes]
    return _Column(labels, np.bincount(bands), bands, not begins_band.all())


def _draw_column(axes: Axes, column: _Column, summary: Summary, default_name: str, outward: int, height: float) -> None:
    edge = WIDTH / 2 + outward * (WIDTH / 2 - _SIDE_WIDTH)
    margin = WIDTH / 2 + outward * WIDTH / 2
    near, far = ("right", "left") if outward < 0 else ("left", "right")
    name = truncate(run_title(summary.dataset or default_name, summary.run), 60)
    heading = f"{name} ({counted(summary.leaf_classes, 'class')})"
    size = 10.5 * min(1, 0.4 * WIDTH / text_width(heading, 10.5))
    draw_text(axes, margin, height + _TITLE_HEIGHT - 10, heading, ha=far, weight="bold", size=size)
    draw_text(axes, edge + 6 * outward, height + 10, "class", ha=near, color=palette.MUTED, size=9)
    draw_text(axes, margin, height + 10, "nodes", ha=far, color=palette.MUTED, size=9)
    for label, count, bottom in zip(column.labels, column.sizes.tolist(), column.bottoms(height), strict=True):
        bar = count / column.sizes.sum() * _TOTAL_BAR_HEIGHT
        middle, drawn = bottom + bar / 2, max(bar, 0.8)
        axes.add_patch(Rectangle((edge, middle - drawn / 2), -outward * _BAR_WIDTH, drawn, color=palette.TIER, lw=0))
        size = 9.5 * min(1, (_SIDE_WIDTH - 56) / text_width(label, 9.5))
        draw_text(axes, edge + 6 * outward, middle, label, ha=near, size=size)
        draw_text(axes, margin, middle, f"{count:,}", ha=far, color=palette.MUTED, size=9)


def _draw_ribbons(axes: Axes, left: _Column, right: _Column, height: float) -> None:
    shape = len(left.sizes), len(right.sizes)
    pairs = left.bands * shape[1] + right.bands
    counts = np.bincount(pairs, minlength=shape[0] * shape[1]).reshape(shape)
    # The share of nodes below a ribbon's end minus that below its start, so merging classes does not count as a move.
    moves = (counts.T.cumsum().reshape(shape[::-1]).T - counts.cumsum().reshape(shape)) / len(pairs)
    widths = counts / len(pairs) * _TOTAL_BAR_HEIGHT
    starts = left.bottoms(height)[:, None] + np.cumsum(widths, axis=1) - widths / 2
    ends = right.bottoms(height) + np.cumsum(widths, axis=0) - widths / 2
    along = np.linspace(0, 1, 50)
    x = _SIDE_WIDTH + _BAR_WIDTH + along * (WIDTH - 2 * (_SIDE_WIDTH + _BAR_WIDTH))
    outlines, colours = [], []
    for pair in sorted(zip(*np.nonzero(counts), strict=True), key=lambda pair: abs(moves[pair])):
        y = starts[pair] + (ends[pair] - starts[pair]) * along**2 * (3 - 2 * along)
        half, move = max(widths[pair], 0.25) / 2, moves[pair]
        outlines.append(np.vstack([np.column_stack([x, y - half]), np.column_stack([x, y + half])[::-1]]))
        colours.append(palette.WITHIN if abs(move) < _MIN_MOVE else palette.UPWARD if move > 0 else palette.BACKWARD)
    axes.add_collection(PolyCollection(outlines, facecolors=colours, alpha=0.5, linewidths=0))
