"""The commands that make a ranking, look into it, and write it out."""

import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import graphrank
from graphrank import api, formats
from graphrank.cli.command import without_bars
from graphrank.cli.options import (
    ConditionFlags,
    DatasetName,
    EveryClassFlag,
    ForceFlag,
    JsonFlag,
    NewName,
    RankingFlags,
    RawFlag,
    ReadingFlags,
    ReplaceFlag,
    RowFlags,
    RunName,
    Server,
    argument,
    expand_wildcards,
    option,
)
from graphrank.cli.output import print_json
from graphrank.cli.summary import (
    print_figures,
    print_summary,
    print_verification,
    report_rankings,
    save_summary,
    suggest_next,
)
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT
from graphrank.errors import InputError
from graphrank.progress import note, previewed_by
from graphrank.views.reports import report_target

if TYPE_CHECKING:
    from graphrank.core.ranking import Ranking

_CLASS_HELP = "A class, such as 9 or 9.3."


def _extensions(whole_graph: bool) -> str:
    return ", ".join(name for name, (_, export) in formats.exports().items() if export.whole_graph == whole_graph)


@dataclass
class _Preview:
    """Prints a ranking as soon as it is known, while it is still being stored."""

    every_class: bool
    complete: bool = False
    _shown: "Ranking | None" = None

    def print(self, ranking: "Ranking") -> None:
        with without_bars():
            self.complete = print_figures(ranking, title=str(ranking.dataset), every_class=self.every_class)
        self._shown = ranking

    def is_current(self, ranking: "Ranking") -> bool:
        """Whether the preview that was printed is the same as the final ranking."""
        return self._shown is not None and self._shown.class_tree is ranking.class_tree and not ranking.stale


def rank(
    settings: RankingFlags,
    reading: ReadingFlags,
    rows: RowFlags,
    conditions: ConditionFlags,
    server: Server,
    data: Annotated[
        list[str] | None,
        argument("SOURCE", "Datasets, or what to load first: files, snap:NAME, or - for standard input."),
    ] = None,
    no_db: Annotated[bool, option("--no-db", "Rank a file in memory: no database, no Java.")] = False,
    no_write: Annotated[bool, option("--no-write", "Rank a dataset and store nothing.")] = False,
    run: Annotated[str, option("--run", "Store as a named run: d2 writes d2_rank, ...", "NAME")] = DEFAULT_RUN,
    name: NewName = None,
    replace: ReplaceFlag = False,
    output: Annotated[Path | None, option("--output", "Also write the ranks, as `export` does.", "FILE")] = None,
    report: Annotated[Path | None, option("--report", "Also draw the ranking, as `report` does.", "FILE")] = None,
    summary: Annotated[Path | None, option("--summary", "Save a row for each source: .csv, .md, .tex.", "FILE")] = None,
    raw: RawFlag = False,
    force: ForceFlag = False,
    every: Annotated[bool, option("--all", "Rank every dataset. With a source, give every class a line.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the hierarchy in a network, or in many, and store the ranks.

    Example: graphrank rank wiki-Vote.txt.gz --depth 2
    """
    from graphrank import many
    from graphrank.formats.writers.summary_table import summary_target

    sources = expand_wildcards(data or [])
    if len(sources) != 1:
        _check_options_for_many(sources, every=every, no_db=no_db, name=name, output=output, report=report)
    options = {**reading, **settings}
    stored = {**rows, **conditions}
    if no_db:
        if run != DEFAULT_RUN or replace:
            raise InputError("--run and --replace are about stored datasets, so they cannot go with --no-db.")
        api.refuse_stored_options(**stored)
    else:
        options |= {**stored, "run": run, "write": not no_write, "replace": replace}
    targets = formats.ranking_target(output), report_target(report), summary_target(summary)
    server.check_targets(*targets, force=force, reads=[*sources, reading["nodes"]], no_db=no_db)

    if len(sources) != 1:
        if no_db:
            rankings = many.rank_many(sources, **options)
        else:
            with server.open() as db:
                rankings = db.rank_many(sources or None, **options)
        report_rankings(rankings, summary, raw=raw, force=force, as_json=as_json)
        return

    [source], preview = sources, _Preview(every_class=every)
    if no_db:
        ranking = graphrank.rank(source, **options)
    else:
        is_watched = sys.stdout.isatty() and not as_json
        with server.open() as db, previewed_by(preview.print) if is_watched else nullcontext():
            ranking = db.rank(source, name=name, **options)
    title = ranking.dataset or name or many.file_title(source)
    if output:
        graphrank.export(ranking, output, raw=raw, force=force)
        note(f"Wrote {output}.")
    if report:
        graphrank.report(ranking, report, title=title, force=force)
        note(f"Wrote {report}.")
    if summary:
        save_summary(many.Rankings([many.Network(source, title, None)], [ranking]), summary, raw=raw, force=force)
    if preview.is_current(ranking):
        suggest_next(ranking, complete=preview.complete)
    else:
        print_summary(ranking, title=title, as_json=as_json, every_class=every)


def _check_options_for_many(
    sources: list[str], *, every: bool, no_db: bool, name: str | None, output: Path | None, report: Path | None
) -> None:
    """Raise an error for options that cannot go with several sources, or with none."""
    if not sources and not every:
        raise InputError("Say what to rank: files or datasets, or --all for every stored dataset.")
    if not sources and no_db:
        raise InputError("--all ranks the stored datasets, so it cannot go with --no-db. Name the files.")
    if sources and every:
        raise InputError("--all is every dataset, or every class of one source. With several sources, leave it out.")
    if name is not None:
        raise InputError("--name names one dataset. Rank these sources one at a time, or leave it out.")
    for flag, file, command in (("--output", output, "export"), ("--report", report, "report")):
        if file:
            raise InputError(
                f"{flag} is for one ranking. Use --summary FILE for a table of all, "
                f"or `graphrank {command}` for each dataset afterwards."
            )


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


def refresh(
    server: Server,
    datasets: Annotated[list[str] | None, argument("DATASET", "Default: every dataset.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Rank each outdated run again, with its own settings and drills.

    Example: graphrank refresh wiki-Vote
    """
    with server.open() as db:
        rankings = db.refresh(datasets or [])
    if rankings or as_json:
        report_rankings(rankings, None, raw=False, force=False, as_json=as_json)
    else:
        note("No run is outdated.")


def report(
    dataset: DatasetName,
    file: Annotated[Path, argument("FILE", "A page to explore (.html), or a picture (.png, .svg, .pdf).")],
    server: Server,
    run: RunName = DEFAULT_RUN,
    force: ForceFlag = False,
) -> None:
    """Draw a stored ranking, as a page that works offline or a picture.

    Example: graphrank report wiki-Vote votes.html
    """
    server.check_targets(report_target(file), force=force)
    with server.open() as db:
        ranking = db.ranking(dataset, run=run)
    graphrank.report(ranking, file, force=force)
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
    force: ForceFlag = False,
) -> None:
    """Write the ranks, or the ranked graph, to a file.

    Example: graphrank export wiki-Vote top.gexf --class 9
    """
    with server.open() as db:
        db.export(dataset, file, class_path=path, run=run, raw=raw, force=force)
    note(f"Wrote {file}.")
