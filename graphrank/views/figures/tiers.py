"""The figure of tiers: a bar for each class, upward flow on the left and backward flow on the right."""

from bisect import bisect_right

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle
from matplotlib.ticker import MaxNLocator

from graphrank.core.naming import truncate
from graphrank.core.ranking import Ranking, member_texts
from graphrank.views import palette
from graphrank.views.figures.sheet import WIDTH, draw_text, ranking_figure, text_width
from graphrank.views.levels import Flows, Level, levels
from graphrank.views.wording import amount_text, share_text

_SIDE_WIDTH = 165
_LEFT, _MIDDLE, _RIGHT = _SIDE_WIDTH, WIDTH / 2, WIDTH - _SIDE_WIDTH
_TITLE_HEIGHT = 26
_NAME_HEIGHT = 12
_NAME_SIZE = 8


def tiers_figure(ranking: Ranking, title: str) -> Figure:
    level = next(levels(ranking))
    count = max(len(level.sizes), 1)
    members = _members(ranking)
    min_row = 14 + _NAME_HEIGHT if members else 14
    row = float(np.clip(360 / count, min_row, 80)) if level.has_arcs else 420 / count
    caption = level.caption(ranking)
    if members:
        first = "highest scores" if ranking.settings.score else "most linked-to nodes"
        caption += f" Under each bar are its {first}." if level.has_arcs else f" On top: {members[-1]}"
    figure, axes = ranking_figure(ranking, title, caption, count * row + _TITLE_HEIGHT)
    _draw_titles(axes, level, count * row + _TITLE_HEIGHT / 2)
    if level.has_arcs:
        _draw_separate_tiers(axes, ranking, level, row, members)
        heaviest = max(level.upward.amounts.max(initial=0), level.backward.amounts.max(initial=0))
        widest = min(0.42 * row, np.inf if ranking.weighted else 2 * heaviest)
        for flows, outward in (level.upward, -1), (level.backward, 1):
            _draw_arcs(axes, flows._replace(amounts=flows.amounts / (heaviest or 1) * widest), outward, row, count)
    else:
        _draw_merged_tiers(axes, level, row)
        _draw_flow_profiles(axes, level, row)
    return figure


def _members(ranking: Ranking) -> list[str]:
    """Return the first members of each class from rank 1 up, or nothing where nodes have no names."""
    rows = [row for row in ranking.class_tree.rows if row.depth == 1] if ranking.member_names else []
    return list(member_texts(ranking, rows).values())


def _draw_titles(axes: Axes, level: Level, y: float) -> None:
    if total := level.flows.total:
        for x, align, flows, text, colour in (
            (_LEFT - 8, "right", level.upward, "↑ {} upward", palette.UPWARD),
            (_MIDDLE, "center", level.within, "{} within a class", palette.MUTED),
            (_RIGHT + 8, "left", level.backward, "↓ {} backward", palette.BACKWARD),
        ):
            draw_text(axes, x, y, text.format(share_text(flows.total, total)), ha=align, color=colour, weight="bold")


def _draw_separate_tiers(axes: Axes, ranking: Ranking, level: Level, row: float, members: list[str]) -> None:
    height, line = row - np.clip(0.2 * row, 2, 9), _NAME_HEIGHT if members else 0
    margin = 16 + 6.5 * max(len(f"{level.sizes.max(initial=0):,}"), 2)
    widths = (level.widths * (_RIGHT - _LEFT - 2 * margin)).clip(min=1.5)
    for index, (size, width) in enumerate(zip(level.sizes.tolist(), widths.tolist(), strict=True)):
        y, start = (index + 0.5) * row, _MIDDLE - width / 2
        axes.add_patch(Rectangle((_LEFT, y - height / 2), _RIGHT - _LEFT, height, color=palette.TRACK, linewidth=0))
        axes.add_patch(Rectangle((start, y - height / 2 + line), width, height - line, color=palette.TIER, linewidth=0))
        if members:
            text = _truncate_to_width(members[index], _RIGHT - _LEFT - 2 * margin)
            draw_text(axes, _MIDDLE, y - (height - line) / 2, text, ha="center", size=_NAME_SIZE)
        draw_text(axes, _LEFT + 8, y, str(index + 1), weight="bold")
        draw_text(axes, _RIGHT - 8, y, f"{size:,}", ha="right", color=palette.MUTED)
        inside = ranking.class_tree.splits.get(str(index + 1))
        if inside is not None and 3 * len(inside.sizes) <= width:
            cuts = start + width * np.cumsum(inside.sizes[:-1]) / size
            axes.vlines(cuts, y - height / 2 + line, y + height / 2, color="white", linewidth=0.6)


