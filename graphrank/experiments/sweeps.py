"""Sample and rank over a grid of models and methods."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from graphrank._util.checks import check_memory, whole_number
from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.core.settings import Depth, Settings
from graphrank.errors import InputError
from graphrank.experiments import sweep_table
from graphrank.experiments.trials import Key, Measurement, Trial, measure, prediction, seeded_trial
from graphrank.experiments.workers import local_workers, run_jobs
from graphrank.formats import Source, check_targets
from graphrank.progress import note, warn
from graphrank.rsbm.model import DEFAULT_P, DEFAULT_S, RSBM, build_model, check_sample_fits
from graphrank.views.figure_files import figure_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BYTES_PER_TRIAL = 4000


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The results of a sweep.

    Attributes:
        resumed: How many of its rows the output file already had.
        output: The CSV file, if one was written.
        plot_file: The plot, if one was written.
    """

    _rows: list[dict[str, Any]]
    resumed: int
    output: Path | None
    plot_file: Path | None

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each sample and method. docs/resolution-limit.md#experiment-with-models describes the columns."""
        table = pd.DataFrame(self._rows)
        return table.astype({name: float for name in Measurement._fields if table[name].dtype == object})

    def plot(self) -> Figure:
        """Return the means and standard deviations, against the parameter that takes the most values.

        Returns:
            A figure with a panel each for hierarchy, classes, the adjusted Rand index and Kendall's tau.
        """
        from graphrank.experiments.plots import plot_sweep

        return plot_sweep(self.table)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that the command prints as JSON.

        Returns:
            Plain values under the keys output, plot, resumed and rows.
        """
        files = {"output": self.output and str(self.output), "plot": self.plot_file and str(self.plot_file)}
        return {**files, "resumed": self.resumed, "rows": self._rows}

    def __repr__(self) -> str:
        return f"<Sweep: {len(self._rows):,} rows>"


def sweep(
    *,
    p: float | Iterable[float] = DEFAULT_P,
    q: float | Iterable[float] | None = None,
    s: float | Iterable[float] = DEFAULT_S,
    classes: int | Iterable[int] | None = None,
    size: int | Iterable[int] | None = None,
    sizes: Sequence[int] | Iterable[Sequence[int]] | None = None,
    exponent: float | Iterable[float] = 1,
    depth: Depth | Iterable[Depth] = 1,
    refine: bool = False,
    samples: int = 5,
    seed: int = 0,
    output: Source | None = None,
    plot: Source | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> Sweep:
    """Rank samples of every combination of the models' parameters, by every combination of exponent and depth.

    Each of p, q, s, classes, size, sizes, exponent and depth is one value or several.

    Args:
        p: The probability of an edge to a node of the next class up.
        q: The same, to a node further up. By default it follows p.
        s: The same, to a node of the same class or a lower one.
        classes: How many equal classes; 32 by default.
        size: The nodes in each; 128 by default.
        sizes: The size of each class from the bottom up, in place of `classes` and `size`.
        exponent: Agony's exponent.
        depth: Levels of classes, or "auto".
        refine: Also fit the classes by likelihood, as one more method for each exponent.
        samples: The graphs drawn from each model. Every method ranks the same graphs.
        seed: The seed from which every sample's own is derived.
        output: A CSV file. The rows that it already has are not computed again.
        plot: A .png, .svg or .pdf file.
        workers: How many samples this machine ranks at once; by default one a core, as far as memory allows.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        force: Write over files that are not a sweep's table and figure.

    Returns:
        One row for each sample and method.

    Raises:
        InputError: An argument cannot be used as given, memory is too short, or a file holds other content.
        GraphRankError: A file could not be written, or the cluster failed.
    """
    axes = {"p": p, "q": q, "s": s, "classes": classes, "size": size}
    grid = {name: _values(name, given) for name, given in axes.items()} | {"sizes": _size_lists(sizes)}
    points = (dict(zip(grid, point, strict=True)) for point in product(*grid.values()))
    models = list(dict.fromkeys(build_model(**point) for point in points))
    check_targets(sweep_table.table_target(output), figure_target(plot), force=force)
    table_file, plot_file = (None if each is None else user_path(each) for each in (output, plot))
    workers = _checked_workers(models, workers, scheduler)
    trials = _trials(models, _methods(exponent, depth, refine, seed), samples)

    rows = sweep_table.read_rows(table_file) if table_file else {}
    missing = [trial for key, trial in trials.items() if key not in rows]
    resumed = len(trials) - len(missing)
    _report_plan(models, len(trials), resumed, len(rows) - resumed, table_file)
    if table_file:
        sweep_table.write_rows(table_file, rows)

    def record(trial: Trial, outcome: Measurement) -> None:
        rows[trial.key] = outcome
        if table_file:
            sweep_table.append_row(table_file, trial.key, outcome)

    try:
        run_jobs("Ranking samples", measure, missing, record, workers=workers, scheduler=scheduler)
    except KeyboardInterrupt:
        if table_file:
            note(f"{table_file} has the rows done so far. Run the same sweep again to resume.")
        raise
    result = Sweep([key._asdict() | rows[key]._asdict() for key in trials], resumed, table_file, plot_file)
    if table_file:
        others = {key: row for key, row in sweep_table.read_rows(table_file).items() if key not in trials}
        sweep_table.write_rows(table_file, others | {key: rows[key] for key in trials})
    if plot_file:
        from graphrank.experiments.plots import DOTS_PER_INCH
        from graphrank.views.figures.sheet import save_figure

        save_figure(result.plot(), plot_file, DOTS_PER_INCH)
    return result


def _values(name: str, given: Any) -> list[Any]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no values. Give it at least one.")
    return values


def _size_lists(sizes: Any) -> list[Any]:
    values = _values("sizes", sizes)
    return values if sizes is None or isinstance(values[0], Iterable) else [values]


def _methods(exponent: Any, depth: Any, refine: bool, seed: int) -> list[Settings]:
    variants = [(levels, False) for levels in _values("depth", depth)] + ([(1, True)] if refine else [])
    return [
        Settings(exponent=power, depth=levels, refine=refined, seed=seed)
        for power, (levels, refined) in product(_values("exponent", exponent), variants)
    ]


def _trials(models: Sequence[RSBM], methods: Sequence[Settings], samples: int) -> dict[Key, Trial]:
    count = len(models) * len(methods) * whole_number(option("samples"), samples, least=1)
    check_memory(f"A sweep of {count:,} rows", _BYTES_PER_TRIAL * count, "Use a smaller grid or fewer samples.")
    for model, method in product(models, methods):
        prediction(model, method.exponent)  # An exponent that the theory refuses must not stop the sweep midway.
    trials = (seeded_trial(*each) for each in product(models, methods, range(1, samples + 1)))
    return {trial.key: trial for trial in trials}


def _checked_workers(models: Sequence[RSBM], workers: int | None, scheduler: str | None) -> int:
    if scheduler is not None:
        if workers is not None:
            local, cluster = option("workers"), option("scheduler")
            raise InputError(f"{local} counts this machine's threads, and {cluster} uses a cluster. Give one.")
        return 1
    for model in models:
        check_sample_fits(model)
    fitting = local_workers(max(model.expected_edges + model.node_count for model in models))
    return fitting if workers is None else whole_number(option("workers"), workers, least=1)


def _report_plan(models: Sequence[RSBM], rows: int, resumed: int, others: int, table_file: Path | None) -> None:
    if beyond := [model for model in models if model.s > model.s_max]:
        warn(
            f"s is beyond s_max in {len(beyond)} of the {len(models)} models, so their planted classes are not a "
            f"hierarchy. The first is {beyond[0]}, where s_max = {beyond[0].s_max:.3g}."
        )
    if resumed:
        note(f"Resuming: {table_file} has {resumed:,} of this sweep's {rows:,} rows.")
    if others:
        note(f"{table_file} also has rows from another grid or seed ({others:,}). They stay, but are not plotted.")
