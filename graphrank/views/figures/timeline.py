"""The figure of a timeline: panels for the hierarchy, the paths of some nodes, and the edges, over one axis of time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank.core.naming import node_labels, truncate
from graphrank.core.times import as_datetimes
from graphrank.errors import InputError
from graphrank.methods.periods import Timeline, node_list
from graphrank.views import palette
from graphrank.views.figures.sheet import NotebookFigure, printable

_MARKERS = "os^Dv<>PX*"
_MAX_LARGE_MARKERS = 40
_MAX_NAME_LENGTH = 28
_LITERAL_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def plot_timeline(timeline: Timeline, *, nodes: Iterable[Any] = (), title: str | None = None) -> Figure:
    """Return a matplotlib figure of the hierarchy over time, and of the paths of some nodes.

    Args:
        timeline: What `Database.timeline` returned.
        nodes: The ids or names of the nodes to follow.
        title: The heading. By default it names the dataset.

    Returns:
        The figure. It is not registered with pyplot.

    Raises:
        InputError: `timeline` is not a Timeline.
        NotFoundError: No node has such an id or name, or several have that name.
    """
    if not isinstance(timeline, Timeline):
        raise InputError(f"This needs what Database.timeline returns, not a {type(timeline).__name__}.")
    periods = timeline.to_list()
    paths = list({path[0]["id"]: path for path in map(timeline.path, node_list(nodes))}.values())
    heights = [2.4, 2.4, 1.2] if paths else [2.4, 1.2]
    figure = NotebookFigure(figsize=(9, sum(heights) + 1.2), facecolor="white", layout="constrained")
    panels = list(figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False).flat)
    for panel in panels:
        panel.grid(color=palette.GRID, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    title = f"{timeline.dataset} in {counted(len(periods), 'period')}" if title is None else str(title)
    figure.suptitle(printable(truncate(title, 70)), weight="bold", color=palette.INK, **_LITERAL_TEXT)

    boundaries = _time_axis(panels[-1], [*(each["start"] for each in periods), periods[-1]["end"]], timeline.time)
    middles = (boundaries[:-1] + boundaries[1:]) / 2
    _draw_hierarchy(panels[0], middles, periods)
    if paths:
        _draw_paths(panels[1], middles, paths)
    panels[-1].stairs([each["edges"] for each in periods], boundaries, fill=True, color=palette.WITHIN)
    panels[-1].set_ylabel("edges")
    panels[-1].yaxis.set_major_locator(MaxNLocator(3, integer=True))
    panels[-1].yaxis.set_major_formatter("{x:,.0f}")
    figure.align_ylabels()
    return figure


def _time_axis(panel: Axes, boundaries: list[Any], name: str) -> AnyArray:
    """Label the axis, and return the positions of the periods' boundaries on it."""
    if (moments := as_datetimes(boundaries)) is not None:
        positions = np.asarray(dates.date2num(moments))  # type: ignore[no-untyped-call]
        locator = dates.AutoDateLocator(tz="UTC")  # type: ignore[no-untyped-call]
        panel.xaxis.set_major_locator(locator)
        panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz="UTC"))  # type: ignore[no-untyped-call]
        name += "" if isinstance(boundaries[0], str) else " (Unix time, in UTC)"
    elif isinstance(boundaries[0], str) or float(boundaries[0]) == float(boundaries[1]):
        positions, name = np.arange(len(boundaries)) + 0.5, f"period, from {boundaries[0]} to {boundaries[-1]}"
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        positions = np.array(boundaries, np.float64)
        panel.ticklabel_format(axis="x", useOffset=False)
    panel.set_xlim(positions[0], positions[-1])
    panel.set_xlabel(printable(name), **_LITERAL_TEXT)
    return positions


def _draw_hierarchy(panel: Axes, middles: AnyArray, periods: list[dict[str, Any]]) -> None:
    hierarchy, tau = (np.array([each[key] for each in periods], np.float64) for key in ("hierarchy", "kendall_tau"))
    _draw_line(panel, middles, hierarchy, 0, color=palette.INK)
    _draw_line(panel, middles, tau, 1, color=palette.MUTED, linestyle="--", markerfacecolor="white")
    both = np.concatenate([hierarchy, tau])
    panel.set_ylim(both[np.isfinite(both)].min(initial=0) - 0.04, 1.04)
    panel.set_ylabel("hierarchy, tau")
    _legend(panel, ["hierarchy", "Kendall's tau against the period before"])


def _draw_paths(panel: Axes, middles: AnyArray, paths: list[list[dict[str, Any]]]) -> None:
    for index, path in enumerate(paths):
        heights = np.array([step["position"] for step in path], np.float64)
        colour = palette.SERIES[index % len(palette.SERIES)]
        _draw_line(panel, middles, heights, index, color=colour, fillstyle="none")  # nodes of one class coincide
    panel.set_ylim(-0.04, 1.04)
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.set_ylabel("position among the\nperiod's nodes")
    _legend(
        panel, node_labels([path[0]["id"] for path in paths], [path[0]["name"] for path in paths], _MAX_NAME_LENGTH)
    )


def _draw_line(panel: Axes, x: AnyArray, y: AnyArray, index: int, **style: Any) -> None:
    """A period without a value leaves a gap, so every point needs a marker."""
    size = 6.5 if len(x) <= _MAX_LARGE_MARKERS else 2
    panel.plot(x, y, marker=_MARKERS[index % len(_MARKERS)], markersize=size, linewidth=0.7 + size / 9, **style)


def _legend(panel: Axes, labels: list[str]) -> None:
    """Put the legend above the panel, where it hides no data."""
    texts = [printable(truncate(label, 2 * _MAX_NAME_LENGTH)) for label in labels]
    columns = max(1, 100 // (max(map(len, texts)) + 8))
    legend = panel.legend(
        panel.lines, texts, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, borderaxespad=0
    )
    for text in legend.get_texts():
        text.set(**_LITERAL_TEXT)
