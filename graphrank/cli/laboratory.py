"""The commands that study agony itself, on models with a planted hierarchy. None needs a database."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import graphrank
from graphrank._util import spelling
from graphrank._util.plurals import counted
from graphrank.cli.options import ForceFlag, JsonFlag, ModelOptions, Seed, argument, option
from graphrank.cli.output import Number, fixed, print_json, print_line, print_paragraph, print_table
from graphrank.cli.terminal import hint
from graphrank.errors import InputError
from graphrank.rsbm import model


def _parse_depth(text: str) -> int | str:
    return "auto" if text.strip().lower() == "auto" else int(text)


_PARSERS: dict[str, tuple[Callable[[str], Any], str]] = {
    **dict.fromkeys(["p", "q", "s"], (float, "numbers between commas, such as 0.001,0.01")),
    **dict.fromkeys(["classes", "size"], (int, "whole numbers between commas, such as 8,16")),
    "exponent": (float, "numbers between commas, such as 1,2"),
    "depth": (_parse_depth, "whole numbers or auto between commas, such as 1,2,auto"),
}
"""The parser for one value of each axis, and the description of a valid value for its error."""


def _parse_list(name: str, texts: list[str] | None, parse: Callable[[str], Any], wanted: str) -> list[Any]:
    try:
        return [parse(part) for text in texts or () for part in text.split(",")]
    except ValueError:
        flag = f"-{name}" if len(name) == 1 else spelling.option(name)
        raise InputError(f'{flag} must be {wanted}, not "{",".join(texts or ())}".') from None


def _axis(name: str, help: str, metavar: str) -> Any:
    return option(name, help, metavar, panel="The grid (each option takes several values, between commas or repeated)")


@dataclass
class Grid:
    p: Annotated[
        list[str] | None, _axis("-p", f"Probability of an edge to the next class up. Default: {model.DEFAULT_P}.", "P")
    ] = None
    q: Annotated[list[str] | None, _axis("-q", "To a class further up. Default: p.", "Q")] = None
    s: Annotated[list[str] | None, _axis("-s", f"To the same or a lower class. Default: {model.DEFAULT_S}.", "S")] = (
        None
    )
    classes: Annotated[list[str] | None, _axis("--classes", f"How many. Default: {model.DEFAULT_CLASSES}.", "R")] = None
    size: Annotated[list[str] | None, _axis("--size", f"Nodes in a class. Default: {model.DEFAULT_SIZE}.", "N")] = None
    sizes: Annotated[
        list[str] | None, _axis("--sizes", "One model's classes, from the bottom up. Repeat it for more.", "N,N,...")
    ] = None
    exponent: Annotated[list[str] | None, _axis("--exponent", "Agony's exponent. Default: 1.", "D")] = None
    depth: Annotated[list[str] | None, _axis("--depth", "Levels of classes. Default: 1.", "N|auto")] = None

    def axes(self) -> dict[str, list[Any]]:
        """Return the values of each option that was given."""
        axes = {name: _parse_list(name, getattr(self, name), *parser) for name, parser in _PARSERS.items()}
        axes["sizes"] = [model.class_sizes(text) for text in self.sizes or ()]
        return {name: values for name, values in axes.items() if values}


def theory(
    model: ModelOptions,
    exponent: Annotated[float, option("--exponent", "Agony's exponent. Default: 1.", "D")] = 1,
    every_ranking: Annotated[bool, option("--all", "List every ranking compared, not the best of each kind.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Predict whether agony will resolve a model, and what it will find instead.

    Example: graphrank theory -p 0.5 -q 0.5 -s 0.01 --classes 32
    """
    found = graphrank.theory(model.build(), exponent=exponent)
    if as_json:
        print_json(found.to_dict())
    else:
        print_theory(found, every_ranking=every_ranking)


def sweep(
    grid: Grid,
    refine: Annotated[bool, option("--refine", "Also fit ordered classes by likelihood.")] = False,
    samples: Annotated[int, option("--samples", "Graphs drawn from each model. Default: 5.", "N")] = 5,
    seed: Seed = 0,
    output: Annotated[
        Path, option("--output", "The table, from which a sweep also resumes. Default: sweep.csv.", "FILE")
    ] = Path("sweep.csv"),
    plot: Annotated[
        Path | None, option("--plot", "A .png, .svg or .pdf. Default: the table's name, as .png.", "FILE")
    ] = None,
    workers: Annotated[int | None, option("--workers", "Samples ranked at once. Default: one a core.", "N")] = None,
    scheduler: Annotated[str | None, option("--scheduler", "Use this Dask cluster.", "ADDRESS")] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Sample and rank over a grid of models and methods, and plot the outcome.

    Example: graphrank sweep -s 0.001,0.01,0.1 --classes 16 --size 50 --depth 1,2
    """
    swept = graphrank.sweep(
        **grid.axes(),
        refine=refine,
        samples=samples,
        seed=seed,
        output=output,
        plot=plot or output.parent / f"{output.stem}.png",
        workers=workers,
        scheduler=scheduler,
        force=force,
    )
    if as_json:
        print_json(swept.to_dict())
    else:
        print_sweep(swept)


def paper(
    folder: Annotated[Path, argument("FOLDER", "Where the figures, the tables and index.html go.")],
    data: Annotated[
        Path | None, option("--data", "A folder with SNAP's files. The SNAP cache is searched next.", "DIR")
    ] = None,
    quick: Annotated[bool, option("--quick", "Use smaller classes and fewer samples.")] = False,
    seed: Seed = 0,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Compute every figure and table of Letizia, Barucca and Lillo (2018) anew.

    Example: graphrank paper results --quick
    """
    reproduction = graphrank.paper(folder, data=data, quick=quick, seed=seed, force=force)
    if as_json:
        print_json(reproduction.to_dict())
    else:
        print_reproduction(reproduction)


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
    rows = [[each.ranking, each.classes, fixed(each.hierarchy, 4), "best" if each is best else ""] for each in shown]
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
    from graphrank.experiments.sweep_table import point_means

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
    from graphrank.experiments.sweep_table import MEANS

    if column not in MEANS:
        return value
    return None if value != value else fixed(value, 1 if column == "classes" else 3)  # NaN differs from itself
