"""The commands that study agony itself, on models with a planted hierarchy. None needs a database."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import graphrank
from graphrank._util import spelling
from graphrank.cli.laboratory_output import print_reproduction, print_sweep, print_theory
from graphrank.cli.options import ForceFlag, JsonFlag, ModelOptions, Seed, argument, option
from graphrank.cli.output import print_json
from graphrank.errors import InputError
from graphrank.rsbm import model


def _depth(text: str) -> int | str:
    return "auto" if text.strip().lower() == "auto" else int(text)


_READINGS: dict[str, tuple[Callable[[str], Any], str]] = {
    **dict.fromkeys(["p", "q", "s"], (float, "numbers between commas, such as 0.001,0.01")),
    **dict.fromkeys(["classes", "size"], (int, "whole numbers between commas, such as 8,16")),
    "exponent": (float, "numbers between commas, such as 1,2"),
    "depth": (_depth, "whole numbers or auto between commas, such as 1,2,auto"),
}
"""How to read one value of each axis, and what to ask for where that fails."""


def _listed(name: str, texts: list[str] | None, parse: Callable[[str], Any], wanted: str) -> list[Any]:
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
        axes = {name: _listed(name, getattr(self, name), *reading) for name, reading in _READINGS.items()}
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