def _truncate_to_width(text: str, width: float) -> str:
    """Truncate text to a width. The text is measured, since letters differ in width by a factor of two."""
    letters = range(1, len(text) + 1)
    fitting = bisect_right(letters, width, key=lambda count: text_width(truncate(text, count), _NAME_SIZE))
    return truncate(text, max(fitting, 1))


def _draw_arcs(axes: Axes, flows: Flows, outward: int, row: float, count: int) -> None:
    """Draw flows, whose amounts are line widths, on the side that `outward` points to."""
    edge, colour = (_LEFT, palette.UPWARD) if outward < 0 else (_RIGHT, palette.BACKWARD)
    head_length = max(6, 0.24 * row)
    tip, base = edge + outward, edge + outward * (1 + head_length)
    starts, ends = (flows.sources + 0.5 - 0.18 * outward) * row, (flows.targets + 0.5 + 0.18 * outward) * row
    reaches = (_SIDE_WIDTH - head_length - 0.21 * row) * (
        abs(flows.targets - flows.sources) / max(count - 1, 3)
    ) ** 0.75
    turn = np.linspace(0, np.pi, 60)
    arcs = []
    for start, end, reach in zip(starts, ends, reaches, strict=True):
        arc = np.column_stack([base + outward * reach * np.sin(turn), start + (end - start) * (1 - np.cos(turn)) / 2])
        arcs.append(np.vstack([(tip, start), arc]))
    widths = flows.amounts.clip(min=0.5).tolist()
    axes.add_collection(LineCollection(arcs, linewidths=widths, colors=colour, alpha=flows.opacity, capstyle="butt"))
    for end in np.unique(ends):
        half = max(0.3 * head_length, 0.6 * flows.amounts[ends == end].max() + 1.5)
        axes.add_patch(Polygon([(base, end - half), (base, end + half), (tip, end)], color=colour, linewidth=0))


def _draw_merged_tiers(axes: Axes, level: Level, row: float) -> None:
    count = len(level.sizes)
    axes.add_patch(Rectangle((_LEFT, 0), _RIGHT - _LEFT, count * row, color=palette.TRACK, linewidth=0))
    ticks = MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]).tick_values(1, count)
    for rank in [1, *(int(tick) for tick in ticks if 1 < tick <= count)]:
        y = (rank - 0.5) * row
        axes.plot([_LEFT, _RIGHT], [y, y], color=palette.GRID, linewidth=0.6, zorder=1)
        draw_text(axes, _LEFT + 5, y + 6, str(rank), weight="bold", size=9)
    halves = np.repeat(level.widths * ((_RIGHT - _LEFT) / 2 - 40), 2).clip(min=0.75)
    heights = np.repeat(np.arange(count + 1) * row, 2)[1:-1]
    axes.fill_betweenx(heights, _MIDDLE - halves, _MIDDLE + halves, color=palette.TIER, linewidth=0, zorder=2)
    largest = int(level.sizes.argmax())
    note = f"largest: {level.sizes[largest]:,}"
    draw_text(axes, _RIGHT - 5, (largest + 0.5) * row + 10, note, ha="right", color=palette.MUTED, size=9)


def _draw_flow_profiles(axes: Axes, level: Level, row: float) -> None:
    upward, backward = level.passing(level.upward), level.passing(level.backward)
    most = max(upward.max(), backward.max() * level.magnification)
    heights = np.arange(len(level.sizes) + 1) * row
    for passing, baseline, scale, colour in (
        (upward, _LEFT - 4, -1, palette.UPWARD),
        (backward, _RIGHT + 4, level.magnification, palette.BACKWARD),
    ):
        if passing.any():
            outline = baseline + np.pad(passing, 1) / most * scale * (_SIDE_WIDTH - 50)
            axes.fill_betweenx(heights, baseline, outline, facecolor=(colour, 0.35), edgecolor=colour, linewidth=0.7)
            peak, side = passing.argmax() + 1, np.sign(scale)
            text, align = amount_text(float(f"{passing.max():.6g}")), "left" if side > 0 else "right"
            draw_text(axes, outline[peak] + 4 * side, heights[peak], text, ha=align, color=colour, size=9)
