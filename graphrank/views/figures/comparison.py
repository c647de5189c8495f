"""The alluvial diagram: the classes of two rankings as two columns, and ribbons for the nodes that they share."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank.core.naming import shortened
from graphrank.core.ranking import Summary
from graphrank.errors import InputError
from graphrank.methods.comparing import Comparison
from graphrank.views import palette
from graphrank.views.figures.sheet import WIDTH, framed, text_width, write
from graphrank.views.wording import run_title

_MOST_SEPARATE = 24
_BANDS = 12
"""Beyond `_MOST_SEPARATE` classes, neighbours are joined into bands of about this fraction of the nodes."""

_MOVE = 0.1
_BARS = 360
_LINE = 11
_GAP = 3
_BAR_WIDTH = 12
_SIDE = 150
_TITLES = 44


class _Column(NamedTuple):
    """One ranking's bands from the bottom up, and the band of each shared node."""

    labels: list[str]
    sizes: AnyArray
    bands: AnyArray
    is_joined: bool

    @property
    def rooms(self) -> AnyArray:
        """The height of each band's bar, or of its label if that is more."""
        return np.asarray(np.maximum(self.sizes / self.sizes.sum() * _BARS, _LINE) + _GAP)

    def bottoms(self, height: float) -> AnyArray:
        rooms = self.rooms + (height - self.rooms.sum()) / len(self.sizes)
        return np.asarray(np.cumsum(rooms) - rooms / 2 - self.sizes / self.sizes.sum() * _BARS / 2)


def plot_comparison(comparison: Comparison, *, title: str | None = None) -> Figure:
    """Return a matplotlib figure of how the classes of one ranking flow into those of another.

    Args:
        comparison: What `compare` or `Database.compare` returned.
        title: The heading. By default it names the datasets.

    Returns:
        The figure, of which pyplot knows nothing.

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
    height = float(max(left.rooms.sum(), right.rooms.sum()))
    if title is None:
        title = " and ".join(dict.fromkeys(filter(None, [first.dataset, second.dataset]))) or "Two rankings"
    caption = (
        f"A ribbon is as wide as its nodes are many. It is blue where it climbs past {_MOVE:.0%} of the shared nodes "
        "or more, and orange where it drops as far."
    ) + " Small neighbouring classes are drawn as one." * (left.is_joined or right.is_joined)
    figure, axes = framed(shortened(str(title), 76), _verdict(comparison), caption, height + _TITLES)
    _draw_ribbons(axes, left, right, height)
    _draw_column(axes, left, first, "first ranking", -1, height)
    _draw_column(axes, right, second, "second ranking", 1, height)
    return figure


def _verdict(comparison: Comparison) -> str:
    figures = {"Kendall's tau": comparison.kendall_tau, "adjusted Rand index": comparison.adjusted_rand}
    texts = [f"{name} {'undefined' if value is None else f'{value:.3f}'}" for name, value in figures.items()]
    outdated = " A run is outdated." if comparison.first.stale or comparison.second.stale else ""
    return f"{counted(comparison.shared_nodes, 'shared node')}: {', '.join(texts)}.{outdated}"


def _column(summary: Summary, fine_rank: AnyArray) -> _Column:
    ranks, classes, sizes = np.unique(fine_rank, return_inverse=True, return_counts=True)
    begins_band = np.ones(len(ranks), np.bool_)
    if len(ranks) > _MOST_SEPARATE:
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


def _draw_column(axes: Axes, column: _Column, summary: Summary, nameless: str, outward: int, height: float) -> None:
    edge = WIDTH / 2 + outward * (WIDTH / 2 - _SIDE)
    margin = WIDTH / 2 + outward * WIDTH / 2
    near, far = ("right", "left") if outward < 0 else ("left", "right")
    name = shortened(run_title(summary.dataset or nameless, summary.run), 60)
    heading = f"{name} ({counted(summary.leaf_classes, 'class')})"
    size = 10.5 * min(1, 0.4 * WIDTH / text_width(heading, 10.5))
    write(axes, margin, height + _TITLES - 10, heading, ha=far, weight="bold", size=size)
    write(axes, edge + 6 * outward, height + 10, "class", ha=near, color=palette.MUTED, size=9)
    write(axes, margin, height + 10, "nodes", ha=far, color=palette.MUTED, size=9)
    for label, count, bottom in zip(column.labels, column.sizes.tolist(), column.bottoms(height), strict=True):
        bar = count / column.sizes.sum() * _BARS
        middle, drawn = bottom + bar / 2, max(bar, 0.8)
        axes.add_patch(Rectangle((edge, middle - drawn / 2), -outward * _BAR_WIDTH, drawn, color=palette.TIER, lw=0))
        size = 9.5 * min(1, (_SIDE - 56) / text_width(label, 9.5))
        write(axes, edge + 6 * outward, middle, label, ha=near, size=size)
        write(axes, margin, middle, f"{count:,}", ha=far, color=palette.MUTED, size=9)


def _draw_ribbons(axes: Axes, left: _Column, right: _Column, height: float) -> None:
    shape = len(left.sizes), len(right.sizes)
    pairs = left.bands * shape[1] + right.bands
    counts = np.bincount(pairs, minlength=shape[0] * shape[1]).reshape(shape)
    # The share of the nodes under a ribbon's end, less that under its start. So merging classes moves no ribbon.
    moves = (counts.T.cumsum().reshape(shape[::-1]).T - counts.cumsum().reshape(shape)) / len(pairs)
    widths = counts / len(pairs) * _BARS
    starts = left.bottoms(height)[:, None] + np.cumsum(widths, axis=1) - widths / 2
    ends = right.bottoms(height) + np.cumsum(widths, axis=0) - widths / 2
    along = np.linspace(0, 1, 50)
    x = _SIDE + _BAR_WIDTH + along * (WIDTH - 2 * (_SIDE + _BAR_WIDTH))
    outlines, colours = [], []
    for pair in sorted(zip(*np.nonzero(counts), strict=True), key=lambda pair: abs(moves[pair])):
        y = starts[pair] + (ends[pair] - starts[pair]) * along**2 * (3 - 2 * along)
        half, move = max(widths[pair], 0.25) / 2, moves[pair]
        outlines.append(np.vstack([np.column_stack([x, y - half]), np.column_stack([x, y + half])[::-1]]))
        colours.append(palette.WITHIN if abs(move) < _MOVE else palette.UPWARD if move > 0 else palette.BACKWARD)
    axes.add_collection(PolyCollection(outlines, facecolors=colours, alpha=0.5, linewidths=0))
