"""Figures 4 to 9, which show sampled graphs, and the figure for exponent 2 that the paper could not make."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from graphrank.experiments.plots import (
    FigureWithData,
    fit_x_scale,
    legend_below,
    mark_thresholds,
    new_figure,
    series_style,
)
from graphrank.experiments.reproduction.simulations import (
    CLASSES,
    MILITARY,
    TABLE_S,
    TWITTER,
    Observation,
    P,
    Q,
    Simulations,
    first_samples,
    paper_model,
    squared_threshold,
)
from graphrank.experiments.sweep_table import PARAMETERS
from graphrank.rsbm.closed_forms import ClosedForms
from graphrank.rsbm.resolution import predict
from graphrank.views import palette


def sample_figures(runs: Simulations) -> dict[str, FigureWithData]:
    twitter, military = first_samples(runs.agony, TWITTER), first_samples(runs.agony, MILITARY)
    fitted = first_samples(runs.refined, TWITTER)
    by_fit, by_two_runs = [each.adjusted_rand for each in fitted], [each.second_adjusted_rand for each in twitter]
    return {
        "figure-4-twitter-heat-maps": _heat_maps([each for each in twitter if each.s in TABLE_S]),
        "figure-5-twitter-scatter": _scatter(twitter, fitted),
        "figure-6-rand-agony-and-fit": _rand_curves(twitter, "likelihood fit", by_fit),
        "figure-7-military-heat-maps": _heat_maps(military),
        "figure-8-military-scatter": _scatter(military, first_samples(runs.refined, MILITARY)),
        "figure-9-rand-two-runs": _rand_curves(twitter, "agony, two runs", by_two_runs),
        "exponent-2": _exponent_2(runs.squared),
    }


def _heat_maps(samples: Sequence[Observation]) -> FigureWithData:
    figure, panels = new_figure(3, 3, width=3.6, height=3.1)
    largest = max(each.overlap.max() for each in samples)
    for panel, each in zip(panels, samples, strict=True):
        extent = (0.5, CLASSES + 0.5, 0.5, each.classes + 0.5)
        image = panel.imshow(
            each.overlap.T, palette.SEQUENTIAL, aspect="auto", origin="lower", extent=extent, vmin=0, vmax=largest
        )
        panel.grid(visible=False)
        panel.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.set(xlabel="planted class", ylabel="class found")
        panel.set_title(f"s = {each.s:g}: {each.classes} classes, Rand {each.adjusted_rand:.2f}", fontsize="medium")
    figure.colorbar(image, ax=panels, label="nodes", shrink=0.5)
    figure.suptitle(_setting(samples))
    rows = [
        (each.s, planted + 1, found + 1, each.overlap[planted, found])
        for each in samples
        for planted, found in np.argwhere(each.overlap)
    ]
    return figure, pd.DataFrame(rows, columns=["s", "planted", "found", "nodes"])


def _scatter(samples: Sequence[Observation], fitted: Sequence[Observation]) -> FigureWithData:
    family = samples[0].family
    table = _table(samples, "hierarchy", "planted_hierarchy")
    table["fitted_hierarchy"] = pd.Series([each.fitted_hierarchy for each in fitted], dtype=float)
    figure, (whole, near) = new_figure(1, 2, height=4.8)
    for panel in (whole, near):
        panel.axline((0, 0), slope=1, color=palette.MUTED, linewidth=0.8, label="equal")
        for (label, rows), colour in zip(_regimes(table, family).items(), palette.SERIES, strict=False):
            found, planted = rows["hierarchy"], rows["planted_hierarchy"]
            panel.plot(found, planted, "o", color=colour, mfc="none", ms=10, label=f"planted, {label}")
            panel.plot(found, rows["fitted_hierarchy"], "*", color=colour, ms=8, label=f"predicted, {label}")
        panel.set(xlabel="hierarchy found by agony", ylabel="planted or predicted hierarchy", xlim=(-0.05, 1.05))
    whole.set_title("all points", fontsize="medium")
    near.set_title("from 0 to 1", fontsize="medium")
    near.set_ylim(-0.1, 1.05)
    whole.legend(fontsize="small", loc="lower right")
    figure.suptitle(_setting(samples))
    return figure, table


def _regimes(table: pd.DataFrame, family: str) -> dict[str, pd.DataFrame]:
    name = "s_m" if family == TWITTER else "s_i"
    below = table["s"] <= predict(paper_model(family, 0), 1).thresholds[name]
    positive = table["s"].map(lambda s: ClosedForms(P, Q[family], s, CLASSES).direct(CLASSES, 1) > 0)
    regimes = {f"s ≤ {name}": below, f"{name} < s < s_0": ~below & positive, "s ≥ s_0": ~positive}
    return {label: table[chosen] for label, chosen in regimes.items() if chosen.any()}


def _rand_curves(samples: Sequence[Observation], other: str, values: list[float | None]) -> FigureWithData:
    """Set the Rand index of one run of agony beside that of another method."""
    curves = {"agony": [each.adjusted_rand for each in samples], other: values}
    table = _table(samples).join(pd.DataFrame(curves, dtype=float))
    figure, (panel,) = new_figure(1, 1, width=7.5, height=4.8)
    for index, label in enumerate(curves):
        panel.plot(table["s"], table[label], label=label, **series_style(index))
    theory = predict(paper_model(TWITTER, 0), 1)
    limits = {"s_m": theory.thresholds["s_m"] or 0, "s_limit": theory.s_limit or 0}
    _finish_s_axis(panel, table, "adjusted Rand index, against planted", limits)
    legend_below(panel, 4)
    panel.set(ylim=(0, 1.05), title=_setting(samples))
    return figure, table


def _exponent_2(observations: list[Observation]) -> FigureWithData:
    figure, panels = new_figure(2, 2, height=3.8)
    tables = []
    for family, upper, lower in zip(Q, panels[:2], panels[2:], strict=True):
        samples = first_samples(observations, family)
        table = _table(samples, "family", "hierarchy", "classes", "adjusted_rand")
        theories = [predict(paper_model(family, each.s), 2) for each in samples]
        best = pd.DataFrame([(each.closed_form or each.best).to_dict() for each in theories]).add_prefix("predicted_")
        name, threshold = squared_threshold(family)
        limits = {name: threshold, "s_limit": theories[0].s_limit or 0}
        for panel, measure in ((upper, "classes"), (lower, "hierarchy")):
            panel.plot(table["s"], table[measure], label="exact solve", **series_style(0))
            panel.plot(
                table["s"], best[f"predicted_{measure}"], "--", label="proposition 3", **series_style(1), mfc="none"
            )
            _finish_s_axis(panel, table, measure, limits)
        legend_below(lower, 2)
        upper.set_title(_setting(samples), fontsize="small")
        tables.append(table.join(best).assign(threshold=threshold, s_limit=limits["s_limit"]))
    figure.suptitle("Agony with exponent 2")
    return figure, pd.concat(tables)


def _table(samples: Sequence[Observation], *fields: str) -> pd.DataFrame:
    return pd.DataFrame({field: [getattr(each, field) for each in samples] for field in ("s", "seed", *fields)})


def _finish_s_axis(panel: Axes, table: pd.DataFrame, measure: str, limits: dict[str, float]) -> None:
    fit_x_scale(panel, table["s"])
    mark_thresholds(panel, limits)
    panel.set(xlabel=PARAMETERS["s"], ylabel=measure)


def _setting(samples: Sequence[Observation]) -> str:
    family, size = samples[0].family, samples[0].overlap[0].sum()
    return f"{family.capitalize()}: p = {P}, q = {Q[family]:g}, {CLASSES} classes of {size} nodes"
