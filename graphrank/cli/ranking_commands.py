"""The commands that make a ranking, look into it, and write it out."""

import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import graphrank
from graphrank import api, formats, views
from graphrank.cli.command import without_bars
from graphrank.cli.options import (
    Conditions,
    DatasetName,
    EveryClassFlag,
    JsonFlag,
    KeptRows,
    NewName,
    RankOptions,
    RawFlag,
    Reading,
    ReplaceFlag,
    RunName,
    Server,
    argument,
    option,
)
from graphrank.cli.output import print_json
from graphrank.cli.summary import print_figures, print_summary, print_verification, suggest_next
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT
from graphrank.errors import InputError
from graphrank.progress import note, previewed_by

if TYPE_CHECKING:
    from graphrank.core.ranking import Ranking

_CLASS_HELP = "A class, such as 9 or 9.3."


def _extensions(whole_graph: bool) -> str:
    return ", ".join(name for name, (_, export) in formats.exports().items() if export.whole_graph == whole_graph)


@dataclass
class _EarlyAnswer:
    """Prints a ranking as soon as it is known, while it is still being stored."""

    every_class: bool
    complete: bool = False
    _shown: "Ranking | None" = None

    def print(self, ranking: "Ranking") -> None:
        with without_bars():
            self.complete = print_figures(ranking, title=str(ranking.dataset), every_class=self.every_class)
            sys.stdout.flush()
        self._shown = ranking

    def showed(self, ranking: "Ranking") -> bool:
        """Whether what was printed still holds."""
        return self._shown is not None and self._shown.class_tree is ranking.class_tree and not ranking.stale


def rank(
    data: Annotated[
        str, argument("SOURCE", "A dataset, or what to load first: a file, snap:NAME, or - for standard input.")
    ],
    settings: RankOptions,
    reading: Reading,
    rows: KeptRows,
    conditions: Conditions,
    server: Server,
    no_db: Annotated[bool, option("--no-db", "Rank a file in memory: no database, no Java.")] = False,
    no_write: Annotated[bool, option("--no-write", "Rank a dataset and store nothing.")] = False,
    run: Annotated[str, option("--run", "Store as a named run: d2 writes d2_rank, ...", "NAME")] = DEFAULT_RUN,
    name: NewName = None,
    replace: ReplaceFlag = False,
    output: Annotated[Path | None, option("--output", "Also write the ranks, as `export` does.", "FILE")] = None,
    report: Annotated[Path | None, option("--report", "Also draw the ranking, as `report` does.", "FILE")] = None,
    raw: RawFlag = False,
    every_class: EveryClassFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the hierarchy in a network, and store the ranks for Cypher.

    Example: graphrank rank wiki-Vote.txt.gz --depth 2
    """
    if output:
        formats.check_output(output)
    if report:
        views.check_report_path(report)
    options = {**vars(reading), **settings.options()}
    stored = {**vars(rows), **vars(conditions)}
    early = _EarlyAnswer(every_class=every_class)
    if no_db:
        if run != DEFAULT_RUN or replace:
            raise InputError("--run and --replace are about stored datasets, so they cannot go with --no-db.")
        api.refuse_stored_options(**stored)
        ranking = graphrank.rank(data, **options)
    else:
        is_watched = sys.stdout.isatty() and not as_json
        with server.open() as db, previewed_by(early.print) if is_watched else nullcontext():
            ranking = db.rank(data, run=run, write=not no_write, name=name, replace=replace, **stored, **options)
    title = ranking.dataset or name or ("standard input" if data == "-" else formats.default_name(data))
    if output:
        graphrank.export(ranking, output, raw=raw)
        note(f"Wrote {output}.")
    if report:
        graphrank.report(ranking, report, title=title)
        note(f"Wrote {report}.")
    if early.showed(ranking):
        suggest_next(ranking, complete=early.complete)
    else:
        print_summary(ranking, title=title, as_json=as_json, every_class=every_class)


def show(
    dataset: DatasetName,
    server: Server,
    path: Annotated[str | None, argument("CLASS", _CLASS_HELP)] = None,
    run: RunName = DEFAULT_RUN,
    every_class: EveryClassFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Print a stored ranking and its class tree, top class first.

    Example: graphrank show wiki-Vote 9
    """
    with server.open() as db:
        summary = db.show(dataset, path, run=run)
    print_summary(summary, title=dataset, as_json=as_json, path=path or ROOT, every_class=every_class)


def drill(
    dataset: DatasetName,
    path: Annotated[str, argument("CLASS", _CLASS_HELP)],
    server: Server,
    run: RunName = DEFAULT_RUN,
    every_class: EveryClassFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Rank the inside of one class, with the run's own settings.

    Example: graphrank drill wiki-Vote 9
    """
    with server.open() as db:
        summary = db.drill(dataset, path, run=run)
    print_summary(summary, title=dataset, as_json=as_json, path=path, every_class=every_class)


def verify(dataset: DatasetName, server: Server, run: RunName = DEFAULT_RUN, as_json: JsonFlag = False) -> None:
    """Prove a stored ranking optimal, or say what no longer holds.

    Example: graphrank verify wiki-Vote
    """
    with server.open() as db:
        verification = db.verify(dataset, run=run)
    if as_json:
        print_json(verification.to_dict())
    else:
        print_verification(verification)
    if not verification.ok:
        raise typer.Exit(1)


def report(
    dataset: DatasetName,
    file: Annotated[Path, argument("FILE", "A page to explore (.html), or a picture (.png, .svg, .pdf).")],
    server: Server,
    run: RunName = DEFAULT_RUN,
) -> None:
    """Draw a stored ranking, as a page that works offline or a picture.

    Example: graphrank report wiki-Vote votes.html
    """
    views.check_report_path(file)
    with server.open() as db:
        ranking = db.ranking(dataset, run=run)
    graphrank.report(ranking, file)
    note(f"Wrote {file}.")


def export(
    dataset: DatasetName,
    file: Annotated[
        Path, argument("FILE", f"Ranks ({_extensions(False)}), or the graph with them ({_extensions(True)}).")
    ],
    server: Server,
    path: Annotated[str | None, option("--class", "Write one class alone, such as 9.3.", "CLASS")] = None,
    run: RunName = DEFAULT_RUN,
    raw: RawFlag = False,
) -> None:
    """Write the ranks, or the ranked graph, to a file.

    Example: graphrank export wiki-Vote top.gexf --class 9
    """
    with server.open() as db:
        db.export(dataset, file, class_path=path, run=run, raw=raw)
    note(f"Wrote {file}.")
