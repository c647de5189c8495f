"""The plots of a sweep and of an evaluation, and helpers for all figures. None touches pyplot's global state."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from graphrank.experiments.sweep_table import PARAMETERS, varied_parameters, with_method_and_size
from graphrank.views import palette

FigureWithData = tuple[Figure, pd.DataFrame]
"""A figure of the paper, with the numbers behind it."""

DOTS_PER_INCH = 130
_MARKERS = "os^Dv<>PX*"
_WIDE_RANGE = 20
_MEASURES = {
    "hierarchy": "hierarchy",
    "classes": "classes found",
    "adjusted_rand": "adjusted Rand index, against planted",
    "kendall_tau": "Kendall's tau, against planted",
}
_LEGEND_COLUMNS = 3


def new_figure(rows: int, columns: int, *, width: float = 5.4, height: float = 4.0) -> tuple[Figure, list[Axes]]:
    """Return a figure and its panels, row by row. The sizes are those of a panel, in inches."""
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in panels:
        panel.grid(color=palette.GRID, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def series_style(index: int) -> dict[str, Any]:
    """Return a colour and a marker, so that series never differ by colour alone."""
    return {"color": palette.SERIES[index % len(palette.SERIES)], "marker": _MARKERS[index % len(_MARKERS)]}


def fit_x_scale(panel: Axes, values: Iterable[float]) -> None:
    """Use a logarithmic axis where the values span a wide range, with room for 0 if it is among them."""
    distinct = sorted(set(values))
    positive = [value for value in distinct if value > 0]
    if len(positive) < 3 or positive[-1] < _WIDE_RANGE * positive[0]:
        return
    if distinct[0] > 0:
        panel.set_xscale("log")
    else:
        linear_up_to = 10.0 ** math.floor(math.log10(positive[0]))
        panel.set_xscale("symlog", linthresh=linear_up_to, linscale=0.4)
        panel.set_xlim(-0.3 * linear_up_to, 1.3 * positive[-1])


def mark_thresholds(panel: Axes, values: dict[str, float]) -> None:
    """Draw a line at each s, to be named in the legend."""
    for (name, s), line in zip(values.items(), (":", "--", "-."), strict=False):
        panel.axvline(s, color=palette.MUTED, linestyle=line, linewidth=1, label=f"{name} = {s:#.3g}")


def legend_below(panel: Axes, columns: int) -> None:
    """Put the legend under the axis label, where it hides no data."""
    below = panel.transAxes + ScaledTranslation(0, -0.5, panel.figure.dpi_scale_trans)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    panel.legend(ncols=columns, fontsize="small", frameon=False, **place)


def plot_sweep(table: pd.DataFrame) -> Figure:
    """Plot four measures against one parameter, with a line for each setting of the others."""
    table = with_method_and_size(table)
    x_parameter, *others = varied_parameters(table)
    lines = list(table.groupby([*others, "method"], sort=False))

    figure, panels = new_figure(2, 2, height=3.7 + 0.12 * (len(lines) // _LEGEND_COLUMNS))
    handles = []
    for index, (values, rows) in enumerate(lines):
        style = series_style(index)
        for panel, measure in zip(panels, _MEASURES, strict=True):
            _draw_line(panel, rows, x_parameter, measure, style)
        settings = [f"{name.replace('_', ' ')} = {value}" for name, value in zip(others, values, strict=False)]
        handles.append(Line2D([], [], label=", ".join([*settings, str(values[-1])]), **style))
    if (table["method"] == "agony").any():
        handles.append(Line2D([], [], color=palette.MUTED, linestyle="--", marker="_", label="predicted for agony"))

    for panel, label in zip(panels, _MEASURES.values(), strict=True):
        panel.set(xlabel=PARAMETERS[x_parameter], ylabel=label)
        if x_parameter != "sizes":
            fit_x_scale(panel, table[x_parameter])
    figure.legend(handles=handles, loc="outside lower center", ncols=_LEGEND_COLUMNS, frameon=False)
    figure.suptitle(_title(table))
    return figure


def _draw_line(panel: Axes, rows: pd.DataFrame, x_parameter: str, measure: str, style: dict[str, Any]) -> None:
    points = rows.groupby(x_parameter)
    mean, spread = points[measure].mean(), points[measure].std().fillna(0)
    panel.errorbar(mean.index, mean, spread, capsize=3, markersize=4.5, linewidth=1.3, **style)
    if f"predicted_{measure}" in rows and rows["method"].iloc[0] == "agony":
        predicted = points[f"predicted_{measure}"].mean()
        panel.plot(predicted.index, predicted, "--_", color=style["color"], linewidth=1, markersize=12, alpha=0.7)


def _title(table: pd.DataFrame) -> str:
    names = ("p", "q", "s", "sizes", "exponent")
    fixed = [f"{name} = {table[name].iloc[0]!s:.40}" for name in names if table[name].nunique() == 1]
    samples = table["sample"].max()
    spread = "One sample a point" if samples == 1 else f"Mean and standard deviation of {samples} samples a point"
    return "\n".join([", ".join(fixed), spread]).strip()


def plot_calibration(calibration: pd.DataFrame) -> Figure:
    """Plot how often the favourite won against the probability that each method gave it."""
    figure, [panel] = new_figure(1, 1, width=6, height=6)
    panel.plot([0.5, 1], [0.5, 1], "--", color=palette.MUTED, linewidth=1, label="calibrated")
    for index, (method, rows) in enumerate(reversed(list(calibration.groupby("method", sort=False)))):
        style = series_style(index)
        area = 8 + 140 * np.sqrt(rows["pairs"] / rows["pairs"].sum())
        panel.plot(rows["predicted"], rows["observed"], color=style["color"], linewidth=0.8 if index else 2)
        panel.scatter(rows["predicted"], rows["observed"], area, label=method, zorder=10 - index, **style)
    panel.set(xlabel="the favourite's predicted chance", ylabel="its share of the held-out contests")
    panel.set_title("Calibration (a larger mark stands for more pairs)")
    legend_below(panel, 3)
    return figure
