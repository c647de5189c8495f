"""The laboratory's results for the eye."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from graphrank._util.plurals import counted
from graphrank.cli.output import Number, fixed, print_line, print_paragraph, print_table
from graphrank.cli.terminal import hint

if TYPE_CHECKING:
    from graphrank.experiments.reproduction import Reproduction
    from graphrank.experiments.sweeps import Sweep
    from graphrank.rsbm.resolution import Theory


def print_theory(theory: Theory, *, every_ranking: bool) -> None:
    from graphrank.rsbm.resolution import KINDS

    print_line(f"{theory.model}, exponent {theory.exponent:g}", bold=True)
    print_paragraph(theory.verdict)
    print_line("")
    best = theory.best
    shown = theory.rankings if every_ranking else [each for kind in KINDS if (each := theory.best_of(kind))]
    rows = [[each.ranking, each.classes, fixed(each.hierarchy, 4), "best" * (each is best)] for each in shown]
    if formula := theory.closed_form:
        classes = Number(f"{formula.classes:.1f}".removesuffix(".0"))
        rows.append([formula.ranking, classes, fixed(formula.hierarchy, 4), "best by the paper's formulas"])
    print_table(["ranking", "classes", "expected hierarchy", ""], rows)
    print_line("")
    _print_thresholds(theory)
    if formula and theory.s_limit is not None and (formula.ranking == "planted") != theory.resolved:
        hint("\nThe paper's formulas say otherwise. They compare rankings with equal classes; s_limit covers all.")


def print_sweep(sweep: Sweep) -> None:
    """Print the mean of each point's samples, under the parameters that vary."""
    from graphrank.experiments.points import point_means

    means = point_means(sweep.table)
    print_table(list(means.columns), [list(map(_mean_cell, means.columns, row)) for row in means.to_numpy(object)])
    hint(f"\nWrote {counted(len(sweep.table), 'row')} to {sweep.output}, and their plot to {sweep.plot_file}.")


def print_reproduction(reproduction: Reproduction) -> None:
    """Print how many of each table's numbers got each mark."""
    marks = list(reproduction.marks)
    counts = reproduction.table.groupby("table", sort=False)["mark"].value_counts()
    names = reproduction.table["table"].unique()
    print_table(["table", *marks], [[name, *(int(counts[name].get(mark, 0)) for mark in marks)] for name in names])
    hint(f"\nOpen {reproduction.page}: it has every figure, and the paper's numbers beside ours.")


def _print_thresholds(theory: Theory) -> None:
    from graphrank.rsbm.closed_forms import THRESHOLDS

    rows: list[tuple[str, float | None, str, str]] = [
        ("s_limit", theory.s_limit, "this model", "some ranking beats the planted one"),
        ("s_max", theory.model.s_max, "this model", "most edges are backward"),
    ]
    for name, threshold in THRESHOLDS.items():
        if threshold.military or theory.model.q > 0:
            setting = f"exponent {threshold.exponent}, {'q = 0' if threshold.military else 'q > s'}"
            rows.append((name, theory.thresholds[name], setting, threshold.meaning))
    print_table(
        ["threshold", "s", "holds for", "above it"],
        [[name, Number(f"{s:#.3g}"), setting, meaning] for name, s, setting, meaning in rows if s is not None],
    )


def _mean_cell(column: str, value: Any) -> object:
    from graphrank.experiments.points import MEANS

    if column not in MEANS:
        return value
    return None if value != value else fixed(value, 1 if column == "classes" else 3)  # NaN differs from itself
