"""Every figure and table of Letizia, Barucca and Lillo (doi:10.1371/journal.pone.0191604), computed anew."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from graphrank._util.checks import whole_number
from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.experiments.plots import DOTS_PER_INCH
from graphrank.experiments.reproduction.comparison import MARKS, Cell
from graphrank.experiments.reproduction.networks import find_networks, rank_networks
from graphrank.experiments.reproduction.sample_figures import sample_figures
from graphrank.experiments.reproduction.simulations import FULL, QUICK, simulate
from graphrank.experiments.reproduction.tables import SIGNATURE, paper_html, paper_tables
from graphrank.experiments.reproduction.theory_figures import theory_figures, toy_figure
from graphrank.formats import Source, TargetFile, atomic_write, check_targets
from graphrank.formats.writers.targets import has_header
from graphrank.progress import note, task
from graphrank.views.figure_files import figure_target, is_own_figure
from graphrank.views.figures.sheet import save_figure

_TABLES = (
    "table-1-simulated",
    "table-2-networks",
    "tables-3-4-simulated-classes",
    "table-5-network-classes",
    "thresholds",
)
_FIGURES = (
    "figure-1-toy-graphs",
    "figure-2-twitter-theory",
    "figure-3-military-theory",
    "figure-4-twitter-heat-maps",
    "figure-5-twitter-scatter",
    "figure-6-rand-agony-and-fit",
    "figure-7-military-heat-maps",
    "figure-8-military-scatter",
    "figure-9-rand-two-runs",
    "exponent-2",
)


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction:
    """What `paper` wrote.

    Attributes:
        page: The index.html, which shows everything.
        files: The PNG and CSV files beside it.
        missing: The names of the real networks that were not found.
    """

    page: Path
    files: list[Path]
    missing: list[str]
    _cells: list[dict[str, Any]]

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each number that the paper prints, with ours and a mark that compares them."""
        return pd.DataFrame(self._cells)

    @property
    def marks(self) -> dict[str, int]:
        """How many numbers got each mark."""
        return {mark: sum(cell["mark"] == mark for cell in self._cells) for mark in MARKS}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that the command prints as JSON.

        Returns:
            Plain values under the keys page, files, missing, marks and cells, the last being the rows of `table`.
        """
        files = {"page": str(self.page), "files": [str(file) for file in self.files]}
        return {**files, "missing": self.missing, "marks": self.marks, "cells": self._cells}

    def __repr__(self) -> str:
        return f"<Reproduction: {self.page}>"


def paper(
    folder: Source, *, data: Source | None = None, quick: bool = False, seed: int = 0, force: bool = False
) -> Reproduction:
    """Write each figure and table as PNG and CSV, and index.html, which sets the paper's numbers beside ours.

    Args:
        folder: Where to write. It is created if it does not exist. The files of an earlier run are replaced.
        data: A folder with SNAP's files for the real networks. The SNAP cache is searched next; nothing is downloaded.
        quick: Use smaller classes and fewer samples.
        seed: The seed from which every sample's own is derived.
        force: Write over files of the same names that are not from an earlier run.

    Returns:
        The files, and each printed number beside ours.

    Raises:
        InputError: An argument cannot be used as given, or the folder holds other files of the same names.
    """
    scale, seed = QUICK if quick else FULL, whole_number(option("seed"), seed, least=0)
    network_files = find_networks(data)
    folder = user_path(folder)
    page = _prepared_page(folder, force=force)
    if quick:
        note(f"A quick run has classes of {scale.size} nodes, not {FULL.size}, so many simulated numbers will differ.")
    networks = rank_networks(network_files)
    runs = simulate(scale, seed)
    tables = paper_tables(runs.agony, networks)
    drawings = {"figure-1-toy-graphs": toy_figure(), **theory_figures(), **sample_figures(runs)}

    files = [_write_csv(pd.DataFrame(cells), folder / f"{name}.csv") for name, cells in tables.items()]
    with task("Drawing", len(drawings)) as step:
        for name, (figure, numbers) in drawings.items():
            save_figure(figure, folder / f"{name}.png", DOTS_PER_INCH)
            files += [folder / f"{name}.png", _write_csv(numbers, folder / f"{name}.csv")]
            step.advance()
    cells = [{"table": name, **cell._asdict()} for name, table in tables.items() for cell in table]
    with atomic_write(page) as draft:
        draft.write_text(paper_html(cells, list(drawings), scale, seed), "utf-8")
    return Reproduction(page, files, [name for name in network_files if name not in networks], cells)


def _prepared_page(folder: Path, *, force: bool) -> Path:
    """Make the folder, check every file that is to be written there, and return where the page goes."""
    page = folder / "index.html"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another place.") from error
    check_targets(
        TargetFile(page, "a page of the paper", (), lambda file: SIGNATURE.encode() in file.read_bytes()),
        *(
            TargetFile(folder / f"{name}.csv", "a table", (), lambda file: has_header(file, Cell._fields))
            for name in _TABLES
        ),
        *(figure_target(folder / f"{name}.png") for name in _FIGURES),
        *(TargetFile(folder / f"{name}.csv", "a table", (), _is_beside_own_figure) for name in _FIGURES),
        force=force,
    )
    return page


def _is_beside_own_figure(file: Path) -> bool:
    return is_own_figure(file.with_suffix(".png"))


def _write_csv(table: pd.DataFrame, path: Path) -> Path:
    with atomic_write(path) as draft:
        table.to_csv(draft, index=False, lineterminator="\n")
    return path
